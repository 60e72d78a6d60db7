//! The records of a layer's earlier vertices, which later ones are predicted from.

#![allow(unsafe_code)]

use super::history::CODES_IN_AN_OCTAVE;
use super::labels::{Alphabet, LABEL_TAPS};
use super::quantizer::{FARTHEST, clamp};
use crate::codec::v1::predictor::{CheckedSegment, NEAR_TAPS, TAPS, Taps, WEIGHT_ONE};
use crate::simd::Vector;
use crate::simd::lanes::{LANES, Lanes, each, registers};

/// What a vertex tells later ones, in two pairs that each take one load: its change from the reference
/// and the bits of its four error codes; then its position and the bits of its label. Both numbers are
/// in steps. A field with no reference and no labels needs the first pair alone.
pub type Record = [Pair; 2];
pub type Pair = [f32; 2];

/// The variance of an error where no tap is missing, as a share of that of a missing tap's position.
const OWN_DOUBT: f32 = 0.1;

/// A segment's own slots, a constant, and then what it imports from earlier stages.
pub struct Table<'a> {
    segment: &'a CheckedSegment,
    changes: &'a mut [Pair],
    positions: &'a mut [Pair],
}

/// The taps of one group of a table's segment.
#[derive(Clone, Copy)]
pub struct GroupTaps<'a> {
    rows: [&'a Taps; 2],
    changes: &'a [Pair],
    positions: &'a [Pair],
}

impl GroupTaps<'_> {
    #[inline(always)]
    fn slots(&self, tap: usize) -> &Lanes<u16> {
        &self.rows[tap / NEAR_TAPS][tap % NEAR_TAPS]
    }

    /// One tap's changes and error codes, for the register of lanes from `at` on.
    #[inline(always)]
    pub fn changes<V: Vector<f32>>(&self, tap: usize, at: usize) -> [V; 2] {
        // SAFETY: a checked segment's taps are below its `table_len`, and `Table::new` cut at least
        // that many pairs.
        unsafe { V::gather_pairs(self.changes, &self.slots(tap)[at..]) }
    }

    /// Its positions and labels.
    #[inline(always)]
    pub fn positions<V: Vector<f32>>(&self, tap: usize, at: usize) -> [V; 2] {
        // SAFETY: as in `changes`.
        unsafe { V::gather_pairs(self.positions, &self.slots(tap)[at..]) }
    }
}

impl<'a> Table<'a> {
    /// The pairs that a segment needs: whole groups of them, so that loops need no remainder.
    pub fn len_for(segment: &CheckedSegment) -> usize {
        2 * segment.table_len().next_multiple_of(LANES)
    }

    pub fn new(segment: &'a CheckedSegment, pairs: &'a mut [Pair]) -> Self {
        let len = Self::len_for(segment);
        let (changes, positions) = pairs[..len].split_at_mut(len / 2);
        Self { segment, changes, positions }
    }

