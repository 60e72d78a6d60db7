//! Whole streams of the seven mesh sets, beside the sizes that SZ3 reached on them.

use crate::common::data::{self, MESH_SETS};
use crate::support::{check, floats};
use gfb::{Bound, Codec};

/// Each bound, and how many times smaller than SZ3's the streams must be: from the graph alone, and
/// with coordinates.
const FLOORS: [(f64, [f64; 2]); 3] = [(1e-2, [3.0, 3.7]), (1e-3, [2.1, 2.5]), (1e-4, [1.65, 1.8])];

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
