//! Chooses how a field is coded. Most fields have one sensible way. Where there are several, each is
//! tried, so no bound costs more than bound 0 and no plateau more than it is worth.

use super::differences::{choose_reference, is_cliff};
use super::palette::{Entries, Plateaus};
use super::quantization::{
    COARSE_STEPS, FINE_STEPS, Quantization, common_divisor, is_float, spacing,
};
use super::sample::Sample;
use super::source::Source;
use super::statistics::{Statistics, Tolerance};
use super::trend::find_trend;
use crate::base::real::SampleType;
use crate::codec::bound::Bound;
use crate::codec::v2::decoder::Last;
use crate::codec::v2::header::{Coding, Header, Palette};
use crate::codec::v2::predictor::Predictor;
use crate::codec::v2::quantizer::Quantizer;
use crate::codec::v2::state::State;

/// The tolerances that count as tight: in spacings at the largest value, and as a pointwise fraction.
/// The codec's own arithmetic rounds doubles, so they need more room.
const TIGHT_FOR_FLOATS: (f64, f64) = (2.0, 1e-6);
const TIGHT_FOR_DOUBLES: (f64, f64) = (256.0, 1e-11);
/// The same for integers.
const INTEGER_SPACINGS: f64 = 4.0;
/// Listing values that are this many tolerances apart, or closer, seldom beats quantising them.
const DENSE: f64 = 32.0;
/// What lost in the last frame is tried again only at every so many steps.
const RETRIAL: u64 = 8;

/// A field to encode, and the frame before it unless it is to stand alone.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub predictor: &'a Predictor,
    pub source: &'a Source<'a>,
    pub last: Option<Last<'a>>,
    pub step: u64,
}

/// One way to code a field.
#[derive(Clone, Copy, PartialEq)]
pub struct Candidate {
    pub header: Header,
    pub entries: Entries,
    pub tolerance: Tolerance,
}

pub struct Strategy<'a> {
    predictor: &'a Predictor,
    source: &'a Source<'a>,
    last: Option<&'a State>,
    pub statistics: Statistics,
    pub tolerance: Tolerance,
    sample: Sample,
    step_bits: u32,
    plateaus: Option<Plateaus>,
    is_retrial: bool,
}

/// One value that will do for the whole field, if there is one.
pub fn constant(source: &Source, statistics: &Statistics, tolerance: Tolerance) -> Option<f64> {
    let first = source.values().next().unwrap_or_default();
    if source.values().all(|value| value.to_bits() == first.to_bits()) {
        return Some(first);
    }
    let middle = statistics.min / 2.0 + statistics.max / 2.0;
    let middle = if source.is_float() { f64::from(middle as f32) } else { middle };
    let middle = middle.clamp(statistics.min, statistics.max);
    let error = (statistics.max - middle).max(middle - statistics.min);
    // The middle is never farther than the largest number from either end.
    let is_within = error < tolerance.absolute || tolerance.absolute == f64::MAX;
    (is_within && source.is_present(middle) && statistics.count == source.count()).then_some(middle)
}

impl<'a> Strategy<'a> {
    pub fn new(
        Job { predictor, source, last, step }: Job<'a>,
        statistics: Statistics,
        tolerance: Tolerance,
        bound: Bound,
    ) -> Self {
        let last = last.map(|last| last.state);
        let is_retrial =
            last.is_none_or(|last| !last.header.is_predicted()) || step.is_multiple_of(RETRIAL);
        let (sample, no_palette) = (Sample::of(source), Palette::default());
        let palette = last.map_or(&no_palette, |last| &last.palette);
        let mut plateaus = Plateaus::find(source, &statistics, &sample, tolerance, palette);
        if let Some(plateaus) = &mut plateaus {
            plateaus.are_missing = is_cliff(predictor, source, plateaus);
        }
        let step_bits = if matches!(bound, Bound::Absolute(_)) { FINE_STEPS } else { COARSE_STEPS };
        Self {
            predictor,
            source,
            last,
            statistics,
            tolerance,
            sample,
            step_bits,
            plateaus,
            is_retrial,
        }
    }

