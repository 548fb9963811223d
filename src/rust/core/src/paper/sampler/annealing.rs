//! A block's evidence by sequential Monte Carlo, for posteriors that no proposal can follow.
//!
//! Censored stays of length 0 say nothing, and that posterior is known exactly. A population
//! drawn from it is carried along while the stays grow to their true lengths.

use super::batch::Batch;
use super::exact::Exact;
use super::state::State;
use super::sweep::{sweep, Method};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numerics::log_times::WeightedLogs;
use crate::numerics::logs::{efficiency, log_mean, normalise};
use crate::paper::posterior::Block;
use crate::random::{pick, Stream};

const PARTICLES: usize = 256;
const SWEEPS: usize = 2;
const MAX_STAGES: usize = 2000;
/// A stage lengthens the stays as far as keeps the weights this even.
const STAGE_EFFICIENCY: f64 = 0.6;

/// One estimate of the log evidence.
pub fn anneal(
    block: &Block,
    uncensored: &Exact,
    rng: &mut Stream,
    monitor: &Monitor,
) -> Result<f64> {
    let mut batch = Batch::new(block, PARTICLES);
    uncensored.fill(&mut batch, rng);
    let mut particles: Vec<State> = (0..PARTICLES).map(|i| batch.get(i)).collect();
    let mut log_evidence = uncensored.log_evidence;
    // The stays are e^-shortfall of their lengths.
    let mut shortfall = f64::INFINITY;
    let shortened = |by: f64| -> Vec<f64> { block.open.iter().map(|log| log - by).collect() };
    for _ in 0..MAX_STAGES {
        let log_likelihoods = |shortfall: f64| -> Result<Vec<f64>> {
            let stays = &WeightedLogs::exact(&shortened(shortfall));
            particles
                .iter()
                .map(|state| monitor.check().map(|()| state.log_survival(stays)))
                .collect()
        };
        let before = log_likelihoods(shortfall)?;
        let (mut next, mut step) = (0.0, shortfall.min(64.0));
        let mut weights = loop {
            let gains: Vec<f64> = log_likelihoods(next)?
                .iter()
                .zip(&before)
                .map(|(a, b)| a - b)
                .collect();
            if efficiency(&gains) >= STAGE_EFFICIENCY || step < 1e-6 {
                break gains;
            }
            // From an endless shortfall there is no halving the step, so the first stage backs off.
            (next, step) = if shortfall.is_finite() {
                (shortfall - 0.5 * step, 0.5 * step)
            } else {
                (2.0 * next + 0.5, 0.5 * step)
            };
        };
        log_evidence += log_mean(&weights);
        if next == 0.0 {
            return Ok(log_evidence);
        }
        shortfall = next;
        normalise(&mut weights);
        particles = (0..PARTICLES)
            .map(|_| particles[pick(&weights, rng)].clone())
            .collect();
        let open = shortened(shortfall);
        for state in &mut particles {
            monitor.check()?;
            (0..SWEEPS).for_each(|_| sweep(block, &open, Method::Collapsed, state, rng));
        }
    }
    Err(Error::Numerical("the evidence"))
}
