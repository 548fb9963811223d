//! Markov chain updates of one law, given the censored stays now assigned to it.

use super::posterior::{quantile_given_scale, LawPosterior, LogQuantile};
use super::prior::ShapePrior;
use crate::law::Parameters;
use crate::numerics::slice::slice_step;
use crate::random::{gamma, Stream};
use rand::RngExt;
use rand_distr::StandardNormal;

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
        let given_scale = |shape: f64| {
            let log_total = self.log_total(shape, log_quantile, self.log_exposure(shape, assigned));
            (self.events + 1.0) * shape.ln()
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
        let log_quantile = self.draw_quantile(shape, assigned, rng);
        let collapsed = |shape: f64| {
            self.log_collapsed(shape, log_quantile, self.log_exposure(shape, assigned))
        };
        let shape = self.move_shape(shape, collapsed, rng);
        self.draw_scale(shape, log_quantile, assigned, rng)
    }

    /// A starting value, spread more widely than most posteriors.
    pub fn dispersed(&self, assigned: &[f64], rng: &mut Stream) -> Parameters {
        let usual = self.shape_prior.free(self.shape_prior.usual());
        let (shape, _) = self
            .shape_prior
            .constrain(usual + 0.7 * rng.sample::<f64, _>(StandardNormal));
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
                .hidden_quantile(shape, self.log_exposure(shape, assigned), range)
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

    fn move_shape(&self, shape: f64, log_likelihood: impl Fn(f64) -> f64, rng: &mut Stream) -> f64 {
        if self.shape_prior == ShapePrior::One {
            return 1.0;
        }
        let log_density = |log_shape: f64| {
            let shape = log_shape.exp();
            match self.shape_prior.log_kernel(shape) {
                f64::NEG_INFINITY => f64::NEG_INFINITY,
                log_prior => log_prior + log_likelihood(shape) + log_shape,
            }
        };
        slice_step(log_density, shape.ln(), 2.5 / self.size().sqrt(), rng).exp()
    }
}
