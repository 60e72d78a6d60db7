//! Checked steps from C's pointers and sizes to Rust's references.

use super::status::{call, gfb_status};
use crate::base::error::{Result, ensure, error};
use crate::base::memory;
use crate::base::real::Real;
use crate::base::strided::{Batch, InOut, Output, View};
use libc::c_char;
use std::alloc::{self, Layout};
use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::path::Path;

/// A size, count or index.
pub fn size(name: &str, value: impl Into<i64>) -> Result<usize> {
    let value = value.into();
    usize::try_from(value).map_err(|_| error!(Argument, "{name} is {value}; it must be 0 or more"))
}

pub fn check<T>(name: &str, pointer: *const T, len: usize) -> Result<()> {
    ensure!(!pointer.is_null(), Argument, "{name} is NULL");
    ensure!(pointer.is_aligned(), Argument, "{name} is not aligned to {} bytes", align_of::<T>());
    ensure!(
        Layout::array::<T>(len).is_ok(),
        Argument,
        "{name} cannot have {len} entries: no array is that long"
    );
    Ok(())
}

/// # Safety
/// `pointer` is NULL or points to a live `T` that nobody changes during `'a`.
pub unsafe fn handle<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    check(name, pointer, 1)?;
    // SAFETY: not NULL, aligned, and the caller keeps it alive and unchanged.
    Ok(unsafe { &*pointer })
}

/// # Safety
/// `pointer` is NULL or points to a live `T` that nobody else uses during `'a`.
pub unsafe fn handle_mut<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    check(name, pointer, 1)?;
    // SAFETY: not NULL, aligned, and the caller has it alone.
    Ok(unsafe { &mut *pointer })
}

/// Where one result goes.
///
/// # Safety
/// `pointer` is NULL or writable during `'a`.
pub unsafe fn output<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: the place is writable, and `MaybeUninit` needs no valid value.
    unsafe { handle_mut(name, pointer.cast()) }
}

/// # Safety
/// `pointer` is NULL or points to `len` values that nobody changes during `'a`.
pub unsafe fn slice<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check(name, pointer, len)?;
    // SAFETY: not NULL, aligned, of a possible size, and the caller has `len` values there.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// Checks all that a view of `batch` needs of its pointer, and gives the array's length.
fn check_batch<T>(name: &str, pointer: *const T, n: usize, batch: Batch) -> Result<usize> {
    let len = batch.span(n)?;
    if len > 0 {
        check(name, pointer, len)?;
    }
    Ok(len)
}

/// An input or an output of signals with `n` values each.
///
/// # Safety
/// `pointer` is NULL or points to an array that holds the batch. During `'a`, nobody changes an
/// input's values, and nobody else uses an output's.
pub unsafe fn view<'a, T, Access>(
    name: &str,
    pointer: *const T,
    n: usize,
    batch: Batch,
) -> Result<View<'a, T, Access>> {
    check_batch(name, pointer, n, batch)?;
    // SAFETY: the batch has a span, and the pointer is aligned and not NULL unless that span is empty.
    // The caller vouches for the memory.
    Ok(unsafe { View::from_raw(pointer, n, batch) })
}

/// Where `len` results go. C may pass uninitialised memory, which no slice may cover.
///
/// # Safety
/// `pointer` is NULL or points to room for `len` values that nobody else uses during `'a`.
pub unsafe fn output_array<'a, T>(
    name: &str,
    pointer: *mut T,
    len: usize,
) -> Result<Output<'a, T>> {
    // SAFETY: a single signal without gaps is exactly that room.
    unsafe { view(name, pointer, len, Batch::SINGLE) }
}

/// A whole call that reads one value from a handle.
///
/// # Safety
/// As [`handle`] for `pointer` and [`output`] for `out`.
pub unsafe fn query<H, T>(
    handle_name: &str,
    pointer: *const H,
    out_name: &str,
    out: *mut T,
    read: impl FnOnce(&H) -> Result<T>,
) -> gfb_status {
    // SAFETY: the handle is live and `out` is writable. The handle's borrow ends before that of `out`.
    call(|| unsafe {
        let value = read(handle(handle_name, pointer)?)?;
        output(out_name, out)?.write(value);
        Ok(())
    })
}

