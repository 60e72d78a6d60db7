//! What users stored with a release opens whole in this one. Each release's fixtures were written
//! once, by that release, into the folder of its number. Nothing here writes a file.

mod inputs;
mod plans;
mod series;
mod smooth_plans;
mod streams;

use gfb::{Isa, set_isa, set_threads};
use std::path::Path;

fn fixture(name: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The lines of a text fixture, each split into words.
fn table(name: &str) -> Vec<Vec<String>> {
    let text = String::from_utf8(fixture(name)).unwrap();
    text.lines().map(|line| line.split_whitespace().map(String::from).collect()).collect()
}

/// The CRC-32 of the bytes, in hexadecimal.
fn checksum(bytes: impl IntoIterator<Item = u8>) -> String {
    format!("{:08x}", crc32fast::hash(&bytes.into_iter().collect::<Vec<u8>>()))
}

fn checksum_of_doubles(values: &[f64]) -> String {
    checksum(values.iter().flat_map(|value| value.to_le_bytes()))
}

fn checksum_of_floats(values: &[f32]) -> String {
    checksum(values.iter().flat_map(|value| value.to_le_bytes()))
}

/// Runs `check` on each instruction set of this processor, on one thread and on three.
fn under_every_setting(check: impl Fn()) {
    for (isa, threads) in Isa::available().flat_map(|isa| [(isa, 1), (isa, 3)]) {
        set_isa(Some(isa)).unwrap();
        set_threads(threads).unwrap();
        check();
    }
}
