//! A block's evidence by a sequential Monte Carlo sampler, where importance sampling fails.
//!
//! The path of targets shrinks every censored stay by a factor c. At c = 0 they say nothing, and
//! the posterior and its evidence Z(0) are known exactly. Particles are reweighted, resampled and
//! moved by collapsed Gibbs sweeps while c rises to 1, and with L the censored stays' likelihood
//!
//! ```text
//! Z(1) = Z(0) ∏ₖ mean over particles of L(cₖ) / L(cₖ₋₁).
//! ```
//!
//! Del Moral, Doucet and Jasra (2006), Sequential Monte Carlo samplers, JRSS B 68, 411-436.

use super::batch::DrawBatch;
use super::enumeration::Enumeration;
use super::gibbs::{sweep, Method};
use super::state::State;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numerics::log_times::WeightedLogs;
use crate::numerics::logs::{efficiency, log_mean, normalise};
use crate::paper::posterior::Block;
use crate::random::{pick, Stream};

// These three were chosen by trial. The scatter among independent runs shows the error they leave.
const PARTICLES: usize = 256;
const SWEEPS: usize = 2;
/// Each stage keeps at least this share of effective particles.
const STAGE_EFFICIENCY: f64 = 0.6;
/// Only a guard against an endless loop.
const MAX_STAGES: usize = 2000;

/// One estimate of the log evidence.
pub fn anneal(
    block: &Block,
    uncensored: &Enumeration,
    rng: &mut Stream,
    monitor: &Monitor,
) -> Result<f64> {
    let mut batch = DrawBatch::new(block, PARTICLES);
    uncensored.fill(&mut batch, rng);
    let mut particles: Vec<State> = (0..PARTICLES).map(|i| batch.get(i)).collect();
    let mut log_evidence = uncensored.log_evidence;
    // This is -ln c.
    let mut log_shrinkage = f64::INFINITY;
    let shortened = |by: f64| -> Vec<f64> { block.censored.iter().map(|log| log - by).collect() };
    for _ in 0..MAX_STAGES {
        let log_likelihoods = |log_shrinkage: f64| -> Result<Vec<f64>> {
            let stays = &WeightedLogs::exact(&shortened(log_shrinkage));
            particles
                .iter()
                .map(|state| monitor.check().map(|()| state.log_survival(stays)))
                .collect()
        };
        let before = log_likelihoods(log_shrinkage)?;
        let (mut next, mut step) = (0.0, log_shrinkage.min(64.0));
        let mut weights = loop {
            let gains: Vec<f64> = log_likelihoods(next)?
                .iter()
                .zip(&before)
                .map(|(a, b)| a - b)
                .collect();
            if efficiency(&gains) >= STAGE_EFFICIENCY || step < 1e-6 {
                break gains;
            }
            // The step from c = 0 is infinite and cannot be halved, so the first stage doubles -ln c.
            (next, step) = if log_shrinkage.is_finite() {
                (log_shrinkage - 0.5 * step, 0.5 * step)
            } else {
                (2.0 * next + 0.5, 0.5 * step)
            };
        };
        log_evidence += log_mean(&weights);
        if next == 0.0 {
            return Ok(log_evidence);
        }
        log_shrinkage = next;
        normalise(&mut weights);
        particles = (0..PARTICLES)
            .map(|_| particles[pick(&weights, rng)].clone())
            .collect();
        let censored = shortened(log_shrinkage);
        for state in &mut particles {
            monitor.check()?;
            (0..SWEEPS).for_each(|_| sweep(block, &censored, Method::Collapsed, state, rng));
        }
    }
    Err(Error::Numerical("the evidence"))
}
