//! The encoder's side of a walk. It makes each value as the decoder will, compares it with the
//! original, and stores it as it is unless it is strictly inside the tolerance. The bound rests on that
//! check alone.

use super::logarithm::log2_of_magnitude;
use super::palette::labels_of;
use super::source::Source;
use super::statistics::Tolerance;
use super::symbol_writer::SymbolWriter;
use crate::codec::v2::field::Field;
use crate::codec::v2::group::Coder;
use crate::codec::v2::header::Coding;
use crate::codec::v2::quantizer::{FARTHEST, Prediction, ROUNDER, clamp};
use crate::codec::v2::residuals::{LARGEST_RESIDUAL, Residuals};
use crate::codec::v2::walk::{Walk, Walking};
use crate::simd::dispatch;
use crate::simd::lanes::{ALL_LANES, LANES, Lanes, each, lanes_of, mask_of, prefetch};

/// Values are fetched for this many groups at once, so that their cache misses overlap.
const FETCHED_GROUPS: usize = 32;

pub fn encode_segment(walk: Walk, source: &Source, tolerance: Tolerance, writer: SymbolWriter) {
    let mut encoder = SegmentEncoder {
        fetched: [[0.0; LANES]; FETCHED_GROUPS],
        values: [0.0; LANES],
        squared_errors: [0.0; LANES],
        negative: 0,
        field: walk.field,
        vertices: &walk.table.segment().order.vertices,
        source,
        tolerance,
        writer,
    };
    let is_whole = dispatch(Walking(walk, &mut encoder));
    encoder.writer.finish(is_whole, encoder.squared_errors.iter().sum());
}

#[repr(C, align(64))]
struct SegmentEncoder<'a, 'b> {
    fetched: [Lanes<f64>; FETCHED_GROUPS],
    /// The group's originals.
    values: Lanes<f64>,
    squared_errors: Lanes<f64>,
    negative: u32,
    field: &'a Field<'a>,
    vertices: &'a [Lanes<u32>],
    source: &'a Source<'a>,
    tolerance: Tolerance,
    writer: SymbolWriter<'b>,
}

impl SegmentEncoder<'_, '_> {
    /// The lanes whose originals may come back as `decoded`.
    #[inline(always)]
    fn hits(&self, decoded: &Lanes<f64>) -> u32 {
        mask_of(|lane| {
            let (value, decoded) = (self.values[lane], decoded[lane]);
            // A rounded difference that is strictly less proves that the true one is.
            let is_within = (decoded - value).abs() < self.tolerance.at(value);
            (is_within & !self.source.is_fill(decoded)) | (decoded.to_bits() == value.to_bits())
        })
    }

    #[inline(always)]
    fn add_errors(&mut self, decoded: &Lanes<f64>, lanes: u32) {
        if self.tolerance.is_tallied {
            let error = |lane: usize| {
                (decoded[lane] - self.values[lane]) * self.field.quantizer.inverse_step
            };
            let errors = each(|lane| if lanes >> lane & 1 == 1 { error(lane) } else { 0.0 });
            self.squared_errors =
                each(|lane| self.squared_errors[lane] + errors[lane] * errors[lane]);
        }
    }

    #[inline(never)]
    fn exact_steps(&self, prediction: &Prediction) -> Lanes<i64> {
        let rank = |value| self.field.quantizer.rank(value);
        let steps =
            |lane: usize| rank(self.values[lane]).wrapping_sub(rank(prediction.centers[lane]));
        each(|lane| if steps(lane).unsigned_abs() < LARGEST_RESIDUAL { steps(lane) } else { 0 })
    }
}

impl<'b> Coder for SegmentEncoder<'_, 'b> {
    type Symbols = SymbolWriter<'b>;

    #[inline(always)]
    fn symbols(&mut self) -> &mut Self::Symbols {
        &mut self.writer
    }

    #[inline(always)]
    fn begin(&mut self, layer: usize, group: usize) -> Lanes<u32> {
        let vertices = self.vertices;
        if group.is_multiple_of(FETCHED_GROUPS) {
            let next = &vertices[group..vertices.len().min(group + FETCHED_GROUPS)];
            self.source.fetch(layer, next, &mut self.fetched);
        }
        prefetch(vertices, group + FETCHED_GROUPS);
        self.values = self.fetched[group % FETCHED_GROUPS];
        let labels = labels_of(&self.values, self.field.palette, &self.field.alphabet);
        self.negative = self.field.alphabet.negative(&labels);
        labels
    }

    #[inline(always)]
    fn accepts(&mut self, values: &Lanes<f64>, coded: u32) -> bool {
        let are_accepted = coded & !self.hits(values) == 0;
        self.add_errors(values, if are_accepted { coded } else { 0 });
        are_accepted
    }

    #[inline(always)]
    fn quantize(&mut self, prediction: &Prediction, coded: u32, residuals: &mut Residuals) {
        let quantizer = &self.field.quantizer;
        let reconstructed = if quantizer.coding == Coding::Exact {
            let steps = self.exact_steps(prediction);
            (residuals.steps, residuals.wide_steps) = (each(|lane| steps[lane] as f32), steps);
            quantizer.reconstruct_exactly(prediction, &steps)
        } else {
            let mut targets = self.values;
            if quantizer.coding == Coding::Logarithmic {
                targets = each(|lane| log2_of_magnitude(targets[lane]));
            }
            let (inverse_step, reach) = (1.0 / prediction.step, f64::from(FARTHEST));
            let rounded = each(|lane| {
                let steps = (targets[lane] - prediction.centers[lane]) * inverse_step;
                clamp(steps, [-reach, reach]) + ROUNDER
            });
            let steps = each(|lane| rounded[lane] - ROUNDER);
            residuals.steps = each(|lane| steps[lane] as f32);
            residuals.wide_steps =
                each(|lane| rounded[lane].to_bits().wrapping_sub(ROUNDER.to_bits()) as i64);
            quantizer.reconstruct(prediction, &steps)
        };
        let decoded = quantizer.finish(&reconstructed, self.negative);
        let hits = self.hits(&decoded) & coded & !prediction.hopeless;
        self.add_errors(&decoded, hits);
        for lane in lanes_of(ALL_LANES & !hits) {
            (residuals.steps[lane], residuals.wide_steps[lane]) = (0.0, 0);
            residuals.values[lane] = self.values[lane];
        }
        residuals.escapes = coded & !hits;
    }
}
