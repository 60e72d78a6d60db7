//! Results that stay physical, and values with a structure of their own.

use crate::common::{self, noise};
use crate::support::{
    Square, bits, check, check_filled, check_run, decompressed, floats, frame, next_step, placed,
    total, wave,
};
use gfb::{Bound, Codec, Graph, Series};
use rand::RngExt;

const LOSSLESS: Bound = Bound::Absolute(0.0);

fn round_trip(codec: &Codec, field: &[f64], bound: Bound) -> Vec<f64> {
    decompressed(codec, &codec.compress(field, bound).unwrap())
}

/// A lattice on the unit square, with its coordinates.
fn lattice(side: usize) -> (Square, Codec) {
    let place = |cell: usize| cell as f64 / (side - 1) as f64;
    let points: Vec<_> = (0..side * side).map(|v| [place(v / side), place(v % side)]).collect();
    let codec = placed(Graph::from_lattice(&[side; 2]).unwrap(), points.as_flattened());
    (Square { side, points }, codec)
}

#[test]
fn a_clipped_field_keeps_its_range_and_its_plateaus() {
    let square = Square::new(100);
    let codec = square.codec();
    for floor in [0.0, 0.001] {
        let field = square.field(|x, y| (2.0 * wave(x, y) + 0.5).clamp(floor, 1.0));
        for bound in [Bound::Absolute(0.01), Bound::Range(0.01), Bound::L2(0.01)] {
            check(&codec, &floats(&field), bound);
            for (a, b) in field.iter().zip(round_trip(&codec, &field, bound)) {
                assert!(if *a == floor || *a == 1.0 {
                    b == *a
                } else {
                    (floor..=1.0).contains(&b)
                });
            }
        }
    }
}

fn velocity(square: &Square, level: f64) -> Vec<f64> {
    square
        .field(|x, y| (4.0 * x - 2.0 * y).sin() * if wave(x, y) + level < 0.0 { 0.0 } else { 1.0 })
}

#[test]
fn dry_cells_stay_exact_and_cost_no_more_than_if_they_were_declared() {
    let square = Square::new(100);
    let (codec, field, bound) = (square.codec(), velocity(&square, 0.0), Bound::Absolute(1e-3));
    assert!(bits(&field).contains(&0) && bits(&field).contains(&(1 << 63)), "both zeros are there");
    let (found, declared) =
        (check(&codec, &field, bound), check_filled(&codec, &field, Some(0.0), bound));
    assert!(
        found <= declared + 4 && found < 1012,
        "{found} bytes, and {declared} with a fill value"
    );

    let steps: Vec<_> = (0..12).map(|step| velocity(&square, 0.03 * f64::from(step))).collect();
    let mut reader = Series::new(&codec, 1).unwrap();
    let run = check_run(&codec, &steps, None, bound)
        .into_iter()
        .map(|frame| next_step(&mut reader, &frame));
    for (step, back) in steps.iter().zip(run).chain([(&field, round_trip(&codec, &field, bound))]) {
        assert!(
            step.iter().zip(back).all(|(a, b): (_, f64)| *a != 0.0 || a.to_bits() == b.to_bits())
        );
    }
}

#[test]
fn a_pointwise_bound_costs_about_what_logarithms_do() {
    let square = Square::new(100);
    let (codec, bound) = (square.codec(), Bound::Pointwise(0.01));
    let exponents = square.field(|x, y| 4.0 * wave(x, y) - 6.0);
    let by_hand = check(&codec, &exponents, Bound::Absolute(1.01f64.log10()));
    let field: Vec<f64> = exponents.iter().map(|&power| 10f64.powf(power)).collect();
    let negated: Vec<f64> = field.iter().map(|x| -x).collect();
    for size in [
        check(&codec, &field, bound),
        check(&codec, &floats(&field), bound),
        check(&codec, &negated, bound),
    ] {
        assert!(
            size * 100 <= by_hand.min(972) * 115,
            "{size} bytes, and {by_hand} through logarithms"
        );
    }
    // Signs and zeros come in patches, and cost little more than their outlines.
    let signs = square.field(|x, y| (1.4 * (5.0 * x * y).cos()).round());
    let mixed: Vec<f64> = field.iter().zip(signs).map(|(x, sign)| x * sign).collect();
    let size = check(&codec, &mixed, bound);
    assert!(size < by_hand * 7 / 4, "{size} bytes, and {by_hand} with one sign");
}

#[test]
fn few_values_integers_and_widened_floats_cost_little_more_than_what_they_hold() {
    let (square, random) = (Square::new(100), &mut common::random(1));
    let (codec, seeds) = (square.codec(), noise(24, 3));
    let nearest = |x: f64, y: f64| {
        let distance = |&at: &usize| {
            (2.0 * x - 1.0 - seeds[2 * at]).hypot(2.0 * y - 1.0 - seeds[2 * at + 1]).to_bits()
        };
        (0..12).min_by_key(distance).unwrap()
    };
    // zlib takes 1,072 bytes for such patches.
    assert!(check(&codec, &square.field(|x, y| nearest(x, y) as f64), LOSSLESS) < 600);
    assert!(check(&codec, &square.field(|x, y| seeds[nearest(x, y)]), LOSSLESS) < 700);
    let scattered: Vec<f64> = (0..10_000).map(|_| seeds[random.random_range(0..16)]).collect();
    assert!(check(&codec, &scattered, LOSSLESS) < 10_000 * 5 / 8);

    // zlib takes 12,216 bytes for the wave to two decimals.
    assert!(
        check(&codec, &square.field(|x, y| (100.0 * wave(x, y)).round() / 100.0), LOSSLESS)
            < 10_000
    );

    // Each has six bits of noise.
    let counts = square.field(|x, y| (5000.0 * wave(x, y)).round());
    let counts: Vec<f64> =
        counts.iter().map(|count| count + f64::from(random.random_range(0..64))).collect();
    for scale in [1.0, 0.25, 1024.0] {
        let scaled: Vec<f64> = counts.iter().map(|count| count * scale).collect();
        assert!(
            check(&codec, &scaled, LOSSLESS).max(check(&codec, &floats(&scaled), LOSSLESS))
                < 10_000
        );
    }

    for field in [square.field(wave), noise(10_000, 1)] {
        let widened: Vec<f64> = floats(&field).into_iter().map(f64::from).collect();
        assert!(check(&codec, &widened, LOSSLESS) <= check(&codec, &floats(&field), LOSSLESS) + 1);
    }
}

