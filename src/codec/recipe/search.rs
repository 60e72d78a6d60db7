//! Finds a node's stencil: the known nodes that a random walk from it reaches most readily.

use super::levels::{BUNDLE, Level};
use crate::codec::predictor::TAPS;

/// The most nodes that one search visits, and the most edges that it follows from one node. They
/// bound its cost on any graph.
const VISITS: usize = 128;
const FAN_OUT: usize = 48;
/// The most known nodes that are ranked.
const CANDIDATES: usize = 32;
/// With this many, another ring of nodes is not worth its time.
const ENOUGH: usize = 12;
const MARKS: usize = 4096;

/// A breadth-first search.
pub struct Search {
    queue: [u32; VISITS],
    /// The chance of walking to each node, or 0 if it has not been reached. Of nodes that share an
    /// entry only the first is visited, which is rare because close nodes have close numbers.
    flows: [f32; MARKS],
}

impl Search {
    pub fn new() -> Self {
        Self { queue: [0; VISITS], flows: [0.0; MARKS] }
    }

    /// Fills the front of `stencil`, best first, and returns how many nodes it found.
    #[inline(always)]
    pub fn run(
        &mut self,
        level: &Level,
        node: u32,
        is_known: impl Fn(u32) -> bool,
        stencil: &mut [u32; TAPS],
    ) -> usize {
        // A flow's leading bits above the node's place in the queue, so that no two are equal.
        let mut keys = [0i32; CANDIDATES];
        let mut found = 0;
        (self.queue[0], self.flows[node as usize % MARKS]) = (node, 1.0);
        let mut ring = 0..1;
        while found < ENOUGH && !ring.is_empty() {
            let mut len = ring.end;
            for at in ring.clone() {
                len = self.expand(level, self.queue[at % VISITS], len);
            }
            ring = ring.end..len;
            for at in ring.clone() {
                if found >= CANDIDATES {
                    break;
                }
                let node = self.queue[at % VISITS];
                let flow = self.flows[node as usize % MARKS].to_bits() as usize;
                keys[found] = (flow | (VISITS - 1)) as i32 - at as i32;
                found += usize::from(is_known(node));
            }
        }
        for &node in &self.queue[..ring.end] {
            self.flows[node as usize % MARKS] = 0.0;
        }

        // The last key written may be that of an unknown node.
        keys.iter_mut().skip(found).take(1).for_each(|key| *key = 0);
        let mut ranked = [0; CANDIDATES];
        for &key in &keys[..found] {
            let rank: u32 = keys.iter().map(|&other| u32::from(other > key)).sum();
            ranked[rank as usize % CANDIDATES] = self.queue[!key as usize % VISITS];
        }
        stencil.copy_from_slice(&ranked[..TAPS]);
        found.min(TAPS)
    }

    /// Follows the edges of `node` with a queue of `len`, and returns the new length.
    #[inline(always)]
    fn expand(&mut self, level: &Level, node: u32, mut len: usize) -> usize {
        let (edges, flow) = (level.edges(node as usize), self.flows[node as usize % MARKS]);
        for bundle in edges.iter().take(FAN_OUT / BUNDLE) {
            if len + BUNDLE > VISITS {
                break;
            }
            for edge in bundle {
                let reached = &mut self.flows[edge.node as usize % MARKS];
                self.queue[len % VISITS] = edge.node;
                len += usize::from(reached.to_bits() == 0);
                *reached += flow * edge.share;
            }
        }
        len
    }
}
