//! Streams, frames and values are the same on every instruction set and thread count.

use crate::common::{golden, graphs};
use crate::support::{
    Square, Value, bits, check_filled, check_run, decompressed, floats, next_step, placed, smooth,
};
use gfb::{Bound, Codec, FrameInfo, Graph, Isa, Series, set_isa, set_threads};

const FILL: f64 = -999.0;

fn ragged(x: f64, y: f64) -> f64 {
    match (x * 23.0) as u32 + (y * 7.0) as u32 {
        3 | 4 => FILL,
        8 => f64::NAN,
        20 if y < 0.1 => 1e25,
        21 if y < 0.1 => 1e5,
        _ => smooth(x, y),
    }
}

/// Pins a stream, and the checksum of its values. What the encoder writes may change in any release;
/// `tests/released` holds the streams that must open for ever.
fn pin<T: Value>(name: &str, codec: &Codec, field: &[T], fill: Option<T>, bound: Bound) {
    check_filled(codec, field, fill, bound);
    let stream = codec.compress_strided(field, 1, fill, bound).unwrap();
    pin_bytes(&format!("stream-{name}"), &stream, |stored| bits(&decompressed::<T>(codec, stored)));
}

/// A front that moves over the left half, under missing values that move too.
fn pin_run(name: &str, square: &Square, layers: usize, bound: Bound) {
    let value = |time: f64, x: f64, y: f64| match x + y / 8.0 {
        edge if edge < 0.02 * time => f64::NAN,
        edge if edge < 0.5 => smooth(x + 0.01 * time, y),
        _ => smooth(y, x),
    };
    let layer = |time: usize| square.field(|x, y| value(time as f64, x, y));
    let steps: Vec<Vec<f64>> =
        (0..4).map(|step| (2 * step..2 * step + layers).flat_map(layer).collect()).collect();
    let codec = square.codec();
    pin_bytes(
        &format!("series-{name}"),
        &check_run(&codec, &steps, None, bound).concat(),
        |mut stored| {
            let (mut reader, mut values) = (Series::new(&codec, layers).unwrap(), Vec::new());
            while !stored.is_empty() {
                values.extend(bits(&next_step::<f64>(&mut reader, stored)));
                stored = &stored[FrameInfo::read(stored).unwrap().size..];
            }
            values
        },
    );
}

fn pin_bytes(name: &str, current: &[u8], decode: impl FnOnce(&[u8]) -> Vec<u64>) {
    let stored = golden(&format!("{name}.gfz"), current);
    let bytes: Vec<u8> = decode(&stored).into_iter().flat_map(u64::to_le_bytes).collect();
    let checksum = format!("{:08x}\n", crc32fast::hash(&bytes)).into_bytes();
    assert_eq!(checksum, golden(&format!("{name}.crc"), &checksum), "values of {name}");
    assert!(current == stored, "{name} has changed");
}

fn pin_all() {
    let square = Square::new(24);
    let (field, rough) = (square.field(smooth), square.field(ragged));
    let codec = square.codec();
    pin("range", &codec, &field, None, Bound::Range(1e-3));
    pin("tight", &codec, &field, None, Bound::Absolute(1.25e-11));
    pin("float-l2", &codec, &floats(&field), None, Bound::L2(1e-4));
    pin("holes", &codec, &rough, Some(FILL), Bound::Absolute(1e-3));
    pin("float-lossless", &codec, &floats(&rough), None, Bound::Absolute(0.0));
    pin("constant", &codec, &field, None, Bound::Range(1.0));

    let build = |graph: Graph| Codec::build(&graph).unwrap();
    let layer = square.placed(|x, y| [x, x * x + 1e-4 * y, 0.5 * x]);
    pin("boundary-layer", &build(layer), &field, None, Bound::Range(1e-4));
    pin("line", &build(square.placed(|x, _| [x])), &field, None, Bound::Range(1e-3));
    pin("components", &build(graphs::mesh(24, 24, 1)), &field, None, Bound::Range(1e-3));
    pin("hubs", &build(graphs::power_law(576, 2, 1)), &field, None, Bound::Range(1e-2));
    pin("raw", &build(graphs::path(2)), &[0.1, -7e22], None, Bound::Absolute(0.0));

    pin(
        "pointwise",
        &codec,
        &square.field(|x, y| smooth(x, y).min(0.0) * 1e9 + y),
        None,
        Bound::Pointwise(1e-2),
    );
    pin(
        "integers",
        &codec,
        &square.field(|x, y| (900.0 * smooth(x, y)).round()),
        None,
        Bound::Absolute(0.0),
    );
    pin(
        "materials",
        &codec,
        &square.field(|x, y| 0.1 * (4.0 * smooth(x, y)).round()),
        None,
        Bound::Absolute(0.0),
    );
    let decimals = square.field(|x, y| (12.0 * smooth(x, y)).round() / 10.0);
    pin("decimals", &codec, &decimals, None, Bound::Absolute(0.0));
    pin("plateau", &codec, &square.field(|x, y| smooth(x, y).max(0.3)), None, Bound::Range(1e-3));
    pin("plane", &codec, &square.field(|x, y| 3.0 * x - y), None, Bound::Range(1e-9));
    let cloud = placed(graphs::from_pairs(1152, &[]), &square.points.as_flattened().repeat(2));
    pin("coincident", &cloud, &field.repeat(2), None, Bound::Range(1e-3));
    pin_run("layers", &square, 3, Bound::Absolute(1e-3));
    pin_run("lossless", &Square::new(9), 1, Bound::Absolute(0.0));

    let large = Square::new(320);
    pin_run("segments", &Square::new(256), 2, Bound::Range(3e-2));
    pin("segments", &large.codec(), &large.field(ragged), Some(FILL), Bound::Absolute(1e-2));
    pin("segments-graph", &build(large.graph()), &large.field(smooth), None, Bound::L2(1e-2));
}

#[test]
fn golden_streams_hold_on_every_instruction_set_and_thread_count() {
    for (isa, threads) in Isa::available().flat_map(|isa| [(isa, 1), (isa, 3)]) {
        set_isa(Some(isa)).unwrap();
        set_threads(threads).unwrap();
        pin_all();
    }
}

#[test]
fn a_codec_is_built_and_run_on_a_small_stack() {
    let work = || {
        let square = Square::new(40);
        check_filled(&square.codec(), &square.field(ragged), Some(FILL), Bound::Absolute(1e-3))
    };
    let thread = std::thread::Builder::new().stack_size(96 << 10).spawn(work).unwrap();
    assert!(thread.join().unwrap() < 1600 * 4);
}
