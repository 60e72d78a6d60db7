//! Each level's orthogonal map, compiled to the one form that the kernels run: a sparse list of
//! *twists* between any two rows of an aggregate, then one reflection of every pair of rows.

use super::eigenvectors::Dictionary;
use super::element::Element;
use super::layout::{Layout, Rows};
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::hierarchy::Method;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// Kernels load whole vectors from the tables of pairs, so the tables run on by this much.
const PADDING: usize = 16;

/// An orthogonal 2×2 matrix, row by row.
pub type Turn = [f64; 4];

/// Merges rows of masses `a` and `b`: their weighted mean goes to the first row, and their contrast
/// to the second.
pub fn merge(a: u32, b: u32) -> Turn {
    if a == b {
        return [FRAC_1_SQRT_2, FRAC_1_SQRT_2, FRAC_1_SQRT_2, -FRAC_1_SQRT_2];
    }
    let [cos, sin] = [a, b].map(|mass| (f64::from(mass) / f64::from(a + b)).sqrt());
    [cos, sin, sin, -cos]
}

#[derive(Clone, Copy)]
pub struct Twist {
    pub rows: [u32; 2],
    /// An index into the stage's `turns`.
    pub turn: u32,
}

#[derive(Default)]
pub struct Stage {
    pub pairs: usize,
    pub turns: Vec<Turn>,
    /// By aggregate, in the order of application.
    pub twists: Vec<Twist>,
    /// For every 2^`index_shift`-th aggregate, and for the end; empty when there are no twists.
    twists_before: Vec<u32>,
    index_shift: u32,
    /// All the pairs' cosines, then all their sines; empty when each is √½.
    doubles: Vec<f64>,
    floats: Vec<f32>,
}

impl Stage {
    /// Where the twists of some aggregates are in `twists`. Each end of the range must be a multiple
    /// of the index's spacing, or the number of pairs.
    #[inline(always)]
    pub fn twist_range(&self, aggregates: Range<usize>) -> [u32; 2] {
        if self.twists.is_empty() {
            return [0, 0];
        }
        [aggregates.start, aggregates.end].map(|aggregate| {
            debug_assert!(
                aggregate == self.pairs || aggregate.is_multiple_of(1 << self.index_shift)
            );
            self.twists_before[(aggregate + (1 << self.index_shift) - 1) >> self.index_shift]
        })
    }

    /// Spaces the index 2^`shift` aggregates apart, which makes it small enough to stay in cache.
    pub fn thin_index(&mut self, shift: u32) -> Result<()> {
        if !self.twists.is_empty() {
            let entries = 0..self.pairs.div_ceil(1 << shift) + 1;
            self.twists_before =
                memory::collect(entries.map(|at| self.twists_before[self.pairs.min(at << shift)]))?;
            self.index_shift = shift;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn is_even(&self) -> bool {
        self.doubles.is_empty()
    }

    /// The cosines and the sines of the pairs, each followed by [`PADDING`] readable values. Both are
    /// empty if the stage is even.
    #[inline(always)]
    pub fn reflections<T: Element>(&self) -> (&[T], &[T]) {
        let table = T::pick(&self.doubles, &self.floats);
        table.split_at(table.len() / 2)
    }

    /// A pair's (c, s): `+` is c·first + s·second, and `-` is s·first − c·second.
    #[inline(always)]
    pub fn reflection<T: Element>(&self, pair: usize) -> (T, T) {
        match self.reflections() {
            ([], _) => (T::from_f64(FRAC_1_SQRT_2), T::from_f64(FRAC_1_SQRT_2)),
            (cos, sin) => (cos[pair], sin[pair]),
        }
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.turns)
            + memory::held(&self.twists)
            + memory::held(&self.twists_before)
            + memory::held(&self.doubles)
            + memory::held(&self.floats)
    }
}

/// One stage for each matching.
pub fn compile(layout: &Layout) -> Result<Vec<Stage>> {
    let mut stages = memory::with_capacity(layout.depth())?;
    let mut dictionary = Dictionary::new()?;
    // Empty while every row has the same mass, which the classic method always pretends.
    let mut masses = Vec::new();
    for (level, rows) in layout.levels[..layout.depth()].iter().enumerate() {
        let mut builder = Builder::new(rows)?;
        match layout.method {
            Method::Classic => builder.classic(&mut dictionary)?,
            Method::Default if masses.is_empty() && rows.stars.is_empty() => {}
            Method::Default => masses = builder.weighted(&masses, level)?,
        }
        stages.push(builder.finish()?);
    }
    Ok(stages)
}

/// Remembers this many recent turns, so that equal ones are stored once.
const RECENT_TURNS: usize = 1 << 10;

struct Builder<'a> {
    rows: &'a Rows,
    stage: Stage,
    /// The first star of each aggregate, or any other star if it has none.
    first_star: Vec<u32>,
    recent: [u32; RECENT_TURNS],
}

impl<'a> Builder<'a> {
    fn new(rows: &'a Rows) -> Result<Self> {
        let mut stage = Stage { pairs: rows.pairs, ..Stage::default() };
        stage.twists_before = memory::with_capacity(rows.pairs + 1)?;
        stage.twists_before.push(0);
        let mut first_star = Vec::new();
        if !rows.stars.is_empty() {
            first_star = memory::filled(rows.pairs, 0)?;
            for (at, star) in rows.stars.iter().enumerate().rev() {
                first_star[star.aggregate()] = at as u32;
            }
        }
        Ok(Self { rows, stage, first_star, recent: [0; RECENT_TURNS] })
    }

