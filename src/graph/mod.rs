//! Undirected graphs, from arrays, lattices, meshes, points and files.

mod adjacency;
mod arrays;
mod cells;
mod checks;
mod files;
mod lattice;
mod mesh;
mod network;
mod points;

pub(crate) use adjacency::Adjacency;
pub use checks::{MAX_EDGES, MAX_VERTICES};
pub(crate) use checks::{
    check_dims, check_edge_count, check_offsets, check_table_size, check_vertex_count,
};
pub use files::Signals;
pub(crate) use points::nearest_neighbors;

use crate::base::error::{Result, ensure, fail};
use crate::base::memory;

/// Sums, squares and ratios of such volumes stay within the range of `f64`.
pub(crate) const VOLUME_RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// An undirected graph with optional coordinates and volumes.
///
/// One direction of an edge is enough and order does not matter. Self loops are dropped, a weight
/// counts by its magnitude, a zero weight is no edge, and of repeated edges the heaviest counts.
#[derive(Debug)]
pub struct Graph {
    adjacency: Adjacency,
    coordinates: Vec<f64>,
    dims: usize,
    volumes: Vec<f64>,
}

impl Graph {
    pub(crate) fn new(adjacency: Adjacency) -> Self {
        Self { adjacency, coordinates: Vec::new(), dims: 0, volumes: Vec::new() }
    }

    pub(crate) fn adjacency(&self) -> &Adjacency {
        &self.adjacency
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.adjacency.size()
    }

    /// The number of distinct edges.
    pub fn edge_count(&self) -> usize {
        self.adjacency.neighbors.len() / 2
    }

    /// The neighbours of `vertex`, ascending and counted from 0.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn neighbors(&self, vertex: usize) -> &[u32] {
        self.adjacency.neighbors(vertex)
    }

    /// The coordinates, vertex by vertex, and their number a vertex.
    pub fn coordinates(&self) -> Option<(&[f64], usize)> {
        (self.dims > 0).then_some((&self.coordinates, self.dims))
    }

    /// Copies 1 to 3 finite coordinates a vertex (x0 y0 x1 y1 ...). The codec and the smooth
    /// basis use them.
    pub fn set_coordinates(&mut self, xyz: &[f64], dims: usize) -> Result<()> {
        check_dims(dims as i64)?;
        ensure!(
            xyz.len() == self.size() * dims,
            Argument,
            "there are coordinates for {} vertices, but the graph has {}",
            xyz.len() as f64 / dims as f64,
            self.size()
        );
        checks::check_finite_coordinates(xyz, dims)?;
        self.coordinates = memory::copied(xyz)?;
        self.dims = dims;
        Ok(())
    }

    /// The volume of each vertex, if volumes were set.
    pub fn volumes(&self) -> Option<&[f64]> {
        (!self.volumes.is_empty()).then_some(&self.volumes)
    }

    /// Copies a volume v from 1e-100 to 1e100 for each vertex. Plans built afterwards are orthonormal in
    /// Σ vᵢuᵢwᵢ. The codec ignores volumes, and the classic method refuses them.
    pub fn set_volumes(&mut self, volumes: &[f64]) -> Result<()> {
        let (count, n) = (volumes.len(), self.size());
        ensure!(count == n, Argument, "there are {count} volumes, but the graph has {n} vertices");
        if let Some(at) = volumes.iter().position(|volume| !VOLUME_RANGE.contains(volume)) {
            fail!(
                Argument,
                "volumes[{at}] is {:?}; a volume must be positive, from 1e-100 to 1e100",
                volumes[at]
            );
        }
        self.volumes = memory::copied(volumes)?;
        Ok(())
    }
}
