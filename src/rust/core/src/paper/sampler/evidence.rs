//! The evidence (marginal likelihood), which is a product over the blocks.
//!
//! A block's factor is exact where its next states can be enumerated. Otherwise it is by importance
//! sampling, Z = mean of prior × likelihood / proposal, with the proposal of `independence`; or by
//! `sequential` where there is no such proposal or its weights are too uneven.

use super::enumeration::{self, Enumeration};
use super::independence::IndependenceSampler;
use super::sequential::anneal;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numerics::estimate::Estimate;
use crate::numerics::logs::efficiency;
use crate::paper::posterior::{Block, Posterior};
use crate::random::stream;

/// At the least efficiency below, so many give a standard error of 0.015 in the log evidence.
const IMPORTANCE_DRAWS: usize = 40_000;
/// Below this efficiency, importance weights are too uneven for their error to be trusted.
/// A rule of thumb.
const LEAST_EFFICIENCY: f64 = 0.1;
/// Enough to estimate their scatter to about a fifth.
const ANNEALING_RUNS: u64 = 12;

pub fn log_evidence(posterior: &Posterior, seed: u64, monitor: &Monitor) -> Result<Estimate> {
    monitor.plan(posterior.blocks.len());
    let parts = monitor.map(&posterior.blocks, |block| {
        let estimate = block_evidence(block, [seed, block.key], monitor)?;
        monitor.advance(1).map(|()| estimate)
    })?;
    let value: f64 = parts.iter().map(|part| part.value).sum();
    if !value.is_finite() {
        return Err(Error::Numerical("the evidence"));
    }
    Ok(Estimate {
        value,
        error: parts
            .iter()
            .map(|part| part.error.powi(2))
            .sum::<f64>()
            .sqrt(),
    })
}

fn block_evidence(block: &Block, key: [u64; 2], monitor: &Monitor) -> Result<Estimate> {
    if enumeration::is_feasible(block) {
        let value = Enumeration::new(block, &block.censored, monitor)?.log_evidence;
        return Ok(Estimate { value, error: 0.0 });
    }
    match by_importance(block, key, monitor)? {
        Some(estimate) => Ok(estimate),
        None => by_annealing(block, key, monitor),
    }
}

pub(super) fn by_importance(
    block: &Block,
    key: [u64; 2],
    monitor: &Monitor,
) -> Result<Option<Estimate>> {
    let Some(independence) = IndependenceSampler::new(block, monitor)? else {
        return Ok(None);
    };
    let (_, log_weights) =
        independence.importance_sample(IMPORTANCE_DRAWS, &mut stream(&key), monitor)?;
    Ok((efficiency(&log_weights) >= LEAST_EFFICIENCY)
        .then(|| Estimate::from_replicates(&log_weights)))
}

pub(super) fn by_annealing(block: &Block, key: [u64; 2], monitor: &Monitor) -> Result<Estimate> {
    let uncensored = Enumeration::new(block, &[], monitor)?;
    let runs = (0..ANNEALING_RUNS).map(|run| {
        anneal(
            block,
            &uncensored,
            &mut stream(&[key[0], key[1], run]),
            monitor,
        )
    });
    Ok(Estimate::from_replicates(
        &runs.collect::<Result<Vec<f64>>>()?,
    ))
}
