//! The variance of each log median's pseudo-observation, as a function of its law's spread.
//!
//! From n times a log median has a variance of about spread² / n. So the variance that was found at
//! the spread s₀ is multiplied by (s / s₀)² at the spread s.

use super::estimator::PseudoData;
use crate::numerics::vector::exp_all;
use crate::pooled::model::parameters::Layout;
use std::ops::Range;

/// A log spread is clamped to within this distance of the pseudo-data's, which only keeps the
/// variances in range.
const REACH: f64 = 5.0;

#[derive(Clone)]
pub struct MedianNoise {
    spreads: Range<usize>,
    /// The log variance of each observation, at these log spreads.
    log_variances: Vec<f64>,
    log_spreads: Vec<f64>,
    /// The current variances of all the pseudo-observations, and the slopes in them.
    pub variances: Vec<f64>,
    pub slopes: Vec<f64>,
}

impl MedianNoise {
    pub fn new(layout: &Layout, pseudo_data: &PseudoData) -> Self {
        Self {
            spreads: layout.spreads(),
            log_variances: pseudo_data.precisions[layout.times()]
                .iter()
                .map(|p| -p.ln())
                .collect(),
            log_spreads: pseudo_data.linear_predictors[layout.spreads()].to_vec(),
            variances: pseudo_data
                .precisions
                .iter()
                .map(|precision| 1.0 / precision)
                .collect(),
            slopes: vec![0.0; layout.dimension()],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, linear_predictors: &[f64]) {
        let changes = linear_predictors[self.spreads.clone()]
            .iter()
            .zip(&self.log_spreads);
        for ((variance, log), (now, then)) in self
            .variances
            .iter_mut()
            .zip(&self.log_variances)
            .zip(changes)
        {
            *variance = log + 2.0 * (now - then).clamp(-REACH, REACH);
        }
        exp_all(&mut self.variances[..self.log_variances.len()]);
        self.slopes.fill(0.0);
    }

    /// Adds to the slopes in the linear predictors.
    #[inline(always)]
    pub fn pull_back(&self, linear_predictors: &[f64], slopes: &mut [f64]) {
        let changes = linear_predictors[self.spreads.clone()]
            .iter()
            .zip(&self.log_spreads);
        let rates = self.variances.iter().zip(&self.slopes);
        for ((slope, (now, then)), (variance, by_variance)) in
            (slopes[self.spreads.clone()].iter_mut().zip(changes)).zip(rates)
        {
            let (is_within, rate) = ((now - then).abs() < REACH, 2.0 * variance * by_variance);
            *slope += if is_within { rate } else { 0.0 };
        }
    }
}
