//! Draws of the pooled posterior as a table, and its evidence.
//!
//! The table holds the model's columns for each group that is shown. Then come the shared median
//! time and spread, the sd of each batch of effects, and with several groups each one's own median
//! time and spread.

use super::design::Level;
use super::layout::Helmert;
use super::posterior::{Posterior, Surface};
use super::prior::Prior;
use super::spread::SpreadTable;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::monitor::Monitor;
use crate::numerics::bridge::log_integral;
use crate::numerics::density::Density;
use crate::numerics::estimate::Estimate;
use crate::numerics::folded::Folded;
use crate::numerics::logs::LOG_LIMIT;
use crate::numerics::nuts::Nuts;
use crate::numerics::vector::exp;
use crate::random::{stream, Stream};
use crate::run::Run;
use crate::sojourns::Sojourns;
use rand::RngExt;
use rand_distr::StandardNormal;

/// A wide table is slow to fill one row at a time.
const ROWS_AT_ONCE: usize = 32;

pub struct Problem {
    pub model: Model,
    pub prior: Prior,
    pub groups: Vec<Sojourns>,
    /// So many of the first groups get columns; the others only lend their strength.
    pub shown: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Report {
    /// Whether the draws come from a Markov chain; those of the prior alone do not.
    pub chained: bool,
    pub divergences: usize,
}

impl Problem {
    /// Fills one column-major table per chain.
    pub fn sample(&self, run: &Run, tables: Vec<&mut [f64]>, monitor: &Monitor) -> Result<Report> {
        let posterior = &Posterior::new(&self.model, &self.prior, &self.groups);
        let chained = !posterior.record.is_empty();
        let folded = posterior.folded(monitor)?;
        monitor.plan(tables.len() * if chained { run.iterations() } else { run.draws });
        let divergences = monitor.map(tables.into_iter().enumerate(), |(chain, table)| {
            let rng = &mut stream(&[run.seed, run.resumed_at, chain as u64]);
            let (mut own, mut divergences) = (folded.clone(), 0);
            let (mut nuts, mut rows) = (None, Vec::new());
            if chained {
                let start = self.start(posterior, &mut own, run.starts.get(chain), rng);
                let nuts = nuts.insert(Nuts::new(own.clone(), &start, run.warmup, rng, monitor)?);
                (0..run.warmup).try_for_each(|_| nuts.step().and_then(|_| monitor.advance(1)))?;
            }
            for row in 0..run.draws {
                let point = if let Some(nuts) = &mut nuts {
                    let mut point = Box::default();
                    for _ in 0..run.thin {
                        let step = nuts.step()?;
                        (point, divergences) =
                            (step.point, divergences + usize::from(step.diverged));
                        monitor.advance(1)?;
                    }
                    own.unfold(&point, rng)
                } else {
                    monitor.advance(1)?;
                    own.density.field.draw(rng)
                };
                let values = self.columns(posterior, &mut own.density, &point);
                rows.push(values);
                if rows.len() == ROWS_AT_ONCE || row + 1 == run.draws {
                    write_rows(&rows, row + 1 - rows.len(), run.draws, table)?;
                    rows.clear();
                }
            }
            Ok(divergences)
        })?;
        Ok(Report {
            chained,
            divergences: divergences.iter().sum(),
        })
    }

    /// The log marginal likelihood of all the groups.
    pub fn log_evidence(&self, seed: u64, monitor: &Monitor) -> Result<Estimate> {
        let posterior = Posterior::new(&self.model, &self.prior, &self.groups);
        if posterior.record.is_empty() {
            return Ok(Estimate {
                value: 0.0,
                error: 0.0,
            });
        }
        let mut folded = posterior.folded(monitor)?;
        let start = self.start(&posterior, &mut folded, None, &mut stream(&[seed]));
        log_integral(&folded, &start, seed, monitor)
    }

    pub fn max_log_likelihood(&self, monitor: &Monitor) -> Result<f64> {
        Posterior::new(&self.model, &self.prior, &self.groups).max_log_likelihood(monitor)
    }

