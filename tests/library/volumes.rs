//! Plans that are orthonormal in Σ vᵢuᵢwᵢ.

use crate::common::meshes::{Mesh, wave};
use crate::common::plans::{self, mapped};
use crate::common::{assert_close, assert_fails, dense, graphs, noise, norm};
use gfb::ErrorKind::Argument;
use gfb::{Arrays, Basis, Batch, Graph, Method, Plan, Shrinkage};

fn twelve_decades(n: usize) -> Vec<f64> {
    noise(n, 9).iter().map(|x| 10f64.powf(6.0 * x)).collect()
}

fn times(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The packet, wavelet, smooth and adapted bases.
fn plans_with(mut graph: Graph, volumes: &[f64]) -> Vec<Plan> {
    graph.set_volumes(volumes).unwrap();
    let mut plans: Vec<Plan> = [Basis::Packet, Basis::Wavelet, Basis::Smooth]
        .map(|basis| plans::build(&graph, Method::Default, basis))
        .into();
    plans.push(plans[0].with_choice(&plans::random_choice(&plans[0], 85, 1)).unwrap());
    plans
}

#[test]
fn the_basis_vectors_are_orthonormal_in_the_volumes() {
    for graph in graphs::assorted().into_iter().chain([Mesh::square(12).graph()]) {
        let (n, volumes) = (graph.size(), twelve_decades(graph.size()));
        for plan in plans_with(graph, &volumes) {
            let (vectors, signal) = (plans::basis_vectors(&plan), noise(n, 1));
            for (vector, unit) in vectors.iter().zip(dense::identity(n)) {
                assert_close(&dense::apply(&vectors, &times(vector, &volumes)), &unit, 1e-13);
            }
            let coefficients = dense::apply(&vectors, &times(&signal, &volumes));
            assert_close(&plans::forward(&plan, &signal), &coefficients, 1e-13);

            let (loaded, mut stored) = (Plan::load(&plans::saved(&plan)).unwrap(), vec![0.0; n]);
            loaded.volumes(&mut stored).unwrap();
            assert!(
                stored == volumes
                    && plans::forward(&loaded, &signal) == plans::forward(&plan, &signal)
            );
        }
    }
}

#[test]
fn a_constant_is_its_mean_and_a_quadratic_stays_sparse_over_twelve_decades() {
    let mesh = Mesh::square(70);
    let graded = mesh.field(|x, _| 10f64.powf(12.0 * x - 20.0));
    for volumes in [twelve_decades(4900), graded] {
        let (plans, total) = (plans_with(mesh.graph(), &volumes), volumes.iter().sum::<f64>());
        for plan in &plans[..3] {
            let coefficients = plans::forward(plan, &[3.0; 4900]);
            assert!((coefficients[0] / (3.0 * total.sqrt()) - 1.0).abs() < 1e-13, "{plan:?}");
            assert!(norm(&coefficients[1..]) < 1e-13 * coefficients[0], "{plan:?}");
            let signal = mesh.field(wave);
            assert_close(&plans::inverse(plan, &plans::forward(plan, &signal)), &signal, 1e-9);
        }
        let coefficients = plans::forward(&plans[2], &mesh.field(|x, y| x * x - 3.0 * x * y + y));
        let least = 1e-12 * norm(&coefficients);
        assert!(coefficients.iter().filter(|value| value.abs() > least).count() <= 8);
    }
}

#[test]
fn filters_and_denoising_keep_the_integral_of_each_component() {
    let graph = graphs::mesh(40, 40, 1);
    let (component, volumes) = (graphs::components(&graph), twelve_decades(1600));
    let integrals = |signal: &[f64]| {
        let mut sums = vec![0.0; 1600];
        component.iter().zip(times(signal, &volumes)).for_each(|(&at, part)| sums[at] += part);
        sums
    };
    let signal: Vec<f64> = noise(1600, 1).iter().map(|x| x + 2.0).collect();
    for plan in plans_with(graph, &volumes) {
        let gains: Vec<f64> = (0..=plan.levels()).map(|level| f64::from(level > 3)).collect();
        for result in [
            mapped(&signal, |arrays| plan.filter_levels(arrays, &gains)),
            mapped(&signal, |arrays| plan.filter_scales(arrays, &[1e7, 1e7], &[0.0, 1.0])),
            mapped(&signal, |arrays| plan.denoise(arrays, Shrinkage::Soft, 100.0)),
            mapped(&signal, |arrays| plan.denoise_auto(arrays)),
        ] {
            assert!(result != signal);
            assert_close(&integrals(&result), &integrals(&signal), 1e-13);
        }
    }
}

#[test]
fn adapting_lowers_the_norm_of_the_weighted_coefficients() {
    let mesh = Mesh::graded(40);
    let (plans, signal) = (plans_with(mesh.graph(), &twelve_decades(1600)), mesh.field(wave));
    let cost = |plan: &Plan| plans::forward(plan, &signal).iter().map(|c| c.abs()).sum::<f64>();
    let adapted = cost(&plans[0].adapt(&signal, 1).unwrap());
    let random = (0..40)
        .map(|seed| plans[0].with_choice(&plans::random_choice(&plans[0], 90, seed)).unwrap());
    assert!(
        random
            .map(|plan| cost(&plan))
            .chain([cost(&plans[0]), cost(&plans[1])])
            .all(|other| adapted <= other)
    );
}

#[test]
fn batches_and_floats_are_weighted_too() {
    let mesh = Mesh::graded(20);
    for plan in plans_with(mesh.graph(), &mesh.areas()) {
        let (original, batch) = (noise(800, 1), Batch { count: 2, stride: 2, distance: 1 });
        let mut values: Vec<f32> = original.iter().map(|&x| x as f32).collect();
        let second =
            |values: &[f32]| values.chunks(2).map(|pair| pair[1].into()).collect::<Vec<f64>>();
        let signal = second(&values);
        plan.forward_batch(Arrays::InPlace(&mut values), batch).unwrap();
        assert_close(&second(&values), &plans::forward(&plan, &signal), 1e-6);
        plan.inverse_batch(Arrays::InPlace(&mut values), batch).unwrap();
        assert_close(&second(&values), &signal, 1e-6);
    }
}

#[test]
fn released_plans_ignore_coordinates_and_unit_volumes_and_classic_refuses_volumes() {
    let mesh = Mesh::square(15);
    let mut graph = mesh.graph();
    graph.set_volumes(&[1.0; 225]).unwrap();
    for basis in [Basis::Packet, Basis::Wavelet] {
        let [bare, full] = [&mesh.bare(), &graph]
            .map(|graph| plans::saved(&plans::build(graph, Method::Default, basis)));
        assert!(bare == full && full[4] == 1);
        assert_fails(Plan::build(&graph, Method::Classic, basis, 0), Argument, "has volumes");
    }
}
