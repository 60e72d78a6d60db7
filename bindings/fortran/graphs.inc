! Graphs from arrays of integer(ik), for both kinds that a default integer may have.
use gfb_c
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_graph_from_csr, gfb_graph_from_edges, gfb_graph_from_lattice
public :: gfb_graph_from_mesh_nodal, gfb_graph_from_mesh_dual

integer(i4), parameter :: base = 1

interface gfb_graph_from_csr;        module procedure from_csr;        end interface
interface gfb_graph_from_edges;      module procedure from_edges;      end interface
interface gfb_graph_from_lattice;    module procedure from_lattice;    end interface
interface gfb_graph_from_mesh_nodal; module procedure from_mesh_nodal; end interface
interface gfb_graph_from_mesh_dual;  module procedure from_mesh_dual;  end interface

contains

! Vertex v has neighbors(offsets(v) : offsets(v + 1) - 1).
subroutine from_csr(offsets, neighbors, graph, weights, stat, errmsg)
  integer(ik), intent(in) :: offsets(:), neighbors(:)
  type(gfb_graph), intent(inout) :: graph
  real(c_double), intent(in), optional :: weights(:)
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  if (bad_rows(offsets, neighbors, stat, errmsg)) return
  if (bad_weights(neighbors, weights, stat, errmsg)) return
  status = c_graph_from_csr(size(offsets, kind=i8) - 1, offsets, neighbors, weights, base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

subroutine from_edges(n, sources, targets, graph, weights, stat, errmsg)
  integer, intent(in) :: n
  integer(ik), intent(in) :: sources(:), targets(:)
  type(gfb_graph), intent(inout) :: graph
  real(c_double), intent(in), optional :: weights(:)
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  if (unequal('sources and targets', size(sources, kind=i8), size(targets, kind=i8), stat, errmsg)) return
  if (bad_weights(sources, weights, stat, errmsg)) return
  status = c_graph_from_edges(int(n, i8), size(sources, kind=i8), sources, targets, weights, base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

! The lattice of an array u, in array element order, has extents = shape(u).
subroutine from_lattice(extents, graph, stat, errmsg)
  integer(ik), intent(in) :: extents(:)
  type(gfb_graph), intent(inout) :: graph
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  integer(i8) :: row_major(size(extents))
  row_major = extents(size(extents):1:-1)
  status = c_graph_from_lattice(row_major, size(extents, kind=i4), object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

! Cell c has the nodes eind(eptr(c) : eptr(c + 1) - 1).
subroutine from_mesh_nodal(nodes, eptr, eind, graph, stat, errmsg)
  integer, intent(in) :: nodes
  integer(ik), intent(in) :: eptr(:), eind(:)
  type(gfb_graph), intent(inout) :: graph
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  if (bad_rows(eptr, eind, stat, errmsg)) return
  status = c_graph_from_mesh_nodal(size(eptr, kind=i8) - 1, int(nodes, i8), eptr, eind, base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

subroutine from_mesh_dual(nodes, eptr, eind, common, graph, stat, errmsg)
  integer, intent(in) :: nodes, common
  integer(ik), intent(in) :: eptr(:), eind(:)
  type(gfb_graph), intent(inout) :: graph
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  if (bad_rows(eptr, eind, stat, errmsg)) return
  status = c_graph_from_mesh_dual(size(eptr, kind=i8) - 1, int(nodes, i8), eptr, eind, narrow(common), base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

! A first offset other than 1 is refused before the library reads any entry.
logical function bad_rows(offsets, entries, stat, errmsg)
  integer(ik), intent(in) :: offsets(:), entries(:)
  include 'status.inc'
  bad_rows = refused(size(offsets) == 0, 'the offsets are empty; n rows take n + 1', stat, errmsg)
  if (bad_rows) return
  bad_rows = refused(offsets(1) /= 1, 'the first offset must be 1: Fortran arrays count from 1', stat, errmsg)
  if (bad_rows) return
  bad_rows = refused(offsets(size(offsets)) > size(entries, kind=i8) + 1, &
                     'the last offset points past the end of the indices', stat, errmsg)
end function

logical function bad_weights(entries, weights, stat, errmsg)
  integer(ik), intent(in) :: entries(:)
  real(c_double), intent(in), optional :: weights(:)
  include 'status.inc'
  bad_weights = present(weights)
  if (bad_weights) then
    bad_weights = unequal('the edges and weights', size(entries, kind=i8), size(weights, kind=i8), stat, errmsg)
  end if
end function
