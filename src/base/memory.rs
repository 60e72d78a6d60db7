//! Allocation that reports failure. The standard collections abort the process instead, so library
//! code gets all of its memory here.

use crate::base::error::{Error, Result, error};

const HUGE_PAGE: usize = 2 << 20;

#[cold]
pub(crate) fn exhausted<T>(count: usize) -> Error {
    let bytes = count.saturating_mul(size_of::<T>());
    error!(Memory, "out of memory: cannot allocate {bytes} bytes")
}

/// An empty vector that takes `capacity` pushes without allocating again.
pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut vector = Vec::<T>::new();
    vector.try_reserve_exact(capacity).map_err(|_| exhausted::<T>(capacity))?;
    if held(&vector) >= 2 * HUGE_PAGE {
        ask_for_huge_pages(vector.as_mut_ptr().cast(), held(&vector));
    }
    Ok(vector)
}

/// Linux is often set to give huge pages only on request. They take about 5% off a large build.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages(start: *mut u8, bytes: usize) {
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let whole = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
    // SAFETY: the pages lie inside an allocation of ours, and the advice changes no contents.
    unsafe { libc::madvise(start.wrapping_add(skipped).cast(), whole, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}

pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = with_capacity(len)?;
    vector.resize(len, value);
    Ok(vector)
}

pub(crate) fn copied<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut vector = with_capacity(values.len())?;
    vector.extend_from_slice(values);
    Ok(vector)
}

pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = with_capacity(items.len())?;
    vector.extend(items);
    Ok(vector)
}

/// Makes room for `additional` more items, growing geometrically.
#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    vector
        .try_reserve(additional)
        .map_err(|_| exhausted::<T>(vector.len().saturating_add(additional)))
}

#[inline]
pub(crate) fn push<T>(vector: &mut Vec<T>, item: T) -> Result<()> {
    reserve(vector, 1)?;
    vector.push(item);
    Ok(())
}

/// The same items with no spare capacity.
pub(crate) fn trimmed<T: Copy>(vector: Vec<T>) -> Result<Vec<T>> {
    if vector.len() == vector.capacity() { Ok(vector) } else { copied(&vector) }
}

/// The heap bytes behind a vector.
pub(crate) fn held<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
