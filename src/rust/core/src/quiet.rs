//! Moves each draw's last stay on through a further time in which no event was recorded.
//!
//! This is sequential importance sampling. A stay in state i that has lasted u either outlasts the
//! time t that is left, or ends within it in an event j that is missed with the chance mⱼ. So the
//! draw's weight is multiplied by
//!
//! ```text
//! (Sᵢ(u + t) + Σⱼ mⱼ pᵢⱼ (Sᵢⱼ(u) - Sᵢⱼ(u + t))) / Sᵢ(u),
//! ```
//!
//! and one of these outcomes is drawn in proportion to its term. Each term is the likelihood of a
//! stay, from `observation.rs`. Where no event can be missed, nothing is random.

use crate::error::{Error, Result};
use crate::forecast::Origin;
use crate::monitor::Monitor;
use crate::numerics::logs::normalise;
use crate::process::{Draws, Exit};
use crate::random::{pick, stream, Stream};
use crate::simulation::sample_exit;
use crate::sojourns::Stay;

/// A round limit on the missed events of one draw, which keeps the work to seconds.
const MAX_MISSED: usize = 1000;

/// A stretch of time in which the chances of missing an event do not change.
pub struct QuietPeriod<'a> {
    pub length: f64,
    /// By the state that the event enters.
    pub missed: &'a [f64],
}

/// Where one draw stands after the quiet, and its log likelihood of that quiet.
pub struct LastStay {
    pub state: usize,
    pub elapsed: f64,
    pub log_weight: f64,
}

impl Draws<'_> {
    pub fn after_quiet(
        &self,
        origin: Origin,
        periods: &[QuietPeriod],
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Vec<LastStay>> {
        monitor.map(0..self.count(), |draw| {
            let Origin { state, elapsed, .. } = origin.of_draw(draw).unwrap_or(origin);
            let mut last = LastStay {
                state,
                elapsed,
                log_weight: 0.0,
            };
            let rng = &mut stream(&[seed, draw as u64]);
            for period in periods {
                self.pass(draw, &mut last, period, rng, monitor)?;
            }
            Ok(last)
        })
    }

    fn pass(
        &self,
        draw: usize,
        last: &mut LastStay,
        period: &QuietPeriod,
        rng: &mut Stream,
        monitor: &Monitor,
    ) -> Result<()> {
        let mut left = period.length;
        for _ in 0..MAX_MISSED {
            let (entry, end) = (last.elapsed, last.elapsed + left);
            if end <= entry {
                return Ok(());
            }
            let exits = self.exits(draw, last.state);
            let log_likelihood = |to: Option<usize>, duration: f64| {
                let mut stay = Stay::new(last.state, to, duration);
                (stay.entry, stay.upper) = (entry, end);
                stay.log_likelihood(&exits)
            };
            let missed = |(to, &chance): (usize, &f64)| match chance > 0.0 {
                true => chance.ln() + log_likelihood(Some(to), entry),
                false => f64::NEG_INFINITY,
            };
            let mut outcomes = Vec::from_iter(period.missed.iter().enumerate().map(missed));
            outcomes.push(log_likelihood(None, end));
            last.log_weight += normalise(&mut outcomes);
            let outcome = pick(&outcomes, rng);
            if outcome == period.missed.len() {
                last.elapsed = end;
                return Ok(());
            }
            left -= wait_within(&exits, outcome, entry, left, rng, monitor)?;
            (last.state, last.elapsed) = (outcome, 0.0);
        }
        Err(Error::Invalid(
            "So long a quiet may hide too many unrecorded events. Refit with a later `end`.".into(),
        ))
    }
}

/// The time until an event that enters `to` within `left`, by rejection. An event that would need
/// many tries is as seldom drawn, so a draw takes about one try on average.
fn wait_within(
    exits: &[Exit],
    to: usize,
    elapsed: f64,
    left: f64,
    rng: &mut Stream,
    monitor: &Monitor,
) -> Result<f64> {
    let mut into = Vec::from_iter(exits.iter().copied().filter(|exit| exit.to == to));
    let total: f64 = into.iter().map(|exit| exit.probability).sum();
    into.iter_mut().for_each(|exit| exit.probability /= total);
    loop {
        monitor.check()?;
        let (_, wait) = sample_exit(&into, elapsed, rng);
        if wait <= left {
            return Ok(wait);
        }
    }
}
