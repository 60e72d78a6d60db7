//! What a mesh compiles to in version 2: version 1's order and stencils on the mended graph, with
//! weights of its own.

use super::copies::append_copies;
use super::mending::mend;
use super::prefix::MeshId;
use super::weights::push_weights;
use crate::base::error::Result;
use crate::codec::saved::SavedMesh;
use crate::codec::v1::fingerprint::Fingerprint;
use crate::codec::v1::predictor::{self as stencils, CheckedSegment};
use crate::codec::v1::recipe;
use crate::graph::Graph;

pub struct Predictor {
    stencils: stencils::Predictor,
    /// Whether the last stage holds the copies of coincident points.
    pub has_copies: bool,
    pub mesh: SavedMesh,
    fingerprint: Fingerprint,
}

impl Predictor {
    pub fn build(graph: &Graph) -> Result<Self> {
        let mended = mend(graph)?;
        let sound = mended.as_ref().map_or(graph, |mended| &mended.graph);
        let (mut stages, mesh) = recipe::build(sound, push_weights, || SavedMesh::new(graph))?;
        let merged = mended.filter(|mended| !mended.nodes.is_empty());
        if let Some(merged) = &merged {
            append_copies(&mut stages, merged)?;
        }
        let stencils = stencils::Predictor::checked(stages)?;
        let fingerprint = Fingerprint::new(graph, &mesh, &stencils);
        Ok(Self { stencils, has_copies: merged.is_some(), mesh, fingerprint })
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.mesh.size()
    }

    pub fn id(&self) -> MeshId {
        MeshId { n: self.size(), fingerprint: self.fingerprint }
    }

    /// Coarsest first.
    pub fn stages(&self) -> &[Vec<CheckedSegment>] {
        &self.stencils.stages
    }

    pub fn segments(&self) -> impl Iterator<Item = &CheckedSegment> {
        self.stencils.segments()
    }

    pub fn bytes(&self) -> usize {
        self.stencils.bytes() + self.mesh.bytes()
    }
}
