//! The conditions that SIGNAL raises, which are not the server's or ours but a program's own; and the errors that
//! no handler may catch.

use super::{Code, Error};

impl Error {
    /// Gives it the code that SIGNAL or RESIGNAL has chosen.
    pub(crate) fn signalled_as(mut self, code: Code) -> Self {
        let details = self.details_mut();
        details.code = code;
        details.signalled.get_or_insert_default();
        // It is no longer about a row that IGNORE could skip.
        details.violation = None;
        self
    }

    pub(crate) fn is_signalled(&self) -> bool {
        !self.is_deferred() && self.details().signalled.is_some()
    }

    /// Sets a condition item other than the message and the number.
    pub(crate) fn with_item(mut self, item: &'static str, value: String) -> Self {
        self.details_mut().signalled.get_or_insert_default().insert(0, (item, value));
        self
    }

    pub(crate) fn item(&self, wanted: &str) -> Option<&str> {
        self.details()
            .signalled
            .iter()
            .flatten()
            .find(|(item, _)| *item == wanted)
            .map(|(_, value)| value.as_str())
    }

    /// Whether an error in a function or a trigger is also the end of the statement that called it, whatever the
    /// handlers. A deadlock has undone the whole transaction, and a lock wait makes that statement start again.
    pub(crate) fn ends_caller(&self) -> bool {
        self.is_lock_wait() || self.is(Code::LOCK_DEADLOCK)
    }

    /// Whether it is tenet that can't do something, rather than the server.
    pub(crate) fn is_unsupported(&self) -> bool {
        self.is(Code::NOT_SUPPORTED_YET) && self.message().starts_with("This version of tenet")
    }
}
