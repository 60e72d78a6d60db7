//! Codes one segment of a field. `decode.rs` is its mirror.

use super::entropy::SymbolWriter;
use super::field::Source;
use super::grid::Scale;
use super::lanes::{LANES, Lanes, each, lanes_of, mask};
use super::model::{Contexts, EXACT, LARGE, LENGTH_BITS, Model, RANGE_BITS, RANGE_STARTS, TOKENS};
use super::predictor::{CHOICES, Segment};
use super::sample::Bits;
use super::table::{FARTHEST_RESIDUAL, Table, activity_of, exact_residual};
use super::varint::fold;
use super::verbatim::Verbatim;
use crate::error::Result;

/// Changing the weights costs about two bits, here in sixteenths.
const SWITCH_COST: u32 = 32;
/// Adding this to a residual rounds it, and leaves the integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// What all segments of a field share.
#[derive(Clone, Copy)]
pub struct Job<'a, T> {
    pub source: Source<'a, T>,
    pub scale: Scale,
    pub tolerance: f64,
    pub has_holes: bool,
}

#[derive(Default)]
pub struct Coded {
    pub bytes: Vec<u8>,
    /// The sum of the squared errors, in steps.
    pub squared_error: f64,
}

/// A group's values on the grid. Masks have a bit for each lane.
struct Quantized {
    folded: Lanes<u64>,
    residuals: Lanes<f64>,
    /// The lanes that must be stored exactly.
    misses: u32,
}

struct Encoder<'a, T> {
    job: Job<'a, T>,
    table: Table<'a>,
    model: Model,
    verbatim: Verbatim<T>,
    writer: SymbolWriter,
    choice: usize,
    squared_errors: Lanes<f64>,
}

#[inline(always)]
pub fn segment<T: Bits>(
    job: &Job<T>,
    segment: &Segment,
    earlier: &[u64],
    later: &mut [u64],
) -> Result<Coded> {
    let mut encoder = Encoder {
        job: *job,
        table: Table::new(segment, earlier, job.scale)?,
        model: Model::new()?,
        verbatim: Verbatim::new(job.source.fill_pattern()),
        writer: SymbolWriter::default(),
        choice: 0,
        squared_errors: [0.0; LANES],
    };
    for pass in &segment.passes {
        encoder.table.begin(pass);
        for group in pass.first_group..pass.end_group {
            // At worst a vertex takes three symbols and all of its bits.
            encoder.writer.reserve(4 * LANES, 9 * LANES)?;
            let values = each(|lane| job.source.get(segment.vertices[group][lane] as usize));
            encoder.group(group, usize::from(segment.widths[group]), &values);
        }
    }
    encoder.table.export(later);
    Ok(Coded {
        squared_error: encoder.squared_errors.iter().sum(),
        bytes: encoder.writer.finish()?,
    })
}

