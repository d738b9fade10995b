//! Runs one test file on a fresh database.
//!
//! The `sqllogictest` crate's runner checks each record. This adds what it lacks of SQLite's format:
//! conditions on `halt`, labels, and hashed results in a file that sets no threshold.

use std::collections::HashMap;
use std::future::{Ready, ready};
use std::path::Path;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use sqllogictest::{
    Condition, Connection, Control, DefaultColumnType, ExpectedError, Location, QueryExpect, RecordOutput,
    ResultMode, Runner, StatementExpect, TestErrorKind, Validator, default_normalizer,
    update_record_with_output,
};
use tenetdb::{Dialect, Session};

use super::engine::{Engine, Refusal};
use super::spelling::{Spelling, Style, same_rows, same_values};
use super::test_file::{Record, TestFile};

/// How many `include` records may be open at once.
const MAX_NESTING: usize = 32;

type Connect = Box<dyn FnMut() -> Ready<Result<Engine, Refusal>>>;
type Output = RecordOutput<DefaultColumnType>;

#[derive(Default)]
pub struct Report {
    pub passed: usize,
    pub skipped: usize,
    pub updated: usize,
    pub failures: Vec<Failure>,
    pub time: Duration,
}

pub struct Failure {
    /// The file and the line.
    pub place: String,
    pub detail: String,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub update: bool,
    pub sandbox: bool,
}

pub fn run_file(path: &Path, session: Session, settings: Settings) -> Report {
    let started = Instant::now();
    let style = if path.extension().is_some_and(|extension| extension == "test") {
        Style::Original
    } else {
        Style::Rows
    };
    let mut run = FileRun::new(session, style, settings);
    run.walk(path, 0);
    Report { time: started.elapsed(), ..run.report }
}

struct FileRun {
    runner: Runner<Engine, Connect>,
    spelling: Arc<Mutex<Spelling>>,
    style: Style,
    settings: Settings,
    /// What `onlyif` and `skipif` know this engine as.
    engine_labels: [&'static str; 2],
    hash_threshold: usize,
    /// The values of the first query with each label.
    labelled: HashMap<String, Vec<String>>,
    halted: bool,
    report: Report,
}

impl FileRun {
    fn new(mut session: Session, style: Style, settings: Settings) -> Self {
        let dialect = session.dialect();
        let family = if dialect == Dialect::Cockroach { "postgresql" } else { "mysql" };
        if style == Style::Original && family == "mysql" {
            session.execute("SET sql_mode = ''").expect("every MySQL dialect has sql_mode");
        }
        let spelling = Arc::<Mutex<Spelling>>::default();
        let mut engine = Some(Engine { session, spelling: Arc::clone(&spelling) });
        let connect: Connect =
            Box::new(move || ready(Ok(engine.take().expect("named connections are refused"))));
        let mut runner = Runner::new(connect);
        runner.with_validator(validator(style));
        runner.with_column_validator(column_validator(style));
        if style == Style::Original {
            block_on(runner.apply_record(Record::Control(Control::ResultMode(ResultMode::ValueWise))));
        }
        Self {
            runner,
            spelling,
            style,
            settings,
            engine_labels: [family, dialect.name()],
            hash_threshold: 0,
            labelled: HashMap::new(),
            halted: false,
            report: Report::default(),
        }
    }

    fn fail(&mut self, place: impl ToString, detail: impl ToString) {
        self.report.failures.push(Failure { place: place.to_string(), detail: detail.to_string() });
    }

    fn walk(&mut self, path: &Path, nesting: usize) {
        let mut file = match TestFile::read(path) {
            Ok(file) => file,
            Err(error) => return self.fail(path.display(), error),
        };
        let records = match file.records() {
            Ok(records) => records,
            Err(error) => return self.fail(error.location(), error.kind()),
        };
        let mut applies = true;
        for record in records {
            match record {
                _ if self.halted => break,
                Record::Comment(_) | Record::Newline | Record::Connection(_) => {}
                Record::Condition(Condition::OnlyIf { label }) => {
                    applies &= self.engine_labels.contains(&&*label)
                }
                Record::Condition(Condition::SkipIf { label }) => {
                    applies &= !self.engine_labels.contains(&&*label)
                }
                record if !std::mem::replace(&mut applies, true) => {
                    self.report.skipped +=
                        usize::from(matches!(record, Record::Statement { .. } | Record::Query { .. }));
                }
                record => self.apply(record, &mut file, nesting),
            }
        }
        if let Err(error) = file.save() {
            self.fail(path.display(), error);
        }
    }

