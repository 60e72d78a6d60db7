//! A stream's envelope and header. Many fields take a few hundred bytes, so every byte counts.
//!
//! `magic (3 bytes) | version (1) | size of the body (varint) | body | CRC-32 of all before it (4)`

use super::fingerprint::Fingerprint;
use super::grid::{FARTHEST, Grid, STEP_BYTES};
use crate::base::error::{Error, Result, ensure, error};
use crate::base::memory;
use crate::base::varint;
use crate::codec::bound::Bound;
use crate::codec::sample::SampleType;
use crate::graph::{MAX_VERTICES, check_vertex_count};

const MAGIC: &[u8] = b"GFZ";
const VERSION: u8 = 1;
const CHECKSUM: usize = 4;
/// The most that a stream of raw values adds to them.
const LONGEST_OVERHEAD: usize = 40;
/// A bound such as 25e-4 is stored as its digits and its number of decimal places, when the former
/// fit a byte and the latter are few enough for an exact power of ten. This marks any other bound.
const MOST_PLACES: u8 = 22;
const NOT_DECIMAL: u8 = 255;

/// A size that no stream of `n` values exceeds, whatever their type and bound.
pub fn compress_bound(n: usize) -> Result<usize> {
    let size = check_vertex_count(n)?.checked_mul(size_of::<f64>());
    let size = size.and_then(|size| size.checked_add(LONGEST_OVERHEAD));
    size.ok_or_else(|| error!(Limit, "a stream of {n} values does not fit this address space"))
}

/// What a stream says of itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StreamInfo {
    /// The number of values.
    pub n: usize,
    /// The type that was compressed.
    pub sample_type: SampleType,
    /// The bound, as it was asked for.
    pub bound: Bound,
    /// The version of the stream format.
    pub version: u32,
}

impl StreamInfo {
    /// Checks the stream's checksum and reads its header. It needs no codec.
    pub fn read(stream: &[u8]) -> Result<Self> {
        let (Header { n, sample_type, bound, .. }, _) = Header::open(stream)?;
        Ok(Self { n, sample_type, bound, version: VERSION.into() })
    }
}

