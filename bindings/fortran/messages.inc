! The library's messages about arguments, put in a Fortran caller's terms.
module gfb_messages
  use gfb_c, only: i8
  implicit none
  private
  public :: reword

  ! A number after one of these words, or in square brackets, is a place that counts from 0.
  character(*), parameter :: places(*) = [character(10) :: 'vertex', 'signal', 'coordinate', 'layer', 'cell', &
                                          'point', 'index']

contains

  subroutine reword(message)
    character(:), allocatable, intent(inout) :: message
    integer :: at
    at = index(message, '; if the arrays count from')
    if (at > 0) message = message(:at - 1)
    do
      at = index(message, 'from 0)')
      if (at == 0) exit
      message = message(:index(message(:at), ' (', back=.true.) - 1)//message(at + len('from 0)'):)
    end do
    if ((index(message, 'n is ') == 1 .or. index(message, 'count is ') == 1) .and. index(message, ', but') > 0) then
      message = 'the size'//message(index(message, ' is '):)
    end if
    if (ends_with(message, ' is NULL')) message = message//': it was never made, or has been freed'
    call count_from_one(message)
  end subroutine

  ! Works from the end, so that a number which grows moves nothing that is still to be read.
  subroutine count_from_one(message)
    character(:), allocatable, intent(inout) :: message
    character(*), parameter :: digits = '0123456789'
    character(20) :: next
    integer(i8) :: number
    integer :: before, last, word, problem
    before = len(message)
    do
      last = scan(message(:before), digits, back=.true.)
      before = verify(message(:last), digits, back=.true.)
      if (before == 0) exit
      read (message(before + 1:last), *, iostat=problem) number
      if (problem /= 0 .or. number == huge(number)) cycle
      write (next, '(i0)') number + 1
      if (message(before:before) == '[' .and. index(message(last + 1:), ']') == 1) then
        message = message(:before - 1)//'('//trim(next)//')'//message(last + 2:)
      else if (any([(ends_with(message(:before), trim(places(word))//' '), word=1, size(places))])) then
        message = message(:before)//trim(next)//message(last + 1:)
      end if
    end do
  end subroutine

  pure logical function ends_with(text, tail)
    character(*), intent(in) :: text, tail
    ends_with = len(text) >= len(tail)
    if (ends_with) ends_with = text(len(text) - len(tail) + 1:) == tail
  end function
end module
