//! Metropolis-Hastings proposals for one uncertain date, between its neighbours.
//!
//! There are two: a draw from the date's own density (an independence proposal), and a random walk
//! on the logit of its place in the room that it has. Clustered times have a pole at a gap of 0,
//! which only the second can enter and leave. Such a gap can be far smaller than the rounding error
//! of a date, so a proposal is stated by its gaps.

use crate::numerics::vector::{exp, ln};
use crate::pooled::model::dating::Dating;
use crate::random::Stream;
use rand::RngExt;

/// The logs of the least and the greatest reach of the walk. Short steps serve regular times, and
/// long ones the pole. Chosen by trial on real faults.
const LOG_REACHES: [f64; 2] = [-1.0, 3.0];

/// A date, and the gaps to its neighbours. A missing neighbour is infinitely far away.
#[derive(Clone, Copy)]
pub struct Position {
    pub date: f64,
    pub gap_before: f64,
    pub gap_after: f64,
}

impl Position {
    pub fn shifted(self, shift: f64) -> Self {
        Self {
            date: self.date + shift,
            gap_before: self.gap_before + shift,
            gap_after: self.gap_after - shift,
        }
    }

    /// Proposes a draw from the date's own density, which then cancels from the acceptance ratio.
    #[inline]
    pub fn redrawn(self, dating: &Dating, rng: &mut Stream) -> Self {
        self.shifted(dating.sample(rng) - self.date)
    }

    /// Proposes a step of the walk. Also returns the log acceptance ratio, without the stays'
    /// likelihood.
    #[inline]
    pub fn walked(
        self,
        dating: &Dating,
        [earlier, later]: [f64; 2],
        rng: &mut Stream,
    ) -> (Self, f64) {
        let [lower, upper] = dating.bounds();
        let below = if earlier >= lower {
            self.gap_before
        } else {
            self.date - lower
        };
        let above = if later <= upper {
            self.gap_after
        } else {
            upper - self.date
        };
        let step =
            exp(rng.random_range(LOG_REACHES[0]..LOG_REACHES[1])) * rng.random_range(-1.0..1.0);
        let ([new_below, new_above], log_jacobian) = stretch([below, above], step);
        let shift = if below < above {
            new_below - below
        } else {
            above - new_above
        };
        let new_gap = |gap: f64, room: f64, new_room: f64| match gap.is_finite() {
            true => (gap - room) + new_room,
            false => f64::INFINITY,
        };
        let date = self.date + shift;
        let log_ratio = log_jacobian + dating.log_density(date) - dating.log_density(self.date);
        (
            Self {
                date,
                gap_before: new_gap(self.gap_before, below, new_below),
                gap_after: new_gap(self.gap_after, above, new_above),
            },
            log_ratio,
        )
    }
}

/// Adds a step to the log of the room below over that above. Gives both, and the log Jacobian.
fn stretch([below, above]: [f64; 2], step: f64) -> ([f64; 2], f64) {
    let factor = exp(step);
    if below.is_infinite() || above.is_infinite() {
        return ([below * factor, above * factor], step);
    }
    let shrinkage = (below + above) / (below * factor + above);
    (
        [below * factor * shrinkage, above * shrinkage],
        step + 2.0 * ln(shrinkage),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::stream, testing::assert_mean};
    use rand_distr::Exp1;

    #[test]
    fn a_date_enters_and_leaves_a_pole_that_is_narrower_than_its_rounding() {
        // A flat dating times gap^-0.95 leaves gap^0.05 uniform. A fifth of the gaps are under 1e-14.
        let dating = Dating::steps(vec![1000.0, 1001.0], &[1.0]).unwrap();
        let rng = &mut stream(&[1]);
        let mut now = Position {
            date: 1000.5,
            gap_before: 0.5,
            gap_after: f64::INFINITY,
        };
        let mut step = || {
            let (next, log_ratio) = now.walked(&dating, [1000.0, f64::INFINITY], rng);
            let gain = log_ratio - 0.95 * (next.gap_before / now.gap_before).ln();
            if gain + rng.sample::<f64, _>(Exp1) > 0.0 {
                now = next;
            }
            now.gap_before.powf(0.05)
        };
        let orders: Vec<f64> = (0..1_000_000).map(|_| step()).collect();
        assert_mean(&orders, 0.5);
        let longest = orders.chunk_by(|a, b| a == b).map(<[f64]>::len).max();
        assert!(longest < Some(60), "{longest:?}");
    }
}
