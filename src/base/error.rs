//! Failures: a kind for programs and a message for people.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// The longest message, in bytes.
pub(crate) const MESSAGE_CAPACITY: usize = 1023;

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is invalid.
    Argument,
    /// An allocation failed.
    Memory,
    /// The input is larger than the library supports.
    Limit,
    /// A file cannot be opened or read.
    Io,
    /// A graph or signal file breaks its format.
    Syntax,
    /// An output buffer is too small.
    Capacity,
    /// Stored bytes are cut, altered or not gfb's.
    Corrupt,
    /// Stored bytes come from a newer release.
    Version,
    /// Stored bytes belong to another mesh or type.
    Mismatch,
    /// A bug in gfb.
    Internal,
}

/// A failure, with a message that names the cause and the place.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
}

impl Error {
    /// Formats the message without any allocation that could abort.
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: fmt::Arguments) -> Self {
        let mut text = Bounded(String::new());
        let message = if text.0.try_reserve_exact(MESSAGE_CAPACITY).is_ok() {
            // Fails only by running past the capacity, which cuts the message short.
            let _ = text.write_fmt(message);
            Cow::Owned(text.0)
        } else {
            Cow::Borrowed("out of memory (none is left for a fuller message)")
        };
        Self { kind, message }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, where, and how to mend it.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A string that never grows past [`MESSAGE_CAPACITY`].
struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if self.0.len() + character.len_utf8() > MESSAGE_CAPACITY {
                return Err(fmt::Error);
            }
            self.0.push(character);
        }
        Ok(())
    }
}

/// `error!(Kind, "format", ...)` makes an [`Error`].
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::base::error::Error::new($crate::base::error::ErrorKind::$kind, format_args!($($message)+))
    };
}

/// `fail!(Kind, "format", ...)` returns an [`Error`].
macro_rules! fail {
    ($($arguments:tt)+) => { return Err($crate::base::error::error!($($arguments)+)) };
}

/// `ensure!(condition, Kind, "format", ...)` returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($arguments:tt)+) => {
        match $condition {
            true => {}
            false => $crate::base::error::fail!($($arguments)+),
        }
    };
}

pub(crate) use {ensure, error, fail};
