//! Plans: one orthonormal basis of a graph's signals, and all that is done with it.

mod algorithm2;
mod algorithm3;
mod arrays;
mod eigenvectors;
mod element;
mod kernels;
mod layout;
mod operator;
mod pruning;
mod saved;
mod schedule;
mod stage;

pub(crate) use algorithm2::{InBasis, all_finite, not_finite};
pub use arrays::{Arrays, Batch};
pub(crate) use element::Element;

use crate::Real;
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::graph::Graph;
use crate::hierarchy::Method;
use kernels::Workspaces;
use layout::Layout;
use pruning::Pruning;
use schedule::Schedule;
use stage::Stage;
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
    program: Arc<Program>,
    basis: Basis,
    pruning: Pruning,
}

/// A hierarchy compiled for the kernels, shared by all plans on it.
struct Program {
    layout: Layout,
    stages: Vec<Stage>,
    schedule: Schedule,
    workspaces: Workspaces,
}

impl Program {
    fn compile(layout: Layout) -> Result<Arc<Self>> {
        let mut stages = stage::compile(&layout)?;
        let schedule = Schedule::new(&layout, &stages)?;
        for (stage, level) in stages.iter_mut().zip(0..) {
            // From here on twists are looked up by chunks of a band, whose rows are below 2^level wide.
            stage.thin_index(kernels::CHUNK_STEPS.saturating_sub(level))?;
        }
        Arc::try_new(Self { layout, stages, schedule, workspaces: Workspaces::default() })
            .map_err(|_| memory::exhausted::<Self>(1))
    }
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
        let program = Program::compile(Layout::build(graph.adjacency(), method, seed)?)?;
        Ok(Self::fixed(program, basis))
    }

    fn fixed(program: Arc<Program>, basis: Basis) -> Self {
        let depth = program.layout.depth();
        let pruning =
            if basis == Basis::Wavelet { Pruning::wavelet(depth) } else { Pruning::packet(depth) };
        Self { program, basis, pruning }
    }

    /// The number of vertices, and of coefficients.
    pub fn size(&self) -> usize {
        self.program.layout.size()
    }

    /// The method that built the hierarchy.
    pub fn method(&self) -> Method {
        self.program.layout.method
    }

    /// Which channels this plan splits.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The number of matchings that it takes to shrink every component to one vertex.
    pub fn levels(&self) -> usize {
        self.program.layout.depth()
    }

    /// The number of vertices after `level` matchings: n at 0, and one a component at `levels()`.
    pub fn level_size(&self, level: usize) -> Result<usize> {
        let levels = self.levels();
        ensure!(level <= levels, Argument, "level is {level}; it must be from 0 to {levels}");
        Ok(self.program.layout.levels[level].size())
    }

    /// The aggregate of every vertex after the matching `level`, where 0 is the first.
    pub fn aggregates(&self, level: usize, aggregate: &mut [i64]) -> Result<()> {
        self.check_matching(level)?;
        self.check_size(aggregate.len())?;
        self.for_each_ancestor(level + 1, |vertex, ancestor| aggregate[vertex] = ancestor as i64)
    }

    /// Calls `visit(vertex, ancestor)` with each vertex's ancestor at `level`.
    pub(crate) fn for_each_ancestor(
        &self,
        level: usize,
        visit: impl FnMut(usize, usize),
    ) -> Result<()> {
        self.program.layout.for_each_ancestor(level, visit)
    }

    /// Where a level's coefficients are in the wavelet basis; at `levels()`, the components' roots.
    pub(crate) fn band(&self, level: usize) -> Range<usize> {
        self.program.layout.band(level)
    }

    /// The memory held, including what is shared with other plans and the scratch space kept
    /// between calls.
    pub fn bytes(&self) -> usize {
        let Program { layout, stages, schedule, workspaces } = &*self.program;
        let stages = memory::held(stages) + stages.iter().map(Stage::bytes).sum::<usize>();
        let own = size_of::<Self>() + self.pruning.bits.bytes();
        own + size_of::<Program>() + layout.bytes() + stages + schedule.bytes() + workspaces.bytes()
    }

    pub(crate) fn check_size(&self, len: usize) -> Result<()> {
        let n = self.size();
        ensure!(len == n, Argument, "the length is {len}, but the plan has {n} vertices");
        Ok(())
    }

    pub(crate) fn check_arrays<T>(&self, arrays: &Arrays<T>) -> Result<()> {
        arrays.lengths().into_iter().try_for_each(|len| self.check_size(len))
    }

    fn check_matching(&self, level: usize) -> Result<()> {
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
