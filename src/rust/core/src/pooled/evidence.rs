//! The marginal likelihood of all the groups.
//!
//! For any label s of a mode (`modes/jumps.rs`) it is Z = Z_s / P(s), where Z_s is the integral of
//! the extended target at s, which has one mode, and P(s) is the posterior probability of s. Chains
//! estimate P(s) as a product of conditional frequencies, as in Chib (1995), "Marginal likelihood
//! from the Gibbs output", Journal of the American Statistical Association 90, 1313-1321.
//!
//! Z_s comes from bridge sampling. With uncertain dates or unrecorded events it comes from importance
//! sampling of the parameters, with an unbiased estimate of the likelihood in each weight: see Tran, Scharth, Pitt
//! and Kohn (2013), "Importance sampling squared for Bayesian inference in latent variable models",
//! arXiv:1309.3339.

use super::chain::{Chain, Target};
use super::chronology::filter::Filter;
use super::chronology::intervals::Intervals;
use super::model::problem::Problem;
use super::posterior::Posterior;
use crate::error::{Error, Result};
use crate::mcmc::bridge::log_integral;
use crate::monitor::Monitor;
use crate::numerics::density::Density;
use crate::numerics::estimate::Estimate;
use crate::numerics::linear::Matrix;
use crate::numerics::logs::{efficiency, LOG_LIMIT};
use crate::numerics::student::{Mixture, Student};
use crate::numerics::vector::{dot, mean};
use crate::random::stream;

// The numbers of draws were chosen by trial, for an error of about 0.02.
const WARMUP: usize = 300;
const LABEL_CHAINS: usize = 16;
const LABEL_DRAWS: usize = 700;
const PILOT_DRAWS: usize = 3000;
/// Importance sampling goes in rounds, until it has that error or has done them all.
const ROUND_DRAWS: usize = 800;
const ROUNDS: u64 = 5;
const WANTED_ERROR: f64 = 0.02;
/// One run fixes as many switches as leave this share of its draws.
const LEAST_SHARE: f64 = 0.2;
/// Importance sampling is not even tried beyond so many coordinates.
const MAX_DIMENSION: usize = 100;
/// With fewer effective draws than this, the error of the estimate cannot be trusted.
const LEAST_EFFECTIVE: f64 = 100.0;

impl Problem {
    /// Returns the log evidence, and whether the search for modes was complete.
    pub fn log_evidence(&self, seed: u64, monitor: &Monitor) -> Result<(Estimate, bool)> {
        let posterior = Posterior::with_unrecorded_events(self, monitor)?;
        if posterior.record.is_empty() {
            return Ok((
                Estimate {
                    value: 0.0,
                    error: 0.0,
                },
                true,
            ));
        }
        let mut target = Target::new(&posterior, monitor)?;
        if !self.events.is_empty() && target.density.dimension() > MAX_DIMENSION {
            return Err(out_of_reach());
        }
        let label = fix_label(&posterior, &mut target, seed, monitor)?;
        let integral = if self.events.is_empty() {
            let start = target.scattered(&mut stream(&[seed]));
            log_integral(&target.density, &start, seed, monitor)?
        } else {
            over_dates(&posterior, &target, seed, monitor)?
        };
        let estimate = Estimate {
            value: integral.value - label.value,
            error: integral.error.hypot(label.error),
        };
        Ok((estimate, target.density.is_complete))
    }
}

/// Leaves the target at a likely label, without jumps, and returns that label's log probability.
/// The latest switches are fixed first, since the jump that made a switch needs no later one.
fn fix_label<'a>(
    posterior: &Posterior,
    target: &mut Target<'a>,
    seed: u64,
    monitor: &'a Monitor,
) -> Result<Estimate> {
    let (mut value, mut variance, mut free) = (0.0, 0.0, target.density.switches.len());
    let mut labels: Vec<(usize, Vec<bool>)> = Vec::new();
    while free > 0 {
        let by_chain = monitor.map(0..LABEL_CHAINS, |index| {
            let mut target = target.clone();
            match labels.get(index * labels.len() / LABEL_CHAINS) {
                Some((_, label)) => target.density.set_label(label),
                None => target.density.disperse(index),
            }
            let rng = stream(&[seed, free as u64, index as u64, 0]);
            let mut chain = Chain::new(posterior, target, None, WARMUP / 2, rng, monitor)?;
            (0..WARMUP / 2).try_for_each(|_| chain.step().map(drop))?;
            let draw = |_| chain.step().map(|_| (index, chain.target.density.label()));
            (0..LABEL_DRAWS).map(draw).collect::<Result<Vec<_>>>()
        })?;
        labels = by_chain.concat();
        let draws = labels.len() as f64;
        while free > 0 {
            let on = labels.iter().filter(|(_, label)| label[free - 1]).count();
            let (is_on, left) = (2 * on > labels.len(), on.max(labels.len() - on));
            if (left as f64) < LEAST_SHARE * draws {
                break;
            }
            free -= 1;
            labels.retain(|(_, label)| label[free] == is_on);
        }
        let log_share = |index: usize| {
            (labels.iter().filter(|draw| draw.0 == index).count() as f64 / LABEL_DRAWS as f64).ln()
        };
        let share = Estimate::from_replicates(&Vec::from_iter((0..LABEL_CHAINS).map(log_share)));
        (value, variance) = (value + share.value, variance + share.error.powi(2));
        target.density.set_label(&labels[0].1);
        target
            .density
            .jumps
            .retain(|jump| jump.switches.iter().all(|&switch| switch < free));
    }
    Ok(Estimate {
        value,
        error: variance.sqrt(),
    })
}

