//! Forecasts a group: how far each value lies from its reference, and how wrong that will be.
//!
//! With r the reference's position, and S and S′ the two interpolations from the taps:
//!
//! 1. The *interpolated* change is S(change), and the *spatial* one S(position) − r.
//! 2. The *fitted* change is the interpolated one plus a learned sum of features.
//! 3. A gate blends four candidates: fitted, no change, spatial and interpolated. Each weighs
//!    2^bias / (its error at the taps)^a (its error here before)^b, with learned biases and exponents.
//! 4. The scale is a learned sum of seven signs of trouble.
//!
//! Without a reference, change and position are one, and there is no gate.

use super::history::{CODE_SHIFT, CODES_IN_AN_OCTAVE, ERROR_UNIT, History, LayerBefore};
use super::model::{
    ALONE, Forecast, Forecaster, GATE_BIASES, LAYERED, SCALE_TERMS, scale_terms_for,
};
use super::quantizer::{FARTHEST, in_reach};
use super::segment::TAPS;
use super::table::GroupTaps;
use crate::codec::v1::recipe::kriging::WEIGHT_ONE;
use crate::simd::lanes::{Lanes, registers};
use crate::simd::{Kernel, Vector};

/// The errors of the first four taps count three times, and those of the next four once.
const INNER_TAPS: usize = 4;
const STENCIL_WEIGHT: u32 = 16;
/// The bits of the first and the third of four codes.
const EVEN_CODES: u64 = 0x00FF_00FF;
/// No candidate weighs less than 2 to minus this power of the best.
const GATE_OCTAVES: f32 = 24.0;
/// Adding and subtracting this clears the smallest bits, which would else fade into subnormals.
const DUST: f32 = 1.0 / 1024.0;

/// The reference's own past, if it had a reference of the same kind.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub history: &'a History,
    /// Its step over the present one.
    pub step_ratio: f32,
}

/// Completes a `forecast` whose `start` is set, from `N` features.
pub struct Forecasting<'a, const N: usize> {
    pub taps: GroupTaps<'a>,
    pub forecaster: &'a Forecaster,
    pub past: Option<Past<'a>>,
    pub layer_before: &'a LayerBefore,
    pub bounds: [f32; 2],
    pub forecast: &'a mut Forecast,
}

/// What the taps say.
struct Stencil<V> {
    change: V,
    second_change: V,
    position: V,
    /// The least and the greatest change at the inner taps.
    least: V,
    greatest: V,
    /// The weighted sums of the error codes, as integers.
    errors: [V; 4],
}

impl<const N: usize> Kernel<f32> for Forecasting<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<f32>>(mut self) {
        for at in registers::<f32, V>() {
            let stencil = self.interpolate::<V>(at);
            self.combine(stencil, at);
        }
    }
}

