//! Smooth random fields, (L + S)⁻² times white noise: test functions that need only the graph.

use super::dense::Aligned;
use super::merges::Merges;
use super::multigrid::{BATCH, Solver, Values};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use std::array::from_fn;

/// Of the first solve and of the second, without coordinates and with them.
const FINE_ITERATIONS: [usize; 2] = [3, 7];
const COARSE_ITERATIONS: [usize; 2] = [2, 5];
/// With coordinates, the grid of the solves, and the smoothing on each finer one.
const COARSE_GRID: usize = 2;
const SMOOTHING_ROUNDS: [usize; COARSE_GRID] = [2, 4];

/// The number of fields, by the dimension of the coordinates: 0 for none.
pub const fn field_count(dims: usize) -> usize {
    if dims == 0 { 2 * BATCH } else { BATCH }
}

/// The fields' values, with the vertices depth-first.
pub enum Fields {
    /// Without coordinates the fields are all there is, so they are solved for on the graph itself.
    Solved([Vec<[f64; BATCH]>; 2]),
    /// With coordinates they only show which way the mesh is graded. They are solved for on a grid
    /// some twenty times smaller, and smoothed on the way back.
    Interpolated(Vec<Values>),
}

impl Fields {
    pub fn new(graph: &Adjacency, merges: &Merges, seed: u64, dims: usize) -> Result<Self> {
        let mut solver = Solver::new(graph, merges)?;
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        if dims == 0 {
            let mut batch = || smooth_noise(&mut solver, 0, FINE_ITERATIONS, &mut generator);
            return Ok(Self::Solved([batch()?, batch()?]));
        }
        let grid = COARSE_GRID.min(solver.grid_count() - 1);
        let coarse = smooth_noise(&mut solver, grid, COARSE_ITERATIONS, &mut generator)?;
        let mut values = memory::collect(coarse.iter().map(|x| Aligned(x.map(|x| x as f32))))?;
        for finer in (0..grid).rev() {
            values = solver.interpolate(finer, &values, SMOOTHING_ROUNDS[finer])?;
        }
        Ok(Self::Interpolated(values))
    }

    /// Writes the fields of the vertex at a depth-first position, times `weight`.
    #[inline(always)]
    pub fn write(&self, position: usize, weight: f64, values: &mut [f64]) {
        match self {
            Self::Solved(batches) => {
                for (values, batch) in values.as_chunks_mut().0.iter_mut().zip(batches) {
                    *values = batch[position].map(|value| weight * value);
                }
            }
            Self::Interpolated(all) => {
                values[..BATCH]
                    .copy_from_slice(&all[position].map(|value| weight * f64::from(value)));
            }
        }
    }
}

/// Solves twice: (L + S) y = √S z for noise z, then (L + S) x = S y. Roughness in y is smoothed by the
/// second solve, so the first can stop early.
fn smooth_noise(
    solver: &mut Solver,
    grid: usize,
    iterations: [usize; 2],
    generator: &mut Xoshiro256PlusPlus,
) -> Result<Vec<[f64; BATCH]>> {
    let mut uniform = || (generator.next_u32() as i32) as f32 / i32::MAX as f32;
    let noise = |shift: &f32| Aligned(from_fn(|_| shift.sqrt() * uniform()));
    let noise = memory::collect(solver.shifts(grid).iter().map(noise))?;
    let rough = solver.solve(grid, noise, iterations[0])?;
    let shifted =
        |(y, &shift): (&[f64; BATCH], &f32)| Aligned(y.map(|y| (y * f64::from(shift)) as f32));
    let load = memory::collect(rough.iter().zip(solver.shifts(grid)).map(shifted))?;
    drop(rough);
    solver.solve(grid, load, iterations[1])
}
