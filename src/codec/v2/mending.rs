//! Mends a graph whose edges say too little or too much about where its vertices lie:
//!
//! | The mesh has | As in | Mending |
//! | --- | --- | --- |
//! | vertices with very many edges | cells of high order | they keep those to their nearest neighbour on each side |
//! | thin cells whose nodes are all joined | ocean layers, boundary layers | the diagonals are dropped |
//! | small pieces with coincident points | discontinuous Galerkin | such points become one node |
//! | crumbs, or no edges | point clouds | their vertices are joined to their nearest neighbours |
//!
//! Each is done only where it concerns one vertex in [`RARE`], so ordinary meshes are left alone.

use crate::base::error::Result;
use crate::base::memory;
use crate::graph::{Adjacency, Graph, nearest_neighbors};

const RARE: usize = 16;
/// A vertex with more edges is crowded, and keeps at most [`KEPT_EDGES`] of its own choice.
const CROWDED: usize = 48;
const KEPT_EDGES: usize = 26;
/// Layers are thin if the two edges across them are this many times shorter than the others.
const THIN: f64 = 8.0;
/// The edges of a vertex inside such layers, at least: those two, and three to each of two columns.
const LAYERED_EDGES: usize = 8;
/// The most vertices in a piece and in a crumb. It takes this many of either to count.
const PIECE: u32 = 4096;
const CRUMB: u32 = 128;
const SEVERAL: usize = 4;
/// Points coincide if they are closer than this share of their shortest edges, which allows for
/// coordinates that each cell computed for itself.
const COINCIDENT: f64 = 1e-3;
/// The neighbours that are searched for coincident points, and that a crumb's vertices are joined to.
const NEIGHBORS: usize = 6;

pub struct Mended {
    /// With coordinates, and a node for each set of coincident points.
    pub graph: Graph,
    /// The lowest vertex of each node, and the node of each vertex. Empty if none coincide.
    pub vertices: Vec<u32>,
    pub nodes: Vec<u32>,
}

/// `None` if the graph is fine as it is, or has no coordinates to mend it by.
pub fn mend(graph: &Graph) -> Result<Option<Mended>> {
    let Some((xyz, dims)) = graph.coordinates() else { return Ok(None) };
    let points = Points::new(xyz, dims);
    let mut mended = thinned(graph.adjacency(), points)?;
    if mended.is_none() {
        mended = without_diagonals(graph.adjacency(), points)?;
    }
    let (mut vertices, mut nodes, mut merged_xyz) = Default::default();

    let mut adjacency = mended.as_ref().unwrap_or(graph.adjacency());
    let mut components = Sets::of_components(adjacency)?;
    if components.are_often_below(PIECE) {
        let mut coincident = coincident_points(adjacency, points)?;
        let n = graph.size();
        if (0..n as u32).filter(|&vertex| coincident.find(vertex) != vertex).count() > n / RARE {
            (vertices, nodes) = coincident.numbered()?;
            let edges =
                edges_of(adjacency).map(|(a, b, _)| (nodes[a as usize], nodes[b as usize], 1.0));
            adjacency = mended.insert(Adjacency::from_edges(vertices.len(), edges)?);
            components = Sets::of_components(adjacency)?;
            merged_xyz = memory::with_capacity(vertices.len() * dims)?;
            merged_xyz
                .extend(vertices.iter().flat_map(|&vertex| &xyz[vertex as usize * dims..][..dims]));
        }
    }

    let xyz = if nodes.is_empty() { xyz } else { &merged_xyz };
    if components.are_often_below(CRUMB) {
        let (n, nearest) = (adjacency.size(), nearest_neighbors(xyz, dims, NEIGHBORS)?);
        let is_in_crumb =
            memory::collect((0..n as u32).map(|node| components.size_of(node) <= CRUMB))?;
        let lists = nearest
            .chunks(nearest.len() / n)
            .zip(0..)
            .filter(|&(_, node)| is_in_crumb[node as usize]);
        let joins =
            lists.flat_map(|(list, node)| list.iter().map(move |&other| (node, other, 1.0)));
        mended = Some(Adjacency::from_edges(n, edges_of(adjacency).chain(joins))?);
    }
    let Some(adjacency) = mended else { return Ok(None) };
    let mut graph = Graph::new(adjacency);
    graph.set_coordinates(xyz, dims)?;
    Ok(Some(Mended { graph, vertices, nodes }))
}

