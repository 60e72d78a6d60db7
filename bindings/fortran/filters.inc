! Gains and measures of real(rk) for signals of real(wp), for each pair of kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_filter_levels, gfb_level_energies, gfb_estimate_threshold, gfb_filter_scales, gfb_spectrum

interface gfb_filter_levels;      module procedure filter_levels;      end interface
interface gfb_level_energies;     module procedure level_energies;     end interface
interface gfb_estimate_threshold; module procedure estimate_threshold; end interface
interface gfb_filter_scales;      module procedure filter_scales;      end interface
interface gfb_spectrum;           module procedure spectrum;           end interface

contains

! gains(l) is for level l, and one more gain is for the means.
subroutine filter_levels(plan, signal, filtered, gains, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout), contiguous, target :: filtered(..)
  real(rk), intent(in) :: gains(:)
  include 'status.inc'
  if (unequal('signal and filtered', length(signal), length(filtered), stat, errmsg)) return
  call check(c_filter_levels(raw(plan), flat(signal), flat(filtered), length(signal), real(gains, c_double), &
                             length(gains)), stat, errmsg)
end subroutine

subroutine level_energies(plan, signal, energies, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(rk), intent(inout) :: energies(:)
  include 'status.inc'
  real(c_double) :: sums(size(energies))
  if (failed(c_level_energies(raw(plan), flat(signal), length(signal), sums, length(sums)), stat, errmsg)) return
  energies = real(sums, rk)
end subroutine

subroutine estimate_threshold(plan, signal, threshold, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(rk), intent(out) :: threshold
  include 'status.inc'
  real(c_double) :: estimate
  estimate = -1
  call check(c_estimate_threshold(raw(plan), flat(signal), length(signal), estimate), stat, errmsg)
  threshold = real(estimate, rk)
end subroutine

! The gain is gains(i) at scales(i), linear in log(scale) between them, and constant beyond.
subroutine filter_scales(plan, signal, filtered, scales, gains, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout), contiguous, target :: filtered(..)
  real(rk), intent(in) :: scales(:), gains(:)
  include 'status.inc'
  if (unequal('signal and filtered', length(signal), length(filtered), stat, errmsg)) return
  if (unequal('scales and gains', length(scales), length(gains), stat, errmsg)) return
  call check(c_filter_scales(raw(plan), flat(signal), flat(filtered), length(signal), real(scales, c_double), &
                             real(gains, c_double), length(gains)), stat, errmsg)
end subroutine

! energies(b) sums a signal or a batch over the scales from edges(b) to edges(b + 1), where each signal has
! terms(b) coefficients.
subroutine spectrum(plan, signals, edges, energies, terms, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signals(..)
  real(rk), intent(in) :: edges(:)
  real(rk), intent(inout) :: energies(:)
  integer, intent(inout), optional :: terms(:)
  include 'status.inc'
  real(c_double) :: sums(size(energies))
  integer(i8) :: n, count, counts(size(energies))
  integer(i4) :: status
  if (refused(size(edges) /= size(energies) + 1, 'edges must have one entry more than energies', stat, errmsg)) return
  if (present(terms)) then
    if (unequal('energies and terms', length(energies), size(terms, kind=i8), stat, errmsg)) return
  end if
  if (bad_batch(raw(plan), shape(signals, i8), n, count, stat, errmsg)) return
  status = c_spectrum(raw(plan), flat(signals), n, count, real(edges, c_double), sums, counts, length(sums))
  if (failed(status, stat, errmsg)) return
  energies = real(sums, rk)
  if (present(terms)) terms = int(counts)
end subroutine
