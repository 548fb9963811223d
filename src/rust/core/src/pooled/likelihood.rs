//! The log-likelihood of the stays as a function of the cells, with its gradient.

use super::layout::{Helmert, Layout};
use super::spread::SpreadTable;
use crate::law::{Family, Terms};
use crate::model::Model;
use crate::numerics::vector::{dot, exp_all, ln_all, sum};
use crate::sojourns::Sojourns;
use std::ops::Range;

/// Every group's laws and probabilities at some cells.
#[derive(Clone)]
pub struct Processes {
    table: &'static SpreadTable,
    layout: Layout,
    rows: Vec<(Range<usize>, Range<usize>)>,
    helmert: Helmert,
    pub shapes: Vec<f64>,
    log_shapes: Vec<f64>,
    pub log_scales: Vec<f64>,
    /// The slopes of ln α and ln θ in the log spread.
    by_spread: Vec<[f64; 2]>,
    /// Each has one more at its end, for a transition that is certain.
    pub probabilities: Vec<f64>,
    log_probabilities: Vec<f64>,
    row_totals: Vec<f64>,
}

impl Processes {
    pub fn new(family: &'static Family, layout: &Layout) -> Self {
        let (laws, rows) = (layout.times().len(), layout.all_rows());
        let probabilities = layout.groups * layout.probabilities + 1;
        Self {
            table: SpreadTable::of(family),
            layout: layout.clone(),
            helmert: Helmert::new(layout.destinations.len()),
            shapes: vec![1.0; laws],
            log_shapes: vec![0.0; laws],
            log_scales: vec![0.0; laws],
            by_spread: vec![[0.0; 2]; laws],
            probabilities: vec![1.0; probabilities],
            log_probabilities: vec![0.0; probabilities],
            row_totals: vec![0.0; rows.len()],
            rows,
        }
    }

    pub fn set(&mut self, cells: &[f64]) {
        let spreads = &cells[self.layout.spreads()];
        for (law, log_median) in cells[self.layout.times()].iter().enumerate() {
            let [shape, median] = self.table.at(spreads.get(law).copied().unwrap_or(0.0));
            (self.log_shapes[law], self.log_scales[law]) = (shape.0, log_median - median.0);
            self.by_spread[law] = [shape.1, -median.1];
        }
        self.shapes.copy_from_slice(&self.log_shapes);
        exp_all(&mut self.shapes);

        for (own, contrasts) in &self.rows {
            let logs = &mut self.log_probabilities[own.clone()];
            self.helmert.expand(&cells[contrasts.clone()], logs);
            lower_to_top(logs);
        }
        self.probabilities.copy_from_slice(&self.log_probabilities);
        exp_all(&mut self.probabilities);
        for ((own, _), total) in self.rows.iter().zip(&mut self.row_totals) {
            *total = make_shares(&mut self.probabilities[own.clone()], 1.0);
        }
        ln_all(&mut self.row_totals);
        for ((own, _), total) in self.rows.iter().zip(&self.row_totals) {
            self.log_probabilities[own.clone()]
                .iter_mut()
                .for_each(|log| *log -= total);
        }
    }
}

/// Takes the greatest value from all, and returns it.
#[inline]
fn lower_to_top(logs: &mut [f64]) -> f64 {
    let top = logs.iter().fold(
        f64::NEG_INFINITY,
        |top, &log| if log > top { log } else { top },
    );
    logs.iter_mut().for_each(|log| *log -= top);
    top
}

/// Scales weights to a total, and returns the one they had.
#[inline]
fn make_shares(weights: &mut [f64], wanted: f64) -> f64 {
    let total: f64 = weights.iter().sum();
    let factor = wanted / total;
    weights.iter_mut().for_each(|weight| *weight *= factor);
    total
}

/// One way in which a censored stay may end.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub law: usize,
    pub probability: usize,
    pub log_time: f64,
}

