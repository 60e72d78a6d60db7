//! k-term approximations, against sorting.

use crate::common::plans;
use crate::common::{assert_close, assert_fails, distance, graphs, noise, norm};
use gfb::ErrorKind::Argument;
use gfb::{Arrays, Basis, Isa, Method, Plan, Real};
use proptest::prelude::*;

fn terms(plan: &Plan, signal: &[f64], k: usize) -> (Vec<i64>, Vec<f64>) {
    let (mut indices, mut values) = (vec![-1; k], vec![f64::NAN; k]);
    plan.terms(signal, &mut indices, &mut values).unwrap();
    (indices, values)
}

fn curve(plan: &Plan, signal: &[f64]) -> Vec<f64> {
    let mut errors = vec![f64::NAN; signal.len() + 1];
    plan.error_curve(signal, &mut errors).unwrap();
    errors
}

#[test]
fn every_call_agrees_with_sorting_the_coefficients() {
    for graph in graphs::assorted() {
        let (n, signal) = (graph.size(), noise(graph.size(), 2));
        for plan in plans::every_kind(&graph, 1) {
            let (coefficients, errors) = (plans::forward(&plan, &signal), curve(&plan, &signal));
            let mut by_size: Vec<usize> = (0..n).collect();
            by_size.sort_by(|&a, &b| coefficients[b].abs().total_cmp(&coefficients[a].abs()));
            for k in [0, 1.min(n), n / 3, n.saturating_sub(1), n] {
                let mut kept = by_size[..k].to_vec();
                kept.sort();
                let (indices, values) = terms(&plan, &signal, k);
                assert!(indices.iter().map(|&index| index as usize).eq(kept.iter().copied()));
                assert!(values.iter().eq(kept.iter().map(|&index| &coefficients[index])));

                let sparse: Vec<f64> =
                    (0..n).map(|i| if kept.contains(&i) { coefficients[i] } else { 0.0 }).collect();
                let (expected, mut rebuilt) = (plans::inverse(&plan, &sparse), vec![f64::NAN; n]);
                plan.from_terms(&indices, &values, &mut rebuilt).unwrap();
                assert_eq!(rebuilt, expected);
                assert_close(&plans::filtered(&plan, &signal, k), &expected, 1e-14);
                assert!((errors[k] * norm(&signal) - distance(&signal, &expected)).abs() < 1e-13);
            }
            for target in [0.0, 0.01, 0.3, 0.9, 1.0, f64::INFINITY] {
                let expected = errors.iter().position(|&error| error <= target);
                assert_eq!(plan.terms_needed(&signal, target).ok(), expected);
            }
        }
    }
}

/// With no edges the coefficients are the signal, so a filter keeps what a stable sort puts first.
fn assert_keeps_the_largest<T: Real + From<f32>>(signal: &[T], k: usize) {
    let identity =
        plans::build(&graphs::from_pairs(signal.len(), &[]), Method::Default, Basis::Packet);
    let coefficients = plans::forward(&identity, signal);
    let mut by_size: Vec<usize> = (0..signal.len()).collect();
    by_size.sort_by(|&a, &b| coefficients[b].into().abs().total_cmp(&coefficients[a].into().abs()));
    let mut kept = vec![T::default(); signal.len()];
    by_size[..k].iter().for_each(|&index| kept[index] = coefficients[index]);
    for isa in Isa::available() {
        gfb::set_isa(Some(isa)).unwrap();
        assert!(
            plans::mapped(signal, |arrays| identity.filter(arrays, k))
                == plans::inverse(&identity, &kept)
        );
    }
}

proptest! {
    #![proptest_config(crate::common::cases(64))]

    #[test]
    fn long_signals_with_ties_keep_their_largest_terms(n in 1..6000usize, share in 0.0..=1.0f64, steps in 0..24, seed: u64) {
        let signal: Vec<f64> = noise(n, seed).iter().map(|x| (x.powi(5) * f64::from(1 << steps)).round()).collect();
        for k in [0, 1, (share * n as f64) as usize, n - 1] {
            assert_keeps_the_largest(&signal, k);
            assert_keeps_the_largest(&signal.iter().map(|&x| x as f32).collect::<Vec<_>>(), k);
        }
    }
}

/// One value in 16 is sampled at this size. Here those are all the large ones, or all the small ones.
#[test]
fn a_misleading_sample_changes_no_result() {
    let is_sampled = |index: u32| index % 16 == (index / 16).wrapping_mul(0x9E37_79B9) >> 28;
    for scale in [1e-6, 1e6] {
        let signal = (0..)
            .zip(noise(4096, 1))
            .map(|(index, x)| if is_sampled(index) { scale * x } else { x });
        assert_keeps_the_largest(&signal.collect::<Vec<f64>>(), 1000);
    }
}

