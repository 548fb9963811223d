//! One law's prior with its stays: the densities that every sampler is built from.
//!
//! Times are divided by the geometric mean of the observed ones. That makes the paper's C equal
//! to 1, keeps powers small, and gives the same numbers in any unit.

use super::prior::{LawPrior, Quantile, ShapePrior};
use super::uniform_quantile::{log_width, UniformQuantile};
use crate::law::Parameters;
use crate::numerics::log_times::PowerSum;
use crate::numerics::logs::{largest, log_add};
use crate::numerics::truncated_gamma::TruncatedGamma;
use crate::numerics::vector::{power_sum, power_sums};
use statrs::function::gamma::ln_gamma;

/// ln t_q, in the law's own unit.
#[derive(Clone, Copy, Debug)]
pub(super) enum LogQuantile {
    Known(f64),
    Uniform([f64; 2]),
}

#[derive(Clone, Debug)]
pub struct LawPosterior {
    pub shape_prior: ShapePrior,
    /// N
    pub events: f64,
    /// The log of the law's own unit of time.
    pub log_unit: f64,
    /// m
    pub(super) learning_size: f64,
    pub(super) log_quantile: LogQuantile,
    log_rate_factor: f64,
    /// The terms of the log joint density that hold no parameter.
    log_constant: f64,
    exposure: PowerSum,
}

impl LawPosterior {
    /// `censored` are the stays known to follow this law. Both are logs of durations.
    pub fn new(prior: &LawPrior, observed: &[f64], censored: &[f64]) -> Self {
        let events = observed.len() as f64;
        let log_unit = match prior.quantile {
            Quantile::Known(time) | Quantile::Uniform([_, time]) if observed.is_empty() => {
                time.ln()
            }
            _ => observed[0] + observed.iter().map(|log| log - observed[0]).sum::<f64>() / events,
        };
        let logs: Vec<f64> = observed
            .iter()
            .chain(censored)
            .map(|log| log - log_unit)
            .collect();
        Self {
            shape_prior: prior.shape,
            events,
            log_unit,
            learning_size: prior.learning_size,
            log_quantile: match prior.quantile {
                Quantile::Known(time) => LogQuantile::Known(time.ln() - log_unit),
                Quantile::Uniform(range) => LogQuantile::Uniform(range.map(|t| t.ln() - log_unit)),
            },
            log_rate_factor: prior.log_rate_factor(),
            log_constant: prior.shape.log_constant()
                - ln_gamma(prior.learning_size)
                - events * log_unit,
            exposure: PowerSum::new(&logs),
        }
    }

    /// m + N
    pub fn size(&self) -> f64 {
        self.learning_size + self.events
    }

    /// The log of prior times likelihood, as a density of the shape and the log scale.
    pub fn log_joint(&self, law: Parameters) -> f64 {
        let (shape, log_scale) = (law.shape, law.log_scale - self.log_unit);
        let log_scale_prior = match self.log_quantile {
            LogQuantile::Known(log_quantile) => {
                let log_ratio = self.log_rate(shape, log_quantile) - shape * log_scale;
                shape.ln() + self.learning_size * log_ratio - log_ratio.exp()
            }
            LogQuantile::Uniform(range) => {
                log_scale - log_width(range)
                    + quantile_given_scale(shape, log_scale, range).log_integral()
            }
        };
        let log_likelihood = self.events * (shape.ln() - shape * log_scale)
            - (self.log_exposure(shape, &[]) - shape * log_scale).exp();
        self.log_constant + self.shape_prior.log_kernel(shape) + log_scale_prior + log_likelihood
    }

    /// ln M(α), with `assigned` censored stays (logs of durations) beside the law's own.
    pub(super) fn log_exposure(&self, shape: f64, assigned: &[f64]) -> f64 {
        let top = self.log_longest(assigned);
        shape * top + self.exposure_over(top, shape, assigned).ln()
    }

    /// The log of the longest of those times, in the law's own unit.
    pub(super) fn log_longest(&self, assigned: &[f64]) -> f64 {
        self.exposure.top.max(largest(assigned) - self.log_unit)
    }

