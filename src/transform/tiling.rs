//! The order in which the finest levels are worked through. It affects speed and nothing else.
//!
//! Rows that are close in the graph lie in a few separate runs of rows, one for each height
//! of tree. A *tile* is a patch of the graph with all of its runs, so its part of the signal is
//! read from memory once. Tiles do not depend on each other.

use super::level::LevelMap;
use crate::base::error::Result;
use crate::base::memory;
use crate::hierarchy::Tree;
use crate::simd::CACHE_LINE;
use std::ops::Range;

/// The most interleaved signals that go through the kernels together: a cache line of doubles.
pub const MOST_FIELDS: usize = 8;
/// A chunk of a band goes through all the levels that fit in it while it is in the first cache.
pub const CHUNK_BYTES: usize = 16 << 10;
/// The shortest chunk has 2^this coefficients.
pub const FEWEST_CHUNK_STEPS: usize = chunk_steps::<f64>(MOST_FIELDS);

/// A chunk has 2^this coefficients, for rows of so many fields.
pub const fn chunk_steps<T>(fields: usize) -> usize {
    ((CHUNK_BYTES / size_of::<T>()).ilog2() - fields.ilog2()) as usize
}

/// Levels below this are done a strip at a time, in a buffer on the stack.
const HEIGHT: usize = 4;
/// The most vertices under a strip.
pub const STRIP_VERTICES: usize = 1 << 10;
/// One signal has room in its buffer for this many strips, and fewer calls save it time.
pub const MOST_JOINED: usize = 4;
/// The rows of the top level in a tile.
const TILE_ROWS: usize = 1 << 11;
/// The doubles in a cache line.
const LINE: u32 = (CACHE_LINE / size_of::<f64>()) as u32;
/// A larger tile would push its own footprint out of the second cache.
const FOOTPRINT_VERTICES: usize = 1 << 17;

/// Consecutive rows of one level, with the perfect trees under them. Below the tiling's height
/// the rows are all stars or all roots.
#[derive(Clone, Copy)]
pub struct Strip {
    pub level: u32,
    pub first: u32,
    pub count: u32,
    /// Whether it goes on from the strip before, with rows of the same kind.
    pub continues: bool,
    /// The range of its rotations at each finer level. Looking it up would miss the cache.
    pub rotations: [[u32; 2]; HEIGHT],
}

impl Strip {
    /// One longer strip, from some that continue each other.
    #[inline(always)]
    pub fn joined(strips: &[Self]) -> Self {
        let (mut whole, last) = (strips[0], strips[strips.len() - 1]);
        whole.count = last.first + last.count - whole.first;
        for (range, [_, end]) in whole.rotations.iter_mut().zip(last.rotations) {
            range[1] = end;
        }
        whole
    }

    /// The rows under it at its own level or a finer one.
    #[inline(always)]
    pub fn rows_at(&self, level: usize) -> Range<usize> {
        let shift = self.level as usize - level;
        (self.first as usize) << shift..((self.first + self.count) as usize) << shift
    }
}

pub struct Tiling {
    pub height: usize,
    /// By level in each tile, so that a star's strip comes before that of its aggregate.
    strips: Vec<Strip>,
    /// The runs of vertices that each tile touches, give or take the rest of a cache line.
    footprints: Vec<[u32; 2]>,
    /// Where each tile starts in those two, and where the last ends.
    starts: Vec<[u32; 2]>,
}

/// One tile's part of a [`Tiling`]. A tile too scattered to prefetch has no footprint.
pub struct Tile<'a> {
    pub strips: &'a [Strip],
    pub footprint: &'a [[u32; 2]],
}

