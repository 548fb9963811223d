//! Integrals of, and exact draws from, a log-concave density whose mode is known.

use super::quadrature::integrate;
use crate::random::Stream;
use rand::RngExt;
use rand_distr::Exp1;

/// A density as seen from its mode, so that steep slopes lose no precision.
pub struct LogConcave<F> {
    /// The log density at an offset from the mode, less that at the mode.
    pub log_ratio: F,
    /// How far the support reaches below and above the mode.
    pub reach: [f64; 2],
    /// A distance over which the log density changes by at most about 1.
    pub scale: f64,
}

/// One side of the envelope: flat for `width`, then an exponential tail.
struct Side {
    width: f64,
    log_height: f64,
    tail_mass: f64,
}

const SIGNS: [f64; 2] = [-1.0, 1.0];
const NEGLIGIBLE: f64 = -30.0;

impl<F: Fn(f64) -> f64> LogConcave<F> {
    /// The log of the integral, less the log density at the mode.
    pub fn log_integral(&self) -> f64 {
        let mut total = 0.0;
        for (sign, reach) in SIGNS.into_iter().zip(self.reach) {
            let density = |distance: f64| (self.log_ratio)(sign * distance).exp();
            let (mut near, mut far) = (0.0, reach.min(3.0 * self.scale));
            while near < far && (self.log_ratio)(sign * near) > NEGLIGIBLE {
                total += integrate(&density, near, far, 1e-6 * self.scale);
                (near, far) = (far, reach.min(3.0 * far));
            }
        }
        total.ln()
    }

    /// An offset from the mode, by rejection.
    pub fn sample(&self, rng: &mut Stream) -> f64 {
        let sides = [self.side(0), self.side(1)];
        let masses = [0, 1].map(|s| sides[s].width + sides[s].tail_mass);
        // Each try succeeds at least one time in five, unless the density is not a number.
        for _ in 0..1000 {
            let position = rng.random::<f64>() * (masses[0] + masses[1]) - masses[0];
            let s = usize::from(position >= 0.0);
            let (side, mut distance, mut log_envelope) = (&sides[s], position.abs(), 0.0);
            if distance > side.width {
                let excess: f64 = rng.sample(Exp1);
                distance = side.width * (1.0 - excess / side.log_height);
                log_envelope = side.log_height - excess;
            }
            let offset = SIGNS[s] * distance;
            if distance <= self.reach[s]
                && log_envelope - rng.sample::<f64, _>(Exp1) <= (self.log_ratio)(offset)
            {
                return offset;
            }
        }
        f64::NAN
    }

    fn side(&self, s: usize) -> Side {
        let mut width = self.scale;
        while 0.0 < width && width < self.reach[s] {
            let log_height = (self.log_ratio)(SIGNS[s] * width);
            if log_height < -0.5 {
                // By concavity the density lies under the chord from the mode, extended.
                let tail_mass = log_height.exp() * width / -log_height;
                return Side {
                    width,
                    log_height,
                    tail_mass,
                };
            }
            width *= 2.0;
        }
        Side {
            width: self.reach[s],
            log_height: f64::NEG_INFINITY,
            tail_mass: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::stream, testing::assert_distributed};
    use statrs::distribution::{ContinuousCDF, Normal};

    #[test]
    fn a_truncated_normal_has_its_mass_and_its_distribution() {
        let normal = Normal::standard();
        for (reach, scale) in [([0.4, 50.0], 1.0), ([0.0, 2.5], 0.01), ([3.0, 3.0], 0.7)] {
            let density = LogConcave {
                log_ratio: |x: f64| -0.5 * x * x,
                reach,
                scale,
            };
            let below = normal.cdf(-reach[0]);
            let mass = normal.cdf(reach[1]) - below;
            let expected = mass * std::f64::consts::TAU.sqrt();
            assert!((density.log_integral() - expected.ln()).abs() < 1e-9);
            let rng = &mut stream(&[1]);
            assert_distributed(|| (normal.cdf(density.sample(rng)) - below) / mass);
        }
    }
}