fn out_of_reach() -> Error {
    Error::Invalid(
        "With uncertain dates or unrecorded events, the evidence is out of reach for so many \
         parameters or events. Compare the models on one sequence at a time, or give `weights`."
            .into(),
    )
}

/// A Student t proposal for the parameters and a filter for the dates, both fitted to a pilot run.
fn pilot<'a>(
    posterior: &Posterior<'a>,
    target: &Target,
    seed: u64,
    monitor: &Monitor,
) -> Result<(Mixture, Filter<'a>)> {
    let (size, events) = (target.density.dimension(), &posterior.problem.events);
    monitor.afford(((2 * size + events.len()) * (PILOT_DRAWS + 2 * size)) as f64)?;
    let mut chain = Chain::new(
        posterior,
        target.clone(),
        None,
        WARMUP,
        stream(&[seed]),
        monitor,
    )?;
    (0..WARMUP).try_for_each(|_| chain.step().map(drop))?;
    let offset = target.density.unshifted(&vec![0.0; size]);
    let mut draws = vec![Vec::new(); size + events.len()];
    for _ in 0..PILOT_DRAWS {
        chain.step()?;
        let point = chain
            .point
            .iter()
            .zip(&offset)
            .map(|(x, offset)| x - offset);
        let row = point.chain(chain.target.chronology.dates.iter().copied());
        draws
            .iter_mut()
            .zip(row)
            .for_each(|(column, x)| column.push(x));
    }
    let filter = Filter::new(events, draws.split_off(size));
    let centre: Vec<f64> = draws.iter().map(|column| mean(column)).collect();
    let covariance = Matrix::from_fn(size, |i, j| {
        dot(&draws[i], &draws[j]) / PILOT_DRAWS as f64 - centre[i] * centre[j]
    });
    let student = Student::new(centre, covariance).ok_or_else(out_of_reach)?;
    Ok((Mixture::new(vec![student], vec![0.0]), filter))
}

fn over_dates(
    posterior: &Posterior,
    target: &Target,
    seed: u64,
    monitor: &Monitor,
) -> Result<Estimate> {
    const BATCHES: u64 = 8;
    let (proposal, filter) = pilot(posterior, target, seed, monitor)?;
    let Posterior {
        problem,
        layout,
        record,
        ..
    } = posterior;
    let intervals = Intervals::new(problem, layout, record);
    let plain =
        (problem.events.iter().zip(&intervals.after)).filter(|(_, interval)| interval.is_none());
    let stays = Vec::from_iter(plain.filter_map(|(event, _)| event.stay));
    let mut density = target.density.clone();
    (density.log_posterior.likelihood).replace_observations(
        &problem.model,
        layout,
        &intervals.others(),
    )?;
    monitor.plan(ROUNDS as usize * ROUND_DRAWS);
    let run_batch = |batch: u64| {
        let (rng, mut density) = (&mut stream(&[seed, batch]), density.clone());
        let mut intervals = intervals.clone();
        let mut weigh = || {
            let point = proposal.sample(rng);
            density.value(&point);
            let likelihood = &mut density.log_posterior.likelihood;
            intervals.refresh(likelihood);
            let mut log_weight =
                filter.log_integral(likelihood, &intervals, rng) - proposal.log_density(&point);
            // The prior and the other factors are the whole density less the dated stays' terms. That
            // holds at any durations, so each gets one at which its term is small and loses no digits.
            for &stay in &stays {
                let log_time = likelihood
                    .law_of(stay)
                    .map_or(-LOG_LIMIT / 2.0, |law| law.parts().1.log_scale);
                likelihood.record.set_log_time(stay, log_time);
                log_weight -= likelihood.of_duration(stay, log_time);
            }
            log_weight += density.value(&point);
            if log_weight.is_finite() {
                log_weight
            } else {
                f64::NEG_INFINITY
            }
        };
        (0..ROUND_DRAWS / BATCHES as usize)
            .map(|_| monitor.advance(1).map(|()| weigh()))
            .collect::<Result<Vec<_>>>()
    };
    let mut log_weights = Vec::new();
    for round in 0..ROUNDS {
        let batches = round * BATCHES..(round + 1) * BATCHES;
        log_weights.extend(monitor.map(batches, run_batch)?.concat());
        if Estimate::from_replicates(&log_weights).error <= WANTED_ERROR {
            break;
        }
    }
    let is_sound = efficiency(&log_weights) * log_weights.len() as f64 >= LEAST_EFFECTIVE;
    is_sound
        .then(|| Estimate::from_replicates(&log_weights))
        .ok_or_else(out_of_reach)
}
