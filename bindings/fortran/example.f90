program example
  use, intrinsic :: iso_fortran_env, only: int8, real64
  use gfb
  implicit none
  integer, parameter :: n = 1000
  type(gfb_graph) :: graph
  type(gfb_plan) :: plan
  type(gfb_codec) :: codec
  real(real64) :: u(n), c(n), v(n)
  integer(int8), allocatable :: stream(:)
  character(200) :: message
  integer :: i, stat

  u = [(sin(i/50d0), i=1, n)]
  call gfb_graph_from_edges(n, [(i, i=1, n - 1)], [(i, i=2, n)], graph)

  call gfb_build(graph, plan, flags=GFB_WAVELET)
  call gfb_forward(plan, u, c)
  call gfb_filter(plan, u, v, k=100)
  print '(a, f6.4)', '100 terms: relative error ', norm2(u - v)/norm2(u)

  call gfb_codec_build(graph, codec)
  call gfb_compress(codec, u, GFB_BOUND_ABSOLUTE, 1d-4, stream)
  call gfb_decompress(codec, stream, v, stat=stat, errmsg=message)
  if (stat /= GFB_OK) print '(a)', trim(message)
  print '(i0, a, i0)', 8*n, ' bytes became ', size(stream)
end program
