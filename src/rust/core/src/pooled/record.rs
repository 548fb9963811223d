//! The stays, filed under the laws and the rows of probabilities that they follow.
//!
//! A slot is one group's law or row at one profile of covariates. Only slots in use exist.

use super::layout::Layout;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::sojourns::Stay;
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub stay: Stay,
    pub group: usize,
    /// Its row among the distinct rows of covariates.
    pub profile: usize,
    /// Whether its duration hangs on uncertain dates.
    pub is_dated: bool,
}

#[derive(Clone, Debug)]
pub struct LawSlot {
    /// Among all groups' laws, and among one group's.
    pub cell: usize,
    pub law: usize,
    pub profile: usize,
    /// Its exact durations, among all of them.
    pub times: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct RowSlot {
    /// Its contrasts among the cells, the first of them among one group's, and its probabilities.
    pub cells: Range<usize>,
    pub contrast: usize,
    pub probabilities: Range<usize>,
    pub profile: usize,
}

/// One way in which a censored stay may end.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub slot: usize,
    pub probability: usize,
    pub log_time: f64,
}

/// Like stays that lasted some time. Those that had to, to come into view, count negatively.
#[derive(Clone, Debug)]
pub struct Open {
    pub count: f64,
    pub branches: Range<usize>,
}

/// A stay that ended between two log times.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub slot: usize,
    pub bounds: [f64; 2],
}

/// Where a stay's duration is held.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Nowhere,
    Exact { slot: usize, time: usize },
    Open(usize),
}

/// The probability of a transition that is certain comes first.
pub const CERTAIN: usize = 0;

#[derive(Clone, Default)]
pub struct Record {
    pub laws: Vec<LawSlot>,
    pub rows: Vec<RowSlot>,
    pub log_times: Vec<f64>,
    /// The observed transitions, for each probability.
    pub counts: Vec<f64>,
    pub open: Vec<Open>,
    pub branches: Vec<Branch>,
    pub intervals: Vec<Interval>,
    /// For each observation.
    pub places: Vec<Place>,
}

impl Record {
    pub fn new(model: &Model, layout: &Layout, observations: &[Observation]) -> Result<Self> {
        let mut clerk = Clerk {
            model,
            layout,
            record: Self {
                counts: vec![0.0],
                ..Self::default()
            },
            laws: HashMap::new(),
            rows: HashMap::new(),
            open: HashMap::new(),
            times: Vec::new(),
        };
        let mut places = observations
            .iter()
            .map(|own| clerk.file(own))
            .collect::<Result<Vec<_>>>()?;
        let mut record = clerk.record;
        for (slot, times) in record.laws.iter_mut().zip(clerk.times) {
            slot.times = record.log_times.len()..record.log_times.len() + times.len();
            record.log_times.extend(times);
        }
        for place in &mut places {
            if let Place::Exact { slot, time } = place {
                *time += record.laws[*slot].times.start;
            }
        }
        record.places = places;
        Ok(record)
    }

    pub fn is_empty(&self) -> bool {
        self.laws.is_empty()
    }

    pub fn set_log_time(&mut self, observation: usize, log_time: f64) {
        match self.places[observation] {
            Place::Nowhere => {}
            Place::Exact { time, .. } => self.log_times[time] = log_time,
            Place::Open(open) => {
                let branches = &mut self.branches[self.open[open].branches.clone()];
                branches
                    .iter_mut()
                    .for_each(|branch| branch.log_time = log_time);
            }
        }
    }
}

struct Clerk<'a> {
    model: &'a Model,
    layout: &'a Layout,
    record: Record,
    laws: HashMap<[usize; 3], usize>,
    rows: HashMap<[usize; 3], usize>,
    open: HashMap<([usize; 3], u64), usize>,
    /// By slot.
    times: Vec<Vec<f64>>,
}

impl Clerk<'_> {
    fn file(&mut self, own: &Observation) -> Result<Place> {
        let Stay {
            from,
            to,
            duration,
            entry,
            upper,
        } = own.stay;
        let ordered = 0.0 <= entry && entry <= duration && duration <= upper && upper.is_finite();
        let position = to.map(|to| self.model.position(from, to).filter(|_| upper > 0.0));
        if !ordered || position == Some(None) {
            return Err(Error::Invalid(
                "Stays must be allowed, finite and longer than 0.".into(),
            ));
        }
        if self.model.exits(from).is_empty() || upper == 0.0 {
            return Ok(Place::Nowhere);
        }
        if entry > 0.0 {
            self.lasted(own, entry, -1.0);
        }
        let Some(Some(position)) = position else {
            return Ok(Place::Open(self.lasted(own, duration, 1.0)));
        };
        let (slot, probability) = (self.law(own, position), self.probability(own, position));
        self.record.counts[probability] += 1.0;
        if upper > duration {
            self.record.intervals.push(Interval {
                slot,
                bounds: [duration.ln(), upper.ln()],
            });
            return Ok(Place::Nowhere);
        }
        self.times[slot].push(duration.ln());
        Ok(Place::Exact {
            slot,
            time: self.times[slot].len() - 1,
        })
    }

    fn lasted(&mut self, own: &Observation, time: f64, count: f64) -> usize {
        let (key, fresh) = (
            ([own.group, own.profile, own.stay.from], time.to_bits()),
            self.record.open.len(),
        );
        let open = if own.is_dated {
            fresh
        } else {
            *self.open.entry(key).or_insert(fresh)
        };
        if open == fresh {
            let (exits, links) = (self.model.exits(own.stay.from), &self.layout.links);
            let one_law = exits
                .clone()
                .all(|exit| links[exit].law == links[exits.start].law);
            let first = self.record.branches.len();
            for exit in exits.take(if one_law { 1 } else { usize::MAX }) {
                let probability = if one_law {
                    CERTAIN
                } else {
                    self.probability(own, exit)
                };
                let slot = self.law(own, exit);
                self.record.branches.push(Branch {
                    slot,
                    probability,
                    log_time: time.ln(),
                });
            }
            self.record.open.push(Open {
                count: 0.0,
                branches: first..self.record.branches.len(),
            });
        }
        self.record.open[open].count += count;
        open
    }

    fn law(&mut self, own: &Observation, position: usize) -> usize {
        let law = self.layout.links[position].law;
        *self
            .laws
            .entry([own.group, own.profile, law])
            .or_insert_with(|| {
                let cell = own.group * self.layout.laws + law;
                self.times.push(Vec::new());
                self.record.laws.push(LawSlot {
                    cell,
                    law,
                    profile: own.profile,
                    times: 0..0,
                });
                self.times.len() - 1
            })
    }

    fn probability(&mut self, own: &Observation, position: usize) -> usize {
        let Some((row, place)) = self.layout.links[position].place else {
            return CERTAIN;
        };
        let first = *self
            .rows
            .entry([own.group, own.profile, row])
            .or_insert_with(|| {
                let (first, cells) = (
                    self.record.counts.len(),
                    self.layout.row_cells(own.group, row),
                );
                self.record.counts.resize(first + cells.len() + 1, 0.0);
                self.record.rows.push(RowSlot {
                    cells,
                    contrast: self.layout.rows[row].first_contrast,
                    probabilities: first..self.record.counts.len(),
                    profile: own.profile,
                });
                first
            });
        first + place
    }
}
