//! Monomials in an aggregate's own whitened coordinates, and the change to those of its parent.

use crate::simd::prefetch;
use std::array::from_fn;

/// Unused axes are 0.
pub type Point = [f64; 3];

/// The number of monomials up to degree 3, by dimension.
pub const MONOMIALS: [usize; 4] = [1, 4, 10, 20];
/// How many of them have degree 2 at most.
pub const QUADRATICS: [usize; 4] = [1, 3, 6, 10];
const MOST_MONOMIALS: usize = MONOMIALS[3];

/// An axis is dropped if the others predict it to this share of its extent, as they do on a tilted
/// plane whose coordinates were once `float`.
const FLATNESS: f64 = 1e-6;
/// An axis is dropped if its extent is this share of the largest coordinate, and so mere rounding.
const ROUNDING: f64 = 1e-14;
/// Whitening stretches no direction by more than the inverse root of this.
const THINNEST: f64 = 1e-12;
/// The variance of coincident points.
const SMALLEST_VARIANCE: f64 = 1e-60;

/// The axes along which the points really extend, each scaled to length 1 or so.
pub struct Axes<'a> {
    xyz: &'a [f64],
    stride: usize,
    /// Half the distance from the first point to the farthest, on each axis.
    reach: Point,
    chosen: [usize; 3],
    pub dims: usize,
}

impl<'a> Axes<'a> {
    /// Gaussian elimination on the points with full pivoting. Polynomials in the axes that it picks
    /// span those in all of them.
    pub fn find(coordinates: Option<(&'a [f64], usize)>) -> Self {
        let (xyz, stride) = coordinates.unwrap_or((&[], 1));
        let mut axes = Self { xyz, stride, reach: [0.0; 3], chosen: [0; 3], dims: 0 };
        for point in xyz.chunks(stride) {
            for (reach, (x, first)) in axes.reach.iter_mut().zip(point.iter().zip(xyz)) {
                *reach = reach.max((0.5 * x - 0.5 * first).abs());
            }
        }
        let largest = xyz.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let noise = axes.reach.map(|reach| FLATNESS.max(ROUNDING * largest / reach));
        let mut pivots = [[0.0; 3]; 3];
        while axes.dims < stride {
            let (mut best, mut pivot) = (0.0, None);
            for vertex in 0..xyz.len() / stride {
                let mut rest: Point = from_fn(|axis| axes.coordinate(vertex, axis));
                for (pivot, &axis) in pivots.iter().zip(&axes.chosen[..axes.dims]) {
                    rest = from_fn(|other| rest[other] - rest[axis] * pivot[other]);
                }
                for axis in 0..stride {
                    if rest[axis].abs() > noise[axis].max(best) {
                        (best, pivot) = (rest[axis].abs(), Some((axis, rest)));
                    }
                }
            }
            let Some((axis, rest)) = pivot else { break };
            (axes.chosen[axes.dims], pivots[axes.dims]) = (axis, rest.map(|x| x / rest[axis]));
            axes.dims += 1;
        }
        axes.chosen[..axes.dims].sort_unstable();
        axes
    }

    fn coordinate(&self, vertex: usize, axis: usize) -> f64 {
        if self.reach[axis] == 0.0 {
            return 0.0;
        }
        (0.5 * self.xyz[vertex * self.stride + axis] - 0.5 * self.xyz[axis]) / self.reach[axis]
    }

    pub fn prefetch(&self, vertex: usize) {
        prefetch(self.xyz.as_ptr().wrapping_add(vertex * self.stride));
    }

    #[inline(always)]
    pub fn point(&self, vertex: usize) -> Point {
        from_fn(|k| if k < self.dims { self.coordinate(vertex, self.chosen[k]) } else { 0.0 })
    }
}

/// Where an aggregate's vertices lie. Its whitened coordinates are y = L⁻¹ (x − centre), where L Lᵀ
/// is their covariance.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    count: f64,
    centre: Point,
    /// The lower triangle of the sum of (x − centre)(x − centre)ᵀ.
    scatter: [Point; 3],
    /// L.
    factor: [Point; 3],
    /// The reciprocals of L's diagonal.
    reciprocals: Point,
}

impl Frame {
    pub fn of_point(centre: Point) -> Self {
        Self { count: 1.0, centre, ..Self::default() }
    }

