//! From a field to the header and the segments of a stream or a frame: tries the strategy's candidates,
//! and keeps the smallest.

use super::palette::{Entries, fill_palette};
use super::segment_encoder::encode_segment;
use super::statistics::Statistics;
use super::strategy::{Candidate, Job, Strategy, constant};
use super::symbol_writer::{CodedSegment, SymbolWriter, symbol_capacity};
use crate::base::envelope::Writer;
use crate::base::error::Result;
use crate::base::memory::{self, held};
use crate::codec::bound::Bound;
use crate::codec::v2::field::Field;
use crate::codec::v2::header::{Coding, Header};
use crate::codec::v2::predictor::Predictor;
use crate::codec::v2::state::{Scratch, State};

/// Errors spread evenly over ±t have an RMS of t/√3, so a 2-norm bound allows a tolerance nearly that
/// much wider. The errors are then measured, and the next factor is tried if they are too large.
/// The last is safe for any errors.
const L2_WIDENINGS: [f64; 3] = [1.71, 1.55, 1.0];
/// Exact plateaus are worth their entries in the header, and one byte in this many.
const PLATEAU_ALLOWANCE: usize = 64;
const PLATEAU_BYTES: usize = 12;

/// Holds what was last encoded. It allocates only when it is made.
pub struct Encoder {
    segments: Vec<CodedSegment>,
    constant: f64,
}

impl Encoder {
    pub fn new(predictor: &Predictor, layers: usize) -> Result<Self> {
        let mut segments = memory::with_capacity(predictor.segments().count())?;
        for segment in predictor.segments() {
            segments.push(CodedSegment::new(segment.order.slots().saturating_mul(layers))?);
        }
        Ok(Self { segments, constant: 0.0 })
    }

    /// The symbols that a [`Scratch`] must have room for.
    pub fn symbols(predictor: &Predictor, layers: usize) -> usize {
        let groups = predictor.segments().map(|segment| segment.groups()).max().unwrap_or(0);
        symbol_capacity(groups.saturating_mul(layers))
    }

    /// Leaves the state that a decoder would in `next`, and the rest for [`Self::write`].
    pub fn encode(
        &mut self,
        job: Job,
        bound: Bound,
        next: &mut State,
        scratch: &mut Scratch,
    ) -> Result<()> {
        bound.check()?;
        let Job { predictor, source, .. } = job;
        let statistics = Statistics::of(source);
        let tolerance = statistics.tolerance(source, bound);
        let plain = |coding| Header { coding, is_float: source.is_float(), ..Header::default() };
        if let Some(value) = constant(source, &statistics, tolerance) {
            self.constant = value;
            next.adopt(predictor, plain(Coding::Constant), |_, _| value);
            return Ok(());
        }

        let strategy = Strategy::new(job, statistics, tolerance, bound);
        let raw = Header { is_widened: strategy.is_widened(), ..plain(Coding::Raw) };
        let raw_size = source.count() * raw.value_bytes();
        let (mut best, mut least_cost, mut latest) = (None, usize::MAX, None);
        let mut try_each = |candidates: [Option<Candidate>; 2]| -> Result<bool> {
            let mut is_bound_met = true;
            for candidate in candidates.into_iter().flatten() {
                latest = Some(candidate);
                let Some(size) = self.attempt(job, &strategy, candidate, next, scratch)? else {
                    continue;
                };
                let is_met = self.meets_two_norm(&strategy, &candidate);
                let blurs_plateau = candidate.entries == Entries::None && candidates[1].is_some();
                let cost = if blurs_plateau {
                    size + size / PLATEAU_ALLOWANCE + PLATEAU_BYTES
                } else {
                    size
                };
                if is_met && size < raw_size && cost <= least_cost {
                    (best, least_cost) = (Some(candidate), cost);
                }
                is_bound_met &= is_met;
            }
            Ok(is_bound_met)
        };
        try_each(strategy.lossless(raw.is_widened))?;
        for &widening in
            &L2_WIDENINGS[if tolerance.is_tallied { 0 } else { L2_WIDENINGS.len() - 1 }..]
        {
            if try_each(strategy.lossy(widening))? {
                break;
            }
        }
        match best {
            None => next.adopt(predictor, raw, |layer, vertex| source.get(layer, vertex)),
            Some(best) if Some(best) != latest => {
                _ = self.attempt(job, &strategy, best, next, scratch)?
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// The size of the header and the segments, unless they do not fit their buffers.
    fn attempt(
        &mut self,
        job: Job,
        strategy: &Strategy,
        Candidate { header, entries, tolerance }: Candidate,
        next: &mut State,
        scratch: &mut Scratch,
    ) -> Result<Option<usize>> {
        let Job { predictor, source, last, .. } = job;
        if !fill_palette(
            &mut next.palette,
            source,
            strategy.statistics.count < source.count(),
            entries,
        ) {
            return Ok(None);
        }
        next.header = header;
        let before = last.map_or(Header::default(), |last| last.state.header);
        let field = Field::new(predictor, source.layers, (header, &next.palette), &before);
        let (states, link) = (
            (last.map(|last| last.state), &mut next.segments[..]),
            last.map_or(0, |last| last.checksum),
        );
        scratch.run(
            predictor,
            &field,
            states,
            self.segments.iter_mut(),
            |walk, segment, transitions| {
                encode_segment(
                    walk,
                    source,
                    tolerance,
                    SymbolWriter::new(segment, transitions, link),
                );
                Ok(())
            },
        )?;
        let is_whole = self.segments.iter().all(|segment| segment.is_whole);
        Ok(is_whole.then(|| Writer::count(|writer| self.write(job, next, writer))))
    }

    /// Whether the last attempt's errors are small enough, where its tolerance does not see to that.
    fn meets_two_norm(&self, strategy: &Strategy, candidate: &Candidate) -> bool {
        let allowed = strategy.tolerance.absolute / candidate.header.step;
        let squared_error: f64 = self.segments.iter().map(|segment| segment.squared_error).sum();
        candidate.tolerance.absolute <= strategy.tolerance.absolute
            || squared_error <= allowed * allowed * strategy.statistics.count as f64
    }

    /// Writes what [`Self::encode`] made of `job`, with the state that it left.
    pub fn write(&self, job: Job, state: &State, writer: &mut Writer) {
        let (header, first) = (&state.header, State::default());
        let before = job.last.map_or(&first, |last| last.state);
        header.write(&state.palette, (&before.header, &before.palette), writer);
        match header.coding {
            Coding::Constant => header.write_value(self.constant, writer),
            Coding::Raw => job.source.values().for_each(|value| header.write_value(value, writer)),
            _ => {
                let sized = &self.segments[..self.segments.len() - 1];
                sized.iter().for_each(|segment| writer.varint(segment.size() as u64));
                self.segments.iter().for_each(|segment| segment.write(writer));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        held(&self.segments) + self.segments.iter().map(CodedSegment::bytes).sum::<usize>()
    }
}
