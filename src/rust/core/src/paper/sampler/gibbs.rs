//! Gibbs sweeps with the censored stays' next states as latent data, and where chains start.
//!
//! A sweep draws those states with P(k) ∝ pₖ exp(-(u / θₖ)^αₖ), then the row from its Dirichlet
//! law, then each law. That is the paper's Proposition A.1. The collapsed sweep updates each shape
//! with its scale integrated out: Liu (1994), The collapsed Gibbs sampler in Bayesian computations,
//! JASA 89, 958-966.

use super::state::State;
use crate::law::Parameters;
use crate::paper::posterior::Block;
use crate::random::Stream;
use rand::RngExt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// The scales are integrated out. As the user's choice of `sampler`, it lets `kernel.rs` take
    /// the best such kernel for each block, of which the collapsed sweep is one.
    Collapsed,
    /// Proposition A.1.
    Gibbs,
}

/// One sweep, for the posterior given the censored stays `censored`.
pub fn sweep(block: &Block, censored: &[f64], method: Method, state: &mut State, rng: &mut Stream) {
    let assigned = state.assign(censored, rng);
    state.probabilities = block.draw_probabilities(&assigned, rng);
    for ((law, posterior), assigned) in state.laws.iter_mut().zip(&block.laws).zip(&assigned) {
        *law = match method {
            Method::Gibbs => posterior.gibbs_update(*law, assigned, rng),
            Method::Collapsed => posterior.collapsed_update(law.shape, assigned, rng),
        };
    }
}

/// A scattered state in which the censored stays are dealt among `receivers`, so that different receivers
/// lead to different modes.
pub fn dispersed(block: &Block, receivers: &[usize], rng: &mut Stream) -> State {
    let mut assigned = vec![Vec::new(); block.concentrations.len().max(block.laws.len())];
    for (&stay, &destination) in block.censored.iter().zip(receivers.iter().cycle()) {
        assigned[destination].push(stay);
    }
    State {
        probabilities: block.draw_probabilities(&assigned, rng),
        laws: block
            .laws
            .iter()
            .zip(&assigned)
            .map(|(law, stays)| law.dispersed(stays, rng))
            .collect(),
    }
}

/// Where a chain starts: at `given`, a value for each column, and dispersed where that is NaN.
pub fn start(block: &Block, given: &[f64], rng: &mut Stream) -> State {
    let destination = rng.random_range(0..block.laws.len().max(1) as u32) as usize;
    let mut state = dispersed(block, &[destination], rng);
    let value = |parameter: usize| {
        let column = *block.columns[parameter].first()?;
        given.get(column).copied().filter(|value| !value.is_nan())
    };
    let (shapes, scales) = (
        state.probabilities.len(),
        state.probabilities.len() + state.laws.len(),
    );
    if let Some(row) = (0..shapes).map(value).collect() {
        state.probabilities = row;
    }
    for (k, law) in state.laws.iter_mut().enumerate() {
        *law = Parameters {
            shape: value(shapes + k).unwrap_or(law.shape),
            log_scale: value(scales + k).map_or(law.log_scale, f64::ln),
        };
    }
    state
}
