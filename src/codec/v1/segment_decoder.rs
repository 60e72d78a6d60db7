//! Decodes one segment of a field, in the steps of docs/stream-format-1.md.

#![allow(unsafe_code)]

use super::entropy::{MOST_BITS, SymbolReader};
use super::escape::Escapes;
use super::model::{Context, LARGE, LENGTH_BITS, Model, RANGES, flag_context};
use super::predictor::{CheckedSegment, Segment};
use super::quantizer::Scaling;
use super::table::{Forecast, Notes, Table, exact_residual};
use crate::base::error::{Result, ensure};
use crate::base::real::{Real, SampleType};
use crate::base::strided::{Output, Typed, Write};
use crate::base::varint::unzigzag;
use crate::simd::lanes::{ALL_LANES, LANES, Lanes, lanes_of, prefetch, registers};
use crate::simd::{self, Kernel, Vector};

/// What all segments of a field share. Both types are left to run time, where they cost a branch for
/// each group, so that the decoder is compiled once for each instruction set.
pub struct Field<'a> {
    pub output: Typed<'a, Write>,
    pub sample_type: SampleType,
    pub scaling: Scaling,
    /// The bits of the fill value, or of NaN, if any value is missing.
    pub fill: Option<u64>,
}

/// Tasks that share a field must have different segments of one predictor.
pub struct Task<'a> {
    pub field: &'a Field<'a>,
    pub segment: &'a CheckedSegment,
    pub bytes: &'a [u8],
    pub earlier: &'a [f64],
    pub later: &'a mut [f64],
}

impl Kernel for Task<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Result<()> {
        let Task { field, segment, bytes, earlier, later } = self;
        let mut decoder = SegmentDecoder {
            field,
            segment,
            table: Table::new(segment, earlier, field.scaling)?,
            model: Model::new()?,
            escapes: Escapes::new(field.sample_type, field.fill.unwrap_or(0)),
            reader: SymbolReader::new(bytes),
            choice: 0,
        };
        let mut forecast = Forecast::default();
        for pass in &segment.order.passes {
            decoder.table.begin(pass);
            for group in pass.first_group..pass.end_group {
                prefetch(&segment.order.vertices, group + 2);
                match &field.output {
                    Typed::Double(output) => {
                        prefetch_places(output, &segment.order.vertices[group])
                    }
                    Typed::Float(output) => prefetch_places(output, &segment.order.vertices[group]),
                }
                decoder.group::<V>(group, &mut forecast);
            }
        }
        decoder.table.export(later);
        let is_finished = decoder.reader.is_finished();
        ensure!(is_finished, Corrupt, "the stream has been altered: it does not decode");
        Ok(())
    }
}

#[inline(always)]
fn prefetch_places<T>(output: &Output<T>, vertices: &Lanes<u32>) {
    vertices.iter().for_each(|&vertex| simd::prefetch(output.address(vertex as usize)));
}

/// Writes the `lanes` of a group.
#[inline(always)]
fn put<T: Real>(output: &Output<T>, vertices: &Lanes<u32>, lanes: u32, value: impl Fn(usize) -> T) {
    // SAFETY: a vertex is in use in one segment only, and a segment has one thread.
    let put = |lane: usize| unsafe { output.put(vertices[lane] as usize, value(lane)) };
    if lanes == ALL_LANES { (0..LANES).for_each(put) } else { lanes_of(lanes).for_each(put) }
}

struct SegmentDecoder<'a> {
    field: &'a Field<'a>,
    segment: &'a Segment,
    table: Table<'a>,
    model: Model,
    escapes: Escapes,
    reader: SymbolReader<'a>,
    choice: usize,
}

