//! Codes one segment of a field. `decode.rs` is its mirror.

use super::chooser::Chooser;
use crate::base::error::Result;
use crate::base::varint::fold;
use crate::codec::field::Source;
use crate::codec::sample::Bits;
use crate::codec::v1::entropy::SymbolWriter;
use crate::codec::v1::grid::Scale;
use crate::codec::v1::model::{
    Context, EXACT, LARGE, LENGTH_BITS, Model, RANGES, TOKENS, calm_grade,
};
use crate::codec::v1::predictor::{CHOICES, Segment};
use crate::codec::v1::table::{FARTHEST_RESIDUAL, Forecast, Notes, Table, exact_residual};
use crate::codec::v1::verbatim::Verbatim;
use crate::simd::lanes::{ALL_LANES, LANES, Lanes, each, lanes_of, prefetch, registers};
use crate::simd::register::{Kernel, Register};

/// Values are fetched for this many groups at once, so that their cache misses overlap.
const BATCH: usize = 32;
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

pub struct Task<'a, T> {
    pub job: Job<'a, T>,
    pub segment: &'a Segment,
    pub earlier: &'a [f64],
    pub later: &'a mut [f64],
}

#[derive(Default)]
pub struct Coded {
    pub bytes: Vec<u8>,
    /// The sum of the squared errors, in steps.
    pub squared_error: f64,
}

impl<T: Bits> Kernel for Task<'_, T> {
    type Output = Result<Coded>;

    #[inline(always)]
    fn run<R: Register>(self) -> Result<Coded> {
        let Task { job, segment, earlier, later } = self;
        let mut encoder = Encoder {
            job,
            segment,
            table: Table::new(segment, earlier, job.scale)?,
            model: Model::new()?,
            verbatim: Verbatim::new(job.source.fill_pattern()),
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
                job.source.fetch(
                    segment.vertices[groups.clone()].as_flattened(),
                    batch.as_flattened_mut(),
                );
                // At worst a vertex takes three symbols and all of its bits.
                encoder.writer.reserve(4 * LANES * BATCH, 9 * LANES * BATCH)?;
                for (group, values) in groups.zip(&batch) {
                    prefetch(&segment.vertices, group + BATCH);
                    encoder.group::<R>(group, pass.level, values, &mut forecast);
                }
            }
        }
        encoder.table.export(later);
        let squared_error = encoder.squared_errors.iter().sum();
        Ok(Coded { bytes: encoder.writer.finish()?, squared_error })
    }
}

/// A group's values on the grid. Masks have a bit for each lane.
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
    job: Job<'a, T>,
    segment: &'a Segment,
    table: Table<'a>,
    model: Model,
    verbatim: Verbatim<T>,
    writer: SymbolWriter,
    chooser: Chooser,
    squared_errors: Lanes<f64>,
}

