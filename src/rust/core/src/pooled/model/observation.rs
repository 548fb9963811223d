//! A stay, with the group and the covariates that it belongs to.

use crate::sojourns::Stay;
use crate::stationary::UNKNOWN_STATE;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub stay: Stay,
    pub group: usize,
    /// Its covariate pattern: the index of its row among the distinct rows of covariates.
    pub pattern: usize,
    /// Whether its duration depends on uncertain dates.
    pub is_dated: bool,
    /// If it may hide unrecorded events, its place among the problem's chances of detection.
    pub detection: Option<usize>,
}

impl Observation {
    /// Whether its likelihood depends on every transition of its process.
    pub fn needs_process(&self) -> bool {
        self.detection.is_some() || self.stay.from == UNKNOWN_STATE
    }
}
