//! The marginal posterior of a shape: where it lies, and its interpolant.

use super::prior::ShapePrior;
use super::shape_functions::{ShapeFunctions, LIKELIHOOD, TOTAL};
use crate::error::{Error, Result};
use crate::numerics::interpolant::{interpolate, read_all, Piece, NODES};
use crate::numerics::logs::largest;
use crate::numerics::quadrature::integrate;
use std::array::from_fn;

/// The table leaves out shapes whose log density is this far under the peak: e^-36 is the
/// precision of a double.
const DEPTH: f64 = 36.0;
const FAILURE: Error = Error::Numerical("a shape's posterior");

pub struct ShapeDensity {
    prior: ShapePrior,
    pub pieces: Vec<Piece<2>>,
    pub log_mass: f64,
}

impl ShapeDensity {
    #[inline]
    pub fn log_at(&self, piece: usize, shape: f64) -> f64 {
        self.prior.log_kernel(shape) + self.pieces[piece].at(LIKELIHOOD, shape) - self.log_mass
    }

    /// The same for many shapes, each in the piece that `owners` gives for it.
    pub fn logs_at(&self, owners: &[usize], shapes: &[f64]) -> Vec<f64> {
        let mut logs = vec![0.0; shapes.len()];
        read_all(&self.pieces, LIKELIHOOD, (owners, shapes), &mut logs);
        self.prior.add_log_kernels(shapes, &mut logs);
        logs.iter_mut().for_each(|log| *log -= self.log_mass);
        logs
    }
}

pub fn tabulate(functions: &ShapeFunctions) -> Result<ShapeDensity> {
    let (prior, size) = (functions.posterior.shape_prior, functions.posterior.size());
    let (span, peak) = locate(functions)?;
    // At the peak, the interpolant may err by 1e-9 in the log density and 1e-11 in ln(b + M), both far
    // below any Monte Carlo error. The terms in 1e-13 allow for rounding.
    let allowed = |shapes: &[f64; NODES], values: &[[f64; NODES]; 2]| {
        let mut log_densities = values[LIKELIHOOD];
        prior.add_log_kernels(shapes, &mut log_densities);
        // An error counts in proportion to the mass where it is made. That also stops the
        // halving where what is left is the noise of the inner quadrature.
        let narrowness = (span[1] - span[0]) / (16.0 * (shapes[0] - shapes[NODES - 1]));
        let slack = (peak - largest(&log_densities)).clamp(0.0, 14.0).exp() * narrowness.max(1.0);
        let magnitude = |f: usize| largest(&values[f].map(f64::abs));
        let rounding = 1e-13 * (1.0 + magnitude(TOTAL));
        [
            1e-9 * slack + 1e-13 * magnitude(LIKELIHOOD) + size * rounding,
            1e-11 * slack + rounding,
        ]
    };
    let pieces = interpolate(|shapes| functions.at(shapes), span, allowed)?;
    let mut density = ShapeDensity {
        prior,
        pieces,
        log_mass: peak,
    };
    let tolerance = 1e-10 * (span[1] - span[0]);
    let masses = density.pieces.iter().enumerate().map(|(index, piece)| {
        integrate(
            &|shape| density.log_at(index, shape).exp(),
            piece.lower,
            piece.upper,
            tolerance,
        )
    });
    density.log_mass += masses.sum::<f64>().ln();
    Ok(density)
}

/// The shapes that hold all but a negligible mass, and the highest log density seen among them.
///
/// It zooms a grid rather than seek the mode, so that rounding, and with it the unit of time,
/// does not move the ends.
fn locate(functions: &ShapeFunctions) -> Result<([f64; 2], f64)> {
    const STEPS: usize = 16;
    let (prior, size) = (functions.posterior.shape_prior, functions.posterior.size());
    let [floor, ceiling] = prior.bounds();
    let reach = match prior {
        // The likelihood grows no faster than α^N, which the prior's tail outweighs by here.
        ShapePrior::ShiftedGamma {
            size: weight,
            decay,
            ..
        } => 100.0 * (size + 10.0) / (weight * decay),
        _ => ceiling - floor,
    };
    let whole = [(1e-12 * floor).ln(), reach.ln()];
    let shape_at = |log_excess: f64| (floor + log_excess.exp()).min(ceiling);
    let [mut lower, mut upper] = whole;
    for _ in 0..60 {
        let grid: [f64; STEPS + 1] = from_fn(|i| lower + (upper - lower) * i as f64 / STEPS as f64);
        let log_densities = functions.log_densities(grid.map(shape_at))?;
        let peak = largest(&log_densities);
        let kept = |value: &f64| *value > peak - DEPTH;
        let first = log_densities
            .iter()
            .position(kept)
            .ok_or(FAILURE)?
            .saturating_sub(1);
        let last = (log_densities.iter().rposition(kept).ok_or(FAILURE)? + 1).min(STEPS);
        (lower, upper) = (grid[first], grid[last]);
        if 2 * (last - first) > STEPS {
            let start = if lower == whole[0] {
                floor
            } else {
                shape_at(lower)
            };
            return trim([start, shape_at(upper)], peak, functions);
        }
    }
    Err(FAILURE)
}

/// Pulls in the upper end, which a logarithmic grid can overshoot many times over.
fn trim(
    [lower, mut upper]: [f64; 2],
    mut peak: f64,
    functions: &ShapeFunctions,
) -> Result<([f64; 2], f64)> {
    const STEPS: usize = 8;
    for _ in 0..60 {
        let at = |step: usize| (lower + (upper - lower) * step as f64 / STEPS as f64).min(upper);
        let log_densities: [f64; STEPS] = functions.log_densities(from_fn(|i| at(i + 1)))?;
        peak = peak.max(largest(&log_densities));
        // If every point is negligible, the mass lies before the first of them.
        let kept = log_densities
            .iter()
            .rposition(|&value| value > peak - DEPTH)
            .map_or(1, |last| last + 2);
        if kept < STEPS {
            upper = at(kept);
        }
        if 2 * kept > STEPS {
            return Ok(([lower, upper], peak));
        }
    }
    Err(FAILURE)
}
