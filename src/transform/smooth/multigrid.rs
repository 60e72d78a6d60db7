//! Solves (L + S) x = b for many right-hand sides at once, where L is a graph's Laplacian and S a small
//! diagonal shift: conjugate gradients, preconditioned by a W-cycle on the hierarchy's aggregates.

use super::dense::Aligned;
use super::merges::{Merges, NEW_COMPONENT};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;
use crate::simd::{prefetch, vectorized};
use std::array::from_fn;

/// The right-hand sides that are solved together.
pub const BATCH: usize = 16;
/// One vertex's value in each of them.
pub type Values = Aligned<f32, BATCH>;
const ZEROS: Values = Aligned([0.0; BATCH]);

/// Lighter edges are raised to this share of the heaviest, which keeps `f32` in range.
const LIGHTEST: f32 = 1e-12;
/// The shift is a vertex's degree over this many times the size of its component.
const SHIFT_DIVISOR: f32 = 5.0;
/// A correction that is constant on aggregates falls short by about this factor.
const STRETCH: f32 = 1.8;
/// How many vertices ahead a pass prefetches. Most neighbours are nearer than this.
const AHEAD: isize = 256;
const NO_PARENT: u32 = u32::MAX;

/// One level's matrix, with its vertices depth-first.
struct Grid {
    offsets: Vec<u32>,
    edges: Vec<(u32, f32)>,
    shifts: Vec<f32>,
    /// The reciprocals of the diagonal.
    reciprocals: Vec<f32>,
    /// Each vertex's aggregate in the next grid. An aggregate with no edges has no place there.
    parents: Vec<u32>,
    /// As [`Merges::openings`].
    openings: Vec<u8>,
}

impl Grid {
    fn finest(graph: &Adjacency, merges: &Merges) -> Result<Self> {
        let mut positions = memory::filled(graph.size(), 0)?;
        merges.vertices.iter().zip(0..).for_each(|(&vertex, at)| positions[vertex as usize] = at);
        let heaviest = graph.weights.iter().copied().reduce(f32::max).unwrap_or(1.0);
        let mut grid = Self::with_room(memory::copied(&merges.openings)?, graph.neighbors.len())?;
        let mut vertices = merges.vertices.iter();
        for component in merges.openings.chunk_by(|_, &next| next != NEW_COMPONENT) {
            let share = 1.0 / (SHIFT_DIVISOR * component.len() as f32);
            for &vertex in vertices.by_ref().take(component.len()) {
                let edges = graph.edges(vertex as usize);
                grid.edges.extend(edges.map(|(j, w)| (positions[j], (w / heaviest).max(LIGHTEST))));
                grid.end_row(|degree| degree.max(LIGHTEST) * share);
            }
        }
        Ok(grid)
    }

    fn with_room(openings: Vec<u8>, edges: usize) -> Result<Self> {
        let vertices = openings.len();
        let mut offsets = memory::with_capacity(vertices + 1)?;
        offsets.push(0);
        Ok(Self {
            offsets,
            edges: memory::with_capacity(edges)?,
            shifts: memory::with_capacity(vertices)?,
            reciprocals: memory::with_capacity(vertices)?,
            parents: Vec::new(),
            openings,
        })
    }

    fn end_row(&mut self, shift: impl Fn(f32) -> f32) {
        self.offsets.push(self.edges.len() as u32);
        let row = self.row(self.size());
        let degree = row.iter().fold(0.0, |sum, edge| sum + f64::from(edge.1)) as f32;
        self.shifts.push(shift(degree));
        self.reciprocals.push(1.0 / (degree + shift(degree)));
    }

    /// The grid of the aggregates at `level`.
    fn coarsen(&mut self, level: u8) -> Result<Self> {
        let mut coarse_openings = Vec::new();
        self.parents = memory::with_capacity(self.size())?;
        for component in self.openings.chunk_by(|_, &next| next != NEW_COMPONENT) {
            for aggregate in component.chunk_by(|_, &next| next < level) {
                let mut parent = NO_PARENT;
                if aggregate.len() < component.len() {
                    parent = coarse_openings.len() as u32;
                    memory::push(&mut coarse_openings, aggregate[0])?;
                }
                self.parents.resize(self.parents.len() + aggregate.len(), parent);
            }
        }

        let mut coarse = Self::with_room(coarse_openings, self.edges.len())?;
        // One past the entry at which each aggregate last appeared as a neighbour.
        let mut seen_until = memory::filled(coarse.openings.len(), 0u32)?;
        let mut end = 0;
        for members in self.parents.chunk_by(|a, b| a == b) {
            let (own, start, members) = (members[0], coarse.edges.len(), end..end + members.len());
            end = members.end;
            if own == NO_PARENT {
                continue;
            }
            for &(j, weight) in members.clone().flat_map(|member| self.row(member)) {
                let other = self.parents[j as usize];
                let seen = &mut seen_until[other as usize];
                if *seen as usize > start {
                    coarse.edges[*seen as usize - 1].1 += weight;
                } else if other != own {
                    coarse.edges.push((other, weight));
                    *seen = coarse.edges.len() as u32;
                }
            }
            coarse.end_row(|_| {
                self.shifts[members.clone()].iter().fold(0.0, |sum, shift| sum + shift)
            });
        }
        Ok(coarse)
    }

