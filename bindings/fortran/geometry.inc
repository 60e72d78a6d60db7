! Coordinates, volumes and scales of real(wp), for both kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_graph_set_coordinates, gfb_graph_from_points, gfb_graph_set_volumes, gfb_plan_volumes, gfb_scales

interface gfb_graph_set_coordinates; module procedure set_coordinates; end interface
interface gfb_graph_from_points;     module procedure from_points;     end interface
interface gfb_graph_set_volumes;     module procedure set_volumes;     end interface
interface gfb_plan_volumes;          module procedure plan_volumes;    end interface
interface gfb_scales;                module procedure plan_scales;     end interface

contains

! xyz(:, v) holds the 1 to 3 coordinates of vertex v.
subroutine set_coordinates(graph, xyz, stat, errmsg)
  type(gfb_graph), intent(inout) :: graph
  real(wp), intent(in), contiguous, target :: xyz(:, :)
  include 'status.inc'
  real(c_double), allocatable :: doubles(:)
  if (bad_points(xyz, doubles, stat, errmsg)) return
  call check(c_graph_set_coordinates(raw(graph), doubles, size(xyz, 2, i8), size(xyz, 1, i4)), stat, errmsg)
end subroutine

! Joins each point xyz(:, v) to its k nearest, 6 unless given, and sets the coordinates.
subroutine from_points(xyz, graph, k, stat, errmsg)
  real(wp), intent(in), contiguous, target :: xyz(:, :)
  type(gfb_graph), intent(inout) :: graph
  class(*), intent(in), optional :: k
  include 'status.inc'
  real(c_double), allocatable :: doubles(:)
  type(c_ptr) :: object
  integer(i8) :: nearest
  integer(i4) :: status
  if (not_integer('k', k, nearest, stat, errmsg)) return
  if (.not. present(k)) nearest = 6
  if (bad_points(xyz, doubles, stat, errmsg)) return
  status = c_graph_from_points(doubles, size(xyz, 2, i8), size(xyz, 1, i4), narrow(nearest), object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

logical function bad_points(xyz, doubles, stat, errmsg)
  real(wp), intent(in), contiguous, target :: xyz(:, :)
  real(c_double), allocatable, intent(out) :: doubles(:)
  include 'status.inc'
  bad_points = refused(size(xyz, 1, i8) < 1 .or. size(xyz, 1, i8) > 3, &
                       'xyz must have a column of 1 to 3 coordinates for each vertex', stat, errmsg)
  if (.not. bad_points) bad_points = not_widened(flat(xyz), doubles, stat, errmsg)
end function

subroutine set_volumes(graph, volumes, stat, errmsg)
  type(gfb_graph), intent(inout) :: graph
  real(wp), intent(in), contiguous, target :: volumes(..)
  include 'status.inc'
  real(c_double), allocatable :: doubles(:)
  if (not_widened(flat(volumes), doubles, stat, errmsg)) return
  call check(c_graph_set_volumes(raw(graph), doubles, length(doubles)), stat, errmsg)
end subroutine

subroutine plan_volumes(plan, volumes, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(inout), contiguous, target :: volumes(..)
  include 'status.inc'
  call fetch(c_plan_volumes, plan, flat(volumes), stat, errmsg)
end subroutine

! The volume that each coefficient resolves.
subroutine plan_scales(plan, scales, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(inout), contiguous, target :: scales(..)
  include 'status.inc'
  call fetch(c_scales, plan, flat(scales), stat, errmsg)
end subroutine

subroutine fetch(write_doubles, plan, values, stat, errmsg)
  procedure(c_scales) :: write_doubles
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in), pointer :: values(:)
  include 'status.inc'
  real(c_double), allocatable :: doubles(:)
  integer :: allocation
  allocate (doubles(length(values)), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  if (failed(write_doubles(raw(plan), doubles, length(doubles)), stat, errmsg)) return
  values = real(doubles, wp)
end subroutine