    #[inline(always)]
    pub fn union<'a, const DIMS: usize>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut whole = Self::default();
        for part in parts.clone() {
            whole.count += part.count;
            (0..DIMS).for_each(|i| whole.centre[i] += part.count * part.centre[i]);
        }
        let share = 1.0 / whole.count;
        whole.centre = whole.centre.map(|sum| sum * share);
        for part in parts {
            let offset: Point = from_fn(|i| part.centre[i] - whole.centre[i]);
            for i in 0..DIMS {
                for j in 0..=i {
                    whole.scatter[i][j] += part.scatter[i][j] + part.count * offset[i] * offset[j];
                }
            }
        }
        let trace = (0..DIMS).fold(0.0, |sum, i| sum + whole.scatter[i][i]) * share;
        let floor = THINNEST * trace + SMALLEST_VARIANCE;
        for i in 0..DIMS {
            for j in 0..=i {
                let known =
                    (0..j).fold(0.0, |sum, k| sum + whole.factor[i][k] * whole.factor[j][k]);
                let rest = whole.scatter[i][j] * share - known;
                whole.factor[i][j] =
                    if j < i { rest * whole.reciprocals[j] } else { rest.max(floor).sqrt() };
            }
            whole.reciprocals[i] = 1.0 / whole.factor[i][i];
        }
        whole
    }

    /// L⁻¹ x.
    #[inline(always)]
    fn whitened<const DIMS: usize>(&self, mut x: Point) -> Point {
        for i in 0..DIMS {
            x[i] =
                (0..i).fold(x[i], |rest, j| rest - self.factor[i][j] * x[j]) * self.reciprocals[i];
        }
        x
    }

    #[inline(always)]
    fn offset_of<const DIMS: usize>(&self, part: &Self) -> Point {
        self.whitened::<DIMS>(from_fn(|i| part.centre[i] - self.centre[i]))
    }
}

/// The monomials by degree. Each but the first is an earlier one times a coordinate.
pub struct Monomials<const DIMS: usize>;

struct Table {
    exponents: [[u8; 3]; MOST_MONOMIALS],
    /// The earlier monomial, and the axis.
    factors: [(usize, usize); MOST_MONOMIALS],
    /// The product of each monomial below degree 3 with each coordinate.
    products: [[usize; 3]; MOST_MONOMIALS],
}

impl<const DIMS: usize> Monomials<DIMS> {
    pub const COUNT: usize = MONOMIALS[DIMS];

    const TABLE: Table = {
        let mut table = Table {
            exponents: [[0; 3]; MOST_MONOMIALS],
            factors: [(0, 0); MOST_MONOMIALS],
            products: [[0; 3]; MOST_MONOMIALS],
        };
        let (mut step, mut count) = (0, 1);
        while step < QUADRATICS[DIMS] * DIMS {
            let (earlier, axis) = (step / DIMS, step % DIMS);
            let mut product = table.exponents[earlier];
            product[axis] += 1;
            let mut at = 0;
            while at < count
                && (table.exponents[at][0] != product[0]
                    || table.exponents[at][1] != product[1]
                    || table.exponents[at][2] != product[2])
            {
                at += 1;
            }
            if at == count {
                (table.exponents[at], table.factors[at]) = (product, (earlier, axis));
                count += 1;
            }
            table.products[earlier][axis] = at;
            step += 1;
        }
        table
    };

    #[inline(always)]
    pub fn degree(monomial: usize) -> usize {
        Self::TABLE.exponents[monomial].iter().map(|&exponent| usize::from(exponent)).sum()
    }

    /// Fills in the moments of one vertex in `frame`, from its moment against the constant.
    #[inline(always)]
    pub fn of_vertex(vertex: &Frame, frame: &Frame, moments: &mut [f64]) {
        let y = frame.offset_of::<DIMS>(vertex);
        for monomial in 1..Self::COUNT {
            let (earlier, axis) = Self::TABLE.factors[monomial];
            moments[monomial] = moments[earlier] * y[axis];
        }
    }

    /// Turns moments in `part` into moments in `frame`, whose coordinates are A y + b in the part's y.
    #[inline(always)]
    pub fn reframe<'a>(part: &Frame, frame: &Frame, rows: impl Iterator<Item = &'a mut [f64]>) {
        let table = &Self::TABLE;
        let b = frame.offset_of::<DIMS>(part);
        let a_columns: [Point; DIMS] =
            from_fn(|j| frame.whitened::<DIMS>(from_fn(|i| part.factor[i][j])));
        // Entry [j][i] is the share of the part's monomial j in the frame's monomial i.
        let mut shares = [[0.0; MOST_MONOMIALS]; MOST_MONOMIALS];
        shares[0][0] = 1.0;
        for monomial in 1..Self::COUNT {
            let (earlier, axis) = table.factors[monomial];
            let terms = [1, 1 + DIMS, QUADRATICS[DIMS]][Self::degree(earlier)];
            for term in 0..terms {
                let share = shares[term][earlier];
                shares[term][monomial] += share * b[axis];
                for (column, &product) in a_columns.iter().zip(&table.products[term]) {
                    shares[product][monomial] += share * column[axis];
                }
            }
        }
        for moments in rows {
            let mut sums = [0.0; MOST_MONOMIALS];
            for (&moment, shares) in moments[..Self::COUNT].iter().zip(&shares) {
                for i in 0..Self::COUNT.next_multiple_of(4) {
                    sums[i] += moment * shares[i];
                }
            }
            moments[..Self::COUNT].copy_from_slice(&sums[..Self::COUNT]);
        }
    }
}
