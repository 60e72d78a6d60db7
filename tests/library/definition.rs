//! The kernels against the definition: each level's matrix is checked on its own, and their dense
//! product, in the documented order, is the transform.

use crate::common::dense::{self, Matrix};
use crate::common::plans::{self, METHODS};
use crate::common::{assert_close, graphs, noise};
use gfb::{Basis, Graph, Isa, Method, Plan};
use std::collections::BTreeSet;

/// One level, in the plan's numbering.
struct Level {
    neighbors: Vec<BTreeSet<usize>>,
    masses: Vec<f64>,
    /// The vertices of each aggregate that has two or more.
    aggregates: Vec<Vec<usize>>,
    operator: Matrix,
    next_size: usize,
}

fn level_of(graph: &Graph, plan: &Plan, level: usize) -> Level {
    let own = level
        .checked_sub(1)
        .map_or((0..plan.size()).collect(), |below| plans::aggregates(plan, below));
    let (size, next_size) = (plan.level_size(level).unwrap(), plan.level_size(level + 1).unwrap());
    let (mut neighbors, mut masses) = (vec![BTreeSet::new(); size], vec![0.0; size]);
    for (a, b) in graphs::edges_of(graph).into_iter().filter(|&(a, b)| own[a] != own[b]) {
        neighbors[own[a]].insert(own[b]);
        neighbors[own[b]].insert(own[a]);
    }
    let mut members = vec![BTreeSet::new(); next_size];
    for (&vertex, aggregate) in own.iter().zip(plans::aggregates(plan, level)) {
        masses[vertex] += 1.0;
        members[aggregate].insert(vertex);
    }
    assert_eq!(members.iter().map(BTreeSet::len).sum::<usize>(), size, "aggregates are nested");
    let retired = members.iter().skip_while(|members| members.len() > 1);
    assert!(
        retired
            .into_iter()
            .all(|members| members.len() == 1 && neighbors[*members.first().unwrap()].is_empty())
    );
    let aggregates =
        members.into_iter().filter(|members| members.len() > 1).map(Vec::from_iter).collect();
    Level { neighbors, masses, aggregates, operator: dense::level_operator(plan, level), next_size }
}

impl Level {
    /// The rows of the operator that touch an aggregate, cut down to it: `+`, `-`, then the stars.
    fn local_matrix(&self, aggregate: usize) -> Matrix {
        let members = &self.aggregates[aggregate];
        let touching: Vec<usize> = (0..self.operator.len())
            .filter(|&row| members.iter().any(|&m| self.operator[row][m] != 0.0))
            .collect();
        assert_eq!(touching.len(), members.len());
        assert_eq!(touching[..2], [aggregate, self.next_size + aggregate]);
        touching
            .iter()
            .map(|&row| members.iter().map(|&m| self.operator[row][m]).collect())
            .collect()
    }

    fn laplacian(&self, members: &[usize]) -> Matrix {
        let degree =
            |a: usize| members.iter().filter(|b| self.neighbors[a].contains(b)).count() as f64;
        let entry = |a: usize, b: usize| {
            if a == b { degree(a) } else { -f64::from(self.neighbors[a].contains(&b)) }
        };
        members.iter().map(|&a| members.iter().map(|&b| entry(a, b)).collect()).collect()
    }
}

/// An edge with leaves next to its first end, its second, and both.
fn hub(leaves: [usize; 3]) -> Graph {
    let sides = [&[0][..], &[1], &[0, 1]]
        .into_iter()
        .zip(leaves)
        .flat_map(|(ends, count)| vec![ends; count]);
    let edges = sides.zip(2..).flat_map(|(ends, leaf)| ends.iter().map(move |&end| (end, leaf)));
    graphs::from_pairs(2 + leaves.iter().sum::<usize>(), &edges.chain([(0, 1)]).collect::<Vec<_>>())
}

