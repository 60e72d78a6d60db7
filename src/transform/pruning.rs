//! A basis as a pruning of the tree of channels.
//!
//! Level j has 2^j channels. The all-`+` one is node 2^j. Band b < j has w = 2^(j-1-b) channels,
//! nodes 2^j + w + k; the `+` and `-` children of channel k are channels k and k + w of level j + 1.

use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::hierarchy::MAX_LEVELS;

/// The node of the first channel of a band that has `width` channels at `level`.
#[inline(always)]
pub fn first_node(level: usize, width: usize) -> usize {
    (1 << level) + width
}

/// How far a band's channels are split.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    /// Every channel is split at the levels below this.
    pub all: usize,
    /// No channel is split from this level on.
    pub any: usize,
}

pub struct Pruning {
    /// The number of levels at which the all-`+` channel is split, which is the number of bands.
    pub depth: usize,
    pub bands: [Reach; MAX_LEVELS],
    /// Whether each node is split; empty for the packet and wavelet bases. No node is split unless
    /// its parent is.
    pub bits: Splits,
}

impl Pruning {
    pub fn packet(levels: usize) -> Self {
        Self {
            depth: levels,
            bands: [Reach { all: levels, any: levels }; MAX_LEVELS],
            bits: Splits::default(),
        }
    }

    pub fn wavelet(levels: usize) -> Self {
        let bands = std::array::from_fn(|band| Reach { all: band + 1, any: band + 1 });
        Self { depth: levels, bands, bits: Splits::default() }
    }

    /// Keeps the splits that are reached from the root, and drops the others.
    pub fn from_splits(levels: usize, mut bits: Splits) -> Self {
        let depth = (0..levels).take_while(|level| bits.get(1 << level, 1) == 1).count();
        let mut bands = Self::wavelet(levels).bands;
        bits.set(0, 1, 0);
        for level in 0..levels {
            bits.set(1 << level, 1, u64::from(level < depth));
            for (band, reach) in bands[..level].iter_mut().enumerate() {
                let width = 1 << (level - 1 - band);
                let step = (width / 2).clamp(1, 64);
                let mut count = 0;
                for k in (0..width).step_by(step) {
                    let parents = match width {
                        1 => u64::from(band < depth),
                        _ => bits.get(first_node(level - 1, width / 2) + k % (width / 2), step),
                    };
                    let split = bits.get(first_node(level, width) + k, step) & parents;
                    bits.set(first_node(level, width) + k, step, split);
                    count += split.count_ones() as usize;
                }
                reach.all += usize::from(count == width);
                reach.any += usize::from(count > 0);
            }
        }
        Self { depth, bands, bits }
    }

    /// Whether each band has all or none of its channels split at each level.
    pub fn splits_whole_levels(&self) -> bool {
        self.bands[..self.depth].iter().all(|reach| reach.all == reach.any)
    }

    /// The size of a choice: one bit a node, which is at most one a vertex.
    pub fn choice_size(levels: usize) -> usize {
        if levels == 0 { 0 } else { (1usize << levels).div_ceil(8) }
    }

    /// The way back from [`Pruning::choice`].
    pub fn from_choice(levels: usize, choice: &[u8]) -> Result<Self> {
        let size = Self::choice_size(levels);
        ensure!(
            choice.len() == size,
            Mismatch,
            "the choice has {} bytes, but one for this hierarchy has {size}",
            choice.len()
        );
        let mut bits = Splits::new(levels)?;
        for (at, &byte) in choice.iter().enumerate() {
            bits.set(8 * at, 8, byte.into());
        }
        let pruning = Self::from_splits(levels, bits);
        let kept =
            choice.iter().enumerate().all(|(at, &byte)| pruning.bits.get(8 * at, 8) == byte.into());
        let spare_bits_clear = levels >= 3 || choice.iter().all(|byte| byte >> (1 << levels) == 0);
        ensure!(
            kept && spare_bits_clear,
            Corrupt,
            "the choice is not a pruning: it splits a channel that it does not reach"
        );
        Ok(pruning)
    }

    /// Bit i % 8 of byte i / 8 says whether node i is split.
    pub fn choice(&self, levels: usize) -> impl Iterator<Item = u8> {
        (0..Self::choice_size(levels)).map(move |at| {
            let nodes = (8 * at..8 * at + 8).filter(|&node| node > 0 && node >> levels == 0);
            nodes.map(|node| u8::from(self.splits(node)) << (node % 8)).sum()
        })
    }

    pub fn splits(&self, node: usize) -> bool {
        let level = node.ilog2() as usize;
        let Some(log_width) = (node - (1 << level)).checked_ilog2() else {
            return level < self.depth;
        };
        let reach = self.bands[level - 1 - log_width as usize];
        level < reach.all || (level < reach.any && self.bits.get(node, 1) == 1)
    }
}

/// One bit a node.
#[derive(Default)]
pub struct Splits(Vec<u64>);

impl Splits {
    pub fn new(levels: usize) -> Result<Self> {
        memory::filled((1usize << levels).div_ceil(64), 0).map(Self)
    }

    /// `count` bits from `first`, which is a multiple of `count`, a power of two up to 64.
    #[inline(always)]
    pub fn get(&self, first: usize, count: usize) -> u64 {
        self.0[first / 64] >> (first % 64) & u64::MAX >> (64 - count)
    }

    #[inline(always)]
    pub fn set(&mut self, first: usize, count: usize, bits: u64) {
        let changed = self.get(first, count) ^ bits;
        self.0[first / 64] ^= changed << (first % 64);
    }

    pub fn bytes(&self) -> usize {
        memory::held(&self.0)
    }
}
