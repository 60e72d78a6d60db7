//! The graph of a level's aggregates.
//!
//! Edges are merged a block at a time, in passes that have no branch and in which no address waits
//! for an earlier store. The processor can then overlap many edges, and many cache misses.

use super::aggregation::{Aggregation, Level};
use crate::base::error::Result;
use crate::base::{memory, parallel};
use crate::graph::Adjacency;
use std::hint::select_unpredictable;
use std::ops::Range;

/// The edges in a block.
const BLOCK: usize = 512;
/// Rows are copied this many edges at a time, and the excess is overwritten by the next row.
const PIECE: usize = 8;
/// The fewest edges that repay a thread, and the most threads that repay their own tables.
const EDGES_PER_THREAD: usize = 1 << 17;
const MOST_THREADS: usize = 4;

#[derive(Default)]
pub struct Coarse {
    /// Its weights are sums of edges.
    pub graph: Adjacency,
    pub masses: Vec<u32>,
}

/// A row lists its neighbours as they first appear in its members' rows, and adds up weights in
/// that order too.
pub fn contract(level: Level, aggregation: &Aggregation) -> Result<Coarse> {
    let (count, edges) = (aggregation.pairs.len(), level.graph.neighbors.len());
    let threads = parallel::threads().min(edges / EDGES_PER_THREAD).clamp(1, MOST_THREADS);
    let mut parts: [Coarse; MOST_THREADS] = Default::default();
    let start = |part: usize| (count as u64 * part as u64 / threads as u64) as usize;
    parallel::for_each(threads, parts[..threads].iter_mut().enumerate(), |(at, part)| {
        *part = contract_part(level, aggregation, start(at)..start(at + 1))?;
        Ok(())
    })?;
    // Each part has room for all of them.
    let [mut whole, rest @ ..] = parts;
    for Coarse { graph, masses } in &rest[..threads - 1] {
        let earlier = whole.graph.neighbors.len() as u32;
        whole.graph.offsets.extend(graph.offsets[1..].iter().map(|end| earlier + end));
        whole.graph.neighbors.extend_from_slice(&graph.neighbors);
        whole.graph.weights.extend_from_slice(&graph.weights);
        whole.masses.extend_from_slice(masses);
    }
    Ok(whole)
}

fn contract_part(
    Level { graph, masses }: Level,
    aggregation: &Aggregation,
    part: Range<usize>,
) -> Result<Coarse> {
    let (pairs, room) = (&aggregation.pairs, graph.neighbors.len() + 1);
    let mut merger = Merger {
        parent: &aggregation.parent,
        first: part.start,
        rows: Adjacency {
            offsets: memory::with_capacity(pairs.len() + 1)?,
            neighbors: memory::with_capacity(room)?,
            weights: memory::with_capacity(room)?,
        },
        seen_until: memory::filled(pairs.len(), 0)?,
    };
    merger.rows.offsets.resize(part.len() + 1, 0);
    let mut coarse_masses = memory::with_capacity(pairs.len())?;
    let mut block = Block::EMPTY;
    let aggregates = aggregation.aggregates().enumerate().take(part.end).skip(part.start);
    for (aggregate, (pair, leftovers)) in aggregates {
        // The first ends come in order, and the second ones from anywhere.
        graph.prefetch_rows(|ahead| pairs.get(aggregate + ahead).map(|pair| pair[1]));
        let mut mass = 0;
        for at in 0..2 + leftovers.len() {
            let member = if at < 2 { pair[at] } else { leftovers[at - 2].vertex } as usize;
            mass += masses[member];
            let mut row = graph.row(member);
            while !row.is_empty() {
                row.start += block.push(graph, &row, aggregate as u32);
                if block.len >= BLOCK {
                    merger.merge(&mut block);
                }
            }
        }
        coarse_masses.push(mass);
    }
    merger.merge(&mut block);
    Ok(Coarse { graph: merger.rows, masses: coarse_masses })
}

/// Edges that wait to be merged, each from an aggregate to a vertex.
struct Block {
    len: usize,
    sources: [u32; BLOCK + PIECE],
    targets: [u32; BLOCK + PIECE],
    /// They stay 1 where the graph has none.
    weights: [f32; BLOCK + PIECE],
}

impl Block {
    const EMPTY: Self = Self {
        len: 0,
        sources: [0; BLOCK + PIECE],
        targets: [0; BLOCK + PIECE],
        weights: [1.0; BLOCK + PIECE],
    };

    /// Takes the first few of `edges`, and returns how many.
    #[inline(always)]
    fn push(&mut self, graph: &Adjacency, edges: &Range<usize>, source: u32) -> usize {
        // Out of line, or both copies would become one call of `memcpy`.
        #[inline(never)]
        fn copy_end<T: Copy>(from: &[T], to: &mut [T]) {
            to[..from.len()].copy_from_slice(from);
        }
        #[inline(always)]
        fn copy<T: Copy>(from: &[T], to: &mut [T]) {
            match from.first_chunk::<PIECE>() {
                Some(piece) => to[..PIECE].copy_from_slice(piece),
                None => copy_end(from, to),
            }
        }
        // A full block has been merged; the remainder only spares the bounds checks.
        let (at, taken) = (self.len % BLOCK, edges.len().min(PIECE));
        self.sources[at..][..PIECE].fill(source);
        copy(&graph.neighbors[edges.start..], &mut self.targets[at..]);
        if !graph.weights.is_empty() {
            copy(&graph.weights[edges.start..], &mut self.weights[at..]);
        }
        self.len = at + taken;
        taken
    }
}

struct Merger<'a> {
    parent: &'a [u32],
    /// The aggregate of the first row.
    first: usize,
    rows: Adjacency,
    /// One past the entry at which each aggregate last appeared as a neighbour.
    seen_until: Vec<u32>,
}

impl Merger<'_> {
    /// Adds the block's edges to the rows, and empties it.
    fn merge(&mut self, block: &mut Block) {
        let len = std::mem::take(&mut block.len);
        let (sources, targets) = (&block.sources[..len], &mut block.targets[..len]);
        let Some(&(mut current)) = sources.first() else { return };
        targets.iter_mut().for_each(|target| *target = self.parent[*target as usize]);

        // An edge is new if its target has not appeared since its row began. Edges inside an
        // aggregate go to a spare entry.
        let Adjacency { offsets, neighbors, weights } = &mut self.rows;
        let (offsets, seen_until, first) = (&mut offsets[..], &mut self.seen_until[..], self.first);
        let (mut start, mut end) = (offsets[current as usize - first], neighbors.len() as u32);
        let spare = end + len as u32;
        let mut entries = [0; BLOCK + PIECE];
        for ((entry, &source), &target) in entries.iter_mut().zip(sources).zip(&*targets) {
            start = select_unpredictable(source == current, start, end);
            current = source;
            let seen = &mut seen_until[target as usize];
            let is_new = (*seen <= start) & (target != source);
            end += u32::from(is_new);
            *seen = select_unpredictable(is_new, end, *seen);
            *entry = select_unpredictable(target == source, spare, seen.wrapping_sub(1));
            offsets[source as usize - first + 1] = end;
        }

        neighbors.resize(spare as usize + 1, 0);
        weights.resize(spare as usize + 1, 0.0);
        let (all_neighbors, all_weights) = (&mut neighbors[..], &mut weights[..]);
        for ((&entry, &target), weight) in entries.iter().zip(&*targets).zip(&block.weights) {
            all_neighbors[entry as usize] = target;
            all_weights[entry as usize] += weight;
        }
        neighbors.truncate(end as usize);
        weights.truncate(end as usize);
    }
}
