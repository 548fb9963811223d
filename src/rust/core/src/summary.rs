//! The mean, spread and credible interval of a set of draws.

use crate::numerics::vector::dot;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub median: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Summary {
    /// Of at least one draw, none negative. The interval is central, with probability `level`.
    pub fn of(mut draws: Vec<f64>, level: f64) -> Self {
        // The bits of such numbers are in the same order as the numbers, and quicker to compare.
        let mut keys: Vec<u64> = draws.iter().map(|x| x.abs().to_bits()).collect();
        let rank = |order: f64| (draws.len() - 1) as f64 * order;
        let (middle, tail) = (rank(0.5) as usize, 0.5 * (1.0 - level));
        keys.select_nth_unstable(middle);
        let after_middle = keys[middle + 1..].iter().min().copied();
        let median = between(keys[middle], after_middle, rank(0.5));
        let lower = quantile(&mut keys[..=middle], rank(tail), after_middle);
        keys[middle] = keys[..=middle].iter().copied().max().unwrap_or(0);
        let upper = quantile(&mut keys[middle..], rank(1.0 - tail) - middle as f64, None);

        // Heavy tails give draws whose sum or square would overflow.
        let top = keys[rank(1.0 - tail) as usize..]
            .iter()
            .copied()
            .max()
            .unwrap_or(0);
        let unit = f64::from_bits(top).max(f64::MIN_POSITIVE);
        let count = draws.len() as f64;
        draws.iter_mut().for_each(|x| *x /= unit);
        let mean = draws.iter().sum::<f64>() / count;
        draws.iter_mut().for_each(|x| *x -= mean);
        let sd = (dot(&draws, &draws) / (count - 1.0)).sqrt();
        Self {
            mean: mean * unit,
            sd: sd * unit,
            median,
            lower,
            upper,
        }
    }
}

/// R's default quantile, type 7. `beyond` is the least key after this part of them.
fn quantile(keys: &mut [u64], rank: f64, beyond: Option<u64>) -> f64 {
    let (_, &mut below, rest) = keys.select_nth_unstable(rank as usize);
    between(below, rest.iter().min().copied().or(beyond), rank)
}

fn between(below: u64, above: Option<u64>, rank: f64) -> f64 {
    let [below, above] = [below, above.unwrap_or(below)].map(f64::from_bits);
    below + rank.fract() * (above - below)
}

#[cfg(test)]
mod tests {
    use super::*;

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
