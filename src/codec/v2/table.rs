//! The records of a layer's earlier vertices, which later ones are predicted from.

#![allow(unsafe_code)]

use super::history::CODES_IN_AN_OCTAVE;
use super::labels::Alphabet;
use super::quantizer::{FARTHEST, clamp};
use super::segment::{PackedStencils, Segment, TAPS};
use crate::codec::v1::recipe::kriging::WEIGHT_ONE;
use crate::simd::lanes::LANES;
use crate::simd::{CACHE_LINE, Vector};

/// What a vertex tells later ones, in one load: its change from the reference, the bits of its four
/// error codes, its position, and the bits of its label. Both numbers are in steps.
pub type Record = [f32; 4];
const CHANGE: usize = 0;
pub const ERRORS: usize = 1;
const POSITION: usize = 2;
const LABEL: usize = 3;
const RECORDS_IN_A_LINE: usize = CACHE_LINE / size_of::<Record>();

/// The variance of an error where no tap is missing, as a share of that of a missing tap's position.
const OWN_DOUBT: f32 = 0.1;

/// A segment's own slots, a constant, and then what it imports from earlier stages.
pub struct Table<'a> {
    segment: &'a Segment,
    records: &'a mut [Record],
}

/// The taps of one group of a table's segment.
#[derive(Clone, Copy)]
pub struct GroupTaps<'a> {
    stencils: &'a PackedStencils,
    records: &'a [Record],
}

impl<'a> GroupTaps<'a> {
    #[inline(always)]
    pub fn stencils(self) -> &'a PackedStencils {
        self.stencils
    }

    /// One tap's records, for the register of lanes from `at` on.
    #[inline(always)]
    pub fn records<V: Vector<f32>>(self, tap: usize, at: usize) -> [V; 4] {
        // SAFETY: a segment's places are twice slots below its `table_len`, and `Table::new` cut at
        // least that many records.
        unsafe { V::gather_quads(self.records, &self.stencils.places(tap)[at..]) }
    }
}

impl<'a> Table<'a> {
    /// The records that a segment needs: whole groups of them, so that loops need no remainder, and
    /// a few more, so that they can start a cache line.
    pub fn len_for(segment: &Segment) -> usize {
        segment.table_len().next_multiple_of(LANES) + RECORDS_IN_A_LINE
    }

    pub fn new(segment: &'a Segment, records: &'a mut [Record]) -> Self {
        let skipped = records.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<Record>();
        let len = Self::len_for(segment) - RECORDS_IN_A_LINE;
        Self { segment, records: &mut records[skipped..][..len] }
    }

    #[inline(always)]
    pub fn segment(&self) -> &'a Segment {
        self.segment
    }

    pub fn import(&mut self, record_of: impl Fn(usize) -> Record) {
        let (constant, imported) = self.records[self.segment.order.slots()..].split_at_mut(1);
        constant[0] = Record::default();
        for (record, &slot) in imported.iter_mut().zip(&self.segment.imports) {
            *record = record_of(slot as usize);
        }
    }

    /// The records of the segment's own slots, and then others.
    pub fn records(&self) -> &[Record] {
        self.records
    }

    /// Errors shrink from level to level, so before each pass those of the `groups` so far, and of the
    /// imports, lose an octave.
    #[inline(always)]
    pub fn fade<V: Vector<f32>>(&mut self, groups: usize) {
        let mut loss = Record::default();
        loss[ERRORS] = f32::from_bits(u32::from_le_bytes([CODES_IN_AN_OCTAVE as u8; 4]));
        let loss = V::load([loss; LANES].as_flattened());
        let (own, imported) = self.records.split_at_mut(self.segment.order.slots());
        for records in [&mut own[..groups * LANES], imported] {
            for group in records.as_chunks_mut::<LANES>().0 {
                for words in group.as_flattened_mut().chunks_exact_mut(V::WIDTH) {
                    V::load(words).subtract_bytes(loss).store(words);
                }
            }
        }
    }

    #[inline(always)]
    pub fn taps(&self, group: usize) -> GroupTaps<'_> {
        GroupTaps { stencils: &self.segment.stencils()[group], records: self.records }
    }

    /// The records of a group's own vertices.
    #[inline(always)]
    pub fn group(&mut self, group: usize) -> &mut [Record; LANES] {
        &mut self.records.as_chunks_mut().0[group]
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
        let (stencils, mut shares) = (&self.segment.stencils()[group], [0.0; TAPS]);
        shares[0] = 1.0;
        for (tap, row) in (1..).zip(&stencils.long) {
            shares[tap] = f32::from(row[lane]) / f32::from(WEIGHT_ONE);
            shares[0] -= shares[tap];
        }
        let slots: [usize; TAPS] = std::array::from_fn(|tap| stencils.slot(tap, lane));
        let mut doubt = OWN_DOUBT;
        for (&slot, share) in slots.iter().zip(&mut shares) {
            let is_missing = alphabet.is_missing(self.records[slot][LABEL].to_bits());
            *share = if is_missing { *share } else { 0.0 };
            doubt += *share * *share;
        }
        for (slot, share) in slots.into_iter().zip(shares).filter(|&(_, share)| share != 0.0) {
            let distance = error / doubt * share;
            for field in [CHANGE, POSITION] {
                let number = &mut self.records[slot][field];
                *number = clamp(*number + distance, [-FARTHEST, FARTHEST]);
            }
            if slot < self.segment.order.slots() {
                moved(slot, distance);
            }
        }
    }
}
