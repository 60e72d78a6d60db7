//! What a stream says of itself, and streams that must be refused.

use crate::common::{self, assert_fails, graphs, noise};
use crate::support::{Square, decompressed, floats, reseal, smooth};
use gfb::{Bound, Codec, ErrorKind, Graph, SampleType, StreamInfo};
use rand::RngExt;

#[test]
fn a_stream_describes_itself() {
    let square = Square::new(20);
    let (codec, field) = (square.codec(), square.field(smooth));
    for value in [0.0, 1e-3, 2.5e-7, 255.0, 1e-22, 1e-23, 0.1 + 0.2, 1e30, f64::INFINITY] {
        for bound in
            [Bound::Absolute(value), Bound::Range(value), Bound::L2(value), Bound::Pointwise(value)]
        {
            let double = (codec.compress(&field, bound), SampleType::Double);
            let float = (codec.compress(&floats(&field), bound), SampleType::Float);
            for (stream, sample_type) in [double, float] {
                let info = StreamInfo::read(&stream.unwrap()).unwrap();
                let said = (info.n, info.sample_type, info.bound, info.version);
                assert_eq!(said, (400, sample_type, bound, 2));
            }
        }
    }
}

#[test]
fn a_float_stream_widens_but_a_double_stream_does_not_narrow() {
    let square = Square::new(20);
    let (codec, mut field) = (square.codec(), square.field(smooth));
    field[9] = f64::NEG_INFINITY;
    for bound in [0.0, 1e-3].map(Bound::Absolute) {
        let stream = codec.compress(&floats(&field), bound).unwrap();
        let narrow = decompressed::<f32>(&codec, &stream).into_iter().map(f64::from);
        assert_eq!(decompressed::<f64>(&codec, &stream), narrow.collect::<Vec<_>>());
        let stream = codec.compress(&field, bound).unwrap();
        assert_fails(codec.decompress(&stream, &mut [0f32; 400]), ErrorKind::Mismatch, "doubles");
    }
}

#[test]
fn the_wrong_codec_is_named_for_what_it_is() {
    let square = Square::new(20);
    let with = square.codec().compress(&square.field(smooth), Bound::Range(1e-3)).unwrap();
    let alone = Codec::build(&square.graph()).unwrap();
    let without = alone.compress(&vec![1.0; 400], Bound::Range(1e-3)).unwrap();
    let cases = [
        (&with, graphs::path(401), "400 vertices to this one's 401"),
        (&with, Graph::from_lattice(&[20, 20]).unwrap(), "another mesh"),
        (&with, graphs::renumbered(&square.graph(), 1).0, "another numbering"),
        (
            &with,
            square.placed(|x, y| [x, if y > 0.97 { y.next_up() } else { y }]),
            "other coordinates",
        ),
        (&with, square.graph(), "this mesh with coordinates"),
        (&without, square.placed(|x, y| [x, y]), "without coordinates"),
    ];
    for (stream, graph, words) in cases {
        let mut values = vec![7.0; graph.size()];
        let outcome = Codec::build(&graph).unwrap().decompress(stream, &mut values);
        assert_fails(outcome, ErrorKind::Mismatch, words);
        assert!(values.iter().all(|&value| value == 7.0));
    }
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused_before_a_value_is_written() {
    let square = Square::new(15);
    let codec = square.codec();
    let stream = codec.compress(&square.field(smooth), Bound::Range(1e-3)).unwrap();
    let mut values = [7.0; 225];
    for len in 0..stream.len() {
        assert_fails(
            codec.decompress(&stream[..len], &mut values),
            ErrorKind::Corrupt,
            "cut short",
        );
    }
    for bit in 0..8 * stream.len() {
        let mut altered = stream.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        let words =
            ["not a gfb stream", "", "altered"][usize::from(bit >= 24) + usize::from(bit >= 48)];
        assert_fails(codec.decompress(&altered, &mut values), ErrorKind::Corrupt, words);
        assert_fails(StreamInfo::read(&altered), ErrorKind::Corrupt, words);
    }
    let mut newer = stream.clone();
    newer[3] = 3;
    reseal(&mut newer);
    assert_fails(codec.decompress(&newer, &mut values), ErrorKind::Version, "version 3");
    assert_eq!(values, [7.0; 225]);

    let padded = [&stream[..], &[0xFF; 9]].concat();
    assert_eq!(decompressed::<f64>(&codec, &padded), decompressed::<f64>(&codec, &stream));
}

#[test]
fn damage_under_a_right_checksum_is_harmless_and_often_noticed() {
    let (square, random) = (Square::new(24), &mut common::random(3));
    let mut field = square.field(|x, y| if x + y < 0.4 { f64::NAN } else { smooth(x, y) });
    (field[300], field[301]) = (1e200, -1e9);
    let large = Codec::build(&graphs::path(70_000)).unwrap();
    let ramp: Vec<f64> = noise(70_000, 1).iter().zip(0..).map(|(x, v)| f64::from(v) + x).collect();
    let small = square.codec();
    let cases =
        [(&small, &field, 1e-3, 3000), (&small, &field, 0.0, 1000), (&large, &ramp, 9.0, 150)];
    for (codec, field, tolerance, tries) in cases {
        let stream = codec.compress(field, Bound::Absolute(tolerance)).unwrap();
        let (mut values, mut refused) = (field.clone(), 0);
        for _ in 0..tries {
            let mut altered = stream.clone();
            for _ in 0..random.random_range(1..6) {
                let end = if random.random_bool(0.3) { 40 } else { stream.len() };
                altered[random.random_range(6..end)] = random.random();
            }
            reseal(&mut altered);
            if let Err(error) = codec.decompress(&altered, &mut values) {
                assert!(
                    matches!(error.kind(), ErrorKind::Corrupt | ErrorKind::Mismatch),
                    "{error}"
                );
                refused += 1;
            }
        }
        assert!(refused > tries / 4, "only {refused} of {tries} were refused");
    }
}
