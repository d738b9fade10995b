//! Runs one test file on a fresh database.
//!
//! The `sqllogictest` crate's runner checks each record. This adds what it lacks of SQLite's format:
//! conditions on `halt`, labels, and hashed results in a file that sets no threshold.

use std::collections::{BTreeMap, HashMap};
use std::future::{Ready, ready};
use std::io;
use std::path::Path;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use sqllogictest::{
    Condition, Control, DefaultColumnType, ExpectedError, Location, QueryExpect, RecordOutput, ResultMode,
    Runner, StatementExpect, TestErrorKind, Validator, default_normalizer, update_record_with_output,
};
use tenetdb::{Database, Dialect, Options, Session};

use super::connections::Connections;
use super::engine::{Engine, Refusal, Stage};
use super::races::Suspended;
use super::spelling::{Spelling, Style, same_rows, same_values};
use super::test_file::{OWN_DIRECTIVE, Record, TestFile};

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

pub fn run_file(path: &Path, dialect: Dialect, options: Options, settings: Settings) -> Report {
    let started = Instant::now();
    let style = if path.extension().is_some_and(|extension| extension == "test") {
        Style::Original
    } else {
        Style::Rows
    };
    let set_up = (style == Style::Original && dialect != Dialect::Cockroach).then_some("SET sql_mode = ''");
    let has_optimizer = options.optimizer;
    let (file, database) = (TestFile::read(path), Database::new(dialect));
    let connections = match file.as_ref().is_ok_and(TestFile::may_have_connections) {
        true => Connections::shared(database.into_shared(), options, set_up),
        false => Connections::alone(Session::with_options(database, options), set_up),
    };
    let mut run = FileRun::new(connections, dialect, style, settings);
    run.engine_labels.extend((!has_optimizer).then_some("no-optimizer"));
    run.walk(path, file, 0);
    run.fail_unresumed();
    Report { time: started.elapsed(), ..run.report }
}

pub(super) struct FileRun {
    pub runner: Runner<Engine, Connect>,
    stage: Arc<Mutex<Stage>>,
    /// There has been a `waits` since the last record.
    pub next_waits: bool,
    /// By connection.
    pub suspended: BTreeMap<String, Suspended>,
    style: Style,
    settings: Settings,
    /// What `onlyif` and `skipif` know this engine as.
    engine_labels: Vec<&'static str>,
    hash_threshold: usize,
    /// The values of the first query with each label.
    labelled: HashMap<String, Vec<String>>,
    halted: bool,
    report: Report,
}

impl FileRun {
    fn new(connections: Connections, dialect: Dialect, style: Style, settings: Settings) -> Self {
        let family = if dialect == Dialect::Cockroach { "postgresql" } else { "mysql" };
        let stage = Arc::new(Mutex::new(Stage::new(connections)));
        let engine_stage = Arc::clone(&stage);
        let connect: Connect = Box::new(move || ready(Ok(Engine(Arc::clone(&engine_stage)))));
        let mut runner = Runner::new(connect);
        runner.with_validator(validator(style));
        runner.with_column_validator(column_validator(style));
        if style == Style::Original {
            block_on(runner.apply_record(Record::Control(Control::ResultMode(ResultMode::ValueWise))));
        }
        Self {
            runner,
            stage,
            next_waits: false,
            suspended: BTreeMap::new(),
            style,
            settings,
            engine_labels: vec![family, dialect.name()],
            hash_threshold: 0,
            labelled: HashMap::new(),
            halted: false,
            report: Report::default(),
        }
    }

    pub(super) fn stage(&self) -> MutexGuard<'_, Stage> {
        self.stage.lock().expect("only this thread locks it")
    }

    pub(super) fn fail(&mut self, place: impl ToString, detail: impl ToString) {
        self.report.failures.push(Failure { place: place.to_string(), detail: detail.to_string() });
    }

    fn walk(&mut self, path: &Path, file: io::Result<TestFile<'_>>, nesting: usize) {
        let mut file = match file {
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
                Record::Comment(lines) => {
                    for directive in lines.iter().filter_map(|line| line.strip_prefix(OWN_DIRECTIVE)) {
                        match directive.split_whitespace().collect::<Vec<_>>()[..] {
                            ["waits"] => self.next_waits = true,
                            ["resumes", _] if !std::mem::replace(&mut applies, true) => {}
                            ["resumes", name] => self.resume(name, &mut file, nesting),
                            _ => self.fail(path.display(), format!("invalid line: {directive}")),
                        }
                    }
                }
                Record::Newline | Record::Connection(_) => {}
                Record::Condition(Condition::OnlyIf { label }) => {
                    applies &= self.engine_labels.contains(&&*label)
                }
                Record::Condition(Condition::SkipIf { label }) => {
                    applies &= !self.engine_labels.contains(&&*label)
                }
                record if !std::mem::replace(&mut applies, true) => {
                    self.next_waits = false;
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
        self.run_record(record, location, file, nesting);
    }

    /// Runs a record that has been prepared for, and checks or updates it.
    pub(super) fn judge(
        &mut self,
        record: Record,
        file: &mut TestFile<'_>,
        location: &Location,
        nesting: usize,
    ) {
        // Several files may include the same one at once, so it is only checked.
        let updates = self.settings.update && nesting == 0;
        match record {
            Record::Query { expected: QueryExpect::Results { label: Some(ref label), .. }, .. }
                if !updates && !file.has_results(location.line()) =>
            {
                let label = label.clone();
                let output = block_on(self.runner.apply_record(record));
                if !self.has_fault(location) {
                    self.check_label(Some(label), output, location);
                }
            }
            Record::Statement { .. } | Record::Query { .. } if updates => self.update(record, file, location),
            _ => self.check(record, location),
        }
    }

    /// Reports a record that could not be run to its end.
    fn has_fault(&mut self, location: &Location) -> bool {
        let fault = self.stage().fault.take();
        fault.map(|fault| self.fail(location, fault)).is_some()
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
            self.walk(&path, TestFile::read(&path), nesting + 1);
        }
    }

    /// Sets up the formatting of the record's result, and whether it is hashed, to match its expected lines.
    pub(super) fn prepare_for(&mut self, record: &Record) {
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
        self.stage().spelling = Spelling { style: self.style, types, expected };
    }

    fn check(&mut self, record: Record, location: &Location) {
        let label = match &record {
            Record::Query { expected: QueryExpect::Results { label, .. }, .. } => label.clone(),
            _ => None,
        };
        match self.runner.run(record) {
            _ if self.has_fault(location) => {}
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
        if self.has_fault(location) {
            return;
        }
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
pub(super) fn block_on<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => unreachable!("the engine is synchronous"),
    }
}
