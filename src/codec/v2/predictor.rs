//! What a mesh compiles to in version 2: version 1's recipe on the mended graph, with fewer taps, smaller
//! segments and weights of its own.

use super::copies::append_copies;
use super::mending::mend;
use super::prefix::MeshId;
use super::segment::{MOST_SLOTS, Segment};
use crate::base::error::Result;
use crate::base::memory::held;
use crate::codec::saved::SavedMesh;
use crate::codec::v1::fingerprint::Fingerprint;
use crate::codec::v1::recipe;
use crate::graph::Graph;

pub struct Predictor {
    stages: Vec<Vec<Segment>>,
    /// Whether the last stage holds the copies of coincident points.
    pub has_copies: bool,
    pub mesh: SavedMesh,
    fingerprint: Fingerprint,
}

impl Predictor {
    pub fn build(graph: &Graph) -> Result<Self> {
        let mended = mend(graph)?;
        let sound = mended.as_ref().map_or(graph, |mended| &mended.graph);
        let (mut stages, mesh) =
            recipe::build(sound, MOST_SLOTS, Segment::complete, || SavedMesh::new(graph))?;
        let merged = mended.filter(|mended| !mended.nodes.is_empty());
        if let Some(merged) = &merged {
            append_copies(&mut stages, merged)?;
        }
        let fingerprint =
            Fingerprint::new(graph, &mesh, stages.iter().flatten().map(Segment::digest));
        Ok(Self { stages, has_copies: merged.is_some(), mesh, fingerprint })
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.mesh.size()
    }

    pub fn id(&self) -> MeshId {
        MeshId { n: self.size(), fingerprint: self.fingerprint }
    }

    /// Coarsest first.
    pub fn stages(&self) -> &[Vec<Segment>] {
        &self.stages
    }

    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        self.stages.iter().flatten()
    }

    pub fn bytes(&self) -> usize {
        let lists = held(&self.stages) + self.stages.iter().map(held).sum::<usize>();
        lists + self.segments().map(Segment::bytes).sum::<usize>() + self.mesh.bytes()
    }
}
