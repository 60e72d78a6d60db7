//! What the paper states: Algorithm 1, its worked example, and the decay of smooth signals.

use crate::common::dense::{self, Matrix};
use crate::common::plans::{self, METHODS, canonical};
use crate::common::{distance, graphs, norm};
use gfb::{Basis, Graph, Method, Plan};
use std::collections::BTreeSet;

/// Algorithm 1 word for word, in index order. A vertex with no neighbours stays alone.
fn algorithm1(neighbors: &[BTreeSet<usize>]) -> Vec<Vec<usize>> {
    let mut remaining: BTreeSet<usize> = (0..neighbors.len()).collect();
    let mut degree: Vec<usize> = neighbors.iter().map(BTreeSet::len).collect();
    let (mut aggregates, mut single) = (Vec::new(), Vec::new());
    while let Some(i) = remaining.pop_first() {
        if let Some(&j) = neighbors[i].intersection(&remaining).min_by_key(|&&j| degree[j]) {
            aggregates.push(vec![i, j]);
            remaining.remove(&j);
            neighbors[i].iter().chain(&neighbors[j]).for_each(|&k| degree[k] -= 1);
        } else {
            single.push(i);
        }
    }
    for i in single {
        let adjacent = aggregates.iter_mut().filter(|b| b.iter().any(|k| neighbors[i].contains(k)));
        match adjacent.min_by_key(|b| b.len()) {
            Some(smallest) => smallest.push(i),
            None => aggregates.push(vec![i]),
        }
    }
    aggregates
}

#[test]
fn classic_aggregates_are_those_of_algorithm_1() {
    for graph in graphs::assorted() {
        let plan = plans::build(&graph, Method::Classic, Basis::Packet);
        let mut ancestor: Vec<usize> = (0..graph.size()).collect();
        for level in 0..plan.levels() {
            let mut neighbors = vec![BTreeSet::new(); plan.level_size(level).unwrap()];
            for (a, b) in graphs::edges_of(&graph)
                .into_iter()
                .map(|(a, b)| (ancestor[a], ancestor[b]))
                .filter(|(a, b)| a != b)
            {
                neighbors[a].insert(b);
                neighbors[b].insert(a);
            }
            let aggregates = algorithm1(&neighbors);
            for vertex in &mut ancestor {
                *vertex = aggregates.iter().position(|members| members.contains(vertex)).unwrap();
            }
            assert_eq!(canonical(&plans::aggregates(&plan, level)), canonical(&ancestor));
        }
        assert_eq!(canonical(&ancestor), graphs::components(&graph));
    }
}

#[test]
fn the_nine_vertex_example() {
    let edges = [
        (1, 2),
        (2, 3),
        (2, 5),
        (3, 4),
        (3, 5),
        (3, 6),
        (4, 5),
        (4, 6),
        (5, 6),
        (5, 8),
        (5, 9),
        (6, 7),
        (8, 9),
    ];
    let graph = graphs::from_pairs(9, &edges.map(|(a, b)| (a - 1, b - 1)));
    let (h, t, s) = (0.5f64.sqrt(), (1.0f64 / 3.0).sqrt(), (1.0f64 / 6.0).sqrt());
    // The paper's Q_0. Its last row is printed as 5 − 8, which is not orthogonal to 5 − 9. Any
    // orthonormal pair of contrasts serves in a triangle; this one has `-` along the matched edge.
    let q0: Matrix = [
        [h, h, 0., 0., 0., 0., 0., 0., 0.],
        [0., 0., 0., 0., 0., h, h, 0., 0.],
        [0., 0., 0., 0., t, 0., 0., t, t],
        [0., 0., h, h, 0., 0., 0., 0., 0.],
        [h, -h, 0., 0., 0., 0., 0., 0., 0.],
        [0., 0., 0., 0., 0., h, -h, 0., 0.],
        [0., 0., 0., 0., 0., 0., 0., h, -h],
        [0., 0., h, -h, 0., 0., 0., 0., 0.],
        [0., 0., 0., 0., 2. * s, 0., 0., -s, -s],
    ]
    .map(Vec::from)
    .into();
    // Q_1 and Q_2 pair rows 2 and 1 apart, with the factor 1/√2 that Q_{A_1} is printed without.
    let butterflies = |gap: usize| {
        let mut matrix = dense::identity(9);
        for a in (0..8).filter(|a| a & gap == 0) {
            (matrix[a][a], matrix[a][a + gap], matrix[a + gap][a], matrix[a + gap][a + gap]) =
                (h, h, h, -h);
        }
        matrix
    };

    // The paper does not give its visiting order, so look for a seed that has its aggregates.
    let has_its_aggregates = |plan: &Plan| {
        let partition = |level| canonical(&plans::aggregates(plan, level));
        let matches_8_with_9 =
            || plan.level_operator(0).unwrap().outer_iterator().any(|row| row.indices() == [7, 8]);
        plan.levels() == 3
            && partition(0) == [0, 0, 2, 2, 4, 5, 5, 4, 4]
            && partition(1) == [0, 0, 2, 2, 0, 2, 2, 0, 0]
            && matches_8_with_9()
    };
    let mut candidates =
        (1..10_000).map(|seed| Plan::build(&graph, Method::Classic, Basis::Packet, seed).unwrap());
    let plan = candidates.find(has_its_aggregates).unwrap();
    let first = dense::level_operator(&plan, 0);
    dense::assert_same_basis(&first, &q0);

    // An eigenvector's sign is free, and later levels add eigenvectors up, so take the plan's.
    let signed = |row: &Vec<f64>| {
        let sign: f64 = dense::apply(&first, row).iter().sum();
        row.iter().map(|x| x * sign.signum()).collect()
    };
    let q0: Matrix = q0.iter().map(signed).collect();
    let q = dense::product(&butterflies(1), &dense::product(&butterflies(2), &q0));
    dense::assert_same_basis(&plans::basis_vectors(&plan), &q);
}

