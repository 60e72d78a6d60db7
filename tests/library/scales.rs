//! Scales, spectra and the filter over scale.

use crate::common::meshes::Mesh;
use crate::common::plans::{self, mapped, smooth};
use crate::common::{assert_close, assert_fails, distance, graphs, noise, norm, part_means};
use gfb::ErrorKind::Argument;
use gfb::{Arrays, Basis, Graph, Method, Plan};
use std::f64::consts::PI;

fn scales(plan: &Plan) -> Vec<f64> {
    let mut scales = vec![f64::NAN; plan.size()];
    plan.scales(&mut scales).unwrap();
    scales
}

fn spectrum(plan: &Plan, signals: &[f64], count: usize, edges: &[f64]) -> (Vec<f64>, Vec<i64>) {
    let (mut energies, mut terms) = (vec![f64::NAN; edges.len() - 1], vec![-1; edges.len() - 1]);
    plan.spectrum(signals, count, edges, &mut energies, Some(&mut terms)).unwrap();
    (energies, terms)
}

#[test]
fn the_scales_of_a_short_path_are_known() {
    let mut graph = graphs::path(4);
    graph.set_volumes(&[1.0, 3.0, 5.0, 7.0]).unwrap();
    let [wavelet, packet] =
        [Basis::Wavelet, Basis::Packet].map(|basis| plans::build(&graph, Method::Default, basis));
    assert_eq!(scales(&wavelet), [16.0, 8.0, 2.0, 6.0]);
    assert_eq!(scales(&packet), [16.0, 8.0, 4.0, 4.0]);
    assert_eq!(scales(&packet.with_choice(&[0]).unwrap()), [1.0, 3.0, 5.0, 7.0]);
    assert_eq!(scales(&packet.with_choice(&[2]).unwrap()), [4.0, 12.0, 2.0, 6.0]);
    assert_eq!(scales(&smooth(&graph)), [16.0, 8.0, 16.0 / 3.0, 4.0]);
}

#[test]
fn a_scale_is_at_most_the_volume_under_its_basis_vector() {
    for graph in graphs::assorted() {
        let component = graphs::components(&graph);
        for plan in
            plans::every_kind(&graph, 0).iter().filter(|plan| plan.method() == Method::Default)
        {
            for (scale, vector) in scales(plan).into_iter().zip(plans::basis_vectors(plan)) {
                let vertex = vector.iter().position(|x| x.abs() > 1e-9).unwrap();
                let size = component.iter().filter(|&&lowest| lowest == component[vertex]).count();
                assert!(0.99 < scale && scale <= size as f64, "{plan:?}: {scale} of {size}");
            }
        }
    }
}

#[test]
fn a_spectrum_adds_up_to_the_variance_and_pools_its_signals() {
    for graph in graphs::assorted() {
        let (n, component) = (graph.size(), graphs::components(&graph));
        let (signals, edges) = (noise(2 * n, 1), [0.0, 1.5, 4.0, 20.0, f64::INFINITY]);
        for plan in
            plans::every_kind(&graph, 0).iter().filter(|plan| plan.method() == Method::Default)
        {
            let (pooled, terms) = spectrum(plan, &signals, 2, &edges);
            let [first, second] = [&signals[..n], &signals[n..]].map(|signal| {
                let energies = spectrum(plan, signal, 1, &edges).0;
                let spread = distance(signal, &part_means(signal, &component));
                assert!((energies.iter().sum::<f64>().sqrt() - spread).abs() < 1e-12);
                energies
            });
            assert_close(&pooled, &[0, 1, 2, 3].map(|bin| first[bin] + second[bin]), 1e-14);
            assert_eq!(
                terms.iter().sum::<i64>() as usize,
                n - plan.level_size(plan.levels()).unwrap()
            );
        }
    }
    // Scales 4, 2, 1 and 1, of which the first is the mean's.
    let plan = plans::build(&graphs::path(4), Method::Default, Basis::Wavelet);
    assert_eq!(spectrum(&plan, &[0.0; 4], 1, &[0.5, 1.0, 1.5, 2.0]).1, [0, 2, 1]);
    assert_eq!(spectrum(&plan, &[0.0; 4], 1, &[1.5, 1.9]).1, [0]);
}

#[test]
fn gains_are_linear_in_the_logarithm_of_scale() {
    let plan = plans::build(&Graph::from_lattice(&[64]).unwrap(), Method::Default, Basis::Packet);
    let signal = noise(64, 1);
    for (table, gains, by_level) in [
        (&[2.0, 8.0][..], &[1.0, 3.0][..], [1.0, 1.0, 2.0, 3.0, 3.0, 3.0, 3.0]),
        (&[4.0, 4.0], &[0.0, 1.0], [0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0]),
        (&[1e9, 1e9], &[0.0, 1.0], [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]),
        (&[5.0], &[2.0], [2.0; 7]),
    ] {
        assert_close(
            &mapped(&signal, |arrays| plan.filter_scales(arrays, table, gains)),
            &mapped(&signal, |arrays| plan.filter_levels(arrays, &by_level)),
            1e-14,
        );
    }
}

