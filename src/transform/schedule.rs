//! The order in which the finest levels are worked through. It affects speed and nothing else.
//!
//! Rows that are close in the graph lie in a few separate runs of the layout, one for each height
//! of tree. A *block* is a patch of the graph with all of its runs, so its part of the signal is
//! read from memory once. Blocks do not depend on each other.

use super::layout::Layout;
use super::stage::Stage;
use crate::base::error::Result;
use crate::base::memory;
use std::ops::Range;

/// Levels below this are done a segment at a time, in a buffer on the stack.
const HEIGHT: usize = 4;
/// The most vertices under a segment.
pub const SEGMENT_VERTICES: usize = 1 << 12;
/// The rows of the top level in a block.
const BLOCK_ROWS: usize = 1 << 11;
/// The doubles in a cache line.
const LINE: u32 = 8;
/// A larger block would push its own footprint out of the second cache.
const FOOTPRINT_VERTICES: usize = 1 << 17;

/// Consecutive rows of one level, with the perfect trees under them. Below the schedule's height
/// the rows are all stars or all roots.
#[derive(Clone, Copy)]
pub struct Segment {
    pub level: u32,
    pub first: u32,
    pub count: u32,
    /// The range of its twists at each finer level. Looking it up would miss the cache.
    pub twists: [[u32; 2]; HEIGHT],
}

impl Segment {
    /// The rows under it at its own level or a finer one.
    #[inline(always)]
    pub fn rows_at(&self, level: usize) -> Range<usize> {
        let shift = self.level as usize - level;
        (self.first as usize) << shift..((self.first + self.count) as usize) << shift
    }
}

pub struct Schedule {
    pub height: usize,
    /// By level in each block, so that a star's segment comes before that of its aggregate.
    segments: Vec<Segment>,
    /// The runs of vertices that each block touches, give or take the rest of a cache line.
    footprints: Vec<[u32; 2]>,
    /// Where each block starts in those two, and where the last ends.
    starts: Vec<[u32; 2]>,
}

/// One block's part of a [`Schedule`]. A block too scattered to prefetch has no footprint.
pub struct Block<'a> {
    pub segments: &'a [Segment],
    pub footprint: &'a [[u32; 2]],
}

impl Schedule {
    pub fn new(layout: &Layout, stages: &[Stage]) -> Result<Self> {
        let height = HEIGHT.min(layout.depth());
        let mut schedule =
            Self { height, segments: Vec::new(), footprints: Vec::new(), starts: Vec::new() };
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
            schedule.segments[start..]
                .sort_unstable_by_key(|segment| (segment.level, segment.first));
        }
        schedule.add_small_components(layout, next_star)?;
        schedule.start_block()?;
        for segment in &mut schedule.segments {
            for (level, stage) in stages[..segment.level as usize].iter().enumerate() {
                segment.twists[level] = stage.twist_range(segment.rows_at(level + 1));
            }
        }
        schedule.segments = memory::trimmed(schedule.segments)?;
        schedule.add_footprints(layout)?;
        Ok(schedule)
    }

    fn add_footprints(&mut self, layout: &Layout) -> Result<()> {
        let mut last_block = memory::filled(layout.size().div_ceil(LINE as usize), 0)?;
        let mut lines = Vec::new();
        for block in 1..self.starts.len() {
            let segments =
                &self.segments[self.starts[block - 1][0] as usize..self.starts[block][0] as usize];
            let count: usize = segments.iter().map(|segment| segment.rows_at(0).len()).sum();
            if count <= FOOTPRINT_VERTICES {
                lines.clear();
                memory::reserve(&mut lines, count + 1)?;
                lines.resize(count + 1, 0);
                let mut found = 0;
                for segment in segments {
                    for line in
                        layout.vertices[segment.rows_at(0)].iter().map(|vertex| vertex / LINE)
                    {
                        lines[found] = line;
                        found += usize::from(
                            std::mem::replace(&mut last_block[line as usize], block as u32)
                                != block as u32,
                        );
                    }
                }
                lines.truncate(if found <= count / 2 { found } else { 0 });
                lines.sort_unstable();
                for run in lines.chunk_by(|a, b| a + 1 == *b) {
                    memory::push(
                        &mut self.footprints,
                        [run[0] * LINE, (run[0] + run.len() as u32) * LINE],
                    )?;
                }
            }
            self.starts[block][1] = self.footprints.len() as u32;
        }
        self.footprints = memory::trimmed(std::mem::take(&mut self.footprints))?;
        Ok(())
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
        memory::push(&mut self.starts, [self.segments.len() as u32, 0])?;
        Ok(self.segments.len())
    }

    fn add(&mut self, level: usize, rows: Range<usize>) -> Result<()> {
        let most = SEGMENT_VERTICES >> level;
        for first in rows.clone().step_by(most) {
            let count = most.min(rows.end - first) as u32;
            memory::push(
                &mut self.segments,
                Segment {
                    level: level as u32,
                    first: first as u32,
                    count,
                    twists: Default::default(),
                },
            )?;
        }
        Ok(())
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'_>> + Send {
        self.starts.windows(2).map(|ends| {
            let part = |list: usize| ends[0][list] as usize..ends[1][list] as usize;
            Block { segments: &self.segments[part(0)], footprint: &self.footprints[part(1)] }
        })
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.segments) + memory::held(&self.footprints) + memory::held(&self.starts)
    }
}
