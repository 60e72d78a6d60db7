//! The syntax of a group, which encoder and decoder share. They differ only in their [`Coder`].
//!
//! 1. If its reference hardly moved, a flag may say that it is unchanged, which ends the group.
//! 2. Forecast its values (`forecast.rs`).
//! 3. Code its labels, if the field has any (`labels.rs`).
//! 4. Code the residuals of the vertices that take no value from the palette (`residuals.rs`).
//! 5. Record what came of them, and learn from it (`model.rs`).

use super::field::Field;
use super::forecast::{Forecasting, Past};
use super::header::Coding;
use super::history::{History, LayerBefore, error_code, mean_codes};
use super::model::{
    ALONE, Accumulation, Forecast, LAYERED, Model, Outcome, REFERENCED, Situation, Sums, Update,
    lesson,
};
use super::quantizer::{FARTHEST, Prediction, clamp, in_reach};
use super::residuals::Residuals;
use super::symbols::Symbols;
use super::table::Table;
use crate::simd::Vector;
use crate::simd::lanes::{LANES, Lanes, Words, each, lanes_of, mask_of, prefetch, registers};

/// A group may be flagged as unchanged if no value of its reference had moved more steps than this.
const STILL: f32 = 1.0 / 64.0;
/// Where residuals are rare, a value lies nearer the forecast than the middle of its bin: by up to the
/// field's shrinkage, and by half of that at this scale.
const SHRINKAGE_SCALE: f32 = 0.7;
/// A missing value is recorded at its forecast, as if the fit had missed it by this many times its scale.
const MISSING_DOUBT: f32 = 3.0;
/// The spatial candidate's code among the four.
const SPATIAL_CODE: u32 = 0xFF << 16;
/// That code for an error of about a step.
const SPATIAL_CODE_OF_A_STEP: u32 = 20 << 16;

/// The side of a walk that has the original values, or wants the decoded ones. `coded` and `stored`
/// have a bit for each lane.
pub trait Coder {
    type Symbols: Symbols;

    fn symbols(&mut self) -> &mut Self::Symbols;

    /// Starts a group, and returns its labels if it knows them.
    fn begin(&mut self, layer: usize, group: usize) -> Lanes<u32>;

    /// For an encoder: whether `values` will do for the lanes in `coded`.
    fn accepts(&mut self, _values: &Lanes<f64>, _coded: u32) -> bool {
        false
    }

    /// For an encoder: sets the steps and the escapes.
    fn quantize(&mut self, _: &Prediction, _coded: u32, _: &mut Residuals) {}

    /// For a decoder: the group's values, whose lanes in `stored` may be NaN.
    fn deliver(&mut self, _values: &Lanes<f64>, _stored: u32) {}
}

#[derive(Default)]
#[repr(C)]
pub struct GroupBuffers {
    forecast: Forecast,
    prediction: Prediction,
    residuals: Residuals,
    outcome: Outcome,
    no_layer: LayerBefore,
    values: Lanes<f64>,
}

/// One layer of a segment, on the way through its groups.
pub struct Layer<'a, 'b> {
    pub field: &'a Field<'a>,
    pub table: &'a mut Table<'b>,
    pub model: &'a mut Model,
    pub sums: &'a mut Sums,
    pub situation: Situation,
    /// These three start at the layer's first group, or are empty.
    pub reference: &'a [History],
    pub history: &'a mut [History],
    pub layer_before: &'a mut [LayerBefore],
    /// Present if the reference has a [`Past`].
    pub step_ratio: Option<f32>,
    pub buffers: &'a mut GroupBuffers,
    pub groups_seen: &'a mut usize,
    pub has_samples: bool,
    pub was_unchanged: bool,
}

/// Runs `$body` with `$n` the number of features in a `$situation`.
macro_rules! with_features {
    ($situation:expr, $n:ident => $body:expr) => {
        match $situation {
            Situation::Alone => {
                const $n: usize = ALONE;
                $body
            }
            Situation::AfterLayer | Situation::AfterStep => {
                const $n: usize = REFERENCED;
                $body
            }
            Situation::AfterBoth => {
                const $n: usize = LAYERED;
                $body
            }
        }
    };
}

