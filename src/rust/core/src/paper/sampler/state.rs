//! A value of a block's parameters, and what it says of the block's open stays.

use crate::law::{weibull::log_survivals, Parameters};
use crate::numerics::log_times::WeightedLogs;
use crate::numerics::vector::{add_scaled, dot, exp_all, ln_all};
use crate::random::{pick, Stream};

#[derive(Clone, Debug, Default)]
pub struct State {
    pub probabilities: Vec<f64>,
    pub laws: Vec<Parameters>,
}

/// The odds of each destination for each of some censored stays.
pub struct NextStates {
    /// By destination, then by stay: p S(u), over the greatest of them for that stay.
    pub odds: Vec<Vec<f64>>,
    /// By stay: the sum of its odds, and the log of that greatest term.
    pub totals: Vec<f64>,
    log_tops: Vec<f64>,
}

impl State {
    /// `open` are log durations.
    pub fn next_states(&self, open: &[f64]) -> NextStates {
        let mut odds: Vec<Vec<f64>> = self
            .laws
            .iter()
            .map(|law| log_survivals(law, open))
            .collect();
        let mut log_tops = vec![f64::NEG_INFINITY; open.len()];
        for (terms, probability) in odds.iter_mut().zip(&self.probabilities) {
            let log_probability = probability.ln();
            for (term, top) in terms.iter_mut().zip(&mut log_tops) {
                *term += log_probability;
                *top = if *term > *top { *term } else { *top };
            }
        }
        let mut totals = vec![0.0; open.len()];
        for terms in &mut odds {
            add_scaled(terms, -1.0, &log_tops);
            exp_all(terms);
            add_scaled(&mut totals, 1.0, terms);
        }
        NextStates {
            odds,
            totals,
            log_tops,
        }
    }

    /// The log-likelihood of censored stays.
    pub fn log_survival(&self, open: &WeightedLogs) -> f64 {
        let NextStates {
            mut totals,
            log_tops,
            ..
        } = self.next_states(&open.logs);
        ln_all(&mut totals);
        dot(&totals, &open.weights) + dot(&log_tops, &open.weights)
    }

    /// Step (d) of Proposition A.1: draws next states, and sorts the stays by them.
    pub fn assign(&self, open: &[f64], rng: &mut Stream) -> Vec<Vec<f64>> {
        let mut assigned = vec![Vec::new(); self.probabilities.len().max(self.laws.len())];
        if open.is_empty() {
            return assigned;
        }
        let next = self.next_states(open);
        let mut probabilities = vec![0.0; assigned.len()];
        for (stay, &log_time) in open.iter().enumerate() {
            probabilities
                .iter_mut()
                .zip(&next.odds)
                .for_each(|(p, odds)| *p = odds[stay] / next.totals[stay]);
            assigned[pick(&probabilities, rng)].push(log_time);
        }
        assigned
    }
}
