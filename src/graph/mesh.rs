//! The nodal and the dual graph of a mesh whose cells are given as METIS takes them.

use super::arrays::{check_indices, rebased, span};
use super::{Adjacency, Graph, check_edge_count, check_offsets, check_vertex_count};
use crate::base::error::{Result, ensure};
use crate::base::memory;

const NONE: u32 = u32::MAX;

impl Graph {
    /// One vertex a node; two nodes are joined when a cell holds both. Cell c has the nodes
    /// `eind[eptr[c]..eptr[c + 1]]`, and cells may differ in type.
    pub fn from_mesh_nodal<I: Copy + Into<i64>>(
        nodes: usize,
        eptr: &[I],
        eind: &[I],
        base: i32,
    ) -> Result<Self> {
        let mesh = Mesh::new(nodes, eptr, eind, base)?;
        let largest = (0..mesh.cells).map(|cell| mesh.nodes_of(cell).len()).max().unwrap_or(0);
        check_edge_count(largest.saturating_mul(largest.saturating_sub(1)) / 2)?;
        let mut edges = Edges::default();
        let mut seen_from = memory::filled(nodes, NONE)?;
        for node in 0..nodes as u32 {
            for &cell in mesh.cells_at(node) {
                for &other in mesh.nodes_of(cell as usize).iter().filter(|&&other| other > node) {
                    if std::mem::replace(&mut seen_from[other as usize], node) != node {
                        edges.add(node, other)?;
                    }
                }
            }
        }
        edges.into_graph(nodes)
    }

    /// One vertex a cell; two cells are joined when they share `common` nodes or, as in METIS, all
    /// but one of the nodes of either.
    pub fn from_mesh_dual<I: Copy + Into<i64>>(
        nodes: usize,
        eptr: &[I],
        eind: &[I],
        common: usize,
        base: i32,
    ) -> Result<Self> {
        ensure!(common > 0, Argument, "common is 0; neighbouring cells share at least 1 node");
        let mesh = Mesh::new(nodes, eptr, eind, base)?;
        let mut edges = Edges::default();
        let mut shared = memory::filled(mesh.cells, 0usize)?;
        let (mut by_degree, mut candidates) = (Vec::new(), Vec::new());
        let needed = |cell| common.min(mesh.nodes_of(cell).len().saturating_sub(1)).max(1);
        for cell in 0..mesh.cells {
            by_degree.clear();
            for &node in mesh.nodes_of(cell) {
                memory::push(&mut by_degree, node)?;
            }
            by_degree.sort_unstable_by_key(|&node| mesh.cells_at(node).len());
            // A neighbour shares a node outside any `needed - 1` of them, so the cells at the
            // busiest are never listed. That keeps a fan round one node linear.
            let (quiet, busy) = by_degree.split_at(by_degree.len() + 1 - needed(cell));
            for &other in quiet.iter().flat_map(|&node| mesh.cells_at(node)) {
                if shared[other as usize] == 0 {
                    memory::push(&mut candidates, other as usize)?;
                }
                shared[other as usize] += 1;
            }
            for other in candidates.drain(..) {
                let holds = |node: &&u32| mesh.nodes_of(other).binary_search(node).is_ok();
                let count = std::mem::take(&mut shared[other]) + busy.iter().filter(holds).count();
                let listed_by_other = other <= cell && count >= needed(other);
                if count >= needed(cell) && !listed_by_other {
                    edges.add(cell as u32, other as u32)?;
                }
            }
        }
        edges.into_graph(mesh.cells)
    }
}

#[derive(Default)]
struct Edges(Vec<(u32, u32)>);

impl Edges {
    fn add(&mut self, a: u32, b: u32) -> Result<()> {
        check_edge_count(self.0.len() + 1)?;
        memory::push(&mut self.0, (a, b))
    }

    fn into_graph(self, n: usize) -> Result<Graph> {
        Adjacency::from_edges(n, self.0.iter().map(|&(a, b)| (a, b, 1.0))).map(Graph::new)
    }
}

/// Cells and nodes as the two sides of one bipartite graph, cells first. Cleaning it drops the
/// repeated nodes of collapsed cells.
struct Mesh {
    incidence: Adjacency,
    cells: usize,
}

impl Mesh {
    fn new<I: Copy + Into<i64>>(nodes: usize, eptr: &[I], eind: &[I], base: i32) -> Result<Self> {
        let cells = check_vertex_count(eptr.len().saturating_sub(1))?;
        check_vertex_count(nodes)?;
        check_indices("eind", eind, check_offsets("eptr", eptr, base)?, nodes, base)?;
        let corners = (0..cells).flat_map(|cell| {
            let nodes = eind[span(eptr, cell, base)].iter();
            nodes.map(move |&node| (cell as u32, cells as u32 + rebased(node, base), 1.0))
        });
        let mut incidence = Adjacency::from_edges(cells + nodes, corners)?;
        let corner_count = incidence.offsets[cells] as usize;
        for node in &mut incidence.neighbors[..corner_count] {
            *node -= cells as u32;
        }
        Ok(Self { incidence, cells })
    }

    fn nodes_of(&self, cell: usize) -> &[u32] {
        self.incidence.neighbors(cell)
    }

    fn cells_at(&self, node: u32) -> &[u32] {
        self.incidence.neighbors(self.cells + node as usize)
    }
}
