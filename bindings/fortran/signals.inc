! Transforms and filters of real(wp) signals, for both kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_forward, gfb_inverse, gfb_adapt, gfb_basis_vector, gfb_filter, gfb_error_curve
public :: gfb_denoise, gfb_denoise_auto

! The first three also take a batch, such as u(n, count) or u(nx, ny, count).
interface gfb_forward;      module procedure forward, forward_signals; end interface
interface gfb_inverse;      module procedure inverse, inverse_signals; end interface
interface gfb_adapt;        module procedure adapt, adapt_signals;     end interface
interface gfb_basis_vector; module procedure basis_vector;             end interface
interface gfb_filter;       module procedure filter;                   end interface
interface gfb_error_curve;  module procedure error_curve;              end interface
interface gfb_denoise;      module procedure denoise;                  end interface
interface gfb_denoise_auto; module procedure denoise_auto;             end interface

contains

subroutine forward(plan, signal, coeffs, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout), contiguous, target :: coeffs(..)
  include 'status.inc'
  integer(i8) :: n, count
  if (bad_pair(plan, shape(signal, i8), shape(coeffs, i8), n, count, stat, errmsg)) return
  call check(c_forward_batch(raw(plan), flat(signal), flat(coeffs), n, count, 1_i8, n), stat, errmsg)
end subroutine

subroutine inverse(plan, coeffs, signal, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: coeffs(..)
  real(wp), intent(inout), contiguous, target :: signal(..)
  include 'status.inc'
  integer(i8) :: n, count
  if (bad_pair(plan, shape(signal, i8), shape(coeffs, i8), n, count, stat, errmsg)) return
  call check(c_inverse_batch(raw(plan), flat(coeffs), flat(signal), n, count, 1_i8, n), stat, errmsg)
end subroutine

! The ranks may differ, as in u(nx, ny) and c(nx*ny).
logical function bad_pair(plan, signal, coeffs, n, count, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  integer(i8), intent(in) :: signal(:), coeffs(:)
  integer(i8), intent(out) :: n, count
  include 'status.inc'
  n = 0
  count = 0
  bad_pair = .true.
  if (size(signal) == size(coeffs) .and. size(signal) > 1) then
    if (refused(any(signal /= coeffs), 'signal and coeffs differ in shape', stat, errmsg)) return
  end if
  if (unequal('signal and coeffs', product(signal), product(coeffs), stat, errmsg)) return
  if (bad_batch(raw(plan), coeffs, n, count, stat, errmsg)) return
  bad_pair = bad_batch(raw(plan), signal, n, count, stat, errmsg)
end function

subroutine adapt(plan, signal, adapted, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  type(gfb_plan), intent(inout) :: adapted
  include 'status.inc'
  type(c_ptr) :: object
  integer(i8) :: n, count
  integer(i4) :: status
  if (bad_batch(raw(plan), shape(signal, i8), n, count, stat, errmsg)) return
  status = c_adapt(raw(plan), flat(signal), n, count, object)
  call adopt(adapted, object, status, stat, errmsg)
end subroutine

! These three serve calls with the keyword `signals=`. The place of `stat` keeps the generic names unambiguous.
subroutine forward_signals(plan, stat, coeffs, errmsg, signals)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signals(:, :)
  real(wp), intent(inout) :: coeffs(:, :)
  include 'status.inc'
  call forward(plan, signals, coeffs, stat, errmsg)
end subroutine

subroutine inverse_signals(plan, coeffs, stat, signals, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: coeffs(:, :)
  real(wp), intent(inout) :: signals(:, :)
  include 'status.inc'
  call inverse(plan, coeffs, signals, stat, errmsg)
end subroutine

subroutine adapt_signals(plan, stat, signals, adapted, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signals(:, :)
  type(gfb_plan), intent(inout) :: adapted
  include 'status.inc'
  call adapt(plan, signals, adapted, stat, errmsg)
end subroutine

subroutine basis_vector(plan, index, vector, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  class(*), intent(in) :: index
  real(wp), intent(inout), contiguous, target :: vector(..)
  include 'status.inc'
  integer(i8) :: number
  if (not_integer('index', index, number, stat, errmsg)) return
  if (outside('index', number, length(vector), stat, errmsg)) return
  call check(c_basis_vector(raw(plan), number - 1, flat(vector), length(vector)), stat, errmsg)
end subroutine

subroutine filter(plan, signal, filtered, k, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout), contiguous, target :: filtered(..)
  class(*), intent(in) :: k
  include 'status.inc'
  integer(i8) :: kept
  if (not_integer('k', k, kept, stat, errmsg)) return
  if (unequal('signal and filtered', length(signal), length(filtered), stat, errmsg)) return
  call check(c_filter(raw(plan), flat(signal), flat(filtered), length(signal), kept), stat, errmsg)
end subroutine

! With errors(0:n), errors(k) is the relative error of k terms.
subroutine error_curve(plan, signal, errors, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout) :: errors(:)
  include 'status.inc'
  call check(c_error_curve(raw(plan), flat(signal), length(signal), errors, length(errors)), stat, errmsg)
end subroutine

subroutine denoise(plan, signal, denoised, mode, threshold, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout), contiguous, target :: denoised(..)
  integer, intent(in) :: mode
  class(*), intent(in) :: threshold
  include 'status.inc'
  real(c_double) :: limit
  if (not_real('threshold', threshold, limit, stat, errmsg)) return
  if (unequal('signal and denoised', length(signal), length(denoised), stat, errmsg)) return
  call check(c_denoise(raw(plan), flat(signal), flat(denoised), length(signal), narrow(mode), limit), stat, errmsg)
end subroutine

subroutine denoise_auto(plan, signal, denoised, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  real(wp), intent(inout), contiguous, target :: denoised(..)
  include 'status.inc'
  if (unequal('signal and denoised', length(signal), length(denoised), stat, errmsg)) return
  call check(c_denoise_auto(raw(plan), flat(signal), flat(denoised), length(signal)), stat, errmsg)
end subroutine
