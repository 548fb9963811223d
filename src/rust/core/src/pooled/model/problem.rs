//! The input of a pooled fit: the model, the prior, the data and what to report.

use super::covariates::Covariates;
use super::dating::Event;
use super::detection::Detection;
use super::observation::Observation;
use super::prior::Prior;
use crate::model::Model;

pub struct Problem {
    pub model: Model,
    pub prior: Prior,
    pub observations: Vec<Observation>,
    pub groups: usize,
    /// The number of groups, from the first, that get columns. The others only lend their strength.
    pub shown: usize,
    /// The covariates of the scale, the shape and the destination.
    pub covariates: [Covariates; 3],
    /// Ways to split the covariate patterns into levels. Each gives the level of every pattern.
    pub splits: Vec<Vec<usize>>,
    /// The events of the sequences that have uncertain dates or unrecorded events.
    pub events: Vec<Event>,
    /// The number of unknown dates that get columns.
    pub shown_dates: usize,
    pub detections: Vec<Detection>,
    /// The last recorded events, or starts, of the sequences whose true last stay gets columns.
    pub shown_ends: Vec<usize>,
}
