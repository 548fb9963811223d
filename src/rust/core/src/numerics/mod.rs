//! Numerical tools that know nothing of the model.

pub mod alias;
pub mod convolution;
pub mod density;
pub mod estimate;
pub mod fourier;
pub mod gamma;
pub mod gamma_tail;
pub mod interpolant;
pub mod linear;
pub mod log_concave;
pub mod log_times;
pub mod logs;
pub mod lookup;
pub mod normal;
pub mod optimise;
pub mod quadrature;
pub mod ranks;
pub mod root;
pub mod sort;
pub mod sparse;
pub mod staircase;
pub mod student;
pub mod tangents;
pub mod truncated_gamma;
pub mod vector;
