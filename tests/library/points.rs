//! The nearest-neighbour graph of a point cloud.

use crate::common::graphs::{self, Edges, edges_of};
use crate::common::{assert_fails, noise};
use gfb::ErrorKind::{Argument, Limit};
use gfb::Graph;
use proptest::collection::vec;
use proptest::prelude::*;

/// The definition, by sorting all points for each.
fn by_brute_force(xyz: &[f64], dims: usize, k: usize) -> Edges {
    let points: Vec<&[f64]> = xyz.chunks(dims).collect();
    let mut edges = Edges::new();
    for (i, from) in points.iter().enumerate() {
        let mut others: Vec<usize> = (0..points.len()).filter(|&j| j != i).collect();
        others.sort_by_cached_key(|&j| {
            let squares = from.iter().zip(points[j]).map(|(a, b)| (a - b) * (a - b));
            (squares.sum::<f64>().to_bits(), i.abs_diff(j), j)
        });
        edges.extend(others.iter().take(k).map(|&j| (i, j)));
    }
    edges_of(&graphs::from_pairs(points.len(), &edges))
}

proptest! {
    #![proptest_config(crate::common::cases(96))]

    /// Few distinct values make for ties and coincident points.
    #[test]
    fn points_are_joined_to_their_nearest_at_any_scale(
        values in vec(-1000..1000, 0..600),
        distinct in prop::sample::select(vec![1, 2, 5, 1000]),
        dims in 1..4usize,
        k in 1..20usize,
    ) {
        let whole = &values[..values.len() / dims * dims];
        let xyz: Vec<f64> = whole.iter().map(|value| f64::from(value % distinct)).collect();
        let expected = by_brute_force(&xyz, dims, k);
        for scale in [1.0, f64::from_bits(1), 2f64.powi(1014)] {
            let scaled: Vec<f64> = xyz.iter().map(|x| x * scale).collect();
            let graph = Graph::from_points(&scaled, dims, k)?;
            prop_assert_eq!(&edges_of(&graph), &expected);
            prop_assert_eq!(graph.coordinates(), Some((&scaled[..], dims)));
        }
        // Tenths round, so the order of operations decides between near ties.
        let tenths: Vec<f64> = xyz.iter().map(|x| x * 0.1).collect();
        prop_assert_eq!(edges_of(&Graph::from_points(&tenths, dims, k)?), by_brute_force(&tenths, dims, k));
    }
}

/// Comparing all pairs would take 10¹⁰ steps for each cloud.
#[test]
fn coincident_and_collinear_points_form_chains() {
    let n = 100_000;
    let chain = |point: fn(f64) -> [f64; 3], step: usize| {
        let xyz: Vec<f64> = (0..n).flat_map(|i| point(i as f64)).collect();
        let expected: Edges = (step..n).map(|i| (i - step, i)).collect();
        assert!(edges_of(&Graph::from_points(&xyz, 3, 1).unwrap()) == expected);
    };
    chain(|_| [3.0; 3], 1);
    chain(|i| [i, -i, 2.0 * i], 1);
    chain(|i| [7.0, 1e-300 * i, 7.0], 1);
    chain(|i| [i % 2.0, i % 3.0, i % 5.0], 30);
}

#[test]
fn threads_do_not_change_the_graph() {
    let xyz = noise(3 * 10_000, 1);
    let alone = edges_of(&Graph::from_points(&xyz, 3, 6).unwrap());
    gfb::set_threads(3).unwrap();
    assert!(edges_of(&Graph::from_points(&xyz, 3, 6).unwrap()) == alone);
}

#[test]
fn bad_points_are_errors() {
    assert_fails(Graph::from_points(&[0.0, 1.0], 1, 0), Argument, "k is 0");
    assert_fails(Graph::from_points(&[0.0, 1.0], 0, 1), Argument, "dims is 0");
    assert_fails(Graph::from_points(&[0.0; 5], 2, 1), Argument, "not whole points");
    assert_fails(Graph::from_points(&[0.0, 1.0, 2.0, f64::NAN], 2, 1), Argument, "vertex 1");
    assert_fails(Graph::from_points(&vec![0.0; 50_000], 1, usize::MAX), Limit, "edges");
}
