//! Algorithm 3.

use crate::common::plans::{self, METHODS};
use crate::common::{assert_fails, graphs, noise};
use crate::transforms::assert_orthonormal_on;
use gfb::ErrorKind::{Argument, Capacity, Corrupt, Mismatch};
use gfb::{Basis, Graph, Isa, Method, Plan};
use proptest::prelude::*;

fn l1(plan: &Plan, signals: &[f64]) -> f64 {
    signals
        .chunks(plan.size().max(1))
        .flat_map(|signal| plans::forward(plan, signal))
        .map(f64::abs)
        .sum()
}

/// The split nodes of every pruning of the tree under `node`.
fn prunings(node: usize, levels: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    if node >> levels == 0 {
        let [plus, minus] = plans::children(node).map(|child| prunings(child, levels));
        all.extend(
            plus.iter().flat_map(|plus| {
                minus.iter().map(move |minus| [&[node][..], plus, minus].concat())
            }),
        );
    }
    all
}

/// A few vectors of a random basis plus a little noise, so that the best pruning is no trivial one.
fn sparse_signal(plan: &Plan, seed: u64) -> Vec<f64> {
    let basis = plan.with_choice(&plans::random_choice(plan, 85, seed)).unwrap();
    plans::inverse(&basis, &noise(plan.size(), seed).iter().map(|x| x.powi(15)).collect::<Vec<_>>())
}

#[test]
fn it_finds_what_exhaustive_search_finds() {
    let (mut searched, mut nontrivial) = (0, 0);
    for (graph, seed) in graphs::assorted().iter().zip(0..) {
        for plan in METHODS
            .map(|method| plans::build(graph, method, Basis::Wavelet))
            .iter()
            .filter(|plan| plan.levels() <= 4)
        {
            let choices = prunings(1, plan.levels())
                .into_iter()
                .map(|nodes| plans::choice_of_nodes(plan, &nodes));
            let bases: Vec<Plan> =
                choices.map(|choice| plan.with_choice(&choice).unwrap()).collect();
            for count in [1, 3] {
                let signals: Vec<f64> =
                    (0..count).flat_map(|i| sparse_signal(plan, seed + i as u64)).collect();
                let best = bases.iter().map(|basis| l1(basis, &signals)).fold(f64::MAX, f64::min);
                for isa in Isa::available() {
                    gfb::set_isa(Some(isa)).unwrap();
                    assert!(
                        l1(&plan.adapt(&signals, count).unwrap(), &signals) <= best * (1.0 + 1e-12)
                    );
                }
                searched += 1;
                nontrivial += usize::from(
                    [&bases[0], bases.last().unwrap(), plan]
                        .iter()
                        .all(|fixed| l1(fixed, &signals) > best * 1.001),
                );
            }
        }
    }
    assert!(searched > 50 && nontrivial > 10, "{searched} searched, {nontrivial} not trivial");
}

#[test]
fn it_is_never_worse_than_another_basis() {
    for graph in [
        Graph::from_lattice(&[128, 256]).unwrap(),
        graphs::mesh(150, 170, 1),
        graphs::scattered(3000, 2500, 1),
    ] {
        for method in METHODS {
            let [packet, wavelet] =
                [Basis::Packet, Basis::Wavelet].map(|basis| plans::build(&graph, method, basis));
            let source = packet.with_choice(&plans::random_choice(&packet, 85, 3)).unwrap();
            let smooth = (0..graph.size()).map(|vertex| (vertex as f64 / 999.0).sin()).collect();
            for (signal, isa) in [sparse_signal(&packet, 3), smooth, noise(graph.size(), 1)]
                .iter()
                .zip(Isa::available().collect::<Vec<_>>().iter().cycle())
            {
                gfb::set_isa(Some(*isa)).unwrap();
                let adapted = packet.adapt(signal, 1).unwrap();
                let vertex_basis: f64 = signal.iter().map(|x| x.abs()).sum();
                let others = [&packet, &wavelet, &source].map(|plan| l1(plan, signal));
                assert!(
                    l1(&adapted, signal)
                        <= others.into_iter().fold(vertex_basis, f64::min) * (1.0 + 1e-12)
                );
                assert_orthonormal_on(&adapted, signal);
            }
        }
    }
}

