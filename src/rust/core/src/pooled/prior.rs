//! The pooled prior's settings, and the law of the sds of its effects.

use crate::numerics::vector::exp;
use crate::random::Stream;
use rand::RngExt;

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
}

/// The log density of ln s and its slope, where s / scale is half-t with 2 degrees of freedom.
pub fn log_sd_density(log_sd: f64, log_scale: f64) -> (f64, f64) {
    let log_ratio = log_sd - log_scale;
    let square = exp(2.0 * log_ratio);
    (
        std::f64::consts::LN_2 + log_ratio - 1.5 * (2.0 + square).ln(),
        1.0 - 3.0 * square / (2.0 + square),
    )
}

pub fn draw_log_sd(log_scale: f64, rng: &mut Stream) -> f64 {
    let order: f64 = rng.sample(rand::distr::Open01);
    log_scale + 0.5 * (2.0 * order * order / (1.0 - order * order)).ln()
}