impl Layer<'_, '_> {
    #[inline(always)]
    pub fn code_group<V: Vector<f32>, C: Coder>(
        &mut self,
        coder: &mut C,
        group: usize,
        refinement: f32,
        mut labels: Lanes<u32>,
    ) {
        let (field, segment) = (self.field, self.table.segment());
        let (quantizer, alphabet) = (&field.quantizer, &field.alphabet);
        let used = (1 << segment.order.widths[group]) - 1;
        let reference = self.reference.get(group);
        let mut starts = field.origins(&segment.order.vertices[group]);
        if let Some(reference) = reference {
            prefetch(self.reference, group + 2);
            prefetch(self.history, group + 2);
            let position =
                |lane: usize| (reference.values[lane] - starts[lane]) * quantizer.inverse_step;
            self.buffers.forecast.start = each(|lane| position(lane) as f32);
            starts = reference.values;
            if self.code_unchanged(coder, reference, &labels, used) {
                return self.record_unchanged::<V>(group, reference);
            }
        }
        self.forecast::<V>(group);

        let (mut exact, mut near_missing) = (0, 0);
        if alphabet.size > 1 {
            let taps = &self.buffers.forecast.tap_labels;
            let first = match reference {
                Some(reference) => &Words::new(|lane| reference.labels[lane].into()),
                None => &taps[0],
            };
            let flags = &mut self.model.labels[usize::from(reference.is_some())];
            alphabet.code::<V>(coder.symbols(), flags, (first, taps), used, &mut labels);
            exact = alphabet.exact(&labels);
            near_missing = alphabet.near_missing::<V>(taps);
        }

        let GroupBuffers { forecast, prediction, residuals, outcome, values, .. } =
            &mut *self.buffers;
        let coded = used & !exact;
        let expected =
            each(|lane| starts[lane] + f64::from(forecast.change[lane]) * quantizer.step);
        quantizer.predict(&expected, &forecast.scale, refinement, prediction);
        coder.quantize(prediction, coded, residuals);
        let flags = &mut self.model.coded_block;
        let lanes = (coded, prediction.hopeless);
        residuals.code::<V, _>(
            coder.symbols(),
            flags,
            &prediction.scales,
            lanes,
            quantizer.precision,
        );
        for lane in lanes_of(exact) {
            residuals.values[lane] = field.value_of(labels[lane]);
        }
        let stored = exact | residuals.escapes;
        let reconstructed = match quantizer.coding {
            Coding::Exact => quantizer.reconstruct_exactly(prediction, &residuals.integers()),
            _ => quantizer.reconstruct(prediction, &residuals.reals()),
        };
        if C::Symbols::IS_READER {
            *values = quantizer.finish(&reconstructed, alphabet.negative(&labels));
            lanes_of(stored).for_each(|lane| values[lane] = residuals.values[lane]);
            coder.deliver(values, stored);
        }

        // guess = reconstructed − sign(residual) · shrinkage / (1 + scale / SHRINKAGE_SCALE)
        let steps = &residuals.steps;
        let pulls = each(|lane| {
            let pull =
                field.shrinkage * SHRINKAGE_SCALE / (SHRINKAGE_SCALE + prediction.scales[lane]);
            clamp(steps[lane], [-pull, pull])
        });
        let error_of = |guess: f64, lane: usize| {
            let error = ((guess - expected[lane]) * quantizer.inverse_step) as f32;
            if error.abs() < FARTHEST { error } else { 0.0 }
        };
        outcome.size = each(|lane| steps[lane].abs());
        if quantizer.coding.is_lossy() {
            outcome.error = each(|lane| (steps[lane] - pulls[lane]) * refinement);
        } else {
            outcome.error = each(|lane| error_of(reconstructed[lane], lane));
        }
        let mut history = self.history.get_mut(group);
        if let Some(history) = &mut history {
            history.values =
                each(|lane| reconstructed[lane] - f64::from(pulls[lane]) * prediction.step);
            history.labels = each(|lane| labels[lane] as u16);
        }
        for lane in lanes_of(stored) {
            let mut guess = residuals.values[lane];
            if !field.is_guide(labels[lane], guess) {
                guess = expected[lane];
                forecast.fitted[lane] =
                    forecast.change[lane] + MISSING_DOUBT * forecast.scale[lane];
            }
            outcome.error[lane] = error_of(guess, lane);
            if let Some(history) = &mut history {
                history.values[lane] = guess;
            }
        }
        let surprised = if near_missing == 0 { 0 } else { mask_of(|lane| steps[lane] != 0.0) };
        self.record::<V>(group, &labels);
        self.sample::<V>(coded & !stored);
        if near_missing & surprised != 0 {
            self.blame_missing(group, near_missing & surprised);
        }
    }