    /// The rows of an aggregate's stars on each side.
    #[inline]
    fn stars_by_side(&self, aggregate: usize) -> [Range<usize>; 3] {
        let mut next = self.first_star.get(aggregate).map_or(0, |&first| first as usize);
        [0, 1, 2].map(|side| {
            let on_side = self.rows.stars[next..]
                .iter()
                .take_while(|star| star.aggregate() == aggregate && star.side() == side);
            let (start, count) = (self.rows.first_star() + next, on_side.count());
            next += count;
            start..start + count
        })
    }

    fn twist(&mut self, first: usize, second: usize, turn: Turn) -> Result<()> {
        let hash = turn[0]
            .to_bits()
            .wrapping_add(turn[3].to_bits() >> 7)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let recent = &mut self.recent[(hash >> 40) as usize % RECENT_TURNS];
        if self.stage.turns.get(*recent as usize) != Some(&turn) {
            *recent = self.stage.turns.len() as u32;
            memory::push(&mut self.stage.turns, turn)?;
        }
        memory::push(
            &mut self.stage.twists,
            Twist { rows: [first as u32, second as u32], turn: *recent },
        )
    }

    fn end_aggregate(&mut self) -> Result<()> {
        let count = self.stage.twists.len();
        ensure!(count <= u32::MAX as usize, Limit, "one level needs over 2^32 rotations");
        self.stage.twists_before.push(count as u32);
        Ok(())
    }

    /// Merges `others` into row `first` as a balanced tree, and returns the total mass.
    fn merge_tree(
        &mut self,
        first: usize,
        others: Range<usize>,
        mass: &impl Fn(usize) -> u32,
    ) -> Result<u32> {
        if others.is_empty() {
            return Ok(mass(first));
        }
        let middle = others.start + others.len() / 2;
        let left = self.merge_tree(first, others.start..middle, mass)?;
        let right = self.merge_tree(middle, middle + 1..others.end, mass)?;
        self.twist(first, middle, merge(left, right))?;
        Ok(left + right)
    }

    /// The default method; returns the masses of the aggregates.
    fn weighted(&mut self, masses: &[u32], level: usize) -> Result<Vec<u32>> {
        let pairs = self.rows.pairs;
        let mass = |row: usize| masses.get(row).copied().unwrap_or(1);
        let mut halves =
            memory::collect((0..pairs).map(|pair| [mass(2 * pair), mass(2 * pair + 1)]))?;
        for (star, row) in self.rows.stars.iter().zip(self.rows.first_star()..) {
            halves[star.aggregate()][star.side()] += mass(row);
        }
        // Where rows are short and most pairs are even, reading a table costs more than making up
        // the difference from the even reflection with a twist.
        let uneven = halves.iter().filter(|[first, second]| first != second).count();
        let by_twists = level == 0 || level == 1 && 3 * uneven <= pairs;
        for (aggregate, &[first, second]) in halves.iter().enumerate() {
            let row = 2 * aggregate;
            if self.has_stars(aggregate) {
                let [on_first, on_second, _] = self.stars_by_side(aggregate);
                self.merge_tree(row, on_first, &mass)?;
                self.merge_tree(row + 1, on_second, &mass)?;
            }
            if by_twists && first != second {
                let [cos, sin, ..] = merge(first, second);
                let (sum, difference) = ((cos + sin) * FRAC_1_SQRT_2, (sin - cos) * FRAC_1_SQRT_2);
                self.twist(row, row + 1, [sum, difference, -difference, sum])?;
            }
            self.end_aggregate()?;
        }
        if !by_twists && uneven > 0 {
            let mut table = memory::filled(2 * (pairs + PADDING), 0.0)?;
            for (pair, &[first, second]) in halves.iter().enumerate() {
                [table[pair], table[pairs + PADDING + pair], ..] = merge(first, second);
            }
            self.stage.floats = memory::collect(table.iter().map(|&value| value as f32))?;
            self.stage.doubles = table;
        }
        memory::collect(halves.iter().map(|[first, second]| first + second))
    }

    #[inline]
    fn has_stars(&self, aggregate: usize) -> bool {
        let first = self.first_star.get(aggregate);
        first.is_some_and(|&first| self.rows.stars[first as usize].aggregate() == aggregate)
    }

    /// The paper's method. Contrasts among the leaves of one side are eigenvectors as they stand.
    fn classic(&mut self, dictionary: &mut Dictionary) -> Result<()> {
        for aggregate in 0..self.rows.pairs {
            if self.has_stars(aggregate) {
                let sides = self.stars_by_side(aggregate);
                let mut core = [2 * aggregate, 2 * aggregate + 1, 0, 0, 0];
                for (slot, side) in (2..).zip(sides.iter().filter(|side| !side.is_empty())) {
                    self.merge_tree(side.start, side.start + 1..side.end, &|_| 1)?;
                    core[slot] = side.start;
                    if slot == 2 {
                        // The top contrast of these leaves, unless another side takes the slot.
                        core[3] = side.start + 1 + (side.len() - 1) / 2;
                    }
                }
                for &([first, second], turn) in
                    dictionary.factors(sides.map(|side| side.len() as u32))?
                {
                    self.twist(core[first], core[second], turn)?;
                }
            }
            self.end_aggregate()?;
        }
        Ok(())
    }

    fn finish(self) -> Result<Stage> {
        let mut stage = self.stage;
        if stage.twists.is_empty() {
            stage.twists_before = Vec::new();
        }
        (stage.turns, stage.twists) =
            (memory::trimmed(stage.turns)?, memory::trimmed(stage.twists)?);
        Ok(stage)
    }
}
