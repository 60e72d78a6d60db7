//! What happens to the result of each rotation: it is kept, kept only in the channels that an
//! adapted basis splits, or kept and its change in ℓ¹ norm added up for Algorithm 3.

use super::arithmetic::Shared;
use crate::base::real::Real;
use crate::simd::{Dispatcher, Kernel, MOST_LANES, Vector};
use crate::transform::pruning::Splits;

/// Each method gets values before and after a rotation and returns what to store. A *node* is a
/// channel's number in the tree of channels.
///
/// # Safety
/// For the unsafe methods, every node that is named exists.
pub trait Mode<T: Real>: Copy + Sync {
    /// The lanes of the registers that [`Mode::run`] uses.
    #[inline(always)]
    fn width(dispatcher: Dispatcher) -> usize {
        dispatcher.width::<T>()
    }

    #[inline(always)]
    fn run<K: Kernel<T>>(dispatcher: Dispatcher, kernel: K) -> K::Output {
        dispatcher.run(kernel)
    }

    /// Two values of one channel.
    #[inline(always)]
    unsafe fn scalars(self, _node: usize, _old: [T; 2], new: [T; 2]) -> [T; 2] {
        new
    }

    /// Two registers whose lanes are the channels from `node` on.
    #[inline(always)]
    unsafe fn wide<V: Vector<T>>(self, _node: usize, _old: [V; 2], new: [V; 2]) -> [V; 2] {
        new
    }

    /// Starts a run of registers in which lane i is channel `node + i % channels`.
    #[inline(always)]
    fn begin<V: Vector<T>>(self, node: usize, channels: usize) -> Run<V> {
        Run { node, channels, split_lanes: 0, costs: V::splat(T::default()) }
    }

    #[inline(always)]
    fn narrow<V: Vector<T>>(self, _run: &mut Run<V>, _old: V, new: V) -> V {
        new
    }

    #[inline(always)]
    fn narrow_pair<V: Vector<T>>(self, run: &mut Run<V>, old: [V; 2], new: [V; 2]) -> [V; 2] {
        [self.narrow(run, old[0], new[0]), self.narrow(run, old[1], new[1])]
    }

    #[inline(always)]
    unsafe fn end<V: Vector<T>>(self, _run: Run<V>) {}
}

#[derive(Clone, Copy)]
pub struct Run<V> {
    node: usize,
    channels: usize,
    split_lanes: u32,
    costs: V,
}

#[derive(Clone, Copy)]
pub struct Plain;

impl<T: Real> Mode<T> for Plain {}

#[derive(Clone, Copy)]
pub struct Masked<'a>(pub &'a Splits);

impl<T: Real> Mode<T> for Masked<'_> {
    #[inline(always)]
    unsafe fn scalars(self, node: usize, old: [T; 2], new: [T; 2]) -> [T; 2] {
        if self.0.get(node, 1) == 1 { new } else { old }
    }

    #[inline(always)]
    unsafe fn wide<V: Vector<T>>(self, node: usize, old: [V; 2], new: [V; 2]) -> [V; 2] {
        let lanes = self.0.get(node, V::WIDTH) as u32;
        [new[0].select(lanes, old[0]), new[1].select(lanes, old[1])]
    }

    #[inline(always)]
    fn begin<V: Vector<T>>(self, node: usize, channels: usize) -> Run<V> {
        // A 1 in every `channels`-th bit.
        let repeats = u32::MAX / ((1 << channels) - 1);
        Run {
            split_lanes: self.0.get(node, channels) as u32 * repeats,
            ..Plain.begin(node, channels)
        }
    }

    #[inline(always)]
    fn narrow<V: Vector<T>>(self, run: &mut Run<V>, old: V, new: V) -> V {
        new.select(run.split_lanes, old)
    }
}

/// Points to a sum for each node, Σ |new| − |old|, that only one thread uses. The order of these sums
/// follows the width of the registers and decides near ties, so that width is the same everywhere.
#[derive(Clone, Copy)]
pub struct Costs(pub Shared<f64>);

impl Mode<f64> for Costs {
    #[inline(always)]
    fn width(_: Dispatcher) -> usize {
        Dispatcher::FIXED_WIDTH
    }

    #[inline(always)]
    fn run<K: Kernel>(dispatcher: Dispatcher, kernel: K) -> K::Output {
        dispatcher.run_at_fixed_width(kernel)
    }

    #[inline(always)]
    unsafe fn scalars(self, node: usize, old: [f64; 2], new: [f64; 2]) -> [f64; 2] {
        let cost = (new[0].abs() + new[1].abs()) - (old[0].abs() + old[1].abs());
        // SAFETY: the node exists, so it has a sum.
        unsafe { *self.0.at(node) += cost };
        new
    }

    #[inline(always)]
    unsafe fn wide<V: Vector>(self, node: usize, old: [V; 2], new: [V; 2]) -> [V; 2] {
        let costs = (new[0].abs() + new[1].abs()) - (old[0].abs() + old[1].abs());
        // SAFETY: each lane's node exists, so it has a sum.
        unsafe { (V::read(self.0.at(node)) + costs).write(self.0.at(node)) };
        new
    }

    #[inline(always)]
    fn narrow<V: Vector>(self, run: &mut Run<V>, old: V, new: V) -> V {
        run.costs = run.costs + (new.abs() - old.abs());
        new
    }

    #[inline(always)]
    unsafe fn end<V: Vector>(self, run: Run<V>) {
        let mut costs = [0.0; MOST_LANES];
        run.costs.store(&mut costs);
        for (lane, cost) in costs[..V::WIDTH].iter().enumerate() {
            // SAFETY: each of the run's channels exists, so it has a sum.
            unsafe { *self.0.at(run.node + lane % run.channels) += cost };
        }
    }
}
