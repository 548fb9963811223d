//! The log-normal law.

use super::family::Family;
use super::formulas::{Formulas, Slopes, Tail};
use crate::numerics::normal;
use crate::numerics::vector::exp;

pub static LOGNORMAL: Family = Family {
    names: &["lognormal"],
    title: "log-normal",
    shape: Some("sd of the log"),
    scale: "median",
    formulas: &LogNormal,
};

struct LogNormal;

impl Formulas for LogNormal {
    fn constant(&self, _: f64, log_sd: f64) -> (f64, f64) {
        (-log_sd, -1.0)
    }

    #[inline(always)]
    fn kernel(&self, sd: f64, z: f64) -> Slopes {
        let score = z / sd;
        Slopes {
            value: normal::log_density(score),
            by_time: -score / sd,
            by_shape: score * score,
        }
    }

    fn tail(&self, sd: f64, z: f64) -> Tail {
        let (log_survival, log_hazard) = standard_tail(z / sd);
        Tail {
            log_survival,
            log_hazard: log_hazard - sd.ln(),
        }
    }

    fn log_mean(&self, sd: f64) -> f64 {
        0.5 * sd * sd
    }

    fn variation(&self, sd: f64) -> f64 {
        (sd * sd).exp_m1().sqrt()
    }

    fn log_survival(&self, sd: f64, z: f64) -> Slopes {
        let (value, log_hazard) = standard_tail(z / sd);
        let by_time = -exp(log_hazard) / sd;
        Slopes {
            value,
            by_time,
            by_shape: -z * by_time,
        }
    }
}

/// The log survival and the log hazard of a standard normal.
fn standard_tail(score: f64) -> (f64, f64) {
    let log_survival = normal::log_above(score);
    if score < 10.0 {
        (log_survival, normal::log_density(score) - log_survival)
    } else {
        (log_survival, -normal::mills(score).ln())
    }
}
