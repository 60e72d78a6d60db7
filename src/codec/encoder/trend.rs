//! Finds a plane that is worth taking off a field. Weights are rounded and positions are floats, so
//! without it a tight bound would cost bits even where the field is linear.

use super::sample::{Sample, places};
use super::source::Source;
use crate::codec::saved::SavedMesh;
use crate::codec::v2::quantizer::Quantizer;

const POINTS: usize = 24;
/// A plane must leave less than this share of the sample's spread, which must be this many steps.
const MOST_LEFT: f64 = 1.0 / 1024.0;
const LEAST_SPREAD: f64 = 64.0;
/// A smaller field cannot pay for the plane's 32 bytes.
const LEAST_VALUES: usize = 256;
/// An axis with less than this share of its squared spread left by the others adds nothing to them.
const DEPENDENT: f64 = 1e-20;
/// Positions this many steps from the origin begin to lose their fractions.
const PRECISE_STEPS: f64 = (1 << 19) as f64;

pub fn find_trend(
    source: &Source,
    sample: &Sample,
    mesh: &SavedMesh,
    quantizer: &Quantizer,
) -> Option<[f64; 4]> {
    if source.count() < LEAST_VALUES {
        return None;
    }
    // An outlier may have left the origin far from where most values are.
    let median = sample.quantile(0.5);
    let (distance, spread) =
        ((median - quantizer.origin).abs(), sample.quantile(0.75) - sample.quantile(0.25));
    let is_far =
        distance > PRECISE_STEPS * quantizer.step && distance > 64.0 * spread && spread > 0.0;
    plane(source, mesh, quantizer.step).or(is_far.then_some([median, 0.0, 0.0, 0.0]))
}

/// Least squares by modified Gram–Schmidt, on the columns 1, x, y, z and then the values.
fn plane(source: &Source, mesh: &SavedMesh, step: f64) -> Option<[f64; 4]> {
    let (mut columns, mut len) = ([[0.0; POINTS]; 5], 0);
    let first = mesh.point(0);
    for place in places(POINTS, source.count()).filter(|_| mesh.has_coordinates()) {
        let (value, point) =
            (source.get(place / source.n, place % source.n), mesh.point(place % source.n));
        if source.is_present(value) {
            let row = [1.0, point[0] - first[0], point[1] - first[1], point[2] - first[2], value];
            columns.iter_mut().zip(row).for_each(|(column, entry)| column[len] = entry);
            len += 1;
        }
    }
    let width = |values: &[f64]| {
        values.iter().fold(f64::MIN, |a, &b| a.max(b))
            - values.iter().fold(f64::MAX, |a, &b| a.min(b))
    };
    let spread = width(&columns[4][..len]);
    if len < POINTS / 3 || spread < LEAST_SPREAD * step {
        return None;
    }

    let dot =
        |a: &[f64; POINTS], b: &[f64; POINTS]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (lengths, mut shares) = (columns.map(|column| dot(&column, &column)), [[0.0; 5]; 4]);
    for i in 0..4 {
        let (pivot, square) = (columns[i], dot(&columns[i], &columns[i]));
        for j in (i + 1..5).filter(|_| square > DEPENDENT * lengths[i]) {
            shares[i][j] = dot(&pivot, &columns[j]) / square;
            columns[j]
                .iter_mut()
                .zip(pivot)
                .for_each(|(entry, other)| *entry -= shares[i][j] * other);
        }
    }
    let mut trend = [0.0; 4];
    for i in (0..4).rev() {
        trend[i] = shares[i][4] - (i + 1..4).map(|j| shares[i][j] * trend[j]).sum::<f64>();
    }
    let fits = width(&columns[4][..len]) < MOST_LEFT * spread;
    (fits && trend.iter().all(|term| term.is_finite())).then_some(trend)
}
