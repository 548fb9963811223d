//! The layout of the vector of linear predictors, and Helmert contrasts.
//!
//! The vector holds each group's log median for each law, then the log spreads, then the log odds,
//! then the coefficients of the covariates. Adding a constant to a row's log odds changes nothing,
//! so they are held as orthonormal Helmert contrasts.

use crate::model::Model;
use std::ops::Range;

/// A row of probabilities with at least two destinations.
#[derive(Clone, Debug)]
pub struct Row {
    /// The commonest destination comes first, which leaves the contrasts nearly uncorrelated.
    pub destinations: Vec<usize>,
    /// Its place among one group's probabilities, and among its contrasts.
    pub first_probability: usize,
    pub first_contrast: usize,
}

impl Row {
    pub fn probabilities(&self) -> Range<usize> {
        self.first_probability..self.first_probability + self.destinations.len()
    }
}

/// A transition's law, and its row and its place there unless it is certain.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub law: usize,
    pub place: Option<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub groups: usize,
    pub has_spread: bool,
    /// These three are counts for one group.
    pub laws: usize,
    pub probabilities: usize,
    pub contrasts: usize,
    /// The number of covariates on the scale, the shape and the destination.
    pub widths: [usize; 3],
    pub rows: Vec<Row>,
    /// The states that are a destination in any row, ranked as they are within a row.
    pub destinations: Vec<usize>,
    pub links: Vec<Link>,
}

impl Layout {
    /// `entries` counts the events of each kind.
    pub fn new(model: &Model, groups: usize, widths: [usize; 3], entries: &[usize]) -> Self {
        let transitions = &model.transitions;
        let mut links = vec![
            Link {
                law: 0,
                place: None
            };
            transitions.len()
        ];
        let laws = model.grouped_by(|t| t.law);
        for (law, shared) in laws.iter().enumerate() {
            shared
                .iter()
                .for_each(|&position| links[position].law = law);
        }
        let ranked = |mut states: Vec<usize>| {
            states.sort_by_key(|&state| (std::cmp::Reverse(entries[state]), state));
            states.dedup();
            states
        };
        let (mut rows, mut probabilities) = (Vec::new(), 0);
        for shared in model.grouped_by(|t| t.row) {
            let destinations = ranked(shared.iter().map(|&t| transitions[t].to).collect());
            if destinations.len() == 1 {
                continue;
            }
            for position in shared {
                let place = destinations
                    .iter()
                    .position(|&to| to == transitions[position].to);
                links[position].place = place.map(|place| (rows.len(), place));
            }
            let first_probability = probabilities;
            probabilities += destinations.len();
            rows.push(Row {
                destinations,
                first_probability,
                first_contrast: first_probability - rows.len(),
            });
        }
        Self {
            groups,
            widths,
            has_spread: model.family.shape.is_some(),
            laws: laws.len(),
            probabilities,
            contrasts: probabilities - rows.len(),
            destinations: ranked(
                rows.iter()
                    .flat_map(|row| row.destinations.clone())
                    .collect(),
            ),
            rows,
            links,
        }
    }

    pub fn times(&self) -> Range<usize> {
        0..self.groups * self.laws
    }

    pub fn spreads(&self) -> Range<usize> {
        let first = self.times().end;
        first..first + first * usize::from(self.has_spread)
    }

    pub fn odds(&self) -> Range<usize> {
        let first = self.spreads().end;
        first..first + self.groups * self.contrasts
    }

    /// The range of the coefficients for the scale, the shape or the destination. They are ordered
    /// by law or contrast, and then by covariate.
    #[inline]
    pub fn coefficients(&self, part: usize) -> Range<usize> {
        let [on_scale, on_shape, on_odds] = self.widths;
        let sizes = [
            self.laws * on_scale,
            self.laws * on_shape,
            self.contrasts * on_odds,
        ];
        let first = self.odds().end + sizes[..part].iter().sum::<usize>();
        first..first + sizes[part]
    }

    pub fn dimension(&self) -> usize {
        let last_part = self.widths.len() - 1;
        self.coefficients(last_part).end
    }

    pub fn row_contrasts(&self, group: usize, row: usize) -> Range<usize> {
        let first = self.odds().start + group * self.contrasts + self.rows[row].first_contrast;
        first..first + self.rows[row].destinations.len() - 1
    }

    /// A transition's place among one group's probabilities.
    pub fn probability(&self, link: &Link) -> Option<usize> {
        link.place
            .map(|(row, place)| self.rows[row].first_probability + place)
    }

    /// Every row of every group, as its range among all probabilities and among the linear
    /// predictors.
    pub fn all_rows(&self) -> Vec<(Range<usize>, Range<usize>)> {
        let of = |group: usize, row: usize| {
            let (in_group, first) = (self.rows[row].probabilities(), group * self.probabilities);
            (
                first + in_group.start..first + in_group.end,
                self.row_contrasts(group, row),
            )
        };
        (0..self.groups)
            .flat_map(|group| (0..self.rows.len()).map(move |row| of(group, row)))
            .collect()
    }
}

/// Orthonormal contrasts: each sets one value against the mean of those before it.
#[derive(Clone)]
pub struct Helmert {
    norms: Vec<f64>,
}

impl Helmert {
    pub fn new(values: usize) -> Self {
        let norms = (1..values)
            .map(|k| 1.0 / ((k * (k + 1)) as f64).sqrt())
            .collect();
        Self { norms }
    }

    /// Computes the contrasts of one set of values, or of several sets that are interleaved.
    #[inline]
    pub fn contrast(&self, values: &[f64], contrasts: &mut [f64]) {
        let sets = values.len() - contrasts.len();
        // Each contrast first holds the sum of the values before it.
        contrasts.copy_from_slice(&values[..contrasts.len()]);
        (sets..contrasts.len()).for_each(|at| contrasts[at] += contrasts[at - sets]);
        let each = contrasts
            .chunks_exact_mut(sets)
            .zip(values[sets..].chunks_exact(sets));
        for ((contrasts, values), (norm, k)) in each.zip(self.norms.iter().zip(1..)) {
            for (contrast, value) in contrasts.iter_mut().zip(values) {
                *contrast = norm * (*contrast - f64::from(k) * value);
            }
        }
    }

    /// Inverts [`contrast`](Self::contrast), to give values with mean 0.
    #[inline]
    pub fn expand(&self, contrasts: &[f64], values: &mut [f64]) {
        let sets = values.len() - contrasts.len();
        let (after, rest) = values.split_at_mut(sets);
        after.fill(0.0);
        let each = contrasts
            .chunks_exact(sets)
            .zip(rest.chunks_exact_mut(sets));
        for (k, (contrasts, values)) in each.enumerate().rev() {
            let (norm, weight) = (self.norms[k], (k + 1) as f64);
            for ((contrast, value), after) in contrasts.iter().zip(values).zip(&mut *after) {
                *value = *after - weight * norm * contrast;
                *after += norm * contrast;
            }
        }
    }

    /// The precision of each contrast of the logs of these counts.
    pub fn precisions(&self, counts: &[f64], precisions: &mut [f64]) {
        let mut before = 0.0;
        for (k, precision) in precisions.iter_mut().enumerate() {
            before += 1.0 / counts[k];
            let variance = before + ((k + 1) as f64).powi(2) / counts[k + 1];
            *precision = 1.0 / (variance * self.norms[k].powi(2));
        }
    }
}
