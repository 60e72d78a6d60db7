//! The envelope of a series' frames, and what can be read of one without a codec.

use super::v2::prefix::FramePrefix;
use crate::base::envelope::{Format, Framing, Opened};
use crate::base::error::{Result, error};

/// Frames share the number of the stream format whose coding they have. There were none in version 1.
pub const FRAME: Format =
    Format { name: "gfb frame", magic: b"\xF7", framing: Framing::Compact, newest: 2 };

/// What a frame says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// In bytes. In frames that were written end to end, the next one starts there.
    pub size: usize,
    /// The time step, counted from 0.
    pub step: u64,
    /// Whether it can be read without the frames before it.
    pub is_key: bool,
}

impl FrameInfo {
    /// Checks the checksum of the frame at the front of `bytes`, and reads its header.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (Opened { size, .. }, FramePrefix { step, key, .. }) = open_frame(bytes)?;
        Ok(Self { size, step, is_key: key.is_some() })
    }
}

/// The frame at the front of `bytes`, with its body's prefix taken.
pub fn open_frame(bytes: &[u8]) -> Result<(Opened<'_>, FramePrefix)> {
    let mut frame = FRAME.open(bytes)?;
    match FramePrefix::read(&mut frame.body).filter(|_| frame.version == 2) {
        Some(prefix) => Ok((frame, prefix)),
        None => {
            Err(error!(Corrupt, "the gfb frame has been altered: its contents do not fit together"))
        }
    }
}

/// The checksum that ends a whole frame.
pub fn checksum_of(frame: &[u8]) -> u32 {
    frame.last_chunk().copied().map_or(0, u32::from_le_bytes)
}
