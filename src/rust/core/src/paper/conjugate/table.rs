//! One law's posterior, tabulated once: its evidence, and independent draws at a fixed cost.

use super::posterior::{LawPosterior, LogQuantile};
use super::prior::ShapePrior;
use super::shape_density::{tabulate, ShapeDensity, TOTAL};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numerics::gamma::{propose_logs, GammaTable};
use crate::numerics::staircase::Staircase;
use crate::random::Stream;
use rand::RngExt;
use rand_distr::Exp1;

pub struct LawTable<'a> {
    posterior: &'a LawPosterior,
    pub log_evidence: f64,
    shapes: Shapes,
    /// Whether the law has no stay at all, so that M is 0.
    unexposed: bool,
    log_gamma: GammaTable<true>,
}

enum Shapes {
    One {
        log_total: f64,
    },
    Tabulated {
        density: ShapeDensity,
        stairs: Staircase,
    },
}

impl<'a> LawTable<'a> {
    /// `assigned` are the logs of censored stays that follow this law, beside its own.
    pub fn new(posterior: &'a LawPosterior, assigned: &[f64], monitor: &Monitor) -> Result<Self> {
        let unexposed = posterior.log_exposure(1.0, assigned) == f64::NEG_INFINITY;
        let functions = |shape: f64| {
            monitor.check()?;
            let log_exposure = posterior.log_exposure(shape, assigned);
            let log_total = match posterior.log_quantile {
                LogQuantile::Known(log_quantile) => {
                    posterior.log_total(shape, log_quantile, log_exposure)
                }
                LogQuantile::Uniform(_) if unexposed => 0.0,
                LogQuantile::Uniform(_) => log_exposure,
            };
            Ok([posterior.log_marginal(shape, log_exposure), log_total])
        };
        let (log_mass, shapes) = if posterior.shape_prior == ShapePrior::One {
            let [log_likelihood, log_total] = functions(1.0)?;
            (log_likelihood, Shapes::One { log_total })
        } else {
            let density = tabulate(posterior, functions)?;
            let spans: Vec<_> = density
                .pieces
                .iter()
                .map(|piece| [piece.lower, piece.upper])
                .collect();
            let stairs = Staircase::new(&spans, |piece, shape| density.at(piece, shape))?;
            (density.log_mass, Shapes::Tabulated { density, stairs })
        };
        let log_evidence = log_mass + posterior.log_marginal_constant();
        let log_gamma = GammaTable::new(posterior.size())?;
        Ok(Self {
            posterior,
            log_evidence,
            shapes,
            unexposed,
            log_gamma,
        })
    }

    /// Independent draws.
    pub fn fill(&self, shapes: &mut [f64], log_scales: &mut [f64], rng: &mut Stream) {
        let posterior = self.posterior;
        let mut totals = vec![0.0; shapes.len()];
        self.shapes.fill(shapes, &mut totals, rng);
        let LogQuantile::Uniform(range) = posterior.log_quantile else {
            self.log_gamma.fill(log_scales, rng);
            for ((log_scale, &shape), &total) in log_scales.iter_mut().zip(&*shapes).zip(&totals) {
                *log_scale = posterior.law(shape, total, *log_scale).log_scale;
            }
            return;
        };
        if self.unexposed {
            totals.fill(f64::NEG_INFINITY);
        }
        let mut left: Vec<usize> = (0..shapes.len()).collect();
        for _ in 0..if posterior.events > 1.0 { 4 } else { 0 } {
            // Were t_q unbounded, M / θ^α and (t_q / θ)^α would be independent gammas. A pair
            // that lands within the bounds is therefore an exact draw, and most do.
            let powers: Vec<f64> = left.iter().map(|&i| 1.0 / shapes[i]).collect();
            let mut log_odds: Vec<f64> = left.iter().map(|_| rng.sample(Exp1)).collect();
            let exposures = propose_logs(
                powers.iter().map(|power| posterior.events - power),
                &mut log_odds,
                rng,
            );
            let quantiles =
                propose_logs(powers.iter().map(|power| 1.0 + power), &mut log_odds, rng);
            let mut failures = 0;
            for (k, power) in powers.iter().enumerate() {
                let i = left[k];
                let log_scale = power * (totals[i] - exposures[k]);
                let log_quantile = log_scale + power * quantiles[k];
                log_scales[i] = posterior.log_unit + log_scale;
                left[failures] = i;
                failures += usize::from(
                    !((log_odds[k] > 0.0)
                        & (range[0] <= log_quantile)
                        & (log_quantile <= range[1])),
                );
            }
            left.truncate(failures);
        }
        let mut log_gammas = vec![0.0; left.len()];
        self.log_gamma.fill(&mut log_gammas, rng);
        for (i, log_gamma) in left.into_iter().zip(log_gammas) {
            let log_quantile = posterior
                .hidden_quantile(shapes[i], totals[i], range)
                .sample(rng);
            let log_total = posterior.log_total(shapes[i], log_quantile, totals[i]);
            log_scales[i] = posterior.law(shapes[i], log_total, log_gamma).log_scale;
        }
    }
}

impl Shapes {
    fn fill(&self, shapes: &mut [f64], totals: &mut [f64], rng: &mut Stream) {
        match self {
            Self::One { log_total } => {
                shapes.fill(1.0);
                totals.fill(*log_total);
            }
            Self::Tabulated { density, stairs } => {
                // A local copy of the generator stays in registers.
                let mut local = rng.clone();
                for (shape, total) in shapes.iter_mut().zip(totals) {
                    let (piece, draw) = stairs.sample(|piece, x| density.at(piece, x), &mut local);
                    (*shape, *total) = (draw, density.pieces[piece].at(TOTAL, draw));
                }
                *rng = local;
            }
        }
    }
}
