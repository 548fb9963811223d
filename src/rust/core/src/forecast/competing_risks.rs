//! The outlook from a state all of whose exits absorb, in all the draws at once.
//!
//! Nothing follows the first event, so the renewal equation has only its first term and needs no
//! grid. Exit k has been taken by h with the probability pₖ Fₖ(h). The time spent in its state is the
//! integral of that, which comes from the adaptive Simpson rule.

use super::conditional_exit::{conditional_exits, ConditionalExit};
use super::origin::Origin;
use super::quantities::{COUNT, OCCUPIED, TIME_SHARE, VISITED, VISITED_OR_ABOVE};
use crate::error::Result;
use crate::law::{Law, ManyLaws, Wait};
use crate::monitor::Monitor;
use crate::numerics::vector::add_scaled;
use crate::process::Draws;
use multiversion::multiversion;

/// Two Simpson sums may differ by this share of the time spent before the event, and of that after
/// it. The test below holds the error that is left to as much.
const RELATIVE_TOLERANCE: f64 = 2e-3;
/// A share of the horizon that need not be resolved, as on the grids.
const LEAST_RESOLVED: f64 = 1e-6;
/// Both sums can miss a steep rise alike, so no quarter of an interval may hold more of a law.
const MAX_RISE: f64 = 0.2;
/// Evaluations of a law that the first horizon takes, and each further one, in typical fits.
const FIRST_EVALUATIONS: f64 = 20.0;
const FURTHER_EVALUATIONS: f64 = 6.0;

impl Draws<'_> {
    /// About how many multiplications a draw takes, or `None` if an event can follow the first.
    pub(super) fn competing_risks_work(&self, origin: Origin, horizons: usize) -> Option<f64> {
        if !origin.is_shared() {
            return None;
        }
        let exits = &self.model.transitions[self.model.exits(origin.state)];
        let all_absorb = exits.iter().all(|t| self.model.exits(t.to).is_empty());
        let evaluations = FIRST_EVALUATIONS + FURTHER_EVALUATIONS * horizons as f64;
        all_absorb.then(|| exits.len() as f64 * evaluations * self.evaluation_work())
    }
}

/// The outlook at one horizon after another.
pub struct CompetingRisks {
    state: usize,
    horizon: f64,
    risks: Vec<Risk>,
}

struct Risk {
    exit: ConditionalExit,
    curves: Curves,
    /// F at the horizon, and its integral up to there.
    ended: Vec<f64>,
    area: Vec<f64>,
}

impl CompetingRisks {
    pub fn new(draws: &Draws, origin: Origin) -> Self {
        let exits = conditional_exits(&draws.of_state(origin.state), origin.elapsed);
        let risk = |exit: ConditionalExit| Risk {
            curves: Curves::new(&exit.laws, origin.elapsed),
            ended: vec![0.0; draws.count()],
            area: vec![0.0; draws.count()],
            exit,
        };
        Self {
            state: origin.state,
            horizon: 0.0,
            risks: exits.into_iter().map(risk).collect(),
        }
    }

    /// Moves on to a later horizon.
    pub fn advance(&mut self, horizon: f64, monitor: &Monitor) -> Result<()> {
        let (start, width) = (self.horizon, horizon - self.horizon);
        for risk in self.risks.iter_mut().filter(|_| width > 0.0) {
            let [centre, right] = [start + 0.5 * width, horizon].map(|time| risk.curves.at(time));
            let least = LEAST_RESOLVED * horizon;
            let piece = Piece {
                start,
                width,
                heights: [&risk.ended, &centre, &right],
                after: risk.area.iter().map(|area| area.max(least)).collect(),
                before: risk.area.iter().map(|a| (start - a).max(least)).collect(),
            };
            let more = risk.curves.integral(&risk.exit.laws, piece, monitor)?;
            add_scaled(&mut risk.area, 1.0, &more);
            risk.ended = right;
        }
        self.horizon = horizon;
        Ok(())
    }

    /// Shows `visit` each state and quantity that is not 0, with its value in each draw.
    pub fn visit(&self, mut visit: impl FnMut(usize, usize, &[f64])) {
        let count = self.risks[0].ended.len();
        let (mut or_above, mut spent) = (vec![0.0; count], vec![0.0; count]);
        let per_time = 1.0 / self.horizon.max(f64::MIN_POSITIVE);
        for (k, risk) in self.risks.iter().enumerate().rev() {
            let weighted = |values: &[f64], factor: f64| -> Vec<f64> {
                let pairs = values.iter().zip(&risk.exit.probabilities);
                pairs.map(|(x, p)| (x * factor).min(1.0) * p).collect()
            };
            let (chances, shares) = (weighted(&risk.ended, 1.0), weighted(&risk.area, per_time));
            for quantity in [VISITED, COUNT, OCCUPIED] {
                visit(risk.exit.to, quantity, &chances);
            }
            visit(risk.exit.to, TIME_SHARE, &shares);
            add_scaled(&mut spent, 1.0, &shares);
            add_scaled(&mut or_above, 1.0, &chances);
            or_above.iter_mut().for_each(|sum| *sum = sum.min(1.0));
            let lowest = k.checked_sub(1).map_or(0, |k| self.risks[k].exit.to + 1);
            (lowest..=risk.exit.to).for_each(|state| visit(state, VISITED_OR_ABOVE, &or_above));
        }
        for (quantity, mut gone) in [(OCCUPIED, or_above), (TIME_SHARE, spent)] {
            gone.iter_mut().for_each(|x| *x = (1.0 - *x).max(0.0));
            visit(self.state, quantity, &gone);
        }
    }
}

