//! The pooled posterior as a density, and the search for coordinates in which it is nearly normal.

use super::design::{batches, Batch, Level};
use super::estimator::StandIn;
use super::field::Field;
use super::layout::{Helmert, Layout};
use super::likelihood::{Likelihood, Record};
use super::prior::Prior;
use crate::error::Result;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::numerics::ascent::ascend;
use crate::numerics::density::Density;
use crate::numerics::vector::mean;
use crate::sojourns::Sojourns;

/// The precision with which a cell without data is observed.
const UNSEEN: f64 = 1e-100;
/// About what one time tells of a log spread, in any family.
const SPREAD_INFORMATION: f64 = 1.5;
const ROUNDS: usize = 3;

pub struct Posterior<'a> {
    pub model: &'a Model,
    pub layout: Layout,
    pub batches: Vec<Batch>,
    pub means: Vec<f64>,
    pub record: Record,
}

/// Prior times likelihood, every constant included.
#[derive(Clone)]
pub struct Surface<'a> {
    pub field: Field,
    pub likelihood: Likelihood<'a>,
    slopes: Vec<f64>,
}

impl Density for Surface<'_> {
    fn dimension(&self) -> usize {
        self.field.dimension
    }

    fn evaluate(&mut self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let value = self.field.place(point)
            + self
                .likelihood
                .evaluate(&self.field.cells, &mut self.slopes);
        self.field.pull_back(point, &mut self.slopes, gradient);
        value
    }
}

/// A mode, in coordinates of its own. Its height there is roughly the log of its mass.
pub struct Summit<'a> {
    pub surface: Surface<'a>,
    pub point: Vec<f64>,
    pub height: f64,
}

impl<'a> Posterior<'a> {
    pub fn new(model: &'a Model, prior: &Prior, groups: &[Sojourns]) -> Self {
        let mut entries = vec![0; model.states];
        for (transition, times) in groups
            .iter()
            .flat_map(|group| model.transitions.iter().zip(&group.observed))
        {
            entries[transition.to] += times.len();
        }
        let layout = Layout::new(model, groups.len(), &entries);
        let mut means = vec![0.0; layout.cells()];
        means[layout.times()].fill(prior.time.mean);
        means[layout.spreads()].fill(prior.spread.mean);
        Self {
            model,
            batches: batches(&layout, prior),
            record: Record::new(model, &layout, groups),
            means,
            layout,
        }
    }

