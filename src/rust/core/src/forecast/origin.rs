//! Where a forecast starts.

use super::conditional_exit::exits_given_elapsed;
use crate::law::Wait;
use crate::process::{Draws, Exit};
use crate::stationary::UNKNOWN_STATE;
use std::ops::Range;

/// The last state, and the time since it was entered. If the state is [`UNKNOWN_STATE`], the
/// process is stationary and has been quiet for at least that time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin<'a> {
    pub state: usize,
    pub elapsed: f64,
    /// The elapsed time in each draw, where the last event's date is uncertain; otherwise empty.
    pub elapsed_by_draw: &'a [f64],
    /// With those times, where the last event may be unrecorded: its state in each draw, counted
    /// from 1, or 0 if that is unknown too. The origin's own state is then unknown.
    pub state_by_draw: &'a [f64],
}

impl Origin<'_> {
    /// The same in every draw.
    pub fn new(state: usize, elapsed: f64) -> Self {
        Self {
            state,
            elapsed,
            elapsed_by_draw: &[],
            state_by_draw: &[],
        }
    }

    /// The origin of one draw, if each has its own.
    pub fn of_draw(&self, draw: usize) -> Option<Origin<'static>> {
        let &elapsed = self.elapsed_by_draw.get(draw)?;
        let state = |&code: &f64| (code as usize).checked_sub(1).unwrap_or(UNKNOWN_STATE);
        let state = self.state_by_draw.get(draw).map_or(self.state, state);
        Some(Origin::new(state, elapsed))
    }

    /// The origin for a run of the draws.
    pub fn of_run(self, run: Range<usize>) -> Self {
        Self {
            elapsed_by_draw: self.elapsed_by_draw.get(run.clone()).unwrap_or_default(),
            state_by_draw: self.state_by_draw.get(run).unwrap_or_default(),
            ..self
        }
    }

    /// Whether all draws start after one known event, so that they can be worked on together.
    pub fn is_shared(&self) -> bool {
        self.state != UNKNOWN_STATE && self.elapsed_by_draw.is_empty()
    }
}

impl Draws<'_> {
    /// The states that the next event can enter, in order.
    pub(super) fn destinations(&self, origin: Origin) -> Vec<usize> {
        let transitions = &self.model.transitions;
        match origin.state {
            UNKNOWN_STATE => (0..self.model.states).collect(),
            state => self.model.exits(state).map(|k| transitions[k].to).collect(),
        }
    }

    /// The stay under way in one draw.
    pub(super) fn first_stay(&self, draw: usize, origin: Origin) -> FirstStay {
        let Origin { state, elapsed, .. } = origin.of_draw(draw).unwrap_or(origin);
        let exits = exits_given_elapsed(&self.exits(draw, state), elapsed);
        FirstStay { exits, elapsed }
    }
}

pub struct FirstStay {
    /// With their probabilities given the elapsed time.
    pub exits: Vec<Exit>,
    pub elapsed: f64,
}

impl FirstStay {
    /// The chance that it ends within the horizon, in this state.
    pub fn chance(&self, to: usize, horizon: f64) -> f64 {
        let wait = Wait::new(self.elapsed, horizon);
        let into = self.exits.iter().filter(|exit| exit.to == to);
        into.map(|exit| exit.probability * exit.law.ends_within(wait))
            .sum()
    }
}
