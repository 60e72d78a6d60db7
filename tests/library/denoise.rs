//! Estimating noise, and removing it when told nothing.

use crate::common::meshes::{Mesh, wave};
use crate::common::plans::{self, mapped, smooth};
use crate::common::{assert_close, assert_fails, data, distance, graphs, noise, part_means};
use gfb::ErrorKind::Argument;
use gfb::{Arrays, Basis, Method, Plan};

fn with_noise(clean: &[f64], sigma: f64) -> Vec<f64> {
    // The sum of twelve uniform values is nearly normal, with deviation 2.
    let white = noise(12 * clean.len(), 1);
    clean
        .iter()
        .zip(white.chunks(12))
        .map(|(x, twelve)| x + sigma * twelve.iter().sum::<f64>() / 2.0)
        .collect()
}

fn denoised(plan: &Plan, signal: &[f64]) -> Vec<f64> {
    mapped(signal, |arrays| plan.denoise_auto(arrays))
}

fn noise_left(plan: &Plan, clean: &[f64], noisy: &[f64]) -> f64 {
    distance(&denoised(plan, noisy), clean) / distance(noisy, clean)
}

fn estimated_deviation(plan: &Plan, signal: &[f64]) -> f64 {
    plan.estimate_threshold(signal).unwrap() / (2.0 * (signal.len() as f64).ln()).sqrt()
}

#[test]
fn constant_regions_do_not_hide_the_noise_elsewhere() {
    let mesh = Mesh::square(100);
    let masks: [fn(f64, f64) -> f64; 2] = [|x, _| x, |x, y| (3.0 * x + 2.0 * y).fract()];
    for plan in plans::every_kind(&mesh.graph(), 0) {
        for (share, level) in
            [(0.0, 0.0), (0.3, 0.0), (0.45, 0.0), (0.6, 0.0), (0.6, 0.7), (0.75, 0.0)]
        {
            // Stripes that thin are mostly edge, and a clean step is allowed to be that.
            for mask in &masks[..if share < 0.5 { 2 } else { 1 }] {
                let (mut clean, mut noisy) = (mesh.field(wave), with_noise(&mesh.field(wave), 0.2));
                for (v, _) in mesh.field(mask).iter().enumerate().filter(|(_, x)| **x < share) {
                    (clean[v], noisy[v]) = (level, level);
                }
                let sigma = estimated_deviation(&plan, &noisy);
                assert!((sigma - 0.2).abs() < 0.02, "{plan:?}: {sigma} at {share}");
                assert!(
                    plan.method() == Method::Classic || noise_left(&plan, &clean, &noisy) < 0.8
                );
            }
        }
    }
}

#[test]
fn a_clean_signal_is_left_alone() {
    let mesh = Mesh::square(100);
    let step = mesh.field(|x, y| f64::from(x + 0.3 * y > 0.6) + 5.0);
    for plan in
        [smooth(&mesh.graph()), plans::build(&mesh.graph(), Method::Default, Basis::Wavelet)]
    {
        assert_eq!(estimated_deviation(&plan, &step), 0.0);
        assert_close(&denoised(&plan, &step), &step, 1e-14);
        assert_close(&denoised(&plan, &mesh.field(wave)), &mesh.field(wave), 0.05);
    }
    assert_close(&denoised(&smooth(&mesh.graph()), &mesh.field(wave)), &mesh.field(wave), 1e-4);
}

#[test]
fn every_plan_removes_noise_at_any_magnitude() {
    let mesh = Mesh::graded(100);
    let (clean, noisy) = (mesh.field(wave), with_noise(&mesh.field(wave), 0.2));
    for plan in plans::every_kind(&mesh.graph(), 0).into_iter().chain([smooth(&mesh.weighed())]) {
        let limit = match (plan.method(), plan.basis()) {
            (_, Basis::Smooth) => 0.2,
            (Method::Default, _) => 0.45,
            _ => 0.9,
        };
        let left = noise_left(&plan, &clean, &noisy);
        assert!(left < limit, "{plan:?} leaves {left}");
        for factor in [2f64.powi(-600), 2f64.powi(600)] {
            let scaled =
                |signal: &[f64], by: f64| signal.iter().map(|x| x * by).collect::<Vec<_>>();
            assert_close(
                &scaled(&denoised(&plan, &scaled(&noisy, factor)), 1.0 / factor),
                &denoised(&plan, &noisy),
                1e-12,
            );
        }
        let mut floats: Vec<f32> = noisy.iter().map(|&x| x as f32).collect();
        plan.denoise_auto(Arrays::InPlace(&mut floats)).unwrap();
        assert_close(
            &floats.iter().map(|&x| x.into()).collect::<Vec<_>>(),
            &denoised(&plan, &noisy),
            1e-2,
        );
    }
}

#[test]
fn small_and_awkward_graphs_keep_their_means() {
    for graph in graphs::assorted() {
        let (signal, component) = (noise(graph.size(), 3), graphs::components(&graph));
        for plan in plans::every_kind(&graph, 2) {
            let means = part_means(&denoised(&plan, &signal), &component);
            assert!(distance(&means, &part_means(&signal, &component)) < 1e-13);
            assert_eq!(denoised(&plan, &vec![0.0; signal.len()]), vec![0.0; signal.len()]);
        }
    }
    let mut values = [1.0, f64::NAN, 3.0];
    assert_fails(
        smooth(&graphs::path(3)).denoise_auto(Arrays::InPlace(&mut values)),
        Argument,
        "vertex 1",
    );
}

#[test]
fn real_meshes_lose_most_of_their_noise() {
    let Some(folder) = data::folder() else { return };
    let mut log = 0.0;
    for name in data::MESH_SETS {
        let mut set = data::load(&folder, name);
        let (xyz, dims) = set.coordinates.unwrap();
        set.graph.set_coordinates(&xyz, dims).unwrap();
        let wavelet = plans::build(&set.graph, Method::Default, Basis::Wavelet);
        let [smooth, wavelet] = [smooth(&set.graph), wavelet].map(|plan| {
            let log_left = |clean: &Vec<f64>| {
                let spread = distance(clean, &part_means(clean, &vec![0; clean.len()]));
                noise_left(
                    &plan,
                    clean,
                    &with_noise(clean, 0.2 * spread / (clean.len() as f64).sqrt()),
                )
                .ln()
            };
            set.signals.iter().map(log_left).sum::<f64>() / set.signals.len() as f64
        });
        assert!(
            smooth < wavelet && wavelet < 0.0,
            "{name}: {} and {}",
            smooth.exp(),
            wavelet.exp()
        );
        log += smooth / 7.0;
    }
    assert!(log.exp() < 0.39, "{}", log.exp());
}
