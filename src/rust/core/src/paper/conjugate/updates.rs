//! Markov chain updates of one law, given the censored stays now assigned to it.
//!
//! The shape takes a slice step within Gibbs (Neal 2003, Annals of Statistics 31, 705-767), either
//! given the scale or with the scale integrated out (Liu 1994, JASA 89, 958-966).

use super::posterior::{quantile_given_scale, LawPosterior, LogQuantile};
use super::prior::ShapePrior;
use crate::law::Parameters;
use crate::mcmc::slice::slice_step;
use crate::numerics::logs::{largest, log_mixture};
use crate::numerics::vector::power_sum;
use crate::random::{gamma, Stream};
use rand::RngExt;
use rand_distr::StandardNormal;

/// A law with its scale integrated out: the shape, and t_q in the form of ln(b + M), where M
/// leaves out the censored stays that are only assigned to it.
#[derive(Clone, Copy)]
pub struct CollapsedDraw {
    pub shape: f64,
    pub log_total: f64,
}

impl LawPosterior {
    /// Steps (e), (b) and (c) of Proposition A.1.
    pub fn gibbs_update(&self, law: Parameters, assigned: &[f64], rng: &mut Stream) -> Parameters {
        let log_quantile = match self.log_quantile {
            LogQuantile::Known(log_quantile) => log_quantile,
            LogQuantile::Uniform(range) => {
                let log_scale = law.log_scale - self.log_unit;
                log_scale
                    + quantile_given_scale(law.shape, log_scale, range).sample_log(rng) / law.shape
            }
        };
        let law = self.draw_scale(law.shape, log_quantile, assigned, rng);
        let log_scale = law.log_scale - self.log_unit;
        let given_scale = |shape: f64, log_shape: f64| {
            let log_total = self.log_total(shape, log_quantile, self.log_exposure(shape, assigned));
            (self.events + 1.0) * log_shape
                + self.learning_size * self.log_rate(shape, log_quantile)
                - self.size() * shape * log_scale
                - (log_total - shape * log_scale).exp()
        };
        Parameters {
            shape: self.move_shape(law.shape, given_scale, rng),
            ..law
        }
    }

    /// Updates t_q and the shape with the scale integrated out, then draws the scale.
    pub fn collapsed_update(&self, shape: f64, assigned: &[f64], rng: &mut Stream) -> Parameters {
        let draw = self.slice_update(shape, assigned, rng);
        self.law(
            draw.shape,
            draw.log_total + self.log_growth(draw, assigned),
            gamma(self.size(), rng).ln(),
        )
    }

    /// Draws t_q given the shape, and then moves the shape.
    pub fn slice_update(&self, shape: f64, assigned: &[f64], rng: &mut Stream) -> CollapsedDraw {
        let log_quantile = self.draw_quantile(shape, assigned, rng);
        let top = self.log_longest(assigned).max(log_quantile);
        let collapsed = |shape: f64, log_shape: f64| {
            let log_rate = self.log_rate(shape, log_quantile - top);
            let rest = log_rate.exp() + self.exposure_over(top, shape, assigned);
            self.events * (log_shape - shape * top) + self.learning_size * log_rate
                - self.size() * rest.ln()
        };
        let shape = self.move_shape(shape, collapsed, rng);
        CollapsedDraw {
            shape,
            log_total: self.log_total(shape, log_quantile, self.log_exposure(shape, &[])),
        }
    }

    /// The log of the factor by which `assigned` stays raise b + M. With the scale integrated out,
    /// their log-likelihood is that times -(m + N).
    pub fn log_growth(&self, draw: CollapsedDraw, assigned: &[f64]) -> f64 {
        // Most laws have a few such stays, for which sums side by side are slower.
        if assigned.len() < 4 {
            let log_ratio = |log: &f64| draw.shape * (log - self.log_unit) - draw.log_total;
            let terms = assigned.iter().map(|log| (1.0, log_ratio(log)));
            return log_mixture(std::iter::once((1.0, 0.0)).chain(terms)).unwrap_or(0.0);
        }
        let log_total_time = self.log_unit + draw.log_total / draw.shape;
        let top = largest(assigned).max(log_total_time);
        let lead = draw.shape * (top - log_total_time);
        lead + ((-lead).exp() + power_sum(assigned, &[], top, draw.shape)).ln()
    }

    /// A starting value, spread more widely than most posteriors.
    pub fn dispersed(&self, assigned: &[f64], rng: &mut Stream) -> Parameters {
        let typical = self.shape_prior.unconstrain(self.shape_prior.typical());
        let (shape, _) = self
            .shape_prior
            .constrain(typical + 0.7 * rng.sample::<f64, _>(StandardNormal));
        let log_quantile = self.draw_quantile(shape, assigned, rng);
        let law = self.draw_scale(shape, log_quantile, assigned, rng);
        Parameters {
            shape,
            log_scale: law.log_scale + 0.3 * rng.sample::<f64, _>(StandardNormal),
        }
    }

    fn draw_quantile(&self, shape: f64, assigned: &[f64], rng: &mut Stream) -> f64 {
        match self.log_quantile {
            LogQuantile::Known(log_quantile) => log_quantile,
            LogQuantile::Uniform(range) => self
                .uniform_quantile(shape, self.log_exposure(shape, assigned), range)
                .sample(rng),
        }
    }

    fn draw_scale(
        &self,
        shape: f64,
        log_quantile: f64,
        assigned: &[f64],
        rng: &mut Stream,
    ) -> Parameters {
        let log_total = self.log_total(shape, log_quantile, self.log_exposure(shape, assigned));
        self.law(shape, log_total, gamma(self.size(), rng).ln())
    }

    /// The likelihood takes a shape and its log.
    fn move_shape(
        &self,
        shape: f64,
        log_likelihood: impl Fn(f64, f64) -> f64,
        rng: &mut Stream,
    ) -> f64 {
        if self.shape_prior == ShapePrior::One {
            return 1.0;
        }
        let log_density = |log_shape: f64| {
            let shape = log_shape.exp();
            match self.shape_prior.log_kernel(shape) {
                f64::NEG_INFINITY => f64::NEG_INFINITY,
                log_prior => log_prior + log_likelihood(shape, log_shape) + log_shape,
            }
        };
        // ln α has an sd of about 0.8 / √(m + N), so the slice starts three sds wide.
        slice_step(log_density, shape.ln(), 2.5 / self.size().sqrt(), rng).exp()
    }
}
