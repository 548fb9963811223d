//! Metropolis moves that hand censored stays from one destination to another, many at once.
//!
//! With many destinations no mixture can follow all the modes, and sweeps move one stay at a time
//! against laws that fit the stays where they are. Here the probabilities and scales are integrated
//! out, and the two shapes are proposed anew to suit the stays that they would get.

use super::state::State;
use crate::paper::posterior::Block;
use crate::random::Stream;
use rand::seq::SliceRandom;
use rand::RngExt;
use rand_distr::Exp1;
use statrs::function::gamma::ln_gamma;

/// Changes `assigned` and the shapes. The scales and probabilities must be drawn afresh afterwards.
pub fn exchange(block: &Block, assigned: &mut [Vec<f64>], state: &mut State, rng: &mut Stream) {
    let (stays, destinations) = (block.open.len(), block.laws.len());
    // A pair is picked in proportion to its stays, whose number no move changes.
    let mut left = rng.random_range(0..stays);
    let holds = |own: &Vec<f64>| {
        left.checked_sub(own.len())
            .map(|rest| left = rest)
            .is_none()
    };
    let giver = assigned.iter().position(holds).unwrap_or(0);
    let pair = [
        giver,
        (giver + rng.random_range(1..destinations)) % destinations,
    ];
    let proposed = if rng.random_ratio(1, 3) {
        let mut both = pair.map(|k| assigned[k].as_slice()).concat();
        both.shuffle(rng);
        let rest = both.split_off(rng.random_range(0..=both.len()));
        [both, rest]
    } else {
        [assigned[pair[1]].clone(), assigned[pair[0]].clone()]
    };
    // A swap keeps the product of these factorials, and a new split is proposed in proportion to it.
    let log_row = |k: usize, stays: &[f64]| {
        ln_gamma(block.concentrations[k] + stays.len() as f64) - ln_gamma(1.0 + stays.len() as f64)
    };
    let (mut log_odds, mut shapes) = (0.0, [1.0; 2]);
    for ((&k, stays), shape) in pair.iter().zip(&proposed).zip(&mut shapes) {
        let law = &block.laws[k];
        let (drawn, log_weight) = law.propose_shape(stays, rng);
        *shape = drawn;
        log_odds += log_weight + log_row(k, stays)
            - law.shape_log_weight(state.laws[k].shape, &assigned[k], rng)
            - log_row(k, &assigned[k]);
    }
    if log_odds + rng.sample::<f64, _>(Exp1) > 0.0 {
        for ((k, stays), shape) in pair.into_iter().zip(proposed).zip(shapes) {
            (assigned[k], state.laws[k].shape) = (stays, shape);
        }
    }
}
