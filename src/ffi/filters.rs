//! Calls by level, and denoising.

use super::plan::{gfb_plan, sized_plan};
use super::pointers::{disjoint, extent, handle, in_out, output, output_array, size, slice};
use super::status::{call, gfb_status};
use crate::base::error::{ensure, fail};
use crate::{Batch, Real, Shrinkage};

/// For `gfb_denoise`: a coefficient above the threshold is kept.
pub const GFB_THRESHOLD_HARD: i32 = 0;
/// For `gfb_denoise`: a coefficient above the threshold moves towards zero by the threshold.
pub const GFB_THRESHOLD_SOFT: i32 = 1;

/// Multiplies each level's part of the signal by its gain. `count` is the number of levels plus 1:
/// `gains[0]` is for the finest level, and the last gain for the components' roots (their means, under
/// the default method). Zeros then ones make a low-pass filter. Packet, wavelet and adapted plans of one
/// hierarchy give the same result, and a smooth plan a smoother one. In place is allowed.
/// Any thread. Fails on NaN or infinity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_filter_levels(
    plan: *const gfb_plan,
    signal: *const f64,
    filtered: *mut f64,
    n: i64,
    gains: *const f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `filtered` has room for n; `gains` has
    // `count`.
    unsafe { filter_levels(plan, signal, filtered, n, gains, count) }
}

/// `gfb_filter_levels` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_filter_levels_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    filtered: *mut f32,
    n: i64,
    gains: *const f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `filtered` has room for n; `gains` has
    // `count`.
    unsafe { filter_levels(plan, signal, filtered, n, gains, count) }
}

/// The sum of squares of each level's part of the signal. Order, `count`, threading and errors are as for
/// `gfb_filter_levels`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_level_energies(
    plan: *const gfb_plan,
    signal: *const f64,
    n: i64,
    energies: *mut f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `energies` has room for `count`.
    unsafe { level_energies(plan, signal, n, energies, count) }
}

/// `gfb_level_energies` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_level_energies_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    n: i64,
    energies: *mut f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `energies` has room for `count`.
    unsafe { level_energies(plan, signal, n, energies, count) }
}

/// A threshold for `gfb_denoise`: sigma * sqrt(2 ln n), with the deviation sigma of white noise estimated
/// from the median magnitude of the finest wavelet coefficients, apart from regions where the signal is
/// constant. Where volumes differ widely no one threshold suits: use `gfb_denoise_auto`. Any thread. Fails
/// on NaN or infinity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_estimate_threshold(
    plan: *const gfb_plan,
    signal: *const f64,
    n: i64,
    threshold: *mut f64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `threshold` is writable.
    unsafe { estimate_threshold(plan, signal, n, threshold) }
}

/// `gfb_estimate_threshold` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_estimate_threshold_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    n: i64,
    threshold: *mut f64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `threshold` is writable.
    unsafe { estimate_threshold(plan, signal, n, threshold) }
}

/// Zeroes the coefficients whose magnitude is at most `threshold`, treats the others as `mode`
/// (`GFB_THRESHOLD_*`) says, and keeps the mean of every component. In place is allowed. Any thread.
/// Fails on a negative or NaN threshold, and on NaN or infinity in the signal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_denoise(
    plan: *const gfb_plan,
    signal: *const f64,
    denoised: *mut f64,
    n: i64,
    mode: i32,
    threshold: f64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `denoised` has room for n.
    unsafe { denoise(plan, signal, denoised, n, mode, threshold) }
}

/// `gfb_denoise` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_denoise_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    denoised: *mut f32,
    n: i64,
    mode: i32,
    threshold: f64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `denoised` has room for n.
    unsafe { denoise(plan, signal, denoised, n, mode, threshold) }
}

/// Removes white noise of one unknown deviation at every vertex. It estimates that deviation, chooses its
/// own thresholds, and keeps the mean of every component. A smooth plan does it best; a packet or adapted
/// plan uses its wavelet basis. In place is allowed. Any thread. Fails on NaN or infinity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_denoise_auto(
    plan: *const gfb_plan,
    signal: *const f64,
    denoised: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: the plan is live, and both arrays have n values.
    unsafe { denoise_auto(plan, signal, denoised, n) }
}

/// `gfb_denoise_auto` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_denoise_auto_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    denoised: *mut f32,
    n: i64,
) -> gfb_status {
    // SAFETY: the plan is live, and both arrays have n values.
    unsafe { denoise_auto(plan, signal, denoised, n) }
}

