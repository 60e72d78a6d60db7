//! What differences between neighbours say of a field: what it is best predicted from, and whether
//! its plateaus end in cliffs. They are what fine levels code, so a sample of them is a good guide.

use super::logarithm::log2_of_magnitude;
use super::palette::Plateaus;
use super::sample::places;
use super::source::Source;
use crate::codec::v2::header::{Coding, Header, Reference};
use crate::codec::v2::predictor::Predictor;
use crate::codec::v2::state::State;
use crate::simd::lanes::LANES;

const MOST_EDGES: usize = 192;
/// The values of a field for each edge that is looked at.
const SPARSENESS: usize = 24;
/// Taking off an unrelated field makes differences half an octave larger. A reference is used unless
/// it makes them this much larger, since the model can do more with it than take it off.
const HARMFUL_OCTAVES: f64 = 0.3;

/// Vertices that are looked at for the edge of a plateau, which few of them are near.
const MOST_NEIGHBORHOODS: usize = 4096;
const NEIGHBORS: usize = 4;
/// A jump is a cliff if it is this many times the slope beside it.
const CLIFF: f64 = 2.0;

/// A vertex and then its nearest taps.
struct Neighborhood {
    layer: usize,
    vertices: [usize; 1 + NEIGHBORS],
    /// The segment, and where its history has the first two.
    segment: usize,
    slots: [usize; 2],
}

/// Up to `most`, from all over the finest stage and all layers.
fn neighborhoods(
    predictor: &Predictor,
    layers: usize,
    most: usize,
) -> impl Iterator<Item = Neighborhood> {
    let stages =
        &predictor.stages()[..predictor.stages().len() - usize::from(predictor.has_copies)];
    let (finest, coarser) = stages.split_last().expect("a predictor has a stage");
    let first_segment: usize = coarser.iter().map(Vec::len).sum();
    let slots = finest.iter().map(|segment| segment.slots()).min().unwrap_or(0);
    let count = slots * layers * finest.len();
    places((count / SPARSENESS).min(most), count).filter_map(move |place| {
        let (slot, layer, index) = (place % slots, place / slots % layers, place / slots / layers);
        let segment = &finest[index];
        let tap = |tap: usize| usize::from(segment.near_taps[slot / LANES][tap][slot % LANES]);
        let own: [_; 1 + NEIGHBORS] = std::array::from_fn(|at| at.checked_sub(1).map_or(slot, tap));
        own.iter().all(|&slot| slot < segment.slots()).then(|| Neighborhood {
            layer,
            vertices: own.map(|slot| segment.vertices[slot / LANES][slot % LANES] as usize),
            segment: first_segment + index,
            slots: [own[0], own[1]].map(|slot| layer * segment.slots() + slot),
        })
    })
}

/// Whether the field mostly jumps at the edge of its plateaus, which then say nothing of what is beside
/// them. At a wall it is steep too, but goes on being so.
pub fn is_cliff(predictor: &Predictor, source: &Source, plateaus: &Plateaus) -> bool {
    let mut votes = 0;
    for Neighborhood { layer, vertices, .. } in
        neighborhoods(predictor, source.layers, MOST_NEIGHBORHOODS)
    {
        let own = source.get(layer, vertices[0]);
        if source.is_present(own) && !plateaus.holds(own) {
            let (mut jump, mut slope) = (0f64, 0f64);
            for value in vertices[1..].iter().map(|&vertex| source.get(layer, vertex)) {
                let largest = if plateaus.holds(value) { &mut jump } else { &mut slope };
                *largest =
                    largest.max(if source.is_present(value) { (value - own).abs() } else { 0.0 });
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
    let is_logarithmic = |header: &Header| header.coding == Coding::Logarithmic;
    let difference = |layer: usize, edge: &Neighborhood| {
        let values = [edge.vertices[0], edge.vertices[1]].map(|vertex| source.get(layer, vertex));
        let are_present = values.iter().all(|&value| source.is_present(value));
        let [a, b] = if is_logarithmic(header) { values.map(log2_of_magnitude) } else { values };
        are_present.then_some(a - b)
    };
    let rise_of_trend = |edge: &Neighborhood| {
        header.trend.map_or(0.0, |[_, gradient @ ..]| {
            let [a, b] =
                [edge.vertices[0], edge.vertices[1]].map(|vertex| predictor.mesh.point(vertex));
            (0..3).map(|axis| gradient[axis] * (a[axis] - b[axis])).sum()
        })
    };
    let helps = |earlier: &dyn Fn(&Neighborhood) -> Option<f64>| {
        // The bits of a double are nearly its logarithm.
        let octaves = |x: f64| {
            (x.abs() + header.step / 2.0).min(f64::MAX).to_bits() as f64 / (1u64 << 52) as f64
        };
        let (mut growth, mut count) = (0.0, 0.0);
        for edge in neighborhoods(predictor, source.layers, MOST_EDGES) {
            if let Some((now, then)) = difference(edge.layer, &edge).zip(earlier(&edge))
                && now.abs().max(then.abs()) > header.step
            {
                let alone = now - rise_of_trend(&edge);
                (growth, count) =
                    (growth + (octaves(now - then) - octaves(alone)).clamp(-3.0, 3.0), count + 1.0);
            }
        }
        growth <= HARMFUL_OCTAVES * count
    };

    if let Some(last) = last.filter(|last| is_logarithmic(&last.header) == is_logarithmic(header))
        && helps(&|edge| {
            let history = &last.segments[edge.segment].history;
            let [a, b] = edge.slots.map(|slot| history[slot / LANES].values[slot % LANES]);
            Some(a - b)
        })
    {
        Reference::Step
    } else if source.layers > 1 && helps(&|edge| difference(edge.layer.checked_sub(1)?, edge)) {
        Reference::Layer
    } else {
        Reference::None
    }
}
