//! From a mesh to its predictor. Streams outlive programs, so every step here is part of the format:
//! only `+ - * /` and square roots, in a fixed order.

mod embedding;
pub mod fit;
mod imports;
pub mod kriging;
mod levels;
mod schedule;
pub mod search;
mod space;

use crate::codec::v1::predictor::Segment;

use crate::base::error::Result;
use crate::base::{memory, parallel};
use crate::graph::{Adjacency, Graph};

/// The segments of each stage, coarsest first, with the weights that `weigh` gives their stencils.
/// Coarsening is sequential, so a second thread does `meanwhile` during it.
pub fn build<T: Send>(
    graph: &Graph,
    weigh: fit::Weigh,
    meanwhile: impl Fn() -> Result<T> + Sync,
) -> Result<(Vec<Vec<Segment>>, T)> {
    let unweighted;
    let mut pattern = graph.adjacency();
    // Weights are ignored: ones that are computed anew would rarely match to the last bit.
    if !pattern.weights.is_empty() {
        let (offsets, neighbors) =
            (memory::copied(&pattern.offsets)?, memory::copied(&pattern.neighbors)?);
        unweighted = Adjacency { offsets, neighbors, weights: Vec::new() };
        pattern = &unweighted;
    }
    let space = graph.coordinates().map(space::Space::new);
    let (coarsened, (needs_embeddings, other)) = both(
        || levels::coarsen(pattern),
        || Ok((space.is_none_or(|space| space.has_slivers(graph)), meanwhile()?)),
    )?;
    let levels = levels::build(pattern, coarsened)?;
    let embeddings = needs_embeddings.then(|| embedding::Embeddings::draw(&levels)).transpose()?;
    let mut schedule = schedule::build(&levels)?;
    let mesh = fit::Mesh { levels: &levels, slots: &schedule.slots, embeddings, space };
    // Finest first, so that the small segments fill the gaps at the end.
    let mut drafts = memory::with_capacity(schedule.stages.iter().map(Vec::len).sum())?;
    drafts.extend(schedule.stages.iter_mut().rev().flatten());
    parallel::for_each(parallel::threads(), drafts.into_iter(), |draft| {
        fit::complete(draft, &mesh, weigh)
    })?;

    let mut stages = memory::with_capacity(schedule.stages.len())?;
    for drafts in schedule.stages {
        stages.push(memory::collect(drafts.into_iter().map(|draft| draft.segment))?);
    }
    Ok((stages, other))
}

/// Runs two tasks, at once if two threads are allowed.
fn both<A: Send, B: Send>(
    first: impl Fn() -> Result<A> + Sync,
    second: impl Fn() -> Result<B> + Sync,
) -> Result<(A, B)> {
    let (mut a, mut b) = (None, None);
    let tasks = [(Some(&mut a), None), (None, Some(&mut b))];
    parallel::for_each(parallel::threads(), tasks.into_iter(), |task| {
        match task {
            (Some(a), _) => *a = Some(first()?),
            (_, Some(b)) => *b = Some(second()?),
            _ => {}
        }
        Ok(())
    })?;
    Ok(a.zip(b).expect("both tasks ran"))
}
