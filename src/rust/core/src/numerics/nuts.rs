//! One chain of the no-U-turn sampler, from nuts-rs.

use super::density::Density;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::random::Stream;
use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError, Settings,
    WalnutsOptions,
};
use std::collections::HashMap;

type Math<'a, D> = CpuMath<Watched<'a, D>>;

pub struct Nuts<'a, D: Density> {
    chain: <DiagNutsSettings as Settings>::Chain<Math<'a, D>>,
    monitor: &'a Monitor,
}

pub struct Step {
    pub point: Box<[f64]>,
    pub diverged: bool,
}

impl<'a, D: Density> Nuts<'a, D> {
    /// The first `warmup` steps tune the chain.
    pub fn new(
        density: D,
        start: &[f64],
        warmup: usize,
        rng: &mut Stream,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let settings = DiagNutsSettings {
            num_tune: warmup as u64,
            // Sparse data leave walls in the density. Halving a step there keeps it from diverging.
            walnuts: Some(WalnutsOptions {
                max_error: 2.0,
                ..WalnutsOptions::default()
            }),
            ..DiagNutsSettings::default()
        };
        let math = CpuMath::new(Watched { density, monitor });
        let mut chain = settings
            .new_chain(0, math, rng)
            .map_err(|_| failure(monitor))?;
        chain.set_position(start).map_err(|_| failure(monitor))?;
        Ok(Self { chain, monitor })
    }

    pub fn step(&mut self) -> Result<Step> {
        let (point, progress) = self.chain.draw().map_err(|_| failure(self.monitor))?;
        Ok(Step {
            point,
            diverged: progress.diverging,
        })
    }
}

fn failure(monitor: &Monitor) -> Error {
    monitor
        .check()
        .err()
        .unwrap_or(Error::Numerical("the posterior's gradient"))
}

/// A density in the form that nuts-rs takes, which fails once the work is cancelled.
pub struct Watched<'a, D> {
    density: D,
    monitor: &'a Monitor,
}

impl LogpError for Error {
    fn is_recoverable(&self) -> bool {
        *self != Error::Cancelled
    }
}

impl<D: Density> HasDims for Watched<'_, D> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".into(), self.dim() as u64)])
    }
}

impl<D: Density> CpuLogpFunc for Watched<'_, D> {
    type LogpError = Error;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.density.dimension()
    }

    fn logp(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.monitor.check()?;
        let value = self.density.evaluate(point, gradient);
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Error::Numerical("a density"))
        }
    }

    fn expand_vector<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        point: &[f64],
    ) -> std::result::Result<Vec<f64>, CpuMathError> {
        Ok(point.to_vec())
    }
}
