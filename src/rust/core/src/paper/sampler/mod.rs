//! The samplers of a posterior's blocks, and the estimators of their evidence.
//!
//! A censored stay's next state is unseen, and the samplers differ in what they do with it:
//!
//! | module | the next states are | for |
//! |---|---|---|
//! | `enumeration` | listed; draws are independent | up to four censored stays in a state, in at most 4,096 ways |
//! | `independence` | summed out; independence Metropolis, with Gibbs sweeps if stays are few or its proposal is poor | more stays, few destinations |
//! | `many_destinations` | drawn; collapsed Gibbs, with `exchange` moves | more stays and destinations |
//! | `gibbs` | drawn; the paper's Gibbs sampler | `sampler = "gibbs"` |
//!
//! `kernel` chooses among them, and `chains` runs them.

mod batch;
mod chains;
mod enumeration;
mod evidence;
mod exchange;
mod gibbs;
mod independence;
mod kernel;
mod many_destinations;
mod marginal;
mod sequential;
mod state;
#[cfg(test)]
mod tests;

pub use evidence::log_evidence;
pub use gibbs::Method;
