//! The weighted least-squares estimate of each effect of a batch, from the pseudo-data.
//!
//! If an effect adds l_h times itself to linear predictor h, whose residual y_h has the precision
//! τ_h, its estimate is Σ w_h y_h with w_h = l_h τ_h / Σ l² τ. The code calls l a load and w a
//! weight.

use crate::numerics::sparse::Sparse;
use crate::numerics::vector::exp;
use crate::pooled::model::effects::EffectBatch;
use std::ops::Range;

/// A normal approximation to the likelihood of each linear predictor.
#[derive(Clone, Debug)]
pub struct PseudoData {
    pub values: Vec<f64>,
    pub precisions: Vec<f64>,
    /// The linear predictors at which those precisions hold.
    pub linear_predictors: Vec<f64>,
    /// The likely log sd of each batch, and its likely effects if any are known.
    pub log_sds: Vec<f64>,
    pub effects: Vec<Vec<f64>>,
}

/// One linear predictor to which an effect adds, with its load and its weight in the estimate.
#[derive(Clone, Copy)]
pub struct Entry {
    pub predictor: usize,
    pub load: f64,
    pub weight: f64,
}

#[derive(Clone)]
pub struct Estimator {
    pub entries: Vec<Vec<Entry>>,
    /// The entries as sparse matrices with a row for each effect, to handle all effects at once.
    pub loads: Sparse,
    pub weights: Sparse,
    squared_weights: Sparse,
    /// Whether two effects share a linear predictor, so that each must see those before it.
    pub overlaps: bool,
    /// A variance that is huge for an effect without entries, and otherwise 0.
    least_noise: Vec<f64>,
}

impl FromIterator<Vec<Entry>> for Estimator {
    fn from_iter<I: IntoIterator<Item = Vec<Entry>>>(entries: I) -> Self {
        let entries = Vec::from_iter(entries);
        let matrix = |value: fn(&Entry) -> f64| {
            Sparse::new(entries.iter().enumerate().flat_map(|(effect, entries)| {
                entries.iter().map(move |e| (effect, e.predictor, value(e)))
            }))
        };
        let mut touched = Vec::from_iter(entries.iter().flatten().map(|e| e.predictor));
        touched.sort_unstable();
        let least_noise = |entries: &Vec<Entry>| if entries.is_empty() { 1e200 } else { 0.0 };
        Self {
            loads: matrix(|e| e.load),
            weights: matrix(|e| e.weight),
            squared_weights: matrix(|e| e.weight * e.weight),
            overlaps: touched.windows(2).any(|pair| pair[0] == pair[1]),
            least_noise: entries.iter().map(least_noise).collect(),
            entries,
        }
    }
}

impl Estimator {
    /// A linear predictor's weight falls as the effects of the `later` batches add to its variance.
    pub fn new(
        batches: &[EffectBatch],
        batch: usize,
        later: &[usize],
        pseudo_data: &PseudoData,
    ) -> Self {
        let mut precisions = pseudo_data.precisions.clone();
        let information = |effect: &[(usize, f64)], precisions: &[f64]| -> f64 {
            effect
                .iter()
                .map(|&(predictor, load)| load * load * precisions[predictor])
                .sum()
        };
        for &k in later.iter().rev() {
            for effect in &batches[k].effects {
                let inflation =
                    1.0 + exp(2.0 * pseudo_data.log_sds[k]) * information(effect, &precisions);
                effect
                    .iter()
                    .for_each(|&(predictor, _)| precisions[predictor] /= inflation);
            }
        }
        let weighted = |effect: &Vec<(usize, f64)>| {
            let total = information(effect, &precisions);
            let entry = |&(predictor, load): &(usize, f64)| Entry {
                predictor,
                load,
                weight: load * precisions[predictor] / total,
            };
            effect.iter().map(entry).collect()
        };
        batches[batch].effects.iter().map(weighted).collect()
    }

    /// Returns the estimator of effects whose loads are multiplied by these factors.
    pub fn scaled(&self, factors: &[f64]) -> Self {
        let scale = |(entries, factor): (&Vec<Entry>, &f64)| {
            entries
                .iter()
                .map(|e| Entry {
                    predictor: e.predictor,
                    load: e.load * factor,
                    weight: e.weight / factor,
                })
                .collect()
        };
        self.entries.iter().zip(factors).map(scale).collect()
    }

    /// Returns an estimator that reads and adds to the first group alone. All groups must have
    /// equal linear predictors, and every effect must add alike to all of them.
    pub fn on_first_group(&self, first: &Range<usize>) -> Self {
        let merge = |entries: &Vec<Entry>| {
            let (of_first, others) =
                entries.split_at(entries.partition_point(|e| e.predictor < first.end));
            let mut merged = of_first.to_vec();
            for (at, other) in others.iter().enumerate() {
                merged[at % of_first.len()].weight += other.weight;
            }
            merged
        };
        self.entries.iter().map(merge).collect()
    }

    /// The value of an effect that would best account for these linear predictors.
    #[inline]
    pub fn estimate(&self, effect: usize, linear_predictors: &[f64]) -> f64 {
        self.entries[effect]
            .iter()
            .map(|e| e.weight * linear_predictors[e.predictor])
            .sum()
    }

    #[inline]
    pub fn add(&self, effect: usize, value: f64, linear_predictors: &mut [f64]) {
        self.entries[effect]
            .iter()
            .for_each(|e| linear_predictors[e.predictor] += e.load * value);
    }

    /// This and `gather_slope` are the transposes of `estimate` and `add`, for the chain rule.
    #[inline]
    pub fn spread_slope(&self, effect: usize, slope: f64, slopes: &mut [f64]) {
        self.entries[effect]
            .iter()
            .for_each(|e| slopes[e.predictor] += e.weight * slope);
    }

    #[inline]
    pub fn gather_slope(&self, effect: usize, slopes: &[f64]) -> f64 {
        self.entries[effect]
            .iter()
            .map(|e| e.load * slopes[e.predictor])
            .sum()
    }

    /// The variance that each estimate gets from observations with these variances.
    pub fn noise(&self, variances: &[f64], noise: &mut [f64]) {
        noise.copy_from_slice(&self.least_noise);
        self.squared_weights.add_product(variances, noise);
    }

    /// Applies the transpose of [`noise`](Self::noise), for the chain rule.
    pub fn spread_noise(&self, slopes: &[f64], by_variance: &mut [f64]) {
        self.squared_weights.add_transposed(slopes, by_variance);
    }

    /// The variance that each estimate gets from a later batch whose effects have a variance of 1.
    pub fn variance_from(&self, later: &EffectBatch, dimension: usize) -> Vec<f64> {
        let mut by_predictor = vec![Vec::new(); dimension];
        for (effect, loads) in later.effects.iter().enumerate() {
            loads
                .iter()
                .for_each(|&(predictor, load)| by_predictor[predictor].push((effect, load)));
        }
        let mut shares = vec![0.0; later.effects.len()];
        let variance = |entries: &Vec<Entry>| {
            let touched = || {
                entries.iter().flat_map(|e| {
                    by_predictor[e.predictor]
                        .iter()
                        .map(move |&(effect, load)| (effect, e.weight * load))
                })
            };
            touched().for_each(|(effect, share)| shares[effect] += share);
            touched()
                .map(|(effect, _)| std::mem::take(&mut shares[effect]).powi(2))
                .sum()
        };
        self.entries.iter().map(variance).collect()
    }
}
