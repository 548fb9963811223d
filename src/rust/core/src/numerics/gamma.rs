//! Gamma variates in bulk: from a table for one shape, and side by side for many.

use super::staircase::Staircase;
use super::vector::ln_all;
use crate::error::Result;
use crate::random::Stream;
use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::function::gamma::ln_gamma;
use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::{Arc, Mutex, PoisonError};

/// A round bound on the memory of the kept tables.
const MAX_KEPT: usize = 256;

/// Draws of a gamma variate of rate 1, or with `LOG` of its logarithm.
pub struct GammaTable<const LOG: bool> {
    shape: f64,
    stairs: Arc<Staircase>,
    log_constant: f64,
}

impl<const LOG: bool> GammaTable<LOG> {
    /// The shape is at least 1. The same few are asked for again and again, so tables are kept.
    pub fn of(shape: f64) -> Result<Self> {
        static KEPT: Mutex<BTreeMap<(bool, u64), Arc<Staircase>>> = Mutex::new(BTreeMap::new());
        let (mut kept, log_constant) = (
            KEPT.lock().unwrap_or_else(PoisonError::into_inner),
            -ln_gamma(shape),
        );
        if kept.len() >= MAX_KEPT {
            kept.clear();
        }
        let stairs = match kept.entry((LOG, shape.to_bits())) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Arc::new(Self::stairs(shape, log_constant)?)),
        };
        Ok(Self {
            shape,
            stairs: stairs.clone(),
            log_constant,
        })
    }

    fn stairs(shape: f64, log_constant: f64) -> Result<Staircase> {
        // Either tail beyond this holds less than e^-36.
        let reach = 36.0 / shape + 9.0 / shape.sqrt();
        let logs = [shape.ln() - reach, shape.ln() + reach.ln_1p()];
        let span = if LOG { logs } else { logs.map(f64::exp) };
        let log_at = |&x: &f64| log_density::<LOG>(shape, log_constant, x);
        Staircase::new(&[span], |_, points| points.iter().map(log_at).collect())
    }

    pub fn fill(&self, values: &mut [f64], rng: &mut Stream) {
        let log_density = |_, x| log_density::<LOG>(self.shape, self.log_constant, x);
        (self.stairs).draw(log_density, values.len(), rng, |place, _, x| {
            values[place] = x
        });
    }
}

fn log_density<const LOG: bool>(shape: f64, log_constant: f64, x: f64) -> f64 {
    let log_kernel = if LOG {
        shape * x - x.exp()
    } else {
        (shape - 1.0) * x.ln() - x
    };
    log_constant + log_kernel
}

/// One round of rejection for each shape: the log of a proposed variate. The log probability of
/// accepting it is added to `log_odds`, and is NaN for a shape under 1.
///
/// Marsaglia and Tsang (2000), A simple method for generating gamma variables, ACM TOMS 26.
pub fn propose_logs(
    shapes: impl Iterator<Item = f64>,
    log_odds: &mut [f64],
    rng: &mut Stream,
) -> Vec<f64> {
    let centres: Vec<f64> = shapes
        .map(|shape| {
            if shape >= 1.0 {
                shape - 1.0 / 3.0
            } else {
                f64::NAN
            }
        })
        .collect();
    let normals: Vec<f64> = centres.iter().map(|_| rng.sample(StandardNormal)).collect();
    let cube = |(centre, normal): (&f64, &f64)| (1.0 + normal / (9.0 * centre).sqrt()).powi(3);
    let cubes: Vec<f64> = centres.iter().zip(&normals).map(cube).collect();
    let (mut log_cubes, mut logs) = (cubes.clone(), centres.clone());
    ln_all(&mut log_cubes);
    ln_all(&mut logs);
    for (i, log_odds) in log_odds.iter_mut().enumerate() {
        *log_odds += 0.5 * normals[i] * normals[i] + centres[i] * (1.0 - cubes[i] + log_cubes[i]);
        logs[i] += log_cubes[i];
    }
    logs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::stream, testing::assert_distributed};
    use statrs::function::gamma::gamma_lr;

    #[test]
    fn every_method_gives_the_gamma_distribution() {
        let rng = &mut stream(&[9]);
        for shape in [1.0, 2.5, 180.0] {
            let (plain, logs) = (
                GammaTable::<false>::of(shape).unwrap(),
                GammaTable::<true>::of(shape).unwrap(),
            );
            let mut draw = [0.0];
            assert_distributed(|| {
                plain.fill(&mut draw, rng);
                gamma_lr(shape, draw[0])
            });
            assert_distributed(|| {
                logs.fill(&mut draw, rng);
                gamma_lr(shape, draw[0].exp())
            });
            assert_distributed(|| loop {
                let mut log_odds = [0.0];
                let log = propose_logs([shape].into_iter(), &mut log_odds, rng)[0];
                if rng.random::<f64>().ln() < log_odds[0] {
                    break gamma_lr(shape, log.exp());
                }
            });
        }
    }
}
