//! The header at the front of a stream's body. Many fields take a few hundred bytes, so every byte
//! counts.

use super::fingerprint::Fingerprint;
use super::quantizer::{FARTHEST, Quantizer, STEP_BYTES};
use crate::base::error::{Error, Result, error};
use crate::base::real::SampleType;
use crate::base::varint;
use crate::codec::bound::Bound;
use crate::graph::MAX_VERTICES;

/// The parts of the first byte. Its top bit is clear.
const MODE: u8 = 0b11;
pub const IS_FLOAT: u8 = 1 << 2;
pub const LAYOUT_SHIFT: u32 = 3;
const LAYOUT: u8 = 0b111 << LAYOUT_SHIFT;
pub const HAS_COORDINATES: u8 = 1 << 6;
/// Version 1 has the absolute, range and 2-norm bounds.
const MODES: u8 = 3;

/// A bound such as 25e-4 is stored as its digits and its number of decimal places, when the former
/// fit a byte and the latter are few enough for an exact power of ten.
pub const MOST_PLACES: u8 = 22;
/// Marks any other bound.
pub const NOT_DECIMAL: u8 = 255;

/// What follows the header.
#[derive(Clone, Copy)]
pub enum Layout {
    /// One value for all vertices.
    Constant,
    /// Every value, in the mesh's order.
    Raw,
    /// The size of each segment but the last, then the segments.
    Predicted {
        quantizer: Quantizer,
        has_missing: bool,
        /// The bits of the fill value.
        fill: Option<u64>,
    },
}

#[derive(Clone, Copy)]
pub struct Header {
    pub n: usize,
    pub sample_type: SampleType,
    pub bound: Bound,
    pub fingerprint: Fingerprint,
    pub layout: Layout,
}

/// For a body that is wrong under a right checksum.
pub fn malformed() -> Error {
    error!(Corrupt, "the stream has been altered: its contents do not fit together")
}

impl Header {
    /// The header of a body, and what follows it.
    pub fn read(mut body: &[u8]) -> Result<(Self, &[u8])> {
        Ok((Self::take(&mut body).ok_or_else(malformed)?, body))
    }

    fn take(body: &mut &[u8]) -> Option<Self> {
        let [flags] = take(body).filter(|&[flags]| flags < 0x80 && flags & MODE < MODES)?;
        let n = varint::take(body).filter(|&n| n <= MAX_VERTICES as u64)? as usize;
        let bound = match take(body)? {
            [NOT_DECIMAL] => Some(f64::from_le_bytes(take(body)?)).filter(|&bound| bound >= 0.0)?,
            [places @ ..=MOST_PLACES] => f64::from(take::<1>(body)?[0]) / power_of_ten(places),
            _ => return None,
        };
        let ([degrees, edges], whole) = (take(body)?, u32::from_le_bytes(take(body)?));
        let layout = match (flags & LAYOUT) >> LAYOUT_SHIFT {
            0 => Layout::Constant,
            1 => Layout::Raw,
            layout @ 2..=4 => Layout::Predicted {
                quantizer: take_quantizer(body)?,
                has_missing: layout > 2,
                fill: if layout == 4 { Some(u64::from_le_bytes(take(body)?)) } else { None },
            },
            _ => return None,
        };
        Some(Self {
            n,
            sample_type: if flags & IS_FLOAT == 0 { SampleType::Double } else { SampleType::Float },
            bound: Bound::from_parts((flags & MODE).into(), bound)?,
            fingerprint: Fingerprint {
                has_coordinates: flags & HAS_COORDINATES != 0,
                degrees,
                edges,
                whole,
            },
            layout,
        })
    }
}

fn take<const N: usize>(body: &mut &[u8]) -> Option<[u8; N]> {
    body.split_off(..N)?.try_into().ok()
}

fn take_quantizer(body: &mut &[u8]) -> Option<Quantizer> {
    let mut step = [0; 8];
    step[8 - STEP_BYTES..].copy_from_slice(&take::<STEP_BYTES>(body)?);
    let step = f64::from_le_bytes(step);
    let low = varint::unzigzag(varint::take(body)?);
    let high = low.checked_add_unsigned(varint::take(body)?)?;
    let is_sound = step.is_normal() && step > 0.0 && -FARTHEST <= low && high <= FARTHEST;
    is_sound.then_some(Quantizer { step, low, high })
}

pub fn power_of_ten(places: u8) -> f64 {
    10u128.pow(places.into()) as f64
}
