//! The choices that any release may change.

pub mod chooser;
pub mod compress;
pub mod encode;
pub mod survey;
