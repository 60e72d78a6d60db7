//! The meshes that the fixtures belong to. They are as frozen as the fixtures, so they share no code
//! with other tests, and use only arithmetic that IEEE 754 rounds in one way.

use gfb::Graph;

type Edges = Vec<(usize, usize)>;

/// A number below `bound` that depends on `key` alone: the output function of SplitMix64.
fn hashed(key: usize, bound: usize) -> usize {
    let mut bits = (key as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ bits >> 31) % bound as u64) as usize
}

pub fn mesh(name: &str) -> Graph {
    match name {
        "empty" => joined(0, &[]),
        "point" => joined(1, &[]),
        "pair" => joined(2, &[(0, 1)]),
        "dust" => joined(300, &[]),
        "hubs" => joined(576, &preferential(576)),
        "components" => joined(576, &thinned(triangles(24), 2)),
        "square-graph" => joined(576, &triangles(24)),
        "square" => square(24, |x, y| [x, y]),
        "square-float" => square(24, |x, y| [x, y].map(|x| f64::from(x as f32))),
        "boundary-layer" => square(24, |x, y| [x, x * x + 1e-4 * y, 0.5 * x]),
        "line" => square(24, |x, _| [x]),
        "coincident" => square(24, |x, y| [x, y].map(|x| f64::from((x * 9.0) as u32))),
        "cube" => cube(9),
        "segments" => square(260, |x, y| [x, y]),
        "segments-graph" => joined(320 * 320, &thinned(triangles(320), 9)),
        "segments-hubs" => joined(70_000, &preferential(70_000)),
        "three-stages" => square(1010, |x, y| [x, y]),
        "patch" => square(11, |x, y| [x, y]),
        "patch-graph" => joined(121, &thinned(triangles(11), 3)),
        "patch-hubs" => joined(121, &preferential(121)),
        "patch-line" => square(11, |x, _| [x]),
        "patch-surface" => square(11, |x, y| [x, y, x * x * y]),
        "sheet" => square(140, |x, y| [x, y]),
        "sheet-graph" => joined(140 * 140, &thinned(triangles(140), 9)),
        "sheet-surface" => square(140, |x, y| [x, y, x * x * y]),
        "cloud" => placed(joined(729, &[]), (0..729).map(|v| point::<3>(v, 9))),
        "shattered" => shattered(12),
        "segments-shattered" => shattered(80),
        "crowded" => blocks(3, 1.0),
        "thin-layers" => blocks(1, 1e-3),
        _ => panic!("no mesh is called {name}"),
    }
}

fn joined(n: usize, edges: &[(usize, usize)]) -> Graph {
    let (sources, targets): (Vec<i64>, Vec<i64>) =
        edges.iter().map(|&(a, b)| (a as i64, b as i64)).unzip();
    Graph::from_edges(n, &sources, &targets, None, 0).unwrap()
}

/// A square lattice with one diagonal or the other in each cell.
fn triangles(side: usize) -> Edges {
    let mut edges = Edges::new();
    for v in 0..side * side {
        let (has_right, has_below) = (v % side + 1 < side, v / side + 1 < side);
        edges.extend(has_right.then_some((v, v + 1)));
        edges.extend(has_below.then_some((v, v + side)));
        let diagonal = [(v, v + side + 1), (v + 1, v + side)][hashed(v, 2)];
        edges.extend((has_right && has_below).then_some(diagonal));
    }
    edges
}

/// Drops one edge in `one_in`.
fn thinned(mut edges: Edges, one_in: usize) -> Edges {
    edges.retain(|&(a, b)| hashed(a + 7 * b, one_in) != 0);
    edges
}

/// Each vertex joins an end of two earlier edges, which gives a power law of degrees.
fn preferential(n: usize) -> Edges {
    let mut edges = vec![(0, 1)];
    for key in 4..2 * n {
        let (a, b) = edges[hashed(key, edges.len())];
        edges.push((key / 2, [a, b][hashed(3 * key, 2)]));
    }
    edges
}

/// Vertex `v` of a lattice in the unit square or cube, moved by up to half a cell.
fn point<const D: usize>(v: usize, side: usize) -> [f64; D] {
    std::array::from_fn(|axis| {
        let cell = v / side.pow(axis as u32) % side;
        (cell as f64 + hashed(D * v + axis, 1000) as f64 / 2000.0) / side as f64
    })
}

fn square<const D: usize>(side: usize, place: impl Fn(f64, f64) -> [f64; D]) -> Graph {
    let points = (0..side * side).map(|v| point(v, side)).map(|[x, y]| place(x, y));
    placed(joined(side * side, &triangles(side)), points)
}

fn cube(side: usize) -> Graph {
    placed(Graph::from_lattice(&[side; 3]).unwrap(), (0..side.pow(3)).map(|v| point::<3>(v, side)))
}

fn placed<const D: usize>(mut graph: Graph, points: impl Iterator<Item = [f64; D]>) -> Graph {
    graph.set_coordinates(&points.flatten().collect::<Vec<f64>>(), D).unwrap();
    graph
}

/// Triangles that each have three points of their own.
fn shattered(side: usize) -> Graph {
    let firsts = (0..side * (side - 1)).filter(|v| (v + 1) % side != 0);
    let corners: Vec<_> =
        firsts.flat_map(|v| [v, v + 1, v + side + 1, v, v + side, v + side + 1]).collect();
    let edges: Edges = (0..corners.len()).map(|at| (at, at / 3 * 3 + (at + 1) % 3)).collect();
    placed(joined(corners.len(), &edges), corners.iter().map(|&v| point::<2>(v, side)))
}

/// Ten nodes to a side, in cubic cells of `degree` + 1 to a side whose nodes are all joined.
fn blocks(degree: usize, height: f64) -> Graph {
    let place = |v: usize| [v % 10, v / 10 % 10, v / 100];
    let share_a_cell = |&(a, b): &(usize, usize)| {
        place(a)
            .into_iter()
            .zip(place(b))
            .all(|(a, b)| a.max(b) <= (a.min(b) / degree + 1) * degree)
    };
    let edges: Edges =
        (0..1000).flat_map(|a| (0..a).map(move |b| (a, b))).filter(share_a_cell).collect();
    let points = (0..1000)
        .map(place)
        .map(|[x, y, z]| [x as f64 / 9.0, y as f64 / 9.0, z as f64 / 9.0 * height]);
    placed(joined(1000, &edges), points)
}

pub fn volumes(n: usize) -> Vec<f64> {
    (0..n).map(|vertex| (1 + vertex + hashed(vertex, 50)) as f64 / 7.0).collect()
}

/// The signal whose coefficients are stored.
pub fn signal(n: usize) -> Vec<f64> {
    (0..n as u64).map(|vertex| (vertex / 9 + vertex * vertex % 5) as f64).collect()
}
