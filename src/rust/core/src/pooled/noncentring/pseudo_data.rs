//! Gaussian pseudo-data: a normal approximation to the likelihood of each linear predictor.
//!
//! The first values come from moments and counts, and the precisions are roughly the Fisher
//! information. They are used only to choose coordinates, so they may be rough.

use super::estimator::PseudoData;
use crate::numerics::logs::normalise;
use crate::numerics::vector::{mean, sum_of};
use crate::pooled::model::covariates::{Covariates, DESTINATION, SCALE, SHAPE};
use crate::pooled::model::effects::EffectBatch;
use crate::pooled::model::observation::Observation;
use crate::pooled::model::parameters::{Helmert, Layout};
use crate::pooled::model::problem::Problem;
use crate::pooled::model::spread;

/// The precision with which a linear predictor without data is observed.
const UNSEEN: f64 = 1e-100;
/// The Fisher information of one time on a log spread: a round value between the log-logistic's
/// 1.43 and the log-normal's 2.
const SPREAD_INFORMATION: f64 = 1.5;
/// The variance of the log of an exponential time, π² / 6.
const LOG_VARIANCE: f64 = 1.6;

pub struct Approximator<'a> {
    pub problem: &'a Problem,
    /// The observations, completed with any unrecorded events.
    pub observations: &'a [Observation],
    pub layout: &'a Layout,
    pub covariate_means: &'a Covariates,
}

