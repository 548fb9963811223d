//! The Markov renewal equations of one process, solved on ever finer grids until they settle.

use super::grid::Grid;
use super::lattice::Ticks;
use super::origin::Origin;
use crate::error::{Error, Result};
use crate::law::Wait;
use crate::monitor::Monitor;
use crate::process::{Exit, Process};
use std::sync::OnceLock;

pub const FIRST_STEPS: usize = 24;
const DOUBLINGS: usize = 9;
const MAX_STEPS: usize = FIRST_STEPS << DOUBLINGS;
/// Two successive grids must agree this well on every probability.
const TOLERANCE: f64 = 2e-3;

/// What is forecast for each state and horizon.
pub const QUANTITIES: usize = 4;
const VISITED: usize = 0;
const VISITED_OR_ABOVE: usize = 1;
const COUNT: usize = 2;
const OCCUPIED: usize = 3;

/// By state, then by horizon.
pub type Outlook = Vec<[f64; QUANTITIES]>;

/// Horizons that share a grid, with what all draws share of it.
pub struct Span<'a> {
    /// Falling, and none much shorter than the first.
    pub horizons: &'a [f64],
    pub origin: Origin,
    waits: Vec<Wait>,
    /// For each number of doublings, made when first needed.
    ticks: [OnceLock<[Ticks; 2]>; DOUBLINGS + 1],
}

impl<'a> Span<'a> {
    pub fn new(origin: Origin, horizons: &'a [f64]) -> Self {
        let waits = horizons
            .iter()
            .map(|&horizon| Wait::new(origin.elapsed, horizon))
            .collect();
        Self {
            horizons,
            origin,
            waits,
            ticks: Default::default(),
        }
    }

    fn ticks(&self, steps: usize) -> &[Ticks; 2] {
        let step = self.horizons[0] / steps as f64;
        let make = || [self.origin.elapsed, 0.0].map(|elapsed| Ticks::new(elapsed, step, steps));
        self.ticks[(steps / FIRST_STEPS).ilog2() as usize].get_or_init(make)
    }
}

pub struct Renewal<'a> {
    pub process: Process,
    /// The exits of the stay under way, with their probabilities given its length so far.
    pub first: Vec<Exit>,
    pub span: &'a Span<'a>,
    pub monitor: &'a Monitor,
}

/// About how many multiplications a grid takes.
pub fn work(states: usize, steps: usize) -> f64 {
    let (states, steps) = (states as f64, steps as f64);
    states * states * steps * ((0.5 * states + 0.5) * steps + 8.0 * states + 200.0)
}

impl Renewal<'_> {
    /// The outlook, and the steps of the grid that gave it.
    pub fn solve(&self) -> Result<(Outlook, usize)> {
        if self.span.horizons[0] == 0.0 {
            return Ok((
                self.with_first_event(vec![
                    [0.0; QUANTITIES];
                    self.process.len() * self.span.horizons.len()
                ]),
                0,
            ));
        }
        let mut steps = self.first_steps();
        let mut coarse = self.after_first_event(steps)?;
        loop {
            steps *= 2;
            let fine = self.after_first_event(steps)?;
            let settled = fine.iter().zip(&coarse).all(|(fine, coarse)| {
                let allowed = |q: usize| {
                    if q == COUNT {
                        2.0 + 0.025 * fine[q]
                    } else {
                        1.0
                    }
                };
                (0..QUANTITIES).all(|q| (fine[q] - coarse[q]).abs() <= TOLERANCE * allowed(q))
            });
            if settled {
                // The error falls about fourfold with each doubling, so most of it can be taken out.
                let extrapolated = fine.iter().zip(&coarse).map(|(fine, coarse)| {
                    std::array::from_fn(|q| (fine[q] + (fine[q] - coarse[q]) / 3.0).max(0.0))
                });
                return Ok((self.with_first_event(extrapolated.collect()), steps));
            }
            if steps >= MAX_STEPS {
                return Err(Error::HorizonTooLong);
            }
            coarse = fine;
        }
    }

    /// Nearly periodic events keep their phase for long, and two coarse grids would agree in
    /// smoothing it away.
    fn first_steps(&self) -> usize {
        let for_exit = |exit: &Exit| {
            let (spread, periods) = (
                exit.law.relative_spread(),
                self.span.horizons[0] / exit.law.log_mean().exp(),
            );
            if periods * spread * spread < 0.5 {
                0.5 * periods / spread
            } else {
                0.0
            }
        };
        // A sharp exit that is seldom taken sets no rhythm.
        let needed = self.process.iter().map(|exits| {
            exits
                .iter()
                .map(|exit| exit.probability * for_exit(exit))
                .sum()
        });
        let doublings = (needed.fold(0.0, f64::max) / FIRST_STEPS as f64)
            .log2()
            .ceil()
            .clamp(0.0, (DOUBLINGS - 1) as f64);
        FIRST_STEPS << doublings as u32
    }

    /// The part of the outlook that is due to what follows the first event.
    fn after_first_event(&self, steps: usize) -> Result<Outlook> {
        let grid = Grid::new(
            &self.process,
            &self.first,
            self.span.ticks(steps),
            self.monitor,
        )?;
        let (states, horizons) = (self.process.len(), self.span.horizons);
        let positions = || horizons.iter().map(|h| h / horizons[0] * steps as f64);
        let first_entry = |target: &dyn Fn(usize) -> bool| -> Result<Vec<f64>> {
            Ok(grid
                .entries(&grid.arrivals(|s| !target(s))?, target)
                .read(positions()))
        };
        let all = grid.arrivals(|_| true)?;
        let mut outlook = Vec::with_capacity(states * horizons.len());
        for state in 0..states {
            let visited = first_entry(&|s| s == state)?;
            let or_above = match state {
                _ if state + 1 == states => visited.clone(),
                0 => vec![0.0; horizons.len()],
                _ => first_entry(&|s| s >= state)?,
            };
            let count = grid.entries(&all, |s| s == state).read(positions());
            // These are means over cells, so they belong half a step on.
            let occupied = grid
                .occupancy(&all, state)
                .read(positions().map(|position| position - 0.5));
            outlook.extend(
                (0..horizons.len()).map(|h| [visited[h], or_above[h], count[h], occupied[h]]),
            );
        }
        Ok(outlook)
    }

    /// Adds the first event's own part, which needs no grid.
    fn with_first_event(&self, mut outlook: Outlook) -> Outlook {
        let (states, horizons) = (self.process.len(), self.span.horizons.len());
        for (h, &wait) in self.span.waits.iter().enumerate() {
            let mut first = vec![0.0; states];
            self.first
                .iter()
                .for_each(|exit| first[exit.to] = exit.probability * exit.law.ends_within(wait));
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
                row[OCCUPIED] += (1.0 - ended) * f64::from(state == self.span.origin.state);
            }
        }
        outlook
    }
}
