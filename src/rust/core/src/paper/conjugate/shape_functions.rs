//! The two functions of a law's shape that its table holds, at several shapes at once.

use super::posterior::{LawPosterior, LogQuantile};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numerics::vector::{ln, ln_or_minus_infinity, softplus, vectorised};
use std::array::from_fn;

/// The log marginal likelihood of the shape.
pub const LIKELIHOOD: usize = 0;
/// The log of b + M, or of M alone when t_q, and so b, is unknown.
pub const TOTAL: usize = 1;

pub struct ShapeFunctions<'a> {
    pub posterior: &'a LawPosterior,
    /// Whether the law has no stay at all, so that M is 0.
    pub is_unexposed: bool,
    assigned: &'a [f64],
    monitor: &'a Monitor,
}

impl<'a> ShapeFunctions<'a> {
    /// `assigned` are the logs of censored stays that follow this law, beside its own.
    pub fn new(posterior: &'a LawPosterior, assigned: &'a [f64], monitor: &'a Monitor) -> Self {
        Self {
            posterior,
            is_unexposed: posterior.log_exposure(1.0, assigned) == f64::NEG_INFINITY,
            assigned,
            monitor,
        }
    }

    /// The values of [`LIKELIHOOD`], and those of [`TOTAL`].
    pub fn at<const N: usize>(&self, shapes: [f64; N]) -> Result<[[f64; N]; 2]> {
        self.monitor.check()?;
        let (posterior, assigned) = (self.posterior, self.assigned);
        let LogQuantile::Known(log_quantile) = posterior.log_quantile else {
            let log_exposures = shapes.map(|shape| posterior.log_exposure(shape, assigned));
            return Ok([
                from_fn(|i| posterior.log_marginal(shapes[i], log_exposures[i])),
                if self.is_unexposed {
                    [0.0; N]
                } else {
                    log_exposures
                },
            ]);
        };
        let top = posterior.log_longest(assigned);
        let exposures = posterior.exposures_over(top, shapes, assigned);
        Ok(vectorised(
            #[inline(always)]
            || {
                let [mut likelihoods, mut totals] = [[0.0; N]; 2];
                for i in 0..N {
                    let log_exposure = shapes[i] * top + ln_or_minus_infinity(exposures[i]);
                    let given = [shapes[i], log_quantile, log_exposure];
                    [likelihoods[i], totals[i]] =
                        posterior.log_collapsed_and_total(ln, softplus, given);
                }
                [likelihoods, totals]
            },
        ))
    }

    /// The log of the shape's marginal posterior density, but for a constant.
    pub fn log_densities<const N: usize>(&self, shapes: [f64; N]) -> Result<[f64; N]> {
        let mut logs = self.at(shapes)?[LIKELIHOOD];
        self.posterior
            .shape_prior
            .add_log_kernels(&shapes, &mut logs);
        Ok(logs)
    }
}