    fn quantization(&self) -> Quantization<'_> {
        Quantization { source: self.source, statistics: &self.statistics, sample: &self.sample }
    }

    /// Adds the trend and the reference.
    fn completed(&self, mut header: Header) -> Header {
        if matches!(header.coding, Coding::Uniform | Coding::Exact) {
            header.trend = find_trend(
                self.source,
                &self.sample,
                &self.predictor.mesh,
                &Quantizer::new(&header),
            );
        }
        Header {
            reference: choose_reference(self.predictor, self.source, &header, self.last),
            ..header
        }
    }

    /// The ways to code within `widening` times the tolerance.
    pub fn lossy(&self, widening: f64) -> [Option<Candidate>; 2] {
        let tolerance = Tolerance {
            absolute: (self.tolerance.absolute * widening).min(f64::MAX),
            ..self.tolerance
        };
        let candidate = |header, entries| Candidate { header, entries, tolerance };
        if tolerance.relative > 0.0 {
            // Zero has no logarithm, and allows no error.
            let has_zeros = self.source.count_where(|value| [value == 0.0]) != [0];
            let entries =
                if has_zeros { Entries::Plateaus(Plateaus::zeros()) } else { Entries::None };
            let header = self.quantization().logarithmic(tolerance.relative);
            return [header.map(|header| candidate(self.completed(header), entries)), None];
        } else if tolerance.absolute == 0.0 {
            return [None; 2];
        }
        let header =
            self.completed(self.quantization().uniform(tolerance.absolute, self.step_bits));
        let plain = candidate(header, Entries::None);
        let Some(plateaus) = self.plateaus else { return [Some(plain), None] };
        let exact = candidate(header, Entries::Plateaus(plateaus));
        // Where few values lie near a plateau, the bound would have told it from the rest anyway.
        if plateaus.near <= plateaus.on || plateaus.were_exact {
            [Some(exact), None]
        } else {
            [Some(plain), Some(exact).filter(|_| self.is_retrial)]
        }
    }

    /// Whether the field is doubles that are all floats, where that could matter.
    pub fn is_widened(&self) -> bool {
        !self.source.is_float()
            && self.sample.values().iter().all(|&value| is_float(value))
            && (self.is_tight(SampleType::Float)
                || self.has_close_integers()
                || self.has_few_values())
            && self.source.values().all(is_float)
    }

    /// Whether the values look like integers that the tolerance hardly blurs.
    fn has_close_integers(&self) -> bool {
        let divisor = common_divisor(self.sample.values().iter().copied());
        self.tolerance.at(self.sample.quantile(0.5)) < INTEGER_SPACINGS * divisor
            && self.quantization().are_integers(divisor, self.source.sample_type())
    }

    /// Values that are in the sample once stand for many more that are not in it.
    fn has_few_values(&self) -> bool {
        let singles = self.sample.runs().filter(|&(_, count)| count == 1).count();
        singles <= 2 * (self.sample.runs().count() - singles)
    }

    /// Whether the tolerance is so near the spacing of this type that exact coding may win.
    fn is_tight(&self, precision: SampleType) -> bool {
        let (spacings, relative) = match precision {
            SampleType::Float => TIGHT_FOR_FLOATS,
            SampleType::Double => TIGHT_FOR_DOUBLES,
        };
        self.tolerance.absolute <= spacings * spacing(self.statistics.magnitude(), precision)
            && self.tolerance.relative <= relative
    }

    /// The ways to keep every bit that could be the smallest.
    pub fn lossless(&self, is_widened: bool) -> [Option<Candidate>; 2] {
        let is_close =
            is_widened || self.is_tight(self.source.sample_type()) || self.has_close_integers();
        let has_few_values =
            self.has_few_values() || is_close && self.sample.runs().any(|(_, count)| count > 1);
        let are_dense = |pair: &[f64]| {
            (f64::MIN_POSITIVE..=DENSE * self.tolerance.at(pair[0])).contains(&(pair[1] - pair[0]))
        };
        let has_lost = !self.is_retrial
            && self.last.is_some_and(|last| last.header.coding.is_lossy())
            && self.sample.values().windows(2).any(are_dense);
        if !is_close && (!has_few_values || has_lost) {
            return [None; 2];
        }
        let header = self.completed(self.quantization().lossless(is_widened));
        let candidate =
            |header, entries| Candidate { header, entries, tolerance: Tolerance::default() };
        [
            has_few_values.then(|| candidate(Header { trend: None, ..header }, Entries::All)),
            is_close
                .then(|| candidate(header, self.plateaus.map_or(Entries::None, Entries::Plateaus))),
        ]
    }
}
