//! A Markov renewal process with known parameters, and tables of draws of them.

use crate::numerics::{log_sum, normalise};
use crate::weibull::Weibull;
use crate::{Error, Model, Result};

/// One way out of a state.
#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub to: usize,
    pub probability: f64,
    pub law: Weibull,
}

/// The exits of each state; none if it absorbs.
pub type Process = Vec<Vec<Exit>>;

/// Draws of a model's parameters: one column-major table per chain, all of one length.
pub struct Draws<'a> {
    pub model: Model,
    chains: Vec<&'a [f64]>,
    rows: usize,
}

impl<'a> Draws<'a> {
    pub fn new(model: Model, chains: Vec<&'a [f64]>) -> Result<Self> {
        let rows = chains
            .first()
            .and_then(|chain| chain.len().checked_div(model.columns))
            .unwrap_or(0);
        if rows == 0
            || chains
                .iter()
                .any(|chain| chain.len() != rows * model.columns)
        {
            return Err(Error::Invalid(
                "The fit's draws do not match its model.".into(),
            ));
        }
        Ok(Self {
            model,
            chains,
            rows,
        })
    }

    pub fn count(&self) -> usize {
        self.rows * self.chains.len()
    }

    /// This many draws, evenly spaced.
    pub fn spaced(&self, wanted: usize) -> impl Iterator<Item = usize> {
        let (count, wanted) = (self.count() as u64, wanted.min(self.count()) as u64);
        (0..wanted).map(move |i| (i * count / wanted) as usize)
    }

    pub fn column(&self, column: usize) -> Vec<f64> {
        self.chains
            .iter()
            .flat_map(|chain| &chain[column * self.rows..][..self.rows])
            .copied()
            .collect()
    }

    /// One draw of the transition at this position in the model.
    pub fn exit(&self, draw: usize, position: usize) -> Exit {
        let transition = &self.model.transitions[position];
        let value =
            |column: usize| self.chains[draw / self.rows][column * self.rows + draw % self.rows];
        Exit {
            to: transition.to,
            probability: transition.probability_column.map_or(1.0, value),
            law: Weibull {
                shape: transition.shape_column.map_or(1.0, value),
                log_scale: value(transition.scale_column).ln(),
            },
        }
    }

    /// Every draw of the transition at this position.
    pub fn of_transition(&self, position: usize) -> Vec<Exit> {
        (0..self.count())
            .map(|draw| self.exit(draw, position))
            .collect()
    }

    pub fn exits(&self, draw: usize, from: usize) -> Vec<Exit> {
        self.model
            .exits(from)
            .map(|position| self.exit(draw, position))
            .collect()
    }

    pub fn process(&self, draw: usize) -> Process {
        (0..self.model.states)
            .map(|from| self.exits(draw, from))
            .collect()
    }
}

/// An exit as it stands once some time has passed without an event.
#[derive(Clone, Copy, Debug)]
pub struct Pending {
    pub to: usize,
    /// The probability that this exit will be the one taken, and its log, which cannot underflow.
    pub probability: f64,
    pub log_probability: f64,
    pub law: Weibull,
}

/// Conditions a state's exits on a quiet spell of any length.
pub fn pending(exits: &[Exit], elapsed: f64) -> Vec<Pending> {
    let log_elapsed = elapsed.ln();
    let log_spent = |exit: &Exit| exit.law.log_cumulative_hazard(log_elapsed);
    let least = exits.iter().map(log_spent).fold(f64::INFINITY, f64::min);
    // Survival underflows, and H itself can overflow, so only differences of H are formed.
    let log_weight = |exit: &Exit| {
        if log_spent(exit) == least {
            return exit.probability.ln();
        }
        let log_excess = log_spent(exit) + (-(least - log_spent(exit)).exp_m1()).ln();
        exit.probability.ln() - log_excess.exp()
    };
    let log_weights: Vec<f64> = exits.iter().map(log_weight).collect();
    let mut weights = log_weights.clone();
    let log_total = normalise(&mut weights);
    (0..exits.len())
        .map(|k| Pending {
            to: exits[k].to,
            probability: weights[k],
            log_probability: log_weights[k] - log_total,
            law: exits[k].law,
        })
        .collect()
}

/// The log probability that a stay with these exits outlasts a time. `terms` is scratch space.
pub fn log_survival(exits: &[Exit], log_time: f64, terms: &mut Vec<f64>) -> f64 {
    if exits.is_empty() || log_time == f64::NEG_INFINITY {
        return 0.0;
    }
    terms.clear();
    terms.extend(
        exits
            .iter()
            .map(|exit| exit.probability.ln() + exit.law.log_survival(log_time)),
    );
    log_sum(terms)
}
