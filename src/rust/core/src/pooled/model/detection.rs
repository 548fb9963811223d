//! Detection probabilities: the chance that an event is recorded, which for each kind of event is
//! a step function of the date.

use crate::error::{Error, Result};

/// The most unrecorded events that a fit takes in all, as `?mr_events` says.
pub const MAX_UNRECORDED: usize = 100_000;

/// Any value above 0 keeps every proposal possible.
const LEAST_TILT: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Detection {
    /// The rising dates at which the chances change.
    changes: Vec<f64>,
    /// The chances are stored by period and then by state. The first period ends at the first
    /// change.
    chances: Vec<f64>,
    /// These two are stored in the same order.
    log_misses: Vec<f64>,
    tilts: Vec<f64>,
    states: usize,
}

impl Detection {
    pub fn new(changes: Vec<f64>, chances: Vec<f64>, states: usize) -> Result<Self> {
        if chances.len() != (changes.len() + 1) * states
            || !changes.is_sorted()
            || !chances.iter().all(|chance| (0.0..=1.0).contains(chance))
        {
            return Err(Error::Invalid(
                "The chances of detection are damaged.".into(),
            ));
        }
        Ok(Self {
            changes,
            log_misses: chances.iter().map(|chance| (1.0 - chance).ln()).collect(),
            tilts: chances
                .iter()
                .map(|chance| 1.0 - chance + LEAST_TILT)
                .collect(),
            chances,
            states,
        })
    }

    fn period(&self, date: f64) -> usize {
        self.changes.partition_point(|&change| change <= date)
    }

    pub fn chance(&self, state: usize, date: f64) -> f64 {
        self.chances[self.period(date) * self.states + state]
    }

    /// The log of the chance that an event goes unrecorded.
    pub fn log_missed(&self, state: usize, date: f64) -> f64 {
        self.log_misses[self.period(date) * self.states + state]
    }

    /// For each state, a little more than the chance that an event goes unrecorded.
    pub fn tilts(&self, date: f64) -> &[f64] {
        &self.tilts[self.period(date) * self.states..][..self.states]
    }

    /// Whether any event between two dates could go unrecorded.
    pub fn may_miss(&self, from: f64, until: f64) -> bool {
        let periods = self.period(from)..=self.period(until);
        let mut chances = periods.flat_map(|k| &self.chances[k * self.states..][..self.states]);
        chances.any(|&chance| chance < 1.0)
    }
}
