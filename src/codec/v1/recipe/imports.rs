//! Turns a stencil's nodes into taps, which are places in the segment's own table.

use super::schedule::Draft;
use super::search::Stencils;
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::lanes::{LANES, Lanes, lanes_of};

/// Numbers the slots of earlier stages in the order in which a segment first reads them.
pub struct Imports {
    pub slots: Vec<u32>,
    /// An open hash table of taps; 0 is free.
    table: Vec<u16>,
    start: u32,
    /// The tap of the constant, which also stands in when there is no room for an import.
    constant: usize,
    most_slots: usize,
}

impl Imports {
    pub fn new(draft: &Draft) -> Result<Self> {
        let constant = draft.order.slots();
        let room = (draft.most_slots - 1 - constant).min(draft.stage_start as usize);
        Ok(Self {
            slots: memory::with_capacity(room)?,
            table: memory::filled((2 * room).next_power_of_two(), 0)?,
            start: draft.start,
            constant,
            most_slots: draft.most_slots,
        })
    }

    pub fn taps<const TAPS: usize>(
        &mut self,
        stencils: &Stencils<TAPS>,
        slots: &[u32],
    ) -> [Lanes<u16>; TAPS] {
        let mut rows = [[self.constant as u16; LANES]; TAPS];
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
        rows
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
        if self.constant + 1 + self.slots.len() == self.most_slots {
            return self.constant as u16;
        }
        self.slots.push(slot);
        self.table[at] = (self.constant + self.slots.len()) as u16;
        self.table[at]
    }
}
