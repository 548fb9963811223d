//! The Markov renewal equations of one process, solved on ever finer grids until they settle.

use super::grid::Grid;
use crate::process::{Pending, Process};
use crate::{Error, Monitor, Result};

pub const FIRST_STEPS: usize = 24;
const MAX_STEPS: usize = FIRST_STEPS << 7;
/// Two successive grids must agree this well on every probability.
const TOLERANCE: f64 = 1e-3;

/// What is forecast for each state and horizon.
pub const QUANTITIES: usize = 4;
const VISITED: usize = 0;
const VISITED_OR_ABOVE: usize = 1;
const COUNT: usize = 2;
const OCCUPIED: usize = 3;

/// By state, then by horizon.
pub type Outlook = Vec<[f64; QUANTITIES]>;

pub struct Renewal<'a> {
    pub process: Process,
    pub from: usize,
    pub first: Vec<Pending>,
    /// Falling, and none much shorter than the first, since they share a grid.
    pub horizons: &'a [f64],
    pub monitor: &'a Monitor,
}

/// About how many multiplications a grid takes.
pub fn work(states: usize, transitions: usize, steps: usize) -> f64 {
    let [states, transitions, steps] = [states, transitions, steps].map(|n| n as f64);
    (0.7 * states + 1.0) * transitions * steps * steps
        + 150.0 * transitions * steps
        + 2.0 * states.powi(3) * steps
}

impl Renewal<'_> {
    /// The outlook, and the steps of the grid that gave it.
    pub fn solve(&self) -> Result<(Outlook, usize)> {
        if self.horizons[0] == 0.0 {
            return Ok((
                self.with_first_event(vec![
                    [0.0; QUANTITIES];
                    self.process.len() * self.horizons.len()
                ]),
                0,
            ));
        }
        let mut steps = self.first_steps();
        let mut coarse = self.after_first_event(steps)?;
        loop {
            steps *= 2;
            let fine = self.after_first_event(steps)?;
            // On the last grid a slowly settling error is still small enough to keep.
            let tolerance = if steps < MAX_STEPS {
                TOLERANCE
            } else {
                3.0 * TOLERANCE
            };
            let settled = fine.iter().zip(&coarse).all(|(fine, coarse)| {
                let allowed = |q: usize| if q == COUNT { 2.0 + 0.1 * fine[q] } else { 1.0 };
                (0..QUANTITIES).all(|q| (fine[q] - coarse[q]).abs() <= tolerance * allowed(q))
            });
            if settled {
                return Ok((self.with_first_event(fine), steps));
            }
            if steps >= MAX_STEPS {
                return Err(Error::HorizonTooLong(self.horizons[0]));
            }
            coarse = fine;
        }
    }

    /// Nearly periodic events keep their phase for long, and two coarse grids would agree in
    /// smoothing it away.
    fn first_steps(&self) -> usize {
        let needed = self.process.iter().flatten().map(|exit| {
            let (spread, periods) = (
                exit.law.relative_spread(),
                self.horizons[0] / exit.law.log_mean().exp(),
            );
            if periods * spread * spread < 0.5 {
                0.5 * periods / spread
            } else {
                0.0
            }
        });
        let doublings = (needed.fold(0.0, f64::max) / FIRST_STEPS as f64)
            .log2()
            .ceil()
            .clamp(0.0, 6.0);
        FIRST_STEPS << doublings as u32
    }

    /// The part of the outlook that is due to what follows the first event.
    fn after_first_event(&self, steps: usize) -> Result<Outlook> {
        let grid = Grid::new(
            &self.process,
            &self.first,
            self.horizons[0],
            steps,
            self.monitor,
        )?;
        let states = self.process.len();
        let positions: Vec<f64> = self
            .horizons
            .iter()
            .map(|h| h / self.horizons[0] * steps as f64)
            .collect();
        let mut outlook = vec![[0.0; QUANTITIES]; states * positions.len()];
        let all = grid.arrivals(|_| true)?;
        for (state, rows) in outlook.chunks_mut(positions.len()).enumerate() {
            let visited = grid.entries(&grid.arrivals(|s| s != state)?, |s| s == state);
            let or_above = if state + 1 == states {
                visited.clone()
            } else {
                grid.entries(&grid.arrivals(|s| s < state)?, |s| s >= state)
            };
            let count = grid.entries(&all, |s| s == state);
            let occupied = grid.occupancy(&all, state);
            for (row, &position) in rows.iter_mut().zip(&positions) {
                row[VISITED] = read(&visited, position);
                row[VISITED_OR_ABOVE] = read(&or_above, position);
                row[COUNT] = read(&count, position);
                // These are means over cells, so they belong half a step on.
                row[OCCUPIED] = read(&occupied, position - 0.5);
            }
        }
        Ok(outlook)
    }

    /// Adds the first event's own part, which needs no grid.
    fn with_first_event(&self, mut outlook: Outlook) -> Outlook {
        let (states, horizons) = (self.process.len(), self.horizons.len());
        for (h, &horizon) in self.horizons.iter().enumerate() {
            let mut first = vec![0.0; states];
            self.first
                .iter()
                .for_each(|exit| first[exit.to] = exit.within(horizon));
            let ended = first.iter().sum::<f64>().min(1.0);
            let moved: f64 = (0..states)
                .map(|state| outlook[state * horizons + h][OCCUPIED])
                .sum();
            let (mut first_or_above, mut higher) = (0.0, 0.0f64);
            for state in (0..states).rev() {
                let row = &mut outlook[state * horizons + h];
                first_or_above += first[state];
                row[COUNT] += first[state];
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
                row[OCCUPIED] += (1.0 - ended) * f64::from(state == self.from);
            }
        }
        outlook
    }
}

/// A curve between its nodes.
fn read(curve: &[f64], position: f64) -> f64 {
    let node = (position as usize).min(curve.len() - 2);
    let value = curve[node] + (position - node as f64) * (curve[node + 1] - curve[node]);
    // Unlike `max`, this keeps a NaN for the comparison of grids to find.
    if value < 0.0 {
        0.0
    } else {
        value
    }
}
