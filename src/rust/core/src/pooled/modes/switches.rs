//! Describes the modes as the best one plus a sum of offsets, each of which is switched on or off.
//!
//! Ten groups with two modes each make 1,024 modes, but only ten switches. The modes that were
//! found are taken in turn. A least-squares fit of a mode's linear predictors on the offsets so far
//! says which are on, and if a valley still parts it from their mode, what is left becomes a new
//! offset. This greedy additive decomposition is the package's own construction.

use super::jumps::{Jump, Multimodal};
use crate::error::Result;
use crate::mcmc::modes::find_modes;
use crate::monitor::Monitor;
use crate::numerics::density::Density;
use crate::numerics::linear::Matrix;
use crate::numerics::optimise::maximise;
use crate::numerics::vector::{add_scaled, dot};
use crate::pooled::noncentring::transform::Parameters;
use crate::pooled::posterior::{LocalMode, Posterior};

/// A mode this far below the best is left out. That is 0.005% of the mass, and still under 1% if
/// the mode is 100 times as wide as its coordinates suppose.
pub const NEGLIGIBLE: f64 = 10.0;
/// A mode this far below the best has under 1% of the mass. No warning is due if it is left out.
const MINOR: f64 = 5.0;
/// Two maxima count as two modes if the valley between them is deeper than this.
pub const VALLEY: f64 = 1.0;
/// A chain crosses a valley of this depth about once in e³ = 20 iterations.
pub const CROSSABLE: f64 = 3.0;
/// Every switch costs an evaluation in each iteration, so this bounds the time.
const MAX_SWITCHES: usize = 100;
/// The most by which a switch's log odds differ between its two modes. Each then keeps all but
/// e⁻¹⁰ of its own mass, and a steeper wall would only shorten the steps.
const STEEPEST: f64 = 20.0;
/// The offsets towards two destinations share about half, so a coefficient must be well over that.
const CLEARLY_ON: f64 = 0.7;
/// The greatest R² of a new offset on the earlier ones. It was chosen by judgement, and not tuned.
const MAX_EXPLAINED: f64 = 0.95;

pub struct OtherMode {
    pub parameters: Parameters,
    /// Whether one trial led to it from the best mode.
    pub is_neighbour: bool,
}

/// The switches' offsets in the linear predictors, with the inner product that the linear
/// predictors' precisions give.
struct Basis {
    origin: Vec<f64>,
    precisions: Vec<f64>,
    offsets: Vec<Vec<f64>>,
    /// Each offset times the precisions.
    weighted: Vec<Vec<f64>>,
    /// The lower triangle of the offsets' Gram matrix, by rows.
    gram: Vec<Vec<f64>>,
    inverse_gram: Matrix,
}

impl Basis {
    fn apart(&self, linear_predictors: &[f64]) -> Vec<f64> {
        linear_predictors
            .iter()
            .zip(&self.origin)
            .map(|(value, origin)| value - origin)
            .collect()
    }

    /// The least-squares coefficients of these linear predictors.
    fn coefficients(&self, linear_predictors: &[f64]) -> Vec<f64> {
        let apart = self.apart(linear_predictors);
        let products: Vec<f64> = self.weighted.iter().map(|row| dot(row, &apart)).collect();
        self.inverse_gram.times(&products)
    }

    /// Adds an offset, unless it is so nearly a combination of the others that the linear
    /// predictors could not tell which are on.
    fn add(&mut self, offset: Vec<f64>) -> bool {
        let weighted: Vec<f64> = offset
            .iter()
            .zip(&self.precisions)
            .map(|(x, p)| x * p)
            .collect();
        let mut products: Vec<f64> = self
            .offsets
            .iter()
            .map(|other| dot(other, &weighted))
            .collect();
        let square = dot(&offset, &weighted);
        let explained = dot(&products, &self.inverse_gram.times(&products));
        if !(0.0..MAX_EXPLAINED * square).contains(&explained) {
            return false;
        }
        products.push(square);
        self.offsets.push(offset);
        self.weighted.push(weighted);
        self.gram.push(products);
        let gram = |i: usize, j: usize| self.gram[i.max(j)][i.min(j)];
        self.inverse_gram = Matrix::from_fn(self.offsets.len(), gram).inverse();
        true
    }

    /// The slopes and the intercept of a switch's log odds, which rise with its coefficient and are
    /// 0 half way. For two normal modes these are the odds of their densities.
    fn log_odds(&self, switch: usize) -> (Vec<f64>, f64) {
        let row = &self.inverse_gram[switch];
        let (steepness, mut slopes) = (
            row[switch].recip().min(STEEPEST),
            vec![0.0; self.origin.len()],
        );
        for (share, weighted) in row.iter().zip(&self.weighted) {
            add_scaled(&mut slopes, steepness * share, weighted);
        }
        let intercept = -0.5 * steepness - dot(&slopes, &self.origin);
        (slopes, intercept)
    }
}

