//! Transition probabilities: a multinomial logit, for each group and covariate pattern.
//!
//! ```text
//! p_j = exp(η_j) / Σ_k exp(η_k),    η = H (c + B x).
//! ```
//!
//! Here c holds a group's contrasts of log odds, B the coefficients of the covariates x, and H
//! turns Helmert contrasts into log odds with mean 0. If n_j stays go to j, the log-likelihood has
//! the slope n_j - p_j Σ_k n_k in η_j.

use super::design::Design;
use super::ragged::Submatrix;
use crate::numerics::logs::share_out;
use crate::numerics::lookup::{runs_of, Lookup};
use crate::numerics::vector::add_scaled;
use crate::pooled::model::covariates::{Covariates, Regression, DESTINATION};
use crate::pooled::model::parameters::{Helmert, Layout};
use std::ops::Range;

#[derive(Clone)]
pub struct MultinomialLogit {
    helmert: Helmert,
    /// Each submatrix comes with the range of its contrasts. They are stored like its
    /// probabilities, with one column fewer.
    submatrices: Vec<(Submatrix, Range<usize>)>,
    /// For each contrast, the linear predictor that gives its value before covariates.
    baselines: Lookup,
    on_odds: Vec<Regression>,
    contrasts: Vec<f64>,
    pub probabilities: Vec<f64>,
    pub log_probabilities: Vec<f64>,
    /// Scratch space, with one value for each row.
    totals: Vec<f64>,
    room: Vec<f64>,
}

impl MultinomialLogit {
    pub fn new(layout: &Layout, covariates: &Covariates, design: &Design) -> Self {
        let (mut submatrices, mut baselines, mut on_odds) = (Vec::new(), Vec::new(), Vec::new());
        for submatrix in &design.submatrices {
            let (start, keys) = (baselines.len(), &design.rows[submatrix.rows.clone()]);
            let runs = runs_of(keys, |key| key.row);
            for (destination, (row, run)) in (0..submatrix.destinations - 1)
                .flat_map(|destination| runs.iter().map(move |run| (destination, run)))
            {
                let (of_row, width) = (&keys[run.clone()], covariates.width);
                if width > 0 {
                    let first = layout.coefficients(DESTINATION).start
                        + (layout.rows[*row].first_contrast + destination) * width;
                    let values = baselines.len()..baselines.len() + of_row.len();
                    on_odds.push(Regression::new(first..first + width, values, |at, k| {
                        covariates.of(of_row[at].pattern)[k]
                    }));
                }
                baselines.extend(
                    of_row
                        .iter()
                        .map(|key| layout.row_contrasts(key.group, *row).start + destination),
                );
            }
            submatrices.push((submatrix.clone(), start..baselines.len()));
        }
        Self {
            helmert: Helmert::new(layout.destinations.len()),
            submatrices,
            contrasts: vec![0.0; baselines.len()],
            baselines: baselines.into_iter().collect(),
            on_odds,
            probabilities: vec![1.0; design.probabilities()],
            log_probabilities: vec![0.0; design.probabilities()],
            totals: vec![0.0; design.rows.len()],
            room: vec![0.0; design.rows.len()],
        }
    }

    pub fn set(&mut self, linear_predictors: &[f64]) {
        self.baselines
            .gather(linear_predictors, &mut self.contrasts);
        self.on_odds
            .iter()
            .for_each(|regression| regression.add(linear_predictors, &mut self.contrasts));
        let (log_totals, room) = (&mut self.totals, &mut self.room);
        for (submatrix, contrasts) in &self.submatrices {
            let logs = &mut self.log_probabilities[submatrix.values.clone()];
            let (shares, log_totals) = (
                &mut self.probabilities[submatrix.values.clone()],
                &mut log_totals[..submatrix.rows.len()],
            );
            self.helmert
                .expand(&self.contrasts[contrasts.clone()], logs);
            shares.copy_from_slice(logs);
            share_out(shares, log_totals, room);
            logs.chunks_exact_mut(log_totals.len())
                .for_each(|destination| add_scaled(destination, -1.0, log_totals));
        }
    }

    /// Adds to the slopes in the linear predictors, given the expected number of stays that take
    /// each probability. It overwrites those counts.
    pub fn pull_back(&mut self, counts: &mut [f64], slopes: &mut [f64]) {
        for (submatrix, contrasts) in &self.submatrices {
            let (counts, len) = (&mut counts[submatrix.values.clone()], submatrix.rows.len());
            let totals = &mut self.totals[..len];
            totals.copy_from_slice(&counts[..len]);
            counts[len..]
                .chunks_exact(len)
                .for_each(|destination| add_scaled(totals, 1.0, destination));
            let shares = self.probabilities[submatrix.values.clone()].chunks_exact(len);
            for (counts, shares) in counts.chunks_exact_mut(len).zip(shares) {
                for ((count, share), total) in counts.iter_mut().zip(shares).zip(&*totals) {
                    *count -= total * share;
                }
            }
            self.helmert
                .contrast(counts, &mut self.contrasts[contrasts.clone()]);
        }
        self.baselines.add_up(&self.contrasts, slopes);
        self.on_odds
            .iter()
            .for_each(|regression| regression.pull_back(&self.contrasts, slopes));
    }
}
