! Results of integer(ik) that need no signal, for both kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_aggregates

interface gfb_aggregates; module procedure aggregates; end interface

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
