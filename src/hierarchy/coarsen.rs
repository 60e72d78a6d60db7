//! Matching and contraction, level after level.

use super::aggregation::{Aggregation, Level, Method};
use super::{algorithm1, contraction, mass_matching, order};
use crate::base::error::Result;
use crate::base::memory;
use crate::graph::Adjacency;

/// Hands each level's graph and aggregates to `visit`, finest first; the graph is `None` where it is
/// the caller's own. The last level has no edges, hence no aggregates. Rows of coarse graphs are in a
/// fixed order, but not sorted.
pub(crate) fn coarsen(
    graph: &Adjacency,
    method: Method,
    seed: u64,
    mut visit: impl FnMut(Option<Adjacency>, Aggregation) -> Result<()>,
) -> Result<()> {
    let mut shuffler = order::Shuffler::new(seed);
    let mut coarse = None;
    let mut masses = memory::filled(graph.size(), 1)?;
    loop {
        let level = Level { graph: coarse.as_ref().unwrap_or(graph), masses: &masses };
        let n = level.graph.size();
        let (aggregation, next) = match method {
            Method::Classic => {
                contracted(level, algorithm1::aggregate(level.graph, &shuffler.order(n)?)?)?
            }
            Method::Default if coarse.is_none() => {
                let (vertices, graph) = order::breadth_first(graph, &shuffler.order(n)?)?;
                let front = Level { graph: &graph, ..level };
                let (aggregation, next) = contracted(front, mass_matching::aggregate(front)?)?;
                (aggregation.renamed(&vertices)?, next)
            }
            // Aggregates are numbered as they were formed, so index order follows the front.
            Method::Default => contracted(level, mass_matching::aggregate(level)?)?,
        };
        visit(coarse, aggregation)?;
        if next.masses.is_empty() {
            return Ok(());
        }
        (coarse, masses) = (Some(next.graph), next.masses);
    }
}

fn contracted(
    level: Level,
    mut aggregation: Aggregation,
) -> Result<(Aggregation, contraction::Coarse)> {
    aggregation.leftovers.sort_unstable();
    let next = contraction::contract(level, &aggregation)?;
    Ok((aggregation, next))
}
