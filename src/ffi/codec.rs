//! The codec handle, and streams.

use super::graph::gfb_graph;
use super::plan::GFB_DEFAULT;
use super::pointers::{
    self, create, disjoint, extent, handle, output, query, sized_output, slice, view,
};
use super::status::{call, gfb_status};
use crate::base::error::{Result, ensure, error};
use crate::base::strided::View;
use crate::{Batch, Bound, Codec, Real, SampleType, StreamInfo};

/// For `mode`: each value comes back within `bound`.
pub const GFB_BOUND_ABSOLUTE: i32 = 0;
/// Each value comes back within `bound` times the signal's maximum less its minimum.
pub const GFB_BOUND_RANGE: i32 = 1;
/// The 2-norm of the errors is at most `bound` times the 2-norm of the signal.
pub const GFB_BOUND_L2: i32 = 2;
/// Each value comes back within `bound` times its own magnitude, so zeros and signs are kept.
pub const GFB_BOUND_POINTWISE: i32 = 3;

/// From `gfb_stream_info`: the stream holds doubles.
pub const GFB_TYPE_DOUBLE: i32 = 0;
/// The stream holds floats.
pub const GFB_TYPE_FLOAT: i32 = 1;

/// An error-bounded compressor for the signals of one mesh.
pub struct gfb_codec(pub(super) Codec);

/// Builds the codec of the graph's edges and, if it has them, its coordinates, which make streams
/// smaller. Edge weights are not used. `flags` is `GFB_DEFAULT`. The graph may be freed afterwards;
/// free `*out` with `gfb_codec_free`. Any thread. Fails on other flags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_codec_build(
    graph: *const gfb_graph,
    flags: i32,
    out: *mut *mut gfb_codec,
) -> gfb_status {
    // SAFETY: `graph` is live, and `out` is writable.
    call(|| unsafe {
        let graph = &handle("graph", graph)?.0;
        ensure!(flags == GFB_DEFAULT, Argument, "flags is {flags}; a codec takes only GFB_DEFAULT");
        create(out, || Codec::build(graph).map(gfb_codec))
    })
}

/// Frees a codec that no other thread is using. NULL does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_codec_free(codec: *mut gfb_codec) {
    // SAFETY: `codec` came from `create`, and the caller is done with it.
    unsafe { pointers::destroy(codec) }
}

/// The number of vertices. Any thread. Fails only on a bad pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_codec_size(codec: *const gfb_codec, n: *mut i64) -> gfb_status {
    // SAFETY: `codec` is live, and `n` is writable.
    unsafe { query("codec", codec, "n", n, |codec| Ok(codec.0.size() as i64)) }
}

/// The memory that the codec holds: its predictor, and the packed mesh that `gfb_codec_save` writes.
/// Any thread. Fails only on a bad pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_codec_bytes(codec: *const gfb_codec, bytes: *mut i64) -> gfb_status {
    // SAFETY: `codec` is live, and `bytes` is writable.
    unsafe { query("codec", codec, "bytes", bytes, |codec| Ok(codec.0.bytes() as i64)) }
}

/// Writes all that `gfb_codec_load` needs to the caller's `buffer`, and its size to `*written`. Keep
/// it with the streams: they need the very same mesh, down to the last bit of each coordinate.
/// A NULL buffer of capacity 0 only asks for the size. Any thread. Fails with `GFB_ERROR_CAPACITY`
/// on a short buffer, and then too sets `*written` to the size needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_codec_save(
    codec: *const gfb_codec,
    buffer: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: `codec` is live, `buffer` has room for `capacity` bytes, and `written` is writable.
    call(|| unsafe {
        let codec = &handle("codec", codec)?.0;
        sized_output(codec.saved_size(), buffer, capacity, written, |buffer| codec.save(buffer))
    })
}

/// The codec saved in the first `size` bytes of `buffer`, which is not kept. It takes as long as
/// building did. Free `*out` with `gfb_codec_free`. Any thread. Fails with `GFB_ERROR_CORRUPT` on
/// cut or altered bytes and `GFB_ERROR_VERSION` on those of a newer release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_codec_load(
    buffer: *const u8,
    size: i64,
    out: *mut *mut gfb_codec,
) -> gfb_status {
    // SAFETY: `buffer` has `size` bytes, and `out` is writable.
    call(|| unsafe {
        let buffer = slice("buffer", buffer, pointers::size("size", size)?)?;
        create(out, || Codec::load(buffer).map(gfb_codec))
    })
}

/// A capacity that holds any stream of n doubles or floats. Any thread. Fails with
/// `GFB_ERROR_LIMIT` above `GFB_MAX_VERTICES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_compress_bound(n: i64, bytes: *mut i64) -> gfb_status {
    call(|| {
        let bound = crate::compress_bound(pointers::size("n", n)?)?;
        // SAFETY: `bytes` is writable.
        unsafe { output("bytes", bytes) }?.write(bound as i64);
        Ok(())
    })
}

