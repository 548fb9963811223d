//! Bindings for earthquake catalogues.

use crate::convert::{choose, failure, field, numbers, room_for};
use crate::session::watch;
use extendr_api::prelude::*;
use markovrenewal_core::catalogue::{
    copy_body, decluster, decode, gunzip, read_quakeml, Event, Fit, Quake, Shape, Stamp, Windows,
};
use std::borrow::Cow;
use std::fs::File;
use std::io::BufWriter;

// The `bytes` as UTF-8 are NULL unless they differ from those given, which saves a copy.
#[extendr]
fn core_decode(bytes: &[u8], is_utf8: bool) -> Result<List, Error> {
    room_for(bytes.len() / 2, 1)?;
    let decoded = decode(bytes, is_utf8);
    let changed: Robj = match &decoded.text {
        Some(Cow::Owned(text)) => Raw::from_bytes(text.as_bytes()).into(),
        _ => ().into(),
    };
    let lines = decoded.legacy_lines.iter().map(|&line| line as i32);
    Ok(list!(
        bytes = changed,
        is_valid = decoded.text.is_some(),
        encoding = decoded.encoding,
        legacy_lines = Integers::from_values(lines)
    ))
}

// Writes the table's body to `path`, and returns what was counted in it.
#[extendr]
fn core_copy_body(
    bytes: &[u8],
    above: Vec<String>,
    separator: &str,
    width: i32,
    drops_extra: bool,
    path: &str,
) -> Result<List, Error> {
    let text = String::from_utf8_lossy(bytes);
    let above: Vec<&str> = above.iter().map(String::as_str).collect();
    let separator = separator.chars().next().unwrap_or(',');
    let body = File::create(path)
        .map(|file| BufWriter::with_capacity(1 << 16, file))
        .and_then(|mut out| {
            copy_body(
                &text,
                &above,
                Shape {
                    separator,
                    width: width as usize,
                    drops_extra,
                },
                &mut out,
            )
        })
        .map_err(|_| Error::Other("A temporary file could not be written.".into()))?;
    Ok(list!(
        lines = body.lines as f64,
        rows = body.rows as f64,
        utc_stamps = body.utc_stamps as f64,
        zero_padded = body.zero_padded as f64,
        shortened = body.shortened as f64
    ))
}

// Unpacks to `path`, and returns the size; that is above `most` if it stopped early.
#[extendr]
fn core_gunzip(bytes: &[u8], most: f64, path: &str) -> Result<f64, Error> {
    let size = File::create(path).and_then(|file| {
        gunzip(
            bytes,
            most as u64,
            &mut BufWriter::with_capacity(1 << 16, file),
        )
    });
    size.map(|size| size as f64)
        .map_err(|error| Error::Other(error.to_string()))
}

#[extendr]
fn core_read_quakeml(bytes: &[u8]) -> Result<List, Error> {
    let document = read_quakeml(&String::from_utf8_lossy(bytes)).map_err(failure)?;
    let events = &document.events;
    room_for(events.len(), 80)?;
    let texts = |text: fn(&Event) -> &str| Strings::from_values(events.iter().map(text));
    let guessed =
        |part: usize| Logicals::from_values(events.iter().map(|event| event.guessed[part]));
    let table = list!(
        time = texts(|event| &event.origin.time),
        mag = texts(|event| &event.magnitude.size),
        latitude = texts(|event| &event.origin.latitude),
        longitude = texts(|event| &event.origin.longitude),
        depth = texts(|event| &event.origin.depth),
        event_type = texts(|event| &event.kind),
        magnitude_type = texts(|event| &event.magnitude.kind),
        place = texts(|event| &event.place),
        event_id = texts(|event| &event.id),
        origin_status = texts(|event| &event.origin.status),
        magnitude_status = texts(|event| &event.magnitude.status)
    );
    Ok(list!(
        table = table,
        guessed = list!(origin = guessed(0), magnitude = guessed(1)),
        has_parameters = document.has_parameters,
        has_loose_origins = document.has_loose_origins
    ))
}

// The fields of each text; the year is NA where the text is no date.
#[extendr]
fn core_split_stamps(texts: Strings) -> Result<List, Error> {
    room_for(texts.len(), 24)?;
    let stamps: Vec<_> = texts
        .iter()
        .map(|text| Stamp::parse(text.as_bytes()))
        .collect();
    let column = |field: fn(&Stamp) -> Option<f64>| {
        let values = stamps.iter().map(|stamp| stamp.as_ref().and_then(field));
        Doubles::from_values(values.map(|value| value.map_or(Rfloat::na(), Rfloat::from)))
    };
    Ok(list!(
        year = column(|stamp| Some(stamp.year)),
        month = column(|stamp| stamp.month),
        day = column(|stamp| stamp.day),
        hour = column(|stamp| stamp.hour),
        minute = column(|stamp| stamp.minute),
        second = column(|stamp| stamp.second),
        offset = column(|stamp| stamp.offset),
        swappable = column(|stamp| Some(stamp.swappable.into()))
    ))
}

// The position, from 1, of each event's main shock. Sizes of the `windows` that are not given are empty.
#[extendr]
fn core_decluster(events: List, windows: List, session: List) -> Result<Vec<i32>, Error> {
    let column = |name: &str| numbers(&events, name);
    room_for(column("time")?.len(), 32)?;
    let places = column("latitude")?
        .iter()
        .zip(column("longitude")?)
        .zip(column("depth")?);
    let quakes: Vec<Quake> = (column("time")?.iter().zip(column("magnitude")?))
        .zip(places)
        .map(
            |((&time, &magnitude), ((&latitude, &longitude), &depth))| Quake {
                time,
                magnitude,
                latitude,
                longitude,
                depth,
            },
        )
        .collect();
    let size = |name: &str| numbers(&windows, name).map(|size| size.first().copied());
    let fits = [
        ("gardner_knopoff", Fit::GardnerKnopoff),
        ("uhrhammer", Fit::Uhrhammer),
        ("gruenthal", Fit::Gruenthal),
    ];
    let windows = Windows {
        fit: choose(&field::<String>(&windows, "fit")?, &fits)?,
        km: size("km")?,
        days: size("days")?,
        max_days: size("max_days")?,
        foreshocks: field(&windows, "foreshocks")?,
    };
    let mains = watch(&session, |monitor| decluster(&quakes, &windows, monitor))?;
    Ok(mains.into_iter().map(|main| main as i32 + 1).collect())
}

extendr_module! {
    mod catalogue;
    fn core_decode;
    fn core_copy_body;
    fn core_gunzip;
    fn core_read_quakeml;
    fn core_split_stamps;
    fn core_decluster;
}
