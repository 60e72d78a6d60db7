! Graphs, plans, codecs and series as variables that may be copied in any way.
!
! A variable reaches its object through a slot, which is recycled but never deallocated. So a copy that
! outlives gfb_free finds a newer generation there, not a dangling pointer.
!
! The slot lists the variables known to hold the object, but Fortran makes most copies unseen: of arrays
! and structures, by SOURCE=, or wherever ONLY has dropped the assignment. Type-bound assignment would
! see more, but gfortran 12 then miscompiles `plans = [plans, plan]`. So when the last known holder is
! finalised or overwritten, the object is not freed, only abandoned, and it goes on working.
!
! Programs written for release 1.0 count on finalisation, and must not run out of memory. For them
! `sweep` frees objects that were abandoned long ago. It stops for good when any abandoned object is used,
! which no such program does.
module gfb_handles
  use gfb_c
  use gfb_errors
  implicit none
  private
  public :: gfb_graph, gfb_plan, gfb_codec, gfb_series, assignment(=), raw, adopt, note_layers, layers_fit
  public :: gfb_free, gfb_graph_free, gfb_codec_free, gfb_series_free

  integer, parameter :: graph_kind = 1, plan_kind = 2, codec_kind = 3, series_kind = 4

  ! Between two sweeps, at least this many objects and this many bytes are abandoned.
  integer(i8), parameter :: sweep_objects = 16, sweep_bytes = 2_i8**28

  type :: slot
    type(c_ptr) :: object = c_null_ptr
    integer :: kind = 0
    integer(i8) :: generation = 0
    integer(c_intptr_t), allocatable :: holders(:)
    logical :: copied = .false.  ! An unseen copy has shown itself, so no sweep may free the object.
    logical :: abandoned = .false., aged = .false.
    type(slot), pointer :: next => null(), next_vacant => null()
  end type

  type :: handle
    private
    type(slot), pointer :: slot => null()
    integer(i8) :: generation = 0
  contains
    final :: finalize
  end type

  type, extends(handle) :: gfb_graph
  end type

  type, extends(handle) :: gfb_plan
  end type

  type, extends(handle) :: gfb_codec
  end type

  type, extends(handle) :: gfb_series
    private
    integer(i8) :: layers = 1
    logical :: interleaved = .false.
  end type

  interface assignment(=)
    module procedure assign_graph, assign_plan, assign_codec, assign_series
  end interface

  interface gfb_graph_free;  module procedure gfb_free; end interface
  interface gfb_codec_free;  module procedure gfb_free; end interface
  interface gfb_series_free; module procedure gfb_free; end interface

  ! The critical section gfb_slots guards these and every slot.
  type(slot), pointer, save :: slots => null(), vacant => null()
  integer(i8), save :: abandoned_objects = 0, abandoned_bytes = 0
  logical, save :: sweeping = .true.