impl<T: Bits> Encoder<'_, T> {
    #[inline(always)]
    fn group(&mut self, group: usize, width: usize, values: &Lanes<T>) {
        let forecast = self.table.forecast(group, [0, 1]);
        let used = (1 << width) - 1;
        let mut holes = 0;
        if self.job.has_holes {
            holes = mask(each(|lane| self.job.source.is_hole(values[lane]))) & used;
        }
        let coded = used & !holes;
        let positions = each(|lane| self.job.scale.position(values[lane]));
        self.choose(&positions, &forecast.positions, coded);
        if self.job.has_holes {
            self.write_holes(&values[..width], holes, &forecast.holes);
        }

        let predicted = &forecast.positions[self.choice];
        let mut quantized = self.quantize(values, &positions, predicted, coded);
        let contexts = Contexts::new(&forecast.activity);
        self.write_residuals(&quantized, &contexts, coded);
        for lane in lanes_of(quantized.misses) {
            let lengths = self.model.exact_length(contexts.own[lane]);
            let guess = self.job.scale.value(predicted[lane]);
            self.verbatim.write_exact(&mut self.writer, lengths, values[lane], guess);
            quantized.residuals[lane] = exact_residual(positions[lane], predicted[lane]);
        }
        self.table.record(group, predicted, &quantized.residuals, &forecast.activity);
        if self.job.has_holes {
            self.table.mark_holes(group, holes, &forecast.activity);
            self.table.correct_holes(group, self.choice, &forecast.holes, &quantized.residuals);
        }
    }

    /// Picks the weights whose residuals have the smaller sum of logarithms.
    #[inline(always)]
    fn choose(&mut self, positions: &Lanes<f64>, predicted: &[Lanes<f64>; CHOICES], coded: u32) {
        let mut costs = [0; CHOICES];
        for (cost, predicted) in costs.iter_mut().zip(predicted) {
            let lengths = each(|lane| {
                let size = (positions[lane] - predicted[lane]).abs() as f32;
                activity_of(if coded >> lane & 1 == 1 { size } else { 0.0 })
            });
            *cost = lengths.iter().sum();
        }
        let previous = self.choice;
        self.choice ^= usize::from(costs[previous ^ 1] + SWITCH_COST < costs[previous]);
        self.writer.symbol(self.model.choice(previous), self.choice);
    }

    #[inline(always)]
    fn write_holes(&mut self, values: &[T], holes: u32, in_stencils: &Lanes<u32>) {
        self.writer.symbol(self.model.hole_flag(in_stencils), usize::from(holes != 0));
        if holes != 0 {
            for (lane, &value) in values.iter().enumerate() {
                let hole = (holes >> lane & 1 == 1).then_some(value);
                let kinds = self.model.hole_kind(in_stencils[lane]);
                self.verbatim.write_hole(&mut self.writer, kinds, hole);
            }
        }
    }

    /// Rounds the residuals, and checks what the decoder will make of them.
    #[inline(always)]
    fn quantize(
        &mut self,
        values: &Lanes<T>,
        positions: &Lanes<f64>,
        predicted: &Lanes<f64>,
        coded: u32,
    ) -> Quantized {
        let Job { source, scale, tolerance, .. } = self.job;
        let (refinement, inverse) = (self.table.refinement, 1.0 / self.table.refinement);
        let rounded = each(|lane| (positions[lane] - predicted[lane]) * inverse + ROUNDER);
        let residuals = each(|lane| (rounded[lane] - ROUNDER) * refinement);
        let decoded: Lanes<T> = each(|lane| scale.value(predicted[lane] + residuals[lane]));
        let errors = each(|lane| (decoded[lane].widen() - values[lane].widen()).abs());
        let hits = each(|lane| {
            // A rounded difference that is strictly less proves that the true one is.
            let is_within = (errors[lane] < tolerance) & !source.is_hole(decoded[lane]);
            // Steps much finer than the type's own spacing cost more bits than the value itself.
            let spacing = values[lane].widen().abs() * T::SPACING;
            let size = residuals[lane].abs();
            let is_cheap = (size == 0.0) | (size < FARTHEST_RESIDUAL) & (spacing < 8.0 * tolerance);
            is_within & is_cheap & (coded >> lane & 1 == 1)
        });
        self.squared_errors = each(|lane| {
            let error = if hits[lane] { scale.in_steps(errors[lane]) } else { 0.0 };
            self.squared_errors[lane] + error * error
        });
        let steps = each(|lane| rounded[lane].to_bits().wrapping_sub(ROUNDER.to_bits()) as i64);
        Quantized {
            folded: each(|lane| if hits[lane] { fold(steps[lane]) } else { 0 }),
            residuals: each(|lane| if hits[lane] { residuals[lane] } else { 0.0 }),
            misses: coded & !mask(hits),
        }
    }

    #[inline(always)]
    fn write_residuals(&mut self, quantized: &Quantized, contexts: &Contexts, coded: u32) {
        let Quantized { folded, misses, .. } = *quantized;
        if let Some(flag) = contexts.calm {
            let any = folded.iter().fold(u64::from(misses), |any, folded| any | folded) != 0;
            self.writer.symbol(self.model.at(flag), usize::from(any));
            if !any {
                return;
            }
        }
        for lane in lanes_of(coded) {
            let (folded, shift) = (folded[lane], contexts.shifts[lane]);
            let distribution = self.model.at(contexts.residual[lane] as usize);
            let token =
                usize::from(TOKENS[(folded >> shift).min(TOKENS.len() as u64 - 1) as usize]);
            if misses >> lane & 1 == 1 {
                self.writer.symbol(distribution, EXACT);
            } else if token == LARGE {
                self.writer.symbol(distribution, LARGE);
                let length = folded.ilog2();
                self.writer.bits(length.into(), LENGTH_BITS);
                self.writer.bits(folded - (1 << length), length);
            } else {
                self.writer.symbol(distribution, token);
                let rest = folded - (u64::from(RANGE_STARTS[token]) << shift);
                self.writer.bits(rest, RANGE_BITS[token] + shift);
            }
        }
    }
}
