//! Adaptive entropy coding. A segment's bytes are raw bits, read forwards, and then the words of two
//! interleaved rANS states, read backwards; the two meet in the middle and need no length between.

mod distribution;
mod limits;
mod reader;

pub use distribution::{Distribution, SYMBOLS, Timer};
pub use limits::MOST_BITS;
pub use reader::{SymbolReader, window_or};
