//! k-term approximations and basis vectors.

use super::plan::{gfb_plan, sized_plan};
use super::pointers::{disjoint, extent, in_out, output, output_array, size, slice};
use super::status::{call, gfb_status};
use crate::{Batch, Real};

/// The paper's Algorithm 2, step 3: the signal's k largest terms, for k from 0 to n. Of equal magnitudes
/// the lower index is kept. In place is allowed. Any thread. Fails on NaN or infinity, naming the vertex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_filter(
    plan: *const gfb_plan,
    signal: *const f64,
    filtered: *mut f64,
    n: i64,
    k: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `filtered` has room for n.
    unsafe { filter(plan, signal, filtered, n, k) }
}

/// `gfb_filter` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_filter_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    filtered: *mut f32,
    n: i64,
    k: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `filtered` has room for n.
    unsafe { filter(plan, signal, filtered, n, k) }
}

/// The k coefficients that `gfb_filter` keeps, as 0-based indices in ascending order and their values.
/// Threading and errors are as for `gfb_filter`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_terms(
    plan: *const gfb_plan,
    signal: *const f64,
    n: i64,
    indices: *mut i64,
    values: *mut f64,
    k: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `indices` and `values` have room for k.
    unsafe { terms(plan, signal, n, indices, values, k) }
}

/// `gfb_terms` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_terms_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    n: i64,
    indices: *mut i64,
    values: *mut f32,
    k: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `indices` and `values` have room for k.
    unsafe { terms(plan, signal, n, indices, values, k) }
}

/// The signal whose only coefficients are these k, given in any order. Any thread. Fails on an index that
/// is out of range or repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_from_terms(
    plan: *const gfb_plan,
    indices: *const i64,
    values: *const f64,
    k: i64,
    signal: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `indices` and `values` have k entries, and `signal` has room for n.
    unsafe { from_terms(plan, indices, values, k, signal, n) }
}

/// `gfb_from_terms` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_from_terms_f32(
    plan: *const gfb_plan,
    indices: *const i64,
    values: *const f32,
    k: i64,
    signal: *mut f32,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `indices` and `values` have k entries, and `signal` has room for n.
    unsafe { from_terms(plan, indices, values, k, signal, n) }
}

/// The smallest k for which |u - v| <= `error` * |u| in the 2-norm, where v is `gfb_filter` of the signal u.
/// Any thread. Fails on a negative or NaN `error`, and as `gfb_filter` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_terms_needed(
    plan: *const gfb_plan,
    signal: *const f64,
    n: i64,
    error: f64,
    k: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `k` is writable.
    unsafe { terms_needed(plan, signal, n, error, k) }
}

/// `gfb_terms_needed` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_terms_needed_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    n: i64,
    error: f64,
    k: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `k` is writable.
    unsafe { terms_needed(plan, signal, n, error, k) }
}

/// Sets `errors[k]` to |u - v| / |u| in the 2-norm for every k from 0 to n, where v is `gfb_filter` of the
/// signal u; `count` must be n + 1. A signal of zeros gives zeros. Threading and errors are as for
/// `gfb_filter`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_error_curve(
    plan: *const gfb_plan,
    signal: *const f64,
    n: i64,
    errors: *mut f64,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `errors` has room for `count`.
    unsafe { error_curve(plan, signal, n, errors, count) }
}

/// `gfb_error_curve` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_error_curve_f32(
    plan: *const gfb_plan,
    signal: *const f32,
    n: i64,
    errors: *mut f32,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `errors` has room for `count`.
    unsafe { error_curve(plan, signal, n, errors, count) }
}

/// The basis vector of the coefficient with this 0-based index. Any thread. Fails unless it is below n.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_basis_vector(
    plan: *const gfb_plan,
    index: i64,
    vector: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and `vector` has room for n values.
    unsafe { basis_vector(plan, index, vector, n) }
}

/// `gfb_basis_vector` for `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_basis_vector_f32(
    plan: *const gfb_plan,
    index: i64,
    vector: *mut f32,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and `vector` has room for n values.
    unsafe { basis_vector(plan, index, vector, n) }
}

unsafe fn filter<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    filtered: *mut T,
    n: i64,
    k: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `filtered` has room for n.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        plan.filter_into(
            in_out(("signal", signal), ("filtered", filtered), n, Batch::SINGLE)?,
            size("k", k)?,
        )
    })
}

unsafe fn terms<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    n: i64,
    indices: *mut i64,
    values: *mut T,
    k: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `indices` and `values` have room for k. Arrays
    // that overlap are refused before any is borrowed.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let k = plan.check_term_count(size("k", k)?)?;
        disjoint(&[
            extent("signal", signal, n),
            extent("indices", indices, k),
            extent("values", values, k),
        ])?;
        plan.terms_into(
            slice("signal", signal, n)?,
            output_array("indices", indices, k)?,
            output_array("values", values, k)?,
        )
    })
}

unsafe fn from_terms<T: Real>(
    plan: *const gfb_plan,
    indices: *const i64,
    values: *const T,
    k: i64,
    signal: *mut T,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `indices` and `values` have k entries, and `signal` has room for n.
    // Arrays that overlap are refused before any is borrowed.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let k = plan.check_term_count(size("k", k)?)?;
        disjoint(&[
            extent("indices", indices, k),
            extent("values", values, k),
            extent("signal", signal, n),
        ])?;
        plan.synthesize_terms(
            slice("indices", indices, k)?,
            slice("values", values, k)?,
            output_array("signal", signal, n)?,
        )
    })
}

unsafe fn terms_needed<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    n: i64,
    error: f64,
    k: *mut i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `k` is writable.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let needed = plan.terms_needed(slice("signal", signal, n)?, error)?;
        output("k", k)?.write(needed as i64);
        Ok(())
    })
}

unsafe fn error_curve<T: Real>(
    plan: *const gfb_plan,
    signal: *const T,
    n: i64,
    errors: *mut T,
    count: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, `signal` has n values, and `errors` has room for `count`. Arrays that
    // overlap are refused before any is borrowed.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        let count = size("count", count)?;
        disjoint(&[extent("signal", signal, n), extent("errors", errors, count)])?;
        plan.error_curve_into(slice("signal", signal, n)?, output_array("errors", errors, count)?)
    })
}

unsafe fn basis_vector<T: Real>(
    plan: *const gfb_plan,
    index: i64,
    vector: *mut T,
    n: i64,
) -> gfb_status {
    // SAFETY: `plan` is live, and `vector` has room for n values.
    call(|| unsafe {
        let (plan, n) = sized_plan(plan, n)?;
        plan.basis_vector_into(size("index", index)?, output_array("vector", vector, n)?)
    })
}
