//! The bound holds, whatever the values.

use crate::common::{self, assert_fails, graphs, noise};
use crate::support::{Square, check, decompressed, floats, smooth};
use gfb::{Bound, Codec, ErrorKind};
use rand::RngExt;

const MODES: [fn(f64) -> Bound; 4] = [Bound::Absolute, Bound::Range, Bound::L2, Bound::Pointwise];

#[test]
fn the_bound_holds_where_the_type_cannot_resolve_it() {
    let path = |n| Codec::build(&graphs::path(n)).unwrap();
    check(&path(4), &[1e8f32, 1e-3, -1e8, 1.0], Bound::Absolute(1e-4));
    check(&path(2), &[0.0, 1e15], Bound::Absolute(1e-6));
    // Short fields are stored raw, so repeat them until they are predicted.
    let codec = path(400);
    assert!(check(&codec, &[1e8f32, 1e-3, -1e8, 1.0].repeat(100), Bound::Absolute(1e-4)) < 1600);
    assert!(check(&codec, &[0.0, 1e15].repeat(200), Bound::Absolute(1e-6)) < 3200);
    let ulps: Vec<f64> = (0..400).map(|v| 1.0 + f64::from(v % 7) * f64::EPSILON).collect();
    for ulp in [0.01, 0.49, 0.5, 1.0, 1.5] {
        check(&codec, &ulps, Bound::Absolute(ulp * f64::EPSILON));
    }
}

#[test]
fn values_half_a_step_off_the_grid_stay_cheap() {
    let codec = Codec::build(&graphs::path(2000)).unwrap();
    let halves: Vec<f64> = noise(2000, 1).iter().map(|x| (4.0 * x).round() + 0.5).collect();
    assert!(check(&codec, &halves, Bound::Absolute(0.5)) < 2000 * 5 / 8);
    assert!(check(&codec, &floats(&halves), Bound::Absolute(0.5)) < 2000 * 5 / 8);
}

#[test]
fn extreme_magnitudes_compress_as_ordinary_ones_do() {
    let square = Square::new(50);
    let codec = square.codec();
    for mode in [Bound::Range, Bound::L2] {
        let ordinary = check(&codec, &square.field(smooth), mode(1e-3));
        for scale in [1e-300, 1e300, f64::MAX / 3.1] {
            let size = check(&codec, &square.field(|x, y| scale * smooth(x, y)), mode(1e-3));
            assert!(size < ordinary * 5 / 4, "{size} bytes at {scale:e}, {ordinary} at 1");
        }
    }
    let subnormals = square.field(|x, y| 1e-318 * smooth(x, y));
    let limits = square.field(|x, y| if x < y { f64::MAX } else { f64::MIN });
    for mode in MODES {
        for bound in [5e-324, 1e-320, 1e-3, 0.6, 1e300] {
            check(&codec, &subnormals, mode(bound));
            check(&codec, &limits, mode(bound));
        }
    }
}

#[test]
fn a_large_offset_or_a_masked_zero_costs_no_precision() {
    let square = Square::new(60);
    let (codec, bound) = (square.codec(), Bound::Absolute(1e-3));
    let plain = check(&codec, &square.field(smooth), bound);
    let mut field = square.field(|x, y| 101_325.0 + smooth(x, y));
    assert!(check(&codec, &field, bound) < plain * 11 / 10);
    field[1234] = 0.0;
    assert!(check(&codec, &field, bound) < plain * 3 / 2);
}

#[test]
fn bound_zero_keeps_every_bit_and_still_saves_some() {
    let square = Square::new(60);
    let (codec, mut field) = (square.codec(), square.field(smooth));
    field[..4].copy_from_slice(&[-0.0, 0.0, 5e-324, f64::from_bits(0x7FF0_0000_0000_0BAD)]);
    let mut single = floats(&field);
    single[3] = f32::from_bits(0xFF80_0BAD);
    for mode in MODES {
        assert!(check(&codec, &field, mode(0.0)) < 7 * field.len());
        assert!(check(&codec, &single, mode(0.0)) < 3 * field.len());
    }
    check(&codec, &square.field(|x, _| if x < 0.5 { 0.0 } else { -0.0 }), Bound::Range(0.0));
}

#[test]
fn a_negative_or_nan_bound_is_an_error() {
    let codec = Codec::build(&graphs::path(2)).unwrap();
    for mode in MODES {
        assert_fails(codec.compress(&[1.0, 2.0], mode(-1e-3)), ErrorKind::Argument, "is -0.001");
        assert_fails(codec.compress(&[1.0, 2.0], mode(f64::NAN)), ErrorKind::Argument, "is NaN");
    }
}

