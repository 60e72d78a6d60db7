//! The arithmetic that both passes share.

use super::modes::Mode;
use crate::base::real::Real;
use crate::simd::Vector;
use crate::transform::level::{LevelMap, Matrix2, Rotation};

/// (c·a + s·b, s·a − c·b), which is its own inverse. Passing one register as both `cos` and `sin`
/// saves two products and changes no bit.
#[inline(always)]
pub fn reflect<T: Real, V: Vector<T>>(cos: V, sin: V, [a, b]: [V; 2]) -> [V; 2] {
    [cos * a + sin * b, sin * a - cos * b]
}

/// A range of a map's rotations, in the order for the direction.
pub struct Rotations<'a, const INVERSE: bool> {
    matrices: &'a [Matrix2],
    list: &'a [Rotation],
}

impl<'a, const INVERSE: bool> Rotations<'a, INVERSE> {
    #[inline(always)]
    pub fn of(map: &'a LevelMap, [start, end]: [u32; 2]) -> Self {
        Self { matrices: &map.matrices, list: &map.rotations[start as usize..end as usize] }
    }

    /// The next rotation's rows and matrix.
    #[inline(always)]
    pub fn next<T: Real>(&mut self) -> Option<([usize; 2], [T; 4])> {
        let rotation;
        (rotation, self.list) =
            if INVERSE { self.list.split_last()? } else { self.list.split_first()? };
        // SAFETY: a map stores each turn before a rotation names it.
        let [a, b, c, d] = unsafe { *self.matrices.get_unchecked(rotation.matrix as usize) };
        let turn = if INVERSE { [a, c, b, d] } else { [a, b, c, d] };
        Some((rotation.rows.map(|row| row as usize), turn.map(T::from_f64)))
    }
}

/// Multiplies two rows of `WIDTH` channels, the first of which is `node`, by a 2×2 matrix.
///
/// # Safety
/// The rows are valid and apart, and the contract of [`Mode`] holds.
#[inline(always)]
pub unsafe fn turn_short_rows<T: Real, const WIDTH: usize>(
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
