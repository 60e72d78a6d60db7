//! Finds the values that get a label, and each value's label.

use super::sample::Sample;
use super::source::Source;
use super::statistics::{Statistics, Tolerance};
use crate::codec::v2::header::Palette;
use crate::codec::v2::labels::{Alphabet, NEGATIVE};
use crate::simd::lanes::{LANES, Lanes, each};
use crate::simd::vectorized;

const MOST_PLATEAUS: usize = 4;
/// Further kinds of NaN are stored one by one, so that a palette always has room for the fill values,
/// the infinities and the plateaus.
const MOST_NANS: usize = 6;
/// A plateau has at least one value in this many.
const RARE: usize = 64;
/// Up to this many entries are compared with all lanes at once.
const SHORT_PALETTE: usize = 4;

/// What a palette holds besides the missing values.
#[derive(Clone, Copy, PartialEq)]
pub enum Entries {
    None,
    Plateaus(Plateaus),
    /// Every value of the field.
    All,
}

/// Values that many vertices have exactly: dry cells, walls, a limiter's cap.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Plateaus {
    patterns: [u64; MOST_PLATEAUS],
    len: usize,
    /// The values on the plateaus, and the others that a bound could take for them.
    pub on: usize,
    pub near: usize,
    /// Whether the last frame kept one of them. They then stay exact, and do not come and go.
    pub were_exact: bool,
    /// Whether they are to be treated as missing.
    pub are_missing: bool,
}

impl Plateaus {
    pub fn zeros() -> Self {
        Self { patterns: [0, (-0f64).to_bits(), 0, 0], len: 2, ..Self::default() }
    }

    /// Those in the sample, and those of the `last` frame that are still there.
    pub fn find(
        source: &Source,
        statistics: &Statistics,
        sample: &Sample,
        tolerance: Tolerance,
        last: &Palette,
    ) -> Option<Self> {
        let is_natural = |value| value == 0.0 || value == statistics.min || value == statistics.max;
        let often = (sample.values().len() / 16).max(4);
        let frequent = sample
            .runs()
            .filter(|&(value, count)| count >= if is_natural(value) { 2 } else { often });
        let known = last.values.iter().map(|&pattern| f64::from_bits(pattern));
        let known = known.filter(|&value| source.is_present(value) && last.values.len() < 16);

        let mut plateaus = Self::default();
        for (value, is_known) in
            known.map(|value| (value, true)).chain(frequent.map(|(value, _)| (value, false)))
        {
            if plateaus.len + 2 > MOST_PLATEAUS + usize::from(value != 0.0) || plateaus.holds(value)
            {
                continue;
            }
            let (bits, reach) = (value.to_bits(), 2.0 * tolerance.at(value));
            let [on, twins, in_reach] = vectorized(
                #[inline(always)]
                || {
                    source.count_where(|other| {
                        [other == value, other.to_bits() == bits, (other - value).abs() <= reach]
                    })
                },
            );
            if on > if is_known { 1 } else { statistics.count / RARE } {
                plateaus.were_exact |= is_known;
                // The two zeros are one plateau, with a label each.
                for (pattern, count) in [(bits, twins), ((-value).to_bits(), on - twins)] {
                    if count > 0 {
                        plateaus.patterns[plateaus.len] = pattern;
                        plateaus.len += 1;
                    }
                }
                (plateaus.on, plateaus.near) = (plateaus.on + on, plateaus.near + in_reach - on);
            }
        }
        (plateaus.len > 0).then_some(plateaus)
    }

    pub fn holds(&self, value: f64) -> bool {
        self.patterns[..self.len].iter().any(|&pattern| f64::from_bits(pattern) == value)
    }
}

/// Fills a palette that has room for any field of this size, if the entries fit it. The missing values
/// and the others are each ascending.
pub fn fill_palette(
    palette: &mut Palette,
    source: &Source,
    has_missing: bool,
    entries: Entries,
) -> bool {
    palette.clear();
    if has_missing {
        let (mut last, mut nans) = (None, 0);
        for value in source.values().filter(|&value| !source.is_present(value)) {
            if last.replace(value.to_bits()) != Some(value.to_bits())
                && (nans < MOST_NANS || !value.is_nan())
            {
                let is_new = insert(&mut palette.values, 0, value.to_bits());
                nans += usize::from(is_new && value.is_nan());
            }
        }
        palette.missing = palette.values.len();
    }
    match entries {
        Entries::None => {}
        Entries::Plateaus(plateaus) => {
            let start = if plateaus.are_missing { 0 } else { palette.missing };
            for &pattern in &plateaus.patterns[..plateaus.len] {
                if source.is_present(f64::from_bits(pattern)) {
                    insert(&mut palette.values, start, pattern);
                }
            }
            palette.missing = if plateaus.are_missing { palette.values.len() } else { start };
        }
        Entries::All => {
            let (mut last, capacity) = (None, Palette::capacity(source.count()));
            for value in source.values().filter(|&value| source.is_present(value)) {
                if last.replace(value.to_bits()) != Some(value.to_bits()) {
                    let is_known =
                        palette.values[palette.missing..].binary_search(&value.to_bits()).is_ok();
                    if !is_known && palette.values.len() == capacity {
                        return false;
                    } else if !is_known {
                        insert(&mut palette.values, palette.missing, value.to_bits());
                    }
                }
            }
        }
    }
    true
}

/// Keeps the patterns from `start` on ascending, and says whether this one is new.
fn insert(patterns: &mut Vec<u64>, start: usize, pattern: u64) -> bool {
    let place = patterns[start..].binary_search(&pattern).err();
    place.map(|place| patterns.insert(start + place, pattern)).is_some()
}

#[inline(always)]
pub fn labels_of(values: &Lanes<f64>, palette: &Palette, alphabet: &Alphabet) -> Lanes<u32> {
    let mut labels = [0; LANES];
    if alphabet.first_exact > NEGATIVE {
        labels = each(|lane| if values[lane] < 0.0 { NEGATIVE } else { 0 });
    }
    if palette.values.len() <= SHORT_PALETTE {
        for (label, &pattern) in (alphabet.first_exact..).zip(&palette.values) {
            labels =
                each(|lane| if values[lane].to_bits() == pattern { label } else { labels[lane] });
        }
    } else {
        let (missing, others) = palette.values.split_at(palette.missing);
        for (label, pattern) in labels.iter_mut().zip(values.map(f64::to_bits)) {
            let among_others = |_| others.binary_search(&pattern).map(|at| missing.len() + at);
            let entry = missing.binary_search(&pattern).or_else(among_others);
            *label = entry.map_or(*label, |entry| alphabet.first_exact + entry as u32);
        }
    }
    labels
}
