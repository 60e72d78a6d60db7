//! One level's orthogonal map, the paper's Q_j, in the one form that the kernels run:
//!
//! 1. a sparse list of Givens rotations, each between two rows of one aggregate; then
//! 2. one reflection of every pair of rows, which gives the aggregate's `+` and `-`:
//!
//! ```text
//! [ + ]   [ c   s ] [ first  ]
//! [ - ] = [ s  -c ] [ second ]
//! ```
//!
//! A level is *even* if c = s = √½ in every pair. The stars' rows are the paper's `*` after step 1.

use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::Real;
use crate::hierarchy::Rows;
use crate::simd::MOST_LANES;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// Kernels load whole vectors from the tables of pairs, so the tables run on by this much.
const PADDING: usize = MOST_LANES;

/// An orthogonal 2×2 matrix, row by row.
pub type Matrix2 = [f64; 4];

/// Merges rows of masses `a` and `b`: their weighted mean goes to the first row, and their contrast
/// to the second.
pub fn merge(a: f64, b: f64) -> Matrix2 {
    if a == b {
        return [FRAC_1_SQRT_2, FRAC_1_SQRT_2, FRAC_1_SQRT_2, -FRAC_1_SQRT_2];
    }
    let [cos, sin] = [a, b].map(|mass| (mass / (a + b)).sqrt());
    [cos, sin, sin, -cos]
}

/// Multiplies two rows by an orthogonal matrix, whose determinant may be -1.
#[derive(Clone, Copy)]
pub struct Rotation {
    pub rows: [u32; 2],
    /// An index into the map's `matrices`.
    pub matrix: u32,
}

#[derive(Default)]
pub struct LevelMap {
    pub pairs: usize,
    pub matrices: Vec<Matrix2>,
    /// By aggregate, in the order of application.
    pub rotations: Vec<Rotation>,
    /// For every 2^`index_shift`-th aggregate, and for the end; empty when there are no rotations.
    rotations_before: Vec<u32>,
    index_shift: u32,
    /// All the pairs' cosines, then all their sines; empty when each is √½.
    doubles: Vec<f64>,
    floats: Vec<f32>,
}

impl LevelMap {
    /// Where the rotations of some aggregates are in `rotations`. Each end of the range must be a multiple
    /// of the index's spacing, or the number of pairs.
    #[inline(always)]
    pub fn rotation_range(&self, aggregates: Range<usize>) -> [u32; 2] {
        if self.rotations.is_empty() {
            return [0, 0];
        }
        let before = |aggregate: usize| {
            debug_assert!(
                aggregate == self.pairs || aggregate.is_multiple_of(1 << self.index_shift)
            );
            self.rotations_before[(aggregate + (1 << self.index_shift) - 1) >> self.index_shift]
        };
        [before(aggregates.start), before(aggregates.end)]
    }

    /// Spaces the index 2^`shift` aggregates apart, which makes it small enough to stay in cache.
    pub fn thin_index(&mut self, shift: u32) -> Result<()> {
        if !self.rotations.is_empty() {
            let entries = 0..self.pairs.div_ceil(1 << shift) + 1;
            self.rotations_before = memory::collect(
                entries.map(|at| self.rotations_before[self.pairs.min(at << shift)]),
            )?;
            self.index_shift = shift;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn is_even(&self) -> bool {
        self.doubles.is_empty()
    }

    /// The cosines and the sines of the pairs, each followed by [`PADDING`] readable values. Both are
    /// empty if the map is even.
    #[inline(always)]
    pub fn reflections<T: Real>(&self) -> (&[T], &[T]) {
        let table = T::pick(&self.doubles, &self.floats);
        table.split_at(table.len() / 2)
    }

    /// A pair's (c, s): `+` is c·first + s·second, and `-` is s·first − c·second.
    #[inline(always)]
    pub fn reflection<T: Real>(&self, pair: usize) -> (T, T) {
        match self.reflections() {
            ([], _) => (T::from_f64(FRAC_1_SQRT_2), T::from_f64(FRAC_1_SQRT_2)),
            (cos, sin) => (cos[pair], sin[pair]),
        }
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.matrices)
            + memory::held(&self.rotations)
            + memory::held(&self.rotations_before)
            + memory::held(&self.doubles)
            + memory::held(&self.floats)
    }
}

/// Remembers this many recent matrices, so that equal ones are stored once.
const RECENT_MATRICES: usize = 1 << 10;

/// Takes a level's rotations, aggregate by aggregate.
pub struct Builder<'a> {
    rows: &'a Rows,
    map: LevelMap,
    /// The first star of each aggregate, or any other star if it has none.
    first_star: Vec<u32>,
    recent: [u32; RECENT_MATRICES],
}

