//! The order in which a level's vertices are visited.

use crate::error::Result;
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