/// Censored stays of one state, group and length.
#[derive(Clone, Debug)]
pub struct Open {
    pub state: usize,
    pub count: f64,
    pub branches: Range<usize>,
}

/// The stays, filed under all groups' laws and probabilities.
#[derive(Clone, Default)]
pub struct Record {
    /// The log durations of the observed stays, and the range of each law among them.
    pub log_times: Vec<f64>,
    pub of_law: Vec<Range<usize>>,
    /// For each probability.
    pub counts: Vec<f64>,
    pub open: Vec<Open>,
    pub branches: Vec<Branch>,
}

impl Record {
    pub fn new(model: &Model, layout: &Layout, groups: &[Sojourns]) -> Self {
        let certain = layout.groups * layout.probabilities;
        let mut record = Self {
            counts: vec![0.0; certain + 1],
            ..Self::default()
        };
        for (group, stays) in groups.iter().enumerate() {
            let law = |position: usize| group * layout.laws + layout.links[position].law;
            let probability = |position: usize| {
                layout.links[position]
                    .probability
                    .map_or(certain, |own| group * layout.probabilities + own)
            };
            for shared in model.grouped_by(|t| t.law) {
                let first = record.log_times.len();
                record.log_times.extend(stays.pooled(&shared).map(f64::ln));
                record.of_law.push(first..record.log_times.len());
            }
            for (position, times) in stays.observed.iter().enumerate() {
                record.counts[probability(position)] += times.len() as f64;
            }
            for (state, durations) in stays.censored.iter().enumerate() {
                let mut ways: Vec<_> = model
                    .exits(state)
                    .map(|t| (law(t), probability(t)))
                    .collect();
                match ways[..] {
                    [] => continue,
                    [(first, _), ..] if ways.iter().all(|way| way.0 == first) => {
                        ways = vec![(first, certain)]
                    }
                    _ => {}
                }
                let mut durations = durations.clone();
                durations.sort_by(f64::total_cmp);
                for equal in durations.chunk_by(|a, b| a == b) {
                    let (first, log_time) = (record.branches.len(), equal[0].ln());
                    record
                        .branches
                        .extend(ways.iter().map(|&(law, probability)| Branch {
                            law,
                            probability,
                            log_time,
                        }));
                    record.open.push(Open {
                        state,
                        count: equal.len() as f64,
                        branches: first..record.branches.len(),
                    });
                }
            }
        }
        record
    }

    pub fn is_empty(&self) -> bool {
        self.log_times.is_empty() && self.open.is_empty()
    }
}

#[derive(Clone)]
pub struct Likelihood<'a> {
    family: &'static Family,
    record: &'a Record,
    /// Densities are per unit of time, and the terms' per unit of log time.
    log_jacobian: f64,
    pub processes: Processes,
    observed: Terms,
    censored: Terms,
    /// The censored stays that are expected to take each branch, and the total of each stay's.
    shares: Vec<f64>,
    totals: Vec<f64>,
    /// The stays that are expected to take each probability.
    counts: Vec<f64>,
    /// The slopes in each law's ln θ and ln α.
    by_law: Vec<[f64; 2]>,
}

impl<'a> Likelihood<'a> {
    pub fn new(family: &'static Family, layout: &Layout, record: &'a Record) -> Self {
        Self {
            family,
            record,
            log_jacobian: -sum(&record.log_times),
            processes: Processes::new(family, layout),
            observed: Terms::new(record.log_times.len()),
            censored: Terms::new(record.branches.len()),
            shares: vec![0.0; record.branches.len()],
            totals: vec![0.0; record.open.len()],
            counts: record.counts.clone(),
            by_law: vec![[0.0; 2]; record.of_law.len()],
        }
    }

