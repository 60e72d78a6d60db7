! Compression of real(wp) signals, for both kinds. A fill value has the kind of the signal, whose bits it must match.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_compress, gfb_decompress, gfb_series_compress, gfb_series_decompress

interface gfb_compress;          module procedure compress;          end interface
interface gfb_decompress;        module procedure decompress;        end interface
interface gfb_series_compress;   module procedure series_compress;   end interface
interface gfb_series_decompress; module procedure series_decompress; end interface

! From its bits, since using IEEE_ARITHMETIC would make every call save the floating-point state.
real(c_double), parameter :: no_fill = transfer(int(z'7FF8000000000000', i8), 1.0_c_double)

contains

subroutine compress(codec, signal, mode, bound, stream, fill, stat, errmsg)
  type(gfb_codec), intent(in) :: codec
  real(wp), intent(in), contiguous, target :: signal(..)
  integer, intent(in) :: mode
  class(*), intent(in) :: bound
  integer(c_int8_t), allocatable, intent(out) :: stream(:)
  real(wp), intent(in), optional :: fill
  include 'status.inc'
  integer(c_int8_t), allocatable :: room(:)
  real(c_double) :: limit
  integer(i8) :: n, capacity, written
  integer(i4) :: status
  integer :: allocation
  n = length(signal)
  if (not_real('bound', bound, limit, stat, errmsg)) return
  if (failed(c_compress_bound(n, capacity), stat, errmsg)) return
  allocate (room(capacity), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  if (present(fill)) then
    status = c_compress_strided(raw(codec), flat(signal), n, 1_i8, fill, narrow(mode), limit, room, capacity, written)
  else
    status = c_compress(raw(codec), flat(signal), n, narrow(mode), limit, room, capacity, written)
  end if
  if (failed(status, stat, errmsg)) return
  call keep(room(:written), stream, stat, errmsg)
end subroutine

subroutine decompress(codec, stream, signal, stat, errmsg)
  type(gfb_codec), intent(in) :: codec
  integer(c_int8_t), intent(in) :: stream(:)
  real(wp), intent(inout), contiguous, target :: signal(..)
  include 'status.inc'
  call check(c_decompress_strided(raw(codec), stream, size(stream, kind=i8), flat(signal), length(signal), 1_i8), &
             stat, errmsg)
end subroutine

! The next step's frame.
subroutine series_compress(series, signal, mode, bound, frame, fill, stat, errmsg)
  type(gfb_series), intent(inout) :: series
  real(wp), intent(in), contiguous, target :: signal(..)
  integer, intent(in) :: mode
  class(*), intent(in) :: bound
  integer(c_int8_t), allocatable, intent(out) :: frame(:)
  real(wp), intent(in), optional :: fill
  include 'status.inc'
  integer(c_int8_t), allocatable :: room(:)
  real(c_double) :: limit, missing
  integer(i8) :: capacity, written
  integer(i4) :: status
  integer :: allocation
  missing = no_fill
  if (present(fill)) missing = fill
  if (not_real('bound', bound, limit, stat, errmsg)) return
  if (bad_layers(series, shape(signal, i8), stat, errmsg)) return
  if (failed(c_series_set_fill(raw(series), missing), stat, errmsg)) return
  if (failed(c_series_bound(raw(series), capacity), stat, errmsg)) return
  allocate (room(capacity), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  status = c_series_compress(raw(series), flat(signal), length(signal), narrow(mode), limit, room, capacity, written)
  if (failed(status, stat, errmsg)) return
  call keep(room(:written), frame, stat, errmsg)
end subroutine

subroutine series_decompress(series, frame, signal, stat, errmsg)
  type(gfb_series), intent(inout) :: series
  integer(c_int8_t), intent(in) :: frame(:)
  real(wp), intent(inout), contiguous, target :: signal(..)
  include 'status.inc'
  if (bad_layers(series, shape(signal, i8), stat, errmsg)) return
  call check(c_series_decompress(raw(series), frame, size(frame, kind=i8), flat(signal), length(signal)), stat, errmsg)
end subroutine

logical function bad_layers(series, extents, stat, errmsg)
  type(gfb_series), intent(in) :: series
  integer(i8), intent(in) :: extents(:)
  include 'status.inc'
  bad_layers = refused(.not. layers_fit(series, extents), &
                       'the last axis of signal must count the layers, or the first if they are interleaved', stat, errmsg)
end function

subroutine keep(written, bytes, stat, errmsg)
  integer(c_int8_t), intent(in) :: written(:)
  integer(c_int8_t), allocatable, intent(out) :: bytes(:)
  include 'status.inc'
  integer :: allocation
  if (present(stat)) stat = GFB_OK
  allocate (bytes, source=written, stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
end subroutine