/// What follows the header.
#[derive(Clone, Copy)]
pub enum Layout {
    /// One value for all vertices.
    Constant,
    /// Every value, in the mesh's order.
    Raw,
    /// The size of each segment but the last, then the segments.
    Predicted {
        grid: Grid,
        has_holes: bool,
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
    /// The whole stream, in which `write` appends `size` bytes after the header.
    pub fn seal(&self, size: usize, write: impl FnOnce(&mut Vec<u8>)) -> Result<Vec<u8>> {
        let header = self.to_bytes()?;
        let mut stream = memory::with_capacity(LONGEST_OVERHEAD + header.len() + size)?;
        stream.extend(MAGIC.iter().chain(&[VERSION]));
        varint::push(&mut stream, (header.len() + size) as u64)?;
        stream.extend(header);
        write(&mut stream);
        stream.extend(crc32fast::hash(&stream).to_le_bytes());
        Ok(stream)
    }

    /// The size of the stream that has `size` bytes after this header.
    pub fn stream_size(&self, size: usize) -> Result<usize> {
        let body = self.to_bytes()?.len() + size;
        Ok(MAGIC.len() + 1 + (body.ilog2() / 7 + 1) as usize + body + CHECKSUM)
    }

    /// Checks a stream and returns its header and what follows. Bytes after its end are ignored.
    pub fn open(stream: &[u8]) -> Result<(Self, &[u8])> {
        let mut body = open_envelope(stream)?;
        Ok((Self::take(&mut body).ok_or_else(malformed)?, body))
    }

    fn to_bytes(self) -> Result<Vec<u8>> {
        let (mode, bound) = self.bound.parts();
        let layout = match self.layout {
            Layout::Constant => 0,
            Layout::Raw => 1,
            Layout::Predicted { has_holes, fill, .. } => {
                2 + u8::from(has_holes) + u8::from(fill.is_some())
            }
        };
        let is_float = u8::from(self.sample_type == SampleType::Float);
        let mut bytes = memory::with_capacity(64)?;
        bytes.push(
            mode | is_float << 2 | layout << 3 | u8::from(self.fingerprint.has_coordinates) << 6,
        );
        varint::push(&mut bytes, self.n as u64)?;
        match decimal_of(bound) {
            Some((places, digits)) => bytes.extend([places, digits]),
            None => bytes.extend([NOT_DECIMAL].into_iter().chain(bound.to_le_bytes())),
        }
        bytes.extend([self.fingerprint.degrees, self.fingerprint.edges]);
        bytes.extend(self.fingerprint.whole.to_le_bytes());
        if let Layout::Predicted { grid, fill, .. } = self.layout {
            bytes.extend(&grid.step.to_le_bytes()[8 - STEP_BYTES..]);
            varint::push(&mut bytes, varint::fold(grid.low))?;
            varint::push(&mut bytes, (grid.high - grid.low) as u64)?;
            bytes.extend(fill.into_iter().flat_map(u64::to_le_bytes));
        }
        Ok(bytes)
    }

    fn take(body: &mut &[u8]) -> Option<Self> {
        let [flags] = take(body).filter(|&[flags]| flags < 0x80)?;
        let n = varint::take(body).filter(|&n| n <= MAX_VERTICES as u64)? as usize;
        let bound = match take(body)? {
            [NOT_DECIMAL] => Some(f64::from_le_bytes(take(body)?)).filter(|&bound| bound >= 0.0)?,
            [places @ ..=MOST_PLACES] => f64::from(take::<1>(body)?[0]) / power_of_ten(places),
            _ => return None,
        };
        let ([degrees, edges], whole) = (take(body)?, u32::from_le_bytes(take(body)?));
        let layout = match flags >> 3 & 7 {
            0 => Layout::Constant,
            1 => Layout::Raw,
            layout @ 2..=4 => Layout::Predicted {
                grid: take_grid(body)?,
                has_holes: layout > 2,
                fill: if layout == 4 { Some(u64::from_le_bytes(take(body)?)) } else { None },
            },
            _ => return None,
        };
        Some(Self {
            n,
            sample_type: if flags & 4 == 0 { SampleType::Double } else { SampleType::Float },
            bound: Bound::from_parts((flags & 3).into(), bound)?,
            fingerprint: Fingerprint { has_coordinates: flags & 0x40 != 0, degrees, edges, whole },
            layout,
        })
    }
}

fn open_envelope(stream: &[u8]) -> Result<&[u8]> {
    let is_ours = stream.iter().zip(MAGIC).all(|(byte, magic)| byte == magic);
    ensure!(is_ours, Corrupt, "this is not a gfb stream: it starts with other bytes");
    let mut rest = stream.get(MAGIC.len() + 1..).unwrap_or_default();
    let have = stream.len();
    let size = varint::take(&mut rest)
        .ok_or_else(|| error!(Corrupt, "the stream is cut short: its {have} bytes hold no size"))?;
    let total = (have - rest.len() + CHECKSUM) as u64 + size;
    ensure!(
        total <= have as u64,
        Corrupt,
        "the stream is cut short: it has {have} of {total} bytes"
    );
    let (covered, checksum) = stream[..total as usize].split_at(total as usize - CHECKSUM);
    // The envelope is the same in every version, so damage is told from a newer format.
    let version = stream[MAGIC.len()];
    ensure!(
        version > 0 && checksum == crc32fast::hash(covered).to_le_bytes(),
        Corrupt,
        "the stream has been altered (or has format version {version}): its checksum does not match"
    );
    ensure!(
        version <= VERSION,
        Version,
        "the stream has format version {version}, newer than this library's {VERSION}; upgrade gfb"
    );
    Ok(&rest[..size as usize])
}

fn take<const N: usize>(body: &mut &[u8]) -> Option<[u8; N]> {
    body.split_off(..N)?.try_into().ok()
}

fn take_grid(body: &mut &[u8]) -> Option<Grid> {
    let mut step = [0; 8];
    step[8 - STEP_BYTES..].copy_from_slice(&take::<STEP_BYTES>(body)?);
    let step = f64::from_le_bytes(step);
    let low = varint::unfold(varint::take(body)?);
    let high = low.checked_add_unsigned(varint::take(body)?)?;
    let is_sound = step.is_normal() && step > 0.0 && -FARTHEST <= low && high <= FARTHEST;
    is_sound.then_some(Grid { step, low, high })
}

fn power_of_ten(places: u8) -> f64 {
    10u128.pow(places.into()) as f64
}

fn decimal_of(bound: f64) -> Option<(u8, u8)> {
    (0..=MOST_PLACES).find_map(|places| {
        let digits = (bound * power_of_ten(places) + 0.5) as u8;
        (f64::from(digits) / power_of_ten(places) == bound).then_some((places, digits))
    })
}
