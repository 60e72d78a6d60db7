//! Codes one segment of a field.

use super::chooser::Chooser;
use super::source::Source;
use super::symbol_writer::SymbolWriter;
use crate::base::error::Result;
use crate::base::real::Real;
use crate::base::varint::zigzag;
use crate::codec::v1::escape::Escapes;
use crate::codec::v1::model::{Context, ESCAPE, LARGE, LENGTH_BITS, Model, RANGES, flag_context};
use crate::codec::v1::predictor::{CHOICES, CheckedSegment};
use crate::codec::v1::quantizer::Scaling;
use crate::codec::v1::table::{FARTHEST_RESIDUAL, Forecast, Notes, Table, exact_residual};
use crate::simd::lanes::{ALL_LANES, LANES, Lanes, each, lanes_of, prefetch, registers};
use crate::simd::{Kernel, Vector};

/// Values are fetched for this many groups at once, so that their cache misses overlap.
const BATCH: usize = 32;
/// Adding this to a residual rounds it, and leaves the integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

static TOKENS: [u8; 1024] = {
    let (mut tokens, mut size, mut token) = ([0; 1024], 0, 0);
    while size < tokens.len() {
        token += (size as u32 == RANGES[token + 1].0) as usize;
        tokens[size] = token as u8;
        size += 1;
    }
    tokens
};

/// What all segments of a field share.
#[derive(Clone, Copy)]
pub struct Field<'a, T> {
    pub source: Source<'a, T>,
    pub scaling: Scaling,
    pub tolerance: f64,
    pub has_missing: bool,
}

pub struct Task<'a, T> {
    pub field: Field<'a, T>,
    pub segment: &'a CheckedSegment,
    pub earlier: &'a [f64],
    pub later: &'a mut [f64],
}

#[derive(Default)]
pub struct Coded {
    pub bytes: Vec<u8>,
    /// The sum of the squared errors, in steps.
    pub squared_error: f64,
}

impl<T: Real> Kernel for Task<'_, T> {
    type Output = Result<Coded>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Result<Coded> {
        let Task { field, segment, earlier, later } = self;
        let mut encoder = Encoder {
            field,
            segment,
            table: Table::new(segment, earlier, field.scaling)?,
            model: Model::new()?,
            escapes: Escapes::new(T::TYPE, field.source.fill_pattern()),
            writer: SymbolWriter::default(),
            chooser: Chooser::default(),
            squared_errors: [0.0; LANES],
        };
        let mut batch = [[0.0; LANES]; BATCH];
        let mut forecast = Forecast::default();
        for pass in &segment.passes {
            encoder.table.begin(pass);
            for first in (pass.first_group..pass.end_group).step_by(BATCH) {
                let groups = first..pass.end_group.min(first + BATCH);
                field.source.fetch(
                    segment.vertices[groups.clone()].as_flattened(),
                    batch.as_flattened_mut(),
                );
                // At worst a vertex takes three symbols and all of its bits.
                encoder.writer.reserve(4 * LANES * BATCH, 9 * LANES * BATCH)?;
                for (group, values) in groups.zip(&batch) {
                    prefetch(&segment.vertices, group + BATCH);
                    encoder.group::<V>(group, pass.level, values, &mut forecast);
                }
            }
        }
        encoder.table.export(later);
        let squared_error = encoder.squared_errors.iter().sum();
        Ok(Coded { bytes: encoder.writer.finish()?, squared_error })
    }
}

/// A group's values on the quantizer. Masks have a bit for each lane.
#[derive(Default)]
#[repr(align(64))]
struct Quantized {
    /// Whole steps, plus [`ROUNDER`].
    rounded: Lanes<f64>,
    residuals: Lanes<f64>,
    /// The lanes whose steps bring them within the tolerance.
    hits: u32,
    nonzero: u32,
}

struct Encoder<'a, T> {
    field: Field<'a, T>,
    segment: &'a CheckedSegment,
    table: Table<'a>,
    model: Model,
    escapes: Escapes,
    writer: SymbolWriter,
    chooser: Chooser,
    squared_errors: Lanes<f64>,
}

