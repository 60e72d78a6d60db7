//! The envelope of every stored form, and little-endian access to what is inside.
//!
//! `magic | version | size | body | CRC-32 of all before it (4 bytes)`
//!
//! A kind of stored form keeps its envelope in every version, so damage is told from a newer format.

use super::error::{Error, Result, ensure, error};
use super::{memory, varint};

const CHECKSUM_BYTES: usize = 4;

/// How the version and the size are stored.
#[derive(Clone, Copy)]
pub enum Framing {
    /// A `u32`, and the total size as a `u64`.
    Fixed,
    /// A byte, and the size of the body as a varint.
    Compact,
}

/// One kind of stored form.
pub struct Format {
    pub name: &'static str,
    pub magic: &'static [u8],
    pub framing: Framing,
    /// Versions from 1 up to this one can be opened.
    pub newest: u32,
}

/// A stored form whose envelope is sound.
pub struct Opened<'a> {
    pub version: u32,
    pub body: Reader<'a>,
    /// Of the whole form. Bytes after it are ignored.
    pub size: usize,
}

impl Format {
    /// The size of a stored form whose body has `body` bytes.
    pub fn size(&self, body: usize) -> usize {
        let framing = match self.framing {
            Framing::Fixed => size_of::<u32>() + size_of::<u64>(),
            Framing::Compact => 1 + varint::bytes(body as u64).count(),
        };
        self.magic.len() + framing + body + CHECKSUM_BYTES
    }

    /// The size of the stored form whose body `write` produces.
    pub fn measure(&self, write: impl FnOnce(&mut Writer)) -> usize {
        self.size(Writer::count(write))
    }

    /// Stores the body that `write` produces at the front of `buffer`, and returns the total size.
    pub fn seal(
        &self,
        version: u32,
        buffer: &mut [u8],
        write: impl Fn(&mut Writer),
    ) -> Result<usize> {
        let body = Writer::count(&write);
        let (size, capacity, name) = (self.size(body), buffer.len(), self.name);
        ensure!(
            size <= capacity,
            Capacity,
            "the buffer holds {capacity} bytes, but this {name} needs {size}"
        );
        let (covered, checksum) = buffer[..size].split_at_mut(size - CHECKSUM_BYTES);
        let mut writer = Writer { buffer: covered, position: 0 };
        writer.bytes(self.magic);
        match self.framing {
            Framing::Fixed => {
                writer.u32(version);
                writer.u64(size as u64);
            }
            Framing::Compact => {
                writer.bytes(&[version as u8]);
                writer.varint(body as u64);
            }
        }
        write(&mut writer);
        checksum.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
        Ok(size)
    }

    /// [`Format::seal`] into a new buffer.
    pub fn sealed(&self, version: u32, write: impl Fn(&mut Writer)) -> Result<Vec<u8>> {
        let mut buffer = memory::filled(self.measure(&write), 0)?;
        self.seal(version, &mut buffer, write)?;
        Ok(buffer)
    }

    /// Checks the envelope of the form at the front of `buffer`.
    pub fn open<'a>(&self, buffer: &'a [u8]) -> Result<Opened<'a>> {
        let (name, newest, have) = (self.name, self.newest, buffer.len());
        let is_ours = buffer.iter().zip(self.magic).all(|(byte, magic)| byte == magic);
        ensure!(is_ours, Corrupt, "this is not a {name}: it starts with other bytes");
        let mut head = Reader { rest: buffer, name };
        head.bytes(self.magic.len())?;
        let (version, size) = match self.framing {
            Framing::Fixed => (head.u32()?, head.u64()?),
            Framing::Compact => {
                let ([version], body) = (head.array()?, head.varint()?);
                (version.into(), body + (have - head.rest.len() + CHECKSUM_BYTES) as u64)
            }
        };
        ensure!(
            size <= have as u64,
            Corrupt,
            "the {name} is cut short: it has {have} of {size} bytes"
        );
        let (size, start) = (size as usize, have - head.rest.len());
        let end = size.saturating_sub(CHECKSUM_BYTES);
        ensure!(
            start <= end && buffer[end..size] == crc32fast::hash(&buffer[..end]).to_le_bytes(),
            Corrupt,
            "the {name} has been altered: its checksum does not match"
        );
        ensure!(version > 0, Corrupt, "the {name} has been altered: no format has version 0");
        ensure!(
            version <= newest,
            Version,
            "the {name} has format version {version}, newer than this library's {newest}; upgrade gfb"
        );
        Ok(Opened { version, body: Reader { rest: &buffer[start..end], name }, size })
    }
}

/// Appends to a buffer; past its end, only counts.
pub struct Writer<'a> {
    buffer: &'a mut [u8],
    position: usize,
}

impl Writer<'_> {
    /// The number of bytes that `write` produces.
    pub fn count(write: impl FnOnce(&mut Writer)) -> usize {
        let mut writer = Writer { buffer: &mut [], position: 0 };
        write(&mut writer);
        writer.position
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        let end = self.position + bytes.len();
        if let Some(target) = self.buffer.get_mut(self.position..end) {
            target.copy_from_slice(bytes);
        }
        self.position = end;
    }

    #[inline]
    pub fn u32(&mut self, value: u32) {
        self.bytes(&value.to_le_bytes());
    }

    #[inline]
    pub fn u64(&mut self, value: u64) {
        self.bytes(&value.to_le_bytes());
    }

    /// The last of `bytes` comes first.
    pub fn reversed_bytes(&mut self, bytes: &[u8]) {
        let end = self.position + bytes.len();
        if let Some(target) = self.buffer.get_mut(self.position..end) {
            target.copy_from_slice(bytes);
            target.reverse();
        }
        self.position = end;
    }

    pub fn varint(&mut self, value: u64) {
        varint::bytes(value).for_each(|byte| self.bytes(&[byte]));
    }
}

/// Takes values from the front of a body.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    rest: &'a [u8],
    name: &'static str,
}

impl<'a> Reader<'a> {
    /// What kind of form it reads.
    pub fn name(&self) -> &'static str {
        self.name
    }

    fn cut_short(&self) -> Error {
        error!(Corrupt, "the {} is cut short", self.name)
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| self.cut_short())
    }

    /// Takes `count` records of `N` bytes. Call it before allocating for a declared count.
    pub fn records<const N: usize>(&mut self, count: usize) -> Result<&'a [[u8; N]]> {
        Ok(self.bytes(count.saturating_mul(N))?.as_chunks().0)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.records(1)?[0])
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub fn varint(&mut self) -> Result<u64> {
        varint::take(&mut self.rest).ok_or_else(|| self.cut_short())
    }

    /// All that has not been taken.
    pub fn rest(self) -> &'a [u8] {
        self.rest
    }

    /// Checks that the whole body has been read.
    pub fn finish(self) -> Result<()> {
        ensure!(self.rest.is_empty(), Corrupt, "the {} has stray bytes at its end", self.name);
        Ok(())
    }
}
