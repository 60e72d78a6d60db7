//! From a mesh to its predictor. Streams outlive programs, so every step here is part of the format:
//! only `+ - * /` and square roots, in a fixed order.

mod embedding;
pub mod fit;
mod imports;
pub mod kriging;
mod levels;
pub mod schedule;
pub mod search;
mod space;

use crate::base::error::Result;
use crate::base::{memory, parallel};
use crate::graph::{Adjacency, Graph};

/// The segments of each stage, coarsest first, as `complete` makes them of their drafts. Their tables
/// have at most `most_slots`. Coarsening is sequential, so a second thread does `meanwhile` during it.
pub fn build<Segment: Send, T: Send>(
    graph: &Graph,
    most_slots: usize,
    complete: fn(schedule::Draft, &fit::Mesh) -> Result<Segment>,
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
    let schedule = schedule::build(&levels, most_slots)?;
    let mesh = fit::Mesh { levels: &levels, slots: &schedule.slots, embeddings, space };
    let lengths = memory::collect(schedule.stages.iter().map(Vec::len))?;
    let mut segments = memory::collect((0..lengths.iter().sum()).map(|_: usize| None))?;
    // Finest first, so that the small segments fill the gaps at the end.
    let tasks = segments.iter_mut().rev().zip(schedule.stages.into_iter().flatten().rev());
    parallel::for_each(parallel::threads(), tasks, |(segment, draft)| {
        complete(draft, &mesh).map(|completed| *segment = Some(completed))
    })?;

    let mut segments = segments.into_iter().map(|segment| segment.expect("every task ran"));
    let mut stages = memory::with_capacity(lengths.len())?;
    for length in lengths {
        stages.push(memory::collect(segments.by_ref().take(length))?);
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
