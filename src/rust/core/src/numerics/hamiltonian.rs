//! Plain Hamiltonian Monte Carlo, for a density that changes between steps, as nuts-rs's cannot.
//!
//! The coordinates should be nearly independent: every path is about a quarter of an orbit.

use super::density::Density;
use super::vector::dot;
use crate::random::Stream;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

const TARGET_ACCEPTANCE: f64 = 0.8;
const PATH: f64 = 1.7;
const MAX_LEAPS: f64 = 100.0;
/// This share of paths take much shorter leaps, and so get into narrow places.
const CAREFUL: f64 = 0.05;

pub struct Hamiltonian {
    pub point: Vec<f64>,
    scales: Vec<f64>,
    log_leap: f64,
    warmup: usize,
    steps: usize,
    /// The sums of each coordinate and of its square, over a part of the warm-up.
    sums: Vec<[f64; 2]>,
    moved: Vec<f64>,
    momentum: Vec<f64>,
    gradient: Vec<f64>,
}

impl Hamiltonian {
    pub fn new(start: Vec<f64>, warmup: usize) -> Self {
        let len = start.len();
        Self {
            point: start,
            scales: vec![1.0; len],
            log_leap: -1.0 - 0.25 * (len as f64).ln(),
            warmup,
            steps: 0,
            sums: vec![[0.0; 2]; len],
            moved: vec![0.0; len],
            momentum: vec![0.0; len],
            gradient: vec![0.0; len],
        }
    }

    /// Returns whether even a careful path diverged. The density was last evaluated at `point`.
    pub fn step(&mut self, density: &mut impl Density, rng: &mut Stream) -> bool {
        let is_careful = rng.random_bool(CAREFUL);
        let leap = self.log_leap.exp()
            * if is_careful {
                0.2
            } else {
                rng.random_range(0.7..1.3)
            };
        let leaps = (PATH * rng.random_range(0.7..1.3) / leap)
            .round()
            .clamp(1.0, MAX_LEAPS);
        self.moved.copy_from_slice(&self.point);
        self.momentum
            .iter_mut()
            .for_each(|p| *p = rng.sample(StandardNormal));
        let mut height = density.evaluate(&self.moved, &mut self.gradient);
        let before = height - 0.5 * dot(&self.momentum, &self.momentum);
        for done in 0..leaps as usize {
            self.kick(if done == 0 { 0.5 * leap } else { leap });
            for ((x, p), scale) in self.moved.iter_mut().zip(&self.momentum).zip(&self.scales) {
                *x += leap * scale * p;
            }
            height = density.evaluate(&self.moved, &mut self.gradient);
            if !height.is_finite() {
                break;
            }
        }
        self.kick(0.5 * leap);
        let gain = Some(height - 0.5 * dot(&self.momentum, &self.momentum) - before)
            .filter(|gain| gain.is_finite());
        let gain = gain.unwrap_or(f64::NEG_INFINITY);
        if gain + rng.sample::<f64, _>(Exp1) > 0.0 {
            std::mem::swap(&mut self.point, &mut self.moved);
        } else {
            density.evaluate(&self.point, &mut self.gradient);
        }
        self.steps += 1;
        if self.steps <= self.warmup {
            self.tune(gain.min(0.0).exp());
        }
        is_careful && gain < -1000.0
    }

    fn kick(&mut self, time: f64) {
        for ((p, slope), scale) in self
            .momentum
            .iter_mut()
            .zip(&self.gradient)
            .zip(&self.scales)
        {
            *p += time * scale * slope;
        }
    }

    /// The scales come from the second to the fourth sixth of the warm-up; the leap then starts anew.
    fn tune(&mut self, acceptance: f64) {
        let (first, last) = (self.warmup / 6, 2 * self.warmup / 3);
        let since = if self.steps > last {
            self.steps - last
        } else {
            self.steps
        };
        self.log_leap += 1.5 * (acceptance - TARGET_ACCEPTANCE) / (since as f64 + 2.0).powf(0.6);
        self.log_leap = self.log_leap.clamp(-15.0, 0.5);
        if (first + 1..=last).contains(&self.steps) {
            for (sums, x) in self.sums.iter_mut().zip(&self.point) {
                *sums = [sums[0] + x, sums[1] + x * x];
            }
        }
        let count = (last - first) as f64;
        if self.steps == last && count >= 20.0 {
            for (scale, [sum, squares]) in self.scales.iter_mut().zip(&self.sums) {
                *scale = ((squares - sum * sum / count + 1.0) / count).sqrt();
            }
        }
    }
}
