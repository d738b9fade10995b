//! The fast paths in front of the parser. They are only an optimisation: whatever they don't recognise, or fail to
//! plan, is parsed and run as if they weren't there, and what they do plan runs through the same `run_planned`.
//!
//! # An example
//!
//! ```sql
//! SELECT title FROM book WHERE author = 7 AND title LIKE 'The%' ORDER BY 1 /* request 81 */
//! ```
//!
//! 1. One pass over the bytes lifts out the literals and comments. What is left is the statement's *shape*:
//!    `SELECT title FROM book WHERE author = ▯ AND title LIKE ▯ ORDER BY ▯ ▯`. The first time, that is all.
//! 2. When the shape comes again it is parsed, and its tree is kept as a *template* (`template.rs`). There `7`
//!    and `'The%'` become lifted literals, because the parser found just those values in just those places. The `1`
//!    stays, since it names a column and is no value: another statement must have a `1` there too.
//! 3. The template is planned. To the planner a lifted literal is a constant like any other, but each question about
//!    it is recorded (`expr/constant/`). Here one is asked: does the pattern start with a wildcard? The plan is kept
//!    with the answers and all else that it assumed (`kept.rs`).
//! 4. `… author = 12 AND title LIKE 'A%' ORDER BY 1 /* request 82 */` has the same shape and gives the same
//!    answers, so the plan runs with `12` and `'A%'` as its parameters.
//! 5. With `'%s'`, or after DDL, the plan doesn't hold. The template is then planned again, with no parsing.
//!
//! A many-row INSERT has no shape that comes again, so `inserts.rs` takes it a row at a time.

mod inserts;
mod kept;
mod parameters;
mod prepared;
mod table;
mod template;

pub(super) use kept::Kept;

use super::planned::Params;
use super::{RowSink, Session, Summary};
use crate::error::Result;
use crate::expr::Folder;
use crate::syntax::literals::{self, Literals, PlainText, Reading, Shape};
use crate::syntax::{self, ParseOptions, Quoting};
use crate::value::Datum;
use table::Table;

/// A deeper statement is planned afresh, so that no kept plan needs much stack to be dropped.
const DEEPEST: usize = 64;
/// The most plans for one statement, and the most templates for one shape. All are tried in turn.
const MOST_VARIANTS: usize = 8;
/// The most values whose buffer is kept for the next statement.
const MOST_SPARE_VALUES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Cache {
    /// `None` before the first statement.
    settings: Option<Settings>,
    /// By shape.
    templates: Table<template::Templates>,
    /// By the text before the rows.
    inserts: Table<Vec<inserts::LiteralInsert>>,
    /// By the address of the statement's tree.
    prepared: Table<prepared::Plans>,
    shape: Shape,
    spare_values: Vec<Datum<'static>>,
}

/// What follows from one version of the session's settings.
struct Settings {
    version: u64,
    parse_options: ParseOptions,
    reading: Option<Reading>,
    folder: Folder,
}

impl Session {
    /// Runs a statement by one of the fast paths, or gives `None` having done nothing.
    #[inline]
    pub(super) fn run_cached(&mut self, sql: &[u8], sink: &mut dyn RowSink) -> Option<Result<Summary>> {
        syntax::check_size(sql).ok()?;
        self.with_cache(|session, cache| {
            let reading = cache.settings.as_ref()?.reading?;
            let mut literals =
                Literals { values: std::mem::take(&mut cache.spare_values), ..Literals::default() };
            let outcome = session.run_lifted(cache, sql, reading, &mut literals, sink);
            if literals.values.capacity() <= MOST_SPARE_VALUES {
                cache.spare_values = Datum::recycle(literals.values);
            }
            outcome
        })
    }

    #[inline]
    fn run_lifted<'a>(
        &mut self,
        cache: &mut Cache,
        sql: &'a [u8],
        reading: Reading,
        literals: &mut Literals<'a>,
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        let sql = literals::without_leading_comments(sql, reading)?;
        let is_insert = literals::is_insert(sql);
        if is_insert {
            if let Some(outcome) = self.insert_literal_rows(cache, sql, reading, &mut literals.values, sink) {
                return Some(outcome);
            }
            literals.values.clear();
        }
        let text = PlainText::new(sql, reading)?;
        if is_insert && let Some(rows) = literals::several_rows(sql, reading.quoting) {
            return self.insert_rows_by_shape(cache, &text, &rows, literals, sink);
        }
        let Cache { templates, shape, settings, .. } = cache;
        shape.lift(&text, std::slice::from_ref(&(0..sql.len())), literals)?;
        let template = self.template_for(templates, shape, sql, literals, template::Keep::OnRepeat)?;
        if !template.has_plan() {
            let parsed = template.parsed();
            return Some(self.stack_for(parsed.depth).run(|| self.dispatch(parsed, Params::default(), sink)));
        }
        let (kept, params) = template.plan_for(literals, self, &mut settings.as_mut()?.folder)?;
        Some(self.run_planned(&kept.plan, &literals.values[params], sink))
    }

    /// The cache leaves the session while it is in use, so that its plans can run on the session.
    #[inline]
    fn with_cache<T>(&mut self, work: impl FnOnce(&mut Self, &mut Cache) -> Option<T>) -> Option<T> {
        self.check_not_aborted().ok()?;
        // A procedure's EXECUTE may run for its definer, whose plans must not serve the client.
        if !self.env.programs.running.is_empty() {
            return None;
        }
        let mut cache = self.cache.take()?;
        if cache.settings.as_ref().is_none_or(|settings| settings.version != self.settings_version) {
            self.renew_settings(&mut cache);
        }
        let outcome = work(self, &mut cache);
        self.cache = Some(cache);
        outcome
    }

    #[cold]
    fn renew_settings(&self, cache: &mut Cache) {
        let parse_options = self.parse_options(self.client_charset);
        if cache.settings.as_ref().is_some_and(|old| old.parse_options != parse_options) {
            self.stack_for(DEEPEST).run(|| cache.templates = Table::default());
        }
        let quoting = Quoting::new(self.env.rules(), self.env.values.sql_mode);
        let reading = Reading::new(quoting, self.client_charset, self.env.connection_collation.charset());
        let folder = Folder::new(&self.env);
        cache.settings = Some(Settings { version: self.settings_version, parse_options, reading, folder });
    }
}
