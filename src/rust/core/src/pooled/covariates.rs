//! Covariates, which R has centred and made orthogonal, with a variance of 1.
//!
//! Those on the scale are centred once more within each cell, and their means move into the cell's
//! value. That keeps their effects apart from those of transitions and groups.

use super::layout::Layout;
use super::record::{Observation, Record};
use crate::model::Model;
use crate::numerics::vector::add_scaled;

pub const SCALE: usize = 0;
pub const SHAPE: usize = 1;
pub const DESTINATION: usize = 2;

/// The covariates that act on one of those three.
#[derive(Clone, Debug, Default)]
pub struct Covariates {
    pub width: usize,
    /// By profile, then by covariate.
    pub values: Vec<f64>,
    /// The matrix, by rows, that turns their effects into those of the user's own terms.
    pub to_terms: Vec<f64>,
}

impl Covariates {
    #[inline]
    pub fn of(&self, profile: usize) -> &[f64] {
        &self.values[profile * self.width..][..self.width]
    }
}

#[derive(Clone)]
pub struct Centred {
    /// The mean of the scale's covariates in each cell of a median, and each slot's less that.
    pub means: Covariates,
    pub by_slot: Covariates,
}

impl Centred {
    pub fn new(
        model: &Model,
        layout: &Layout,
        scale: &Covariates,
        observations: &[Observation],
        record: &Record,
    ) -> Self {
        let width = scale.width;
        let (mut means, mut totals) = (
            vec![0.0; layout.times().len() * width],
            vec![0.0; layout.times().len()],
        );
        for own in observations.iter().filter(|_| width > 0) {
            for position in model.exits(own.stay.from) {
                let is_taken = own.stay.to == Some(model.transitions[position].to);
                let (cell, weight) = (
                    own.group * layout.laws + layout.links[position].law,
                    if is_taken { 1.0 } else { 1e-6 },
                );
                totals[cell] += weight;
                add_scaled(
                    &mut means[cell * width..][..width],
                    weight,
                    scale.of(own.profile),
                );
            }
        }
        for (k, mean) in means.iter_mut().enumerate() {
            *mean /= totals[k / width].max(1e-6);
        }
        let with = |values: Vec<f64>| Covariates {
            width,
            values,
            to_terms: Vec::new(),
        };
        let means = with(means);
        let apart = record.laws.iter().flat_map(|slot| {
            scale
                .of(slot.profile)
                .iter()
                .zip(means.of(slot.cell))
                .map(|(x, mean)| x - mean)
        });
        Self {
            by_slot: with(apart.collect()),
            means,
        }
    }
}
