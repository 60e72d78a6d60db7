//! Every guarantee, on random meshes, values and bounds. docs/testing.md says how to run a million.

use crate::common::{self, graphs, noise};
use crate::support::{Value, check_filled, floats, frame, next_step, placed, verify};
use gfb::{Bound, Codec, Series};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use rand::RngExt;
use std::sync::LazyLock;

static CODECS: LazyLock<Vec<Codec>> = LazyLock::new(|| {
    let mut all = graphs::assorted();
    all.extend([
        graphs::mesh(20, 25, 1),
        graphs::power_law(400, 2, 1),
        graphs::star(300),
        graphs::clique(60),
    ]);
    let codec = |(seed, graph): (u64, gfb::Graph)| match graph.size() * (seed as usize % 4) {
        0 => Codec::build(&graph).unwrap(),
        len => placed(graph, &noise(len, seed)),
    };
    let mut codecs: Vec<Codec> = (0..).zip(all).map(codec).collect();
    codecs.push(placed(graphs::from_pairs(300, &[]), &noise(200, 1).repeat(3)));
    codecs
});

#[derive(Clone, Copy, Debug)]
enum Shape {
    Wave,
    Clipped,
    Decades,
    Integers,
    FewValues,
    Widened,
}

/// A field, and what is asked of it.
#[derive(Clone, Debug)]
struct Case {
    shape: Shape,
    is_float: bool,
    /// Of the type's range of exponents; `None` for values near 1.
    magnitude: Option<f64>,
    offset: f64,
    roughness: f64,
    odd_share: f64,
    fill: Option<f64>,
    mode: usize,
    /// The bound's power of ten; `None` for 0.
    tightness: Option<f64>,
    seed: u64,
}

prop_compose! {
    fn cases()(
        shape in select(&[Shape::Wave, Shape::Wave, Shape::Clipped, Shape::Decades, Shape::Integers, Shape::FewValues, Shape::Widened][..]),
        is_float: bool,
        magnitude in prop::option::of(0.0..1.0),
        offset in select(&[0.0, 0.5, -0.999_999][..]),
        roughness in -8.0..0.0,
        odd_share in select(&[0.0, 0.0, 0.02, 0.6][..]),
        fill in prop::option::of(select(&[-9999.0, 0.0, 1e30][..])),
        mode in 0..4usize,
        tightness in prop::option::weighted(0.9, prop_oneof![-5.0..0.0, -18.0..1.0]),
        seed in 0..1000u64,
    ) -> Case {
        Case { shape, is_float, magnitude, offset, roughness, odd_share, fill, mode, tightness, seed }
    }
}

impl Case {
    fn size(&self) -> f64 {
        let (least, most) = if self.is_float { (-45.0, 38.5) } else { (-323.0, 308.2) };
        self.magnitude.map_or(1.0, |share| 10f64.powf(least + share * (most - least)))
    }

    fn bound(&self) -> Bound {
        let fraction = self.tightness.map_or(0.0, |power| 10f64.powf(power));
        [
            Bound::Absolute(fraction * self.size()),
            Bound::Range(fraction),
            Bound::L2(fraction),
            Bound::Pointwise(fraction),
        ][self.mode]
    }

    /// The first half moves with `time`.
    fn values(&self, count: usize, time: usize) -> Vec<f64> {
        let (random, size, roughness) =
            (&mut common::random(self.seed), self.size(), 10f64.powf(self.roughness));
        let nan = f64::from_bits(0xFFF0_0000_0000_0001 + (self.seed << 29));
        let odd = [
            f64::NAN,
            nan,
            f64::INFINITY,
            -f64::INFINITY,
            0.0,
            -0.0,
            -9999.0,
            1e30,
            1e30f32.into(),
            1e-40,
        ];
        let value = |v: usize| {
            let phase = (v + if v < count / 2 { time } else { 0 }) as f64 / 30.0;
            let wave = phase.sin() + roughness * random.random_range(-1.0..1.0);
            let plain = |wave: f64| size * (self.offset + (1.0 - self.offset.abs()) * wave / 2.0);
            let value = match self.shape {
                Shape::Wave => plain(wave),
                Shape::Clipped => plain(wave.clamp(-0.2, 0.5)),
                Shape::Decades => plain(wave.powi(25).clamp(-2.0, 2.0)),
                Shape::Integers => (1000.0 * wave).round() * size.log2().floor().exp2() / 2048.0,
                Shape::FewValues => plain((4.0 * wave).round() / 5.0),
                Shape::Widened => f64::from(plain(wave) as f32),
            };
            if random.random_bool(self.odd_share) {
                odd[random.random_range(0..odd.len())]
            } else {
                value
            }
        };
        (0..count).map(value).collect()
    }
}

fn check_step<T: Value>(
    [writer, reader]: &mut [Series; 2],
    step: &[T],
    fill: Option<T>,
    bound: Bound,
) {
    writer.set_fill(fill.map(Into::into));
    verify(step, &next_step(reader, &frame(writer, step, bound)), fill, bound);
}

proptest! {
    #![proptest_config(common::cases(2000))]

    #[test]
    fn a_stream_keeps_every_guarantee(codec: Index, case in cases()) {
        let codec = codec.get(&CODECS);
        let field = case.values(codec.size(), 0);
        match case.is_float {
            true => check_filled(codec, &floats(&field), case.fill.map(|fill| fill as f32), case.bound()),
            false => check_filled(codec, &field, case.fill, case.bound()),
        };
    }

    /// Each case lasts a few steps, and the next may differ from it in every way.
    #[test]
    fn so_does_every_step_of_a_series(
        codec: Index,
        layers in 1..4usize,
        phases in prop::collection::vec((cases(), 1..4usize, prop::bool::weighted(0.1)), 1..4),
    ) {
        let codec = codec.get(&CODECS);
        let mut both = [(); 2].map(|()| Series::new(codec, layers).unwrap());
        for (case, steps, restarts) in phases {
            if restarts {
                both[0].restart();
            }
            for time in 0..steps {
                let step = case.values(layers * codec.size(), time);
                match case.is_float {
                    true => check_step(&mut both, &floats(&step), case.fill.map(|fill| fill as f32), case.bound()),
                    false => check_step(&mut both, &step, case.fill, case.bound()),
                }
            }
        }
    }
}
