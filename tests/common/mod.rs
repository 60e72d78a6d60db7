//! What the integration tests share. Each test binary uses a part of it.
#![allow(dead_code)]

pub mod data;
pub mod dense;
pub mod graphs;
pub mod meshes;
pub mod plans;

use proptest::test_runner::{Config, RngSeed};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::io::Write;
use std::path::{Path, PathBuf};

pub type Random = Xoshiro256PlusPlus;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// The settings of a property test, which tries the same cases in every run unless
/// `PROPTEST_CASES` or `PROPTEST_RNG_SEED` says otherwise.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Values between -1 and 1.
pub fn noise(n: usize, seed: u64) -> Vec<f64> {
    let mut random = random(seed);
    (0..n).map(|_| random.random_range(-1.0..1.0)).collect()
}

/// Summed in blocks, so that its own rounding stays far below the tolerances.
pub fn norm(values: &[f64]) -> f64 {
    values.chunks(256).map(|block| block.iter().map(|x| x * x).sum::<f64>()).sum::<f64>().sqrt()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    norm(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let error = distance(actual, expected);
    assert!(error <= tolerance * norm(expected), "off by {error:e} in {:e}", norm(expected));
}

#[track_caller]
pub fn assert_fails<T>(result: gfb::Result<T>, kind: gfb::ErrorKind, words: &str) {
    let Err(error) = result else { panic!("succeeded, but '{words}' was expected") };
    assert!(error.kind() == kind && error.message().contains(words), "{error:?} lacks '{words}'");
}

/// Says that a test cannot run here. With `GFB_NO_SKIP` set, as in CI, that is a failure.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("GFB_NO_SKIP").is_none(), "{reason}");
    // Written directly, because the test harness hides `eprintln!` of a passing test.
    let line = format!("SKIPPED {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

pub fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The bytes of `tests/golden/<name>`, which pin today's encoder. With `GFB_BLESS=1`, `current`
/// replaces them first. What releases wrote is in `tests/released`, out of this function's reach.
pub fn golden(name: &str, current: &[u8]) -> Vec<u8> {
    let path = project_path("tests/golden").join(name);
    if std::env::var_os("GFB_BLESS").is_some() {
        std::fs::write(&path, current).unwrap();
    }
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The signal with each value replaced by the mean of its part.
pub fn part_means(signal: &[f64], part: &[usize]) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); signal.len()];
    for (&part, value) in part.iter().zip(signal) {
        sums[part] = (sums[part].0 + value, sums[part].1 + 1.0);
    }
    part.iter().map(|&part| sums[part].0 / sums[part].1).collect()
}
