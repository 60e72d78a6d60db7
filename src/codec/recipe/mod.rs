//! From a mesh to its predictor. Streams outlive programs, so every step here is part of the format:
//! only `+ - * /` and square roots, in a fixed order.

mod diffusion;
mod fit;
mod imports;
mod kriging;
mod levels;
mod schedule;
mod search;
mod space;

use super::predictor::Predictor;

use crate::error::Result;
use crate::graph::{Adjacency, Graph};
use crate::{memory, parallel};

pub fn build(graph: &Graph) -> Result<Predictor> {
    let adjacency = graph.adjacency();
    // Weights are ignored: ones that are computed anew would rarely match to the last bit.
    let levels = if adjacency.weights.is_empty() {
        levels::build(adjacency)?
    } else {
        levels::build(&Adjacency {
            offsets: memory::copied(&adjacency.offsets)?,
            neighbors: memory::copied(&adjacency.neighbors)?,
            weights: Vec::new(),
        })?
    };
    let space = graph.coordinates().map(space::Space::new);
    let needs_charts = space.is_none_or(|space| space.has_slivers(graph));
    let charts = needs_charts.then(|| diffusion::Charts::draw(&levels)).transpose()?;
    let mut schedule = schedule::build(&levels)?;
    let mesh = fit::Mesh { levels: &levels, slots: &schedule.slots, charts, space };
    // Finest first, so that the small segments fill the gaps at the end.
    let mut drafts = memory::with_capacity(schedule.stages.iter().map(Vec::len).sum())?;
    drafts.extend(schedule.stages.iter_mut().rev().flatten());
    parallel::for_each(parallel::threads(), drafts.into_iter(), |draft| {
        fit::complete(draft, &mesh)
    })?;

    let mut stages = memory::with_capacity(schedule.stages.len())?;
    for drafts in schedule.stages {
        stages.push(memory::collect(drafts.into_iter().map(|draft| draft.segment))?);
    }
    Ok(Predictor { stages })
}
