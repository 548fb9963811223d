//! Holding-time laws.

mod wait;
mod weibull;

pub use wait::{ends_within_all, hazards_within_all, Wait};
pub use weibull::{log_hazards, Parameters};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Weibull,
    Exponential,
}
