//! What a series makes of a run.

use crate::common::{assert_fails, graphs, noise};
use crate::support::{
    Square, bits, check, check_run, floats, frame, next_step, smooth, total, verify, wave,
};
use gfb::{Bound, Codec, ErrorKind, Series};

const BOUND: Bound = Bound::Absolute(1e-3);

fn run(square: &Square, steps: usize, value: impl Fn(f64, f64, f64) -> f64) -> Vec<Vec<f64>> {
    (0..steps).map(|time| square.field(|x, y| value(time as f64, x, y))).collect()
}

/// The bytes of a run as a series, and of its steps and layers as streams.
fn sizes(codec: &Codec, steps: &[Vec<f64>], bound: Bound) -> (usize, usize) {
    let alone = steps.concat().chunks(codec.size()).map(|field| check(codec, field, bound)).sum();
    (total(&check_run(codec, steps, None, bound)), alone)
}

#[test]
fn what_does_not_change_is_paid_for_once() {
    let square = Square::new(60);
    let (codec, terrain) = (square.codec(), noise(3600, 1));
    let mut steps = run(&square, 20, |time, x, y| wave(x - 0.02 * time, y));
    for step in &mut steps {
        step.iter_mut().zip(&terrain).skip(600).for_each(|(value, &height)| *value = height);
    }
    let (series, alone) = sizes(&codec, &steps, BOUND);
    assert!(series * 8 < alone, "{series} bytes, and {alone} alone");

    let random_bits = terrain
        .iter()
        .map(|x| f64::from_bits(x.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 2));
    for (field, bound) in [
        (terrain.clone(), BOUND),
        (terrain.clone(), Bound::Range(0.0)),
        (random_bits.collect(), Bound::L2(0.0)),
    ] {
        let frames = check_run(&codec, &vec![field; 8], None, bound);
        assert!(
            frames[4..].iter().all(|frame| frame.len() < 40),
            "{:?}",
            frames.iter().map(Vec::len)
        );
    }
}

#[test]
fn unrelated_steps_and_layers_cost_no_more_than_alone() {
    let square = Square::new(100);
    let codec = square.codec();
    let waves = run(&square, 8, |time, x, y| {
        wave(x + 2.7 * time.sin(), y * (1.0 + time)) + (9.0 * time * x).sin()
    });
    let noises: Vec<_> = (0..8).map(|seed| noise(10_000, seed)).collect();
    for steps in
        [&waves, &noises, &vec![waves.concat()], &noises.chunks(2).map(<[_]>::concat).collect()]
    {
        let (series, alone) = sizes(&codec, steps, BOUND);
        assert!(series <= alone + alone / 50, "{series} bytes, and {alone} alone");
    }
}

#[test]
fn layers_draw_on_each_other() {
    let square = Square::new(30);
    let (codec, rough) = (square.codec(), [noise(900, 1), noise(900, 2), noise(900, 3)]);
    let step = |rough: &Vec<f64>| {
        (0..10)
            .flat_map(|layer| rough.iter().map(move |x| x * f64::from(20 + layer) / 20.0))
            .collect()
    };
    let (series, alone) = sizes(&codec, &rough.each_ref().map(step), BOUND);
    assert!(series * 2 < alone, "{series} bytes, and {alone} alone");
}

#[test]
fn missing_values_may_move_as_cells_wet_and_dry() {
    let square = Square::new(60);
    let codec = square.codec();
    for (dry, fill) in [(f64::NAN, None), (-999.0, Some(-999.0)), (0.0, Some(0.0))] {
        let steps = run(&square, 16, |time, x, y| {
            if wave(x, y) < 0.8 * (time / 2.0).cos() { dry } else { smooth(x, y) + time / 50.0 }
        });
        let steps: Vec<_> = steps.iter().map(|step| floats(step)).collect();
        for bound in [BOUND, Bound::Range(1e-3), Bound::L2(1e-3), Bound::Pointwise(1e-2)] {
            let size = total(&check_run(&codec, &steps, fill, bound));
            assert!(size < 16 * 3600 * 2 / 8, "{size} bytes under {bound:?}");
        }
    }
}

#[test]
fn errors_do_not_build_up_over_ten_thousand_steps() {
    let square = Square::new(12);
    let steps =
        run(&square, 10_000, |time, x, y| 1e-3 * time + smooth(x + 0.3 * (time / 40.0).sin(), y));
    let frames = check_run(&square.codec(), &steps, None, BOUND);
    let (early, late) = (total(&frames[500..1500]), total(&frames[9000..]));
    assert!(late < early * 11 / 10, "{late} bytes at the end, and {early} near the start");
}

