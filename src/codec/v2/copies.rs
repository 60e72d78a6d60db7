//! The last stage of a mesh with coincident points: each but the first of a set is predicted to equal
//! the one before it.

use super::mending::Mended;
use crate::base::error::Result;
use crate::base::memory;
use crate::codec::v1::predictor::{NEAR_TAPS, Pass, Segment};
use crate::simd::lanes::{LANES, each};

/// The most copies in a segment. With an import for each they fit the 16 bits of a tap.
const LARGEST_SEGMENT: usize = 30 << 10;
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
    for segment in stages.iter_mut().flatten() {
        for (nodes, &width) in segment.vertices.iter_mut().zip(&segment.widths) {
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
    let mut segment = Segment {
        passes: memory::filled(1, Pass { level: 0, first_group: 0, end_group: groups })?,
        widths: memory::with_capacity(groups)?,
        vertices: memory::with_capacity(groups)?,
        near_taps: memory::with_capacity(groups)?,
        long: memory::filled(groups, Default::default())?,
        second: memory::filled(groups, Default::default())?,
        imports: memory::with_capacity(copies.len())?,
        ..Segment::default()
    };
    for run in runs {
        let (ways, first_group) = (run.len().div_ceil(LANES), segment.widths.len());
        let mut taps = [constant as u16; INTERLEAVING * LANES];
        for (at, copy) in run.iter().enumerate() {
            if at % ways > 0 && run[at - 1].original == copy.original {
                taps[at] = ((first_group + at % ways - 1) * LANES + at / ways) as u16;
                continue;
            }
            if segment.imports.last() != Some(&copy.original) {
                segment.imports.push(copy.original);
            }
            taps[at] = (constant + segment.imports.len()) as u16;
        }
        for way in 0..ways {
            segment.widths.push((run.len() - way).div_ceil(ways) as u8);
            segment
                .vertices
                .push(each(|lane| run.get(way + lane * ways).unwrap_or(&run[way]).vertex));
            segment.near_taps.push([each(|lane| taps[way + lane * ways]); NEAR_TAPS]);
        }
    }
    segment.far_taps = memory::copied(&segment.near_taps)?;
    segment.imports = memory::trimmed(segment.imports)?;
    segment.digest = segment.compute_digest();
    Ok(segment)
}
