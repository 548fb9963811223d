//! The log-logistic law, with survival 1 / (1 + (t / θ)^α).

use super::family::Family;
use super::formulas::{with_slope, Formulas, Slopes, Tail};
use crate::numerics::logs::log_add;
use crate::numerics::vector::{exp, ln};
use statrs::function::beta::{checked_beta_reg, checked_ln_beta};
use std::f64::consts::PI;

pub static LOGLOGISTIC: Family = Family {
    names: &["loglogistic"],
    title: "log-logistic",
    shape: Some("shape"),
    scale: "median",
    formulas: &LogLogistic,
};

struct LogLogistic;

impl Formulas for LogLogistic {
    fn constant(&self, _: f64, log_shape: f64) -> (f64, f64) {
        (log_shape, 1.0)
    }

    #[inline(always)]
    fn kernel(&self, shape: f64, z: f64) -> Slopes {
        let survival = self.log_survival(shape, z);
        Slopes {
            value: shape * z + 2.0 * survival.value,
            by_time: shape + 2.0 * survival.by_time,
            by_shape: shape * z + 2.0 * survival.by_shape,
        }
    }

    fn tail(&self, shape: f64, z: f64) -> Tail {
        Tail {
            log_survival: -log_add(0.0, shape * z),
            log_hazard: shape.ln() - log_add(0.0, -shape * z),
        }
    }

    fn log_mean(&self, shape: f64) -> f64 {
        if shape > 1.0 {
            (PI / shape / (PI / shape).sin()).ln()
        } else {
            f64::INFINITY
        }
    }

    fn smooth_log_mean(&self, shape: f64) -> (f64, f64) {
        // From this far above a shape of 1, the mean grows only as a high power.
        const MARGIN: f64 = 1e-3;
        const POWER: f64 = 10.0;
        let continued = |shape: f64| {
            let beyond = (1.0 + MARGIN - shape).max(0.0);
            self.log_mean(shape + beyond) + POWER * (beyond / (POWER * MARGIN)).ln_1p()
        };
        with_slope(continued, shape)
    }

    fn log_length_biased(&self, shape: f64, z: f64) -> f64 {
        // Under it, the family's survival function has a beta law.
        let (a, b) = (1.0 - 1.0 / shape, 1.0 + 1.0 / shape);
        let [log_above, log_below] = [z, -z].map(|z| -log_add(0.0, shape * z));
        let log_beta = |a: f64, b: f64, log_x: f64| match log_x < -30.0 {
            true => a * log_x - a.ln() - checked_ln_beta(a, b).unwrap_or(f64::NAN),
            false => checked_beta_reg(a, b, log_x.exp()).map_or(f64::NAN, f64::ln),
        };
        if z < 0.0 {
            (-log_beta(b, a, log_below).exp()).ln_1p()
        } else {
            log_beta(a, b, log_above)
        }
    }

    fn variation(&self, shape: f64) -> f64 {
        if shape > 2.0 {
            ((PI / shape).tan() * shape / PI - 1.0).max(0.0).sqrt()
        } else {
            f64::INFINITY
        }
    }

    #[inline(always)]
    fn log_survival(&self, shape: f64, z: f64) -> Slopes {
        let log_odds = shape * z;
        let lesser = exp(-log_odds.abs());
        let ended = if log_odds < 0.0 { lesser } else { 1.0 } / (1.0 + lesser);
        Slopes {
            value: -log_odds.max(0.0) - ln(1.0 + lesser),
            by_time: -shape * ended,
            by_shape: -log_odds * ended,
        }
    }

    fn time_at(&self, shape: f64, cumulative_hazard: f64) -> f64 {
        cumulative_hazard.exp_m1().ln() / shape
    }
}
