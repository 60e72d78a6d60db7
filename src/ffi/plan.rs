//! The plan handle: building, queries, adapting and saving.

use super::graph::gfb_graph;
use super::pointers::{self, create, handle, output_array, query, size, sized_output, slice};
use super::status::{call, gfb_status};
use crate::base::error::{Result, ensure};
use crate::{Basis, Method, Plan, Real};

/// The method weighted by mass, in the packet basis.
pub const GFB_DEFAULT: i32 = 0;
/// The paper's method as written. It ignores edge weights.
pub const GFB_CLASSIC: i32 = 1;
/// The wavelet basis, which splits only the all-`+` channel, in place of the packet basis.
pub const GFB_WAVELET: i32 = 2;
/// Reported by `gfb_plan_flags` for a plan from `gfb_adapt` or `gfb_with_choice`. Not for `gfb_build`.
pub const GFB_ADAPTED: i32 = 4;
/// The smooth basis, whose aggregates keep several smooth functions. If the graph has coordinates, a
/// quadratic has no wavelet coefficients. It goes with no other flag. `gfb_adapt`, `gfb_choice`,
/// `gfb_with_choice` and `gfb_level_operator` refuse such a plan.
pub const GFB_SMOOTH: i32 = 8;

/// An orthonormal basis of the signals on one graph. It does not keep the graph, and never changes.
pub struct gfb_plan(pub(super) Plan);

/// Builds a plan in near-linear time. `flags` is `GFB_DEFAULT`, or `GFB_SMOOTH`, or `GFB_CLASSIC` and
/// `GFB_WAVELET` or-ed at will. Seed 0 visits vertices in index order and any other seed in a random
/// order; the default method goes breadth-first from each component's first vertex in that order. The
/// same graph, flags and seed give the same plan on every machine and in every release. Free `*out` with
/// `gfb_free`. Any thread. Fails on unknown flags, and on `GFB_CLASSIC` for a graph with volumes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_build(
    graph: *const gfb_graph,
    flags: i32,
    seed: i64,
    out: *mut *mut gfb_plan,
) -> gfb_status {
    // SAFETY: `graph` is live, and `out` is writable.
    call(|| unsafe {
        let graph = &handle("graph", graph)?.0;
        ensure!(
            flags & !(GFB_CLASSIC | GFB_WAVELET) == 0 || flags == GFB_SMOOTH,
            Argument,
            "flags is {flags}; the known flags are GFB_CLASSIC and GFB_WAVELET, or GFB_SMOOTH alone"
        );
        let method = if flags & GFB_CLASSIC == 0 { Method::Default } else { Method::Classic };
        let basis = match flags & !GFB_CLASSIC {
            GFB_SMOOTH => Basis::Smooth,
            GFB_WAVELET => Basis::Wavelet,
            _ => Basis::Packet,
        };
        create(out, || Plan::build(graph, method, basis, seed as u64).map(gfb_plan))
    })
}

/// Frees a plan that no other thread is using. Plans adapted from it stay valid. NULL does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_free(plan: *mut gfb_plan) {
    // SAFETY: `plan` came from `create`, and the caller is done with it.
    unsafe { pointers::destroy(plan) }
}

/// The number of vertices, and of coefficients. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_size(plan: *const gfb_plan, n: *mut i64) -> gfb_status {
    // SAFETY: `plan` is live, and `n` is writable.
    unsafe { query("plan", plan, "n", n, |plan| Ok(plan.0.size() as i64)) }
}

/// The plan's method and basis, as `GFB_CLASSIC`, `GFB_WAVELET`, `GFB_ADAPTED` and `GFB_SMOOTH` or-ed.
/// Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_flags(plan: *const gfb_plan, flags: *mut i32) -> gfb_status {
    let read = |gfb_plan(plan): &gfb_plan| {
        let method = if plan.method() == Method::Classic { GFB_CLASSIC } else { GFB_DEFAULT };
        Ok(match plan.basis() {
            Basis::Packet => method,
            Basis::Wavelet => method | GFB_WAVELET,
            Basis::Adapted => method | GFB_ADAPTED,
            Basis::Smooth => GFB_SMOOTH,
        })
    };
    // SAFETY: `plan` is live, and `flags` is writable.
    unsafe { query("plan", plan, "flags", flags, read) }
}

/// The number of matchings that shrink every component to one vertex; 0 with no edges. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_levels(plan: *const gfb_plan, levels: *mut i32) -> gfb_status {
    // SAFETY: `plan` is live, and `levels` is writable.
    unsafe { query("plan", plan, "levels", levels, |plan| Ok(plan.0.levels() as i32)) }
}

/// The number of vertices after `level` matchings: n at 0, and one a component at the number of
/// levels. That many leading packet or wavelet coefficients are the low-pass part at this level.
/// Any thread. Fails on any other level.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_level_size(
    plan: *const gfb_plan,
    level: i32,
    n: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and `n` is writable.
    unsafe {
        query("plan", plan, "n", n, |plan| Ok(plan.0.level_size(size("level", level)?)? as i64))
    }
}

