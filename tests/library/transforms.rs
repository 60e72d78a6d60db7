//! Properties of the transform on graphs of every size and shape.

use crate::common::meshes::Mesh;
use crate::common::plans::{self, METHODS};
use crate::common::{assert_close, assert_fails, graphs, noise, norm};
use gfb::ErrorKind::Argument;
use gfb::{Arrays, Basis, Batch, Graph, Isa, Method, Plan, Real};
use proptest::prelude::*;
use proptest::sample::select;

fn large_graphs() -> Vec<Graph> {
    vec![
        Graph::from_lattice(&[256, 512]).unwrap(),
        graphs::mesh(370, 380, 1),
        graphs::power_law(140_000, 2, 2),
        graphs::scattered(140_000, 80_000, 3),
    ]
}

pub fn assert_orthonormal_on(plan: &Plan, signal: &[f64]) {
    let coefficients = plans::forward(plan, signal);
    assert!((norm(&coefficients) - norm(signal)).abs() <= 1e-13 * norm(signal), "{plan:?}");
    assert_close(&plans::inverse(plan, &coefficients), signal, 1e-13);
}

pub fn assert_constant_is_one_term_a_component(graph: &Graph) {
    let component = graphs::components(graph);
    let count = component.iter().enumerate().filter(|(vertex, lowest)| vertex == *lowest).count();
    // Without coordinates a large smooth plan takes long to build.
    let smooth = (graph.size() < 5000).then_some(Basis::Smooth);
    for basis in [Basis::Packet, Basis::Wavelet].into_iter().chain(smooth) {
        let plan = plans::build(graph, Method::Default, basis);
        assert_eq!(plan.level_size(plan.levels()).unwrap(), count);
        let signal: Vec<f64> = component.iter().map(|&lowest| 1.0 + (lowest % 7) as f64).collect();
        let coefficients = plans::forward(&plan, &signal);
        assert!(coefficients[..count].iter().all(|&root| root >= 1.0));
        assert!(norm(&coefficients[count..]) <= 1e-14 * norm(&signal));
    }
}

#[test]
fn a_constant_has_one_coefficient_a_component() {
    graphs::assorted()
        .iter()
        .chain(&large_graphs())
        .for_each(assert_constant_is_one_term_a_component);
}

