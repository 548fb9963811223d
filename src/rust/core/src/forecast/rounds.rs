//! The draws that have been solved for one run of horizons, as they grow round by round.
//!
//! Each round is a sample of its own, and counts in proportion to its size.

use super::renewal::Answer;
use super::subsample::Chosen;
use std::collections::BTreeSet;

/// The weight of the draws that may be left out, as `?mr_forecast` says.
const SPARE_WEIGHT: f64 = 0.01;

/// How many draws gave an answer, and how many were too extreme to.
#[derive(Clone, Copy, Default)]
pub struct DrawsUsed {
    pub used: usize,
    pub left_out: usize,
    /// The greatest standard error that comes of using only these, over its tolerance.
    pub error: f64,
}

impl DrawsUsed {
    /// Over two groups of horizons.
    pub(super) fn worse(self, other: Option<Self>) -> Self {
        other.map_or(self, |other| Self {
            used: self.used.min(other.used),
            left_out: self.left_out.max(other.left_out),
            error: self.error.max(other.error),
        })
    }
}

#[derive(Default)]
pub struct Sample {
    pub draws: Vec<Chosen>,
    pub values: Vec<Vec<f64>>,
    pub size: usize,
    pub rounds: usize,
    /// The draws that were too extreme to solve.
    left_out: Vec<Chosen>,
}

impl Sample {
    /// The weight that may be left out of a round that brings it to this `size`.
    pub fn spare(&self, size: usize) -> f64 {
        let earlier_share = self.size as f64 / size as f64;
        let lost: f64 = self.left_out.iter().map(|one| one.weight).sum();
        (SPARE_WEIGHT - earlier_share * lost) / (1.0 - earlier_share)
    }

    /// Takes such a round, of whose `chosen` draws some were `solved`.
    pub fn grow(
        &mut self,
        size: usize,
        chosen: &[Chosen],
        solved: Vec<Chosen>,
        answers: Vec<Answer>,
    ) {
        let earlier_share = self.size as f64 / size as f64;
        let earlier = self.draws.iter_mut().chain(&mut self.left_out);
        earlier.for_each(|one| one.weight *= earlier_share);
        let mut solved = solved.iter().peekable();
        for &one in chosen {
            let list = match solved.next_if(|next| next.draw == one.draw) {
                Some(_) => &mut self.draws,
                None => &mut self.left_out,
            };
            let weight = one.weight * (1.0 - earlier_share);
            list.push(Chosen { weight, ..one });
        }
        (self.values).extend(answers.into_iter().map(|answer| answer.values));
        (self.size, self.rounds) = (size, self.rounds + 1);
    }

    pub fn used(&self, error: f64) -> DrawsUsed {
        let distinct = |draws: &[Chosen]| BTreeSet::from_iter(draws.iter().map(|one| one.draw));
        DrawsUsed {
            used: distinct(&self.draws).len(),
            left_out: distinct(&self.left_out).len(),
            error,
        }
    }
}
