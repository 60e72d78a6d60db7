//! Nothing is lost: frames that must be refused, failed calls, cut files and restarts.

use crate::common::{self, assert_fails, graphs};
use crate::support::{Square, check_run, frame, next_step, reseal, smooth};
use gfb::{Bound, Codec, ErrorKind, FrameInfo, Series};
use rand::RngExt;

const BOUND: Bound = Bound::Absolute(1e-3);
const KEY_STEP: usize = 4;

/// Eight steps of two layers, with a second key frame.
struct Run {
    codec: Codec,
    steps: Vec<Vec<f64>>,
    frames: Vec<Vec<u8>>,
    decoded: Vec<Vec<f64>>,
}

impl Run {
    fn new(speed: f64) -> Self {
        let square = Square::new(14);
        let layer = |time: usize| {
            square.field(
                |x, y| if y < 0.1 { f64::INFINITY } else { smooth(x + speed * time as f64, y) },
            )
        };
        let steps: Vec<_> =
            (0..8).map(|time| [layer(2 * time), layer(2 * time + 1)].concat()).collect();
        let mut run =
            Self { codec: square.codec(), steps, frames: Vec::new(), decoded: Vec::new() };
        let (mut writer, mut reader) = (run.series(), run.series());
        for step in 0..8 {
            run.frames.push(run.write(&mut writer, step));
            run.decoded.push(next_step(&mut reader, &run.frames[step]));
        }
        run
    }

    fn series(&self) -> Series {
        Series::new(&self.codec, 2).unwrap()
    }

    fn write(&self, series: &mut Series, step: usize) -> Vec<u8> {
        if step == KEY_STEP {
            series.restart();
        }
        frame(series, &self.steps[step], BOUND)
    }

    /// A series that has read these steps, and found them right.
    fn after(&self, steps: std::ops::Range<usize>) -> Series {
        let mut series = self.series();
        steps.for_each(|step| self.expect(&mut series, step));
        series
    }

    fn expect(&self, series: &mut Series, step: usize) {
        assert_eq!(next_step::<f64>(series, &self.frames[step]), self.decoded[step]);
    }

    /// Checks that a frame offered in place of `step` is refused, and leaves no trace.
    #[track_caller]
    fn refuses(&self, step: usize, frame: &[u8], kind: ErrorKind, words: &str) {
        let (mut series, mut values) = (self.after(0..step), vec![7.0; self.steps[0].len()]);
        assert_fails(series.decompress(frame, &mut values), kind, words);
        assert!(values.iter().all(|&value| value == 7.0));
        self.expect(&mut series, step);
    }
}

#[test]
fn a_frame_in_the_wrong_place_is_named_for_what_it_is() {
    let (run, other) = (Run::new(0.01), Run::new(0.02));
    let cases = [
        (0, &run.frames[2], "not a key frame"),
        (2, &run.frames[3], "step 2 is missing"),
        (3, &run.frames[KEY_STEP], "step 3 is missing"),
        (3, &run.frames[2], "step 2 is repeated"),
        (1, &run.frames[0], "step 0 is repeated"),
        (3, &run.frames[1], "step 1 is out of order"),
        (6, &run.frames[KEY_STEP], "restart the series"),
        (2, &other.frames[2], "another series"),
        (KEY_STEP, &other.frames[KEY_STEP], "another series"),
    ];
    for (step, frame, words) in cases {
        run.refuses(step, frame, ErrorKind::Mismatch, words);
    }
    let path = Codec::build(&graphs::path(196)).unwrap();
    run.refuses(
        0,
        &check_run(&path, &run.steps[..1], None, BOUND)[0],
        ErrorKind::Mismatch,
        "another mesh",
    );
    let one_layer = [run.steps[0][..196].to_vec()];
    run.refuses(
        0,
        &check_run(&run.codec, &one_layer, None, BOUND)[0],
        ErrorKind::Mismatch,
        "1 layers to this one's 2",
    );
    run.refuses(
        0,
        &run.codec.compress(&one_layer[0], BOUND).unwrap(),
        ErrorKind::Corrupt,
        "not a gfb frame",
    );
    assert_fails(
        run.codec.decompress(&run.frames[0], &mut [0.0; 196]),
        ErrorKind::Corrupt,
        "not a gfb stream",
    );
}

