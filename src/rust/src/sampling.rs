//! Bindings for the samplers and the evidence under the paper's prior.

use crate::chains::Chains;
use crate::convert::{self, choose, field};
use crate::prior::priors;
use crate::session::watch;
use extendr_api::prelude::*;
use markovrenewal_core::error;
use markovrenewal_core::paper::posterior::Posterior;
use markovrenewal_core::paper::sampler::{log_evidence, Method};

/// From a list of a `model`, its resolved `prior` and the `stays`. The work of building the
/// posterior is put off until it can be interrupted.
fn problem(problem: &List) -> Result<impl FnOnce() -> error::Result<Posterior>, Error> {
    let model = convert::model(&field(problem, "model")?)?;
    let priors = priors(&field(problem, "prior")?, &model)?;
    let stays: List = field(problem, "stays")?;
    let count = convert::numbers(&stays, "duration")?.len();
    convert::room_for(count, 16 * convert::most_exits(&model))?;
    let sojourns = crate::prior::sojourns(&stays, &model)?;
    Ok(move || Posterior::new(&model, &priors, &sojourns))
}

// Writes the draws straight into R's vectors, one per chain, each given `attributes`.
#[extendr]
fn core_sample(target: List, run: List, attributes: List, session: List) -> Result<List, Error> {
    let posterior = problem(&target)?;
    let methods = [("collapsed", Method::Collapsed), ("gibbs", Method::Gibbs)];
    let method = choose(&field::<String>(&run, "sampler")?, &methods)?;
    let mut chains = Chains::new(&run)?;
    let (plan, tables) = chains.parts();
    let (chained, bounded) = watch(&session, |monitor| {
        let posterior = posterior()?;
        Ok((
            posterior.chained_columns(method),
            posterior.sample(method, plan, tables, monitor)?,
        ))
    })?;
    Ok(list!(
        chains = chains.finish(&attributes)?,
        chained = Integers::from_values(chained.iter().map(|&column| column as i32 + 1)),
        bounded = bounded as f64
    ))
}

#[extendr]
fn core_evidence(target: List, seed: f64, session: List) -> Result<List, Error> {
    let posterior = problem(&target)?;
    let estimate = watch(&session, |monitor| {
        log_evidence(&posterior()?, convert::seed(seed), monitor)
    })?;
    Ok(list!(value = estimate.value, error = estimate.error))
}

extendr_module! {
    mod sampling;
    fn core_sample;
    fn core_evidence;
}