#[test]
fn no_bound_costs_more_than_bound_zero() {
    let (square, codec) = lattice(60);
    let plain = square.field(|x, y| (5.0 * x).sin() * (3.0 * y).cos());
    let changed = |change: fn(f64) -> f64| plain.iter().map(|&x| change(x)).collect::<Vec<_>>();
    let fields = [
        changed(|x| x),
        changed(|x| 1e19 * (2.0 + x)),
        changed(|x| f64::from(x as f32)),
        changed(|x| (300.0 * x).round()),
        changed(|x| 0.3 * (3.0 * x).round()),
    ];
    for (at, field) in fields.iter().enumerate() {
        let (doubles, singles) =
            (check(&codec, field, LOSSLESS), check(&codec, &floats(field), LOSSLESS));
        for power in -17..0 {
            for mode in [Bound::Absolute, Bound::Range, Bound::L2, Bound::Pointwise] {
                let bound = mode(format!("2.2e{power}").parse().unwrap());
                assert!(check(&codec, field, bound) <= doubles, "field {at}, {bound:?}");
                assert!(
                    check(&codec, &floats(field), bound) <= singles,
                    "float field {at}, {bound:?}"
                );
            }
        }
    }
}

#[test]
fn a_plane_is_predicted_exactly_on_any_mesh() {
    let (square, graded) = (Square::new(100), |x: f64, y: f64| [x * x * x, y + 4e6, x * y]);
    let on_surface =
        square.field(|x, y| graded(x, y).iter().zip([2.0, -1.0, 0.5]).map(|(a, b)| a * b).sum());
    let (lattice, lattice_codec) = lattice(300);
    let cases = [
        (lattice_codec, lattice.field(|x, y| 3.0 * x - 2.0 * y + 7.0)),
        (square.codec(), square.field(|x, y| if x < 0.2 { f64::NAN } else { x - 1e3 * y })),
        (Codec::build(&square.placed(graded)).unwrap(), on_surface),
    ];
    for (at, (codec, field)) in cases.iter().enumerate() {
        for bound in [1e-3, 1e-6, 1e-8].map(Bound::Range) {
            let size = check(codec, field, bound);
            assert!(size < 200, "plane {at}, {bound:?}: {size} bytes");
        }
    }
    let steps: Vec<_> =
        (1..6).map(|step| square.field(|x, y| x * f64::from(step) + y / f64::from(step))).collect();
    let size = total(&check_run(&square.codec(), &steps, None, Bound::Range(1e-6)));
    assert!(size < 5 * 200, "{size} bytes");
}

#[test]
fn prediction_keeps_up_with_a_tight_bound() {
    let (square, codec) = lattice(300);
    let size = check(&codec, &square.field(wave), Bound::Range(1e-5));
    assert!(size <= 4516 * 3 / 2, "{size} bytes, where SZ3 takes 4,516");
}

#[test]
fn a_fill_value_is_found_in_floats_that_were_widened() {
    let square = Square::new(40);
    let field = floats(&square.field(|x, y| if x < 0.3 { 1e20 } else { wave(x, y) }));
    let (codec, widened) = (square.codec(), field.iter().map(|&x| x.into()).collect::<Vec<f64>>());
    let stream = codec.compress_strided(&widened, 1, Some(1e20), Bound::Range(1e-3)).unwrap();
    for (a, b) in widened.iter().zip(decompressed::<f64>(&codec, &stream)) {
        assert!(if *a > 1e19 { b == *a && b != 1e20 } else { (a - b).abs() < 3e-3 });
    }
}

#[test]
fn a_hundred_round_trips_stay_within_twice_the_bound() {
    let square = Square::new(60);
    let codec = square.codec();
    for shift in 0..6 {
        let field = square.field(|x, y| wave(x + 0.07 * f64::from(shift), y));
        let range = field.iter().fold(f64::MIN, |a, &b| a.max(b))
            - field.iter().fold(f64::MAX, |a, &b| a.min(b));
        let last =
            (0..100).fold(field.clone(), |last, _| round_trip(&codec, &last, Bound::Range(1e-3)));
        let drift = field.iter().zip(last).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
        assert!(drift <= 2e-3 * range, "{} times the bound", drift / (1e-3 * range));
    }

    let steps: Vec<_> =
        (0..5).map(|step| square.field(|x, y| wave(x + 0.01 * f64::from(step), y))).collect();
    let last = (0..30).fold(steps.clone(), |run, _| {
        let [mut writer, mut reader] = [(); 2].map(|()| Series::new(&codec, 1).unwrap());
        run.iter()
            .map(|step| next_step(&mut reader, &frame(&mut writer, step, Bound::Absolute(3e-3))))
            .collect()
    });
    let drift =
        steps.concat().iter().zip(last.concat()).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
    assert!(drift <= 6e-3, "{} times the bound", drift / 3e-3);
}
