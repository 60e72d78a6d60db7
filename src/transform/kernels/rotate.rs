//! The arithmetic that both passes share.

use super::modes::Mode;
use super::vector::Vector;
use crate::transform::element::Element;
use crate::transform::stage::{Stage, Turn, Twist};

/// (c·a + s·b, s·a − c·b), which is its own inverse. Passing one register as both `cos` and `sin`
/// saves two products and changes no bit.
///
/// # Safety
/// The contract of [`Vector`].
#[inline(always)]
pub unsafe fn reflect<T, V: Vector<T>>(cos: V, sin: V, [a, b]: [V; 2]) -> [V; 2] {
    // SAFETY: the contract above.
    unsafe { [cos.mul(a).add(sin.mul(b)), sin.mul(a).sub(cos.mul(b))] }
}

/// A range of a stage's twists, in the order for the direction.
pub struct Twists<'a, const INVERSE: bool> {
    turns: &'a [Turn],
    list: &'a [Twist],
}

impl<'a, const INVERSE: bool> Twists<'a, INVERSE> {
    #[inline(always)]
    pub fn of(stage: &'a Stage, [start, end]: [u32; 2]) -> Self {
        Self { turns: &stage.turns, list: &stage.twists[start as usize..end as usize] }
    }

    /// The next twist's rows and matrix.
    #[inline(always)]
    pub fn next<T: Element>(&mut self) -> Option<([usize; 2], [T; 4])> {
        let twist;
        (twist, self.list) =
            if INVERSE { self.list.split_last()? } else { self.list.split_first()? };
        // SAFETY: a stage stores each turn before a twist names it.
        let [a, b, c, d] = unsafe { *self.turns.get_unchecked(twist.turn as usize) };
        let turn = if INVERSE { [a, c, b, d] } else { [a, b, c, d] };
        Some((twist.rows.map(|row| row as usize), turn.map(T::from_f64)))
    }
}

/// Multiplies two rows of `WIDTH` channels, the first of which is `node`, by a 2×2 matrix.
///
/// # Safety
/// The rows are valid and apart, and the contract of [`Mode`] holds.
#[inline(always)]
pub unsafe fn turn_short_rows<T: Element, const WIDTH: usize>(
    mode: impl Mode<T>,
    node: usize,
    rows: [*mut T; 2],
    turn: [T; 4],
) {
    let [first, second] = rows.map(|row| row.cast::<[T; WIDTH]>());
    // SAFETY: the contract above.
    unsafe {
        let (mut a, mut b) = (first.read(), second.read());
        for k in 0..WIDTH {
            let new = [turn[0] * a[k] + turn[1] * b[k], turn[2] * a[k] + turn[3] * b[k]];
            [a[k], b[k]] = mode.scalars(node + k, [a[k], b[k]], new);
        }
        first.write(a);
        second.write(b);
    }
}
