//! Whole streams of the seven mesh sets, and whole runs of nine solvers, beside the sizes that SZ3 reached on them.

use crate::common::data::{self, MESH_SETS};
use crate::support::{Value, check, check_run, floats, placed, total};
use gfb::{Bound, Codec, Graph};
use std::path::Path;

/// Each bound, and how many times smaller than SZ3's the streams must be: from the graph alone, and
/// with coordinates.
const FLOORS: [(f64, [f64; 2]); 3] = [(1e-2, [3.2, 3.9]), (1e-3, [2.3, 2.65]), (1e-4, [1.75, 1.9])];

fn sz3_bits(baselines: &str, set: &str, bound: f64) -> f64 {
    let keys = [set, &bound.to_string(), "sz3"].map(|key| format!("\"{key}\":"));
    let rest = keys.iter().fold(baselines, |rest, key| rest.split_once(key).unwrap().1);
    rest.split(',').next().unwrap().trim().parse().unwrap()
}

#[test]
fn streams_are_smaller_than_sz3s() {
    let Some(folder) = data::folder() else { return };
    let baselines = std::fs::read_to_string(folder.join("baselines.json")).unwrap();
    let mut gains = [[1.0; 2]; 3];
    for name in MESH_SETS {
        let mut set = data::load(&folder, name);
        let alone = Codec::build(&set.graph).unwrap();
        let (xyz, dims) = set.coordinates.take().unwrap();
        set.graph.set_coordinates(&xyz, dims).unwrap();
        for (kind, codec) in [alone, Codec::build(&set.graph).unwrap()].iter().enumerate() {
            assert!(codec.bytes() - codec.saved_size() <= 128 * codec.size(), "{name}");
            for (gains, (bound, _)) in gains.iter_mut().zip(FLOORS) {
                let log_bits = |field: &Vec<f64>| {
                    let bytes = match set.is_f32 {
                        true => check(codec, &floats(field), Bound::Range(bound)),
                        false => check(codec, field, Bound::Range(bound)),
                    };
                    (8.0 * bytes as f64 / field.len() as f64).ln()
                };
                let mean = set.signals.iter().map(log_bits).sum::<f64>() / set.signals.len() as f64;
                let gain = sz3_bits(&baselines, name, bound) / mean.exp();
                assert!(kind == 0 || gain > 1.0, "{name} at {bound}: {gain} times SZ3");
                gains[kind] *= gain.powf(1.0 / MESH_SETS.len() as f64);
            }
        }
    }
    for (gains, (bound, floors)) in gains.iter().zip(FLOORS) {
        assert!(gains[0] > floors[0] && gains[1] > floors[1], "at {bound}: {gains:?}");
    }
}

/// Each bound, and how many times smaller than SZ3's the runs must be.
const RUN_FLOORS: [(f64, f64); 3] = [(1e-2, 2.1), (1e-3, 1.9), (1e-4, 1.6)];

/// The shape of a little-endian NumPy array in C order, its values, and whether they are floats.
fn read_npy(path: &Path) -> (Vec<usize>, Vec<f64>, bool) {
    let bytes = std::fs::read(path).unwrap();
    let (header, data) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
    let header = std::str::from_utf8(header).unwrap();
    assert!(header.contains("'fortran_order': False"));
    let shape =
        header.split(['(', ')']).nth(1).unwrap().split(',').flat_map(|len| len.trim().parse());
    let is_float = header.contains("<f4");
    let values = match is_float {
        true => data.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x).into()).collect(),
        false => data.as_chunks().0.iter().map(|&x| f64::from_le_bytes(x)).collect(),
    };
    (shape.collect(), values, is_float)
}

/// Bits per value of a run as a series, which is no worse than its steps and layers as streams.
fn run_bits<T: Value>(codec: &Codec, values: &[T], steps: usize, bound: Bound) -> f64 {
    let steps: Vec<Vec<T>> = values.chunks(values.len() / steps).map(<[T]>::to_vec).collect();
    let size = total(&check_run(codec, &steps, None, bound));
    let alone: usize =
        values.chunks(codec.size()).map(|field| codec.compress(field, bound).unwrap().len()).sum();
    assert!(size <= alone + alone / 50, "{size} bytes as a series, {alone} as streams");
    8.0 * size as f64 / values.len() as f64
}

#[test]
fn runs_are_smaller_than_sz3s() {
    let Some(folder) = data::runs() else { return };
    let baselines = std::fs::read_to_string(folder.join("baselines.json")).unwrap();
    let runs: Vec<_> =
        data::entries(&folder).into_iter().filter(|name| folder.join(name).is_dir()).collect();
    let mut gains = [1.0; 3];
    for name in &runs {
        let folder = folder.join(name);
        let codec = placed(
            Graph::read(folder.join("graph.mtx")).unwrap(),
            &read_npy(&folder.join("coords.npy")).1,
        );
        let files = data::entries(&folder)
            .into_iter()
            .filter(|file| file.ends_with(".npy") && file != "coords.npy");
        let fields: Vec<_> = files.map(|file| read_npy(&folder.join(file))).collect();
        for (gain, (fraction, _)) in gains.iter_mut().zip(RUN_FLOORS) {
            let bits = fields.iter().map(|(shape, values, is_float)| {
                let extreme =
                    |pick: fn(f64, f64) -> f64| values.iter().copied().reduce(pick).unwrap();
                let bound = Bound::Absolute(fraction * (extreme(f64::max) - extreme(f64::min)));
                match is_float {
                    true => run_bits(&codec, &floats(values), shape[0], bound),
                    false => run_bits(&codec, values, shape[0], bound),
                }
            });
            let own = sz3_bits(&baselines, name, fraction)
                / bits.product::<f64>().powf(1.0 / fields.len() as f64);
            assert!(own > 1.0 || fraction != 1e-3, "{name} is {own} times smaller than with SZ3");
            *gain *= own.powf(1.0 / runs.len() as f64);
        }
    }
    for (gain, (fraction, floor)) in gains.into_iter().zip(RUN_FLOORS) {
        assert!(gain >= floor, "{gain} times smaller than SZ3 at {fraction}");
    }
}
