//! Runs statements and commands and prints what comes of them, as the mysql client does.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;
use tenetdb::{Error, Level, Piece, Session, Warning};

use super::args::{ClientArgs, EngineArgs, StartupArgs};
use super::commands::{Command, HELP};
use super::diagram::diagram;
use super::file_faults;
use super::files::replace_file;
use super::input::{Consumer, Feeder, Flow, Place, Source};
use super::output::{Console, Printer, messages};
use super::sql_text::{is_local_load, set_names, starts_with};

pub struct Client {
    session: Session,
    console: Console,
    feeder: Feeder,
    printer: Printer,
    force: bool,
    explain: bool,
    allows_local_files: bool,
    failed: bool,
    /// Present in the shell, where Ctrl-C sets it to end a `source` as well as its statement.
    cancelled: Option<Arc<AtomicBool>>,
}

impl Client {
    pub fn new(args: &ClientArgs, engine: &EngineArgs, console: &Console) -> io::Result<Self> {
        let session = engine.session_in(args.database.as_deref(), engine.dialect.unwrap_or_default())?;
        Ok(Self {
            session,
            console: console.clone(),
            feeder: Feeder::new(console, engine.sandbox),
            printer: Printer::new(&args.output, args.interactive, console),
            force: args.force,
            explain: args.explain || args.interactive,
            allows_local_files: args.startup.local_infile != Some(false),
            failed: false,
            cancelled: None,
        })
    }

