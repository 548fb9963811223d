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
mod score;

pub use counts::Counts;
pub use next_event::Hazard;
pub use origin::Origin;
pub use outlook::Forecast;
pub(crate) use pending::after_spell;
pub use request::Request;
pub use score::{Outcome, Score};
