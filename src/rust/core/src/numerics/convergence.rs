//! A quick split R-hat and effective sample size, after Vehtari and others (2021).

use super::vector::{dot, ln_all, mean};

/// Of draws, chain after chain. Both are NaN if the chains are too short or never move.
pub fn rhat_and_size(mut draws: Vec<f64>, chains: usize) -> (f64, f64) {
    // Logs, drawn in towards their middle, tame the tails at a fraction of the cost of ranks.
    if draws.iter().all(|&draw| draw > 1e-305) {
        ln_all(&mut draws);
    }
    let mut some: Vec<f64> = draws
        .iter()
        .step_by(draws.len().div_ceil(199))
        .copied()
        .collect();
    some.sort_by(f64::total_cmp);
    let [low, middle, high] = [1, 5, 9].map(|tenths| some[some.len() * tenths / 10]);
    let reach = (high - low).max(1e-300);
    draws
        .iter_mut()
        .for_each(|x| *x = (*x - middle) / (reach + (*x - middle).abs()));

    let rows = draws.len() / chains;
    let len = rows / 2;
    let halves = draws
        .chunks_mut(rows)
        .flat_map(|chain| chain.chunks_exact_mut(len.max(1)).take(2));
    let (mut halves, mut means): (Vec<&mut [f64]>, Vec<f64>) = (halves.collect(), Vec::new());
    for half in &mut halves {
        let centre = mean(half);
        half.iter_mut().for_each(|x| *x -= centre);
        means.push(centre);
    }
    let (count, overall) = ((len * halves.len()) as f64, mean(&means));
    let covariance = |lag: usize| {
        halves
            .iter()
            .map(|half| dot(half, &half[lag..]))
            .sum::<f64>()
            / count
    };
    let between =
        means.iter().map(|m| (m - overall).powi(2)).sum::<f64>() / (means.len() - 1) as f64;
    let within = covariance(0) * len as f64 / (len as f64 - 1.0);
    let total = covariance(0) + between;
    let correlation = |lag: usize| 1.0 - (within - covariance(lag)) / total;
    // Geyer's sum of pairs, while they are positive; a chain that needs more lags has failed anyway.
    let pairs = (0..(len / 2).min(500)).map(|k| correlation(2 * k) + correlation(2 * k + 1));
    let time = 2.0 * pairs.take_while(|pair| *pair > 0.0).sum::<f64>() - 1.0;
    (
        (total / within).sqrt(),
        count / time.max(1.0 / count.log10()),
    )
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
        let (rhat, size) = rhat_and_size(draws.clone(), 4);
        assert!(
            rhat < 1.001 && (size / (400_000.0 / 9.0) - 1.0).abs() < 0.1,
            "{size}"
        );
        draws[..100_000].iter_mut().for_each(|draw| *draw *= 3.0);
        assert!(rhat_and_size(draws, 4).0 > 1.02);
    }
}