impl<const N: usize> Forecasting<'_, N> {
    /// S(x) = x₀ + Σ wₖ (xₖ − x₀) over the taps k.
    #[inline(always)]
    fn interpolate<V: Vector<f32>>(&mut self, at: usize) -> Stencil<V> {
        let (taps, stencils, zero) = (self.taps, self.taps.stencils(), V::splat(0.0));
        let [first, errors, first_position, labels] = taps.records::<V>(0, at);
        self.forecast.tap_labels[0].store(at, labels);
        let (mut change, mut second_change, mut position) = (zero, zero, zero);
        let (mut least, mut greatest) = (first, first);
        let [mut even, mut odd] = Self::spread(errors);
        // The compiler would not unroll a loop this long.
        macro_rules! for_taps {
            ($tap:ident in $($number:literal)+ $body:block) => {
                const { assert!([$($number),+].len() == TAPS - 1) };
                $({ let $tap: usize = $number; $body })+
            };
        }
        for_taps!(tap in 1 2 3 4 5 6 7 8 9 10 11 {
            let [own, errors, own_position, labels] = taps.records::<V>(tap, at);
            let weight = V::from_shorts(&stencils.long[tap - 1][at..]);
            change = change + weight * (own - first);
            if const { N > ALONE } {
                position = position + weight * (own_position - first_position);
            }
            if tap < INNER_TAPS {
                (least, greatest) = (least.min(own), greatest.max(own));
            } else if tap == INNER_TAPS {
                (even, odd) =
                    (even.shift_left(1).add_integers(even), odd.shift_left(1).add_integers(odd));
            }
            if let Some(weights) = stencils.second.get(tap - 1) {
                second_change = second_change + V::from_shorts(&weights[at..]) * (own - first);
                let codes = Self::spread(errors);
                (even, odd) = (even.add_integers(codes[0]), odd.add_integers(codes[1]));
            }
            if let Some(row) = self.forecast.tap_labels.get_mut(tap) {
                row.store(at, labels);
            }
        });

        let (unit, low) = (V::splat(1.0 / f32::from(WEIGHT_ONE)), V::bits(0xFFFF));
        Stencil {
            change: first + change * unit,
            second_change: first + second_change * unit,
            position: first_position + position * unit,
            least,
            greatest,
            errors: [even & low, odd & low, even.shift_right(16), odd.shift_right(16)],
        }
    }

    /// The even and the odd codes, with room for their sums. A layer alone has only the first.
    #[inline(always)]
    fn spread<V: Vector<f32>>(codes: V) -> [V; 2] {
        if const { N == ALONE } {
            return [codes, V::bits(0)];
        }
        [codes & V::bits(EVEN_CODES), codes.shift_right(8) & V::bits(EVEN_CODES)]
    }

    #[inline(always)]
    fn combine<V: Vector<f32>>(&mut self, stencil: Stencil<V>, at: usize) {
        let load = |lanes: &Lanes<f32>| V::load(&lanes[at..]);
        let (zero, interpolated) = (V::splat(0.0), stencil.change);
        let (mut start, mut spatial) = (zero, interpolated);
        let (mut features, mut signs) = ([zero; LAYERED], [zero; SCALE_TERMS]);
        features[0] = stencil.second_change - interpolated;
        features[1] = interpolated.max(stencil.least).min(stencil.greatest) - interpolated;
        signs[0] = V::splat(1.0);
        signs[1] = error_of(stencil.errors[0]);
        signs[2] = features[0].abs();
        signs[3] = stencil.greatest - stencil.least;

        let mut own_errors = stencil.errors;
        if const { N > ALONE } {
            // An outlier's position would drag its neighbours along, so it gets theirs.
            start = load(&self.forecast.start);
            let is_near = start.abs().less(V::splat(FARTHEST));
            start = start.select(is_near.signs(), in_reach(stencil.position - interpolated));
            spatial = stencil.position - start;
            features[2] = spatial - interpolated;
            features[3] = interpolated;
            if let Some(Past { history, step_ratio }) = self.past {
                let ratio = V::splat(step_ratio);
                features[4] = in_reach(load(&history.detail) * ratio);
                features[5] =
                    interpolated - (in_reach(load(&history.change) * ratio) - features[4]);
                for (candidate, sum) in (0..).zip(&mut own_errors) {
                    let code = load(&history.errors).shift_right(8 * candidate) & V::bits(0xFF);
                    *sum = code.shift_left(STENCIL_WEIGHT.ilog2());
                }
                signs[4] = error_of(own_errors[0]);
            }
        }
        if const { N == LAYERED } {
            features[6] = load(&self.layer_before.detail);
            features[7] = interpolated - load(&self.layer_before.interpolated);
            features[8] = load(&self.layer_before.error);
            features[9] = load(&self.layer_before.spatial_error) + features[2];
            signs[6] = features[8].abs();
        }

        let mut correction = zero;
        for (term, &feature) in features[..N].iter().enumerate() {
            correction = correction + V::splat(self.forecaster.fit.weights[term]) * feature;
            feature.store(&mut self.forecast.features[term][at..]);
        }
        let fitted = interpolated + correction;
        let mut change = fitted;
        if const { N > ALONE } {
            let candidates = [fitted, zero, spatial, interpolated];
            (change, signs[5]) = self.blend(candidates, stencil.errors, own_errors, at);
        }
        let [low, high] = self.bounds;
        change = change.max(V::splat(low) - start).min(V::splat(high) - start);

        let mut scale = zero;
        for (term, &sign) in signs[..scale_terms_for(N)].iter().enumerate() {
            let weighted = V::splat(self.forecaster.scale[term]) * sign;
            weighted.store(&mut self.forecast.scale_terms[term][at..]);
            scale = scale + weighted;
        }
        let forecast = &mut *self.forecast;
        ((change + V::splat(DUST)) - V::splat(DUST)).store(&mut forecast.change[at..]);
        scale.store(&mut forecast.scale[at..]);
        start.store(&mut forecast.start[at..]);
        fitted.store(&mut forecast.fitted[at..]);
        spatial.store(&mut forecast.spatial[at..]);
        interpolated.store(&mut forecast.interpolated[at..]);
    }

    /// The gate's mean of the candidates, and their mean distance from it.
    #[inline(always)]
    fn blend<V: Vector<f32>>(
        &mut self,
        candidates: [V; 4],
        tap_errors: [V; 4],
        own_errors: [V; 4],
        at: usize,
    ) -> (V, V) {
        let (gate, zero) = (&self.forecaster.gate.weights, V::splat(0.0));
        let (mut near, mut own, mut scores) = ([zero; 4], [zero; 4], [zero; 4]);
        for k in 0..4 {
            (near[k], own[k]) = (octaves_of(tap_errors[k]), octaves_of(own_errors[k]));
            let bias = if k == 0 { zero } else { V::splat(gate[k - 1]) };
            scores[k] = bias
                - (V::splat(gate[GATE_BIASES]) * near[k]
                    + V::splat(gate[GATE_BIASES + 1]) * own[k]);
        }
        let best = scores[0].max(scores[1]).max(scores[2].max(scores[3]));
        let mut weights = [zero; 4];
        for k in 0..4 {
            weights[k] = power_of_two((scores[k] - best).max(V::splat(-GATE_OCTAVES)));
        }
        let share = V::splat(1.0) / ((weights[0] + weights[1]) + (weights[2] + weights[3]));
        // As a correction to the first, so that candidates that agree give exactly their value.
        let mut correction = zero;
        for k in 1..4 {
            correction = correction + weights[k] * (candidates[k] - candidates[0]);
        }
        let mean = candidates[0] + correction * share;

        let (mut spread, mut by_near, mut by_own) = (zero, zero, zero);
        let slopes = &mut self.forecast.gate_slopes;
        for k in 0..4 {
            let pull = weights[k] * share * (candidates[k] - mean);
            let slope = (pull * V::splat(std::f32::consts::LN_2) + V::splat(DUST)) - V::splat(DUST);
            (spread, by_near, by_own) =
                (spread + pull.abs(), by_near - slope * near[k], by_own - slope * own[k]);
            if k > 0 {
                slope.store(&mut slopes[k - 1][at..]);
            }
        }
        by_near.store(&mut slopes[GATE_BIASES][at..]);
        by_own.store(&mut slopes[GATE_BIASES + 1][at..]);
        (mean, spread)
    }
}

/// The error in steps whose codes have this weighted sum.
#[inline(always)]
fn error_of<V: Vector<f32>>(sum: V) -> V {
    let one = V::splat(1.0);
    (sum.shift_left(CODE_SHIFT - STENCIL_WEIGHT.ilog2()).add_integers(one) - one)
        * V::splat(ERROR_UNIT)
}

/// The same as a logarithm.
#[inline(always)]
fn octaves_of<V: Vector<f32>>(sum: V) -> V {
    let unit_in_lowest_bit = V::splat(((1 << 23) / (STENCIL_WEIGHT * CODES_IN_AN_OCTAVE)) as f32);
    (sum | unit_in_lowest_bit) - unit_in_lowest_bit
}

/// 2ˣ at whole x from −126 to 0, and linear between: x + 127 moves into the exponent's bits.
#[inline(always)]
fn power_of_two<V: Vector<f32>>(x: V) -> V {
    (x + V::splat(127.0 + 256.0)).shift_left(8).abs()
}