    /// M(α), over the power of the time whose log is `top`.
    #[inline]
    pub(super) fn exposure_over(&self, top: f64, shape: f64, assigned: &[f64]) -> f64 {
        self.exposure.at(shape, top) + power_sum(assigned, &[], top + self.log_unit, shape)
    }

    /// The same at several shapes.
    pub(super) fn exposures_over<const N: usize>(
        &self,
        top: f64,
        shapes: [f64; N],
        assigned: &[f64],
    ) -> [f64; N] {
        let own = self.exposure.at_each(shapes, top);
        let others = power_sums(assigned, top + self.log_unit, shapes);
        std::array::from_fn(|i| own[i] + others[i])
    }

    /// ln b(α)
    pub(super) fn log_rate(&self, shape: f64, log_quantile: f64) -> f64 {
        shape * log_quantile + self.log_rate_factor
    }

    /// ln(b + M): given the shape, θ^-α is gamma with shape m + N and this log rate.
    pub(super) fn log_total(&self, shape: f64, log_quantile: f64, log_exposure: f64) -> f64 {
        log_add(self.log_rate(shape, log_quantile), log_exposure)
    }

    /// ln(α^N b^m / (b + M)^(m + N)): the shape's likelihood with the scale integrated out.
    pub(super) fn log_collapsed(&self, shape: f64, log_quantile: f64, log_exposure: f64) -> f64 {
        let softplus = |x: f64| log_add(0.0, x);
        self.log_collapsed_and_total(f64::ln, softplus, [shape, log_quantile, log_exposure])[0]
    }

    /// That and ln(b + M), which share most of their work. The caller brings ln x and ln(1 + e^x):
    /// the system's are the quickest for one shape, and those of `vector.rs` for many.
    #[inline(always)]
    pub(super) fn log_collapsed_and_total(
        &self,
        ln: impl Fn(f64) -> f64,
        softplus: impl Fn(f64) -> f64,
        [shape, log_quantile, log_exposure]: [f64; 3],
    ) -> [f64; 2] {
        let log_rate = self.log_rate(shape, log_quantile);
        let log_ratio = log_exposure - log_rate;
        let excess = softplus(-log_ratio.abs());
        let log_total = log_rate.max(log_exposure) + excess;
        let log_collapsed = self.events * (ln(shape) - log_total)
            - self.learning_size * (log_ratio.max(0.0) + excess);
        [log_collapsed, log_total]
    }

    /// The shape's likelihood with a uniform t_q integrated out too.
    pub(super) fn log_marginal(&self, shape: f64, log_exposure: f64) -> f64 {
        match self.log_quantile {
            LogQuantile::Known(log_quantile) => {
                self.log_collapsed(shape, log_quantile, log_exposure)
            }
            LogQuantile::Uniform(range) => {
                self.events * shape.ln()
                    + self.uniform_quantile(shape, log_exposure, range).log_mean()
            }
        }
    }

    /// What turns the integral of the shape's kernel and marginal into the log evidence.
    pub(super) fn log_marginal_constant(&self) -> f64 {
        self.log_constant + ln_gamma(self.size())
    }

    #[inline(always)]
    pub(super) fn uniform_quantile(
        &self,
        shape: f64,
        log_exposure: f64,
        log_range: [f64; 2],
    ) -> UniformQuantile {
        UniformQuantile {
            shape,
            events: self.events,
            log_exposure,
            log_range,
        }
    }

    /// The law whose θ^-α is a gamma variate over a total, both given as logs.
    #[inline]
    pub fn law(&self, shape: f64, log_total: f64, log_gamma: f64) -> Parameters {
        Parameters {
            shape,
            log_scale: self.log_unit + (log_total - log_gamma) / shape,
        }
    }
}

/// The distribution of (t_q / θ)^α for a uniform t_q: the paper's generalized gamma.
pub(super) fn quantile_given_scale(
    shape: f64,
    log_scale: f64,
    log_range: [f64; 2],
) -> TruncatedGamma {
    let [log_lower, log_upper] = log_range.map(|bound| shape * (bound - log_scale));
    TruncatedGamma {
        shape: 1.0 + 1.0 / shape,
        log_lower,
        log_upper,
    }
}
