//! The series handle, and frames.

use super::codec::{bound_of, gfb_codec};
use super::pointers::{
    self, create, disjoint, extent, handle, handle_mut, output, query, sized_output, slice, view,
};
use super::status::{call, gfb_status};
use crate::base::error::{Result, ensure};
use crate::base::real::Real;
use crate::base::strided::View;
use crate::codec::{FrameInfo, Series};

/// One field of a run, written or read a time step at a time. Each step is a frame that draws on the
/// one before, except for key frames. One thread at a time may use it.
pub struct gfb_series(Series);

/// A series on the codec's mesh. `layers` is 1 for a plain field; a step is `layers` * n values, layer
/// after layer unless strides are set. The codec may be freed afterwards; free `*out` with
/// `gfb_series_free`. Later calls allocate nothing, unless they use more threads than any before.
/// Any thread. Fails on fewer than 1 layer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_new(
    codec: *const gfb_codec,
    layers: i64,
    out: *mut *mut gfb_series,
) -> gfb_status {
    // SAFETY: the caller passes a live codec and a writable `out`, or NULL for either.
    call(|| unsafe {
        let codec = &handle("codec", codec)?.0;
        ensure!(layers > 0, Argument, "layers is {layers}; it must be 1 or more");
        create(out, || Series::new(codec, pointers::size("layers", layers)?).map(gfb_series))
    })
}

/// Frees a series. NULL does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_free(series: *mut gfb_series) {
    // SAFETY: the caller gives up a handle that `gfb_series_new` made.
    unsafe { pointers::destroy(series) }
}

/// A capacity that holds any frame of this series. Fails only on a bad pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_bound(
    series: *const gfb_series,
    bytes: *mut i64,
) -> gfb_status {
    // SAFETY: the caller passes a live series and a writable `bytes`, or NULL for either.
    unsafe { query("series", series, "bytes", bytes, |series| Ok(series.0.frame_bound() as i64)) }
}

/// The memory that the series holds, apart from what it shares with its codec. Fails only on a bad
/// pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_bytes(
    series: *const gfb_series,
    bytes: *mut i64,
) -> gfb_status {
    // SAFETY: the caller passes a live series and a writable `bytes`, or NULL for either.
    unsafe { query("series", series, "bytes", bytes, |series| Ok(series.0.bytes() as i64)) }
}

/// The step of the next frame, counted from 0. Fails only on a bad pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_step(series: *const gfb_series, step: *mut i64) -> gfb_status {
    // SAFETY: the caller passes a live series and a writable `step`, or NULL for either.
    unsafe { query("series", series, "step", step, |series| Ok(series.0.step() as i64)) }
}

/// Puts vertex v of layer l at `signal[v * stride + l * distance]` in later calls. At first they are 1
/// and n; where a column's layers lie together they are `layers` and 1. The values between are not
/// touched, and frames do not depend on the strides. Fails if two values would share a place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_set_strides(
    series: *mut gfb_series,
    stride: i64,
    distance: i64,
) -> gfb_status {
    call(|| {
        // SAFETY: the caller passes a live series that no other thread is using, or NULL.
        let series = &mut unsafe { handle_mut("series", series) }?.0;
        ensure!(stride > 0, Argument, "stride is {stride}; it must be 1 or more");
        series.set_strides(pointers::size("stride", stride)?, pointers::size("distance", distance)?)
    })
}

/// Has later frames treat `fill` as `gfb_compress_strided` does; NaN stands for none, as at first. A
/// reader need not set it. Fails only on a bad pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_set_fill(series: *mut gfb_series, fill: f64) -> gfb_status {
    // SAFETY: the caller passes a live series that no other thread is using, or NULL.
    call(|| unsafe { handle_mut("series", series) }.map(|series| series.0.set_fill(Some(fill))))
}

/// Makes the next frame that is written a key frame, which needs no frame before it. When reading, it
/// lets the next frame be any key frame, which is how to seek. Fails only on a bad pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_restart(series: *mut gfb_series) -> gfb_status {
    // SAFETY: the caller passes a live series that no other thread is using, or NULL.
    call(|| unsafe { handle_mut("series", series) }.map(|series| series.0.restart()))
}

/// Compresses the next step, of `count` = layers * n values, into the caller's `frame`, and sets
/// `*written` to its size. The first frame is a key frame. `mode` and `bound` are as in `gfb_compress`,
/// with the range or norm of this step over all layers, and may change from step to step. A NULL frame
/// of capacity 0 only asks for the size. That, and any failure, leaves the series as it was. Fails on a
/// negative or NaN bound, and with `GFB_ERROR_CAPACITY` on a short frame, when `*written` is the size
/// needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_compress(
    series: *mut gfb_series,
    signal: *const f64,
    count: i64,
    mode: i32,
    bound: f64,
    frame: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: the caller's arrays are as long as it says, and the series is this thread's alone.
    call(|| unsafe { compress(series, (signal, count), (mode, bound), frame, capacity, written) })
}

