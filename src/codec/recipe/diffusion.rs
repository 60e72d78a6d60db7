//! Coordinates made from the graph alone: random signals, smoothed.
//!
//! Each is nearly linear across a stencil, so together they chart the mesh in units of its own
//! cells. They follow a curved, stretched boundary layer that true coordinates make a sliver of.

use super::levels::Level;
use crate::codec::lanes::{LANES, Lanes, each, prefetch};
use crate::codec::register::vectorized;
use crate::error::Result;
use crate::{memory, parallel};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// The number of signals.
pub const AXES: usize = LANES;
/// The degree of the smoothing polynomial.
const SWEEPS: usize = 20;
/// Rough modes shrink by a factor of about e to this power.
const DAMPING: f32 = 10.5;
/// A chart turns to noise over long distances, so every so many levels draw a new one...
const LEVELS_PER_CHART: usize = 4;
/// ...on a level this much finer, which still knows where in a node its representative lies.
const CHART_LEAD: usize = 2;
/// A node's neighbours mostly lie less far ahead than this.
const PREFETCH_DISTANCE: usize = 1024;
const NODES_PER_TASK: usize = 8192;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Point(pub Lanes<f32>);

pub struct Charts {
    points: Vec<Vec<Point>>,
    /// For each level, where its chart has each node's representative.
    rows: Vec<Vec<u32>>,
}

fn chart_of(level: usize) -> usize {
    level.saturating_sub(CHART_LEAD) / LEVELS_PER_CHART
}

impl Charts {
    pub fn draw(levels: &[Level]) -> Result<Self> {
        let count = chart_of(levels.len() - 1) + 1;
        let mut points = memory::with_capacity(count)?;
        let mut rows = memory::with_capacity(levels.len())?;
        for chart in 0..count {
            let mut level = chart * LEVELS_PER_CHART;
            points.push(smoothed_noise(&levels[level])?);
            let mut own = memory::collect(0..levels[level].size() as u32)?;
            while level < levels.len() && chart_of(level) <= chart {
                let above = levels[level].inherited(&own)?;
                if chart_of(level) == chart {
                    rows.push(own);
                }
                (own, level) = (above, level + 1);
            }
        }
        Ok(Self { points, rows })
    }

    /// The chart of `level`, as a function of its nodes.
    #[inline(always)]
    pub fn of<'a>(&'a self, level: usize) -> impl Fn(u32) -> &'a Point {
        let (points, rows) = (&self.points[chart_of(level)][..], &self.rows[level][..]);
        move |node| &points[rows[node as usize] as usize]
    }
}

/// Chebyshev iteration on the random walk's Laplacian: `m` sweeps smooth as `m² / 10` plain ones do.
fn smoothed_noise(level: &Level) -> Result<Vec<Point>> {
    let mut current = memory::collect((0..level.size()).map(|_| Point::default()))?;
    let mut previous = memory::copied(&current)?;
    let threads = parallel::threads();
    parallel::for_each(threads, current.chunks_mut(NODES_PER_TASK).zip(0..), |(points, task)| {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(task);
        for Point(point) in points {
            let words: [u64; AXES / 8] = std::array::from_fn(|_| generator.next_u64());
            let bytes = words.map(u64::to_le_bytes);
            *point = each(|axis| f32::from(bytes.as_flattened()[axis]) - 127.5);
        }
        Ok(())
    })?;

    // A small graph would be smoothed flat.
    let sweeps = SWEEPS.min(2 + level.size().isqrt());
    let cutoff = (DAMPING * DAMPING / (2 * sweeps * sweeps) as f32).min(1.0);
    let (center, radius) = (1.0 + cutoff / 2.0, 1.0 - cutoff / 2.0);
    let mut ratio = radius / center;
    let (mut momentum, mut pull) = (0.0, 1.0 / center);
    for _ in 0..sweeps {
        let tasks = previous.chunks_mut(NODES_PER_TASK).enumerate();
        parallel::for_each(threads, tasks, |(task, points)| {
            vectorized(
                #[inline(always)]
                || sweep(level, &current, task * NODES_PER_TASK, points, momentum, pull),
            );
            Ok(())
        })?;
        std::mem::swap(&mut current, &mut previous);
        let next = 1.0 / (2.0 * center / radius - ratio);
        (momentum, pull, ratio) = (next * ratio, 2.0 * next / radius, next);
    }
    Ok(current)
}

/// Replaces the last iterate but one of the nodes from `first` on with the next.
#[inline(always)]
fn sweep(
    level: &Level,
    current: &[Point],
    first: usize,
    points: &mut [Point],
    momentum: f32,
    pull: f32,
) {
    for (node, Point(point)) in (first..).zip(points) {
        prefetch(current, node + PREFETCH_DISTANCE);
        let mut mean = [0.0; AXES];
        for edge in level.edges(node) {
            let Point(other) = &current[edge.node as usize];
            mean = each(|axis| mean[axis] + edge.share * other[axis]);
        }
        let Point(own) = current[node];
        let before = *point;
        *point = each(|axis| {
            own[axis] + momentum * (own[axis] - before[axis]) + pull * (mean[axis] - own[axis])
        });
    }
}
