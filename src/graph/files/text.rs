//! From a file to text in which ASCII characters are single bytes.

use crate::base::error::{Error, Result, error, fail};
use crate::base::memory;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Reads a whole file or pipe. It stops early at binary data, which [`decode`] refuses, so that an
/// endless device is an error too.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    let mut file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let mut bytes = memory::with_capacity(usize::try_from(size).unwrap_or(usize::MAX))?;
    let mut block = [0; 16 << 10];
    loop {
        match file.read(&mut block) {
            Ok(0) => return Ok(bytes),
            Ok(count) => {
                memory::reserve(&mut bytes, count)?;
                bytes.extend_from_slice(&block[..count]);
                if count >= 8 && block[..8] == [0; 8] {
                    return Ok(bytes);
                }
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(unreadable(error)),
        }
    }
}

/// Shows the kind alone: the full text of an OS error takes an allocation that could abort.
fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => error!(Io, "cannot read the file: no such file or directory"),
        kind => error!(Io, "cannot read the file: {kind}"),
    }
}

/// Strips a byte-order mark and narrows UTF-16 and UTF-32. Other bytes pass as they are: all that
/// matters is ASCII, so comments may be in any code page.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let text = match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [b'B', b'Z', b'h', ..] | [0xfd, b'7', ..] => {
            fail!(Syntax, "the file is compressed; unpack it first")
        }
        [0xef, 0xbb, 0xbf, rest @ ..] => Cow::Borrowed(rest),
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => narrow(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => narrow(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => {
            narrow(bytes, |unit| u16::from_le_bytes(unit).into())?
        }
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => {
            narrow(bytes, |unit| u16::from_be_bytes(unit).into())?
        }
        _ => Cow::Borrowed(bytes),
    };
    if let Some(at) = text.iter().position(|&byte| byte == 0) {
        let line = 1 + text[..at].iter().filter(|&&byte| byte == b'\n').count();
        fail!(Syntax, "line {line}: a zero byte; this is binary data, not a text file");
    }
    Ok(text)
}

/// Re-encodes units of `N` bytes as UTF-8.
fn narrow<const N: usize>(bytes: &[u8], unit: fn([u8; N]) -> u32) -> Result<Cow<'static, [u8]>> {
    let (units, stray) = bytes.as_chunks();
    if !stray.is_empty() {
        fail!(Syntax, "the file looks like UTF-{}, but ends inside a character", 8 * N);
    }
    let mut text = memory::with_capacity(units.len())?;
    for code in units.iter().map(|&bytes| unit(bytes)).skip_while(|&code| code == 0xfeff) {
        let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        memory::reserve(&mut text, character.len_utf8())?;
        text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    Ok(Cow::Owned(text))
}
