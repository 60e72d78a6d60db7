//! Symmetric compressed rows: the one form that every spelling of a graph comes down to.

use super::network;
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::prefetch;
use std::ops::{Range, RangeInclusive};

/// The heaviest edge's weight. It leaves room in an `f32` for the sum of all edges above it, and
/// for a ratio of 10⁵⁵ below.
const HEAVIEST: f64 = (1u128 << 90) as f64;
/// Lighter edges are raised to this, so that no score made from a weight is subnormal.
const LIGHTEST: f32 = 1.0 / (1u128 << 94) as f32;

/// How many visits ahead a row is prefetched; its offset comes twice as early.
const AHEAD: usize = 8;
/// The lengths at which a sorting network is faster than the standard sort.
const NETWORK_ROWS: RangeInclusive<usize> = 5..=network::WIDTH;
/// The entries that are given their places before any of them is stored.
const BATCH: usize = 256;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Adjacency {
    pub offsets: Vec<u32>,
    pub neighbors: Vec<u32>,
    /// One for each of `neighbors`, or empty when all edges weigh the same.
    pub weights: Vec<f32>,
}

impl Adjacency {
    /// Cleans up to `MAX_EDGES` edges with ends below `n` and finite weights. Rows come out sorted.
    pub fn from_edges(
        n: usize,
        edges: impl Iterator<Item = (u32, u32, f64)> + Clone,
    ) -> Result<Self> {
        let edges = edges.filter(|&(a, b, weight)| a != b && weight != 0.0);
        let mut offsets = memory::filled(n + 1, 0u32)?;
        let (mut lightest, mut heaviest) = (f64::INFINITY, 0.0f64);
        edges.clone().for_each(|(a, b, weight)| {
            offsets[a as usize] += 1;
            offsets[b as usize] += 1;
            lightest = lightest.min(weight.abs());
            heaviest = heaviest.max(weight.abs());
        });
        if lightest >= heaviest {
            let entries = edges.map(|(a, b, _)| (a, b, ()));
            let rows = sorted_rows(&mut offsets, entries, |vertex, ()| vertex, |entry| entry)?;
            return Ok(Self { offsets, neighbors: memory::trimmed(rows)?, weights: Vec::new() });
        }

        // Positive floats order as their bits do, so the heaviest of a repeated edge sorts last.
        let scaled = |weight: f64| ((weight.abs() / heaviest * HEAVIEST) as f32).max(LIGHTEST);
        let entries = edges.map(|(a, b, weight)| (a, b, scaled(weight).to_bits()));
        let pack = |vertex, bits| u64::from(vertex) << 32 | u64::from(bits);
        let vertex_of = |entry: u64| (entry >> 32) as u32;
        let rows = sorted_rows(&mut offsets, entries, pack, vertex_of)?;
        let weights = rows.iter().map(|&entry| f32::from_bits(entry as u32));
        let all_equal = weights.clone().all(|weight| weight == HEAVIEST as f32);
        Ok(Self {
            offsets,
            neighbors: memory::collect(rows.iter().copied().map(vertex_of))?,
            weights: if all_equal { Vec::new() } else { memory::collect(weights)? },
        })
    }

    /// For rows whose entries are below `columns`: a row for each column, which lists in order the
    /// rows that hold it. Weights are left out.
    pub fn transposed(&self, columns: usize) -> Result<Self> {
        // Shifted by one, each column's start is a cursor that ends as the next column's start.
        let mut offsets = memory::filled(columns + 1, 0u32)?;
        let cursors = &mut offsets[1..];
        self.neighbors.iter().for_each(|&column| cursors[column as usize] += 1);
        let mut rows = memory::filled(counts_to_starts(cursors), 0)?;
        for row in 0..self.size() {
            for &column in self.neighbors(row) {
                rows[cursors[column as usize] as usize] = row as u32;
                cursors[column as usize] += 1;
            }
        }
        Ok(Self { offsets, neighbors: rows, weights: Vec::new() })
    }

    /// Sorts rows that have no weights, and drops their repeats.
    pub fn make_rows_sorted_sets(&mut self) {
        self.offsets.rotate_left(1);
        if let [.., last_end, spare] = &mut self.offsets[..] {
            *spare = *last_end;
        }
        sort_rows(&mut self.offsets, &mut self.neighbors, |vertex| vertex);
    }