/// `gfb_series_compress` for floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_compress_f32(
    series: *mut gfb_series,
    signal: *const f32,
    count: i64,
    mode: i32,
    bound: f64,
    frame: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> gfb_status {
    // SAFETY: the caller's arrays are as long as it says, and the series is this thread's alone.
    call(|| unsafe { compress(series, (signal, count), (mode, bound), frame, capacity, written) })
}

/// Decompresses the frame at the front of the `size` bytes of `frame` into the caller's `signal` of
/// `count` = layers * n values. Floats are widened. A new or restarted series takes any key frame, and
/// after that each frame in turn; it can then go on writing. Any failure leaves the series as it was.
/// Fails with `GFB_ERROR_MISMATCH` on a frame that is missing, repeated, out of order, or of another
/// series or mesh, `GFB_ERROR_CORRUPT` on a cut or altered one, and `GFB_ERROR_VERSION` on a newer
/// release's. Part of `signal` may have been written if an altered frame was given a new checksum,
/// and for one in 65,536 frames of another series.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_decompress(
    series: *mut gfb_series,
    frame: *const u8,
    size: i64,
    signal: *mut f64,
    count: i64,
) -> gfb_status {
    // SAFETY: the caller's arrays are as long as it says, and the series is this thread's alone.
    call(|| unsafe { decompress(series, frame, size, (signal, count)) })
}

/// `gfb_series_decompress` for floats. A frame of doubles is `GFB_ERROR_MISMATCH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_series_decompress_f32(
    series: *mut gfb_series,
    frame: *const u8,
    size: i64,
    signal: *mut f32,
    count: i64,
) -> gfb_status {
    // SAFETY: the caller's arrays are as long as it says, and the series is this thread's alone.
    call(|| unsafe { decompress(series, frame, size, (signal, count)) })
}

/// What the frame at the front of the `size` bytes of `bytes` says of itself, with no codec at hand:
/// its own size, its step, and 1 if it is a key frame or else 0. Frames that were written end to end
/// are walked by moving on `*frame_size` bytes. Any thread. Fails with `GFB_ERROR_CORRUPT` on a cut
/// or altered frame, and `GFB_ERROR_VERSION` on a newer release's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gfb_frame_info(
    bytes: *const u8,
    size: i64,
    frame_size: *mut i64,
    step: *mut i64,
    is_key: *mut i32,
) -> gfb_status {
    // SAFETY: the caller has `size` bytes, which are no longer borrowed when the outputs are, and the
    // outputs are checked to be apart.
    call(|| unsafe {
        let info = FrameInfo::read(slice("bytes", bytes, pointers::size("size", size)?)?)?;
        disjoint(&[
            extent("frame_size", frame_size, 1),
            extent("step", step, 1),
            extent("is_key", is_key, 1),
        ])?;
        let (frame_size, step) = (output("frame_size", frame_size)?, output("step", step)?);
        output("is_key", is_key)?.write(info.is_key.into());
        frame_size.write(info.size as i64);
        step.write(info.step as i64);
        Ok(())
    })
}

/// A step's values, once they are known to fit the series and to be apart from the frame.
///
/// # Safety
/// As [`view`], for the series' strides.
unsafe fn step_view<'a, T, Access>(
    series: &Series,
    (signal, count): (*const T, i64),
    (frame, size): (*const u8, usize),
) -> Result<View<'a, T, Access>> {
    let (layers, n, layout) = (series.layers(), series.size(), series.layout());
    ensure!(
        pointers::size("count", count)? == layers * n,
        Argument,
        "count is {count}, but a step has {} values: {layers} for each of {n} vertices",
        layers * n
    );
    // SAFETY: the caller's promise; the view is given out only if the frame is elsewhere.
    let values = unsafe { view("signal", signal, n, layout) }?;
    disjoint(&[extent("signal", signal, layout.span(n)?), extent("frame", frame, size)])?;
    Ok(values)
}

/// # Safety
/// Each pointer is NULL or as the header describes it, and no other thread is using the series.
unsafe fn compress<T: Real>(
    series: *mut gfb_series,
    signal: (*const T, i64),
    (mode, bound): (i32, f64),
    frame: *mut u8,
    capacity: i64,
    written: *mut i64,
) -> Result<()> {
    // SAFETY: the caller's promise; the signal is found apart from the frame before either is used.
    unsafe {
        let series = &mut handle_mut("series", series)?.0;
        let signal = step_view(series, signal, (frame, pointers::size("capacity", capacity)?))?;
        ensure!(capacity == 0 || !frame.is_null(), Argument, "frame is NULL");
        series.compress_view(signal.typed(), bound_of(mode, bound)?, &mut |size, seal| {
            sized_output(size, frame, capacity, written, seal)
        })
    }
}

/// # Safety
/// As [`compress`], and the signal is writable.
unsafe fn decompress<T: Real>(
    series: *mut gfb_series,
    frame: *const u8,
    size: i64,
    (signal, count): (*mut T, i64),
) -> Result<()> {
    let size = pointers::size("size", size)?;
    // SAFETY: the caller's promise; the signal is found apart from the frame before either is used.
    unsafe {
        let series = &mut handle_mut("series", series)?.0;
        let signal = step_view(series, (signal.cast_const(), count), (frame, size))?;
        series.decompress_view(slice("frame", frame, size)?, signal.typed())
    }
}
