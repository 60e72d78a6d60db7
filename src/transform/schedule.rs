//! The order in which the finest levels are worked through. It affects speed and nothing else.
//!
//! Rows that are close in the graph lie in a few separate runs of the layout, one for each height
//! of tree. A *block* is a patch of the graph with all of its runs, so its part of the signal is
//! read from memory once. Blocks do not depend on each other.

use super::layout::Layout;
use crate::error::Result;
use crate::memory;
use std::ops::Range;

/// Levels below this are done a segment at a time, in a buffer that stays in the first cache.
const HEIGHT: usize = 4;
/// The most vertices under a segment.
pub const SEGMENT_VERTICES: usize = 1 << 10;
/// The rows of the top level in a block.
const BLOCK_ROWS: usize = 1 << 10;

/// Consecutive rows of one level, with the perfect trees under them. Below the schedule's height
/// the rows are all stars or all roots.
#[derive(Clone, Copy)]
pub struct Segment {
    pub level: u32,
    pub first: u32,
    pub count: u32,
}

pub struct Schedule {
    pub height: usize,
    /// In each block, a star's segment comes before that of its aggregate.
    segments: Vec<Segment>,
    block_starts: Vec<u32>,
}

impl Schedule {
    pub fn new(layout: &Layout) -> Result<Self> {
        let height = HEIGHT.min(layout.depth());
        let mut schedule = Self { height, segments: Vec::new(), block_starts: Vec::new() };
        let mut next_star = [0; HEIGHT];
        let mut runs: Vec<Range<usize>> = Vec::new();
        for block in layout.depth_first(height)?.chunks_mut(BLOCK_ROWS) {
            let start = schedule.start_block()?;
            block.sort_unstable();
            runs.clear();
            for run in block.chunk_by(|a, b| a + 1 == *b) {
                let run = run[0] as usize..run[0] as usize + run.len();
                schedule.add(height, run.clone())?;
                memory::push(&mut runs, run)?;
            }
            for (level, rows) in layout.levels[..height].iter().enumerate().rev() {
                let stars = rows.stars[next_star[level]..].iter();
                let count = stars
                    .take_while(|star| runs.iter().any(|run| run.contains(&star.aggregate())))
                    .count();
                let first = rows.first_star() + next_star[level];
                next_star[level] += count;
                runs.iter_mut().for_each(|run| *run = 2 * run.start..2 * run.end);
                schedule.add(level, first..first + count)?;
                memory::push(&mut runs, first..first + count)?;
            }
            schedule.segments[start..].reverse();
        }
        schedule.add_small_components(layout, next_star)?;
        schedule.start_block()?;
        schedule.segments = memory::trimmed(schedule.segments)?;
        Ok(schedule)
    }

    /// One block for the components that retire below the height, with the stars that are left.
    fn add_small_components(&mut self, layout: &Layout, next_star: [usize; HEIGHT]) -> Result<()> {
        self.start_block()?;
        for (level, rows) in layout.levels[..self.height].iter().enumerate() {
            self.add(level, rows.first_star() + next_star[level]..rows.first_root())?;
            self.add(level, rows.first_root()..rows.count())?;
        }
        Ok(())
    }

    fn start_block(&mut self) -> Result<usize> {
        memory::push(&mut self.block_starts, self.segments.len() as u32)?;
        Ok(self.segments.len())
    }

    fn add(&mut self, level: usize, rows: Range<usize>) -> Result<()> {
        let most = SEGMENT_VERTICES >> level;
        for first in rows.clone().step_by(most) {
            let count = most.min(rows.end - first) as u32;
            memory::push(
                &mut self.segments,
                Segment { level: level as u32, first: first as u32, count },
            )?;
        }
        Ok(())
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = &[Segment]> + Send {
        self.block_starts.windows(2).map(|ends| &self.segments[ends[0] as usize..ends[1] as usize])
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.segments) + memory::held(&self.block_starts)
    }
}
