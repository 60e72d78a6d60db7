//! What a mesh compiles to: the order of its vertices, and how each follows from earlier ones.
//!
//! Stages run coarse to fine. The segments of a stage read earlier stages but not each other, so
//! each has a thread's worth of work and its own part of the stream. A segment has a pass for each
//! level, and a pass has groups of vertices that do not read each other.

use super::fingerprint::Digest;
use super::recipe::fit::{IN_EMBEDDING, Mesh, NEAR_TAPS, NearWeights, Recipe, fit};
use super::recipe::kriging::Variogram;
use super::recipe::{self, schedule::Draft, schedule::Order};
use crate::base::error::{Result, ensure};
use crate::base::memory::{self, held};
use crate::base::parallel;
use crate::graph::Graph;
use crate::simd::lanes::Lanes;
use std::ops::Deref;

/// The earlier vertices that one vertex is predicted from, nearest first.
pub const TAPS: usize = 16;
const ENOUGH_TAPS: usize = 12;

const IN_SPACE: Variogram = Variogram { slope: 40.0, roughness: 0.06, nugget: 0.002 };
const ROUGH: Variogram = Variogram { slope: 5.0, roughness: 1.0, nugget: 0.4 };

/// The sets of weights that a group chooses between: kriging on the near taps, the same on all taps,
/// and a second opinion on the near taps.
pub const SHORT: usize = 0;
pub const LONG: usize = 1;
pub const SECOND: usize = 2;
pub const CHOICES: usize = 3;

/// Slots in a segment's table: its own vertices, a constant, then what it imports.
pub type Taps = [Lanes<u16>; NEAR_TAPS];
/// The weights of all taps but the first, which takes the remainder.
pub type LongWeights = [Lanes<i16>; TAPS - 1];

pub struct Predictor {
    /// Coarsest first.
    pub stages: Vec<Vec<CheckedSegment>>,
}

#[derive(Default)]
pub struct Segment {
    pub order: Order,
    /// These are kept apart so that a group brings only what it chooses into the cache.
    pub near_taps: Vec<Taps>,
    pub far_taps: Vec<Taps>,
    pub short: Vec<NearWeights>,
    pub long: Vec<LongWeights>,
    pub second: Vec<NearWeights>,
    /// Slots of earlier stages, counted through all of their segments.
    pub imports: Vec<u32>,
    /// A hash of the order, the stencils and the weights.
    pub digest: u32,
}

/// A segment whose taps are all below [`Segment::table_len`], and that can no longer change. The
/// gather relies on it.
pub struct CheckedSegment(Segment);

impl Deref for CheckedSegment {
    type Target = Segment;

    #[inline(always)]
    fn deref(&self) -> &Segment {
        &self.0
    }
}

impl Segment {
    fn complete(draft: Draft, mesh: &Mesh) -> Result<CheckedSegment> {
        let groups = draft.nodes.len();
        let mut segment = Self {
            near_taps: memory::with_capacity(groups)?,
            far_taps: memory::with_capacity(groups)?,
            short: memory::with_capacity(groups)?,
            long: memory::with_capacity(groups)?,
            second: memory::with_capacity(groups)?,
            ..Self::default()
        };
        let long = if mesh.space.is_some() { IN_SPACE } else { IN_EMBEDDING };
        let recipe = Recipe { enough_taps: ENOUGH_TAPS, long, rough: ROUGH };
        segment.imports = fit::<TAPS>(&draft, mesh, recipe, |taps, second, system| {
            let halves = taps.as_chunks().0;
            segment.near_taps.push(halves[0]);
            segment.far_taps.push(halves[1]);
            segment.short.push(system.weights());
            segment.long.push(system.weights());
            segment.second.push(second);
        })?;
        segment.order = draft.order;
        segment.digest = segment.compute_digest();
        segment.checked()
    }

