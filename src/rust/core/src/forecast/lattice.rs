//! A holding time moved onto a grid in a way that keeps its mean.
//!
//! Each time is split between the two nodes around it, in proportion to its nearness. That stays
//! accurate for a density that is infinite at 0, and for times much shorter than a step.

/// How uneven a cell's survival curve may be, relative to its integral, for Simpson's rule.
const ROUGHNESS: f64 = 4e-3;

/// One exit on a grid, each quantity multiplied by the exit's probability.
pub struct Lattice {
    pub to: usize,
    /// The mass at each node.
    pub masses: Vec<f64>,
    /// The exact probability of having left by each node.
    pub ended: Vec<f64>,
    /// The mean survival between each node and the next.
    pub staying: Vec<f64>,
}

impl Lattice {
    /// Nodes 0 to `steps`, `step` apart.
    pub fn new(
        to: usize,
        probability: f64,
        survival: impl Fn(f64) -> f64,
        step: f64,
        steps: usize,
    ) -> Self {
        let [mut masses, mut ended, mut staying] = [(); 3].map(|()| Vec::with_capacity(steps + 1));
        let tolerance = ROUGHNESS * first_cell_size(&survival, step);
        let (mut left, mut previous) = (1.0, 1.0);
        for node in 0..=steps {
            let (mut right, mut mean) = (0.0, 0.0);
            if left > 1e-18 {
                let start = node as f64 * step;
                right = survival(start + step);
                mean = simpson(&survival, start, step, [left, right], tolerance, 60) / step;
            }
            masses.push(probability * (previous - mean));
            ended.push(probability * (1.0 - left));
            staying.push(probability * mean);
            (left, previous) = (right, mean);
        }
        Self {
            to,
            masses,
            ended,
            staying,
        }
    }
}

/// A lower bound on the integral of the survival function over the first cell, of its order.
fn first_cell_size(survival: &impl Fn(f64) -> f64, step: f64) -> f64 {
    let (mut time, mut size) = (step, 0.0f64);
    for _ in 0..60 {
        size = size.max(time * survival(time));
        time *= 0.5;
        if time <= size {
            break;
        }
    }
    size.max(time)
}

fn simpson(
    survival: &impl Fn(f64) -> f64,
    start: f64,
    width: f64,
    [left, right]: [f64; 2],
    tolerance: f64,
    depth: u32,
) -> f64 {
    let half = 0.5 * width;
    let centre = survival(start + half);
    // A steep fall can be symmetric about the centre, so its size counts as well as its bend.
    let roughness = (left - 2.0 * centre + right)
        .abs()
        .max(0.05 * (left - right));
    if depth > 0 && roughness * width > tolerance {
        simpson(survival, start, half, [left, centre], tolerance, depth - 1)
            + simpson(
                survival,
                start + half,
                half,
                [centre, right],
                tolerance,
                depth - 1,
            )
    } else {
        width * (left + 4.0 * centre + right) / 6.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::weibull::Weibull;

    #[test]
    fn mass_and_mean_are_kept_at_any_step() {
        for (shape, step) in [
            (0.5, 0.3),
            (1.0, 0.05),
            (1.0, 1e6),
            (30.0, 0.7),
            (30.0, 2.0),
        ] {
            let law = Weibull {
                shape,
                log_scale: 0.0,
            };
            let lattice = Lattice::new(0, 1.0, |t: f64| law.log_survival(t.ln()).exp(), step, 2000);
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
