! Leaves gigabytes of plans to finalisation, as a program for release 1.0 may. Run it in less memory than that.
! With an argument it first uses an unseen copy, and checks that another then outlasts two sweeps' worth.
program sweeps
  use, intrinsic :: iso_fortran_env, only: int8, int64
  use gfb
  implicit none
  type(gfb_graph) :: graph
  type(gfb_plan) :: held
  type(gfb_plan), allocatable :: used, unused
  integer(int8), allocatable :: saved(:)
  integer(int64) :: total, abandoned

  call gfb_graph_from_lattice([200, 200], graph)
  call gfb_build(graph, held)
  call gfb_plan_save(held, saved)
  total = 1500000000_int64
  if (command_argument_count() > 0) then
    total = 600000000_int64
    call load_and_abandon(used)
    call load_and_abandon(unused)
    if (gfb_plan_size(used) /= 40000) error stop 'a copy died'
  end if
  do abandoned = 0, total, gfb_plan_bytes(held)
    call load_and_abandon()
  end do
  if (gfb_plan_size(held) /= 40000) error stop 'a held plan was swept'
  if (allocated(unused)) then
    if (gfb_plan_size(unused) /= 40000) error stop 'a copy was swept'
  end if

contains

  subroutine load_and_abandon(copy)
    type(gfb_plan), allocatable, intent(out), optional :: copy
    type(gfb_plan) :: local
    call gfb_plan_load(saved, local)
    if (present(copy)) allocate (copy, source=local)
  end subroutine
end program
