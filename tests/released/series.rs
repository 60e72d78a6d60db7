//! Frames of release 1.1.
//!
//! A line of `1.1/series.txt` names a mesh and a run, whose frames lie end to end in one file. It gives
//! the number of layers, and the checksum of all steps when they are read as `double`.

use crate::{checksum_of_doubles, fixture, inputs, table, under_every_setting};
use gfb::{Codec, FrameInfo, Series};

pub fn checksum_of_run(codec: &Codec, layers: usize, mut frames: &[u8]) -> String {
    let (mut series, mut values) = (Series::new(codec, layers).unwrap(), Vec::new());
    while !frames.is_empty() {
        let mut step = vec![0.0; layers * codec.size()];
        series.decompress(frames, &mut step).unwrap();
        frames = &frames[FrameInfo::read(frames).unwrap().size..];
        values.extend(step);
    }
    checksum_of_doubles(&values)
}

fn assert_runs_open(are_large: bool) {
    let mut rows = table("1.1/series.txt");
    rows.retain(|row| row[0].starts_with("segments") == are_large);
    assert!(!rows.is_empty());
    for row in rows {
        let (name, codec) = (row[..2].join("."), Codec::build(&inputs::mesh(&row[0])).unwrap());
        let (frames, layers) =
            (fixture(&format!("1.1/series/{name}.gfz")), row[2].parse().unwrap());
        under_every_setting(|| {
            assert_eq!(checksum_of_run(&codec, layers, &frames), row[3], "{name}")
        });
    }
}

#[test]
fn runs_open() {
    assert_runs_open(false);
}

#[test]
fn runs_of_several_segments_open() {
    assert_runs_open(true);
}
