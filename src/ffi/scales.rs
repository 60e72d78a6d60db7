//! Volumes, and the calls by scale.

use super::plan::{gfb_plan, sized_plan};
use super::pointers::{disjoint, extent, in_out, output_array, size, slice};
use super::status::{call, gfb_status};
use crate::{Batch, Real};

/// The volumes that the plan was built with, or ones. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_volumes(
    plan: *const gfb_plan,
    volumes: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: the plan is live, and `volumes` has room for n values, which is the plan's size.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        plan.volumes_into(output_array("volumes", volumes, n)?)
    })
}

/// The scale of each coefficient: the volume that it resolves, counted in vertices if the graph had no
/// volumes. Its d-th root, in d dimensions, is about half a wavelength. A component's mean has the
/// component's volume, and a packet has the mean scale of the wavelets that it mixes. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_scales(plan: *const gfb_plan, scales: *mut f64, n: i64) -> gfb_status {
    // SAFETY: the plan is live, and `scales` has room for n values, which is the plan's size.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        plan.scales_into(output_array("scales", scales, n)?)
    })
}

/// The energy in each of `bins` bins of scale, summed over `count` signals stored one after another.
/// `edges` has `bins` + 1 ascending scales, from 0 to infinity at the widest. Bin b runs from `edges[b]`
/// to just below `edges[b + 1]`, and the last includes its upper edge. `terms` is NULL, or gets the
/// number of one signal's coefficients in each bin. The components' means are in no bin, so bins over
/// all scales add up to the integral of (u - mean)^2. A packet or adapted plan uses its wavelet basis.
/// Any thread. Fails on NaN or infinity in a signal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_spectrum(
    plan: *const gfb_plan,
    signals: *const f64,
    n: i64,
    count: i64,
    edges: *const f64,
    energies: *mut f64,
    terms: *mut i64,
    bins: i64,
) -> gfb_status {
    // SAFETY: the arrays have the lengths that are stated above.
    unsafe { spectrum(plan, signals, n, count, edges, energies, terms, bins) }
}

/// `gfb_spectrum` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_spectrum_f32(
    plan: *const gfb_plan,
    signals: *const f32,
    n: i64,
    count: i64,
    edges: *const f64,
    energies: *mut f64,
    terms: *mut i64,
    bins: i64,
) -> gfb_status {
    // SAFETY: the arrays have the lengths that `gfb_spectrum` states.
    unsafe { spectrum(plan, signals, n, count, edges, energies, terms, bins) }
}

/// Multiplies each coefficient by a gain that depends on its scale. The table has `count` points, whose
/// scales are positive and never fall. The gain is `gains[i]` at `scales[i]`, linear in the logarithm of
/// scale between points, and constant beyond the ends. A scale given twice is a step, at which the later
/// gain holds: scales {s, s} with gains {0, 1} keep all that is as large as s. The components' means take
/// the last gain, so a low-pass filter keeps the integral. A packet or adapted plan uses its wavelet
/// basis. In place is allowed. Any thread. Fails on NaN or infinity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_filter_scales(
    plan: *const gfb_plan,
    signal: *const f64,
    filtered: *mut f64,
    n: i64,
    scales: *const f64,
    gains: *const f64,
    count: i64,
) -> gfb_status {
    // SAFETY: the signals have n values, and the tables `count`.
    unsafe { filter_scales(plan, signal, filtered, n, scales, gains, count) }
}

/// `gfb_filter_scales` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_filter_scales_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    filtered: *mut f32,
    n: i64,
    scales: *const f64,
    gains: *const f64,
    count: i64,
) -> gfb_status {
    // SAFETY: the signals have n values, and the tables `count`.
    unsafe { filter_scales(plan, signal, filtered, n, scales, gains, count) }
}

#[expect(clippy::too_many_arguments, reason = "those of the C function")]
unsafe fn spectrum<T: Real>(
    plan: *const gfb_plan,
    signals: *const T,
    n: i64,
    count: i64,
    edges: *const f64,
    energies: *mut f64,
    terms: *mut i64,
    bins: i64,
) -> gfb_status {
    // SAFETY: the caller's arrays have these lengths, and none is viewed before they are known to be apart.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let (count, bins) = (size("count", count)?, size("bins", bins)?);
        let (values, edge_count) = (n.saturating_mul(count), bins.saturating_add(1));
        for input in [extent("signals", signals, values), extent("edges", edges, edge_count)] {
            disjoint(&[input, extent("energies", energies, bins), extent("terms", terms, bins)])?;
        }
        plan.spectrum_into(
            slice("signals", signals, values)?,
            count,
            slice("edges", edges, edge_count)?,
            output_array("energies", energies, bins)?,
            (!terms.is_null()).then(|| output_array("terms", terms, bins)).transpose()?,
        )
    })
}

unsafe fn filter_scales<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    filtered: *mut T,
    n: i64,
    scales: *const f64,
    gains: *const f64,
    count: i64,
) -> gfb_status {
    // SAFETY: the caller's arrays have these lengths, and the output is checked to be apart from the tables.
    call(|| unsafe {
        let ((plan, n), count) = (sized_plan(plan, n)?, size("count", count)?);
        for table in [extent("scales", scales, count), extent("gains", gains, count)] {
            disjoint(&[extent("filtered", filtered, n), table])?;
        }
        plan.filter_scales_into(
            in_out(("signal", signal), ("filtered", filtered), n, Batch::SINGLE)?,
            slice("scales", scales, count)?,
            slice("gains", gains, count)?,
        )
    })
}