    fn apply(&mut self, mut record: Record, file: &mut TestFile<'_>, nesting: usize) {
        let location = match &mut record {
            Record::Halt { .. } => return self.halted = true,
            Record::HashThreshold { threshold, .. } => return self.hash_threshold = *threshold as usize,
            Record::Include { loc, filename } => return self.include(file.path, filename, loc, nesting),
            Record::Statement { loc, connection: Connection::Named(_), .. }
            | Record::Query { loc, connection: Connection::Named(_), .. }
            | Record::Let { loc, connection: Connection::Named(_), .. } => {
                return self.fail(loc, "a test file has one session, so `connection` is not supported");
            }
            Record::System { loc, .. } if self.settings.sandbox => {
                return self.fail(loc, "--sandbox refuses `system`");
            }
            Record::Statement { loc, conditions, .. }
            | Record::Query { loc, conditions, .. }
            | Record::System { loc, conditions, .. }
            | Record::Let { loc, conditions, .. } => {
                // The conditions have been tested already, and the crate's parser wrongly adds those of an
                // earlier `halt`.
                conditions.clear();
                loc.clone()
            }
            _ => return drop(block_on(self.runner.apply_record(record))),
        };
        self.prepare_for(&record);
        // Several files may include the same one at once, so it is only checked.
        let updates = self.settings.update && nesting == 0;
        match record {
            Record::Query { expected: QueryExpect::Results { label: Some(ref label), .. }, .. }
                if !updates && !file.has_results(location.line()) =>
            {
                let label = label.clone();
                let output = block_on(self.runner.apply_record(record));
                self.check_label(Some(label), output, &location);
            }
            Record::Statement { .. } | Record::Query { .. } if updates => {
                self.update(record, file, &location)
            }
            _ => self.check(record, &location),
        }
    }

    fn include(&mut self, from: &Path, pattern: &str, location: &Location, nesting: usize) {
        if nesting == MAX_NESTING {
            self.halted = true;
            return self.fail(location, format!("`include` is nested more than {MAX_NESTING} deep"));
        }
        let folder = glob::Pattern::escape(&from.parent().unwrap_or(from).to_string_lossy());
        let paths: Vec<_> = glob::glob(&Path::new(&folder).join(pattern).to_string_lossy())
            .into_iter()
            .flatten()
            .flatten()
            .collect();
        if paths.is_empty() {
            self.fail(location, format!("no file matches '{pattern}'"));
        }
        for path in paths {
            self.walk(&path, nesting + 1);
        }
    }

    /// Sets up the formatting of the record's result, and whether it is hashed, to match its expected lines.
    fn prepare_for(&mut self, record: &Record) {
        let (types, expected) = match record {
            Record::Query { expected: QueryExpect::Results { types, results, .. }, .. } => {
                (types.clone(), results.clone())
            }
            _ => Default::default(),
        };
        self.runner.with_hash_threshold(match expected.as_slice() {
            [] => self.hash_threshold,
            [line] if line.contains(" values hashing to ") => 1,
            _ => 0,
        });
        *self.spelling.lock().expect("only this thread locks it") =
            Spelling { style: self.style, types, expected };
    }

    fn check(&mut self, record: Record, location: &Location) {
        let label = match &record {
            Record::Query { expected: QueryExpect::Results { label, .. }, .. } => label.clone(),
            _ => None,
        };
        match self.runner.run(record) {
            Ok(output) => self.check_label(label, output, location),
            Err(error) => self.fail(location, TestErrorKind::display(&error.kind(), false)),
        }
    }

    fn check_label(&mut self, label: Option<String>, output: Output, location: &Location) {
        match (label, output) {
            (Some(_), RecordOutput::Query { error: Some(error), .. }) => return self.fail(location, error),
            (Some(label), RecordOutput::Query { rows, .. }) => {
                let values = rows.concat();
                let first = self.labelled.entry(label.clone()).or_insert_with(|| values.clone());
                if *first != values {
                    let (first, this) = (first.join(" "), values.join(" "));
                    return self.fail(
                        location,
                        format!("queries labelled {label} differ:\n-   {first}\n+   {this}"),
                    );
                }
            }
            _ => {}
        }
        self.report.passed += 1;
    }

    fn update(&mut self, record: Record, file: &mut TestFile<'_>, location: &Location) {
        let output = match (&record, block_on(self.runner.apply_record(record.clone()))) {
            // The crate's updater would keep `statement error` on a query that succeeds.
            (Record::Statement { .. }, RecordOutput::Query { rows, error, .. }) => {
                RecordOutput::Statement { count: rows.len() as u64, error }
            }
            (_, output) => output,
        };
        let separator = if self.style == Style::Original { "\n" } else { " " };
        let (values, columns) = (validator(self.style), column_validator(self.style));
        match update_record_with_output(&record, &output, separator, values, default_normalizer, columns) {
            Some(updated) if updated != record && !expects_its_sqlstate(&record, &output) => {
                file.edit(location.line(), &updated);
                self.report.updated += 1;
            }
            _ => self.report.passed += 1,
        }
    }
}

fn validator(style: Style) -> Validator {
    if style == Style::Original { same_values } else { same_rows }
}

fn column_validator(style: Style) -> sqllogictest::ColumnTypeValidator<DefaultColumnType> {
    if style == Style::Original { |actual, expected| actual.len() == expected.len() } else { |_, _| true }
}

/// The crate's updater takes `statement error (23000)` for a mismatch even when it holds.
fn expects_its_sqlstate(record: &Record, output: &Output) -> bool {
    let (Record::Statement { expected: StatementExpect::Error(ExpectedError::SqlState(state)), .. }
    | Record::Query { expected: QueryExpect::Error(ExpectedError::SqlState(state)), .. }) = record
    else {
        return false;
    };
    let (RecordOutput::Statement { error: Some(error), .. } | RecordOutput::Query { error: Some(error), .. }) =
        output
    else {
        return false;
    };
    error.downcast_ref().and_then(<Engine as sqllogictest::DB>::error_sql_state).as_ref() == Some(state)
}

/// The runner is asynchronous, but nothing under it ever waits.
fn block_on<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => unreachable!("the engine is synchronous"),
    }
}
