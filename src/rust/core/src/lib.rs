//! Bayesian Markov renewal models: elicitation, sampling, evidence, forecasts and simulation.
#![forbid(unsafe_code)]

pub mod catalogue;
pub mod change_point;
pub mod effects;
pub mod error;
mod exit;
pub mod forecast;
pub mod law;
pub mod leave_one_out;
pub mod mcmc;
pub mod memory;
pub mod model;
pub mod monitor;
pub mod numerics;
mod observation;
pub mod paper;
pub mod pooled;
mod predictive;
pub mod process;
pub mod quiet;
mod random;
pub mod run;
pub mod simulation;
pub mod sojourns;
pub mod stationary;
pub mod summary;
#[cfg(test)]
mod testing;
