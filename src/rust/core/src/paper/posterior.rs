//! The posterior, split into blocks that are independent of each other.
//!
//! A censored stay ties a row of probabilities to the laws of its destinations, unless they all
//! share one law. Every other row and law stands alone.

use crate::error::{Error, Result};
use crate::model::Model;
use crate::paper::conjugate::LawPosterior;
use crate::paper::prior::TransitionPrior;
use crate::random::{gamma, Stream};
use crate::sojourns::Sojourns;
use statrs::function::gamma::ln_gamma;

/// A row of probabilities, or a law, or a row with the law of each of its destinations.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// Names the block's random streams by its first transition, so that leaving other states out
    /// of a model changes none of its draws.
    pub key: u64,
    /// γ + N for each destination.
    pub concentrations: Vec<f64>,
    /// The log of the Dirichlet prior's normalising constant.
    pub log_constant: f64,
    pub laws: Vec<LawPosterior>,
    /// The log durations of the censored stays whose law depends on their unseen next state.
    pub censored: Vec<f64>,
    /// The columns that each value fills: the probabilities, then the shapes, then the scales.
    pub columns: Vec<Vec<usize>>,
}

impl Block {
    pub fn events(&self) -> f64 {
        self.laws.iter().map(|law| law.events).sum()
    }

    /// Step (a) of Proposition A.1.
    pub fn draw_probabilities(&self, assigned: &[Vec<f64>], rng: &mut Stream) -> Vec<f64> {
        let shapes = self
            .concentrations
            .iter()
            .zip(assigned)
            .map(|(c, stays)| c + stays.len() as f64);
        let gammas: Vec<f64> = shapes.map(|shape| gamma(shape, rng)).collect();
        let total: f64 = gammas.iter().sum();
        gammas.iter().map(|g| g / total).collect()
    }
}

pub struct Posterior {
    pub blocks: Vec<Block>,
}

impl Posterior {
    /// `priors` has an entry for each of the model's transitions.
    pub fn new(model: &Model, priors: &[TransitionPrior], data: &Sojourns) -> Result<Self> {
        if priors.len() != model.transitions.len() {
            return Err(Error::Invalid("Each transition needs a prior.".into()));
        }
        let transitions = &model.transitions;
        // Censored stays, filed under the law that they follow or else under their row.
        let mut of_law = vec![Vec::new(); transitions.len().max(model.states)];
        let mut of_row = vec![Vec::new(); model.states];
        for (state, durations) in data.censored.iter().enumerate() {
            let exits = &transitions[model.exits(state)];
            let Some(first) = exits.first() else { continue };
            let known = exits.iter().all(|exit| exit.law == first.law);
            let list = if known {
                &mut of_law[first.law]
            } else {
                &mut of_row[first.row]
            };
            list.extend(durations.iter().map(|duration| duration.ln()));
        }

        let mut laws: Vec<Option<Block>> = vec![None; of_law.len()];
        for shared in model.grouped_by(|t| t.law) {
            let law = transitions[shared[0]].law;
            let observed: Vec<f64> = data.durations(&shared).map(f64::ln).collect();
            let shapes = shared
                .iter()
                .filter_map(|&t| transitions[t].shape_column)
                .collect();
            let scales = shared
                .iter()
                .map(|&t| transitions[t].scale_column)
                .collect();
            laws[law] = Some(Block {
                key: 2 * transition_number(model, shared[0]),
                laws: vec![LawPosterior::new(
                    &priors[shared[0]].law,
                    &observed,
                    &of_law[law],
                )],
                columns: vec![shapes, scales],
                ..Block::default()
            });
        }

        let mut blocks = Vec::new();
        let by_destination = model.grouped_by(|t| (t.row, t.to));
        let rows = by_destination.chunk_by(|a, b| transitions[a[0]].row == transitions[b[0]].row);
        for destinations in rows.filter(|destinations| destinations.len() > 1) {
            let mut block = row_block(model, priors, data, destinations);
            block.censored = std::mem::take(&mut of_row[transitions[destinations[0][0]].row]);
            if !block.censored.is_empty() {
                let tied = destinations
                    .iter()
                    .filter_map(|shared| laws[transitions[shared[0]].law].take());
                let tied: Vec<Block> = tied.collect();
                block.columns.extend(
                    (0..2).flat_map(|part| tied.iter().map(move |law| law.columns[part].clone())),
                );
                block.laws = tied.into_iter().flat_map(|law| law.laws).collect();
            }
            blocks.push(block);
        }
        blocks.extend(laws.into_iter().flatten());
        Ok(Self { blocks })
    }
}

fn transition_number(model: &Model, position: usize) -> u64 {
    let transition = &model.transitions[position];
    (transition.from * model.states + transition.to) as u64
}

/// `destinations` holds, for each destination, the transitions that share its probability.
fn row_block(
    model: &Model,
    priors: &[TransitionPrior],
    data: &Sojourns,
    destinations: &[Vec<usize>],
) -> Block {
    let weights = destinations.iter().map(|shared| priors[shared[0]].weight);
    let columns = |shared: &Vec<usize>| {
        shared
            .iter()
            .filter_map(|&t| model.transitions[t].probability_column)
            .collect()
    };
    Block {
        key: 2 * transition_number(model, destinations[0][0]) + 1,
        concentrations: weights
            .clone()
            .zip(destinations)
            .map(|(w, shared)| w + data.count(shared) as f64)
            .collect(),
        log_constant: ln_gamma(weights.clone().sum()) - weights.map(ln_gamma).sum::<f64>(),
        columns: destinations.iter().map(columns).collect(),
        ..Block::default()
    }
}
