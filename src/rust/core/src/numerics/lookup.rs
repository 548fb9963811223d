//! A fixed list of places in a vector, from which to gather values and at which to add them up.

use super::vector::sum;
use std::ops::Range;

/// Where runs of one place are this long on average, it pays to take each as a whole. Chosen by trial.
const LONG_RUN: usize = 8;

#[derive(Clone, Default)]
pub struct Lookup {
    places: Vec<u32>,
    /// Empty unless they are long.
    runs: Vec<(usize, Range<usize>)>,
}

impl FromIterator<usize> for Lookup {
    fn from_iter<I: IntoIterator<Item = usize>>(places: I) -> Self {
        let places: Vec<u32> = places.into_iter().map(|place| place as u32).collect();
        let mut runs = runs_of(&places, |&place| place as usize);
        if LONG_RUN * runs.len() > places.len() {
            runs = Vec::new();
        }
        Self { places, runs }
    }
}

impl Lookup {
    pub fn place(&self, at: usize) -> usize {
        self.places[at] as usize
    }

    pub fn gather(&self, source: &[f64], values: &mut [f64]) {
        for (place, run) in &self.runs {
            values[run.clone()].fill(source[*place]);
        }
        if self.runs.is_empty() {
            for (value, &place) in values.iter_mut().zip(&self.places) {
                *value = source[place as usize];
            }
        }
    }

    pub fn add_up(&self, values: &[f64], totals: &mut [f64]) {
        for (place, run) in &self.runs {
            totals[*place] += sum(&values[run.clone()]);
        }
        if self.runs.is_empty() {
            // Neighbours often share a place, and would wait for each other. So the quarters take turns.
            let (places, quarter) = (&self.places, self.places.len() / 4);
            let values = &values[..places.len()];
            for first in 0..quarter {
                for at in [0, 1, 2, 3].map(|part| first + part * quarter) {
                    totals[places[at] as usize] += values[at];
                }
            }
            (4 * quarter..places.len()).for_each(|at| totals[places[at] as usize] += values[at]);
        }
    }
}

/// Each stretch of items that share a key, with that key.
pub fn runs_of<T, K: PartialEq>(items: &[T], key: impl Fn(&T) -> K) -> Vec<(K, Range<usize>)> {
    let mut end = 0;
    let placed = |run: &[T]| {
        end += run.len();
        (key(&run[0]), end - run.len()..end)
    };
    items
        .chunk_by(|a, b| key(a) == key(b))
        .map(placed)
        .collect()
}
