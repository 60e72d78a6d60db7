//! The hierarchy in the numbering that fixes the order of coefficients (docs/formats.md).
//!
//! A level's vertices are its *rows*. Aggregate r, which is row r of the next level, has the pair of
//! rows 2r and 2r + 1. The leftovers (*stars*, after the paper's `*`) follow all pairs, in
//! depth-first order, and the *roots* of components that retire come last. Each star and root is
//! thus the top of a perfect binary tree whose leaves are consecutive rows of level 0.

use super::aggregation::{Aggregation, Leftover, Method, Side, leftovers_by_aggregate};
use super::coarsen::coarsen;
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::graph::Adjacency;
use std::ops::Range;

/// Every level at least halves the rows, and there are fewer than 2³¹.
pub const MAX_LEVELS: usize = 31;

/// A leftover row: its aggregate and the side that it hangs on.
#[derive(Clone, Copy)]
pub struct Star(pub u32);

impl Star {
    fn new(aggregate: u32, side: Side) -> Self {
        Self(aggregate << 2 | side as u32)
    }

    #[inline]
    pub fn aggregate(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// A [`Side`] as a number.
    #[inline]
    pub fn side(self) -> usize {
        (self.0 & 3) as usize
    }
}

#[derive(Default)]
pub struct Rows {
    pub pairs: usize,
    pub stars: Vec<Star>,
    pub roots: usize,
    /// Components that retired at finer levels.
    pub retired: usize,
}

impl Rows {
    #[inline]
    pub fn first_star(&self) -> usize {
        2 * self.pairs
    }

    #[inline]
    pub fn first_root(&self) -> usize {
        self.first_star() + self.stars.len()
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.first_root() + self.roots
    }

    /// The paper's n_j.
    #[inline]
    pub fn size(&self) -> usize {
        self.count() + self.retired
    }
}

/// The shape of a hierarchy, without its graphs.
pub struct Tree {
    pub method: Method,
    /// The vertex in each row of level 0.
    pub vertices: Vec<u32>,
    /// Finest first. The last has roots alone.
    pub levels: Vec<Rows>,
}

/// Who belongs to what at one level, in the numbering of the coarsener.
pub struct Members {
    pairs: Vec<[u32; 2]>,
    leftovers: Vec<Leftover>,
    roots: Vec<u32>,
}

impl Members {
    pub fn of(aggregation: Aggregation) -> Result<Self> {
        let mut roots = Vec::new();
        aggregation.retiring().try_for_each(|root| memory::push(&mut roots, root))?;
        Ok(Self { pairs: aggregation.pairs, leftovers: aggregation.leftovers, roots })
    }
}

/// The rows of one level. It starts above the last level, with none, and goes down.
#[derive(Default)]
pub struct Numbering {
    /// The coarsener's vertex in each row.
    pub vertices: Vec<u32>,
    /// The rows in depth-first order.
    pub order: Vec<u32>,
}

impl Numbering {
    /// Goes on to the next finer level, and returns its shape.
    pub fn descend(&mut self, members: &Members) -> Result<Rows> {
        let rows = self.descend_vertices(members)?;
        self.order = descend_order(&self.order, &rows)?;
        Ok(rows)
    }

