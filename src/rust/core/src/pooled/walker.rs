//! One chain over the pooled posterior, by whichever method its data call for.

use super::chronology::Chronology;
use super::columns::Columns;
use super::posterior::{Posterior, Surface};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numerics::density::Density;
use crate::numerics::folded::Folded;
use crate::numerics::hamiltonian::Hamiltonian;
use crate::numerics::nuts::Nuts;
use crate::numerics::whitened::Whitened;
use crate::random::{stream, Stream};
use rand::RngExt;
use rand_distr::StandardNormal;

const PILOT_STEPS: usize = 60;
/// With so many observed stays for each coordinate, a posterior with one mode is nearly normal.
const NORMAL_FROM: usize = 50;
/// Beyond so many coordinates a dense matrix costs more than it saves.
const MAX_WHITENED: usize = 200;

/// The posterior, ready for chains.
#[derive(Clone)]
pub struct Terrain<'a> {
    pub folded: Folded<Surface<'a>>,
    pub chronology: Chronology<'a>,
}

impl<'a> Terrain<'a> {
    pub fn new(posterior: &'a Posterior<'a>, monitor: &'a Monitor) -> Result<Self> {
        let mut terrain = Self {
            folded: posterior.folded(&posterior.record, monitor)?,
            chronology: Chronology::new(&posterior.problem.events),
        };
        // Central dates can be tied or unduly even, so the coordinates are fitted to likely ones.
        for round in (0..2).filter(|_| !posterior.problem.events.is_empty()) {
            let mut pilot = Walker::new(
                posterior,
                terrain,
                None,
                PILOT_STEPS,
                stream(&[round]),
                monitor,
            )?;
            (0..PILOT_STEPS).try_for_each(|_| pilot.step().map(drop))?;
            terrain = pilot.terrain;
            terrain.folded =
                posterior.folded(&terrain.folded.density.likelihood.record, monitor)?;
        }
        Ok(terrain)
    }

    /// Where a chain starts: scattered round the highest mode, and then at the values that are given.
    pub fn start(
        &mut self,
        posterior: &Posterior,
        given: Option<&Vec<f64>>,
        rng: &mut Stream,
    ) -> Vec<f64> {
        let Folded {
            density: surface,
            centre,
            ..
        } = &mut self.folded;
        let noise: Vec<f64> = rng.sample_iter(StandardNormal).take(centre.len()).collect();
        let scattered = |reach: f64| {
            centre
                .iter()
                .zip(&noise)
                .map(|(x, noise)| x + reach * noise)
                .collect()
        };
        let candidates: [Vec<f64>; 4] = [1.0, 0.3, 0.01, 1e-6].map(scattered);
        let lowest = surface.value(centre) - 20.0 * (noise.len() + 10) as f64;
        let point = candidates
            .iter()
            .find(|point| surface.value(point) > lowest)
            .unwrap_or(centre);
        let Some(given) = given else {
            return point.clone();
        };
        let (field, mut columns) = (&mut surface.field, Columns::new(posterior));
        field.place(point);
        let (mut cells, mut log_sds) = (field.cells.clone(), field.log_sds(point));
        columns.read_cells(given, &mut cells);
        let free = log_sds
            .iter_mut()
            .zip(&posterior.batches)
            .filter(|(_, batch)| batch.has_free_sd());
        free.zip(columns.read_sds(given))
            .for_each(|((log_sd, _), sd)| *log_sd = sd.ln());
        field.point_of(&field.effects_towards(&cells), &log_sds)
    }
}

type Space<'a> = Whitened<Folded<Surface<'a>>>;

enum Method<'a> {
    /// Independent draws, where there are no data.
    Prior,
    NoUTurn(Box<(Nuts<'a, Space<'a>>, Space<'a>)>),
    /// Turns of the parameters and of the uncertain dates.
    Alternating(Hamiltonian),
}

pub struct Walker<'a> {
    method: Method<'a>,
    rng: Stream,
    monitor: &'a Monitor,
    /// After a step, its field is at `point`.
    pub terrain: Terrain<'a>,
    pub point: Vec<f64>,
}

impl<'a> Walker<'a> {
    pub fn new(
        posterior: &Posterior,
        mut terrain: Terrain<'a>,
        given: Option<&Vec<f64>>,
        warmup: usize,
        mut rng: Stream,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let point = terrain.start(posterior, given, &mut rng);
        let method = if posterior.record.is_empty() {
            Method::Prior
        } else if posterior.problem.events.is_empty() {
            let folded = &terrain.folded;
            let is_plain = folded.modes.len() == 1
                && point.len() <= MAX_WHITENED
                && posterior.record.log_times.len() >= NORMAL_FROM * point.len();
            let space = Whitened::new(folded.clone(), is_plain.then_some(&folded.centre));
            let chain = Nuts::new(
                space.clone(),
                &space.to_white(&point),
                warmup,
                &mut rng,
                monitor,
            )?;
            Method::NoUTurn(Box::new((chain, space)))
        } else {
            Method::Alternating(Hamiltonian::new(point.clone(), warmup))
        };
        Ok(Self {
            method,
            rng,
            monitor,
            terrain,
            point,
        })
    }

    /// Returns whether the step diverged.
    pub fn step(&mut self) -> Result<bool> {
        self.monitor.check()?;
        let (Terrain { folded, chronology }, rng) = (&mut self.terrain, &mut self.rng);
        let diverged = match &mut self.method {
            Method::Prior => {
                self.point = folded.density.field.draw(rng);
                false
            }
            Method::NoUTurn(parts) => {
                let (chain, space) = &mut **parts;
                let step = chain.step()?;
                self.point = folded.unfold(&space.to_plain(&step.point), rng);
                step.diverged
            }
            Method::Alternating(chain) => {
                let diverged = chain.step(folded, rng);
                self.point.clone_from(&chain.point);
                if folded.modes.len() > 1 {
                    self.point = folded.unfold(&chain.point, rng);
                    folded.density.value(&self.point);
                }
                chronology.update(&mut folded.density.likelihood, rng);
                return Ok(diverged);
            }
        };
        folded.density.field.place(&self.point);
        Ok(diverged)
    }
}
