//! The chance of each kind of event within a horizon, their number, and the state at its end.

use super::answers::Answers;
use super::competing_risks::CompetingRisks;
use super::grid::{Grid, Stencil};
use super::quantities::{COUNT, OCCUPIED, QUANTITIES, TIME_SHARE, VISITED, VISITED_OR_ABOVE};
use super::renewal::{Question, Renewal};
use super::request::Request;
use super::rounds::DrawsUsed;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::process::Draws;
use crate::summary::Summary;

/// The most rows of an outlook to hold for every draw at once: a round bound on memory.
const MAX_ROWS: usize = 300;

pub struct Forecast {
    /// By horizon, then by state, then by quantity.
    pub rows: Vec<[Summary; QUANTITIES]>,
    pub draws_used: DrawsUsed,
}

impl Draws<'_> {
    pub fn forecast(&self, request: &Request, level: f64, monitor: &Monitor) -> Result<Forecast> {
        let states = self.model.states;
        let work = self.competing_risks_work(request.origin, request.horizons.len());
        if work.is_some_and(|work| request.takes_all(self.count(), work)) {
            return self.forecast_competing_risks(request, level, monitor);
        }
        let gather = |group: &[f64], answers: &Answers| {
            let order = (0..group.len())
                .flat_map(|h| (0..states).map(move |state| state * group.len() + h));
            let rows = monitor.map(order, |row| {
                Ok(std::array::from_fn(|quantity| {
                    answers.summary(row * QUANTITIES + quantity, level)
                }))
            })?;
            let errors = rows.iter().flatten().map(|(_, error)| *error);
            let summaries = rows
                .iter()
                .map(|row: &[_; QUANTITIES]| row.map(|(summary, _)| summary));
            Ok((summaries.collect(), errors.fold(0.0, f64::max)))
        };
        let (rows, draws_used) = self.ask(
            &Outlook::new(states, Some(level)),
            request,
            most_horizons(states),
            monitor,
            gather,
        )?;
        Ok(Forecast { rows, draws_used })
    }

    fn forecast_competing_risks(
        &self,
        request: &Request,
        level: f64,
        monitor: &Monitor,
    ) -> Result<Forecast> {
        let (states, horizons) = (self.model.states, request.horizons);
        monitor.afford(64.0 * (states * horizons.len()) as f64)?;
        monitor.plan(horizons.len());
        let mut risks = CompetingRisks::new(self, request.origin);
        let mut rows = vec![[Summary::default(); QUANTITIES]; states * horizons.len()];
        for (rows, &horizon) in rows.chunks_mut(states).zip(horizons).rev() {
            risks.advance(horizon, monitor)?;
            // Most quantities repeat another.
            let mut known: Vec<(Vec<f64>, Summary)> = Vec::new();
            risks.visit(|state, quantity, values| {
                let position = known.iter().position(|(earlier, _)| earlier == values);
                if position.is_none() {
                    let summary = Summary::weighted(values.to_vec(), self.weights(), level);
                    known.push((values.to_vec(), summary));
                }
                rows[state][quantity] = known[position.unwrap_or(known.len() - 1)].1;
            });
            monitor.advance(1)?;
        }
        let draws_used = DrawsUsed {
            used: self.count(),
            ..DrawsUsed::default()
        };
        Ok(Forecast { rows, draws_used })
    }
}

/// The most horizons that may share a grid.
pub(super) fn most_horizons(states: usize) -> usize {
    MAX_ROWS.div_ceil(states)
}

/// Its answers are by state, then by horizon, then by quantity.
pub(super) struct Outlook {
    states: usize,
    level: Option<f64>,
}

impl Outlook {
    pub fn new(states: usize, level: Option<f64>) -> Self {
        Self { states, level }
    }
}

impl Question for Outlook {
    fn work(&self, steps: usize, _: usize) -> f64 {
        let (states, steps) = (self.states as f64, steps as f64);
        states * states * steps * ((0.5 * states + 0.5) * steps + 8.0 * states + 200.0)
    }

    fn level(&self) -> Option<f64> {
        self.level
    }

