//! Diffusion embeddings: coordinates made from the graph alone, by smoothing random signals.
//!
//! Each is nearly linear across a stencil, so together they map the mesh in units of its own
//! cells. They follow a curved, stretched boundary layer that true coordinates make a sliver of.

use super::levels::Level;
use crate::base::error::Result;
use crate::base::{memory, parallel};
use crate::simd::lanes::{LANES, Lanes, each, prefetch};
use crate::simd::vectorized;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// The number of signals.
pub const AXES: usize = LANES;
/// The noise is drawn this many levels above an embedding's own, where smoothing it costs less.
const NOISE_LEAD: usize = 2;
/// The degrees of the smoothing polynomials, on that level and on the embedding's.
const COARSE_SWEEPS: usize = 7;
const FINE_SWEEPS: usize = 6;
/// Each polynomial shrinks rough modes by a factor of about e to this power.
const COARSE_DAMPING: f32 = 4.5;
const FINE_DAMPING: f32 = 5.5;
/// An embedding turns to noise over long distances, so every so many levels draw a new one...
const LEVELS_PER_EMBEDDING: usize = 4;
/// ...on a level this much finer, which still knows where in a node its representative lies.
const EMBEDDING_LEAD: usize = 2;
/// A node's neighbours mostly lie less far ahead than this.
const PREFETCH_DISTANCE: usize = 1024;
const NODES_PER_TASK: usize = 8192;
const MEAN_BYTE: f32 = 127.5;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Point(pub Lanes<f32>);

pub struct Embeddings {
    points: Vec<Vec<Point>>,
    /// For each level, where its embedding has each node's representative.
    rows: Vec<Vec<u32>>,
}

fn embedding_of(level: usize) -> usize {
    level.saturating_sub(EMBEDDING_LEAD) / LEVELS_PER_EMBEDDING
}

impl Embeddings {
    pub fn draw(levels: &[Level]) -> Result<Self> {
        let count = embedding_of(levels.len() - 1) + 1;
        let mut points = memory::with_capacity(count)?;
        let mut rows = memory::with_capacity(levels.len())?;
        for embedding in 0..count {
            let mut level = embedding * LEVELS_PER_EMBEDDING;
            points.push(embed(&levels[level..])?);
            let mut own = memory::collect(0..levels[level].size() as u32)?;
            while level < levels.len() && embedding_of(level) <= embedding {
                let above = levels[level].inherited(&own)?;
                if embedding_of(level) == embedding {
                    rows.push(own);
                }
                (own, level) = (above, level + 1);
            }
        }
        Ok(Self { points, rows })
    }

    /// The embedding of `level`, as a function of its nodes.
    #[inline(always)]
    pub fn of<'a>(&'a self, level: usize) -> impl Fn(u32) -> &'a Point {
        let (points, rows) = (&self.points[embedding_of(level)][..], &self.rows[level][..]);
        move |node| &points[rows[node as usize] as usize]
    }
}

/// A point for each node of the first of `levels`.
fn embed(levels: &[Level]) -> Result<Vec<Point>> {
    let top = NOISE_LEAD.min(levels.len() - 1);
    let coarse = smoothed(&levels[top], noise(levels[top].size())?, COARSE_SWEEPS, COARSE_DAMPING)?;
    let mut starts = memory::collect(0..coarse.len() as u32)?;
    for level in levels[..top].iter().rev() {
        starts.iter_mut().for_each(|start| *start = level.kept[*start as usize]);
    }
    // Nodes that retire below the top come last. They are few, or have no edges, and share a point.
    let mut points = memory::with_capacity(levels[0].size())?;
    for (&end, &point) in starts.iter().skip(1).zip(&coarse) {
        points.resize(end as usize, point);
    }
    points.resize(levels[0].size(), coarse.last().copied().unwrap_or_default());
    smoothed(&levels[0], points, FINE_SWEEPS, FINE_DAMPING)
}

fn noise(count: usize) -> Result<Vec<Point>> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(0);
    memory::collect((0..count).map(|_| {
        let words = [(); AXES / 8].map(|()| generator.next_u64().to_le_bytes());
        Point(each(|axis| f32::from(words.as_flattened()[axis]) - MEAN_BYTE))
    }))
}

/// Chebyshev iteration on the random walk's Laplacian: `m` sweeps smooth as `m² / damping` plain
/// ones do.
fn smoothed(
    level: &Level,
    mut current: Vec<Point>,
    sweeps: usize,
    damping: f32,
) -> Result<Vec<Point>> {
    let mut previous = memory::copied(&current)?;
    // A small graph would be smoothed flat.
    let sweeps = sweeps.min(1 + level.size().isqrt());
    let cutoff = (damping * damping / (2 * sweeps * sweeps) as f32).min(1.0);
    let (center, radius) = (1.0 + cutoff / 2.0, 1.0 - cutoff / 2.0);
    let mut ratio = radius / center;
    let (mut momentum, mut pull) = (0.0, 1.0 / center);
    for _ in 0..sweeps {
        let tasks = previous.chunks_mut(NODES_PER_TASK).enumerate();
        parallel::for_each(parallel::threads(), tasks, |(task, points)| {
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

/// Replaces the last iterate but one of the nodes from `first` on with the next:
///
/// `next = x + momentum · (x − previous) + pull · (weighted mean of the neighbours' x − x)`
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
        for bundle in level.edges(node) {
            let term = |at: usize| (bundle[at].share, &current[bundle[at].node as usize].0);
            let ((a, p), (b, q), (c, r), (d, s)) = (term(0), term(1), term(2), term(3));
            mean = each(|at| mean[at] + ((a * p[at] + b * q[at]) + (c * r[at] + d * s[at])));
        }
        let Point(own) = current[node];
        let before = *point;
        *point = each(|axis| {
            own[axis] + momentum * (own[axis] - before[axis]) + pull * (mean[axis] - own[axis])
        });
    }
}
