//! Runs core computations off R's thread, so that R can show progress and take an interrupt.

use crate::convert::{failure, field};
use extendr_api::prelude::*;
use markovrenewal_core::error;
use markovrenewal_core::monitor::Monitor;
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

const POLL_EVERY: Duration = Duration::from_millis(50);

/// Runs `work` under the `session` that `run_core()` makes in R: a number of `cores`, `max_bytes`, and a
/// function `poll` that takes the fraction done and answers whether to go on.
pub fn watch<T: Send>(
    session: &List,
    work: impl FnOnce(&Monitor) -> error::Result<T> + Send,
) -> Result<T, Error> {
    let cores: f64 = field(session, "cores")?;
    let poll: Function = field(session, "poll")?;
    // Asking the system reads several files, which a short call would feel.
    let available = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if cores > 1.0 {
        available().min(cores as usize)
    } else {
        1
    };
    let monitor = &Monitor::with_threads(threads).capped(field(session, "max_bytes")?);
    let (finished, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
            let _hang_up_when_done = finished;
            work(monitor)
        });
        let worker = worker.map_err(|_| {
            Error::Other("The system refused a thread. Memory may be short.".into())
        })?;
        while waiting.recv_timeout(POLL_EVERY) == Err(RecvTimeoutError::Timeout) {
            let answer = poll.call(pairlist!(monitor.fraction_done()));
            if answer.ok().and_then(|go_on| go_on.as_bool()) != Some(true) {
                monitor.cancel();
                break;
            }
        }
        let outcome = worker
            .join()
            .unwrap_or_else(|p| std::panic::resume_unwind(p));
        // A cancellation counts even if the work finished just before it.
        monitor.check().and(outcome).map_err(failure)
    })
}