    /// Step 1. If it is true, the group keeps the labels and the values of its reference.
    #[inline(always)]
    fn code_unchanged<C: Coder>(
        &mut self,
        coder: &mut C,
        reference: &History,
        labels: &Lanes<u32>,
        used: u32,
    ) -> bool {
        let field = self.field;
        let ratio = self.step_ratio.unwrap_or(0.0);
        let moves = each(|lane| reference.change[lane].abs() * ratio);
        if mask_of(|lane| moves[lane] > STILL) & used != 0 {
            return false;
        }
        let old = each(|lane| u32::from(reference.labels[lane]));
        if mask_of(|lane| old[lane] >= field.alphabet.size) != 0 {
            return false;
        }
        let exact = field.alphabet.exact(&old);
        let negative = field.alphabet.negative(&old);
        let is_unchanged = !C::Symbols::IS_READER
            && mask_of(|lane| labels[lane] != old[lane]) & used == 0
            && coder.accepts(&field.quantizer.finish(&reference.values, negative), used & !exact);
        let was_still = self.step_ratio.is_some() && mask_of(|lane| moves[lane] > 0.0) & used == 0;
        let flag =
            &mut self.model.unchanged[usize::from(self.was_unchanged)][usize::from(was_still)];
        self.was_unchanged = coder.symbols().flag(flag, is_unchanged);
        if self.was_unchanged && C::Symbols::IS_READER {
            self.buffers.values = field.quantizer.finish(&reference.values, negative);
            lanes_of(exact).for_each(|lane| self.buffers.values[lane] = field.value_of(old[lane]));
            coder.deliver(&self.buffers.values, exact);
        }
        self.was_unchanged
    }

    #[inline(always)]
    fn forecast<V: Vector<f32>>(&mut self, group: usize) {
        prefetch(self.table.segment().stencils(), group + 2);
        let past =
            self.step_ratio.map(|step_ratio| Past { history: &self.reference[group], step_ratio });
        let GroupBuffers { forecast, no_layer, .. } = &mut *self.buffers;
        with_features!(self.situation, N => V::call(Forecasting::<N> {
            taps: self.table.taps(group),
            forecaster: &self.model.forecasters[self.situation as usize],
            past,
            layer_before: self.layer_before.get(group).unwrap_or(no_layer),
            bounds: self.field.quantizer.bounds,
            forecast,
        }))
    }

