//! The nodal and the dual graph of a mesh.

use super::cells::Cells;
use super::{Adjacency, Graph, MAX_EDGES};
use crate::base::error::{Result, ensure};
use crate::base::memory;

impl Graph {
    /// One vertex a node; two nodes are joined when a cell holds both. Cell c has the nodes
    /// `eind[eptr[c]..eptr[c + 1]]`, and cells may differ in type.
    pub fn from_mesh_nodal<I: Copy + Into<i64>>(
        nodes: usize,
        eptr: &[I],
        eind: &[I],
        base: i32,
    ) -> Result<Self> {
        nodal(&Cells::from_offsets(nodes, eptr, eind, base)?)
    }

    /// One vertex a cell; two cells are joined when they share `common` nodes or, as in METIS, all
    /// but one of the nodes of either. For faces, `common` is 2 in two dimensions, and in three one
    /// more than the nodes on a cell's edge.
    pub fn from_mesh_dual<I: Copy + Into<i64>>(
        nodes: usize,
        eptr: &[I],
        eind: &[I],
        common: usize,
        base: i32,
    ) -> Result<Self> {
        let (cells, nodes) = Cells::from_offsets(nodes, eptr, eind, base)?.compact_rows()?;
        dual(cells, nodes, common)
    }

    /// [`Graph::from_mesh_nodal`] for a table of `width` entries a cell, in which entries equal to
    /// `padding` are skipped. `padding` must not be a node's number; pass -1 if there is none.
    pub fn from_table_nodal<I: Copy + Into<i64>>(
        nodes: usize,
        table: &[I],
        width: usize,
        padding: i64,
        base: i32,
    ) -> Result<Self> {
        nodal(&Cells::from_table(nodes, table, width, padding, base)?)
    }

    /// [`Graph::from_mesh_dual`] for a table as in [`Graph::from_table_nodal`].
    pub fn from_table_dual<I: Copy + Into<i64>>(
        nodes: usize,
        table: &[I],
        width: usize,
        padding: i64,
        common: usize,
        base: i32,
    ) -> Result<Self> {
        let (cells, nodes) =
            Cells::from_table(nodes, table, width, padding, base)?.compact_rows()?;
        dual(cells, nodes, common)
    }
}

fn nodal<I: Copy + Into<i64>>(cells: &Cells<I>) -> Result<Graph> {
    /// With up to this many pairs per node, as in two dimensions, listing repeated edges costs less
    /// than avoiding them.
    const FEW_PAIRS: u64 = 8;
    let (nodes, listed) = (cells.nodes()?, cells.sizes().map(pairs).sum::<u64>());
    if listed <= (FEW_PAIRS * nodes as u64).min(MAX_EDGES as u64) {
        Adjacency::from_edges(nodes, cells.node_pairs().map(|(a, b)| (a, b, 1.0))).map(Graph::new)
    } else {
        nodal_without_repeats(&cells.rows()?, nodes)
    }
}

fn nodal_without_repeats(cells: &Adjacency, nodes: usize) -> Result<Graph> {
    let cells_at = cells.transposed(nodes)?;
    let most_edges = pairs_within_rows(cells);
    if most_edges > MAX_EDGES as u64 {
        // With nodes and cells exchanged, the nodal graph is a dual graph.
        let cause = "a cell joins all of its nodes, so split large cells";
        Dual::new(cells.transposed(nodes)?, cells.size(), 1)?.check_edge_count(cause)?;
    }
    let mut offsets = memory::with_capacity(nodes + 1)?;
    let mut neighbors = memory::with_capacity(cells.neighbors.len())?;
    // The last node in whose row each node appeared. A spare slot in `row` lets every node be
    // written there, and kept only if it is new.
    let mut seen_from = memory::filled(nodes, u32::MAX)?;
    let mut row = memory::filled(nodes, 0)?;
    offsets.push(0);
    for node in 0..nodes as u32 {
        let mut degree = 0;
        seen_from[node as usize] = node;
        // A collapsed cell is listed once for each repeat of the node.
        for repeats in cells_at.neighbors(node as usize).chunk_by(u32::eq) {
            for &other in cells.neighbors(repeats[0] as usize) {
                row[degree] = other;
                degree += usize::from(seen_from[other as usize] != node);
                seen_from[other as usize] = node;
            }
        }
        row[..degree].sort_unstable();
        memory::reserve(&mut neighbors, degree)?;
        neighbors.extend_from_slice(&row[..degree]);
        offsets.push(neighbors.len() as u32);
    }
    Ok(Graph::new(Adjacency { offsets, neighbors, weights: Vec::new() }))
}

