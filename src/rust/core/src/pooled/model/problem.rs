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
    /// So many of the first groups get columns; the others only lend their strength.
    pub shown: usize,
    /// On the scale, the shape and the destination.
    pub covariates: [Covariates; 3],
    /// Ways to split the covariate patterns into levels. Each gives the level of every pattern.
    pub splits: Vec<Vec<usize>>,
    /// Those of the sequences with uncertain dates or unrecorded events, and how many of the unknown
    /// dates get columns.
    pub events: Vec<Event>,
    pub shown_dates: usize,
    pub detections: Vec<Detection>,
    /// The last recorded events, or starts, of the sequences whose true last stay gets columns.
    pub shown_ends: Vec<usize>,
}
