//! A process on one grid of times, where its renewal equations are finite sums.

use super::lattice::Lattice;
use crate::numerics::linear::{add_scaled, dot, Matrix};
use crate::process::{Pending, Process};
use crate::{Monitor, Result};

pub struct Grid<'a> {
    nodes: usize,
    first: Vec<Lattice>,
    exits: Vec<Vec<Lattice>>,
    monitor: &'a Monitor,
}

impl<'a> Grid<'a> {
    pub fn new(
        process: &Process,
        first: &[Pending],
        horizon: f64,
        steps: usize,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let step = horizon / steps as f64;
        let first = first.iter().map(|exit| {
            Lattice::new(
                exit.to,
                exit.probability,
                |t| (-exit.rest.hazard_within(t)).exp(),
                step,
                steps,
            )
        });
        let exits = process.iter().map(|exits| {
            let lattices = exits.iter().map(|exit| {
                Lattice::new(
                    exit.to,
                    exit.probability,
                    |t| exit.law.log_survival(t.ln()).exp(),
                    step,
                    steps,
                )
            });
            monitor.check().map(|()| lattices.collect())
        });
        Ok(Self {
            nodes: steps + 1,
            first: first.collect(),
            exits: exits.collect::<Result<_>>()?,
            monitor,
        })
    }

    /// The expected arrivals in each state at each node, on paths that keep to `open` states.
    pub fn arrivals(&self, open: impl Fn(usize) -> bool) -> Result<Vec<Vec<f64>>> {
        let states = self.exits.len();
        let mut arrivals = vec![vec![0.0; self.nodes]; states];
        for exit in self.first.iter().filter(|exit| open(exit.to)) {
            arrivals[exit.to].copy_from_slice(&exit.masses);
        }
        let kept = self
            .exits
            .iter()
            .enumerate()
            .filter(|(from, _)| open(*from));
        let kept = kept.flat_map(|(from, exits)| exits.iter().map(move |exit| (from, exit)));
        let kept: Vec<(usize, &Lattice)> = kept.filter(|(_, exit)| open(exit.to)).collect();
        // An arrival can lead to more at the same node.
        let mut at_once = Matrix::from_fn(states, |i, j| f64::from(i == j));
        kept.iter()
            .for_each(|(from, exit)| at_once[exit.to][*from] -= exit.masses[0]);
        let at_once = at_once.inverse();
        let mut incoming = vec![0.0; states];
        for node in 0..self.nodes {
            self.monitor.check()?;
            incoming
                .iter_mut()
                .zip(&arrivals)
                .for_each(|(mass, arrivals)| *mass = arrivals[node]);
            for (state, arrivals) in arrivals.iter_mut().enumerate() {
                arrivals[node] = flush(dot(&at_once[state], &incoming));
            }
            for (from, exit) in &kept {
                let mass = arrivals[*from][node];
                add_scaled(&mut arrivals[exit.to][node + 1..], mass, &exit.masses[1..]);
            }
        }
        Ok(arrivals)
    }

    /// The expected moves into `target` states by each node, straight after these arrivals.
    pub fn entries(&self, arrivals: &[Vec<f64>], target: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut entries = vec![0.0; self.nodes];
        for (exits, arrivals) in self.exits.iter().zip(arrivals) {
            let ended = self.total(
                exits
                    .iter()
                    .filter(|exit| target(exit.to))
                    .map(|exit| &exit.ended),
            );
            add_scaled(&mut entries, 1.0, &convolve(arrivals, &ended));
        }
        entries
    }

    /// The probability of being in `state` after one of these arrivals, as a mean over each cell.
    pub fn occupancy(&self, arrivals: &[Vec<f64>], state: usize) -> Vec<f64> {
        convolve(&arrivals[state], &self.staying(state))
    }

    fn staying(&self, state: usize) -> Vec<f64> {
        if self.exits[state].is_empty() {
            return vec![1.0; self.nodes];
        }
        self.total(self.exits[state].iter().map(|exit| &exit.staying))
    }

    fn total<'b>(&self, curves: impl Iterator<Item = &'b Vec<f64>>) -> Vec<f64> {
        let mut total = vec![0.0; self.nodes];
        curves.for_each(|curve| add_scaled(&mut total, 1.0, curve));
        total
    }
}

/// Subnormal numbers are slow, and a mass this small is none.
fn flush(mass: f64) -> f64 {
    if mass.abs() < 1e-100 {
        0.0
    } else {
        mass
    }
}

fn convolve(masses: &[f64], curve: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; masses.len()];
    for (node, &mass) in masses.iter().enumerate().filter(|(_, &mass)| mass != 0.0) {
        add_scaled(&mut result[node..], mass, curve);
    }
    result
}
