//! Writes valid inputs for each target to `corpus/`.

use gfb::{Basis, Bound, Method, Plan, Series};
use std::{fs, path::Path};

fn add(target: &str, bytes: &[u8]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(format!("seed-{:08x}", crc32fast::hash(&bytes[1..]))), bytes).unwrap();
}

fn main() {
    let texts = [
        "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 2\n2 1 1.5\n3 2 1.0D+03\n",
        "%%MatrixMarket matrix coordinate pattern general\r\n3 3 1\r\n1 2\r\n",
        "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
        "%%MatrixMarket matrix array real general\n2 1\n1.0+100\nnan\n",
        "% c\n4 2\n2\n1 3\n2\n\n",
        "2 1 111 2\n1 1 1 2 5\n1 1 1 1 5\n",
    ];
    for text in texts {
        add("files", text.as_bytes());
        add("files", &text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    }

    let mut buffer = vec![0; 1 << 16];
    let tiny = gfb::Graph::from_lattice(&[7]).unwrap();
    for graph in gfb_fuzz::graphs().iter().chain([&tiny]) {
        let signal = gfb_fuzz::wave(graph.size());
        for method in [Method::Default, Method::Classic] {
            let plan = Plan::build(graph, method, Basis::Packet, 1).unwrap();
            for plan in [plan.adapt(&signal, 1).unwrap(), plan] {
                let size = plan.save(&mut buffer).unwrap();
                add("plan", &buffer[..size]);
            }
        }
    }

    for mut graph in gfb_fuzz::graphs().into_iter().chain([tiny]) {
        let volumes: Vec<f64> = (0..graph.size()).map(|v| (v % 5 + 1) as f64).collect();
        for basis in [Basis::Smooth, Basis::Packet, Basis::Smooth] {
            let plan = Plan::build(&graph, Method::Default, basis, 1).unwrap();
            let size = plan.save(&mut buffer).unwrap();
            add("plan", &buffer[..size]);
            graph.set_volumes(&volumes).unwrap();
        }
    }

    let bounds = [
        Bound::Absolute(0.0),
        Bound::Absolute(1e-2),
        Bound::Range(1e-5),
        Bound::L2(1e-3),
        Bound::Pointwise(1e-2),
    ];
    for (choice, codec) in (0..).zip(gfb_fuzz::codecs()) {
        let size = codec.save(&mut buffer).unwrap();
        add("codec", &buffer[..size]);
        for (kind, bound) in (0..KINDS).flat_map(|kind| bounds.map(|bound| (kind, bound))) {
            let signal = field(kind, codec.size(), 0);
            let single: Vec<f32> = signal.iter().map(|&x| x as f32).collect();
            add("stream", &codec.compress(&signal, bound).unwrap());
            add("stream", &codec.compress(&single, bound).unwrap());

            let layers = 1 + kind % 3;
            let mut series = Series::new(&codec, layers).unwrap();
            let mut input = vec![choice + 4 * (layers as u8 - 1)];
            for time in 0..4 {
                let size = series
                    .compress(&field(kind, layers * codec.size(), time), bound, &mut buffer)
                    .unwrap();
                input.extend(&buffer[3 + usize::from(buffer[2] >= 0x80)..size - 4]);
                input.extend(gfb_fuzz::SEPARATOR);
            }
            add("frames", &input);
        }
    }
}

const KINDS: usize = 6;

/// Constant, smooth, awkward, whole, few-valued or linear. The first half moves with `time`.
fn field(kind: usize, count: usize, time: usize) -> Vec<f64> {
    let wave = gfb_fuzz::wave(count + time);
    let value = |v: usize| {
        let smooth = wave[if v < count / 2 { v + time } else { v }];
        let awkward = [f64::NAN, f64::INFINITY, 1e30, 0.0, 0.0, 0.0].get(v % 50).copied();
        let linear = (v % 117 / 13 * (1 + time)) as f64 / 3.0;
        [
            2.0,
            smooth,
            awkward.unwrap_or(smooth),
            (99.0 * smooth).round(),
            smooth.round() / 3.0,
            linear,
        ][kind]
    };
    (0..count).map(value).collect()
}
