//! Scratch memory that a hierarchy keeps between calls, so that a repeated transform allocates nothing.

use crate::base::error::Result;
use crate::base::memory;
use crate::base::parallel::lock;
use crate::simd::CACHE_LINE;
use std::mem::MaybeUninit;
use std::sync::Mutex;

#[repr(align(64))]
struct Line(#[expect(dead_code, reason = "used through pointers")] MaybeUninit<[u8; CACHE_LINE]>);

/// Holds as many buffers as have been asked for at once. Only their capacity is used.
#[derive(Default)]
pub struct Workspaces(Mutex<Vec<Vec<Line>>>);

/// Room is counted in doubles, so that a call on floats leaves enough for one on doubles.
fn lines(len: usize) -> usize {
    len.div_ceil(CACHE_LINE / size_of::<f64>())
}

impl Workspaces {
    /// Makes sure of `count` idle buffers. Threads that happen to take turns would leave fewer, and a
    /// later call would have to allocate.
    pub fn reserve(&self, count: usize, len: usize) -> Result<()> {
        let mut idle = lock(&self.0);
        idle.retain(|buffer| buffer.capacity() >= lines(len));
        while idle.len() < count {
            let buffer = memory::with_capacity(lines(len))?;
            memory::push(&mut idle, buffer)?;
        }
        Ok(())
    }

    /// Lends room for `len` values of either type, uninitialised and aligned to a cache line.
    pub fn with<T, R>(&self, len: usize, work: impl FnOnce(*mut T) -> Result<R>) -> Result<R> {
        const { assert!(size_of::<T>() <= size_of::<f64>()) };
        let idle = lock(&self.0).pop();
        let mut buffer = match idle.filter(|buffer| buffer.capacity() >= lines(len)) {
            Some(buffer) => buffer,
            None => memory::with_capacity(lines(len))?,
        };
        let result = work(buffer.as_mut_ptr().cast());
        // If there is no room to keep it, the buffer is freed, which costs only time.
        let _ = memory::push(&mut lock(&self.0), buffer);
        result
    }

    pub fn bytes(&self) -> usize {
        let idle = lock(&self.0);
        memory::held(&idle) + idle.iter().map(memory::held).sum::<usize>()
    }
}