/// One level's orthogonal matrix in 0-based compressed rows. Its order `n` is `gfb_plan_level_size` of
/// `level`, and `offsets` has n + 1 entries. It takes the level's vertices (above level 0, the aggregates
/// of the level before) to the next level's, followed by this level's wavelet coefficients. `*written`
/// gets the number of entries: alone if all three arrays are NULL and `capacity` is 0, and also with
/// `GFB_ERROR_CAPACITY` if `columns` and `values` hold fewer. Any thread. Fails unless `level` is below the
/// number of levels. With volumes v, level 0 acts on sqrt(v) times the signal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_level_operator(
    plan: *const gfb_plan,
    level: i32,
    offsets: *mut i64,
    n: i64,
    columns: *mut i64,
    values: *mut f64,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `offsets` has room for n + 1 values, `columns` and `values` for
    // `capacity`, and `written` for one.
    unsafe { level_operator(plan, level, offsets, n, columns, values, capacity, written) }
}

/// `gfb_level_operator` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_level_operator_f32(
    plan: *const gfb_plan,
    level: i32,
    offsets: *mut i64,
    n: i64,
    columns: *mut i64,
    values: *mut f32,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `offsets` has room for n + 1 values, `columns` and `values` for
    // `capacity`, and `written` for one.
    unsafe { level_operator(plan, level, offsets, n, columns, values, capacity, written) }
}

unsafe fn filter_levels<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    filtered: *mut T,
    n: i64,
    gains: *const f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `filtered` has room for n; `gains` has
    // `count`. Arrays that overlap are refused before any is borrowed.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let count = plan.check_band_count("gains", size("count", count)?)?;
        disjoint(&[extent("filtered", filtered, n), extent("gains", gains, count)])?;
        plan.filter_levels_into(
            in_out(("signal", signal), ("filtered", filtered), n, Batch::SINGLE)?,
            slice("gains", gains, count)?,
        )
    })
}

unsafe fn level_energies<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    n: i64,
    energies: *mut f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `energies` has room for `count`. Arrays that
    // overlap are refused before any is borrowed.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let count = plan.check_band_count("energies", size("count", count)?)?;
        disjoint(&[extent("signal", signal, n), extent("energies", energies, count)])?;
        plan.level_energies_into(
            slice("signal", signal, n)?,
            output_array("energies", energies, count)?,
        )
    })
}

unsafe fn estimate_threshold<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    n: i64,
    threshold: *mut f64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `threshold` is writable.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let estimate = plan.estimate_threshold(slice("signal", signal, n)?)?;
        output("threshold", threshold)?.write(estimate);
        Ok(())
    })
}

unsafe fn denoise<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    denoised: *mut T,
    n: i64,
    mode: i32,
    threshold: f64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `denoised` has room for n.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let shrinkage = match mode {
            GFB_THRESHOLD_HARD => Shrinkage::Hard,
            GFB_THRESHOLD_SOFT => Shrinkage::Soft,
            _ => fail!(Argument, "mode is {mode}; it must be one of GFB_THRESHOLD_*"),
        };
        plan.denoise_into(
            in_out(("signal", signal), ("denoised", denoised), n, Batch::SINGLE)?,
            shrinkage,
            threshold,
        )
    })
}

unsafe fn denoise_auto<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    denoised: *mut T,
    n: i64,
) -> gfb_status {
    // SAFETY: the plan is live, and n is checked to be its size before it sizes a view.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        plan.denoise_auto_into(in_out(
            ("signal", signal),
            ("denoised", denoised),
            n,
            Batch::SINGLE,
        )?)
    })
}

#[expect(clippy::too_many_arguments, reason = "those of the C function")]
unsafe fn level_operator<T: Real>(
    plan: *const gfb_plan,
    level: i32,
    offsets: *mut i64,
    n: i64,
    columns: *mut i64,
    values: *mut T,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `offsets` has room for n + 1 values, `columns` and `values` for
    // `capacity`, and `written` for one. Arrays that overlap are refused before any is borrowed.
    call(|| unsafe {
        let (plan, level) = (&handle("plan", plan)?.0, size("level", level)?);
        let (order, capacity) = (plan.level_size(level)?, size("capacity", capacity)?);
        ensure!(n == order as i64, Argument, "n is {n}, but level {level} has {order} vertices");
        disjoint(&[
            extent("offsets", offsets, order + 1),
            extent("columns", columns, capacity),
            extent("values", values, capacity),
            extent("written", written, 1),
        ])?;
        let size_only = offsets.is_null() && columns.is_null() && values.is_null() && capacity == 0;
        let mut offsets = output_array("offsets", offsets, if size_only { 0 } else { order + 1 })?;
        let (mut columns, mut values) = (
            output_array("columns", columns, capacity)?,
            output_array("values", values, capacity)?,
        );
        let matrix = plan.level_operator(level)?;
        let count = matrix.nnz();
        output("written", written)?.write(count as i64);
        ensure!(
            size_only || count <= capacity,
            Capacity,
            "capacity is {capacity}, but the operator has {count} entries"
        );
        offsets.fill(matrix.indptr().raw_storage().iter().map(|&offset| offset as i64));
        columns.fill(matrix.indices().iter().map(|&column| column as i64));
        values.fill(matrix.data().iter().map(|&value| T::from_f64(value)));
        Ok(())
    })
}
