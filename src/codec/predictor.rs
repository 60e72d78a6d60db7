//! What a mesh compiles to: the order of its vertices, and how each follows from earlier ones.
//!
//! Stages run coarse to fine. The segments of a stage read earlier stages but not each other, so
//! each has a thread's worth of work and its own part of the stream. A segment has a pass for each
//! level, and a pass has groups of vertices that do not read each other.

use super::lanes::{LANES, Lanes};
use crate::error::Result;
use crate::memory::{self, held};
use crate::parallel;

/// The earlier vertices that one vertex is predicted from, nearest first.
pub const TAPS: usize = 16;
/// The sets of weights that a group chooses between.
pub const CHOICES: usize = 2;
/// A vertex's weights are integers that sum to this.
pub const WEIGHT_ONE: i16 = 1 << 13;

/// Slots in a segment's table: its own vertices, a constant, then what it imports.
pub type Taps = [Lanes<u16>; TAPS];
/// The weights of all taps but the first, which takes the remainder.
pub type Weights = [Lanes<i16>; TAPS - 1];

pub struct Predictor {
    /// Coarsest first.
    pub stages: Vec<Vec<Segment>>,
}

/// One level's share of a segment.
#[derive(Clone, Copy)]
pub struct Pass {
    pub level: usize,
    pub first_group: usize,
    pub end_group: usize,
}

/// Lane `l` of group `g` has slot `g * LANES + l`. Every tap is below [`Segment::table_len`].
#[derive(Default)]
pub struct Segment {
    pub passes: Vec<Pass>,
    /// How many lanes of each group are in use.
    pub widths: Vec<u8>,
    /// Each vertex of the mesh is in use in one lane of one segment. Spare lanes repeat the first.
    pub vertices: Vec<Lanes<u32>>,
    pub taps: Vec<Taps>,
    pub weights: [Vec<Weights>; CHOICES],
    /// Slots of earlier stages, counted through all of their segments.
    pub imports: Vec<u32>,
    /// A hash of the order, the stencils and the weights.
    pub digest: u32,
}

impl Segment {
    pub fn slots(&self) -> usize {
        self.widths.len() * LANES
    }

    pub fn table_len(&self) -> usize {
        self.slots() + 1 + self.imports.len()
    }

    fn bytes(&self) -> usize {
        held(&self.passes)
            + held(&self.widths)
            + held(&self.vertices)
            + held(&self.taps)
            + self.weights.iter().map(held).sum::<usize>()
            + held(&self.imports)
    }

    #[inline(always)]
    pub fn compute_digest(&self) -> u32 {
        let mut sums = [0u32; LANES];
        let mut mix = |row: Lanes<u32>| {
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum = sum.rotate_left(7).wrapping_add(value);
            }
        };
        self.vertices.iter().for_each(|&row| mix(row));
        self.taps.as_flattened().iter().for_each(|row| mix(row.map(u32::from)));
        for weights in &self.weights {
            weights.as_flattened().iter().for_each(|row| mix(row.map(|weight| weight as u32)));
        }
        crc32fast::hash(sums.map(u32::to_le_bytes).as_flattened())
    }
}

impl Predictor {
    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        self.stages.iter().flatten()
    }

    /// Calls `work` once on each segment, with its item, the words of all earlier stages, and room for
    /// its own words if a later stage reads them.
    pub fn run<Item: Send>(
        &self,
        mut items: &mut [Item],
        work: impl Fn(&Segment, &mut Item, &[f64], &mut [f64]) -> Result<()> + Sync,
    ) -> Result<()> {
        let slots = |stage: &Vec<Segment>| stage.iter().map(Segment::slots).sum::<usize>();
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
            + self.segments().map(Segment::bytes).sum::<usize>()
    }
}
