//! Where a forecast starts.

/// The last state, and the time since it was entered.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub state: usize,
    pub elapsed: f64,
}