impl<T: Bits> Encoder<'_, T> {
    #[inline(always)]
    fn group<R: Register>(
        &mut self,
        group: usize,
        level: usize,
        values: &Lanes<f64>,
        forecast: &mut Forecast,
    ) {
        let used = (1 << self.segment.widths[group]) - 1;
        let holes = if self.job.has_holes { self.find_holes::<R>(values) & used } else { 0 };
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
            self.table.predict_with::<R, { (1 << CHOICES) - 1 }>(group, forecast);
            self.chooser.compare::<R>(level, &self.job.scale, values, &forecast.positions);
        } else {
            self.table.predict::<R>(group, previous, forecast);
        }
        let choice = self.chooser.choice;
        self.writer.pen().symbol(self.model.choice(previous), choice);
        let (predicted, notes) = (&forecast.positions[choice], &forecast.notes[choice]);
        if self.job.has_holes {
            self.write_holes(group, holes, notes);
        }

        let mut quantized = self.quantize::<R>(values, predicted);
        let misses = coded & !quantized.hits;
        let calm = calm_grade(notes.total_activity::<R>());
        let any = misses | quantized.nonzero != 0;
        self.chooser.observe(any);
        if let Some(grade) = calm {
            self.writer.pen().symbol(self.model.calm_flag(grade), usize::from(any));
        }
        if calm.is_some() && !any {
            self.table.record_predicted::<R>(group, predicted);
        } else {
            self.write_residuals(&quantized, notes, calm.is_some(), coded);
            for lane in lanes_of(misses) {
                let (value, scale) = (self.original(group, lane), &self.job.scale);
                let lengths = self.model.exact_length(Context::of(notes.activity(lane)));
                self.verbatim.write_exact(
                    &mut self.writer.pen(),
                    lengths,
                    value,
                    scale.sample(predicted[lane]),
                );
                quantized.residuals[lane] = exact_residual(scale, value.widen(), predicted[lane]);
            }
            self.table.record::<R>(group, predicted, &quantized.residuals, notes);
            if self.job.has_holes {
                self.table.correct_holes(group, choice, notes, &quantized.residuals);
            }
        }
        for lane in lanes_of(holes) {
            self.table.mark_hole(group, lane, notes);
        }
    }

    #[inline(always)]
    fn original(&self, group: usize, lane: usize) -> T {
        self.job.source.get(self.segment.vertices[group][lane] as usize)
    }

    #[inline(always)]
    fn find_holes<R: Register>(&self, values: &Lanes<f64>) -> u32 {
        let mut valid = 0;
        for at in registers::<R>() {
            valid |= self.job.source.is_valid(R::load(&values[at..])).signs() << at;
        }
        !valid
    }

    fn write_holes(&mut self, group: usize, holes: u32, notes: &Notes) {
        self.writer.pen().symbol(self.model.hole_flag(notes), usize::from(holes != 0));
        if holes != 0 {
            for lane in 0..usize::from(self.segment.widths[group]) {
                let hole = (holes >> lane & 1 == 1).then(|| self.original(group, lane));
                let kinds = self.model.hole_kind(notes.holes(lane));
                self.verbatim.write_hole(&mut self.writer.pen(), kinds, hole);
            }
        }
    }

    /// Rounds the residuals, and checks what the decoder will make of them.
    #[inline(always)]
    fn quantize<R: Register>(&mut self, values: &Lanes<f64>, predicted: &Lanes<f64>) -> Quantized {
        let Job { source, scale, tolerance, .. } = &self.job;
        let (refinement, inverse) = (self.table.refinement, 1.0 / self.table.refinement);
        let mut quantized = Quantized::default();
        for at in registers::<R>() {
            let (value, predicted) = (R::load(&values[at..]), R::load(&predicted[at..]));
            let rounded =
                (scale.position(value) - predicted) * R::splat(inverse) + R::splat(ROUNDER);
            let residual = (rounded - R::splat(ROUNDER)) * R::splat(refinement);
            let decoded = scale.value::<T, R>(predicted + residual);
            let error = (decoded - value).abs();
            // A rounded difference that is strictly less proves that the true one is.
            let is_within = error.less(R::splat(*tolerance)) & source.is_valid(decoded);
            // Steps much finer than the type's own spacing cost more bits than the value itself.
            let is_coarse = (value.abs() * R::splat(T::SPACING / 8.0)).less(R::splat(*tolerance));
            let most = (R::splat(FARTHEST_RESIDUAL) & is_coarse).max(R::splat(f64::MIN_POSITIVE));
            let hits = is_within & residual.abs().less(most);

            let error = (error & hits) * R::splat(scale.in_steps(1.0));
            let squares = &mut self.squared_errors[at..];
            (R::load(squares) + error * error).store(squares);
            rounded.store(&mut quantized.rounded[at..]);
            (residual & hits).store(&mut quantized.residuals[at..]);
            quantized.hits |= hits.signs() << at;
            quantized.nonzero |= R::splat(0.0).less(residual.abs()).signs() << at;
        }
        quantized
    }

    #[inline(always)]
    fn write_residuals(&mut self, quantized: &Quantized, notes: &Notes, is_calm: bool, coded: u32) {
        let folded = |lane: usize| {
            fold(quantized.rounded[lane].to_bits().wrapping_sub(ROUNDER.to_bits()) as i64)
        };
        let (mut pen, distributions) = (self.writer.pen(), self.model.residuals(is_calm));
        let (mut tokens, mut shifts) = ([0; LANES], [0; LANES]);
        let (mut used, mut have_bits) = (0, 0);
        for lane in lanes_of(coded) {
            let context = Context::of(notes.activity(lane));
            let size = (folded(lane) >> context.shift()).min(TOKENS.len() as u64 - 1);
            let token =
                if quantized.hits >> lane & 1 == 1 { TOKENS[size as usize].into() } else { EXACT };
            pen.token(&mut distributions[context.index()], token);
            (tokens[lane], shifts[lane]) = (token, context.shift());
            used |= 1 << context.index();
            have_bits |= u32::from(token as u32 | context.shift() != 0) << lane;
        }
        for lane in lanes_of(have_bits & quantized.hits) {
            let (folded, shift) = (folded(lane), shifts[lane]);
            if tokens[lane] < LARGE {
                let (start, bits) = RANGES[tokens[lane]];
                pen.bits(folded - (u64::from(start) << shift), bits + shift);
            } else {
                let length = folded.ilog2();
                pen.bits(length.into(), LENGTH_BITS);
                pen.bits(folded - (1 << length), length);
            }
        }
        self.model.learn(is_calm, used);
    }
}
