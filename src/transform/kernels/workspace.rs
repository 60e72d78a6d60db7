//! Scratch memory that a hierarchy keeps between calls, so that a repeated transform allocates nothing.

use super::Shared;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::parallel::lock;
use std::mem::MaybeUninit;
use std::sync::Mutex;

/// A cache line.
#[repr(align(64))]
struct Line(#[expect(dead_code, reason = "used through pointers")] MaybeUninit<[u8; 64]>);

/// Holds as many buffers as have been in use at once. Only their capacity is used.
#[derive(Default)]
pub struct Workspaces(Mutex<Vec<Vec<Line>>>);

impl Workspaces {
    /// Lends room for `len` values, uninitialised and aligned to a cache line.
    pub fn with<T, R>(&self, len: usize, work: impl FnOnce(Shared<T>) -> Result<R>) -> Result<R> {
        let lines = len.saturating_mul(size_of::<T>()).div_ceil(size_of::<Line>());
        let idle = lock(&self.0).pop();
        let mut buffer = match idle.filter(|buffer| buffer.capacity() >= lines) {
            Some(buffer) => buffer,
            None => memory::with_capacity(lines)?,
        };
        let result = work(Shared(buffer.as_mut_ptr().cast()));
        // If there is no room to keep it, the buffer is freed, which costs only time.
        let _ = memory::push(&mut lock(&self.0), buffer);
        result
    }

    pub fn bytes(&self) -> usize {
        let idle = lock(&self.0);
        memory::held(&idle) + idle.iter().map(memory::held).sum::<usize>()
    }
}