    pub fn surface(&self, stand_in: &StandIn) -> Surface<'_> {
        Surface {
            field: Field::new(&self.layout, &self.batches, &self.means, stand_in),
            likelihood: Likelihood::new(self.model.family, &self.layout, &self.record),
            slopes: vec![0.0; self.means.len()],
        }
    }

    /// The mode above a guess. Each round climbs, and then lets the stand-in match the likelihood there.
    pub fn summit(&self, mut stand_in: StandIn, monitor: &Monitor) -> Result<Summit<'_>> {
        let mut surface = self.surface(&stand_in);
        let mut point = surface.field.centre(&stand_in.log_sds);
        // A stay far out in the guess's tail can overflow; a wider law has room for it.
        for _ in 0..12 {
            if surface.value(&point) > -1e12 {
                break;
            }
            stand_in.values[self.layout.spreads()]
                .iter_mut()
                .for_each(|log| *log += 1.0);
            surface = self.surface(&stand_in);
        }
        let mut height = ascend(&mut surface, &mut point, monitor)?;
        for _ in 1..ROUNDS {
            surface.field.place(&point);
            let cells = surface.field.cells.clone();
            surface.likelihood.evaluate(&cells, &mut surface.slopes);
            let precisions = self.precisions(&cells, &surface.likelihood.processes.probabilities);
            let step = |cell: usize| {
                if precisions[cell] > 1e-3 {
                    surface.slopes[cell] / precisions[cell]
                } else {
                    0.0
                }
            };
            stand_in = StandIn {
                values: (0..cells.len())
                    .map(|cell| cells[cell] + step(cell).clamp(-5.0, 5.0))
                    .collect(),
                precisions,
                cells,
                log_sds: surface.field.log_sds(&point),
                effects: surface.field.effects().cloned().collect(),
            };
            surface = self.surface(&stand_in);
            point = surface.field.point_of(&stand_in.effects, &stand_in.log_sds);
            height = ascend(&mut surface, &mut point, monitor)?;
        }
        Ok(Summit {
            surface,
            point,
            height,
        })
    }

    /// A stand-in from the moments of the log times. The censored stays of each state end by the
    /// branch that `takers` names for it, or else are left out.
    pub fn guess(&self, takers: &[Option<usize>]) -> StandIn {
        let (layout, record) = (&self.layout, &self.record);
        let mut logs: Vec<Vec<f64>> = record
            .of_law
            .iter()
            .map(|own| record.log_times[own.clone()].to_vec())
            .collect();
        let mut counts: Vec<f64> = record.counts.iter().map(|count| count + 0.5).collect();
        for open in &record.open {
            if let Some(branch) = takers[open.state]
                .and_then(|taker| record.branches[open.branches.clone()].get(taker))
            {
                logs[branch.law].extend(std::iter::repeat_n(
                    branch.log_time + 1.0,
                    open.count as usize,
                ));
                counts[branch.probability] += open.count;
            }
        }
        let mut values = self.means.clone();
        // One more time, of the exponential's variance, keeps tied times from having none.
        let (mut squares, mut degrees) = (1.6, 1.0);
        for (logs, value) in logs
            .iter()
            .zip(&mut values)
            .filter(|(logs, _)| !logs.is_empty())
        {
            *value = mean(logs);
            squares += logs.iter().map(|log| (log - *value).powi(2)).sum::<f64>();
            degrees += (logs.len() - 1) as f64;
        }
        values[layout.spreads()].fill(0.5 * (squares / degrees / 1.6).ln());
        let helmert = Helmert::new(layout.destinations.len());
        for (own, contrasts) in layout.all_rows() {
            let total: f64 = counts[own.clone()].iter().sum();
            counts[own.clone()]
                .iter_mut()
                .for_each(|count| *count /= total);
            let logs: Vec<f64> = counts[own].iter().map(|share| share.ln()).collect();
            helmert.contrast(&logs, &mut values[contrasts]);
        }
        let log_sd = |batch: &Batch| {
            if batch.level == Level::Shared {
                batch.scale.ln()
            } else {
                batch.scale.max(0.5).ln()
            }
        };
        StandIn {
            precisions: self.precisions(&values, &counts),
            cells: values.clone(),
            values,
            log_sds: self.batches.iter().map(log_sd).collect(),
            effects: Vec::new(),
        }
    }

    /// Roughly the Fisher information of each cell.
    pub fn precisions(&self, cells: &[f64], probabilities: &[f64]) -> Vec<f64> {
        let (layout, record) = (&self.layout, &self.record);
        let mut precisions = vec![0.0; cells.len()];
        for (law, own) in record.of_law.iter().enumerate() {
            precisions[law] = own.len() as f64;
            if layout.has_spread {
                let spread = layout.spreads().start + law;
                precisions[law] *= (-2.0 * cells[spread].clamp(-7.0, 4.0)).exp();
                precisions[spread] = SPREAD_INFORMATION * own.len() as f64;
            }
        }
        let helmert = Helmert::new(layout.destinations.len());
        for (own, contrasts) in layout.all_rows() {
            let total: f64 = record.counts[own.clone()].iter().sum();
            let expected: Vec<f64> = probabilities[own].iter().map(|p| total * p).collect();
            helmert.precisions(&expected, &mut precisions[contrasts]);
        }
        precisions
            .iter()
            .map(|precision| precision.max(UNSEEN))
            .collect()
    }
}
