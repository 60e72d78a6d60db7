//! What the fuzz targets share: meshes, and checksums mended so that inputs get past them.

use gfb::{Codec, Graph};

/// A saved plan or codec with its size and checksum made right.
pub fn resealed(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let size = bytes.len();
    if size >= 20 {
        bytes[8..16].copy_from_slice(&(size as u64).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[..size - 4]);
        bytes[size - 4..].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

/// The same for a stream, whose size is a varint after four bytes.
pub fn resealed_stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let (head, rest) = bytes.split_at_checked(4)?;
    let body =
        rest.get(rest.iter().position(|&byte| byte < 0x80)? + 1..rest.len().checked_sub(4)?)?;
    let (mut stream, mut size) = (head.to_vec(), body.len());
    while size >= 0x80 {
        stream.push(size as u8 | 0x80);
        size >>= 7;
    }
    stream.push(size as u8);
    stream.extend(body);
    stream.extend(crc32fast::hash(&stream).to_le_bytes());
    Some(stream)
}

/// A lattice, the same with coordinates, and hubs with isolated vertices.
pub fn graphs() -> [Graph; 3] {
    let lattice = || Graph::from_lattice(&[9, 13]).unwrap();
    let mut placed = lattice();
    let xy: Vec<f64> =
        (0..117).flat_map(|v| [f64::from(v / 13), f64::from(v % 13).sqrt()]).collect();
    placed.set_coordinates(&xy, 2).unwrap();
    let (leaves, hubs): (Vec<i32>, Vec<i32>) =
        (0..60).map(|v| (v, v * v % 7 + v / 50 * 55)).unzip();
    [lattice(), placed, Graph::from_edges(70, &leaves, &hubs, None, 0).unwrap()]
}

pub fn codecs() -> [Codec; 3] {
    graphs().map(|graph| Codec::build(&graph).unwrap())
}

pub fn wave(n: usize) -> Vec<f64> {
    (0..n).map(|v| (v as f64 / 9.0).sin() + (v * v % 5) as f64 / 100.0).collect()
}
