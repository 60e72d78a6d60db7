//! Cuts the levels into stages, segments, passes and groups, and gives each vertex its slot.

use super::levels::Level;
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::{LANES, Lanes, each};
use std::ops::Range;

/// The sixteenths of its table that a segment's nodes may fill. The coarsest stage is one segment and
/// leaves room for padding, and those of later stages also for imports.
const WHOLE_SIXTEENTHS: usize = 15;
const PART_SIXTEENTHS: usize = 12;
/// A stage leaves this fraction of its nodes to coarser ones, where there is less to run at once.
const STAGE_RATIO: usize = 16;
/// Consecutive nodes are spread over this many groups in turn, so that close ones can read each other.
const WAYS: usize = 8;
/// The same, at least, for the few nodes at the end of a pass.
const FEWEST_WAYS: usize = 4;

/// One level's share of a segment.
#[derive(Clone, Copy)]
pub struct Pass {
    pub level: usize,
    pub first_group: usize,
    pub end_group: usize,
}

/// The order of a segment's vertices. Lane `l` of group `g` has slot `g * LANES + l`.
#[derive(Default)]
pub struct Order {
    pub passes: Vec<Pass>,
    /// How many lanes of each group are in use.
    pub widths: Vec<u8>,
    /// Each vertex of the mesh is in use in one lane of one segment. Spare lanes repeat the first.
    pub vertices: Vec<Lanes<u32>>,
}

impl Order {
    pub fn slots(&self) -> usize {
        self.widths.len() * LANES
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.passes) + memory::held(&self.widths) + memory::held(&self.vertices)
    }
}

/// A segment whose stencils are still to be found.
pub struct Draft {
    pub order: Order,
    /// The most slots in its table.
    pub most_slots: usize,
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

pub fn build(levels: &[Level], most_slots: usize) -> Result<Schedule> {
    let mut slots = memory::with_capacity(levels.len())?;
    for level in levels {
        slots.push(memory::filled(level.size(), 0)?);
    }
    let [largest_whole, largest_part] =
        [WHOLE_SIXTEENTHS, PART_SIXTEENTHS].map(|sixteenths| most_slots / 16 * sixteenths);
    let spans = stage_spans(levels, largest_whole)?;
    let mut stages = memory::with_capacity(spans.len())?;
    let mut start = 0;
    for span in spans.into_iter().rev() {
        let size = levels[span.start].size();
        // An even number of parts keeps two threads equally busy.
        let parts = if size <= largest_whole { 1 } else { size.div_ceil(2 * largest_part) * 2 };
        let cut = |part: usize| (size as u64 * part as u64 / parts as u64) as usize;
        let mut drafts = memory::with_capacity(parts)?;
        let stage_start = start;
        for part in 0..parts {
            let mut draft = Draft {
                order: Order::default(),
                most_slots,
                nodes: Vec::new(),
                stage_start,
                start,
            };
            draft.add_levels(levels, span.clone(), cut(part)..cut(part + 1), &mut slots)?;
            start += draft.order.slots() as u32;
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
fn stage_spans(levels: &[Level], largest_whole: usize) -> Result<Vec<Range<usize>>> {
    let mut spans = Vec::new();
    let mut first = 0;
    while first < levels.len() {
        let size = levels[first].size();
        let remainder = if size <= largest_whole { 0 } else { size / STAGE_RATIO };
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
        self.order.widths = memory::with_capacity(groups)?;
        self.order.vertices = memory::with_capacity(groups)?;
        self.order.passes = memory::with_capacity(span.len())?;
        for (level, own) in span.zip(&sent).rev() {
            let first_group = self.nodes.len();
            for run in own.chunks(WAYS * LANES) {
                self.interleave(run, &levels[level], &mut slots[level]);
            }
            self.order.passes.push(Pass { level, first_group, end_group: self.nodes.len() });
        }
        Ok(())
    }

    fn interleave(&mut self, run: &[u32], level: &Level, slots: &mut [u32]) {
        let ways = ways(run);
        for way in 0..ways {
            let width = (run.len() - way).div_ceil(ways);
            let nodes = each(|lane| *run.get(way + lane * ways).unwrap_or(&run[way]));
            let first_slot = self.start + self.order.slots() as u32;
            for (&node, slot) in nodes[..width].iter().zip(first_slot..) {
                slots[node as usize] = slot;
            }
            self.nodes.push(nodes);
            self.order.widths.push(width as u8);
            self.order.vertices.push(nodes.map(|node| level.vertices[node as usize]));
        }
    }
}

/// How many groups a run of nodes is spread over.
fn ways(run: &[u32]) -> usize {
    run.len().div_ceil(LANES).max(FEWEST_WAYS).min(run.len())
}
