//! Watches the socket for a moment after an answer, instead of going to sleep at once.
//!
//! A statement often takes less time than waking a thread does. So when one client sends command after command,
//! most of each round trip is spent waking first the client and then the server. Polling saves the second. It is
//! done only where a core is free for it, and only while it pays.

use std::sync::LazyLock;
use std::thread;
use std::time::{Duration, Instant};

/// The longest that a connection polls for a command. Zero turns polling off.
const POLL_LIMIT: Duration = Duration::from_micros(50);

/// After a poll in vain 2 commands are awaited asleep, after another 4, and so on up to 2 to this power.
const MOST_MISSES: u32 = 10;

static HAS_SPARE_CORE: LazyLock<bool> =
    LazyLock::new(|| cfg!(unix) && thread::available_parallelism().is_ok_and(|cores| cores.get() > 1));

/// What a connection has learnt of its client's pace.
#[derive(Default)]
pub(super) struct Polling {
    /// The last command came soon enough to have been polled for.
    was_quick: bool,
    /// How many of the latest polls were in vain.
    misses: u32,
    /// How many more commands are awaited asleep.
    pause: u32,
}

impl Polling {
    /// Calls `receive`, which sleeps until a command comes; but first, if it is worth it, polls with `is_ready`.
    #[inline]
    pub fn await_command<T>(&mut self, is_ready: impl Fn() -> bool, receive: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        if self.pause > 0 {
            self.pause -= 1;
        } else if self.was_quick && *HAS_SPARE_CORE {
            let mut polls = std::iter::repeat_with(is_ready);
            if polls.find(|&is_ready| is_ready || start.elapsed() >= POLL_LIMIT) == Some(true) {
                self.misses = self.misses.saturating_sub(1);
            } else {
                self.misses = MOST_MISSES.min(self.misses + 1);
                self.pause = 1 << self.misses;
            }
        }
        let received = receive();
        // A wait that was slept through also includes the time that waking takes.
        self.was_quick = start.elapsed() < 2 * POLL_LIMIT;
        received
    }
}
