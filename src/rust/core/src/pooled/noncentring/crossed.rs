//! Non-centring of crossed random effects, by an auxiliary variable for their common shift.
//!
//! A common shift of all transitions can be undone by one of all groups, so the transitions'
//! effects are well known only given the groups' mean. That mean comes later in the order. So an
//! auxiliary variable a, with that mean's variance, is added to the linear predictors before the
//! transitions are standardised, and is removed afterwards. The target is multiplied by a normal
//! density of a given the earlier effects. This integrates to 1, so the law of everything else is
//! unchanged.
//!
//! Papaspiliopoulos, Roberts and Zanella (2020), "Scalable inference for crossed random effects
//! models", Biometrika 107, 25-40, show how such shifts slow a Gibbs sampler, and integrate the
//! shared mean out. The auxiliary variable is this package's own remedy.

use super::block::{Block, Role};
use super::estimator::{Estimator, PseudoData};
use crate::pooled::model::effects::{EffectBatch, Level};

/// Returns the block of a batch. For transitions that cross groups, it comes between a block that
/// adds the auxiliary variable and one that removes it.
pub fn blocks(batches: &[EffectBatch], current: usize, pseudo_data: &PseudoData) -> Vec<Block> {
    let after = |batch: usize| -> Vec<usize> {
        (batch + 1..batches.len())
            .take_while(|&k| batches[k].quantity == batches[current].quantity)
            .collect()
    };
    let estimator_of = |batch: usize| Estimator::new(batches, batch, &after(batch), pseudo_data);
    let dimension = pseudo_data.values.len();
    let block = |role: (Role, usize), estimator: Estimator, values: &[f64], later: &[usize]| {
        let later_noise = later
            .iter()
            .map(|&k| (k, estimator.variance_from(&batches[k], dimension)))
            .collect();
        Block::new(role, estimator, values, later_noise)
    };
    let (Level::Transition, &[group, both]) = (batches[current].level, after(current).as_slice())
    else {
        return vec![block(
            (Role::Effects, current),
            estimator_of(current),
            &pseudo_data.values,
            &after(current),
        )];
    };
    // The groups' likely effects, less their common shift, say nothing about the transitions. So
    // they are subtracted from the pseudo-data.
    let (shared, of_groups, mut apart) = (
        estimator_of(current - 1),
        estimator_of(group),
        vec![0.0; dimension],
    );
    for (k, effect) in pseudo_data
        .effects
        .get(group)
        .into_iter()
        .flatten()
        .enumerate()
    {
        of_groups.add(k, *effect, &mut apart);
    }
    (0..shared.entries.len()).for_each(|k| shared.add(k, -shared.estimate(k, &apart), &mut apart));
    let values: Vec<f64> = pseudo_data
        .values
        .iter()
        .zip(apart)
        .map(|(value, apart)| value - apart)
        .collect();
    let reaches: Vec<f64> = shared
        .variance_from(&batches[group], dimension)
        .into_iter()
        .map(f64::sqrt)
        .collect();
    let shift = shared.scaled(&reaches);
    vec![
        block(
            (Role::Auxiliary, group),
            shift.clone(),
            &values,
            &[current, both],
        ),
        block(
            (Role::Effects, current),
            Estimator::new(batches, current, &[both], pseudo_data),
            &values,
            &[both],
        ),
        block((Role::Removal, group), shift, &values, &[both]),
    ]
}
