//! A second decoder, which follows docs/stream-format.md and shares no code with the library. It reads
//! streams and key frames of one layer on a mesh with no edges, where a vertex's only tap is its lane in
//! the group before.

use crate::common::{graphs, noise};
use crate::support::{bits, check_run, decompressed};
use gfb::{Bound, Codec};
use std::collections::HashMap;

const STARTS: [u64; 15] = [0, 1, 3, 5, 7, 11, 15, 23, 31, 47, 63, 127, 255, 511, 1023];
const FIRST_WEIGHTS: [f32; 2] = [0.003, 0.5];

fn take(bytes: &mut &[u8], count: usize) -> u64 {
    bytes
        .split_off(..count)
        .unwrap()
        .iter()
        .rev()
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn varint(bytes: &mut &[u8]) -> u64 {
    let byte = take(bytes, 1);
    if byte < 128 { byte } else { byte - 128 + 128 * varint(bytes) }
}

fn unzigzag(code: u64) -> i64 {
    if code.is_multiple_of(2) { (code / 2) as i64 } else { -1 - (code / 2) as i64 }
}

fn sum(lanes: &[f32]) -> f32 {
    let (first, second) = lanes.split_at(lanes.len() / 2);
    if first.is_empty() {
        second[0]
    } else {
        sum(&first.iter().zip(second).map(|(a, b)| a + b).collect::<Vec<_>>())
    }
}

#[derive(Default)]
struct Coder<'a> {
    bytes: &'a [u8],
    /// The raw bits that have been read, and the lowest bit that a state has taken.
    bits_read: usize,
    top: usize,
    states: [u64; 4],
    symbols: usize,
    flags: HashMap<[usize; 4], (u64, u64)>,
    /// By grade and kind: for each point its symbol, and the state that it leaves.
    tables: HashMap<(u64, bool, bool), Vec<(usize, u64)>>,
}

/// The table of a token with the grade `g`.
fn table(g: u64, is_shifted: bool, is_nonzero: bool) -> Vec<(usize, u64)> {
    let s = (1 << (g / 4)) as f64 / 256.0 * (1.125 + (g % 4) as f64 / 4.0);
    let a = if is_shifted || is_nonzero { 1.0 } else { s * (1.0 + s) / (1.0 + s * (1.5 + s)) };
    let tail =
        |z: u64| a * (1.0 / (1.0 + (z - u64::from(!is_shifted)) as f64 / (1.5 + 9.5 * s))).powi(6);
    let left = |t: usize| match t {
        0 => 1024,
        13 => 0,
        _ => (1023.0 * tail(STARTS[t]) + 1.5) as u64,
    };
    let mut points = Vec::new();
    for t in 0..13 {
        let f = left(t) - left(t + 1);
        points.extend((0..f).map(|i| (512 * (2 * i + 1) / f, t, f + i)));
    }
    points.sort();
    points.into_iter().map(|(_, t, state)| (t, state)).collect()
}