/// A named array and the addresses that it covers.
pub struct Extent(&'static str, Range<usize>);

pub fn extent<T>(name: &'static str, pointer: *const T, len: usize) -> Extent {
    let start = pointer.addr();
    let bytes = if pointer.is_null() { 0 } else { len.saturating_mul(size_of::<T>()) };
    Extent(name, start..start.saturating_add(bytes))
}

/// Checks that no two arrays share a byte. Call it before making an output of any.
pub fn disjoint(arrays: &[Extent]) -> Result<()> {
    for (at, Extent(name, bytes)) in arrays.iter().enumerate() {
        for Extent(other_name, other) in &arrays[..at] {
            ensure!(
                bytes.start.max(other.start) >= bytes.end.min(other.end),
                Argument,
                "{other_name} and {name} overlap; pass separate arrays"
            );
        }
    }
    Ok(())
}

/// An input and an output that are laid out alike, in the same array or apart.
///
/// # Safety
/// As [`view`] for each.
pub unsafe fn in_out<'a, T: Real>(
    (input_name, input): (&'static str, *const T),
    (output_name, output): (&'static str, *mut T),
    n: usize,
    batch: Batch,
) -> Result<InOut<'a, T>> {
    if input == output {
        // SAFETY: the output is the input too, so its values are initialised.
        return Ok(unsafe { InOut::in_place(view(output_name, output, n, batch)?) });
    }
    let len = batch.span(n)?;
    disjoint(&[extent(input_name, input, len), extent(output_name, output, len)])?;
    // SAFETY: the arrays share no byte, so writing one leaves the other as it is.
    unsafe {
        Ok(InOut::apart(view(input_name, input, n, batch)?, view(output_name, output, n, batch)?))
    }
}

/// # Safety
/// `pointer` is NULL or a C string that nobody changes during `'a`.
pub unsafe fn path<'a>(pointer: *const c_char) -> Result<&'a Path> {
    check("path", pointer, 1)?;
    // SAFETY: not NULL, and the caller gives a C string.
    let text = unsafe { CStr::from_ptr(pointer) };
    #[cfg(unix)]
    let text: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(text.to_bytes());
    #[cfg(not(unix))]
    let text = text.to_str().map_err(|_| error!(Argument, "path is not UTF-8"))?;
    Ok(Path::new(text))
}

/// Stores a new handle in `out`, which is checked before `make` does its work.
///
/// # Safety
/// `out` is NULL or writable.
pub unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Result<T>) -> Result<()> {
    const { assert!(size_of::<T>() > 0) };
    check("out", out, 1)?;
    let value = make()?;
    // SAFETY: the layout is not empty. `Box::new` would abort where this returns NULL.
    let handle = unsafe { alloc::alloc(Layout::new::<T>()) }.cast::<T>();
    if handle.is_null() {
        return Err(memory::exhausted::<T>(1));
    }
    // SAFETY: `handle` is fresh memory for a `T`, and `out` is checked and writable.
    unsafe {
        handle.write(value);
        out.write(handle);
    }
    Ok(())
}

/// # Safety
/// `handle` is NULL, or came from [`create`] and is not used again.
pub unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: `create` allocated it with the allocator and layout of a `Box<T>`.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// The convention for results of variable size: `*written` gets the size needed, and `fill` is
/// skipped when the caller only asks for it, with a NULL buffer of capacity 0. `fill` gets exactly
/// that many bytes, cleared, and so must not fail.
///
/// # Safety
/// As [`output_array`] for `buffer` and [`output`] for `written`.
pub unsafe fn sized_output(
    needed: usize,
    buffer: *mut u8,
    capacity: i64,
    written: *mut i64,
    fill: impl FnOnce(&mut [u8]) -> Result<usize>,
) -> Result<()> {
    let capacity = size("capacity", capacity)?;
    check("written", written, 1)?;
    check_batch("buffer", buffer, capacity, Batch::SINGLE)?;
    // SAFETY: `written` is writable, and this borrow ends before the buffer's begins.
    unsafe { output("written", written) }?.write(needed as i64);
    if !buffer.is_null() {
        ensure!(
            needed <= capacity,
            Capacity,
            "the buffer holds {capacity} bytes, but the result needs {needed}"
        );
        // SAFETY: the buffer has room for `capacity` bytes, which is no fewer.
        fill(unsafe { output_array("buffer", buffer, needed) }?.cleared())?;
    }
    Ok(())
}
