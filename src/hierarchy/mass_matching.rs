//! The default method's matching: strong edges between light vertices, in parallel pairs.

use super::aggregation::{Aggregation, Leftover, Level, NONE, Side};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;
use crate::simd::prefetch;
use std::hint::select_unpredictable;

/// Ties are looked into only between vertices of at most this degree, which keeps hubs linear.
const TIE_DEGREE: usize = 32;

/// The reciprocal of a mass.
#[inline]
fn lightness(mass: u32) -> f32 {
    1.0 / mass as f32
}

/// Ties are found by comparing scores for equality, so every score comes from here.
#[inline]
fn score(weight: f32, lightness: f32, other_lightness: f32) -> f32 {
    weight * (lightness + other_lightness)
}

/// Visits the vertices in index order.
pub fn aggregate(level: Level) -> Result<Aggregation> {
    // On the first level of a graph without weights, all scores are equal.
    let is_uniform = level.graph.weights.is_empty() && level.masses.iter().all(|&mass| mass == 1);
    let (pairs, waiting) = match is_uniform {
        true => Matching::<true>::new(level)?.run()?,
        false => Matching::<false>::new(level)?.run()?,
    };
    let n = level.graph.size();
    let mut parent = memory::filled(n, NONE)?;
    for (pair, aggregate) in pairs.iter().zip(0..) {
        parent[pair[0] as usize] = aggregate;
        parent[pair[1] as usize] = aggregate;
    }
    let leftovers = attach(level, &waiting, &pairs, &mut parent)?;
    Ok(Aggregation { parent, pairs, leftovers })
}

/// A vertex's marks: it has a mate; it is next to the vertex whose tie is being broken; its mate is.
const TAKEN: u8 = 1;
const BESIDE: u8 = 2;
const OPPOSITE: u8 = 4;

/// For each set of marks, a byte each for free, [`OPPOSITE`] and [`BESIDE`]: one sum counts all three.
const COUNTS: [u32; 8] = [
    0x00_00_01, 0x00_00_00, 0x01_00_01, 0x01_00_00, 0x00_01_01, 0x00_01_00, 0x01_01_01, 0x01_01_00,
];

/// The arrays are apart and narrow, so that a graph with no locality finds them in cache.
struct Matching<'a, const UNIFORM: bool> {
    graph: &'a Adjacency,
    /// Negative for a vertex that is taken. Empty where scores are uniform.
    lightness: Vec<f32>,
    /// These two have a spare entry, which is its own mate.
    marks: Vec<u8>,
    mates: Vec<u32>,
    pairs: Vec<[u32; 2]>,
}

impl<'a, const UNIFORM: bool> Matching<'a, UNIFORM> {
    fn new(Level { graph, masses }: Level<'a>) -> Result<Self> {
        let (n, masses) = (graph.size(), if UNIFORM { &[] } else { masses });
        Ok(Self {
            graph,
            lightness: memory::collect(masses.iter().copied().map(lightness))?,
            marks: memory::filled(n + 1, 0)?,
            mates: memory::filled(n + 1, n as u32)?,
            pairs: memory::with_capacity(n / 2)?,
        })
    }

    /// The pairs, and the vertices left over.
    fn run(mut self) -> Result<(Vec<[u32; 2]>, Vec<u32>)> {
        // A vertex whose best neighbour is taken waits, so as not to take another's best in turn.
        let mut waiting = Vec::new();
        for vertex in 0..self.graph.size() as u32 {
            if self.stays_free(vertex, true) {
                memory::push(&mut waiting, vertex)?;
            }
        }
        let mut kept = 0;
        for at in 0..waiting.len() {
            self.graph.prefetch_rows(|ahead| waiting.get(at + ahead).copied());
            waiting[kept] = waiting[at];
            kept += usize::from(self.stays_free(waiting[at], false));
        }
        waiting.truncate(kept);
        Ok((self.pairs, waiting))
    }

    /// Each neighbour, whether it is free, and the bits of its score. Scores are positive, so they
    /// order as their bits do.
    #[inline(always)]
    fn candidates(&self, vertex: u32) -> impl Iterator<Item = (u32, bool, u32)> {
        let own = if UNIFORM { 1.0 } else { self.lightness[vertex as usize] };
        self.graph.edges(vertex as usize).map(move |(j, weight)| {
            if UNIFORM {
                return (j as u32, self.marks[j] & TAKEN == 0, 1);
            }
            let other = self.lightness[j];
            (j as u32, other.is_sign_positive(), score(weight, own, other.abs()).to_bits())
        })
    }

