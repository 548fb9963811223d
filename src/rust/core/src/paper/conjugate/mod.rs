//! The algebra of one Weibull law: its prior, and their posterior.

mod elicitation;
mod hidden_batch;
mod hidden_quantile;
mod posterior;
mod prior;
mod proposal;
mod shape_density;
mod table;
mod updates;

pub use elicitation::{Elicitation, Expert, Source};
pub use posterior::LawPosterior;
pub use prior::{LawPrior, Quantile, ShapePrior};
pub use table::LawTable;
pub use updates::Draw;
