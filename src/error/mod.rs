//! Errors and warnings, as data.
//!
//! An [`Error`] holds what the server would send, and what we can add. For a duplicate key:
//!
//! | part | example |
//! | --- | --- |
//! | code, by its name in `codes.rs` | `Code::DUP_ENTRY`: number 1062, SQLSTATE 23000 |
//! | the server's message | `Duplicate entry '7' for key 'book.PRIMARY'` |
//! | our explanation, for people | `The stored row with that key: id = 7, price = 9.50` |
//! | a [`Violation`], for programs | the table, the constraint and the values |
//!
//! Code raises and tests an error by its name, never by its number. Each module builds its own messages in
//! an `errors` submodule. A [`Warning`] is an `Error` that did not stop the statement.

mod codes;
mod detail;
mod signal;
mod suggest;
mod violation;
mod warning;

use std::fmt;
use std::panic::{AssertUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

pub(crate) use codes::Code;
pub(crate) use detail::{Cause, Reference, ViolationDetail};
pub(crate) use violation::{Fields, shorten, show_fields};
pub use violation::{Violation, ViolationKind};
pub(crate) use warning::Warnings;
pub use warning::{Level, Warning};

/// The result of anything that a server could refuse.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a statement was refused: the server's own number, SQLSTATE and text, and our explanation.
#[derive(Clone, thiserror::Error)]
#[error("{}", self.message())]
pub struct Error(Box<Held>);

/// Boxed, so that a `Result` stays as small as its value.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "it is boxed as a whole")]
enum Held {
    Ready(Details),
    Deferred(Arc<LazyLock<Error, Describe>>),
}

type Describe = Box<dyn FnOnce() -> Error + Send + UnwindSafe>;

#[derive(Clone, Debug)]
struct Details {
    code: Code,
    message: String,
    explanation: Vec<String>,
    violation: Option<Violation>,
    /// `Some` if SIGNAL has raised it: the condition items that it has set, such as TABLE_NAME.
    signalled: Option<Vec<(&'static str, String)>>,
}

impl Error {
    /// The server's error number, such as 1062. CockroachDB has none.
    pub fn number(&self) -> Option<u16> {
        self.details().code.number()
    }

    /// The five-character SQLSTATE.
    pub fn sqlstate(&self) -> &str {
        self.details().code.sqlstate()
    }

    /// The message, as the server words it.
    pub fn message(&self) -> &str {
        &self.details().message
    }

    /// Lines that say why, for people to read; their wording may change. Often there are none.
    pub fn explanation(&self) -> &[String] {
        &self.details().explanation
    }

    /// The constraint and the row at fault, if a row was refused.
    pub fn violation(&self) -> Option<&Violation> {
        self.details().violation.as_ref()
    }

    #[cold]
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Held::Ready(Details {
            code,
            message,
            explanation: Vec::new(),
            violation: None,
            signalled: None,
        })))
    }

    /// A violation that IGNORE can skip. `describe` is called when anything is first asked of it.
    pub(crate) fn deferred(describe: impl FnOnce() -> Self + Send + 'static) -> Self {
        let describe: Describe = Box::new(AssertUnwindSafe(describe));
        Self(Box::new(Held::Deferred(Arc::new(LazyLock::new(describe)))))
    }

    pub(crate) fn is_deferred(&self) -> bool {
        matches!(*self.0, Held::Deferred(_))
    }

    fn details(&self) -> &Details {
        match &*self.0 {
            Held::Ready(details) => details,
            Held::Deferred(error) => error.details(),
        }
    }

    fn details_mut(&mut self) -> &mut Details {
        if self.is_deferred() {
            *self.0 = Held::Ready(self.details().clone());
        }
        let Held::Ready(details) = &mut *self.0 else { unreachable!("it was just made ready") };
        details
    }

    /// Valid SQL that we don't implement; `feature` names it.
    #[cold]
    pub(crate) fn unsupported(feature: impl fmt::Display) -> Self {
        Self::new(Code::NOT_SUPPORTED_YET, format!("This version of tenet doesn't yet support '{feature}'"))
    }

    pub(crate) fn code(&self) -> Code {
        self.details().code
    }

    /// Never true of what SIGNAL has raised, which can have any code.
    pub(crate) fn is(&self, code: Code) -> bool {
        self.details().code == code && !self.is_signalled()
    }

    /// Stops a statement that must wait. What it waits for is noted in the store, or in its `StatementState`.
    #[cold]
    pub(crate) fn lock_wait() -> Self {
        Self::new(Code::LOCK_ABORTED, "Wait on a lock was aborted due to a pending exclusive lock")
    }

    /// Whether the statement has not failed, but must wait for another session and then run again. Nothing may
    /// handle this but `Session::statement`.
    pub(crate) fn is_lock_wait(&self) -> bool {
        !self.is_deferred() && self.is(Code::LOCK_ABORTED)
    }

    /// Adds a line to the explanation.
    pub(crate) fn explain(mut self, line: impl Into<String>) -> Self {
        self.details_mut().explanation.push(line.into());
        self
    }

    pub(crate) fn with_message(mut self, message: String) -> Self {
        self.details_mut().message = message;
        self
    }

    /// Replaces the code and the message, and keeps the explanation and the violation.
    pub(crate) fn reword(mut self, code: Code, message: impl Into<String>) -> Self {
        let details = self.details_mut();
        (details.code, details.message) = (code, message.into());
        self
    }

    pub(crate) fn with_violation(mut self, violation: Violation) -> Self {
        self.details_mut().violation = Some(violation);
        self
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.details().fmt(f)
    }
}
