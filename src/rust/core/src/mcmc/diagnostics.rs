//! Rank-normalised, folded split R-hat, and the bulk and tail effective sample sizes.
//!
//! Each chain is split in two, and each draw replaced by the normal score of its rank. With W the
//! mean variance within halves of n draws and B / n the variance of their means,
//!
//! ```text
//! R-hat² = ((n - 1) W + B) / (n W),    ESS = draws / (1 + 2 Σ ρₜ).
//! ```
//!
//! Folding does the same for the distances from the median, which shows chains of unequal spread.
//! The tail's size is that of the indicators of the 5% and 95% quantiles.
//!
//! Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Rank-normalization, folding, and
//! localization, Bayesian Analysis 16, 667-718. The figures are those of R's posterior package.

use crate::numerics::sort::sorted;
use crate::numerics::vector::{dot, has_nan, mean};
use multiversion::multiversion;
use rustfft::num_complex::Complex64;
use rustfft::FftPlanner;
use statrs::distribution::{ContinuousCDF, Normal};
use std::mem::replace;

/// Autocovariances up to this lag are summed directly, and any later ones come from a Fourier
/// transform. It is roughly where the two cost the same.
const DIRECT_LAGS: usize = 200;

/// Each is NaN if the chains are too short or never move.
#[derive(Clone, Copy, Debug)]
pub struct Convergence {
    pub rhat: f64,
    pub bulk_size: f64,
    pub tail_size: f64,
}

impl Convergence {
    /// The lesser effective size.
    pub fn size(&self) -> f64 {
        -greater(-self.bulk_size, -self.tail_size)
    }
}

/// What all the parameters of one fit share.
pub struct Diagnostics {
    /// The draws in a chain.
    length: usize,
    /// The normal score of each rank among the split chains' draws, in steps of a half.
    scores: Vec<f64>,
}

impl Diagnostics {
    pub fn new(chains: usize, length: usize) -> Self {
        let count = 2 * chains * (length / 2);
        // Blom's scores, of which the upper half mirror the lower.
        let order = |halves: usize| (0.5 * halves as f64 + 0.625) / (count as f64 + 0.25);
        let lower = (0..count).map(|halves| Normal::standard().inverse_cdf(order(halves)));
        let mut scores: Vec<f64> = lower.collect();
        for halves in (0..count.saturating_sub(1)).rev() {
            scores.push(-scores[halves]);
        }
        Self { length, scores }
    }

    /// Of one parameter's draws, chain after chain.
    pub fn of(&self, draws: &[f64]) -> Convergence {
        if self.length < 4 || has_nan(draws) {
            return Convergence {
                rhat: f64::NAN,
                bulk_size: f64::NAN,
                tail_size: f64::NAN,
            };
        }
        // An odd chain's middle draw counts towards the quantiles, but is in neither half.
        let half = self.length / 2;
        let (mut halves, mut middles) = (Vec::with_capacity(draws.len()), Vec::new());
        for chain in draws.chunks(self.length) {
            halves.extend_from_slice(&chain[..half]);
            middles.extend_from_slice(&chain[half..self.length - half]);
            halves.extend_from_slice(&chain[self.length - half..]);
        }
        let (places, sorted) = sorted(&halves);
        let bulk = self.rank_normalised(&places, &sorted);
        let [lower, upper] = [0.05, 0.95].map(|order| {
            let bound = quantile(&sorted, &middles, order);
            SplitChains::new(indicators(&halves, bound), half).effective_size()
        });
        let (places, distances) = folded(&places, &sorted, quantile(&sorted, &middles, 0.5));
        Convergence {
            rhat: greater(
                bulk.rhat(),
                self.rank_normalised(&places, &distances).rhat(),
            ),
            bulk_size: bulk.effective_size(),
            tail_size: -greater(-lower, -upper),
        }
    }

