//! The paper's Algorithm 1, with ties going to the lowest index.

use super::aggregation::{Aggregation, Leftover, NONE, Side};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;

pub fn aggregate(graph: &Adjacency, order: &[u32]) -> Result<Aggregation> {
    let n = graph.size();
    let mut degree = memory::collect((0..n).map(|vertex| graph.row(vertex).len() as u32))?;
    let mut parent = memory::filled(n, NONE)?;
    let mut pairs = memory::with_capacity(n / 2)?;
    let mut unmatched = Vec::new();
    for &i in order {
        if parent[i as usize] != NONE {
            continue;
        }
        let free = graph.neighbors(i as usize).iter().filter(|&&j| parent[j as usize] == NONE);
        let Some(&j) = free.min_by_key(|&&j| u64::from(degree[j as usize]) << 32 | u64::from(j))
        else {
            memory::push(&mut unmatched, i)?;
            continue;
        };
        for end in [i as usize, j as usize] {
            parent[end] = pairs.len() as u32;
            for &k in graph.neighbors(end) {
                degree[k as usize] -= 1;
            }
        }
        pairs.push([i, j]);
    }

    let mut sizes = memory::filled(pairs.len(), 2u32)?;
    let mut leftovers = memory::with_capacity(unmatched.len())?;
    for vertex in unmatched {
        // The matching is maximal, so every neighbour is one end of a pair.
        let neighbors = graph.neighbors(vertex as usize);
        let adjacent = neighbors.iter().map(|&k| parent[k as usize]);
        let Some(aggregate) = adjacent.min_by_key(|&a| (sizes[a as usize], a)) else {
            continue;
        };
        sizes[aggregate as usize] += 1;
        parent[vertex as usize] = aggregate;
        let side = match pairs[aggregate as usize].map(|end| neighbors.contains(&end)) {
            [true, true] => Side::Both,
            [true, false] => Side::First,
            [false, _] => Side::Second,
        };
        leftovers.push(Leftover { aggregate, side, vertex });
    }
    Ok(Aggregation { parent, pairs, leftovers })
}
