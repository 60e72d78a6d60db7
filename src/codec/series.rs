//! The steps of a run, each coded as a frame that draws on the one before.

use super::bound::Bound;
use super::encoder::{Encoder, Job, Source};
use super::fields::Codec;
use super::frame::{FRAME, checksum_of, open_frame};
use super::v2::decoder::{Last, decode};
use super::v2::predictor::Predictor;
use super::v2::prefix::FramePrefix;
use super::v2::state::{Scratch, State};
use crate::base::envelope::Writer;
use crate::base::error::{Result, ensure, error, fail};
use crate::base::real::Real;
use crate::base::strided::{Batch, Input, Output, Read, Typed, Write};
use triomphe::Arc;

/// The most that a frame of raw values adds to them.
const LONGEST_OVERHEAD: usize = 48;
/// The most values in a step. Far more than fit in memory, and few enough that no size overflows.
const MOST_VALUES: usize = (isize::MAX as usize) >> 14;

/// Compresses one field of a run, step by step, or reads it back. Its memory does not grow with the run.
///
/// ```
/// use gfb::{Bound, Codec, Graph, Series};
///
/// let codec = Codec::build(&Graph::from_lattice(&[50, 50])?)?;
/// let (mut writer, mut reader) = (Series::new(&codec, 1)?, Series::new(&codec, 1)?);
/// let (mut frame, mut restored) = (vec![0; writer.frame_bound()], vec![0.0; 2500]);
/// for time in 0..10 {
///     let step: Vec<f64> = (0..2500).map(|v| (f64::from(v % 50 + time) / 9.0).sin()).collect();
///     let size = writer.compress(&step, Bound::Absolute(1e-3), &mut frame)?;
///     reader.decompress(&frame[..size], &mut restored)?;
///     assert!(step.iter().zip(&restored).all(|(a, b)| (a - b).abs() <= 1e-3));
/// }
/// # Ok::<(), gfb::Error>(())
/// ```
pub struct Series {
    predictor: Arc<Predictor>,
    layout: Batch,
    fill: Option<f64>,
    progress: Progress,
    /// What the last frame left, and where the next one is made. They swap once it has succeeded.
    last: State,
    next: State,
    encoder: Encoder,
    scratch: Scratch,
}

/// Where a series stands in its run.
#[derive(Clone, Copy)]
struct Progress {
    /// The step of the next frame, and the checksum of the one before it.
    step: u64,
    checksum: u32,
    /// Whether the next frame is to be a key frame, and when reading any key frame will do.
    is_restarting: bool,
}

impl Series {
    /// A series whose steps have `layers` values for each vertex. It keeps what it needs of `codec`.
    pub fn new(codec: &Codec, layers: usize) -> Result<Self> {
        let (predictor, n) = (&codec.predictor, codec.size());
        ensure!(layers > 0, Argument, "layers is 0; it must be 1 or more");
        ensure!(
            layers.checked_mul(n.max(1)).is_some_and(|count| count <= MOST_VALUES),
            Limit,
            "{layers} layers of {n} values do not fit this address space"
        );
        Ok(Self {
            layout: Batch { count: layers, stride: 1, distance: n },
            fill: None,
            progress: Progress { step: 0, checksum: 0, is_restarting: true },
            last: State::new(predictor, layers, true)?,
            next: State::new(predictor, layers, true)?,
            encoder: Encoder::new(predictor, layers)?,
            scratch: Scratch::new(predictor, layers, Encoder::symbols(predictor, layers))?,
            predictor: predictor.clone(),
        })
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.predictor.size()
    }

    /// The number of layers.
    pub fn layers(&self) -> usize {
        self.layout.count
    }

    /// The step of the next frame, counted from 0.
    pub fn step(&self) -> u64 {
        self.progress.step
    }

    /// A size that no frame exceeds, whatever its type and bound.
    pub fn frame_bound(&self) -> usize {
        self.layers() * self.size() * size_of::<f64>() + LONGEST_OVERHEAD
    }