impl<T: Real> Encoder<'_, T> {
    #[inline(always)]
    fn group<V: Vector>(
        &mut self,
        group: usize,
        level: usize,
        values: &Lanes<f64>,
        forecast: &mut Forecast,
    ) {
        let used = (1 << self.segment.widths[group]) - 1;
        let holes = if self.field.has_missing { self.find_holes::<V>(values) & used } else { 0 };
        let coded = used & !holes;
        // NaN takes a lane out of all that follows: it costs the same either way, and never hits.
        let masked;
        let values = if coded == ALL_LANES {
            values
        } else {
            masked = each(|lane| if coded >> lane & 1 == 1 { values[lane] } else { f64::NAN });
            &masked
        };
        let previous = self.chooser.choice;
        if self.chooser.wants_comparison(level) {
            self.table.predict_with::<V, { (1 << CHOICES) - 1 }>(group, forecast);
            self.chooser.compare::<V>(level, &self.field.scaling, values, &forecast.scaled);
        } else {
            self.table.predict::<V>(group, previous, forecast);
        }
        let choice = self.chooser.choice;
        self.writer.bit_writer().symbol(self.model.choice(previous), choice);
        let (predicted, notes) = (&forecast.scaled[choice], &forecast.notes[choice]);
        if self.field.has_missing {
            self.write_holes(group, holes, notes);
        }

        let mut quantized = self.quantize::<V>(values, predicted);
        let misses = coded & !quantized.hits;
        let calm = flag_context(notes.total_activity::<V>());
        let any = misses | quantized.nonzero != 0;
        self.chooser.observe(any);
        if let Some(grade) = calm {
            self.writer.bit_writer().symbol(self.model.coded_block_flag(grade), usize::from(any));
        }
        if calm.is_some() && !any {
            self.table.record_predicted::<V>(group, predicted);
        } else {
            self.write_residuals(&quantized, notes, calm.is_some(), coded);
            for lane in lanes_of(misses) {
                let (value, scaling) = (self.original(group, lane), &self.field.scaling);
                let lengths = self.model.exact_length(Context::of(notes.activity(lane)));
                let expected = scaling.pattern(predicted[lane], T::TYPE);
                self.writer.bit_writer().exact(
                    &mut self.escapes,
                    lengths,
                    value.pattern(),
                    expected,
                );
                quantized.residuals[lane] =
                    exact_residual(scaling, value.to_f64(), predicted[lane]);
            }
            self.table.record::<V>(group, predicted, &quantized.residuals, notes);
            if self.field.has_missing {
                self.table.correct_missing(group, choice, notes, &quantized.residuals);
            }
        }
        for lane in lanes_of(holes) {
            self.table.mark_missing(group, lane, notes);
        }
    }

    #[inline(always)]
    fn original(&self, group: usize, lane: usize) -> T {
        self.field.source.get(self.segment.vertices[group][lane] as usize)
    }

    #[inline(always)]
    fn find_holes<V: Vector>(&self, values: &Lanes<f64>) -> u32 {
        let mut valid = 0;
        for at in registers::<V>() {
            valid |= self.field.source.is_valid(V::load(&values[at..])).signs() << at;
        }
        !valid
    }

    fn write_holes(&mut self, group: usize, holes: u32, notes: &Notes) {
        self.writer.bit_writer().symbol(self.model.missing_flag(notes), usize::from(holes != 0));
        if holes != 0 {
            for lane in 0..usize::from(self.segment.widths[group]) {
                let hole = (holes >> lane & 1 == 1).then(|| self.original(group, lane));
                let kinds = self.model.missing_kind(notes.missing(lane));
                self.writer.bit_writer().missing(&mut self.escapes, kinds, hole.map(T::pattern));
            }
        }
    }

    /// Rounds the residuals, and checks what the decoder will make of them.
    #[inline(always)]
    fn quantize<V: Vector>(&mut self, values: &Lanes<f64>, predicted: &Lanes<f64>) -> Quantized {
        let Field { source, scaling, tolerance, .. } = &self.field;
        let (refinement, inverse) = (self.table.refinement, 1.0 / self.table.refinement);
        let mut quantized = Quantized::default();
        for at in registers::<V>() {
            let (value, predicted) = (V::load(&values[at..]), V::load(&predicted[at..]));
            let rounded =
                (scaling.scale(value) - predicted) * V::splat(inverse) + V::splat(ROUNDER);
            let residual = (rounded - V::splat(ROUNDER)) * V::splat(refinement);
            let decoded = scaling.value(predicted + residual, T::TYPE);
            let error = (decoded - value).abs();
            // A rounded difference that is strictly less proves that the true one is.
            let is_within = error.less(V::splat(*tolerance)) & source.is_valid(decoded);
            // Steps much finer than the type's own spacing cost more bits than the value itself.
            let is_coarse =
                (value.abs() * V::splat(T::TYPE.epsilon() / 8.0)).less(V::splat(*tolerance));
            let most = (V::splat(FARTHEST_RESIDUAL) & is_coarse).max(V::splat(f64::MIN_POSITIVE));
            let hits = is_within & residual.abs().less(most);

            let error = (error & hits) * V::splat(scaling.in_steps(1.0));
            let squares = &mut self.squared_errors[at..];
            (V::load(squares) + error * error).store(squares);
            rounded.store(&mut quantized.rounded[at..]);
            (residual & hits).store(&mut quantized.residuals[at..]);
            quantized.hits |= hits.signs() << at;
            quantized.nonzero |= V::splat(0.0).less(residual.abs()).signs() << at;
        }
        quantized
    }

    #[inline(always)]
    fn write_residuals(
        &mut self,
        quantized: &Quantized,
        notes: &Notes,
        is_flagged: bool,
        coded: u32,
    ) {
        let folded = |lane: usize| {
            zigzag(quantized.rounded[lane].to_bits().wrapping_sub(ROUNDER.to_bits()) as i64)
        };
        let (mut bit_writer, distributions) =
            (self.writer.bit_writer(), self.model.residuals(is_flagged));
        let (mut tokens, mut shifts) = ([0; LANES], [0; LANES]);
        let (mut used, mut have_bits) = (0, 0);
        for lane in lanes_of(coded) {
            let context = Context::of(notes.activity(lane));
            let size = (folded(lane) >> context.shift()).min(TOKENS.len() as u64 - 1);
            let token =
                if quantized.hits >> lane & 1 == 1 { TOKENS[size as usize].into() } else { ESCAPE };
            bit_writer.token(&mut distributions[context.index()], token);
            (tokens[lane], shifts[lane]) = (token, context.shift());
            used |= 1 << context.index();
            have_bits |= u32::from(token as u32 | context.shift() != 0) << lane;
        }
        for lane in lanes_of(have_bits & quantized.hits) {
            let (folded, shift) = (folded(lane), shifts[lane]);
            if tokens[lane] < LARGE {
                let (start, bits) = RANGES[tokens[lane]];
                bit_writer.bits(folded - (u64::from(start) << shift), bits + shift);
            } else {
                let length = folded.ilog2();
                bit_writer.bits(length.into(), LENGTH_BITS);
                bit_writer.bits(folded - (1 << length), length);
            }
        }
        self.model.learn(is_flagged, used);
    }
}