impl SegmentDecoder<'_> {
    #[inline(always)]
    fn group<V: Vector>(&mut self, group: usize, forecast: &mut Forecast) {
        // 1. The set of weights, and its predictions.
        self.choice = self.reader.symbol(self.model.choice(self.choice));
        self.table.predict::<V>(group, self.choice, forecast);
        let (predicted, notes) = (&forecast.scaled, &forecast.notes);
        // 2. Missing values.
        let has_missing = self.field.fill.is_some();
        let missing = if has_missing { self.read_missing(group, notes) } else { 0 };
        let coded = ((1 << self.segment.order.widths[group]) - 1) & !missing;
        // 3. The coded-block flag.
        let context = flag_context(notes.total_activity::<V>());
        let has_tokens = match context {
            Some(context) => self.reader.symbol(self.model.coded_block_flag(context)) == 1,
            None => true,
        };
        // 4 and 5. Residuals, and escapes.
        let (mut residuals, mut escaped) = ([0.0; LANES], 0);
        if has_tokens {
            escaped = self.read_residuals(notes, context.is_some(), coded, &mut residuals);
            for lane in lanes_of(escaped) {
                residuals[lane] = self.read_exact(group, lane, predicted[lane], notes);
            }
            self.table.record::<V>(group, predicted, &residuals, notes);
            if has_missing {
                self.table.correct_missing(group, self.choice, notes, &residuals);
            }
        } else {
            self.table.record_predicted::<V>(group, predicted);
        }
        for lane in lanes_of(missing) {
            self.table.mark_missing(group, lane, notes);
        }
        // 6. The values of the other lanes.
        let (vertices, mut values) = (&self.segment.order.vertices[group], [0.0; LANES]);
        for at in registers::<f64, V>() {
            let scaled = V::load(&predicted[at..]) + V::load(&residuals[at..]);
            self.table.scaling.value(scaled, self.field.sample_type).store(&mut values[at..]);
        }
        let lanes = coded & !escaped;
        match &self.field.output {
            Typed::Double(output) => put(output, vertices, lanes, |lane| values[lane]),
            Typed::Float(output) => put(output, vertices, lanes, |lane| values[lane] as f32),
        }
    }

    #[inline(always)]
    fn put_pattern(&self, group: usize, lane: usize, pattern: u64) {
        let (vertices, sample_type) = (&self.segment.order.vertices[group], self.field.sample_type);
        let lanes = 1 << (lane % LANES);
        match &self.field.output {
            Typed::Double(output) => {
                put(output, vertices, lanes, |_| sample_type.value_of(pattern))
            }
            Typed::Float(output) => put(output, vertices, lanes, |_| sample_type.value_of(pattern)),
        }
    }

    /// Writes a lane's exact value, and returns the residual to record for it.
    #[inline(always)]
    fn read_exact(&mut self, group: usize, lane: usize, predicted: f64, notes: &Notes) -> f64 {
        let Field { sample_type, scaling, .. } = self.field;
        let lengths = self.model.exact_length(Context::of(notes.activity(lane)));
        let expected = scaling.pattern(predicted, *sample_type);
        let pattern = self.escapes.read_exact(&mut self.reader, lengths, expected);
        self.put_pattern(group, lane, pattern);
        exact_residual(scaling, sample_type.value_of(pattern), predicted)
    }

    /// Writes the group's missing values, and returns the mask of their lanes.
    fn read_missing(&mut self, group: usize, notes: &Notes) -> u32 {
        let mut missing = 0;
        if self.reader.symbol(self.model.missing_flag(notes)) == 1 {
            for lane in 0..usize::from(self.segment.order.widths[group]) {
                let kinds = self.model.missing_kind(notes.missing(lane));
                if let Some(pattern) = self.escapes.read_missing(&mut self.reader, kinds) {
                    self.put_pattern(group, lane, pattern);
                    missing |= 1 << lane;
                }
            }
        }
        missing
    }

    /// Returns the mask of the lanes that are stored exactly instead.
    #[inline(always)]
    fn read_residuals(
        &mut self,
        notes: &Notes,
        is_flagged: bool,
        coded: u32,
        residuals: &mut Lanes<f64>,
    ) -> u32 {
        // A copy of the reader can stay in registers.
        let (mut reader, mut escaped) = (self.reader, 0);
        let distributions = self.model.residuals(is_flagged);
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
            let code = if token < LARGE {
                let (start, bits) = RANGES[token];
                (u64::from(start) << shift) + reader.bits(bits + shift)
            } else if token == LARGE {
                let length = (reader.bits(LENGTH_BITS) as u32).min(MOST_BITS);
                (1 << length) + reader.bits(length)
            } else {
                escaped |= 1 << lane;
                0
            };
            residuals[lane] = unzigzag(code) as f64 * self.table.refinement;
        }
        self.reader = reader;
        self.model.learn(is_flagged, used);
        escaped
    }
}
