//! Allocation under a counting allocator that can fail on demand. It is global, so this binary has
//! no test harness, whose own thread would allocate meanwhile.
#![allow(unsafe_code)]

mod common;

use common::{graphs, noise, plans};
use gfb::ffi::codec::*;
use gfb::ffi::filters::*;
use gfb::ffi::graph::*;
use gfb::ffi::plan::*;
use gfb::ffi::scales::*;
use gfb::ffi::series::*;
use gfb::ffi::status::*;
use gfb::ffi::terms::*;
use gfb::ffi::transform::*;
use gfb::{Arrays, Basis, Batch, Bound, Codec, Graph, Method, Series};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CStr, CString};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::SeqCst};

static REQUESTS: AtomicUsize = AtomicUsize::new(0);
static LIVE_BYTES: AtomicIsize = AtomicIsize::new(0);
/// The first and the last request to refuse.
static REFUSED: [AtomicUsize; 2] = [AtomicUsize::new(usize::MAX), AtomicUsize::new(0)];

struct Failing;

// SAFETY: it passes requests on to the system's allocator, or refuses them.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if (REFUSED[0].load(SeqCst)..=REFUSED[1].load(SeqCst))
            .contains(&REQUESTS.fetch_add(1, SeqCst))
        {
            return null_mut();
        }
        LIVE_BYTES.fetch_add(layout.size() as isize, SeqCst);
        // SAFETY: the caller's contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size() as isize, SeqCst);
        // SAFETY: the caller's contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Failing = Failing;

/// Refuses each of the work's allocations in turn: that one alone, and then all from it on. The work
/// frees what it makes, and returns its first failing status or a digest of its results.
fn survives_every_failure(name: &str, mut work: impl FnMut() -> Result<f64, gfb_status>) {
    let before = REQUESTS.load(SeqCst);
    let expected = work().unwrap();
    let (count, live, mut failures) = (REQUESTS.load(SeqCst) - before, LIVE_BYTES.load(SeqCst), 0);
    for (refused, more) in (0..count).flat_map(|refused| [(refused, 0), (refused, usize::MAX)]) {
        let first = REQUESTS.load(SeqCst) + refused;
        REFUSED[0].store(first, SeqCst);
        REFUSED[1].store(first.saturating_add(more), SeqCst);
        let outcome = work();
        REFUSED[1].store(0, SeqCst);
        assert_eq!(LIVE_BYTES.load(SeqCst), live, "{name} leaks when allocation {refused} fails");
        if outcome != Ok(expected) {
            // SAFETY: `gfb_last_error` returns a C string that lasts until the next failure.
            let message = unsafe { CStr::from_ptr(gfb_last_error()) }.to_str().unwrap();
            assert!(
                outcome == Err(GFB_ERROR_MEMORY) && message.contains("out of memory"),
                "{name}: {outcome:?} {message}"
            );
            failures += 1;
        }
    }
    assert!(failures > count, "{name}: only {failures} failures from {count} allocations");
}

fn ok(status: gfb_status) -> Result<(), gfb_status> {
    if status == GFB_OK { Ok(()) } else { Err(status) }
}

/// A handle that is freed when dropped.
struct Owned<T>(*mut T, unsafe extern "C" fn(*mut T));

impl<T> Owned<T> {
    fn new(
        free: unsafe extern "C" fn(*mut T),
        make: impl FnOnce(*mut *mut T) -> gfb_status,
    ) -> Result<Self, gfb_status> {
        let mut handle = Self(null_mut(), free);
        ok(make(&raw mut handle.0)).map(|()| handle)
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is NULL or live, and this is its own `free`.
        unsafe { self.1(self.0) }
    }
}

