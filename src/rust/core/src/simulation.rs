//! Sequences simulated from draws of a process.

use crate::error::{Error, Result};
use crate::forecast::exits_given_elapsed;
use crate::memory::make_room;
use crate::monitor::Monitor;
use crate::process::{Draws, Exit};
use crate::random::{pick, stream, Stream};
use crate::sojourns::Stay;
use crate::stationary::UNKNOWN_STATE;
use rand::RngExt;

/// A check for every stay would slow the simulation by some 5%. A round number.
const STAYS_PER_CHECK: usize = 256;

/// Where one sequence starts, and when its observation stops: at the first limit it meets.
#[derive(Clone, Copy, Debug)]
pub struct SequencePlan {
    pub draw: usize,
    /// If it is [`UNKNOWN_STATE`], the last event is simulated too, at least `elapsed` ago.
    pub from: usize,
    pub elapsed: f64,
    pub events: f64,
    pub duration: f64,
}

/// A sequence's random numbers: a uniform one with which to pick its draw, and then the rest.
pub fn sequence_stream(seed: u64, sequence: usize) -> (f64, Stream) {
    let mut rng = stream(&[seed, sequence as u64]);
    (rng.random(), rng)
}

/// The exit that a stay takes, and how much longer than `elapsed` it lasts.
pub fn sample_exit(exits: &[Exit], elapsed: f64, rng: &mut Stream) -> (Exit, f64) {
    let exits = exits_given_elapsed(exits, elapsed);
    let exit = exits[pick(&Vec::from_iter(exits.iter().map(|e| e.probability)), rng)];
    match elapsed > 0.0 {
        true => (exit, exit.law.sample_rest(elapsed, rng)),
        false => (exit, exit.law.sample(rng)),
    }
}

impl Draws<'_> {
    /// One sequence for each entry of the plan, as (sequence, stay).
    pub fn simulate(
        &self,
        plan: &[SequencePlan],
        seed: u64,
        max_stays: usize,
        monitor: &Monitor,
    ) -> Result<Vec<(usize, Stay)>> {
        let mut stays = Vec::new();
        for (sequence, limits) in plan.iter().enumerate() {
            let rng = &mut sequence_stream(seed, sequence).1;
            let process = self.process(limits.draw);
            let (mut from, mut elapsed) = (limits.from, limits.elapsed);
            let (mut events, mut left) = (0.0, limits.duration);
            let can_leave = |state: usize| state == UNKNOWN_STATE || !process[state].is_empty();
            while events < limits.events && left > 0.0 && can_leave(from) {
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
                let (exit, duration) = if from == UNKNOWN_STATE {
                    let (exit, rest) = sample_exit(&self.exits(limits.draw, from), elapsed, rng);
                    // The whole stay is any that outlasts the part that is known.
                    let whole = process[exit.from].iter().filter(|e| e.to == exit.to);
                    elapsed += (whole.map(|e| e.law.sample_rest(elapsed + rest, rng))).sum::<f64>();
                    (exit, rest)
                } else {
                    sample_exit(&process[from], elapsed, rng)
                };
                let to = (duration <= left).then_some(exit.to);
                let mut stay = Stay::new(exit.from, to, elapsed + duration.min(left));
                stay.entry = std::mem::take(&mut elapsed);
                make_room(&mut stays)?;
                stays.push((sequence, stay));
                (from, events, left) = (exit.to, events + 1.0, left - duration);
            }
        }
        Ok(stays)
    }
}
