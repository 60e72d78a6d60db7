//! How the values of one stream or frame are coded. Frames are often under 100 bytes, so a frame's
//! header says only what differs from the one before.

use crate::base::envelope::{Reader, Writer};
use crate::base::real::SampleType;
use crate::base::varint::{unzigzag, zigzag};

/// A header keeps this many leading bytes of the step.
pub const STEP_BYTES: usize = 3;
/// Limits count in this fraction of a step.
pub const GRAINS_IN_A_STEP: i64 = 16;
pub const FARTHEST_LIMIT: i64 = 1 << 60;
pub const LARGEST_STEP: f64 = f64::MAX / 8.0;

const CODING: u64 = 7;
const FLOAT: u64 = 1 << 3;
const FROM_STEP: u64 = 1 << 4;
const NEW_STEP: u64 = 1 << 5;
const PALETTE: u64 = 1 << 6;
const FROM_LAYER: u64 = 1 << 7;
const WIDENED: u64 = 1 << 8;
const RANGE: u64 = 1 << 9;
const TREND: u64 = 1 << 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coding {
    /// One value for all vertices.
    #[default]
    Constant,
    /// Every value, in the mesh's order.
    Raw,
    /// A whole number of steps from the prediction.
    Uniform,
    /// A multiple of the step, counted from the one nearest the prediction.
    Integer,
    /// Any value of the type, counted from the one nearest the prediction.
    Exact,
    /// As `Uniform`, for log₂ of the magnitude.
    Logarithmic,
}

impl Coding {
    pub fn is_lossy(self) -> bool {
        matches!(self, Self::Uniform | Self::Logarithmic)
    }
}

const CODINGS: [Coding; 6] = {
    use Coding::*;
    [Constant, Raw, Uniform, Integer, Exact, Logarithmic]
};

/// What a layer is predicted from, besides its own earlier vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reference {
    #[default]
    None,
    /// The layer before it.
    Layer,
    /// The same layer a time step ago, and the layer before it.
    Step,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Header {
    pub coding: Coding,
    /// Whether the caller gave floats.
    pub is_float: bool,
    /// Whether the caller's doubles are all floats, and are coded as such.
    pub is_widened: bool,
    pub reference: Reference,
    pub step: f64,
    /// The least and the greatest of what is quantised, in grains.
    pub limits: [i64; 2],
    /// The least and the greatest value, where the limits do not give them.
    pub range: Option<[f64; 2]>,
    /// A plane that is taken off the field: its value at vertex 0, then its gradient.
    pub trend: Option<[f64; 4]>,
}

/// Values that come back bit for bit, which vertices name by a label.
#[derive(Default)]
pub struct Palette {
    /// Bit patterns of doubles.
    pub values: Vec<u64>,
    /// This many at the front say nothing of their neighbours, as missing values do not.
    pub missing: usize,
}

impl Palette {
    /// The most entries for a field of `count` values.
    pub fn capacity(count: usize) -> usize {
        (count / 8).clamp(16, 4096)
    }

    pub fn clear(&mut self) {
        self.values.clear();
        self.missing = 0;
    }
}

impl Header {
    pub fn sample_type(&self) -> SampleType {
        if self.is_float { SampleType::Float } else { SampleType::Double }
    }

    /// The type that values are rounded to and stored in.
    pub fn precision(&self) -> SampleType {
        if self.is_widened { SampleType::Float } else { self.sample_type() }
    }

    pub fn is_predicted(&self) -> bool {
        !matches!(self.coding, Coding::Constant | Coding::Raw)
    }

    /// `before` is the last frame's header and palette; empty ones for a stream or a key frame.
    pub fn write(&self, palette: &Palette, before: (&Header, &Palette), writer: &mut Writer) {
        let flag = |is_set: bool, flag: u64| if is_set { flag } else { 0 };
        let has_new_step = self.is_predicted() && self.step != before.0.step;
        writer.varint(
            self.coding as u64
                | flag(self.is_float, FLOAT)
                | flag(self.reference == Reference::Step, FROM_STEP)
                | flag(has_new_step, NEW_STEP)
                | flag(!palette.values.is_empty(), PALETTE)
                | flag(self.reference == Reference::Layer, FROM_LAYER)
                | flag(self.is_widened, WIDENED)
                | flag(self.range.is_some(), RANGE)
                | flag(self.trend.is_some(), TREND),
        );
        if !self.is_predicted() {
            return;
        }
        if has_new_step {
            writer.bytes(&self.step.to_le_bytes()[8 - STEP_BYTES..]);
        }
        for (limit, last) in self.limits.into_iter().zip(before.0.limits) {
            writer.varint(zigzag(limit - last));
        }
        self.range.iter().flatten().for_each(|&value| self.write_value(value, writer));
        self.trend.iter().flatten().for_each(|value| writer.u64(value.to_bits()));
        if !palette.values.is_empty() {
            let kept =
                palette.values.iter().zip(&before.1.values).take_while(|(a, b)| a == b).count();
            for count in [palette.missing, kept, palette.values.len() - kept] {
                writer.varint(count as u64);
            }
            for &pattern in &palette.values[kept..] {
                self.write_value(f64::from_bits(pattern), writer);
            }
        }
    }

