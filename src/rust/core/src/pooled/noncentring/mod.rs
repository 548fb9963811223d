//! Partial non-centring of the random effects, which gives the coordinates in which the chains
//! move. `transform.rs` derives it and cites its sources.

pub mod block;
pub mod crossed;
pub mod estimator;
pub mod median_noise;
pub mod pseudo_data;
pub mod transform;
