//! The graph handle, and signal files.

use super::pointers::{self, create, handle_mut, output, output_array, query, size, slice};
use super::status::{call, gfb_status};
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::graph::{
    check_dims, check_edge_count, check_offsets, check_table_size, check_vertex_count,
};
use crate::{Graph, Signals};
use libc::c_char;

/// The most vertices in a graph.
pub const GFB_MAX_VERTICES: i64 = 2147483647;
/// The most edges in a graph's input, where an edge given twice counts twice.
pub const GFB_MAX_EDGES: i64 = 2147483647;

/// An undirected graph. One direction of an edge is enough and order does not matter. Self loops are
/// dropped, a weight counts by its magnitude, a zero weight is no edge, and of repeated edges the
/// heaviest counts. Every spelling of a graph gives the same plan and codec.
pub struct gfb_graph(pub(super) Graph);

/// The graph in which vertex v has `neighbors[offsets[v] .. offsets[v + 1] - 1]`; `offsets` has
/// n + 1 entries. `base` is 0 or 1, for offsets and neighbours alike. `weights` is NULL or has one
/// finite weight a neighbour. The arrays are copied. Free `*out` with `gfb_graph_free`. Any thread.
/// Fails on an index out of range or falling offsets, and with `GFB_ERROR_LIMIT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_csr(
    n: i64,
    offsets: *const i64,
    neighbors: *const i64,
    weights: *const f64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `offsets` has n + 1 entries, the other arrays have as many as it says, and `out` is
    // writable.
    unsafe { new_graph(out, || from_csr(n, offsets, neighbors, weights, base)) }
}

/// `gfb_graph_from_csr` with 32-bit arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_csr_i32(
    n: i64,
    offsets: *const i32,
    neighbors: *const i32,
    weights: *const f64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `offsets` has n + 1 entries, the other arrays have as many as it says, and `out` is
    // writable.
    unsafe { new_graph(out, || from_csr(n, offsets, neighbors, weights, base)) }
}

/// The graph on n vertices in which edge e of `count` joins `sources[e]` and `targets[e]`.
/// Weights, base, ownership, threading and errors are as for `gfb_graph_from_csr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_edges(
    n: i64,
    count: i64,
    sources: *const i64,
    targets: *const i64,
    weights: *const f64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: each array has `count` entries, and `out` is writable.
    unsafe { new_graph(out, || from_edges(n, count, sources, targets, weights, base)) }
}

/// `gfb_graph_from_edges` with 32-bit arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_edges_i32(
    n: i64,
    count: i64,
    sources: *const i32,
    targets: *const i32,
    weights: *const f64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: each array has `count` entries, and `out` is writable.
    unsafe { new_graph(out, || from_edges(n, count, sources, targets, weights, base)) }
}

/// The lattice of `dims` axes (1 or more) with `shape[d]` points along axis d, row-major: the last
/// axis varies fastest. Free `*out` with `gfb_graph_free`. Any thread. May give `GFB_ERROR_LIMIT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_lattice(
    shape: *const i64,
    dims: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `shape` has `dims` entries, and `out` is writable.
    unsafe {
        new_graph(out, || {
            ensure!(dims > 0, Argument, "dims is {dims}; a lattice has at least 1 axis");
            let mut lengths = Vec::new();
            for &len in slice("shape", shape, dims as usize)? {
                memory::push(&mut lengths, size("an entry of shape", len)?)?;
            }
            Graph::from_lattice(&lengths)
        })
    }
}

/// The nodal graph of a mesh, for fields on nodes: two nodes are joined when a cell holds both.
/// As in METIS, cell c has the nodes `eind[eptr[c] .. eptr[c + 1] - 1]`, `eptr` has `cells` + 1
/// entries, and cells may differ in type. A cell of m nodes gives m (m - 1) / 2 edges. Base,
/// ownership, threading and errors are as for `gfb_graph_from_csr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_mesh_nodal(
    cells: i64,
    nodes: i64,
    eptr: *const i64,
    eind: *const i64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `eptr` has `cells` + 1 entries, `eind` has as many as it says, and `out` is writable.
    unsafe { new_graph(out, || from_mesh(cells, nodes, eptr, eind, None, base)) }
}

/// `gfb_graph_from_mesh_nodal` with 32-bit arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_mesh_nodal_i32(
    cells: i64,
    nodes: i64,
    eptr: *const i32,
    eind: *const i32,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `eptr` has `cells` + 1 entries, `eind` has as many as it says, and `out` is writable.
    unsafe { new_graph(out, || from_mesh(cells, nodes, eptr, eind, None, base)) }
}