fn dual(cells: Adjacency, nodes: usize, common: usize) -> Result<Graph> {
    ensure!(common > 0, Argument, "common is 0; neighbouring cells share at least 1 node");
    let dual = Dual::new(cells, nodes, common)?;
    if pairs_within_rows(&dual.cells_at) > MAX_EDGES as u64 {
        dual.check_edge_count("too many cells share the same nodes, so raise common")?;
    }
    let mut edges = Vec::new();
    dual.for_each_edge(|a, b| memory::push(&mut edges, (a, b)))?;
    let edges = edges.iter().map(|&(a, b)| (a, b, 1.0));
    Adjacency::from_edges(dual.cells.size(), edges).map(Graph::new)
}

fn pairs(count: usize) -> u64 {
    count as u64 * count.saturating_sub(1) as u64 / 2
}

fn pairs_within_rows(rows: &Adjacency) -> u64 {
    (0..rows.size()).map(|row| pairs(rows.row(row).len())).sum()
}

/// Lists the edges of a dual graph.
struct Dual {
    /// The distinct nodes of each cell, from the one in the fewest cells to the one in the most.
    cells: Adjacency,
    /// The distinct cells at each node, ascending.
    cells_at: Adjacency,
    common: usize,
}

impl Dual {
    fn new(mut cells: Adjacency, nodes: usize, common: usize) -> Result<Self> {
        // Collapsed cells repeat nodes.
        cells.make_rows_sorted_sets();
        let cells_at = cells.transposed(nodes)?;
        for cell in 0..cells.size() {
            let row = cells.row(cell);
            cells.neighbors[row]
                .sort_unstable_by_key(|&node| (cells_at.row(node as usize).len(), node));
        }
        Ok(Self { cells, cells_at, common })
    }

    /// How many of its nodes make another cell a neighbour of `cell`.
    fn needed(&self, cell: usize) -> usize {
        self.common.min(self.cells.row(cell).len().saturating_sub(1)).max(1)
    }

    fn for_each_edge(&self, mut visit: impl FnMut(u32, u32) -> Result<()>) -> Result<()> {
        let mut shared = memory::filled(self.cells.size(), 0u32)?;
        let mut candidates = Vec::new();
        for cell in 0..self.cells.size() {
            // A neighbour shares a node outside any `needed - 1` of them, so the cells at the
            // busiest are never listed. That keeps a fan round one node linear.
            let (nodes, needed) = (self.cells.neighbors(cell), self.needed(cell));
            let (quiet, busy) = nodes.split_at(nodes.len() + 1 - needed);
            for &other in quiet.iter().flat_map(|&node| self.cells_at.neighbors(node as usize)) {
                if shared[other as usize] == 0 {
                    memory::push(&mut candidates, other)?;
                }
                shared[other as usize] += 1;
            }
            for other in candidates.drain(..) {
                let is_shared = |&&node: &&u32| {
                    self.cells_at.neighbors(node as usize).binary_search(&other).is_ok()
                };
                let count = std::mem::take(&mut shared[other as usize]) as usize
                    + busy.iter().filter(is_shared).count();
                let listed_by_other = other <= cell as u32 && count >= self.needed(other as usize);
                if count >= needed && !listed_by_other {
                    visit(cell as u32, other)?;
                }
            }
        }
        Ok(())
    }

    /// Refuses a graph above the limit before any memory is taken for its edges.
    fn check_edge_count(&self, cause: &str) -> Result<()> {
        let check = |edges: u64| {
            ensure!(
                edges <= MAX_EDGES as u64,
                Limit,
                "the mesh has more edges than the limit of {MAX_EDGES}; {cause}"
            );
            Ok(())
        };
        // Cells whose busiest `needed` nodes are the same are all neighbours. Counting only those
        // edges finds fans and huge cells at once.
        let busiest = |&cell: &u32| {
            let nodes = self.cells.neighbors(cell as usize);
            &nodes[nodes.len().saturating_sub(self.needed(cell as usize))..]
        };
        let mut cells = memory::collect(0..self.cells.size() as u32)?;
        cells.retain(|cell| !busiest(cell).is_empty());
        cells.sort_unstable_by_key(busiest);
        let cliques = cells.chunk_by(|a, b| busiest(a) == busiest(b));
        check(cliques.map(|clique| pairs(clique.len())).sum())?;

        let mut edges = 0;
        self.for_each_edge(|_, _| {
            edges += 1;
            check(edges)
        })
    }
}
