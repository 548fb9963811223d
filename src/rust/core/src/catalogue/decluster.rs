//! Window declustering: each main shock, largest first, claims the events around it.

use crate::error::{Error, Result};
use crate::monitor::Monitor;
use std::f64::consts::PI;

const EARTH_RADIUS_KM: f64 = 6371.0;
const SECONDS_PER_DAY: f64 = 86400.0;
const MOST_BANDS: f64 = 20_000.0;

#[derive(Clone, Copy, Debug)]
pub struct Quake {
    /// Seconds from any origin.
    pub time: f64,
    pub magnitude: f64,
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// Kilometres. Where it is NaN, distances are between epicentres.
    pub depth: f64,
}

/// A published rule for the size of a window, in the form of van Stiphout et al. (2012).
#[derive(Clone, Copy, Debug)]
pub enum Fit {
    GardnerKnopoff,
    Uhrhammer,
    Gruenthal,
}

impl Fit {
    fn km(self, magnitude: f64) -> f64 {
        match self {
            Self::GardnerKnopoff => 10f64.powf(0.1238 * magnitude + 0.983),
            Self::Uhrhammer => (0.804 * magnitude - 1.024).exp(),
            Self::Gruenthal => (1.77 + (0.037 + 1.02 * magnitude).max(0.0).sqrt()).exp(),
        }
    }

    fn days(self, magnitude: f64) -> f64 {
        match (self, magnitude < 6.5) {
            (Self::GardnerKnopoff, true) => 10f64.powf(0.5409 * magnitude - 0.547),
            (Self::GardnerKnopoff, false) => 10f64.powf(0.032 * magnitude + 2.7389),
            (Self::Uhrhammer, _) => (1.235 * magnitude - 2.87).exp(),
            (Self::Gruenthal, true) => ((0.62 + 17.32 * magnitude).max(0.0).sqrt() - 3.95).exp(),
            (Self::Gruenthal, false) => 10f64.powf(0.024 * magnitude + 2.8),
        }
    }
}

/// How far a main shock reaches. A size that is not fixed comes from the `fit`.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    pub fit: Fit,
    pub km: Option<f64>,
    pub days: Option<f64>,
    pub max_days: Option<f64>,
    /// The window before the main shock, as a fraction of the one after it.
    pub foreshocks: f64,
}

impl Windows {
    /// The angle at the Earth's centre, in radians.
    fn angle(&self, magnitude: f64) -> f64 {
        (self.km.unwrap_or_else(|| self.fit.km(magnitude)) / EARTH_RADIUS_KM).min(PI)
    }

    /// The seconds before and after the main shock.
    fn span(&self, magnitude: f64) -> (f64, f64) {
        let days = self.days.unwrap_or_else(|| self.fit.days(magnitude));
        // Kept finite, since no foreshocks times an endless window must be 0.
        let after = (days.min(self.max_days.unwrap_or(days)) * SECONDS_PER_DAY).min(f64::MAX);
        (self.foreshocks * after, after)
    }
}

/// An event on the unit sphere, where neither the poles nor the antimeridian are special.
struct Point {
    time: f64,
    place: [f64; 3],
    depth: f64,
    event: usize,
}

fn place(quake: &Quake) -> [f64; 3] {
    let (sin_north, cos_north) = quake.latitude.to_radians().sin_cos();
    let (sin_east, cos_east) = quake.longitude.to_radians().sin_cos();
    [cos_north * cos_east, cos_north * sin_east, sin_north]
}

/// The events by band of latitude and then by time, so that a window is a few short runs.
struct Bands {
    height: f64,
    points: Vec<Vec<Point>>,
}

impl Bands {
    fn new(quakes: &[Quake], height: f64) -> Self {
        let height = height.max(PI / MOST_BANDS);
        let mut bands = Self {
            height,
            points: (0..=(PI / height) as usize).map(|_| Vec::new()).collect(),
        };
        for (event, quake) in quakes.iter().enumerate() {
            let band = bands.band_at(quake.latitude.to_radians());
            bands.points[band].push(Point {
                time: quake.time,
                place: place(quake),
                depth: quake.depth,
                event,
            });
        }
        for band in &mut bands.points {
            band.sort_unstable_by(|a, b| a.time.total_cmp(&b.time));
        }
        bands
    }

    fn band_at(&self, latitude: f64) -> usize {
        (((latitude + PI / 2.0) / self.height) as usize).min(self.points.len() - 1)
    }

