//! Bayesian Markov renewal models: elicitation, sampling, evidence, forecasts and simulation.
#![forbid(unsafe_code)]

pub mod catalogue;
mod error;
mod forecast;
mod model;
mod monitor;
mod numerics;
mod posterior;
mod predictive;
mod prior;
mod process;
mod random;
mod sampler;
mod simulation;
mod sojourns;
mod summary;
#[cfg(test)]
mod testing;
mod weibull;

pub use error::{Error, Result};
pub use forecast::{Forecast, Hazard, Origin, Score};
pub use model::{Family, Hypothesis, Model, Transition};
pub use monitor::Monitor;
pub use posterior::Posterior;
pub use prior::{elicit, Elicited, TransitionPrior};
pub use process::Draws;
pub use sampler::{log_evidence, Estimate, Method, Run};
pub use simulation::Observation;
pub use sojourns::{Sojourns, Stay};
pub use summary::Summary;
pub use weibull::{Elicitation, Expert, LawPrior, Quantile, ShapePrior, Source};
