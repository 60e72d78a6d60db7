//! Generated graphs. They use the generator's raw output only, which no version of `rand` changes.

use gfb::Graph;
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy};
use rand::Rng;

pub type Edges = Vec<(usize, usize)>;

pub fn from_pairs(n: usize, edges: &[(usize, usize)]) -> Graph {
    weighted(n, edges, None)
}

pub fn weighted(n: usize, edges: &[(usize, usize)], weights: Option<&[f64]>) -> Graph {
    let (sources, targets): (Vec<i64>, Vec<i64>) =
        edges.iter().map(|&(a, b)| (a as i64, b as i64)).unzip();
    Graph::from_edges(n, &sources, &targets, weights, 0).unwrap()
}

pub fn edges_of(graph: &Graph) -> Edges {
    let all =
        (0..graph.size()).flat_map(|a| graph.neighbors(a).iter().map(move |&b| (a, b as usize)));
    all.filter(|(a, b)| a < b).collect()
}

pub fn pairs_where(n: usize, joined: impl Fn(usize, usize) -> bool) -> Edges {
    (0..n).flat_map(|a| (a + 1..n).map(move |b| (a, b))).filter(|&(a, b)| joined(a, b)).collect()
}

fn below(random: &mut super::Random, bound: usize) -> usize {
    (random.next_u64() % bound as u64) as usize
}

pub fn path(n: usize) -> Graph {
    Graph::from_lattice(&[n]).unwrap()
}

pub fn star(n: usize) -> Graph {
    from_pairs(n, &(1..n).map(|leaf| (0, leaf)).collect::<Edges>())
}

pub fn clique(n: usize) -> Graph {
    from_pairs(n, &(0..n).flat_map(|a| (0..a).map(move |b| (a, b))).collect::<Edges>())
}

/// Edges between uniformly random ends; few edges leave many components.
pub fn scattered(n: usize, edges: usize, seed: u64) -> Graph {
    let random = &mut super::random(seed);
    from_pairs(n, &(0..edges).map(|_| (below(random, n), below(random, n))).collect::<Edges>())
}

/// Preferential attachment with `links` edges a new vertex.
pub fn power_law(n: usize, links: usize, seed: u64) -> Graph {
    let random = &mut super::random(seed);
    let mut edges = vec![(0, 0)];
    for vertex in 1..n {
        for _ in 0..links {
            let (a, b) = edges[below(random, edges.len())];
            edges.push((vertex, [a, b][below(random, 2)]));
        }
    }
    from_pairs(n, &edges)
}

/// A lattice with a random diagonal in each cell, and one vertex in 50 cut loose.
pub fn mesh(rows: usize, columns: usize, seed: u64) -> Graph {
    let random = &mut super::random(seed);
    let mut edges = edges_of(&Graph::from_lattice(&[rows, columns]).unwrap());
    for corner in (0..(rows - 1) * columns).filter(|corner| (corner + 1) % columns != 0) {
        let diagonals = [(corner, corner + columns + 1), (corner + 1, corner + columns)];
        edges.push(diagonals[below(random, 2)]);
    }
    let loose: Vec<bool> = (0..rows * columns).map(|_| below(random, 50) == 0).collect();
    edges.retain(|&(a, b)| !loose[a] && !loose[b]);
    from_pairs(rows * columns, &edges)
}

/// The graph under a random numbering, and the new number of each vertex.
pub fn renumbered(graph: &Graph, seed: u64) -> (Graph, Vec<usize>) {
    let random = &mut super::random(seed);
    let mut number: Vec<usize> = (0..graph.size()).collect();
    for last in (1..number.len()).rev() {
        number.swap(last, below(random, last + 1));
    }
    let edges: Edges = edges_of(graph).iter().map(|&(a, b)| (number[a], number[b])).collect();
    (from_pairs(graph.size(), &edges), number)
}

/// The component of each vertex, named by its lowest vertex.
pub fn components(graph: &Graph) -> Vec<usize> {
    let mut component = vec![usize::MAX; graph.size()];
    for root in 0..graph.size() {
        let mut stack = vec![root];
        while let Some(vertex) = stack.pop() {
            if component[vertex] == usize::MAX {
                component[vertex] = root;
                stack.extend(graph.neighbors(vertex).iter().map(|&other| other as usize));
            }
        }
    }
    component
}

/// Small graphs of every awkward kind.
pub fn assorted() -> Vec<Graph> {
    let mut graphs: Vec<Graph> = [0, 1, 2, 3, 7, 64].map(path).into();
    graphs.extend([from_pairs(5, &[]), clique(3), clique(9), star(4), star(23)]);
    graphs.push(from_pairs(
        12,
        &(2..12).flat_map(|leaf| [(0, 1), (0, leaf), (1, leaf)]).collect::<Edges>(),
    ));
    graphs.push(Graph::from_lattice(&[8, 16]).unwrap());
    for seed in 0..6 {
        let n = 20 + 23 * seed as usize;
        graphs.extend([scattered(n, n * 2 / 3, seed), scattered(n, 3 * n, seed)]);
        graphs
            .extend([power_law(n, 1 + seed as usize % 3, seed), mesh(5 + seed as usize, 13, seed)]);
    }
    graphs
}

/// A number of vertices and some edges, from dust to nearly a clique. The first end leans towards low
/// numbers, which makes hubs.
pub fn any_edges(most_vertices: usize) -> impl Strategy<Value = (usize, Edges)> {
    (1..=most_vertices).prop_flat_map(|n| {
        let edge = (0..n, 0..n).prop_map(move |(a, b)| (a * a / n, b));
        (Just(n), vec(edge, 0..4 * n))
    })
}
