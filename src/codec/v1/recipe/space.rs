//! The vertices' own coordinates.

use super::kriging::Offsets;
use super::search::Stencils;
use crate::codec::v1::predictor::TAPS;
use crate::graph::Graph;
use crate::simd::lanes::LANES;

/// A sliver's longest edge is this many times its shortest. They count from one vertex in `RARE` on.
const SLIVER: f64 = 32.0;
const RARE: usize = 50;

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
    /// boundary layer. Only then is an embedding worth its time beside true coordinates.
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
    pub fn offsets(&self, stencils: &Stencils, vertices: &[u32]) -> Offsets<3> {
        let mut offsets = [[[0.0; LANES]; 3]; TAPS];
        match self.dims {
            1 => self.subtract::<1>(stencils, vertices, &mut offsets),
            2 => self.subtract::<2>(stencils, vertices, &mut offsets),
            _ => self.subtract::<3>(stencils, vertices, &mut offsets),
        }
        offsets
    }

    fn subtract<const D: usize>(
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
