//! Forecasts: of the very next event, of all events within a horizon, and of the long run.

mod grid;
mod horizon;
mod lattice;
mod long_run;
mod next_event;
mod origin;
mod pending;
mod renewal;

pub use horizon::Forecast;
pub use next_event::{Hazard, Score};
pub use origin::Origin;