    /// Runs the SQL that the flags stand for. As with a failed login, an error ends the run even under `--force`.
    pub fn start(&mut self, args: &StartupArgs) -> io::Result<Flow> {
        let charset = args.default_character_set.as_deref().filter(|name| *name != "auto").map(set_names);
        let safety = args.safe_updates.then_some("SET sql_safe_updates = 1, sql_select_limit = 1000");
        for sql in
            charset.as_deref().into_iter().chain(args.init_command.iter().map(String::as_str)).chain(safety)
        {
            if let Err(error) = self.session.execute(sql) {
                return self.statement_failed(sql.as_bytes(), &error, Place::default()).map(|_| Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }

    /// Switches to the shell's defaults: boxed tables, row counts, explanations, and going on after an error.
    pub fn enter_shell(&mut self, cancelled: Arc<AtomicBool>) {
        self.printer.enter_shell();
        (self.force, self.explain, self.cancelled) = (true, true, Some(cancelled));
    }

    pub fn run_sources(&mut self, sources: Vec<Source>) -> io::Result<Flow> {
        self.feeder.clone().feed_all(sources, self)
    }

    pub fn run_typed(&mut self, piece: Piece<'_>) -> io::Result<Flow> {
        let flow = self.feeder.clone().feed_piece(piece, None, self)?;
        self.console.flush()?;
        Ok(flow)
    }

    pub fn session_mut(&mut self) -> &mut Session {
        &mut self.session
    }

    pub fn console(&self) -> &Console {
        &self.console
    }

    /// Whether a statement of a script failed. What happens in the shell doesn't count.
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn dump(&mut self, path: &Path) -> io::Result<()> {
        save(&self.console, path, |out| self.session.dump(out))
    }

    fn save_diagram(&mut self, path: &Path) -> io::Result<()> {
        let text = diagram(&mut self.session).map_err(io::Error::other)?;
        save(&self.console, path, |out| out.write_all(text.as_bytes()))
    }

    #[cold]
    fn statement_failed(&mut self, sql: &[u8], error: &Error, place: Place<'_>) -> io::Result<Flow> {
        self.printer.abandon()?;
        let explanation = file_faults::explanation(sql, error, place, self.session.dialect(), self.explain);
        let flow = self.fail(&messages::error_line(error, place), &explanation)?;
        self.report_misread_file(sql, place)?;
        // The list includes the error itself, so show it only if there is more.
        if self.session.warnings().len() > 1 {
            self.printer.warnings(self.session.warnings(), self.explain)?;
        }
        Ok(flow)
    }

    /// LOCAL turns errors into warnings, which a script doesn't show. A file that was cut into the wrong fields
    /// or lines must not pass in silence. Such a warning is our own (1105), and says what became of the data.
    #[cold]
    fn report_misread_file(&self, sql: &[u8], place: Place<'_>) -> io::Result<()> {
        const OUR_OWN: Option<u16> = Some(1105);
        if !starts_with(sql, &["LOAD"]) {
            return Ok(());
        }
        let warnings = self.session.warnings().iter().filter(|warning| warning.level() == Level::Warning);
        let mut misread = warnings
            .map(Warning::cause)
            .filter(|cause| cause.number() == OUR_OWN && !cause.explanation().is_empty());
        match misread.next() {
            Some(cause) => self
                .console
                .aside(format!("Notice{place}: {cause}\n{}", messages::indented(cause.explanation(), 2))),
            _ => Ok(()),
        }
    }

    /// An old dump may hold what is refused today. It loads, but that must not pass for the server's verdict.
    #[cold]
    fn report_kept_from_dump(&self, sql: &[u8], place: Place<'_>) -> io::Result<()> {
        const KEPT_FROM_DUMP: Option<u16> = Some(50000);
        // Our dumps have no IGNORE, and to look at the warning for a skipped row is to have it described.
        if ["INSERT", "UPDATE", "DELETE"].iter().any(|verb| starts_with(sql, &[verb, "IGNORE"])) {
            return Ok(());
        }
        let mut causes: Vec<_> = self.session.warnings().iter().map(Warning::cause).collect();
        causes.retain(|cause| cause.number() == KEPT_FROM_DUMP);
        causes.dedup_by_key(|cause| cause.to_string());
        causes.iter().try_for_each(|cause| self.console.aside(format!("Notice{place}: {cause}\n")))
    }

    fn fail(&mut self, line: &str, explanation: &[String]) -> io::Result<Flow> {
        if self.unless_cancelled() == Flow::Stop {
            // The terminal has echoed `^C`.
            self.console.print("\n")?;
        }
        self.console.error(line, explanation)?;
        self.failed |= self.cancelled.is_none();
        Ok(if self.force { self.unless_cancelled() } else { Flow::Stop })
    }

    fn unless_cancelled(&self) -> Flow {
        let cancelled = self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        if cancelled { Flow::Stop } else { Flow::Continue }
    }
}

impl Consumer for Client {
    fn session(&self) -> &Session {
        &self.session
    }

    #[inline]
    fn statement(&mut self, sql: &[u8], vertical: bool, place: Place<'_>) -> io::Result<Flow> {
        self.printer.begin(sql, vertical)?;
        if !self.allows_local_files && is_local_load(sql) {
            return self.command_failed("LOAD DATA LOCAL is turned off by --local-infile=0", place);
        }
        let started = self.printer.shows_time().then(Instant::now);
        match self.session.run(sql, &mut self.printer) {
            Ok(summary) => {
                let typed = place.line.is_none();
                self.printer.finish(sql, &summary, started.map(|start| start.elapsed()), typed)?;
                if summary.warning_count() > 0 {
                    self.printer.warnings(self.session.warnings(), self.explain)?;
                    self.report_misread_file(sql, place)?;
                    self.report_kept_from_dump(sql, place)?;
                }
                if let Some(fault) = file_faults::in_definition(sql) {
                    self.console.aside(format!("Notice{place}: {fault}\n"))?;
                }
                Ok(self.unless_cancelled())
            }
            Err(error) => self.statement_failed(sql, &error, place),
        }
    }

    fn command_failed(&mut self, message: &str, place: Place<'_>) -> io::Result<Flow> {
        self.fail(&messages::command_error_line(message, place), &[])
    }

    fn command(&mut self, command: Command, argument: &str, place: Place<'_>) -> io::Result<Flow> {
        let target = Path::new(if argument.is_empty() { "-" } else { argument });
        let result = match command {
            Command::Help => self.console.print(HELP),
            Command::ShowWarnings(on) => self.printer.show_warnings(on),
            Command::Dump => self.dump(target),
            Command::Diagram => self.save_diagram(target),
            Command::Tee if argument.is_empty() => {
                Err(io::Error::other(r"Usage: \T <filename> | tee <filename>"))
            }
            Command::Tee => self.console.copy_to(Some(target)),
            Command::NoTee => self.console.copy_to(None),
            Command::Appearance => self.printer.confirm("tenet has no pager, and its prompt is fixed."),
            Command::Source | Command::Quit | Command::Charset => unreachable!("the feeder runs these"),
        };
        match result {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Err(error),
            Err(error) => return self.command_failed(&error.to_string(), place),
            Ok(()) if command == Command::Tee => {
                self.printer.confirm(&format!("Logging to file '{argument}'"))?
            }
            Ok(()) if command.touches_file(argument) => {
                self.printer.confirm(&format!("Saved to '{argument}'."))?
            }
            Ok(()) => {}
        }
        Ok(Flow::Continue)
    }
}

/// Writes to the file, or to standard output for `-`.
pub fn save(
    console: &Console,
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    console.flush()?;
    if path == Path::new("-") {
        return fill(&mut console.clone());
    }
    if path.extension().is_none_or(|extension| extension != "gz") {
        return replace_file(path, fill);
    }
    replace_file(path, |out| {
        let mut packed = GzEncoder::new(out, Compression::default());
        fill(&mut packed)?;
        packed.finish().map(drop)
    })
}
