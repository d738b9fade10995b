//! Adds rows to a table one at a time, whatever their source: VALUES, a query or a file.

use std::mem;

use foldhash::HashSet;

use super::assignments::ignore_generated_value;
use super::conflict::OnConflict;
use super::triggers::{TableTriggers, leaves_to_triggers};
use super::{Target, WriteInfo, WriteSummary};
use crate::catalog::write::{AutoIncrement, CheckedRow, Duplicate, NullPolicy, RowBuilder, Writer};
use crate::catalog::{Catalog, TableDef};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::Env;
use crate::store::{Packed, RowId, TableMode};
use crate::value::{self, DataType, Datum, with_strictness};

#[derive(Clone, Copy, Debug)]
pub(crate) struct InsertOptions {
    pub ignore: bool,
    pub replace: bool,
    pub origin: RowOrigin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowOrigin {
    /// A VALUES list with this many rows.
    Values(u64),
    Query,
    /// The query of a CREATE TABLE … SELECT.
    NewTable,
    File,
}

impl RowOrigin {
    pub(super) fn is_query(self) -> bool {
        matches!(self, Self::Query | Self::NewTable)
    }
}

#[derive(Default)]
pub(super) struct Counts {
    pub inserted: u64,
    /// Rows that REPLACE deleted.
    pub deleted: u64,
    /// Stored rows that an upsert changed.
    pub updated: u64,
    /// Stored rows that an upsert left as they were, but that the server counts.
    pub touched: u64,
    /// Rows that failed a check, which the server doesn't count as records.
    pub rejected: u64,
    /// The AUTO_INCREMENT column of the last row that was inserted or changed.
    pub last_id: u64,
}

/// One statement's insertions. After an error the caller rolls back.
pub(crate) struct Inserter<'s> {
    pub(super) target: &'s Target,
    pub(super) catalog: &'s mut Catalog,
    pub(super) env: &'s mut Env,
    pub(super) options: InsertOptions,
    pub(super) on_conflict: &'s OnConflict,
    pub(super) writer: Writer,
    pub(super) triggers: Option<TableTriggers>,
    pub(super) packed: Packed,
    pub(super) counter: Option<AutoIncrement>,
    pub(super) counts: Counts,
    /// The generated columns whose values must fit even if no key or check reads them.
    pub(super) named: &'s [usize],
    /// The rows written so far. Kept only for ON CONFLICT and UPSERT, which may not affect a row twice.
    pub(super) written: Option<HashSet<RowId>>,
}

impl<'s> Inserter<'s> {
    /// Inlined, and with nothing left to fail once it is built, so that it is built in place: moving it costs
    /// a one-row INSERT several percent.
    #[inline(always)]
    pub fn new(
        target: &'s Target,
        catalog: &'s mut Catalog,
        env: &'s mut Env,
        options: InsertOptions,
    ) -> Result<Self> {
        catalog.store.use_table(target.table.storage, TableMode::Write)?;
        env.values.warnings_are_errors = env.values.sql_mode.is_strict() && !options.ignore;
        let triggers = TableTriggers::of(&target.table, &catalog.schema);
        if !target.missing.is_empty()
            && !waits_for_first_row(options, env)
            && !leaves_to_triggers(triggers.as_ref(), options, env)
        {
            report_missing_values(target, env, options)
                .inspect_err(|_| env.values.warnings_are_errors = false)?;
        }
        let expected_rows = if let RowOrigin::Values(rows) = options.origin { Some(rows) } else { None };
        Ok(Self {
            target,
            catalog,
            env,
            options,
            on_conflict: if options.replace { &OnConflict::Replace } else { &OnConflict::Fail },
            writer: Writer::new("insert", options.ignore),
            triggers,
            packed: Packed::default(),
            counter: target.auto_increment.map(|column| AutoIncrement::new(column, expected_rows)),
            counts: Counts::default(),
            named: &target.named,
            written: None,
        })
    }

    /// For evaluating expressions between rows.
    pub fn catalog_and_env(&mut self) -> (&Catalog, &mut Env) {
        (self.catalog, self.env)
    }

    /// Takes a value for each of the target's columns. `types` may be empty if they are literals.
    pub fn insert(&mut self, given: &mut [Datum], types: &[DataType]) -> Result<()> {
        self.insert_values(&mut Vec::new(), given, types, &[]).map(drop)
    }

