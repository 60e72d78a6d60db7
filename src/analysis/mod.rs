//! All that needs only a plan: k terms, filters, spectra and denoising.

mod components;
mod denoise;
mod filters;
mod noise;
mod selection;
mod spectrum;
mod stein;
mod terms;

pub use denoise::Shrinkage;
