//! The distribution of one event's date: exact, normal, or a histogram.

use crate::error::{Error, Result};
use crate::numerics::normal;
use crate::random::Stream;
use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::function::erf::erfc_inv;
use std::f64::consts::SQRT_2;

/// Events are listed sequence by sequence, oldest first. A record's start and end are exact ones.
#[derive(Clone, Debug)]
pub struct Event {
    pub dating: Dating,
    /// A date that keeps the order, from which to start.
    pub start: f64,
    /// The observation that lasts from it to the next event, unless it is its sequence's last.
    pub stay: Option<usize>,
}

impl Event {
    pub fn is_unknown(&self) -> bool {
        !matches!(self.dating, Dating::Exact(_))
    }
}

#[derive(Clone, Debug)]
pub enum Dating {
    Exact(f64),
    Normal {
        mean: f64,
        sd: f64,
    },
    /// The probability below each of some rising dates, with a constant density between them.
    Steps {
        dates: Vec<f64>,
        below: Vec<f64>,
    },
}

impl Dating {
    /// Makes a histogram, whose bins have the `dates` as edges and these `masses`.
    pub fn steps(dates: Vec<f64>, masses: &[f64]) -> Result<Self> {
        let total: f64 = masses.iter().sum();
        if dates.len() != masses.len() + 1
            || !total.is_normal()
            || !dates.is_sorted_by(|a, b| a < b)
        {
            return Err(Error::Invalid("A date's distribution is damaged.".into()));
        }
        let running = masses.iter().scan(0.0, |sum, mass| {
            *sum += mass / total;
            Some(*sum)
        });
        Ok(Self::Steps {
            dates,
            below: std::iter::once(0.0).chain(running).collect(),
        })
    }

    /// The least and the greatest possible date.
    #[inline]
    pub fn bounds(&self) -> [f64; 2] {
        match self {
            Self::Exact(date) => [*date; 2],
            Self::Normal { .. } => [f64::NEG_INFINITY, f64::INFINITY],
            Self::Steps { dates, .. } => [dates[0], dates[dates.len() - 1]],
        }
    }

    #[inline]
    pub fn middle(&self) -> f64 {
        match self {
            Self::Normal { mean, .. } => *mean,
            _ => 0.5 * (self.bounds()[0] + self.bounds()[1]),
        }
    }

    /// About the width of the range in which it is likely.
    #[inline]
    pub fn width(&self) -> f64 {
        match self {
            Self::Normal { sd, .. } => 3.0 * sd,
            _ => self.bounds()[1] - self.bounds()[0],
        }
    }

    /// The log density up to a constant, for a date within the bounds.
    #[inline]
    pub fn log_density(&self, date: f64) -> f64 {
        match self {
            Self::Normal { mean, sd } => normal::log_density((date - mean) / sd),
            Self::Steps { dates, below } if dates.len() > 2 => {
                let k = dates
                    .partition_point(|&edge| edge <= date)
                    .clamp(1, dates.len() - 1);
                ((below[k] - below[k - 1]) / (dates[k] - dates[k - 1]))
                    .max(1e-300)
                    .ln()
            }
            _ => 0.0,
        }
    }

    /// The density itself, at any date. An exact date has none.
    pub fn density(&self, date: f64) -> f64 {
        let [lower, upper] = self.bounds();
        match self {
            Self::Normal { sd, .. } => self.log_density(date).exp() / sd,
            _ if date < lower || date > upper => 0.0,
            Self::Steps { dates, .. } if dates.len() > 2 => self.log_density(date).exp(),
            _ => 1.0 / (upper - lower),
        }
    }

    pub fn quantile(&self, order: f64) -> f64 {
        match self {
            Self::Exact(date) => *date,
            Self::Normal { mean, sd } => mean - sd * SQRT_2 * erfc_inv(2.0 * order),
            Self::Steps { dates, below } => {
                let k = below
                    .partition_point(|&share| share <= order)
                    .clamp(1, dates.len() - 1);
                let share = (order - below[k - 1]) / (below[k] - below[k - 1]);
                dates[k - 1] + share.min(1.0) * (dates[k] - dates[k - 1])
            }
        }
    }

    #[inline]
    pub fn sample(&self, rng: &mut Stream) -> f64 {
        match self {
            Self::Normal { mean, sd } => mean + sd * rng.sample::<f64, _>(StandardNormal),
            _ => self.quantile(rng.random()),
        }
    }
}