fn edges_of(adjacency: &Adjacency) -> impl Iterator<Item = (u32, u32, f64)> + Clone {
    (0..adjacency.size() as u32).flat_map(|a| {
        adjacency.neighbors(a as usize).iter().filter(move |&&b| a < b).map(move |&b| (a, b, 1.0))
    })
}

#[derive(Clone, Copy)]
struct Points<'a> {
    xyz: &'a [f64],
    dims: usize,
    /// Keeps squares from overflowing.
    scale: f64,
}

impl<'a> Points<'a> {
    fn new(xyz: &'a [f64], dims: usize) -> Self {
        let largest = xyz.iter().fold(1e-300, |largest: f64, x| largest.max(x.abs()));
        Self { xyz, dims, scale: 1.0 / largest.min(1e300) }
    }

    fn at(self, vertex: u32) -> [f64; 3] {
        let point = &self.xyz[vertex as usize * self.dims..][..self.dims];
        std::array::from_fn(|axis| point.get(axis).map_or(0.0, |x| x * self.scale))
    }
}

fn squared_distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    let [x, y, z] = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    (x * x + y * y) + z * z
}

/// A crowded vertex keeps its nearest neighbour, drops all that are nearer to that one than to itself,
/// and so on. In a spectral cell that leaves the lines of nodes, however stretched they are.
fn thinned(adjacency: &Adjacency, points: Points) -> Result<Option<Adjacency>> {
    let n = adjacency.size();
    if (0..n).filter(|&vertex| adjacency.row(vertex).len() > CROWDED).count() <= n / RARE {
        return Ok(None);
    }
    let (mut edges, mut candidates) = (Vec::new(), Vec::new());
    for vertex in 0..n as u32 {
        let (neighbors, own) = (adjacency.neighbors(vertex as usize), points.at(vertex));
        memory::reserve(&mut edges, CROWDED)?;
        if neighbors.len() <= CROWDED {
            edges.extend(neighbors.iter().map(|&other| [vertex, other]));
            continue;
        }
        candidates.clear();
        memory::reserve(&mut candidates, neighbors.len())?;
        let places = neighbors.iter().map(|&other| (other, points.at(other)));
        candidates
            .extend(places.map(|(other, point)| (squared_distance(own, point), other, point)));
        for _ in 0..KEPT_EDGES {
            let Some(&(_, kept, place)) =
                candidates.iter().min_by_key(|candidate| candidate.0.to_bits())
            else {
                break;
            };
            edges.push([vertex, kept]);
            candidates.retain(|&(square, other, point)| {
                other != kept && squared_distance(place, point) >= square
            });
        }
    }
    crate::graph::check_edge_count(edges.len())?;
    Adjacency::from_edges(n, edges.iter().map(|&[a, b]| (a, b, 1.0))).map(Some)
}

/// A vertex inside thin layers is joined to three vertices of each column beside it. The one in its own
/// layer is joined to both of its neighbours across the layers, whatever their slope and curve. This
/// gives a bit for each of the other edges, or none if the vertex is not of that kind.
fn diagonals(adjacency: &Adjacency, points: Points, vertex: u32) -> u64 {
    let (neighbors, own) = (adjacency.neighbors(vertex as usize), points.at(vertex));
    if !(LAYERED_EDGES..=CROWDED).contains(&neighbors.len()) {
        return 0;
    }
    let mut shortest = [(f64::INFINITY, 0); 3];
    for &other in neighbors {
        let mut edge = (squared_distance(own, points.at(other)), other);
        for kept in &mut shortest {
            if edge.0 < kept.0 {
                std::mem::swap(kept, &mut edge);
            }
        }
    }
    let [(_, above), (across, below), (along, _)] = shortest;
    if across * (THIN * THIN) >= along {
        return 0;
    }
    let is_beside =
        |end: u32, other: &u32| adjacency.neighbors(end as usize).binary_search(other).is_ok();
    let is_diagonal = |other: &u32| {
        !([above, below].contains(other) || is_beside(above, other) && is_beside(below, other))
    };
    let bits = (0..)
        .zip(neighbors)
        .fold(0u64, |bits, (at, other)| bits | u64::from(is_diagonal(other)) << at);
    if 3 * bits.count_ones() as usize <= 2 * (neighbors.len() - 2) { bits } else { 0 }
}

