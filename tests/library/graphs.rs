//! Graphs from arrays and lattices.

use crate::common::graphs::{self, Edges, edges_of, pairs_where};
use crate::common::plans::{self, METHODS};
use crate::common::{assert_fails, noise};
use gfb::ErrorKind::{Argument, Limit};
use gfb::{Basis, Graph, Method};

fn plans_of(graph: &Graph) -> [Vec<u8>; 2] {
    METHODS.map(|method| plans::saved(&plans::build(graph, method, Basis::Packet)))
}

#[test]
fn every_spelling_gives_the_plan_of_the_clean_graph() {
    let (n, edges) = (90, edges_of(&graphs::mesh(9, 10, 1)));
    let varied: Vec<f64> = noise(edges.len(), 1).iter().map(|x| 2.0 + x).collect();
    assert!(
        plans_of(&graphs::weighted(n, &edges, Some(&varied)))[0]
            != plans_of(&graphs::from_pairs(n, &edges))[0]
    );
    for weights in [None, Some(varied)] {
        let clean = plans_of(&graphs::weighted(n, &edges, weights.as_deref()));
        // Reversed, negated, repeated more lightly, with heavy loops and edges of weight zero.
        let mut entries = Vec::new();
        for (e, &(a, b)) in edges.iter().enumerate().rev() {
            let weight = weights.as_ref().map_or(0.1, |weights| weights[e] / 1024.0);
            entries.extend([
                (a, b, weight / 3.0),
                (b, a, -weight),
                (a, a, 1e300),
                (a, (a + 45) % n, 0.0),
            ]);
        }
        let (pairs, values): (Edges, Vec<f64>) =
            entries.iter().map(|&(a, b, weight)| ((a, b), weight)).unzip();
        assert!(plans_of(&graphs::weighted(n, &pairs, Some(&values))) == clean);

        entries.sort_by_key(|entry| entry.0);
        let offsets: Vec<i32> =
            (0..=n).map(|row| 1 + entries.partition_point(|entry| entry.0 < row) as i32).collect();
        let (neighbors, values): (Vec<i32>, Vec<f64>) =
            entries.iter().map(|&(_, b, weight)| (b as i32 + 1, weight)).unzip();
        assert!(
            plans_of(&Graph::from_csr(&offsets, &neighbors, Some(&values), 1).unwrap()) == clean
        );

        let mut triplets = sprs::TriMat::new((n, n));
        for (e, &(a, b)) in edges.iter().enumerate() {
            triplets.add_triplet(a, b, weights.as_ref().map_or(-1.0, |weights| weights[e]));
        }
        for matrix in [triplets.to_csr::<usize>(), triplets.to_csc()] {
            assert!(plans_of(&Graph::from_sprs(&matrix).unwrap()) == clean);
        }
    }
}

#[test]
fn threads_do_not_change_a_plan() {
    let edges = edges_of(&graphs::power_law(70_000, 3, 1));
    let graph = graphs::weighted(70_000, &edges, Some(&noise(edges.len(), 1)));
    let alone = plans_of(&graph);
    gfb::set_threads(3).unwrap();
    assert!(plans_of(&graph) == alone);
}

#[test]
fn heavy_edges_are_matched_at_any_scale() {
    let cycle = [(0, 1), (1, 2), (2, 3), (3, 0)];
    for (light, heavy) in [(1.0, 2.0), (5e-324, 1e-320), (1e300, f64::MAX), (1e-300, 1e300)] {
        let graph = graphs::weighted(4, &cycle, Some(&[light, heavy, light, heavy]));
        let plan = plans::build(&graph, Method::Default, Basis::Packet);
        assert_eq!(
            (plan.levels(), plans::canonical(&plans::aggregates(&plan, 0))),
            (2, vec![0, 1, 1, 0])
        );
    }
}

#[test]
fn bad_arrays_are_errors_that_name_the_place() {
    let csr =
        |offsets: &[i64], neighbors: &[i64], base| Graph::from_csr(offsets, neighbors, None, base);
    assert_fails(csr(&[1, 2, 3], &[2, 1], 0), Argument, "pass base 1");
    assert_fails(csr(&[0, 1, 2], &[1, 0], 1), Argument, "pass base 0");
    assert_fails(csr(&[0, 1, 2], &[2, 1], 0), Argument, "pass base 1");
    assert_fails(csr(&[1, 2, 3], &[1, 0], 1), Argument, "pass base 0");
    assert_fails(csr(&[0, 1, 2], &[1, (1 << 32) + 1], 0), Argument, "neighbors[1] is 4294967297");
    assert_fails(csr(&[0, 1, 2], &[-1, 0], 0), Argument, "neighbors[0] is -1");
    assert_fails(csr(&[0, 2, 1], &[1], 0), Argument, "offsets[2] is 1");
    assert_fails(csr(&[0, 1, 3], &[1, 0], 0), Argument, "3 are needed");
    assert_fails(csr(&[0, 1, 1 << 40], &[1, 0], 0), Limit, "limit");
    assert_fails(csr(&[2, 2], &[], 2), Argument, "base is 2");
    for bad in [f64::NAN, f64::INFINITY] {
        assert_fails(
            Graph::from_edges(2, &[0, 1], &[1, 0], Some(&[1.0, bad]), 0),
            Argument,
            "weights[1]",
        );
        assert_fails(
            Graph::from_sprs(&sprs::CsMat::new((2, 2), vec![0, 1, 1], vec![1], vec![bad])),
            Argument,
            "between 0 and 1",
        );
    }
    assert_fails(Graph::from_edges(2, &[1], &[2], None, 0), Argument, "targets[0] is 2");
    assert_fails(Graph::from_edges::<i64>(1 << 31, &[], &[], None, 0), Limit, "2147483647");
    assert_fails(Graph::from_sprs(&sprs::CsMat::<f64>::zero((2, 3))), Argument, "square");
    assert_fails(Graph::from_lattice(&[1 << 40, 1 << 40]), Limit, "vertices");
    assert_fails(Graph::from_lattice(&[40_000, 40_000]), Limit, "edges");

    let mut graph = graphs::path(2);
    assert_fails(graph.set_coordinates(&[0.0; 8], 4), Argument, "dims is 4");
    assert_fails(graph.set_coordinates(&[0.0; 6], 2), Argument, "3 vertices");
    assert_fails(graph.set_coordinates(&[0.0, 0.0, f64::NAN, 0.0], 2), Argument, "vertex 1");
    assert_eq!(graph.coordinates(), None);
    assert_fails(graph.set_volumes(&[1.0; 3]), Argument, "3 volumes");
    for volume in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e-200] {
        assert_fails(graph.set_volumes(&[1.0, volume]), Argument, "volumes[1]");
    }
    assert_eq!(graph.volumes(), None);
}

#[test]
fn a_lattice_joins_points_one_step_apart() {
    for shape in [&[5][..], &[3, 4], &[2, 1, 3, 4], &[1, 1], &[3, 0]] {
        let steps = |a, b| {
            shape
                .iter()
                .rev()
                .fold((0, a, b), |(sum, a, b): (usize, usize, usize), len| {
                    (sum + (a % len).abs_diff(b % len), a / len, b / len)
                })
                .0
        };
        let (graph, n) = (Graph::from_lattice(shape).unwrap(), shape.iter().product());
        let expected = pairs_where(n, |a, b| steps(a, b) == 1);
        assert_eq!((graph.size(), &edges_of(&graph)), (n, &expected));
        assert!(plans_of(&graph) == plans_of(&graphs::from_pairs(n, &expected)));
    }
}
