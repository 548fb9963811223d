//! How each block moves: the choice between independent draws, jumps and sweeps.

use super::batch::Batch;
use super::exact::{self, Exact};
use super::jumps::{Jumps, FEW_DESTINATIONS};
use super::state::State;
use super::sweep::{sweep, Method};
use super::tabled::Tabled;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::paper::posterior::Block;
use crate::random::Stream;

/// Jumps from a proposal at least this efficient need no help from sweeps.
const GOOD_PROPOSAL: f64 = 0.4;
/// With no more open stays than this, a sweep is cheap enough to add in any case.
const FEW_OPEN: usize = 32;
/// With up to so many, sweeps over many destinations cost less than jumps.
const MODERATELY_OPEN: usize = 300;

pub enum Kernel<'a> {
    Independent(Exact<'a>),
    Tabled(Tabled<'a>),
    Markov {
        block: &'a Block,
        sweeps: Option<Method>,
        jumps: Option<Jumps<'a>>,
    },
}

impl<'a> Kernel<'a> {
    pub fn new(block: &'a Block, method: Method, monitor: &Monitor) -> Result<Self> {
        let jumps = match method {
            Method::Gibbs => None,
            Method::Collapsed if exact::is_feasible(block) => {
                return Exact::new(block, &block.open, monitor).map(Self::Independent);
            }
            Method::Collapsed if is_lightly_censored(block) => None,
            Method::Collapsed => Jumps::new(block, monitor)?,
        };
        if method == Method::Collapsed && jumps.is_none() {
            return Tabled::new(block, monitor).map(Self::Tabled);
        }
        let suffice =
            |jumps: &Jumps| jumps.efficiency >= GOOD_PROPOSAL && block.open.len() > FEW_OPEN;
        let sweeps = (!jumps.as_ref().is_some_and(suffice)).then_some(method);
        Ok(Self::Markov {
            block,
            sweeps,
            jumps,
        })
    }

    /// Fills the batch with the iterations that follow `state`.
    pub fn fill(
        &self,
        batch: &mut Batch,
        state: &mut State,
        rng: &mut Stream,
        monitor: &Monitor,
    ) -> Result<()> {
        match self {
            Self::Independent(exact) => exact.fill(batch, rng),
            Self::Tabled(sampler) => sampler.fill(batch, state, rng, monitor)?,
            Self::Markov {
                block,
                sweeps,
                jumps,
            } => {
                let mut log_weight = None;
                for iteration in 0..batch.len {
                    monitor.check()?;
                    if let Some(method) = *sweeps {
                        sweep(block, &block.open, method, state, rng);
                        log_weight = None;
                    }
                    if let Some(jumps) = jumps {
                        (0..jumps.per_iteration())
                            .for_each(|_| jumps.step(state, &mut log_weight, rng));
                    }
                    batch.set(iteration, state);
                }
            }
        }
        Ok(())
    }
}

fn is_lightly_censored(block: &Block) -> bool {
    block.laws.len() > FEW_DESTINATIONS
        && block.open.len() <= MODERATELY_OPEN.min(block.events() as usize)
}
