//! From the body of a stream or a frame to its values. All that a header can show is checked before
//! the first value is written.

#![allow(unsafe_code)]

use super::field::Field;
use super::group::Coder;
use super::header::{Coding, Header, Reference, pattern_of};
use super::predictor::Predictor;
use super::reader;
use super::state::{Scratch, State};
use super::walk::Walking;
use crate::base::envelope::Reader;
use crate::base::error::{Result, ensure, error};
use crate::base::real::Real;
use crate::base::strided::{Output, Typed, Write};
use crate::base::varint;
use crate::simd::lanes::{LANES, Lanes, each, lanes_of};
use crate::simd::{self, dispatch};

/// An output of more values is fetched ahead of its writes.
const CACHED_VALUES: usize = 1 << 16;

/// The frame before, for one that is not a key frame.
#[derive(Clone, Copy)]
pub struct Last<'a> {
    pub state: &'a State,
    pub checksum: u32,
}

/// Decodes the header at the front of `body`, and what follows it, into `output` and the `next` state.
pub fn decode(
    predictor: &Predictor,
    mut body: Reader,
    (last, next): (Option<Last>, &mut State),
    scratch: &mut Scratch,
    output: Typed<Write>,
) -> Result<()> {
    let name = body.name();
    let malformed =
        || error!(Corrupt, "the {name} has been altered: its contents do not fit together");
    let (n, layers, first) = (predictor.size(), output.batch().count, State::default());
    let before = last.map_or(&first, |last| last.state);
    let header =
        Header::read(&mut body, (&before.header, &before.palette), n * layers, &mut next.palette)
            .filter(|header| last.is_some() || header.reference != Reference::Step)
            .filter(|header| layers > 1 || header.reference != Reference::Layer)
            .ok_or_else(malformed)?;
    ensure!(
        header.is_float || matches!(output, Typed::Double(_)),
        Mismatch,
        "the {name} holds doubles, and rounding them to float would break its bound; \
         decompress it as double"
    );
    let body = body.rest();

    if !header.is_predicted() {
        let (size, is_raw) = (header.value_bytes(), header.coding == Coding::Raw);
        if body.len() != size * if is_raw { n * layers } else { 1 } {
            return Err(malformed());
        }
        let value_of = |layer: usize, vertex: usize| {
            header.value_in(&body[if is_raw { (layer * n + vertex) * size } else { 0 }..][..size])
        };
        match output {
            Typed::Double(output) => fill(output, value_of),
            Typed::Float(output) => fill(output, value_of),
        }
        next.adopt(predictor, header, value_of);
        return Ok(());
    }

    next.header = header;
    let parts = split(body, next.segments.len()).ok_or_else(malformed)?;
    let field = Field::new(predictor, layers, (header, &next.palette), &before.header);
    let (states, link) = (
        (last.map(|last| last.state), &mut next.segments[..]),
        last.map_or(0, |last| last.checksum),
    );
    scratch.run(predictor, &field, states, parts, |walk, bytes, _| {
        let (vertices, reader) =
            (&walk.table.segment().order.vertices, reader::Reader::new(bytes, link));
        let mut decoder = Decoder { vertices, reader, output: &output, layer: 0, group: 0 };
        let is_sound = dispatch(Walking(walk, &mut decoder)) && decoder.reader.is_finished();
        let or_foreign = if last.is_some() { ", or is from another series" } else { "" };
        ensure!(is_sound, Corrupt, "the {name} has been altered{or_foreign}: it does not decode");
        Ok(())
    })
}

/// The bytes of `count` segments, from the sizes of all but the last and then the segments.
fn split(body: &[u8], count: usize) -> Option<impl Iterator<Item = &[u8]>> {
    let (mut sizes, mut rest, mut total) = (body, body, 0u64);
    for _ in 1..count {
        total = total.checked_add(varint::take(&mut rest)?)?;
    }
    (total <= rest.len() as u64).then_some((1..=count).map(move |number| {
        let size = if number < count { varint::take(&mut sizes) } else { None };
        rest.split_off(..size.map_or(rest.len(), |size| size as usize)).unwrap_or_default()
    }))
}

fn fill<T: Real>(output: Output<T>, value_of: impl Fn(usize, usize) -> f64) {
    for layer in 0..output.batch().count {
        let values = (0..output.size()).map(|vertex| narrowed(value_of(layer, vertex)));
        // SAFETY: this function owns the output, and writes one layer at a time.
        unsafe { output.signal(layer) }.fill(values);
    }
}

#[inline(always)]
fn narrowed<T: Real>(value: f64) -> T {
    T::from_pattern(pattern_of(value, T::TYPE))
}

struct Decoder<'a> {
    vertices: &'a [Lanes<u32>],
    reader: reader::Reader<'a>,
    output: &'a Typed<'a, Write>,
    layer: usize,
    group: usize,
}

impl Decoder<'_> {
    #[inline(always)]
    fn put<T: Real>(&self, output: &Output<T>, values: &Lanes<T>) {
        let vertices = &self.vertices[self.group];
        // SAFETY: a vertex is in one segment only, and a segment has one thread.
        let layer = unsafe { output.signal(self.layer) };
        // SAFETY: as above. Spare lanes repeat the first vertex, whose own value is the one that stays.
        unsafe { layer.scatter(vertices, values) };
        if let Some(next) =
            self.vertices.get(self.group + 1).filter(|_| layer.size() > CACHED_VALUES)
        {
            for &vertex in next {
                simd::prefetch(layer.address(vertex as usize));
            }
        }
    }
}

impl<'a> Coder for Decoder<'a> {
    type Symbols = reader::Reader<'a>;

    #[inline(always)]
    fn symbols(&mut self) -> &mut Self::Symbols {
        &mut self.reader
    }

    #[inline(always)]
    fn begin(&mut self, layer: usize, group: usize) -> Lanes<u32> {
        (self.layer, self.group) = (layer, group);
        simd::lanes::prefetch(self.vertices, group + 3);
        [0; LANES]
    }

    #[inline(always)]
    fn deliver(&mut self, values: &Lanes<f64>, stored: u32) {
        match self.output {
            Typed::Double(output) => self.put(output, values),
            Typed::Float(output) => {
                let mut floats = each(|lane| values[lane] as f32);
                lanes_of(stored).for_each(|lane| floats[lane] = narrowed(values[lane]));
                self.put(output, &floats);
            }
        }
    }
}
