//! The Weibull distribution, worked in logs.

use crate::numerics::logs::bounded_exp;
use crate::numerics::vector::{exp_all, ln_all};
use crate::random::Stream;
use rand::Rng;
use rand_distr::Exp1;
use statrs::function::gamma::ln_gamma;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parameters {
    /// α
    pub shape: f64,
    /// ln θ
    pub log_scale: f64,
}

impl Parameters {
    /// ln H(t), where the survival function is e^-H.
    #[inline]
    pub fn log_cumulative_hazard(&self, log_time: f64) -> f64 {
        self.shape * (log_time - self.log_scale)
    }

    #[inline]
    pub fn log_survival(&self, log_time: f64) -> f64 {
        -bounded_exp(self.log_cumulative_hazard(log_time))
    }

    /// The same for many times.
    pub fn log_survivals(&self, log_times: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = log_times
            .iter()
            .map(|&log| self.log_cumulative_hazard(log))
            .collect();
        exp_all(&mut values);
        values.iter_mut().for_each(|value| *value = -*value);
        values
    }

    /// ln(h(t) / α)
    #[inline]
    fn log_relative_hazard(&self, log_time: f64) -> f64 {
        self.log_cumulative_hazard(log_time) - log_time
    }

    pub fn log_density(&self, log_time: f64) -> f64 {
        self.shape.ln() + self.log_relative_hazard(log_time) + self.log_survival(log_time)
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

    fn log_time_at(&self, cumulative_hazard: f64) -> f64 {
        self.log_scale + cumulative_hazard.ln() / self.shape
    }
}

/// The log hazards of many laws at one time.
pub fn log_hazards<'a>(
    laws: impl Iterator<Item = &'a Parameters> + Clone,
    log_time: f64,
) -> Vec<f64> {
    let mut values: Vec<f64> = laws.clone().map(|law| law.shape).collect();
    ln_all(&mut values);
    values
        .iter_mut()
        .zip(laws)
        .for_each(|(value, law)| *value += law.log_relative_hazard(log_time));
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{Continuous, ContinuousCDF};
    use statrs::statistics::Distribution;

    #[test]
    fn it_agrees_with_statrs() {
        for shape in [0.3, 1.0, 4.0] {
            let law = Parameters {
                shape,
                log_scale: 2f64.ln(),
            };
            let peer = statrs::distribution::Weibull::new(shape, 2.0).unwrap();
            let pairs = [
                (law.log_density(1.5f64.ln()), peer.ln_pdf(1.5)),
                (law.log_mean().exp(), peer.mean().unwrap()),
                (peer.cdf(law.log_quantile(0.3).exp()), 0.3),
                (law.log_survivals(&[1.5f64.ln()])[0], peer.sf(1.5).ln()),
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
}
