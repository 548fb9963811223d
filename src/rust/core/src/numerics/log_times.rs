//! Sums over many log times at a cost that does not grow with their number.

use super::interpolant::{CHEBYSHEV, NODES};
use super::logs::largest;
use super::vector::{power_sum, power_sums};

/// Log times with weights. A sum of a smooth function over them stands for that over the data.
#[derive(Clone, Debug, Default)]
pub struct WeightedLogs {
    pub logs: Vec<f64>,
    pub weights: Vec<f64>,
}

impl WeightedLogs {
    pub fn exact(logs: &[f64]) -> Self {
        Self {
            logs: logs.to_vec(),
            weights: vec![1.0; logs.len()],
        }
    }

    /// Replaces the times in each crowded bin of this width by its Chebyshev nodes, weighted so
    /// that the sum of any polynomial of degree below [`NODES`] is unchanged.
    pub fn condensed(logs: &[f64], width: f64) -> Self {
        let top = largest(logs);
        let mut bins: Vec<Vec<f64>> = Vec::new();
        for &log in logs {
            let bin = ((top - log) / width) as usize;
            if bin >= bins.len() {
                bins.resize(bin + 1, Vec::new());
            }
            bins[bin].push(log);
        }
        let mut result = Self::default();
        for (bin, members) in bins.iter().enumerate() {
            if members.len() <= NODES {
                result.logs.extend(members);
                result.weights.resize(result.logs.len(), 1.0);
                continue;
            }
            let (middle, half) = (top - (bin as f64 + 0.5) * width, 0.5 * width);
            let moments = chebyshev_moments(members.iter().map(|log| (log - middle) / half));
            for node in 0..NODES {
                let series: f64 = (1..NODES).map(|k| moments[k] * CHEBYSHEV[k][node]).sum();
                result.logs.push(middle + half * CHEBYSHEV[1][node]);
                result
                    .weights
                    .push((moments[0] + 2.0 * series) / NODES as f64);
            }
        }
        result
    }
}

fn chebyshev_moments(points: impl Iterator<Item = f64>) -> [f64; NODES] {
    let mut moments = [0.0; NODES];
    for t in points {
        let (mut previous, mut current) = (t, 1.0);
        for moment in &mut moments {
            *moment += current;
            (previous, current) = (current, 2.0 * t * current - previous);
        }
    }
    moments
}

/// Σ x^power over a set of times x, given by their logs.
#[derive(Clone, Debug)]
pub struct PowerSum {
    /// The log of the longest time.
    pub top: f64,
    /// Ever finer stand-ins for the times, each with the highest power that it serves.
    levels: Vec<(f64, WeightedLogs)>,
}

impl PowerSum {
    pub fn new(logs: &[f64]) -> Self {
        let mut levels = Vec::new();
        if logs.len() > 8 * NODES {
            // With power times width at most 1.5, a bin's relative error is below 1e-13.
            levels.extend(
                [3.0, 24.0].map(|power| (power, WeightedLogs::condensed(logs, 1.5 / power))),
            );
        }
        levels.push((f64::INFINITY, WeightedLogs::exact(logs)));
        Self {
            top: largest(logs),
            levels,
        }
    }

    /// With times in the unit whose log is `top`.
    pub fn at(&self, power: f64, top: f64) -> f64 {
        let level = self.levels.iter().find(|(limit, _)| power <= *limit);
        level.map_or(f64::NAN, |(_, times)| {
            power_sum(&times.logs, &times.weights, top, power)
        })
    }

    pub fn at_each<const N: usize>(&self, powers: [f64; N], top: f64) -> [f64; N] {
        match &self.levels[..] {
            [(_, few)] => power_sums(&few.logs, top, powers),
            _ => powers.map(|power| self.at(power, top)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn condensing_changes_no_power_sum() {
        let rng = &mut crate::random::stream(&[3]);
        for (count, spread) in [(5, 1.0), (300, 0.0), (20_000, 1.0), (20_000, 10.0)] {
            let logs: Vec<f64> = (0..count)
                .map(|_| spread * rng.random::<f64>().ln())
                .collect();
            let sum = PowerSum::new(&logs);
            let powers = [0.01, 1.0, 3.0, 3.1, 24.0, 500.0];
            for (power, together) in powers.into_iter().zip(sum.at_each(powers, sum.top)) {
                let exact: f64 = logs.iter().map(|log| (power * (log - sum.top)).exp()).sum();
                assert!((sum.at(power, sum.top) / exact - 1.0).abs() < 1e-12);
                assert!((together / exact - 1.0).abs() < 1e-12);
            }
        }
        assert_eq!(PowerSum::new(&[]).at(2.0, 0.0), 0.0);
    }
}