#[test]
fn frames_do_not_depend_on_the_strides() {
    let square = Square::new(15);
    let (codec, n) = (square.codec(), 225);
    let steps: Vec<_> = run(&square, 9, |time, x, y| smooth(x + time / 30.0, y))
        .chunks(3)
        .map(<[_]>::concat)
        .collect();
    let frames = check_run(&codec, &steps, None, BOUND);
    for (stride, distance) in [(3, 1), (7, 2), (2, 1000)] {
        let [mut writer, mut reader, mut plain] = [(); 3].map(|()| Series::new(&codec, 3).unwrap());
        writer.set_strides(stride, distance).unwrap();
        reader.set_strides(stride, distance).unwrap();
        let spread = |values: &[f64]| {
            let mut spread = vec![7.0; (n - 1) * stride + 2 * distance + 1];
            (0..3 * n).for_each(|at| spread[at % n * stride + at / n * distance] = values[at]);
            spread
        };
        for (step, expected) in steps.iter().zip(&frames) {
            assert_eq!(&frame(&mut writer, &spread(step), BOUND), expected);
            let mut back = spread(&vec![0.0; 3 * n]);
            reader.decompress(expected, &mut back).unwrap();
            assert_eq!(back, spread(&next_step(&mut plain, expected)));
        }
    }
}

#[test]
fn the_type_the_mode_and_the_bound_may_change_at_any_step() {
    let square = Square::new(30);
    let codec = square.codec();
    let [mut writer, mut reader, mut widener] = [(); 3].map(|()| Series::new(&codec, 1).unwrap());
    let modes = [Bound::Absolute, Bound::Range, Bound::L2, Bound::Pointwise];
    for (time, step) in run(&square, 60, |time, x, y| smooth(x + time / 99.0, y)).iter().enumerate()
    {
        let bound = modes[time / 3 % 4]([1e-2, 1e-2, 0.0, 1e-9, 1e3][time % 5]);
        if time % 7 < 3 {
            let frame = frame(&mut writer, &floats(step), bound);
            let back: Vec<f32> = next_step(&mut reader, &frame);
            verify(&floats(step), &back, None, bound);
            assert_eq!(bits(&floats(&next_step::<f64>(&mut widener, &frame))), bits(&back));
        } else {
            let frame = frame(&mut writer, step, bound);
            assert_fails(
                reader.decompress(&frame, &mut [0f32; 900]),
                ErrorKind::Mismatch,
                "doubles",
            );
            verify(step, &next_step(&mut reader, &frame), None, bound);
            next_step::<f64>(&mut widener, &frame);
        }
    }
}

#[test]
fn a_series_needs_neither_its_codec_nor_any_vertex() {
    for n in 0..4 {
        let [mut writer, mut reader] =
            [(); 2].map(|()| Series::new(&Codec::build(&graphs::path(n)).unwrap(), 2).unwrap());
        for seed in 0..3 {
            let step = noise(2 * n, seed);
            verify(&step, &next_step(&mut reader, &frame(&mut writer, &step, BOUND)), None, BOUND);
        }
        assert_eq!((writer.step(), reader.step()), (3, 3));
    }
}

#[test]
fn bad_arguments_are_named() {
    let codec = Codec::build(&graphs::path(10)).unwrap();
    assert_fails(Series::new(&codec, 0), ErrorKind::Argument, "layers is 0");
    assert_fails(Series::new(&codec, usize::MAX / 9), ErrorKind::Limit, "do not fit");
    let (mut series, mut frame) = (Series::new(&codec, 2).unwrap(), [0; 300]);
    assert_fails(series.set_strides(0, 10), ErrorKind::Argument, "stride is 0");
    assert_fails(series.set_strides(1, 9), ErrorKind::Argument, "overlap");
    assert_fails(series.compress(&[0.0; 21], BOUND, &mut frame), ErrorKind::Argument, "21 values");
    assert_fails(series.decompress(&frame, &mut [0.0; 19]), ErrorKind::Argument, "19 values");
    assert_fails(
        series.compress(&[0.0; 20], Bound::Range(-1.0), &mut frame),
        ErrorKind::Argument,
        "is -1",
    );
    assert_eq!(series.step(), 0);
}
