//! Where the process spends its time in the end, and how often it returns to each state.
//!
//! With ν the stationary law of the embedded chain and mᵢ the mean stay in i, that state's share of
//! time is νᵢ mᵢ / Σ νⱼ mⱼ and its mean recurrence time is Σ νⱼ mⱼ / νᵢ. Each closed class of states
//! counts with the probability of reaching it.

use crate::error::Result;
use crate::law::Law;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::numerics::linear::Matrix;
use crate::numerics::logs::{bounded_exp, log_sum};
use crate::process::{Draws, Process};
use crate::summary::Summary;

/// Where tails without a mean are compared: any log time at which the heaviest has won will do.
const FAR_LOG_TIME: f64 = 1e6;

impl Draws<'_> {
    /// For each state, its long-run share of time after a start in `from`, and the mean time
    /// between entries into it; the latter is `None` unless the process keeps returning there,
    /// and infinite if a stay on the way has no mean.
    pub fn long_run(
        &self,
        from: usize,
        level: f64,
        monitor: &Monitor,
    ) -> Result<Vec<(Summary, Option<Summary>)>> {
        let classes = closed_classes(&self.model);
        monitor.plan(self.count());
        let by_draw = monitor.map(0..self.count(), |draw| {
            monitor
                .advance(1)
                .map(|()| limits(&self.process(draw), &classes, from))
        })?;
        monitor.map(0..self.model.states, |state| {
            let shares: Vec<f64> = by_draw.iter().map(|limits| limits[state].0).collect();
            let returns: Option<Vec<f64>> = by_draw.iter().map(|limits| limits[state].1).collect();
            Ok((
                Summary::weighted(shares, self.weights(), level),
                returns.map(|times| Summary::weighted(times, self.weights(), level)),
            ))
        })
    }
}

/// The sets of states that are never left once entered.
fn closed_classes(model: &Model) -> Vec<Vec<usize>> {
    let states = 0..model.states;
    let reachable = |start: usize| {
        let (mut seen, mut pending) = (vec![false; model.states], vec![start]);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                pending.extend(
                    model
                        .exits(state)
                        .map(|position| model.transitions[position].to),
                );
            }
        }
        seen
    };
    let reaches: Vec<Vec<bool>> = states.clone().map(reachable).collect();
    (states.clone())
        .map(|first| {
            (
                first,
                states
                    .clone()
                    .filter(|&s| reaches[first][s])
                    .collect::<Vec<_>>(),
            )
        })
        .filter(|(first, class)| class[0] == *first && class.iter().all(|&s| reaches[s][*first]))
        .map(|(_, class)| class)
        .collect()
}

fn limits(process: &Process, classes: &[Vec<usize>], from: usize) -> Vec<(f64, Option<f64>)> {
    let recurrent = classes.concat();
    let mut start = vec![0.0; process.len()];
    start[from] = 1.0;
    let absorbed = visits(process, &start, &recurrent);

    let mut limits = vec![(0.0, None); process.len()];
    for class in classes {
        let reached: f64 = class.iter().map(|&state| absorbed[state]).sum();
        if process[class[0]].is_empty() {
            limits[class[0]] = (reached, None);
            continue;
        }
        // The visits to each state in one cycle from the class's first state back to it.
        start.fill(0.0);
        process[class[0]]
            .iter()
            .for_each(|exit| start[exit.to] = exit.probability);
        let ends: Vec<usize> = classes.iter().map(|class| class[0]).collect();
        let cycle = visits(process, &start, &ends);
        let exits = || class.iter().flat_map(|&state| &process[state]);
        let endless = exits().any(|exit| exit.law.log_mean() == f64::INFINITY);
        // Stays without a mean take all the time in the end, shared by the weights of their tails.
        let log_length = |law: &Law| match law.log_mean() {
            f64::INFINITY => law.tail(FAR_LOG_TIME).log_survival,
            _ if endless => f64::NEG_INFINITY,
            log_mean => log_mean,
        };
        let log_time = |&state: &usize| {
            let exits = process[state].iter();
            let means: Vec<f64> = exits
                .map(|e| e.probability.ln() + log_length(&e.law))
                .collect();
            cycle[state].ln() + log_sum(&means)
        };
        let log_times: Vec<f64> = class.iter().map(log_time).collect();
        let log_cycle = log_sum(&log_times);
        for (&state, log_time) in class.iter().zip(log_times) {
            let recurrence = if endless {
                f64::INFINITY
            } else {
                bounded_exp(log_cycle - cycle[state].ln())
            };
            limits[state] = (reached * (log_time - log_cycle).exp(), Some(recurrence));
        }
    }
    limits
}

/// The expected visits of the embedded chain to each state, until it first meets one of `ends`.
fn visits(process: &Process, start: &[f64], ends: &[usize]) -> Vec<f64> {
    let mut balance = Matrix::from_fn(process.len(), |i, j| f64::from(i == j));
    for (from, exits) in process
        .iter()
        .enumerate()
        .filter(|(from, _)| !ends.contains(from))
    {
        exits
            .iter()
            .for_each(|exit| balance[exit.to][from] -= exit.probability);
    }
    balance.inverse().times(start)
}
