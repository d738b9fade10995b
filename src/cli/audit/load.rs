//! Feeds the scripts to an audit, and keeps what it could not load.

use std::io;
use std::mem::ManuallyDrop;

use tenetdb::{Audit, Level, Session, Warning};

use super::report::{Remark, Report};
use crate::cli::args::{AuditArgs, EngineArgs, ReportFormat};
use crate::cli::file_faults;
use crate::cli::input::{Consumer, Feeder, Flow, Place, Source};
use crate::cli::output::Console;
use crate::cli::output::messages::{command_error_line, error_line};

const ROWS_IN_TEXT: usize = 5;

pub fn run(args: &AuditArgs, engine: &EngineArgs, console: &Console) -> io::Result<bool> {
    let sources = Source::open_all(&args.files)?;
    let audit = Audit::new(engine.session_in(args.database.as_deref(), engine.dialect.unwrap_or_default())?);
    let mut load = Load { audit, console: console.clone(), notices: Vec::new(), errors: Vec::new() };
    Feeder::new(console, engine.sandbox).feed_all(sources, &mut load)?;

    let report = ManuallyDrop::new(Report::new(load.audit.finish(), load.notices, load.errors));
    console.print(match args.format {
        ReportFormat::Text => report.text(args.rows.unwrap_or(ROWS_IN_TEXT)),
        ReportFormat::Json => report.json(args.rows.unwrap_or(usize::MAX)),
    })?;
    Ok(report.is_clean())
}

struct Load {
    audit: Audit,
    console: Console,
    notices: Vec<Remark>,
    errors: Vec<Remark>,
}

impl Consumer for Load {
    fn session(&self) -> &Session {
        self.audit.session()
    }

    fn statement(&mut self, sql: &[u8], _vertical: bool, place: Place<'_>) -> io::Result<Flow> {
        if let Err(error) = self.audit.run(place.source_name(), place.line.unwrap_or_default(), sql) {
            let explanation = file_faults::explanation(sql, &error, place, self.session().dialect(), true);
            self.console.error(&error_line(&error, place), &explanation)?;
            self.errors.push(Remark::new(error_line(&error, ""), place));
        }
        for warning in
            self.audit.session().warnings().iter().filter(|warning| is_unchecked_statement(warning))
        {
            let message = format!("a stored program was not checked in full: {}", warning.cause().message());
            self.console.aside(format!("Notice{place}: {message}\n"))?;
            self.notices.push(Remark::new(message, place));
        }
        Ok(Flow::Continue)
    }

    fn command_failed(&mut self, message: &str, place: Place<'_>) -> io::Result<Flow> {
        self.console.error(&command_error_line(message, place), &[])?;
        self.errors.push(Remark::new(message.to_owned(), place));
        Ok(Flow::Continue)
    }
}

/// A program's body may hold what tenet doesn't support. Defining it changes no rows, and only warns.
fn is_unchecked_statement(warning: &Warning) -> bool {
    warning.level() == Level::Warning && warning.cause().message().starts_with("This version of tenet")
}
