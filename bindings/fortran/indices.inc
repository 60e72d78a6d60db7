! Results of integer(ik) that need no signal, for both kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_aggregates, gfb_frame_info

interface gfb_aggregates; module procedure aggregates; end interface
interface gfb_frame_info; module procedure frame_info; end interface

contains

! Each vertex's aggregate after `level` matchings, from 1 to gfb_plan_level_size(plan, level).
subroutine aggregates(plan, level, aggregate, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  class(*), intent(in) :: level
  integer(ik), intent(inout) :: aggregate(:)
  include 'status.inc'
  integer(i8), allocatable :: from_zero(:)
  integer(i4) :: before
  integer :: allocation
  if (bad_level(raw(plan), level, before, stat, errmsg)) return
  allocate (from_zero(size(aggregate)), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  if (failed(c_aggregates(raw(plan), before, from_zero, size(from_zero, kind=i8)), stat, errmsg)) return
  aggregate = int(from_zero + 1, ik)
end subroutine

! Of the frame at the front of `bytes`. Its `step` is the number of steps before it.
subroutine frame_info(bytes, frame_size, step, is_key, stat, errmsg)
  integer(c_int8_t), intent(in) :: bytes(:)
  integer(ik), intent(inout) :: frame_size
  integer(ik), intent(inout), optional :: step
  logical, intent(inout), optional :: is_key
  include 'status.inc'
  integer(i8) :: its_size, its_step
  integer(i4) :: key
  if (failed(c_frame_info(bytes, size(bytes, kind=i8), its_size, its_step, key), stat, errmsg)) return
  if (refused(max(its_size, its_step) > huge(frame_size), 'this frame needs 64-bit integers', stat, errmsg)) return
  frame_size = int(its_size, ik)
  if (present(step)) step = int(its_step, ik)
  if (present(is_key)) is_key = key /= 0
end subroutine
