//! A cheap approximation to the log-likelihood of many stays: a subsample with a control variate.
//!
//! It is the weighted log-likelihood of a subsample, which may be empty, plus a quadratic for what
//! that leaves over. So it has the true slopes and curvature at its centre, and the subsample
//! supplies the skewness. This is the difference estimator of Quiroz, Kohn, Villani and Tran (2019),
//! "Speeding up MCMC by efficient data subsampling", JASA 114, 831-843, with the subsample fixed.

use super::likelihood::record::Record;
use super::likelihood::total::Likelihood;
use super::model::observation::Observation;
use super::posterior::Posterior;
use crate::error::Result;
use crate::numerics::density::Density;
use crate::numerics::linear::Matrix;
use crate::numerics::optimise::curvature;
use crate::numerics::vector::{add_scaled, dot};

/// The approximate log-likelihood, up to a constant.
#[derive(Clone)]
pub struct Approximation {
    subsample: Option<Subsample>,
    /// The linear predictors at the centre, and the remainder's slopes and curvature there.
    centre: Vec<f64>,
    slopes: Vec<f64>,
    curvature: Matrix,
}

impl Approximation {
    /// The subsample has one stay in `stride`.
    pub fn new(
        posterior: &Posterior,
        likelihood: &mut Likelihood,
        centre: &[f64],
        stride: Option<usize>,
    ) -> Result<Self> {
        let mut subsample = stride
            .map(|stride| Subsample::new(posterior, stride))
            .transpose()?;
        let remainder = &mut Remainder {
            likelihood,
            subsample: subsample.as_mut(),
        };
        let mut slopes = vec![0.0; centre.len()];
        remainder.evaluate(centre, &mut slopes);
        Ok(Self {
            curvature: curvature(remainder, centre, &posterior.approximator().errors(centre)),
            centre: centre.to_vec(),
            slopes,
            subsample,
        })
    }
}

impl Density for Approximation {
    fn dimension(&self) -> usize {
        self.centre.len()
    }

    fn evaluate(&mut self, linear_predictors: &[f64], slopes: &mut [f64]) -> f64 {
        let mut offsets = linear_predictors.to_vec();
        add_scaled(&mut offsets, -1.0, &self.centre);
        for (predictor, slope) in slopes.iter_mut().enumerate() {
            *slope = self.slopes[predictor] - dot(&self.curvature[predictor], &offsets);
        }
        let quadratic = 0.5 * (dot(&offsets, &self.slopes) + dot(&offsets, slopes));
        quadratic
            + (self.subsample.as_mut()).map_or(0.0, |part| part.add(1.0, linear_predictors, slopes))
    }
}

/// A systematic sample, from the stays sorted so that like ones lie together.
#[derive(Clone)]
struct Subsample {
    likelihood: Likelihood,
    /// The number of stays for which each one stands.
    weight: f64,
    slopes: Vec<f64>,
}

impl Subsample {
    fn new(posterior: &Posterior, stride: usize) -> Result<Self> {
        let Posterior {
            problem,
            layout,
            covariate_means,
            ..
        } = posterior;
        let mut sorted = Vec::from_iter(&problem.observations);
        sorted.sort_by_key(
            |Observation {
                 stay,
                 group,
                 pattern,
                 ..
             }| {
                (
                    *group,
                    stay.from,
                    stay.to,
                    *pattern,
                    stay.duration.to_bits(),
                )
            },
        );
        let taken = Vec::from_iter(sorted.into_iter().skip(stride / 2).step_by(stride).copied());
        let record = Record::new(&problem.model, layout, &taken)?;
        Ok(Self {
            likelihood: Likelihood::new(problem, layout, covariate_means, record),
            weight: stride as f64,
            slopes: vec![0.0; layout.dimension()],
        })
    }

    /// Its weighted log-likelihood times `sign`. The slopes of that are added to those given.
    fn add(&mut self, sign: f64, linear_predictors: &[f64], slopes: &mut [f64]) -> f64 {
        let value = self
            .likelihood
            .evaluate(linear_predictors, &mut self.slopes);
        add_scaled(slopes, sign * self.weight, &self.slopes);
        sign * self.weight * value
    }
}

/// What a subsample leaves of the log-likelihood.
struct Remainder<'a> {
    likelihood: &'a mut Likelihood,
    subsample: Option<&'a mut Subsample>,
}

impl Density for Remainder<'_> {
    fn dimension(&self) -> usize {
        self.likelihood.dimension()
    }

    fn evaluate(&mut self, linear_predictors: &[f64], slopes: &mut [f64]) -> f64 {
        let value = self.likelihood.evaluate(linear_predictors, slopes);
        value
            + (self.subsample.as_mut())
                .map_or(0.0, |part| part.add(-1.0, linear_predictors, slopes))
    }
}

#[cfg(test)]
impl Approximation {
    /// Spoils the quadratic, by making it a plane with this slope.
    pub fn tilt(&mut self, slope: f64) {
        self.slopes.fill(slope);
        self.curvature = Matrix::from_fn(self.centre.len(), |_, _| 0.0);
    }
}
