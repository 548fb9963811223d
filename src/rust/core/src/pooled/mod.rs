//! The pooled prior, in which transitions and groups share what they have in common.

mod design;
mod estimator;
mod field;
mod layout;
mod likelihood;
mod maximum;
mod modes;
mod posterior;
mod prior;
mod sampler;
mod sharpness;
mod spread;
mod stage;
#[cfg(test)]
mod tests;

pub use prior::{Normal, Prior};
pub use sampler::{Problem, Report};
pub use spread::SpreadTable;
