//! What the draws say of single stays: their likelihood, and the predictive law of a new one.

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numerics::logs::{bounded_exp, largest};
use crate::process::{log_survival, Draws, Exit};
use crate::sojourns::Stay;

impl Draws<'_> {
    /// The mean holding time of the transition at this position, in each draw.
    pub fn mean_times(&self, position: usize) -> Vec<f64> {
        self.of_transition(position)
            .iter()
            .map(|exit| bounded_exp(exit.law.log_mean()))
            .collect()
    }

    /// The predictive probability that this transition takes at most each of `times`.
    pub fn predictive_probabilities(
        &self,
        position: usize,
        times: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let exits = self.of_transition(position);
        monitor.map(times, |time| Ok(mixture(&exits, time.ln()).0))
    }

    /// The inverse of [`predictive_probabilities`](Self::predictive_probabilities).
    pub fn predictive_quantile(&self, position: usize, order: f64) -> f64 {
        bounded_exp(log_quantile(&self.of_transition(position), order))
    }

    /// Fills a column-major table with a row for each draw and a column for each stay.
    pub fn log_likelihood(
        &self,
        stays: &[Stay],
        table: &mut [f64],
        monitor: &Monitor,
    ) -> Result<()> {
        let mut by_origin: Vec<Vec<_>> = (0..self.model.states).map(|_| Vec::new()).collect();
        for (stay, column) in stays.iter().zip(table.chunks_mut(self.count())) {
            by_origin[stay.from].push((stay, column));
        }
        monitor.plan(stays.len());
        monitor.map(by_origin.into_iter().enumerate(), |(from, stays)| {
            let exits: Vec<Vec<Exit>> = (0..self.count())
                .map(|draw| self.exits(draw, from))
                .collect();
            let mut terms = Vec::new();
            for (stay, column) in stays {
                let log_time = stay.duration.ln();
                let taken = stay.to.map(|to| {
                    let taken = exits[0].iter().position(|exit| exit.to == to);
                    taken.ok_or_else(|| {
                        Error::Invalid("A stay makes a forbidden transition.".into())
                    })
                });
                let taken = taken.transpose()?;
                for (value, exits) in column.iter_mut().zip(&exits) {
                    *value = match taken {
                        Some(k) => exits[k].probability.ln() + exits[k].law.log_density(log_time),
                        None => log_survival(exits, log_time, &mut terms),
                    };
                }
                monitor.advance(1)?;
            }
            Ok(())
        })?;
        Ok(())
    }
}

/// The mean over draws of the distribution function, and its derivative in log time.
fn mixture(exits: &[Exit], log_time: f64) -> (f64, f64) {
    let (mut probability, mut slope) = (0.0, 0.0);
    for exit in exits {
        let log_survival = exit.law.log_survival(log_time);
        let ended = -log_survival.exp_m1();
        probability += ended;
        slope -= (1.0 - ended) * log_survival * exit.law.shape;
    }
    (probability / exits.len() as f64, slope / exits.len() as f64)
}

/// Newton's method, kept between the least and the greatest of the draws' own quantiles.
fn log_quantile(exits: &[Exit], order: f64) -> f64 {
    let own: Vec<f64> = exits
        .iter()
        .map(|exit| exit.law.log_quantile(order))
        .collect();
    let (mut lower, mut upper) = (
        own.iter().copied().fold(f64::INFINITY, f64::min),
        largest(&own),
    );
    let mut guess = own.iter().sum::<f64>() / own.len() as f64;
    for _ in 0..200 {
        let (probability, slope) = mixture(exits, guess);
        *(if probability < order {
            &mut lower
        } else {
            &mut upper
        }) = guess;
        let newton = guess - (probability - order) / slope;
        let next = if (lower..=upper).contains(&newton) {
            newton
        } else {
            0.5 * (lower + upper)
        };
        if (std::mem::replace(&mut guess, next) - next).abs() < 1e-10 {
            break;
        }
    }
    guess
}
