//! Partial non-centring of one batch of effects, given the batches before it, with its gradient.
//!
//! An effect is e = (1 - κ) r + σ √κ u. Here r is its estimate from the pseudo-data, κ is the
//! shrinkage factor, σ is the batch's sd and u is the sampler's coordinate. `transform.rs` derives
//! this.

use super::estimator::Estimator;
use crate::numerics::normal::LOG_ROOT_TWO_PI;
use crate::numerics::vector::{add_scaled, dot};

/// Whether a block adds effects, or adds or removes the auxiliary variable of `crossed.rs`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Effects,
    Auxiliary,
    Removal,
}

#[derive(Clone)]
pub struct Block {
    pub role: Role,
    /// The batch whose variance it has.
    pub batch: usize,
    /// `whole` reads all the linear predictors. `estimator` reads only those that are up to date
    /// when this block's turn comes.
    pub whole: Estimator,
    pub estimator: Estimator,
    /// Each effect's estimate from the pseudo-data alone.
    observed: Vec<f64>,
    /// That estimate has one variance from the pseudo-data, and one for each unit of a later
    /// batch's variance.
    direct_noise: Vec<f64>,
    later_noise: Vec<(usize, Vec<f64>)>,

    // The remaining fields hold values at the latest point.
    /// The whole variance of each estimate, v.
    noise: Vec<f64>,
    /// κ is the share of its prior variance that each effect keeps. The next four fields hold σ√κ,
    /// r, u and e.
    variance_shares: Vec<f64>,
    pub sds: Vec<f64>,
    estimates: Vec<f64>,
    pub coordinates: Vec<f64>,
    pub effects: Vec<f64>,
    slopes: Vec<f64>,
    by_estimates: Vec<f64>,
    /// Σ e² / 2σ², or 0 for the auxiliary variable.
    half_squares: f64,
}

impl Block {
    pub fn new(
        (role, batch): (Role, usize),
        estimator: Estimator,
        values: &[f64],
        later_noise: Vec<(usize, Vec<f64>)>,
    ) -> Self {
        let blank = vec![0.0; estimator.entries.len()];
        Self {
            role,
            batch,
            observed: (0..blank.len())
                .map(|k| estimator.estimate(k, values))
                .collect(),
            direct_noise: blank.clone(),
            later_noise,
            whole: estimator.clone(),
            estimator,
            noise: blank.clone(),
            variance_shares: blank.clone(),
            sds: blank.clone(),
            estimates: blank.clone(),
            coordinates: blank.clone(),
            effects: blank.clone(),
            by_estimates: blank.clone(),
            slopes: blank,
            half_squares: 0.0,
        }
    }

    /// Adds a multiple of these shifts to the pseudo-data's values.
    pub fn shift_pseudo_data(&mut self, factor: f64, shifts: &[f64]) {
        for (k, observed) in self.observed.iter_mut().enumerate() {
            *observed += factor * self.whole.estimate(k, shifts);
        }
    }

    /// Takes the variances of the pseudo-data's observations.
    pub fn observe(&mut self, variances: &[f64]) {
        self.whole.noise(variances, &mut self.direct_noise);
    }

    /// Adds to the slopes in those variances. It must follow
    /// [`differentiate`](Self::differentiate).
    pub fn differentiate_noise(&self, by_variance: &mut [f64]) {
        self.whole.spread_noise(&self.slopes, by_variance);
    }

    /// Sets each effect's κ and sd.
    #[inline(always)]
    pub fn condition(&mut self, variances: &[f64]) {
        self.noise.copy_from_slice(&self.direct_noise);
        for (later, shares) in &self.later_noise {
            add_scaled(&mut self.noise, variances[*later], shares);
        }
        let variance = variances[self.batch];
        for ((noise, share), sd) in self
            .noise
            .iter()
            .zip(&mut self.variance_shares)
            .zip(&mut self.sds)
        {
            *share = noise / (noise + variance);
            *sd = (variance * *share).sqrt();
        }
    }

    /// Appends the Jacobian's factors in κ. Their logs add up to Σ ln κ, or for a removal to minus
    /// that. A product of twelve needs only one logarithm, and stays in range.
    #[inline(always)]
    pub fn append_volume(&self, factors: &mut Vec<f64>) {
        for shares in self.variance_shares.chunks(12) {
            let product: f64 = shares.iter().product();
            factors.push(if self.role == Role::Removal {
                1.0 / product
            } else {
                product
            });
        }
    }

    /// Adds the effects at its `coordinates` to the linear predictors, and returns their part of
    /// the log density. That leaves out Σ ln κ / 2, which [`append_volume`](Self::append_volume)
    /// supplies.
    #[inline(always)]
    pub fn forward(&mut self, variances: &[f64], linear_predictors: &mut [f64]) -> f64 {
        self.condition(variances);
        let len = self.effects.len();
        let (variance_shares, sds, coordinates) = (
            &self.variance_shares[..len],
            &self.sds[..len],
            &self.coordinates[..len],
        );
        let (estimates, effects) = (&mut self.estimates[..len], &mut self.effects[..len]);
        let (estimator, observed) = (&self.estimator, &self.observed[..len]);
        let effect = |k: usize, estimate: f64| {
            (1.0 - variance_shares[k]) * estimate + sds[k] * coordinates[k]
        };
        if estimator.overlaps {
            for k in 0..len {
                estimates[k] = observed[k] - estimator.estimate(k, linear_predictors);
                effects[k] = effect(k, estimates[k]);
                estimator.add(k, effects[k], linear_predictors);
            }
        } else {
            estimates.fill(0.0);
            estimator.weights.add_product(linear_predictors, estimates);
            for k in 0..len {
                estimates[k] = observed[k] - estimates[k];
                effects[k] = effect(k, estimates[k]);
            }
            estimator.loads.add_transposed(effects, linear_predictors);
        }
        if self.role == Role::Auxiliary {
            return 0.0;
        }
        self.half_squares = 0.5 * dot(effects, effects) / variances[self.batch];
        -self.half_squares - LOG_ROOT_TWO_PI * len as f64
    }

