//! The prior of one law: π₃ for the shape and π₂ for the scale given the shape.

use crate::numerics::vector::{ln_or_minus_infinity, vectorised};
use statrs::function::gamma::ln_gamma;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LawPrior {
    /// m, the prior's weight in observations.
    pub learning_size: f64,
    /// q, the prior probability of a stay shorter than the quantile.
    pub order: f64,
    pub quantile: Quantile,
    pub shape: ShapePrior,
}

/// t_q
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantile {
    Known(f64),
    /// Uniform between two times. It goes with m = 1 and q = 0.5.
    Uniform([f64; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShapePrior {
    /// α = 1: exponential holding times.
    One,
    /// α - α₀ is Gamma(m, m d), where `floor` is α₀, `size` is c = m and `decay` is d.
    ShiftedGamma { floor: f64, size: f64, decay: f64 },
    /// Proportional to 1 - α₀/α between α₀ and α₁.
    Vague { floor: f64, ceiling: f64 },
}

impl LawPrior {
    /// ln b(α) - α ln t_q
    pub fn log_rate_factor(&self) -> f64 {
        -(-(-self.order).ln_1p() / self.learning_size).exp_m1().ln()
    }
}

impl ShapePrior {
    /// A shape well inside the bounds, from which to start.
    pub fn typical(&self) -> f64 {
        let [floor, ceiling] = self.bounds();
        floor + (0.5 * (ceiling - floor)).min(0.8)
    }

    pub fn bounds(&self) -> [f64; 2] {
        match *self {
            Self::One => [1.0, 1.0],
            Self::ShiftedGamma { floor, .. } => [floor, f64::INFINITY],
            Self::Vague { floor, ceiling } => [floor, ceiling],
        }
    }

    /// The log density, but for [`log_constant`](Self::log_constant).
    #[inline]
    pub fn log_kernel(&self, shape: f64) -> f64 {
        self.log_kernel_with(f64::ln, shape)
    }

    /// Adds [`log_kernel`](Self::log_kernel) at each of some shapes.
    pub fn add_log_kernels(&self, shapes: &[f64], logs: &mut [f64]) {
        let prior = *self;
        vectorised(
            #[inline(always)]
            move || {
                for (log, &shape) in logs.iter_mut().zip(shapes) {
                    *log += prior.log_kernel_with(ln_or_minus_infinity, shape);
                }
            },
        )
    }

    #[inline(always)]
    fn log_kernel_with(&self, ln: impl Fn(f64) -> f64, shape: f64) -> f64 {
        match *self {
            Self::One => 0.0,
            Self::ShiftedGamma { floor, size, decay } if shape >= floor => {
                let excess = decay * (shape - floor);
                (size - 1.0) * ln(excess.max(f64::MIN_POSITIVE)) - size * (excess - 1.0)
            }
            Self::Vague { floor, ceiling } if (floor..=ceiling).contains(&shape) => {
                ln(1.0 - floor / shape)
            }
            _ => f64::NEG_INFINITY,
        }
    }

    pub fn log_constant(&self) -> f64 {
        match *self {
            Self::One => 0.0,
            Self::ShiftedGamma { size, decay, .. } => {
                decay.ln() + size * (size.ln() - 1.0) - ln_gamma(size)
            }
            Self::Vague { floor, ceiling } => {
                -(ceiling - floor - floor * (ceiling / floor).ln()).ln()
            }
        }
    }

    /// The shape at a point of the real line, and the log of the map's derivative.
    pub fn constrain(&self, free: f64) -> (f64, f64) {
        match *self {
            Self::One => (1.0, 0.0),
            Self::ShiftedGamma { floor, .. } => (floor + free.exp(), free),
            Self::Vague { floor, ceiling } => {
                let (share, width) = (1.0 / (1.0 + (-free).exp()), ceiling - floor);
                (floor + width * share, (width * share * share).ln() - free)
            }
        }
    }

    /// The inverse of [`constrain`](Self::constrain).
    pub fn unconstrain(&self, shape: f64) -> f64 {
        match *self {
            Self::One => 0.0,
            Self::ShiftedGamma { floor, .. } => (shape - floor).ln(),
            Self::Vague { floor, ceiling } => ((shape - floor) / (ceiling - shape)).ln(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::quadrature::integrate;

    #[test]
    fn shape_priors_integrate_to_one_on_the_free_scale() {
        for prior in [
            ShapePrior::ShiftedGamma {
                floor: 0.4,
                size: 5.0,
                decay: 1.2,
            },
            ShapePrior::ShiftedGamma {
                floor: 0.5,
                size: 1.0,
                decay: 2.0,
            },
            ShapePrior::Vague {
                floor: 0.1,
                ceiling: 10.0,
            },
        ] {
            let density = |free: f64| {
                let (shape, log_slope) = prior.constrain(free);
                (prior.log_kernel(shape) + prior.log_constant() + log_slope).exp()
            };
            assert!((integrate(&density, -30.0, 30.0, 1e-12) - 1.0).abs() < 1e-9);
            assert!((prior.unconstrain(prior.constrain(0.3).0) - 0.3).abs() < 1e-12);
        }
    }
}
