//! Labels say which vertices take a value from the palette, and which logarithms are of a negative
//! value. They come in patches and move slowly, so each is coded as one of its neighbours' labels.

use super::header::{Coding, Header, Palette};
use super::symbols::{Flag, Symbols};
use crate::base::varint::{unzigzag, zigzag};
use crate::simd::Vector;
use crate::simd::lanes::{Lanes, Words, each, lanes_of, mask_of, registers};

/// The nearest taps, whose labels are looked at.
pub const LABEL_TAPS: usize = 6;
/// This many different labels are offered before one is spelled out.
const OFFERS: usize = 3;
/// Among more than this many labels, one that is within 8 of the first offer takes 4 bits. A palette is
/// in order, so that serves a smooth field that was rounded.
const MANY_LABELS: u32 = 32;
const NEAR_BITS: u32 = 4;
pub const NEGATIVE: u32 = 1;

#[derive(Clone, Copy)]
pub struct LabelFlags {
    /// Whether the whole group takes its first offers: by whether the taps all agree with those.
    group: [Flag; 2],
    /// Or else, whether all those vertices do whose taps all agree.
    unanimous: Flag,
    /// Whether a vertex takes an offer: by its turn, whether it is 0, and how many taps have it.
    offer: [[[Flag; LABEL_TAPS + 1]; 2]; OFFERS],
    near: Flag,
}

impl LabelFlags {
    pub const NEW: Self = Self {
        group: [Flag::EVEN; 2],
        unanimous: Flag::EVEN,
        offer: [[[Flag::EVEN; LABEL_TAPS + 1]; 2]; OFFERS],
        near: Flag::EVEN,
    };
}

/// The labels of one stream or frame: 0, then [`NEGATIVE`] for logarithms, then the palette's.
#[derive(Clone, Copy)]
pub struct Alphabet {
    pub first_exact: u32,
    end_of_missing: u32,
    pub size: u32,
}

impl Alphabet {
    pub fn new(header: &Header, palette: &Palette) -> Self {
        let has_signs =
            header.coding == Coding::Logarithmic && header.range.is_some_and(|[min, _]| min < 0.0);
        let first_exact = 1 + u32::from(has_signs);
        let missing = match header.coding {
            Coding::Logarithmic => palette.values.len(),
            _ => palette.missing,
        };
        let size = first_exact + palette.values.len() as u32;
        Self { first_exact, end_of_missing: first_exact + missing as u32, size }
    }

    #[inline(always)]
    pub fn is_missing(&self, label: u32) -> bool {
        (label >= self.first_exact) & (label < self.end_of_missing)
    }

    /// The lanes with a missing value among their `taps`.
    #[inline(always)]
    pub fn near_missing<V: Vector<f32>>(&self, taps: &[Words; LABEL_TAPS]) -> u32 {
        let mut lanes = 0;
        for at in registers::<f32, V>().filter(|_| self.end_of_missing > self.first_exact) {
            let (last_ordinary, mut signs) = (V::bits((self.first_exact - 1).into()), V::bits(0));
            for labels in taps {
                let labels = labels.load::<V>(at);
                let is_early = labels.subtract_integers(V::bits(self.end_of_missing.into()));
                signs = signs | (last_ordinary.subtract_integers(labels) & is_early);
            }
            lanes |= signs.signs() << at;
        }
        lanes
    }

    /// The lanes that take their value from the palette.
    #[inline(always)]
    pub fn exact(&self, labels: &Lanes<u32>) -> u32 {
        mask_of(|lane| labels[lane] >= self.first_exact)
    }

    #[inline(always)]
    pub fn negative(&self, labels: &Lanes<u32>) -> u32 {
        if self.first_exact > NEGATIVE { mask_of(|lane| labels[lane] == NEGATIVE) } else { 0 }
    }

    /// Writes or reads the labels of the lanes in `used`; the others get 0. `first` is each lane's
    /// first offer, and `taps` are its neighbours' labels, which are in the alphabet.
    #[inline(always)]
    pub fn code<V: Vector<f32>>(
        &self,
        symbols: &mut impl Symbols,
        flags: &mut LabelFlags,
        (first, taps): (&Words, &[Words; LABEL_TAPS]),
        used: u32,
        labels: &mut Lanes<u32>,
    ) {
        let (mut offers, mut disputed) = (Words::default(), 0);
        for at in registers::<f32, V>() {
            let offer = first.load::<V>(at);
            let is_known = offer.subtract_integers(V::bits(self.size.into())).shift_right(31);
            let offer = offer & V::bits(0).subtract_integers(is_known);
            let mut differences = V::bits(0);
            for row in taps {
                differences = differences | (row.load::<V>(at) ^ offer);
            }
            disputed |= V::bits(0).subtract_integers(differences).signs() << at & used;
            offers.store(at, offer);
        }
        let first = each(|lane| offers.get(lane));
        let refusing = mask_of(|lane| labels[lane] != first[lane]) & used;
        if symbols.flag(&mut flags.group[usize::from(disputed == 0)], refusing == 0) {
            *labels = first;
        } else {
            let mut asked = used;
            if disputed != 0 && symbols.flag(&mut flags.unanimous, refusing & !disputed == 0) {
                asked = disputed;
                *labels =
                    each(|lane| if asked >> lane & 1 == 1 { labels[lane] } else { first[lane] });
            }
            for lane in lanes_of(asked) {
                let taps: [u32; LABEL_TAPS] = std::array::from_fn(|tap| taps[tap].get(lane));
                let votes = taps.iter().filter(|&&tap| tap == first[lane]).count();
                let flag = &mut flags.offer[0][usize::from(first[lane] == 0)][votes];
                labels[lane] = match symbols.flag(flag, labels[lane] == first[lane]) {
                    true => first[lane],
                    false if self.size == 2 => first[lane] ^ 1,
                    false => self.code_other(symbols, flags, first[lane], taps, labels[lane]),
                };
            }
        }
        *labels = each(|lane| if used >> lane & 1 == 1 { labels[lane] } else { 0 });
    }

    /// A label that is not the `first` offer.
    #[inline(never)]
    fn code_other(
        &self,
        symbols: &mut impl Symbols,
        flags: &mut LabelFlags,
        first: u32,
        taps: [u32; LABEL_TAPS],
        label: u32,
    ) -> u32 {
        let (mut refused, mut turn) = ([first; OFFERS], 1);
        // After its neighbours' labels, a vertex most probably has none.
        for offer in taps.into_iter().chain([0]) {
            if turn < OFFERS && !refused.contains(&offer) {
                let votes = taps.iter().filter(|&&tap| tap == offer).count();
                let flag = &mut flags.offer[turn][usize::from(offer == 0)][votes];
                if symbols.flag(flag, label == offer) {
                    return offer;
                }
                (refused[turn], turn) = (offer, turn + 1);
            }
        }
        let gap = zigzag(i64::from(label) - i64::from(first)).wrapping_sub(1);
        if self.size > MANY_LABELS && symbols.flag(&mut flags.near, gap >> NEAR_BITS == 0) {
            let label = i64::from(first) + unzigzag(symbols.bits(gap, NEAR_BITS) + 1);
            return label.clamp(0, i64::from(self.size) - 1) as u32;
        }
        // A truncated binary code: the first labels take a bit less than the others.
        let length = self.size.ilog2();
        let short = (2 << length) - u64::from(self.size);
        let code =
            if u64::from(label) < short { 2 * u64::from(label) } else { u64::from(label) + short };
        match symbols.bits(code / 2, length) {
            high if high < short => high as u32,
            high => (2 * high + symbols.bits(code % 2, 1) - short) as u32,
        }
    }
}
