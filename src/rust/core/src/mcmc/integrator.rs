//! The leapfrog integrator, with a step that is halved until it conserves the energy.
//!
//! A step of time t is p += tan(t/2) ∇ln π(x); x += sin(t) p; p += tan(t/2) ∇ln π(x). With these
//! coefficients in place of t/2 and t it is an exact rotation for a standard normal density.
//!
//! Sparse data leave regions of high curvature, where a fixed step would diverge. There the step is
//! split into 2, 4, 8, ... substeps. The chain stays reversible since a trajectory is rejected
//! unless the step backwards is split as often. This is the rule of Bou-Rabee, Carpenter, Kleppe
//! and Liu (2025), "The within-orbit adaptive leapfrog no-U-turn sampler", arXiv:2506.18746.

use crate::error::Result;
use crate::monitor::Monitor;
use crate::numerics::density::Density;
use crate::numerics::vector::dot;
use multiversion::multiversion;

/// The change of energy beyond which a step is split. Chosen by trial.
const MAX_ERROR: f64 = 2.0;
/// A step that needs more than 128 substeps is a divergence. This only bounds the cost.
const MAX_HALVINGS: u32 = 7;

/// A point with its momentum, and the log density and its gradient there.
#[derive(Clone)]
pub struct PhasePoint {
    pub point: Vec<f64>,
    pub momentum: Vec<f64>,
    pub gradient: Vec<f64>,
    pub log_density: f64,
}

impl PhasePoint {
    pub fn at_rest(point: Vec<f64>) -> Self {
        Self {
            momentum: vec![0.0; point.len()],
            gradient: vec![0.0; point.len()],
            log_density: 0.0,
            point,
        }
    }

    pub fn energy(&self) -> f64 {
        0.5 * dot(&self.momentum, &self.momentum) - self.log_density
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum StepOutcome {
    Whole,
    Halved,
    /// The step backwards would take fewer substeps, so the trajectory must be rejected.
    Irreversible,
    Diverged,
}

pub struct Integrator<'a, D> {
    pub density: &'a mut D,
    /// The square roots of the diagonal of the inverse mass matrix.
    pub scales: &'a [f64],
    pub monitor: &'a Monitor,
}

impl<D: Density> Integrator<'_, D> {
    /// One step of this size.
    pub fn step(
        &mut self,
        from: &PhasePoint,
        time: f64,
        to: &mut PhasePoint,
    ) -> Result<StepOutcome> {
        let mut halvings = 0;
        while !self.keeps_energy(from, time, 1 << halvings, to)? {
            if halvings == MAX_HALVINGS {
                return Ok(StepOutcome::Diverged);
            }
            halvings += 1;
        }
        if halvings == 0 {
            return Ok(StepOutcome::Whole);
        }
        let mut back = to.clone();
        for fewer in 0..halvings {
            if self.keeps_energy(to, -time, 1 << fewer, &mut back)? {
                return Ok(StepOutcome::Irreversible);
            }
        }
        Ok(StepOutcome::Halved)
    }

    /// Takes the substeps, and tells whether the energy changed by at most [`MAX_ERROR`].
    fn keeps_energy(
        &mut self,
        from: &PhasePoint,
        time: f64,
        substeps: u32,
        to: &mut PhasePoint,
    ) -> Result<bool> {
        let angle = time / f64::from(substeps);
        let (drift, kick) = (angle.sin(), (0.5 * angle).tan());
        for substep in 0..substeps {
            self.monitor.check()?;
            if substep == 0 {
                kick_and_drift(from, self.scales, [kick, drift], to);
            } else {
                kick_and_drift(&to.clone(), self.scales, [kick, drift], to);
            }
            to.log_density = self.density.evaluate(&to.point, &mut to.gradient);
            if !to.log_density.is_finite() {
                return Ok(false);
            }
            advance(&mut to.momentum, kick, self.scales, &to.gradient);
        }
        Ok((to.energy() - from.energy()).abs() <= MAX_ERROR)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn kick_and_drift(from: &PhasePoint, scales: &[f64], times: [f64; 2], to: &mut PhasePoint) {
    let before = from.point.iter().zip(&from.momentum).zip(&from.gradient);
    let after = to.point.iter_mut().zip(&mut to.momentum).zip(scales);
    for (((x, p), slope), ((new_x, new_p), scale)) in before.zip(after) {
        *new_p = p + times[0] * scale * slope;
        *new_x = x + times[1] * scale * *new_p;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn advance(values: &mut [f64], time: f64, scales: &[f64], rates: &[f64]) {
    for ((value, rate), scale) in values.iter_mut().zip(rates).zip(scales) {
        *value += time * scale * rate;
    }
}
