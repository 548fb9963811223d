//! Streams of xoshiro256++, and the few variates drawn outside the tabulated samplers.

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::Gamma;
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Stream = Xoshiro256PlusPlus;

/// The stream that belongs to a path such as (seed, chain, block), whichever thread asks for it.
pub fn stream(path: &[u64]) -> Stream {
    let mix = |key: u64, step: &u64| SplitMix64::seed_from_u64(key ^ step).next_u64();
    Stream::seed_from_u64(path.iter().fold(path.len() as u64, mix))
}

/// A gamma variate of rate 1.
pub fn gamma(shape: f64, rng: &mut Stream) -> f64 {
    Gamma::new(shape, 1.0).map_or(f64::NAN, |gamma| rng.sample(gamma))
}

/// An index, drawn with these probabilities.
pub fn pick(probabilities: &[f64], rng: &mut Stream) -> usize {
    let mut left = rng.random::<f64>();
    let passed = probabilities.iter().position(|p| {
        left -= p;
        left < 0.0
    });
    // Rounding can leave the total just under 1.
    passed
        .or_else(|| probabilities.iter().rposition(|&p| p > 0.0))
        .unwrap_or(0)
}
