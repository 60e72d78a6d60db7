//! Raw pointers that cross threads.

/// A pointer that threads share, each keeping to its own part.
#[derive(Clone, Copy)]
pub struct Shared<T>(pub *mut T);

// SAFETY: it gives out raw pointers only; each use of one says why it is sound.
unsafe impl<T: Send> Send for Shared<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> Shared<T> {
    #[inline(always)]
    pub fn at(self, offset: usize) -> *mut T {
        self.0.wrapping_add(offset)
    }

    pub fn skip(self, offset: usize) -> Self {
        Self(self.at(offset))
    }
}
