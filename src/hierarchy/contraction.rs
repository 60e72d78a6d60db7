//! The graph of a level's aggregates.

use super::aggregation::{Aggregation, Level};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;
use std::hint::select_unpredictable;

/// The rows are zeroed this many entries at a time, so that unused room is never touched.
const GROWTH: usize = 4096;

pub struct Coarse {
    /// Its weights are sums of edges.
    pub graph: Adjacency,
    pub masses: Vec<u32>,
}

pub fn contract(Level { graph, masses }: Level, aggregation: &Aggregation) -> Result<Coarse> {
    let (count, parent) = (aggregation.pairs.len(), &aggregation.parent[..]);
    let mut offsets = memory::with_capacity(count + 1)?;
    let room = graph.neighbors.len() + 1;
    let (mut neighbors, mut weights) = (memory::with_capacity(room)?, memory::with_capacity(room)?);
    let mut coarse_masses = memory::with_capacity(count)?;
    // One past the entry at which each aggregate last appeared as a neighbour.
    let mut seen_until = memory::filled(count, 0u32)?;
    let mut end = 0;
    offsets.push(0);
    for (aggregate, (pair, leftovers)) in aggregation.aggregates().enumerate() {
        let member = |at: usize| if at < 2 { pair[at] } else { leftovers[at - 2].vertex } as usize;
        let members = (0..2 + leftovers.len()).map(member);
        let start = end;
        // Edges inside the aggregate are summed in a spare entry. With that, the loop below needs
        // no branch, which no predictor could guess.
        let spare = start + members.clone().map(|member| graph.row(member).len()).sum::<usize>();
        if neighbors.len() <= spare {
            neighbors.resize(room.min(spare + GROWTH), 0);
            weights.resize(neighbors.len(), 0.0);
        }
        let (neighbors, weights) = (&mut neighbors[..=spare], &mut weights[..=spare]);
        seen_until[aggregate] = spare as u32 + 1;
        let mut mass = 0;
        for member in members {
            mass += masses[member];
            for (neighbor, weight) in graph.edges(member) {
                let other = parent[neighbor];
                let seen = &mut seen_until[other as usize];
                let is_new = *seen as usize <= start;
                end += usize::from(is_new);
                *seen = select_unpredictable(is_new, end as u32, *seen);
                let entry = *seen as usize - 1;
                neighbors[entry] = other;
                weights[entry] += weight;
            }
        }
        (seen_until[aggregate], weights[spare]) = (0, 0.0);
        coarse_masses.push(mass);
        offsets.push(end as u32);
    }
    neighbors.truncate(end);
    weights.truncate(end);
    Ok(Coarse { graph: Adjacency { offsets, neighbors, weights }, masses: coarse_masses })
}