    /// Reads a header, and its palette into one that has its [`Palette::capacity`] for `count` values.
    pub fn read(
        reader: &mut Reader,
        before: (&Header, &Palette),
        count: usize,
        palette: &mut Palette,
    ) -> Option<Self> {
        palette.clear();
        let (mut header, flags) = Self::read_flags(reader)?;
        if !header.is_predicted() {
            return (flags & !(CODING | FLOAT | WIDENED) == 0).then_some(header);
        }
        header.step = before.0.step;
        if flags & NEW_STEP != 0 {
            let mut step = [0; 8];
            step[8 - STEP_BYTES..].copy_from_slice(reader.bytes(STEP_BYTES).ok()?);
            header.step = f64::from_le_bytes(step);
        }
        for (limit, last) in header.limits.iter_mut().zip(before.0.limits) {
            *limit = last + unzigzag(reader.varint().ok()?);
        }
        if flags & RANGE != 0 {
            header.range = Some([header.read_value(reader)?, header.read_value(reader)?]);
        }
        if flags & TREND != 0 {
            let terms = reader.records(4).ok()?;
            header.trend = Some(std::array::from_fn(|term| f64::from_le_bytes(terms[term])));
        }
        if flags & PALETTE != 0 {
            let mut number = || usize::try_from(reader.varint().ok()?).ok();
            let (missing, kept, added) = (number()?, number()?, number()?);
            let len = kept.checked_add(added).filter(|&len| len <= Palette::capacity(count))?;
            palette.missing = Some(missing).filter(|&missing| missing <= len)?;
            palette.values.extend(before.1.values.get(..kept)?);
            for _ in 0..added {
                palette.values.push(header.read_value(reader)?.to_bits());
            }
        }
        header.is_sound().then_some(header)
    }

    /// The part of a header that its first bytes give, and those bytes.
    pub fn read_flags(reader: &mut Reader) -> Option<(Self, u64)> {
        let flags = reader.varint().ok().filter(|&flags| flags < 2 * TREND)?;
        let header = Self {
            coding: *CODINGS.get((flags & CODING) as usize)?,
            is_float: flags & FLOAT != 0,
            is_widened: flags & WIDENED != 0,
            reference: match flags & (FROM_STEP | FROM_LAYER) {
                0 => Reference::None,
                FROM_LAYER => Reference::Layer,
                FROM_STEP => Reference::Step,
                _ => return None,
            },
            ..Self::default()
        };
        Some((header, flags))
    }

    fn is_sound(&self) -> bool {
        let [low, high] = self.limits;
        let mut numbers = self.range.iter().flatten().chain(self.trend.iter().flatten());
        (f64::MIN_POSITIVE..=LARGEST_STEP).contains(&self.step)
            && (-FARTHEST_LIMIT <= low && low <= high && high <= FARTHEST_LIMIT)
            && numbers.all(|number| number.is_finite())
            && (self.range.is_some() || self.coding != Coding::Logarithmic)
    }

    pub fn value_bytes(&self) -> usize {
        self.precision().bits() as usize / 8
    }

    #[inline]
    pub fn write_value(&self, value: f64, writer: &mut Writer) {
        writer.bytes(&pattern_of(value, self.precision()).to_le_bytes()[..self.value_bytes()]);
    }

    fn read_value(&self, reader: &mut Reader) -> Option<f64> {
        Some(self.value_in(reader.bytes(self.value_bytes()).ok()?))
    }

    /// The value in `bytes`, of which there are [`Self::value_bytes`].
    #[inline]
    pub fn value_in(&self, bytes: &[u8]) -> f64 {
        let mut pattern = [0; 8];
        pattern[..bytes.len()].copy_from_slice(bytes);
        value_of(u64::from_le_bytes(pattern), self.precision())
    }
}

/// A double has this many more bits of mantissa than a float.
const EXTRA_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
const FLOAT_MANTISSA: u64 = (1 << (f32::MANTISSA_DIGITS - 1)) - 1;

/// The codec holds all values as doubles. The CPU's own conversion would change a signalling NaN.
#[inline(always)]
pub fn value_of(pattern: u64, precision: SampleType) -> f64 {
    let float = f32::from_bits(pattern as u32);
    match precision {
        SampleType::Double => f64::from_bits(pattern),
        SampleType::Float if float.is_nan() => f64::from_bits(
            pattern >> 31 << 63
                | f64::INFINITY.to_bits()
                | (pattern & FLOAT_MANTISSA) << EXTRA_BITS,
        ),
        SampleType::Float => float.into(),
    }
}

/// The way back from [`value_of`].
#[inline(always)]
pub fn pattern_of(value: f64, precision: SampleType) -> u64 {
    let bits = value.to_bits();
    match precision {
        SampleType::Double => bits,
        SampleType::Float if value.is_nan() => {
            bits >> 63 << 31
                | u64::from(f32::INFINITY.to_bits())
                | bits >> EXTRA_BITS & FLOAT_MANTISSA
        }
        SampleType::Float => (value as f32).to_bits().into(),
    }
}
