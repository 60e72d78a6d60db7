//! A part of a mesh that one thread codes: the order of its vertices, and their stencils.

use super::weights::RECIPE;
use crate::base::error::{Result, ensure};
use crate::base::memory::{self, held};
use crate::codec::v1::fingerprint::Digest;
use crate::codec::v1::recipe::fit::{Mesh, NearWeights, fit};
use crate::codec::v1::recipe::schedule::{Draft, Order};
use crate::simd::lanes::{Lanes, each};
use crate::simd::vectorized;

/// The earlier vertices that one vertex is predicted from, nearest first.
pub const TAPS: usize = 12;
/// The most slots in a segment's table. Twice a slot fits 16 bits.
pub const MOST_SLOTS: usize = 1 << 15;

/// The stencils of one group. The first tap has no weights, and takes the remainder.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct PackedStencils {
    /// Twice the slot of each tap, as a gather takes it.
    places: [Lanes<u16>; TAPS],
    pub long: [Lanes<i16>; TAPS - 1],
    pub second: NearWeights,
}

impl PackedStencils {
    /// With no weights, so each vertex is predicted by its first tap.
    pub fn new(slots: [Lanes<u16>; TAPS]) -> Self {
        Self { places: slots.map(|row| each(|lane| 2 * row[lane])), ..Self::default() }
    }

    #[inline(always)]
    pub fn places(&self, tap: usize) -> &Lanes<u16> {
        &self.places[tap]
    }

    #[inline(always)]
    pub fn slot(&self, tap: usize, lane: usize) -> usize {
        usize::from(self.places[tap][lane] / 2)
    }
}

pub struct Segment {
    pub order: Order,
    /// Slots of earlier stages, counted through all of their segments.
    pub imports: Vec<u32>,
    /// Every tap is below `table_len`. The gather relies on it.
    stencils: Vec<PackedStencils>,
    table_len: usize,
}

impl Segment {
    pub fn new(order: Order, stencils: Vec<PackedStencils>, imports: Vec<u32>) -> Result<Self> {
        let table_len = order.slots() + 1 + imports.len();
        let rows = stencils.iter().flat_map(|group| &group.places);
        let places =
            rows.fold(Lanes::default(), |a: Lanes<u16>, b| each(|lane| a[lane].max(b[lane])));
        let slot = usize::from(places.into_iter().fold(0, u16::max) / 2);
        ensure!(
            slot < table_len,
            Internal,
            "a stencil names slot {slot} of {table_len}; this is a bug in gfb"
        );
        Ok(Self { order, imports, stencils, table_len })
    }

    pub fn complete(draft: Draft, mesh: &Mesh) -> Result<Self> {
        let mut stencils = memory::with_capacity(draft.nodes.len())?;
        let imports = fit(&draft, mesh, RECIPE, |taps, second, system| {
            stencils.push(PackedStencils {
                long: system.weights(),
                second,
                ..PackedStencils::new(taps)
            })
        })?;
        Self::new(draft.order, stencils, imports)
    }

    #[inline(always)]
    pub fn groups(&self) -> usize {
        self.order.widths.len()
    }

    /// One for each group.
    #[inline(always)]
    pub fn stencils(&self) -> &[PackedStencils] {
        &self.stencils
    }

    /// A table has the segment's own slots, a constant, and then the imports.
    pub fn table_len(&self) -> usize {
        self.table_len
    }

    pub fn digest(&self) -> u32 {
        vectorized(
            #[inline(always)]
            || {
                let mut digest = Digest::default();
                digest.add(&self.order.vertices, |vertex| vertex);
                for group in &self.stencils {
                    digest.add(&group.places, u32::from);
                    digest.add(&group.long, |weight| weight as u32);
                    digest.add(&group.second, |weight| weight as u32);
                }
                digest.finish()
            },
        )
    }

    pub fn bytes(&self) -> usize {
        self.order.bytes() + held(&self.imports) + held(&self.stencils)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::lanes::LANES;

    #[test]
    fn a_tap_outside_the_table_is_refused() {
        // One group, the constant and two imports make 19 slots.
        let check = |slot: u16| {
            let mut slots = [[0; LANES]; TAPS];
            slots[TAPS - 1][LANES - 1] = slot;
            let order = Order { widths: vec![1], ..Order::default() };
            Segment::new(order, vec![PackedStencils::new(slots)], vec![0, 1]).is_ok()
        };
        assert!(check(18) && !check(19));
    }
}