    pub fn evaluate(&mut self, cells: &[f64], slopes: &mut [f64]) -> f64 {
        self.processes.set(cells);
        self.counts.copy_from_slice(&self.record.counts);
        let value = self.log_jacobian + self.of_observed() + self.of_censored();

        let now = &self.processes;
        let (times, spreads) = slopes[..now.layout.spreads().end].split_at_mut(self.by_law.len());
        times
            .iter_mut()
            .zip(&self.by_law)
            .for_each(|(slope, own)| *slope = own[0]);
        for ((slope, own), by_spread) in spreads.iter_mut().zip(&self.by_law).zip(&now.by_spread) {
            *slope = own[1] * by_spread[0] + own[0] * by_spread[1];
        }
        for (own, contrasts) in &now.rows {
            let counts = &mut self.counts[own.clone()];
            let total: f64 = counts.iter().sum();
            counts
                .iter_mut()
                .zip(&now.probabilities[own.clone()])
                .for_each(|(count, p)| *count -= total * p);
            now.helmert.contrast(counts, &mut slopes[contrasts.clone()]);
        }
        value
    }

    fn of_observed(&mut self) -> f64 {
        let (record, now, terms) = (self.record, &self.processes, &mut self.observed);
        for (law, own) in record.of_law.iter().enumerate() {
            let inputs = terms.shapes[own.clone()]
                .iter_mut()
                .zip(&mut terms.times[own.clone()]);
            for ((shape, time), log_time) in inputs.zip(&record.log_times[own.clone()]) {
                (*shape, *time) = (now.shapes[law], log_time - now.log_scales[law]);
            }
        }
        self.family.formulas.kernels(terms);
        let mut value = sum(&terms.values) + dot(&record.counts, &now.log_probabilities);
        for (law, (own, slopes)) in record.of_law.iter().zip(&mut self.by_law).enumerate() {
            *slopes = [0.0; 2];
            if own.is_empty() {
                continue;
            }
            let (constant, slope) = self
                .family
                .formulas
                .constant(now.shapes[law], now.log_shapes[law]);
            value += own.len() as f64 * constant;
            let each = terms.by_time[own.clone()]
                .iter()
                .zip(&terms.by_shape[own.clone()]);
            *slopes = each.fold([0.0, own.len() as f64 * slope], |sums, (time, shape)| {
                [sums[0] - time, sums[1] + shape]
            });
        }
        value
    }

    /// The next state is summed out. As in EM, the gradient is that with each branch's share held.
    fn of_censored(&mut self) -> f64 {
        let (record, now, terms) = (self.record, &self.processes, &mut self.censored);
        let inputs = terms.shapes.iter_mut().zip(&mut terms.times);
        for ((shape, time), branch) in inputs.zip(&record.branches) {
            (*shape, *time) = (
                now.shapes[branch.law],
                branch.log_time - now.log_scales[branch.law],
            );
        }
        self.family.formulas.log_survivals(terms);
        for ((share, value), branch) in self
            .shares
            .iter_mut()
            .zip(&terms.values)
            .zip(&record.branches)
        {
            *share = value + now.log_probabilities[branch.probability];
        }
        let tops = record
            .open
            .iter()
            .map(|open| open.count * lower_to_top(&mut self.shares[open.branches.clone()]));
        let value: f64 = tops.sum();
        exp_all(&mut self.shares);
        for (open, total) in record.open.iter().zip(&mut self.totals) {
            *total = make_shares(&mut self.shares[open.branches.clone()], open.count);
        }
        ln_all(&mut self.totals);
        // A branch without a share may have slopes that overflow.
        for (k, branch) in record
            .branches
            .iter()
            .enumerate()
            .filter(|(k, _)| self.shares[*k] > 0.0)
        {
            let (share, slopes) = (self.shares[k], &mut self.by_law[branch.law]);
            *slopes = [
                slopes[0] - share * terms.by_time[k],
                slopes[1] + share * terms.by_shape[k],
            ];
            self.counts[branch.probability] += share;
        }
        value
            + record
                .open
                .iter()
                .zip(&self.totals)
                .map(|(open, log)| open.count * log)
                .sum::<f64>()
    }
}