/// The memory that the plan holds, with what it shares with adapted plans. That includes scratch
/// space of about n values for each thread that has transformed at once. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_bytes(plan: *const gfb_plan, bytes: *mut i64) -> gfb_status {
    // SAFETY: `plan` is live, and `bytes` is writable.
    unsafe { query("plan", plan, "bytes", bytes, |plan| Ok(plan.0.bytes() as i64)) }
}

/// The 0-based aggregate of every original vertex; level 0 is the first matching. A component that
/// has shrunk to one vertex stays an aggregate of its own. Any thread. Fails unless `level` is below
/// the number of levels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_aggregates(
    plan: *const gfb_plan,
    level: i32,
    aggregate: *mut i64,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and `aggregate` has room for n values.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        plan.aggregates_into(size("level", level)?, output_array("aggregate", aggregate, n)?)
    })
}

/// The paper's Algorithm 3: the basis on `plan`'s hierarchy whose coefficients have the least 1-norm,
/// summed over `count` signals stored one after another. The new plan shares the hierarchy; free it
/// with `gfb_free`, before or after `plan`. Any thread. Fails on NaN or infinity, naming the vertex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_adapt(
    plan: *const gfb_plan,
    signals: *const f64,
    n: i64,
    count: i64,
    out: *mut *mut gfb_plan,
) -> gfb_status {
    // SAFETY: `plan` is live, `signals` has `count` * n values, and `out` is writable.
    unsafe { adapt(plan, signals, n, count, out) }
}

/// `gfb_adapt` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_adapt_f32(
    plan: *const gfb_plan,
    signals: *const f32,
    n: i64,
    count: i64,
    out: *mut *mut gfb_plan,
) -> gfb_status {
    // SAFETY: `plan` is live, `signals` has `count` * n values, and `out` is writable.
    unsafe { adapt(plan, signals, n, count, out) }
}

/// Writes which channels the plan splits, in at most n bits. Buffer, size and errors are as for
/// `gfb_plan_save`. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_choice(
    plan: *const gfb_plan,
    buffer: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `buffer` has room for `capacity` bytes, and `written` is writable.
    call(|| unsafe {
        let plan = &handle("plan", plan)?.0;
        sized_output(plan.checked_choice_size()?, buffer, capacity, written, |buffer| {
            plan.choice(buffer)
        })
    })
}

/// The basis that a choice stands for, as a new plan like `gfb_adapt`'s. The choice must come from the
/// same hierarchy, which it is too short to prove; `gfb_plan_save` stores both. Any thread. Fails with
/// `GFB_ERROR_MISMATCH` on a wrong size, and `GFB_ERROR_CORRUPT` if the bits are no pruning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_with_choice(
    plan: *const gfb_plan,
    choice: *const u8,
    size: i64,
    out: *mut *mut gfb_plan,
) -> gfb_status {
    // SAFETY: `plan` is live, `choice` has `size` bytes, and `out` is writable.
    call(|| unsafe {
        let (plan, choice) =
            (&handle("plan", plan)?.0, slice("choice", choice, self::size("size", size)?)?);
        create(out, || plan.with_choice(choice).map(gfb_plan))
    })
}

/// Writes the plan to the caller's buffer and its size to `*written`. With `buffer` NULL and
/// `capacity` 0 it gives the size alone; it also gives it with `GFB_ERROR_CAPACITY`, when the buffer
/// is too small. Any thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_save(
    plan: *const gfb_plan,
    buffer: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `buffer` has room for `capacity` bytes, and `written` is writable.
    call(|| unsafe {
        let plan = &handle("plan", plan)?.0;
        sized_output(plan.saved_size(), buffer, capacity, written, |buffer| plan.save(buffer))
    })
}

/// Reads a saved plan from the start of a buffer, which it does not keep. Free `*out` with `gfb_free`.
/// Any thread. Fails with `GFB_ERROR_CORRUPT` if the plan is cut or altered, and with
/// `GFB_ERROR_VERSION` if a newer format holds it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_plan_load(
    buffer: *const u8,
    size: i64,
    out: *mut *mut gfb_plan,
) -> gfb_status {
    // SAFETY: `buffer` has `size` bytes, and `out` is writable.
    call(|| unsafe {
        let buffer = slice("buffer", buffer, self::size("size", size)?)?;
        create(out, || Plan::load(buffer).map(gfb_plan))
    })
}

/// The plan, and an `n` that is its size and so may size a slice.
pub(super) unsafe fn sized_plan<'a>(plan: *const gfb_plan, n: i64) -> Result<(&'a Plan, usize)> {
    // SAFETY: `plan` is live, and nobody frees it during `'a`.
    let plan = unsafe { &handle("plan", plan)?.0 };
    plan.check_size(size("n", n)?)?;
    Ok((plan, plan.size()))
}

unsafe fn adapt<T: Real>(
    plan: *const gfb_plan,
    signals: *const T,
    n: i64,
    count: i64,
    out: *mut *mut gfb_plan,
) -> gfb_status {
    // SAFETY: `plan` is live, `signals` has `count` * n values, and `out` is writable.
    call(|| unsafe {
        let ((plan, n), count) = (sized_plan(plan, n)?, size("count", count)?);
        let signals = slice("signals", signals, n.saturating_mul(count))?;
        create(out, || plan.adapt(signals, count).map(gfb_plan))
    })
}
