//! Completes a segment with its stencils and weights.

use super::diffusion::{AXES, Charts};
use super::kriging::{self, Covariance, Distances, Offsets};
use super::levels::Level;
use super::schedule::Draft;
use super::search::Search;
use crate::codec::lanes::{LANES, Lanes, each, transpose};
use crate::codec::predictor::{CHOICES, Pass, TAPS, Weights};
use crate::error::Result;
use crate::memory;

const IN_SPACE: Covariance = Covariance { slope: 20.0, roughness: 0.1, nugget: 0.003 };
const IN_CHART: Covariance = Covariance { slope: 10.0, roughness: 0.1, nugget: 0.005 };
/// For rough fields and loose bounds, where averaging noise beats following curvature.
const ROUGH_IN_CHART: Covariance = Covariance { slope: 10.0, roughness: 1.0, nugget: 0.15 };

/// The slots that a tap can name.
const TABLE: usize = 1 << u16::BITS;

/// All that is known of the mesh.
pub struct Mesh<'a> {
    pub levels: &'a [Level],
    pub slots: &'a [Vec<u32>],
    pub charts: &'a Charts,
    pub coordinates: Option<(&'a [f64], usize)>,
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
    in_space: Offsets<3>,
    distances: Distances,
    work: Distances,
}

#[inline(always)]
pub fn complete(draft: &mut Draft, mesh: &Mesh) -> Result<()> {
    let groups = draft.nodes.len();
    let mut taps = memory::with_capacity(groups)?;
    let mut weights = [memory::with_capacity(groups)?, memory::with_capacity(groups)?];
    let mut scratch = memory::collect(std::iter::once_with(Scratch::default))?;
    let mut imports = Imports::new(draft)?;
    let mut search = Search::new();
    for pass in &draft.segment.passes {
        for group in pass.first_group..pass.end_group {
            let stencils = find_stencils(draft, mesh, pass, group, &mut search);
            taps.push(imports.taps(&stencils, &mesh.slots[pass.level]));
            let fitted = scratch[0].weights(&stencils, mesh, pass.level);
            weights.iter_mut().zip(fitted).for_each(|(all, own)| all.push(own));
        }
    }
    let segment = &mut draft.segment;
    (segment.taps, segment.weights) = (taps, weights);
    segment.imports = memory::trimmed(imports.slots)?;
    segment.digest = segment.compute_digest();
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
    #[inline(always)]
    fn weights(&mut self, stencils: &Stencils, mesh: &Mesh, level: usize) -> [Weights; CHOICES] {
        let used = &stencils.used;
        self.place_in_chart(stencils, mesh.charts, level);
        kriging::measure(&self.in_chart, used, &mut self.distances);
        let charted = kriging::solve(&self.distances, used, IN_CHART, &mut self.work);
        let mut other = ROUGH_IN_CHART;
        if let Some((xyz, dims)) = mesh.coordinates {
            self.place_in_space(stencils, &mesh.levels[level].vertices, xyz, dims);
            kriging::whiten(&mut self.in_space);
            kriging::measure(&self.in_space, used, &mut self.distances);
            other = IN_SPACE;
        }
        [kriging::solve(&self.distances, used, other, &mut self.work), charted]
    }

    #[inline(always)]
    fn place_in_chart(&mut self, stencils: &Stencils, charts: &Charts, level: usize) {
        let point = charts.of(level);
        let centers = each(|lane| point(stencils.centers[lane]).0);
        for (tap, offset) in self.in_chart.iter_mut().enumerate() {
            let mut rows = [[0.0; AXES]; LANES];
            for (lane, row) in rows.iter_mut().enumerate() {
                let own = &point(stencils.nodes[lane][tap]).0;
                *row = each(|axis| own[axis] - centers[lane][axis]);
            }
            transpose(&rows, offset);
        }
    }

    /// Subtracts in double precision, since a cell may be tiny beside its distance from the origin,
    /// and then scales each stencil into the range of single precision.
    #[inline(always)]
    fn place_in_space(&mut self, stencils: &Stencils, vertices: &[u32], xyz: &[f64], dims: usize) {
        let point = |node: u32| &xyz[vertices[node as usize] as usize * dims..][..dims];
        let mut offsets = [[[0.0; LANES]; 3]; TAPS];
        for (lane, (&center, nodes)) in stencils.centers.iter().zip(&stencils.nodes).enumerate() {
            let origin = point(center);
            for (offset, &node) in offsets.iter_mut().zip(nodes) {
                for ((offset, own), origin) in offset.iter_mut().zip(point(node)).zip(origin) {
                    offset[lane] = own - origin;
                }
            }
        }
        let mut extent = [f64::MIN_POSITIVE; LANES];
        for offset in offsets.as_flattened() {
            let size = each(|lane| offset[lane].abs());
            extent = each(|lane| if size[lane] > extent[lane] { size[lane] } else { extent[lane] });
        }
        let scale = each(|lane| 1.0 / extent[lane]);
        for (scaled, own) in self.in_space.as_flattened_mut().iter_mut().zip(offsets.as_flattened())
        {
            *scaled = each(|lane| (own[lane] * scale[lane]) as f32);
        }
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

    #[inline(always)]
    fn taps(&mut self, stencils: &Stencils, slots: &[u32]) -> [Lanes<u16>; TAPS] {
        let mut taps = [[0; LANES]; TAPS];
        for (lane, nodes) in stencils.nodes.iter().enumerate() {
            let mut tap = self.constant as u16;
            for (rank, (row, &node)) in taps.iter_mut().zip(nodes).enumerate() {
                // An unused tap has no weight, and repeats the last for the sake of the context.
                if rank < stencils.used[lane] as usize {
                    let slot = slots[node as usize];
                    tap = slot
                        .checked_sub(self.start)
                        .map_or_else(|| self.tap(slot), |own| own as u16);
                }
                row[lane] = tap;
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
