//! The pooled prior's settings, and the half-t prior of the sds of its effects.
//!
//! Gelman (2006), "Prior distributions for variance parameters in hierarchical models", Bayesian
//! Analysis 1, 515-534.

use crate::numerics::vector::ln;
use crate::random::{gamma, Stream};
use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::function::beta::ln_beta;
use std::f64::consts::LN_2;

#[derive(Clone, Copy, Debug)]
pub struct Normal {
    pub mean: f64,
    pub sd: f64,
}

#[derive(Clone, Debug)]
pub struct Prior {
    /// The log of the median time that all laws share.
    pub time: Normal,
    /// The log of the spread that they share.
    pub spread: Normal,
    /// The sd of each destination's shared log odds.
    pub odds: f64,
    /// The scale of each sd's half-t prior: by quantity as above, then for the effects of
    /// transitions, of groups, and of one transition in one group.
    pub scales: [[f64; 3]; 3],
    /// The degrees of freedom of those half-t priors, for each quantity.
    pub degrees: [f64; 3],
    /// The sd of the effect of one sd of a covariate: on ln θ, on ln α and on the log odds.
    pub coefficients: [f64; 3],
}

/// A half-t law, for an sd.
#[derive(Clone, Copy, Debug)]
pub struct HalfT {
    log_scale: f64,
    degrees: f64,
    /// This is 1 / (degrees × scale²).
    precision: f64,
    log_constant: f64,
}

impl HalfT {
    pub fn new(scale: f64, degrees: f64) -> Self {
        let log_constant = LN_2 - ln_beta(0.5, 0.5 * degrees) - 0.5 * degrees.ln();
        Self {
            log_scale: scale.ln(),
            degrees,
            precision: 1.0 / (degrees * scale * scale),
            log_constant,
        }
    }

    /// The log density of the log sd, and its slope. The `variance` is that sd's square.
    #[inline]
    pub fn log_density(&self, log_sd: f64, variance: f64) -> (f64, f64) {
        let log_ratio = log_sd - self.log_scale;
        let excess = variance * self.precision;
        let power = self.degrees + 1.0;
        (
            self.log_constant + log_ratio - 0.5 * power * ln(1.0 + excess),
            1.0 - power * excess / (1.0 + excess),
        )
    }

    pub fn draw_log(&self, rng: &mut Stream) -> f64 {
        let normal: f64 = rng.sample(StandardNormal);
        let half = 0.5 * self.degrees;
        self.log_scale + normal.abs().ln() + 0.5 * (half / gamma(half, rng)).ln()
    }
}
