! Gains and measures of real(rk) for signals of real(wp), for each pair of kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_filter_levels, gfb_level_energies, gfb_estimate_threshold

interface gfb_filter_levels;      module procedure filter_levels;      end interface
interface gfb_level_energies;     module procedure level_energies;     end interface
interface gfb_estimate_threshold; module procedure estimate_threshold; end interface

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
