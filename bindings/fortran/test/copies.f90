! No way of copying a handle kills it. ONLY leaves out the module's assignment, as it does in many programs.
module copying
  use gfb, only: gfb_graph, gfb_plan, gfb_codec, gfb_build, gfb_codec_build, gfb_graph_from_lattice
  implicit none

  type :: solver
    type(gfb_graph) :: graph
    type(gfb_plan) :: plan
    type(gfb_codec), allocatable :: codecs(:)
  end type

contains

  function new_solver(n) result(made)
    integer, intent(in) :: n
    type(solver) :: made
    call gfb_graph_from_lattice([n], made%graph)
    call gfb_build(made%graph, made%plan)
    allocate (made%codecs(1))
    call gfb_codec_build(made%graph, made%codecs(1))
  end function

  subroutine build_path(n, plan)
    integer, intent(in) :: n
    type(gfb_plan), intent(inout) :: plan
    type(gfb_graph) :: graph
    type(gfb_plan) :: local
    call gfb_graph_from_lattice([n], graph)
    call gfb_build(graph, local)
    plan = local
  end subroutine
end module

program copies
  use gfb, only: gfb_plan, gfb_free, gfb_plan_size, gfb_graph_size, gfb_codec_size
  use copying, only: solver, new_solver, build_path
  implicit none
  type(gfb_plan) :: kept, one
  type(gfb_plan), allocatable :: moved(:), appended(:), larger(:), sourced
  type(solver) :: returned, keep, t
  integer :: i, stat

  ! Nothing is used until all is copied.
  call build_path(3, kept)
  allocate (moved(0), appended(0))
  do i = 1, 40
    allocate (larger(i))
    larger(:i - 1) = moved
    call move_alloc(larger, moved)
    call build_path(i, moved(i))
    call build_path(100 + i, one)
    appended = [appended, one]
  end do
  returned = new_solver(5)
  t = new_solver(6)
  keep = t
  t = keep
  block
    type(solver) :: local
    local = new_solver(7)
    allocate (sourced, source=local%plan)
  end block

  if (gfb_plan_size(kept) /= 3) error stop 'assignment'
  if (any([(gfb_plan_size(moved(i)) - i, i=1, 40)] /= 0)) error stop 'move_alloc'
  if (any([(gfb_plan_size(appended(i)) - i, i=1, 40)] /= 100)) error stop 'an array constructor'
  if (any(sizes(returned) /= 5)) error stop 'a function result'
  if (any([sizes(t), sizes(keep)] /= 6)) error stop 'there and back'
  if (gfb_plan_size(sourced) /= 7) error stop 'source='

  call gfb_free(one)
  if (gfb_plan_size(appended(40), stat) /= -1) error stop 'gfb_free through a copy'
  call gfb_free(appended)
  call gfb_free(moved)
  deallocate (moved, appended, sourced)

contains

  function sizes(made)
    type(solver), intent(in) :: made
    integer :: sizes(3)
    sizes = [gfb_graph_size(made%graph), gfb_plan_size(made%plan), gfb_codec_size(made%codecs(1))]
  end function
end program
