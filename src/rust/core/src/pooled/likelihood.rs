//! The log-likelihood of the stays as a function of the cells, with its gradient.

use super::processes::{lower_to_top, make_shares, Processes};
use super::record::{Branch, Open, Place, Record};
use crate::law::{Family, Terms};
use crate::numerics::logs::log_add;
use crate::numerics::vector::{dot, exp_all, ln_all, sum};

#[derive(Clone)]
pub struct Likelihood<'a> {
    family: &'static Family,
    pub record: Record,
    pub processes: Processes<'a>,
    exact: Terms,
    censored: Terms,
    /// The censored stays with one branch, which is then certain, and with several.
    plain: Vec<Open>,
    mixed: Vec<Open>,
    /// How many of the latter are expected to take each branch, and the total of each one's weights.
    shares: Vec<f64>,
    totals: Vec<f64>,
    /// The stays that are expected to take each probability.
    counts: Vec<f64>,
    /// The slopes in each slot's ln θ and ln α.
    by_law: Vec<[f64; 2]>,
}

impl<'a> Likelihood<'a> {
    pub fn new(family: &'static Family, record: Record, processes: Processes<'a>) -> Self {
        let (plain, mixed): (Vec<Open>, Vec<Open>) = record
            .open
            .iter()
            .cloned()
            .partition(|open| open.branches.len() == 1);
        Self {
            family,
            processes,
            exact: Terms::new(record.log_times.len()),
            censored: Terms::new(record.branches.len()),
            shares: vec![0.0; record.branches.len() - plain.len()],
            totals: vec![0.0; mixed.len()],
            plain,
            mixed,
            counts: record.counts.clone(),
            by_law: vec![[0.0; 2]; record.laws.len()],
            record,
        }
    }

    pub fn evaluate(&mut self, cells: &[f64], slopes: &mut [f64]) -> f64 {
        self.processes.set(&self.record, cells);
        self.counts.copy_from_slice(&self.record.counts);
        let value = dot(&self.counts, &self.processes.log_probabilities)
            + self.of_exact()
            + self.of_censored()
            + self.of_intervals();
        self.processes
            .pull_back(&self.record, &self.by_law, &mut self.counts, slopes);
        value
    }

    /// What an observation's duration would add if it had this log, at the last cells.
    #[inline]
    pub fn of_duration(&self, observation: usize, log_time: f64) -> f64 {
        let (formulas, now) = (self.family.formulas, &self.processes);
        match self.record.places[observation] {
            Place::Nowhere => 0.0,
            Place::Exact { slot, .. } => {
                formulas
                    .kernel(now.shapes[slot], log_time - now.log_scales[slot])
                    .value
                    - log_time
            }
            Place::Open(open) => {
                let branches = self.record.branches[self.record.open[open].branches.clone()].iter();
                let each = branches.map(|branch| {
                    let hazard = formulas.cumulative_hazard(
                        now.shapes[branch.slot],
                        log_time - now.log_scales[branch.slot],
                    );
                    now.log_probabilities[branch.probability] - hazard
                });
                each.fold(f64::NEG_INFINITY, log_add)
            }
        }
    }

    fn of_exact(&mut self) -> f64 {
        let (record, now, terms) = (&self.record, &self.processes, &mut self.exact);
        for (k, slot) in record.laws.iter().enumerate() {
            let own = || slot.times.clone();
            let inputs = terms.shapes[own()].iter_mut().zip(&mut terms.times[own()]);
            for ((shape, time), log_time) in inputs.zip(&record.log_times[own()]) {
                (*shape, *time) = (now.shapes[k], log_time - now.log_scales[k]);
            }
        }
        self.family.formulas.kernels(terms);
        // The terms are per unit of log time.
        let mut value = sum(&terms.values) - sum(&record.log_times);
        let mut constant = (f64::NAN, (0.0, 0.0));
        for (k, (slot, slopes)) in record.laws.iter().zip(&mut self.by_law).enumerate() {
            let count = slot.times.len() as f64;
            if count == 0.0 {
                *slopes = [0.0; 2];
                continue;
            }
            if constant.0 != now.shapes[k] {
                constant = (
                    now.shapes[k],
                    self.family
                        .formulas
                        .constant(now.shapes[k], now.log_shapes[k]),
                );
            }
            value += count * constant.1 .0;
            let (by_time, by_shape) = (
                &terms.by_time[slot.times.clone()],
                &terms.by_shape[slot.times.clone()],
            );
            let total = |slopes: &[f64]| {
                if slopes.len() < 32 {
                    slopes.iter().sum()
                } else {
                    sum(slopes)
                }
            };
            *slopes = [-total(by_time), count * constant.1 .1 + total(by_shape)];
        }
        value
    }

