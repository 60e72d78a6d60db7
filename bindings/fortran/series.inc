! Making a series, and the calls on it that take no signal.
module gfb_series_state
  use gfb_c
  use gfb_arguments
  use gfb_errors
  use gfb_handles
  implicit none
  private
  public :: gfb_series_new, gfb_series_restart, gfb_series_step, gfb_series_bytes

contains

  ! A step is u(n, layers), or u(layers, n) if `interleaved`. A lattice's axes may stand for n.
  subroutine gfb_series_new(codec, layers, series, interleaved, stat, errmsg)
    type(gfb_codec), intent(in) :: codec
    class(*), intent(in) :: layers
    type(gfb_series), intent(inout) :: series
    logical, intent(in), optional :: interleaved
    include 'status.inc'
    type(c_ptr) :: object
    integer(i8) :: count
    integer(i4) :: status
    logical :: together
    together = .false.
    if (present(interleaved)) together = interleaved
    if (not_integer('layers', layers, count, stat, errmsg)) return
    status = c_series_new(raw(codec), count, object)
    if (status == GFB_OK .and. together) then
      status = c_series_set_strides(object, count, 1_i8)
      if (status /= GFB_OK) call c_series_free(object)
    end if
    call adopt(series, object, status, stat, errmsg)
    if (status /= GFB_OK) return
    if (c_associated(raw(series), object)) call note_layers(series, count, together)
  end subroutine

  ! The next frame is a key frame.
  subroutine gfb_series_restart(series, stat, errmsg)
    type(gfb_series), intent(inout) :: series
    include 'status.inc'
    call check(c_series_restart(raw(series)), stat, errmsg)
  end subroutine

  ! How many steps come before the next frame.
  integer(i8) function gfb_series_step(series, stat, errmsg) result(step)
    type(gfb_series), intent(in) :: series
    include 'status.inc'
    if (failed(c_series_step(raw(series), step), stat, errmsg)) step = -1
  end function

  integer(i8) function gfb_series_bytes(series, stat, errmsg) result(bytes)
    type(gfb_series), intent(in) :: series
    include 'status.inc'
    if (failed(c_series_bytes(raw(series), bytes), stat, errmsg)) bytes = -1
  end function
end module
