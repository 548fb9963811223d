//! Some draws to stand for all, by systematic sampling with probability proportional to size.
//!
//! A draw of weight w that is included with the probability π gets the weight w / π, as in the
//! Horvitz-Thompson estimator. Draws whose π would exceed 1 are all taken.

use crate::process::Draws;

#[derive(Clone, Copy, Debug)]
pub struct Chosen {
    pub draw: usize,
    /// w / π
    pub weight: f64,
    /// π
    pub inclusion: f64,
}

/// A draw that may be chosen.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub draw: usize,
    pub weight: f64,
    pub size: f64,
}

/// About `count` of the candidates, in their order. Sorting them beforehand stratifies the sample.
/// Each `round` starts at another offset, by steps of the golden ratio.
pub fn systematic(candidates: &[Candidate], count: usize, round: usize) -> Vec<Chosen> {
    let cutoff = certain_size(candidates, count);
    let offset = (0.5 + 0.618_034 * round as f64).fract();
    let (mut chosen, mut total) = (Vec::with_capacity(count), offset);
    for candidate in candidates.iter().filter(|candidate| candidate.size > 0.0) {
        let inclusion = (candidate.size / cutoff).min(1.0);
        total += inclusion;
        if total >= 1.0 {
            total -= 1.0;
            chosen.push(Chosen {
                draw: candidate.draw,
                weight: candidate.weight / inclusion,
                inclusion,
            });
        }
    }
    chosen
}

/// The size from which a candidate is certain to be taken, if the probabilities sum to `count`.
fn certain_size(candidates: &[Candidate], count: usize) -> f64 {
    let sizes = || candidates.iter().map(|candidate| candidate.size);
    if sizes().filter(|&size| size > 0.0).count() <= count {
        return 0.0;
    }
    let (mut cutoff, mut certain) = (f64::INFINITY, 0);
    loop {
        cutoff = sizes().filter(|&size| size < cutoff).sum::<f64>() / (count - certain) as f64;
        let now = sizes().filter(|&size| size >= cutoff).count();
        if now <= certain || now >= count {
            return cutoff;
        }
        certain = now;
    }
}

impl Draws<'_> {
    /// `count` draws that are evenly spaced, in their total weight if they have `weights`.
    pub(super) fn evenly_chosen(&self, weights: Option<&[f64]>, count: usize) -> Vec<Chosen> {
        let Some(weights) = weights else {
            let count = count.min(self.count());
            let (weight, inclusion) = (1.0 / count as f64, count as f64 / self.count() as f64);
            return self
                .spaced(count)
                .map(|draw| Chosen {
                    draw,
                    weight,
                    inclusion,
                })
                .collect();
        };
        let candidate = |(draw, &weight)| Candidate {
            draw,
            weight,
            size: weight,
        };
        let candidates: Vec<_> = weights.iter().enumerate().map(candidate).collect();
        systematic(&candidates, count, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_of_any_size_estimates_a_total_that_a_few_dominate() {
        let value = |draw: usize| (0.01 * draw as f64).exp();
        let candidate = |draw| Candidate {
            draw,
            weight: 1.0,
            size: 100.0 + value(draw),
        };
        let candidates: Vec<_> = (0..1000).map(candidate).collect();
        let total: f64 = (0..1000).map(value).sum();
        for (count, tolerance) in [(50, 1e-2), (400, 1e-3), (1000, 1e-12), (5000, 1e-12)] {
            let chosen = systematic(&candidates, count, 0);
            assert_eq!(chosen.len(), count.min(1000));
            let estimate: f64 = chosen.iter().map(|one| one.weight * value(one.draw)).sum();
            assert!(
                (estimate / total - 1.0).abs() < tolerance,
                "{count}: {estimate}"
            );
        }
    }
}
