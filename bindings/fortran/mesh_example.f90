program mesh_example
  use, intrinsic :: iso_fortran_env, only: int8, real64
  use gfb
  implicit none
  integer, parameter :: m = 30
  type(gfb_graph) :: graph
  type(gfb_plan) :: plan
  type(gfb_codec) :: codec
  type(gfb_series) :: writer, reader
  real(real64) :: points(2, m*m), u(m*m), v(m*m)
  integer(int8), allocatable :: frame(:)
  integer :: quads(4, (m - 1)**2), i, j, k, step

  points = reshape([((real([i, j], real64), i=1, m), j=1, m)], shape(points))
  quads = reshape([((i + j*m + [0, 1, m + 1, m], i=1, m - 1), j=0, m - 2)], shape(quads))
  u = sin(points(1, :)/5d0 + points(2, :)/7d0)
  call gfb_graph_from_table_nodal(m*m, quads, graph)
  call gfb_graph_set_coordinates(graph, points)

  call gfb_build(graph, plan, GFB_SMOOTH)
  call gfb_terms_needed(plan, u, 0.01, k)
  print '(i0, a)', k, ' terms give 1% error'

  call gfb_codec_build(graph, codec)
  call gfb_series_new(codec, 1, writer)
  call gfb_series_new(codec, 1, reader)
  do step = 1, 10
    u = 0.99d0*u
    call gfb_series_compress(writer, u, GFB_BOUND_ABSOLUTE, 1d-3, frame)
    call gfb_series_decompress(reader, frame, v)
    print '(i0, a, f8.6)', size(frame), ' bytes, error ', maxval(abs(v - u))
  end do
end program
