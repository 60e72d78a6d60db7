//! The envelope of saved plans and codecs, and little-endian access to what is inside.
//!
//! `magic (4 bytes) | version (u32) | total size (u64) | body | CRC-32 of all before it (u32)`

use crate::base::error::{Result, ensure, fail};

const HEAD: usize = 16;
const CHECKSUM: usize = 4;

/// One kind of stored form.
pub(crate) struct Format {
    pub name: &'static str,
    pub magic: [u8; 4],
    pub version: u32,
}

impl Format {
    /// The size of the stored form whose body `write` produces.
    pub fn measure(&self, write: impl FnOnce(&mut Writer)) -> usize {
        let mut writer = Writer { buffer: &mut [], position: 0 };
        write(&mut writer);
        HEAD + writer.position + CHECKSUM
    }

    /// Stores the body that `write` produces and returns the total size.
    pub fn seal(&self, buffer: &mut [u8], write: impl Fn(&mut Writer)) -> Result<usize> {
        let size = self.measure(&write);
        ensure!(
            size <= buffer.len(),
            Capacity,
            "the buffer holds {} bytes, but this {} needs {size}",
            buffer.len(),
            self.name
        );
        let (covered, checksum) = buffer[..size].split_at_mut(size - CHECKSUM);
        let mut writer = Writer { buffer: covered, position: 0 };
        writer.bytes(&self.magic);
        writer.u32(self.version);
        writer.u64(size as u64);
        write(&mut writer);
        checksum.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
        Ok(size)
    }

    /// Checks the envelope and returns a reader of the body. Bytes after the end are ignored.
    pub fn open<'a>(&self, buffer: &'a [u8]) -> Result<Reader<'a>> {
        let name = self.name;
        let mut head = Reader { rest: buffer, name };
        ensure!(
            head.array()? == self.magic,
            Corrupt,
            "this is not a {name}: it starts with other bytes"
        );
        let (version, size) = (head.u32()?, head.u64()?);
        ensure!(
            size <= buffer.len() as u64,
            Corrupt,
            "the {name} is cut short: it has {} of {size} bytes",
            buffer.len()
        );
        let size = size as usize;
        // The envelope is the same in every version, so damage is told from a newer format.
        ensure!(
            size >= HEAD + CHECKSUM
                && buffer[size - CHECKSUM..size]
                    == crc32fast::hash(&buffer[..size - CHECKSUM]).to_le_bytes(),
            Corrupt,
            "the {name} has been altered (or has format version {version}): its checksum does not match"
        );
        ensure!(
            version <= self.version,
            Version,
            "the {name} has format version {version}, newer than this library's {}; upgrade gfb",
            self.version
        );
        ensure!(version > 0, Corrupt, "the {name} has format version 0, which does not exist");
        Ok(Reader { rest: &buffer[HEAD..size - CHECKSUM], name })
    }
}

/// Appends to a buffer; past its end, only counts.
pub(crate) struct Writer<'a> {
    buffer: &'a mut [u8],
    position: usize,
}

impl Writer<'_> {
    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        let end = self.position + bytes.len();
        if let Some(target) = self.buffer.get_mut(self.position..end) {
            target.copy_from_slice(bytes);
        }
        self.position = end;
    }

    pub fn u32(&mut self, value: u32) {
        self.bytes(&value.to_le_bytes());
    }

    pub fn u64(&mut self, value: u64) {
        self.bytes(&value.to_le_bytes());
    }
}

/// Takes values from the front of a body.
pub(crate) struct Reader<'a> {
    rest: &'a [u8],
    name: &'static str,
}

impl<'a> Reader<'a> {
    /// Takes `count` records of `N` bytes. Call it before allocating for a declared count.
    pub fn records<const N: usize>(&mut self, count: usize) -> Result<&'a [[u8; N]]> {
        let Some((taken, rest)) = self.rest.split_at_checked(count.saturating_mul(N)) else {
            fail!(Corrupt, "the {} is cut short", self.name);
        };
        self.rest = rest;
        Ok(taken.as_chunks().0)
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

    /// Checks that the whole body has been read.
    pub fn finish(self) -> Result<()> {
        ensure!(self.rest.is_empty(), Corrupt, "the {} has stray bytes at its end", self.name);
        Ok(())
    }
}