pub fn build_switches(
    posterior: &Posterior,
    best: LocalMode,
    others: Vec<OtherMode>,
    monitor: &Monitor,
) -> Result<Multimodal> {
    let mut density = Multimodal::new(best.log_posterior, best.mode.point.clone());
    if others.is_empty() {
        return Ok(density);
    }
    let at_best = posterior.matched(&mut density.log_posterior, &density.centre);
    let mut basis = Basis {
        origin: at_best.linear_predictors,
        // The prior adds about this much, so that linear predictors without data count too.
        precisions: at_best
            .precisions
            .iter()
            .map(|precision| precision + 0.5)
            .collect(),
        offsets: Vec::new(),
        weighted: Vec::new(),
        gram: Vec::new(),
        inverse_gram: Matrix::from_fn(0, |_, _| 0.0),
    };
    for (parameters, log_mass) in in_order(&mut density, &basis, others, monitor)? {
        let point = density.log_posterior.transform.point_of(&parameters);
        let matched = posterior.matched(&mut density.log_posterior, &point);
        let coefficients = basis.coefficients(&matched.linear_predictors);
        let above = |least: f64| {
            Vec::from_iter((0..coefficients.len()).filter(|&k| coefficients[k] > least))
        };

        let mut on = above(CLEARLY_ON);
        density.toggle(&on);

        if has_valley_between(&mut density, &parameters, VALLEY, monitor)? {
            let (mut offset, mut pseudo_shift) =
                (basis.apart(&matched.linear_predictors), matched.values);
            add_scaled(&mut pseudo_shift, -1.0, &at_best.values);
            for &k in &on {
                add_scaled(&mut offset, -1.0, &basis.offsets[k]);
                add_scaled(&mut pseudo_shift, -1.0, &density.switches[k].pseudo_shift);
            }
            if density.switches.len() < MAX_SWITCHES && basis.add(offset) {
                let new = density.switch_on(pseudo_shift, &parameters);
                on.push(new);
                density.add_jump(Jump {
                    switches: vec![new],
                    log_mass,
                });
            } else if log_mass > -MINOR {
                // It cannot have a label of its own, so a chain must reach it from the nearest one.
                density.toggle(&on);
                on = above(0.5);
                density.toggle(&on);
                density.is_complete &=
                    !has_valley_between(&mut density, &parameters, CROSSABLE, monitor)?;
            }
        } else if !density.knows_mode() {
            density.learn_mode(&parameters);
        }
        density.toggle(&on);
        density.add_jump(Jump {
            switches: on,
            log_mass,
        });
    }
    for (k, switch) in density.switches.iter_mut().enumerate() {
        (switch.slopes, switch.intercept) = basis.log_odds(k);
    }
    density
        .jumps
        .sort_by(|a, b| b.log_mass.total_cmp(&a.log_mass));
    Ok(density)
}

/// The modes that matter, each with its log mass against the best. The best one's neighbours come
/// first, from the nearest, so that a change of many groups is a sum of single ones. The rest
/// follow from the highest.
fn in_order(
    density: &mut Multimodal,
    basis: &Basis,
    others: Vec<OtherMode>,
    monitor: &Monitor,
) -> Result<Vec<(Parameters, f64)>> {
    let log_posterior = &mut density.log_posterior;
    let (top, mut modes) = (log_posterior.value(&density.centre), Vec::new());
    for OtherMode {
        parameters,
        is_neighbour,
    } in others
    {
        let mut point = log_posterior.transform.point_of(&parameters);
        let log_mass = maximise(log_posterior, &mut point, monitor)? - top;
        let parameters = log_posterior.transform.parameters(&point);
        let apart = basis.apart(&log_posterior.transform.linear_predictors);
        let distance = apart
            .iter()
            .zip(&basis.precisions)
            .map(|(x, p)| x * x * p)
            .sum();
        if log_mass > -NEGLIGIBLE {
            let rank = (
                !is_neighbour,
                if is_neighbour { distance } else { -log_mass },
            );
            modes.push((rank, (parameters, log_mass)));
        }
    }
    modes.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    Ok(modes.into_iter().map(|(_, mode)| mode).collect())
}

/// Whether a valley of this depth lies between a mode and the mode of the present label.
fn has_valley_between(
    density: &mut Multimodal,
    parameters: &Parameters,
    depth: f64,
    monitor: &Monitor,
) -> Result<bool> {
    let starts = [
        density.unshifted(&density.centre),
        density.log_posterior.transform.point_of(parameters),
    ];
    let modes = find_modes(&mut density.log_posterior, starts, depth, monitor)?;
    Ok(modes.len() == 2 && modes[0].is_far_from(&modes[1]))
}