impl Approximator<'_> {
    /// Pseudo-data from the moments of the log times of the stays that ended.
    pub fn pseudo_data(&self, means: &[f64], batches: &[EffectBatch]) -> PseudoData {
        let (layout, model) = (self.layout, &self.problem.model);
        let logs = self.log_times();
        let mut counts = vec![0.5; layout.groups * layout.probabilities];
        for Observation { stay, group, .. } in self.observations {
            let position = stay.to.and_then(|to| model.position(stay.from, to));
            if let Some(k) = position.and_then(|at| layout.probability(&layout.links[at])) {
                counts[group * layout.probabilities + k] += 1.0;
            }
        }
        let mut values = means.to_vec();
        // One more time, as varied as an exponential one, keeps tied times from having no spread.
        let (mut squares, mut degrees) = (LOG_VARIANCE, 1.0);
        for (logs, value) in logs
            .iter()
            .zip(&mut values)
            .filter(|(logs, _)| !logs.is_empty())
        {
            *value = mean(logs);
            squares += logs.iter().map(|log| (log - *value).powi(2)).sum::<f64>();
            degrees += (logs.len() - 1) as f64;
        }
        values[layout.spreads()].fill(0.5 * (squares / degrees / LOG_VARIANCE).ln());
        let helmert = Helmert::new(layout.destinations.len());
        for (row, contrasts) in layout.all_rows() {
            let logs: Vec<f64> = counts[row].iter().map(|count: &f64| count.ln()).collect();
            helmert.contrast(&logs, &mut values[contrasts]);
        }
        let log_sd = |batch: &EffectBatch| {
            if batch.has_free_sd() {
                batch.scale.max(0.5)
            } else {
                batch.scale
            }
            .ln()
        };
        PseudoData {
            precisions: self.precisions(&values),
            linear_predictors: values.clone(),
            values,
            log_sds: batches.iter().map(log_sd).collect(),
            effects: Vec::new(),
        }
    }

    /// The log times of the stays that ended, for each law of each group.
    fn log_times(&self) -> Vec<Vec<f64>> {
        let (layout, problem) = (self.layout, self.problem);
        let mut logs = vec![Vec::new(); layout.times().len()];
        for observation in self.observations {
            let stay = observation.stay;
            if let Some(position) = stay.to.and_then(|to| problem.model.position(stay.from, to)) {
                let log_time = (0.5 * stay.duration + 0.5 * stay.upper).ln()
                    - problem.covariates[SCALE].offset(observation.pattern);
                logs[observation.group * layout.laws + layout.links[position].law].push(log_time);
            }
        }
        logs
    }

    /// Times that nearly coincide let their law be far narrower than at the mode, and its median is
    /// then pinned to them. So such a median's observation moves towards their mean, as far as the
    /// spread would shrink, but by at most its standard error. Otherwise the neck of that funnel lies
    /// many sds off its axis, and a chain that enters it sticks.
    pub fn centre_funnels(&self, pseudo_data: &mut PseudoData) {
        let log_spreads = &pseudo_data.linear_predictors[self.layout.spreads()];
        for (group_law, (logs, log_spread)) in self.log_times().iter().zip(log_spreads).enumerate()
        {
            if logs.len() < 2 {
                continue;
            }
            let centre = mean(logs);
            let variance = sum_of(logs, |log| (log - centre).powi(2)) / logs.len() as f64;
            let kept = ((variance / LOG_VARIANCE).sqrt() / log_spread.exp()).min(1.0);
            let error = pseudo_data.precisions[group_law].sqrt().recip();
            let value = &mut pseudo_data.values[group_law];
            *value += ((1.0 - kept) * (centre - *value)).min(error).max(-error);
        }
    }

    /// Roughly the standard error of each linear predictor, but at most 1.
    pub fn errors(&self, linear_predictors: &[f64]) -> Vec<f64> {
        let precisions = self.precisions(linear_predictors).into_iter();
        precisions
            .map(|precision| precision.max(1.0).sqrt().recip())
            .collect()
    }

    /// Roughly the Fisher information of each linear predictor.
    pub fn precisions(&self, linear_predictors: &[f64]) -> Vec<f64> {
        let (layout, observations) = (self.layout, self.observations);
        let Problem {
            model, covariates, ..
        } = self.problem;
        let mut precisions = vec![0.0; linear_predictors.len()];
        let mut exits = vec![0.0; layout.groups * layout.rows.len()];
        for observation in observations {
            let Some(position) = observation
                .stay
                .to
                .and_then(|to| model.position(observation.stay.from, to))
            else {
                continue;
            };
            let link = &layout.links[position];
            let group_law = observation.group * layout.laws + link.law;
            let log_spread = linear_predictors[layout.spreads()]
                .get(group_law)
                .map_or(0.0, |log| log.clamp(spread::LEAST, spread::MOST));
            let information = (-2.0 * log_spread).exp();
            precisions[group_law] += information;
            precisions[layout.spreads()]
                .get_mut(group_law)
                .into_iter()
                .for_each(|precision| *precision += SPREAD_INFORMATION);
            let mut inform = |part: usize, k: usize, amount: f64| {
                precisions[layout.coefficients(part).start + link.law * layout.widths[part] + k] +=
                    amount;
            };
            for (k, (x, mean)) in covariates[SCALE]
                .of(observation.pattern)
                .iter()
                .zip(self.covariate_means.of(group_law))
                .enumerate()
            {
                inform(SCALE, k, information * (x - mean).powi(2));
            }
            for (k, x) in covariates[SHAPE].of(observation.pattern).iter().enumerate() {
                inform(SHAPE, k, SPREAD_INFORMATION * x * x);
            }
            link.place
                .iter()
                .for_each(|(row, _)| exits[observation.group * layout.rows.len() + row] += 1.0);
        }
        let helmert = Helmert::new(layout.destinations.len());
        for ((row, contrasts), total) in layout.all_rows().into_iter().zip(exits) {
            let mut expected = vec![0.0; row.len()];
            helmert.expand(&linear_predictors[contrasts.clone()], &mut expected);
            normalise(&mut expected);
            expected.iter_mut().for_each(|share| *share *= total);
            helmert.precisions(&expected, &mut precisions[contrasts]);
        }
        let mut variances = vec![0.0; layout.widths[DESTINATION]];
        for observation in observations {
            let values = covariates[DESTINATION].of(observation.pattern);
            for (variance, x) in variances.iter_mut().zip(values) {
                *variance += x * x / observations.len() as f64;
            }
        }
        for (k, coefficient) in layout.coefficients(DESTINATION).enumerate() {
            let of_contrast = precisions[layout.odds()]
                .iter()
                .skip(k / layout.widths[DESTINATION]);
            let total: f64 = of_contrast.step_by(layout.contrasts).sum();
            precisions[coefficient] = total * variances[k % variances.len()];
        }
        precisions
            .iter()
            .map(|precision| precision.max(UNSEEN))
            .collect()
    }
}
