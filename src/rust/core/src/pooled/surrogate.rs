//! Delayed acceptance (a surrogate transition), for data so many that the likelihood is nearly normal.
//!
//! One iteration of Hamiltonian Monte Carlo runs on the prior times a quadratic q, fitted to the
//! log-likelihood l at the mode. Its end y then replaces x with probability
//! min(1, exp((l - q)(y) - (l - q)(x))), which keeps the true posterior and reads the data once.
//!
//! Christen and Fox (2005), "Markov chain Monte Carlo using an approximation", Journal of
//! Computational and Graphical Statistics 14, 795-810.

use super::noncentring::transform::Transform;
use super::posterior::{LogPosterior, Posterior};
use crate::error::Result;
use crate::mcmc::hmc::Hmc;
use crate::mcmc::mass_matrix::{MassMatrix, Whitened};
use crate::numerics::density::Density;
use crate::numerics::linear::Matrix;
use crate::numerics::optimise::curvature;
use crate::numerics::vector::{add_scaled, dot, mean};
use crate::random::{stream, Stream};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

/// Enough to know the sd below to within a tenth.
const PILOT_DRAWS: usize = 100;
/// The greatest sd of l - q. At this sd the second stage rejects about one step in nine.
const MAX_ERROR: f64 = 0.2;
/// The error in the energy at which Stan declares a divergence.
const DIVERGENCE: f64 = 1000.0;

#[derive(Clone)]
pub struct Surrogate {
    /// The cells at the mode, and the likelihood's slopes and curvature there.
    centre: Vec<f64>,
    slopes: Vec<f64>,
    curvature: Matrix,
    /// The last point whose error is known, with that error.
    known: (Vec<f64>, f64),
}

impl Surrogate {
    /// `None` unless the quadratic holds all round the `mode`, where the mass matrix was found.
    pub fn new(
        posterior: &Posterior,
        log_posterior: &mut LogPosterior,
        mode: &[f64],
        mass_matrix: &MassMatrix,
    ) -> Option<Self> {
        log_posterior.transform.forward(mode);
        let centre = log_posterior.transform.cells.clone();
        let mut slopes = vec![0.0; centre.len()];
        log_posterior.likelihood.evaluate(&centre, &mut slopes);
        let errors = posterior.approximator().errors(&centre);
        let surrogate = Self {
            curvature: curvature(&mut log_posterior.likelihood, &centre, &errors),
            centre,
            slopes,
            known: Default::default(),
        };
        let rng = &mut stream(&[]);
        let mut misses: Vec<f64> = (0..PILOT_DRAWS)
            .map(|_| {
                let white: Vec<f64> = rng.sample_iter(StandardNormal).take(mode.len()).collect();
                surrogate.error(log_posterior, &mass_matrix.unwhiten(&white))
            })
            .collect();
        let level = mean(&misses);
        misses
            .iter_mut()
            .for_each(|miss| *miss = (*miss - level).powi(2));
        (mean(&misses).sqrt() < MAX_ERROR).then_some(surrogate)
    }

    /// Moves a chain that runs in whitened coordinates, and leaves it to be refreshed.
    /// Returns whether it diverged: on the quadratic, or by ending where that is far too high.
    pub fn step(
        &mut self,
        chain: &mut Hmc,
        log_posterior: &mut LogPosterior,
        mass_matrix: &MassMatrix,
        rng: &mut Stream,
    ) -> Result<bool> {
        let start = chain.point().to_vec();
        if self.known.0 != start {
            self.known = (
                start.clone(),
                self.error(log_posterior, &mass_matrix.unwhiten(&start)),
            );
        }
        let density = &mut SurrogatePosterior {
            surrogate: self,
            transform: &mut log_posterior.transform,
        };
        let space = &mut Whitened {
            density,
            mass_matrix: Some(mass_matrix),
        };
        chain.refresh(space);
        let diverged = chain.step(space, rng)?;
        if chain.point() == start {
            return Ok(diverged);
        }
        let error = self.error(log_posterior, &mass_matrix.unwhiten(chain.point()));
        let gain = error - self.known.1;
        if gain + rng.sample::<f64, _>(Exp1) > 0.0 {
            self.known = (chain.point().to_vec(), error);
        } else {
            chain.move_to(&start);
        }
        Ok(diverged || !(-DIVERGENCE..).contains(&gain))
    }

    /// The log-likelihood at a point, less the quadratic.
    fn error(&self, log_posterior: &mut LogPosterior, point: &[f64]) -> f64 {
        log_posterior.transform.forward(point);
        log_posterior
            .likelihood
            .value(&log_posterior.transform.cells)
            - self.quadratic(&log_posterior.transform.cells).0
    }

    /// Its value and its slopes.
    fn quadratic(&self, cells: &[f64]) -> (f64, Vec<f64>) {
        let (mut offsets, mut slopes) = (cells.to_vec(), self.slopes.clone());
        add_scaled(&mut offsets, -1.0, &self.centre);
        add_scaled(&mut slopes, -1.0, &self.curvature.times(&offsets));
        (
            0.5 * (dot(&offsets, &self.slopes) + dot(&offsets, &slopes)),
            slopes,
        )
    }
}

/// The prior times the quadratic.
struct SurrogatePosterior<'a> {
    surrogate: &'a Surrogate,
    transform: &'a mut Transform,
}

impl Density for SurrogatePosterior<'_> {
    fn dimension(&self) -> usize {
        self.transform.dimension
    }

    fn evaluate(&mut self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let log_prior = self.transform.forward(point);
        let (value, mut slopes) = self.surrogate.quadratic(&self.transform.cells);
        self.transform.pull_back(&mut slopes, gradient);
        log_prior + value
    }
}

#[cfg(test)]
impl Surrogate {
    /// Spoils the quadratic, by making it a plane with this slope.
    pub fn tilt(&mut self, slope: f64) {
        self.slopes.fill(slope);
        self.curvature = Matrix::from_fn(self.centre.len(), |_, _| 0.0);
    }
}
