//! The errors of queries, in each server's words.

mod grouping;
mod names;
mod shapes;
mod windows;

pub(super) use grouping::Ungrouped;
pub(super) use shapes::RecursionFault;
pub(super) use windows::WindowFault;

use crate::dialect::Wording;
use crate::error::{Code, Error};
use crate::expr::Env;

#[derive(Clone, Copy)]
pub(crate) struct Errors(Wording);

impl Errors {
    pub fn of(env: &Env) -> Self {
        Self(env.rules().wording)
    }

    /// `error`, or under PostgreSQL's wording the same fault with this SQLSTATE and message.
    fn or_postgres(self, error: Error, code: Code, message: impl Into<String>) -> Error {
        if self.0 == Wording::Cockroach { error.reword(code, message) } else { error }
    }

    /// `error`, or under MariaDB's wording the same fault with this number and message.
    fn or_mariadb(self, error: Error, code: Code, message: impl Into<String>) -> Error {
        if self.0 == Wording::MariaDb { error.reword(code, message) } else { error }
    }

    /// What the server itself lacks.
    fn server_lacks(self, feature: &str) -> Error {
        let server = if self.0 == Wording::MariaDb { "MariaDB" } else { "MySQL" };
        Error::new(
            Code::NOT_SUPPORTED_YET,
            format!("This version of {server} doesn't yet support '{feature}'"),
        )
    }
}
