//! How the blocks of a posterior are drawn, and their evidence.

mod annealing;
mod batch;
mod chains;
mod evidence;
mod exact;
mod exchange;
mod jumps;
mod kernel;
mod state;
mod surface;
mod sweep;
mod tabled;
#[cfg(test)]
mod tests;

pub use evidence::log_evidence;
pub use sweep::Method;
