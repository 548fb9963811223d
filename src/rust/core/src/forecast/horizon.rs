//! Forecasts of all the events within a horizon, over the draws of a fit.

use super::origin::Origin;
use super::pending::pending;
use super::renewal::{work, Outlook, Renewal, Span, FIRST_STEPS, QUANTITIES};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::process::Draws;
use crate::summary::Summary;

/// Multiplications: a few seconds' worth, and the most that is ever attempted.
const USUAL_WORK: f64 = 3e10;
const MAX_WORK: f64 = 1e12;
const PILOT_DRAWS: usize = 4;
const LEAST_DRAWS: usize = 200;
/// Horizons share a grid with one up to this many times longer.
const HORIZON_RATIO: f64 = 4.0;
/// The most rows of an outlook to hold for every draw at once.
const MAX_ROWS: usize = 300;

pub struct Forecast {
    /// By horizon, then by state: the probability of entering it, that of entering it or a later
    /// one, the expected entries, and the probability of being in it at the horizon.
    pub rows: Vec<[Summary; QUANTITIES]>,
    pub draws_used: usize,
}

impl Draws<'_> {
    /// `horizons` fall. Without `wanted`, it uses every draw unless that would be slow.
    pub fn forecast(
        &self,
        origin: Origin,
        horizons: &[f64],
        level: f64,
        wanted: Option<usize>,
        monitor: &Monitor,
    ) -> Result<Forecast> {
        let states = self.model.states;
        let groups = grouped(horizons, MAX_ROWS.div_ceil(states));
        let draws_used = self.affordable(origin, &groups, wanted, monitor)?;
        monitor.plan(draws_used * groups.len());
        let mut rows = Vec::new();
        for group in groups {
            let span = &Span::new(origin, group);
            let outlooks = monitor.map(self.spaced(draws_used), |draw| {
                monitor.advance(1)?;
                Ok(self.outlook(draw, span, monitor)?.0)
            })?;
            let order = (0..group.len())
                .flat_map(|h| (0..states).map(move |state| state * group.len() + h));
            rows.extend(monitor.map(order, |row| {
                Ok(std::array::from_fn(|quantity| {
                    Summary::of(
                        outlooks
                            .iter()
                            .map(|o| o[row][quantity])
                            .collect::<Vec<_>>(),
                        level,
                    )
                }))
            })?);
        }
        Ok(Forecast { rows, draws_used })
    }

    fn outlook(&self, draw: usize, span: &Span, monitor: &Monitor) -> Result<(Outlook, usize)> {
        let process = self.process(draw);
        let by_exit: Vec<_> = process[span.origin.state]
            .iter()
            .map(|&exit| vec![exit])
            .collect();
        let first = pending(&by_exit, span.origin.elapsed)
            .iter()
            .map(|pending| pending.exits[0])
            .collect();
        Renewal {
            process,
            first,
            span,
            monitor,
        }
        .solve()
    }

    /// The number of draws to use, from the work that a few of them take.
    fn affordable(
        &self,
        origin: Origin,
        groups: &[&[f64]],
        wanted: Option<usize>,
        monitor: &Monitor,
    ) -> Result<usize> {
        let work = |steps: usize| work(self.model.states, steps);
        let least = wanted.unwrap_or(LEAST_DRAWS).min(self.count());
        let check = |per_draw: f64| {
            if per_draw * least as f64 <= MAX_WORK {
                return Ok(());
            }
            Err(Error::Invalid(
                "This forecast would take too long. Ask for fewer or shorter horizons or fewer `draws`, \
                 or use `mr_csp()` or `mr_long_run()`.".into(),
            ))
        };
        check(groups.len() as f64 * work(2 * FIRST_STEPS))?;
        let mut per_draw = 0.0;
        for group in groups {
            let span = &Span::new(origin, group);
            let steps = monitor.map(self.spaced(PILOT_DRAWS), |draw| {
                Ok(self.outlook(draw, span, monitor)?.1)
            })?;
            per_draw +=
                1.5 * steps.iter().map(|&steps| work(steps)).sum::<f64>() / steps.len() as f64;
            check(per_draw)?;
        }
        Ok(wanted.map_or(
            ((USUAL_WORK / per_draw) as usize).clamp(least, self.count()),
            |_| least,
        ))
    }
}

fn grouped(mut horizons: &[f64], most: usize) -> Vec<&[f64]> {
    let mut groups = Vec::new();
    while let Some(longest) = horizons.first() {
        let near = horizons
            .iter()
            .take(most)
            .take_while(|&&h| h * HORIZON_RATIO >= *longest);
        let (group, rest) = horizons.split_at(near.count().max(1));
        groups.push(group);
        horizons = rest;
    }
    groups
}
