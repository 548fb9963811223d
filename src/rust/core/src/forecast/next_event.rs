//! The next event: cross-state probabilities, their ratios, hazards and scores.

use super::Origin;
use crate::numerics::{bounded_exp, log_mean, log_sum};
use crate::process::{pending, Draws, Pending};
use crate::weibull::{ends_within_all, Wait, Weibull};
use crate::{Monitor, Result, Summary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hazard {
    /// The rate of each kind of event, while none has come.
    ByDestination,
    /// The sum of those rates.
    Total,
    /// The hazard of each holding-time law: the rate given the next state.
    OfLaw,
}

/// How a forecast fared against what came next.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// The log predictive density of the event's time and state, or the log probability of the
    /// quiet spell if no event came.
    pub log_score: f64,
    /// The same for its time alone.
    pub log_time_score: f64,
    /// The predictive probability of any event by that time.
    pub probability: f64,
    /// The predictive probability of that very event by then.
    pub cross_state: Option<f64>,
}

/// The cross-state probability in each draw of one exit: that it is taken within the wait.
fn cross_state(draws: &[(f64, Weibull)], wait: Wait) -> Vec<f64> {
    let mut values = ends_within_all(draws.iter().map(|(_, law)| (law, &wait)));
    values
        .iter_mut()
        .zip(draws)
        .for_each(|(value, (probability, _))| *value *= probability);
    values
}

fn weighted_laws(draws: &[Pending]) -> Vec<(f64, Weibull)> {
    draws
        .iter()
        .map(|exit| (exit.probability, exit.law))
        .collect()
}

impl Draws<'_> {
    /// By exit, then by draw.
    fn pending(&self, origin: Origin, monitor: &Monitor) -> Result<Vec<Vec<Pending>>> {
        let mut by_exit = vec![Vec::new(); self.model.exits(origin.state).len()];
        for draw in 0..self.count() {
            monitor.check()?;
            let exits = pending(&self.exits(draw, origin.state), origin.elapsed);
            by_exit
                .iter_mut()
                .zip(exits)
                .for_each(|(draws, exit)| draws.push(exit));
        }
        Ok(by_exit)
    }

    /// By exit, then by horizon.
    pub fn cross_state(
        &self,
        origin: Origin,
        horizons: &[f64],
        level: f64,
        monitor: &Monitor,
    ) -> Result<Vec<Summary>> {
        let by_exit: Vec<_> = self
            .pending(origin, monitor)?
            .iter()
            .map(|draws| weighted_laws(draws))
            .collect();
        monitor.plan(by_exit.len() * horizons.len());
        let tasks = by_exit
            .iter()
            .flat_map(|draws| horizons.iter().map(move |&horizon| (draws, horizon)));
        monitor.map(tasks, |(draws, horizon)| {
            let values = cross_state(draws, Wait::new(origin.elapsed, horizon));
            monitor.advance(1).map(|()| Summary::of(values, level))
        })
    }

    /// Ratios of the cross-state probabilities of pairs of transitions, given by position, just
    /// after an event. By pair, then by horizon.
    pub fn cross_state_ratios(
        &self,
        pairs: &[[usize; 2]],
        horizons: &[f64],
        level: f64,
        monitor: &Monitor,
    ) -> Result<Vec<Summary>> {
        monitor.plan(pairs.len());
        let by_pair = monitor.map(pairs, |pair| {
            let laws = pair.map(|position| -> Vec<_> {
                self.of_transition(position)
                    .iter()
                    .map(|exit| (exit.probability, exit.law))
                    .collect()
            });
            let at = |&horizon: &f64| {
                let [above, below] = laws
                    .each_ref()
                    .map(|draws| cross_state(draws, Wait::new(0.0, horizon)));
                // A probability that underflows must not make the ratio infinite.
                let ratios = above
                    .iter()
                    .zip(below)
                    .map(|(above, below)| above.max(1e-300) / below.max(1e-300))
                    .collect();
                monitor.check().map(|()| Summary::of(ratios, level))
            };
            let summaries = horizons.iter().map(at).collect::<Result<Vec<_>>>();
            monitor.advance(1).and(summaries)
        })?;
        Ok(by_pair.concat())
    }

    /// By time since the last event, then by exit (or one total).
    pub fn hazards(
        &self,
        state: usize,
        kind: Hazard,
        times: &[f64],
        level: f64,
        monitor: &Monitor,
    ) -> Result<Vec<Summary>> {
        let exits: Vec<_> = (0..self.count())
            .map(|draw| self.exits(draw, state))
            .collect();
        monitor.plan(times.len());
        let by_time = monitor.map(times, |&time| {
            let mut rates = vec![
                Vec::new();
                if kind == Hazard::Total {
                    1
                } else {
                    exits[0].len()
                }
            ];
            for exits in &exits {
                let mut logs: Vec<f64> = exits
                    .iter()
                    .map(|exit| exit.law.log_hazard(time.ln()))
                    .collect();
                if kind != Hazard::OfLaw {
                    logs.iter_mut()
                        .zip(pending(exits, time))
                        .for_each(|(log, exit)| *log += exit.log_probability);
                }
                if kind == Hazard::Total {
                    logs = vec![log_sum(&logs)];
                }
                rates
                    .iter_mut()
                    .zip(logs)
                    .for_each(|(rates, log)| rates.push(bounded_exp(log)));
            }
            monitor.advance(1)?;
            Ok(rates
                .into_iter()
                .map(|rates| Summary::of(rates, level))
                .collect::<Vec<_>>())
        })?;
        Ok(by_time.concat())
    }

    /// Scores an event into state `to` after `wait`, or with `None` a quiet spell that long.
    pub fn score(
        &self,
        origin: Origin,
        to: Option<usize>,
        wait: f64,
        monitor: &Monitor,
    ) -> Result<Score> {
        let (mut log_score, mut by_exit, mut probability) = (f64::NEG_INFINITY, Vec::new(), 0.0);
        let (mut own, wait) = (None, Wait::new(origin.elapsed, wait));
        for draws in self.pending(origin, monitor)? {
            let log_term = |exit: &Pending| match to {
                Some(_) => exit.log_probability + exit.law.log_density_after(wait),
                None => exit.log_probability - exit.law.hazard_within(wait),
            };
            let log_predictive = log_mean(&draws.iter().map(log_term).collect::<Vec<_>>());
            let within = cross_state(&weighted_laws(&draws), wait)
                .iter()
                .sum::<f64>()
                / draws.len() as f64;
            if to == Some(draws[0].to) {
                (log_score, own) = (log_predictive, Some(within));
            }
            by_exit.push(log_predictive);
            probability += within;
        }
        let log_time_score = log_sum(&by_exit);
        Ok(Score {
            log_score: to.map_or(log_time_score, |_| log_score),
            log_time_score,
            probability: probability.min(1.0),
            cross_state: own,
        })
    }
}
