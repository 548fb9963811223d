//! The prior of a whole model: that of each law, and the Dirichlet weights.

use crate::model::Model;
use crate::paper::conjugate::{Elicitation, Expert, LawPrior, Source};
use crate::sojourns::Sojourns;

/// The prior as one transition sees it. Transitions that share a part repeat its values.
#[derive(Clone, Copy, Debug)]
pub struct TransitionPrior {
    pub law: LawPrior,
    /// γ, its weight in the Dirichlet prior of its row.
    pub weight: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Elicited {
    pub prior: TransitionPrior,
    /// N, the number of current stays under its law.
    pub current_size: usize,
    pub source: Source,
}

/// Applies the paper's Table 1, pooling the transitions that share a law or a probability.
///
/// `experts` has an entry for each transition; that of a law's first transition counts.
pub fn elicit(
    model: &Model,
    current: &Sojourns,
    learning: &Sojourns,
    experts: &[Option<Expert>],
    rules: &Elicitation,
) -> Vec<Elicited> {
    let mut weights = vec![0.0; model.transitions.len()];
    for shared in model.grouped_by(|t| (t.row, t.to)) {
        let weight = learning.count(&shared).max(1) as f64 + 1.0;
        shared
            .iter()
            .for_each(|&position| weights[position] = weight);
    }
    let mut elicited = vec![None; model.transitions.len()];
    for shared in model.grouped_by(|t| t.law) {
        let current_size = current.count(&shared);
        let (law, source) = match experts[shared[0]] {
            Some(expert) => (rules.ask(&expert, current_size), Source::Expert),
            None => rules.learn(learning.durations(&shared).collect(), current_size),
        };
        for position in shared {
            let prior = TransitionPrior {
                law,
                weight: weights[position],
            };
            elicited[position] = Some(Elicited {
                prior,
                current_size,
                source,
            });
        }
    }
    elicited.into_iter().flatten().collect()
}
