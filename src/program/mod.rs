//! Runs procedures, functions and triggers.
//!
//! The [`interpreter`] walks a body's tree. It knows blocks, loops, cursors and handlers, and leaves every SQL
//! statement and expression to a [`Host`], with the program's variables as the plan's parameters. In
//!
//! ```sql
//! WHILE n > 0 DO INSERT INTO t VALUES (n); SET n = n - 1; END WHILE
//! ```
//!
//! the host plans `SELECT (? > 0) IS TRUE`, `INSERT INTO t VALUES (?)` and `SELECT ? - 1` once, and runs them in
//! turn. There are two hosts:
//!
//! | host | for | each statement |
//! | --- | --- | --- |
//! | the session | a procedure that the client calls | is like one from the client: it may commit, define, send rows |
//! | [`nested`] | a function or a trigger, and the procedures that it calls | is part of the statement under way, and is undone with it |

mod calls;
mod context;
mod cursors;
mod diagnostics;
mod errors;
mod handlers;
mod host;
mod interpreter;
mod nested;
mod nested_settings;
mod plans;
mod runner;

pub(crate) use calls::{Output, call_procedure, run_anonymous};
pub(crate) use host::{Host, Rows, Variables};
pub(crate) use plans::{Planner, plan};
pub(crate) use runner::Interpreted;
