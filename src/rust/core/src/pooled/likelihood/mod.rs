//! The log-likelihood of all the stays, with its gradient.
//!
//! `record.rs` sorts the stays' factors, and `design.rs` lists the distinct laws and rows of
//! probabilities that they need. `laws.rs` and `transitions.rs` compute those from the linear
//! predictors, and `total.rs` adds up the factors.

pub mod design;
pub mod first_waits;
pub mod laws;
pub mod ragged;
pub mod record;
pub mod total;
pub mod transitions;
