//! The plan: building one, and what it says of itself.

use super::bank::FilterBank;
use super::pruning::Pruning;
use crate::base::error::{Result, ensure};
use crate::base::real::Real;
use crate::base::strided::{Arrays, Batch, InOut, Output};
use crate::graph::Graph;
use crate::hierarchy::{Method, Tree};
use std::fmt;
use std::ops::Range;
use triomphe::Arc;

/// Which channels a plan splits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// All of them: the paper's Algorithm 2.
    #[default]
    Packet,
    /// Only the all-`+` channel.
    Wavelet,
    /// Those that [`Plan::adapt`] or [`Plan::with_choice`] picked.
    Adapted,
}

/// An orthonormal basis of the signals on one graph. It does not keep the graph, and any number of
/// threads may use it at once.
pub struct Plan {
    pub(super) bank: Arc<FilterBank>,
    pub(super) basis: Basis,
    pub(super) pruning: Pruning,
}

impl Plan {
    /// Builds the packet or the wavelet basis. Seed 0 starts from the vertices in index order, and
    /// any other from a random order.
    pub fn build(graph: &Graph, method: Method, basis: Basis, seed: u64) -> Result<Self> {
        ensure!(
            basis != Basis::Adapted,
            Argument,
            "an adapted basis needs signals: build a plan, then adapt it"
        );
        let bank = FilterBank::compile(Tree::build(graph.adjacency(), method, seed)?)?;
        Ok(Self::fixed(bank, basis))
    }

    pub(super) fn fixed(bank: Arc<FilterBank>, basis: Basis) -> Self {
        let depth = bank.tree.depth();
        let pruning =
            if basis == Basis::Wavelet { Pruning::wavelet(depth) } else { Pruning::packet(depth) };
        Self { bank, basis, pruning }
    }

    /// The number of vertices, and of coefficients.
    pub fn size(&self) -> usize {
        self.bank.tree.size()
    }

    /// The method that built the hierarchy.
    pub fn method(&self) -> Method {
        self.bank.tree.method
    }

    /// Which channels this plan splits.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The number of matchings that it takes to shrink every component to one vertex.
    pub fn levels(&self) -> usize {
        self.bank.tree.depth()
    }

    /// The number of vertices after `level` matchings: n at 0, and one a component at `levels()`.
    pub fn level_size(&self, level: usize) -> Result<usize> {
        let levels = self.levels();
        ensure!(level <= levels, Argument, "level is {level}; it must be from 0 to {levels}");
        Ok(self.bank.tree.levels[level].size())
    }

    /// The aggregate of every vertex after the matching `level`, where 0 is the first.
    pub fn aggregates(&self, level: usize, aggregate: &mut [i64]) -> Result<()> {
        self.aggregates_into(level, aggregate.into())
    }

    pub(crate) fn aggregates_into(&self, level: usize, mut aggregate: Output<i64>) -> Result<()> {
        self.check_matching(level)?;
        self.check_size(aggregate.size())?;
        self.for_each_ancestor(level + 1, |vertex, ancestor| aggregate.set(vertex, ancestor as i64))
    }

    /// Calls `visit(vertex, ancestor)` with each vertex's ancestor at `level`.
    pub(crate) fn for_each_ancestor(
        &self,
        level: usize,
        visit: impl FnMut(usize, usize),
    ) -> Result<()> {
        self.bank.tree.for_each_ancestor(level, visit)
    }

    /// Where a level's coefficients are in the wavelet basis; at `levels()`, the components' roots.
    pub(crate) fn band(&self, level: usize) -> Range<usize> {
        self.bank.tree.band(level)
    }

    /// The memory held, including what is shared with other plans and the scratch space kept
    /// between calls.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.pruning.bits.bytes() + self.bank.bytes()
    }

    pub(crate) fn check_size(&self, len: usize) -> Result<()> {
        let n = self.size();
        ensure!(len == n, Argument, "the length is {len}, but the plan has {n} vertices");
        Ok(())
    }

    /// Views of arrays that must hold exactly one signal.
    pub(crate) fn one_signal<'a, T: Real>(&self, arrays: Arrays<'a, T>) -> Result<InOut<'a, T>> {
        arrays.lengths().into_iter().try_for_each(|len| self.check_size(len))?;
        InOut::new(arrays, self.size(), Batch::SINGLE)
    }

    pub(super) fn check_matching(&self, level: usize) -> Result<()> {
        let levels = self.levels();
        ensure!(
            level < levels,
            Argument,
            "level is {level}, but the plan has {levels} levels, counted from 0"
        );
        Ok(())
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("Plan");
        fields
            .field("size", &self.size())
            .field("method", &self.method())
            .field("basis", &self.basis);
        fields.finish_non_exhaustive()
    }
}