    fn is_probability(&self, index: usize) -> bool {
        index % QUANTITIES != COUNT
    }

    /// The part that is due to what follows the first event.
    fn on_grid(&self, renewal: &Renewal, grid: Option<&Grid>) -> Result<Vec<f64>> {
        let (states, horizons) = (self.states, renewal.group.horizons);
        let Some(grid) = grid else {
            return Ok(vec![0.0; states * horizons.len() * QUANTITIES]);
        };
        let positions: Vec<f64> = renewal.positions(grid.nodes - 1).collect();
        let stencils = |shift: f64| -> Vec<Stencil> {
            let stencil = |position: &f64| Stencil::new(grid.nodes, position - shift);
            positions.iter().map(stencil).collect()
        };
        // Occupancies are means over cells, so they belong half a step on.
        let (at_nodes, at_cells) = (stencils(0.0), stencils(0.5));
        let first_entry = |target: &dyn Fn(usize) -> bool| -> Result<Vec<f64>> {
            Ok(grid
                .entries(&grid.arrivals(|s| !target(s))?, target)
                .read(&at_nodes))
        };
        let all = grid.arrivals(|_| true)?;
        let mut outlook = Vec::with_capacity(states * horizons.len() * QUANTITIES);
        for state in 0..states {
            let visited = first_entry(&|s| s == state)?;
            let or_above = match state {
                _ if state + 1 == states => visited.clone(),
                0 => vec![0.0; horizons.len()],
                _ => first_entry(&|s| s >= state)?,
            };
            let count = grid.entries(&all, |s| s == state).read(&at_nodes);
            let occupied = grid.occupancy(&all, state).read(&at_cells);
            let spent = grid.time_in(&all, state, &renewal.first, &at_nodes);
            for (h, position) in positions.iter().enumerate() {
                let share = spent[h] / position;
                outlook.extend([visited[h], or_above[h], count[h], occupied[h], share]);
            }
        }
        Ok(outlook)
    }

    /// Adds the first event's own part, which needs no grid.
    fn completed(&self, renewal: &Renewal, mut outlook: Vec<f64>) -> Vec<f64> {
        let (states, horizons) = (self.states, renewal.group.horizons.len());
        // By horizon, then by state: the chances that the stay under way ends there, and lasts there.
        let (mut first, mut staying) = (vec![0.0; horizons * states], vec![0.0; horizons * states]);
        for exit in &renewal.first {
            let ends = exit.law.ends_within_each(&renewal.group.waits);
            for (h, ends) in ends.into_iter().enumerate() {
                first[h * states + exit.to] += exit.probability * ends;
                staying[h * states + exit.from] += exit.probability * (1.0 - ends);
            }
        }
        for (h, (first, staying)) in first.chunks(states).zip(staying.chunks(states)).enumerate() {
            let ended = first.iter().sum::<f64>().min(1.0);
            let total = |quantity: usize| -> f64 {
                (0..states)
                    .map(|state| outlook[(state * horizons + h) * QUANTITIES + quantity])
                    .sum()
            };
            let (moved, spent) = (total(OCCUPIED), total(TIME_SHARE));
            let (mut first_or_above, mut higher) = (0.0, 0.0f64);
            for state in (0..states).rev() {
                let row = &mut outlook[(state * horizons + h) * QUANTITIES..];
                first_or_above += first[state];
                row[COUNT] += first[state];
                row[TIME_SHARE] /= spent.max(f64::MIN_POSITIVE);
                // The true values obey these bounds, so imposing them only takes error away.
                row[VISITED] = (row[VISITED] + first[state]).min(ended).min(row[COUNT]);
                higher = higher
                    .max(row[VISITED])
                    .max((row[VISITED_OR_ABOVE] + first_or_above).min(ended));
                row[VISITED_OR_ABOVE] = if state + 1 == states {
                    row[VISITED]
                } else {
                    higher
                };
                row[OCCUPIED] = if moved > 0.0 {
                    ended * row[OCCUPIED] / moved
                } else {
                    first[state]
                };
                row[OCCUPIED] += staying[state];
            }
        }
        outlook
    }
}
