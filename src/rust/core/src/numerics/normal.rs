//! The standard normal distribution, far into its tails.

use super::vector::{exp, ln};

/// ln √(2π)
pub const LOG_ROOT_TWO_PI: f64 = 0.918_938_533_204_672_8;
/// From here on, twenty terms of the continued fraction are exact to rounding.
const FAR: f64 = 8.0;

#[inline(always)]
pub fn log_density(x: f64) -> f64 {
    -0.5 * x * x - LOG_ROOT_TWO_PI
}

/// (x + 5) R(x) as a polynomial in (x - 5) / (x + 5), through its 24 Chebyshev nodes.
const MILLS: [f64; 24] = [
    1.9280810471531575,
    -1.66786659518896,
    1.2415470615738775,
    -0.7859110755465564,
    0.4136447157321585,
    -0.17325473408686237,
    0.05212550242204108,
    -0.007503282824110726,
    -0.001999962068763271,
    0.0013658591836822514,
    -0.00014883252059344195,
    -0.00012473575030704642,
    4.1812674011026156e-05,
    9.975019887056722e-06,
    -6.940506858753588e-06,
    -8.364769829555506e-07,
    1.0865133209531299e-06,
    9.714014063729512e-08,
    -1.6895078588786814e-07,
    -1.7716963082651302e-08,
    2.3233082810126316e-08,
    3.314020668482012e-09,
    -1.9658975117262993e-09,
    -3.5573872689803867e-10,
];

/// Mills's ratio R for x ≥ 0: the probability above x, over the density there. It has no branches.
#[inline(always)]
pub fn upper_mills(x: f64) -> f64 {
    let inverse = 1.0 / (x + 5.0);
    let t = 1.0 - 10.0 * inverse;
    // Four short chains of products run side by side, where one long one would wait on itself.
    let (square, mut sums) = (t * t, [0.0; 4]);
    for k in (0..MILLS.len() / 4).rev() {
        sums = std::array::from_fn(|j| sums[j] * (square * square) + MILLS[4 * k + j]);
    }
    ((sums[0] + t * sums[1]) + square * (sums[2] + t * sums[3])) * inverse
}

pub fn mills(x: f64) -> f64 {
    if x < 0.0 {
        exp(-log_density(x)) - upper_mills(-x)
    } else {
        upper_mills(x)
    }
}

/// The log probability above x, and the hazard there. The log is right to rounding, but where it is
/// near 0 not to its own size.
#[inline(always)]
pub fn log_above_and_hazard(x: f64) -> (f64, f64) {
    log_above_and_hazard_from(x, upper_mills(x.abs()), exp(log_density(x)))
}

/// The same from Mills's ratio at |x|, and the density.
#[inline(always)]
pub fn log_above_and_hazard_from(x: f64, ratio: f64, density: f64) -> (f64, f64) {
    let (factor, log_rest, above_rest) = if x < 0.0 {
        (1.0 - density * ratio, 0.0, density)
    } else {
        (ratio, log_density(x), 1.0)
    };
    (log_rest + ln(factor), above_rest / factor)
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
