//! The pooled prior, in which transitions and groups share what they have in common.

// What is given.
mod covariates;
mod dating;
mod prior;
mod problem;
mod record;
mod slots;
// The likelihood, as a function of the cells.
mod band;
mod chronology;
mod laws;
mod layout;
mod likelihood;
mod rows;
mod spread;
mod window;
// The prior of the cells, in coordinates that suit a sampler.
mod design;
mod estimator;
mod field;
mod guess;
mod sharpness;
mod stage;
mod staging;
// The two together.
mod columns;
mod evidence;
mod maximum;
mod modes;
mod posterior;
mod sampler;
mod shortcut;
#[cfg(test)]
mod tests;
mod walker;

pub use chronology::Event;
pub use covariates::Covariates;
pub use dating::Dating;
pub use prior::{Normal, Prior};
pub use problem::Problem;
pub use sampler::Report;
pub use slots::Observation;
pub use spread::SpreadTable;
