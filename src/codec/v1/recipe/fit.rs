//! Finds a segment's stencils, and fits weights to them.

use super::embedding::{AXES, Embeddings};
use super::imports::Imports;
use super::kriging::{self, Covariance, Distances, MOST_TAPS, Offsets, System, Variogram};
use super::levels::Level;
use super::schedule::{Draft, Pass};
use super::search::{Search, Stencils};
use super::space::Space;
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::{LANES, Lanes, each, transpose};
use crate::simd::vectorized;

/// The taps that a second opinion uses.
pub const NEAR_TAPS: usize = 8;
/// The weights of those but the first, which takes the remainder.
pub type NearWeights = [Lanes<i16>; NEAR_TAPS - 1];

pub const IN_EMBEDDING: Variogram = Variogram { slope: 50.0, roughness: 0.06, nugget: 0.005 };

/// Whitening must not blow up the curve of a surface, or rounding in its coordinates. Where cells are
/// slivers, it stops only at the precision of `f32`.
const FLATNESS: f32 = 1e-4;
const FLATNESS_OF_SLIVERS: f32 = 1e-12;

/// All that is known of the mesh.
pub struct Mesh<'a> {
    pub levels: &'a [Level],
    pub slots: &'a [Vec<u32>],
    /// Absent only beside coordinates.
    pub embeddings: Option<Embeddings>,
    pub space: Option<Space<'a>>,
}

/// What a version of the format chooses.
pub struct Recipe<C> {
    /// A search ends with the ring in which it has found this many taps.
    pub enough_taps: usize,
    /// For the weights on all taps.
    pub long: C,
    /// For rough fields and loose bounds, where averaging noise beats following curvature.
    pub rough: Variogram,
}

/// Hands `keep` each group's taps, its second weights, and the factored system of its long ones.
/// Returns the segment's imports.
pub fn fit<const TAPS: usize>(
    draft: &Draft,
    mesh: &Mesh,
    recipe: Recipe<impl Covariance>,
    mut keep: impl FnMut([Lanes<u16>; TAPS], NearWeights, &System),
) -> Result<Vec<u32>> {
    // These tables are too large for a host's small stack.
    let mut rows = memory::filled(3 * MOST_TAPS, [[0.0; LANES]; MOST_TAPS])?;
    let [offsets, distances, multipliers] = rows.as_chunks_mut().0 else { unreachable!() };
    let mut system = System::new(multipliers);
    let mut imports = Imports::new(draft)?;
    let mut search = Search::new(recipe.enough_taps)?;
    for pass in &draft.order.passes {
        let vertices = &mesh.levels[pass.level].vertices;
        for group in pass.first_group..pass.end_group {
            let stencils = vectorized(
                #[inline(always)]
                || find_stencils::<TAPS>(draft, mesh, pass, group, &mut search),
            );
            let mut embed = |embeddings, taps, distances: &mut _| {
                measure_in_embedding(
                    &stencils,
                    embeddings,
                    pass.level,
                    &mut offsets[..taps],
                    distances,
                )
            };
            let mut second_opinion = |variogram: Variogram, distances: &_| {
                system.factor(distances, NEAR_TAPS, &stencils.used, variogram);
                system.weights()
            };
            let second = match (mesh.space, &mesh.embeddings) {
                (Some(space), Some(embeddings)) => {
                    embed(embeddings, NEAR_TAPS, distances);
                    let second = second_opinion(IN_EMBEDDING, distances);
                    space.measure(&stencils, vertices, FLATNESS_OF_SLIVERS, distances);
                    second
                }
                (Some(space), None) => {
                    space.measure(&stencils, vertices, FLATNESS, distances);
                    second_opinion(recipe.rough, distances)
                }
                (None, Some(embeddings)) => {
                    embed(embeddings, TAPS, distances);
                    second_opinion(recipe.rough, distances)
                }
                (None, None) => unreachable!("a mesh without coordinates has embeddings"),
            };
            system.factor(distances, TAPS, &stencils.used, recipe.long);
            keep(imports.taps(&stencils, &mesh.slots[pass.level]), second, &system);
        }
    }
    memory::trimmed(imports.slots)
}

#[inline(always)]
fn find_stencils<const TAPS: usize>(
    draft: &Draft,
    mesh: &Mesh,
    pass: &Pass,
    group: usize,
    search: &mut Search,
) -> Stencils<TAPS> {
    let (level, slots) = (&mesh.levels[pass.level], &mesh.slots[pass.level][..]);
    let (imported, start, done) = (draft.stage_start, draft.start, (group * LANES) as u32);
    let is_known = |node: u32| {
        let slot = slots[node as usize];
        (slot < imported) | (slot.wrapping_sub(start) < done)
    };
    let centers = draft.nodes[group];
    let mut stencils = Stencils { centers, nodes: centers.map(|c| [c; TAPS]), used: [0.0; LANES] };
    for (lane, &center) in centers.iter().enumerate().take(draft.order.widths[group].into()) {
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

/// The distances among as many taps as there is room for in `offsets`.
fn measure_in_embedding<const TAPS: usize>(
    stencils: &Stencils<TAPS>,
    embeddings: &Embeddings,
    level: usize,
    offsets: &mut Offsets<AXES>,
    distances: &mut Distances,
) {
    vectorized(
        #[inline(always)]
        || {
            let point = embeddings.of(level);
            let mut rows = [[0.0; AXES]; LANES];
            let centers = each(|lane| point(stencils.centers[lane]).0);
            for (tap, offset) in offsets.iter_mut().enumerate() {
                for ((row, nodes), center) in rows.iter_mut().zip(&stencils.nodes).zip(&centers) {
                    let own = &point(nodes[tap]).0;
                    *row = each(|axis| own[axis] - center[axis]);
                }
                transpose(&rows, offset);
            }
            kriging::measure(offsets, &stencils.used, distances);
        },
    );
}
