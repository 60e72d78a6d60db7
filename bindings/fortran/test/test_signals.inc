! The calls on signals of real(wp), against closed forms and each other.
use, intrinsic :: iso_fortran_env, only: int8, real64
use gfb
use checks
implicit none
private
public :: run

integer, parameter :: n = 91

contains

subroutine run()
  type(gfb_graph) :: graph
  real(wp) :: u(n)
  integer :: i
  u = [(sin(real(i, wp)/9) + real(i, wp)/50, i=1, n)]
  call gfb_graph_from_lattice([7, 13], graph)
  call test_haar()
  call test_transforms(graph, u)
  call test_streams(graph, u)
end subroutine

pure logical function near(actual, expected)
  real(wp), intent(in) :: actual(:), expected(:)
  near = norm2(actual - expected) <= 200*epsilon(actual)*norm2(expected)
end function

subroutine test_haar()
  type(gfb_graph) :: path
  type(gfb_plan) :: plan
  real(wp) :: u(4), c(4), v(4)
  real(real64) :: energies(3)
  real(wp), allocatable :: values(:)
  integer, allocatable :: offsets(:), columns(:)
  u = [real(wp) :: 1, 2, 4, 8]
  call gfb_graph_from_lattice([4], path)
  call gfb_build(path, plan, GFB_WAVELET)
  call gfb_forward(plan, u, c)
  call expect(near(abs(c(:2)), [7.5_wp, 4.5_wp]), 'Haar coefficients')
  call gfb_filter_levels(plan, u, v, [0d0, 1d0, 1d0])
  call expect(near(v, [1.5_wp, 1.5_wp, 6.0_wp, 6.0_wp]), 'pair means')
  call gfb_level_energies(plan, u, energies)
  call expect(near(real(energies, wp), [8.5_wp, 20.25_wp, 56.25_wp]), 'energies')
  call gfb_denoise(plan, u, v, GFB_THRESHOLD_SOFT, 3d0)
  call expect(near(v, [3.0_wp, 3.0_wp, 4.5_wp, 4.5_wp]), 'soft threshold')
  call gfb_level_operator(plan, 1, offsets, columns, values)
  associate (first => offsets(4), last => offsets(5) - 1)
    call expect(near([sum(values(first:last)*u(columns(first:last)))], c(4:)), 'level operator')
  end associate
  call gfb_level_operator(plan, 3, offsets, columns, values, stat, message)
  call expect_failure(GFB_ERROR_ARGUMENT, 'from 1 to 2')
end subroutine

