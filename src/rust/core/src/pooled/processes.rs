//! The law and the probabilities of every slot, at some cells.

use super::covariates::{Centred, Covariates, DESTINATION, SCALE, SHAPE};
use super::layout::{Helmert, Layout};
use super::record::Record;
use super::spread::SpreadTable;
use crate::law::Family;
use crate::numerics::vector::{exp_all, ln_all};

#[derive(Clone)]
pub struct Processes<'a> {
    table: &'static SpreadTable,
    layout: &'a Layout,
    covariates: &'a [Covariates; 3],
    centred: &'a Centred,
    helmert: Helmert,
    /// For each cell in use: ln α and ln θ before covariates, and their slopes in the log spread.
    used: Vec<usize>,
    by_cell: Vec<[f64; 4]>,
    pub shapes: Vec<f64>,
    pub log_shapes: Vec<f64>,
    pub log_scales: Vec<f64>,
    pub probabilities: Vec<f64>,
    pub log_probabilities: Vec<f64>,
    row_totals: Vec<f64>,
    contrasts: Vec<f64>,
}

impl<'a> Processes<'a> {
    pub fn new(
        family: &'static Family,
        layout: &'a Layout,
        covariates: (&'a [Covariates; 3], &'a Centred),
        record: &Record,
    ) -> Self {
        let mut used: Vec<usize> = record.laws.iter().map(|slot| slot.cell).collect();
        used.sort_unstable();
        used.dedup();
        Self {
            table: SpreadTable::of(family),
            layout,
            covariates: covariates.0,
            centred: covariates.1,
            helmert: Helmert::new(layout.destinations.len()),
            used,
            by_cell: vec![[0.0; 4]; layout.times().len()],
            shapes: vec![1.0; record.laws.len()],
            log_shapes: vec![0.0; record.laws.len()],
            log_scales: vec![0.0; record.laws.len()],
            probabilities: vec![1.0; record.counts.len()],
            log_probabilities: vec![0.0; record.counts.len()],
            row_totals: vec![0.0; record.rows.len()],
            contrasts: vec![0.0; layout.destinations.len()],
        }
    }

    pub fn set(&mut self, record: &Record, cells: &[f64]) {
        let spreads = &cells[self.layout.spreads()];
        for &cell in &self.used {
            let [shape, median] = self.table.at(spreads.get(cell).copied().unwrap_or(0.0));
            self.by_cell[cell] = [shape.0, cells[cell] - median.0, shape.1, -median.1];
        }
        let [on_scale, on_shape, on_odds] =
            [SCALE, SHAPE, DESTINATION].map(|part| &cells[self.layout.coefficients(part)]);
        for (k, slot) in record.laws.iter().enumerate() {
            let [log_shape, log_scale, ..] = self.by_cell[slot.cell];
            self.log_scales[k] = log_scale + effect(on_scale, slot.law, self.centred.by_slot.of(k));
            self.log_shapes[k] =
                log_shape + effect(on_shape, slot.law, self.covariates[SHAPE].of(slot.profile));
        }
        self.shapes.copy_from_slice(&self.log_shapes);
        exp_all(&mut self.shapes);
        if record.rows.is_empty() {
            return;
        }

        for row in &record.rows {
            let (contrasts, values) = (
                &mut self.contrasts[..row.cells.len()],
                self.covariates[DESTINATION].of(row.profile),
            );
            for (k, (contrast, cell)) in contrasts
                .iter_mut()
                .zip(&cells[row.cells.clone()])
                .enumerate()
            {
                *contrast = cell + effect(on_odds, row.contrast + k, values);
            }
            let logs = &mut self.log_probabilities[row.probabilities.clone()];
            self.helmert.expand(contrasts, logs);
            lower_to_top(logs);
        }
        self.probabilities.copy_from_slice(&self.log_probabilities);
        exp_all(&mut self.probabilities);
        for (row, total) in record.rows.iter().zip(&mut self.row_totals) {
            *total = make_shares(&mut self.probabilities[row.probabilities.clone()], 1.0);
        }
        ln_all(&mut self.row_totals);
        for (row, total) in record.rows.iter().zip(&self.row_totals) {
            self.log_probabilities[row.probabilities.clone()]
                .iter_mut()
                .for_each(|log| *log -= total);
        }
    }

    /// The slopes in the cells, from those in each slot's ln θ and ln α, and from the stays that are
    /// expected to take each probability.
    pub fn pull_back(
        &mut self,
        record: &Record,
        by_law: &[[f64; 2]],
        counts: &mut [f64],
        slopes: &mut [f64],
    ) {
        let layout = self.layout;
        let [on_scale, on_shape, on_odds] =
            [SCALE, SHAPE, DESTINATION].map(|part| layout.coefficients(part).start);
        slopes.fill(0.0);
        for (k, (slot, &[by_scale, by_shape])) in record.laws.iter().zip(by_law).enumerate() {
            slopes[slot.cell] += by_scale;
            if layout.has_spread {
                let [_, _, shape_slope, scale_slope] = self.by_cell[slot.cell];
                slopes[layout.spreads().start + slot.cell] +=
                    by_shape * shape_slope + by_scale * scale_slope;
            }
            credit(
                &mut slopes[on_scale..],
                slot.law,
                self.centred.by_slot.of(k),
                by_scale,
            );
            credit(
                &mut slopes[on_shape..],
                slot.law,
                self.covariates[SHAPE].of(slot.profile),
                by_shape,
            );
        }
        for row in &record.rows {
            let (counts, contrasts) = (
                &mut counts[row.probabilities.clone()],
                &mut self.contrasts[..row.cells.len()],
            );
            let total: f64 = counts.iter().sum();
            counts
                .iter_mut()
                .zip(&self.probabilities[row.probabilities.clone()])
                .for_each(|(count, p)| *count -= total * p);
            self.helmert.contrast(counts, contrasts);
            for (k, &slope) in contrasts.iter().enumerate() {
                slopes[row.cells.start + k] += slope;
                credit(
                    &mut slopes[on_odds..],
                    row.contrast + k,
                    self.covariates[DESTINATION].of(row.profile),
                    slope,
                );
            }
        }
    }
}

/// What some covariates add, by the `own`-th run of coefficients.
#[inline]
pub fn effect(coefficients: &[f64], own: usize, values: &[f64]) -> f64 {
    values
        .iter()
        .zip(&coefficients[own * values.len()..])
        .map(|(x, beta)| x * beta)
        .sum()
}

#[inline]
fn credit(slopes: &mut [f64], own: usize, values: &[f64], slope: f64) {
    values
        .iter()
        .zip(&mut slopes[own * values.len()..])
        .for_each(|(x, sum)| *sum += x * slope);
}

/// Takes the greatest value from all, and returns it.
#[inline]
pub fn lower_to_top(logs: &mut [f64]) -> f64 {
    let top = logs.iter().fold(
        f64::NEG_INFINITY,
        |top, &log| if log > top { log } else { top },
    );
    logs.iter_mut().for_each(|log| *log -= top);
    top
}

/// Scales weights to a total, and returns the one they had.
#[inline]
pub fn make_shares(weights: &mut [f64], wanted: f64) -> f64 {
    let total: f64 = weights.iter().sum();
    let factor = wanted / total;
    weights.iter_mut().for_each(|weight| *weight *= factor);
    total
}
