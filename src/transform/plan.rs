//! The plan: building one, and what it says of itself.

use super::bank::FilterBank;
use super::pruning::Pruning;
use super::smooth::SmoothBank;
use crate::base::error::{Result, ensure, fail};
use crate::base::memory;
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
    /// None: each aggregate keeps several smooth functions, and the rest are its wavelets. It needs
    /// [`Method::Default`], and uses the graph's coordinates if it has them.
    Smooth,
}

/// An orthonormal basis of the signals on one graph. It does not keep the graph, and any number of
/// threads may use it at once.
pub struct Plan {
    pub(super) basis: Basis,
    pub(super) filters: Filters,
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail to allocate")]
pub(super) enum Filters {
    /// The paper's tree of channels, and which of them are split.
    Channels(Arc<FilterBank>, Pruning),
    Smooth(Arc<SmoothBank>),
}

impl Plan {
    /// Builds the packet, the wavelet or the smooth basis. Seed 0 starts from the vertices in index
    /// order, and any other from a random order.
    pub fn build(graph: &Graph, method: Method, basis: Basis, seed: u64) -> Result<Self> {
        ensure!(
            basis != Basis::Adapted,
            Argument,
            "an adapted basis needs signals: build a plan, then adapt it"
        );
        if method == Method::Classic {
            ensure!(
                basis != Basis::Smooth,
                Argument,
                "the classic method has no smooth basis; use the default method"
            );
            ensure!(
                graph.volumes().is_none(),
                Argument,
                "the graph has volumes, which the classic method cannot weigh; use the default method"
            );
        }
        let volumes = graph.volumes().filter(|volumes| volumes.iter().any(|&volume| volume != 1.0));
        let volumes = memory::copied(volumes.unwrap_or_default())?;
        let tree = Tree::build(graph.adjacency(), method, seed)?;
        if basis == Basis::Smooth {
            return Ok(Self {
                basis,
                filters: Filters::Smooth(SmoothBank::build(graph, tree, volumes, seed)?),
            });
        }
        Ok(Self::fixed(FilterBank::compile(tree, volumes)?, basis))
    }

    pub(super) fn fixed(bank: Arc<FilterBank>, basis: Basis) -> Self {
        let depth = bank.tree.depth();
        let pruning =
            if basis == Basis::Wavelet { Pruning::wavelet(depth) } else { Pruning::packet(depth) };
        Self { basis, filters: Filters::Channels(bank, pruning) }
    }

    pub(super) fn tree(&self) -> &Tree {
        match &self.filters {
            Filters::Channels(bank, _) => &bank.tree,
            Filters::Smooth(bank) => &bank.tree,
        }
    }

    /// The bank and the pruning, for a call that a smooth plan lacks.
    pub(super) fn channels(&self, lacking: &str) -> Result<(&Arc<FilterBank>, &Pruning)> {
        match &self.filters {
            Filters::Channels(bank, pruning) => Ok((bank, pruning)),
            Filters::Smooth(_) => {
                fail!(Argument, "a smooth plan has no {lacking}; use a packet or a wavelet plan")
            }
        }
    }

    /// The number of vertices, and of coefficients.
    pub fn size(&self) -> usize {
        self.tree().size()
    }

    /// The method that built the hierarchy.
    pub fn method(&self) -> Method {
        self.tree().method
    }

    /// Which channels this plan splits.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The number of matchings that it takes to shrink every component to one vertex.
    pub fn levels(&self) -> usize {
        self.tree().depth()
    }

    /// The number of vertices after `level` matchings: n at 0, and one a component at `levels()`.
    pub fn level_size(&self, level: usize) -> Result<usize> {
        let levels = self.levels();
        ensure!(level <= levels, Argument, "level is {level}; it must be from 0 to {levels}");
        Ok(self.tree().levels[level].size())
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
        self.tree().for_each_ancestor(level, visit)
    }

    /// Where a level's coefficients are in the wavelet basis; at `levels()`, the components' roots.
    pub(crate) fn band(&self, level: usize) -> Range<usize> {
        match &self.filters {
            Filters::Channels(bank, _) => bank.tree.band(level),
            Filters::Smooth(bank) => bank.band(level),
        }
    }

    /// The volumes that the plan was built with, or ones.
    pub fn volumes(&self, volumes: &mut [f64]) -> Result<()> {
        self.volumes_into(volumes.into())
    }

    pub(crate) fn volumes_into(&self, mut volumes: Output<f64>) -> Result<()> {
        self.check_size(volumes.size())?;
        volumes.fill(self.stored_volumes().iter().copied().chain(std::iter::repeat(1.0)));
        Ok(())
    }

    /// Empty if all are 1.
    pub(crate) fn stored_volumes(&self) -> &[f64] {
        match &self.filters {
            Filters::Channels(bank, _) => &bank.volumes,
            Filters::Smooth(bank) => &bank.volumes,
        }
    }

    /// The memory held, including what is shared with other plans and the scratch space kept
    /// between calls.
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + match &self.filters {
                Filters::Channels(bank, pruning) => pruning.bits.bytes() + bank.bytes(),
                Filters::Smooth(bank) => bank.bytes(),
            }
    }

    pub(crate) fn check_size(&self, len: usize) -> Result<()> {
        let n = self.size();
        ensure!(len == n, Argument, "the length is {len}, but the plan has {n} vertices");
        Ok(())
    }

    /// Checks that `len` values are `count` signals, and at least one.
    pub(crate) fn check_signals(&self, len: usize, count: usize) -> Result<()> {
        let n = self.size();
        ensure!(count > 0, Argument, "count is 0; this call needs at least 1 signal");
        ensure!(
            Some(len) == n.checked_mul(count),
            Argument,
            "there are {len} values, not {count} signals of {n}"
        );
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
