//! The hierarchy, renumbered depth-first so that neighbours lie close together in memory.

use crate::base::error::Result;
use crate::base::{memory, parallel};
use crate::graph::Adjacency;
use crate::hierarchy::{self, Members, Method, Numbering};

/// One level's graph. A node is known by its representative, a vertex of the mesh; an aggregate
/// takes the representative of its first member.
#[derive(Default)]
pub struct Level {
    offsets: Vec<u32>,
    edges: Vec<Bundle>,
    /// The representative of each node.
    pub vertices: Vec<u32>,
    /// The first member of each node of the next level, ascending. The others are sent at this one.
    pub kept: Vec<u32>,
}

/// Rows are padded with weightless loops to whole bundles. Most then have one length, which the CPU
/// predicts.
pub type Bundle = [Edge; BUNDLE];
pub const BUNDLE: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub node: u32,
    /// The edge's weight over that of all edges in its row.
    pub share: f32,
}

impl Level {
    pub fn size(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub fn edges(&self, node: usize) -> &[Bundle] {
        &self.edges[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    /// Gives each node of the next level the entry of its first member.
    pub fn inherited(&self, entries: &[u32]) -> Result<Vec<u32>> {
        memory::collect(self.kept.iter().map(|&node| entries[node as usize]))
    }

    /// Copies `graph` with `order[i]` as node i.
    fn renumber(&mut self, graph: &Adjacency, order: &[u32]) -> Result<()> {
        let mut numbers = memory::filled(order.len(), 0)?;
        for (&old, new) in order.iter().zip(0..) {
            numbers[old as usize] = new;
        }
        self.offsets = memory::with_capacity(order.len() + 1)?;
        let bundles = |old: usize| graph.row(old).len().div_ceil(BUNDLE);
        self.edges = memory::with_capacity((0..order.len()).map(bundles).sum())?;
        self.offsets.push(0);
        for (&old, node) in order.iter().zip(0..) {
            let (old, start) = (old as usize, self.edges.len());
            self.edges.resize(start + bundles(old), [Edge { node, share: 0.0 }; BUNDLE]);
            let row = self.edges[start..].as_flattened_mut();
            let mut total = 0.0;
            for (edge, (other, weight)) in row.iter_mut().zip(graph.edges(old)) {
                *edge = Edge { node: numbers[other], share: weight };
                total += weight;
            }
            let scale = 1.0 / total;
            row.iter_mut().for_each(|edge| edge.share *= scale);
            self.offsets.push(self.edges.len() as u32);
        }
        Ok(())
    }
}

/// A level as the coarsener numbers it.
pub struct Coarsened {
    /// `None` for the mesh itself.
    graph: Option<Adjacency>,
    members: Members,
}

/// The levels that [`coarsen`] made of `graph`, finest first.
pub fn build(graph: &Adjacency, coarsened: Vec<Coarsened>) -> Result<Vec<Level>> {
    let mut levels = memory::collect(coarsened.iter().map(|_| Level::default()))?;
    let mut orders: Vec<Vec<u32>> = memory::with_capacity(levels.len())?;
    let mut numbering = Numbering::default();
    for (level, source) in levels.iter_mut().zip(&coarsened).rev() {
        let rows = numbering.descend(&source.members)?;
        let Numbering { vertices, order } = &numbering;
        level.kept = first_members(order, rows.pairs)?;
        orders.push(memory::collect(order.iter().map(|&row| vertices[row as usize]))?);
    }
    orders.reverse();

    let tasks = levels.iter_mut().zip(coarsened).zip(&orders);
    parallel::for_each(parallel::threads(), tasks, |((level, source), order)| {
        level.renumber(source.graph.as_ref().unwrap_or(graph), order)
    })?;
    levels[0].vertices = orders.swap_remove(0);
    for coarse in 1..levels.len() {
        levels[coarse].vertices = levels[coarse - 1].inherited(&levels[coarse - 1].vertices)?;
    }
    Ok(levels)
}

pub fn coarsen(graph: &Adjacency) -> Result<Vec<Coarsened>> {
    let mut levels = Vec::new();
    hierarchy::coarsen(graph, Method::Default, 0, |graph, aggregation| {
        memory::push(&mut levels, Coarsened { graph, members: Members::of(aggregation)? })
    })?;
    Ok(levels)
}

/// Where each aggregate starts in the depth-first order of a level's rows.
fn first_members(order: &[u32], pairs: usize) -> Result<Vec<u32>> {
    let mut starts = memory::with_capacity(pairs)?;
    let is_first = |row: u32| row.is_multiple_of(2) && (row as usize) < 2 * pairs;
    starts.extend((0..).zip(order).filter(|&(_, &row)| is_first(row)).map(|(at, _)| at));
    Ok(starts)
}
