//! Ties a stream to the codec that wrote it.

use super::predictor::Predictor;
use crate::base::error::{Result, ensure};
use crate::codec::saved::SavedMesh;
use crate::graph::Graph;

/// `whole` decides whether two codecs are the same. The rest says how they differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint {
    pub has_coordinates: bool,
    /// A hash of the vertices' degrees, in which their order does not count.
    pub degrees: u8,
    pub edges: u8,
    /// Covers the predictor as well as the mesh, so that a platform whose arithmetic built another
    /// predictor refuses a stream rather than misreads it.
    pub whole: u32,
}

impl Fingerprint {
    pub fn new(graph: &Graph, mesh: &SavedMesh, predictor: &Predictor) -> Self {
        let cube = |vertex| (graph.neighbors(vertex).len() as u32).wrapping_pow(3);
        let cubes = (0..graph.size()).map(cube).fold(0, u32::wrapping_add);
        let mut whole = crc32fast::Hasher::new();
        whole.update(mesh.rows());
        let edges = whole.clone().finalize() as u8;
        whole.update(mesh.coordinates());
        predictor.segments().for_each(|segment| whole.update(&segment.digest.to_le_bytes()));
        Self {
            has_coordinates: graph.coordinates().is_some(),
            degrees: crc32fast::hash(&cubes.to_le_bytes()) as u8,
            edges,
            whole: whole.finalize(),
        }
    }

    /// Checks that the stream or frame called `name`, with the fingerprint `written`, belongs to the
    /// codec that has this one.
    pub fn check(self, written: Self, name: &str) -> Result<()> {
        let difference = if self.degrees != written.degrees {
            "another mesh"
        } else if self.edges != written.edges {
            "another numbering of this mesh (or a mesh with the same degrees)"
        } else if self.has_coordinates && !written.has_coordinates {
            "this mesh without coordinates"
        } else if self.has_coordinates {
            "this mesh with other coordinates (they must match bit for bit)"
        } else if written.has_coordinates {
            "this mesh with coordinates"
        } else {
            "another mesh or numbering"
        };
        ensure!(
            self == written,
            Mismatch,
            "the {name} was written by the codec of {difference}; build or load that codec"
        );
        Ok(())
    }
}
