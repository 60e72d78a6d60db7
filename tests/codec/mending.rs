//! Meshes whose edges mislead. The codec must do about as well on each as on the mesh mended by hand.

use crate::common::{graphs, noise};
use crate::support::{Square, check, check_run, floats, placed, total, wave};
use gfb::{Bound, Codec, Graph};

const BOUND: Bound = Bound::Range(1e-3);

fn wave_in_space(xyz: &[f64]) -> Vec<f64> {
    xyz.as_chunks().0.iter().map(|&[x, y, z]| wave(x, y) + (4.0 * z + x).sin()).collect()
}

fn cells(n: usize, table: &[i64], width: usize) -> Graph {
    Graph::from_table_nodal(n, table, width, -1, 0).unwrap()
}

#[track_caller]
fn assert_near(size: usize, by_hand: usize) {
    assert!(size * 10 <= by_hand * 13, "{size} bytes, and {by_hand} mended by hand");
}

/// For each corner of each triangle, its point of the square.
fn corners(square: &Square) -> Vec<usize> {
    let side = square.side;
    let firsts = (0..side * (side - 1)).filter(|v| (v + 1) % side != 0);
    firsts.flat_map(|v| [v, v + 1, v + side + 1, v, v + side, v + side + 1]).collect()
}

/// Each triangle has three points of its own, a `rounding` error apart from its neighbours'.
fn shattered(square: &Square, rounding: f64) -> (Codec, Vec<f64>) {
    let xy: Vec<f64> = corners(square).iter().flat_map(|&v| square.points[v]).collect();
    let xy: Vec<f64> = xy.iter().zip(noise(xy.len(), 1)).map(|(x, r)| x + rounding * r).collect();
    let table: Vec<i64> = (0..xy.len() as i64 / 2).collect();
    (placed(cells(table.len(), &table, 3), &xy), xy)
}

#[test]
fn coincident_points_cost_almost_nothing() {
    let square = Square::new(100);
    let merged = check(&square.codec(), &square.field(wave), BOUND);
    for rounding in [0.0, 1e-7] {
        let (codec, xy) = shattered(&square, rounding);
        let field: Vec<f64> = xy.as_chunks().0.iter().map(|&[x, y]| wave(x, y)).collect();
        assert_near(check(&codec, &field, BOUND), merged);
    }
}

#[test]
fn coincident_points_may_hold_different_values() {
    let square = Square::new(40);
    let (codec, xy) = shattered(&square, 0.0);
    let jumps = noise(codec.size(), 2);
    let step = |time: f64, jump: f64| -> Vec<f64> {
        xy.as_chunks()
            .0
            .iter()
            .zip(&jumps)
            .map(|(&[x, y], r)| wave(x + time, y) + jump * r)
            .collect()
    };
    // Jumps of up to eight steps either way have four bits, and the difference of two nearly five.
    let bound = Bound::Absolute(1e-3);
    assert!(check(&codec, &step(0.0, 0.016), bound) < codec.size() * 6 / 8);
    check(&codec, &step(0.0, 1e6), bound);
    check(&codec, &step(0.0, 1e-3), Bound::Absolute(0.0));

    let times = || (0..8).map(|step| 0.01 * f64::from(step));
    let merged: Vec<_> = times().map(|time| square.field(|x, y| wave(x + time, y))).collect();
    let run: Vec<_> = times().map(|time| step(time, 0.0)).collect();
    assert_near(
        total(&check_run(&codec, &run, None, bound)),
        total(&check_run(&square.codec(), &merged, None, bound)),
    );
}

#[test]
fn points_with_no_edges_are_joined_to_their_neighbours() {
    let xyz: Vec<f64> = noise(60_000, 1).iter().map(|x| (x + 1.0) / 2.0).collect();
    let (field, joined) =
        (wave_in_space(&xyz), Codec::build(&Graph::from_points(&xyz, 3, 6).unwrap()).unwrap());
    let size = check(&placed(graphs::from_pairs(20_000, &[]), &xyz), &field, BOUND);
    assert_near(size, check(&joined, &field, BOUND).min(3968));
}

#[test]
fn cells_of_hundreds_of_nodes_do_as_well_as_cells_of_eight() {
    // The Gauss–Lobatto nodes of degree 7.
    const NODES: [f64; 8] = [0.0, 0.064_13, 0.204_15, 0.395_35, 0.604_65, 0.795_85, 0.935_87, 1.0];
    const CELLS: usize = 3;
    let place = |at: usize| ((at / 7) as f64 + NODES[at % 7]) / CELLS as f64;
    let side = 7 * CELLS + 1;
    // Cubes of `width` nodes to a side, which share their faces.
    let table = |width: usize| -> Vec<i64> {
        let cube = |len: usize, stride: usize| {
            (0..len.pow(3)).map(move |at| {
                stride * ((at / len / len * side + at / len % len) * side + at % len)
            })
        };
        let firsts = cube((side - 1) / (width - 1), width - 1);
        firsts.flat_map(|first| cube(width, 1).map(move |offset| (first + offset) as i64)).collect()
    };
    let point = |v: usize| [v / side / side, v / side % side, v % side].map(place);
    let xyz: Vec<f64> = (0..side.pow(3)).flat_map(point).collect();
    let size = |table: &[i64], width, xyz: &[f64]| {
        check(&placed(cells(xyz.len() / 3, table, width), xyz), &wave_in_space(xyz), BOUND)
    };
    let by_hand = size(&table(2), 8, &xyz);
    assert_near(size(&table(8), 512, &xyz), by_hand);
    // The same cells with nodes of their own, as spectral-element codes write them.
    let apart: Vec<f64> = table(8).iter().flat_map(|&v| point(v as usize)).collect();
    assert_near(size(&(0..apart.len() as i64 / 3).collect::<Vec<_>>(), 512, &apart), by_hand);
}

#[test]
fn thin_layers_are_predicted_along_themselves() {
    const LAYERS: usize = 40;
    let square = Square::new(50);
    let (n, triangles) = (square.points.len(), corners(&square));
    let prism = |layer: usize| {
        triangles.chunks(3).flat_map(move |top| {
            [0, 1].map(|below| top.iter().map(move |v| ((layer + below) * n + v) as i64))
        })
    };
    let table: Vec<i64> = (0..LAYERS - 1).flat_map(prism).flatten().collect();
    let depth = |layer: usize| 5e3 * (layer as f64 / (LAYERS - 1) as f64).powi(2);
    let point =
        |v: usize| [2e6 * square.points[v % n][0], 2e6 * square.points[v % n][1], -depth(v / n)];
    let codec =
        placed(cells(LAYERS * n, &table, 6), &(0..LAYERS * n).flat_map(point).collect::<Vec<_>>());

    let thermocline = |layer| {
        square
            .field(|x, y| 12.0 - 9.0 * ((depth(layer) - 600.0 - 250.0 * wave(x, y)) / 300.0).tanh())
    };
    let (field, bound) =
        (floats(&(0..LAYERS).flat_map(thermocline).collect::<Vec<_>>()), Bound::Absolute(1e-3));
    let flat = square.codec();
    let by_layer: usize = field.chunks(n).map(|layer| check(&flat, layer, bound)).sum();
    let (size, as_series) =
        (check(&codec, &field, bound), total(&check_run(&flat, &[field], None, bound)));
    assert!(
        size < by_layer * 3 / 2 && as_series < by_layer,
        "{size} bytes; {by_layer} by layer, {as_series} as a series"
    );
}
