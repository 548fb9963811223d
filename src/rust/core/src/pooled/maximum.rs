//! Maximum likelihood, which information criteria need: L-BFGS from many starts, with the best
//! values of each state in each group combined across the local maxima.

use super::likelihood::total::Likelihood;
use super::model::parameters::Layout;
use super::model::problem::Problem;
use super::modes::search::Search;
use super::posterior::Posterior;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numerics::density::Density;
use crate::numerics::optimise::{maximise, maximise_to};

/// The likelihood of linear predictors that are measured in rough standard errors.
struct Scaled {
    likelihood: Likelihood,
    errors: Vec<f64>,
}

impl Density for Scaled {
    fn dimension(&self) -> usize {
        self.errors.len()
    }

    fn evaluate(&mut self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let linear_predictors: Vec<f64> = point
            .iter()
            .zip(&self.errors)
            .map(|(x, error)| x * error)
            .collect();
        let value = self.likelihood.evaluate(&linear_predictors, gradient);
        gradient
            .iter_mut()
            .zip(&self.errors)
            .for_each(|(slope, error)| *slope *= error);
        value
    }
}

impl Problem {
    /// The maximum, and whether the search for modes was complete. The likelihood is climbed from
    /// the posterior's best mode and from every trial of that search, so the prior only picks starts.
    pub fn max_log_likelihood(&self, monitor: &Monitor) -> Result<(f64, bool)> {
        let posterior = Posterior::new(self)?;
        let search = Search::run(&posterior, monitor)?;
        let mut log_posterior = search.best.log_posterior.clone();
        log_posterior.transform.forward(&search.best.mode.point);
        let linear_predictors = log_posterior.transform.linear_predictors;
        let errors = posterior.approximator().errors(&linear_predictors);
        let scaled = |linear_predictors: &Vec<f64>| {
            Vec::from_iter(linear_predictors.iter().zip(&errors).map(|(x, e)| x / e))
        };
        let density = &mut Scaled {
            likelihood: log_posterior.likelihood,
            errors: errors.clone(),
        };
        let (mut best, parts) = (
            scaled(&linear_predictors),
            separable_parts(self, &posterior.layout),
        );
        let mut highest = maximise(density, &mut best, monitor)?;
        for mut other in search.constrained_maxima.iter().map(scaled) {
            let value = maximise(density, &mut other, monitor)?;
            if value > highest {
                (highest, best, other) = (value, other, best);
            }
            // The lower of two maxima may still be the better for one state in one group.
            for part in &parts {
                monitor.check()?;
                if part
                    .iter()
                    .any(|&predictor| (best[predictor] - other[predictor]).abs() > 1.0)
                {
                    let mut mixed = best.clone();
                    part.iter()
                        .for_each(|&predictor| mixed[predictor] = other[predictor]);
                    let value = density.value(&mixed);
                    if value > highest {
                        (highest, best) = (value, mixed);
                    }
                }
            }
        }
        let maximum = maximise_to(density, &mut best, (1e-6, 3000), monitor)?;
        Ok((maximum, search.is_complete()))
    }
}

/// The linear predictors of each state in each group, but for the covariates' coefficients.
fn separable_parts(problem: &Problem, layout: &Layout) -> Vec<Vec<usize>> {
    let part = |group: usize, state: usize| {
        let links = &layout.links[problem.model.exits(state)];
        let medians = links.iter().map(|link| group * layout.laws + link.law);
        let spreads = medians
            .clone()
            .filter_map(|group_law| layout.spreads().nth(group_law));
        let row = links.first().and_then(|link| link.place);
        let odds = row
            .into_iter()
            .flat_map(|(row, _)| layout.row_contrasts(group, row));
        medians.chain(spreads).chain(odds).collect()
    };
    let states = problem.model.states;
    (0..layout.groups * states)
        .map(|k| part(k / states, k % states))
        .collect()
}