fn for_each_aggregate(method: Method, mut check: impl FnMut(&Level, &[usize], Matrix)) {
    let counts = [0, 1, 2, 5];
    let hubs = (0..64).map(|i| hub([counts[i / 16], counts[i / 4 % 4], counts[i % 4]]));
    for graph in graphs::assorted().into_iter().chain(hubs) {
        for seed in 0..4 {
            let plan = Plan::build(&graph, method, Basis::Packet, seed).unwrap();
            for level in (0..plan.levels()).map(|level| level_of(&graph, &plan, level)) {
                for (aggregate, members) in level.aggregates.iter().enumerate() {
                    let local = level.local_matrix(aggregate);
                    dense::assert_orthonormal(&local);
                    check(&level, members, local);
                }
            }
        }
    }
}

#[test]
fn classic_rows_are_the_laplacians_eigenvectors_lowest_first() {
    for_each_aggregate(Method::Classic, |level, members, local| {
        let laplacian = level.laplacian(members);
        let mut values = Vec::new();
        for vector in &local {
            let image = dense::apply(&laplacian, vector);
            let value = dense::dot(&image, vector);
            assert!(image.iter().zip(vector).all(|(y, x)| (y - value * x).abs() < 1e-12));
            values.push(value);
        }
        assert!(local[0][0] > 0.0 && values[0].abs() < 1e-12);
        assert!(values[1] > 1e-3, "an aggregate is connected");
        assert!(values[2..].iter().all(|&value| value > values[1] - 1e-12));
    });
}

#[test]
fn default_rows_are_a_weighted_mean_and_contrasts_of_two_groups() {
    for_each_aggregate(Method::Default, |level, members, local| {
        let masses: Vec<f64> = members.iter().map(|&member| level.masses[member]).collect();
        let total: f64 = masses.iter().sum();
        assert_close(
            &local[0],
            &masses.iter().map(|mass| (mass / total).sqrt()).collect::<Vec<_>>(),
            1e-14,
        );
        for row in &local[1..] {
            let group = |sign: f64| -> f64 {
                row.iter().zip(&masses).filter(|(x, _)| *x * sign > 1e-9).map(|(_, m)| m).sum()
            };
            let (a, b) = (group(1.0), group(-1.0));
            let height = |x: f64| {
                if x > 1e-9 {
                    (b / a).sqrt()
                } else if x < -1e-9 {
                    -(a / b).sqrt()
                } else {
                    0.0
                }
            };
            let contrast: Vec<f64> =
                row.iter().zip(&masses).map(|(&x, m)| height(x) * (m / (a + b)).sqrt()).collect();
            assert_close(row, &contrast, 1e-14);
        }
        assert!(
            local[1].iter().all(|x| x.abs() > 1e-9),
            "`-` contrasts the two halves of the whole aggregate"
        );
    });
}

/// The whole transform as a matrix, by the recursion on `+` and `-` of Algorithm 2.
struct Product {
    levels: Vec<Level>,
    choice: Vec<u8>,
    rows: Matrix,
}

impl Product {
    fn of(graph: &Graph, plan: &Plan) -> Matrix {
        let levels = (0..plan.levels()).map(|level| level_of(graph, plan, level)).collect();
        let mut product =
            Self { levels, choice: plans::choice(plan), rows: vec![Vec::new(); plan.size()] };
        let (mut channel, mut level) = (dense::identity(plan.size()), 0);
        while product.splits(1 << level) {
            let (start, pairs) =
                (product.levels[level].next_size, product.levels[level].aggregates.len());
            channel = dense::product(&product.levels[level].operator, &channel);
            let band = channel.split_off(start);
            product.rows[start + pairs..][..band.len() - pairs].clone_from_slice(&band[pairs..]);
            product.descend((2 << level) + 1, band[..pairs].to_vec(), start, 1);
            level += 1;
        }
        product.rows[..channel.len()].clone_from_slice(&channel);
        product.rows
    }

    fn splits(&self, node: usize) -> bool {
        node >> self.levels.len() == 0 && self.choice[node / 8] >> (node % 8) & 1 == 1
    }

