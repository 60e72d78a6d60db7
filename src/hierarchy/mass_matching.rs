//! The default method's matching: strong edges between light vertices, in parallel pairs.

use super::aggregation::{Aggregation, Leftover, Level, NONE, Side};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;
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
    let n = level.graph.size();
    let unmatched = |&mass: &u32| State {
        lightness: lightness(mass),
        mate: NONE,
        beside: NONE,
        opposite: NONE,
    };
    let mut matching = Matching {
        graph: level.graph,
        states: memory::collect(level.masses.iter().map(unmatched))?,
        pairs: memory::with_capacity(n / 2)?,
    };
    // A vertex whose best neighbour is taken waits, so as not to take another's best in turn.
    let mut waiting = Vec::new();
    for vertex in 0..n as u32 {
        if matching.stays_free(vertex, true) {
            memory::push(&mut waiting, vertex)?;
        }
    }
    waiting.retain(|&vertex| matching.stays_free(vertex, false));

    let pairs = matching.pairs;
    let mut parent = memory::filled(n, NONE)?;
    for (pair, aggregate) in pairs.iter().zip(0..) {
        parent[pair[0] as usize] = aggregate;
        parent[pair[1] as usize] = aggregate;
    }
    let leftovers = attach(level, &waiting, &pairs, &mut parent)?;
    Ok(Aggregation { parent, pairs, leftovers })
}

#[derive(Clone, Copy)]
struct State {
    lightness: f32,
    mate: u32,
    /// The last vertex to break a tie while it had this one for a neighbour.
    beside: u32,
    /// The last vertex to break a tie while it had this one's mate for a neighbour.
    opposite: u32,
}

struct Matching<'a> {
    graph: &'a Adjacency,
    states: Vec<State>,
    pairs: Vec<[u32; 2]>,
}

impl Matching<'_> {
    /// Pairs a free vertex with its best free neighbour, unless it is `choosy` and a taken one is
    /// better. Returns whether the vertex is still free.
    #[inline(always)]
    fn stays_free(&mut self, vertex: u32, choosy: bool) -> bool {
        let own = self.states[vertex as usize];
        if own.mate != NONE {
            return false;
        }
        // Scores are positive, so they order as their bits do. With an index below them, the two
        // maxima name the lowest and the highest of the best free neighbours.
        let (mut best_of_all, mut lowest, mut highest) = (0, 0, 0);
        for (j, weight) in self.graph.edges(vertex as usize) {
            let other = self.states[j];
            let score = score(weight, own.lightness, other.lightness).to_bits();
            best_of_all = score.max(best_of_all);
            let key = select_unpredictable(other.mate == NONE, u64::from(score) << 32, 0);
            lowest = (key | u64::from(!(j as u32))).max(lowest);
            highest = (key | j as u64).max(highest);
        }
        let (best, mut partner) = ((lowest >> 32) as u32, !(lowest as u32));
        if best == 0 || (choosy && best_of_all > best) {
            return true;
        }
        if partner != highest as u32 && self.graph.row(vertex as usize).len() <= TIE_DEGREE {
            partner = self.break_tie(vertex, f32::from_bits(best));
        }
        self.states[vertex as usize].mate = partner;
        self.states[partner as usize].mate = vertex;
        self.pairs.push([vertex, partner]);
        false
    }

    /// Prefers the partner with the most common neighbours, which tells a cell's edges from its
    /// diagonals; then the one that lays the pair alongside the most existing pairs, which recovers
    /// the rows of a structured block under any numbering; then the one with the fewest free
    /// neighbours; then the lowest index.
    fn break_tie(&mut self, vertex: u32, best: f32) -> u32 {
        let lightness = self.states[vertex as usize].lightness;
        let (mut tied, mut count) = ([0; TIE_DEGREE + 1], 0);
        for (j, weight) in self.graph.edges(vertex as usize) {
            let other = self.states[j];
            let is_free = other.mate == NONE;
            self.states[j].beside = vertex;
            tied[count] = j as u32;
            count += usize::from(is_free & (score(weight, lightness, other.lightness) == best));
            // A free neighbour has no mate to mark, so the vertex takes the mark and drops it below.
            let marked = select_unpredictable(is_free, vertex, other.mate);
            self.states[marked as usize].opposite = vertex;
        }
        self.states[vertex as usize].opposite = NONE;
        let rank = |&j: &u32| {
            let neighbors = self.graph.neighbors(j as usize);
            let (mut common, mut alongside, mut free) = (0, 0, TIE_DEGREE + 1);
            if neighbors.len() <= TIE_DEGREE {
                free = 0;
                for &k in neighbors {
                    let State { mate, beside, opposite, .. } = self.states[k as usize];
                    common += usize::from(beside == vertex);
                    alongside += usize::from(opposite == vertex);
                    free += usize::from(mate == NONE);
                }
            }
            // Up to two say nothing: every inner edge of a triangulation has two.
            let common = common.max(2);
            ((TIE_DEGREE - common) as u64) << 48
                | ((TIE_DEGREE - alongside) as u64) << 40
                | (free as u64) << 32
                | u64::from(j)
        };
        tied[..count].iter().map(rank).fold(u64::MAX, u64::min) as u32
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
