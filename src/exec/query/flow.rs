//! How an operator passes rows to the one above it.

use crate::error::Result;
use crate::expr::Frame;

/// What the receiver of a row says to its source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    More,
    Stop,
}

/// Is called for each row, which is then in the frame.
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
