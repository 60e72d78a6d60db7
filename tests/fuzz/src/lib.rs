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
    Some(sealed(head, body))
}

fn sealed(head: &[u8], body: &[u8]) -> Vec<u8> {
    let (mut whole, mut size) = (head.to_vec(), body.len());
    while size >= 0x80 {
        whole.push(size as u8 | 0x80);
        size >>= 7;
    }
    whole.push(size as u8);
    whole.extend(body);
    whole.extend(crc32fast::hash(&whole).to_le_bytes());
    whole
}

/// What stands between the bodies of frames in an input.
pub const SEPARATOR: [u8; 3] = *b"\xF7--";

/// Frames from their bodies, each with the link to the one before.
pub fn resealed_frames(mut bytes: &[u8]) -> Vec<Vec<u8>> {
    let (mut frames, mut link) = (Vec::new(), [0; 2]);
    while !bytes.is_empty() && frames.len() < 8 {
        let end = bytes.windows(3).position(|window| window == SEPARATOR).unwrap_or(bytes.len());
        let mut body = bytes[..end].to_vec();
        body.iter_mut().skip(1).zip(link).for_each(|(byte, right)| *byte = right);
        let frame = sealed(b"\xF7\x02", &body);
        link = [frame[frame.len() - 4], frame[frame.len() - 3]];
        frames.push(frame);
        bytes = bytes.get(end + SEPARATOR.len()..).unwrap_or_default();
    }
    frames
}

/// A lattice, the same with coordinates, hubs with isolated vertices, and coincident points.
pub fn graphs() -> [Graph; 4] {
    let lattice = || Graph::from_lattice(&[9, 13]).unwrap();
    let mut placed = lattice();
    let xy: Vec<f64> =
        (0..117).flat_map(|v| [f64::from(v / 13), f64::from(v % 13).sqrt()]).collect();
    placed.set_coordinates(&xy, 2).unwrap();
    let (leaves, hubs): (Vec<i32>, Vec<i32>) =
        (0..60).map(|v| (v, v * v % 7 + v / 50 * 55)).unzip();
    let mut cloud = Graph::from_edges::<i32>(90, &[], &[], None, 0).unwrap();
    cloud.set_coordinates(&xy[..60].repeat(3), 2).unwrap();
    [lattice(), placed, Graph::from_edges(70, &leaves, &hubs, None, 0).unwrap(), cloud]
}

pub fn codecs() -> [Codec; 4] {
    graphs().map(|graph| Codec::build(&graph).unwrap())
}

pub fn wave(n: usize) -> Vec<f64> {
    (0..n).map(|v| (v as f64 / 9.0).sin() + (v * v % 5) as f64 / 100.0).collect()
}
