//! The complete-data likelihood of the time between each event and the next.
//!
//! Most such times are one stay from a known state, which needs only its own law. One that may hide
//! events, or that begins at the start of a record, is an `Interval` and needs its sequence's whole
//! process. Nothing is sampled here.

use super::interval::{Interval, Piece, SequenceProcess};
use crate::law::{Law, Terms};
use crate::numerics::vector::{ln, ln_all};
use crate::pooled::likelihood::design::ExitIndex;
use crate::pooled::likelihood::record::Record;
use crate::pooled::likelihood::total::Likelihood;
use crate::pooled::model::observation::Observation;
use crate::pooled::model::parameters::Layout;
use crate::pooled::model::problem::Problem;
use crate::sojourns::Stay;

#[derive(Clone)]
pub struct Intervals<'a> {
    problem: &'a Problem,
    /// The interval after each event. It is `None` if a plain stay follows, or nothing does.
    pub after: Vec<Option<Interval<'a>>>,
    exit_indices: Vec<Vec<ExitIndex>>,
    pub processes: Vec<SequenceProcess>,
    /// For each event, the law of the plain stay that ends in the next one. Most stays are plain.
    plain: Vec<Option<Law>>,
}

impl<'a> Intervals<'a> {
    /// The intervals start with no unrecorded events.
    pub fn new(problem: &'a Problem, layout: &Layout, record: &Record) -> Self {
        let (mut exit_indices, mut last_key) = (Vec::new(), None);
        let mut interval = |recorded: &Observation| {
            let Observation { group, pattern, .. } = *recorded;
            if last_key.replace((group, pattern)) != Some((group, pattern)) {
                exit_indices.push(record.design.exits(&problem.model, layout, group, pattern));
            }
            Interval {
                from: recorded.stay.from,
                detection: recorded.detection.map(|k| &problem.detections[k]),
                process: exit_indices.len() - 1,
                pieces: vec![Piece {
                    to: recorded.stay.to,
                    share: 1.0,
                }],
            }
        };
        let stays = (problem.events.iter()).map(|event| Some(&problem.observations[event.stay?]));
        let after = stays.map(|stay| stay.filter(|s| s.needs_process()).map(&mut interval));
        Self {
            problem,
            after: after.collect(),
            exit_indices,
            processes: Vec::new(),
            plain: vec![None; problem.events.len()],
        }
    }

    /// Copies the current processes and laws from the likelihood.
    pub fn refresh(&mut self, likelihood: &Likelihood) {
        let states = self.problem.model.states;
        let of =
            |indices: &Vec<ExitIndex>| SequenceProcess::new(states, &likelihood.exits(indices));
        self.processes = self.exit_indices.iter().map(of).collect();
        let each = self.problem.events.iter().zip(&self.after);
        for (law, (event, interval)) in self.plain.iter_mut().zip(each) {
            let stay = event.stay.filter(|_| interval.is_none());
            *law = stay.and_then(|stay| likelihood.law_of(stay));
        }
    }

    /// The log-likelihood of the time after an event, given its length. It leaves out the chances
    /// of detection.
    #[inline(always)]
    pub fn log_term(&self, likelihood: &Likelihood, event: usize, length: f64) -> f64 {
        let Some(law) = &self.plain[event] else {
            return self.other_log_term(likelihood, event, length);
        };
        let ((formulas, law), log_time) = (law.parts(), ln(length));
        formulas.kernel(law.shape, log_time - law.log_scale).value - log_time
    }

    fn other_log_term(&self, likelihood: &Likelihood, event: usize, length: f64) -> f64 {
        match (&self.after[event], self.problem.events[event].stay) {
            (Some(interval), _) => interval.log_density(&self.processes[interval.process], length),
            (None, Some(stay)) => likelihood.of_duration(stay, ln(length)),
            (None, None) => 0.0,
        }
    }

    /// Turns many lengths into their [`log_term`](Self::log_term).
    pub fn log_terms(
        &self,
        likelihood: &Likelihood,
        event: usize,
        lengths: &mut [f64],
        room: &mut Terms,
    ) {
        let Some(law) = self.plain[event] else {
            return (lengths.iter_mut()).for_each(|x| *x = self.log_term(likelihood, event, *x));
        };
        let (formulas, parameters) = law.parts();
        ln_all(lengths);
        room.resize(lengths.len());
        room.shapes.fill(parameters.shape);
        (room.times.iter_mut().zip(&*lengths)).for_each(|(z, log)| *z = log - parameters.log_scale);
        formulas.kernels(room);
        (lengths.iter_mut().zip(&room.values)).for_each(|(log, kernel)| *log = kernel - *log);
    }

    /// The law of one stay from an event to the next, if both have a state.
    pub fn law_after(&self, event: usize) -> Option<Law> {
        let Some(interval) = &self.after[event] else {
            return self.plain[event];
        };
        let exits = self.processes[interval.process]
            .forwards
            .of(interval.from)
            .iter();
        let mut taken =
            exits.filter(|exit| exit.from == interval.from && Some(exit.to) == interval.to());
        taken.next().map(|exit| exit.law)
    }

    /// All the observations, if the times after the events have these lengths. Each keeps its
    /// place, and the further stays of an interval follow them all.
    pub fn completed(&self, lengths: &[f64]) -> Vec<Observation> {
        let mut observations = self.problem.observations.clone();
        for ((event, interval), &length) in self.problem.events.iter().zip(&self.after).zip(lengths)
        {
            let Some(at) = event.stay else { continue };
            let Some(interval) = interval else {
                let stay = &mut observations[at].stay;
                (stay.duration, stay.upper) = (length, length);
                continue;
            };
            let mut stays = interval.observations(observations[at], length);
            observations[at] = stays.next().unwrap_or(observations[at]);
            observations.extend(stays);
        }
        observations
    }

    /// Returns the observations with a stay of no length in place of each interval.
    pub fn others(&self) -> Vec<Observation> {
        let mut observations = self.problem.observations.clone();
        for (event, _) in (self.problem.events.iter().zip(&self.after)).filter(|(_, i)| i.is_some())
        {
            if let Some(at) = event.stay {
                observations[at].stay = Stay::new(0, None, 0.0);
            }
        }
        observations
    }
}
