//! Choices with the same number of ways, stored way by way so that loops over them vectorise.

use crate::numerics::lookup::runs_of;
use crate::numerics::vector::{exp, ln};
use multiversion::multiversion;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Band {
    pub ways: usize,
    /// Its choices among all choices, and their ways among all ways.
    pub members: Range<usize>,
    pub values: Range<usize>,
}

impl Band {
    /// The choices are in order of their number of ways, which are counted from `first`.
    pub fn list<T>(choices: &[T], ways: impl Fn(&T) -> usize, first: usize) -> Vec<Self> {
        let mut end = first;
        let band = |(ways, members): (usize, Range<usize>)| {
            let start = end;
            end += ways * members.len();
            Self {
                ways,
                members,
                values: start..end,
            }
        };
        runs_of(choices, ways).into_iter().map(band).collect()
    }

    pub fn holding(bands: &[Self], member: usize) -> &Self {
        &bands[bands.partition_point(|band| band.members.end <= member)]
    }

    pub fn place(&self, member: usize, way: usize) -> usize {
        self.values.start + way * self.members.len() + member - self.members.start
    }

    /// Each member and way, in the order of their places.
    pub fn each(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.ways).flat_map(|way| self.members.clone().map(move |member| (member, way)))
    }
}

/// Turns one band's log weights into shares, and gives the log of each choice's total weight.
/// `totals` is room to work in.
#[multiversion(targets("x86_64+avx2"))]
pub fn share_out(weights: &mut [f64], log_totals: &mut [f64], totals: &mut [f64]) {
    let len = log_totals.len();
    let totals = &mut totals[..len];
    log_totals.copy_from_slice(&weights[..len]);
    for way in weights[len..].chunks_exact(len) {
        for (top, &log) in log_totals.iter_mut().zip(way) {
            *top = if log > *top { log } else { *top };
        }
    }
    for way in weights.chunks_exact_mut(len) {
        way.iter_mut()
            .zip(&*log_totals)
            .for_each(|(log, top)| *log -= top);
    }
    weights.iter_mut().for_each(|weight| *weight = exp(*weight));
    totals.copy_from_slice(&weights[..len]);
    for way in weights[len..].chunks_exact(len) {
        totals
            .iter_mut()
            .zip(way)
            .for_each(|(total, weight)| *total += weight);
    }
    for (log, total) in log_totals.iter_mut().zip(&mut *totals) {
        *log += ln(*total);
        *total = 1.0 / *total;
    }
    for way in weights.chunks_exact_mut(len) {
        way.iter_mut()
            .zip(&*totals)
            .for_each(|(weight, inverse)| *weight *= inverse);
    }
}
