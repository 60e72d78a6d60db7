//! The caller's arrays: signals of n values, at a stride and a distance.
//!
//! A slice would claim too much. The host's other threads may be writing the values between ours, and
//! an output may be uninitialised. A view claims only its own values, and never reads an output.

#![allow(unsafe_code)]

use super::error::{Result, ensure, error};
use super::memory;
use super::real::{Real, SampleType};
use std::marker::PhantomData;
use std::ops::Range;

/// Several signals in one array: value i of signal s is at `s * distance + i * stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    /// The number of signals.
    pub count: usize,
    /// From one value of a signal to its next.
    pub stride: usize,
    /// From one signal to the next.
    pub distance: usize,
}

impl Batch {
    /// One signal with no gaps.
    pub(crate) const SINGLE: Self = Self::single(1);

    pub(crate) const fn single(stride: usize) -> Self {
        Self { count: 1, stride, distance: 0 }
    }

    /// The length of array that signals of `n` values take. Fails if two values share a place.
    pub(crate) fn span(self, n: usize) -> Result<usize> {
        let Self { count, stride, distance } = self;
        if n == 0 || count == 0 {
            return Ok(0);
        }
        ensure!(stride > 0, Argument, "stride is 0; it must be 1 or more");
        // Places first repeat after distance / g values and stride / g signals, where g is their
        // greatest common divisor.
        let (mut divisor, mut rest) = (stride, if count == 1 { 0 } else { distance });
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        ensure!(
            count == 1 || distance / divisor >= n || stride / divisor >= count,
            Argument,
            "{count} signals of {n} values overlap at stride {stride} and distance {distance}"
        );
        let ends = (n - 1).checked_mul(stride).zip((count - 1).checked_mul(distance));
        let span = ends.and_then(|(along, across)| along.checked_add(across)?.checked_add(1));
        span.ok_or_else(|| match count {
            1 => error!(Argument, "no array holds {n} values at a stride of {stride}"),
            _ => error!(Argument, "the batch is longer than any array"),
        })
    }

    fn check_fits(self, n: usize, len: usize) -> Result<()> {
        let span = self.span(n)?;
        ensure!(len >= span, Argument, "an array has {len} values, but the batch needs {span}");
        Ok(())
    }
}

/// The access of an [`Input`].
#[derive(Clone, Copy)]
pub struct Read;

/// The access of an [`Output`].
pub struct Write;

/// Signals in memory that is borrowed for `'a`. No two of their values share a place. Methods that
/// name no signal work on the first.
#[derive(Clone, Copy)]
pub struct View<'a, T, Access> {
    start: *mut T,
    n: usize,
    batch: Batch,
    borrow: PhantomData<(&'a (), Access)>,
}

/// Values that nobody changes.
pub type Input<'a, T> = View<'a, T, Read>;
/// Places that nobody else uses. They may be uninitialised.
pub type Output<'a, T> = View<'a, T, Write>;

// SAFETY: a view is a `&[T]` or a `&mut [T]` with gaps, and `T` allows either to be sent.
unsafe impl<T: Send + Sync, Access> Send for View<'_, T, Access> {}
// SAFETY: through a shared view, safe code only reads inputs. Writing is unsafe, and then the caller
// keeps threads apart.
unsafe impl<T: Send + Sync, Access> Sync for View<'_, T, Access> {}

/// A view whose type is known at run time. Matching on it lets a generic function hand its work to
/// code that is compiled once, in this crate, and not again in each crate that calls it.
pub enum Typed<'a, Access> {
    Double(View<'a, f64, Access>),
    Float(View<'a, f32, Access>),
}

impl<Access> Typed<'_, Access> {
    /// The number of values in a signal.
    pub fn size(&self) -> usize {
        match self {
            Self::Double(view) => view.n,
            Self::Float(view) => view.n,
        }
    }

    pub fn batch(&self) -> Batch {
        match self {
            Self::Double(view) => view.batch,
            Self::Float(view) => view.batch,
        }
    }
}

impl<'a, T, Access> View<'a, T, Access> {
    /// # Safety
    /// `batch.span(n)` succeeds, and `start` is aligned and points to an array of that length. During
    /// `'a` the batch's values in it are as [`Input`] or [`Output`] says.
    pub unsafe fn from_raw(start: *const T, n: usize, batch: Batch) -> Self {
        Self { start: start.cast_mut(), n, batch, borrow: PhantomData }
    }

