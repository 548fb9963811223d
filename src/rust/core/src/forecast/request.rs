//! Puts a question about some horizons to as many draws of a fit as can be afforded.

use super::origin::Origin;
use super::renewal::{Answer, Question, Renewal, Span, FIRST_STEPS};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numerics::vector::add_scaled;
use crate::process::Draws;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Multiplications: a few seconds' worth, and the most that is ever attempted.
const USUAL_WORK: f64 = 3e10;
const MAX_WORK: f64 = 1e12;
const PILOT_DRAWS: usize = 8;
const LEAST_DRAWS: usize = 200;
/// Horizons share a grid with one up to this many times longer.
const HORIZON_RATIO: f64 = 4.0;

pub struct Request<'a> {
    pub origin: Origin<'a>,
    /// Falling.
    pub horizons: &'a [f64],
    /// A number of draws. Without it, every draw is used unless that would be slow.
    pub wanted: Option<usize>,
    /// How many requests share the usual time.
    pub siblings: f64,
}

/// How many draws gave an answer, and how many were too extreme to.
#[derive(Clone, Copy)]
pub struct Turnout {
    pub used: usize,
    pub left_out: usize,
}

impl Draws<'_> {
    /// Hands `gather` each run of at most `most` horizons, with every draw's answer for it.
    pub(super) fn ask(
        &self,
        question: &impl Question,
        request: &Request,
        most: usize,
        monitor: &Monitor,
        mut gather: impl FnMut(&[f64], Vec<Vec<f64>>) -> Result<()>,
    ) -> Result<Turnout> {
        let groups = grouped(request.horizons, most);
        let least = request.wanted.unwrap_or(LEAST_DRAWS).min(self.count());
        // Heavy tails give a few draws with events beyond counting, which must not veto the rest.
        let solve_all =
            |count: usize, spare: usize, span: &Span, typical: &[f64]| -> Result<Vec<Answer>> {
                let failures = AtomicUsize::new(0);
                let answers = monitor.map(self.spaced(count), |draw| {
                    monitor.advance(1)?;
                    let own = span
                        .origin
                        .of_draw(draw)
                        .map(|origin| Span::new(origin, span.horizons));
                    match Renewal::new(self.process(draw), own.as_ref().unwrap_or(span), monitor)
                        .solve(question, typical)
                    {
                        Err(Error::HorizonTooLong) if failures.fetch_add(1, Relaxed) < spare => {
                            Ok(None)
                        }
                        answer => answer.map(Some),
                    }
                })?;
                Ok(answers.into_iter().flatten().collect())
            };
        check_work((least * groups.len()) as f64 * question.work(2 * FIRST_STEPS, 0))?;

        monitor.plan(usize::MAX);
        let (mut per_draw, mut typicals) = (0.0, Vec::new());
        for group in &groups {
            let span = &Span::new(request.origin, group);
            let pilot =
                |typical: &[f64]| solve_all(PILOT_DRAWS, usize::from(least >= 100), span, typical);
            let mut answers = pilot(&[])?;
            let typical = mean_of(answers.iter().map(|answer| &answer.values));
            if self.count() > PILOT_DRAWS {
                answers = pilot(&typical)?;
            }
            per_draw += 1.5 * answers.iter().map(|a| a.work).sum::<f64>() / answers.len() as f64;
            check_work(least as f64 * per_draw)?;
            typicals.push(typical);
        }
        let affordable = (USUAL_WORK / request.siblings / per_draw) as usize;
        let used = request
            .wanted
            .unwrap_or(affordable)
            .clamp(least, self.count());

        monitor.plan(used * groups.len());
        let mut left_out = 0;
        for (group, typical) in groups.iter().zip(&typicals) {
            let answers = solve_all(used, used / 100, &Span::new(request.origin, group), typical)?;
            left_out = left_out.max(used - answers.len());
            gather(
                group,
                answers.into_iter().map(|answer| answer.values).collect(),
            )?;
        }
        Ok(Turnout {
            used: used - left_out,
            left_out,
        })
    }
}

fn check_work(work: f64) -> Result<()> {
    if work <= MAX_WORK {
        return Ok(());
    }
    Err(Error::Invalid(
        "This forecast would take too long. Ask for fewer or shorter horizons or fewer `draws`, \
         or use `mr_csp()` or `mr_long_run()`."
            .into(),
    ))
}

/// The mean of answers, of which the shorter ones go on with zeros.
pub(super) fn mean_of<'a>(answers: impl ExactSizeIterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let (share, mut mean) = (1.0 / answers.len() as f64, Vec::new());
    for values in answers {
        mean.resize(mean.len().max(values.len()), 0.0);
        add_scaled(&mut mean, share, values);
    }
    mean
}

fn grouped(mut horizons: &[f64], most: usize) -> Vec<&[f64]> {
    let mut groups = Vec::new();
    while let Some(longest) = horizons.first() {
        let near = horizons
            .iter()
            .take(most)
            .take_while(|&&h| h * HORIZON_RATIO >= *longest);
        let (group, rest) = horizons.split_at(near.count().max(1));
        groups.push(group);
        horizons = rest;
    }
    groups
}
