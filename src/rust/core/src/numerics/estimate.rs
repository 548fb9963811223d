//! A logarithm that is known up to Monte Carlo error.

use super::logs::{efficiency, log_mean};

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// The Monte Carlo standard error; 0 for quadrature.
    pub error: f64,
}

impl Estimate {
    /// The log of the mean of independent, unbiased estimates, which are given as logs.
    pub fn from_replicates(logs: &[f64]) -> Self {
        let variance = (1.0 / efficiency(logs) - 1.0).max(0.0) / (logs.len() - 1) as f64;
        Self {
            value: log_mean(logs),
            error: variance.sqrt(),
        }
    }
}
