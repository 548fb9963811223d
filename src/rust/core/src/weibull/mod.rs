//! All the algebra of Weibull holding times: the law, its prior, and their posterior.

mod distribution;
mod elicitation;
mod hidden_quantile;
mod posterior;
mod prior;
mod shape_density;
mod table;
mod updates;
mod waiting;

pub use distribution::{log_hazards, Weibull};
pub use elicitation::{Elicitation, Expert, Source};
pub use posterior::LawPosterior;
pub use prior::{LawPrior, Quantile, ShapePrior};
pub use table::LawTable;
pub use waiting::{ends_within_all, hazards_within_all, Wait};
