! Graphs from arrays of integer(ik), for both kinds.
use gfb_c
use gfb_arguments
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_graph_from_csr, gfb_graph_from_edges, gfb_graph_from_lattice
public :: gfb_graph_from_mesh_nodal, gfb_graph_from_mesh_dual, gfb_graph_from_table_nodal, gfb_graph_from_table_dual

integer(i4), parameter :: base = 1

interface gfb_graph_from_csr;         module procedure from_csr, from_csr_real32;     end interface
interface gfb_graph_from_edges;       module procedure from_edges, from_edges_real32; end interface
interface gfb_graph_from_lattice;     module procedure from_lattice;                  end interface
interface gfb_graph_from_mesh_nodal;  module procedure from_mesh_nodal;               end interface
interface gfb_graph_from_mesh_dual;   module procedure from_mesh_dual;                end interface
interface gfb_graph_from_table_nodal; module procedure from_table_nodal;              end interface
interface gfb_graph_from_table_dual;  module procedure from_table_dual;               end interface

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

subroutine from_csr_real32(offsets, neighbors, graph, weights, stat, errmsg)
  integer(ik), intent(in) :: offsets(:), neighbors(:)
  type(gfb_graph), intent(inout) :: graph
  real(c_float), intent(in) :: weights(:)
  include 'status.inc'
  real(c_double), allocatable :: doubles(:)
  if (not_widened(weights, doubles, stat, errmsg)) return
  call from_csr(offsets, neighbors, graph, doubles, stat, errmsg)
end subroutine

