//! The graph of a level's aggregates.

use super::{Aggregation, Level};
use crate::error::Result;
use crate::graph::Adjacency;
use crate::memory;

/// Returns the coarse graph, whose weights are sums of edges, and its masses.
pub fn contract(
    Level { graph, masses }: Level,
    aggregation: &Aggregation,
) -> Result<(Adjacency, Vec<u32>)> {
    let count = aggregation.pairs.len();
    let mut offsets = memory::with_capacity(count + 1)?;
    let mut neighbors: Vec<u32> = memory::with_capacity(graph.neighbors.len() - 2 * count)?;
    let mut weights: Vec<f32> = memory::with_capacity(neighbors.capacity())?;
    let mut coarse_masses = memory::with_capacity(count)?;
    // One past the entry at which each aggregate last appeared as a neighbour.
    let mut seen_until = memory::filled(count, 0u32)?;
    offsets.push(0);
    for (aggregate, (pair, leftovers)) in aggregation.aggregates().enumerate() {
        let row_start = neighbors.len() as u32;
        let mut mass = 0;
        for member in pair.into_iter().chain(leftovers.iter().map(|leftover| leftover.vertex)) {
            mass += masses[member as usize];
            for (neighbor, weight) in graph.edges(member as usize) {
                let other = aggregation.parent[neighbor];
                let seen = &mut seen_until[other as usize];
                if *seen > row_start {
                    weights[*seen as usize - 1] += weight;
                } else if other as usize != aggregate {
                    neighbors.push(other);
                    weights.push(weight);
                    *seen = neighbors.len() as u32;
                }
            }
        }
        coarse_masses.push(mass);
        offsets.push(neighbors.len() as u32);
    }
    Ok((Adjacency { offsets, neighbors, weights }, coarse_masses))
}
