//! Completes a segment with its stencils and weights.

use super::diffusion::{AXES, Charts};
use super::kriging::{self, Covariance, Distances, Offsets, System};
use super::levels::Level;
use super::schedule::Draft;
use super::search::Search;
use crate::codec::lanes::{LANES, Lanes, each, lanes_of, transpose};
use crate::codec::predictor::{NEAR_TAPS, Pass, Segment, TAPS, Taps};
use crate::codec::register::vectorized;
use crate::error::Result;
use crate::graph::Graph;
use crate::memory;

const IN_SPACE: Covariance = Covariance { slope: 40.0, roughness: 0.06, nugget: 0.002 };
const IN_CHART: Covariance = Covariance { slope: 50.0, roughness: 0.06, nugget: 0.005 };
/// For rough fields and loose bounds, where averaging noise beats following curvature.
const ROUGH: Covariance = Covariance { slope: 5.0, roughness: 1.0, nugget: 0.4 };

/// A sliver's longest edge is this many times its shortest. They count from one vertex in `RARE` on.
const SLIVER: f64 = 32.0;
const RARE: usize = 50;

/// The slots that a tap can name.
const TABLE: usize = 1 << u16::BITS;

/// All that is known of the mesh.
pub struct Mesh<'a> {
    pub levels: &'a [Level],
    pub slots: &'a [Vec<u32>],
    /// At least one of these two is present.
    pub charts: Option<Charts>,
    pub space: Option<Space<'a>>,
}

/// The vertices' own coordinates.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    xyz: &'a [f64],
    dims: usize,
    /// Brings any offset into the range of `f32`.
    scale: f64,
}

impl<'a> Space<'a> {
    pub fn new((xyz, dims): (&'a [f64], usize)) -> Self {
        let largest = xyz.iter().fold(1e-300, |largest: f64, x| largest.max(x.abs()));
        Self { xyz, dims, scale: 1.0 / largest.min(1e300) }
    }

    /// Whether enough cells are so thin that the curve of their layer hides their width, as in a
    /// boundary layer. Only then is a chart worth its time beside true coordinates.
    pub fn has_slivers(&self, graph: &Graph) -> bool {
        let point = |vertex: usize| &self.xyz[vertex * self.dims..][..self.dims];
        let is_sliver = |&vertex: &usize| {
            let (mut shortest, mut longest) = (f64::INFINITY, 0.0f64);
            for &other in graph.neighbors(vertex) {
                let offsets = point(vertex)
                    .iter()
                    .zip(point(other as usize))
                    .map(|(a, b)| (a - b) * self.scale);
                let square: f64 = offsets.map(|offset| offset * offset).sum();
                (shortest, longest) = (shortest.min(square), longest.max(square));
            }
            longest >= SLIVER * SLIVER * shortest
        };
        (0..graph.size()).filter(is_sliver).count() > graph.size() / RARE
    }

    /// Subtracts in double precision, since a cell may be tiny beside its distance from the origin.
    fn offsets<const D: usize>(
        &self,
        stencils: &Stencils,
        vertices: &[u32],
        offsets: &mut Offsets<3>,
    ) {
        let points = self.xyz.as_chunks::<D>().0;
        let point = |node: u32| &points[vertices[node as usize] as usize];
        for (lane, (&center, nodes)) in stencils.centers.iter().zip(&stencils.nodes).enumerate() {
            let origin = *point(center);
            for (offset, &node) in offsets.iter_mut().zip(nodes) {
                for ((offset, own), origin) in offset.iter_mut().zip(point(node)).zip(origin) {
                    offset[lane] = ((own - origin) * self.scale) as f32;
                }
            }
        }
    }
}

/// The stencils of one group.
struct Stencils {
    centers: Lanes<u32>,
    /// Unused taps name the center, so that their offsets are 0.
    nodes: Lanes<[u32; TAPS]>,
    used: Lanes<f32>,
}

#[derive(Default)]
#[repr(align(64))]
struct Scratch {
    in_chart: Offsets<AXES>,
    distances: Distances,
    system: System,
}

pub fn complete(draft: &mut Draft, mesh: &Mesh) -> Result<()> {
    let groups = draft.nodes.len();
    let segment = &mut draft.segment;
    (segment.near_taps, segment.far_taps) =
        (memory::with_capacity(groups)?, memory::with_capacity(groups)?);
    (segment.short, segment.second) =
        (memory::with_capacity(groups)?, memory::with_capacity(groups)?);
    segment.long = memory::with_capacity(groups)?;
    let mut scratch = memory::collect(std::iter::once_with(Scratch::default))?;
    let mut imports = Imports::new(draft)?;
    let mut search = Search::new();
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
            scratch[0].push_weights(&stencils, mesh, pass.level, &mut draft.segment);
        }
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

impl Scratch {
    fn push_weights(
        &mut self,
        stencils: &Stencils,
        mesh: &Mesh,
        level: usize,
        segment: &mut Segment,
    ) {
        let vertices = &mesh.levels[level].vertices;
        let (taps, first, second) = match (mesh.space, &mesh.charts) {
            (Some(_), Some(_)) => (NEAR_TAPS, IN_SPACE, IN_CHART),
            (Some(_), None) => (0, IN_SPACE, ROUGH),
            (None, _) => (TAPS, IN_CHART, ROUGH),
        };
        if let Some(charts) = &mesh.charts {
            vectorized(
                #[inline(always)]
                || self.measure_in_chart(stencils, taps, charts, level),
            );
            self.system.factor(&self.distances, NEAR_TAPS, &stencils.used, second);
            segment.second.push(self.system.weights());
        }
        if let Some(space) = mesh.space {
            let mut offsets = [[[0.0; LANES]; 3]; TAPS];
            match space.dims {
                1 => space.offsets::<1>(stencils, vertices, &mut offsets),
                2 => space.offsets::<2>(stencils, vertices, &mut offsets),
                _ => space.offsets::<3>(stencils, vertices, &mut offsets),
            }
            vectorized(
                #[inline(always)]
                || {
                    kriging::whiten(&mut offsets);
                    kriging::measure(&offsets, &stencils.used, &mut self.distances);
                },
            );
        }
        if mesh.charts.is_none() {
            self.system.factor(&self.distances, NEAR_TAPS, &stencils.used, second);
            segment.second.push(self.system.weights());
        }
        self.system.factor(&self.distances, TAPS, &stencils.used, first);
        segment.short.push(self.system.weights());
        segment.long.push(self.system.weights());
    }

