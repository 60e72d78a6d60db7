! What the tests share.
module checks
  use, intrinsic :: iso_fortran_env, only: int8
  use gfb
  implicit none
  integer :: stat
  character(300) :: message

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop 'failed: '//what
  end subroutine

  subroutine expect_failure(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words
    call expect(stat == status .and. index(message, words) > 0, words//' in '//trim(message))
    stat = GFB_OK
  end subroutine

  logical function same_plan(first, second)
    type(gfb_plan), intent(in) :: first, second
    integer(int8), allocatable :: a(:), b(:)
    call gfb_plan_save(first, a)
    call gfb_plan_save(second, b)
    same_plan = size(a) == size(b)
    if (same_plan) same_plan = all(a == b)
  end function
end module
