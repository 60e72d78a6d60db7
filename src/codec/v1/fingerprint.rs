//! Ties a stream to the codec that wrote it.

use crate::base::error::{Result, ensure};
use crate::codec::saved::SavedMesh;
use crate::graph::Graph;
use crate::simd::lanes::{Lanes, each};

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
    /// `digests` are those of the segments.
    pub fn new(graph: &Graph, mesh: &SavedMesh, digests: impl Iterator<Item = u32>) -> Self {
        let cube = |vertex| (graph.neighbors(vertex).len() as u32).wrapping_pow(3);
        let cubes = (0..graph.size()).map(cube).fold(0, u32::wrapping_add);
        let mut whole = crc32fast::Hasher::new();
        whole.update(mesh.rows());
        let edges = whole.clone().finalize() as u8;
        whole.update(mesh.coordinates());
        digests.for_each(|digest| whole.update(&digest.to_le_bytes()));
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

/// A hash of a segment's order, stencils and weights.
#[derive(Default)]
pub struct Digest(Lanes<u32>);

impl Digest {
    #[inline(always)]
    pub fn add<T: Copy>(&mut self, rows: &[Lanes<T>], widen: impl Fn(T) -> u32) {
        for row in rows {
            self.0 = each(|lane| self.0[lane].rotate_left(7).wrapping_add(widen(row[lane])));
        }
    }

    pub fn finish(self) -> u32 {
        crc32fast::hash(self.0.map(u32::to_le_bytes).as_flattened())
    }
}
