//! The order in which a level's vertices are visited.

use super::aggregation::NONE;
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// Index order for seed 0, and otherwise a new random order for each level.
pub struct Shuffler(Option<Xoshiro256PlusPlus>);

impl Shuffler {
    pub fn new(seed: u64) -> Self {
        Self((seed != 0).then(|| Xoshiro256PlusPlus::seed_from_u64(seed)))
    }

    pub fn order(&mut self, n: usize) -> Result<Vec<u32>> {
        let mut order = memory::collect(0..n as u32)?;
        // Only the generator's raw output is stable across versions of `rand`, not its shuffle.
        if let Some(generator) = &mut self.0 {
            for last in (1..n).rev() {
                let pick = (u128::from(generator.next_u64()) * (last as u128 + 1)) >> 64;
                order.swap(last, pick as usize);
            }
        }
        Ok(order)
    }
}

/// The vertices breadth-first, entering each component at the first of its vertices in `starts`, and
/// the graph renumbered in that order. An advancing front leaves few vertices unmatched, orients
/// neighbouring pairs alike, and keeps all later work in cache.
pub fn breadth_first(graph: &Adjacency, starts: &[u32]) -> Result<(Vec<u32>, Adjacency)> {
    let n = graph.size();
    // A spare slot lets every neighbour be written, and kept only if it is new.
    let mut order = memory::filled(n + 1, 0)?;
    let mut numbers = memory::filled(n, NONE)?;
    let mut renumbered = Adjacency {
        offsets: memory::with_capacity(n + 1)?,
        neighbors: memory::with_capacity(graph.neighbors.len())?,
        weights: memory::with_capacity(graph.weights.len())?,
    };
    renumbered.offsets.push(0);
    let (mut starts, mut tail) = (starts.iter(), 0);
    for head in 0..n {
        if head == tail
            && let Some(&start) = starts.find(|&&start| numbers[start as usize] == NONE)
        {
            (order[head], numbers[start as usize], tail) = (start, tail as u32, tail + 1);
        }
        graph.prefetch_rows(|ahead| order.get(head + ahead).copied());
        let row = graph.row(order[head] as usize);
        renumbered.neighbors.extend(graph.neighbors[row.clone()].iter().map(|&neighbor| {
            let number = &mut numbers[neighbor as usize];
            order[tail] = neighbor;
            *number = (tail as u32).min(*number);
            tail += usize::from(*number == tail as u32);
            *number
        }));
        if let Some(weights) = graph.weights.get(row) {
            renumbered.weights.extend_from_slice(weights);
        }
        renumbered.offsets.push(renumbered.neighbors.len() as u32);
    }
    order.truncate(n);
    Ok((order, renumbered))
}