fn graphs_survive() {
    let file = |name: &str, text: &str| {
        let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
            .unwrap();
        CString::new(path).unwrap()
    };
    let market =
        file("failing.mtx", "%%MatrixMarket matrix array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n");
    let metis = file("failing.graph", "3 2\n2\n1 3\n2\n");
    let (eptr, eind) = ([0, 3, 7], [0, 1, 2, 1, 2, 3, 4]);
    // SAFETY: every array has the length that is passed.
    survives_every_failure("making graphs", || unsafe {
        let (mut values, mut n, mut count) = ([0.0; 9], 0, 0);
        ok(gfb_signals_read(market.as_ptr(), values.as_mut_ptr(), 9, &mut n, &mut count))?;
        let graphs = [
            Owned::new(gfb_graph_free, |out| gfb_graph_read(market.as_ptr(), out))?,
            Owned::new(gfb_graph_free, |out| gfb_graph_read(metis.as_ptr(), out))?,
            Owned::new(gfb_graph_free, |out| gfb_graph_from_lattice([3, 4].as_ptr(), 2, out))?,
            Owned::new(gfb_graph_free, |out| {
                gfb_graph_from_mesh_nodal(2, 5, eptr.as_ptr(), eind.as_ptr(), 0, out)
            })?,
            Owned::new(gfb_graph_free, |out| {
                gfb_graph_from_mesh_dual(2, 5, eptr.as_ptr(), eind.as_ptr(), 2, 0, out)
            })?,
            Owned::new(gfb_graph_free, |out| {
                gfb_graph_from_table_dual(2, 99, eind.as_ptr(), 3, -1, 2, 0, out)
            })?,
            Owned::new(gfb_graph_free, |out| gfb_graph_from_points(values.as_ptr(), 4, 2, 2, out))?,
        ];
        ok(gfb_graph_set_coordinates(graphs[0].0, values.as_ptr(), 3, 3))?;
        graphs.iter().try_fold(values[8], |sum, graph| {
            ok(gfb_graph_edge_count(graph.0, &mut count)).map(|()| sum + count as f64)
        })
    });
}

/// A graph through the C interface, with a signal and room for any output.
struct Case {
    graph: Owned<gfb_graph>,
    n: i64,
    signal: Vec<f64>,
    output: Vec<f64>,
    bytes: Vec<u8>,
}

impl Case {
    fn new(graph: &Graph) -> Self {
        let (sources, targets): (Vec<i64>, Vec<i64>) =
            graphs::edges_of(graph).iter().map(|&(a, b)| (a as i64, b as i64)).unzip();
        let (n, count) = (graph.size(), sources.len() as i64);
        // SAFETY: both arrays have `count` entries.
        let make = |out| unsafe {
            gfb_graph_from_edges(
                n as i64,
                count,
                sources.as_ptr(),
                targets.as_ptr(),
                std::ptr::null(),
                0,
                out,
            )
        };
        let signal = noise(n, 1)
            .iter()
            .enumerate()
            .map(|(v, x)| (v as f64 / 20.0).sin() + x / 100.0)
            .collect();
        Self {
            graph: Owned::new(gfb_graph_free, make).unwrap(),
            n: n as i64,
            signal,
            output: vec![0.0; n + 1],
            bytes: vec![0; 100 * n],
        }
    }

