//! Covariates, and the regression terms xᵀβ that they add to a log scale, a log shape or log odds.
//!
//! R has centred them and made them uncorrelated. One that codes a rare level has a small variance.
//!
//! Those on the scale are centred once more within each law of each group, and the term of their
//! means moves into that law's log median. That keeps their effects apart from those of transitions
//! and groups.

use super::observation::Observation;
use super::parameters::Layout;
use crate::model::Model;
use crate::numerics::vector::{add_scaled, dot};
use std::ops::Range;

pub const SCALE: usize = 0;
pub const SHAPE: usize = 1;
pub const DESTINATION: usize = 2;

/// The covariates that act on one part of the model: the scale, the shape or the destination.
#[derive(Clone, Debug, Default)]
pub struct Covariates {
    pub width: usize,
    /// The design matrix, stored by rows, with one row for each covariate pattern.
    pub values: Vec<f64>,
    /// The matrix, by rows, that turns their effects into those of the user's own terms.
    pub to_terms: Vec<f64>,
    /// The offset in ln θ for each covariate pattern. It is empty if the model has none, and always
    /// for the shape and the destination.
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

    /// Returns their means for each law of each group, in rows that take the place of the patterns.
    pub fn covariate_means(
        &self,
        model: &Model,
        layout: &Layout,
        observations: &[Observation],
    ) -> Self {
        let (width, group_laws) = (self.width, layout.times().len());
        let (mut values, mut totals) = (vec![0.0; group_laws * width], vec![0.0; group_laws]);
        for observation in observations.iter().filter(|_| width > 0) {
            for position in model.exits(observation.stay.from) {
                let is_taken = observation.stay.to == Some(model.transitions[position].to);
                let weight = if is_taken { 1.0 } else { 1e-6 };
                let group_law = observation.group * layout.laws + layout.links[position].law;
                totals[group_law] += weight;
                add_scaled(
                    &mut values[group_law * width..][..width],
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

/// The term Xβ, for a range of coefficients β and the range of values to which it is added.
#[derive(Clone)]
pub struct Regression {
    coefficients: Range<usize>,
    values: Range<usize>,
    /// The matrix X, stored by columns.
    columns: Vec<f64>,
}

impl Regression {
    /// `covariate` takes a row and a column of X, and returns that entry.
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

    pub fn add(&self, linear_predictors: &[f64], values: &mut [f64]) {
        for (coefficient, column) in self.each() {
            add_scaled(
                &mut values[self.values.clone()],
                linear_predictors[coefficient],
                column,
            );
        }
    }

    pub fn pull_back(&self, by_value: &[f64], slopes: &mut [f64]) {
        for (coefficient, column) in self.each() {
            slopes[coefficient] += dot(&by_value[self.values.clone()], column);
        }
    }

    fn each(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.coefficients
            .clone()
            .zip(self.columns.chunks_exact(self.values.len()))
    }
}