    /// The next state is summed out. As in EM, the gradient is that with each branch's share held.
    fn of_censored(&mut self) -> f64 {
        let (record, now, terms) = (&self.record, &self.processes, &mut self.censored);
        let inputs = terms.shapes.iter_mut().zip(&mut terms.times);
        for ((shape, time), branch) in inputs.zip(&record.branches) {
            (*shape, *time) = (
                now.shapes[branch.slot],
                branch.log_time - now.log_scales[branch.slot],
            );
        }
        self.family.formulas.log_survivals(terms);
        let log_weight =
            |k: usize| terms.values[k] + now.log_probabilities[record.branches[k].probability];
        let (by_law, counts) = (&mut self.by_law[..], &mut self.counts[..]);
        let mut value = 0.0;
        for open in &self.plain {
            value += open.count * terms.values[open.branches.start];
            credit(
                by_law,
                &record.branches,
                terms,
                open.branches.start,
                open.count,
            );
        }
        each_mixture(&self.mixed, &mut self.shares, |_, open, shares| {
            shares
                .iter_mut()
                .zip(open.branches.start..)
                .for_each(|(share, k)| *share = log_weight(k));
            value += open.count * lower_to_top(shares);
        });
        exp_all(&mut self.shares);
        each_mixture(&self.mixed, &mut self.shares, |at, open, shares| {
            self.totals[at] = make_shares(shares, open.count);
            for (&share, k) in shares.iter().zip(open.branches.start..) {
                credit(by_law, &record.branches, terms, k, share);
                counts[record.branches[k].probability] += share;
            }
        });
        ln_all(&mut self.totals);
        value
            + self
                .mixed
                .iter()
                .zip(&self.totals)
                .map(|(open, log)| open.count * log)
                .sum::<f64>()
    }

    fn of_intervals(&mut self) -> f64 {
        let (formulas, now, mut value) = (self.family.formulas, &self.processes, 0.0);
        for interval in &self.record.intervals {
            let [lower, upper] =
                interval
                    .bounds
                    .map(|log_time| match log_time - now.log_scales[interval.slot] {
                        f64::NEG_INFINITY => [0.0; 3],
                        z => {
                            let own = formulas.log_survival(now.shapes[interval.slot], z);
                            [own.value, -own.by_time, own.by_shape]
                        }
                    });
            let ended = -(upper[0] - lower[0]).exp_m1();
            value += lower[0] + ended.ln();
            for (k, slope) in self.by_law[interval.slot].iter_mut().enumerate() {
                let beyond = if ended < 1.0 {
                    (1.0 - ended) * upper[k + 1]
                } else {
                    0.0
                };
                *slope += (lower[k + 1] - beyond) / ended;
            }
        }
        value
    }
}

/// A branch without a share may have slopes that overflow.
#[inline(always)]
fn credit(by_law: &mut [[f64; 2]], branches: &[Branch], terms: &Terms, k: usize, share: f64) {
    if share != 0.0 {
        let slopes = &mut by_law[branches[k].slot];
        *slopes = [
            slopes[0] - share * terms.by_time[k],
            slopes[1] + share * terms.by_shape[k],
        ];
    }
}

/// Gives each stay its own stretch of `shares`. Most have two branches, for which loops then unroll.
#[inline(always)]
fn each_mixture(
    mixed: &[Open],
    shares: &mut [f64],
    mut work: impl FnMut(usize, &Open, &mut [f64]),
) {
    if shares.len() == 2 * mixed.len() {
        for (at, (open, own)) in mixed.iter().zip(shares.chunks_exact_mut(2)).enumerate() {
            work(at, open, own);
        }
        return;
    }
    let mut first = 0;
    for (at, open) in mixed.iter().enumerate() {
        work(at, open, &mut shares[first..][..open.branches.len()]);
        first += open.branches.len();
    }
}
