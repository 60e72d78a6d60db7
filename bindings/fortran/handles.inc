! Graphs, plans and codecs as variables that free themselves.
!
! Assignment shares an object, and its last owner frees it. Fortran also copies in ways that no count
! can see: whole structures and arrays, SOURCE=, FIRSTPRIVATE. Such a copy is not at the address that
! it records, and only borrows. Variables reach the object through a slot that is recycled but never
! deallocated, so a borrower that outlives its object finds a newer generation, not a dangling pointer.
module gfb_handles
  use gfb_c
  use gfb_errors
  implicit none
  private
  public :: gfb_graph, gfb_plan, gfb_codec, gfb_free, assignment(=), raw, adopt

  integer, parameter :: graph_kind = 1, plan_kind = 2, codec_kind = 3

  type :: slot
    type(c_ptr) :: object = c_null_ptr
    integer :: kind = 0, owners = 0
    integer(i8) :: generation = 0
    type(slot), pointer :: next_vacant => null()
  end type

  type :: handle
    private
    type(slot), pointer :: slot => null()
    integer(i8) :: generation = 0
    type(c_ptr) :: address = c_null_ptr
  contains
    final :: finalize
  end type

  type, extends(handle) :: gfb_graph
  end type

  type, extends(handle) :: gfb_plan
  end type

  type, extends(handle) :: gfb_codec
  end type

  ! Not type-bound: gfortran 12 would then assign a structure through a temporary, which it finalises
  ! even when it was never set.
  interface assignment(=)
    module procedure assign_graph, assign_plan, assign_codec
  end interface

  type(slot), pointer, save :: vacant => null()

contains

  ! The C handle, or NULL, which every call refuses.
  type(c_ptr) function raw(self)
    class(handle), intent(in) :: self
    raw = c_null_ptr
    if (.not. associated(self%slot)) return
    if (self%slot%generation == self%generation) raw = self%slot%object
  end function

  ! Makes `self` own the object that a call returned with `status`. A failure leaves `self` as it was.
  subroutine adopt(self, object, status, stat, errmsg)
    class(handle), intent(inout) :: self
    type(c_ptr), intent(in) :: object
    integer(i4), intent(in) :: status
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(slot), pointer :: home
    integer :: kind, allocation
    if (failed(status, stat, errmsg)) return
    select type (self)
    class is (gfb_graph)
      kind = graph_kind
    class is (gfb_plan)
      kind = plan_kind
    class default
      kind = codec_kind
    end select
    !$omp critical (gfb_slots)
    home => vacant
    if (associated(home)) vacant => home%next_vacant
    !$omp end critical (gfb_slots)
    allocation = 0
    if (.not. associated(home)) allocate (home, stat=allocation)
    if (allocation /= 0) call destroy(object, kind)
    if (out_of_memory(allocation, stat, errmsg)) return
    home%object = object
    home%kind = kind
    home%owners = 1
    call take(self, home, home%generation)
  end subroutine

  ! Trades what `self` had for a share that is already counted.
  subroutine take(self, home, generation)
    class(handle), intent(inout), target :: self
    type(slot), pointer, intent(in) :: home
    integer(i8), value :: generation
    call gfb_free(self)
    self%slot => home
    self%generation = generation
    self%address = c_loc(self%generation)
  end subroutine

  ! Lets go of a graph, plan or codec now, as the end of its scope would. It may be called twice.
  impure elemental subroutine gfb_free(self)
    class(handle), intent(inout), target :: self
    type(c_ptr) :: object
    integer :: kind
    if (.not. associated(self%slot)) return
    kind = 0
    !$omp critical (gfb_slots)
    object = raw(self)
    if (c_associated(object) .and. c_associated(self%address, c_loc(self%generation))) then
      self%slot%owners = self%slot%owners - 1
      if (self%slot%owners == 0) then
        kind = self%slot%kind
        self%slot%generation = self%slot%generation + 1
        self%slot%next_vacant => vacant
        vacant => self%slot
      end if
    end if
    !$omp end critical (gfb_slots)
    self%slot => null()
    call destroy(object, kind)
  end subroutine

  subroutine destroy(object, kind)
    type(c_ptr), intent(in) :: object
    integer, intent(in) :: kind
    if (kind == graph_kind) call c_graph_free(object)
    if (kind == plan_kind) call c_free(object)
    if (kind == codec_kind) call c_codec_free(object)
  end subroutine

  impure elemental subroutine finalize(self)
    type(handle), intent(inout) :: self
    call gfb_free(self)
  end subroutine

  ! The new owner is counted before the old one goes, since they may be the same.
  subroutine share(self, other)
    class(handle), intent(inout) :: self
    class(handle), intent(in) :: other
    type(slot), pointer :: home
    home => other%slot
    !$omp critical (gfb_slots)
    if (c_associated(raw(other))) home%owners = home%owners + 1
    !$omp end critical (gfb_slots)
    call take(self, home, other%generation)
  end subroutine

  subroutine assign_graph(self, other)
    type(gfb_graph), intent(inout) :: self
    type(gfb_graph), intent(in) :: other
    call share(self, other)
  end subroutine

  subroutine assign_plan(self, other)
    type(gfb_plan), intent(inout) :: self
    type(gfb_plan), intent(in) :: other
    call share(self, other)
  end subroutine

  subroutine assign_codec(self, other)
    type(gfb_codec), intent(inout) :: self
    type(gfb_codec), intent(in) :: other
    call share(self, other)
  end subroutine
end module