/// The dual graph of a mesh, for fields on cells: two cells are joined when they share `common`
/// nodes or, as in METIS, all but one of the nodes of either. To join cells across faces,
/// `common` is 2 in two dimensions. In three it is one more than the nodes on a cell's edge: 3 for
/// linear cells, 4 for quadratic ones (such as 10-node tetrahedra and 20- or 27-node hexahedra),
/// and p + 2 for order p. Memory follows the cells, however large `nodes` is. The rest is as for
/// `gfb_graph_from_mesh_nodal`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_mesh_dual(
    cells: i64,
    nodes: i64,
    eptr: *const i64,
    eind: *const i64,
    common: i32,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `eptr` has `cells` + 1 entries, `eind` has as many as it says, and `out` is writable.
    unsafe { new_graph(out, || from_mesh(cells, nodes, eptr, eind, Some(common), base)) }
}

/// `gfb_graph_from_mesh_dual` with 32-bit arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_mesh_dual_i32(
    cells: i64,
    nodes: i64,
    eptr: *const i32,
    eind: *const i32,
    common: i32,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `eptr` has `cells` + 1 entries, `eind` has as many as it says, and `out` is writable.
    unsafe { new_graph(out, || from_mesh(cells, nodes, eptr, eind, Some(common), base)) }
}

/// `gfb_graph_from_mesh_nodal` for a rectangular table: cell c has the nodes
/// `table[c * width .. (c + 1) * width - 1]`, which is a column a cell in Fortran. Entries equal to
/// `padding` are skipped wherever they stand, so cells may differ in type. `padding` must not be
/// a node's number; pass -1 if the table has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_table_nodal(
    cells: i64,
    nodes: i64,
    table: *const i64,
    width: i64,
    padding: i64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: the caller gives a table of `cells` * `width` entries, and a writable `out`.
    unsafe { new_graph(out, || from_table(cells, nodes, table, width, padding, None, base)) }
}

/// `gfb_graph_from_table_nodal` with a 32-bit table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_table_nodal_i32(
    cells: i64,
    nodes: i64,
    table: *const i32,
    width: i64,
    padding: i64,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: the caller gives a table of `cells` * `width` entries, and a writable `out`.
    unsafe { new_graph(out, || from_table(cells, nodes, table, width, padding, None, base)) }
}

/// `gfb_graph_from_mesh_dual` for a table as in `gfb_graph_from_table_nodal`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_table_dual(
    cells: i64,
    nodes: i64,
    table: *const i64,
    width: i64,
    padding: i64,
    common: i32,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: the caller gives a table of `cells` * `width` entries, and a writable `out`.
    unsafe {
        new_graph(out, || from_table(cells, nodes, table, width, padding, Some(common), base))
    }
}

/// `gfb_graph_from_table_dual` with a 32-bit table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_table_dual_i32(
    cells: i64,
    nodes: i64,
    table: *const i32,
    width: i64,
    padding: i64,
    common: i32,
    base: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: the caller gives a table of `cells` * `width` entries, and a writable `out`.
    unsafe {
        new_graph(out, || from_table(cells, nodes, table, width, padding, Some(common), base))
    }
}

/// The nearest-neighbour graph of n points with `dims` (1 to 3) finite coordinates each, as
/// x0 y0 x1 y1 ... Each point is joined to the k others nearest to it (k is 1 or more; 6 suits most
/// clouds), or to all others if there are fewer. Of equally near points, the nearer in number comes
/// first, and then the lower. The points are copied as the graph's coordinates. Free `*out` with
/// `gfb_graph_free`. Any thread. Gives `GFB_ERROR_LIMIT` if n * k is above `GFB_MAX_EDGES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_from_points(
    xyz: *const f64,
    n: i64,
    dims: i32,
    k: i32,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: the caller gives n * `dims` coordinates, and a writable `out`.
    unsafe {
        new_graph(out, || {
            let (n, dims) = (check_vertex_count(size("n", n)?)?, check_dims(dims.into())?);
            ensure!(k > 0, Argument, "k is {k}; a point needs at least 1 neighbour");
            Graph::from_points(slice("xyz", xyz, n.saturating_mul(dims))?, dims, k as usize)
        })
    }
}