    pub fn size(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    #[inline]
    pub fn row(&self, vertex: usize) -> Range<usize> {
        self.offsets[vertex] as usize..self.offsets[vertex + 1] as usize
    }

    #[inline]
    pub fn neighbors(&self, vertex: usize) -> &[u32] {
        &self.neighbors[self.row(vertex)]
    }

    /// For a loop that visits rows out of order; `vertex_at(k)` is the vertex k visits from now.
    #[inline(always)]
    pub fn prefetch_rows(&self, vertex_at: impl Fn(usize) -> Option<u32>) {
        if let (Some(near), Some(far)) = (vertex_at(AHEAD), vertex_at(2 * AHEAD)) {
            prefetch(self.offsets.as_ptr().wrapping_add(far as usize));
            let start = self.offsets[near as usize] as usize;
            prefetch(self.neighbors.as_ptr().wrapping_add(start));
            if !self.weights.is_empty() {
                prefetch(self.weights.as_ptr().wrapping_add(start));
            }
        }
    }

    /// The neighbours of `vertex`, each with the weight of its edge.
    #[inline]
    pub fn edges(&self, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
        let row = self.row(vertex);
        // Without weights every entry reads the same 1, so loops over edges need no branch.
        let (weights, mask) = match self.weights.get(row.clone()) {
            Some(weights) => (weights, usize::MAX),
            None => (&[1.0][..], 0),
        };
        let neighbors = self.neighbors[row].iter().enumerate();
        neighbors.map(move |(at, &neighbor)| (neighbor as usize, weights[at & mask]))
    }
}

/// Files both directions of every edge by row, sorts the rows and keeps the last entry for each
/// neighbour. `offsets` holds the degrees on entry.
fn sorted_rows<W: Copy, Entry: Copy + Default + Ord>(
    offsets: &mut [u32],
    edges: impl Iterator<Item = (u32, u32, W)>,
    pack: impl Fn(u32, W) -> Entry,
    vertex_of: impl Fn(Entry) -> u32,
) -> Result<Vec<Entry>> {
    let mut rows = memory::filled(counts_to_starts(offsets), Entry::default())?;
    // In two passes, the cache misses of a whole batch overlap.
    let mut store = |batch: &mut [(u32, Entry)]| {
        for (place, _) in batch.iter_mut() {
            let cursor = &mut offsets[*place as usize];
            (*place, *cursor) = (*cursor, *cursor + 1);
            prefetch(rows.as_ptr().wrapping_add(*place as usize));
        }
        batch.iter().for_each(|&(place, entry)| rows[place as usize] = entry);
    };
    let mut batch = [(0, Entry::default()); BATCH];
    let len = edges.fold(0, |len, (a, b, weight)| {
        (batch[len], batch[len + 1]) = ((a, pack(b, weight)), (b, pack(a, weight)));
        if len + 2 == BATCH {
            store(&mut batch);
        }
        (len + 2) % BATCH
    });
    store(&mut batch[..len]);
    sort_rows(offsets, &mut rows, vertex_of);
    Ok(rows)
}

/// Replaces each count by the sum of those before it, and returns the sum of all.
fn counts_to_starts(counts: &mut [u32]) -> usize {
    let mut total = 0;
    for count in counts {
        total += std::mem::replace(count, total);
    }
    total as usize
}

/// Sorts each row and keeps the last entry for each vertex. `offsets` holds the rows' ends on
/// entry, and their starts on return.
fn sort_rows<Entry: Copy + Ord>(
    offsets: &mut [u32],
    rows: &mut Vec<Entry>,
    vertex_of: impl Fn(Entry) -> u32,
) {
    let (mut start, mut kept) = (0, 0);
    for offset in offsets {
        let end = std::mem::replace(offset, kept as u32) as usize;
        if NETWORK_ROWS.contains(&(end - start)) {
            // Repeats of the last entry fill the network, and are dropped like any others.
            let row = &rows[start..end];
            let mut sorted = std::array::from_fn(|at| row[at.min(row.len() - 1)]);
            network::sort(&mut sorted);
            let mut previous = sorted[0];
            for entry in sorted {
                kept += usize::from(vertex_of(entry) != vertex_of(previous));
                (rows[kept], previous) = (entry, entry);
            }
            kept += 1;
        } else {
            rows[start..end].sort_unstable();
            for entry in start..end {
                if entry + 1 == end || vertex_of(rows[entry]) != vertex_of(rows[entry + 1]) {
                    rows[kept] = rows[entry];
                    kept += 1;
                }
            }
        }
        start = end;
    }
    rows.truncate(kept);
}
