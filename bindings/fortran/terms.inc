! Coefficients of real(wp) by indices of integer(ik), for each pair of kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_terms, gfb_from_terms, gfb_terms_needed, gfb_level_operator

interface gfb_terms;          module procedure terms;          end interface
interface gfb_from_terms;     module procedure from_terms;     end interface
interface gfb_terms_needed;   module procedure terms_needed;   end interface
interface gfb_level_operator; module procedure level_operator; end interface

contains

! The size(values) largest coefficients.
subroutine terms(plan, signal, indices, values, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  integer(ik), intent(inout) :: indices(:)
  real(wp), intent(inout) :: values(:)
  include 'status.inc'
  integer(i8), allocatable :: from_zero(:)
  integer :: allocation
  if (unequal('indices and values', size(indices, kind=i8), length(values), stat, errmsg)) return
  allocate (from_zero(size(indices)), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  if (failed(c_terms(raw(plan), flat(signal), length(signal), from_zero, values, length(values)), stat, errmsg)) return
  indices = int(from_zero + 1, ik)
end subroutine

subroutine from_terms(plan, indices, values, signal, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  integer(ik), intent(in) :: indices(:)
  real(wp), intent(in) :: values(:)
  real(wp), intent(inout), contiguous, target :: signal(..)
  include 'status.inc'
  integer(i8), allocatable :: from_zero(:)
  integer :: allocation, at
  if (unequal('indices and values', size(indices, kind=i8), length(values), stat, errmsg)) return
  allocate (from_zero(size(indices)), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  do at = 1, size(indices)
    if (outside('an index', int(indices(at), i8), length(signal), stat, errmsg)) return
    from_zero(at) = indices(at) - 1
  end do
  call check(c_from_terms(raw(plan), from_zero, values, length(values), flat(signal), length(signal)), stat, errmsg)
end subroutine

subroutine terms_needed(plan, signal, error, k, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), contiguous, target :: signal(..)
  class(*), intent(in) :: error
  integer(ik), intent(out) :: k
  include 'status.inc'
  real(c_double) :: allowed
  integer(i8) :: needed
  k = -1
  if (not_real('error', error, allowed, stat, errmsg)) return
  if (failed(c_terms_needed(raw(plan), flat(signal), length(signal), allowed, needed), stat, errmsg)) return
  k = int(needed, ik)
end subroutine

! The orthogonal matrix of matching number `level`, in compressed rows.
subroutine level_operator(plan, level, offsets, columns, values, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  class(*), intent(in) :: level
  integer(ik), allocatable, intent(out) :: offsets(:), columns(:)
  real(wp), allocatable, intent(out) :: values(:)
  include 'status.inc'
  integer(i8), allocatable :: c_offsets(:), c_columns(:)
  integer(i8) :: n, count, no_columns(0)
  real(wp) :: no_values(0)
  integer(i4) :: before, status
  integer :: allocation
  if (bad_level(raw(plan), level, before, stat, errmsg)) return
  if (failed(c_plan_level_size(raw(plan), before, n), stat, errmsg)) return
  allocate (c_offsets(n + 1), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  status = c_level_operator(raw(plan), before, c_offsets, n, no_columns, no_values, 0_i8, count)
  if (failed(sizing(status), stat, errmsg)) return
  if (refused(count >= huge(0_ik), 'the operator has too many entries for 32-bit offsets', stat, errmsg)) return
  allocate (offsets(n + 1), columns(count), values(count), c_columns(count), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  status = c_level_operator(raw(plan), before, c_offsets, n, c_columns, values, length(values), count)
  if (failed(status, stat, errmsg)) return
  offsets(:) = int(c_offsets + 1, ik)
  columns(:) = int(c_columns + 1, ik)
end subroutine