    #[inline(always)]
    pub fn segment(&self) -> &'a CheckedSegment {
        self.segment
    }

    pub fn import(&mut self, record_of: impl Fn(usize) -> Record) {
        let imports = self.segment.imports.iter().map(|&slot| record_of(slot as usize));
        for (slot, record) in
            (self.segment.slots()..).zip([Record::default()].into_iter().chain(imports))
        {
            [self.changes[slot], self.positions[slot]] = record;
        }
    }

    /// The records of the segment's own slots, and then others.
    pub fn records(&self) -> impl Iterator<Item = Record> {
        self.changes.iter().zip(&*self.positions).map(|(&change, &position)| [change, position])
    }

    /// Errors shrink from level to level, so before each pass those of the `groups` so far, and of the
    /// imports, lose an octave if they have one.
    #[inline(always)]
    pub fn fade<V: Vector<f32>>(&mut self, groups: usize) {
        const { assert!(CODES_IN_AN_OCTAVE == 4) };
        let only_errors = [[0.0, f32::from_bits(0x0404_0404)]; LANES / 2];
        let (octave, ones) = (V::load(only_errors.as_flattened()), V::bits(u64::MAX));
        let (own, imported) = self.changes.split_at_mut(self.segment.slots());
        for pairs in [&mut own[..groups * LANES], imported] {
            for words in pairs.as_flattened_mut().chunks_exact_mut(V::WIDTH) {
                let codes = V::load(words);
                // Bit 6 of a byte's sum is set if the byte is 4 or more.
                let octaves = codes.shift_right(2) & V::bits(0x3F3F_3F3F);
                let loss = octaves.add_integers(V::bits(0x3F3F_3F3F)).shift_right(4) & octave;
                ((codes ^ ones).add_integers(loss) ^ ones).store(words);
            }
        }
    }

    #[inline(always)]
    pub fn taps(&self, group: usize) -> GroupTaps<'_> {
        let rows = [&self.segment.near_taps[group], &self.segment.far_taps[group]];
        GroupTaps { rows, changes: self.changes, positions: self.positions }
    }

    #[inline(always)]
    pub fn store_changes<V: Vector<f32>>(&mut self, group: usize, at: usize, pair: [V; 2]) {
        store(&mut self.changes[group * LANES..][..LANES][at..], pair);
    }

    #[inline(always)]
    pub fn store_positions<V: Vector<f32>>(&mut self, group: usize, at: usize, pair: [V; 2]) {
        store(&mut self.positions[group * LANES..][..LANES][at..], pair);
    }

    /// The labels of a group's nearest taps.
    #[inline(always)]
    pub fn labels<V: Vector<f32>>(&self, group: usize) -> [Lanes<u32>; LABEL_TAPS] {
        let (taps, mut rows) = (self.taps(group), [[0.0; LANES]; LABEL_TAPS]);
        for (tap, row) in rows.iter_mut().enumerate() {
            for at in registers::<f32, V>() {
                taps.positions::<V>(tap, at)[1].store(&mut row[at..]);
            }
        }
        let mut labels = [[0; LANES]; LABEL_TAPS];
        for (labels, row) in labels.iter_mut().zip(&rows) {
            *labels = each(|lane| row[lane].to_bits());
        }
        labels
    }

    /// A missing vertex's record is only a guess. When a vertex that read some turns out an `error`
    /// away from its forecast, they take the blame, and so come to continue the field smoothly.
    /// `moved` is told each of the segment's own slots that moves, and by how many steps.
    pub fn blame_missing(
        &mut self,
        (group, lane): (usize, usize),
        error: f32,
        alphabet: &Alphabet,
        mut moved: impl FnMut(usize, f32),
    ) {
        let mut shares = [0.0; TAPS];
        shares[0] = 1.0;
        for (tap, row) in (1..).zip(&self.segment.long[group]) {
            shares[tap] = f32::from(row[lane]) / f32::from(WEIGHT_ONE);
            shares[0] -= shares[tap];
        }
        let slots: [usize; TAPS] =
            std::array::from_fn(|tap| self.taps(group).slots(tap)[lane].into());
        let mut doubt = OWN_DOUBT;
        for (&slot, share) in slots.iter().zip(&mut shares) {
            let is_missing = alphabet.is_missing(self.positions[slot][1].to_bits());
            *share = if is_missing { *share } else { 0.0 };
            doubt += *share * *share;
        }
        for (slot, share) in slots.into_iter().zip(shares).filter(|&(_, share)| share != 0.0) {
            let distance = error / doubt * share;
            for [number, _] in [&mut self.changes[slot], &mut self.positions[slot]] {
                *number = clamp(*number + distance, [-FARTHEST, FARTHEST]);
            }
            if slot < self.segment.slots() {
                moved(slot, distance);
            }
        }
    }
}

#[inline(always)]
fn store<V: Vector<f32>>(pairs: &mut [Pair], both: [V; 2]) {
    let (words, [first, second]) = (pairs.as_flattened_mut(), V::zip(both));
    first.store(words);
    second.store(&mut words[V::WIDTH..]);
}
