//! The order in which a level's vertices are visited.

use crate::error::Result;
use crate::graph::Adjacency;
use crate::memory;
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

/// Breadth-first, entering each component at the first of its vertices in `starts`. An advancing
/// front leaves few vertices unmatched and orients neighbouring pairs alike.
pub fn breadth_first(graph: &Adjacency, starts: &[u32]) -> Result<Vec<u32>> {
    // One spare slot lets every neighbour be written, and kept only if it is new.
    let mut order = memory::filled(graph.size() + 1, 0)?;
    let mut seen = memory::filled(graph.size(), false)?;
    let (mut head, mut tail) = (0, 0);
    for &start in starts {
        order[tail] = start;
        tail += usize::from(!std::mem::replace(&mut seen[start as usize], true));
        while head < tail {
            for &neighbor in graph.neighbors(order[head] as usize) {
                order[tail] = neighbor;
                tail += usize::from(!std::mem::replace(&mut seen[neighbor as usize], true));
            }
            head += 1;
        }
        if tail == graph.size() {
            break;
        }
    }
    order.pop();
    Ok(order)
}
