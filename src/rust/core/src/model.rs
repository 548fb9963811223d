//! Which transitions exist, and which of them share a holding-time law or a row of probabilities.

use crate::error::{Error, Result};
use crate::law::Family;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hypothesis {
    Full,
    Origin,
    TimePredictable,
    SlipPredictable,
    Renewal,
}

/// An allowed transition. Those with equal `law` or `row` share that part of the model.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    pub law: usize,
    pub row: usize,
    /// Its columns in a table of draws. A constant has none.
    pub probability_column: Option<usize>,
    pub shape_column: Option<usize>,
    pub scale_column: usize,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub states: usize,
    pub family: &'static Family,
    /// Sorted by origin, then destination.
    pub transitions: Vec<Transition>,
    pub columns: usize,
    /// Where each state's transitions begin, and last their number.
    first_exits: Vec<usize>,
}

impl Model {
    /// `allowed` lists (from, to) in the order of [`transitions`](Self::transitions).
    pub fn new(
        states: usize,
        allowed: &[(usize, usize)],
        hypothesis: Hypothesis,
        family: &'static Family,
    ) -> Result<Self> {
        let sorted = allowed.windows(2).all(|pair| pair[0] < pair[1]);
        if !sorted || allowed.iter().any(|&(from, to)| from.max(to) >= states) {
            return Err(Error::Invalid(
                "Transitions must be sorted pairs of states.".into(),
            ));
        }
        let mut exits = vec![0; states];
        allowed.iter().for_each(|&(from, _)| exits[from] += 1);
        let probabilities: usize = exits.iter().filter(|&&count| count > 1).sum();
        let shapes = if family.shape.is_some() {
            allowed.len()
        } else {
            0
        };
        let mut probability_columns = 0..;
        let transitions = allowed.iter().enumerate().map(|(position, &(from, to))| {
            let (law, row) = match hypothesis {
                Hypothesis::Full => (position, from),
                Hypothesis::Origin => (from, from),
                Hypothesis::TimePredictable => (from, 0),
                Hypothesis::SlipPredictable => (to, 0),
                Hypothesis::Renewal => (0, 0),
            };
            Transition {
                from,
                to,
                law,
                row,
                probability_column: if exits[from] > 1 {
                    probability_columns.next()
                } else {
                    None
                },
                shape_column: (shapes > 0).then_some(probabilities + position),
                scale_column: probabilities + shapes + position,
            }
        });
        let transitions = transitions.collect();
        Ok(Self {
            states,
            family,
            transitions,
            first_exits: (0..=states)
                .map(|state| allowed.partition_point(|pair| pair.0 < state))
                .collect(),
            columns: probabilities + shapes + allowed.len(),
        })
    }

    /// The positions of the transitions out of a state; none if it absorbs.
    pub fn exits(&self, from: usize) -> std::ops::Range<usize> {
        let first = |state: usize| self.first_exits[state.min(self.states)];
        first(from)..first(from.saturating_add(1))
    }

    pub fn position(&self, from: usize, to: usize) -> Option<usize> {
        let exits = self.exits(from);
        // Most often a state leads to every state.
        if exits.len() == self.states {
            return (to < self.states).then_some(exits.start + to);
        }
        let place = self.transitions[exits.clone()].binary_search_by_key(&to, |t| t.to);
        place.ok().map(|place| exits.start + place)
    }

    /// The positions of the transitions, in groups that have the same `key`.
    pub fn grouped_by<K: Ord>(&self, key: impl Fn(&Transition) -> K) -> Vec<Vec<usize>> {
        let mut groups = std::collections::BTreeMap::<K, Vec<usize>>::new();
        for (position, transition) in self.transitions.iter().enumerate() {
            groups.entry(key(transition)).or_default().push(position);
        }
        groups.into_values().collect()
    }
}
