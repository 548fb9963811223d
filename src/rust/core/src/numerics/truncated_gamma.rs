//! A gamma density between two bounds that may lie far in a tail.

use super::log_concave::LogConcave;
use super::logs::LOG_LIMIT;
use crate::random::Stream;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

/// w^(shape - 1) e^-w for ln w between `log_lower` and `log_upper`.
pub struct TruncatedGamma {
    pub shape: f64,
    pub log_lower: f64,
    pub log_upper: f64,
}

impl TruncatedGamma {
    pub fn log_integral(&self) -> f64 {
        if self.log_lower > LOG_LIMIT {
            return f64::NEG_INFINITY;
        }
        if let Some(share) = self.share_of_whole() {
            return share.ln() + ln_gamma(self.shape);
        }
        let (mode, density) = self.on_log_scale();
        self.shape * mode - mode.exp() + density.log_integral()
    }

    /// A draw of ln w.
    pub fn sample_log(&self, rng: &mut Stream) -> f64 {
        if self.log_lower > LOG_LIMIT {
            return self.log_lower;
        }
        let (mode, density) = self.on_log_scale();
        mode + density.sample(rng)
    }

    /// The difference of two tail areas, unless it would underflow or cancel.
    fn share_of_whole(&self) -> Option<f64> {
        let [lower, upper] = [self.log_lower, self.log_upper].map(super::logs::bounded_exp);
        let (outer, inner) = if lower > self.shape {
            (
                checked_gamma_ur(self.shape, lower),
                checked_gamma_ur(self.shape, upper),
            )
        } else {
            (
                checked_gamma_lr(self.shape, upper),
                checked_gamma_lr(self.shape, lower),
            )
        };
        let (outer, inner) = (outer.ok()?, inner.ok()?);
        (upper > 1e-4 && outer > 1e-200 && outer - inner > 1e-4 * outer).then_some(outer - inner)
    }

    fn on_log_scale(&self) -> (f64, LogConcave<impl Fn(f64) -> f64>) {
        let shape = self.shape;
        let mode = shape.ln().max(self.log_lower).min(self.log_upper);
        let peak = mode.exp();
        let density = LogConcave {
            log_ratio: move |offset: f64| {
                // The plain difference avoids 0 times infinity when the peak underflows.
                let rise = if offset < 1.0 {
                    peak * offset.exp_m1()
                } else {
                    (mode + offset).exp() - peak
                };
                shape * offset - rise
            },
            reach: [mode - self.log_lower, self.log_upper - mode],
            scale: 1.0 / (shape - peak).abs().max(peak.sqrt()).max(1.0),
        };
        (mode, density)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::stream, testing::assert_distributed};

    /// ln of the integral of w e^-w from `w` to infinity.
    fn log_tail(w: f64) -> f64 {
        w.ln_1p() - w
    }

    #[test]
    fn shape_two_matches_its_closed_form_in_the_bulk_and_far_out() {
        for (lower, upper) in [
            (0.1f64, 3.0f64),
            (5.0, 5.000_01),
            (2000.0, 1e9),
            (1e-30, 1e30),
        ] {
            let gamma = TruncatedGamma {
                shape: 2.0,
                log_lower: lower.ln(),
                log_upper: upper.ln(),
            };
            let below = |w: f64| -(log_tail(w) - log_tail(lower)).exp_m1();
            let expected = log_tail(lower) + below(upper).ln();
            assert!((gamma.log_integral() - expected).abs() < 1e-8, "{lower}");
            let rng = &mut stream(&[2]);
            assert_distributed(|| below(gamma.sample_log(rng).exp()) / below(upper));
        }
        let tiny = TruncatedGamma {
            shape: 2.0,
            log_lower: -900.0,
            log_upper: -800.0,
        };
        assert!((tiny.log_integral() - (-1600.0 - 2f64.ln())).abs() < 1e-8);
    }
}