proptest! {
    #![proptest_config(crate::common::cases(64))]

    /// Few distinct values give many splits whose cost is zero but for rounding.
    #[test]
    fn the_choice_does_not_depend_on_the_instruction_set((n, edges) in graphs::any_edges(400), seed: u64) {
        let signal: Vec<f64> = noise(n, seed).iter().map(|x| (1.3 * x).round()).collect();
        for method in METHODS {
            let plan = plans::build(&graphs::from_pairs(n, &edges), method, Basis::Packet);
            let choices: Vec<Vec<u8>> = Isa::available()
                .map(|isa| {
                    gfb::set_isa(Some(isa)).unwrap();
                    plans::choice(&plan.adapt(&signal, 1).unwrap())
                })
                .collect();
            prop_assert!(choices.iter().all(|choice| *choice == choices[0]));
        }
    }
}

#[test]
fn floats_adapt_as_their_values_do() {
    let plan = plans::build(&graphs::mesh(30, 30, 1), Method::Default, Basis::Packet);
    let single: Vec<f32> = sparse_signal(&plan, 2).iter().map(|&x| x as f32).collect();
    let double: Vec<f64> = single.iter().map(|&x| x.into()).collect();
    assert_eq!(
        plans::choice(&plan.adapt(&single, 1).unwrap()),
        plans::choice(&plan.adapt(&double, 1).unwrap())
    );
}

#[test]
fn a_choice_restores_its_basis_on_a_rebuilt_hierarchy() {
    for graph in graphs::assorted() {
        let signal = noise(graph.size(), 1);
        for plan in plans::every_pruning(&graph, 5) {
            let choice = plans::choice(&plan);
            assert!(choice.len() <= graph.size().div_ceil(8));
            let rebuilt = Plan::build(&graph, plan.method(), Basis::Packet, 5).unwrap();
            let restored = rebuilt.with_choice(&choice).unwrap();
            drop(rebuilt);
            assert_eq!(plans::forward(&restored, &signal), plans::forward(&plan, &signal));
        }
    }
}

#[test]
fn a_spike_keeps_the_vertex_basis() {
    let plan = plans::build(&graphs::mesh(9, 9, 1), Method::Default, Basis::Packet);
    let spike: Vec<f64> = (0..81).map(|vertex| f64::from(vertex == 40)).collect();
    assert_eq!(plans::forward(&plan.adapt(&spike, 1).unwrap(), &spike), spike);
}

#[test]
fn bad_signals_and_choices_are_errors() {
    let graph = graphs::scattered(40, 30, 2);
    let plan = plans::build(&graph, Method::Default, Basis::Packet);
    for (vertex, bad) in (0..40).zip([f64::NAN, f64::NEG_INFINITY].into_iter().cycle()) {
        let mut signals = noise(80, 1);
        signals[40 + vertex] = bad;
        assert_fails(
            plan.adapt(&signals, 2),
            Argument,
            &format!("signal 1 is {bad} at vertex {vertex} "),
        );
    }
    assert_fails(plan.adapt(&[f64::MAX; 40], 1), Argument, "overflow");
    assert_fails(plan.adapt::<f64>(&[], 0), Argument, "at least 1");
    assert_fails(plan.adapt(&[0.0; 41], 1), Argument, "41 values");

    let plan = plans::build(&graphs::path(4), Method::Default, Basis::Packet);
    assert_fails(plan.with_choice(&[2, 0]), Mismatch, "has 1");
    for unreached in [0b0100, 0b0011, 0b1_0010] {
        assert_fails(plan.with_choice(&[unreached]), Corrupt, "not a pruning");
    }
    assert_fails(plan.choice(&mut []), Capacity, "needs 1");
}
