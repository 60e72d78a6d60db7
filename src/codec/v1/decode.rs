//! Decodes one segment of a field. `encode.rs` is its mirror.

#![allow(unsafe_code)]

use super::entropy::{MOST_BITS, SymbolReader};
use super::grid::Scale;
use super::model::{Context, LARGE, LENGTH_BITS, Model, RANGES, calm_grade};
use super::predictor::Segment;
use super::table::{Forecast, Notes, Table, exact_residual};
use super::verbatim::Verbatim;
use crate::base::error::{Result, ensure};
use crate::base::varint::unfold;
use crate::codec::field::Target;
use crate::codec::sample::Bits;
use crate::simd::lanes::{ALL_LANES, LANES, Lanes, lanes_of, prefetch, registers};
use crate::simd::register::{Kernel, Register};

/// What all segments of a field share. The stream holds `T`.
pub struct Job<'a, T, Out> {
    pub target: Target<'a, Out>,
    pub scale: Scale,
    /// The fill value, or NaN, if the field has holes.
    pub holes: Option<T>,
}

/// Tasks that share a job must have different segments of one predictor.
pub struct Task<'a, T, Out> {
    pub job: &'a Job<'a, T, Out>,
    pub segment: &'a Segment,
    pub bytes: &'a [u8],
    pub earlier: &'a [f64],
    pub later: &'a mut [f64],
}

impl<T: Bits, Out: Bits> Kernel for Task<'_, T, Out> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<R: Register>(self) -> Result<()> {
        let Task { job, segment, bytes, earlier, later } = self;
        let mut decoder = Decoder {
            target: &job.target,
            segment,
            table: Table::new(segment, earlier, job.scale)?,
            model: Model::new()?,
            verbatim: Verbatim::<T>::new(job.holes.map_or(0, T::pattern)),
            reader: SymbolReader::new(bytes),
            has_holes: job.holes.is_some(),
            choice: 0,
        };
        let mut forecast = Forecast::default();
        for pass in &segment.passes {
            decoder.table.begin(pass);
            for group in pass.first_group..pass.end_group {
                prefetch(&segment.vertices, group + 2);
                segment.vertices[group]
                    .iter()
                    .for_each(|&vertex| job.target.prefetch(vertex as usize));
                decoder.group::<R>(group, &mut forecast);
            }
        }
        decoder.table.export(later);
        let is_finished = decoder.reader.is_finished();
        ensure!(is_finished, Corrupt, "the stream has been altered: it does not decode");
        Ok(())
    }
}

struct Decoder<'a, T, Out> {
    target: &'a Target<'a, Out>,
    segment: &'a Segment,
    table: Table<'a>,
    model: Model,
    verbatim: Verbatim<T>,
    reader: SymbolReader<'a>,
    has_holes: bool,
    choice: usize,
}

