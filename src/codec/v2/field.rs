//! What all segments of one stream or frame share.

use super::header::{Coding, Header, Palette, Reference};
use super::labels::Alphabet;
use super::predictor::Predictor;
use super::quantizer::{Quantizer, clamp};
use crate::codec::saved::SavedMesh;
use crate::simd::lanes::{LANES, Lanes};

/// The most that a recorded value is drawn from the middle of its bin towards its forecast, in steps.
const SHRINKAGE_ALONE: f32 = 0.35;
const SHRINKAGE_WITH_A_REFERENCE: f32 = 0.45;

pub struct Field<'a> {
    pub header: Header,
    pub palette: &'a Palette,
    pub alphabet: Alphabet,
    pub quantizer: Quantizer,
    pub layers: usize,
    /// The last frame's step over this one's, if both are predicted from the step before.
    pub step_ratio: Option<f32>,
    pub shrinkage: f32,
    mesh: &'a SavedMesh,
}

impl<'a> Field<'a> {
    pub fn new(
        predictor: &'a Predictor,
        layers: usize,
        (header, palette): (Header, &'a Palette),
        before: &Header,
    ) -> Self {
        let quantizer = Quantizer::new(&header);
        let has_past = header.reference == Reference::Step && before.reference == Reference::Step;
        let shrinkage = match header.reference {
            // A copy must find its original where the caller will, or it would need a residual too.
            _ if !header.coding.is_lossy() || predictor.has_copies => 0.0,
            Reference::None => SHRINKAGE_ALONE,
            _ => SHRINKAGE_WITH_A_REFERENCE,
        };
        Self {
            header,
            palette,
            alphabet: Alphabet::new(&header, palette),
            quantizer,
            layers,
            step_ratio: has_past.then(|| clamp(before.step / header.step, [1e-9, 1e9]) as f32),
            shrinkage,
            mesh: &predictor.mesh,
        }
    }

    /// The values at position 0.
    #[inline(always)]
    pub fn origins(&self, vertices: &Lanes<u32>) -> Lanes<f64> {
        match &self.header.trend {
            None => [self.quantizer.origin; LANES],
            Some(trend) => self.on_plane(trend, vertices),
        }
    }

    #[inline(never)]
    fn on_plane(&self, [value, gradient @ ..]: &[f64; 4], vertices: &Lanes<u32>) -> Lanes<f64> {
        let first = self.mesh.point(0);
        vertices.map(|vertex| {
            let point = self.mesh.point(vertex as usize);
            let rise = |axis: usize| gradient[axis] * (point[axis] - first[axis]);
            value + ((rise(0) + rise(1)) + rise(2))
        })
    }

    /// The palette's value for a label that has one.
    #[inline(always)]
    pub fn value_of(&self, label: u32) -> f64 {
        f64::from_bits(self.palette.values[(label - self.alphabet.first_exact) as usize])
    }

    /// Whether a value from the palette, or an escape, is one to predict others from.
    #[inline(always)]
    pub fn is_guide(&self, label: u32, value: f64) -> bool {
        !self.alphabet.is_missing(label)
            && value.is_finite()
            && self.header.coding != Coding::Logarithmic
    }
}
