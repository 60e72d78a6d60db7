//! Turns a stencil's nodes into taps, which are places in the segment's own table.

use super::schedule::Draft;
use super::search::Stencils;
use crate::base::error::Result;
use crate::base::memory;
use crate::codec::v1::predictor::{NEAR_TAPS, TAPS, Taps};
use crate::simd::lanes::{LANES, lanes_of};

/// The slots that a tap can name.
const TABLE: usize = 1 << u16::BITS;

/// Numbers the slots of earlier stages in the order in which a segment first reads them.
pub struct Imports {
    pub slots: Vec<u32>,
    /// An open hash table of taps; 0 is free.
    table: Vec<u16>,
    start: u32,
    /// The tap of the constant, which also stands in when there is no room for an import.
    constant: usize,
}

impl Imports {
    pub fn new(draft: &Draft) -> Result<Self> {
        let constant = draft.segment.slots();
        let room = (TABLE - 1 - constant).min(draft.stage_start as usize);
        Ok(Self {
            slots: memory::with_capacity(room)?,
            table: memory::filled((2 * room).next_power_of_two(), 0)?,
            start: draft.start,
            constant,
        })
    }

    pub fn taps(&mut self, stencils: &Stencils, slots: &[u32]) -> [Taps; 2] {
        let mut taps = [[[self.constant as u16; LANES]; NEAR_TAPS]; 2];
        let rows = taps.as_flattened_mut();
        for (lane, nodes) in stencils.nodes.iter().enumerate() {
            let used = stencils.used[lane] as usize;
            let mut imported = 0;
            for rank in (0..TAPS).filter(|_| used > 0) {
                // An unused tap has no weight, and repeats the last for the sake of the context.
                let slot = slots[nodes[rank.min(used - 1) % TAPS] as usize];
                rows[rank][lane] = slot.wrapping_sub(self.start) as u16;
                imported |= u32::from(slot < self.start) << rank;
            }
            for rank in lanes_of(imported) {
                rows[rank][lane] = self.tap(slots[nodes[rank.min(used - 1)] as usize]);
            }
        }
        taps
    }

    fn tap(&mut self, slot: u32) -> u16 {
        let mask = self.table.len() - 1;
        let mut at = (slot.wrapping_mul(0x9E37_79B1) >> 15) as usize & mask;
        while self.table[at] != 0 {
            if self.slots[usize::from(self.table[at]) - self.constant - 1] == slot {
                return self.table[at];
            }
            at = (at + 1) & mask;
        }
        if self.constant + 1 + self.slots.len() == TABLE {
            return self.constant as u16;
        }
        self.slots.push(slot);
        self.table[at] = (self.constant + self.slots.len()) as u16;
        self.table[at]
    }
}
