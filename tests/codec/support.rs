//! Meshes, fields, and the check of a bound. Golden files rest on these, so they call no libm.

use crate::common::{self, graphs};
use gfb::{Bound, Codec, Graph, Real, Series, compress_bound};
use rand::Rng;

pub trait Value: Real + Into<f64> + std::fmt::Debug {
    fn bits(self) -> u64;
}

impl Value for f64 {
    fn bits(self) -> u64 {
        self.to_bits()
    }
}

impl Value for f32 {
    fn bits(self) -> u64 {
        self.to_bits().into()
    }
}

pub fn bits<T: Value>(values: &[T]) -> Vec<u64> {
    values.iter().map(|value| value.bits()).collect()
}

pub fn floats(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

/// A triangulated unit square with its points shaken.
pub struct Square {
    pub side: usize,
    pub points: Vec<[f64; 2]>,
}

impl Square {
    pub fn new(side: usize) -> Self {
        let mut random = common::random(5);
        let mut shaken =
            |cell: usize| (cell as f64 + (random.next_u64() % 1000) as f64 / 2000.0) / side as f64;
        let points = (0..side * side).map(|v| [shaken(v / side), shaken(v % side)]).collect();
        Self { side, points }
    }

    pub fn graph(&self) -> Graph {
        let mut edges = graphs::edges_of(&Graph::from_lattice(&[self.side; 2]).unwrap());
        let corners = (0..self.side * (self.side - 1)).filter(|v| (v + 1) % self.side != 0);
        edges.extend(corners.map(|v| (v, v + self.side + 1)));
        graphs::from_pairs(self.points.len(), &edges)
    }

    /// The graph with each point at `place` of it.
    pub fn placed<const D: usize>(&self, place: impl Fn(f64, f64) -> [f64; D]) -> Graph {
        let xyz: Vec<f64> = self.points.iter().flat_map(|&[x, y]| place(x, y)).collect();
        let mut graph = self.graph();
        graph.set_coordinates(&xyz, D).unwrap();
        graph
    }

    pub fn codec(&self) -> Codec {
        Codec::build(&self.placed(|x, y| [x, y])).unwrap()
    }

    pub fn field(&self, value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        self.points.iter().map(|&[x, y]| value(x, y)).collect()
    }
}

/// A bump and a front on a slope, between about -1 and 3.
pub fn smooth(x: f64, y: f64) -> f64 {
    let (front, square) = (12.0 * (x - y * y), (x - 0.3) * (x - 0.3) + (y - 0.6) * (y - 0.6));
    front / (1.0 + front * front).sqrt() + 2.0 / (1.0 + 40.0 * square) + x * y
}

/// A wave with a front. It calls libm, so no golden file rests on it.
pub fn wave(x: f64, y: f64) -> f64 {
    (7.0 * x + 1.0).sin() * (5.0 * y).cos() + 0.5 * (12.0 * (x + 0.4 * y - 0.7)).tanh()
}

pub fn placed(mut graph: Graph, xyz: &[f64]) -> Codec {
    graph.set_coordinates(xyz, xyz.len() / graph.size()).unwrap();
    Codec::build(&graph).unwrap()
}

/// The next frame of a series.
pub fn frame<T: Value>(series: &mut Series, step: &[T], bound: Bound) -> Vec<u8> {
    let mut frame = vec![0; series.frame_bound()];
    let size = series.compress(step, bound, &mut frame).unwrap();
    assert!(size <= size_of_val(step) + 48);
    frame[..size].to_vec()
}

pub fn next_step<T: Value>(series: &mut Series, frame: &[u8]) -> Vec<T> {
    let mut values = vec![T::default(); series.layers() * series.size()];
    series.decompress(frame, &mut values).unwrap();
    values
}

/// Writes a run, checks all that is promised of each step, and returns the frames.
#[track_caller]
pub fn check_run<T: Value>(
    codec: &Codec,
    steps: &[Vec<T>],
    fill: Option<T>,
    bound: Bound,
) -> Vec<Vec<u8>> {
    let layers = steps[0].len() / codec.size();
    let [mut writer, mut reader] = [(); 2].map(|()| Series::new(codec, layers).unwrap());
    writer.set_fill(fill.map(Into::into));
    let frames: Vec<_> = steps.iter().map(|step| frame(&mut writer, step, bound)).collect();
    for (step, frame) in steps.iter().zip(&frames) {
        verify(step, &next_step(&mut reader, frame), fill, bound);
    }
    frames
}

pub fn total(frames: &[Vec<u8>]) -> usize {
    frames.iter().map(Vec::len).sum()
}

pub fn decompressed<T: Value>(codec: &Codec, stream: &[u8]) -> Vec<T> {
    let mut values = vec![T::default(); codec.size()];
    codec.decompress(stream, &mut values).unwrap();
    values
}

/// Compresses, checks all that is promised of the result, and returns the stream's size.
#[track_caller]
pub fn check<T: Value>(codec: &Codec, field: &[T], bound: Bound) -> usize {
    check_filled(codec, field, None, bound)
}

#[track_caller]
pub fn check_filled<T: Value>(codec: &Codec, field: &[T], fill: Option<T>, bound: Bound) -> usize {
    let stream = codec.compress_strided(field, 1, fill, bound).unwrap();
    assert!(stream.len() <= compress_bound(field.len()).unwrap());
    assert!(stream.len() <= size_of_val(field) + 40);
    verify(field, &decompressed(codec, &stream), fill, bound);
    stream.len()
}

/// Checks all that is promised of the values that came `back`.
#[track_caller]
pub fn verify<T: Value>(field: &[T], back: &[T], fill: Option<T>, bound: Bound) {
    let is_fill =
        |x: f64, fill: f64| x == fill || ((fill as f32).is_normal() && x == f64::from(fill as f32));
    let is_hole =
        |x: T| !x.into().is_finite() || fill.is_some_and(|fill| is_fill(x.into(), fill.into()));
    let mut pairs: Vec<(f64, f64)> = Vec::new();
    for (vertex, (&a, &b)) in field.iter().zip(back).enumerate() {
        if is_hole(a) || is_hole(b) {
            assert_eq!(a.bits(), b.bits(), "vertex {vertex}: {a:?} became {b:?}");
        } else {
            pairs.push((a.into(), b.into()));
        }
    }
    let extreme = |pick: fn(f64, f64) -> f64| pairs.iter().map(|pair| pair.0).reduce(pick);
    let (min, max) = (extreme(f64::min).unwrap_or(0.0), extreme(f64::max).unwrap_or(0.0));
    for (a, b) in &pairs {
        assert!((min..=max).contains(b), "{a:e} became {b:e}, outside {min:e} to {max:e}");
    }
    match bound {
        Bound::Absolute(0.0) | Bound::Range(0.0) | Bound::L2(0.0) | Bound::Pointwise(0.0) => {
            assert_eq!(bits(field), bits(back));
        }
        Bound::Pointwise(fraction) => {
            for &(a, b) in &pairs {
                assert!(a.is_sign_negative() == b.is_sign_negative() && (a == 0.0) == (b == 0.0));
                check_each(&[(a, b)], fraction.min(1.0) * a.abs());
            }
        }
        Bound::Absolute(tolerance) => check_each(&pairs, tolerance),
        Bound::Range(fraction) => {
            let huge = fraction * max - fraction * min;
            let tolerance = if (max - min).is_finite() { fraction * (max - min) } else { huge };
            check_each(&pairs, if min == max { 0.0 } else { tolerance });
        }
        Bound::L2(fraction) => {
            let unit = pairs.iter().fold(f64::MIN_POSITIVE, |unit, pair| unit.max(pair.0.abs()));
            let norm = pairs.iter().fold(0.0f64, |norm, (a, _)| norm.hypot(a / unit));
            let difference = |(a, b): &(f64, f64)| match a - b {
                difference if difference.is_finite() => difference / unit,
                _ => a / unit - b / unit,
            };
            let error = pairs.iter().map(difference).fold(0.0, f64::hypot);
            assert!(
                error == 0.0 || error <= fraction * norm,
                "{error:e} > {fraction:e} * {norm:e}"
            );
        }
        _ => unreachable!(),
    }
}

/// Compares the exact difference, by Knuth's two-sum, and not its rounded value.
#[track_caller]
fn check_each(pairs: &[(f64, f64)], tolerance: f64) {
    for &(a, b) in pairs {
        let (high, low) = (a.max(b), a.min(b));
        let rounded = high - low;
        let part = rounded - high;
        let lost = (high - (rounded - part)) + (-low - part);
        let holds = rounded < tolerance || (rounded == tolerance && (lost <= 0.0 || lost.is_nan()));
        assert!(holds, "{a:e} became {b:e}, farther than {tolerance:e}");
    }
}

/// Mends the checksum in the last four bytes of a stream, a frame or a saved codec.
pub fn reseal(bytes: &mut [u8]) {
    let (covered, checksum) = bytes.split_at_mut(bytes.len() - 4);
    checksum.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
}
