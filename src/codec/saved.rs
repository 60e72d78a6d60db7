//! A saved codec is its mesh, packed; loading builds the predictor again. The predictor itself is
//! several times larger, and every tap of it would have to be checked.

use crate::base::envelope::{Format, Framing, Writer};
use crate::base::error::{Error, Result, ensure, error};
use crate::base::memory;
use crate::base::varint;
use crate::graph::{Adjacency, Graph, MAX_EDGES, MAX_VERTICES};

const FORMAT: Format =
    Format { name: "saved codec", magic: b"GFBC", framing: Framing::Fixed, newest: 1 };
/// The `flags` that the codec was built with. There is one recipe so far.
const RECIPE: u32 = 0;

pub struct SavedMesh {
    n: u32,
    dims: u8,
    /// The bytes in a coordinate: 4 where `f32` holds them all exactly.
    width: u8,
    /// For each vertex the number of its higher neighbours, then the gaps between them.
    rows: Vec<u8>,
    coordinates: Vec<u8>,
}

impl SavedMesh {
    pub fn new(graph: &Graph) -> Result<Self> {
        let mut rows = memory::with_capacity(graph.size() + 2 * graph.edge_count())?;
        for vertex in 0..graph.size() {
            let neighbors = graph.neighbors(vertex);
            let higher = &neighbors[neighbors.iter().filter(|&&v| (v as usize) < vertex).count()..];
            varint::push(&mut rows, higher.len() as u64)?;
            let mut last = vertex as u32;
            for &neighbor in higher {
                varint::push(&mut rows, (neighbor - last - 1).into())?;
                last = neighbor;
            }
        }
        let (xyz, dims) = graph.coordinates().unwrap_or_default();
        let width = if xyz.iter().all(|&x| f64::from(x as f32) == x) { 4 } else { 8 };
        let mut coordinates = memory::with_capacity(xyz.len() * width)?;
        // Adding 0 makes one zero of two, as the predictor does.
        for x in xyz.iter().map(|x| x + 0.0) {
            match width {
                4 => coordinates.extend((x as f32).to_le_bytes()),
                _ => coordinates.extend(x.to_le_bytes()),
            }
        }
        let (n, rows) = (graph.size() as u32, memory::trimmed(rows)?);
        Ok(Self { n, dims: dims as u8, width: width as u8, rows, coordinates })
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.n as usize
    }

    pub fn has_coordinates(&self) -> bool {
        self.dims > 0
    }

    /// With 0 for the axes that the mesh does not have.
    #[inline]
    pub fn point(&self, vertex: usize) -> [f64; 3] {
        let dims = usize::from(self.dims);
        let own = |axis| coordinate(&self.coordinates, self.width, vertex * dims + axis);
        std::array::from_fn(|axis| if axis < dims { own(axis) } else { 0.0 })
    }

    pub fn graph(&self) -> Result<Graph> {
        unpack(self.size(), &self.rows, &self.coordinates, [self.dims, self.width])
    }

    pub fn rows(&self) -> &[u8] {
        &self.rows
    }

    pub fn coordinates(&self) -> &[u8] {
        &self.coordinates
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.rows) + memory::held(&self.coordinates)
    }

    pub fn saved_size(&self) -> usize {
        FORMAT.measure(|writer| self.write(writer))
    }

    pub fn save(&self, buffer: &mut [u8]) -> Result<usize> {
        FORMAT.seal(1, buffer, |writer| self.write(writer))
    }

    fn write(&self, writer: &mut Writer) {
        writer.u32(RECIPE);
        writer.u32(self.n);
        writer.bytes(&[self.dims, self.width]);
        writer.u64(self.rows.len() as u64);
        writer.bytes(&self.rows);
        writer.bytes(&self.coordinates);
    }
}

fn malformed() -> Error {
    error!(Corrupt, "the saved codec has been altered: it does not describe a mesh")
}

/// The mesh in a saved codec. Memory follows the buffer's size, not the counts that it declares.
pub fn load(buffer: &[u8]) -> Result<Graph> {
    let mut reader = FORMAT.open(buffer)?.body;
    let recipe = reader.u32()?;
    ensure!(recipe == RECIPE, Version, "the saved codec has the newer flags {recipe}; upgrade gfb");
    let (n, [dims, width]) = (reader.u32()? as usize, reader.array()?);
    let size = usize::try_from(reader.u64()?).unwrap_or(usize::MAX);
    let rows = reader.bytes(size)?;
    if n > rows.len().min(MAX_VERTICES) || dims > 3 || ![4, 8].contains(&width) {
        return Err(malformed());
    }
    let coordinates = reader.bytes(n.saturating_mul(usize::from(dims) * usize::from(width)))?;
    reader.finish()?;
    unpack(n, rows, coordinates, [dims, width])
}

fn coordinate(coordinates: &[u8], width: u8, at: usize) -> f64 {
    match width {
        4 => f32::from_le_bytes(coordinates.as_chunks().0[at]).into(),
        _ => f64::from_le_bytes(coordinates.as_chunks().0[at]),
    }
}

/// There are at least `n` bytes of rows.
fn unpack(n: usize, rows: &[u8], coordinates: &[u8], [dims, width]: [u8; 2]) -> Result<Graph> {
    let count = coordinates.len() / usize::from(width);
    let xyz = memory::collect((0..count).map(|at| coordinate(coordinates, width, at)))?;
    let mut edges = memory::with_capacity(rows.len() - n)?;
    read_rows(rows, n, &mut edges).ok_or_else(malformed)?;
    if edges.len() > MAX_EDGES || !xyz.iter().all(|x| x.is_finite()) {
        return Err(malformed());
    }
    let mut graph = Graph::new(Adjacency::from_edges(n, edges.iter().map(|&[a, b]| (a, b, 1.0)))?);
    if dims > 0 {
        graph.set_coordinates(&xyz, dims.into())?;
    }
    Ok(graph)
}

/// Appends the edges, for which there is room as long as each row still has its byte.
fn read_rows(mut rows: &[u8], n: usize, edges: &mut Vec<[u32; 2]>) -> Option<()> {
    for vertex in 0..n as u64 {
        let room = (edges.capacity() - edges.len()) as u64;
        let mut last = vertex;
        for _ in 0..varint::take(&mut rows).filter(|&count| count <= room)? {
            last = Some(last + 1 + varint::take(&mut rows)?).filter(|&last| last < n as u64)?;
            edges.push([vertex as u32, last as u32]);
        }
    }
    rows.is_empty().then_some(())
}
