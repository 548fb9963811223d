//! A slot is one group's law, or its row of probabilities, at one covariate pattern.

use super::band::Band;
use crate::model::Model;
use crate::pooled::model::parameters::Layout;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LawSlot {
    /// Among one group's laws, and among all groups'.
    pub law: usize,
    pub group_law: usize,
    pub pattern: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowSlot {
    pub destinations: usize,
    pub row: usize,
    pub group: usize,
    pub pattern: usize,
}

/// The probability of a transition that is certain comes first.
pub const CERTAIN: usize = 0;

/// The slots of one transition's law and probability.
#[derive(Clone, Copy)]
pub struct ExitSlot {
    pub from: usize,
    pub to: usize,
    pub law: usize,
    pub probability: usize,
}

/// The slots in use, sorted.
#[derive(Clone, Default)]
pub struct Slots {
    pub laws: Vec<LawSlot>,
    pub rows: Vec<RowSlot>,
    /// Where the rows' probabilities lie.
    pub bands: Vec<Band>,
}

impl Slots {
    /// Each use is a group, a covariate pattern, a transition, and whether its probability counts.
    pub fn new(layout: &Layout, uses: impl Iterator<Item = (usize, usize, usize, bool)>) -> Self {
        let (mut laws, mut rows) = (BTreeSet::new(), BTreeSet::new());
        for (group, pattern, position, is_chosen) in uses {
            laws.insert(law_slot(layout, group, pattern, position));
            let row = row_slot(layout, group, pattern, position).filter(|_| is_chosen);
            rows.extend(row.map(|(slot, _)| slot));
        }
        let rows = Vec::from_iter(rows);
        Self {
            laws: Vec::from_iter(laws),
            bands: Band::list(&rows, |slot| slot.destinations, CERTAIN + 1),
            rows,
        }
    }

    pub fn probabilities(&self) -> usize {
        self.bands
            .last()
            .map_or(CERTAIN + 1, |band| band.values.end)
    }

    /// Those of every transition.
    pub fn exits(
        &self,
        model: &Model,
        layout: &Layout,
        group: usize,
        pattern: usize,
    ) -> Vec<ExitSlot> {
        let each = model.transitions.iter().enumerate();
        Vec::from_iter(each.map(|(position, transition)| ExitSlot {
            from: transition.from,
            to: transition.to,
            law: self.law(layout, group, pattern, position),
            probability: self.probability(layout, group, pattern, position),
        }))
    }

    pub fn law(&self, layout: &Layout, group: usize, pattern: usize, position: usize) -> usize {
        let wanted = law_slot(layout, group, pattern, position);
        self.laws.partition_point(|slot| *slot < wanted)
    }

    pub fn probability(
        &self,
        layout: &Layout,
        group: usize,
        pattern: usize,
        position: usize,
    ) -> usize {
        row_slot(layout, group, pattern, position).map_or(CERTAIN, |(wanted, destination)| {
            let member = self.rows.partition_point(|slot| *slot < wanted);
            Band::holding(&self.bands, member).place(member, destination)
        })
    }
}

fn law_slot(layout: &Layout, group: usize, pattern: usize, position: usize) -> LawSlot {
    let law = layout.links[position].law;
    LawSlot {
        law,
        group_law: group * layout.laws + law,
        pattern,
    }
}

/// With the transition's destination in that row, unless it is certain.
fn row_slot(
    layout: &Layout,
    group: usize,
    pattern: usize,
    position: usize,
) -> Option<(RowSlot, usize)> {
    let (row, destination) = layout.links[position].place?;
    let destinations = layout.rows[row].destinations.len();
    Some((
        RowSlot {
            destinations,
            row,
            group,
            pattern,
        },
        destination,
    ))
}
