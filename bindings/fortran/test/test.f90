! Every call of release 1.0. With any argument, the program fails without `stat` instead.
module test_single
  use, intrinsic :: iso_fortran_env, only: wp => real32
  include 'test_signals.inc'
end module

module test_double
  use, intrinsic :: iso_fortran_env, only: wp => real64
  include 'test_signals.inc'
end module

program test
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use gfb
  use checks
  use test_single, only: run_single => run
  use test_double, only: run_double => run
  implicit none

  if (command_argument_count() > 0) call gfb_set_threads(-5)
  call test_graphs()
  call test_files()
  call test_ownership()
  call test_threads()
  call run_single()
  call run_double()

contains

  subroutine test_graphs()
    type(gfb_graph) :: graphs(6)
    type(gfb_plan) :: plans(6)
    integer :: i, aggregate(4)
    call gfb_graph_from_lattice([4], graphs(1))
    call gfb_graph_from_csr([1, 2, 3, 4, 4], [2, 3, 4], graphs(2))
    call gfb_graph_from_csr([integer(int64) :: 1, 2, 3, 4, 4], [integer(int64) :: 2, 3, 4], graphs(3), [1d0, -1d0, 1d0])
    call gfb_graph_from_edges(4, [1, 2, 3, 1], [2, 3, 4, 4], graphs(4), weights=[1d0, 1d0, 1d0, 0d0])
    call gfb_graph_from_mesh_nodal(4, [1, 3, 5, 7], [1, 2, 2, 3, 3, 4], graphs(5))
    call gfb_graph_from_mesh_dual(6, [1, 4, 7, 10, 13], [(i, i + 1, i + 2, i=1, 4)], 2, graphs(6))
    do i = 1, 6
      call gfb_build(graphs(i), plans(i))
      call expect(gfb_graph_size(graphs(i)) == 4, 'vertices')
      call expect(gfb_graph_edge_count(graphs(i)) == 3, 'edges')
      call expect(same_plan(plans(i), plans(1)), 'every spelling of a path')
    end do
    call gfb_aggregates(plans(1), 1, aggregate)
    call expect(all(aggregate == [1, 1, 2, 2]) .or. all(aggregate == [2, 2, 1, 1]), 'aggregates')
    call expect(all([gfb_plan_levels(plans(1)), (gfb_plan_level_size(plans(1), i), i=0, 2)] == [2, 4, 2, 1]), 'levels')
    call expect(gfb_plan_level_size(plans(1), 3, stat, message) == -1, 'no such level')
    call expect_failure(GFB_ERROR_ARGUMENT, 'from 0 to 2')
    call expect(gfb_plan_bytes(plans(1)) > 0, 'bytes')

    ! In a 2 by 3 array, elements 1 and 2 share a column, and 1 and 3 a row.
    call gfb_graph_from_lattice([2, 3], graphs(1))
    call gfb_graph_from_edges(6, [1, 3, 5, 1, 2, 3, 4], [2, 4, 6, 3, 4, 5, 6], graphs(2))
    call gfb_build(graphs(1), plans(1), GFB_CLASSIC, seed=7)
    call gfb_build(graphs(2), plans(2), GFB_CLASSIC, seed=7)
    call expect(same_plan(plans(1), plans(2)), 'column-major lattice')

    call gfb_graph_from_csr([1], [integer ::], graphs(1))
    call expect(gfb_graph_size(graphs(1)) == 0, 'an empty rank')
    call gfb_graph_from_csr([0, 1, 2], [1, 0], graphs(1), stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'count from 1')
    call gfb_graph_from_csr([1, 2, 3], [2], graphs(1), stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'past the end')
    call gfb_graph_from_edges(3, [1, 2], [2, 3], graphs(1), [1d0], stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, '2 and 1')
  end subroutine

  subroutine test_files()
    type(gfb_graph) :: graph
    real(real64), allocatable :: signals(:, :)
    character(40) :: padded = 'matrix.mtx'
    integer :: unit
    open (newunit=unit, file=padded)
    write (unit, '(a)') '%%MatrixMarket matrix coordinate real general', '3 3 2', '2 1 5', '3 2 7'
    close (unit)
    call gfb_graph_read(padded, graph)
    call gfb_signals_read(padded, signals)
    call expect(gfb_graph_edge_count(graph) == 2, 'a graph file')
    call expect(all(nint(signals) == reshape([0, 5, 0, 0, 0, 7, 0, 0, 0], [3, 3])), 'a signal file')
    call gfb_graph_read('no such file', graph, stat, message)
    call expect_failure(GFB_ERROR_IO, 'no such file')
  end subroutine

  ! Valgrind finds what is freed twice or never.
  subroutine test_ownership()
    type :: solver
      type(gfb_plan) :: plan
    end type
    type(gfb_graph) :: graph
    type(gfb_plan) :: kept, other
    type(gfb_plan), allocatable :: uncounted
    integer :: aggregate(5)
    call gfb_graph_from_lattice([5], graph)
    block
      type(gfb_plan) :: local
      call gfb_build(graph, local)
      call gfb_build(graph, local, GFB_WAVELET)
      kept = local
    end block
    kept = kept
    call expect(gfb_plan_flags(kept) == GFB_WAVELET, 'assignment shares')

    block
      type(solver) :: first, second
      first%plan = kept
      second = first
      call expect(gfb_plan_size(second%plan) == 5, 'a copied structure borrows')
    end block
    call expect(gfb_plan_size(kept) == 5, 'a borrower frees nothing')

    allocate (uncounted, source=kept)
    call gfb_free(kept)
    call gfb_free(kept)
    call gfb_build(graph, other)
    call expect(gfb_plan_size(uncounted, stat) == -1, 'a stale copy sees nothing')
    call gfb_aggregates(uncounted, 1, aggregate, stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'plan is NULL')
    deallocate (uncounted)
    call expect(gfb_plan_size(other) == 5, 'a stale copy frees nothing')
  end subroutine

  subroutine test_threads()
    type(gfb_graph) :: graph
    integer :: task
    call gfb_graph_from_lattice([6], graph)
    !$omp parallel do num_threads(4)
    do task = 1, 400
      call build_and_fail(graph, task)
    end do
    call gfb_set_threads(3)
    call gfb_set_isa(GFB_ISA_PORTABLE)
    call expect(all([gfb_threads(), gfb_isa()] == [3, GFB_ISA_PORTABLE]), 'settings')
    call expect(index(gfb_version(), '1.') == 1, 'version')
  end subroutine

  subroutine build_and_fail(graph, task)
    type(gfb_graph), intent(in) :: graph
    integer, intent(in) :: task
    type(gfb_graph) :: shared
    type(gfb_plan) :: plan
    character(100) :: own_message, number
    real(real64) :: u(6), v(6)
    integer :: own_stat
    u = 1
    shared = graph
    call gfb_build(shared, plan)
    call gfb_filter(plan, u, v, 1000 + task, own_stat, own_message)
    write (number, '(i0)') 1000 + task
    call expect(index(own_message, trim(number)) > 0, 'each thread gets its own message')
  end subroutine
end program