#[test]
fn a_filter_parts_the_same_lengths_in_fine_and_coarse_cells() {
    let mesh = Mesh::graded(200);
    let plan = smooth(&mesh.weighed());
    // Half-wavelengths of 0.3 and 0.015, and a cut at 0.05.
    let long = mesh.field(|x, y| (PI * (0.6 * x + 0.8 * y) / 0.3).sin());
    let short = mesh.field(|x, y| (PI * (0.8 * x - 0.6 * y) / 0.015).sin());
    let both: Vec<f64> = long.iter().zip(&short).map(|(a, b)| a + b).collect();
    let filtered = mapped(&both, |arrays| plan.filter_scales(arrays, &[0.0025; 2], &[0.0, 1.0]));
    for corner in [0.0..0.3, 0.6..1.0] {
        let inside = |signal: &[f64]| -> Vec<f64> {
            let pairs = mesh.points.iter().zip(signal);
            pairs
                .filter(|(point, _)| point.iter().all(|x| corner.contains(x)))
                .map(|pair| *pair.1)
                .collect()
        };
        assert!(distance(&inside(&filtered), &inside(&long)) < 0.15 * norm(&inside(&short)));
    }
}

#[test]
fn the_slopes_of_known_spectra_are_found_on_a_graded_mesh() {
    let (mesh, slopes) = (Mesh::graded(300), [5.0 / 3.0, 3.0, 4.0]);
    let mut fields = slopes.map(|_| vec![0.0; mesh.points.len()]);
    // Plane waves, evenly spaced in log k from 3 to 600. One of them stands for an energy of E(k) k.
    for (mode, phase) in noise(300, 1).iter().enumerate() {
        let k = 3.0 * 200f64.powf(mode as f64 / 299.0);
        // The golden angle spreads their directions evenly.
        let (sin, cos) = (2.399963 * mode as f64).sin_cos();
        let wave = mesh.field(|x, y| (k * (cos * x + sin * y) + PI * phase).cos());
        for (field, slope) in fields.iter_mut().zip(slopes) {
            let amplitude = k.powf((1.0 - slope) / 2.0);
            field.iter_mut().zip(&wave).for_each(|(sum, value)| *sum += amplitude * value);
        }
    }
    // Octaves of length, from 1/256 to 1/8.
    let (plan, edges) =
        (smooth(&mesh.weighed()), [8, 7, 6, 5, 4, 3].map(|octave| 0.25f64.powi(octave)));
    for (field, slope) in fields.iter().zip(slopes) {
        let logs: Vec<f64> =
            spectrum(&plan, field, 1, &edges).0.iter().map(|energy| energy.log2()).collect();
        let found = 1.0 + (2.0 * (logs[4] - logs[0]) + logs[3] - logs[1]) / 10.0;
        assert!((found - slope).abs() < 0.3, "{found} for {slope}");
    }
}

#[test]
fn bad_bins_and_tables_are_errors() {
    let (plan, mut values) = (smooth(&graphs::path(4)), [1.0, 2.0, 3.0, 4.0]);
    let bins = |signals: &[f64], count, edges: &[f64], bins| {
        plan.spectrum(signals, count, edges, &mut vec![0.0; bins], None)
    };
    assert_fails(bins(&values, 1, &[1.0], 0), Argument, "bins is 0");
    assert_fails(bins(&values, 1, &[1.0, 2.0], 2), Argument, "need 3");
    assert_fails(bins(&values, 1, &[-1.0, 2.0], 1), Argument, "edges[0] is -1");
    assert_fails(bins(&values, 1, &[1.0, 2.0, 2.0], 2), Argument, "edges[2]");
    assert_fails(bins(&values, 1, &[1.0, f64::NAN], 1), Argument, "edges[1]");
    assert_fails(bins(&values, 2, &[1.0, 2.0], 1), Argument, "not 2 signals");
    let second_is_bad = [0.0, 0.0, 0.0, 0.0, 0.0, f64::NAN, 0.0, 0.0];
    assert_fails(bins(&second_is_bad, 2, &[1.0, 2.0], 1), Argument, "signal 1 is NaN at vertex 1");
    let mut table = |scales: &[f64], gains: &[f64]| {
        plan.filter_scales(Arrays::InPlace(&mut values), scales, gains)
    };
    assert_fails(table(&[], &[]), Argument, "empty");
    assert_fails(table(&[1.0], &[1.0, 2.0]), Argument, "1 scales and 2 gains");
    assert_fails(table(&[0.0], &[1.0]), Argument, "scales[0] is 0");
    assert_fails(table(&[2.0, 1.0], &[1.0, 1.0]), Argument, "scales[1] is 1");
    assert_fails(table(&[1.0, 2.0], &[1.0, f64::INFINITY]), Argument, "gains[1]");
    assert_eq!(values, [1.0, 2.0, 3.0, 4.0]);
    assert_fails(plan.scales(&mut [0.0; 5]), Argument, "length is 5");
}