    fn columns(&self, posterior: &Posterior, surface: &mut Surface, point: &[f64]) -> Vec<f64> {
        let (layout, field) = (&posterior.layout, &mut surface.field);
        field.place(point);
        let now = &mut surface.likelihood.processes;
        now.set(&field.cells);
        let bounded = |log: f64| exp(log.clamp(-LOG_LIMIT, LOG_LIMIT));
        let mut values = vec![0.0; self.shown * self.model.columns];
        for (group, values) in values.chunks_mut(self.model.columns).enumerate() {
            for (transition, link) in self.model.transitions.iter().zip(&layout.links) {
                let law = group * layout.laws + link.law;
                if let Some((column, own)) = transition.probability_column.zip(link.probability) {
                    values[column] =
                        now.probabilities[group * layout.probabilities + own].max(1e-300);
                }
                transition
                    .shape_column
                    .iter()
                    .for_each(|&column| values[column] = now.shapes[law]);
                values[transition.scale_column] = bounded(now.log_scales[law]);
            }
        }
        let effects: Vec<_> = field.effects().collect();
        let batches = || posterior.batches.iter().enumerate();
        let of_laws = |level: Level| {
            batches().filter(move |(_, batch)| batch.level == level && batch.quantity < 2)
        };
        let centres = [self.prior.time.mean, self.prior.spread.mean];
        let shared: Vec<f64> = of_laws(Level::Shared)
            .zip(centres)
            .map(|((k, _), centre)| centre + effects[k][0])
            .collect();
        let free_sds = batches()
            .filter(|(_, batch)| batch.level != Level::Shared)
            .count();
        values.extend(
            shared
                .iter()
                .chain(&point[..free_sds])
                .map(|&log| bounded(log)),
        );
        for ((k, _), shared) in of_laws(Level::Group)
            .zip(&shared)
            .filter(|_| self.shown > 1)
        {
            values.extend(
                effects[k][..self.shown]
                    .iter()
                    .map(|effect| bounded(shared + effect)),
            );
        }
        values
    }

    /// Where a chain starts: scattered round the highest mode, and then at the values that are given.
    fn start(
        &self,
        posterior: &Posterior,
        folded: &mut Folded<Surface>,
        given: Option<&Vec<f64>>,
        rng: &mut Stream,
    ) -> Vec<f64> {
        let noise: Vec<f64> = rng
            .sample_iter(StandardNormal)
            .take(folded.centre.len())
            .collect();
        let scattered = |reach: f64| -> Vec<f64> {
            folded
                .centre
                .iter()
                .zip(&noise)
                .map(|(centre, noise)| centre + reach * noise)
                .collect()
        };
        let (candidates, surface) = ([1.0, 0.3, 0.01, 1e-6].map(scattered), &mut folded.density);
        let lowest = surface.value(&folded.centre) - 20.0 * (noise.len() + 10) as f64;
        let point = candidates
            .iter()
            .find(|point| surface.value(point) > lowest)
            .unwrap_or(&folded.centre);
        let Some(given) = given else {
            return point.clone();
        };
        surface.field.place(point);
        let mut cells = surface.field.cells.clone();
        self.read_cells(posterior, given, &mut cells);
        let mut log_sds = surface.field.log_sds(point);
        let given_sds = given
            .iter()
            .skip(self.shown * self.model.columns + 1 + usize::from(posterior.layout.has_spread));
        let free = log_sds
            .iter_mut()
            .zip(&posterior.batches)
            .filter(|(_, batch)| batch.level != Level::Shared);
        free.zip(given_sds)
            .for_each(|((log_sd, _), sd)| *log_sd = sd.ln());
        let effects = surface.field.effects_towards(&cells);
        surface.field.point_of(&effects, &log_sds)
    }

    /// Overwrites the cells of which some columns tell, leaving those that are NaN.
    fn read_cells(&self, posterior: &Posterior, given: &[f64], cells: &mut [f64]) {
        let (layout, table) = (&posterior.layout, SpreadTable::of(self.model.family));
        let mut logs = vec![f64::NAN; layout.groups * layout.probabilities];
        for (group, values) in given
            .chunks_exact(self.model.columns)
            .take(self.shown)
            .enumerate()
        {
            for (transition, link) in self.model.transitions.iter().zip(&layout.links) {
                if let Some((column, own)) = transition.probability_column.zip(link.probability) {
                    logs[group * layout.probabilities + own] = values[column].ln();
                }
                let law = group * layout.laws + link.law;
                let mut log_spread = 0.0;
                if let Some(column) = transition.shape_column {
                    let cell = &mut cells[layout.spreads().start + law];
                    if !values[column].is_nan() {
                        *cell = table.log_spread(values[column]);
                    }
                    log_spread = *cell;
                }
                if !values[transition.scale_column].is_nan() {
                    cells[law] = values[transition.scale_column].ln() + table.at(log_spread)[1].0;
                }
            }
        }
        let helmert = Helmert::new(layout.destinations.len());
        for (own, contrasts) in layout
            .all_rows()
            .into_iter()
            .filter(|(own, _)| !logs[own.start].is_nan())
        {
            helmert.contrast(&logs[own], &mut cells[contrasts]);
        }
    }
}

fn write_rows(rows: &[Vec<f64>], first: usize, height: usize, table: &mut [f64]) -> Result<()> {
    if rows[0].len() * height != table.len() {
        return Err(Error::Invalid(
            "The fit's columns do not match its model.".into(),
        ));
    }
    for (column, cells) in table.chunks_mut(height).enumerate() {
        cells[first..]
            .iter_mut()
            .zip(rows)
            .for_each(|(cell, row)| *cell = row[column]);
    }
    Ok(())
}