    fn plans(&mut self, flags: i32) -> Result<f64, gfb_status> {
        let (n, signal, output, bytes) =
            (self.n, self.signal.as_ptr(), self.output.as_mut_ptr(), self.bytes.as_mut_ptr());
        let (mut size, mut levels, mut threshold) = (0, 0, 0.0);
        // SAFETY: every array has at least the length that is passed.
        unsafe {
            let plan = Owned::new(gfb_free, |out| gfb_build(self.graph.0, flags, 3, out))?;
            let adapted = Owned::new(gfb_free, |out| gfb_adapt(plan.0, signal, n, 1, out))?;
            ok(gfb_plan_save(adapted.0, bytes, 100 * n, &mut size))?;
            let loaded = Owned::new(gfb_free, |out| gfb_plan_load(bytes, size, out))?;
            ok(gfb_plan_levels(loaded.0, &mut levels))?;
            ok(gfb_aggregates(loaded.0, 1, output.cast(), n))?;
            ok(gfb_plan_level_size(loaded.0, levels - 2, &mut size))?;
            ok(gfb_level_operator(
                loaded.0,
                levels - 2,
                null_mut(),
                size,
                null_mut(),
                null_mut(),
                0,
                &mut size,
            ))?;
            ok(gfb_error_curve(loaded.0, signal, n, output, n + 1))?;
            ok(gfb_terms_needed(loaded.0, signal, n, 0.1, &mut size))?;
            ok(gfb_basis_vector(loaded.0, 1, output, n))?;
            ok(gfb_estimate_threshold(loaded.0, signal, n, &mut threshold))?;
            ok(gfb_denoise(loaded.0, signal, output, n, GFB_THRESHOLD_SOFT, threshold))?;
            ok(gfb_filter(loaded.0, output, output, n, size))?;
            ok(gfb_forward(plan.0, output, output, n))?;
        }
        Ok(self.output[1])
    }

    /// With volumes, which stay on the graph.
    fn scales(&mut self, flags: i32) -> Result<f64, gfb_status> {
        let (n, signal, output, bytes) =
            (self.n, self.signal.as_ptr(), self.output.as_mut_ptr(), self.bytes.as_mut_ptr());
        let (mut size, mut energy, table) = (0, 0.0, [2.0, 9.0]);
        self.output.iter_mut().zip(1..).for_each(|(volume, v)| *volume = f64::from(v % 3 + 1));
        // SAFETY: every array has at least the length that is passed.
        unsafe {
            ok(gfb_graph_set_volumes(self.graph.0, output, n))?;
            let plan = Owned::new(gfb_free, |out| gfb_build(self.graph.0, flags, 3, out))?;
            ok(gfb_plan_save(plan.0, bytes, 100 * n, &mut size))?;
            let loaded = Owned::new(gfb_free, |out| gfb_plan_load(bytes, size, out))?;
            ok(gfb_scales(loaded.0, output, n))?;
            ok(gfb_spectrum(loaded.0, signal, n, 1, table.as_ptr(), &mut energy, null_mut(), 1))?;
            ok(gfb_denoise_auto(loaded.0, signal, output, n))?;
            ok(gfb_filter_scales(plan.0, output, output, n, table.as_ptr(), table.as_ptr(), 2))?;
        }
        Ok(self.output[1] + energy)
    }

    fn codecs(&mut self) -> Result<f64, gfb_status> {
        let (n, signal, bytes, mut size) =
            (self.n, self.signal.as_ptr(), self.bytes.as_mut_ptr(), 0);
        // SAFETY: every array has at least the length that is passed.
        unsafe {
            let codec =
                Owned::new(gfb_codec_free, |out| gfb_codec_build(self.graph.0, GFB_DEFAULT, out))?;
            ok(gfb_codec_save(codec.0, bytes, 100 * n, &mut size))?;
            let loaded = Owned::new(gfb_codec_free, |out| gfb_codec_load(bytes, size, out))?;
            for (mode, bound) in
                [(GFB_BOUND_ABSOLUTE, 0.0), (GFB_BOUND_L2, 1e-3), (GFB_BOUND_RANGE, 1e-3)]
            {
                ok(gfb_compress(codec.0, signal, n, mode, bound, bytes, 100 * n, &mut size))?;
                ok(gfb_decompress(loaded.0, bytes, size, self.output.as_mut_ptr(), n))?;
            }
        }
        Ok(self.output[1] + size as f64)
    }