/// Reads a Matrix Market file or, where there is no Matrix Market banner, a METIS graph file.
/// `path` is UTF-8; on Unix, other bytes are passed on as they are.
/// Free `*out` with `gfb_graph_free`. Any thread. Fails with `GFB_ERROR_IO`, or with
/// `GFB_ERROR_SYNTAX` or `GFB_ERROR_LIMIT` and the line number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_read(
    path: *const c_char,
    out: *mut *mut gfb_graph,
) -> gfb_status {
    // SAFETY: `path` is a C string, and `out` is writable.
    unsafe { new_graph(out, || Graph::read(pointers::path(path)?)) }
}

/// Copies `dims` (1 to 3) finite coordinates for each of the n vertices, as x0 y0 x1 y1 ...
/// The codec and `GFB_SMOOTH` use them. No other thread may use the graph meanwhile. On failure the
/// graph is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_set_coordinates(
    graph: *mut gfb_graph,
    xyz: *const f64,
    n: i64,
    dims: i32,
) -> gfb_status {
    // SAFETY: `graph` is live and nobody else uses it, and `xyz` has n * `dims` values; n is checked
    // before it sizes a slice.
    call(|| unsafe {
        let graph = &mut handle_mut("graph", graph)?.0;
        let (dims, vertices) = (check_dims(dims.into())?, graph.size());
        ensure!(n == vertices as i64, Argument, "n is {n}, but the graph has {vertices} vertices");
        graph.set_coordinates(slice("xyz", xyz, vertices * dims)?, dims)
    })
}

/// Copies the volume (or area, or length) v of each of the n vertices, from 1e-100 to 1e100; it is 1 if
/// never set. Plans built afterwards are orthonormal in the sum of v_i u_i w_i, so their norms,
/// errors and means are those of integrals. The codec ignores volumes, and `GFB_CLASSIC` refuses them.
/// Threading and failure are as for `gfb_graph_set_coordinates`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_set_volumes(
    graph: *mut gfb_graph,
    volumes: *const f64,
    n: i64,
) -> gfb_status {
    // SAFETY: no other thread uses the graph, and `volumes` has n values, which is checked to be the
    // graph's size before it sizes a slice.
    call(|| unsafe {
        let graph = &mut handle_mut("graph", graph)?.0;
        let vertices = graph.size();
        ensure!(n == vertices as i64, Argument, "n is {n}, but the graph has {vertices} vertices");
        graph.set_volumes(slice("volumes", volumes, vertices)?)
    })
}

/// The number of vertices. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_size(graph: *const gfb_graph, n: *mut i64) -> gfb_status {
    // SAFETY: `graph` is live, and `n` is writable.
    unsafe { query("graph", graph, "n", n, |graph| Ok(graph.0.size() as i64)) }
}

/// The number of distinct edges. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_edge_count(
    graph: *const gfb_graph,
    count: *mut i64,
) -> gfb_status {
    // SAFETY: `graph` is live, and `count` is writable.
    unsafe { query("graph", graph, "count", count, |graph| Ok(graph.0.edge_count() as i64)) }
}

/// Frees a graph that no other thread is using. Plans and codecs built from it stay valid.
/// NULL does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_graph_free(graph: *mut gfb_graph) {
    // SAFETY: `graph` came from `create`, and the caller is done with it.
    unsafe { pointers::destroy(graph) }
}

/// Reads a Matrix Market file of `*n` rows and `*count` columns into the caller's `values`, one
/// signal (column) after another. With `values` NULL and `capacity` 0 it gives the two sizes alone;
/// it also gives them with `GFB_ERROR_CAPACITY`, when `capacity` is below their product. Any thread.
/// Repeated entries of a `coordinate` file add up. `path` (UTF-8) and the other errors are as for
/// `gfb_graph_read`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_signals_read(
    path: *const c_char,
    values: *mut f64,
    capacity: i64,
    n: *mut i64,
    count: *mut i64,
) -> gfb_status {
    // SAFETY: `path` is a C string, `values` has room for `capacity`, and `n` and `count` are writable.
    call(|| unsafe {
        let capacity = size("capacity", capacity)?;
        pointers::disjoint(&[
            pointers::extent("values", values, capacity),
            pointers::extent("n", n, 1),
            pointers::extent("count", count, 1),
        ])?;
        let mut target = output_array("values", values, capacity)?;
        let (n, count) = (output("n", n)?, output("count", count)?);
        let signals = Signals::read(pointers::path(path)?)?;
        n.write(signals.n as i64);
        count.write(signals.count as i64);
        if !values.is_null() {
            let needed = signals.values.len();
            ensure!(
                needed <= capacity,
                Capacity,
                "capacity is {capacity}, but the file has {needed} values"
            );
            target.fill(signals.values);
        }
        Ok(())
    })
}

