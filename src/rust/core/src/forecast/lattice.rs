//! A holding time discretised by local moment matching, which keeps its mean.
//!
//! Each time is split between the two nodes around it, in proportion to its nearness. With sₖ the
//! mean of the survival function over cell k, node k gets the mass sₖ₋₁ - sₖ. That stays accurate
//! for a density that is infinite at 0, and for times much shorter than a step.

use crate::law::{Law, Wait};

/// How uneven a cell's survival curve may be, relative to its integral, for Simpson's rule.
/// Chosen by trial; the test below holds the mean to 3e-4 of itself.
const ROUGHNESS: f64 = 1e-3;
/// Halvings of a cell, which reach the precision of a double.
const MAX_DEPTH: usize = 60;

/// The nodes of a grid and the middles of its cells, as waits after some time has passed.
pub struct GridTimes {
    elapsed: f64,
    step: f64,
    waits: Vec<Wait>,
}

impl GridTimes {
    /// For the cells that begin at nodes 0 to `steps`, and one more for the last cell of a coarser grid.
    pub fn new(elapsed: f64, step: f64, steps: usize) -> Self {
        let waits = (0..2 * steps + 5)
            .map(|half_step| Wait::new(elapsed, 0.5 * step * half_step as f64))
            .collect();
        Self {
            elapsed,
            step,
            waits,
        }
    }

    pub fn steps(&self) -> usize {
        (self.waits.len() - 5) / 2
    }
}

/// One exit on a grid, each quantity multiplied by the exit's probability.
pub struct Lattice {
    pub to: usize,
    /// The mass at each node.
    pub masses: Vec<f64>,
    /// The exact probability of having left by each node.
    pub ended: Vec<f64>,
    /// The mean survival between each node and the next.
    pub staying: Vec<f64>,
    /// The same for the cell after those.
    beyond: f64,
    probability: f64,
}

impl Lattice {
    pub fn new(to: usize, probability: f64, law: Law, times: &GridTimes) -> Self {
        let mut ended = law.ends_within_each(&times.waits);
        let mut staying = cell_means(law, times, &ended);
        staying.iter_mut().for_each(|mean| *mean *= probability);
        let beyond = staying.pop().unwrap_or_default();
        (0..staying.len()).for_each(|node| ended[node] = probability * ended[2 * node]);
        ended.truncate(staying.len());
        Self::from_cells(to, probability, ended, staying, beyond)
    }

    /// With steps twice as long. The result cannot be coarsened again.
    pub fn coarsened(&self) -> Self {
        let mean = |pair: &[f64]| 0.5 * (pair[0] + pair.get(1).unwrap_or(&self.beyond));
        let staying = self.staying.chunks(2).map(mean).collect();
        let ended = self.ended.iter().step_by(2).copied().collect();
        Self::from_cells(self.to, self.probability, ended, staying, f64::NAN)
    }

    fn from_cells(
        to: usize,
        probability: f64,
        ended: Vec<f64>,
        staying: Vec<f64>,
        beyond: f64,
    ) -> Self {
        let mut masses = Vec::with_capacity(staying.len());
        masses.push(probability - staying[0]);
        masses.extend(staying.windows(2).map(|pair| pair[0] - pair[1]));
        Self {
            to,
            masses,
            ended,
            staying,
            beyond,
            probability,
        }
    }
}

/// A part of a cell, with the survival at its start, its centre and its end.
struct Piece {
    cell: usize,
    start: f64,
    survivals: [f64; 3],
}

/// The mean survival over each cell. Rough cells are halved, all in one pass for each depth.
fn cell_means(law: Law, times: &GridTimes, ended: &[f64]) -> Vec<f64> {
    let survival = |wait: f64| (-law.hazard_within(Wait::new(times.elapsed, wait))).exp();
    let (step, mut width) = (times.step, times.step);
    let mut tolerance = ROUGHNESS * first_cell_size(&survival, step, 1.0 - ended[2]) / step;
    let survivals = |cell: usize| [0, 1, 2].map(|k| 1.0 - ended[2 * cell + k]);
    let cells = 0..ended.len() / 2;
    let mut means: Vec<f64> = cells.clone().map(|cell| simpson(survivals(cell))).collect();
    let mut rough = Vec::new();
    for cell in cells.filter(|&cell| is_rough(survivals(cell), tolerance)) {
        means[cell] = 0.0;
        rough.push(Piece {
            cell,
            start: cell as f64 * step,
            survivals: survivals(cell),
        });
    }
    let room = 2 * rough.len();
    let (mut waits, mut halves) = (Vec::with_capacity(room), Vec::with_capacity(room));
    for depth in 0..=MAX_DEPTH {
        if rough.is_empty() {
            break;
        }
        (width, tolerance) = (0.5 * width, 2.0 * tolerance);
        waits.clear();
        for piece in &rough {
            let wait = |share: f64| Wait::new(times.elapsed, piece.start + share * width);
            waits.extend([wait(0.5), wait(1.5)]);
        }
        for (piece, ended) in rough.iter().zip(law.ends_within_each(&waits).chunks(2)) {
            for (k, ended) in ended.iter().enumerate() {
                let survivals = [piece.survivals[k], 1.0 - ended, piece.survivals[k + 1]];
                if depth < MAX_DEPTH && is_rough(survivals, tolerance) {
                    halves.push(Piece {
                        cell: piece.cell,
                        start: piece.start + k as f64 * width,
                        survivals,
                    });
                } else {
                    means[piece.cell] += width / step * simpson(survivals);
                }
            }
        }
        std::mem::swap(&mut rough, &mut halves);
        halves.clear();
    }
    means
}

/// A lower bound on the integral of the survival function over the first cell, of its order.
fn first_cell_size(survival: &impl Fn(f64) -> f64, step: f64, at_step: f64) -> f64 {
    let (mut time, mut size) = (0.5 * step, step * at_step);
    for _ in 0..60 {
        if time <= size {
            break;
        }
        size = size.max(time * survival(time));
        time *= 0.5;
    }
    size.max(time)
}

/// The mean of a curve with these three heights.
#[inline]
fn simpson([left, centre, right]: [f64; 3]) -> f64 {
    (left + 4.0 * centre + right) * (1.0 / 6.0)
}

/// A steep fall can be symmetric about the centre, so its size counts as well as its bend.
#[inline]
fn is_rough([left, centre, right]: [f64; 3], tolerance: f64) -> bool {
    (left - 2.0 * centre + right).abs() > tolerance || 0.05 * (left - right) > tolerance
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::weibull::WEIBULL;

    #[test]
    fn mass_and_mean_are_kept_at_any_step() {
        for (shape, step) in [
            (0.5, 0.3),
            (1.0, 0.05),
            (1.0, 1e6),
            (30.0, 0.7),
            (30.0, 2.0),
        ] {
            let law = Law::new(&WEIBULL, shape, 0.0);
            let lattice = Lattice::new(0, 1.0, law, &GridTimes::new(0.0, step, 2000));
            let mean: f64 = lattice
                .masses
                .iter()
                .zip(0..)
                .map(|(mass, k)| mass * step * f64::from(k))
                .sum();
            assert!((lattice.masses.iter().sum::<f64>() - 1.0).abs() < 1e-9);
            assert!(
                (mean / law.log_mean().exp() - 1.0).abs() < 3e-4,
                "{shape}, {step}: {mean}"
            );
        }
    }
}
