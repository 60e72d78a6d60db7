! Arguments of every kind and rank, tables of cells, and messages in Fortran's terms.
program arguments
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  use, intrinsic :: iso_fortran_env, only: int8, int32, int64, real32, real64
  use gfb
  use checks
  implicit none

  call test_kinds()
  call test_ranks()
  call test_tables()
  call test_points()
  call test_messages()

contains

  subroutine test_kinds()
    type(gfb_graph) :: graph
    type(gfb_plan) :: plan, other
    type(gfb_codec) :: codec
    real(real32) :: u(4), v(4), values(2), energies(3), threshold
    integer(int8), allocatable :: stream(:)
    integer(int64) :: k, indices(2), aggregate(4)
    real(real64) :: bound
    u = [1.0, 2.0, 4.0, 8.0]
    call gfb_graph_from_edges(4_int64, [1, 2, 3, 1], [2, 3, 4, 4], graph, weights=[1.0, 1.0, 1.0, 0.0])
    call gfb_build(graph, plan, GFB_WAVELET)
    call gfb_graph_from_csr([1, 2, 3, 4, 5], [2, 3, 4, 1], graph, [1.0, 1.0, 1.0, 0.0])
    call gfb_build(graph, other, GFB_WAVELET, seed=0_int64)
    call expect(same_plan(plan, other), 'real32 weights')
    call gfb_filter(plan, u, v, 2_int64)
    call expect(maxval(abs(v - [1.5, 1.5, 6.0, 6.0])) < 1e-5, 'an int64 count')
    call gfb_filter_levels(plan, u, v, [0.0, 0.0, 1.0])
    call gfb_level_energies(plan, u, energies)
    call expect(maxval(abs([v - 3.75, energies - [8.5, 20.25, 56.25]])) < 1e-4, 'real32 gains and energies')
    call gfb_estimate_threshold(plan, u, threshold)
    call gfb_denoise(plan, u, v, GFB_THRESHOLD_SOFT, 3.0)
    call expect(maxval(abs(v - [3.0, 3.0, 4.5, 4.5])) < 1e-5 .and. threshold > 0, 'a real32 threshold')
    call gfb_terms(plan, u, indices, values)
    call gfb_terms_needed(plan, u, 0.35, k)
    call gfb_aggregates(plan, 2_int64, aggregate)
    call expect(all([indices, k, aggregate] == [1, 2, 2, 1, 1, 1, 1]), 'int64 results')

    call gfb_graph_set_coordinates(graph, reshape(u, [1, 4]))
    call gfb_codec_build(graph, codec)
    call gfb_compress(codec, u, GFB_BOUND_ABSOLUTE, 1e-3, stream)
    call gfb_decompress(codec, stream, v)
    call gfb_stream_info(stream, bound=bound)
    call expect(maxval(abs(u - v)) <= 1e-3 .and. abs(bound - real(1e-3, real64)) <= 0, 'a real32 bound')
    call gfb_compress(codec, u, GFB_BOUND_ABSOLUTE, '1e-3', stream, stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'bound must be a real')
    call gfb_filter(plan, u, v, 2.0, stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'k must be an integer')
    call gfb_set_threads(2_int64**32 + 1, stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'from 1 to 256')

    call gfb_graph_free(graph)
    call gfb_codec_free(codec)
    call expect(all([gfb_graph_size(graph, stat), gfb_codec_size(codec, stat, message)] == -1), 'freeing')
    call expect_failure(GFB_ERROR_ARGUMENT, 'has been freed')
  end subroutine

  subroutine test_ranks()
    type(gfb_graph) :: graph
    type(gfb_plan) :: plan, first, second
    type(gfb_codec) :: codec
    real(real64) :: u(5, 6), c(30), field(5, 6), halo(0:6, 0:7), batch(5, 6, 2), columns(30, 2), again(30, 2)
    integer(int8), allocatable :: stream(:), same(:)
    integer :: i
    u = reshape([(sin(0.3d0*i), i=1, 30)], shape(u))
    call gfb_graph_from_lattice(shape(u), graph)
    call gfb_build(graph, plan)
    call gfb_forward(plan, reshape(u, [30]), c)
    call gfb_forward(plan, u, field)
    call expect(maxval(abs(reshape(field, [30]) - c)) <= 0, 'a field of rank 2')
    halo = -1
    call gfb_inverse(plan, c, halo(1:5, 1:6))
    call expect(maxval(abs(halo(1:5, 1:6) - u)) < 1d-14 .and. all(halo(::6, :) < 0), 'a section of rank 2')
    batch = reshape([u, 2*u], shape(batch))
    call gfb_forward(plan, batch, columns)
    call expect(maxval(abs(columns(:, 2) - 2*c)) < 1d-14, 'a batch of fields')
    call gfb_inverse(plan, columns, signals=again)
    call gfb_forward(plan, signals=again, coeffs=columns, stat=stat)
    call expect(maxval(abs(columns(:, 2) - 2*c)) < 1d-13, 'the keyword signals')
    call gfb_adapt(plan, batch, first)
    call gfb_adapt(plan, signals=reshape(batch, [30, 2]), adapted=second)
    call expect(same_plan(first, second), 'adapting to fields')
    call gfb_filter(plan, halo(1:5, 1:6), field, 30)
    call expect(maxval(abs(field - u)) < 1d-14, 'filtering a field')

    call gfb_codec_build(graph, codec)
    call gfb_compress(codec, u, GFB_BOUND_ABSOLUTE, 0d0, stream)
    call gfb_compress(codec, reshape(u, [30]), GFB_BOUND_ABSOLUTE, 0d0, same)
    call gfb_decompress(codec, stream, halo(2:6, 2:7))
    call expect(all(stream == same) .and. maxval(abs(halo(2:6, 2:7) - u)) <= 0, 'compressing a field')
    call gfb_forward(plan, u(:, 2:), field(:, 2:), stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'the plan has 30 vertices, but the array is 5 by 5')
  end subroutine

  subroutine test_tables()
    type(gfb_graph) :: graph
    integer :: triangles(3, 8), i, j
    call gfb_graph_from_table_nodal(5, reshape([1, 2, 3, 4, 2, 5, 3, 0], [4, 2]), graph, padding=0)
    call expect(gfb_graph_edge_count(graph) == 8, 'a padded table')
    call gfb_graph_from_table_dual(5, reshape([integer(int64) :: 1, 2, 3, 4, 2, 5, 3, -1], [4, 2]), 2, graph)
    call expect(all([gfb_graph_size(graph), int(gfb_graph_edge_count(graph))] == [2, 1]), 'its dual')
    triangles = reshape([((i + j + [0, 1, 3, 1, 4, 3], i=1, 2), j=0, 3, 3)], shape(triangles))
    call gfb_graph_from_table_nodal(9, triangles, graph)
    call expect(gfb_graph_edge_count(graph) == 16, 'triangles')
    call gfb_graph_from_table_nodal(9, transpose(triangles), graph, stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'a row for each cell')
    call gfb_graph_from_table_nodal(8, reshape([1, 2, 3, 3, 4, 5, 6, 6, 2, 7, 3, 3, 5, 8, 6, 6], [8, 2]), graph)
    call expect(gfb_graph_edge_count(graph) == 24, 'two wedges as collapsed hexahedra')
    call gfb_graph_from_table_nodal(8, triangles, graph, stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'cell 8 has node 9')
  end subroutine

  subroutine test_points()
    type(gfb_graph) :: graph
    call gfb_graph_from_points(reshape([0.0, 1.0, 3.0, 7.0], [1, 4]), graph, k=1)
    call expect(gfb_graph_edge_count(graph) == 3, 'nearest neighbours')
    call gfb_graph_from_points(reshape([0d0, 1d0, 3d0, 7d0], [1, 4]), graph)
    call expect(gfb_graph_edge_count(graph) == 6, 'all others')
    call gfb_graph_from_points(reshape([0d0, 1d0, 3d0, 7d0], [4, 1]), graph, stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'a column of 1 to 3')
  end subroutine

  subroutine test_messages()
    type(gfb_graph) :: graph
    type(gfb_plan) :: plan
    real(real64) :: u(10), v(10)
    call gfb_graph_from_edges(3, [1, 2], [2, 0], graph, stat=stat, errmsg=message)
    call expect(index(message, 'base') == 0, 'no advice on base')
    call expect_failure(GFB_ERROR_ARGUMENT, 'targets(2) is 0')
    call gfb_graph_from_lattice([10_int32], graph)
    call gfb_build(graph, plan)
    u = 1
    u(10) = ieee_value(u(10), ieee_quiet_nan)
    call gfb_filter(plan, u, v, 1, stat, message)
    call expect(index(message, 'from 0') == 0, 'no remark on numbering')
    call expect_failure(GFB_ERROR_ARGUMENT, 'signal 1 is NaN at vertex 10;')
    call gfb_from_terms(plan, [7, 7], u(:2), v, stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'indices(2) repeats the index 7')
    call gfb_graph_set_coordinates(graph, reshape(u, [1, 10]), stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'coordinate 1 of vertex 10 is NaN')
  end subroutine
end program
