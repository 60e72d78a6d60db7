//! The two sets of weights of each vertex: a sharp one on all taps, and a second opinion on the near
//! ones. How much each counts is learned from the field.

use crate::codec::v1::predictor::{NEAR_TAPS, Segment, TAPS};
use crate::codec::v1::recipe::fit::{FLATNESS, FLATNESS_OF_SLIVERS, IN_EMBEDDING, Mesh, Scratch};
use crate::codec::v1::recipe::kriging::{Covariance, Distances, Reals, Variogram};
use crate::codec::v1::recipe::search::Stencils;
use crate::simd::lanes::each;

/// A variogram, and a random quadratic form about the vertex: K(a, b) += `curvature` (a · b)². With
/// that term the weights are nearly exact for quadratics, so they keep up with tight bounds.
#[derive(Clone, Copy)]
struct Curved {
    variogram: Variogram,
    curvature: f32,
}

const SHARP: Curved = Curved {
    variogram: Variogram { slope: 300.0, roughness: 0.0, nugget: 0.002 },
    curvature: 30.0,
};
/// For rough fields and loose bounds, where averaging noise beats following curvature.
const ROUGH: Variogram = Variogram { slope: 10.0, roughness: 0.5, nugget: 0.2 };

impl Covariance for Curved {
    #[inline(always)]
    fn between(self, distances: &Distances, i: usize, j: usize) -> Reals {
        let plain = self.variogram.between(distances, i, j);
        each(|lane| {
            let (a, b, gap) = (distances[i][i][lane], distances[j][j][lane], distances[i][j][lane]);
            let twice_product = (a * a + b * b) - gap * gap;
            plain[lane] + self.curvature / 4.0 * (twice_product * twice_product)
        })
    }

    #[inline(always)]
    fn to_vertex(self, distances: &Distances, i: usize) -> Reals {
        self.variogram.to_vertex(distances, i)
    }

    #[inline(always)]
    fn own(self, distances: &Distances, i: usize) -> Reals {
        let noise = self.variogram.own(distances, i);
        each(|lane| {
            let square = distances[i][i][lane] * distances[i][i][lane];
            noise[lane] + self.curvature * (square * square)
        })
    }
}

pub fn push_weights(
    scratch: &mut Scratch,
    stencils: &Stencils,
    mesh: &Mesh,
    level: usize,
    segment: &mut Segment,
) {
    let vertices = &mesh.levels[level].vertices;
    match (mesh.space, &mesh.embeddings) {
        (Some(space), Some(embeddings)) => {
            scratch.measure_in_embedding(stencils, NEAR_TAPS, embeddings, level);
            scratch.push_second(stencils, IN_EMBEDDING, segment);
            scratch.measure_in_space(stencils, space, vertices, FLATNESS_OF_SLIVERS);
        }
        (Some(space), None) => {
            scratch.measure_in_space(stencils, space, vertices, FLATNESS);
            scratch.push_second(stencils, ROUGH, segment);
        }
        (None, Some(embeddings)) => {
            scratch.measure_in_embedding(stencils, TAPS, embeddings, level);
            scratch.push_second(stencils, ROUGH, segment);
        }
        (None, None) => unreachable!("a mesh without coordinates has embeddings"),
    }
    scratch.push_long(stencils, SHARP, segment);
}
