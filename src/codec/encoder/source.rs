//! The caller's values, as doubles whatever their type.

use crate::base::real::{Real, SampleType};
use crate::base::strided::{Input, Read, Typed};
use crate::codec::v2::header::value_of;
use crate::simd::lanes::{LANES, Lanes, each, lanes_of, mask_of};

pub struct Source<'a> {
    pub input: Typed<'a, Read>,
    pub n: usize,
    pub layers: usize,
    /// The fill value and its rounding to `float`, as data that were once floats have it. Infinity,
    /// which is missing anyway, stands for none.
    pub fills: [f64; 2],
}

impl<'a> Source<'a> {
    pub fn new(input: Typed<'a, Read>, fill: Option<f64>) -> Self {
        let fill = fill.filter(|fill| fill.is_finite()).unwrap_or(f64::INFINITY);
        let rounded = if (fill as f32).is_normal() { f64::from(fill as f32) } else { fill };
        Self { n: input.size(), layers: input.batch().count, input, fills: [fill, rounded] }
    }

    pub fn is_float(&self) -> bool {
        matches!(self.input, Typed::Float(_))
    }

    pub fn sample_type(&self) -> SampleType {
        if self.is_float() { SampleType::Float } else { SampleType::Double }
    }

    /// The number of values in all layers.
    pub fn count(&self) -> usize {
        self.n * self.layers
    }

    /// Both zeros are a fill value of 0.
    #[inline(always)]
    pub fn is_fill(&self, value: f64) -> bool {
        (value == self.fills[0]) | (value == self.fills[1])
    }

    #[inline(always)]
    pub fn is_present(&self, value: f64) -> bool {
        (value.abs() < f64::INFINITY) & !self.is_fill(value)
    }

    /// Keeps every bit of a NaN.
    #[inline(always)]
    pub fn get(&self, layer: usize, vertex: usize) -> f64 {
        match self.input {
            Typed::Double(input) => input.signal(layer).get(vertex),
            Typed::Float(input) => {
                value_of(input.signal(layer).get(vertex).pattern(), SampleType::Float)
            }
        }
    }

    /// [`Self::get`] for all values, layer after layer.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.layers)
            .flat_map(move |layer| (0..self.n).map(move |vertex| self.get(layer, vertex)))
    }

    /// [`Self::get`] for groups of vertices, into the front of `values`.
    #[inline(always)]
    pub fn fetch(&self, layer: usize, groups: &[Lanes<u32>], values: &mut [Lanes<f64>]) {
        let rows = values.iter_mut().zip(groups);
        match self.input {
            Typed::Double(input) => {
                let input = input.signal(layer);
                for (values, vertices) in rows {
                    input.gather(vertices, values);
                }
            }
            Typed::Float(input) => {
                let (input, mut floats) = (input.signal(layer), [0.0; LANES]);
                for (values, vertices) in rows {
                    input.gather(vertices, &mut floats);
                    *values = each(|lane| floats[lane].into());
                    for lane in lanes_of(mask_of(|lane| floats[lane].is_nan())) {
                        values[lane] = value_of(floats[lane].pattern(), SampleType::Float);
                    }
                }
            }
        }
    }

    /// Shows `visit` all values, a run at a time, with NaN after the last of a layer. One NaN may have
    /// become another.
    #[inline(always)]
    pub fn scan(&self, mut visit: impl FnMut(&Lanes<f64>)) {
        #[inline(always)]
        fn run<T: Real>(input: Input<T>, first: usize) -> Lanes<f64> {
            match input.as_slice().and_then(|values| values[first..].first_chunk::<LANES>()) {
                Some(run) => each(|lane| run[lane].to_f64()),
                None => gapped_run(input, first),
            }
        }
        #[inline(never)]
        fn gapped_run<T: Real>(input: Input<T>, first: usize) -> Lanes<f64> {
            each(|lane| {
                if first + lane < input.size() {
                    input.get(first + lane).to_f64()
                } else {
                    f64::NAN
                }
            })
        }
        for layer in 0..self.layers {
            for first in (0..self.n).step_by(LANES) {
                visit(&match self.input {
                    Typed::Double(input) => run(input.signal(layer), first),
                    Typed::Float(input) => run(input.signal(layer), first),
                });
            }
        }
    }

    /// For how many values each of the `conditions` holds. None may hold for NaN.
    #[inline(always)]
    pub fn count_where<const N: usize>(&self, conditions: impl Fn(f64) -> [bool; N]) -> [usize; N] {
        let mut counts = [0; N];
        self.scan(
            #[inline(always)]
            |run| {
                for (condition, count) in counts.iter_mut().enumerate() {
                    *count +=
                        mask_of(|lane| conditions(run[lane])[condition]).count_ones() as usize;
                }
            },
        );
        counts
    }
}
