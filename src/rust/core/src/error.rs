//! Everything that can stop a computation.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The caller cancelled through the `Monitor`.
    Cancelled,
    /// The input breaks the stated rule.
    Invalid(String),
    /// Double precision cannot represent the named quantity.
    Numerical(&'static str),
    /// A forecast needs a finer grid than is allowed.
    HorizonTooLong,
    /// The system cannot supply so many bytes.
    OutOfMemory(f64),
    /// So many bytes are more than the user allows.
    OverCap(f64),
}

const LESS: &str = "Use fewer draws, horizons or data";

pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cancelled => write!(out, "The computation was interrupted."),
            Self::Invalid(rule) => write!(out, "{rule}"),
            Self::Numerical(what) => write!(
                out,
                "The data or the prior are too extreme to compute {what} in double precision."
            ),
            Self::OutOfMemory(bytes) => write!(out, "This needs about {:.2} GB more memory than it has, which the system refused. {LESS}.", bytes / 1e9),
            Self::OverCap(bytes) => write!(out, "This would take about {:.2} GB of memory, which is over the cap. {LESS}, \
                 or raise the cap with `options(markovrenewal.max_bytes = )`.", bytes / 1e9),
            Self::HorizonTooLong => write!(
                out,
                "The longest `horizon` spans too many events to forecast accurately. \
                 Shorten it, or use `mr_long_run()`."
            ),
        }
    }
}

impl std::error::Error for Error {}
