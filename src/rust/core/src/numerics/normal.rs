//! The standard normal distribution, far into its tails.

use std::f64::consts::FRAC_1_SQRT_2;

/// ln √(2π)
pub const LOG_ROOT_TWO_PI: f64 = 0.918_938_533_204_672_8;
/// From here on, twenty terms of the continued fraction are exact to rounding.
const FAR: f64 = 8.0;

#[inline(always)]
pub fn log_density(x: f64) -> f64 {
    -0.5 * x * x - LOG_ROOT_TWO_PI
}

/// The probability above x.
pub fn above(x: f64) -> f64 {
    0.5 * libm::erfc(x * FRAC_1_SQRT_2)
}

pub fn log_above(x: f64) -> f64 {
    match x {
        _ if x < 0.0 => (-above(-x)).ln_1p(),
        _ if x < FAR => above(x).ln(),
        _ => log_density(x) + mills(x).ln(),
    }
}

/// Mills's ratio R: the probability above x, over the density there.
pub fn mills(x: f64) -> f64 {
    if x < FAR {
        above(x) * (-log_density(x)).exp()
    } else {
        1.0 / (x + hazard_excess(x))
    }
}

/// -R'(x), which is 1 - x R(x).
pub fn mills_fall(x: f64) -> f64 {
    if x < FAR {
        1.0 - x * mills(x)
    } else {
        hazard_excess(x) * mills(x)
    }
}

/// 1 / R(x) - x, by Laplace's continued fraction.
fn hazard_excess(x: f64) -> f64 {
    (1..=20)
        .rev()
        .fold(0.0, |rest, k| f64::from(k) / (x + rest))
}
