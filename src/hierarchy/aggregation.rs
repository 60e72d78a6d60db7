//! What a matching makes of one level.

use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;

/// Stands for no vertex, and for no aggregate.
pub(crate) const NONE: u32 = u32::MAX;

/// How vertices are grouped and how each group is transformed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Matching and rotations weighted by mass: a constant has one coefficient a component.
    #[default]
    Default,
    /// The paper as written. It ignores edge weights.
    Classic,
}

/// Which ends of its aggregate's pair a leftover hangs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    First,
    Second,
    /// Only under [`Method::Classic`]; the default method picks one end.
    Both,
}

/// A vertex that found no partner and joined a neighbouring pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Leftover {
    pub aggregate: u32,
    pub side: Side,
    pub vertex: u32,
}

/// One level's aggregates: each is a matched edge and its leftovers.
pub(crate) struct Aggregation {
    /// The aggregate of each vertex. `NONE` marks a vertex with no edges: it is a whole component,
    /// and retires at this level.
    pub parent: Vec<u32>,
    pub pairs: Vec<[u32; 2]>,
    /// By aggregate, then by side.
    pub leftovers: Vec<Leftover>,
}

impl Aggregation {
    /// Each aggregate's pair and leftovers, in order.
    pub fn aggregates(&self) -> impl Iterator<Item = ([u32; 2], &[Leftover])> {
        let mut rest = &self.leftovers[..];
        self.pairs.iter().zip(0..).map(move |(&pair, aggregate)| {
            let own = leading(rest, aggregate);
            rest = &rest[own.len()..];
            (pair, own)
        })
    }

    /// The vertices that retire at this level, ascending.
    pub fn retiring(&self) -> impl Iterator<Item = u32> {
        let count = self.parent.len() - 2 * self.pairs.len() - self.leftovers.len();
        let vertices = (0..).zip(&self.parent).filter(|(_, parent)| **parent == NONE);
        vertices.map(|(vertex, _)| vertex).take(count)
    }

    /// The same aggregates with `names[v]` in place of each vertex v.
    pub(super) fn renamed(mut self, names: &[u32]) -> Result<Self> {
        let mut parent = memory::filled(names.len(), NONE)?;
        for (&name, &aggregate) in names.iter().zip(&self.parent) {
            parent[name as usize] = aggregate;
        }
        let leftovers = self.leftovers.iter_mut().map(|leftover| &mut leftover.vertex);
        for vertex in self.pairs.as_flattened_mut().iter_mut().chain(leftovers) {
            *vertex = names[*vertex as usize];
        }
        Ok(Self { parent, ..self })
    }
}

/// Finds each of `count` aggregates' leftovers among all of them, for visits in any order.
pub(super) fn leftovers_by_aggregate<'a>(
    leftovers: &'a [Leftover],
    count: usize,
) -> Result<impl Fn(u32) -> &'a [Leftover]> {
    let mut starts = memory::filled(if leftovers.is_empty() { 0 } else { count }, 0)?;
    for (at, leftover) in leftovers.iter().enumerate().rev() {
        starts[leftover.aggregate as usize] = at as u32;
    }
    Ok(move |aggregate: u32| {
        let start = starts.get(aggregate as usize).map_or(0, |&start| start as usize);
        leading(&leftovers[start..], aggregate)
    })
}

/// The leftovers at the front that belong to `aggregate`.
fn leading(leftovers: &[Leftover], aggregate: u32) -> &[Leftover] {
    &leftovers[..leftovers.iter().take_while(|leftover| leftover.aggregate == aggregate).count()]
}

/// A level's graph and how many original vertices each of its vertices stands for.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    pub graph: &'a Adjacency,
    pub masses: &'a [u32],
}
