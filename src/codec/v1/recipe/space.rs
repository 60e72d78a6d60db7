//! The vertices' own coordinates.

use super::kriging::{self, Distances};
use super::search::Stencils;
use crate::graph::Graph;
use crate::simd::lanes::LANES;
use crate::simd::vectorized;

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
        match self.dims {
            1 => self.has_slivers_in::<1>(graph),
            2 => self.has_slivers_in::<2>(graph),
            _ => self.has_slivers_in::<3>(graph),
        }
    }

    fn has_slivers_in<const D: usize>(&self, graph: &Graph) -> bool {
        let points = self.xyz.as_chunks::<D>().0;
        let is_sliver = |&vertex: &usize| {
            let (own, mut shortest, mut longest) = (points[vertex], f64::INFINITY, 0.0);
            for &other in graph.neighbors(vertex) {
                let offsets =
                    own.iter().zip(points[other as usize]).map(|(a, b)| (a - b) * self.scale);
                let square: f64 = offsets.map(|offset| offset * offset).sum();
                shortest = if square < shortest { square } else { shortest };
                longest = if square > longest { square } else { longest };
            }
            longest >= SLIVER * SLIVER * shortest
        };
        (0..graph.size()).filter(is_sliver).nth(graph.size() / RARE).is_some()
    }

    /// The distances in whitened stencils. See [`kriging::whiten`] for `flatness`.
    pub fn measure<const TAPS: usize>(
        &self,
        stencils: &Stencils<TAPS>,
        vertices: &[u32],
        flatness: f32,
        distances: &mut Distances,
    ) {
        match self.dims {
            1 => self.measure_in::<1, TAPS>(stencils, vertices, flatness, distances),
            2 => self.measure_in::<2, TAPS>(stencils, vertices, flatness, distances),
            _ => self.measure_in::<3, TAPS>(stencils, vertices, flatness, distances),
        }
    }

    fn measure_in<const D: usize, const TAPS: usize>(
        &self,
        stencils: &Stencils<TAPS>,
        vertices: &[u32],
        flatness: f32,
        distances: &mut Distances,
    ) {
        let points = self.xyz.as_chunks::<D>().0;
        let point = |node: u32| &points[vertices[node as usize] as usize];
        let mut offsets = [[[0.0; LANES]; D]; TAPS];
        for (lane, (&center, nodes)) in stencils.centers.iter().zip(&stencils.nodes).enumerate() {
            let origin = *point(center);
            for (offset, &node) in offsets.iter_mut().zip(nodes) {
                // In double precision, since a cell may be tiny beside its distance from the origin.
                for ((offset, own), origin) in offset.iter_mut().zip(point(node)).zip(origin) {
                    offset[lane] = ((own - origin) * self.scale) as f32;
                }
            }
        }
        vectorized(
            #[inline(always)]
            || {
                kriging::whiten(&mut offsets, flatness);
                kriging::measure(&offsets, &stencils.used, distances);
            },
        );
    }
}
