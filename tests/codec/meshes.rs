//! Odd graphs and coordinates.

use crate::common::graphs;
use crate::support::{Square, check, smooth};
use gfb::{Bound, Codec, Graph};

fn size_on(graph: &Graph, field: &[f64]) -> usize {
    check(&Codec::build(graph).unwrap(), field, Bound::Range(1e-4))
}

#[test]
fn coordinates_help_wherever_and_however_large_the_mesh_is() {
    let square = Square::new(70);
    let field = square.field(smooth);
    let plain = size_on(&square.placed(|x, y| [x, y]), &field);
    assert!(plain * 2 < size_on(&square.graph(), &field));
    let graphs = [
        square.placed(|x, y| [4.75e5 + x, 3.6e6 + y]),
        square.placed(|x, y| [1e-200 * x, 1e-200 * y]),
        square.placed(|x, y| [1e300 * x, 1e300 * y]),
        square.placed(|x, y| [x, y, 7.0]),
        square.placed(|x, y| [x + y, x - y, 2.0 * x]),
        square.placed(|x, y| [x, 0.03 * y]),
    ];
    for (at, graph) in graphs.iter().enumerate() {
        let size = size_on(graph, &field);
        assert!(size < plain * 5 / 4, "placement {at}: {size} bytes against {plain}");
    }
}

#[test]
fn degenerate_coordinates_do_about_as_well_as_none() {
    let square = Square::new(70);
    let field = square.field(smooth);
    let alone = size_on(&square.graph(), &field);
    let graphs = [
        square.placed(|_, _| [0.0, 0.0]),
        square.placed(|x, _| [x]),
        square.placed(|x, y| [(x * 20.0).floor(), (y * 20.0).floor()]),
        square.placed(|x, y| [x, 1e-9 * y + x * x]),
        square.placed(|x, y| [f64::MAX * (2.0 * x - 1.0), 5e-324 * (70.0 * y)]),
    ];
    for (at, graph) in graphs.iter().enumerate() {
        let size = size_on(graph, &field);
        assert!(size < alone * 5 / 4, "placement {at}: {size} bytes against {alone}");
    }
}

#[test]
fn a_very_stretched_mesh_keeps_what_its_coordinates_give() {
    let square = Square::new(70);
    let field = square.field(smooth);
    let plain = size_on(&square.placed(|x, y| [x, y]), &field);
    for graph in [square.placed(|x, y| [x, 1e-5 * y]), square.placed(|x, y| [x + 1e-5 * y, x, 0.0])]
    {
        let size = size_on(&graph, &field);
        assert!(size < plain * 3 / 2, "{size} bytes against {plain}");
    }
}

#[test]
fn the_numbering_hardly_matters() {
    let square = Square::new(70);
    let field = square.field(smooth);
    let (graph, numbers) = graphs::renumbered(&square.graph(), 1);
    let mut moved = field.clone();
    numbers.iter().zip(&field).for_each(|(&number, &value)| moved[number] = value);
    assert!(size_on(&graph, &moved) < size_on(&square.graph(), &field) * 11 / 10);
}

#[test]
fn edge_weights_and_spelling_leave_the_codec_as_it_is() {
    let square = Square::new(20);
    let mut edges = graphs::edges_of(&square.graph());
    edges.reverse();
    let weights: Vec<f64> = (0..edges.len()).map(|edge| 1.0 + (edge % 17) as f64).collect();
    let streams = [square.graph(), graphs::weighted(400, &edges, Some(&weights))].map(|graph| {
        Codec::build(&graph).unwrap().compress(&square.field(smooth), Bound::Range(1e-3)).unwrap()
    });
    assert_eq!(streams[0], streams[1]);
}

#[test]
fn large_graphs_of_every_kind_compress_within_the_memory_limit() {
    let n = 150_000;
    let wave: Vec<f64> = (0..n).map(|v| (v as f64 / 2000.0).sin()).collect();
    let pairs: Vec<_> = (0..n / 2).map(|pair| (2 * pair, 2 * pair + 1)).collect();
    // The second number is the most bits a value. The wave means nothing on the random graphs.
    let kinds = [
        (graphs::star(n), 8.0),
        (graphs::path(n), 0.5),
        (graphs::from_pairs(n, &[]), 4.0),
        (graphs::from_pairs(n, &pairs), 4.0),
        (Graph::from_lattice(&[500, 15, 20]).unwrap(), 3.0),
        (graphs::power_law(n, 3, 1), 12.0),
        (graphs::scattered(n, 4 * n, 1), 12.0),
    ];
    for (at, (graph, most_bits)) in kinds.iter().enumerate() {
        let codec = Codec::build(graph).unwrap();
        assert!(codec.bytes() <= 128 * n, "graph {at}: {} bytes a vertex", codec.bytes() / n);
        let bits = 8.0 * check(&codec, &wave, Bound::Range(1e-3)) as f64 / n as f64;
        assert!(bits < *most_bits, "graph {at}: {bits} bits a value");
    }
    check(&Codec::build(&graphs::clique(500)).unwrap(), &wave[..500], Bound::Range(1e-3));
}

#[test]
fn a_mesh_of_three_stages_keeps_its_bound() {
    let field: Vec<f64> = (0..1_100_000).map(|v| (f64::from(v) / 3000.0).sin()).collect();
    assert!(size_on(&graphs::path(field.len()), &field) < field.len() / 16);
}