    fn series(&mut self, codec: *const gfb_codec) -> Result<f64, gfb_status> {
        let (n, signal, bytes, mut size) =
            (self.n, self.signal.as_ptr(), self.bytes.as_mut_ptr(), 0);
        // SAFETY: the codec is live, and every array has at least the length that is passed.
        unsafe {
            let new = || Owned::new(gfb_series_free, |out| gfb_series_new(codec, 1, out));
            let (writer, reader) = (new()?, new()?);
            for bound in [1e-3, 0.0] {
                ok(gfb_series_compress(
                    writer.0,
                    signal,
                    n,
                    GFB_BOUND_RANGE,
                    bound,
                    bytes,
                    100 * n,
                    &mut size,
                ))?;
                ok(gfb_series_decompress(reader.0, bytes, size, self.output.as_mut_ptr(), n))?;
            }
        }
        Ok(self.output[1] + size as f64)
    }
}

fn a_repeated_transform_allocates_nothing_and_bytes_are_counted() {
    let graph = graphs::mesh(60, 70, 1);
    let n = graph.size();
    for basis in [Basis::Packet, Basis::Smooth] {
        let live = LIVE_BYTES.load(SeqCst);
        let plan = plans::build(&graph, Method::Default, basis);
        plans::forward(&plan, &noise(n, 1));
        let counted = (plan.bytes() - size_of_val(&plan)) as isize;
        let uncounted = LIVE_BYTES.load(SeqCst) - live - counted;
        assert!(uncounted.abs() < 64, "{uncounted} bytes are not counted");
    }

    let (signals, mut output, mut single) = (noise(2 * n, 1), vec![0.0; 2 * n], vec![1f32; n]);
    for plan in plans::every_kind(&graph, 0) {
        plans::forward(&plan, &signals[..n]);
        let before = REQUESTS.load(SeqCst);
        plan.forward(Arrays::Separate(&signals[..n], &mut output[..n])).unwrap();
        plan.inverse(Arrays::InPlace(&mut output[..n])).unwrap();
        plan.forward(Arrays::InPlace(&mut single)).unwrap();
        plan.inverse_batch(
            Arrays::Separate(&signals, &mut output),
            Batch { count: 2, stride: 2, distance: 1 },
        )
        .unwrap();
        assert_eq!(REQUESTS.load(SeqCst), before);
    }
}

fn nor_does_another_type_or_a_second_run_on_threads() {
    let plan = plans::build(&graphs::path(1 << 17), Method::Default, Basis::Packet);
    let (mut floats, mut doubles) = (vec![1f32; 3 << 17], vec![1f64; 3 << 17]);
    for (threads, count) in [(1, 1), (2, 1), (3, 3)] {
        gfb::set_threads(threads).unwrap();
        let batch = Batch { count, stride: 1, distance: 1 << 17 };
        plan.forward_batch(Arrays::InPlace(&mut floats), batch).unwrap();
        let before = REQUESTS.load(SeqCst);
        plan.forward_batch(Arrays::InPlace(&mut doubles), batch).unwrap();
        plan.inverse_batch(Arrays::InPlace(&mut doubles), batch).unwrap();
        // Elsewhere threads are the standard library's, which allocates for each.
        assert!(REQUESTS.load(SeqCst) == before || threads > 1 && cfg!(not(unix)));
    }
    gfb::set_threads(1).unwrap();
}

