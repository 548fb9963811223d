//! The mean, spread and credible interval of a set of draws.

use crate::numerics::sort::sorted;
use crate::numerics::vector::{dot, sum_of};
use multiversion::multiversion;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub median: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Summary {
    /// Of draws of any sign.
    pub fn of_signed(mut draws: Vec<f64>, weights: Option<&[f64]>, level: f64) -> Self {
        let least = draws.iter().fold(0.0, |least: f64, &x| least.min(x));
        draws.iter_mut().for_each(|x| *x -= least);
        let Self {
            mean,
            sd,
            median,
            lower,
            upper,
        } = Self::weighted(draws, weights, level);
        let [mean, median, lower, upper] = [mean, median, lower, upper].map(|x| x + least);
        Self {
            mean,
            sd,
            median,
            lower,
            upper,
        }
    }

    /// [`of`](Self::of), with any weights, which sum to 1.
    pub fn weighted(draws: Vec<f64>, weights: Option<&[f64]>, level: f64) -> Self {
        match weights {
            Some(weights) => WeightedDraws::new(&draws, weights).summary(level),
            None => Self::of(draws, level),
        }
    }

    /// Of at least one draw, none negative. The interval is central, with probability `level`.
    pub fn of(draws: Vec<f64>, level: f64) -> Self {
        let count = draws.len() as f64;
        let ranks =
            [0.5, 0.5 * (1.0 - level), 0.5 * (1.0 + level)].map(|order| (count - 1.0) * order);
        let [lowers, uppers] =
            [f64::floor, f64::ceil].map(|round| ranks.map(|rank| round(rank) as usize));
        let sorted = ranked(&draws, &[&lowers[..], &uppers, &[draws.len() - 1]].concat());
        // R's default quantile, type 7.
        let [median, lower, upper] = [0, 1, 2].map(|i| match sorted[i] {
            f64::INFINITY => f64::INFINITY,
            below => below + ranks[i].fract() * (sorted[i + 3] - below),
        });
        if sorted[6] == f64::INFINITY {
            let (mean, sd) = (f64::INFINITY, f64::INFINITY);
            return Self {
                mean,
                sd,
                median,
                lower,
                upper,
            };
        }

        // Heavy tails give draws whose sum or square would overflow.
        let unit = sorted[6].max(f64::MIN_POSITIVE);
        let shrink = 1.0 / unit;
        let mean = sum_of(&draws, |x| x * shrink) / count;
        let sd = (sum_of(&draws, |x| (x * shrink - mean).powi(2)) / (count - 1.0)).sqrt();
        Self {
            mean: mean / shrink,
            sd: sd * unit,
            median,
            lower,
            upper,
        }
    }
}

/// Draws with weights that sum to 1, sorted for their quantiles. None is negative.
pub struct WeightedDraws {
    values: Vec<f64>,
    /// The weight of the draws before each, and then that of them all.
    below: Vec<f64>,
    weights: Vec<f64>,
}

impl WeightedDraws {
    pub fn new(values: &[f64], weights: &[f64]) -> Self {
        let pairs = values.iter().copied().zip(weights.iter().copied());
        let (values, weights): (Vec<f64>, Vec<f64>) = pairs.filter(|pair| pair.1 > 0.0).unzip();
        let (order, values) = sorted(&values);
        let weights = Vec::from_iter(order.iter().map(|&at| weights[at as usize]));
        let mut below = vec![0.0; values.len() + 1];
        (0..values.len()).for_each(|i| below[i + 1] = below[i] + weights[i]);
        Self {
            values,
            below,
            weights,
        }
    }

    /// The mean of the inverse distribution function over a narrow window round the order. That
    /// interpolates between many draws of like weight, and not between a few heavy ones.
    pub fn quantile(&self, order: f64) -> f64 {
        let half = 0.5 / self.values.len().max(400) as f64;
        let order = order.clamp(half, 1.0 - half);
        let last = self.values.len() - 1;
        let [first, end] = [order - half, order + half]
            .map(|edge| self.below[1..=last].partition_point(|&sum| sum < edge));
        // Each step up between two draws counts for the share of the window that lies beyond it.
        let rise = |i: usize| {
            (self.values[i + 1] - self.values[i]) * (order + half - self.below[i + 1])
                / (2.0 * half)
        };
        (self.values[first] + (first..end).map(rise).sum::<f64>()).min(self.values[end])
    }