/// Compresses one value a vertex into the caller's `stream`, and sets `*written` to its size. `mode`
/// is a `GFB_BOUND_*`. The bound holds on the values that decompression returns; 0 keeps every bit.
/// NaN and infinities come back in place and count in no range or norm, and no other value leaves
/// the signal's range. A NULL stream of capacity 0 only asks for the size, which takes as long as
/// compressing. Any thread. Fails on a negative or NaN bound,
/// and with `GFB_ERROR_CAPACITY` on a short stream, when `*written` is the size needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_compress(
    codec: *const gfb_codec,
    signal: *const f64,
    n: i64,
    mode: i32,
    bound: f64,
    stream: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    let signal = Signal { start: signal, n, stride: 1 };
    // SAFETY: `codec` is live, `signal` has n values, `stream` has room for `capacity` bytes, and
    // `written` is writable.
    call(|| unsafe { compress(codec, signal, None, (mode, bound), stream, capacity, written) })
}

/// `gfb_compress` for floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_compress_f32(
    codec: *const gfb_codec,
    signal: *const f32,
    n: i64,
    mode: i32,
    bound: f64,
    stream: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    let signal = Signal { start: signal, n, stride: 1 };
    // SAFETY: `codec` is live, `signal` has n values, `stream` has room for `capacity` bytes, and
    // `written` is writable.
    call(|| unsafe { compress(codec, signal, None, (mode, bound), stream, capacity, written) })
}

/// `gfb_compress` for the n values `signal[0]`, `signal[stride]`, ..., with `stride` 1 or more.
/// Values equal to `fill`, or to its rounding to float, are treated as NaN is, and no other value
/// comes back as either. Pass NaN for no fill value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_compress_strided(
    codec: *const gfb_codec,
    signal: *const f64,
    n: i64,
    stride: i64,
    fill: f64,
    mode: i32,
    bound: f64,
    stream: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    let (signal, fill) = (Signal { start: signal, n, stride }, Some(fill));
    // SAFETY: `codec` is live, `signal` has n values at the stride, `stream` has room for `capacity`
    // bytes, and `written` is writable.
    call(|| unsafe { compress(codec, signal, fill, (mode, bound), stream, capacity, written) })
}

/// `gfb_compress_strided` for floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_compress_strided_f32(
    codec: *const gfb_codec,
    signal: *const f32,
    n: i64,
    stride: i64,
    fill: f32,
    mode: i32,
    bound: f64,
    stream: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    let (signal, fill) = (Signal { start: signal, n, stride }, Some(fill));
    // SAFETY: `codec` is live, `signal` has n values at the stride, `stream` has room for `capacity`
    // bytes, and `written` is writable.
    call(|| unsafe { compress(codec, signal, fill, (mode, bound), stream, capacity, written) })
}

/// Decompresses the stream in the first `size` bytes of `stream` into the caller's `signal`. A float
/// stream is widened. Any thread. Fails with `GFB_ERROR_MISMATCH` on the codec of another mesh,
/// numbering or coordinates, `GFB_ERROR_VERSION` on a newer release's stream and `GFB_ERROR_CORRUPT`
/// on a cut or altered one. Part of `signal` may have been written after `GFB_ERROR_MEMORY`, or if
/// an altered stream was given a new checksum. A codec's first stream of format version 1 takes as long
/// as building the codec did.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_decompress(
    codec: *const gfb_codec,
    stream: *const u8,
    size: i64,
    signal: *mut f64,
    n: i64,
) -> gfb_status {
    // SAFETY: `codec` is live, `stream` has `size` bytes, and `signal` has room for n values.
    call(|| unsafe { decompress(codec, stream, size, Signal { start: signal, n, stride: 1 }) })
}

/// `gfb_decompress` for floats. A stream of doubles is `GFB_ERROR_MISMATCH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_decompress_f32(
    codec: *const gfb_codec,
    stream: *const u8,
    size: i64,
    signal: *mut f32,
    n: i64,
) -> gfb_status {
    // SAFETY: `codec` is live, `stream` has `size` bytes, and `signal` has room for n values.
    call(|| unsafe { decompress(codec, stream, size, Signal { start: signal, n, stride: 1 }) })
}

/// `gfb_decompress` into the n values `signal[0]`, `signal[stride]`, ..., with `stride` 1 or more.
/// The values between are not touched, so other threads may be decompressing into them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_decompress_strided(
    codec: *const gfb_codec,
    stream: *const u8,
    size: i64,
    signal: *mut f64,
    n: i64,
    stride: i64,
) -> gfb_status {
    // SAFETY: `codec` is live, `stream` has `size` bytes, and `signal` has room for n values at the
    // stride.
    call(|| unsafe { decompress(codec, stream, size, Signal { start: signal, n, stride }) })
}