    fn checked(self) -> Result<CheckedSegment> {
        let highest =
            |taps: &[Taps]| taps.as_flattened().as_flattened().iter().fold(0, |a, &b| b.max(a));
        let (tap, len) = (highest(&self.near_taps).max(highest(&self.far_taps)), self.table_len());
        ensure!(
            usize::from(tap) < len,
            Internal,
            "a stencil names slot {tap} of {len}; this is a bug in gfb"
        );
        Ok(CheckedSegment(self))
    }

    pub fn slots(&self) -> usize {
        self.order.slots()
    }

    pub fn table_len(&self) -> usize {
        self.slots() + 1 + self.imports.len()
    }

    /// The rows of one set of weights.
    #[inline(always)]
    pub fn weights(&self, group: usize, choice: usize) -> &[Lanes<i16>] {
        match choice {
            SHORT => &self.short[group],
            LONG => &self.long[group],
            _ => &self.second[group],
        }
    }

    fn bytes(&self) -> usize {
        self.order.bytes()
            + held(&self.near_taps)
            + held(&self.far_taps)
            + held(&self.short)
            + held(&self.long)
            + held(&self.second)
            + held(&self.imports)
    }

    fn compute_digest(&self) -> u32 {
        let mut digest = Digest::default();
        digest.add(&self.order.vertices, |vertex| vertex);
        for taps in [&self.near_taps, &self.far_taps] {
            digest.add(taps.as_flattened(), u32::from);
        }
        for weights in
            [self.short.as_flattened(), self.long.as_flattened(), self.second.as_flattened()]
        {
            digest.add(weights, |weight| weight as u32);
        }
        digest.finish()
    }
}

impl Predictor {
    pub fn build(graph: &Graph) -> Result<Self> {
        let (stages, ()) = recipe::build(graph, 1 << u16::BITS, Segment::complete, || Ok(()))?;
        Ok(Self { stages })
    }

    pub fn segments(&self) -> impl Iterator<Item = &CheckedSegment> {
        self.stages.iter().flatten()
    }

    /// Calls `work` once on each segment, with its item, the words of all earlier stages, and room for
    /// its own words if a later stage reads them.
    pub fn run<Item: Send>(
        &self,
        mut items: &mut [Item],
        work: impl Fn(&CheckedSegment, &mut Item, &[f64], &mut [f64]) -> Result<()> + Sync,
    ) -> Result<()> {
        let slots = |stage: &Vec<CheckedSegment>| {
            stage.iter().map(|segment| segment.slots()).sum::<usize>()
        };
        let mut words = memory::filled(self.stages.iter().rev().skip(1).map(slots).sum(), 0.0)?;
        let mut done = 0;
        for stage in &self.stages {
            let (earlier, mut later) = words.split_at_mut(done);
            let own_items = items.split_off_mut(..stage.len()).unwrap_or_default();
            let tasks = stage.iter().zip(own_items).map(|(segment, item)| {
                (segment, item, later.split_off_mut(..segment.slots()).unwrap_or_default())
            });
            parallel::for_each(parallel::threads(), tasks, |(segment, item, own)| {
                work(segment, item, earlier, own)
            })?;
            done += slots(stage);
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        held(&self.stages)
            + self.stages.iter().map(held).sum::<usize>()
            + self.segments().map(|segment| segment.bytes()).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::lanes::LANES;

    #[test]
    fn a_tap_outside_the_table_is_refused() {
        // One group, the constant and two imports make 19 slots.
        let check = |is_far: bool, tap: u16| {
            let mut taps = [Taps::default(); 2];
            taps[usize::from(is_far)][NEAR_TAPS - 1][LANES - 1] = tap;
            let [near_taps, far_taps] = taps.map(|taps| vec![taps]);
            let (order, imports) = (Order { widths: vec![1], ..Order::default() }, vec![0, 1]);
            Segment { order, near_taps, far_taps, imports, ..Segment::default() }.checked().is_ok()
        };
        assert!(check(false, 18) && check(true, 18) && !check(false, 19) && !check(true, 19));
    }
}
