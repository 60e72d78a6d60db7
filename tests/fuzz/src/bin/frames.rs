//! The frame decoder. The input is frames end to end, each given its checksum and its link. Every
//! instruction set must agree on them, and one that is refused must leave the series as it was.
#![no_main]

use gfb::{Bound, Codec, FrameInfo, Isa, Series};
use std::sync::LazyLock;

static CODECS: LazyLock<[Codec; 4]> = LazyLock::new(gfb_fuzz::codecs);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = FrameInfo::read(bytes);
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let (codec, layers) = (&CODECS[usize::from(choice % 4)], 1 + usize::from(choice / 4 % 3));
    let frames = gfb_fuzz::resealed_frames(bytes);
    let read = |isa, frames: &[&Vec<u8>]| {
        gfb::set_isa(Some(isa)).unwrap();
        let (mut series, mut values) =
            (Series::new(codec, layers).unwrap(), vec![0f64; layers * codec.size()]);
        let mut decode = |frame: &&Vec<u8>| {
            series.decompress(frame, &mut values).ok()?;
            Some(values.iter().map(|value| value.to_bits()).collect::<Vec<_>>())
        };
        let steps: Vec<_> = frames.iter().map(&mut decode).collect();
        // Whatever it has read, it can go on writing.
        let (step, mut next) = (gfb_fuzz::wave(values.len()), vec![0; series.frame_bound()]);
        series.compress(&step, Bound::Absolute(1e-2), &mut next).unwrap();
        (steps, next)
    };
    let all: Vec<_> = frames.iter().collect();
    let (steps, next) = read(Isa::Portable, &all);
    let accepted: Vec<_> = frames
        .iter()
        .zip(&steps)
        .filter_map(|(frame, step)| step.as_ref().and(Some(frame)))
        .collect();
    let expected = (steps.into_iter().filter(Option::is_some).collect(), next);
    assert!(Isa::available().skip(1).all(|isa| read(isa, &accepted) == expected));
});