    /// The memory that the series holds, apart from what it shares with its codec.
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.last.bytes()
            + self.next.bytes()
            + self.encoder.bytes()
            + self.scratch.bytes()
    }

    /// Puts vertex v of layer l at `v * stride + l * distance` in later signals. At first the layers
    /// follow each other; with a column's layers together, `stride` is their number and `distance` 1.
    pub fn set_strides(&mut self, stride: usize, distance: usize) -> Result<()> {
        ensure!(stride > 0, Argument, "stride is 0; it must be 1 or more");
        let layout = Batch { stride, distance, ..self.layout };
        layout.span(self.size())?;
        self.layout = layout;
        Ok(())
    }

    /// Has later frames treat `fill` as [`Codec::compress_strided`] does. A reader need not set it.
    pub fn set_fill(&mut self, fill: Option<f64>) {
        self.fill = fill;
    }

    /// Makes the next frame that is written a key frame, and lets the next that is read be any key frame.
    pub fn restart(&mut self) {
        self.progress.is_restarting = true;
    }

    /// Writes the next step's frame to the front of `frame`, and returns its size. A range or a norm
    /// in `bound` is that of this step, over all layers. A failure leaves the series as it was.
    pub fn compress<T: Real>(
        &mut self,
        signal: &[T],
        bound: Bound,
        frame: &mut [u8],
    ) -> Result<usize> {
        self.check_len(signal.len())?;
        let (signal, mut size) = (Input::new(signal, self.size(), self.layout)?, 0);
        self.compress_view(signal.typed(), bound, &mut |_, seal| {
            seal(frame).map(|sealed| size = sealed)
        })?;
        Ok(size)
    }

    /// Tells `deliver` the frame's size. The series moves on only if that has the frame sealed.
    pub(crate) fn compress_view(
        &mut self,
        signal: Typed<Read>,
        bound: Bound,
        deliver: Deliver,
    ) -> Result<()> {
        let Progress { step, checksum, is_restarting } = self.progress;
        let (source, predictor) = (Source::new(signal, self.fill), &*self.predictor);
        let last = (!is_restarting).then_some(Last { state: &self.last, checksum });
        let job = Job { predictor, source: &source, last, step };
        self.encoder.encode(job, bound, &mut self.next, &mut self.scratch)?;

        let key = is_restarting.then_some((predictor.id(), self.layout.count as u64));
        let write = |writer: &mut Writer| {
            FramePrefix { step, link: checksum as u16, key }.write(writer);
            self.encoder.write(job, &self.next, writer);
        };
        let mut sealed = None;
        deliver(FRAME.measure(write), &mut |buffer| {
            let size = FRAME.seal(FRAME.newest, buffer, write)?;
            sealed = Some(checksum_of(&buffer[..size]));
            Ok(size)
        })?;
        sealed.into_iter().for_each(|checksum| self.advance(step, checksum));
        Ok(())
    }

    /// Reads the frame at the front of `frame`, which must be the next of this series. A frame of `f32`
    /// can be read as `f64`, but not the reverse. A failure leaves the series as it was.
    pub fn decompress<T: Real>(&mut self, frame: &[u8], signal: &mut [T]) -> Result<()> {
        self.check_len(signal.len())?;
        self.decompress_view(frame, Output::new(signal, self.size(), self.layout)?.typed())
    }

    pub(crate) fn decompress_view(&mut self, frame: &[u8], signal: Typed<Write>) -> Result<()> {
        let (opened, prefix) = open_frame(frame)?;
        let checksum = checksum_of(&frame[..opened.size]);
        if let Some((mesh, layers)) = prefix.key {
            self.predictor.id().check(mesh, "frame")?;
            ensure!(
                layers == self.layers() as u64,
                Mismatch,
                "the frame is from another series, with {layers} layers to this one's {}",
                self.layers()
            );
        }
        self.progress.check(&prefix, checksum)?;
        let last = prefix
            .key
            .is_none()
            .then_some(Last { state: &self.last, checksum: self.progress.checksum });
        decode(&self.predictor, opened.body, (last, &mut self.next), &mut self.scratch, signal)?;
        self.advance(prefix.step, checksum);
        Ok(())
    }

    fn advance(&mut self, step: u64, checksum: u32) {
        std::mem::swap(&mut self.last, &mut self.next);
        self.progress = Progress { step: step + 1, checksum, is_restarting: false };
    }

    pub(crate) fn layout(&self) -> Batch {
        self.layout
    }

    /// An array with gaps may go on after its last value.
    fn check_len(&self, len: usize) -> Result<()> {
        let (span, count) = (self.layout.span(self.size())?, self.layers() * self.size());
        ensure!(
            len == span || (len > span && span > count),
            Argument,
            "the signal has {len} values, but a step of this series takes {span}"
        );
        Ok(())
    }
}

/// Is told a frame's size, and may call back with a buffer to seal it in.
pub(crate) type Deliver<'a> =
    &'a mut dyn FnMut(usize, &mut dyn FnMut(&mut [u8]) -> Result<usize>) -> Result<()>;

impl Progress {
    /// Checks that a frame with this prefix and checksum may come next.
    fn check(&self, &FramePrefix { step, link, key }: &FramePrefix, checksum: u32) -> Result<()> {
        let next = self.step;
        if self.is_restarting && key.is_some() {
            return Ok(());
        }
        ensure!(
            next > 0,
            Mismatch,
            "the frames before step {step} are missing, and it is not a key frame; start at one"
        );
        let advice =
            if key.is_some() { "; restart the series to go on from this key frame" } else { "" };
        if step + 1 == next && checksum == self.checksum {
            fail!(Mismatch, "the frame of step {step} is repeated: step {next} is next{advice}");
        } else if step < next {
            fail!(
                Mismatch,
                "the frame of step {step} is out of order: step {next} is next{advice}"
            );
        } else if step > next {
            fail!(
                Mismatch,
                "the frame of step {next} is missing, or out of order: this one is of step {step}{advice}"
            );
        }
        (link == self.checksum as u16).then_some(()).ok_or_else(|| {
            error!(
                Mismatch,
                "the frame of step {step} is from another series: it follows another frame{advice}"
            )
        })
    }
}

impl std::fmt::Debug for Series {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = f.debug_struct("Series");
        fields
            .field("size", &self.size())
            .field("layers", &self.layers())
            .field("step", &self.step());
        fields.finish_non_exhaustive()
    }
}
