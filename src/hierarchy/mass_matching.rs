//! The default method's matching: strong edges between light vertices first.

use super::{Aggregation, Leftover, Level, NONE, Side};
use crate::error::Result;
use crate::memory;

fn score(weight: f32, mass: u32, other_mass: u32) -> f32 {
    weight * (1.0 / mass as f32 + 1.0 / other_mass as f32)
}

pub fn aggregate(level: Level, order: &[u32]) -> Result<Aggregation> {
    let Level { graph, masses } = level;
    let mut parent = memory::filled(graph.size(), NONE)?;
    let mut pairs = memory::with_capacity(graph.size() / 2)?;
    let mut unmatched = Vec::new();
    for &i in order {
        if parent[i as usize] != NONE {
            continue;
        }
        let (mut best, mut partner) = (0.0, NONE);
        for (j, weight) in graph.edges(i as usize).filter(|&(j, _)| parent[j] == NONE) {
            let score = score(weight, masses[i as usize], masses[j]);
            if score > best || (score == best && (j as u32) < partner) {
                (best, partner) = (score, j as u32);
            }
        }
        if partner == NONE {
            memory::push(&mut unmatched, i)?;
        } else {
            parent[i as usize] = pairs.len() as u32;
            parent[partner as usize] = pairs.len() as u32;
            pairs.push([i, partner]);
        }
    }
    let leftovers = attach(level, &unmatched, &pairs, &mut parent)?;
    Ok(Aggregation { parent, pairs, leftovers })
}

/// Joins each unmatched vertex to the neighbouring aggregate that scores best, at the end that it
/// is tied to more strongly.
fn attach(
    Level { graph, masses }: Level,
    unmatched: &[u32],
    pairs: &[[u32; 2]],
    parent: &mut [u32],
) -> Result<Vec<Leftover>> {
    let mut leftovers = memory::with_capacity(unmatched.len())?;
    if unmatched.is_empty() {
        return Ok(leftovers);
    }
    let pair_mass = |&[a, b]: &[u32; 2]| masses[a as usize] + masses[b as usize];
    let mut aggregate_masses = memory::collect(pairs.iter().map(pair_mass))?;
    // The current vertex's edge to either end of each pair. The matching is maximal, so it has no
    // other neighbours.
    let mut ties = memory::filled(pairs.len(), [0.0f32; 2])?;
    for &vertex in unmatched {
        let mass = masses[vertex as usize];
        for (j, weight) in graph.edges(vertex as usize) {
            let aggregate = parent[j] as usize;
            ties[aggregate][usize::from(pairs[aggregate][1] == j as u32)] = weight;
        }
        let (mut best, mut choice) = (0.0, None);
        for &j in graph.neighbors(vertex as usize) {
            let aggregate = parent[j as usize];
            let tie = std::mem::take(&mut ties[aggregate as usize]);
            let total = score(tie[0] + tie[1], mass, aggregate_masses[aggregate as usize]);
            if total > best {
                (best, choice) = (total, Some((aggregate, tie)));
            }
        }
        if let Some((aggregate, tie)) = choice {
            let [first, second] = [0, 1]
                .map(|end| score(tie[end], mass, masses[pairs[aggregate as usize][end] as usize]));
            let side = if second > first { Side::Second } else { Side::First };
            aggregate_masses[aggregate as usize] += mass;
            parent[vertex as usize] = aggregate;
            leftovers.push(Leftover { aggregate, side, vertex });
        }
    }
    Ok(leftovers)
}
