//! The paper's conjugate prior for Weibull times: its elicitation, its samplers and its evidence.

pub mod conjugate;
pub mod posterior;
pub mod prior;
pub mod sampler;