    #[inline(always)]
    fn record<V: Vector<f32>>(&mut self, group: usize, labels: &Lanes<u32>) {
        let GroupBuffers { forecast, outcome, .. } = &*self.buffers;
        let label_bits = each(|lane| f32::from_bits(labels[lane]));
        let (records, mut history) = (self.table.group(group), self.history.get_mut(group));
        let mut layer_before = self.layer_before.get_mut(group);
        let past = self.step_ratio.and(self.reference.get(group));
        for at in registers::<f32, V>() {
            let load = |lanes: &Lanes<f32>| V::load(&lanes[at..]);
            let (expected, error) = (load(&forecast.change), load(&outcome.error));
            let change = in_reach(expected + error);
            let (detail, spatial_error) =
                (change - load(&forecast.interpolated), change - load(&forecast.spatial));
            let mut errors = error_code(change - load(&forecast.fitted));
            if self.situation != Situation::Alone {
                errors = (errors | error_code(change).shift_left(8))
                    | (error_code(spatial_error).shift_left(16)
                        | error_code(detail).shift_left(24));
            }
            let position = in_reach(load(&forecast.start) + change);
            V::store_quads([change, errors, position, load(&label_bits)], &mut records[at..]);
            if let Some(history) = &mut history {
                if let Some(past) = past {
                    errors = mean_codes(errors, load(&past.errors));
                }
                change.store(&mut history.change[at..]);
                detail.store(&mut history.detail[at..]);
                errors.store(&mut history.errors[at..]);
            }
            if let Some(layer) = &mut layer_before {
                load(&forecast.interpolated).store(&mut layer.interpolated[at..]);
                detail.store(&mut layer.detail[at..]);
                error.store(&mut layer.error[at..]);
                spatial_error.store(&mut layer.spatial_error[at..]);
            }
        }
    }

    /// No change is no error for any candidate but the spatial one, which was not tried.
    #[inline(always)]
    fn record_unchanged<V: Vector<f32>>(&mut self, group: usize, reference: &History) {
        let errors = each(|lane| match self.step_ratio {
            Some(_) => f32::from_bits(reference.errors[lane].to_bits() & SPATIAL_CODE),
            None => f32::from_bits(SPATIAL_CODE_OF_A_STEP),
        });
        let labels = each(|lane| f32::from_bits(reference.labels[lane].into()));
        for at in registers::<f32, V>() {
            let load = |lanes: &Lanes<f32>| V::load(&lanes[at..]);
            let start = load(&self.buffers.forecast.start);
            let position = start & start.abs().less(V::splat(FARTHEST));
            let record = [V::splat(0.0), load(&errors), position, load(&labels)];
            V::store_quads(record, &mut self.table.group(group)[at..]);
        }
        self.history[group] =
            History { change: [0.0; LANES], detail: [0.0; LANES], errors, ..*reference };
        if let Some(layer) = self.layer_before.get_mut(group) {
            *layer = LayerBefore::default();
        }
    }

    #[inline(always)]
    fn sample<V: Vector<f32>>(&mut self, lanes: u32) {
        let (is_sampled, ends_batch) = lesson(*self.groups_seen, self.step_ratio.is_some());
        *self.groups_seen += 1;
        if is_sampled {
            let GroupBuffers { forecast, prediction, outcome, .. } = &*self.buffers;
            let (sums, scales) = (&mut *self.sums, &prediction.scales);
            with_features!(self.situation, N => V::call(Accumulation::<N> { sums, forecast, outcome, scales, lanes }));
            self.has_samples = true;
        }
        if ends_batch {
            self.learn::<V>();
        }
    }

    #[inline(always)]
    pub fn learn<V: Vector<f32>>(&mut self) {
        if std::mem::take(&mut self.has_samples) {
            let (forecaster, sums) =
                (&mut self.model.forecasters[self.situation as usize], &mut *self.sums);
            with_features!(self.situation, N => V::call(Update::<N> { forecaster, sums }));
        }
    }

    #[inline(never)]
    fn blame_missing(&mut self, group: usize, lanes: u32) {
        let (field, history) = (self.field, &mut *self.history);
        for lane in lanes_of(lanes) {
            let error = self.buffers.outcome.error[lane];
            self.table.blame_missing((group, lane), error, &field.alphabet, |slot, distance| {
                if let Some(history) = history.get_mut(slot / LANES) {
                    history.values[slot % LANES] += f64::from(distance) * field.quantizer.step;
                }
            });
        }
    }
}
