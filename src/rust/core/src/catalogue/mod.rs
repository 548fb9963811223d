//! Earthquake catalogues, before they become stays.

mod decluster;
mod lines;
mod stamp;

pub use decluster::{decluster, Quake, Windows};
pub use lines::{copy_body, Body};
pub use stamp::Stamp;
