//! What differences between neighbours say of a field: what it is best predicted from, and whether
//! its plateaus end in cliffs. They are what fine levels code, so a sample of them is a good guide.

use super::logarithm::log2_of_magnitude;
use super::palette::Plateaus;
use super::sample::places;
use super::source::Source;
use crate::codec::v1::recipe::kriging::WEIGHT_ONE;
use crate::codec::v2::header::{Coding, Header, Reference};
use crate::codec::v2::predictor::Predictor;
use crate::codec::v2::segment::{Segment, TAPS};
use crate::codec::v2::state::State;
use crate::simd::lanes::LANES;

/// The values of a field for each vertex that is looked at.
const SPARSENESS: usize = 24;
/// The most vertices that are looked at for a reference, and for the edge of a plateau, which few of
/// them are near.
const MOST_FOR_A_REFERENCE: usize = 192;
const MOST_FOR_A_CLIFF: usize = 4096;
/// A glance at one in this many of those for a reference settles most cases.
const GLANCE: usize = 6;
/// Taking off an unrelated field makes differences half an octave larger. A reference is used unless
/// it makes them this much larger, since the model can do more with it than take it off.
const HARMFUL_OCTAVES: f64 = 0.3;
/// A reference that shrinks them by this much needs no second look.
const HELPFUL_OCTAVES: f64 = -1.5;
/// The same for what interpolation leaves, which is what counts under a tight bound. That takes at
/// least so many vertices whose residuals are of several steps.
const HARMFUL_DETAIL_OCTAVES: f64 = 0.1;
const LEAST_DETAILS: usize = 24;
const DETAIL_STEPS: f64 = 3.0;
/// A jump is a cliff if it is this many times the slope among a vertex's nearest taps.
const CLIFF: f64 = 2.0;
const CLIFF_TAPS: usize = 4;

/// A vertex of some layer, and its taps.
#[derive(Clone, Copy)]
struct Neighborhood<'a> {
    layer: usize,
    /// With its place among all segments.
    segment: (&'a Segment, usize),
    slot: usize,
}

impl Neighborhood<'_> {
    /// Its slot, unless it is of an earlier stage.
    fn tap(&self, tap: usize) -> Option<usize> {
        let segment = self.segment.0;
        let slot = segment.stencils()[self.slot / LANES].slot(tap, self.slot % LANES);
        Some(slot).filter(|&slot| slot < segment.order.slots())
    }

    fn vertex(&self, slot: usize) -> usize {
        self.segment.0.order.vertices[slot / LANES][slot % LANES] as usize
    }

    /// How far the vertex is from what its first `taps` taps say: the nearest alone, or all.
    fn detail(&self, taps: usize, value_in: impl Fn(usize) -> Option<f64>) -> Option<f64> {
        let first = value_in(self.tap(0)?)?;
        let mut detail = value_in(self.slot)? - first;
        for (tap, weights) in (1..taps).zip(&self.segment.0.stencils()[self.slot / LANES].long) {
            let weight = f64::from(weights[self.slot % LANES]) / f64::from(WEIGHT_ONE);
            detail -= weight * (value_in(self.tap(tap)?)? - first);
        }
        Some(detail)
    }
}

/// Up to `most`, from all over the finest stage and all layers.
fn neighborhoods(
    predictor: &Predictor,
    layers: usize,
    most: usize,
) -> impl Iterator<Item = Neighborhood<'_>> {
    let stages =
        &predictor.stages()[..predictor.stages().len() - usize::from(predictor.has_copies)];
    let (finest, coarser) = stages.split_last().expect("a predictor has a stage");
    let first_segment: usize = coarser.iter().map(Vec::len).sum();
    let slots = finest.iter().map(|segment| segment.order.slots()).min().unwrap_or(0);
    let count = slots * layers * finest.len();
    places((count / SPARSENESS).min(most), count).map(move |place| {
        let (slot, layer, index) = (place % slots, place / slots % layers, place / slots / layers);
        Neighborhood { layer, segment: (&finest[index], first_segment + index), slot }
    })
}