contains

  ! The C handle, or NULL, which every call refuses.
  type(c_ptr) function raw(self)
    class(handle), intent(in) :: self
    raw = c_null_ptr
    if (.not. alive(self)) return
    if (sweeping .and. self%slot%abandoned) then
      !$omp critical (gfb_slots)
      sweeping = .false.
      !$omp end critical (gfb_slots)
    end if
    if (alive(self)) raw = self%slot%object
  end function

  pure logical function alive(self)
    class(handle), intent(in) :: self
    alive = associated(self%slot)
    if (alive) alive = self%slot%generation == self%generation
  end function

  integer(c_intptr_t) function address(self)
    class(handle), intent(in), target :: self
    address = transfer(c_loc(self%generation), address)
  end function

  ! Makes `self` hold the object that a call returned with `status`. A failure leaves `self` as it was.
  subroutine adopt(self, object, status, stat, errmsg)
    class(handle), intent(inout) :: self
    type(c_ptr), intent(in) :: object
    integer(i4), intent(in) :: status
    include 'status.inc'
    type(slot), pointer :: home
    integer :: kind, allocation
    if (failed(status, stat, errmsg)) return
    select type (self)
    class is (gfb_graph)
      kind = graph_kind
    class is (gfb_plan)
      kind = plan_kind
    class is (gfb_codec)
      kind = codec_kind
    class default
      kind = series_kind
    end select
    !$omp critical (gfb_slots)
    if (sweeping .and. abandoned_objects >= sweep_objects .and. abandoned_bytes >= sweep_bytes) call sweep()
    call find_vacancy(home, allocation)
    if (allocation == 0) then
      home%object = object
      home%kind = kind
      call let_go(self)
      call hold(self, home)
    end if
    !$omp end critical (gfb_slots)
    if (out_of_memory(allocation, stat, errmsg)) call destroy(object, kind)
  end subroutine

  ! Frees the object now, unless another variable is known to hold it. It may be called twice.
  impure elemental subroutine gfb_free(self)
    class(handle), intent(inout) :: self
    if (.not. associated(self%slot)) return
    !$omp critical (gfb_slots)
    if (alive(self)) then
      call unlist(self%slot, address(self))
      if (size(self%slot%holders) == 0) call vacate(self%slot)
    end if
    !$omp end critical (gfb_slots)
    self%slot => null()
  end subroutine

  impure elemental subroutine finalize(self)
    type(handle), intent(inout) :: self
    if (.not. associated(self%slot)) return
    !$omp critical (gfb_slots)
    call let_go(self)
    !$omp end critical (gfb_slots)
  end subroutine

  subroutine share(self, other)
    class(handle), intent(inout) :: self
    class(handle), intent(in) :: other
    logical :: same
    !$omp critical (gfb_slots)
    same = alive(self) .and. associated(self%slot, other%slot)
    if (.not. (same .and. alive(other))) call let_go(self)
    if (alive(other)) then
      if (other%slot%abandoned) sweeping = .false.
      ! With no holder known, `other` is an unseen copy, which freeing `self` must spare.
      if (size(other%slot%holders) == 0) call list(other%slot, address(other))
      call hold(self, other%slot)
    end if
    !$omp end critical (gfb_slots)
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

  subroutine assign_series(self, other)
    type(gfb_series), intent(inout) :: self
    type(gfb_series), intent(in) :: other
    call share(self, other)
    call note_layers(self, other%layers, other%interleaved)
  end subroutine

  subroutine note_layers(series, layers, interleaved)
    type(gfb_series), intent(inout) :: series
    integer(i8), value :: layers
    logical, value :: interleaved
    series%layers = layers
    series%interleaved = interleaved
  end subroutine

  ! Whether an array of this shape has its layers on the axis where the series expects them.
  pure logical function layers_fit(series, extents)
    type(gfb_series), intent(in) :: series
    integer(i8), intent(in) :: extents(:)
    layers_fit = series%layers == 1 .or. size(extents) < 2
    if (.not. layers_fit) layers_fit = extents(merge(1, size(extents), series%interleaved)) == series%layers
  end function

  ! The rest runs inside the critical section.

  subroutine hold(self, home)
    class(handle), intent(inout) :: self
    type(slot), pointer, intent(in) :: home
    self%slot => home
    self%generation = home%generation
    call list(home, address(self))
  end subroutine

  subroutine let_go(self)
    class(handle), intent(inout) :: self
    if (alive(self)) then
      if (all(self%slot%holders /= address(self))) self%slot%copied = .true.
      call unlist(self%slot, address(self))
      if (size(self%slot%holders) == 0 .and. .not. self%slot%abandoned) then
        self%slot%abandoned = .true.
        abandoned_objects = abandoned_objects + 1
        abandoned_bytes = abandoned_bytes + bytes_held(self%slot)
      end if
    end if
    self%slot => null()
  end subroutine

  subroutine list(home, holder)
    type(slot), intent(inout) :: home
    integer(c_intptr_t), intent(in) :: holder
    if (all(home%holders /= holder)) home%holders = [home%holders, holder]
  end subroutine

  subroutine unlist(home, holder)
    type(slot), intent(inout) :: home
    integer(c_intptr_t), intent(in) :: holder
    home%holders = pack(home%holders, home%holders /= holder)
  end subroutine

  ! Frees what was already abandoned at the sweep before.
  subroutine sweep()
    type(slot), pointer :: home
    home => slots
    do while (associated(home))
      if (home%aged .and. .not. home%copied) call vacate(home)
      home%aged = home%abandoned
      home => home%next
    end do
    abandoned_objects = 0
    abandoned_bytes = 0
  end subroutine

  subroutine find_vacancy(home, allocation)
    type(slot), pointer, intent(out) :: home
    integer, intent(out) :: allocation
    allocation = 0
    home => vacant
    if (associated(home)) then
      vacant => home%next_vacant
      return
    end if
    allocate (home, stat=allocation)
    if (allocation == 0) allocate (home%holders(0), stat=allocation)
    if (allocation /= 0) return
    home%next => slots
    slots => home
  end subroutine

  subroutine vacate(home)
    type(slot), pointer, intent(in) :: home
    home%generation = home%generation + 1
    call destroy(home%object, home%kind)
    home%copied = .false.
    home%abandoned = .false.
    home%aged = .false.
    home%next_vacant => vacant
    vacant => home
  end subroutine

  subroutine destroy(object, kind)
    type(c_ptr), intent(in) :: object
    integer, intent(in) :: kind
    if (kind == graph_kind) call c_graph_free(object)
    if (kind == plan_kind) call c_free(object)
    if (kind == codec_kind) call c_codec_free(object)
    if (kind == series_kind) call c_series_free(object)
  end subroutine

  ! A graph does not tell its memory, so that is an estimate.
  integer(i8) function bytes_held(home) result(bytes)
    type(slot), intent(in) :: home
    integer(i8), parameter :: per_object = 512, per_vertex = 32, per_edge = 24
    integer(i8) :: n, edges
    integer(i4) :: status
    select case (home%kind)
    case (graph_kind)
      status = c_graph_size(home%object, n)
      if (status == GFB_OK) status = c_graph_edge_count(home%object, edges)
      if (status == GFB_OK) bytes = per_vertex*n + per_edge*edges
    case (plan_kind)
      status = c_plan_bytes(home%object, bytes)
    case (codec_kind)
      status = c_codec_bytes(home%object, bytes)
    case default
      status = c_series_bytes(home%object, bytes)
    end select
    if (status /= GFB_OK) bytes = 0
    bytes = bytes + per_object
  end function
end module
