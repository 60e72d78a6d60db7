//! Finds a node's stencil: the known nodes that a random walk from it reaches most readily.

use super::levels::{BUNDLE, Level};
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::Lanes;

/// The most nodes that one search visits, and the most edges that it follows from one node. They
/// bound its cost on any graph.
const VISITS: usize = 128;
const FAN_OUT: usize = 48;
/// The most known nodes that are ranked.
const CANDIDATES: usize = 32;
const MARKS: usize = 4096;

/// The stencils of one group.
pub struct Stencils<const TAPS: usize> {
    pub centers: Lanes<u32>,
    /// Unused taps name the center, so that their offsets are 0.
    pub nodes: Lanes<[u32; TAPS]>,
    pub used: Lanes<f32>,
}

/// A breadth-first search.
pub struct Search {
    /// With this many known nodes, another ring is not worth its time.
    enough: usize,
    queue: [u32; VISITS],
    /// The chance of walking to each node, or 0 if it has not been reached. Of nodes that share an
    /// entry only the first is visited, which is rare because close nodes have close numbers.
    flows: Vec<f32>,
}

impl Search {
    pub fn new(enough: usize) -> Result<Self> {
        Ok(Self { enough, queue: [0; VISITS], flows: memory::filled(MARKS, 0.0)? })
    }

    /// Fills the front of `stencil`, best first, and returns how many nodes it found.
    #[inline(always)]
    pub fn run<const TAPS: usize>(
        &mut self,
        level: &Level,
        node: u32,
        is_known: impl Fn(u32) -> bool,
        stencil: &mut [u32; TAPS],
    ) -> usize {
        // A flow's leading bits above the node's place in the queue, so that no two are equal.
        let mut keys = [0i32; CANDIDATES];
        let mut found = 0;
        let (queue, flows) = (&mut self.queue, &mut self.flows[..MARKS]);
        (queue[0], flows[node as usize % MARKS]) = (node, 1.0);
        let mut ring = 0..1;
        while found < self.enough && !ring.is_empty() {
            let mut len = ring.end;
            for at in ring.clone() {
                len = expand(level, queue, flows, queue[at % VISITS], len);
            }
            ring = ring.end..len;
            for at in ring.clone() {
                if found >= CANDIDATES {
                    break;
                }
                let node = queue[at % VISITS];
                let flow = flows[node as usize % MARKS].to_bits() as usize;
                keys[found] = (flow | (VISITS - 1)) as i32 - at as i32;
                found += usize::from(is_known(node));
            }
        }
        for &node in &queue[..ring.end] {
            flows[node as usize % MARKS] = 0.0;
        }

        // The last key written may be that of an unknown node.
        keys.iter_mut().skip(found).take(1).for_each(|key| *key = 0);
        let mut ranked = [0; CANDIDATES];
        for &key in &keys[..found] {
            let rank: u32 = keys.iter().map(|&other| u32::from(other > key)).sum();
            ranked[rank as usize % CANDIDATES] = queue[!key as usize % VISITS];
        }
        stencil.copy_from_slice(&ranked[..TAPS]);
        found.min(TAPS)
    }
}

/// Follows the edges of `node` with a queue of `len`, and returns the new length.
#[inline(always)]
fn expand(
    level: &Level,
    queue: &mut [u32; VISITS],
    flows: &mut [f32],
    node: u32,
    mut len: usize,
) -> usize {
    let (edges, flow) = (level.edges(node as usize), flows[node as usize % MARKS]);
    for bundle in edges.iter().take(FAN_OUT / BUNDLE) {
        if len + BUNDLE > VISITS {
            break;
        }
        for edge in bundle {
            let reached = &mut flows[edge.node as usize % MARKS];
            queue[len % VISITS] = edge.node;
            len += usize::from(reached.to_bits() == 0);
            *reached += flow * edge.share;
        }
    }
    len
}
