//! Earthquake catalogues, before they become stays.

mod decluster;
mod gzip;
mod lines;
mod quakeml;
mod stamp;
mod text;

pub use decluster::{decluster, Fit, Quake, Windows};
pub use gzip::gunzip;
pub use lines::{copy_body, Body, Shape};
pub use quakeml::{read_quakeml, Event};
pub use stamp::Stamp;
pub use text::{decode, Decoded};