impl Coder<'_> {
    fn bit(&self, at: usize) -> u64 {
        u64::from(self.bytes[at / 8] >> (at % 8) & 1)
    }

    fn filled(&mut self, mut x: u64) -> u64 {
        while x < 1024 {
            self.top -= 1;
            x = 2 * x + self.bit(self.top);
        }
        x
    }

    fn start_block(&mut self) {
        self.top = (0..self.top).rfind(|&at| self.bit(at) == 1).unwrap();
        (self.states, self.symbols) = ([(); 4].map(|()| self.filled(1)), 0);
    }

    fn bits(&mut self, count: u64) -> u64 {
        self.bits_read += count as usize;
        let places = (self.bits_read - count as usize..self.bits_read).rev();
        places.fold(0, |number, at| number << 1 | self.bit(at))
    }

    fn pass_on(&mut self, state: u64) {
        self.states[0] = self.filled(state);
        self.states.rotate_left(1);
        self.symbols += 1;
    }

    /// A symbol whose points are consecutive.
    fn symbol(&mut self, ends: &[u64]) -> usize {
        let point = self.states[0] - 1024;
        let symbol = ends.iter().position(|&end| point < end).unwrap();
        let start = if symbol == 0 { 0 } else { ends[symbol - 1] };
        self.pass_on(ends[symbol] - start + point - start);
        symbol
    }

    fn flag(&mut self, name: [usize; 4], first: (u64, u64)) -> bool {
        let (c, m) = *self.flags.get(&name).unwrap_or(&first);
        let p = c / 16_384;
        let is_yes = self.symbol(&[(p * (11_264 + 5 * p) / 16_384).clamp(1, 1023), 1024]) == 0;
        let (m, r) = ((m + 1).min(256), 1 << (m + 1).min(256).ilog2());
        self.flags.insert(name, (if is_yes { c + ((1 << 24) - c) / r } else { c - c / r }, m));
        is_yes
    }

    /// `None` for an escape.
    fn residual(&mut self, scale: f32, is_nonzero: bool) -> Option<i64> {
        let grade =
            u64::from((scale.to_bits() >> 21).saturating_sub((1f32 / 256.0).to_bits() >> 21));
        let (g, shift) = if grade < 40 { (grade, 0) } else { (36 + grade % 4, grade / 4 - 9) };
        let key = (if is_nonzero { g / 4 * 4 + 1 } else { g }, shift > 0, is_nonzero);
        let table = self.tables.entry(key).or_insert_with(|| table(key.0, key.1, key.2));
        let (symbol, state) = table[self.states[0] as usize - 1024];
        self.pass_on(state);
        match if symbol == 12 { self.bits(4) as usize } else { symbol } {
            15 => None,
            14 => Some(self.bits(6)).map(|length| (1 << length) + self.bits(length)),
            t => Some(
                (STARTS[t] << shift)
                    + self.bits(u64::from((STARTS[t + 1] - STARTS[t]).ilog2()) + shift),
            ),
        }
        .map(unzigzag)
    }

    /// The residuals of the lanes whose scale is not 0.
    fn residuals(&mut self, scales: [f32; 16]) -> [Option<i64>; 16] {
        let mut lanes: Vec<usize> = (0..16).filter(|&lane| scales[lane] > 0.0).collect();
        let (mut residuals, total, mut first) = ([Some(0); 16], sum(&scales), None);
        if total < 1.0 && !lanes.is_empty() {
            let k = 19usize.saturating_sub((1f32.to_bits() - 1 - total.to_bits()) as usize >> 22);
            if !self.flag([0, k, 0, 0], ((14000 + 5000 * (k as u64 % 2)) << (k / 2), 16)) {
                return residuals;
            }
            let frequency =
                |&lane: &usize| 1 + (scales[lane] * (992.0 / total)).round_ties_even() as u64;
            let ends: Vec<u64> = (1..lanes.len())
                .map(|len| lanes[..len].iter().map(frequency).sum())
                .chain([1024])
                .collect();
            lanes.drain(..self.symbol(&ends));
            first = Some(lanes[0]);
        }
        for lane in (0..16).filter(|_| !lanes.is_empty()) {
            match lanes.contains(&lane) {
                true => residuals[lane] = self.residual(scales[lane], first == Some(lane)),
                false => _ = self.symbol(&[1024]),
            }
        }
        residuals
    }

    /// All six taps of a lane have the label that it is offered.
    fn labels(&mut self, offers: [usize; 16], count: usize) -> [usize; 16] {
        let even = (1 << 23, 2);
        if count == 1 || self.flag([1, 0, 0, 0], even) {
            return offers;
        }
        offers.map(|offer| match self.flag([2, 0, usize::from(offer == 0), 6], even) {
            true => offer,
            false if count == 2 => 1 - offer,
            false if offer != 0 && self.flag([2, 1, 1, 0], even) => 0,
            false => {
                let (first, short) =
                    (self.bits(count.ilog2().into()) as usize, (2 << count.ilog2()) - count);
                if first < short { first } else { 2 * first + self.bits(1) as usize - short }
            }
        })
    }
}

