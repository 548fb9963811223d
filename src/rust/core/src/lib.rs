//! Bayesian Markov renewal models: elicitation, sampling, evidence, forecasts and simulation.
#![forbid(unsafe_code)]

pub mod catalogue;
mod error;
mod monitor;

pub use error::{Error, Result};
pub use monitor::Monitor;
