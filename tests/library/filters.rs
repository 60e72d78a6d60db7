//! Gains and energies by level, and denoising.

use crate::common::plans::{self, mapped};
use crate::common::{assert_close, assert_fails, distance, graphs, noise, norm, part_means};
use gfb::ErrorKind::Argument;
use gfb::{Arrays, Basis, Graph, Method, Shrinkage};

#[test]
fn a_band_is_the_difference_of_two_levels_of_means() {
    for graph in graphs::assorted() {
        let signal = noise(graph.size(), 1);
        for plan in
            plans::every_pruning(&graph, 0).iter().filter(|plan| plan.method() == Method::Default)
        {
            let mut means = vec![signal.clone()];
            means.extend(
                (0..plan.levels())
                    .map(|level| part_means(&signal, &plans::aggregates(plan, level))),
            );
            means.push(vec![0.0; signal.len()]);
            let gains = noise(plan.levels() + 1, 2);
            let (mut expected, mut energies) = (vec![0.0; signal.len()], gains.clone());
            plan.level_energies(&signal, &mut energies).unwrap();
            for ((pair, gain), energy) in means.windows(2).zip(&gains).zip(energies) {
                assert!((energy.sqrt() - distance(&pair[0], &pair[1])).abs() < 1e-13);
                expected
                    .iter_mut()
                    .enumerate()
                    .for_each(|(v, sum)| *sum += gain * (pair[0][v] - pair[1][v]));
            }
            assert_close(
                &mapped(&signal, |arrays| plan.filter_levels(arrays, &gains)),
                &expected,
                1e-13,
            );
        }
    }
}

#[test]
fn denoising_shrinks_every_coefficient_but_the_roots() {
    let graph = graphs::scattered(200, 220, 1);
    let (plan, signal) = (plans::build(&graph, Method::Default, Basis::Packet), noise(200, 1));
    let roots = plan.level_size(plan.levels()).unwrap();
    type Rule = fn(f64) -> f64;
    let rules: [(_, Rule); 2] = [
        (Shrinkage::Hard, |c| if c.abs() > 0.4 { c } else { 0.0 }),
        (Shrinkage::Soft, |c| c.signum() * (c.abs() - 0.4).max(0.0)),
    ];
    for (shrinkage, rule) in rules {
        let mut expected = plans::forward(&plan, &signal);
        expected[roots..].iter_mut().for_each(|c| *c = rule(*c));
        assert_close(
            &mapped(&signal, |arrays| plan.denoise(arrays, shrinkage, 0.4)),
            &plans::inverse(&plan, &expected),
            1e-13,
        );
    }
}

#[test]
fn denoising_keeps_the_means_in_every_basis() {
    for graph in graphs::assorted() {
        let (signal, component) = (noise(graph.size(), 3), graphs::components(&graph));
        let (means, zeros) = (part_means(&signal, &component), vec![0.0; signal.len()]);
        for plan in plans::every_kind(&graph, 2) {
            let denoised = |signal, threshold| {
                mapped(signal, |arrays| plan.denoise(arrays, Shrinkage::Soft, threshold))
            };
            assert!(distance(&part_means(&denoised(&signal, 0.3), &component), &means) < 1e-13);
            assert!(distance(&denoised(&signal, f64::INFINITY), &means) < 1e-13);
            assert_close(&denoised(&signal, 0.0), &signal, 1e-14);
            assert_eq!(denoised(&zeros, 0.0), zeros);
        }
    }
}

#[test]
fn the_estimated_threshold_finds_and_removes_white_noise() {
    let (n, sigma) = (160 * 160, 0.1);
    let plan =
        plans::build(&Graph::from_lattice(&[160, 160]).unwrap(), Method::Default, Basis::Wavelet);
    let clean: Vec<f64> = (0..n)
        .map(|v| 50.0 + ((v / 160) as f64 / 60.0).sin() * ((v % 160) as f64 / 50.0).cos())
        .collect();
    // The sum of twelve uniform values is nearly normal, with deviation 2.
    let white: Vec<f64> = noise(12 * n, 1)
        .chunks(12)
        .map(|twelve| twelve.iter().sum::<f64>() * sigma / 2.0)
        .collect();
    let noisy: Vec<f64> = clean.iter().zip(&white).map(|(a, b)| a + b).collect();
    let threshold = plan.estimate_threshold(&noisy).unwrap();
    assert!((threshold / (sigma * (2.0 * (n as f64).ln()).sqrt()) - 1.0).abs() < 0.05);
    let denoised = mapped(&noisy, |arrays| plan.denoise(arrays, Shrinkage::Hard, threshold));
    assert!(distance(&denoised, &clean) < 0.5 * norm(&white));
}

#[test]
fn bad_gains_thresholds_and_signals_are_errors() {
    let plan = plans::build(&graphs::path(4), Method::Default, Basis::Packet);
    let mut values = [1.0, 2.0, 3.0, 4.0];
    assert_fails(plan.filter_levels(Arrays::InPlace(&mut values), &[1.0; 2]), Argument, "needs 3");
    assert_fails(
        plan.filter_levels(Arrays::InPlace(&mut values), &[1.0, f64::NAN, 1.0]),
        Argument,
        "gains[1]",
    );
    assert_fails(
        plan.denoise(Arrays::InPlace(&mut values), Shrinkage::Hard, -1.0),
        Argument,
        "threshold is -1",
    );
    assert_fails(plan.level_operator(2), Argument, "2 levels");
    assert_eq!(values, [1.0, 2.0, 3.0, 4.0]);
    values[3] = f64::INFINITY;
    assert_fails(
        plan.denoise(Arrays::InPlace(&mut values), Shrinkage::Hard, 1.0),
        Argument,
        "vertex 3",
    );
    assert_fails(plan.estimate_threshold(&values), Argument, "vertex 3");
    assert_fails(plan.level_energies(&values, &mut [0.0; 3]), Argument, "vertex 3");
}
