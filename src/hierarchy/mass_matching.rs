//! The default method's matching: strong edges between light vertices, in parallel pairs.

use super::{Aggregation, Leftover, Level, NONE, Side};
use crate::error::Result;
use crate::memory;

/// Ties are looked into only between vertices of at most this degree, which keeps hubs linear.
const TIE_DEGREE: usize = 32;

#[inline]
fn score(weight: f32, mass: u32, other_mass: u32) -> f32 {
    weight * (1.0 / mass as f32 + 1.0 / other_mass as f32)
}

pub fn aggregate(level: Level, order: &[u32]) -> Result<Aggregation> {
    let n = level.graph.size();
    let mut matching =
        Matching { level, mate: memory::filled(n, NONE)?, pairs: memory::with_capacity(n / 2)? };
    // A vertex whose best neighbour is taken waits, so as not to take another's best in turn.
    let mut waiting = Vec::new();
    for &vertex in order {
        if matching.mate[vertex as usize] == NONE && !matching.try_pair(vertex, true) {
            memory::push(&mut waiting, vertex)?;
        }
    }
    waiting.retain(|&vertex| {
        matching.mate[vertex as usize] == NONE && !matching.try_pair(vertex, false)
    });

    let Matching { mate: mut parent, pairs, .. } = matching;
    for (pair, aggregate) in pairs.iter().zip(0..) {
        parent[pair[0] as usize] = aggregate;
        parent[pair[1] as usize] = aggregate;
    }
    let leftovers = attach(level, &waiting, &pairs, &mut parent)?;
    Ok(Aggregation { parent, pairs, leftovers })
}

struct Matching<'a> {
    level: Level<'a>,
    mate: Vec<u32>,
    pairs: Vec<[u32; 2]>,
}

impl Matching<'_> {
    /// Pairs `vertex` with its best free neighbour, unless it is `choosy` and a taken one is better.
    #[inline]
    fn try_pair(&mut self, vertex: u32, choosy: bool) -> bool {
        let Level { graph, masses } = self.level;
        let mass = masses[vertex as usize];
        let (mut best_taken, mut best, mut partner, mut tied) = (0.0f32, 0.0, NONE, false);
        for (j, weight) in graph.edges(vertex as usize) {
            let score = score(weight, mass, masses[j]);
            if self.mate[j] != NONE {
                best_taken = best_taken.max(score);
            } else if score > best {
                (best, partner, tied) = (score, j as u32, false);
            } else if score == best {
                (partner, tied) = (partner.min(j as u32), true);
            }
        }
        if partner == NONE || (choosy && best_taken > best) {
            return false;
        }
        if tied && graph.row(vertex as usize).len() <= TIE_DEGREE {
            partner = self.break_tie(vertex as usize, best);
        }
        self.mate[vertex as usize] = partner;
        self.mate[partner as usize] = vertex;
        self.pairs.push([vertex, partner]);
        true
    }

    /// Prefers the partner that lays the pair alongside the most existing pairs, which recovers the
    /// rows of a structured block under any numbering; then the one with the fewest free neighbours;
    /// then the lowest index.
    fn break_tie(&self, vertex: usize, best: f32) -> u32 {
        let Level { graph, masses } = self.level;
        let own = graph.neighbors(vertex);
        let mut choice = u64::MAX;
        for (j, weight) in graph.edges(vertex) {
            if self.mate[j] != NONE || score(weight, masses[vertex], masses[j]) != best {
                continue;
            }
            let (mut alongside, mut free) = (0, TIE_DEGREE + 1);
            if graph.row(j).len() <= TIE_DEGREE {
                free = 0;
                for &k in graph.neighbors(j) {
                    match self.mate[k as usize] {
                        NONE => free += 1,
                        mate => alongside += own.iter().filter(|&&other| other == mate).count(),
                    }
                }
            }
            choice = choice
                .min(((TIE_DEGREE - alongside) as u64) << 48 | (free as u64) << 32 | j as u64);
        }
        choice as u32
    }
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
