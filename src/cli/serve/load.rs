//! Runs the files that a server starts with. Their results are dropped, and the first error ends the load.

use std::io;

use tenetdb::Session;

use super::ServeArgs;
use crate::cli::args::EngineArgs;
use crate::cli::input::{Consumer, Feeder, Flow, Place, Source};
use crate::cli::output::{Console, messages};
use crate::cli::sql_text::quote_name;

struct Loader<'a> {
    session: &'a mut Session,
    console: &'a Console,
    explain: bool,
}

/// Says whether every statement succeeded.
pub fn load(
    session: &mut Session,
    args: &ServeArgs,
    engine: &EngineArgs,
    console: &Console,
) -> io::Result<bool> {
    let sources = Source::open_all(&args.files)?;
    if let Some(name) = args.database.as_deref().map(|name| quote_name(name, session.dialect())) {
        for sql in [format!("CREATE DATABASE IF NOT EXISTS {name}"), format!("USE {name}")] {
            session.execute(&sql).map_err(io::Error::other)?;
        }
    }
    let mut loader = Loader { session, console, explain: args.explain };
    Ok(Feeder::new(console, engine.sandbox).feed_all(sources, &mut loader)? != Flow::Stop)
}

impl Consumer for Loader<'_> {
    fn session(&self) -> &Session {
        self.session
    }

    fn statement(&mut self, sql: &[u8], _vertical: bool, place: Place<'_>) -> io::Result<Flow> {
        let Err(error) = self.session.run(sql, &mut io::sink()) else { return Ok(Flow::Continue) };
        let explanation = if self.explain { error.explanation() } else { &[] };
        self.console.error(&messages::error_line(&error, place), explanation).map(|()| Flow::Stop)
    }

    fn command_failed(&mut self, message: &str, place: Place<'_>) -> io::Result<Flow> {
        self.console.error(&messages::command_error_line(message, place), &[]).map(|()| Flow::Stop)
    }
}
