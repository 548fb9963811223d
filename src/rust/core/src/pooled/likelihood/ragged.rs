//! A ragged array, whose rows have one value for each of their destinations.
//!
//! Rows of the same length form a submatrix. It is stored by column, so that loops over its rows
//! vectorise.

use crate::numerics::lookup::runs_of;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Submatrix {
    pub destinations: usize,
    /// The range of its rows among all rows, and of their values among all values.
    pub rows: Range<usize>,
    pub values: Range<usize>,
}

impl Submatrix {
    /// Splits rows that are sorted by their number of destinations. Values are counted from
    /// `first`.
    pub fn list<T>(rows: &[T], destinations: impl Fn(&T) -> usize, first: usize) -> Vec<Self> {
        let mut end = first;
        let submatrix = |(destinations, run): (usize, Range<usize>)| {
            let start = end;
            end += destinations * run.len();
            Self {
                destinations,
                rows: run,
                values: start..end,
            }
        };
        runs_of(rows, destinations)
            .into_iter()
            .map(submatrix)
            .collect()
    }

    pub fn holding(submatrices: &[Self], row: usize) -> &Self {
        &submatrices[submatrices.partition_point(|submatrix| submatrix.rows.end <= row)]
    }

    pub fn place(&self, row: usize, destination: usize) -> usize {
        self.values.start + destination * self.rows.len() + row - self.rows.start
    }

    /// Lists the row and the destination of each value, in the order in which they are stored.
    pub fn each(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.destinations)
            .flat_map(|destination| self.rows.clone().map(move |row| (row, destination)))
    }
}
