//! Decodes one segment of a field. `encode.rs` is its mirror.

#![allow(unsafe_code)]

use super::entropy::{MOST_BITS, SymbolReader};
use super::field::Target;
use super::grid::Scale;
use super::lanes::{LANES, Lanes, each, lanes_of};
use super::model::{Contexts, LARGE, LENGTH_BITS, Model, RANGE_BITS, RANGE_STARTS};
use super::predictor::Segment;
use super::sample::Bits;
use super::table::{Table, exact_residual};
use super::varint::unfold;
use super::verbatim::Verbatim;
use crate::error::{Result, ensure};

/// What all segments of a field share.
pub struct Job<'a, Out> {
    pub target: Target<'a, Out>,
    pub scale: Scale,
    /// The fill value's bits, if the field has holes.
    pub holes: Option<u64>,
}

struct Decoder<'a, T> {
    table: Table<'a>,
    model: Model,
    verbatim: Verbatim<T>,
    reader: SymbolReader<'a>,
    has_holes: bool,
    choice: usize,
}

/// Decodes values of type `T`. Threads that share `job` must be given different segments of one
/// predictor.
#[inline(always)]
pub fn segment<T: Bits, Out: Bits>(
    job: &Job<Out>,
    segment: &Segment,
    bytes: &[u8],
    earlier: &[u64],
    later: &mut [u64],
) -> Result<()> {
    let mut decoder = Decoder::<T> {
        table: Table::new(segment, earlier, job.scale)?,
        model: Model::new()?,
        verbatim: Verbatim::new(job.holes.unwrap_or(0)),
        reader: SymbolReader::new(bytes),
        has_holes: job.holes.is_some(),
        choice: 0,
    };
    for pass in &segment.passes {
        decoder.table.begin(pass);
        for group in pass.first_group..pass.end_group {
            let width = usize::from(segment.widths[group]);
            let values = decoder.group(group, width);
            for (&vertex, value) in segment.vertices[group].iter().zip(&values).take(width) {
                // SAFETY: a vertex is in use in one segment only, and a segment has one thread.
                unsafe { job.target.put(vertex as usize, value.convert()) };
            }
        }
    }
    decoder.table.export(later);
    ensure!(
        decoder.reader.is_finished(),
        Corrupt,
        "the stream has been altered: it does not decode"
    );
    Ok(())
}

impl<T: Bits> Decoder<'_, T> {
    #[inline(always)]
    fn group(&mut self, group: usize, width: usize) -> Lanes<T> {
        self.choice = self.reader.symbol(self.model.choice(self.choice));
        let forecast = self.table.forecast(group, [self.choice]);
        let ([predicted], scale) = (&forecast.positions, self.table.scale);
        let mut hole_values = [T::default(); LANES];
        let mut holes = 0;
        if self.has_holes {
            holes = self.read_holes(&mut hole_values[..width], &forecast.holes);
        }

        let contexts = Contexts::new(&forecast.activity);
        let (steps, misses) = self.read_residuals(&contexts, ((1 << width) - 1) & !holes);
        let mut residuals = each(|lane| steps[lane] * self.table.refinement);
        let mut values: Lanes<T> = each(|lane| scale.value(predicted[lane] + residuals[lane]));
        for lane in lanes_of(misses) {
            let lengths = self.model.exact_length(contexts.own[lane]);
            let guess = scale.value(predicted[lane]);
            values[lane] = self.verbatim.read_exact(&mut self.reader, lengths, guess);
            residuals[lane] = exact_residual(scale.position(values[lane]), predicted[lane]);
        }
        self.table.record(group, predicted, &residuals, &forecast.activity);
        if self.has_holes {
            self.table.mark_holes(group, holes, &forecast.activity);
            self.table.correct_holes(group, self.choice, &forecast.holes, &residuals);
            lanes_of(holes).for_each(|lane| values[lane] = hole_values[lane]);
        }
        values
    }

    /// Returns the mask of the lanes that are holes.
    #[inline(always)]
    fn read_holes(&mut self, values: &mut [T], in_stencils: &Lanes<u32>) -> u32 {
        let mut holes = 0;
        if self.reader.symbol(self.model.hole_flag(in_stencils)) == 1 {
            for (lane, value) in values.iter_mut().enumerate() {
                let kinds = self.model.hole_kind(in_stencils[lane]);
                if let Some(hole) = self.verbatim.read_hole(&mut self.reader, kinds) {
                    (*value, holes) = (hole, holes | 1 << lane);
                }
            }
        }
        holes
    }

    /// Returns each lane's whole steps, and the mask of the lanes that are stored exactly.
    #[inline(always)]
    fn read_residuals(&mut self, contexts: &Contexts, coded: u32) -> (Lanes<f64>, u32) {
        let (mut steps, mut misses) = ([0.0; LANES], 0);
        if let Some(flag) = contexts.calm
            && self.reader.symbol(self.model.at(flag)) == 0
        {
            return (steps, misses);
        }
        for lane in lanes_of(coded) {
            let token = self.reader.symbol(self.model.at(contexts.residual[lane] as usize));
            let folded = if token < LARGE {
                let shift = contexts.shifts[lane];
                (u64::from(RANGE_STARTS[token]) << shift)
                    + self.reader.bits(RANGE_BITS[token] + shift)
            } else if token == LARGE {
                let length = (self.reader.bits(LENGTH_BITS) as u32).min(MOST_BITS);
                (1 << length) + self.reader.bits(length)
            } else {
                misses |= 1 << lane;
                0
            };
            steps[lane] = unfold(folded) as f64;
        }
        (steps, misses)
    }
}