#[test]
fn a_foreign_frame_is_caught_even_if_its_link_happens_to_match() {
    let square = Square::new(14);
    let (codec, field) = (square.codec(), square.field(smooth));
    let still =
        |field: &[f64]| check_run(&codec, &vec![field.to_vec(); 4], None, Bound::Absolute(0.0));
    let (own, mut other) = (still(&field), still(&square.field(|x, y| smooth(y, x))));
    // After the magic, the version, the size and the step.
    other[3][4..6].copy_from_slice(&own[3][4..6]);
    reseal(&mut other[3]);
    let mut series = Series::new(&codec, 1).unwrap();
    own[..3].iter().for_each(|frame| drop(next_step::<f64>(&mut series, frame)));
    assert_fails(
        series.decompress(&other[3], &mut [0.0; 196]),
        ErrorKind::Corrupt,
        "another series",
    );
    assert_eq!(next_step::<f64>(&mut series, &own[3]), field);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let run = Run::new(0.01);
    let whole = &run.frames[1];
    for len in 0..whole.len() {
        run.refuses(1, &whole[..len], ErrorKind::Corrupt, "cut short");
    }
    for bit in 0..8 * whole.len() {
        let mut altered = whole.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        run.refuses(1, &altered, ErrorKind::Corrupt, if bit < 32 { "" } else { "altered" });
    }
    let mut newer = whole.clone();
    newer[1] = 3;
    reseal(&mut newer);
    run.refuses(1, &newer, ErrorKind::Version, "version 3");
}

#[test]
fn damage_under_a_right_checksum_is_harmless_and_leaves_the_series_as_it_was() {
    let (run, random, mut refused) = (Run::new(0.01), &mut common::random(4), 0);
    for step in (0..3).cycle().take(1500) {
        let (mut series, mut altered) = (run.after(0..step), run.frames[step].clone());
        let end = if random.random_bool(0.5) { 30 } else { altered.len() - 4 };
        altered[random.random_range(4..end)] ^= random.random_range(1..=255);
        reseal(&mut altered);
        if series.decompress(&altered, &mut [0.0; 392]).is_err() {
            run.expect(&mut series, step);
            refused += 1;
        }
    }
    assert!(refused > 750, "only {refused} of 1500 were refused");
}

#[test]
fn a_short_buffer_leaves_the_series_as_it_was() {
    let run = Run::new(0.01);
    let mut writer = run.series();
    for (step, expected) in run.frames[..KEY_STEP].iter().enumerate() {
        let (mut short, words) = (vec![0; expected.len() - 1], format!("needs {}", expected.len()));
        assert_fails(
            writer.compress(&run.steps[step], BOUND, &mut short),
            ErrorKind::Capacity,
            &words,
        );
        assert_fails(writer.compress(&[1.0; 392], BOUND, &mut short[..9]), ErrorKind::Capacity, "");
        assert_eq!(&run.write(&mut writer, step), expected);
    }
}

#[test]
fn a_file_cut_anywhere_gives_every_whole_frame_before_the_cut() {
    let run = Run::new(0.01);
    let file = run.frames.concat();
    for len in 0..=file.len() {
        let (mut rest, mut count) = (&file[..len], 0);
        while let Ok(FrameInfo { size, step, is_key, .. }) = FrameInfo::read(rest) {
            assert_eq!(
                (size, step, is_key),
                (run.frames[count].len(), count as u64, count % KEY_STEP == 0)
            );
            (rest, count) = (&rest[size..], count + 1);
        }
        assert!(run.frames.get(count).is_none_or(|next| rest.len() < next.len()));
    }
}

#[test]
fn a_restarted_run_reads_from_its_last_key_frame_and_writes_what_it_would_have() {
    let run = Run::new(0.01);
    for died in 1..8 {
        let mut series = run.after(if died > KEY_STEP { KEY_STEP } else { 0 }..died);
        (died..8).for_each(|step| assert_eq!(run.write(&mut series, step), run.frames[step]));
    }
}

#[test]
fn a_reader_seeks_by_restarting() {
    let run = Run::new(0.01);
    let mut series = run.after(0..2);
    for steps in [KEY_STEP..8, 0..3, KEY_STEP..6] {
        series.restart();
        steps.for_each(|step| run.expect(&mut series, step));
    }
}
