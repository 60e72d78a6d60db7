//! What happens to the result of each rotation: it is kept, kept only in the channels that an
//! adapted basis splits, or kept and its change in ℓ¹ norm added up for Algorithm 3.

use crate::base::real::Real;
use crate::simd::Vector;
use crate::transform::pruning::Splits;

/// Each method gets values before and after a rotation and returns what to store.
///
/// # Safety
/// The contract of [`Vector`] holds, and every node named exists.
pub trait Mode<T: Real>: Copy + Sync {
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

    /// Starts a run of registers in which lane i is channel `node + i % width`.
    #[inline(always)]
    unsafe fn begin<V: Vector<T>>(self, node: usize, width: usize) -> Run<V> {
        Run { node, width, lanes: 0, sum: V::splat(T::default()) }
    }

    #[inline(always)]
    unsafe fn narrow<V: Vector<T>>(self, _run: &mut Run<V>, _old: V, new: V) -> V {
        new
    }

    #[inline(always)]
    unsafe fn end<V: Vector<T>>(self, _run: Run<V>) {}
}

#[derive(Clone, Copy)]
pub struct Run<V> {
    node: usize,
    width: usize,
    lanes: u32,
    sum: V,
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
    unsafe fn begin<V: Vector<T>>(self, node: usize, width: usize) -> Run<V> {
        let repeats = u32::MAX / ((1 << width) - 1);
        // SAFETY: the trait's contract.
        Run {
            lanes: self.0.get(node, width) as u32 * repeats,
            ..unsafe { Plain.begin(node, width) }
        }
    }

    #[inline(always)]
    unsafe fn narrow<V: Vector<T>>(self, run: &mut Run<V>, old: V, new: V) -> V {
        new.select(run.lanes, old)
    }
}

/// Points to one sum a node. Threads may share it only while they work on different nodes.
#[derive(Clone, Copy)]
pub struct Costs(pub super::shared::Shared<f64>);

impl Mode<f64> for Costs {
    #[inline(always)]
    unsafe fn scalars(self, node: usize, old: [f64; 2], new: [f64; 2]) -> [f64; 2] {
        // SAFETY: the node exists.
        unsafe {
            *self.0.at(node) += (new[0].abs() + new[1].abs()) - (old[0].abs() + old[1].abs())
        };
        new
    }

    #[inline(always)]
    unsafe fn wide<V: Vector<f64>>(self, node: usize, old: [V; 2], new: [V; 2]) -> [V; 2] {
        // SAFETY: the trait's contract.
        unsafe {
            let change = (new[0].abs() + new[1].abs()) - (old[0].abs() + old[1].abs());
            (V::read(self.0.at(node)) + change).write(self.0.at(node));
        }
        new
    }

    #[inline(always)]
    unsafe fn narrow<V: Vector<f64>>(self, run: &mut Run<V>, old: V, new: V) -> V {
        run.sum = run.sum + (new.abs() - old.abs());
        new
    }

    #[inline(always)]
    unsafe fn end<V: Vector<f64>>(self, run: Run<V>) {
        let mut sums = [0.0; 16];
        // SAFETY: no register has more lanes than `sums`, and the nodes exist.
        unsafe {
            run.sum.write(sums.as_mut_ptr());
            for (lane, sum) in sums[..V::WIDTH].iter().enumerate() {
                *self.0.at(run.node + lane % run.width) += sum;
            }
        }
    }
}