unsafe fn new_graph(out: *mut *mut gfb_graph, make: impl FnOnce() -> Result<Graph>) -> gfb_status {
    // SAFETY: `out` is writable.
    call(|| unsafe { create(out, || make().map(gfb_graph)) })
}

/// Offsets for `rows` rows and the entries that they span. With no rows the offsets may be NULL.
unsafe fn compressed_rows<'a, I: Copy + Into<i64>>(
    rows: usize,
    (offsets_name, offsets): (&str, *const I),
    (entries_name, entries): (&str, *const I),
    base: i32,
) -> Result<(&'a [I], &'a [I])> {
    let len = if rows == 0 && offsets.is_null() { 0 } else { check_vertex_count(rows)? + 1 };
    // SAFETY: `offsets` has `rows` + 1 entries, and `entries` as many as it says; the offsets are
    // checked before they size a slice.
    unsafe {
        let offsets = slice(offsets_name, offsets, len)?;
        let count = check_offsets(offsets_name, offsets, base)?;
        Ok((offsets, slice(entries_name, entries, count)?))
    }
}

unsafe fn optional_weights<'a>(weights: *const f64, count: usize) -> Result<Option<&'a [f64]>> {
    // SAFETY: `weights` has `count` values.
    (!weights.is_null()).then(|| unsafe { slice("weights", weights, count) }).transpose()
}

unsafe fn from_csr<I: Copy + Into<i64>>(
    n: i64,
    offsets: *const I,
    neighbors: *const I,
    weights: *const f64,
    base: i32,
) -> Result<Graph> {
    // SAFETY: `offsets` has n + 1 entries, and the other arrays have as many as it says.
    unsafe {
        let (offsets, neighbors) =
            compressed_rows(size("n", n)?, ("offsets", offsets), ("neighbors", neighbors), base)?;
        Graph::from_csr(offsets, neighbors, optional_weights(weights, neighbors.len())?, base)
    }
}

unsafe fn from_edges<I: Copy + Into<i64>>(
    n: i64,
    count: i64,
    sources: *const I,
    targets: *const I,
    weights: *const f64,
    base: i32,
) -> Result<Graph> {
    let (n, count) = (size("n", n)?, check_edge_count(size("count", count)?)?);
    // SAFETY: each array has `count` entries.
    unsafe {
        let (sources, targets) =
            (slice("sources", sources, count)?, slice("targets", targets, count)?);
        Graph::from_edges(n, sources, targets, optional_weights(weights, count)?, base)
    }
}

unsafe fn from_mesh<I: Copy + Into<i64>>(
    cells: i64,
    nodes: i64,
    eptr: *const I,
    eind: *const I,
    common: Option<i32>,
    base: i32,
) -> Result<Graph> {
    let (cells, nodes) = (size("cells", cells)?, size("nodes", nodes)?);
    // SAFETY: `eptr` has `cells` + 1 entries, and `eind` has as many as it says.
    let (eptr, eind) = unsafe { compressed_rows(cells, ("eptr", eptr), ("eind", eind), base)? };
    match common {
        None => Graph::from_mesh_nodal(nodes, eptr, eind, base),
        Some(common) => Graph::from_mesh_dual(nodes, eptr, eind, size("common", common)?, base),
    }
}

unsafe fn from_table<I: Copy + Into<i64>>(
    cells: i64,
    nodes: i64,
    table: *const I,
    width: i64,
    padding: i64,
    common: Option<i32>,
    base: i32,
) -> Result<Graph> {
    let (cells, width) = (check_vertex_count(size("cells", cells)?)?, size("width", width)?);
    let nodes = size("nodes", nodes)?;
    ensure!(width > 0 || cells == 0, Argument, "width is 0; a cell has at least 1 entry");
    // SAFETY: the caller gives a table of `cells` * `width` entries.
    let table = unsafe { slice("table", table, check_table_size(cells.saturating_mul(width))?)? };
    match common {
        None => Graph::from_table_nodal(nodes, table, width, padding, base),
        Some(common) => {
            Graph::from_table_dual(nodes, table, width, padding, size("common", common)?, base)
        }
    }
}
