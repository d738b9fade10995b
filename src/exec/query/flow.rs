//! How an operator passes rows to the one above it.

use crate::error::Result;
use crate::expr::Frame;

/// What an operator tells its input after each row: go on, or stop early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    More,
    Stop,
}

/// The callback that an operator calls for each row, once the row is in the frame's slots.
pub(super) type Sink<'s, 'a, 'e> = dyn FnMut(&mut Frame<'a, 'e>) -> Result<Flow> + 's;

/// Passes on a `Stop`, as `?` does an error.
macro_rules! go_on {
    ($flow:expr) => {
        if $flow? == Flow::Stop {
            return Ok(Flow::Stop);
        }
    };
}
pub(super) use go_on;
