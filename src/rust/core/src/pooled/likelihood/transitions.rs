//! The probabilities of every slot, at some linear predictors.

use super::band::Band;
use super::slots::Slots;
use crate::numerics::logs::share_out;
use crate::numerics::lookup::{runs_of, Lookup};
use crate::numerics::vector::add_scaled;
use crate::pooled::model::covariates::{Covariates, Regression, DESTINATION};
use crate::pooled::model::parameters::{Helmert, Layout};
use std::ops::Range;

#[derive(Clone)]
pub struct Rows {
    helmert: Helmert,
    /// Each with the range of its contrasts, which lie as its probabilities do but lack a destination.
    bands: Vec<(Band, Range<usize>)>,
    /// The linear predictor of each contrast.
    baselines: Lookup,
    on_odds: Vec<Regression>,
    contrasts: Vec<f64>,
    pub probabilities: Vec<f64>,
    pub log_probabilities: Vec<f64>,
    /// Room for two values of each slot.
    totals: [Vec<f64>; 2],
}

impl Rows {
    pub fn new(layout: &Layout, covariates: &Covariates, slots: &Slots) -> Self {
        let (mut bands, mut baselines, mut on_odds) = (Vec::new(), Vec::new(), Vec::new());
        for band in &slots.bands {
            let (start, members) = (baselines.len(), &slots.rows[band.members.clone()]);
            let runs = runs_of(members, |slot| slot.row);
            for (destination, (row, run)) in (0..band.destinations - 1)
                .flat_map(|destination| runs.iter().map(move |run| (destination, run)))
            {
                let (of_row, width) = (&members[run.clone()], covariates.width);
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
                        .map(|slot| layout.row_contrasts(slot.group, *row).start + destination),
                );
            }
            bands.push((band.clone(), start..baselines.len()));
        }
        Self {
            helmert: Helmert::new(layout.destinations.len()),
            bands,
            contrasts: vec![0.0; baselines.len()],
            baselines: baselines.into_iter().collect(),
            on_odds,
            probabilities: vec![1.0; slots.probabilities()],
            log_probabilities: vec![0.0; slots.probabilities()],
            totals: [(); 2].map(|()| vec![0.0; slots.rows.len()]),
        }
    }

    pub fn set(&mut self, linear_predictors: &[f64]) {
        self.baselines
            .gather(linear_predictors, &mut self.contrasts);
        self.on_odds
            .iter()
            .for_each(|regression| regression.add(linear_predictors, &mut self.contrasts));
        let [log_totals, room] = &mut self.totals;
        for (band, contrasts) in &self.bands {
            let logs = &mut self.log_probabilities[band.values.clone()];
            let (shares, log_totals) = (
                &mut self.probabilities[band.values.clone()],
                &mut log_totals[..band.members.len()],
            );
            self.helmert
                .expand(&self.contrasts[contrasts.clone()], logs);
            shares.copy_from_slice(logs);
            share_out(shares, log_totals, room);
            logs.chunks_exact_mut(log_totals.len())
                .for_each(|destination| add_scaled(destination, -1.0, log_totals));
        }
    }

    /// Adds to the slopes in the linear predictors, given the stays that are expected to take each
    /// probability. It spoils those counts.
    pub fn pull_back(&mut self, counts: &mut [f64], slopes: &mut [f64]) {
        for (band, contrasts) in &self.bands {
            let (counts, len) = (&mut counts[band.values.clone()], band.members.len());
            let totals = &mut self.totals[0][..len];
            totals.copy_from_slice(&counts[..len]);
            counts[len..]
                .chunks_exact(len)
                .for_each(|destination| add_scaled(totals, 1.0, destination));
            let shares = self.probabilities[band.values.clone()].chunks_exact(len);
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
