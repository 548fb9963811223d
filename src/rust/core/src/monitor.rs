//! Threads, progress and cancellation for long computations.

use crate::error::{Error, Result};
use crate::memory::probe;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Shared between a computation and whoever watches it from another thread.
#[derive(Debug, Default)]
pub struct Monitor {
    threads: usize,
    max_bytes: Option<f64>,
    cancelled: AtomicBool,
    planned: AtomicUsize,
    done: AtomicUsize,
}

impl Monitor {
    pub fn with_threads(threads: usize) -> Self {
        Self {
            threads,
            ..Self::default()
        }
    }

    pub fn capped(self, max_bytes: f64) -> Self {
        Self {
            max_bytes: Some(max_bytes),
            ..self
        }
    }

    /// Fails unless so many doubles are within the cap, and can be had.
    pub fn afford(&self, doubles: f64) -> Result<()> {
        if self.max_bytes.is_some_and(|cap| 8.0 * doubles > cap) {
            return Err(Error::OverCap(8.0 * doubles));
        }
        probe(doubles)
    }

    /// The same, for what each thread holds at once.
    pub fn afford_each(&self, doubles: f64) -> Result<()> {
        self.afford(doubles * self.threads.max(1) as f64)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once cancelled. Call it at least every few milliseconds of work.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Announces how many units of work [`advance`](Self::advance) will report.
    pub fn plan(&self, units: usize) {
        self.planned.store(units, Relaxed);
        self.done.store(0, Relaxed);
    }

    pub fn advance(&self, units: usize) -> Result<()> {
        self.done.fetch_add(units, Relaxed);
        self.check()
    }

    pub fn fraction_done(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.planned.load(Relaxed).max(1) as f64).min(1.0)
    }

    /// Applies `work` to every task and returns the results in order, or the first error.
    ///
    /// The threads live for this call only: a standing pool would hang in a forked R worker.
    pub fn map<T: Send, U: Send>(
        &self,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<U> + Sync,
    ) -> Result<Vec<U>> {
        let tasks: Vec<T> = tasks.into_iter().collect();
        let helpers = self.threads.min(tasks.len()).saturating_sub(1);
        let queue = Mutex::new(tasks.into_iter().enumerate());
        let failed = AtomicBool::new(false);
        let drain = || {
            let mut results = Vec::new();
            while !failed.load(Relaxed) {
                let next = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
                let Some((position, task)) = next else { break };
                let result = self.check().and_then(|()| work(task));
                failed.fetch_or(result.is_err(), Relaxed);
                results.push((position, result));
            }
            results
        };
        let mut results = std::thread::scope(|scope| {
            // If the system refuses a thread, the others take its share.
            let spawned: Vec<_> = (0..helpers)
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, drain).ok())
                .collect();
            let mut results = drain();
            for thread in spawned {
                results.extend(
                    thread
                        .join()
                        .unwrap_or_else(|p| std::panic::resume_unwind(p)),
                );
            }
            results
        });
        results.sort_unstable_by_key(|(position, _)| *position);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_on_any_number_of_threads() {
        for threads in [0, 1, 3] {
            let squares = Monitor::with_threads(threads).map(0..100, |i| Ok(i * i));
            assert_eq!(squares, Ok((0..100).map(|i| i * i).collect()));
        }
    }

    #[test]
    fn cancelling_stops_the_remaining_tasks() {
        let monitor = Monitor::default();
        let outcome = monitor.map(0..10, |task| {
            assert_eq!(task, 0);
            monitor.cancel();
            Ok(())
        });
        assert_eq!(outcome, Err(Error::Cancelled));
    }
}