/// Whether the field mostly jumps at the edge of its plateaus, which then say nothing of what is beside
/// them. At a wall it is steep too, but goes on being so.
pub fn is_cliff(predictor: &Predictor, source: &Source, plateaus: &Plateaus) -> bool {
    let mut votes = 0;
    for around in neighborhoods(predictor, source.layers, MOST_FOR_A_CLIFF) {
        let value_in = |slot| source.get(around.layer, around.vertex(slot));
        let own = value_in(around.slot);
        if source.is_present(own) && !plateaus.holds(own) {
            let (mut jump, mut slope) = (0f64, 0f64);
            let values = (0..CLIFF_TAPS).filter_map(|tap| around.tap(tap)).map(value_in);
            for value in values.filter(|&value| source.is_present(value)) {
                let largest = if plateaus.holds(value) { &mut jump } else { &mut slope };
                *largest = largest.max((value - own).abs());
            }
            if jump > 0.0 && slope > 0.0 {
                votes += if jump > CLIFF * slope { 1 } else { -1 };
            }
        }
    }
    votes > 0
}

pub fn choose_reference(
    predictor: &Predictor,
    source: &Source,
    header: &Header,
    last: Option<&State>,
) -> Reference {
    let comparison = Comparison { predictor, source, header };
    if let Some(last) = last.filter(|last| is_logarithmic(&last.header) == is_logarithmic(header))
        && comparison.favours(|around, slot| {
            let slot = around.layer * around.segment.0.order.slots() + slot;
            Some(last.segments[around.segment.1].history[slot / LANES].values[slot % LANES])
        })
    {
        Reference::Step
    } else if source.layers > 1
        && comparison.favours(|around, slot| {
            comparison.value(around.layer.checked_sub(1)?, around.vertex(slot))
        })
    {
        Reference::Layer
    } else {
        Reference::None
    }
}

fn is_logarithmic(header: &Header) -> bool {
    header.coding == Coding::Logarithmic
}

/// Holds a field less its reference against the field less its trend.
struct Comparison<'a> {
    predictor: &'a Predictor,
    source: &'a Source<'a>,
    header: &'a Header,
}

impl Comparison<'_> {
    /// What is quantised of a value, unless it is missing.
    fn value(&self, layer: usize, vertex: usize) -> Option<f64> {
        let value =
            Some(self.source.get(layer, vertex)).filter(|&value| self.source.is_present(value))?;
        Some(if is_logarithmic(self.header) { log2_of_magnitude(value) } else { value })
    }

    fn favours(&self, reference: impl Fn(&Neighborhood, usize) -> Option<f64>) -> bool {
        let growth =
            |taps, least, share| self.growth(&reference, taps, least, MOST_FOR_A_REFERENCE / share);
        let mut slopes = growth(1, 1.0, GLANCE).0;
        if slopes >= HELPFUL_OCTAVES / 2.0 {
            slopes = growth(1, 1.0, 1).0;
        }
        if !(HELPFUL_OCTAVES..HARMFUL_OCTAVES).contains(&slopes) {
            return slopes < HELPFUL_OCTAVES;
        }
        let (details, count) = growth(TAPS, DETAIL_STEPS, GLANCE);
        if count < LEAST_DETAILS / GLANCE / 2 || details < HELPFUL_OCTAVES / 2.0 {
            return true;
        }
        let (details, count) = growth(TAPS, DETAIL_STEPS, 1);
        count < LEAST_DETAILS || details < HARMFUL_DETAIL_OCTAVES
    }

    /// The mean octaves by which the reference enlarges details of `taps` taps that exceed `least`
    /// steps, and their number, at up to `most` vertices.
    fn growth(
        &self,
        reference: &impl Fn(&Neighborhood, usize) -> Option<f64>,
        taps: usize,
        least: f64,
        most: usize,
    ) -> (f64, usize) {
        let Header { step, trend, .. } = *self.header;
        // The bits of a double are nearly its logarithm.
        let octaves =
            |x: f64| (x.abs() + step / 2.0).min(f64::MAX).to_bits() as f64 / (1u64 << 52) as f64;
        let (mut sum, mut count) = (0.0, 0);
        for around in neighborhoods(self.predictor, self.source.layers, most) {
            let now = around.detail(taps, |slot| self.value(around.layer, around.vertex(slot)));
            let Some((now, then)) = now.zip(around.detail(taps, |slot| reference(&around, slot)))
            else {
                continue;
            };
            let of_trend = trend.and_then(|[_, gradient @ ..]| {
                let height =
                    |point: [f64; 3]| (0..3).map(|axis| gradient[axis] * point[axis]).sum();
                around.detail(taps, |slot| {
                    Some(height(self.predictor.mesh.point(around.vertex(slot))))
                })
            });
            if now.abs().max(then.abs()) > least * step {
                sum +=
                    (octaves(now - then) - octaves(now - of_trend.unwrap_or(0.0))).clamp(-3.0, 3.0);
                count += 1;
            }
        }
        (sum / count.max(1) as f64, count)
    }
}
