//! Completes a segment with its stencils and weights.

use super::embedding::{AXES, Embeddings};
use super::imports::Imports;
use super::kriging::{self, Covariance, Distances, Offsets, System, Variogram};
use super::levels::Level;
use super::schedule::Draft;
use super::search::{Search, Stencils};
use super::space::Space;
use crate::base::error::Result;
use crate::base::memory;
use crate::codec::v1::predictor::{NEAR_TAPS, Pass, Segment, TAPS};
use crate::simd::lanes::{LANES, each, transpose};
use crate::simd::vectorized;

const IN_SPACE: Variogram = Variogram { slope: 40.0, roughness: 0.06, nugget: 0.002 };
pub const IN_EMBEDDING: Variogram = Variogram { slope: 50.0, roughness: 0.06, nugget: 0.005 };
/// For rough fields and loose bounds, where averaging noise beats following curvature.
const ROUGH: Variogram = Variogram { slope: 5.0, roughness: 1.0, nugget: 0.4 };

/// Whitening must not blow up the curve of a surface, or rounding in its coordinates. Where cells are
/// slivers, it stops only at the precision of `f32`.
pub const FLATNESS: f32 = 1e-4;
pub const FLATNESS_OF_SLIVERS: f32 = 1e-12;

/// All that is known of the mesh.
pub struct Mesh<'a> {
    pub levels: &'a [Level],
    pub slots: &'a [Vec<u32>],
    /// Absent only beside coordinates.
    pub embeddings: Option<Embeddings>,
    pub space: Option<Space<'a>>,
}

/// Tables too large for a host's small stack.
pub struct Scratch<'a> {
    in_embedding: &'a mut Offsets<AXES>,
    distances: &'a mut Distances,
    system: System<'a>,
}

/// Appends the weights of a group's stencils, at a level, to a segment.
pub type Weigh = fn(&mut Scratch, &Stencils, &Mesh, usize, &mut Segment);

pub fn complete(draft: &mut Draft, mesh: &Mesh, weigh: Weigh) -> Result<()> {
    let groups = draft.nodes.len();
    let segment = &mut draft.segment;
    (segment.near_taps, segment.far_taps) =
        (memory::with_capacity(groups)?, memory::with_capacity(groups)?);
    (segment.short, segment.second) =
        (memory::with_capacity(groups)?, memory::with_capacity(groups)?);
    segment.long = memory::with_capacity(groups)?;
    let mut rows = memory::filled(3 * TAPS, [[0.0; LANES]; TAPS])?;
    let [in_embedding, distances, multipliers] = rows.as_chunks_mut().0 else { unreachable!() };
    let mut scratch = Scratch { in_embedding, distances, system: System::new(multipliers) };
    let mut imports = Imports::new(draft)?;
    let mut search = Search::new()?;
    for at in 0..draft.segment.passes.len() {
        let pass = draft.segment.passes[at];
        for group in pass.first_group..pass.end_group {
            let stencils = vectorized(
                #[inline(always)]
                || find_stencils(draft, mesh, &pass, group, &mut search),
            );
            let [near, far] = imports.taps(&stencils, &mesh.slots[pass.level]);
            draft.segment.near_taps.push(near);
            draft.segment.far_taps.push(far);
            weigh(&mut scratch, &stencils, mesh, pass.level, &mut draft.segment);
        }
    }
    if draft.segment.short.is_empty() {
        draft.segment.short = Vec::new();
    }
    draft.segment.imports = memory::trimmed(imports.slots)?;
    draft.segment.digest = draft.segment.compute_digest();
    Ok(())
}

