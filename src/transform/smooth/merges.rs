//! The default hierarchy as a binary tree of merges, each with an orthogonal matrix of its own.
//!
//! The nodes are in post-order, so every pass over them is a stack machine: push the vertices up to
//! the node's `end`, pop its `inputs`, and push the `kept` functions. The others are its wavelets.

use crate::base::error::Result;
use crate::base::memory;
use crate::hierarchy::Tree;
use std::ops::Range;

/// No node has more inputs.
pub const MAX_INPUTS: usize = 20;
/// In [`Merges::openings`], the first vertex of a component.
pub const NEW_COMPONENT: u8 = u8::MAX;

/// How many functions an aggregate keeps, by the dimension of the coordinates: 0 for none.
fn kept_functions(dims: usize, size: usize) -> usize {
    let (fewest, more) = [(6, 2), (4, 0), (6, 2), (10, 0)][dims];
    // Large aggregates are few, so more functions cost little there.
    if size > 4 * fewest { fewest + more } else { fewest }
}

#[derive(Clone, Copy)]
pub struct Node {
    /// Its vertices end here, in depth-first order.
    pub end: u32,
    /// The matching that merged it.
    pub level: u8,
    pub inputs: u8,
    pub kept: u8,
}

impl Node {
    /// Whether this node splits off a component's mean, which then leaves the stack.
    pub fn is_root(self) -> bool {
        self.kept == 1
    }

    pub fn wavelets(self) -> usize {
        usize::from(self.inputs - self.kept)
    }

    /// The band of the wavelet at a place, from 1, among the node's functions. In the wavelet basis
    /// place 2 is split off at the node's level, places 3 and 4 a level below, and so on.
    pub fn band(self, place: usize) -> usize {
        usize::from(self.level).saturating_sub((place - 1).ilog2() as usize)
    }

    /// The places of its wavelets.
    pub fn places(self) -> Range<usize> {
        usize::from(self.kept) + 1..usize::from(self.inputs) + 1
    }
}

pub struct Merges {
    /// Depth-first.
    pub vertices: Vec<u32>,
    /// For each of those, the coarsest level at which an aggregate starts with it.
    pub openings: Vec<u8>,
    pub nodes: Vec<Node>,
}

impl Merges {
    pub fn new(tree: &Tree, dims: usize) -> Result<Self> {
        let n = tree.size();
        let merges = Self {
            vertices: memory::with_capacity(n)?,
            openings: memory::filled(n, 0)?,
            nodes: Vec::new(),
        };
        let mut walk = Walk { tree, dims, rows: row_facts(tree)?, merges };
        for (level, rows) in tree.levels.iter().enumerate().rev() {
            for root in rows.first_root()..rows.count() {
                let start = walk.merges.vertices.len();
                let functions = walk.row(level, root, false)?;
                walk.merges.openings[start] = NEW_COMPONENT;
                walk.emit(level.saturating_sub(1), functions, 1)?;
            }
        }
        Ok(walk.merges)
    }

    /// Each node, and the positions of the vertices that are pushed just before it.
    pub fn steps(&self) -> impl Iterator<Item = (Node, Range<usize>)> {
        let mut pushed = 0;
        self.nodes.iter().map(move |&node| {
            (node, std::mem::replace(&mut pushed, node.end as usize)..node.end as usize)
        })
    }
}

#[derive(Clone, Copy)]
struct Row {
    /// The vertices under it.
    size: u32,
    /// Its first leftover among those of the level below, if it has any.
    first_star: u32,
}

/// The rows of each level from 1 up.
fn row_facts(tree: &Tree) -> Result<Vec<Vec<Row>>> {
    let mut levels: Vec<Vec<Row>> = memory::with_capacity(tree.depth())?;
    for below in &tree.levels[..tree.depth()] {
        let size = |row: usize| levels.last().map_or(1, |rows| rows[row].size);
        let pair = |pair| Row { size: size(2 * pair) + size(2 * pair + 1), first_star: 0 };
        let mut rows = memory::collect((0..below.pairs).map(pair))?;
        for (at, star) in below.stars.iter().enumerate().rev() {
            let row = &mut rows[star.aggregate()];
            *row = Row { size: row.size + size(below.first_star() + at), first_star: at as u32 };
        }
        levels.push(rows);
    }
    Ok(levels)
}

/// Each method pushes a subtree and returns how many functions it leaves on the stack. A subtree of
/// at most twice the kept functions is one node, a *leaf*, with no nodes inside it.
struct Walk<'a> {
    tree: &'a Tree,
    dims: usize,
    rows: Vec<Vec<Row>>,
    merges: Merges,
}

impl Walk<'_> {
    fn size(&self, level: usize, row: usize) -> usize {
        level.checked_sub(1).map_or(1, |above| self.rows[above][row].size as usize)
    }

    fn fits_leaf(&self, size: usize) -> bool {
        size <= 2 * kept_functions(self.dims, 0)
    }

    fn row(&mut self, level: usize, row: usize, in_leaf: bool) -> Result<usize> {
        let start = self.merges.vertices.len();
        let Some(finer) = level.checked_sub(1) else {
            self.merges.vertices.push(self.tree.vertices[row]);
            return Ok(1);
        };
        let (below, size) = (&self.tree.levels[finer], self.size(level, row));
        let (mut next, mut functions) = (self.rows[finer][row].first_star as usize, 0);
        for side in 0..2 {
            let stars = below.stars[next..].iter();
            let count = stars.take_while(|star| (star.aggregate(), star.side()) == (row, side));
            let (first, count) = (below.first_star() + next, count.count());
            next += count;
            let in_leaf = self.fits_leaf(size);
            functions += self.balanced(finer, 2 * row + side, first..first + count, in_leaf)?;
        }
        self.merges.openings[start] = level as u8;
        self.merge(finer, size, functions, in_leaf)
    }

    /// One end of a pair with its leftovers, which merge as a balanced merges.
    fn balanced(
        &mut self,
        level: usize,
        first: usize,
        others: Range<usize>,
        in_leaf: bool,
    ) -> Result<usize> {
        if others.is_empty() {
            return self.row(level, first, in_leaf);
        }
        let size = others.clone().chain([first]).map(|row| self.size(level, row)).sum();
        let (middle, is_leaf) = (others.start + others.len() / 2, self.fits_leaf(size));
        let functions = self.balanced(level, first, others.start..middle, is_leaf)?
            + self.balanced(level, middle, middle + 1..others.end, is_leaf)?;
        self.merge(level, size, functions, in_leaf)
    }

    fn merge(&mut self, level: usize, size: usize, inputs: usize, in_leaf: bool) -> Result<usize> {
        let kept = kept_functions(self.dims, size);
        if in_leaf || inputs <= kept {
            return Ok(inputs);
        }
        self.emit(level, inputs, kept)?;
        Ok(kept)
    }

    fn emit(&mut self, level: usize, inputs: usize, kept: usize) -> Result<()> {
        let end = self.merges.vertices.len() as u32;
        let node = Node { end, level: level as u8, inputs: inputs as u8, kept: kept as u8 };
        memory::push(&mut self.merges.nodes, node)
    }
}
