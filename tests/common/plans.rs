//! Plans of every kind, and their calls in a form that returns vectors.

use gfb::{Arrays, Basis, Graph, Method, Plan, Real};
use rand::Rng;

pub const METHODS: [Method; 2] = [Method::Default, Method::Classic];

pub fn build(graph: &Graph, method: Method, basis: Basis) -> Plan {
    Plan::build(graph, method, basis, 0).unwrap()
}

pub fn smooth(graph: &Graph) -> Plan {
    build(graph, Method::Default, Basis::Smooth)
}

/// [`every_pruning`], and the smooth basis.
pub fn every_kind(graph: &Graph, seed: u64) -> Vec<Plan> {
    let mut plans = every_pruning(graph, seed);
    plans.push(Plan::build(graph, Method::Default, Basis::Smooth, seed).unwrap());
    plans
}

/// The packet and wavelet bases of both methods, and random prunings from nearly all to nearly none.
pub fn every_pruning(graph: &Graph, seed: u64) -> Vec<Plan> {
    let mut plans = Vec::new();
    for method in METHODS {
        let [packet, wavelet] = [Basis::Packet, Basis::Wavelet]
            .map(|basis| Plan::build(graph, method, basis, seed).unwrap());
        plans
            .extend([97, 80, 50].map(|percent| {
                packet.with_choice(&random_choice(&packet, percent, seed)).unwrap()
            }));
        plans.extend([packet, wavelet]);
    }
    plans
}

/// The `+` and `-` children of a node in the tree of channels, as docs/formats.md numbers them.
pub fn children(node: usize) -> [usize; 2] {
    let level = 1 << node.ilog2();
    match (node - level).checked_ilog2() {
        None => [2 * level, 2 * level + 1],
        Some(log) => [node + level + (1 << log), node + level + (2 << log)],
    }
}

pub fn choice_of_nodes(plan: &Plan, nodes: &[usize]) -> Vec<u8> {
    let mut choice = vec![0; plan.choice_size()];
    nodes.iter().for_each(|node| choice[node / 8] |= 1 << (node % 8));
    choice
}

pub fn random_choice(plan: &Plan, percent: u64, seed: u64) -> Vec<u8> {
    let mut random = super::random(seed ^ percent);
    let (mut split, mut reached) = (Vec::new(), vec![1usize]);
    while let Some(node) = reached.pop() {
        if node >> plan.levels() == 0 && random.next_u64() % 100 < percent {
            split.push(node);
            reached.extend(children(node));
        }
    }
    choice_of_nodes(plan, &split)
}

pub fn choice(plan: &Plan) -> Vec<u8> {
    let mut choice = vec![0; plan.choice_size()];
    plan.choice(&mut choice).unwrap();
    choice
}

pub fn saved(plan: &Plan) -> Vec<u8> {
    let mut buffer = vec![0; plan.saved_size()];
    assert_eq!(plan.save(&mut buffer).unwrap(), buffer.len());
    buffer
}

/// The output of a call that maps n values to n values. It starts as NaN, so that a gap shows.
pub fn mapped<T: Real + From<f32>>(
    input: &[T],
    call: impl FnOnce(Arrays<T>) -> gfb::Result<()>,
) -> Vec<T> {
    let mut output = vec![f32::NAN.into(); input.len()];
    call(Arrays::Separate(input, &mut output)).unwrap();
    output
}

pub fn forward<T: Real + From<f32>>(plan: &Plan, signal: &[T]) -> Vec<T> {
    mapped(signal, |arrays| plan.forward(arrays))
}

pub fn inverse<T: Real + From<f32>>(plan: &Plan, coefficients: &[T]) -> Vec<T> {
    mapped(coefficients, |arrays| plan.inverse(arrays))
}

pub fn filtered(plan: &Plan, signal: &[f64], k: usize) -> Vec<f64> {
    mapped(signal, |arrays| plan.filter(arrays, k))
}

pub fn basis_vectors(plan: &Plan) -> Vec<Vec<f64>> {
    let vector = |index| {
        let mut vector = vec![0.0; plan.size()];
        plan.basis_vector(index, &mut vector).unwrap();
        vector
    };
    (0..plan.size()).map(vector).collect()
}

pub fn aggregates(plan: &Plan, level: usize) -> Vec<usize> {
    let mut aggregate = vec![0; plan.size()];
    plan.aggregates(level, &mut aggregate).unwrap();
    aggregate.into_iter().map(|id| id as usize).collect()
}

/// Renames the parts of a partition after their lowest members.
pub fn canonical(partition: &[usize]) -> Vec<usize> {
    let mut lowest = std::collections::HashMap::new();
    partition
        .iter()
        .enumerate()
        .map(|(vertex, part)| *lowest.entry(part).or_insert(vertex))
        .collect()
}