    /// The number of values in a signal.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.n
    }

    #[inline(always)]
    pub fn batch(&self) -> Batch {
        self.batch
    }

    /// Where a vertex's value is, or would be.
    #[inline(always)]
    pub fn address(&self, vertex: usize) -> *mut T {
        self.start.wrapping_add(vertex * self.batch.stride)
    }

    /// The address of a value that is in the view.
    #[inline(always)]
    fn place(&self, vertex: usize) -> *mut T {
        assert!(vertex < self.n && self.batch.count > 0);
        self.address(vertex)
    }

    #[inline(always)]
    fn check_all(&self, vertices: &[u32]) {
        self.place(vertices.iter().fold(0, |highest, &vertex| vertex.max(highest)) as usize);
    }

    /// Some of the signals, with whatever access the caller can justify.
    #[inline(always)]
    fn parts<'b, Other>(&self, signals: Range<usize>) -> View<'b, T, Other> {
        assert!(signals.end <= self.batch.count);
        let start = self.start.wrapping_add(signals.start.wrapping_mul(self.batch.distance));
        let batch = match signals.len() {
            1 => Batch::single(self.batch.stride),
            count => Batch { count, ..self.batch },
        };
        View { start, n: self.n, batch, borrow: PhantomData }
    }

    #[inline(always)]
    fn part<'b, Other>(&self, signal: usize) -> View<'b, T, Other> {
        self.parts(signal..signal + 1)
    }

    fn is_contiguous(&self) -> bool {
        self.batch.stride == 1 && self.batch.count > 0 && self.n > 0
    }
}

impl<'a, T: Real, Access> View<'a, T, Access> {
    pub fn typed(self) -> Typed<'a, Access> {
        match T::TYPE {
            SampleType::Double => Typed::Double(self.cast()),
            SampleType::Float => Typed::Float(self.cast()),
        }
    }

    /// The same view under another name for its type.
    pub fn cast<Same: Real>(self) -> View<'a, Same, Access> {
        assert!(T::TYPE == Same::TYPE);
        View { start: self.start.cast(), n: self.n, batch: self.batch, borrow: PhantomData }
    }
}

impl<'a, T: Copy> Input<'a, T> {
    pub fn new(values: &'a [T], n: usize, batch: Batch) -> Result<Self> {
        batch.check_fits(n, values.len())?;
        // SAFETY: the batch fits a slice that is shared for `'a`.
        Ok(unsafe { Self::from_raw(values.as_ptr(), n, batch) })
    }

    #[inline(always)]
    pub fn signal(self, signal: usize) -> Self {
        self.part(signal)
    }

    pub fn signals(self, signals: Range<usize>) -> Self {
        self.parts(signals)
    }

    #[inline(always)]
    pub fn get(&self, vertex: usize) -> T {
        // SAFETY: `place` gives only the view's own values, which nobody changes.
        unsafe { self.place(vertex).read() }
    }

    /// [`Self::get`] for several vertices, with one check for them all.
    #[inline(always)]
    pub fn gather<const N: usize>(&self, vertices: &[u32; N], values: &mut [T; N]) {
        self.check_all(vertices);
        let mut read = |stride: usize| {
            for (value, &vertex) in values.iter_mut().zip(vertices) {
                // SAFETY: the vertex has just been found in the view, whose values nobody changes. The
                // read is volatile to keep it from becoming a gather instruction, which is slower.
                *value = unsafe { self.start.add(vertex as usize * stride).read_volatile() };
            }
        };
        if self.batch.stride == 1 { read(1) } else { read(self.batch.stride) }
    }

    pub fn values(self) -> impl ExactSizeIterator<Item = T> + Clone + use<'a, T> {
        (0..self.n).map(move |vertex| self.get(vertex))
    }

    /// The signal as a slice, if it has values and no gaps.
    #[inline(always)]
    pub fn as_slice(&self) -> Option<&'a [T]> {
        // SAFETY: without gaps, all `n` values from the start are the view's own.
        self.is_contiguous().then(|| unsafe { std::slice::from_raw_parts(self.start, self.n) })
    }

    pub fn to_vec(self) -> Result<Vec<T>> {
        self.as_slice().map_or_else(|| memory::collect(self.values()), memory::copied)
    }
}

impl<'a, T> From<&'a [T]> for Input<'a, T> {
    fn from(values: &'a [T]) -> Self {
        // SAFETY: the view is the whole of a slice that is shared for `'a`.
        unsafe { Self::from_raw(values.as_ptr(), values.len(), Batch::SINGLE) }
    }
}

impl<'a, T: Copy> Output<'a, T> {
    pub fn new(values: &'a mut [T], n: usize, batch: Batch) -> Result<Self> {
        batch.check_fits(n, values.len())?;
        // SAFETY: the batch fits a slice that is exclusive for `'a`.
        Ok(unsafe { Self::from_raw(values.as_mut_ptr(), n, batch) })
    }