    fn size(&self) -> usize {
        self.shifts.len()
    }

    #[inline(always)]
    fn row(&self, vertex: usize) -> &[(u32, f32)] {
        &self.edges[self.offsets[vertex] as usize..self.offsets[vertex + 1] as usize]
    }

    /// One row of (L + S) x. Differences come first, so a smooth x loses no digits.
    #[inline(always)]
    fn product(&self, x: &[Values], vertex: usize) -> Values {
        prefetch(x.as_ptr().wrapping_add(vertex).wrapping_offset(AHEAD));
        let own = x[vertex];
        let mut sum = own;
        for value in &mut *sum {
            *value *= self.shifts[vertex];
        }
        for &(j, weight) in self.row(vertex) {
            let other = &x[j as usize];
            for k in 0..BATCH {
                sum[k] += weight * (own[k] - other[k]);
            }
        }
        sum
    }

    /// A Gauss–Seidel sweep for the right-hand side `b(vertex)`.
    #[inline(always)]
    fn sweep(&self, b: impl Fn(usize) -> Values, x: &mut [Values], backwards: bool) {
        for step in 0..self.size() {
            let vertex = if backwards { self.size() - 1 - step } else { step };
            prefetch(x.as_ptr().wrapping_add(vertex).wrapping_offset(if backwards {
                -AHEAD
            } else {
                AHEAD
            }));
            let mut sum = b(vertex);
            for &(j, weight) in self.row(vertex) {
                let other = &x[j as usize];
                for k in 0..BATCH {
                    sum[k] += weight * other[k];
                }
            }
            let reciprocal = self.reciprocals[vertex];
            for k in 0..BATCH {
                sum[k] *= reciprocal;
            }
            x[vertex] = sum;
        }
    }
}

pub struct Solver {
    grids: Vec<Grid>,
    /// The right-hand side and the solution on each grid but the finest.
    vectors: Vec<[Vec<Values>; 2]>,
}

impl Solver {
    pub fn new(graph: &Adjacency, merges: &Merges) -> Result<Self> {
        let (mut grids, mut vectors) = (Vec::new(), Vec::new());
        let mut grid = Grid::finest(graph, merges)?;
        for level in (2..).step_by(2) {
            let coarse = grid.coarsen(level)?;
            memory::push(&mut grids, std::mem::replace(&mut grid, coarse))?;
            if grid.size() == 0 {
                break;
            }
            memory::push(&mut vectors, [zeros(grid.size())?, zeros(grid.size())?])?;
        }
        Ok(Self { grids, vectors })
    }

    pub fn grid_count(&self) -> usize {
        self.grids.len()
    }

    /// The diagonal of S.
    pub fn shifts(&self, grid: usize) -> &[f32] {
        &self.grids[grid].shifts
    }

    /// Takes from a right-hand side the multiple of S that makes its sum 0 on each component. That part
    /// would only add a constant to the solution, and one so large as to drown the rest.
    fn centre(&self, grid: usize, mut b: &mut [Values]) {
        let Grid { openings, shifts, .. } = &self.grids[grid];
        let mut shifts = &shifts[..];
        for component in openings.chunk_by(|_, &next| next != NEW_COMPONENT) {
            let (loads, own_shifts);
            (loads, b) = b.split_at_mut(component.len());
            (own_shifts, shifts) = shifts.split_at(component.len());
            let total = own_shifts.iter().fold(0.0, |sum, &shift| sum + f64::from(shift));
            let mut sums = [0.0; BATCH];
            loads.iter().for_each(|load| add_products(&mut sums, load, &Aligned([1.0; BATCH])));
            let means = ratios(&sums, &[total; BATCH]);
            for (load, shift) in loads.iter_mut().zip(own_shifts) {
                load.0 = from_fn(|k| load[k] - means[k] * shift);
            }
        }
    }