    /// Pairs a free vertex with its best free neighbour, unless it is `choosy` and a taken one is
    /// better. Returns whether the vertex is still free.
    #[inline(always)]
    fn stays_free(&mut self, vertex: u32, choosy: bool) -> bool {
        if self.marks[vertex as usize] & TAKEN != 0 {
            return false;
        }
        let breaks_ties = self.graph.row(vertex as usize).len() <= TIE_DEGREE;
        let partner = if UNIFORM && breaks_ties {
            self.break_tie(vertex, 1)
        } else {
            // With an index below the score, the two maxima name the lowest and the highest of the
            // best free neighbours.
            let (mut best_of_all, mut lowest, mut highest) = (0, 0, 0);
            for (j, is_free, score) in self.candidates(vertex) {
                best_of_all = score.max(best_of_all);
                let key = select_unpredictable(is_free, u64::from(score) << 32, 0);
                lowest = (key | u64::from(!j)).max(lowest);
                highest = (key | u64::from(j)).max(highest);
            }
            let (best, lowest) = ((lowest >> 32) as u32, !(lowest as u32));
            if best == 0 || (choosy && best_of_all > best) {
                return true;
            }
            if lowest != highest as u32 && breaks_ties {
                self.break_tie(vertex, best)
            } else {
                Some(lowest)
            }
        };
        let Some(partner) = partner else { return true };
        for (end, mate) in [(vertex as usize, partner), (partner as usize, vertex)] {
            (self.marks[end], self.mates[end]) = (TAKEN, mate);
            if !UNIFORM {
                self.lightness[end] = -self.lightness[end];
            }
        }
        self.pairs.push([vertex, partner]);
        false
    }

    /// Prefers the partner with the most common neighbours, which tells a cell's edges from its
    /// diagonals; then the one that lays the pair alongside the most existing pairs, which recovers
    /// the rows of a structured block under any numbering; then the one with the fewest free
    /// neighbours; then the lowest index. It chooses among the free neighbours of score `best`.
    fn break_tie(&mut self, vertex: u32, best: u32) -> Option<u32> {
        let (graph, spare) = (self.graph, self.graph.size() as u32);
        let (mut tied, mut count) = ([0; TIE_DEGREE + 1], 0);
        let mut mates = [0; TIE_DEGREE];
        for ((j, is_free, score), mate) in self.candidates(vertex).zip(&mut mates) {
            tied[count] = j;
            count += usize::from(is_free & (score == best));
            *mate = self.mates[select_unpredictable(is_free, spare, j) as usize];
            prefetch(graph.offsets.as_ptr().wrapping_add(j as usize));
        }
        if count <= 1 {
            return tied[..count].first().copied();
        }
        let (marks, around) = (&mut self.marks[..], graph.neighbors(vertex as usize));
        for (&j, &mate) in around.iter().zip(&mates) {
            marks[j as usize] |= BESIDE;
            marks[mate as usize] |= OPPOSITE;
            prefetch(graph.neighbors.as_ptr().wrapping_add(graph.offsets[j as usize] as usize));
        }
        let rank = |&j: &u32| {
            let neighbors = graph.neighbors(j as usize);
            let [free, alongside, common, _] = if neighbors.len() <= TIE_DEGREE {
                let counts = neighbors.iter().map(|&k| COUNTS[usize::from(marks[k as usize] & 7)]);
                counts.sum::<u32>().to_le_bytes()
            } else {
                [TIE_DEGREE as u8 + 1, 0, 0, 0]
            };
            // Up to two say nothing: every inner edge of a triangulation has two.
            let keys = u32::from_le_bytes([free, !alongside, !common.max(2), 0]);
            u64::from(keys) << 32 | u64::from(j)
        };
        let first = tied[..count].iter().map(rank).fold(u64::MAX, u64::min);
        for (&j, &mate) in around.iter().zip(&mates) {
            marks[j as usize] &= TAKEN;
            marks[mate as usize] = TAKEN;
        }
        Some(first as u32)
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
    for (at, &vertex) in unmatched.iter().enumerate() {
        graph.prefetch_rows(|ahead| unmatched.get(at + ahead).copied());
        let mass = masses[vertex as usize];
        let with = |weight, other_mass| score(weight, lightness(mass), lightness(other_mass));
        for (j, weight) in graph.edges(vertex as usize) {
            let aggregate = parent[j] as usize;
            ties[aggregate][usize::from(pairs[aggregate][1] == j as u32)] = weight;
        }
        let (mut best, mut choice) = (0.0, None);
        for &j in graph.neighbors(vertex as usize) {
            let aggregate = parent[j as usize];
            let tie = std::mem::take(&mut ties[aggregate as usize]);
            let total = with(tie[0] + tie[1], aggregate_masses[aggregate as usize]);
            if total > best {
                (best, choice) = (total, Some((aggregate, tie)));
            }
        }
        if let Some((aggregate, tie)) = choice {
            let [first, second] =
                [0, 1].map(|end| with(tie[end], masses[pairs[aggregate as usize][end] as usize]));
            let side = if second > first { Side::Second } else { Side::First };
            aggregate_masses[aggregate as usize] += mass;
            parent[vertex as usize] = aggregate;
            leftovers.push(Leftover { aggregate, side, vertex });
        }
    }
    Ok(leftovers)
}
