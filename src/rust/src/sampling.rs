//! Bindings for the samplers and the evidence.

use crate::convert::{self, choose, field};
use crate::prior::priors;
use crate::session::watch;
use extendr_api::prelude::*;
use markovrenewal_core::error;
use markovrenewal_core::model::Model;
use markovrenewal_core::paper::posterior::Posterior;
use markovrenewal_core::paper::sampler::{log_evidence, Method};
use markovrenewal_core::run::Run;
use markovrenewal_core::sojourns::Sojourns;

/// From a list of a `model`, its resolved `prior` and the `stays`. The work of building the
/// posterior is put off until it can be interrupted.
fn problem(
    problem: &List,
) -> Result<(Model, impl FnOnce() -> error::Result<Posterior> + Send), Error> {
    let model = convert::model(&field(problem, "model")?)?;
    let priors = priors(&field(problem, "prior")?, &model)?;
    let stays = convert::stays(&field(problem, "stays")?, &model)?;
    Ok((model.clone(), move || {
        Posterior::new(&model, &priors, &Sojourns::new(&model, stays)?)
    }))
}

// Writes the draws straight into R's vectors, one per chain, each given `attributes`.
#[extendr]
fn core_sample(target: List, run: List, attributes: List, session: List) -> Result<List, Error> {
    let (model, posterior) = problem(&target)?;
    let count = |name: &str| field::<f64>(&run, name).map(|count| count as usize);
    let methods = [("collapsed", Method::Collapsed), ("gibbs", Method::Gibbs)];
    let starts = field::<List>(&run, "starts")?
        .values()
        .map(Vec::<f64>::try_from);
    let method = choose(&field::<String>(&run, "sampler")?, &methods)?;
    let plan = Run {
        draws: count("draws")?,
        warmup: count("warmup")?,
        thin: count("thin")?,
        seed: convert::seed(field(&run, "seed")?),
        resumed_at: count("resumed_at")? as u64,
        starts: starts.collect::<Result<_, _>>()?,
    };
    // The vectors are left unwritten, so that each page is first touched by the thread that fills it.
    let allocate = |_| Robj::from(RMatrix::<f64>::new(plan.draws, model.columns));
    let mut chains: Vec<Robj> = (0..count("chains")?).map(allocate).collect();
    let tables = chains
        .iter_mut()
        .filter_map(Robj::as_real_slice_mut)
        .collect();
    let (chained, bounded) = watch(&session, |monitor| {
        let posterior = posterior()?;
        Ok((
            posterior.chained_columns(method),
            posterior.sample(method, &plan, tables, monitor)?,
        ))
    })?;
    for chain in &mut chains {
        for (name, value) in attributes.iter() {
            chain.set_attrib(name, value)?;
        }
    }
    Ok(list!(
        chains = List::from_values(chains),
        chained = Integers::from_values(chained.iter().map(|&column| column as i32 + 1)),
        bounded = bounded as f64
    ))
}

#[extendr]
fn core_evidence(target: List, seed: f64, session: List) -> Result<List, Error> {
    let (_, posterior) = problem(&target)?;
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
