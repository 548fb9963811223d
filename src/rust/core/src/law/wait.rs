//! The rest of a Weibull stay that has already lasted some time.

use crate::law::Parameters;
use crate::numerics::vector::{exp_all, saturate_all};

/// A further wait after a quiet spell, in the terms that every law shares.
///
/// The hazard met within it is H(end) (1 - e^(-α g)), where g = ln(end / elapsed). After a long
/// spell the first factor overflows while the second vanishes, so a small g is moved across.
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    log_end: f64,
    /// g
    growth: f64,
    /// The log of what is moved into the first factor, and the inverse that the second takes.
    log_moved: f64,
    inverse_moved: f64,
}

impl Wait {
    pub fn new(elapsed: f64, wait: f64) -> Self {
        const LEAST_GROWTH: f64 = 1e-200;
        if elapsed == 0.0 {
            return Self {
                log_end: wait.ln(),
                growth: f64::INFINITY,
                log_moved: 0.0,
                inverse_moved: 1.0,
            };
        }
        let log_end = (0.5 * elapsed + 0.5 * wait).ln() + std::f64::consts::LN_2;
        let growth = (wait / elapsed).ln_1p().max(LEAST_GROWTH);
        let moved = growth.min(1.0);
        let log_moved = if growth > LEAST_GROWTH {
            moved.ln()
        } else {
            wait.ln() - elapsed.ln()
        };
        Self {
            log_end,
            growth,
            log_moved,
            inverse_moved: 1.0 / moved,
        }
    }
}

impl Parameters {
    /// H(elapsed + wait) - H(elapsed)
    #[inline]
    pub fn hazard_within(&self, wait: Wait) -> f64 {
        let (log_size, growth) = self.factors(&wait);
        let size = log_size.exp();
        if growth == f64::INFINITY {
            size
        } else {
            size * (-(-growth).exp_m1() * wait.inverse_moved)
        }
    }

    /// The probability that the stay ends within the wait.
    pub fn ends_within(&self, wait: Wait) -> f64 {
        -(-self.hazard_within(wait)).exp_m1()
    }

    /// The same for many waits.
    pub fn ends_within_each(&self, waits: &[Wait]) -> Vec<f64> {
        ends_within_all(waits.iter().map(|wait| (self, wait)))
    }

    #[inline]
    fn factors(&self, wait: &Wait) -> (f64, f64) {
        (
            self.log_cumulative_hazard(wait.log_end) + wait.log_moved,
            self.shape * wait.growth,
        )
    }
}

/// [`Weibull::ends_within`] for many pairs at once.
#[inline]
pub fn ends_within_all<'a>(
    pairs: impl Iterator<Item = (&'a Parameters, &'a Wait)> + Clone,
) -> Vec<f64> {
    let mut values = hazards_within_all(pairs);
    saturate_all(&mut values);
    values
}

/// [`Weibull::hazard_within`] for many pairs at once.
#[inline]
pub fn hazards_within_all<'a>(
    pairs: impl Iterator<Item = (&'a Parameters, &'a Wait)> + Clone,
) -> Vec<f64> {
    let mut hazards: Vec<f64> = pairs
        .clone()
        .map(|(law, wait)| law.factors(wait).0)
        .collect();
    exp_all(&mut hazards);
    if pairs.clone().any(|(_, wait)| wait.growth < f64::INFINITY) {
        let mut shares: Vec<f64> = pairs
            .clone()
            .map(|(law, wait)| law.factors(wait).1)
            .collect();
        saturate_all(&mut shares);
        for ((hazard, share), (_, wait)) in hazards.iter_mut().zip(shares).zip(pairs) {
            *hazard *= share * wait.inverse_moved;
        }
    }
    hazards
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::ContinuousCDF;

    #[test]
    fn it_agrees_with_statrs() {
        for (shape, elapsed) in [(0.3, 0.0), (0.3, 40.0), (1.0, 0.1), (4.0, 1.0)] {
            let (law, wait) = (
                Parameters {
                    shape,
                    log_scale: 2f64.ln(),
                },
                Wait::new(elapsed, 1.5),
            );
            let peer = statrs::distribution::Weibull::new(shape, 2.0).unwrap();
            let ends = 1.0 - peer.sf(elapsed + 1.5) / peer.sf(elapsed);
            assert!((law.ends_within(wait) - ends).abs() < 1e-13);
            assert!((law.ends_within_each(&[wait])[0] - ends).abs() < 1e-13);
        }
    }

    #[test]
    fn an_exponential_law_forgets_any_elapsed_time() {
        let law = Parameters {
            shape: 1.0,
            log_scale: 1e-9f64.ln(),
        };
        for elapsed in [0.0, 1e-310, 1.0, 1e20, 1e308] {
            let waits = [0.0, 2e-9].map(|wait| Wait::new(elapsed, wait));
            assert!(
                (law.hazard_within(waits[1]) - 2.0).abs() < 1e-11,
                "{elapsed}"
            );
            let ends = law.ends_within_each(&waits);
            assert!(
                ends[0] == 0.0 && (ends[1] + (-2f64).exp_m1()).abs() < 1e-11,
                "{elapsed}"
            );
        }
    }
}