    /// Takes its `effects`, which are the auxiliary variable's, out of the linear predictors, and
    /// returns their log density, again without the term in ln κ.
    pub fn remove_auxiliary(&mut self, variances: &[f64], linear_predictors: &mut [f64]) -> f64 {
        self.condition(variances);
        let len = self.effects.len();
        (0..len).for_each(|k| self.estimator.add(k, -self.effects[k], linear_predictors));
        (0..len).for_each(|k| self.measure(k, linear_predictors));
        -0.5 * dot(&self.coordinates, &self.coordinates) - LOG_ROOT_TWO_PI * len as f64
    }

    /// An effect's mean, given the linear predictors before it.
    pub fn mean(&mut self, effect: usize, linear_predictors: &[f64]) -> f64 {
        self.estimates[effect] =
            self.observed[effect] - self.estimator.estimate(effect, linear_predictors);
        (1.0 - self.variance_shares[effect]) * self.estimates[effect]
    }

    /// Sets an effect's coordinate from its value.
    pub fn measure(&mut self, effect: usize, linear_predictors: &[f64]) {
        self.coordinates[effect] =
            (self.effects[effect] - self.mean(effect, linear_predictors)) / self.sds[effect];
    }

    /// Carries the slopes in the linear predictors back through this block, by the chain rule. A
    /// removal leaves the slopes in the auxiliary variable's effects in `carried`.
    #[inline(always)]
    pub fn pull_back(&mut self, variance: f64, by_predictor: &mut [f64], carried: &mut Vec<f64>) {
        let (len, precision, estimator) = (self.effects.len(), 1.0 / variance, &self.estimator);
        let (variance_shares, effects, slopes) = (
            &self.variance_shares[..len],
            &self.effects[..len],
            &mut self.slopes[..len],
        );
        match self.role {
            Role::Effects => (0..len).for_each(|k| slopes[k] = -precision * effects[k]),
            Role::Auxiliary => slopes.copy_from_slice(carried),
            Role::Removal => (0..len).for_each(|k| slopes[k] = self.coordinates[k] / self.sds[k]),
        }
        let adds = self.role != Role::Removal;
        let by_estimate = |k: usize, slope: f64| (variance_shares[k] - 1.0) * slope;
        if estimator.overlaps {
            for k in (0..len).rev() {
                if adds {
                    slopes[k] += estimator.gather_slope(k, by_predictor);
                }
                estimator.spread_slope(k, by_estimate(k, slopes[k]), by_predictor);
            }
        } else {
            if adds {
                estimator.loads.add_product(by_predictor, slopes);
            }
            let by_estimates = &mut self.by_estimates[..len];
            (0..len).for_each(|k| by_estimates[k] = by_estimate(k, slopes[k]));
            estimator.weights.add_transposed(by_estimates, by_predictor);
        }
        if self.role == Role::Removal {
            carried.clear();
            carried.extend((0..len).map(|k| -slopes[k] - estimator.gather_slope(k, by_predictor)));
        }
    }

    /// Writes the gradient in its coordinates, and adds to the slopes in each batch's log variance.
    /// It must follow [`pull_back`](Self::pull_back).
    #[inline(always)]
    pub fn differentiate(
        &mut self,
        variances: &[f64],
        gradient: &mut [f64],
        by_log_variance: &mut [f64],
    ) {
        let len = self.effects.len();
        let (variance_shares, noise, slopes) = (
            &self.variance_shares[..len],
            &self.noise[..len],
            &mut self.slopes[..len],
        );
        let (sds, estimates, coordinates) = (
            &self.sds[..len],
            &self.estimates[..len],
            &self.coordinates[..len],
        );
        let (gradient, sign) = (
            &mut gradient[..len],
            if self.role == Role::Removal {
                -1.0
            } else {
                1.0
            },
        );
        for k in 0..len {
            gradient[k] = slopes[k] * sds[k];
            let by_log_kept = 0.5 * (gradient[k] * coordinates[k] + sign)
                - slopes[k] * estimates[k] * variance_shares[k];
            // From here on, `slopes` holds the slope in the variance v.
            slopes[k] = (1.0 - variance_shares[k]) * by_log_kept / noise[k];
        }
        by_log_variance[self.batch] += 0.5 * dot(gradient, coordinates) - dot(slopes, noise);
        by_log_variance[self.batch] += self.half_squares;
        for (later, shares) in &self.later_noise {
            by_log_variance[*later] += variances[*later] * dot(shares, slopes);
        }
    }
}
