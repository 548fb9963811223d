//! Bindings for earthquake catalogues.

use crate::session::watch;
use extendr_api::prelude::*;
use markovrenewal_core::catalogue::{copy_body, decluster, Quake, Stamp, Windows};
use std::fs::File;
use std::io::BufWriter;

#[extendr]
fn core_is_utf8(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_ok()
}

// Writes the table's body to `path`, and returns what was counted in it.
#[extendr]
fn core_copy_body(
    bytes: &[u8],
    above: Vec<String>,
    separator: &str,
    width: i32,
    path: &str,
) -> Result<List, Error> {
    let text = String::from_utf8_lossy(bytes);
    let above: Vec<&str> = above.iter().map(String::as_str).collect();
    let separator = separator.chars().next().unwrap_or(',');
    let body = File::create(path)
        .map(|file| BufWriter::with_capacity(1 << 16, file))
        .and_then(|mut out| copy_body(&text, &above, separator, width as usize, &mut out))
        .map_err(|_| Error::Other("A temporary file could not be written.".into()))?;
    Ok(list!(
        lines = body.lines as f64,
        rows = body.rows as f64,
        utc_stamps = body.utc_stamps as f64,
        zero_padded = body.zero_padded as f64
    ))
}

// The fields of each text; the year is NA where the text is no date.
#[extendr]
fn core_split_stamps(texts: Strings) -> List {
    let stamps: Vec<_> = texts
        .iter()
        .map(|text| Stamp::parse(text.as_bytes()))
        .collect();
    let column = |field: fn(&Stamp) -> Option<f64>| {
        let values = stamps.iter().map(|stamp| stamp.as_ref().and_then(field));
        Doubles::from_values(values.map(|value| value.map_or(Rfloat::na(), Rfloat::from)))
    };
    list!(
        year = column(|stamp| Some(stamp.year)),
        month = column(|stamp| stamp.month),
        day = column(|stamp| stamp.day),
        hour = column(|stamp| stamp.hour),
        minute = column(|stamp| stamp.minute),
        second = column(|stamp| stamp.second),
        offset = column(|stamp| stamp.offset),
        swappable = column(|stamp| Some(stamp.swappable.into()))
    )
}

// The position, from 1, of each event's main shock. `sizes` holds the km and the days, each NA
// unless fixed, and the foreshock fraction.
#[extendr]
fn core_decluster(
    time: &[f64],
    magnitude: &[f64],
    latitude: &[f64],
    longitude: &[f64],
    sizes: &[f64],
    session: List,
) -> Result<Vec<i32>, Error> {
    let quakes: Vec<Quake> = (time.iter().zip(magnitude))
        .zip(latitude.iter().zip(longitude))
        .map(|((&time, &magnitude), (&latitude, &longitude))| Quake {
            time,
            magnitude,
            latitude,
            longitude,
        })
        .collect();
    let size = |position: usize| sizes.get(position).copied().filter(|size| !size.is_nan());
    let windows = Windows {
        km: size(0),
        days: size(1),
        foreshocks: size(2).unwrap_or(1.0),
    };
    let mains = watch(&session, |monitor| decluster(&quakes, &windows, monitor))?;
    Ok(mains.into_iter().map(|main| main as i32 + 1).collect())
}

extendr_module! {
    mod catalogue;
    fn core_is_utf8;
    fn core_copy_body;
    fn core_split_stamps;
    fn core_decluster;
}
