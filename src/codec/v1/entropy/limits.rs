//! The sizes of the coder's numbers.

/// Frequencies sum to 2 to this power.
pub const PRECISION: u32 = 13;
/// A state stays at or above this, and starts and ends here.
pub const LOWEST_STATE: u32 = 1 << 16;
/// The most raw bits that one call moves.
pub const MOST_BITS: u32 = 56;