subroutine from_edges(n, sources, targets, graph, weights, stat, errmsg)
  class(*), intent(in) :: n
  integer(ik), intent(in) :: sources(:), targets(:)
  type(gfb_graph), intent(inout) :: graph
  real(c_double), intent(in), optional :: weights(:)
  include 'status.inc'
  type(c_ptr) :: object
  integer(i8) :: vertices
  integer(i4) :: status
  if (not_integer('n', n, vertices, stat, errmsg)) return
  if (unequal('sources and targets', size(sources, kind=i8), size(targets, kind=i8), stat, errmsg)) return
  if (bad_weights(sources, weights, stat, errmsg)) return
  status = c_graph_from_edges(vertices, size(sources, kind=i8), sources, targets, weights, base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

subroutine from_edges_real32(n, sources, targets, graph, weights, stat, errmsg)
  class(*), intent(in) :: n
  integer(ik), intent(in) :: sources(:), targets(:)
  type(gfb_graph), intent(inout) :: graph
  real(c_float), intent(in) :: weights(:)
  include 'status.inc'
  real(c_double), allocatable :: doubles(:)
  if (not_widened(weights, doubles, stat, errmsg)) return
  call from_edges(n, sources, targets, graph, doubles, stat, errmsg)
end subroutine

! The lattice of an array u, in array element order, has extents = shape(u).
subroutine from_lattice(extents, graph, stat, errmsg)
  integer(ik), intent(in) :: extents(:)
  type(gfb_graph), intent(inout) :: graph
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  integer(i8) :: row_major(size(extents))
  if (refused(size(extents) == 0 .or. any(extents < 0), 'extents must hold one or more lengths of 0 or more', &
              stat, errmsg)) return
  row_major = extents(size(extents):1:-1)
  status = c_graph_from_lattice(row_major, size(extents, kind=i4), object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

! Cell c has the nodes eind(eptr(c) : eptr(c + 1) - 1).
subroutine from_mesh_nodal(nodes, eptr, eind, graph, stat, errmsg)
  class(*), intent(in) :: nodes
  integer(ik), intent(in) :: eptr(:), eind(:)
  type(gfb_graph), intent(inout) :: graph
  include 'status.inc'
  type(c_ptr) :: object
  integer(i8) :: n
  integer(i4) :: status
  if (not_integer('nodes', nodes, n, stat, errmsg)) return
  if (bad_rows(eptr, eind, stat, errmsg)) return
  status = c_graph_from_mesh_nodal(size(eptr, kind=i8) - 1, n, eptr, eind, base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

subroutine from_mesh_dual(nodes, eptr, eind, common, graph, stat, errmsg)
  class(*), intent(in) :: nodes, common
  integer(ik), intent(in) :: eptr(:), eind(:)
  type(gfb_graph), intent(inout) :: graph
  include 'status.inc'
  type(c_ptr) :: object
  integer(i8) :: n, shared
  integer(i4) :: status
  if (not_integer('nodes', nodes, n, stat, errmsg)) return
  if (not_integer('common', common, shared, stat, errmsg)) return
  if (bad_rows(eptr, eind, stat, errmsg)) return
  status = c_graph_from_mesh_dual(size(eptr, kind=i8) - 1, n, eptr, eind, narrow(shared), base, object)
  call adopt(graph, object, status, stat, errmsg)
end subroutine

! Cell c has the nodes table(:, c), but for entries equal to `padding`, which is -1 unless given.
subroutine from_table_nodal(nodes, table, graph, padding, stat, errmsg)
  class(*), intent(in) :: nodes
  integer(ik), intent(in) :: table(:, :)
  type(gfb_graph), intent(inout) :: graph
  class(*), intent(in), optional :: padding
  include 'status.inc'
  call from_table(nodes, table, size(table, 1, i8), size(table, 2, i8), graph, padding, stat=stat, errmsg=errmsg)
end subroutine

subroutine from_table_dual(nodes, table, common, graph, padding, stat, errmsg)
  class(*), intent(in) :: nodes, common
  integer(ik), intent(in) :: table(:, :)
  type(gfb_graph), intent(inout) :: graph
  class(*), intent(in), optional :: padding
  include 'status.inc'
  call from_table(nodes, table, size(table, 1, i8), size(table, 2, i8), graph, padding, common, stat, errmsg)
end subroutine

! The dual graph if `common` is present.
subroutine from_table(nodes, table, width, cells, graph, padding, common, stat, errmsg)
  class(*), intent(in) :: nodes
  integer(i8), intent(in) :: width, cells
  integer(ik), intent(in) :: table(width*cells)
  type(gfb_graph), intent(inout) :: graph
  class(*), intent(in), optional :: padding, common
  include 'status.inc'
  type(c_ptr) :: object
  integer(i8) :: n, skipped, shared
  integer(i4) :: status
  if (not_integer('nodes', nodes, n, stat, errmsg)) return
  if (not_integer('padding', padding, skipped, stat, errmsg)) return
  if (.not. present(padding)) skipped = -1
  if (not_integer('common', common, shared, stat, errmsg)) return
  if (width > cells .and. cells > 1) then
    if (refused(overlap_too_much(table(:2*width), n), &
                'the table seems to have a row for each cell; pass transpose(table)', stat, errmsg)) return
  end if
  if (present(common)) then
    status = c_graph_from_table_dual(cells, n, table, width, skipped, narrow(shared), base, object)
  else
    status = c_graph_from_table_nodal(cells, n, table, width, skipped, base, object)
  end if
  call adopt(graph, object, status, stat, errmsg)
end subroutine

! Whether two columns cannot be cells. Two cells with more than 10 nodes between them share at most a
! face, so two thirds of those nodes differ. A collapsed cell repeats a node at once, which counts once.
logical function overlap_too_much(columns, nodes)
  integer(ik), intent(in) :: columns(:)
  integer(i8), intent(in) :: nodes
  logical(c_bool), allocatable :: seen(:)
  integer(i8) :: at, node, previous, listed, distinct
  integer :: allocation
  overlap_too_much = .false.
  allocate (seen(min(nodes, int(maxval(columns), i8))), source=.false._c_bool, stat=allocation)
  if (allocation /= 0) return
  previous = 0
  listed = 0
  distinct = 0
  do at = 1, size(columns, kind=i8)
    node = columns(at)
    if (node < 1 .or. node > nodes .or. node == previous) cycle
    listed = listed + 1
    if (.not. seen(node)) distinct = distinct + 1
    seen(node) = .true.
    previous = node
  end do
  overlap_too_much = listed > 10 .and. 3*distinct < 2*listed
end function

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
