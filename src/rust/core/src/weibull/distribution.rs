//! The Weibull distribution, worked in logs.

use crate::numerics::{bounded_exp, LOG_LIMIT};
use crate::random::Stream;
use rand::Rng;
use rand_distr::Exp1;
use statrs::function::gamma::ln_gamma;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weibull {
    /// α
    pub shape: f64,
    /// ln θ
    pub log_scale: f64,
}

impl Weibull {
    /// ln H(t), where the survival function is e^-H.
    #[inline]
    pub fn log_cumulative_hazard(&self, log_time: f64) -> f64 {
        self.shape * (log_time - self.log_scale)
    }

    #[inline]
    pub fn log_survival(&self, log_time: f64) -> f64 {
        -bounded_exp(self.log_cumulative_hazard(log_time))
    }

    /// The distribution function. It is never quite 0, so ratios of it exist.
    #[inline]
    pub fn ended_by(&self, log_time: f64) -> f64 {
        -self.log_survival(log_time).exp_m1()
    }

    pub fn log_hazard(&self, log_time: f64) -> f64 {
        self.shape.ln() + self.log_cumulative_hazard(log_time) - log_time
    }

    pub fn log_density(&self, log_time: f64) -> f64 {
        self.log_hazard(log_time) + self.log_survival(log_time)
    }

    pub fn log_mean(&self) -> f64 {
        self.log_scale + ln_gamma(1.0 + 1.0 / self.shape)
    }

    /// An upper bound on the ratio of sd to mean that is close for shapes above 1.
    pub fn relative_spread(&self) -> f64 {
        if self.shape >= 1.0 {
            1.283 / self.shape
        } else {
            f64::INFINITY
        }
    }

    pub fn log_quantile(&self, probability: f64) -> f64 {
        self.log_time_at(-(-probability).ln_1p())
    }

    pub fn sample(&self, rng: &mut Stream) -> f64 {
        bounded_exp(self.log_time_at(rng.sample(Exp1)))
    }

    /// The rest of a stay that has lasted this long.
    pub fn after(self, elapsed: f64) -> Remaining {
        let log_spent = self.log_cumulative_hazard(elapsed.ln());
        Remaining {
            law: self,
            log_spent,
            spent: log_spent.exp(),
            elapsed,
        }
    }

    fn log_time_at(&self, cumulative_hazard: f64) -> f64 {
        self.log_scale + cumulative_hazard.ln() / self.shape
    }
}

/// A Weibull law given that some time has passed without an event.
#[derive(Clone, Copy, Debug)]
pub struct Remaining {
    pub law: Weibull,
    /// ln H(elapsed)
    pub log_spent: f64,
    spent: f64,
    elapsed: f64,
}

impl Remaining {
    /// H(elapsed + wait) - H(elapsed), without the cancellation or overflow of the difference.
    #[inline]
    pub fn hazard_within(&self, wait: f64) -> f64 {
        if self.elapsed == 0.0 {
            return self.law.log_cumulative_hazard(wait.ln()).exp();
        }
        let growth = self.law.shape * (wait / self.elapsed).ln_1p();
        if self.log_spent.abs() < LOG_LIMIT && growth < LOG_LIMIT {
            return self.spent * growth.exp_m1();
        }
        let log_total = self.law.log_cumulative_hazard((self.elapsed + wait).ln());
        (log_total + (-(-growth).exp_m1()).ln()).exp()
    }

    /// The probability that the stay ends within `wait`.
    #[inline]
    pub fn ends_within(&self, wait: f64) -> f64 {
        -(-self.hazard_within(wait)).exp_m1()
    }

    /// The log density of the stay's ending after exactly `wait` more.
    pub fn log_density(&self, wait: f64) -> f64 {
        self.law.log_hazard((self.elapsed + wait).ln()) - self.hazard_within(wait)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{Continuous, ContinuousCDF};
    use statrs::statistics::Distribution;

    #[test]
    fn it_agrees_with_statrs() {
        for shape in [0.3, 1.0, 4.0] {
            let law = Weibull {
                shape,
                log_scale: 2f64.ln(),
            };
            let peer = statrs::distribution::Weibull::new(shape, 2.0).unwrap();
            let pairs = [
                (law.log_density(1.5f64.ln()), peer.ln_pdf(1.5)),
                (law.log_mean().exp(), peer.mean().unwrap()),
                (peer.cdf(law.log_quantile(0.3).exp()), 0.3),
                (law.after(0.0).ends_within(1.5), peer.cdf(1.5)),
                (
                    law.after(1.0).ends_within(1.5),
                    1.0 - peer.sf(2.5) / peer.sf(1.0),
                ),
                (
                    law.after(1.0).log_density(1.5),
                    peer.ln_pdf(2.5) - peer.sf(1.0).ln(),
                ),
            ];
            assert!(
                pairs
                    .iter()
                    .all(|(ours, theirs)| (ours - theirs).abs() < 1e-11),
                "{pairs:?}"
            );
            assert!(peer.std_dev().unwrap() / peer.mean().unwrap() <= law.relative_spread());
        }
    }

    #[test]
    fn an_exponential_law_forgets_any_elapsed_time() {
        let law = Weibull {
            shape: 1.0,
            log_scale: 0.0,
        };
        for elapsed in [1e-310, 1.0, 1e20, 1e308] {
            assert!((law.after(elapsed).hazard_within(2.0) - 2.0).abs() < 1e-12);
        }
    }
}
