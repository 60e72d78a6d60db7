//! The codec loader: whatever loads must keep a bound.
#![no_main]

use gfb::{Bound, Codec};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Codec::load(bytes);
    let Ok(codec) = Codec::load(&gfb_fuzz::resealed(bytes)) else { return };
    let signal = gfb_fuzz::wave(codec.size());
    let mut back = vec![f64::NAN; signal.len()];
    codec.decompress(&codec.compress(&signal, Bound::Absolute(1e-3)).unwrap(), &mut back).unwrap();
    assert!(back.iter().zip(&signal).all(|(a, b)| (a - b).abs() <= 1e-3));
});