#[test]
fn huge_bounds_and_constant_fields_take_a_few_bytes() {
    let square = Square::new(40);
    let (codec, field) = (square.codec(), square.field(smooth));
    for mode in &MODES[..3] {
        for bound in [1e30, f64::MAX, f64::INFINITY] {
            assert!(check(&codec, &field, mode(bound)) < 40);
            assert!(check(&codec, &floats(&field), mode(bound)) < 40);
        }
        for constant in [0.0, 0.1, -1e300, f64::NAN] {
            let stream = codec.compress(&vec![constant; 1600], mode(1e-3)).unwrap();
            let back: Vec<f64> = decompressed(&codec, &stream);
            assert!(stream.len() < 40 && back.iter().all(|x| x.to_bits() == constant.to_bits()));
        }
    }
}

#[test]
fn dry_regions_cost_far_less_than_a_bit_a_value() {
    let square = Square::new(150);
    let codec = square.codec();
    let depth = square.field(|x, y| (0.01 - (x - 0.5) * (x - 0.5) - y * y).max(0.0));
    let wet = depth.iter().filter(|&&depth| depth > 0.0).count();
    for (bound, wet_bytes) in [(1e-3, 1), (1e-9, 5), (0.0, 8)] {
        let size = check(&codec, &depth, Bound::Range(bound));
        assert!(size < wet * wet_bytes + depth.len() / 40, "{size} bytes at {bound:e}");
    }
    let back: Vec<f64> = decompressed(&codec, &codec.compress(&depth, Bound::Range(1e-3)).unwrap());
    assert!(back.iter().all(|&depth| depth >= 0.0));
}

#[test]
fn noise_at_a_tight_bound_is_no_larger_than_its_values() {
    let (codec, random) = (Square::new(40).codec(), &mut common::random(2));
    let patterns: Vec<f64> = (0..1600).map(|_| f64::from_bits(random.random())).collect();
    assert!(check(&codec, &patterns, Bound::Absolute(1e-300)) > 8 * 1600);
    check(&codec, &floats(&noise(1600, 1)), Bound::Range(1e-12));
    // Uniform noise of 1000 steps has just under 10 bits a value, and prediction cannot help.
    let size = check(&codec, &noise(1600, 1), Bound::Absolute(1e-3));
    assert!((1600 * 10 / 8..1600 * 12 / 8).contains(&size), "{size} bytes");
}

#[test]
fn a_two_norm_bound_is_used_nearly_in_full() {
    let (codec, field) = (Square::new(60).codec(), noise(3600, 1));
    let back = decompressed(&codec, &codec.compress(&field, Bound::L2(1e-3)).unwrap());
    let share = common::distance(&field, &back) / (1e-3 * common::norm(&field));
    assert!((0.85..=1.0).contains(&share), "{share} of the bound");
    // Errors that all sit near the tolerance, which the first tries must notice.
    for ripple in [1.2e-3, 1.5e-3, 1.7e-3] {
        let mut field: Vec<f64> = field.iter().map(|x| ripple * x.signum()).collect();
        field[0] = 60.0;
        check(&codec, &field, Bound::L2(1e-3));
    }
}

#[test]
fn components_of_a_vector_are_coded_through_a_stride() {
    let square = Square::new(30);
    let (codec, bound) = (square.codec(), Bound::Range(1e-4));
    let parts = [square.field(smooth), square.field(|x, y| 1e6 * x * y), square.field(|_, y| y)];
    let vectors: Vec<f64> = (0..2700).map(|at| parts[at % 3][at / 3]).collect();
    for (at, part) in parts.iter().enumerate() {
        let stream = codec.compress_strided(&vectors[at..], 3, None, bound).unwrap();
        assert_eq!(stream, codec.compress(part, bound).unwrap());
        let (mut back, plain) = (vec![7.0; 2700], decompressed::<f64>(&codec, &stream));
        codec.decompress_strided(&stream, &mut back[at..], 3).unwrap();
        assert!((0..2700).all(|i| back[i] == if i % 3 == at { plain[i / 3] } else { 7.0 }));
    }
    assert_fails(codec.compress_strided(&vectors, 0, None, bound), ErrorKind::Argument, "stride");
    assert_fails(codec.compress(&vectors, bound), ErrorKind::Argument, "2700 values");
}