    /// [`insert`](Self::insert) with a buffer for the row, and the parameters that an upsert reads.
    #[inline]
    pub(super) fn insert_values<'a, 'v: 'a>(
        &mut self,
        row: &mut Vec<Datum<'a>>,
        given: &mut [Datum<'v>],
        types: &[DataType],
        params: &[Datum],
    ) -> Result<Option<RowId>>
    where
        's: 'a,
    {
        self.begin_row(row);
        for (position, (value, &column)) in given.iter_mut().zip(&self.target.columns).enumerate() {
            row[column].set(mem::take(value));
            self.convert(column, row, types.get(position).unwrap_or(&DataType::Null))?;
        }
        self.end_row(row, &[], params)
    }

    /// Starts the next row, with the defaults of the columns that are left out.
    #[inline]
    pub(super) fn begin_row<'a>(&mut self, row: &mut Vec<Datum<'a>>)
    where
        's: 'a,
    {
        self.writer.row_number += 1;
        let table: &'s TableDef = &self.target.table;
        if row.is_empty() {
            *row = self.env.statement.nulls(table.columns.len());
        }
        for &column in &self.target.omitted {
            row[column].set(RowBuilder::literal_default(&table.columns[column]));
        }
        // The server clears the column after each selected row, default or not.
        if self.options.origin.is_query()
            && self.writer.row_number > 1
            && let Some(column) = self.target.auto_increment
        {
            row[column] = Datum::Null;
        }
    }

    /// Converts the value that has been put into the row for a column.
    #[inline(always)]
    pub(super) fn convert(&mut self, column: usize, row: &mut [Datum], from: &DataType) -> Result<()> {
        let (definition, value) = (&self.target.table.columns[column], &mut row[column]);
        let is_fine = if value.is_null() {
            definition.nullable
        } else {
            value::fits_as_it_is(value, from, &definition.ty)
        };
        if is_fine && definition.generated.is_none() { Ok(()) } else { self.adapt(column, value, from) }
    }

    #[inline(never)]
    fn adapt(&mut self, column: usize, value: &mut Datum, from: &DataType) -> Result<()> {
        let table = &self.target.table;
        if table.columns[column].generated.is_some() {
            let value = mem::take(value);
            return match self.options.origin {
                RowOrigin::File => Ok(()),
                _ => ignore_generated_value(
                    table,
                    column,
                    value.is_null() && *from == DataType::Null,
                    self.env,
                ),
            };
        }
        // A trigger may yet replace a NULL.
        if value.is_null() && (table.columns[column].auto_increment || self.judges_late()) {
            return Ok(());
        }
        builder(table, &self.writer, self.options).assign(column, value, from, self.env)
    }

    /// Handles the keyword DEFAULT in VALUES: reports error 1364 if the column has none.
    pub(super) fn require_default(&mut self, column: usize) -> Result<()> {
        let builder = builder(&self.target.table, &self.writer, self.options);
        match RowBuilder::needs_value(&builder.table.columns[column]) {
            true => builder.report_missing_value(column, self.env),
            false => Ok(()),
        }
    }

    /// Completes and stores the row; `defaulted` are the columns for which it said DEFAULT. Gives the
    /// row that was inserted or updated.
    #[inline]
    pub(super) fn end_row<'a>(
        &mut self,
        row: &mut Vec<Datum<'a>>,
        defaulted: &[usize],
        params: &[Datum],
    ) -> Result<Option<RowId>>
    where
        's: 'a,
    {
        let target: &'s Target = self.target;
        let builder = builder(&target.table, &self.writer, self.options);
        if !target.missing.is_empty()
            && !self.leaves_to_triggers()
            && (!reports_missing_first(&builder, self.env)
                || builder.number == 1 && waits_for_first_row(self.options, self.env))
        {
            target.missing.iter().try_for_each(|&column| builder.report_missing_value(column, self.env))?;
        }
        for &column in target.computed.iter().chain(defaulted) {
            builder.evaluate_default(column, row, self.env)?;
        }
        if self.judges_late() {
            self.before_insert(row)?;
        }
        if !target.generated.is_empty() {
            // A generated column sees 0 for an AUTO_INCREMENT value that has not been generated yet.
            let unset = target
                .auto_increment
                .filter(|&at| target.generated_reads_auto_increment && row[at].is_null());
            unset.inspect(|&at| row[at] = target.table.columns[at].ty.zero_value());
            let strict = self.env.values.warnings_are_errors && !target.generated_errors_only_warn;
            let builder = RowBuilder { table: target.quiet.as_deref().unwrap_or(&target.table), ..builder };
            with_strictness(self.env, strict, |env| builder.generate(row, self.named, env))?;
            unset.inspect(|&at| row[at] = Datum::Null);
        }
        let mark = self.catalog.mark();
        let outcome = self.store(row, params);
        outcome.or_else(|error| self.writer.skip_row(error, mark, self.catalog, self.env).map(|()| None))
    }

    /// Updates the AUTO_INCREMENT counter after a row was rejected. `duplicate_in` is the number of the
    /// unique index that rejected it, or `None` for a foreign key.
    #[cold]
    fn note_refusal(&mut self, row: &[Datum], duplicate_in: Option<usize>) {
        let Some(counter) = &mut self.counter else { return };
        let (table, store) = (&self.target.table, &mut self.catalog.store);
        let is_bulk = self.options.origin.is_query() || matches!(self.on_conflict, OnConflict::Replace);
        match duplicate_in.and_then(|index| table.index_stored_at(index)) {
            // The row never reached the clustered index.
            None if self.writer.orphan_in.take() == Some(0) => {}
            Some(index) if table.is_hashed(index) => {}
            Some(_) if is_bulk => counter.advance_counter(table, row, store),
            _ => counter.refused(table, row, store),
        }
    }

    /// Inserts the packed row. If it is a duplicate, changes nothing and returns the existing row.
    pub(super) fn try_insert(&mut self, row: &[Datum]) -> Result<Result<RowId, Duplicate>> {
        let outcome = self.writer.try_insert(self.catalog, self.env, &self.target.table, &self.packed);
        match &outcome {
            Ok(Ok(_)) => {}
            Ok(Err(duplicate)) => self.note_refusal(row, Some(duplicate.index)),
            Err(_) => {
                self.note_refusal(row, None);
                if let Some(counter) = &mut self.counter {
                    counter.note_conflict(self.env);
                    counter.reuse_value();
                }
            }
        }
        outcome
    }

    #[inline]
    fn insert_or_fail(&mut self, row: &[Datum]) -> Result<RowId> {
        self.writer.insert(self.catalog, self.env, &self.target.table, &self.packed).inspect_err(|_| {
            let duplicate_in = self.writer.duplicate_in.take();
            self.note_refusal(row, duplicate_in);
            self.counter.iter_mut().for_each(AutoIncrement::reuse_value);
        })
    }

    #[inline]
    fn store<'a>(&mut self, row: &mut Vec<Datum<'a>>, params: &[Datum]) -> Result<Option<RowId>>
    where
        's: 'a,
    {
        let table: &'s TableDef = &self.target.table;
        if self.env.rules().has(Quirk::CHECKS_ONLY_WRITTEN_ROWS)
            && !matches!(self.on_conflict, OnConflict::Fail)
        {
            self.catalog.store.table(table.storage).pack(row, None, &mut self.packed);
            if let Some(existing) = self.find_conflict() {
                return self.resolve_conflict(existing, row, params);
            }
        }
        let builder = builder(table, &self.writer, self.options);
        let shown =
            self.target.view.as_ref().map_or(Ok(()), |view| view.check(table, row, self.catalog, self.env));
        let checked = CheckedRow {
            skips_in: self.options.ignore.then_some(&self.target.table),
            ..CheckedRow::default()
        };
        if let Err(error) = shown.and_then(|()| builder.check(row, &checked, self.env)) {
            if self.options.origin == RowOrigin::Values(1)
                && self.env.rules().has(Quirk::IGNORE_FAILS_ON_SINGLE_ROW)
            {
                self.writer.stop_ignoring();
            }
            self.counts.rejected += 1;
            return Err(error);
        }
        if let Some(counter) = &mut self.counter {
            counter.fill(&builder, row, &mut self.catalog.store, self.env)?;
            if self.target.generated_reads_auto_increment {
                with_strictness(self.env, false, |env| builder.generate(row, &self.target.named, env))?;
            }
        }
        self.catalog.store.table(table.storage).pack(row, None, &mut self.packed);
        let id = match self.on_conflict {
            OnConflict::Replace => self.replace(row)?,
            OnConflict::Update(upsert) if upsert.index.is_none() => match self.try_insert(row)? {
                Ok(id) => id,
                Err(duplicate) => return self.resolve_conflict(duplicate.existing, row, params),
            },
            _ => self.insert_or_fail(row)?,
        };
        self.counts.inserted += 1;
        if let Some(written) = &mut self.written {
            written.insert(id);
        }
        if let Some(counter) = &mut self.counter {
            counter.stored(table, row, &mut self.catalog.store);
            self.counts.last_id = self.target.id_of(row);
        }
        if self.triggers.is_some() {
            self.after_insert(row)?;
        }
        Ok(Some(id))
    }

    #[inline]
    pub fn finish(&mut self) -> Result<WriteSummary> {
        self.writer.finish(self.catalog, self.env)?;
        let Counts { inserted, deleted, updated, touched, rejected, last_id } = &self.counts;
        let records = self.writer.row_number - rejected;
        let insert_id = self.counter.as_ref().and_then(AutoIncrement::first_stored);
        let skipped = records - inserted - updated;
        let info = match self.options.origin {
            RowOrigin::Values(1) => None,
            RowOrigin::File => Some(WriteInfo::Loaded { records, deleted: *deleted, skipped }),
            _ if self.options.ignore => Some(WriteInfo::Records { records, duplicates: skipped }),
            _ if self.env.counts_found_rows => {
                Some(WriteInfo::Records { records, duplicates: deleted + updated + touched })
            }
            _ => Some(WriteInfo::Records { records, duplicates: deleted + updated }),
        };
        let per_update = if self.env.rules().has(Quirk::COUNTS_UNCHANGED_ROWS) { 1 } else { 2 };
        Ok(WriteSummary {
            affected: inserted + deleted + touched + per_update * updated,
            insert_id,
            last_id: self.env.statement.given_insert_id.unwrap_or(*last_id),
            info,
        })
    }
}

