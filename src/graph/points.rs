//! Nearest neighbours, found exactly with a k-d tree.
//!
//! Stored formats rest on the result, which [`nearest_neighbors`] defines. The tree only makes it
//! fast, and may change.

use super::checks::{check_dims, check_edge_count, check_finite_coordinates, check_vertex_count};
use super::{Adjacency, Graph};
use crate::base::error::{Result, ensure};
use crate::base::{memory, parallel};
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The most points in a leaf of the tree.
const LEAF: usize = 12;
/// The points that a thread searches for at a time.
const TASK: usize = 4096;
/// The binary exponent of the largest coordinate after scaling, and the least that is not made 0.
/// Between them, no squared distance of distinct points overflows or underflows.
const LARGEST_EXPONENT: i32 = 500;
const LEAST_EXPONENT: i32 = -450;

impl Graph {
    /// Joins each point (x0 y0 x1 y1 ...) to the `k` others nearest to it, or to all if there are
    /// fewer, and keeps the points as the coordinates. Of equally near points, the nearer in number
    /// comes first, and then the lower.
    pub fn from_points(xyz: &[f64], dims: usize, k: usize) -> Result<Self> {
        check_dims(dims as i64)?;
        ensure!(k > 0, Argument, "k is 0; a point needs at least 1 neighbour");
        let n = check_vertex_count(xyz.len() / dims)?;
        ensure!(
            n * dims == xyz.len(),
            Argument,
            "{} coordinates are not whole points of {dims}",
            xyz.len()
        );
        check_finite_coordinates(xyz, dims)?;
        let nearest = nearest_neighbors(xyz, dims, k)?;
        let lists = nearest.chunks(k.min(n.saturating_sub(1)).max(1)).zip(0..);
        let edges = lists.flat_map(|(list, i)| list.iter().map(move |&j| (i, j, 1.0)));
        let mut graph = Self::new(Adjacency::from_edges(n, edges)?);
        graph.set_coordinates(xyz, dims)?;
        Ok(graph)
    }
}

/// For each of n points with 1 to 3 finite coordinates, the min(k, n − 1) first of the others.
///
/// Point i orders the points j by (dx² + dy²) + dz², then by |i − j|, then by j. The second key
/// links coincident points in a chain and not in a star. Distances are computed in `f64` with no
/// fused multiply-add, after the scaling of [`scaled_points`].
pub(crate) fn nearest_neighbors(xyz: &[f64], dims: usize, k: usize) -> Result<Vec<u32>> {
    let n = xyz.len() / dims;
    let k = k.min(n.saturating_sub(1));
    let entries = check_edge_count(n.saturating_mul(k))?;
    if k == 0 {
        return Ok(Vec::new());
    }
    let tree = Tree::new(scaled_points(xyz, dims)?)?;
    let mut in_tree_order = memory::filled(entries, 0)?;
    let tasks = in_tree_order.chunks_mut(TASK.min(n) * k).enumerate();
    parallel::for_each(parallel::threads(), tasks, |(task, lists)| {
        let mut ranks = memory::filled(k, Rank::LAST)?;
        for (list, at) in lists.chunks_mut(k).zip(task * TASK..) {
            let mut nearest = BinaryHeap::from(ranks);
            tree.search(Subtree::root(n), at, &mut nearest);
            ranks = nearest.into_sorted_vec();
            for (neighbor, rank) in list.iter_mut().zip(&mut ranks) {
                *neighbor = std::mem::replace(rank, Rank::LAST).number();
            }
        }
        Ok(())
    })?;
    let mut lists = memory::filled(entries, 0)?;
    for (point, list) in tree.points.iter().zip(in_tree_order.chunks(k)) {
        lists[point.number as usize * k..][..k].copy_from_slice(list);
    }
    Ok(lists)
}

#[derive(Clone, Copy)]
struct Point {
    /// Unused axes are 0.
    xyz: [f64; 3],
    number: u32,
}

/// Multiplies by the power of two that gives the largest coordinate [`LARGEST_EXPONENT`], and makes
/// 0 of whatever is then below [`LEAST_EXPONENT`].
fn scaled_points(xyz: &[f64], dims: usize) -> Result<Vec<Point>> {
    const BIAS: i32 = f64::MAX_EXP - 1;
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let two_to = |exponent: i32| f64::from_bits(((exponent + BIAS) as u64) << FRACTION_BITS);
    let largest = xyz.iter().fold(0.0, |largest, x| x.abs().max(largest));
    let shift = LARGEST_EXPONENT - ((largest.to_bits() >> FRACTION_BITS) as i32 - BIAS);
    // In two halves, since the whole factor may not fit an `f64`.
    let (half, rest) = (two_to(shift / 2), two_to(shift - shift / 2));
    let scaled = |x: f64| Some(x * half * rest).filter(|x| x.abs() >= two_to(LEAST_EXPONENT));
    memory::collect(xyz.chunks_exact(dims).enumerate().map(|(number, point)| Point {
        xyz: [0, 1, 2].map(|axis| point.get(axis).and_then(|&x| scaled(x)).unwrap_or(0.0)),
        number: number as u32,
    }))
}