#[test]
fn a_long_signal_that_is_not_finite_is_refused() {
    let identity = plans::build(&graphs::from_pairs(3000, &[]), Method::Default, Basis::Packet);
    for (vertex, bad) in [(0, f64::INFINITY), (1777, f64::NEG_INFINITY), (2999, f64::NAN)] {
        let mut signal = noise(3000, 1);
        signal[vertex] = bad;
        for k in [0, 300, 2999] {
            assert_fails(
                identity.filter(Arrays::InPlace(&mut signal), k),
                Argument,
                &format!("vertex {vertex} "),
            );
        }
    }
}

#[test]
fn no_terms_are_zeros_and_all_terms_are_the_signal() {
    let plan = plans::build(&graphs::mesh(6, 7, 1), Method::Default, Basis::Packet);
    let signal = noise(42, 1);
    assert_eq!(plans::filtered(&plan, &signal, 0), [0.0; 42]);
    assert_eq!(plans::filtered(&plan, &signal, 42), signal);
    let mut in_place = signal.clone();
    plan.filter(Arrays::InPlace(&mut in_place), 5).unwrap();
    assert_eq!(in_place, plans::filtered(&plan, &signal, 5));
}

#[test]
fn ties_go_to_the_lowest_index() {
    let identity = plans::build(&graphs::from_pairs(6, &[]), Method::Default, Basis::Packet);
    let signal = [1.0, -2.0, -1.0, 1.0, 0.0, -0.0];
    assert_eq!(terms(&identity, &signal, 3), (vec![0, 1, 2], vec![1.0, -2.0, -1.0]));
    assert_eq!(plans::filtered(&identity, &signal, 2), [1.0, -2.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(terms(&identity, &[0.0; 6], 2).0, [0, 1]);
    assert_eq!(curve(&identity, &[0.0; 6]), [0.0; 7]);
    assert_eq!(identity.terms_needed(&[0.0; 6], 0.1).unwrap(), 0);
    assert_eq!(identity.terms_needed(&signal, 0.0).unwrap(), 4);
}

#[test]
fn errors_do_not_depend_on_the_signals_scale() {
    let plan = plans::build(&graphs::mesh(6, 7, 1), Method::Default, Basis::Packet);
    let signal = noise(42, 1);
    for scale in [1e-290, 1e290] {
        let scaled: Vec<f64> = signal.iter().map(|x| x * scale).collect();
        assert_close(&curve(&plan, &scaled), &curve(&plan, &signal), 1e-14);
        assert_eq!(
            plan.terms_needed(&scaled, 0.2).unwrap(),
            plan.terms_needed(&signal, 0.2).unwrap()
        );
    }
}

#[test]
fn bad_input_is_an_error_and_leaves_the_output_alone() {
    let plan = plans::build(&graphs::path(4), Method::Default, Basis::Packet);
    let (signal, mut output) = ([1.0, 2.0, f64::NAN, 4.0], [7.0; 4]);
    for k in [0, 2, 4] {
        assert_fails(
            plan.filter(Arrays::Separate(&signal, &mut output), k),
            Argument,
            "NaN at vertex 2",
        );
    }
    assert_fails(plan.terms(&signal, &mut [0; 4], &mut output), Argument, "vertex 2");
    assert_fails(plan.terms_needed(&signal, 0.1), Argument, "vertex 2");
    assert_fails(plan.error_curve(&signal, &mut [0.0; 5]), Argument, "vertex 2");
    assert_fails(
        plan.filter(Arrays::Separate(&[f64::MAX; 4], &mut output), 1),
        Argument,
        "overflow",
    );
    assert_fails(plan.filter(Arrays::InPlace(&mut output), 5), Argument, "k is 5");
    assert_fails(plan.terms_needed(&output, f64::NAN), Argument, "0 or more");
    assert_fails(plan.error_curve(&[0.0; 4], &mut output), Argument, "takes 5");
    assert_fails(plan.from_terms(&[1, 1], &[1.0; 2], &mut output), Argument, "indices[1] repeats");
    assert_fails(plan.from_terms(&[-1], &[1.0], &mut output), Argument, "indices[0] is -1");
    assert_fails(plan.basis_vector(4, &mut output), Argument, "index is 4");
    assert_eq!(output, [7.0; 4]);
}
