//! R's lists as the core's types, and back. States and positions count from 1 in R only.

use extendr_api::prelude::*;
use markovrenewal_core::effects::Effect;
use markovrenewal_core::forecast::Origin;
use markovrenewal_core::law::{Family, FAMILIES};
use markovrenewal_core::memory::probe;
use markovrenewal_core::model::{Hypothesis, Model};
use markovrenewal_core::process::Draws;
use markovrenewal_core::sojourns::Stay;
use markovrenewal_core::stationary::UNKNOWN_STATE;
use markovrenewal_core::summary::Summary;

/// A core error as one that extendr raises in R.
pub fn failure(error: markovrenewal_core::error::Error) -> Error {
    // R's strings cannot hold a NUL, and extendr would abort on one.
    Error::Other(error.to_string().replace('\0', ""))
}

/// Fails unless the system can supply so many doubles for each of `count` things.
pub fn room_for(count: usize, doubles: usize) -> Result<(), Error> {
    probe(count as f64 * doubles as f64).map_err(failure)
}

/// The most ways out of any state.
pub fn most_exits(model: &Model) -> usize {
    (0..model.states)
        .map(|state| model.exits(state).len())
        .max()
        .unwrap_or(0)
}

/// The element of `list` with exactly this name.
pub fn element(list: &List, name: &str) -> Result<Robj, Error> {
    // Looking at the names alone spares protecting each element that is passed over.
    let place = list
        .names()
        .and_then(|mut names| names.position(|key| key == name));
    list.elt(place.ok_or_else(|| Error::Other(format!("A stored object has lost its `{name}`.")))?)
}

pub fn field<T: TryFrom<Robj, Error = Error>>(list: &List, name: &str) -> Result<T, Error> {
    element(list, name)?.try_into()
}

/// The numbers in a list's element, without a copy.
pub fn numbers(list: &List, name: &str) -> Result<&'static [f64], Error> {
    (&element(list, name)?).try_into()
}

/// R's positions, from 1 to `count` or `NA`, as indices.
pub fn optional_indices(codes: &Robj, count: usize) -> Result<Vec<Option<usize>>, Error> {
    let index = |&code: &i32| match usize::try_from(code) {
        _ if code.is_na() => Ok(None),
        Ok(position) if (1..=count).contains(&position) => Ok(Some(position - 1)),
        _ => Err(Error::Other(
            "A state or transition is out of range.".into(),
        )),
    };
    let codes = codes
        .as_integer_slice()
        .ok_or_else(|| Error::ExpectedInteger(codes.clone()))?;
    codes.iter().map(index).collect()
}

pub fn indices(codes: &Robj, count: usize) -> Result<Vec<usize>, Error> {
    let complete: Option<Vec<usize>> = optional_indices(codes, count)?.into_iter().collect();
    complete.ok_or_else(|| Error::MustNotBeNA(codes.clone()))
}

pub fn index(code: &Robj, count: usize) -> Result<usize, Error> {
    indices(code, count)?
        .pop()
        .ok_or_else(|| Error::ExpectedScalar(code.clone()))
}

/// The value that goes with a name.
pub fn choose<T: Copy>(name: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    let chosen = choices.iter().find(|(choice, _)| *choice == name);
    chosen
        .map(|(_, value)| *value)
        .ok_or_else(|| Error::Other("An option is unknown.".into()))
}

pub fn family(name: &str) -> Result<&'static Family, Error> {
    let families: Vec<_> = FAMILIES
        .iter()
        .map(|&family| (family.names[0], family))
        .collect();
    choose(name, &families)
}

/// From `new_model()` in R.
pub fn model(model: &List) -> Result<Model, Error> {
    let states = element(model, "states")?.len();
    let transitions: List = field(model, "transitions")?;
    let ends = |end: &str| indices(&element(&transitions, end)?, states);
    let allowed: Vec<_> = ends("from")?.into_iter().zip(ends("to")?).collect();
    let hypothesis = choose(
        &field::<String>(model, "hypothesis")?,
        &[
            ("full", Hypothesis::Full),
            ("origin", Hypothesis::Origin),
            ("time_predictable", Hypothesis::TimePredictable),
            ("slip_predictable", Hypothesis::SlipPredictable),
            ("renewal", Hypothesis::Renewal),
        ],
    )?;
    let family = family(&field::<String>(model, "family")?)?;
    Model::new(states, &allowed, hypothesis, family).map_err(failure)
}

/// Codes of states, of which `NA` is the unknown one.
pub fn states(codes: &Robj, model: &Model) -> Result<Vec<usize>, Error> {
    let states = optional_indices(codes, model.states)?.into_iter();
    Ok(states.map(|state| state.unwrap_or(UNKNOWN_STATE)).collect())
}