#[inline(always)]
fn find_stencils(
    draft: &Draft,
    mesh: &Mesh,
    pass: &Pass,
    group: usize,
    search: &mut Search,
) -> Stencils {
    let (level, slots) = (&mesh.levels[pass.level], &mesh.slots[pass.level][..]);
    let (imported, start, done) = (draft.stage_start, draft.start, (group * LANES) as u32);
    let is_known = |node: u32| {
        let slot = slots[node as usize];
        (slot < imported) | (slot.wrapping_sub(start) < done)
    };
    let centers = draft.nodes[group];
    let mut stencils = Stencils { centers, nodes: centers.map(|c| [c; TAPS]), used: [0.0; LANES] };
    for (lane, &center) in centers.iter().enumerate().take(draft.segment.widths[group].into()) {
        let nodes = &mut stencils.nodes[lane];
        let mut found = search.run(level, center, is_known, nodes);
        // A component's root, or a hub's leaf, has nothing better than the node before it.
        if found < 2 && group > pass.first_group {
            nodes[found] = draft.nodes[group - 1][lane];
            found += 1;
        }
        nodes[found..].fill(center);
        stencils.used[lane] = found as f32;
    }
    stencils
}

/// Version 1's three sets of weights.
pub fn push_weights(
    scratch: &mut Scratch,
    stencils: &Stencils,
    mesh: &Mesh,
    level: usize,
    segment: &mut Segment,
) {
    let vertices = &mesh.levels[level].vertices;
    let first = match (mesh.space, &mesh.embeddings) {
        (Some(space), Some(embeddings)) => {
            scratch.measure_in_embedding(stencils, NEAR_TAPS, embeddings, level);
            scratch.push_second(stencils, IN_EMBEDDING, segment);
            scratch.measure_in_space(stencils, space, vertices, FLATNESS_OF_SLIVERS);
            IN_SPACE
        }
        (Some(space), None) => {
            scratch.measure_in_space(stencils, space, vertices, FLATNESS);
            scratch.push_second(stencils, ROUGH, segment);
            IN_SPACE
        }
        (None, Some(embeddings)) => {
            scratch.measure_in_embedding(stencils, TAPS, embeddings, level);
            scratch.push_second(stencils, ROUGH, segment);
            IN_EMBEDDING
        }
        (None, None) => unreachable!("a mesh without coordinates has embeddings"),
    };
    scratch.push_long(stencils, first, segment);
    segment.short.push(scratch.system.weights());
}

impl Scratch<'_> {
    pub fn push_long(
        &mut self,
        stencils: &Stencils,
        covariance: impl Covariance,
        segment: &mut Segment,
    ) {
        self.system.factor(self.distances, TAPS, &stencils.used, covariance);
        segment.long.push(self.system.weights());
    }

    pub fn push_second(
        &mut self,
        stencils: &Stencils,
        covariance: Variogram,
        segment: &mut Segment,
    ) {
        self.system.factor(self.distances, NEAR_TAPS, &stencils.used, covariance);
        segment.second.push(self.system.weights());
    }

    pub fn measure_in_space(
        &mut self,
        stencils: &Stencils,
        space: Space,
        vertices: &[u32],
        flatness: f32,
    ) {
        let mut offsets = space.offsets(stencils, vertices);
        vectorized(
            #[inline(always)]
            || {
                kriging::whiten(&mut offsets, flatness);
                kriging::measure(&offsets, &stencils.used, self.distances);
            },
        );
    }

    pub fn measure_in_embedding(
        &mut self,
        stencils: &Stencils,
        taps: usize,
        embeddings: &Embeddings,
        level: usize,
    ) {
        vectorized(
            #[inline(always)]
            || {
                let point = embeddings.of(level);
                let mut rows = [[0.0; AXES]; LANES];
                let centers = each(|lane| point(stencils.centers[lane]).0);
                for (tap, offset) in self.in_embedding[..taps].iter_mut().enumerate() {
                    for ((row, nodes), center) in rows.iter_mut().zip(&stencils.nodes).zip(&centers)
                    {
                        let own = &point(nodes[tap]).0;
                        *row = each(|axis| own[axis] - center[axis]);
                    }
                    transpose(&rows, offset);
                }
                kriging::measure(&self.in_embedding[..taps], &stencils.used, self.distances);
            },
        );
    }
}
