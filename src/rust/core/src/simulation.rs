//! Sequences simulated from draws of a process.

use crate::error::{Error, Result};
use crate::forecast::{exits_given_elapsed, DrawPicker, Origin};
use crate::memory::make_room;
use crate::monitor::Monitor;
use crate::process::Draws;
use crate::random::{pick, stream};
use crate::sojourns::Stay;

/// A check for every stay would slow the simulation by some 5%. A round number.
const STAYS_PER_CHECK: usize = 256;

/// Where one sequence starts, and when its observation stops: at the first limit it meets.
#[derive(Clone, Copy, Debug)]
pub struct SequencePlan<'a> {
    pub origin: Origin<'a>,
    pub events: f64,
    pub duration: f64,
    /// The draw that it follows; by default one at random, with its weight at the origin.
    pub draw: Option<usize>,
}

impl Draws<'_> {
    /// One sequence for each entry of the plan, each from a draw of its own, as (sequence, stay).
    pub fn simulate(
        &self,
        plan: &[SequencePlan],
        seed: u64,
        max_stays: usize,
        monitor: &Monitor,
    ) -> Result<Vec<(usize, Stay)>> {
        let (mut stays, mut picker) = (Vec::new(), DrawPicker::new(self));
        for (sequence, limits) in plan.iter().enumerate() {
            let rng = &mut stream(&[seed, sequence as u64]);
            let process = self.process(
                limits
                    .draw
                    .unwrap_or_else(|| picker.pick(limits.origin, rng)),
            );
            let rows: Vec<Vec<f64>> = process
                .iter()
                .map(|exits| exits.iter().map(|e| e.probability).collect())
                .collect();
            let (mut from, mut events, mut left) = (limits.origin.state, 0.0, limits.duration);
            let mut elapsed = limits.origin.elapsed;
            while events < limits.events && left > 0.0 && !process[from].is_empty() {
                if stays.len() % STAYS_PER_CHECK == 0 {
                    monitor.check()?;
                }
                if stays.len() >= max_stays {
                    return Err(Error::Invalid(
                        "The simulation outgrew the memory cap. Ask for fewer events or a shorter \
                         duration, or raise `options(markovrenewal.max_bytes = )`."
                            .into(),
                    ));
                }
                let (exit, duration) = if elapsed > 0.0 {
                    let exits = exits_given_elapsed(&process[from], elapsed);
                    let exit = exits[pick(
                        &exits.iter().map(|e| e.probability).collect::<Vec<_>>(),
                        rng,
                    )];
                    (exit, exit.law.sample_rest(elapsed, rng))
                } else {
                    let exit = process[from][pick(&rows[from], rng)];
                    (exit, exit.law.sample(rng))
                };
                let to = (duration <= left).then_some(exit.to);
                let mut stay = Stay::new(from, to, elapsed + duration.min(left));
                stay.entry = std::mem::take(&mut elapsed);
                make_room(&mut stays)?;
                stays.push((sequence, stay));
                (from, events, left) = (exit.to, events + 1.0, left - duration);
            }
        }
        Ok(stays)
    }
}
