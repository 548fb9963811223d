//! Forecasts: of the very next event, of all events within a horizon, and of the long run.

mod grid;
mod horizon;
mod lattice;
mod long_run;
mod next_event;
mod pending;
mod renewal;

pub use horizon::Forecast;
pub use next_event::{Hazard, Score};

/// Where a forecast starts: the last state, and the time since it was entered.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub state: usize,
    pub elapsed: f64,
}