    /// Row r of a channel belongs at `first + r * width`.
    fn descend(&mut self, node: usize, mut channel: Matrix, first: usize, width: usize) {
        let mut settled = 0;
        if self.splits(node) {
            let level = &self.levels[node.ilog2() as usize];
            let (pairs, next_size, count) =
                (level.aggregates.len(), level.next_size, channel.len());
            // Components that retired earlier are in the operator, but not in this channel.
            channel.resize(level.operator.len(), vec![0.0; self.rows.len()]);
            let mapped = dense::product(&level.operator, &channel);
            let stars = &mapped[next_size + pairs..];
            channel.truncate(count);
            channel[2 * pairs..][..stars.len()].clone_from_slice(stars);
            settled = 2 * pairs;
            let [plus, minus] = plans::children(node);
            self.descend(plus, mapped[..pairs].to_vec(), first, 2 * width);
            self.descend(minus, mapped[next_size..][..pairs].to_vec(), first + width, 2 * width);
        }
        for (row, vector) in channel.into_iter().enumerate().skip(settled) {
            self.rows[first + row * width] = vector;
        }
    }
}

#[test]
fn the_transform_is_the_dense_product_on_every_instruction_set() {
    for (graph, seed) in graphs::assorted().iter().zip(0..) {
        let signal = noise(graph.size(), seed);
        let single: Vec<f32> = signal.iter().map(|&x| x as f32).collect();
        let widen = |values: Vec<f32>| values.into_iter().map(f64::from).collect::<Vec<_>>();
        for plan in plans::every_pruning(graph, seed % 3) {
            let matrix = Product::of(graph, &plan);
            let expected = dense::apply(&matrix, &signal);
            for isa in Isa::available() {
                gfb::set_isa(Some(isa)).unwrap();
                assert_eq!(gfb::isa(), isa);
                assert_close(&plans::forward(&plan, &signal), &expected, 1e-14);
                assert_close(
                    &dense::apply(&matrix, &plans::inverse(&plan, &signal)),
                    &signal,
                    1e-14,
                );
                assert_close(&widen(plans::forward(&plan, &single)), &expected, 1e-6);
                assert_close(
                    &dense::apply(&matrix, &widen(plans::inverse(&plan, &single))),
                    &signal,
                    1e-6,
                );
            }
        }
    }
}

/// Large enough for every tier of the blocking, which dense matrices cannot reach.
#[test]
fn large_packet_transforms_match_the_sparse_recursion() {
    fn recurse(
        operators: &[sprs::CsMat<f64>],
        sizes: &[usize],
        channel: &[f64],
        out: &mut Vec<f64>,
    ) {
        let Some(operator) = operators.first() else { return out.extend(channel) };
        let mapped: Vec<f64> = operator
            .outer_iterator()
            .map(|row| row.iter().map(|(j, x)| x * channel[j]).sum())
            .collect();
        for half in mapped.chunks(sizes[0]).take(2) {
            recurse(&operators[1..], &sizes[1..], half, out);
        }
        out.extend(&mapped[2 * sizes[0]..]);
    }
    let lattices = [[256, 512], [300, 301]].map(|shape| Graph::from_lattice(&shape).unwrap());
    for graph in lattices.into_iter().chain([graphs::power_law(30_000, 2, 1)]) {
        for method in METHODS {
            let plan = plans::build(&graph, method, Basis::Packet);
            let operators: Vec<_> =
                (0..plan.levels()).map(|level| plan.level_operator(level).unwrap()).collect();
            let sizes: Vec<_> =
                (1..=plan.levels()).map(|level| plan.level_size(level).unwrap()).collect();
            let (signal, mut expected) = (noise(plan.size(), 1), Vec::new());
            recurse(&operators, &sizes, &signal, &mut expected);
            let mut actual = plans::forward(&plan, &signal);
            actual.sort_by(f64::total_cmp);
            expected.sort_by(f64::total_cmp);
            assert_close(&actual, &expected, 1e-14);
        }
    }
}
