//! The true dates of events, which are unknowns that keep their order.

use super::dating::Dating;
use super::likelihood::Likelihood;
use crate::numerics::logs::{log_mean, log_sum};
use crate::numerics::vector::ln;
use crate::random::Stream;
use rand::RngExt;
use rand_distr::Exp1;

/// The proposals for each date in a sweep: usually, and where its neighbours push it off its dating.
const TRIES: [usize; 2] = [3, 12];
/// The dates of each event that are tried when they are integrated out.
const NODES: usize = 24;

/// Events are listed sequence by sequence, oldest first. The end of observation is an exact one.
#[derive(Clone, Debug)]
pub struct Event {
    pub dating: Dating,
    /// A date that keeps the order, from which to start.
    pub start: f64,
    /// The observation that lasts from it to the next event, unless it is its sequence's last.
    pub stay: Option<usize>,
}

#[derive(Clone)]
pub struct Chronology<'a> {
    events: &'a [Event],
    pub dates: Vec<f64>,
    /// The log-likelihood of the stay after each event.
    terms: Vec<f64>,
}

impl<'a> Chronology<'a> {
    pub fn new(events: &'a [Event]) -> Self {
        Self {
            events,
            dates: events.iter().map(|event| event.start).collect(),
            terms: vec![0.0; events.len()],
        }
    }

    /// The dates that are not known exactly.
    pub fn unknowns(&self) -> impl Iterator<Item = f64> + '_ {
        let each = self.events.iter().zip(&self.dates);
        each.filter(|(event, _)| !matches!(event.dating, Dating::Exact(_)))
            .map(|(_, date)| *date)
    }

    /// One Metropolis sweep given the likelihood's last cells, whose durations it then sets.
    pub fn update(&mut self, likelihood: &mut Likelihood, rng: &mut Stream) {
        let term = |stay: Option<usize>, gap: f64| {
            stay.map_or(0.0, |stay| likelihood.of_duration(stay, ln(gap)))
        };
        for (k, event) in self
            .events
            .iter()
            .enumerate()
            .filter(|(_, event)| event.stay.is_some())
        {
            self.terms[k] = term(event.stay, self.dates[k + 1] - self.dates[k]);
        }
        for (
            k,
            Event {
                dating,
                stay: after,
                ..
            },
        ) in self.events.iter().enumerate()
        {
            if matches!(dating, Dating::Exact(_)) {
                continue;
            }
            let before = k
                .checked_sub(1)
                .and_then(|previous| self.events[previous].stay);
            let earlier = before.map_or(f64::NEG_INFINITY, |_| self.dates[k - 1]);
            let later = after.map_or(f64::INFINITY, |_| self.dates[k + 1]);
            let [lower, upper] = [
                dating.bounds()[0].max(earlier),
                dating.bounds()[1].min(later),
            ];
            let is_squeezed = upper - lower < dating.width();
            let (mut own, tilt) = (
                [before.map_or(0.0, |_| self.terms[k - 1]), self.terms[k]],
                |date| dating.log_density(date),
            );
            let is_pushed = !(lower..upper).contains(&dating.middle());
            for attempt in 0..TRIES[usize::from(is_pushed)] {
                // Drawing from the dating hops between its modes; a tight spot needs the other kinds.
                let now = self.dates[k];
                let (date, log_odds) = if attempt == 1 || (is_pushed && attempt > 0) {
                    let reach = dating.width().min(upper - lower)
                        * (0.03 + 0.6 * rng.random::<f64>().powi(2));
                    (now + reach * rng.random_range(-1.0..1.0), None)
                } else if is_squeezed && attempt == 0 {
                    (lower + (upper - lower) * rng.random::<f64>(), None)
                } else {
                    (dating.sample(rng), Some(0.0))
                };
                if date <= lower || date >= upper {
                    continue;
                }
                let new = [term(before, date - earlier), term(*after, later - date)];
                let gain = log_odds.unwrap_or_else(|| tilt(date) - tilt(now))
                    + (new[0] - own[0])
                    + (new[1] - own[1]);
                if gain + rng.sample::<f64, _>(Exp1) > 0.0 {
                    (self.dates[k], own) = (date, new);
                }
            }
            self.terms[k] = own[1];
            before.iter().for_each(|_| self.terms[k - 1] = own[0]);
        }
        self.impose(likelihood);
    }

    pub fn impose(&self, likelihood: &mut Likelihood) {
        for (event, pair) in self.events.iter().zip(self.dates.windows(2)) {
            event
                .stay
                .iter()
                .for_each(|&stay| likelihood.record.set_log_time(stay, ln(pair[1] - pair[0])));
        }
    }

    /// The part of the log-likelihood that hangs on the dates, at their present values.
    pub fn log_likelihood(&self, likelihood: &Likelihood) -> f64 {
        let each = self.events.iter().zip(self.dates.windows(2));
        each.filter_map(|(event, pair)| {
            Some(likelihood.of_duration(event.stay?, ln(pair[1] - pair[0])))
        })
        .sum()
    }

    /// The log of an unbiased estimate of that part's integral over the dates. Every path through
    /// some stratified draws of each date counts, and the present dates become the likeliest path.
    pub fn integrate(&mut self, likelihood: &Likelihood, rng: &mut Stream) -> f64 {
        let mut draw = |dating: &Dating| -> Vec<f64> {
            let count = if matches!(dating, Dating::Exact(_)) {
                1
            } else {
                NODES
            };
            (0..count)
                .map(|k| dating.quantile((k as f64 + rng.random::<f64>()) / count as f64))
                .collect()
        };
        let nodes: Vec<Vec<f64>> = self
            .events
            .iter()
            .map(|event| draw(&event.dating))
            .collect();
        let step = |k: usize, weights: &[f64], to: f64| -> Vec<f64> {
            let term = |from: f64| match self.events[k].stay {
                Some(stay) if to > from => likelihood.of_duration(stay, ln(to - from)),
                Some(_) => f64::NEG_INFINITY,
                None => 0.0,
            };
            nodes[k]
                .iter()
                .zip(weights)
                .map(|(&from, weight)| weight + term(from))
                .collect()
        };
        let mut weights = vec![vec![0.0; nodes[0].len()]];
        for k in 1..nodes.len() {
            weights.push(
                nodes[k]
                    .iter()
                    .map(|&to| log_mean(&step(k - 1, &weights[k - 1], to)))
                    .collect(),
            );
        }
        let last = &weights[nodes.len() - 1];
        let (total, mut odds) = (log_sum(last) - (last.len() as f64).ln(), last.clone());
        for k in (0..nodes.len()).rev().filter(|_| total.is_finite()) {
            let best = (0..odds.len())
                .max_by(|&a, &b| odds[a].total_cmp(&odds[b]))
                .unwrap_or(0);
            self.dates[k] = nodes[k][best];
            if k > 0 {
                odds = step(k - 1, &weights[k - 1], self.dates[k]);
            }
        }
        total
    }
}
