//! Turns each record into a row, and inserts it.

use std::borrow::Cow;

use super::delimited::Delimited;
use super::errors;
use super::file::Input;
use super::plan::{Assignments, Destination, LoadPlan};
use super::record::{Reader, Record};
use super::xml::{self, Xml};
use crate::catalog::write::RowBuilder;
use crate::catalog::{Catalog, Column};
use crate::error::{Error, Result, Violation, ViolationKind};
use crate::exec::query;
use crate::exec::write::{InsertOptions, Inserter, RowOrigin, WriteSummary};
use crate::expr::Env;
use crate::syntax::ast::LoadFormat;
use crate::value::{self, Charset, Class, Context, DataType, Datum, Place};

pub(crate) fn run(plan: &LoadPlan, catalog: &mut Catalog, env: &mut Env) -> Result<WriteSummary> {
    let load = plan.load;
    let mut input = Input::open(load, env)?;
    match &load.format {
        LoadFormat::Delimited(delimiters) => {
            let reader = Delimited::new(
                input,
                plan.charset,
                delimiters,
                plan.fields.len(),
                load.skip,
                &mut env.values.warnings,
            )?;
            Rows { plan, charset: reader.input().charset(plan.charset) }.insert_all(reader, catalog, env)
        }
        LoadFormat::Xml { row_tag } => {
            let document = xml::document(&mut input, plan.charset, &env.guard)?;
            let names = plan.fields.iter().map(|field| match *field {
                Destination::Column { column, .. } => plan.target.table.columns[column].name.as_str(),
                Destination::Variable(name) => name,
            });
            let reader = Xml::new(&load.path, &document, row_tag, names.collect(), load.skip);
            Rows { plan, charset: Charset::Utf8mb4 }.insert_all(reader, catalog, env)
        }
    }
}

struct Rows<'p> {
    plan: &'p LoadPlan<'p>,
    /// The character set of the fields that the reader returns.
    charset: Charset,
}

