//! The mean, spread and credible interval of a set of draws.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub median: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Summary {
    /// The interval is central, with probability `level`. It reorders `draws`, at least one.
    pub fn of(draws: &mut [f64], level: f64) -> Self {
        let count = draws.len() as f64;
        // Heavy tails give draws whose sum or square would overflow.
        let unit = draws.iter().fold(f64::MIN_POSITIVE, |unit, x| {
            if x.abs() > unit {
                x.abs()
            } else {
                unit
            }
        });
        let shrink = 1.0 / unit;
        let mean = draws.iter().map(|x| x * shrink).sum::<f64>() / count;
        let variance = draws
            .iter()
            .map(|x| (x * shrink - mean).powi(2))
            .sum::<f64>()
            / (count - 1.0);
        let tail = 0.5 * (1.0 - level);
        let [median, lower, upper] = [0.5, tail, 1.0 - tail].map(|order| quantile(draws, order));
        Self {
            mean: mean * unit,
            sd: variance.sqrt() * unit,
            median,
            lower,
            upper,
        }
    }
}

/// R's default quantile, type 7.
fn quantile(draws: &mut [f64], order: f64) -> f64 {
    let rank = (draws.len() - 1) as f64 * order;
    let (_, &mut below, rest) = draws.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = rest
        .iter()
        .copied()
        .reduce(|least, x| if x < least { x } else { least });
    above.map_or(below, |above| below + rank.fract() * (above - below))
}