    pub fn summary(&self, level: f64) -> Summary {
        // Rounding must not carry a mean of ones beyond 1.
        let mean = dot(&self.values, &self.weights).min(self.values[self.values.len() - 1]);
        let squares: Vec<f64> = self
            .values
            .iter()
            .map(|value| (value - mean).powi(2))
            .collect();
        let [median, lower, upper] =
            [0.5, 0.5 * (1.0 - level), 0.5 * (1.0 + level)].map(|order| self.quantile(order));
        Summary {
            mean,
            sd: dot(&squares, &self.weights).sqrt(),
            median,
            lower,
            upper,
        }
    }
}

/// The least and the greatest size of some values.
#[multiversion(targets("x86_64+avx2"))]
fn extent_of_sizes(values: &[f64]) -> [f64; 2] {
    let keys = values.iter().map(|value| value.abs().to_bits() as i64);
    let (least, most) = keys.fold((i64::MAX, 0), |(least, most), key| {
        (least.min(key), most.max(key))
    });
    [least, most].map(|key| f64::from_bits(key as u64))
}

/// The values of these ranks, counted from 0. A histogram finds the few values around each, and
/// only those are sorted.
fn ranked(values: &[f64], ranks: &[usize]) -> Vec<f64> {
    const BIN_BITS: u32 = 10;
    // The bits of numbers that are not negative are in the same order as the numbers.
    let [least, most] = extent_of_sizes(values).map(f64::to_bits);
    let shift = (u64::BITS - (most - least).leading_zeros()).saturating_sub(BIN_BITS);
    let key = |value: &f64| value.abs().to_bits();
    let bins: Vec<u16> = values
        .iter()
        .map(|value| ((key(value) - least) >> shift) as u16)
        .collect();
    let mut counts = [0usize; 1 << BIN_BITS];
    bins.iter()
        .for_each(|&bin| counts[usize::from(bin) % (1 << BIN_BITS)] += 1);

    let (mut wanted, mut places) = ([false; 1 << BIN_BITS], vec![0; ranks.len()]);
    let (mut before, mut skipped) = (0, 0);
    for (bin, &count) in counts.iter().enumerate().filter(|(_, &count)| count > 0) {
        for (place, rank) in places.iter_mut().zip(ranks) {
            if (before..before + count).contains(rank) {
                (wanted[bin], *place) = (true, rank - skipped);
            }
        }
        before += count;
        skipped += if wanted[bin] { 0 } else { count };
    }
    let (mut near, is_wanted) = (Vec::new(), |bin: &u16| {
        wanted[usize::from(*bin) % (1 << BIN_BITS)]
    });
    for (bins, values) in bins.chunks(8).zip(values.chunks(8)) {
        // Few values are wanted, so one test serves most runs of them.
        if bins.iter().fold(false, |any, bin| any | is_wanted(bin)) {
            near.extend(
                bins.iter()
                    .zip(values)
                    .filter(|(bin, _)| is_wanted(bin))
                    .map(|(_, value)| key(value)),
            );
        }
    }
    near.sort_unstable();
    places
        .iter()
        .map(|&place| f64::from_bits(near[place]))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weighted_draws_have_the_quantiles_of_their_law() {
        let atoms = Summary::weighted(vec![3.0, 1.0, 9.0, 2.0], Some(&[0.3, 0.1, 0.0, 0.6]), 0.9);
        assert_eq!([atoms.lower, atoms.median, atoms.upper], [1.0, 2.0, 3.0]);
        assert!((atoms.mean - 2.2).abs() + (atoms.sd - 0.6).abs() < 1e-12);
        // The density 2x has the quantiles √order.
        let values: Vec<f64> = (0..1000)
            .map(|i| (f64::from(i * 61 % 1000) + 0.5) / 1000.0)
            .collect();
        let weights: Vec<f64> = values.iter().map(|x| x / 500.0).collect();
        let draws = WeightedDraws::new(&values, &weights);
        assert!([0.05, 0.5, 0.95]
            .iter()
            .all(|&order: &f64| (draws.quantile(order) - order.sqrt()).abs() < 5e-4));
    }

    #[test]
    fn the_numbers_below_any_count_have_their_known_summary() {
        for (count, level) in (1..60).flat_map(|count| [0.01, 0.5, 0.9].map(|level| (count, level)))
        {
            let summary = Summary::of(
                (0..count).map(|i| f64::from(i * 61 % count)).collect(),
                level,
            );
            let top = f64::from(count - 1);
            let expected =
                [0.5, 0.5, 0.5 * (1.0 - level), 0.5 * (1.0 + level)].map(|order| order * top);
            let found = [summary.mean, summary.median, summary.lower, summary.upper];
            assert!(
                (0..4).all(|i| (found[i] - expected[i]).abs() < 1e-12),
                "{summary:?}"
            );
            assert!(
                count == 1 || (summary.sd.powi(2) - (top + 1.0) * (top + 2.0) / 12.0).abs() < 1e-10
            );
        }
    }
}
