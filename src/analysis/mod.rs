//! All that needs only a plan: k terms, filters and denoising.

mod filters;
mod terms;

pub use filters::Shrinkage;