    #[inline(always)]
    fn measure_in_chart(
        &mut self,
        stencils: &Stencils,
        taps: usize,
        charts: &Charts,
        level: usize,
    ) {
        let point = charts.of(level);
        let mut rows = [[0.0; AXES]; LANES];
        let centers = each(|lane| point(stencils.centers[lane]).0);
        for (tap, offset) in self.in_chart[..taps].iter_mut().enumerate() {
            for ((row, nodes), center) in rows.iter_mut().zip(&stencils.nodes).zip(&centers) {
                let own = &point(nodes[tap]).0;
                *row = each(|axis| own[axis] - center[axis]);
            }
            transpose(&rows, offset);
        }
        kriging::measure(&self.in_chart[..taps], &stencils.used, &mut self.distances);
    }
}

/// Numbers the slots of earlier stages in the order in which a segment first reads them.
struct Imports {
    slots: Vec<u32>,
    /// An open hash table of taps; 0 is free.
    table: Vec<u16>,
    start: u32,
    /// The tap of the constant, which also stands in when there is no room for an import.
    constant: usize,
}

impl Imports {
    fn new(draft: &Draft) -> Result<Self> {
        let constant = draft.segment.slots();
        let room = (TABLE - 1 - constant).min(draft.stage_start as usize);
        Ok(Self {
            slots: memory::with_capacity(room)?,
            table: memory::filled((2 * room).next_power_of_two(), 0)?,
            start: draft.start,
            constant,
        })
    }

    fn taps(&mut self, stencils: &Stencils, slots: &[u32]) -> [Taps; 2] {
        let mut taps = [[[self.constant as u16; LANES]; NEAR_TAPS]; 2];
        let rows = taps.as_flattened_mut();
        for (lane, nodes) in stencils.nodes.iter().enumerate() {
            let used = stencils.used[lane] as usize;
            let mut imported = 0;
            for rank in (0..TAPS).filter(|_| used > 0) {
                // An unused tap has no weight, and repeats the last for the sake of the context.
                let slot = slots[nodes[rank.min(used - 1) % TAPS] as usize];
                rows[rank][lane] = slot.wrapping_sub(self.start) as u16;
                imported |= u32::from(slot < self.start) << rank;
            }
            for rank in lanes_of(imported) {
                rows[rank][lane] = self.tap(slots[nodes[rank.min(used - 1)] as usize]);
            }
        }
        taps
    }

    fn tap(&mut self, slot: u32) -> u16 {
        let mask = self.table.len() - 1;
        let mut at = (slot.wrapping_mul(0x9E37_79B1) >> 15) as usize & mask;
        while self.table[at] != 0 {
            if self.slots[usize::from(self.table[at]) - self.constant - 1] == slot {
                return self.table[at];
            }
            at = (at + 1) & mask;
        }
        if self.constant + 1 + self.slots.len() == TABLE {
            return self.constant as u16;
        }
        self.slots.push(slot);
        self.table[at] = (self.constant + self.slots.len()) as u16;
        self.table[at]
    }
}
