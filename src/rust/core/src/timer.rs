//! A timer that a tight loop can ask at every turn.
//!
//! Reading the clock takes as long as some turns do. So while the questions come in quick
//! succession, the clock is read for only some of them.

use std::time::{Duration, Instant};

/// Turns shorter than this feel the clock, which takes some 20 ns to read. A round number.
const QUICK: Duration = Duration::from_micros(25);
const MAX_STRIDE: u8 = 16;

pub struct Timer {
    due: Instant,
    last_reading: Instant,
    /// The number of questions for each reading, and how many of them have come.
    stride: u8,
    asked: u8,
}

impl Timer {
    pub fn after(wait: Duration) -> Self {
        let now = Instant::now();
        Self {
            due: now + wait,
            last_reading: now,
            stride: 1,
            asked: 0,
        }
    }

    /// If a loop turns slow all at once, the answer can be up to 15 questions late.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.is_due_by(Instant::now)
    }

    #[inline]
    fn is_due_by(&mut self, clock: impl FnOnce() -> Instant) -> bool {
        self.asked += 1;
        if self.asked < self.stride {
            return false;
        }
        let now = clock();
        let is_quick = now - self.last_reading < QUICK * u32::from(self.stride);
        self.stride = if is_quick {
            MAX_STRIDE.min(2 * self.stride)
        } else {
            1
        };
        (self.last_reading, self.asked) = (now, 0);
        now >= self.due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For a simulated loop whose turns take so many microseconds: the number of readings of the
    /// clock, and of the questions that were wrongly answered "not yet".
    fn readings_and_delay(turn: impl Fn(u64) -> u64) -> (u64, u64) {
        let mut timer = Timer::after(Duration::from_millis(50));
        let (mut now, mut readings, mut delay) = (timer.last_reading, 0, 0);
        for count in 0.. {
            now += Duration::from_micros(turn(count));
            if timer.is_due_by(|| {
                readings += 1;
                now
            }) {
                break;
            }
            delay += u64::from(now >= timer.due);
        }
        assert!(now >= timer.due);
        (readings, delay)
    }

    #[test]
    fn a_quick_loop_seldom_reads_the_clock() {
        let (readings, delay) = readings_and_delay(|_| 1);
        assert!(readings < 50_000 / 15 && delay < 16);
    }

    #[test]
    fn a_slow_loop_is_told_at_once() {
        assert_eq!(readings_and_delay(|_| 7_000), (8, 0));
    }

    #[test]
    fn a_loop_that_turns_slow_is_told_soon() {
        for quick_turns in 0..100 {
            let delay = |slow| readings_and_delay(|k| if k < quick_turns { 1 } else { slow }).1;
            assert!(delay(100_000) < 16);
            assert_eq!(delay(1_000), 0);
        }
    }
}