/// From a data frame of `from`, `to` and `duration`, and perhaps `entry` and `upper`. A `from` of
/// `NA` is the wait from the start of a record.
pub fn stays_and_waits(stays: &List, model: &Model) -> Result<Vec<Stay>, Error> {
    let from = states(&element(stays, "from")?, model)?;
    room_for(from.len(), 24)?;
    let to = optional_indices(&element(stays, "to")?, model.states)?;
    let columns = from.into_iter().zip(to).zip(numbers(stays, "duration")?);
    let mut rows: Vec<Stay> = columns
        .map(|((from, to), &duration)| Stay::new(from, to, duration))
        .collect();
    let optional = |name: &str| numbers(stays, name).unwrap_or(&[]);
    rows.iter_mut()
        .zip(optional("entry"))
        .for_each(|(stay, &entry)| stay.entry = entry);
    rows.iter_mut()
        .zip(optional("upper"))
        .for_each(|(stay, &upper)| stay.upper = upper.max(stay.duration));
    Ok(rows)
}

/// From a list of a `model` and its `chains`, which R keeps alive for the call. A chain may have
/// more columns after the model's. A mixture also has the `sizes` of its `families`, and any
/// draws may have `weights`. With a subject's `terms`, the `effects` are applied.
pub fn draws(draws: &List) -> Result<Draws<'static>, Error> {
    let at_means = draws_at_means(draws)?;
    let Ok(terms) = numbers(draws, "terms") else {
        return Ok(at_means);
    };
    room_for(at_means.count(), 2 * at_means.model.columns)?;
    at_means
        .given(&effects(draws)?, terms, 0..at_means.count())
        .map_err(failure)
}

/// From the draws' `effects`, if any: a matrix of `values`, and each column's `term` and `column`.
pub fn effects(draws: &List) -> Result<Vec<Effect<'static>>, Error> {
    let effects = field::<List>(draws, "effects").unwrap_or_default();
    let Ok(values) = numbers(&effects, "values") else {
        return Ok(Vec::new());
    };
    let positions = |name: &str| indices(&element(&effects, name)?, usize::MAX);
    let (terms, columns) = (positions("term")?, positions("column")?);
    let by_effect = values.chunks((values.len() / terms.len().max(1)).max(1));
    let effect = |((term, column), values)| Effect {
        term,
        column,
        values,
    };
    Ok((terms.into_iter().zip(columns).zip(by_effect).map(effect)).collect())
}

fn draws_at_means(draws: &List) -> Result<Draws<'static>, Error> {
    let model = model(&field(draws, "model")?)?;
    let model_columns = |chain: Robj| {
        let values = <&[f64]>::try_from(&chain)?;
        let rows = if chain.is_matrix() { chain.nrows() } else { 1 };
        let kept = values.get(..rows * model.columns);
        kept.ok_or_else(|| Error::Other("The fit's draws do not match its model.".into()))
    };
    let chains = field::<List>(draws, "chains")?
        .values()
        .map(model_columns)
        .collect::<Result<_, _>>()?;
    let weights = numbers(draws, "weights").unwrap_or(&[]);
    let plain =
        (Draws::new(model, chains).and_then(|plain| plain.weighted(weights))).map_err(failure)?;
    // No routine holds more than a state's exits, or a few figures of each state, for every draw.
    room_for(
        plain.count(),
        (20 * most_exits(&plain.model)).max(8 * plain.model.states),
    )?;
    let Ok(names) = field::<Vec<String>>(draws, "families") else {
        return Ok(plain);
    };
    let runs = names.iter().zip(numbers(draws, "sizes")?);
    let runs = runs.map(|(name, &size)| Ok((family(name)?, size as usize)));
    plain
        .mixed(runs.collect::<Result<_, Error>>()?)
        .map_err(failure)
}

/// From a list of a `state`, which may be `NA`, and the time `elapsed`; and perhaps the `spells`
/// and `last_states` by draw.
pub fn origin(origin: &List, model: &Model) -> Result<Origin<'static>, Error> {
    let state_by_draw = numbers(origin, "last_states").unwrap_or(&[]);
    if !(state_by_draw.iter()).all(|code| (0.0..=model.states as f64).contains(code)) {
        return Err(Error::Other("A state is out of range.".into()));
    }
    let state = optional_indices(&element(origin, "state")?, model.states)?.pop();
    Ok(Origin {
        state: state
            .flatten()
            .filter(|_| state_by_draw.is_empty())
            .unwrap_or(UNKNOWN_STATE),
        state_by_draw,
        elapsed: field(origin, "elapsed")?,
        elapsed_by_draw: numbers(origin, "spells").unwrap_or(&[]),
    })
}

/// Seeds are whole numbers, and may be negative.
pub fn seed(seed: f64) -> u64 {
    seed as i64 as u64
}

/// A column of numbers, with `NA` for `None`.
pub fn column<T>(rows: &[T], value: impl Fn(&T) -> Option<f64>) -> Doubles {
    Doubles::from_values(
        rows.iter()
            .map(|row| value(row).map_or(Rfloat::na(), Rfloat::from)),
    )
}

/// The columns of a table of summaries.
pub fn summaries<T>(rows: &[T], summary: impl Fn(&T) -> Option<Summary>) -> List {
    let of = |part: fn(Summary) -> f64| column(rows, |row| summary(row).map(part));
    list!(
        mean = of(|s| s.mean),
        sd = of(|s| s.sd),
        median = of(|s| s.median),
        lower = of(|s| s.lower),
        upper = of(|s| s.upper)
    )
}