    /// Copies values from the next grid to this one, and smooths the steps between aggregates by
    /// sweeping to and fro.
    pub fn interpolate(
        &self,
        grid: usize,
        coarse: &[Values],
        rounds: usize,
    ) -> Result<Vec<Values>> {
        let grid = &self.grids[grid];
        let of_parent = |&parent: &u32| coarse.get(parent as usize).copied().unwrap_or(ZEROS);
        let mut x = memory::collect(grid.parents.iter().map(of_parent))?;
        vectorized(
            #[inline(always)]
            || {
                for sweep in 0..2 * rounds {
                    grid.sweep(|_| ZEROS, &mut x, sweep % 2 == 1);
                }
            },
        );
        Ok(x)
    }

    /// A fixed number of iterations, so that the result is the same everywhere. Only the solution is
    /// in `f64`: its small differences are what the basis is made of.
    pub fn solve(
        &mut self,
        first: usize,
        mut residual: Vec<Values>,
        iterations: usize,
    ) -> Result<Vec<[f64; BATCH]>> {
        self.centre(first, &mut residual);
        let (grids, n) = (&self.grids[first..], residual.len());
        let mut solution = memory::filled(n, [0.0; BATCH])?;
        let (mut direction, mut work) = (zeros(n)?, zeros(n)?);
        let mut previous = [0.0; BATCH];
        for _ in 0..iterations {
            work.fill(ZEROS);
            cycle(grids, &mut self.vectors[first..], &residual, &mut work);
            vectorized(
                #[inline(always)]
                || {
                    let (mut current, mut energy) = ([0.0; BATCH], [0.0; BATCH]);
                    for (r, z) in residual.iter().zip(&work) {
                        add_products(&mut current, r, z);
                    }
                    let carry = ratios(&current, &previous);
                    for (p, z) in direction.iter_mut().zip(&work) {
                        for k in 0..BATCH {
                            p[k] = z[k] + carry[k] * p[k];
                        }
                    }
                    for (vertex, image) in work.iter_mut().enumerate() {
                        *image = grids[0].product(&direction, vertex);
                        add_products(&mut energy, &direction[vertex], image);
                    }
                    let step = ratios(&current, &energy);
                    for (x, p) in solution.iter_mut().zip(&direction) {
                        for k in 0..BATCH {
                            x[k] += f64::from(step[k]) * f64::from(p[k]);
                        }
                    }
                    for (r, image) in residual.iter_mut().zip(&work) {
                        for k in 0..BATCH {
                            r[k] -= step[k] * image[k];
                        }
                    }
                    previous = current;
                },
            );
        }
        Ok(solution)
    }
}

fn zeros(len: usize) -> Result<Vec<Values>> {
    memory::filled(len, ZEROS)
}

#[inline(always)]
fn add_products(sums: &mut [f64; BATCH], a: &Values, b: &Values) {
    for k in 0..BATCH {
        sums[k] += f64::from(a[k]) * f64::from(b[k]);
    }
}

/// 0 where a system is already solved.
fn ratios(above: &[f64; BATCH], below: &[f64; BATCH]) -> [f32; BATCH] {
    from_fn(|k| Some((above[k] / below[k]) as f32).filter(|ratio| ratio.is_finite()).unwrap_or(0.0))
}

/// Improves x on the first of the grids.
fn cycle(grids: &[Grid], vectors: &mut [[Vec<Values>; 2]], b: &[Values], x: &mut [Values]) {
    let grid = &grids[0];
    vectorized(
        #[inline(always)]
        || {
            grid.sweep(|vertex| b[vertex], x, false);
            if let [[coarse_b, coarse_x], coarser @ ..] = vectors {
                coarse_b.fill(ZEROS);
                coarse_x.fill(ZEROS);
                for (vertex, &parent) in grid.parents.iter().enumerate() {
                    if let Some(sum) = coarse_b.get_mut(parent as usize) {
                        let (load, image) = (b[vertex], grid.product(x, vertex));
                        for k in 0..BATCH {
                            sum[k] += load[k] - image[k];
                        }
                    }
                }
                // Two visits take linear time only where the edges thin out, and only with two does
                // a stretched correction keep the cycle positive definite.
                let is_cheap = 5 * grids[1].edges.len() <= 2 * grid.edges.len();
                let (visits, stretch) = if is_cheap { (2, STRETCH) } else { (1, 1.0) };
                for _ in 0..visits {
                    cycle(&grids[1..], coarser, coarse_b, coarse_x);
                }
                for (x, &parent) in x.iter_mut().zip(&grid.parents) {
                    if let Some(&correction) = coarse_x.get(parent as usize) {
                        for k in 0..BATCH {
                            x[k] += stretch * correction[k];
                        }
                    }
                }
            }
            grid.sweep(|vertex| b[vertex], x, true);
        },
    );
}
