//! Runs chains over the pooled posterior, and writes their draws into tables.

use super::chain::{Chain, Target};
use super::chronology::dates::UnrecordedEvent;
use super::model::problem::Problem;
use super::output::Columns;
use super::posterior::Posterior;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::random::stream;
use crate::run::Run;

/// A wide table is slow to fill one row at a time. Any value gives the same draws.
const ROWS_AT_ONCE: usize = 32;

/// For plots, each chain keeps the unrecorded events of about `HISTORIES` draws, and stops once it
/// has `MOST_KEPT` events.
const HISTORIES: usize = 50;
const MOST_KEPT: usize = 10_000;

/// The unrecorded events of some draws.
#[derive(Clone, Debug, Default)]
pub struct Unrecorded {
    pub draws: usize,
    pub events: Vec<UnrecordedEvent>,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Whether the draws come from a Markov chain; those of the prior alone do not.
    pub chained: bool,
    pub divergences: usize,
    /// False if modes that matter may have been left out.
    pub is_complete: bool,
    pub unrecorded: Unrecorded,
}

impl Problem {
    /// Fills one column-major table per chain.
    pub fn sample(&self, run: &Run, tables: Vec<&mut [f64]>, monitor: &Monitor) -> Result<Report> {
        let posterior = &Posterior::with_unrecorded_events(self, monitor)?;
        let target = Target::new(posterior, monitor)?;
        let chained = !posterior.record.is_empty();
        let (warmup, thin) = if chained {
            (run.warmup, run.thin)
        } else {
            (0, 1)
        };
        monitor.plan(tables.len() * (warmup + thin * run.draws));
        let by_chain = monitor.map(tables.into_iter().enumerate(), |(index, table)| {
            let rng = stream(&[run.seed, run.resumed_at, index as u64]);
            let mut target = target.clone();
            target.density.disperse(index);
            let mut chain = Chain::new(
                posterior,
                target,
                run.starts.get(index),
                warmup,
                rng,
                monitor,
            )?;
            (0..warmup).try_for_each(|_| chain.step().and_then(|_| monitor.advance(1)))?;
            let (mut columns, mut values, mut divergences) =
                (Columns::new(posterior), Vec::new(), 0);
            let mut unrecorded = Unrecorded::default();
            for first in (0..run.draws).step_by(ROWS_AT_ONCE) {
                let rows = ROWS_AT_ONCE.min(run.draws - first);
                values.clear();
                for _ in 0..rows {
                    for _ in 0..thin {
                        divergences += usize::from(chain.step()?);
                    }
                    columns.write(
                        &chain.target.density.log_posterior.transform,
                        &chain.point,
                        &mut values,
                    );
                    values.extend(chain.target.chronology.unknowns().take(self.shown_dates));
                    values.extend(chain.target.chronology.ends());
                }
                if first * HISTORIES >= unrecorded.draws * run.draws
                    && unrecorded.events.len() < MOST_KEPT
                {
                    unrecorded.draws += 1;
                    unrecorded
                        .events
                        .extend(chain.target.chronology.unrecorded());
                }
                if values.len() / rows * run.draws != table.len() {
                    return Err(Error::Invalid(
                        "The fit's columns do not match its model.".into(),
                    ));
                }
                for (column, entries) in table.chunks_mut(run.draws).enumerate() {
                    let of_column = values[column..].iter().step_by(values.len() / rows);
                    entries[first..]
                        .iter_mut()
                        .zip(of_column)
                        .for_each(|(entry, value)| *entry = *value);
                }
                monitor.advance(rows * thin)?;
            }
            Ok((divergences, unrecorded))
        })?;
        Ok(Report {
            chained,
            divergences: by_chain.iter().map(|(divergences, _)| divergences).sum(),
            unrecorded: Unrecorded {
                draws: by_chain
                    .iter()
                    .map(|(_, unrecorded)| unrecorded.draws)
                    .sum(),
                events: by_chain
                    .into_iter()
                    .flat_map(|(_, unrecorded)| unrecorded.events)
                    .collect(),
            },
            is_complete: target.density.is_complete,
        })
    }
}
