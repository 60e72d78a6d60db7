//! The last stage of a mesh with coincident points: each but the first of a set is predicted to equal
//! the one before it.

use super::mending::Mended;
use super::segment::{MOST_SLOTS, PackedStencils, Segment, TAPS};
use crate::base::error::Result;
use crate::base::memory;
use crate::codec::v1::recipe::schedule::{Order, Pass};
use crate::simd::lanes::{LANES, each};

/// The most copies in a segment. With an import for each they fit its table.
const LARGEST_SEGMENT: usize = MOST_SLOTS / 32 * 15;
/// Consecutive copies go to this many groups in turn, so that each can read the one before.
const INTERLEAVING: usize = 8;

/// A vertex, and the slot of the first vertex that it coincides with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Duplicate {
    original: u32,
    vertex: u32,
}

/// Turns the nodes in `stages` into their first vertices, and appends a stage for the others.
pub fn append_copies(stages: &mut Vec<Vec<Segment>>, mended: &Mended) -> Result<()> {
    let (mut slots, mut slot) = (memory::filled(mended.vertices.len(), 0)?, 0);
    for Segment { order, .. } in stages.iter_mut().flatten() {
        for (nodes, &width) in order.vertices.iter_mut().zip(&order.widths) {
            (slot..)
                .zip(&nodes[..width.into()])
                .for_each(|(slot, &node)| slots[node as usize] = slot);
            *nodes = nodes.map(|node| mended.vertices[node as usize]);
            slot += LANES as u32;
        }
    }
    let mut copies = memory::with_capacity(mended.nodes.len() - mended.vertices.len())?;
    let others = (0..)
        .zip(&mended.nodes)
        .filter(|&(vertex, &node)| mended.vertices[node as usize] != vertex);
    copies
        .extend(others.map(|(vertex, &node)| Duplicate { original: slots[node as usize], vertex }));
    copies.sort_unstable();

    let parts = copies.len().div_ceil(LARGEST_SEGMENT);
    let mut stage = memory::with_capacity(parts)?;
    for part in copies.chunks(copies.len().div_ceil(parts)) {
        stage.push(segment_of(part)?);
    }
    memory::push(stages, stage)
}

fn segment_of(copies: &[Duplicate]) -> Result<Segment> {
    let runs = copies.chunks(INTERLEAVING * LANES);
    let groups: usize = runs.clone().map(|run| run.len().div_ceil(LANES)).sum();
    let constant = groups * LANES;
    let mut order = Order {
        passes: memory::filled(1, Pass { level: 0, first_group: 0, end_group: groups })?,
        widths: memory::with_capacity(groups)?,
        vertices: memory::with_capacity(groups)?,
    };
    let mut stencils = memory::with_capacity(groups)?;
    let mut imports = memory::with_capacity(copies.len())?;
    for run in runs {
        let (ways, first_group) = (run.len().div_ceil(LANES), order.widths.len());
        let mut taps = [constant as u16; INTERLEAVING * LANES];
        for (at, copy) in run.iter().enumerate() {
            if at % ways > 0 && run[at - 1].original == copy.original {
                taps[at] = ((first_group + at % ways - 1) * LANES + at / ways) as u16;
                continue;
            }
            if imports.last() != Some(&copy.original) {
                imports.push(copy.original);
            }
            taps[at] = (constant + imports.len()) as u16;
        }
        for way in 0..ways {
            order.widths.push((run.len() - way).div_ceil(ways) as u8);
            order
                .vertices
                .push(each(|lane| run.get(way + lane * ways).unwrap_or(&run[way]).vertex));
            stencils.push(PackedStencils::new([each(|lane| taps[way + lane * ways]); TAPS]));
        }
    }
    Segment::new(order, stencils, memory::trimmed(imports)?)
}