subroutine test_transforms(graph, u)
  type(gfb_graph), intent(in) :: graph
  real(wp), intent(in) :: u(:)
  type(gfb_plan) :: plan, best, same
  real(wp) :: c(n), v(n), w(n), columns(n, 2), coeffs(n, 2), rows(2, n), values(9), errors(0:n)
  real(real64) :: threshold
  integer(int8), allocatable :: bytes(:)
  integer :: indices(9), k
  call gfb_build(graph, plan)
  call gfb_forward(plan, u, c, stat)
  call gfb_inverse(plan, c, v)
  call expect(stat == GFB_OK .and. near([norm2(c)], [norm2(u)]) .and. near(v, u), 'round trip')
  rows = 0
  call gfb_forward(plan, u, rows(2, n:1:-1))
  call expect(near(rows(2, n:1:-1), c) .and. norm2(rows(1, :)) <= 0, 'array sections')
  columns = reshape([u, 2*u], [n, 2])
  call gfb_forward(plan, columns, coeffs)
  call gfb_inverse(plan, -coeffs, columns)
  call expect(near(coeffs(:, 2), 2*c) .and. near(columns(:, 2), -2*u), 'batches')
  call gfb_forward(plan, u, c(2:), stat, message)
  call expect_failure(GFB_ERROR_ARGUMENT, '91 and 90')
  call gfb_forward(plan, columns, rows, stat, message)
  call expect_failure(GFB_ERROR_ARGUMENT, 'shape')

  call gfb_terms(plan, u, indices, values)
  call gfb_from_terms(plan, indices, values, v)
  call gfb_filter(plan, u, w, 9)
  call expect(near(values, c(indices)) .and. near(v, w), 'terms')
  call gfb_error_curve(plan, u, errors)
  call gfb_terms_needed(plan, u, real(errors(8) + errors(9), real64)/2, k)
  call expect(k == 9 .and. near(errors(9:9), [norm2(u - v)/norm2(u)]), 'error curve')
  call gfb_from_terms(plan, [0], values(:1), v, stat, message)
  call expect_failure(GFB_ERROR_ARGUMENT, 'from 1 to 91')
  call gfb_basis_vector(plan, n, v)
  call gfb_terms(plan, v, indices(:1), values(:1))
  call gfb_estimate_threshold(plan, u, threshold)
  call expect(indices(1) == n .and. threshold > 0, 'basis vector and threshold')

  columns = 0
  columns(5, :) = 1
  call gfb_adapt(plan, columns, best)
  call gfb_forward(best, columns(:, 1), c)
  call expect(all([near([sum(abs(c))], [1.0_wp]), gfb_plan_flags(best) == GFB_ADAPTED]), 'adapting')
  call gfb_adapt(plan, u, best)
  call gfb_choice(best, bytes)
  call gfb_with_choice(plan, bytes, same)
  call expect(all([same_plan(same, best), .not. same_plan(same, plan)]), 'choice')
  call gfb_plan_save(plan, bytes)
  call gfb_plan_load(bytes, same)
  call gfb_plan_load(bytes(:size(bytes) - 1), same, stat, message)
  call expect_failure(GFB_ERROR_CORRUPT, '')
  call expect(same_plan(same, plan), 'a failure keeps the loaded plan')
end subroutine

subroutine test_streams(graph, u)
  type(gfb_graph), intent(inout) :: graph
  real(wp), intent(in) :: u(:)
  real(wp), parameter :: fill = 9.96921e36_wp
  type(gfb_codec) :: codec, other
  integer(int8), allocatable :: stream(:), saved(:)
  real(wp) :: masked(n), v(n)
  real(real64) :: bound
  integer :: count, value_type, mode, version, i, j
  call gfb_codec_build(graph, other)
  call gfb_graph_set_coordinates(graph, reshape([((real([i, j], real64), i=1, 7), j=1, 13)], [2, n]))
  call gfb_codec_build(graph, codec)
  call gfb_compress(codec, u, GFB_BOUND_ABSOLUTE, 1d-2, stream)
  call gfb_decompress(codec, stream, v)
  call expect(maxval(abs(real(v, real64) - u)) <= 1d-2 .and. size(stream) < 2*n, 'absolute bound')
  call gfb_decompress(other, stream, v, stat, message)
  call expect_failure(GFB_ERROR_MISMATCH, '')

  masked = [fill, u(2:)]
  call gfb_compress(codec, masked, GFB_BOUND_RANGE, 1d-3, stream, fill)
  call gfb_codec_save(codec, saved)
  call gfb_codec_load(saved, other)
  call gfb_decompress(other, stream, v)
  call expect(all([maxval(abs(v - masked)) < 1e-2, gfb_codec_size(other) == n, gfb_codec_bytes(other) > 0]), 'fill')
  call gfb_stream_info(stream, count, value_type, mode, bound, version)
  call expect(count == n .and. mode == GFB_BOUND_RANGE .and. abs(bound - 1d-3) <= 0 .and. version > 0, 'stream info')
  call expect(value_type == merge(GFB_TYPE_DOUBLE, GFB_TYPE_FLOAT, wp == real64), 'value type')
  call gfb_compress(codec, u, GFB_BOUND_L2, -1d0, stream, stat=stat, errmsg=message)
  call expect_failure(GFB_ERROR_ARGUMENT, 'bound')
end subroutine