    /// From sorted values and their places in the split chains. Ties share their mean rank. Rejected
    /// steps make them too common to branch on, so one pass finds the first of each, and one the last.
    fn rank_normalised(&self, places: &[u32], sorted: &[f64]) -> SplitChains {
        let (mut first, mut last) = (0, u32::MAX);
        let mut previous = f64::NAN;
        let first_of = |(&value, rank): (&f64, u32)| {
            first = first.max(rank * u32::from(value != replace(&mut previous, value)));
            first
        };
        let firsts: Vec<u32> = sorted.iter().zip(0..).map(first_of).collect();
        let (mut scores, mut later) = (vec![0.0; sorted.len()], u32::MAX);
        for (rank, (&first, &place)) in firsts.iter().zip(places).enumerate().rev() {
            let is_tied = first == replace(&mut later, first);
            last = last.min(rank as u32 | (u32::MAX * u32::from(is_tied)));
            scores[place as usize] = self.scores[first as usize + last as usize];
        }
        SplitChains::new(scores, self.length / 2)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn indicators(draws: &[f64], bound: f64) -> Vec<f64> {
    let mut values = draws.to_vec();
    for value in &mut values {
        *value = if *value <= bound { 1.0 } else { 0.0 };
    }
    values
}

/// R's quantile of type 7, with its rounding, of some sorted draws and a few others.
fn quantile(sorted: &[f64], others: &[f64], order: f64) -> f64 {
    let rank = 1.0 + (sorted.len() + others.len() - 1) as f64 * order;
    let skipped = (rank as usize - 1).saturating_sub(others.len());
    let mut near = [
        &sorted[skipped..sorted.len().min(rank as usize + 1)],
        others,
    ]
    .concat();
    near.sort_by(f64::total_cmp);
    let [low, high] = [rank.floor(), rank.ceil()].map(|rank| near[rank as usize - 1 - skipped]);
    if low == high {
        low
    } else {
        (1.0 - rank.fract()) * low + rank.fract() * high
    }
}

/// Unlike `max`, this keeps a NaN.
fn greater(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() {
        a
    } else {
        b
    }
}

/// The places and the distances from the median, from the least distance to the greatest. The
/// furthest draw that is left is always at one end of the sorted ones. The next at each end is read
/// ahead, so that a comparison does not wait for the memory.
fn folded(places: &[u32], sorted: &[f64], median: f64) -> (Vec<u32>, Vec<f64>) {
    let distance = |at: usize| {
        sorted
            .get(at)
            .map_or(0, |draw| (draw - median).abs().to_bits())
    };
    let (mut merged_places, mut distances) = (vec![0; places.len()], vec![0.0; places.len()]);
    let (mut low, mut high) = (0, places.len() - 1);
    let mut ends = [distance(low), distance(high)];
    for (place, merged) in merged_places.iter_mut().zip(&mut distances).rev() {
        let next = [distance(low + 1), distance(high.wrapping_sub(1))];
        let takes_low = usize::from(ends[0] > ends[1]);
        let mask = (takes_low as u64).wrapping_neg();
        *place = places[high - takes_low * (high - low)];
        *merged = f64::from_bits(ends[0].max(ends[1]));
        ends = [
            next[0] & mask | ends[0] & !mask,
            ends[1] & mask | next[1] & !mask,
        ];
        (low, high) = (low + takes_low, (high + takes_low).wrapping_sub(1));
    }
    (merged_places, distances)
}

struct SplitChains {
    /// Each half less its mean, one after another.
    centred: Vec<f64>,
    length: usize,
    /// W
    within: f64,
    /// ((n - 1) W + B) / n
    variance: f64,
}

impl SplitChains {
    fn new(mut centred: Vec<f64>, length: usize) -> Self {
        let mut means = Vec::new();
        for half in centred.chunks_mut(length) {
            let centre = mean(half);
            half.iter_mut().for_each(|x| *x -= centre);
            means.push(centre);
        }
        let overall = mean(&means);
        let between =
            means.iter().map(|m| (m - overall).powi(2)).sum::<f64>() / (means.len() - 1) as f64;
        let square = dot(&centred, &centred) / centred.len() as f64;
        Self {
            centred,
            length,
            within: square * length as f64 / (length - 1) as f64,
            variance: square + between,
        }
    }

    fn rhat(&self) -> f64 {
        (self.variance / self.within).sqrt()
    }

    /// By Geyer's initial monotone sequence: pairs of autocorrelations count while their sum is
    /// positive, and none for more than the pair before.
    fn effective_size(&self) -> f64 {
        if self.length < 3 || self.variance == 0.0 {
            return f64::NAN;
        }
        let mut transformed = None;
        let mut correlation = |lag: usize| {
            let products: f64 = if lag < DIRECT_LAGS {
                let halves = self.centred.chunks(self.length);
                halves.map(|half| dot(half, &half[lag..])).sum()
            } else {
                transformed.get_or_insert_with(|| self.lagged_products())[lag]
            };
            1.0 - (self.within - products / self.centred.len() as f64) / self.variance
        };
        let (mut lag, mut even, mut odd) = (0, 1.0, correlation(1));
        let (mut sum, mut least_pair) = (0.0, f64::INFINITY);
        while lag + 5 < self.length && even + odd > 0.0 {
            least_pair = least_pair.min(even + odd);
            sum += least_pair;
            lag += 2;
            (even, odd) = (correlation(lag), correlation(lag + 1));
        }
        let last = if even > 0.0 || even + odd >= 0.0 {
            even
        } else {
            0.0
        };
        // Where no pair counts, posterior takes the time to be 2.
        let time = if lag == 0 {
            2.0
        } else {
            2.0 * sum - 1.0 + last
        };
        let count = self.centred.len() as f64;
        count / time.max(1.0 / count.log10())
    }

    /// Σ x(t) x(t + lag) within the halves, for every lag.
    fn lagged_products(&self) -> Vec<f64> {
        let size = (2 * self.length).next_power_of_two();
        let plan = FftPlanner::new().plan_fft_forward(size);
        let mut power = vec![Complex64::ZERO; size];
        for half in self.centred.chunks(self.length) {
            let mut spectrum: Vec<Complex64> = half.iter().map(Complex64::from).collect();
            spectrum.resize(size, Complex64::ZERO);
            plan.process(&mut spectrum);
            power
                .iter_mut()
                .zip(spectrum)
                .for_each(|(sum, x)| *sum += x.norm_sqr());
        }
        // The power is real and even, so its forward transform is its inverse.
        plan.process(&mut power);
        power.iter().map(|x| x.re / size as f64).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn an_autoregression_has_its_known_size_and_a_stray_chain_shows() {
        let (rng, mut state) = (&mut crate::random::stream(&[1]), 0.0);
        let mut step = || {
            state = 0.8 * state + rng.sample::<f64, _>(rand_distr::StandardNormal);
            f64::exp(state)
        };
        let mut draws: Vec<f64> = (0..400_000).map(|_| step()).collect();
        let diagnostics = Diagnostics::new(4, 100_000);
        let sound = diagnostics.of(&draws);
        assert!(
            sound.rhat < 1.001 && (sound.bulk_size / (400_000.0 / 9.0) - 1.0).abs() < 0.1,
            "{sound:?}"
        );
        draws[..100_000].iter_mut().for_each(|draw| *draw *= 3.0);
        assert!(diagnostics.of(&draws).rhat > 1.02);
    }
}
