//! The paper's Algorithm 3: the pruning whose coefficients have the least ℓ¹ norm.

use super::algorithm2::{all_finite, not_finite};
use super::bank::FilterBank;
use super::kernels;
use super::plan::{Basis, Filters, Plan};
use super::pruning::{Pruning, Splits, first_node};
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Input, Typed};
use triomphe::Arc;

impl Plan {
    /// The basis on this plan's hierarchy with the least ℓ¹ norm, summed over `count` signals stored
    /// one after another. A channel is split only where that lowers the norm.
    pub fn adapt<T: Real>(&self, signals: &[T], count: usize) -> Result<Self> {
        let (n, levels) = (self.size(), self.levels());
        let (bank, _) = self.channels("channels to adapt")?;
        self.check_signals(signals.len(), count)?;
        // What splitting each node does to the norm: first that node alone, and then together with
        // the best choice below it. Keeping differences needs one number a node.
        let mut costs = memory::filled(1 << levels, 0.0)?;
        for signal in signals.chunks(n.max(1)) {
            match Input::from(signal).typed() {
                Typed::Double(signal) if bank.volumes.is_empty() => {
                    kernels::add_costs(bank, signal, &mut costs)?
                }
                _ => {
                    let mut weighted = memory::collect(signal.iter().map(|value| value.to_f64()))?;
                    weighted
                        .iter_mut()
                        .zip(&bank.volumes)
                        .for_each(|(value, volume)| *value *= volume.sqrt());
                    kernels::add_costs(bank, weighted.as_slice().into(), &mut costs)?;
                }
            }
        }
        let mut splits = Splits::new(levels)?;
        let mut finite = self.isolated_are_finite(signals);
        for level in (0..levels).rev() {
            let (here, below) = costs.split_at_mut(2 << level);
            // Width 0 stands for the all-`+` channel, whose children are the first two nodes.
            for width in (0..=level).map(|power| (1 << power) / 2) {
                let (first, count) = (first_node(level, width), width.max(1));
                let nodes = &mut here[first..first + count];
                if let Some(children) = below.get(2 * width..2 * width + 2 * count) {
                    for (cost, (plus, minus)) in
                        nodes.iter_mut().zip(children.iter().zip(&children[count..]))
                    {
                        *cost += plus.min(0.0) + minus.min(0.0);
                    }
                }
                for (word, nodes) in nodes.chunks(64).enumerate() {
                    finite &= all_finite(nodes);
                    let bits =
                        nodes.iter().rev().fold(0, |bits, &cost| bits << 1 | u64::from(cost < 0.0));
                    splits.set(first + 64 * word, nodes.len(), bits);
                }
            }
        }
        if !finite {
            return Err(not_finite(signals.iter().copied(), n));
        }
        Ok(Self::pruned(bank, Pruning::from_splits(levels, splits)))
    }

    /// Isolated vertices are in no rotation, so no sum shows whether they are finite.
    fn isolated_are_finite<T: Real>(&self, signals: &[T]) -> bool {
        let tree = self.tree();
        let isolated = &tree.vertices[tree.levels[0].first_root()..];
        let mut signals = signals.chunks(self.size().max(1));
        signals
            .all(|signal| isolated.iter().all(|&vertex| signal[vertex as usize].into().is_finite()))
    }

    /// The size of [`Plan::choice`] in bytes. It has at most one bit a vertex.
    pub fn choice_size(&self) -> usize {
        Pruning::choice_size(self.levels())
    }

    /// [`Plan::choice_size`], or the error of a plan that has no choice.
    pub(crate) fn checked_choice_size(&self) -> Result<usize> {
        self.channels("choice of channels").map(|_| self.choice_size())
    }

    /// Writes which channels this plan splits, and returns the size.
    pub fn choice(&self, buffer: &mut [u8]) -> Result<usize> {
        let ((_, pruning), size) = (self.channels("choice of channels")?, self.choice_size());
        ensure!(
            size <= buffer.len(),
            Capacity,
            "the buffer holds {} bytes, but the choice needs {size}",
            buffer.len()
        );
        for (slot, byte) in buffer.iter_mut().zip(pruning.choice(self.levels())) {
            *slot = byte;
        }
        Ok(size)
    }

    /// The basis that a [`Plan::choice`] of this same hierarchy stands for.
    pub fn with_choice(&self, choice: &[u8]) -> Result<Self> {
        let (bank, _) = self.channels("choice of channels")?;
        Ok(Self::pruned(bank, Pruning::from_choice(self.levels(), choice)?))
    }

    fn pruned(bank: &Arc<FilterBank>, pruning: Pruning) -> Self {
        Self { basis: Basis::Adapted, filters: Filters::Channels(bank.clone(), pruning) }
    }
}
