//! The records about waiting: `waits` before a statement, and `resumes NAME` where its wait is to end.

use std::time::Duration;

use sqllogictest::{Connection, Location};

use super::connections::DEFAULT;
use super::file_run::{FileRun, block_on};
use super::test_file::{Record, TestFile};

/// How long `resumes` lets a statement go on waiting, as it may for a timeout.
const PATIENCE: Duration = Duration::from_secs(10);

/// A record whose statement is waiting. What it expects is checked when that ends.
pub struct Suspended {
    record: Record,
    location: Location,
    /// The depth of `include` at which it stands.
    nesting: usize,
}

impl FileRun {
    /// Runs a record on its connection, and checks it unless it is to wait.
    pub(super) fn run_record(
        &mut self,
        mut record: Record,
        location: Location,
        file: &mut TestFile<'_>,
        nesting: usize,
    ) {
        let mut name = DEFAULT.to_owned();
        // The crate's runner is to see a single connection.
        if let Record::Statement { connection, .. }
        | Record::Query { connection, .. }
        | Record::Let { connection, .. } = &mut record
            && let Connection::Named(named) = std::mem::replace(connection, Connection::Default)
        {
            name = named;
        }
        let must_wait = std::mem::take(&mut self.next_waits);
        self.fail_early_ends(file, &location, nesting);
        if let Some(earlier) = self.suspended.get(&name) {
            let detail = format!("connection {name} is still waiting, in the record at {}", earlier.location);
            return self.fail(location, detail);
        }
        self.prepare_for(&record);
        self.stage().aim(&name, must_wait);
        if !must_wait {
            return self.judge(record, file, &location, nesting);
        }
        block_on(self.runner.apply_record(record.clone()));
        if self.stage().connections.is_running(&name) {
            self.suspended.insert(name, Suspended { record, location, nesting });
        } else {
            let fault = self.stage().fault.take();
            self.fail(location, fault.unwrap_or_else(|| "expected to wait for a lock, but didn't".into()));
        }
    }

    /// For `resumes NAME`.
    pub(super) fn resume(&mut self, name: &str, file: &mut TestFile<'_>, nesting: usize) {
        let Some(suspended) = self.suspended.remove(name) else {
            return self
                .fail(file.path.display(), format!("`resumes {name}`, but that connection is not waiting"));
        };
        let answer = self.stage().connections.finish(name, PATIENCE);
        if answer.is_none() {
            self.stage().connections.cancel(name);
            return self.fail(suspended.location, format!("still waits at `resumes {name}`"));
        }
        self.prepare_for(&suspended.record);
        self.stage().late_answer = answer;
        self.judge(suspended.record, file, &suspended.location, suspended.nesting.max(nesting));
    }

    fn fail_early_ends(&mut self, file: &mut TestFile<'_>, next: &Location, nesting: usize) {
        let ended = self.suspended.keys().filter(|name| self.stage().connections.has_ended(name));
        for name in ended.cloned().collect::<Vec<_>>() {
            let location = self.suspended[&name].location.clone();
            self.fail(
                location,
                format!("stopped waiting before line {}, with no `resumes {name}`", next.line()),
            );
            self.resume(&name, file, nesting);
        }
    }

    /// At the end of a file.
    pub(super) fn fail_unresumed(&mut self) {
        for (name, Suspended { location, .. }) in std::mem::take(&mut self.suspended) {
            self.stage().connections.cancel(&name);
            self.fail(location, format!("the file ends with no `resumes {name}`"));
        }
    }
}