/// The distribution function of the rest of a stay, under many laws.
struct Curves {
    laws: ManyLaws,
    elapsed: f64,
}

/// An interval to integrate over. The lists are by law.
struct Piece<'a> {
    start: f64,
    width: f64,
    /// F at its start, its centre and its end.
    heights: [&'a [f64]; 3],
    /// Lower bounds on the whole integrals of F and of 1 - F, which set the tolerance.
    after: Vec<f64>,
    before: Vec<f64>,
}

impl Curves {
    fn new(laws: &[Law], elapsed: f64) -> Self {
        let laws = ManyLaws::new(laws);
        Self { laws, elapsed }
    }

    fn at(&self, wait: f64) -> Vec<f64> {
        self.laws.ends_within(Wait::new(self.elapsed, wait))
    }

    /// The interval is halved only for the laws that need it.
    fn integral(&self, laws: &[Law], mut piece: Piece, monitor: &Monitor) -> Result<Vec<f64>> {
        monitor.check()?;
        let (start, width, [left, centre, right]) = (piece.start, piece.width, piece.heights);
        let [early, late] = [0.25, 0.75].map(|share| self.at(start + share * width));
        let heights = [left, &early, centre, &late, right];
        let (mut areas, excess) = boole(heights, width, &mut piece.after, &mut piece.before);
        let rough: Vec<usize> = (0..laws.len()).filter(|&i| excess[i] > 0.0).collect();
        if rough.is_empty() || start + 0.125 * width <= start {
            return Ok(areas);
        }
        let kept = |values: &[f64]| -> Vec<f64> { rough.iter().map(|&i| values[i]).collect() };
        let laws: Vec<Law> = rough.iter().map(|&i| laws[i]).collect();
        let curves = Self::new(&laws, self.elapsed);
        let heights = heights.map(kept);
        let half = |k: usize| {
            let half = Piece {
                start: start + 0.25 * k as f64 * width,
                width: 0.5 * width,
                heights: [&heights[k], &heights[k + 1], &heights[k + 2]],
                after: kept(&piece.after),
                before: kept(&piece.before),
            };
            curves.integral(&laws, half, monitor)
        };
        for (&i, (first, second)) in rough.iter().zip(half(0)?.into_iter().zip(half(2)?)) {
            areas[i] = first + second;
        }
        Ok(areas)
    }
}

/// Boole's rule, which is the extrapolation of two Simpson sums; and by how much their gap exceeds
/// the tolerance. It also raises the lower bounds on the whole integrals.
#[multiversion(targets("x86_64+avx2"))]
fn boole(
    heights: [&[f64]; 5],
    width: f64,
    after: &mut [f64],
    before: &mut [f64],
) -> (Vec<f64>, Vec<f64>) {
    let len = after.len();
    let (mut areas, mut excess) = (vec![0.0; len], vec![0.0; len]);
    let ([left, early, centre, late, right], before) =
        (heights.map(|x| &x[..len]), &mut before[..len]);
    for i in 0..len {
        let [a, b, c, d, e] = [left[i], early[i], centre[i], late[i], right[i]];
        areas[i] = width / 90.0 * (7.0 * (a + e) + 32.0 * (b + d) + 12.0 * c);
        after[i] = after[i].max(0.25 * width * (a + b + c + d));
        before[i] = before[i].max(0.25 * width * (4.0 - b - c - d - e));
        let rise = (b - a).max(c - b).max(d - c).max(e - d);
        let bend = (a + e - 4.0 * (b + d) + 6.0 * c).abs() * (1.0 / 12.0);
        let gap = if rise > MAX_RISE { 0.25 * rise } else { bend };
        excess[i] = width * gap - RELATIVE_TOLERANCE * after[i].min(before[i]);
    }
    (areas, excess)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::FAMILIES;
    use crate::model::{Hypothesis, Model};
    use rand::RngExt;

    #[test]
    fn the_time_in_each_state_is_that_of_a_fine_midpoint_rule() {
        let (rng, monitor) = (&mut crate::random::stream(&[24]), Monitor::default());
        for family in FAMILIES.iter().filter(|family| family.shape.is_some()) {
            let model = Model::new(2, &[(0, 1)], Hypothesis::Full, family).unwrap();
            let table: Vec<f64> = (0..40)
                .map(|_| rng.random_range(-2.5..3.5f64).exp())
                .collect();
            let draws = Draws::new(model, vec![&table]).unwrap();
            for elapsed in [0.0, 0.7] {
                let mut risks = CompetingRisks::new(&draws, Origin::new(0, elapsed));
                risks.advance(0.4, &monitor).unwrap();
                risks.advance(3.0, &monitor).unwrap();
                // Squared spacing crowds the nodes near 0, where a density can be infinite.
                let (risk, mut exact) = (&risks.risks[0], vec![0.0; draws.count()]);
                for root in (0..1000).map(|i| (f64::from(i) + 0.5) / 1000.0) {
                    add_scaled(&mut exact, 6e-3 * root, &risk.curves.at(3.0 * root * root));
                }
                for (area, exact) in risk.area.iter().zip(exact) {
                    let allowed = 2e-3 * exact.min(3.0 - exact) + 1e-6;
                    assert!(
                        (area - exact).abs() < allowed,
                        "{family:?}: {area}, {exact}"
                    );
                }
            }
        }
    }
}