/// A point's place in another's order: its three keys, from the highest bits down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u128);

impl Rank {
    const LAST: Self = Self(u128::MAX);

    fn new([dx, dy, dz]: [f64; 3], numbers_apart: u32, number: u32) -> Self {
        // Floats that are not negative order as their bits do.
        let squared_distance = (dx * dx + dy * dy + dz * dz).to_bits();
        let ties = u64::from(numbers_apart) << 32 | u64::from(number);
        Self(u128::from(squared_distance) << 64 | u128::from(ties))
    }

    fn of(other: &Point, from: &Point) -> Self {
        let offset = [0, 1, 2].map(|axis| other.xyz[axis] - from.xyz[axis]);
        Self::new(offset, other.number.abs_diff(from.number), other.number)
    }

    fn number(self) -> u32 {
        self.0 as u32
    }
}

/// The box round some points. It bounds their numbers too, which keeps a search among coincident
/// points logarithmic.
#[derive(Clone, Copy)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn of(points: &[Point]) -> Self {
        let (mut low, mut high) = (points[0], points[0]);
        for point in points {
            for (axis, x) in point.xyz.into_iter().enumerate() {
                (low.xyz[axis], high.xyz[axis]) = (x.min(low.xyz[axis]), x.max(high.xyz[axis]));
            }
            low.number = low.number.min(point.number);
            high.number = high.number.max(point.number);
        }
        Self { low, high }
    }

    /// No point in the box ranks before this, since rounding never reverses an order.
    fn best_rank(&self, from: &Point) -> Rank {
        let Self { low, high } = self;
        let offset = [0, 1, 2].map(|axis| {
            (low.xyz[axis] - from.xyz[axis]).max(from.xyz[axis] - high.xyz[axis]).max(0.0)
        });
        let closest_number = from.number.max(low.number).min(high.number);
        Rank::new(offset, closest_number.abs_diff(from.number), 0)
    }

    fn longest_axis(&self) -> usize {
        let length = |axis: usize| self.high.xyz[axis] - self.low.xyz[axis];
        (1..3).fold(0, |longest, axis| if length(axis) > length(longest) { axis } else { longest })
    }
}

/// A node of the tree and its points. The root is node 1, and node i has the children 2i and 2i + 1.
struct Subtree {
    node: usize,
    points: Range<usize>,
}

impl Subtree {
    fn root(n: usize) -> Self {
        Self { node: 1, points: 0..n }
    }

    fn children(&self) -> Option<[Self; 2]> {
        let Range { start, end } = self.points;
        let middle = start.midpoint(end);
        (end - start > LEAF).then_some([
            Self { node: 2 * self.node, points: start..middle },
            Self { node: 2 * self.node + 1, points: middle..end },
        ])
    }
}

/// Each node halves its points along its longest axis, so the depth is at most 28.
struct Tree {
    points: Vec<Point>,
    bounds: Vec<Bounds>,
}

impl Tree {
    fn new(points: Vec<Point>) -> Result<Self> {
        let (n, unused) = (points.len(), Bounds::of(&points[..1]));
        let bounds = memory::filled(2 * n.div_ceil(LEAF).next_power_of_two(), unused)?;
        let mut tree = Self { points, bounds };
        tree.split(Subtree::root(n));
        Ok(tree)
    }

    fn split(&mut self, subtree: Subtree) {
        let points = &mut self.points[subtree.points.clone()];
        self.bounds[subtree.node] = Bounds::of(points);
        if let Some([lower, upper]) = subtree.children() {
            let axis = self.bounds[subtree.node].longest_axis();
            // The later keys keep coincident points together, in the order of their numbers.
            points.select_nth_unstable_by(lower.points.len(), |a, b| {
                a.xyz[axis].total_cmp(&b.xyz[axis]).then_with(|| {
                    (a.xyz, a.number).partial_cmp(&(b.xyz, b.number)).unwrap_or(Ordering::Equal)
                })
            });
            self.split(lower);
            self.split(upper);
        }
    }

    /// Puts the subtree's points into `nearest`, in place of those that rank worse from point `at`.
    fn search(&self, subtree: Subtree, at: usize, nearest: &mut BinaryHeap<Rank>) {
        let from = &self.points[at];
        let Some([lower, upper]) = subtree.children() else {
            for other in self.points[subtree.points].iter().filter(|p| p.number != from.number) {
                let rank = Rank::of(other, from);
                if let Some(mut worst) = nearest.peek_mut().filter(|worst| rank < **worst) {
                    *worst = rank;
                }
            }
            return;
        };
        let best_rank = |child: Subtree| match child.points.contains(&at) {
            true => (Rank(0), child),
            false => (self.bounds[child.node].best_rank(from), child),
        };
        let (lower, upper) = (best_rank(lower), best_rank(upper));
        for (rank, child) in if lower.0 <= upper.0 { [lower, upper] } else { [upper, lower] } {
            if nearest.peek().is_some_and(|&worst| rank < worst) {
                self.search(child, at, nearest);
            }
        }
    }
}
