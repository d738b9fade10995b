//! Finds the test files, runs them on all cores, and prints the failures and a summary.

use std::cmp::Reverse;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use tenetdb::Dialect;

use super::file_run::{Report, Settings, run_file};
use super::junit::write_junit;
use crate::cli::args::{EngineArgs, TestArgs};
use crate::cli::files::{file_error, replace_file};
use crate::cli::output::messages::{counted, indented};
use crate::cli::output::{Console, Progress, paint, shows_color};

pub fn run(args: &TestArgs, engine: &EngineArgs, console: &Console) -> io::Result<bool> {
    let started = Instant::now();
    let mut files = Vec::new();
    for path in &args.paths {
        let found_before = files.len();
        collect_files(path, &mut files).map_err(|error| file_error("read", path, &error))?;
        if files.len() == found_before {
            return Err(io::Error::other(format!("no .slt or .test file in '{}'", path.display())));
        }
    }
    files.sort();
    files.dedup();

    let settings = Settings { update: args.update, sandbox: engine.sandbox };
    let progress = console.progress("testing", Some(files.len() as u64), Progress::FILES);
    let reports = run_in_parallel(files, progress, |path| {
        let dialect = engine.dialect.or_else(|| dialect_of_folder(path)).unwrap_or_default();
        run_file(path, dialect, engine.options(), settings)
    });

    print_failures(&reports, console)?;
    console.print(summary(&reports, started.elapsed()))?;
    if let Some(path) = &args.junit {
        replace_file(path, |out| write_junit(&reports, out))?;
    }
    Ok(reports.iter().all(|(_, report)| report.failures.is_empty()))
}

fn collect_files(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if !fs::metadata(path)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let path = entry.path();
        // A link to a folder is not followed, since it may lead in a circle.
        if entry.file_type()?.is_dir() {
            collect_files(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "slt" || extension == "test") {
            files.push(path);
        }
    }
    Ok(())
}

/// The innermost folder of the path that is named after a dialect.
fn dialect_of_folder(path: &Path) -> Option<Dialect> {
    path.parent()?.iter().rev().find_map(|folder| folder.to_str()?.parse().ok())
}

/// The reports, in the order of their paths.
fn run_in_parallel(
    mut files: Vec<PathBuf>,
    mut progress: Progress,
    run: impl Fn(&Path) -> Report + Sync,
) -> Vec<(PathBuf, Report)> {
    // The largest first, so that no core is left alone with one at the end.
    files.sort_by_cached_key(|path| Reverse(fs::metadata(path).map_or(0, |metadata| metadata.len())));
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    let mut reports = Vec::new();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get).min(files.len()) {
            let (sender, files, next, run) = (sender.clone(), &files, &next, &run);
            scope.spawn(move || {
                while let Some(path) = files.get(next.fetch_add(1, Ordering::Relaxed)) {
                    sender.send((path.clone(), run(path))).expect("the receiver outlives the workers");
                }
            });
        }
        drop(sender);
        loop {
            match receiver.recv_timeout(Duration::from_millis(200)) {
                Ok(report) => {
                    reports.push(report);
                    progress.advance(1);
                }
                Err(RecvTimeoutError::Timeout) => progress.advance(0),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
    });
    reports.sort_by(|a, b| a.0.cmp(&b.0));
    reports
}

fn print_failures(reports: &[(PathBuf, Report)], console: &Console) -> io::Result<()> {
    let heading = if shows_color(&io::stdout()) { paint("1;31", "FAIL") } else { "FAIL".to_owned() };
    for failure in reports.iter().flat_map(|(_, report)| &report.failures) {
        console.print(format!("{heading} {}\n{}\n", failure.place, indented(&[&failure.detail], 2)))?;
    }
    Ok(())
}

fn summary(reports: &[(PathBuf, Report)], time: Duration) -> String {
    let total = |count: fn(&Report) -> usize| reports.iter().map(|(_, report)| count(report)).sum::<usize>();
    let failed_files = total(|report| usize::from(!report.failures.is_empty()));
    let updated = match total(|report| report.updated) {
        0 => String::new(),
        count => format!(", {count} updated"),
    };
    format!(
        "{}: {} passed, {failed_files} failed. Records: {} passed, {} failed, {} skipped{updated}. ({:.2} sec)\n",
        counted(reports.len(), "file"),
        reports.len() - failed_files,
        total(|report| report.passed),
        total(|report| report.failures.len()),
        total(|report| report.skipped),
        time.as_secs_f64(),
    )
}