    /// # Safety
    /// While the result lives, nobody else writes a value that it writes.
    #[inline(always)]
    pub unsafe fn signal(&self, signal: usize) -> Output<'_, T> {
        self.part(signal)
    }

    /// # Safety
    /// As [`Output::signal`].
    pub unsafe fn signals(&self, signals: Range<usize>) -> Output<'_, T> {
        self.parts(signals)
    }

    /// Lets several threads write scattered values.
    ///
    /// # Safety
    /// No other thread writes `vertex` at the same time.
    #[inline(always)]
    pub unsafe fn put(&self, vertex: usize, value: T) {
        // SAFETY: `place` gives only the view's own values, and this one is the caller's alone.
        unsafe { self.place(vertex).write(value) };
    }

    /// [`Self::put`] for several vertices, with one check for them all. A vertex that is named twice
    /// keeps its first value.
    ///
    /// # Safety
    /// No other thread writes any of `vertices` at the same time.
    #[inline(always)]
    pub unsafe fn scatter<const N: usize>(&self, vertices: &[u32; N], values: &[T; N]) {
        self.check_all(vertices);
        let write = |stride: usize| {
            for (&vertex, &value) in vertices.iter().zip(values).rev() {
                // SAFETY: the vertex has just been found in the view, and is the caller's alone. The
                // write is volatile to keep it from becoming a scatter instruction, which is slower.
                unsafe { self.start.add(vertex as usize * stride).write_volatile(value) };
            }
        };
        if self.batch.stride == 1 { write(1) } else { write(self.batch.stride) }
    }

    #[inline(always)]
    pub fn set(&mut self, vertex: usize, value: T) {
        // SAFETY: `self` is borrowed exclusively, so no other thread has it.
        unsafe { self.put(vertex, value) };
    }

    /// Stores `values` from the first vertex on, as far as there is room.
    pub fn fill(&mut self, values: impl IntoIterator<Item = T>) {
        (0..self.n).zip(values).for_each(|(vertex, value)| self.set(vertex, value));
    }

    /// Clears a signal that has no gaps, which makes it fit to be a slice.
    pub fn cleared(mut self) -> &'a mut [T]
    where
        T: Default,
    {
        if self.n == 0 {
            return &mut [];
        }
        assert!(self.is_contiguous());
        self.fill(std::iter::repeat(T::default()));
        // SAFETY: all `n` places from the start are the view's own, and now hold values.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.n) }
    }
}

impl<'a, T> From<&'a mut [T]> for Output<'a, T> {
    fn from(values: &'a mut [T]) -> Self {
        // SAFETY: the view is the whole of a slice that is exclusive for `'a`.
        unsafe { Self::from_raw(values.as_mut_ptr(), values.len(), Batch::SINGLE) }
    }
}

/// The same slice under another name for its type.
pub fn cast_mut<T: Real, Same: Real>(values: &mut [T]) -> &mut [Same] {
    assert!(T::TYPE == Same::TYPE);
    // SAFETY: `Real` is sealed, and each of its types has its own `TYPE`, so the two are one.
    unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), values.len()) }
}

/// The input and the output of a call that maps n values to n values.
#[derive(Debug)]
pub enum Arrays<'a, T> {
    /// An input, and an output apart from it.
    Separate(&'a [T], &'a mut [T]),
    /// One array that is overwritten.
    InPlace(&'a mut [T]),
}

impl<T> Arrays<'_, T> {
    /// The lengths of the input and the output.
    pub(crate) fn lengths(&self) -> [usize; 2] {
        match self {
            Self::Separate(input, output) => [input.len(), output.len()],
            Self::InPlace(values) => [values.len(); 2],
        }
    }
}

/// An input and an output with as many signals of one size. They are the same view or apart, so the
/// output is given out only when the input is done with.
pub struct InOut<'a, T> {
    input: Input<'a, T>,
    output: Output<'a, T>,
}

impl<'a, T: Real> InOut<'a, T> {
    pub fn new(arrays: Arrays<'a, T>, n: usize, batch: Batch) -> Result<Self> {
        Ok(match arrays {
            Arrays::Separate(input, output) => {
                Self::apart(Input::new(input, n, batch)?, Output::new(output, n, batch)?)
            }
            // SAFETY: a slice's values are initialised.
            Arrays::InPlace(values) => unsafe { Self::in_place(Output::new(values, n, batch)?) },
        })
    }

    pub fn apart(input: Input<'a, T>, output: Output<'a, T>) -> Self {
        assert!(input.n == output.n && input.batch.count == output.batch.count);
        Self { input, output }
    }

    /// # Safety
    /// The values are initialised.
    pub unsafe fn in_place(output: Output<'a, T>) -> Self {
        let Output { start, n, batch, .. } = output;
        Self { input: Input { start, n, batch, borrow: PhantomData }, output }
    }

    pub fn input(&self) -> Input<'_, T> {
        self.input
    }

    pub fn into_output(self) -> Output<'a, T> {
        self.output
    }

    /// Makes the output a copy of the input.
    pub fn copy(self) {
        if self.input.start != self.output.start {
            for signal in 0..self.input.batch.count {
                self.output.part::<Write>(signal).fill(self.input.part::<Read>(signal).values());
            }
        }
    }

    /// The same views under another name for their type.
    pub fn cast<Same: Real>(self) -> InOut<'a, Same> {
        InOut { input: self.input.cast(), output: self.output.cast() }
    }

    /// The same views for a shorter time.
    pub fn reborrow(&mut self) -> InOut<'_, T> {
        let Output { start, n, batch, .. } = self.output;
        InOut { input: self.input, output: Output { start, n, batch, borrow: PhantomData } }
    }

    /// For kernels, which keep to the order of reads and writes that working in place needs.
    ///
    /// # Safety
    /// If the views are the same, no slice of the input is held while the output is written.
    pub unsafe fn split(self) -> (Input<'a, T>, Output<'a, T>) {
        (self.input, self.output)
    }
}