    /// The same without the order, which only a finer level needs.
    fn descend_vertices(&mut self, Members { pairs, leftovers, roots }: &Members) -> Result<Rows> {
        let mut below = memory::with_capacity(2 * pairs.len() + leftovers.len() + roots.len())?;
        below.extend(self.vertices.iter().flat_map(|&aggregate| pairs[aggregate as usize]));
        let leftovers_of = leftovers_by_aggregate(leftovers, pairs.len())?;
        let mut stars = memory::with_capacity(leftovers.len())?;
        for &row in self.order.iter().take_while(|_| !leftovers.is_empty()) {
            for leftover in leftovers_of(self.vertices[row as usize]) {
                stars.push(Star::new(row, leftover.side));
                below.push(leftover.vertex);
            }
        }
        below.extend_from_slice(roots);
        self.vertices = below;
        Ok(Rows { pairs: pairs.len(), stars, roots: roots.len(), retired: 0 })
    }
}

impl Tree {
    pub fn build(graph: &Adjacency, method: Method, seed: u64) -> Result<Self> {
        let mut members = memory::with_capacity(MAX_LEVELS)?;
        coarsen(graph, method, seed, |_, aggregation| {
            memory::push(&mut members, Members::of(aggregation)?)
        })?;
        let mut levels = memory::with_capacity(members.len())?;
        let mut numbering = Numbering::default();
        while let Some(level) = members.pop() {
            levels.push(match members.len() {
                0 => numbering.descend_vertices(&level)?,
                _ => numbering.descend(&level)?,
            });
        }
        levels.reverse();
        Ok(Self::new(method, numbering.vertices, levels))
    }

    pub fn new(method: Method, vertices: Vec<u32>, mut levels: Vec<Rows>) -> Self {
        let mut retired = 0;
        for rows in &mut levels {
            rows.retired = retired;
            retired += rows.roots;
        }
        Self { method, vertices, levels }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.vertices.len()
    }

    /// The number of matchings.
    pub fn depth(&self) -> usize {
        self.levels.len() - 1
    }

    /// The coefficients that split off the all-`+` channel at `level`: one `-` an aggregate, then
    /// the stars. At the last level, the components' roots.
    #[inline]
    pub fn band(&self, level: usize) -> Range<usize> {
        self.levels.get(level + 1).map_or(0, Rows::size)..self.levels[level].size()
    }

    /// Where the roots of `level` stand among the vertices of the coarser level `seen_from`: after
    /// its rows and after the roots that retire later.
    #[inline]
    pub fn first_root_at(&self, level: usize, seen_from: usize) -> usize {
        self.levels[seen_from].size() - self.levels[level + 1].retired
    }

    /// The rows of `level`, depth-first. Fails if some level's stars are not in that order.
    pub fn depth_first(&self, level: usize) -> Result<Vec<u32>> {
        self.levels[level..]
            .iter()
            .rev()
            .try_fold(Vec::new(), |order, rows| descend_order(&order, rows))
    }

    /// Calls `visit(vertex, ancestor)` with each vertex's ancestor at `level`.
    pub fn for_each_ancestor(
        &self,
        level: usize,
        mut visit: impl FnMut(usize, usize),
    ) -> Result<()> {
        let mut ancestors = memory::collect(0..self.levels[level].count() as u32)?;
        for (finer, rows) in self.levels[..level].iter().enumerate().rev() {
            let mut below = memory::with_capacity(rows.count())?;
            below.extend(ancestors.iter().flat_map(|&ancestor| [ancestor; 2]));
            below.extend(rows.stars.iter().map(|star| ancestors[star.aggregate()]));
            below.extend((self.first_root_at(finer, level) as u32..).take(rows.roots));
            ancestors = below;
        }
        for (&vertex, &ancestor) in self.vertices.iter().zip(&ancestors) {
            visit(vertex as usize, ancestor as usize);
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        let stars: usize = self.levels.iter().map(|rows| memory::held(&rows.stars)).sum();
        memory::held(&self.vertices) + memory::held(&self.levels) + stars
    }
}

/// From the depth-first order of a level's aggregates to that of its rows.
fn descend_order(aggregates: &[u32], rows: &Rows) -> Result<Vec<u32>> {
    let mut order = memory::with_capacity(rows.count())?;
    let mut next = 0;
    for &aggregate in aggregates {
        order.extend([2 * aggregate, 2 * aggregate + 1]);
        while rows.stars.get(next).is_some_and(|star| star.aggregate() == aggregate as usize) {
            order.push((rows.first_star() + next) as u32);
            next += 1;
        }
    }
    ensure!(next == rows.stars.len(), Corrupt, "the saved plan's leftovers are out of order");
    order.extend(rows.first_root() as u32..rows.count() as u32);
    Ok(order)
}
