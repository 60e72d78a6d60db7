//! Cuts the levels into stages, segments, passes and groups, and gives each vertex its slot.

use super::levels::Level;
use crate::base::error::Result;
use crate::base::memory;
use crate::codec::v1::predictor::{Pass, Segment};
use crate::simd::lanes::{LANES, Lanes, each};
use std::ops::Range;

/// The most nodes in the coarsest stage, which is one segment. With its padding it fits the 16 bits
/// of a tap.
const LARGEST_WHOLE: usize = 60 << 10;
/// The most nodes in a segment of a later stage, which also needs slots for imports.
const LARGEST_PART: usize = 48 << 10;
/// A stage leaves this fraction of its nodes to coarser ones, where there is less to run at once.
const STAGE_RATIO: usize = 16;
/// Consecutive nodes are spread over this many groups in turn, so that close ones can read each other.
const WAYS: usize = 8;
/// The same, at least, for the few nodes at the end of a pass.
const FEWEST_WAYS: usize = 4;

/// A segment whose stencils are still to be found.
pub struct Draft {
    pub segment: Segment,
    /// The node in each lane, at the level of its pass.
    pub nodes: Vec<Lanes<u32>>,
    /// The slots of all earlier stages, and of all earlier segments.
    pub stage_start: u32,
    pub start: u32,
}

pub struct Schedule {
    /// Coarsest first.
    pub stages: Vec<Vec<Draft>>,
    /// For each level, the slot of each node's representative, counted through all segments.
    pub slots: Vec<Vec<u32>>,
}

pub fn build(levels: &[Level]) -> Result<Schedule> {
    let mut slots = memory::with_capacity(levels.len())?;
    for level in levels {
        slots.push(memory::filled(level.size(), 0)?);
    }
    let spans = stage_spans(levels)?;
    let mut stages = memory::with_capacity(spans.len())?;
    let mut start = 0;
    for span in spans.into_iter().rev() {
        let size = levels[span.start].size();
        // An even number of parts keeps two threads equally busy.
        let parts = if size <= LARGEST_WHOLE { 1 } else { size.div_ceil(2 * LARGEST_PART) * 2 };
        let cut = |part: usize| (size as u64 * part as u64 / parts as u64) as usize;
        let mut drafts = memory::with_capacity(parts)?;
        let stage_start = start;
        for part in 0..parts {
            let mut draft =
                Draft { segment: Segment::default(), nodes: Vec::new(), stage_start, start };
            draft.add_levels(levels, span.clone(), cut(part)..cut(part + 1), &mut slots)?;
            start += draft.segment.slots() as u32;
            drafts.push(draft);
        }
        stages.push(drafts);
    }
    for coarse in (1..levels.len()).rev() {
        let (below, above) = slots.split_at_mut(coarse);
        for (&node, &slot) in levels[coarse - 1].kept.iter().zip(&above[0]) {
            below[coarse - 1][node as usize] = slot;
        }
    }
    Ok(Schedule { stages, slots })
}

/// The levels of each stage, finest first.
fn stage_spans(levels: &[Level]) -> Result<Vec<Range<usize>>> {
    let mut spans = Vec::new();
    let mut first = 0;
    while first < levels.len() {
        let size = levels[first].size();
        let remainder = if size <= LARGEST_WHOLE { 0 } else { size / STAGE_RATIO };
        let end = levels.partition_point(|level| level.size() > remainder).max(first + 1);
        memory::push(&mut spans, first..end)?;
        first = end;
    }
    Ok(spans)
}

impl Draft {
    /// Takes the vertices that the levels `span` send from among `nodes` of the finest of them.
    fn add_levels(
        &mut self,
        levels: &[Level],
        span: Range<usize>,
        mut nodes: Range<usize>,
        slots: &mut [Vec<u32>],
    ) -> Result<()> {
        let mut sent = memory::with_capacity(span.len())?;
        for level in &levels[span.clone()] {
            let above = |node| level.kept.partition_point(|&kept| (kept as usize) < node);
            let parents = above(nodes.start)..above(nodes.end);
            let mut own = memory::with_capacity(nodes.len() - parents.len())?;
            let mut next = nodes.start as u32;
            for &kept in &level.kept[parents.clone()] {
                own.extend(next..kept);
                next = kept + 1;
            }
            own.extend(next..nodes.end as u32);
            sent.push(own);
            nodes = parents;
        }

        let groups = sent.iter().flat_map(|own| own.chunks(WAYS * LANES)).map(ways).sum();
        self.nodes = memory::with_capacity(groups)?;
        self.segment.widths = memory::with_capacity(groups)?;
        self.segment.vertices = memory::with_capacity(groups)?;
        self.segment.passes = memory::with_capacity(span.len())?;
        for (level, own) in span.zip(&sent).rev() {
            let first_group = self.nodes.len();
            for run in own.chunks(WAYS * LANES) {
                self.interleave(run, &levels[level], &mut slots[level]);
            }
            self.segment.passes.push(Pass { level, first_group, end_group: self.nodes.len() });
        }
        Ok(())
    }

    fn interleave(&mut self, run: &[u32], level: &Level, slots: &mut [u32]) {
        let ways = ways(run);
        for way in 0..ways {
            let width = (run.len() - way).div_ceil(ways);
            let nodes = each(|lane| *run.get(way + lane * ways).unwrap_or(&run[way]));
            let first_slot = self.start + self.segment.slots() as u32;
            for (&node, slot) in nodes[..width].iter().zip(first_slot..) {
                slots[node as usize] = slot;
            }
            self.nodes.push(nodes);
            self.segment.widths.push(width as u8);
            self.segment.vertices.push(nodes.map(|node| level.vertices[node as usize]));
        }
    }
}

/// How many groups a run of nodes is spread over.
fn ways(run: &[u32]) -> usize {
    run.len().div_ceil(LANES).max(FEWEST_WAYS).min(run.len())
}