/// `gfb_decompress_strided` for floats. A stream of doubles is `GFB_ERROR_MISMATCH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_decompress_strided_f32(
    codec: *const gfb_codec,
    stream: *const u8,
    size: i64,
    signal: *mut f32,
    n: i64,
    stride: i64,
) -> gfb_status {
    // SAFETY: `codec` is live, `stream` has `size` bytes, and `signal` has room for n values at the
    // stride.
    call(|| unsafe { decompress(codec, stream, size, Signal { start: signal, n, stride }) })
}

/// What a stream says of itself, with no codec at hand: its number of values, its `GFB_TYPE_*`, the
/// `GFB_BOUND_*` and bound that it was compressed with, and its format version. It needs the whole
/// stream, which is not kept. Any thread. Fails with `GFB_ERROR_CORRUPT` and `GFB_ERROR_VERSION` as
/// `gfb_decompress` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_stream_info(
    stream: *const u8,
    size: i64,
    n: *mut i64,
    value_type: *mut i32,
    mode: *mut i32,
    bound: *mut f64,
    version: *mut i32,
) -> gfb_status {
    // SAFETY: `stream` has `size` bytes, and each result is writable; the stream is no longer borrowed
    // when the outputs are.
    call(|| unsafe {
        let info = StreamInfo::read(slice("stream", stream, pointers::size("size", size)?)?)?;
        disjoint(&[
            extent("n", n, 1),
            extent("value_type", value_type, 1),
            extent("mode", mode, 1),
            extent("bound", bound, 1),
            extent("version", version, 1),
        ])?;
        let (n, value_type) = (output("n", n)?, output("value_type", value_type)?);
        let (mode, bound) = (output("mode", mode)?, output("bound", bound)?);
        output("version", version)?.write(info.version as i32);
        n.write(info.n as i64);
        value_type.write(match info.sample_type {
            SampleType::Double => GFB_TYPE_DOUBLE,
            SampleType::Float => GFB_TYPE_FLOAT,
        });
        mode.write(info.bound.parts().0.into());
        bound.write(info.bound.parts().1);
        Ok(())
    })
}

pub(super) fn bound_of(mode: i32, bound: f64) -> Result<Bound> {
    Bound::from_parts(mode, bound)
        .ok_or_else(|| error!(Argument, "mode is {mode}; it must be one of GFB_BOUND_*"))
}

/// A strided array, as C gives it.
struct Signal<T> {
    start: *const T,
    n: i64,
    stride: i64,
}

impl<T> Signal<T> {
    /// The signal, once it is known to fit the codec and to be apart from the stream.
    ///
    /// # Safety
    /// As [`view`].
    unsafe fn view<'a, Access>(
        &self,
        codec: &Codec,
        stream: *const u8,
        size: usize,
    ) -> Result<View<'a, T, Access>> {
        let (n, vertices) = (pointers::size("n", self.n)?, codec.size());
        ensure!(n == vertices, Argument, "n is {n}, but the codec has {vertices} vertices");
        ensure!(self.stride > 0, Argument, "stride is {}; it must be 1 or more", self.stride);
        let batch = Batch::single(pointers::size("stride", self.stride)?);
        // SAFETY: the caller's promise; the view is given out only if the stream is elsewhere.
        let signal = unsafe { view("signal", self.start, n, batch) }?;
        disjoint(&[extent("signal", self.start, batch.span(n)?), extent("stream", stream, size)])?;
        Ok(signal)
    }
}

/// # Safety
/// The header's contract.
unsafe fn compress<T: Real>(
    codec: *const gfb_codec,
    signal: Signal<T>,
    fill: Option<T>,
    (mode, bound): (i32, f64),
    stream: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> Result<()> {
    let bound = bound_of(mode, bound)?;
    // SAFETY: the contract above.
    unsafe {
        let codec = &handle("codec", codec)?.0;
        let signal = signal.view(codec, stream, pointers::size("capacity", capacity)?)?;
        ensure!(capacity == 0 || !stream.is_null(), Argument, "stream is NULL");
        let bytes = codec.compress_view(signal.typed(), fill.map(T::to_f64), bound)?;
        sized_output(bytes.len(), stream, capacity, written, |buffer| {
            buffer.copy_from_slice(&bytes);
            Ok(bytes.len())
        })
    }
}

/// # Safety
/// The header's contract, and `signal` was given as writable.
unsafe fn decompress<T: Real>(
    codec: *const gfb_codec,
    stream: *const u8,
    size: i64,
    signal: Signal<T>,
) -> Result<()> {
    let size = pointers::size("size", size)?;
    // SAFETY: the contract above; `view` found the signal aligned and apart from the stream.
    unsafe {
        let codec = &handle("codec", codec)?.0;
        let signal = signal.view(codec, stream, size)?;
        codec.decompress_view(slice("stream", stream, size)?, signal.typed())
    }
}
