//! The stream decoder: every instruction set must agree on any stream, right or wrong.
#![no_main]

use gfb::{Codec, Isa, StreamInfo};
use std::sync::LazyLock;

static CODECS: LazyLock<[Codec; 4]> = LazyLock::new(gfb_fuzz::codecs);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = StreamInfo::read(bytes);
    let Some(stream) = gfb_fuzz::resealed_stream(bytes) else { return };
    for codec in CODECS.iter() {
        let decode = |isa| {
            gfb::set_isa(Some(isa)).unwrap();
            let mut values = vec![0f64; codec.size()];
            codec.decompress(&stream, &mut values).ok()?;
            Some(values.into_iter().map(f64::to_bits).collect::<Vec<_>>())
        };
        let results: Vec<_> = Isa::available().map(decode).collect();
        assert!(results.iter().all(|result| *result == results[0]));
        let _ = codec.decompress(&stream, &mut vec![0f32; codec.size()]);
    }
});
