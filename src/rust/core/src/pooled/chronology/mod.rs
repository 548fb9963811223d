//! Data augmentation for uncertain dates and unrecorded events, which are sampled in turn with the
//! parameters. For the evidence, a particle filter integrates them out (`filter.rs`).

pub mod dates;
pub mod filter;
mod interval;
pub mod intervals;
mod moves;
mod unrecorded;