/// Diagonals crowd a stencil with other layers, which says less than more of its own.
fn without_diagonals(adjacency: &Adjacency, points: Points) -> Result<Option<Adjacency>> {
    let (n, diagonals) = (adjacency.size(), |vertex| diagonals(adjacency, points, vertex));
    let sample =
        (0..n as u32).filter(|vertex| vertex.wrapping_mul(0x9E37_79B1) < u32::MAX / RARE as u32);
    if sample.filter(|&vertex| diagonals(vertex) != 0).count() <= n / (RARE * RARE) {
        return Ok(None);
    }
    let all = memory::collect((0..n as u32).map(diagonals))?;
    let is_dropped = |a: u32, b: u32| {
        let bits = all[a as usize];
        bits != 0
            && adjacency.neighbors(a as usize).binary_search(&b).is_ok_and(|at| bits >> at & 1 == 1)
    };
    let edges = edges_of(adjacency).filter(|&(a, b, _)| !is_dropped(a, b) && !is_dropped(b, a));
    Adjacency::from_edges(n, edges).map(Some)
}

fn coincident_points(adjacency: &Adjacency, points: Points) -> Result<Sets> {
    let n = adjacency.size();
    let reach = |vertex: u32| {
        let square = |&other: &u32| squared_distance(points.at(vertex), points.at(other));
        let squares = adjacency.neighbors(vertex as usize).iter().map(square);
        squares.reduce(f64::min).unwrap_or(0.0) * (COINCIDENT * COINCIDENT)
    };
    let reaches = memory::collect((0..n as u32).map(reach))?;
    let (mut sets, nearest) =
        (Sets::new(n)?, nearest_neighbors(points.xyz, points.dims, NEIGHBORS)?);
    for (list, vertex) in nearest.chunks(nearest.len() / n).zip(0..) {
        for &other in list {
            let square = squared_distance(points.at(vertex), points.at(other));
            if square <= reaches[vertex as usize].min(reaches[other as usize]) {
                sets.join(vertex, other);
            }
        }
    }
    Ok(sets)
}

/// Disjoint sets of vertices, each known by its lowest.
struct Sets {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl Sets {
    fn new(n: usize) -> Result<Self> {
        Ok(Self { parents: memory::collect(0..n as u32)?, sizes: memory::filled(n, 1)? })
    }

    fn of_components(adjacency: &Adjacency) -> Result<Self> {
        let mut sets = Self::new(adjacency.size())?;
        edges_of(adjacency).for_each(|(a, b, _)| sets.join(a, b));
        Ok(sets)
    }

    fn find(&mut self, mut vertex: u32) -> u32 {
        while self.parents[vertex as usize] != vertex {
            let grandparent = self.parents[self.parents[vertex as usize] as usize];
            self.parents[vertex as usize] = grandparent;
            vertex = grandparent;
        }
        vertex
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.parents[a.max(b) as usize] = a.min(b);
            self.sizes[a.min(b) as usize] += std::mem::take(&mut self.sizes[a.max(b) as usize]);
        }
    }

    fn size_of(&mut self, vertex: u32) -> u32 {
        let lowest = self.find(vertex);
        self.sizes[lowest as usize]
    }

    /// Whether several sets have at most `size` vertices, and those vertices are not rare.
    fn are_often_below(&self, size: u32) -> bool {
        let small = self.sizes.iter().filter(|own| (1..=size).contains(own));
        small.clone().count() >= SEVERAL && small.sum::<u32>() as usize > self.sizes.len() / RARE
    }

    /// The lowest vertex of each set, ascending, and each vertex's place in that list.
    fn numbered(mut self) -> Result<(Vec<u32>, Vec<u32>)> {
        let (mut lowest, mut numbers) = (Vec::new(), memory::with_capacity(self.parents.len())?);
        for vertex in 0..self.parents.len() as u32 {
            let first = self.find(vertex);
            numbers.push(if first == vertex {
                lowest.len() as u32
            } else {
                numbers[first as usize]
            });
            if first == vertex {
                memory::push(&mut lowest, vertex)?;
            }
        }
        Ok((lowest, numbers))
    }
}
