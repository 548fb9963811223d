//! Assertions whose tolerances come from Monte Carlo error.

use crate::numerics::density::Density;

pub fn assert_gradient(density: &mut impl Density, point: &[f64]) {
    const STEP: f64 = 1e-5;
    let mut gradient = vec![0.0; point.len()];
    density.evaluate(point, &mut gradient);
    for (k, found) in gradient.iter().enumerate() {
        let [below, above] = [-STEP, STEP].map(|step| {
            let mut moved = point.to_vec();
            moved[k] += step;
            density.value(&moved)
        });
        let expected = (above - below) / (2.0 * STEP);
        // Far out in a tail the value is so large that its rounding shows in the difference.
        let rounding = 8.0 * above.abs() * f64::EPSILON / STEP;
        let close = (found - expected).abs() < 1e-5 * (1.0 + expected.abs()) + rounding;
        assert!(
            close,
            "coordinate {k}: {found} is not {expected}, at a value of {above}"
        );
    }
}

/// Kolmogorov's test that `transformed` gives uniform draws, at a level of 1 in 10,000.
pub fn assert_distributed(transformed: impl FnMut() -> f64) {
    const DRAWS: usize = 200_000;
    let mut draws: Vec<f64> = std::iter::repeat_with(transformed).take(DRAWS).collect();
    assert!(draws.iter().all(|u| u.is_finite()));
    draws.sort_by(f64::total_cmp);
    let gaps = draws
        .iter()
        .enumerate()
        .map(|(i, u)| (u - i as f64 / DRAWS as f64).abs());
    let statistic = gaps.fold(0.0, f64::max) * (DRAWS as f64).sqrt();
    assert!(statistic < 2.23, "Kolmogorov's statistic is {statistic}");
}

/// Checks a mean to 4.5 standard errors, which batch means make valid for a Markov chain.
pub fn assert_mean(draws: &[f64], expected: f64) {
    let (mean, error) = mean_with_error(draws);
    assert!(
        (mean - expected).abs() < 4.5 * error,
        "{mean} ± {error} is not {expected}"
    );
}

pub fn mean_with_error(draws: &[f64]) -> (f64, f64) {
    const BATCHES: usize = 50;
    let average = |x: &[f64]| x.iter().sum::<f64>() / x.len() as f64;
    let means: Vec<f64> = draws
        .chunks_exact(draws.len() / BATCHES)
        .map(average)
        .collect();
    let mean = average(&means);
    let squares: Vec<f64> = means.iter().map(|m| (m - mean).powi(2)).collect();
    (mean, (average(&squares) / (BATCHES - 1) as f64).sqrt())
}
