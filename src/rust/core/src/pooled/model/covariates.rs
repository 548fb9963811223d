//! Covariates, which R has centred and made uncorrelated. A rare level's has a small variance.
//!
//! Those on the scale are centred once more within each cell, and their means move into the cell's
//! value. That keeps their effects apart from those of transitions and groups.

use super::observation::Observation;
use super::parameters::Layout;
use crate::model::Model;
use crate::numerics::vector::{add_scaled, dot};
use std::ops::Range;

pub const SCALE: usize = 0;
pub const SHAPE: usize = 1;
pub const DESTINATION: usize = 2;

/// The covariates that act on one of those three.
#[derive(Clone, Debug, Default)]
pub struct Covariates {
    pub width: usize,
    /// By covariate pattern, then by covariate.
    pub values: Vec<f64>,
    /// The matrix, by rows, that turns their effects into those of the user's own terms.
    pub to_terms: Vec<f64>,
    /// By covariate pattern, a known term of ln θ. Empty if there is none, and for the other two
    /// parts.
    pub offsets: Vec<f64>,
}

impl Covariates {
    #[inline]
    pub fn of(&self, pattern: usize) -> &[f64] {
        &self.values[pattern * self.width..][..self.width]
    }

    #[inline]
    pub fn offset(&self, pattern: usize) -> f64 {
        self.offsets.get(pattern).copied().unwrap_or(0.0)
    }

    /// Their means in each cell of a median, which then stand in place of the covariate patterns.
    pub fn cell_means(&self, model: &Model, layout: &Layout, observations: &[Observation]) -> Self {
        let (width, cells) = (self.width, layout.times().len());
        let (mut values, mut totals) = (vec![0.0; cells * width], vec![0.0; cells]);
        for observation in observations.iter().filter(|_| width > 0) {
            for position in model.exits(observation.stay.from) {
                let is_taken = observation.stay.to == Some(model.transitions[position].to);
                let weight = if is_taken { 1.0 } else { 1e-6 };
                let cell = observation.group * layout.laws + layout.links[position].law;
                totals[cell] += weight;
                add_scaled(
                    &mut values[cell * width..][..width],
                    weight,
                    self.of(observation.pattern),
                );
            }
        }
        for (k, mean) in values.iter_mut().enumerate() {
            *mean /= totals[k / width].max(1e-6);
        }
        Self {
            width,
            values,
            ..Self::default()
        }
    }
}

/// What some coefficients among the cells add to a stretch of values.
#[derive(Clone)]
pub struct Regression {
    coefficients: Range<usize>,
    values: Range<usize>,
    /// By coefficient, then by value.
    columns: Vec<f64>,
}

impl Regression {
    /// `covariate` takes a place in the stretch, and one among the coefficients.
    pub fn new(
        coefficients: Range<usize>,
        values: Range<usize>,
        covariate: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let len = values.len();
        Self {
            columns: (0..coefficients.len() * len)
                .map(|i| covariate(i % len, i / len))
                .collect(),
            coefficients,
            values,
        }
    }

    pub fn add(&self, cells: &[f64], values: &mut [f64]) {
        for (cell, column) in self.each() {
            add_scaled(&mut values[self.values.clone()], cells[cell], column);
        }
    }

    pub fn pull_back(&self, by_value: &[f64], slopes: &mut [f64]) {
        for (cell, column) in self.each() {
            slopes[cell] += dot(&by_value[self.values.clone()], column);
        }
    }

    fn each(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.coefficients
            .clone()
            .zip(self.columns.chunks_exact(self.values.len()))
    }
}
