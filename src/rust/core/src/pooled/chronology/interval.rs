//! The time between two neighbours in a record, as the stays that really filled it. This is the
//! latent state of the data augmentation, which `unrecorded.rs` samples.
//!
//! Unrecorded events cut it into stays. Their lengths are kept as shares of the whole, so that they
//! stretch with it when an uncertain date moves. With n unrecorded events in a length L, the density
//! of the shares is that of the stays times Lⁿ. Each unrecorded event adds the factor 1 - d, and the
//! recorded one at the end adds d.

use crate::exit::Exit;
use crate::law::Parameters;
use crate::pooled::model::detection::Detection;
use crate::pooled::model::observation::Observation;
use crate::sojourns::Stay;
use crate::stationary::EmbeddedChain;

/// The coefficient of variation below which times count as regular. Chosen by trial.
const REGULAR_VARIATION: f64 = 0.7;

/// The exits of each state, and last those of the unknown state.
#[derive(Clone)]
pub struct Exits(Vec<Vec<Exit>>);

impl Exits {
    fn new(states: usize, exits: impl Iterator<Item = Exit>, waits: Vec<Exit>) -> Self {
        let mut by_state = Vec::from_iter((0..states).map(|_| Vec::with_capacity(states)));
        exits.for_each(|exit| by_state[exit.from].push(exit));
        by_state.push(waits);
        Self(by_state)
    }

    pub fn of(&self, state: usize) -> &[Exit] {
        &self.0[state.min(self.0.len() - 1)]
    }

    /// The log-likelihood of a stay, which is censored if it has no next state.
    pub fn log_stay(&self, from: usize, to: Option<usize>, duration: f64) -> f64 {
        let factor = Stay::new(from, to, duration).duration_factor();
        factor.log_value(self.of(from), factor.time.ln())
    }
}

/// One sequence's process at the present parameters.
#[derive(Clone)]
pub struct SequenceProcess {
    pub forwards: Exits,
    /// The same process, reversed in time.
    pub backwards: Exits,
    /// The mean time between events, or a stand-in where long tails make that a poor guide.
    pub usual_time: f64,
    /// Whether any of its times are much more regular than a Poisson process's.
    pub is_regular: bool,
}

impl SequenceProcess {
    /// `exits` holds the exits of all the states.
    pub fn new(states: usize, exits: &[Exit]) -> Self {
        let chain = EmbeddedChain::new(states, exits);
        let (waits, log_mean) = chain.stationary_exits(exits);
        let turned = |exit: &Exit| Exit {
            from: exit.to,
            to: exit.from,
            ..*exit
        };
        let reversed = exits.iter().map(|exit| Exit {
            probability: exit.probability * chain.shares[exit.from] / chain.shares[exit.to],
            ..turned(exit)
        });
        // Without a mean, or with one that a far tail makes, the scales are the better guide.
        let reach = |exit: &Exit| {
            let Parameters { shape, log_scale } = exit.law.parts().1;
            log_scale + shape.max(1.0).ln() + 2.0
        };
        Self {
            backwards: Exits::new(states, reversed, waits.iter().map(turned).collect()),
            forwards: Exits::new(states, exits.iter().copied(), waits),
            usual_time: log_mean
                .min(exits.iter().map(reach).fold(f64::MIN, f64::max))
                .exp(),
            is_regular: exits.iter().any(|e| e.law.variation() < REGULAR_VARIATION),
        }
    }
}

/// One of the stays in an interval.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub to: Option<usize>,
    /// Its share of the interval.
    pub share: f64,
}

#[derive(Clone)]
pub struct Interval<'a> {
    /// The state at its start.
    pub from: usize,
    /// If this is `None`, every event is recorded.
    pub detection: Option<&'a Detection>,
    /// Its sequence's place among the processes.
    pub process: usize,
    /// All but the last end in an unrecorded event.
    pub pieces: Vec<Piece>,
}

impl Interval<'_> {
    /// The state of the recorded event that ends it, or `None` if the end of the record does.
    pub fn to(&self) -> Option<usize> {
        self.pieces[self.pieces.len() - 1].to
    }

    /// Lists its stays, given its whole length.
    pub fn stays(&self, length: f64) -> impl Iterator<Item = Stay> + '_ {
        self.pieces.iter().scan(self.from, move |state, piece| {
            let from = std::mem::replace(state, piece.to.unwrap_or(0));
            Some(Stay::new(
                from,
                piece.to,
                (piece.share * length).max(1e-300),
            ))
        })
    }

    /// Lists its stays as observations, with the group and the covariates of the recorded one.
    pub fn observations(
        &self,
        recorded: Observation,
        length: f64,
    ) -> impl Iterator<Item = Observation> + '_ {
        self.stays(length).map(move |stay| Observation {
            stay,
            is_dated: false,
            ..recorded
        })
    }

    /// The state and the date of each unrecorded event, if it lies between these dates.
    pub fn unrecorded(&self, [begins, ends]: [f64; 2]) -> impl Iterator<Item = (usize, f64)> + '_ {
        let hidden = self.pieces[..self.pieces.len() - 1].iter();
        hidden.scan(0.0, move |passed, piece| {
            *passed += piece.share;
            Some((piece.to?, begins + *passed * (ends - begins)))
        })
    }

    /// The log density of its shares and states, given its whole length.
    pub fn log_density(&self, process: &SequenceProcess, length: f64) -> f64 {
        let each = self
            .stays(length)
            .map(|s| process.forwards.log_stay(s.from, s.to, s.duration));
        let jacobian = (1..self.pieces.len()).map(|_| length.ln());
        each.chain(jacobian).sum()
    }

    /// The log chance that the event at its end is recorded, at this date.
    pub fn log_recorded(&self, date: f64) -> f64 {
        let known = self.detection.zip(self.to());
        known.map_or(0.0, |(detection, to)| detection.chance(to, date).ln())
    }

    /// The log chance that the record shows just what it does, if it lies between these dates.
    pub fn log_detection(&self, dates: [f64; 2]) -> f64 {
        let Some(detection) = self.detection else {
            return 0.0;
        };
        let missed = self
            .unrecorded(dates)
            .map(|(state, date)| detection.log_missed(state, date));
        missed.sum::<f64>() + self.log_recorded(dates[1])
    }
}