/// Quadratic work or deep recursion would not finish, or would overflow this small stack.
#[test]
fn hubs_paths_cliques_and_dust_work_on_a_small_stack() {
    let work = || {
        let n = 1_000_001;
        let two_hubs: graphs::Edges =
            (2..n).flat_map(|leaf| [(0, 1), (leaf % 2, leaf), (leaf % 3 % 2, leaf)]).collect();
        let shapes = [
            graphs::star(n),
            graphs::from_pairs(n, &two_hubs),
            graphs::path(n),
            graphs::from_pairs(n, &[]),
        ];
        for graph in shapes.iter().chain(&[graphs::clique(1000), graphs::power_law(200_000, 3, 1)])
        {
            for method in METHODS {
                let plan = plans::build(graph, method, Basis::Packet);
                assert_orthonormal_on(&plan, &noise(graph.size(), 1));
                assert!(plan.bytes() < 20_000 + 48 * graph.size());
            }
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn results_do_not_depend_on_instruction_set_threads_or_place() {
    let pruned = large_graphs().into_iter().map(|graph| plans::every_pruning(&graph, 0));
    for plans in pruned.chain([vec![plans::smooth(&Mesh::square(365).graph())]]) {
        let signal = noise(plans[0].size(), 4);
        let single: Vec<f32> = signal.iter().map(|&x| x as f32).collect();
        for plan in plans {
            assert_orthonormal_on(&plan, &signal);
            let all = || {
                let doubles = (plans::forward(&plan, &signal), plans::inverse(&plan, &signal));
                (doubles, plans::forward(&plan, &single), plans::inverse(&plan, &single))
            };
            let expected = all();
            for (isa, threads) in Isa::available().zip([2, 3, 1]) {
                gfb::set_isa(Some(isa)).unwrap();
                gfb::set_threads(threads).unwrap();
                assert!(all() == expected, "{plan:?} on {isa:?}");
                let (mut forward, mut inverse) = (signal.clone(), signal.clone());
                plan.forward(Arrays::InPlace(&mut forward)).unwrap();
                plan.inverse(Arrays::InPlace(&mut inverse)).unwrap();
                assert!((forward, inverse) == expected.0, "{plan:?} in place");
            }
        }
    }
}

/// Both ways, apart and in place. The gaps must stay as they were.
fn assert_batch_is_its_signals<T: Real + From<f32>>(plan: &Plan, batch: Batch) {
    let (n, Batch { count, stride, distance }) = (plan.size(), batch);
    let len = (count - 1) * distance + (n - 1) * stride + 1;
    let input: Vec<T> = noise(len, 2).into_iter().map(|x| (x as f32).into()).collect();
    for inverse in [false, true] {
        let mut expected = input.clone();
        for first in (0..count).map(|signal| signal * distance) {
            let signal: Vec<T> = input[first..].iter().step_by(stride).take(n).copied().collect();
            let result =
                if inverse { plans::inverse(plan, &signal) } else { plans::forward(plan, &signal) };
            expected[first..]
                .iter_mut()
                .step_by(stride)
                .zip(result)
                .for_each(|(to, from)| *to = from);
        }
        let (mut apart, mut in_place) = (input.clone(), input.clone());
        for arrays in [Arrays::Separate(&input, &mut apart), Arrays::InPlace(&mut in_place)] {
            if inverse {
                plan.inverse_batch(arrays, batch)
            } else {
                plan.forward_batch(arrays, batch)
            }
            .unwrap();
        }
        assert!(apart == expected && in_place == expected, "{plan:?} {batch:?}");
    }
}

proptest! {
    #![proptest_config(crate::common::cases(64))]

    #[test]
    fn every_basis_of_any_graph_is_orthonormal((n, edges) in graphs::any_edges(200), seed in 0..9u64) {
        let graph = graphs::from_pairs(n, &edges);
        assert_constant_is_one_term_a_component(&graph);
        for plan in plans::every_kind(&graph, seed) {
            assert_orthonormal_on(&plan, &noise(n, seed));
        }
    }

    #[test]
    fn a_batch_in_any_layout_is_its_signals_one_by_one(
        (n, edges) in graphs::any_edges(200),
        count in 1..20usize,
        (shape, gap) in (0..5, 1..4usize),
        isa in select(Isa::available().collect::<Vec<_>>()),
    ) {
        let (stride, distance) = match shape {
            0 => (gap, gap * n + gap - 1),
            1 => (gap * count, gap),
            2 => (count + gap, 1),
            _ => (count, 1),
        };
        gfb::set_isa(Some(isa)).unwrap();
        for plan in plans::every_kind(&graphs::from_pairs(n, &edges), 1) {
            assert_batch_is_its_signals::<f64>(&plan, Batch { count, stride, distance });
            assert_batch_is_its_signals::<f32>(&plan, Batch { count, stride, distance });
        }
    }
}

/// Large enough for several tiles, chunks and threads.
#[test]
fn a_large_batch_is_its_signals_one_by_one() {
    gfb::set_threads(2).unwrap();
    for graph in [graphs::mesh(270, 250, 1), Graph::from_lattice(&[200, 168]).unwrap()] {
        let n = graph.size();
        for basis in [Basis::Packet, Basis::Wavelet] {
            let plan = plans::build(&graph, Method::Default, basis);
            for (count, stride, distance) in [(5, 1, n + 3), (2, 2, 1), (5, 5, 1), (15, 16, 1)] {
                assert_batch_is_its_signals::<f64>(&plan, Batch { count, stride, distance });
            }
            assert_batch_is_its_signals::<f32>(&plan, Batch { count: 6, stride: 6, distance: 1 });
        }
    }
}

#[test]
fn a_prefix_is_a_low_pass_filter() {
    for (graph, basis) in
        graphs::assorted().iter().zip([Basis::Packet, Basis::Wavelet].into_iter().cycle())
    {
        let plan = plans::build(graph, Method::Default, basis);
        let signal = noise(plan.size(), 1);
        for level in 0..plan.levels() {
            let mut coefficients = plans::forward(&plan, &signal);
            coefficients[plan.level_size(level + 1).unwrap()..].fill(0.0);
            assert_close(
                &plans::inverse(&plan, &coefficients),
                &crate::common::part_means(&signal, &plans::aggregates(&plan, level)),
                1e-13,
            );
        }
    }
}

#[test]
fn nan_and_infinity_spread_within_their_component_only() {
    let graph = graphs::scattered(300, 200, 1);
    let component = graphs::components(&graph);
    for (plan, bad) in
        plans::every_kind(&graph, 0).iter().zip([f64::NAN, f64::INFINITY].into_iter().cycle())
    {
        let mut signal = noise(300, 1);
        signal[17] = bad;
        let back = plans::inverse(plan, &plans::forward(plan, &signal));
        assert!(!back[17].is_finite());
        assert!(
            (0..300).all(|v| component[v] == component[17] || (back[v] - signal[v]).abs() < 1e-13)
        );
    }
}

#[test]
fn seeds_give_different_and_repeatable_plans() {
    let graph = graphs::mesh(20, 20, 1);
    for method in METHODS {
        let saved = |seed| plans::saved(&Plan::build(&graph, method, Basis::Packet, seed).unwrap());
        assert!(saved(1) == saved(1) && saved(1) != saved(2) && saved(1) != saved(0));
    }
}

#[test]
fn wrong_lengths_levels_and_layouts_are_errors() {
    let plan = plans::build(&graphs::path(8), Method::Default, Basis::Packet);
    let (input, mut output) = ([0.0; 16], [0.0; 16]);
    assert_fails(
        plan.forward(Arrays::Separate(&input[..8], &mut output[..9])),
        Argument,
        "length is 9, but the plan has 8",
    );
    assert_fails(
        plan.inverse(Arrays::Separate(&input[..7], &mut output[..8])),
        Argument,
        "length is 7",
    );
    let mut batch = |count, stride, distance| {
        plan.forward_batch(Arrays::InPlace(&mut output), Batch { count, stride, distance })
    };
    assert_fails(batch(2, 1, 7), Argument, "overlap");
    assert_fails(batch(2, 1, 0), Argument, "overlap");
    assert_fails(batch(1, 0, 8), Argument, "stride is 0");
    assert_fails(batch(3, 1, 8), Argument, "needs 24");
    assert_fails(batch(3, 1, usize::MAX), Argument, "longer than any array");
    batch(0, 1, 8).unwrap();
    assert_fails(plan.level_size(4), Argument, "from 0 to 3");
    assert_fails(plan.aggregates(3, &mut [0; 8]), Argument, "3 levels");
    assert_fails(
        Plan::build(&graphs::path(2), Method::Default, Basis::Adapted, 0),
        Argument,
        "needs signals",
    );
}