#[test]
fn a_path_has_the_walsh_and_haar_functions() {
    for (n, method) in [2, 8, 64usize].into_iter().flat_map(|n| METHODS.map(|method| (n, method))) {
        let unit = |values: Vec<f64>| values.iter().map(|x| x / norm(&values)).collect();
        let walsh = |k: usize| {
            (0..n)
                .map(|i| if (i & k).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 })
                .collect()
        };
        let haar = |k: usize| match k.checked_ilog2() {
            None => vec![1.0; n],
            Some(scale) => {
                let (width, shift) = (n >> scale, k - (1 << scale));
                (0..n)
                    .map(|i| {
                        f64::from(i / width == shift)
                            * if i % width < width / 2 { 1.0 } else { -1.0 }
                    })
                    .collect()
            }
        };
        let basis = |basis| plans::basis_vectors(&plans::build(&graphs::path(n), method, basis));
        dense::assert_same_basis(
            &basis(Basis::Packet),
            &(0..n).map(walsh).map(unit).collect::<Matrix>(),
        );
        for (vector, expected) in basis(Basis::Wavelet).iter().zip((0..n).map(haar).map(unit)) {
            assert!(distance(vector, &expected) < 1e-14);
        }
    }
}

/// The lemma on each Φ_j and the theorem on k terms, with C = 2.
#[test]
fn smooth_signals_decay_where_every_matching_is_perfect() {
    // Algorithm 1 leaves vertices over on lattices of more than one axis.
    let lattices = [&[1024][..], &[32, 32], &[8, 8, 16]].map(|shape| (shape, Method::Default));
    for (shape, method) in lattices.into_iter().chain([(&[1024][..], Method::Classic)]) {
        let graph = Graph::from_lattice(shape).unwrap();
        let (plan, n) = (plans::build(&graph, method, Basis::Packet), 1024.0);
        assert_eq!(plan.levels(), 10, "every matching is perfect");
        let depth = |vertex: usize| {
            shape
                .iter()
                .rev()
                .fold((0, vertex), |(sum, rest), len| (sum + rest % len, rest / len))
                .0
        };
        let signal: Vec<f64> =
            (0..1024).map(|vertex| (depth(vertex) as f64 / 40.0).sin()).collect();
        let step = graphs::edges_of(&graph)
            .iter()
            .map(|&(a, b)| (signal[a] - signal[b]).abs())
            .fold(0.0, f64::max);
        let coefficients = plans::forward(&plan, &signal);
        for j in 0..10 {
            let band = norm(&coefficients[512 >> j..1024 >> j]);
            assert!(band * band <= n / 12.0 * 4f64.powi(j + 1) * step * step);
            let k = 512 >> j;
            let error = distance(&signal, &plans::filtered(&plan, &signal, k));
            assert!(error * error <= 8.0 * n / 12.0 * (n / k as f64).powi(2) * step * step);
        }
    }
}
