! Compression of real(wp) signals, for both kinds. A fill value has the kind of the signal, whose bits it must match.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_compress, gfb_decompress

interface gfb_compress;   module procedure compress;   end interface
interface gfb_decompress; module procedure decompress; end interface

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
  allocate (stream(written), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  stream(:) = room(:written)
end subroutine

subroutine decompress(codec, stream, signal, stat, errmsg)
  type(gfb_codec), intent(in) :: codec
  integer(c_int8_t), intent(in) :: stream(:)
  real(wp), intent(inout), contiguous, target :: signal(..)
  include 'status.inc'
  call check(c_decompress_strided(raw(codec), stream, size(stream, kind=i8), flat(signal), length(signal), 1_i8), &
             stat, errmsg)
end subroutine