impl Drop for Inserter<'_> {
    fn drop(&mut self) {
        self.env.values.warnings_are_errors = false;
        // LAST_INSERT_ID() changes even if a later row failed.
        if let Some(id) = self.counter.as_ref().and_then(AutoIncrement::first_stored)
            && self.target.view.as_ref().is_none_or(|view| view.shows(self.target.auto_increment))
        {
            self.env.last_insert_id = id;
        }
    }
}

#[inline]
pub(super) fn builder<'t>(table: &'t TableDef, writer: &Writer, options: InsertOptions) -> RowBuilder<'t> {
    let nulls = match options.origin {
        RowOrigin::Values(1) if !options.ignore => NullPolicy::Fail,
        RowOrigin::File => NullPolicy::WarnOfFile,
        _ => NullPolicy::Warn,
    };
    RowBuilder { table, number: writer.row_number, nulls, audits: writer.audits() }
}

/// Whether a column with no value and no default is reported once, before any row. An audit lists each row.
fn reports_missing_first(builder: &RowBuilder, env: &Env) -> bool {
    !env.rules().has(Quirk::CHECKS_ONLY_WRITTEN_ROWS) && builder.audit(env).is_none()
}

/// Whether such a column is reported only once the query has given a row.
fn waits_for_first_row(options: InsertOptions, env: &Env) -> bool {
    options.origin == RowOrigin::Query && !env.rules().has(Quirk::REPORTS_MISSING_VALUES_WITHOUT_ROWS)
}

#[cold]
fn report_missing_values(target: &Target, env: &mut Env, options: InsertOptions) -> Result<()> {
    let writer = Writer::new("insert", options.ignore);
    let builder = RowBuilder { number: 1, ..builder(&target.table, &writer, options) };
    if !reports_missing_first(&builder, env) {
        return Ok(());
    }
    target.missing.iter().try_for_each(|&column| match &target.view {
        Some(view) => env.values.warn(view.missing_value(builder.missing_value(column, env))),
        None => builder.report_missing_value(column, env),
    })
}

impl Target {
    /// The row's AUTO_INCREMENT column; 0 if there is none.
    #[inline]
    pub(super) fn id_of(&self, row: &[Datum]) -> u64 {
        self.auto_increment.and_then(|column| row[column].as_integer()).unwrap_or(0) as u64
    }
}