impl<'a> Builder<'a> {
    pub fn new(rows: &'a Rows) -> Result<Self> {
        let mut map = LevelMap { pairs: rows.pairs, ..LevelMap::default() };
        map.rotations_before = memory::with_capacity(rows.pairs + 1)?;
        map.rotations_before.push(0);
        let mut first_star = Vec::new();
        if !rows.stars.is_empty() {
            first_star = memory::filled(rows.pairs, 0)?;
            for (at, star) in rows.stars.iter().enumerate().rev() {
                first_star[star.aggregate()] = at as u32;
            }
        }
        Ok(Self { rows, map, first_star, recent: [0; RECENT_MATRICES] })
    }

    /// The rows of an aggregate's stars on each side.
    #[inline]
    pub fn stars_by_side(&self, aggregate: usize) -> [Range<usize>; 3] {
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

    pub fn rotate(&mut self, first: usize, second: usize, matrix: Matrix2) -> Result<()> {
        let hash = matrix[0]
            .to_bits()
            .wrapping_add(matrix[3].to_bits() >> 7)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let recent = &mut self.recent[(hash >> 40) as usize % RECENT_MATRICES];
        if self.map.matrices.get(*recent as usize) != Some(&matrix) {
            *recent = self.map.matrices.len() as u32;
            memory::push(&mut self.map.matrices, matrix)?;
        }
        memory::push(
            &mut self.map.rotations,
            Rotation { rows: [first as u32, second as u32], matrix: *recent },
        )
    }

    pub fn end_aggregate(&mut self) -> Result<()> {
        let count = self.map.rotations.len();
        ensure!(count <= u32::MAX as usize, Limit, "one level needs over 2^32 rotations");
        self.map.rotations_before.push(count as u32);
        Ok(())
    }

    /// Merges `others` into row `first` as a balanced tree, and returns the total mass.
    pub fn merge_tree(
        &mut self,
        first: usize,
        others: Range<usize>,
        mass: &impl Fn(usize) -> f64,
    ) -> Result<f64> {
        if others.is_empty() {
            return Ok(mass(first));
        }
        let middle = others.start + others.len() / 2;
        let left = self.merge_tree(first, others.start..middle, mass)?;
        let right = self.merge_tree(middle, middle + 1..others.end, mass)?;
        self.rotate(first, middle, merge(left, right))?;
        Ok(left + right)
    }

    /// Gives the pairs their own (c, s), in place of the even reflection.
    pub fn reflect(&mut self, reflection: impl Fn(usize) -> [f64; 2]) -> Result<()> {
        let pairs = self.map.pairs;
        let mut table = memory::filled(2 * (pairs + PADDING), 0.0)?;
        for pair in 0..pairs {
            [table[pair], table[pairs + PADDING + pair]] = reflection(pair);
        }
        self.map.floats = memory::collect(table.iter().map(|&value| value as f32))?;
        self.map.doubles = table;
        Ok(())
    }

    #[inline]
    pub fn has_stars(&self, aggregate: usize) -> bool {
        let first = self.first_star.get(aggregate);
        first.is_some_and(|&first| self.rows.stars[first as usize].aggregate() == aggregate)
    }

    pub fn finish(self) -> Result<LevelMap> {
        let mut map = self.map;
        if map.rotations.is_empty() {
            map.rotations_before = Vec::new();
        }
        (map.matrices, map.rotations) =
            (memory::trimmed(map.matrices)?, memory::trimmed(map.rotations)?);
        Ok(map)
    }
}
