! Numbers of any kind and arrays of any rank, as C takes them.
module gfb_arguments
  use gfb_c
  use gfb_errors
  implicit none
  private
  public :: not_integer, not_real, not_widened, narrow, flat, length, bad_batch, bad_level

  interface not_widened; module procedure floats_not_widened, doubles_not_widened; end interface
  interface narrow;      module procedure narrow_32, narrow_64;                    end interface
  interface flat;        module procedure flat_floats, flat_doubles;               end interface
  interface length;      module procedure length_floats, length_doubles;           end interface

  real(c_float), target :: no_floats(0)
  real(c_double), target :: no_doubles(0)

contains

  ! `number` is 0 if nothing is given.
  logical function not_integer(name, given, number, stat, errmsg)
    character(*), intent(in) :: name
    class(*), intent(in), optional :: given
    integer(i8), intent(out) :: number
    include 'status.inc'
    number = 0
    not_integer = .false.
    if (.not. present(given)) return
    select type (given)
    type is (integer(i4))
      number = given
    type is (integer(i8))
      number = given
    class default
      not_integer = refused(.true., name//' must be an integer of 32 or 64 bits', stat, errmsg)
    end select
  end function

  logical function not_real(name, given, number, stat, errmsg)
    character(*), intent(in) :: name
    class(*), intent(in) :: given
    real(c_double), intent(out) :: number
    include 'status.inc'
    not_real = .false.
    select type (given)
    type is (real(c_float))
      number = given
    type is (real(c_double))
      number = given
    class default
      number = 0
      not_real = refused(.true., name//' must be a real of 32 or 64 bits', stat, errmsg)
    end select
  end function

  logical function floats_not_widened(given, doubles, stat, errmsg) result(failure)
    real(c_float), intent(in) :: given(:)
    real(c_double), allocatable, intent(out) :: doubles(:)
    include 'status.inc'
    integer :: allocation
    allocate (doubles(length(given)), stat=allocation)
    failure = out_of_memory(allocation, stat, errmsg)
    if (.not. failure) doubles(:) = given
  end function

  logical function doubles_not_widened(given, doubles, stat, errmsg) result(failure)
    real(c_double), intent(in) :: given(:)
    real(c_double), allocatable, intent(out) :: doubles(:)
    include 'status.inc'
    integer :: allocation
    allocate (doubles, source=given, stat=allocation)
    failure = out_of_memory(allocation, stat, errmsg)
  end function

  integer(i4) function narrow_32(number)
    integer(i4), intent(in) :: number
    narrow_32 = number
  end function

  ! Saturates, so that a 64-bit integer cannot wrap into a valid value.
  integer(i4) function narrow_64(number)
    integer(i8), intent(in) :: number
    narrow_64 = int(max(-int(huge(0_i4), i8), min(number, int(huge(0_i4), i8))), i4)
  end function

  ! An array in element order. The caller's own dummy argument must be CONTIGUOUS and a TARGET.
  function flat_floats(array) result(elements)
    real(c_float), target :: array(..)
    real(c_float), pointer, contiguous :: elements(:)
    elements => no_floats
    if (length(array) > 0) call c_f_pointer(c_loc(array), elements, [length(array)])
  end function

  function flat_doubles(array) result(elements)
    real(c_double), target :: array(..)
    real(c_double), pointer, contiguous :: elements(:)
    elements => no_doubles
    if (length(array) > 0) call c_f_pointer(c_loc(array), elements, [length(array)])
  end function

  pure integer(i8) function length_floats(array)
    real(c_float), intent(in) :: array(..)
    length_floats = size(array, kind=i8)
  end function

  pure integer(i8) function length_doubles(array)
    real(c_double), intent(in) :: array(..)
    length_doubles = size(array, kind=i8)
  end function

  ! The leading axes of a batch hold one signal of the plan's n values, and the others count signals.
  logical function bad_batch(plan, extents, n, count, stat, errmsg)
    type(c_ptr), intent(in) :: plan
    integer(i8), intent(in) :: extents(:)
    integer(i8), intent(out) :: n, count
    include 'status.inc'
    character(400) :: message
    integer :: axes
    n = 0
    count = 0
    bad_batch = failed(c_plan_size(plan, n), stat, errmsg)
    if (bad_batch) return
    do axes = size(extents), 0, -1
      count = product(extents(axes + 1:))
      if (product(extents(:axes)) == n .and. count >= 0) return
    end do
    write (message, '(a, i0, a, *(i0, :, " by "))') 'the plan has ', n, ' vertices, but the array is ', extents
    bad_batch = refused(.true., trim(message), stat, errmsg)
  end function

  ! `before` is the C number of a level that counts from 1.
  logical function bad_level(plan, level, before, stat, errmsg)
    type(c_ptr), intent(in) :: plan
    class(*), intent(in) :: level
    integer(i4), intent(out) :: before
    include 'status.inc'
    integer(i8) :: number
    integer(i4) :: levels
    before = 0
    bad_level = .true.
    if (not_integer('level', level, number, stat, errmsg)) return
    if (failed(c_plan_levels(plan, levels), stat, errmsg)) return
    bad_level = outside('level', number, int(levels, i8), stat, errmsg)
    if (.not. bad_level) before = narrow(number - 1)
  end function
end module
