//! Threads, progress and cancellation for long computations.

use crate::error::{Error, Result};
use crate::memory::probe;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// A thread that waits for others wakes this often, to call the watcher.
const WAKE_EVERY: Duration = Duration::from_millis(10);

/// Shared by the threads of one computation.
#[derive(Debug, Default)]
pub struct Monitor {
    threads: usize,
    max_bytes: Option<f64>,
    watcher: Option<fn(&Monitor)>,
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

    /// `watcher` is called at every check, on the thread that makes it. It may cancel the work.
    pub fn watched_by(self, watcher: fn(&Monitor)) -> Self {
        Self {
            watcher: Some(watcher),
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
        self.call_watcher();
        if self.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    fn call_watcher(&self) {
        if let Some(watcher) = self.watcher {
            watcher(self);
        }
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
        let mut results = self.with_helpers(helpers, drain);
        results.sort_unstable_by_key(|(position, _)| *position);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Runs `drain` on this thread and on so many others, and joins their results.
    fn with_helpers<T: Send>(&self, helpers: usize, drain: impl Fn() -> Vec<T> + Sync) -> Vec<T> {
        if helpers == 0 {
            return drain();
        }
        let (working, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            let spawn = |hang_up_when_done| {
                let drain = &drain;
                let help = move || {
                    let _held = hang_up_when_done;
                    drain()
                };
                // If the system refuses a thread, the others take its share.
                std::thread::Builder::new().spawn_scoped(scope, help).ok()
            };
            let spawned: Vec<_> = std::iter::repeat_n(working, helpers)
                .filter_map(spawn)
                .collect();
            let mut results = drain();
            while waiting.recv_timeout(WAKE_EVERY) == Err(RecvTimeoutError::Timeout) {
                self.call_watcher();
            }
            for thread in spawned {
                results.extend(
                    thread
                        .join()
                        .unwrap_or_else(|p| std::panic::resume_unwind(p)),
                );
            }
            results
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{cell::Cell, sync::Barrier};

    #[test]
    fn results_keep_their_order_on_any_number_of_threads() {
        for threads in [0, 1, 3] {
            let squares = Monitor::with_threads(threads).map(0..100, |i| Ok(i * i));
            assert_eq!(squares, Ok((0..100).map(|i| i * i).collect()));
        }
    }

    #[test]
    fn a_thread_that_waits_for_another_still_calls_the_watcher() {
        thread_local!(static IS_IDLE: Cell<bool> = const { Cell::new(false) });
        let cancel_when_idle = |monitor: &Monitor| {
            if IS_IDLE.get() {
                monitor.cancel();
            }
        };
        let monitor = Monitor::with_threads(2).watched_by(cancel_when_idle);
        let (caller, both) = (std::thread::current().id(), Barrier::new(2));
        let outcome = monitor.map(0..2, |_| {
            both.wait();
            IS_IDLE.set(std::thread::current().id() == caller);
            for _ in (0..10_000).take_while(|_| !IS_IDLE.get()) {
                std::thread::sleep(Duration::from_millis(1));
                monitor.check()?;
            }
            Ok(())
        });
        assert_eq!(outcome, Err(Error::Cancelled));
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