    fn within(&self, main: &Quake, windows: &Windows) -> impl Iterator<Item = usize> + '_ {
        let angle = windows.angle(main.magnitude);
        // The slack keeps an event at the very same place, or at the antipode, inside.
        let reach = (2.0 * (angle / 2.0).sin() + 1e-12).powi(2);
        let (before, after) = windows.span(main.magnitude);
        let (first, last) = (main.time - before, main.time + after);
        let (centre, latitude, depth) = (place(main), main.latitude.to_radians(), main.depth);
        self.points[self.band_at(latitude - angle)..=self.band_at(latitude + angle)]
            .iter()
            .flat_map(move |band| {
                band[band.partition_point(|point| point.time < first)..]
                    .iter()
                    .take_while(move |point| point.time <= last)
            })
            .filter(move |point| {
                let squares = (0..3).map(|axis| (point.place[axis] - centre[axis]).powi(2));
                let spare = reach - squares.sum::<f64>();
                spare >= 0.0 && ((point.depth - depth) / EARTH_RADIUS_KM).powi(2).max(0.0) <= spare
            })
            .map(|point| point.event)
    }
}

/// The position of each event's main shock, which for a main shock is its own.
///
/// Of equal magnitudes the earlier goes first. A claimed event claims no others.
pub fn decluster(quakes: &[Quake], windows: &Windows, monitor: &Monitor) -> Result<Vec<usize>> {
    let mut values = quakes
        .iter()
        .flat_map(|q| [q.time, q.magnitude, q.latitude, q.longitude]);
    let sizes = [windows.km, windows.days, Some(windows.foreshocks)];
    if !values.all(f64::is_finite) || !sizes.iter().flatten().all(|size| *size >= 0.0) {
        let rule = "Declustering needs finite events and windows that are not negative.";
        return Err(Error::Invalid(rule.into()));
    }
    let keys = quakes.iter().enumerate();
    let mut order: Vec<_> = keys
        .map(|(event, q)| (q.magnitude, q.time, event))
        .collect();
    order.sort_unstable_by(|a, b| {
        (b.0.total_cmp(&a.0))
            .then(a.1.total_cmp(&b.1))
            .then(a.2.cmp(&b.2))
    });
    let Some(&(typical, ..)) = order.get(order.len() / 2) else {
        return Ok(Vec::new());
    };
    let bands = Bands::new(quakes, 2.0 * windows.angle(typical));

    let mut mains = vec![None; quakes.len()];
    monitor.plan(quakes.len());
    for (.., event) in order {
        if mains[event].is_none() {
            mains[event] = Some(event);
            for near in bands.within(&quakes[event], windows) {
                mains[near].get_or_insert(event);
            }
        }
        monitor.advance(1)?;
    }
    Ok(mains.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FITTED: Windows = Windows {
        fit: Fit::GardnerKnopoff,
        max_days: None,
        km: None,
        days: None,
        foreshocks: 1.0,
    };

    fn quake(days: f64, magnitude: f64, latitude: f64, longitude: f64) -> Quake {
        Quake {
            time: days * SECONDS_PER_DAY,
            magnitude,
            latitude,
            longitude,
            depth: f64::NAN,
        }
    }

    #[test]
    fn windows_reach_over_a_pole_and_the_antimeridian() {
        let quakes = [
            quake(0.0, 6.0, 89.9, 0.0),
            quake(1.0, 4.0, 89.9, 180.0),
            quake(2.0, 4.0, 0.0, 179.9),
            quake(3.0, 5.0, 0.0, -179.9),
            quake(4.0, 4.0, -90.0, 0.0),
        ];
        let mains = decluster(&quakes, &FITTED, &Monitor::default());
        assert_eq!(mains, Ok(vec![0, 0, 3, 3, 4]));
    }

    #[test]
    fn bad_input_and_cancellation_are_errors() {
        let monitor = Monitor::default();
        assert_eq!(decluster(&[], &FITTED, &monitor), Ok(vec![]));
        assert!(decluster(&[quake(0.0, f64::NAN, 0.0, 0.0)], &FITTED, &monitor).is_err());
        monitor.cancel();
        let outcome = decluster(&[quake(0.0, 5.0, 0.0, 0.0)], &FITTED, &monitor);
        assert_eq!(outcome, Err(Error::Cancelled));
    }
}