impl Rows<'_> {
    fn insert_all(
        &self,
        mut reader: impl Reader,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<WriteSummary> {
        let load = self.plan.load;
        // The server can't stop a client's upload halfway, so LOCAL implies IGNORE. The user didn't
        // ask for bad rows to be skipped, though, so an audit lists them.
        let ignore = load.ignore || load.local && !load.replace && env.audit.is_none();
        let options = InsertOptions { ignore, replace: load.replace, origin: RowOrigin::File };
        let mut inserter = Inserter::new(&self.plan.target, catalog, env, options)?;
        let (mut record, mut number) = (Record::default(), 0);
        while reader.read(&mut record, &mut inserter.catalog_and_env().1.values.warnings)? {
            number += 1;
            self.insert(&record, number, &mut inserter).map_err(|error| self.locate(error, &record))?;
        }
        inserter.finish()
    }

    fn locate(&self, error: Error, record: &Record) -> Error {
        error.explain(format!("It is on line {} of {}.", record.line, self.plan.load.path))
    }

    fn insert(&self, record: &Record, number: u64, inserter: &mut Inserter) -> Result<()> {
        let (catalog, env) = inserter.catalog_and_env();
        env.guard.tick()?;
        env.audit.iter().for_each(|audit| audit.begin_record(&self.plan.load.path, record.line));
        let mut given = vec![Datum::Null; self.plan.types.len()];
        let mut is_short = false;
        for (index, destination) in self.plan.fields.iter().enumerate() {
            let field = record.fields.get(index).map(|field| field.clone().map(|bytes| &record.bytes[bytes]));
            match *destination {
                Destination::Variable(name) => self.set_variable(name, field.flatten(), env),
                Destination::Column { place: None, .. } => {}
                Destination::Column { column: position, place: Some(place) } => {
                    let column = &self.plan.target.table.columns[position];
                    given[place] = match field {
                        Some(Some(bytes)) => self.decode(bytes, column, record.line)?,
                        Some(None) => Datum::Null,
                        None => {
                            let blank = self.missing_field(position, record, (number, is_short), env)?;
                            is_short = true;
                            blank
                        }
                    };
                }
            }
        }
        if record.has_more {
            let count = format!("The statement takes {} fields from each line.", self.plan.fields.len());
            let last = self.plan.target.table.columns.len() - 1;
            self.miscounted(errors::too_many_fields(number).explain(count), last, env)?;
        }
        if let Some(assignments) = &self.plan.assignments {
            self.assign(assignments, &mut given, catalog, env)?;
        }
        inserter.insert(&mut given, &self.plan.types)
    }

    #[inline]
    fn decode<'r>(&self, bytes: &'r [u8], column: &Column, line: u64) -> Result<Datum<'r>> {
        let is_raw = column.ty.class() == Class::Bytes || matches!(column.ty, DataType::Bit { .. });
        if is_raw || self.charset == Charset::Binary {
            return Ok(Datum::Bytes(Cow::Borrowed(bytes)));
        }
        let invalid = |bad| errors::invalid_text(&self.plan.load.path, line, self.charset, &bytes[bad..]);
        self.charset.decode(bytes).map(Datum::Text).map_err(invalid)
    }

    fn set_variable(&self, name: &str, field: Option<&[u8]>, env: &mut Env) {
        let value = field.map_or(Datum::Null, |bytes| match self.charset.decode(bytes) {
            Ok(text) if self.charset != Charset::Binary => Datum::Text(text),
            _ => Datum::Bytes(Cow::Borrowed(bytes)),
        });
        env.set_user_variable(name, value, &DataType::longtext(env.connection_collation));
    }

    /// The server blanks the column: it is NULL if its default is, and else its type's zero.
    #[cold]
    fn missing_field(
        &self,
        position: usize,
        record: &Record,
        (number, is_reported): (u64, bool),
        env: &mut Env,
    ) -> Result<Datum<'static>> {
        let column = &self.plan.target.table.columns[position];
        let (found, wanted) = (record.fields.len(), self.plan.fields.len());
        let cause = match record.bytes.trim_ascii() {
            [] if found == 1 => "Its line is blank, and the server takes a blank line for a row.".to_owned(),
            _ => format!(
                "Its line has {found} of {wanted} fields. Is FIELDS TERMINATED BY right for this file?"
            ),
        };
        match &env.audit {
            // The server warns of each missing field; an audit lists the line once.
            Some(audit) if is_reported => audit.note_substitute(position),
            _ => self.miscounted(errors::too_few_fields(number).explain(cause), position, env)?,
        }
        let stays_null =
            column.auto_increment || column.nullable && RowBuilder::literal_default(column).is_null();
        Ok(if stays_null { Datum::Null } else { column.ty.zero_value() })
    }

    /// Reports a line with too few or too many fields. An audit lists it under `column`, and goes on.
    #[cold]
    fn miscounted(&self, error: Error, column: usize, env: &mut Env) -> Result<()> {
        let Some(audit) = env.audit.as_ref().filter(|_| !self.plan.load.ignore) else {
            return env.values.warn(error);
        };
        let table = &self.plan.target.table;
        let violation = Violation::new(
            ViolationKind::ColumnType,
            &table.database,
            &table.name,
            &table.columns[column].name,
        );
        audit.record_bad_value(column, error.with_violation(violation));
        Ok(())
    }

    /// Evaluates the SET clause, which sees the fields and the earlier assignments as their columns hold them.
    fn assign(&self, set: &Assignments, given: &mut [Datum], catalog: &Catalog, env: &mut Env) -> Result<()> {
        let (table, columns) = (&self.plan.target.table, &self.plan.target.columns);
        // The inserter converts each value again, and is the one to report what is lost.
        let mut quiet = Context::new(env.rules());
        (quiet.sql_mode, quiet.time_zone) = (env.values.sql_mode, env.values.time_zone.clone());
        let mut as_stored = |mut value: Datum<'static>, from: &DataType, column: usize| {
            let place = Place { schema: &table.database, table: &table.name, column: "", row: 0 };
            let converted = value::assign(&mut value, from, &table.columns[column].ty, place, &mut quiet);
            if converted.is_ok() { value } else { Datum::Null }
        };
        let mut frame = query::frame(&set.source, catalog, env, &[]);
        for (slot, column) in frame.slots[set.first_slot..].iter_mut().zip(&table.columns) {
            *slot = RowBuilder::literal_default(column);
        }
        for field in &self.plan.fields {
            if let Destination::Column { column, place: Some(place) } = *field {
                frame.slots[set.first_slot + column] =
                    as_stored(given[place].clone().into_owned(), &DataType::Null, column);
            }
        }
        for (place, expr) in &set.values {
            let value = expr.eval(&mut frame)?.into_owned();
            frame.slots[set.first_slot + columns[*place]] =
                as_stored(value.clone(), &expr.ty, columns[*place]);
            given[*place] = value;
        }
        Ok(())
    }
}
