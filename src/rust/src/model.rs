//! Bindings that describe the families, and the layout of a model.

use crate::convert;
use extendr_api::prelude::*;
use markovrenewal_core::law::{Family, FAMILIES};
use markovrenewal_core::model::Transition;

// A row for each name that users may type.
#[extendr]
fn core_families() -> List {
    let rows = FAMILIES
        .iter()
        .flat_map(|family| family.names.iter().map(move |name| (*name, *family)));
    let rows: Vec<(&str, &Family)> = rows.collect();
    let of = |part: fn(&Family) -> &str| Strings::from_values(rows.iter().map(|row| part(row.1)));
    list!(
        name = Strings::from_values(rows.iter().map(|row| row.0)),
        family = of(|family| family.names[0]),
        title = of(|family| family.title),
        alpha = of(|family| family.shape.unwrap_or("")),
        theta = of(|family| family.scale)
    )
}

// The law, row and columns of each transition.
#[extendr]
fn core_layout(model: List) -> Result<List, Error> {
    let transitions = convert::model(&model)?.transitions;
    let of = |part: fn(&Transition) -> Option<usize>| {
        Integers::from_values(
            transitions
                .iter()
                .map(|t| part(t).map_or(Rint::na(), |i| Rint::from(i as i32 + 1))),
        )
    };
    Ok(list!(
        law = of(|t| Some(t.law)),
        row = of(|t| Some(t.row)),
        p = of(|t| t.probability_column),
        alpha = of(|t| t.shape_column),
        theta = of(|t| Some(t.scale_column))
    ))
}

extendr_module! {
    mod model;
    fn core_families;
    fn core_layout;
}