/// Whatever its steps are like: smooth, missing, few-valued, constant or noise, in any mode.
fn a_series_allocates_nothing_and_holds_64_bytes_a_value() {
    let (n, layers) = (70_000, 3);
    let codec = Codec::build(&graphs::path(n)).unwrap();
    let (rough, mut frame, mut back) =
        (noise(layers * n, 1), vec![0; 9 * layers * n], vec![0.0; layers * n]);
    let kinds: [fn(f64, f64) -> f64; 5] = [
        |x, _| x.sin(),
        |x, _| x.sin().sqrt(),
        |x, _| (3.0 * x.sin()).round() / 10.0,
        |_, _| 1.0,
        |_, r| f64::from_bits(r.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15)),
    ];
    let steps = kinds.map(|kind| {
        (0..).zip(&rough).map(|(v, &r)| kind(f64::from(v) / 500.0, r)).collect::<Vec<_>>()
    });
    let live = LIVE_BYTES.load(SeqCst);
    let [mut writer, mut reader] = [(); 2].map(|()| Series::new(&codec, layers).unwrap());
    let held = (LIVE_BYTES.load(SeqCst) - live) as usize / 2 + size_of_val(&writer);
    assert!(
        held == writer.bytes() && held <= 64 * layers * n,
        "{held} bytes, {} counted",
        writer.bytes()
    );

    let before = REQUESTS.load(SeqCst);
    for bound in [Bound::Range(1e-3), Bound::L2(1e-3), Bound::Pointwise(1e-3), Bound::Absolute(0.0)]
    {
        for step in &steps {
            let size = writer.compress(step, bound, &mut frame).unwrap();
            reader.decompress(&frame[..size], &mut back).unwrap();
        }
        writer.restart();
    }
    assert_eq!(REQUESTS.load(SeqCst), before);
}

/// The predictor of version 1 is built when its first stream comes.
fn an_old_stream_survives() {
    let read =
        |name: &str| std::fs::read(common::project_path("tests/released/1.0").join(name)).unwrap();
    let (saved, stream) = (read("codecs/square.gfc"), read("streams/square.range.gfz"));
    let mut values = vec![0.0; gfb::StreamInfo::read(&stream).unwrap().n];
    // SAFETY: every array has the length that is passed.
    survives_every_failure("a stream of version 1", || unsafe {
        let codec = Owned::new(gfb_codec_free, |out| {
            gfb_codec_load(saved.as_ptr(), saved.len() as i64, out)
        })?;
        let (size, n) = (stream.len() as i64, values.len() as i64);
        ok(gfb_decompress(codec.0, stream.as_ptr(), size, values.as_mut_ptr(), n))
            .map(|()| values[1])
    });
}

fn main() {
    a_repeated_transform_allocates_nothing_and_bytes_are_counted();
    nor_does_another_type_or_a_second_run_on_threads();
    a_series_allocates_nothing_and_holds_64_bytes_a_value();
    graphs_survive();
    an_old_stream_survives();
    let mut case = Case::new(&graphs::mesh(12, 13, 1));
    for flags in [GFB_DEFAULT, GFB_CLASSIC] {
        survives_every_failure("plans", || case.plans(flags));
    }
    survives_every_failure("a codec", || case.codecs());
    for flags in [GFB_DEFAULT, GFB_SMOOTH] {
        survives_every_failure("plans with volumes", || case.scales(flags));
    }
    let xy: Vec<f64> = (0..156).flat_map(|v| [f64::from(v / 13), f64::from(v % 13)]).collect();
    // SAFETY: there are two coordinates a vertex.
    ok(unsafe { gfb_graph_set_coordinates(case.graph.0, xy.as_ptr(), 156, 2) }).unwrap();
    survives_every_failure("a smooth plan with coordinates", || case.scales(GFB_SMOOTH));
    case.signal[40] = f64::NAN;
    gfb::set_threads(2).unwrap();
    survives_every_failure("a codec with coordinates", || case.codecs());
    // SAFETY: the graph is live.
    let codec =
        Owned::new(gfb_codec_free, |out| unsafe { gfb_codec_build(case.graph.0, 0, out) }).unwrap();
    survives_every_failure("a series", || case.series(codec.0));

    // A crowded cell, and coincident points with no edges: all that the codec mends.
    let cell: Vec<_> = (0..50).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let mut case = Case::new(&graphs::from_pairs(156, &cell));
    // SAFETY: there are two coordinates a vertex.
    ok(unsafe { gfb_graph_set_coordinates(case.graph.0, xy[..156].repeat(2).as_ptr(), 156, 2) })
        .unwrap();
    survives_every_failure("a mended mesh", || case.codecs());
}
