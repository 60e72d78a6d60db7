//! Forward and inverse transforms.

use super::plan::{gfb_plan, sized_plan};
use super::pointers::{in_out, size};
use super::status::{call, gfb_status};
use crate::base::error::Result;
use crate::transform::{Direction, InBasis};
use crate::{Batch, Real};

/// The n coefficients of a signal; packet and wavelet coefficients run coarse to fine. In place is
/// allowed. NaN and infinity spread as in an FFT. Any number of threads at once. The first call takes
/// scratch space that the plan keeps, and later calls of either type allocate nothing, unless more run
/// at once than before; the system may allocate a new thread's stack. Fails if n is not the plan's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_forward(
    plan: *const gfb_plan,
    signal: *const f64,
    coeffs: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `coeffs` has room for n.
    unsafe { forward(plan, signal, coeffs, n, [1, 1, 0]) }
}

/// `gfb_forward` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_forward_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    coeffs: *mut f32,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `coeffs` has room for n.
    unsafe { forward(plan, signal, coeffs, n, [1, 1, 0]) }
}

/// The signal that has these coefficients. The rest is as for `gfb_forward`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_inverse(
    plan: *const gfb_plan,
    coeffs: *const f64,
    signal: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `coeffs` has n values, and `signal` has room for n.
    unsafe { inverse(plan, coeffs, signal, n, [1, 1, 0]) }
}

/// `gfb_inverse` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_inverse_f32(
    plan: *const gfb_plan,
    coeffs: *const f32,
    signal: *mut f32,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `coeffs` has n values, and `signal` has room for n.
    unsafe { inverse(plan, coeffs, signal, n, [1, 1, 0]) }
}

/// `gfb_forward` of `count` signals, where value i of signal s is at `s * distance + i * stride` in both
/// arrays. Signals one after another have stride 1 and distance n; interleaved ones have stride
/// `count` and distance 1. Up to 8 of those are transformed together, which is faster, and takes
/// scratch space for each. Fails if two values share a place. After `GFB_ERROR_MEMORY` on more than
/// one thread, some signals may be done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_forward_batch(
    plan: *const gfb_plan,
    signals: *const f64,
    coeffs: *mut f64,
    n: i64,
    count: i64,
    stride: i64,
    distance: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and both arrays hold the batch; its gaps are never touched.
    unsafe { forward(plan, signals, coeffs, n, [count, stride, distance]) }
}

/// `gfb_forward_batch` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_forward_batch_f32(
    plan: *const gfb_plan,
    signals: *const f32,
    coeffs: *mut f32,
    n: i64,
    count: i64,
    stride: i64,
    distance: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and both arrays hold the batch; its gaps are never touched.
    unsafe { forward(plan, signals, coeffs, n, [count, stride, distance]) }
}

/// `gfb_inverse` of `count` signals, laid out as for `gfb_forward_batch`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_inverse_batch(
    plan: *const gfb_plan,
    coeffs: *const f64,
    signals: *mut f64,
    n: i64,
    count: i64,
    stride: i64,
    distance: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and both arrays hold the batch; its gaps are never touched.
    unsafe { inverse(plan, coeffs, signals, n, [count, stride, distance]) }
}

/// `gfb_inverse_batch` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_inverse_batch_f32(
    plan: *const gfb_plan,
    coeffs: *const f32,
    signals: *mut f32,
    n: i64,
    count: i64,
    stride: i64,
    distance: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and both arrays hold the batch; its gaps are never touched.
    unsafe { inverse(plan, coeffs, signals, n, [count, stride, distance]) }
}

fn batch([count, stride, distance]: [i64; 3]) -> Result<Batch> {
    Ok(Batch {
        count: size("count", count)?,
        stride: size("stride", stride)?,
        distance: size("distance", distance)?,
    })
}

unsafe fn forward<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    coeffs: *mut T,
    n: i64,
    layout: [i64; 3],
) -> gfb_status {
    // SAFETY: `plan` is live, and both arrays hold the batch; its gaps are never touched.
    call(|| unsafe {
        let ((plan, n), batch) = (sized_plan(plan, n)?, batch(layout)?);
        let signals = in_out(("signal", signal), ("coeffs", coeffs), n, batch)?;
        plan.transform(signals, Direction::Forward, InBasis::Own)
    })
}

unsafe fn inverse<T: Real>(
    plan: *const gfb_plan,
    coeffs: *const T,
    signal: *mut T,
    n: i64,
    layout: [i64; 3],
) -> gfb_status {
    // SAFETY: `plan` is live, and both arrays hold the batch; its gaps are never touched.
    call(|| unsafe {
        let ((plan, n), batch) = (sized_plan(plan, n)?, batch(layout)?);
        let signals = in_out(("coeffs", coeffs), ("signal", signal), n, batch)?;
        plan.transform(signals, Direction::Inverse, InBasis::Own)
    })
}
