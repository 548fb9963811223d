//! Forecasts: of the very next event, of all events within a horizon, and of the long run.

mod controls;
mod counts;
mod grid;
mod lattice;
mod long_run;
mod next_event;
mod origin;
mod outlook;
mod pending;
mod renewal;
mod request;

pub use counts::Counts;
pub use next_event::{Hazard, Score};
pub use origin::Origin;
pub use outlook::Forecast;
pub(crate) use pending::after_spell;
pub use request::Request;
