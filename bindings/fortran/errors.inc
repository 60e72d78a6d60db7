! Statuses as `stat` and `errmsg`, and the checks that C cannot make.
module gfb_errors
  use gfb_c
  use gfb_messages
  implicit none
  private
  public :: check, failed, refused, unequal, outside, out_of_memory, sizing, from_c

contains

  subroutine report(status, message, stat, errmsg)
    integer, intent(in) :: status
    character(*), intent(in) :: message
    include 'status.inc'
    if (.not. present(stat)) error stop 'gfb: '//message
    stat = status
    if (present(errmsg)) errmsg = message
  end subroutine

  subroutine check(status, stat, errmsg)
    integer(i4), intent(in) :: status
    include 'status.inc'
    character(:), allocatable :: message
    if (present(stat)) stat = GFB_OK
    if (status == GFB_OK) return
    call from_c(c_last_error(), message)
    if (status == GFB_ERROR_ARGUMENT) call reword(message)
    call report(int(status), message, stat, errmsg)
  end subroutine

  logical function failed(status, stat, errmsg)
    integer(i4), intent(in) :: status
    include 'status.inc'
    call check(status, stat, errmsg)
    failed = status /= GFB_OK
  end function

  logical function refused(wrong, message, stat, errmsg)
    logical, intent(in) :: wrong
    character(*), intent(in) :: message
    integer, intent(inout), optional :: stat
    character(*), intent(inout), optional :: errmsg
    refused = wrong
    if (wrong) call report(GFB_ERROR_ARGUMENT, message, stat, errmsg)
  end function

  logical function unequal(names, first, second, stat, errmsg)
    character(*), intent(in) :: names
    integer(i8), intent(in) :: first, second
    integer, intent(inout), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(160) :: message
    unequal = first /= second
    if (.not. unequal) return
    write (message, '(2a, i0, a, i0)') names, ' differ in size: ', first, ' and ', second
    call report(GFB_ERROR_ARGUMENT, trim(message), stat, errmsg)
  end function

  ! Checked here, since the library's message would count from 0.
  logical function outside(name, number, last, stat, errmsg)
    character(*), intent(in) :: name
    integer(i8), intent(in) :: number, last
    integer, intent(inout), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(160) :: message
    outside = number < 1 .or. number > last
    if (.not. outside) return
    write (message, '(2a, i0, a, i0)') name, ' is ', number, '; it must be from 1 to ', last
    call report(GFB_ERROR_ARGUMENT, trim(message), stat, errmsg)
  end function

  logical function out_of_memory(allocation, stat, errmsg)
    integer, intent(in) :: allocation
    integer, intent(inout), optional :: stat
    character(*), intent(inout), optional :: errmsg
    out_of_memory = allocation /= 0
    if (out_of_memory) call report(GFB_ERROR_MEMORY, 'out of memory', stat, errmsg)
  end function

  ! The status of a call that was given no room, only to learn how much it needs.
  integer(i4) function sizing(status)
    integer(i4), intent(in) :: status
    sizing = merge(0_i4, status, status == GFB_ERROR_CAPACITY)
  end function

  ! Not a function: gfortran keeps the length of such a result in a variable that threads share.
  subroutine from_c(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length
    call c_f_pointer(address, letters, [huge(0_i4)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    allocate (character(length) :: text)
    text = transfer(letters(:length), text)
  end subroutine
end module
