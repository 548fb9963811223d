//! Bindings for the sampler and the evidence under the pooled prior.

use crate::chains::Chains;
use crate::convert::{self, column, element, failure, field, indices, numbers};
use crate::session::watch;
use extendr_api::prelude::*;
use markovrenewal_core::pooled::{Normal, Prior, Problem, SpreadTable};
use markovrenewal_core::sojourns::Sojourns;

/// From a list of a `model`, its resolved `prior`, the `stays` with their `group`, the number of
/// `groups`, and how many of them are `shown`.
fn problem(target: &List) -> Result<Problem, Error> {
    let model = convert::model(&field(target, "model")?)?;
    let count = |name: &str| field::<f64>(target, name).map(|count| count as usize);
    let table: List = field(target, "stays")?;
    let mut groups = vec![Vec::new(); count("groups")?];
    let codes = indices(&element(&table, "group")?, groups.len())?;
    for (group, stay) in codes.into_iter().zip(convert::stays(&table, &model)?) {
        groups[group].push(stay);
    }
    let groups = groups.into_iter().map(|stays| Sojourns::new(&model, stays));
    Ok(Problem {
        prior: prior(&field(target, "prior")?)?,
        groups: groups.collect::<Result<_, _>>().map_err(failure)?,
        shown: count("shown")?,
        model,
    })
}

fn prior(resolved: &List) -> Result<Prior, Error> {
    let normal = |name: &str| match numbers(resolved, name)? {
        &[mean, sd] => Ok(Normal { mean, sd }),
        _ => Err(Error::ExpectedLength(2)),
    };
    let scales: [f64; 9] = numbers(resolved, "scales")?
        .try_into()
        .map_err(|_| Error::ExpectedLength(9))?;
    Ok(Prior {
        time: normal("time")?,
        spread: normal("spread")?,
        degrees: numbers(resolved, "degrees")?
            .try_into()
            .map_err(|_| Error::ExpectedLength(3))?,
        odds: field(resolved, "odds")?,
        scales: [0, 3, 6].map(|first| [0, 1, 2].map(|level| scales[first + level])),
    })
}

#[extendr]
fn core_sample_pooled(
    target: List,
    run: List,
    attributes: List,
    session: List,
) -> Result<List, Error> {
    let problem = problem(&target)?;
    let mut chains = Chains::new(&run)?;
    let (plan, tables) = chains.parts();
    let report = watch(&session, |monitor| problem.sample(plan, tables, monitor))?;
    Ok(list!(
        chains = chains.finish(&attributes)?,
        chained = report.chained,
        divergences = report.divergences as f64
    ))
}

#[extendr]
fn core_evidence_pooled(target: List, seed: f64, session: List) -> Result<List, Error> {
    let problem = problem(&target)?;
    let estimate = watch(&session, |monitor| {
        problem.log_evidence(convert::seed(seed), monitor)
    })?;
    Ok(list!(value = estimate.value, error = estimate.error))
}

#[extendr]
fn core_max_log_likelihood(target: List, session: List) -> Result<f64, Error> {
    let problem = problem(&target)?;
    watch(&session, |monitor| problem.max_log_likelihood(monitor))
}

// ln alpha, and ln(median / theta), at some log spreads.
#[extendr]
fn core_spreads(family: &str, log_spreads: &[f64]) -> Result<List, Error> {
    let table = SpreadTable::of(convert::family(family)?);
    let part = |part: usize| column(log_spreads, |&log| Some(table.at(log)[part].0));
    Ok(list!(log_alpha = part(0), log_median = part(1)))
}

extendr_module! {
    mod pooled;
    fn core_sample_pooled;
    fn core_evidence_pooled;
    fn core_max_log_likelihood;
    fn core_spreads;
}
