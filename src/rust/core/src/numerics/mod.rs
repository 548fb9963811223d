//! Numerical tools that know nothing of the model.

pub mod ascent;
pub mod bridge;
pub mod convergence;
pub mod density;
pub mod estimate;
pub mod folded;
pub mod fourier;
pub mod gamma;
pub mod gamma_tail;
pub mod hamiltonian;
pub mod interpolant;
pub mod linear;
pub mod log_concave;
pub mod log_times;
pub mod logs;
pub mod normal;
pub mod nuts;
pub mod optimise;
pub mod quadrature;
pub mod root;
pub mod slice;
pub mod staircase;
pub mod student;
pub mod truncated_gamma;
pub mod vector;
pub mod whitened;
