//! What a mesh compiles to: the order of its vertices, and how each follows from earlier ones.
//!
//! Stages run coarse to fine. The segments of a stage read earlier stages but not each other, so
//! each has a thread's worth of work and its own part of the stream. A segment has a pass for each
//! level, and a pass has groups of vertices that do not read each other.

use crate::base::error::{Result, ensure};
use crate::base::memory::{self, held};
use crate::base::parallel;
use crate::simd::lanes::{LANES, Lanes, each};
use std::ops::Deref;

/// The earlier vertices that one vertex is predicted from, nearest first.
pub const TAPS: usize = 16;
/// The taps that the short sets of weights use. They take half the time to apply.
pub const NEAR_TAPS: usize = TAPS / 2;

/// The sets of weights that a group chooses between: kriging on the near taps, the same on all taps,
/// and a second opinion on the near taps.
pub const SHORT: usize = 0;
pub const LONG: usize = 1;
pub const SECOND: usize = 2;
pub const CHOICES: usize = 3;
/// A vertex's weights are integers that sum to this.
pub const WEIGHT_ONE: i16 = 1 << 13;

/// Slots in a segment's table: its own vertices, a constant, then what it imports.
pub type Taps = [Lanes<u16>; NEAR_TAPS];
/// The weights of all taps but the first, which takes the remainder.
pub type ShortWeights = [Lanes<i16>; NEAR_TAPS - 1];
pub type LongWeights = [Lanes<i16>; TAPS - 1];

pub struct Predictor {
    /// Coarsest first.
    pub stages: Vec<Vec<CheckedSegment>>,
}

/// One level's share of a segment.
#[derive(Clone, Copy)]
pub struct Pass {
    pub level: usize,
    pub first_group: usize,
    pub end_group: usize,
}

/// Lane `l` of group `g` has slot `g * LANES + l`.
#[derive(Default)]
pub struct Segment {
    pub passes: Vec<Pass>,
    /// How many lanes of each group are in use.
    pub widths: Vec<u8>,
    /// Each vertex of the mesh is in use in one lane of one segment. Spare lanes repeat the first.
    pub vertices: Vec<Lanes<u32>>,
    /// These are kept apart so that a group brings only what it chooses into the cache.
    pub near_taps: Vec<Taps>,
    pub far_taps: Vec<Taps>,
    /// Version 2 has no short weights.
    pub short: Vec<ShortWeights>,
    pub long: Vec<LongWeights>,
    pub second: Vec<ShortWeights>,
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
    pub fn checked(self) -> Result<CheckedSegment> {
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
        self.widths.len() * LANES
    }

    pub fn table_len(&self) -> usize {
        self.slots() + 1 + self.imports.len()
    }

    /// The rows of one set of weights.
    pub fn weights(&self, group: usize, choice: usize) -> &[Lanes<i16>] {
        match choice {
            SHORT => &self.short[group],
            LONG => &self.long[group],
            _ => &self.second[group],
        }
    }

    fn bytes(&self) -> usize {
        held(&self.passes)
            + held(&self.widths)
            + held(&self.vertices)
            + held(&self.near_taps)
            + held(&self.far_taps)
            + held(&self.short)
            + held(&self.long)
            + held(&self.second)
            + held(&self.imports)
    }

    pub fn compute_digest(&self) -> u32 {
        let mut sums = [0u32; LANES];
        let mut mix = |row: Lanes<u32>| {
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum = sum.rotate_left(7).wrapping_add(value);
            }
        };
        self.vertices.iter().for_each(|&row| mix(row));
        for taps in [&self.near_taps, &self.far_taps] {
            taps.as_flattened().iter().for_each(|row| mix(each(|lane| row[lane].into())));
        }
        for weights in
            [self.short.as_flattened(), self.long.as_flattened(), self.second.as_flattened()]
        {
            weights.iter().for_each(|row| mix(each(|lane| row[lane] as u32)));
        }
        crc32fast::hash(sums.map(u32::to_le_bytes).as_flattened())
    }
}

impl Predictor {
    pub fn checked(unchecked: Vec<Vec<Segment>>) -> Result<Self> {
        let mut stages = memory::with_capacity(unchecked.len())?;
        for stage in unchecked {
            let mut segments = memory::with_capacity(stage.len())?;
            for segment in stage {
                segments.push(segment.checked()?);
            }
            stages.push(segments);
        }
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

    #[test]
    fn a_tap_outside_the_table_is_refused() {
        // One group, the constant and two imports make 19 slots.
        let check = |is_far: bool, tap: u16| {
            let mut taps = [Taps::default(); 2];
            taps[usize::from(is_far)][NEAR_TAPS - 1][LANES - 1] = tap;
            let [near_taps, far_taps] = taps.map(|taps| vec![taps]);
            let (widths, imports) = (vec![1], vec![0, 1]);
            Segment { widths, near_taps, far_taps, imports, ..Segment::default() }.checked().is_ok()
        };
        assert!(check(false, 18) && check(true, 18) && !check(false, 19) && !check(true, 19));
    }
}
