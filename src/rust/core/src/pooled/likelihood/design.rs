//! The design: the distinct laws and rows of probabilities that the data need.
//!
//! There is one for each group and covariate pattern in which it occurs. Each is computed once for
//! an evaluation of the likelihood, however many stays share it.

use super::ragged::Submatrix;
use crate::model::Model;
use crate::pooled::model::parameters::Layout;
use std::collections::BTreeSet;

/// Identifies one group's law at one covariate pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LawKey {
    /// The law's index among one group's laws, and then among those of all groups.
    pub law: usize,
    pub group_law: usize,
    pub pattern: usize,
}

/// Identifies one group's row of probabilities at one covariate pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowKey {
    pub destinations: usize,
    pub row: usize,
    pub group: usize,
    pub pattern: usize,
}

/// The probability of a transition that is certain comes first.
pub const CERTAIN: usize = 0;

/// A transition, with the indices of its law and of its probability in the design.
#[derive(Clone, Copy)]
pub struct ExitIndex {
    pub from: usize,
    pub to: usize,
    pub law: usize,
    pub probability: usize,
}

/// The laws and the rows are each sorted by their keys.
#[derive(Clone, Default)]
pub struct Design {
    pub laws: Vec<LawKey>,
    pub rows: Vec<RowKey>,
    /// Where the rows' probabilities lie.
    pub submatrices: Vec<Submatrix>,
}

impl Design {
    /// Each use is a group, a covariate pattern, a transition, and whether its probability counts.
    pub fn new(layout: &Layout, uses: impl Iterator<Item = (usize, usize, usize, bool)>) -> Self {
        let (mut laws, mut rows) = (BTreeSet::new(), BTreeSet::new());
        for (group, pattern, position, is_chosen) in uses {
            laws.insert(law_key(layout, group, pattern, position));
            let row = row_key(layout, group, pattern, position).filter(|_| is_chosen);
            rows.extend(row.map(|(key, _)| key));
        }
        let rows = Vec::from_iter(rows);
        Self {
            laws: Vec::from_iter(laws),
            submatrices: Submatrix::list(&rows, |key| key.destinations, CERTAIN + 1),
            rows,
        }
    }

    pub fn probabilities(&self) -> usize {
        self.submatrices
            .last()
            .map_or(CERTAIN + 1, |submatrix| submatrix.values.end)
    }

    /// Finds the indices of every transition, for one group and covariate pattern.
    pub fn exits(
        &self,
        model: &Model,
        layout: &Layout,
        group: usize,
        pattern: usize,
    ) -> Vec<ExitIndex> {
        let each = model.transitions.iter().enumerate();
        Vec::from_iter(each.map(|(position, transition)| ExitIndex {
            from: transition.from,
            to: transition.to,
            law: self.law(layout, group, pattern, position),
            probability: self.probability(layout, group, pattern, position),
        }))
    }

    pub fn law(&self, layout: &Layout, group: usize, pattern: usize, position: usize) -> usize {
        let wanted = law_key(layout, group, pattern, position);
        self.laws.partition_point(|key| *key < wanted)
    }

    pub fn probability(
        &self,
        layout: &Layout,
        group: usize,
        pattern: usize,
        position: usize,
    ) -> usize {
        row_key(layout, group, pattern, position).map_or(CERTAIN, |(wanted, destination)| {
            let row = self.rows.partition_point(|key| *key < wanted);
            Submatrix::holding(&self.submatrices, row).place(row, destination)
        })
    }
}

fn law_key(layout: &Layout, group: usize, pattern: usize, position: usize) -> LawKey {
    let law = layout.links[position].law;
    LawKey {
        law,
        group_law: group * layout.laws + law,
        pattern,
    }
}

/// Returns the key of a transition's row and its place in that row, or `None` if it is certain.
fn row_key(
    layout: &Layout,
    group: usize,
    pattern: usize,
    position: usize,
) -> Option<(RowKey, usize)> {
    let (row, destination) = layout.links[position].place?;
    let destinations = layout.rows[row].destinations.len();
    Some((
        RowKey {
            destinations,
            row,
            group,
            pattern,
        },
        destination,
    ))
}
