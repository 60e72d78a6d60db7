//! Saving and loading a codec.

use crate::common::{self, assert_fails, graphs, noise};
use crate::support::{Square, check, reseal, smooth};
use gfb::{Bound, Codec, ErrorKind};
use rand::RngExt;

pub fn saved(codec: &Codec) -> Vec<u8> {
    let mut buffer = vec![0; codec.saved_size()];
    assert_eq!(codec.save(&mut buffer).unwrap(), buffer.len());
    buffer
}

#[test]
fn a_loaded_codec_writes_the_same_streams() {
    for (seed, mut graph) in (0..).zip(graphs::assorted()) {
        let (n, dims) = (graph.size(), seed as usize % 4);
        let round = |x: f64| if seed % 8 < 4 { x } else { (x * 4.0).round() };
        if dims > 0 {
            let xyz: Vec<f64> = noise(n * dims, seed).into_iter().map(round).collect();
            graph.set_coordinates(&xyz, dims).unwrap();
        }
        let built = Codec::build(&graph).unwrap();
        let loaded = Codec::load(&saved(&built)).unwrap();
        let stream = |codec: &Codec| codec.compress(&noise(n, 1), Bound::Range(1e-2)).unwrap();
        assert_eq!((stream(&loaded), saved(&loaded)), (stream(&built), saved(&built)));
    }
}

#[test]
fn a_saved_codec_is_smaller_than_its_mesh() {
    let square = Square::new(50);
    let shuffled = graphs::renumbered(&square.graph(), 1).0;
    let cases = [
        (shuffled, 0),
        (square.placed(|x, y| [x, y]), 16),
        (square.placed(|x, y| [x, y].map(|x| f64::from(x as f32))), 8),
    ];
    for (graph, coordinate_bytes) in cases {
        // One 32-bit index an edge is the least that any list of the edges takes.
        let mesh = 4 * graph.edge_count() + coordinate_bytes * graph.size();
        assert!(Codec::build(&graph).unwrap().saved_size() < mesh);
    }
}

#[test]
fn short_cut_altered_and_newer_buffers_are_errors() {
    let codec = Square::new(6).codec();
    let buffer = saved(&codec);
    let needed = buffer.len().to_string();
    assert_fails(codec.save(&mut vec![0; buffer.len() - 1]), ErrorKind::Capacity, &needed);
    for at in 0..buffer.len() {
        assert_fails(Codec::load(&buffer[..at]), ErrorKind::Corrupt, "cut short");
        let mut altered = buffer.clone();
        altered[at] ^= 0x10;
        assert_fails(Codec::load(&altered), ErrorKind::Corrupt, "saved codec");
    }
    for (at, words) in [(4, "version 2"), (16, "flags 2")] {
        let mut newer = buffer.clone();
        newer[at] = 2;
        reseal(&mut newer);
        assert_fails(Codec::load(&newer), ErrorKind::Version, words);
    }
}

#[test]
fn whatever_loads_under_a_right_checksum_keeps_a_bound() {
    let (square, random) = (Square::new(8), &mut common::random(4));
    let (buffer, field) = (saved(&square.codec()), square.field(smooth));
    let mut loaded = 0;
    for _ in 0..1500 {
        let mut altered = buffer.clone();
        let end = if random.random_bool(0.7) { 260 } else { buffer.len() };
        altered[random.random_range(20..end)] = random.random();
        reseal(&mut altered);
        match Codec::load(&altered) {
            Ok(codec) => loaded += usize::from(check(&codec, &field, Bound::Absolute(1e-2)) > 0),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Corrupt, "{error}"),
        }
    }
    assert!((100..1400).contains(&loaded), "{loaded} of 1500 loaded");
}
