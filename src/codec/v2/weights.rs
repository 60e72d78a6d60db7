//! The two sets of weights of each vertex: a sharp one on all taps, and a second opinion on the near
//! ones. How much each counts is learned from the field.

use crate::codec::v1::recipe::fit::Recipe;
use crate::codec::v1::recipe::kriging::{Covariance, Distances, Reals, Variogram};
use crate::simd::lanes::each;

/// A variogram, and a random quadratic form about the vertex: K(a, b) += `curvature` (a · b)². With
/// that term the weights are nearly exact for quadratics, so they keep up with tight bounds.
#[derive(Clone, Copy)]
pub struct Curved {
    variogram: Variogram,
    curvature: f32,
}

pub const RECIPE: Recipe<Curved> = Recipe {
    enough_taps: 10,
    long: Curved {
        variogram: Variogram { slope: 1500.0, roughness: 0.0, nugget: 0.005 },
        curvature: 30.0,
    },
    rough: Variogram { slope: 40.0, roughness: 0.5, nugget: 0.3 },
};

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
