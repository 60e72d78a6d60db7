! Series, frames and the pointwise bound.
program series_test
  use, intrinsic :: iso_fortran_env, only: int8, int64, real32, real64
  use gfb
  use checks
  implicit none
  integer, parameter :: n = 91
  type(gfb_graph) :: graph
  type(gfb_codec) :: codec

  call gfb_graph_from_lattice([7, 13], graph)
  call gfb_codec_build(graph, codec)
  call test_run()
  call test_layout_and_fill()
  call test_pointwise()

contains

  function state(step)
    integer, intent(in) :: step
    real(real64) :: state(n, 2)
    integer :: i
    state = reshape([(sin(real(i, real64)/9d0), i=1, 2*n)], [n, 2])*(1d0 + real(step, real64)/100d0)
  end function

  subroutine test_run()
    type(gfb_series) :: writer, reader, seeker
    integer(int8), allocatable :: frame(:), file(:)
    real(real64) :: v(n, 2), w(7, 13, 2)
    integer :: step, at, frame_size, its_step
    logical :: is_key
    call gfb_series_new(codec, 2, writer)
    call gfb_series_new(codec, 2_int64, reader)
    call gfb_series_new(codec, 2, seeker)
    allocate (file(0))
    do step = 0, 5
      if (step == 4) call gfb_series_restart(writer)
      call gfb_series_compress(writer, state(step), GFB_BOUND_ABSOLUTE, 1d-3, frame)
      file = [file, frame]
    end do
    call expect(all([gfb_series_step(writer) == 6, gfb_series_bytes(writer) > 0]), 'step and bytes')

    at = 1
    do step = 0, 5
      call gfb_frame_info(file(at:), frame_size, its_step, is_key)
      call expect(its_step == step .and. (is_key .eqv. mod(step, 4) == 0), 'frame info')
      frame = file(at:at + frame_size - 1)
      call gfb_series_decompress(reader, frame, v)
      call expect(maxval(abs(v - state(step))) <= 1d-3, 'the bound')
      if (step == 2) then
        call gfb_series_decompress(seeker, frame, w, stat, message)
        call expect_failure(GFB_ERROR_MISMATCH, '')
      else if (step >= 4) then
        call gfb_series_decompress(seeker, frame, w)
        call expect(maxval(abs([w] - [v])) <= 0d0, 'reading from a key frame')
      end if
      at = at + frame_size
    end do
    call expect(at == size(file) + 1, 'the frames fill the file')
    call gfb_frame_info(file(:3), frame_size, stat=stat, errmsg=message)
    call expect_failure(GFB_ERROR_CORRUPT, '')
    call gfb_series_free(writer)
    call gfb_series_restart(writer, stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'has been freed')
  end subroutine

  subroutine test_layout_and_fill()
    real(real32), parameter :: fill = 9.96921e36
    type(gfb_series) :: writer, reader, shared
    integer(int8), allocatable :: frame(:)
    real(real32) :: u(n, 2), columns(2, n)
    u = real(state(0), real32)
    u(5, 2) = fill
    call gfb_series_new(codec, 2, writer)
    call gfb_series_new(codec, 2, reader, interleaved=.true.)
    call gfb_series_compress(writer, u, GFB_BOUND_RANGE, 1e-3, frame, fill)
    shared = reader
    call gfb_series_decompress(shared, frame, u, stat, message)
    call expect_failure(GFB_ERROR_ARGUMENT, 'count the layers')
    call gfb_series_decompress(shared, frame, columns)
    call expect(maxval(abs(transpose(columns) - u)) < 1e-2, 'interleaved layers with a fill value')
  end subroutine

  subroutine test_pointwise()
    integer(int8), allocatable :: stream(:)
    real(real64) :: u(n, 2), v(n)
    u = 10d0**(4d0*state(0))
    call gfb_compress(codec, u(:, 1), GFB_BOUND_POINTWISE, 1d-2, stream)
    call gfb_decompress(codec, stream, v)
    call expect(all(abs(v - u(:, 1)) <= 1d-2*u(:, 1)) .and. size(stream) < 4*n, 'the pointwise bound')
  end subroutine
end program