impl<T: Bits, Out: Bits> Decoder<'_, T, Out> {
    #[inline(always)]
    fn group<R: Register>(&mut self, group: usize, forecast: &mut Forecast) {
        self.choice = self.reader.symbol(self.model.choice(self.choice));
        self.table.predict::<R>(group, self.choice, forecast);
        let (predicted, notes) = (&forecast.positions[self.choice], &forecast.notes[self.choice]);
        let holes = if self.has_holes { self.read_holes(group, notes) } else { 0 };
        let coded = ((1 << self.segment.widths[group]) - 1) & !holes;

        let (mut residuals, mut misses) = ([0.0; LANES], 0);
        let calm = calm_grade(notes.total_activity::<R>());
        let any = match calm {
            Some(grade) => self.reader.symbol(self.model.calm_flag(grade)) == 1,
            None => true,
        };
        if any {
            misses = self.read_residuals(notes, calm.is_some(), coded, &mut residuals);
            for lane in lanes_of(misses) {
                let (scale, predicted) = (self.table.scale, predicted[lane]);
                let lengths = self.model.exact_length(Context::of(notes.activity(lane)));
                let value =
                    self.verbatim.read_exact(&mut self.reader, lengths, scale.sample(predicted));
                residuals[lane] = exact_residual(&scale, value.widen(), predicted);
                self.put(&self.segment.vertices[group], lane, value.convert());
            }
            self.table.record::<R>(group, predicted, &residuals, notes);
            if self.has_holes {
                self.table.correct_holes(group, self.choice, notes, &residuals);
            }
        } else {
            self.table.record_predicted::<R>(group, predicted);
        }
        for lane in lanes_of(holes) {
            self.table.mark_hole(group, lane, notes);
        }
        self.put_predicted::<R>(group, predicted, &residuals, coded & !misses);
    }

    #[inline(always)]
    fn put(&self, vertices: &Lanes<u32>, lane: usize, value: Out) {
        // SAFETY: a vertex is in one segment only, and a segment has one thread.
        unsafe { self.target.put(vertices[lane] as usize, value) };
    }

    /// Writes the lanes in `hits`.
    #[inline(always)]
    fn put_predicted<R: Register>(
        &self,
        group: usize,
        predicted: &Lanes<f64>,
        residuals: &Lanes<f64>,
        hits: u32,
    ) {
        let (vertices, mut values) = (&self.segment.vertices[group], [0.0; LANES]);
        for at in registers::<R>() {
            let position = R::load(&predicted[at..]) + R::load(&residuals[at..]);
            self.table.scale.value::<T, R>(position).store(&mut values[at..]);
        }
        let put = |lane: usize| self.put(vertices, lane, Out::narrow(values[lane]));
        if hits == ALL_LANES { (0..LANES).for_each(put) } else { lanes_of(hits).for_each(put) }
    }

    /// Writes the group's holes, and returns the mask of their lanes.
    fn read_holes(&mut self, group: usize, notes: &Notes) -> u32 {
        let mut holes = 0;
        if self.reader.symbol(self.model.hole_flag(notes)) == 1 {
            for lane in 0..usize::from(self.segment.widths[group]) {
                let kinds = self.model.hole_kind(notes.holes(lane));
                if let Some(hole) = self.verbatim.read_hole(&mut self.reader, kinds) {
                    self.put(&self.segment.vertices[group], lane, hole.convert());
                    holes |= 1 << lane;
                }
            }
        }
        holes
    }

    /// Returns the mask of the lanes that are stored exactly instead.
    #[inline(always)]
    fn read_residuals(
        &mut self,
        notes: &Notes,
        is_calm: bool,
        coded: u32,
        residuals: &mut Lanes<f64>,
    ) -> u32 {
        // A copy of the reader can stay in registers.
        let (mut reader, mut misses) = (self.reader, 0);
        let distributions = self.model.residuals(is_calm);
        let (mut tokens, mut shifts) = ([0; LANES], [0; LANES]);
        let (mut used, mut have_bits) = (0, 0);
        for lane in lanes_of(coded) {
            let context = Context::of(notes.activity(lane));
            let token = reader.token(&mut distributions[context.index()]);
            (tokens[lane], shifts[lane]) = (token, context.shift());
            used |= 1 << context.index();
            have_bits |= u32::from(token as u32 | context.shift() != 0) << lane;
        }
        for lane in lanes_of(have_bits) {
            let (token, shift) = (tokens[lane], shifts[lane]);
            let folded = if token < LARGE {
                let (start, bits) = RANGES[token];
                (u64::from(start) << shift) + reader.bits(bits + shift)
            } else if token == LARGE {
                let length = (reader.bits(LENGTH_BITS) as u32).min(MOST_BITS);
                (1 << length) + reader.bits(length)
            } else {
                misses |= 1 << lane;
                0
            };
            residuals[lane] = unfold(folded) as f64 * self.table.refinement;
        }
        self.reader = reader;
        self.model.learn(is_calm, used);
        misses
    }
}