impl Tiling {
    /// 1. Cut the rows at the height into tiles, in depth-first order, so that each is a patch.
    /// 2. Going down a level at a time, add the stars of the tile's aggregates. Stars are in depth-first
    ///    order too, so these are the next ones.
    /// 3. Cut each run of rows into strips, and note their rotations and the tile's footprint.
    pub fn new(tree: &Tree, maps: &[LevelMap]) -> Result<Self> {
        let height = HEIGHT.min(tree.depth());
        let mut tiling =
            Self { height, strips: Vec::new(), footprints: Vec::new(), starts: Vec::new() };
        let mut next_star = [0; HEIGHT];
        let mut runs: Vec<Range<usize>> = Vec::new();
        for tile in tree.depth_first(height)?.chunks_mut(TILE_ROWS) {
            let start = tiling.start_tile()?;
            tile.sort_unstable();
            runs.clear();
            for run in tile.chunk_by(|a, b| a + 1 == *b) {
                let run = run[0] as usize..run[0] as usize + run.len();
                tiling.add(height, run.clone())?;
                memory::push(&mut runs, run)?;
            }
            for (level, rows) in tree.levels[..height].iter().enumerate().rev() {
                let stars = rows.stars[next_star[level]..].iter();
                let count = stars
                    .take_while(|star| runs.iter().any(|run| run.contains(&star.aggregate())))
                    .count();
                let first = rows.first_star() + next_star[level];
                next_star[level] += count;
                runs.iter_mut().for_each(|run| *run = 2 * run.start..2 * run.end);
                tiling.add(level, first..first + count)?;
                memory::push(&mut runs, first..first + count)?;
            }
            tiling.strips[start..].sort_unstable_by_key(|strip| (strip.level, strip.first));
        }
        tiling.add_small_components(tree, next_star)?;
        tiling.start_tile()?;
        for strip in &mut tiling.strips {
            for (level, map) in maps[..strip.level as usize].iter().enumerate() {
                strip.rotations[level] = map.rotation_range(strip.rows_at(level + 1));
            }
        }
        tiling.strips = memory::trimmed(tiling.strips)?;
        tiling.add_footprints(tree)?;
        Ok(tiling)
    }

    fn add_footprints(&mut self, tree: &Tree) -> Result<()> {
        let mut last_tile = memory::filled(tree.size().div_ceil(LINE as usize), 0)?;
        let mut lines = Vec::new();
        for tile in 1..self.starts.len() {
            let strips =
                &self.strips[self.starts[tile - 1][0] as usize..self.starts[tile][0] as usize];
            let count: usize = strips.iter().map(|strip| strip.rows_at(0).len()).sum();
            if count <= FOOTPRINT_VERTICES {
                lines.clear();
                memory::reserve(&mut lines, count + 1)?;
                lines.resize(count + 1, 0);
                let mut found = 0;
                for strip in strips {
                    for line in tree.vertices[strip.rows_at(0)].iter().map(|vertex| vertex / LINE) {
                        lines[found] = line;
                        found += usize::from(
                            std::mem::replace(&mut last_tile[line as usize], tile as u32)
                                != tile as u32,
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
            self.starts[tile][1] = self.footprints.len() as u32;
        }
        self.footprints = memory::trimmed(std::mem::take(&mut self.footprints))?;
        Ok(())
    }

    /// One tile for the components that retire below the height, with the stars that are left.
    fn add_small_components(&mut self, tree: &Tree, next_star: [usize; HEIGHT]) -> Result<()> {
        self.start_tile()?;
        for (level, rows) in tree.levels[..self.height].iter().enumerate() {
            self.add(level, rows.first_star() + next_star[level]..rows.first_root())?;
            self.add(level, rows.first_root()..rows.count())?;
        }
        Ok(())
    }

    fn start_tile(&mut self) -> Result<usize> {
        memory::push(&mut self.starts, [self.strips.len() as u32, 0])?;
        Ok(self.strips.len())
    }

    fn add(&mut self, level: usize, rows: Range<usize>) -> Result<()> {
        let most = STRIP_VERTICES >> level;
        for first in rows.clone().step_by(most) {
            let count = most.min(rows.end - first) as u32;
            memory::push(
                &mut self.strips,
                Strip {
                    level: level as u32,
                    first: first as u32,
                    count,
                    continues: first > rows.start,
                    rotations: Default::default(),
                },
            )?;
        }
        Ok(())
    }

    pub fn tiles(&self) -> impl ExactSizeIterator<Item = Tile<'_>> + Send {
        self.starts.windows(2).map(|ends| {
            let part = |list: usize| ends[0][list] as usize..ends[1][list] as usize;
            Tile { strips: &self.strips[part(0)], footprint: &self.footprints[part(1)] }
        })
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.strips) + memory::held(&self.footprints) + memory::held(&self.starts)
    }
}