/// The uniform coding of doubles, from the header's flags on.
fn decode_uniform(mut body: &[u8], flags: u64, n: usize) -> Vec<f64> {
    let h = f64::from_bits(take(&mut body, 3) << 40);
    let [low, high] = [(); 2].map(|()| unzigzag(varint(&mut body)));
    let mut palette = Vec::new();
    if flags & 64 != 0 {
        assert_eq!([varint(&mut body), varint(&mut body)], [0, 0], "none is missing or kept");
        palette = (0..varint(&mut body)).map(|_| f64::from_bits(take(&mut body, 8))).collect();
    }
    let unit = (((high - low) / 4).max(16) as u64).next_power_of_two() as i64;
    let wide = [low.div_euclid(unit) * unit, -(-high).div_euclid(unit) * unit];
    let (origin, value_of) =
        (0.clamp(wide[0], wide[1]), |sixteenths: i64| sixteenths as f64 / 16.0 * h);
    let [least, most] = wide.map(|limit| ((limit - origin) / 16) as f32);

    let mut coder = Coder { bytes: body, top: 8 * body.len(), ..Coder::default() };
    coder.start_block();
    let (mut values, mut weights, mut batch) = (vec![0.0; n], FIRST_WEIGHTS, [[[0f32; 16]; 2]; 2]);
    let (mut changes, mut codes, mut labels) = ([0f32; 16], [0u32; 16], [0; 16]);
    for group in 0..n / 16 {
        if coder.symbols >= 16_384 {
            assert_eq!((coder.states, coder.top % 8), ([1024; 4], 0));
            coder.start_block();
        }
        labels = coder.labels(labels, 1 + palette.len());
        let terms = codes.map(|code| {
            [
                weights[0],
                weights[1] * ((f32::from_bits(1f32.to_bits() + (code << 21)) - 1.0) / 32.0),
            ]
        });
        let scales: [f32; 16] = std::array::from_fn(|lane| {
            if labels[lane] == 0 { terms[lane][0] + terms[lane][1] } else { 0.0 }
        });
        let (sampled, learned) =
            [(1, 4), (2, 16), (8, 64)][usize::from(group >= 64) + usize::from(group >= 512)];
        for (lane, residual) in coder.residuals(scales).into_iter().enumerate() {
            let (forecast, scale) =
                ((changes[lane].clamp(least, most) + 1.0 / 1024.0) - 1.0 / 1024.0, scales[lane]);
            let expected = value_of(origin) + f64::from(forecast) * h;
            let stored = |value: f64| (value, ((value - expected) * (1.0 / h)) as f32);
            let (value, error) = match (labels[lane], residual) {
                (0, Some(q)) => {
                    if (group + 1) % sampled == 0 {
                        let w = 1.0 / (scale * (1.0 + scale));
                        for (sums, term) in batch.iter_mut().zip(terms[lane]) {
                            sums[0][lane] += term * (w * (q.abs() as f32).min(12.0 * scale + 1.0));
                            sums[1][lane] += term * (w * scale);
                        }
                    }
                    let (value, pull) =
                        (expected + q as f64 * h, q.signum() as f32 * (0.35 * 0.7 / (0.7 + scale)));
                    (value.clamp(value_of(low), value_of(high)), q as f32 - pull)
                }
                (0, None) => stored(f64::from_bits(coder.bits(64))),
                (label, _) => stored(palette[label - 1]),
            };
            values[group / 8 * 128 + 8 * lane + group % 8] = value;
            let change = forecast + error;
            let growth = 1.0 + 32.0 * (change - changes[lane]).abs();
            (changes[lane], codes[lane]) =
                (change, (growth.to_bits() - 1f32.to_bits() + (1 << 20)) >> 21);
        }
        for term in (0..2).filter(|_| (group + 1) % learned == 0) {
            let [a, b] = std::mem::take(&mut batch[term]).map(|lanes| sum(&lanes));
            let weight = weights[term] * (1.0 + 0.2 * (a - b) / (b.sqrt() + 0.3)).clamp(0.5, 2.0);
            weights[term] = weight.clamp(FIRST_WEIGHTS[term] / 32.0, FIRST_WEIGHTS[term] * 4096.0);
        }
    }
    assert_eq!((coder.states, coder.bits_read.next_multiple_of(8)), ([1024; 4], coder.top));
    values
}

fn decode(whole: &[u8]) -> Vec<f64> {
    let (mut body, checksum) = whole.split_at(whole.len() - 4);
    assert_eq!(checksum, crc32fast::hash(body).to_le_bytes());
    let is_frame = body[0] == 0xF7;
    assert_eq!(body.split_off(..if is_frame { 2 } else { 4 }).unwrap().last(), Some(&2));
    assert_eq!(varint(&mut body), body.len() as u64);
    if is_frame {
        assert_eq!([varint(&mut body), take(&mut body, 2)], [1, 0], "a key frame at step 0");
    }
    let (n, _hashes) = (varint(&mut body) as usize / 2, take(&mut body, 6));
    if is_frame {
        assert_eq!(varint(&mut body), 1, "one layer");
    } else {
        let places = take(&mut body, 1) % 32;
        take(&mut body, if places == 31 { 8 } else { 1 });
    }
    match varint(&mut body) {
        0 => vec![f64::from_bits(take(&mut body, 8)); n],
        1 => (0..n).map(|_| f64::from_bits(take(&mut body, 8))).collect(),
        flags @ (34 | 98) => decode_uniform(body, flags, n),
        flags => panic!("the flags are {flags:b}"),
    }
}

#[test]
fn the_format_page_is_enough_to_decode_by() {
    let n = 240 * 128;
    let (codec, rough) = (Codec::build(&graphs::from_pairs(n, &[])).unwrap(), noise(n, 1));
    // From far below a step to far above, so that every kind of token and flag is used.
    let swelling = |v: usize| {
        (v as f64 / 999.0).sin() + rough[v] * 10f64.powf(5.0 * v as f64 / n as f64 - 4.0)
    };
    let fields: [&dyn Fn(usize) -> f64; 5] = [
        &|_| 0.1,
        &|v| f64::from_bits(rough[v].to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15)),
        &|v| if v % 5000 == 77 { 900.0 } else { swelling(v) },
        &|v| swelling(v).max(0.0),
        &|v| swelling(v).clamp(-0.5, 0.7),
    ];
    for (at, field) in fields.into_iter().enumerate() {
        let field: Vec<f64> = (0..n).map(field).collect();
        for bound in if at == 1 { [0.0; 2] } else { [0.03, 1.1e-3 / 3.0] }.map(Bound::Absolute) {
            let stream = codec.compress(&field, bound).unwrap();
            let expected = bits(&decompressed::<f64>(&codec, &stream));
            assert!(bits(&decode(&stream)) == expected, "field {at}, {bound:?}");
            let frames = check_run(&codec, std::slice::from_ref(&field), None, bound);
            assert!(bits(&decode(&frames[0])) == expected, "field {at} as a frame, {bound:?}");
        }
    }
}
