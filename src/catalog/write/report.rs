//! Describes a refused row: the violation as data, the dialect's message, and our explanation.

use std::borrow::Cow;

use crate::catalog::{Check, ForeignKey, Index, KeyPart, Schema, TableDef};
use crate::error::{
    Error, Fields, Reference, Violation, ViolationDetail, ViolationKind, shorten, show_fields,
};
use crate::expr::{Env, print};
use crate::value::{self, DataType, Datum};

/// A row that violates a constraint. It is built only after a failure, so valid rows pay nothing for it.
pub(super) struct Report<'r, 'v> {
    pub table: &'r TableDef,
    /// Empty if the row is not complete yet.
    pub values: &'v [Datum<'v>],
    pub number: Option<u64>,
    /// The cascade that led to the row, outermost first.
    pub path: Vec<CascadeStep<'r>>,
    pub env: &'r Env,
}

/// One step of a cascade.
#[derive(Clone, Copy)]
pub(super) struct CascadeStep<'r> {
    pub child: &'r TableDef,
    pub key: &'r ForeignKey,
    pub deleting: bool,
}

impl CascadeStep<'_> {
    /// Such as `ON DELETE CASCADE`.
    pub fn rule(&self) -> String {
        match self.deleting {
            true => format!("ON DELETE {}", self.key.on_delete.keyword()),
            false => format!("ON UPDATE {}", self.key.on_update.keyword()),
        }
    }
}

impl<'r> Report<'r, '_> {
    pub fn unstorable_value(&self, error: Error, column: usize, given: &Datum, from: &DataType) -> Error {
        let column = &self.table.columns[column];
        let mut violation = self.violation(ViolationKind::ColumnType, &column.name, []);
        let ty =
            if *from == DataType::Null { &DataType::of(given, self.env.connection_collation) } else { from };
        violation.values = vec![(column.name.clone(), value::literal(given, ty, self.env.rules()))];
        let line =
            format!("{} doesn't fit {}.", show_fields(&violation.values), column.ty.sql(self.env.rules()));
        error.explain(line).with_violation(violation)
    }

    pub fn null(&self, column: usize, detail: ViolationDetail) -> Error {
        let name = &self.table.columns[column].name;
        let mut violation = self.violation(ViolationKind::NotNull, name, []);
        violation.values = vec![(name.clone(), "NULL".to_owned())];
        let why = match detail {
            ViolationDetail::NoDefault { .. } if self.table.columns[column].nullable => {
                "has had its DEFAULT dropped, and the statement gives it no value"
            }
            ViolationDetail::NoDefault { .. } => {
                "is NOT NULL, but has no DEFAULT, and the statement gives it no value"
            }
            _ => "is NOT NULL, but the value is NULL",
        };
        self.to_error(violation, detail).explain(format!("{}.{name} {why}.", self.table.name))
    }

    pub fn check(&self, check: &Check, stored: bool) -> Error {
        let rules = self.env.rules();
        let mut violation =
            self.violation(ViolationKind::Check, &check.name, check.expr.columns.iter().copied());
        violation.enforced = check.enforced;
        let mut line = format!("CHECK ({}) fails", print::readable(&check.expr.source, rules));
        if !violation.values.is_empty() {
            line += &format!(" for {}", show_fields(&violation.values));
        }
        let detail = ViolationDetail::Check {
            of_column: check.column.is_some(),
            expression: print::normal(&check.expr.source, rules),
            stored,
        };
        let has_null = check.expr.columns.iter().any(|&column| self.values[column].is_null());
        let error = self.to_error(violation, detail).explain(line);
        match has_null && rules.writes.unknown_fails_check {
            true => error.explain("In this dialect a check also fails when NULL makes it UNKNOWN."),
            false => error,
        }
    }

    /// `origin` is the row whose cascade made the duplicate, if one did.
    pub fn duplicate(&self, index: &Index, existing: &[Datum], origin: Option<&Report>) -> Error {
        let kind = if index.is_primary() { ViolationKind::PrimaryKey } else { ViolationKind::Unique };
        let mut violation = self.violation(kind, &index.name, index.columns());
        violation.conflicting_row = self.fields(existing, self.shown_columns());
        let stored = format!("The stored row with that key: {}", show_fields(&violation.conflicting_row));
        let detail = match origin {
            Some(origin) => {
                let key = origin.table.indexes.first().map_or(&[][..], |key| &key.parts);
                ViolationDetail::CascadedDuplicate { table: &origin.table.name, record: origin.entry(key) }
            }
            None => ViolationDetail::Duplicate { entry: self.entry(&index.parts) },
        };
        let reasons = index.parts.iter().filter_map(|part| self.why_equal(part, existing));
        reasons.fold(self.to_error(violation, detail).explain(stored), Error::explain)
    }

    /// Why two values that look different count as one.
    fn why_equal(&self, part: &KeyPart, existing: &[Datum]) -> Option<String> {
        let column = &self.table.columns[part.column];
        let (given, stored) = (&self.values[part.column], &existing[part.column]);
        let collation = column.ty.collation().filter(|_| given != stored)?;
        let [given_text, stored_text] =
            [given, stored].map(|value| shorten(&self.literal(value, part.column)));
        Some(match part.prefix.filter(|_| value::compare(given, stored, collation).is_ne()) {
            Some(length) => format!("The key holds only the first {length} characters of {}.", column.name),
            None => format!("{given_text} equals {stored_text} under the collation {}.", collation.name()),
        })
    }

    fn entry(&self, parts: &[KeyPart]) -> Vec<String> {
        let text = |part: &KeyPart| {
            let (value, ty) = (&self.values[part.column], &self.table.columns[part.column].ty);
            let length = part.prefix.map_or(usize::MAX, |length| length as usize);
            match value {
                Datum::Bytes(bytes) => {
                    let mut shown = &bytes[..length.min(bytes.len())];
                    // The server leaves out the padding of a BINARY.
                    while let ([rest @ .., 0], DataType::Char { .. }, 2..) = (shown, ty, shown.len()) {
                        shown = rest;
                    }
                    value::display(&Datum::Bytes(shown.into()), ty)
                }
                _ => value::display(&self.in_session_zone(value, ty), ty).chars().take(length).collect(),
            }
        };
        parts.iter().map(text).collect()
    }

    /// The error for this row as a child without a parent (1452).
    pub fn orphan(
        &self,
        schema: &'r Schema,
        key: &'r ForeignKey,
        detail: impl FnOnce(Reference<'r>) -> ViolationDetail<'r>,
    ) -> Error {
        self.orphan_under(parent_index_name(schema, self.table, key), key, detail)
    }

    /// As `orphan`, given the name of the parent's index.
    pub fn orphan_under(
        &self,
        parent_index: &'r str,
        key: &'r ForeignKey,
        detail: impl FnOnce(Reference<'r>) -> ViolationDetail<'r>,
    ) -> Error {
        let violation = self.violation(ViolationKind::ForeignKey, &key.name, key.columns.iter().copied());
        let wanted = as_parent_key(key, &violation.values);
        let line = if key.link.is_none() {
            format!("The parent table {}.{} doesn't exist.", key.parent_database, key.parent_table)
        } else if key.columns.iter().any(|&column| self.values[column].is_null()) {
            "MATCH FULL wants all columns of the key NULL, or none.".to_owned()
        } else {
            format!("{} has no row with {wanted}", key.parent_table)
        };
        self.to_error(violation, detail(self.reference(parent_index, key))).explain(line)
    }

    /// The error for this row as a child that blocks a change to its parent (1451). The explanation ends in `why`
    /// and the `shown` children.
    pub fn blocker(
        &self,
        parent_index: &'r str,
        key: &'r ForeignKey,
        detail: impl FnOnce(Reference<'r>) -> ViolationDetail<'r>,
        (why, shown): (String, &[Vec<Datum>]),
    ) -> Error {
        let mut violation = self.violation(ViolationKind::ForeignKey, &key.name, key.columns.iter().copied());
        violation.conflicting_row = std::mem::take(&mut violation.row);
        let line =
            format!("The parent row: {} with {}", key.parent_table, as_parent_key(key, &violation.values));
        let error = self.to_error(violation, detail(self.reference(parent_index, key))).explain(line);
        let rows =
            shown.iter().map(|row| format!("  {}", show_fields(&self.fields(row, self.shown_columns()))));
        rows.fold(error.explain(why), Error::explain)
    }

    fn reference(&self, parent_index: &'r str, key: &'r ForeignKey) -> Reference<'r> {
        Reference {
            columns: key.columns.iter().map(|&column| self.table.columns[column].name.as_str()).collect(),
            parent_database: &key.parent_database,
            parent_table: &key.parent_table,
            parent_columns: &key.parent_columns,
            parent_index,
            on_delete: key.on_delete.keyword(),
            on_update: key.on_update.keyword(),
        }
    }

    pub fn whole_row(&self) -> Fields {
        self.fields(self.values, self.shown_columns())
    }

    pub fn violation(
        &self,
        kind: ViolationKind,
        name: &str,
        columns: impl IntoIterator<Item = usize>,
    ) -> Violation {
        Violation {
            values: self.fields(self.values, columns),
            row: self.whole_row(),
            cascade_path: self.path.iter().map(|step| step.key.name.clone()).collect(),
            row_number: self.number,
            ..Violation::new(kind, &self.table.database, &self.table.name, name)
        }
    }

    /// The dialect's error, explained with which row it is and how it was reached.
    fn to_error(&self, violation: Violation, detail: ViolationDetail) -> Error {
        let is_stored = self.number.is_none()
            || matches!(
                detail,
                ViolationDetail::StoredNull { .. } | ViolationDetail::Check { stored: true, .. }
            );
        let mut error = (self.env.rules().writes.word)(&violation, detail);
        let (number, row) = (self.number.unwrap_or(0), show_fields(&violation.row));
        error = match (is_stored, row.is_empty() || !self.path.is_empty()) {
            (true, _) => error.explain(format!("A stored row of {}: {row}", self.table.name)),
            (false, true) => error.explain(format!("Row {number} of the statement.")),
            (false, false) => error.explain(format!("Row {number} of the statement: {row}")),
        };
        for step @ CascadeStep { child, key, .. } in &self.path {
            let (parent, rule) = (&key.parent_table, step.rule());
            error =
                error.explain(format!("It cascades from {parent} to {} ({}, {rule}).", child.name, key.name));
        }
        if !self.path.is_empty() && !row.is_empty() {
            error = error.explain(format!("The row of {} would become: {row}", self.table.name));
        }
        error.with_violation(violation)
    }

    fn shown_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.table.columns.len()).filter(|&column| !self.table.columns[column].functional)
    }

    pub fn fields(&self, values: &[Datum], columns: impl IntoIterator<Item = usize>) -> Fields {
        let field = |column| {
            Some((
                self.table.columns.get::<usize>(column)?.name.clone(),
                self.literal(values.get(column)?, column),
            ))
        };
        columns.into_iter().filter_map(field).collect()
    }

    fn literal(&self, value: &Datum, column: usize) -> String {
        let ty = &self.table.columns[column].ty;
        value::literal(&self.in_session_zone(value, ty), ty, self.env.rules())
    }

    fn in_session_zone<'v, 'd>(&self, value: &'v Datum<'d>, ty: &DataType) -> Cow<'v, Datum<'d>> {
        match (value, ty) {
            (&Datum::DateTime(utc), DataType::Timestamp { .. }) => {
                Cow::Owned(Datum::DateTime(self.env.values.time_zone.to_local(utc)))
            }
            _ => Cow::Borrowed(value),
        }
    }
}

/// `child` may be a new definition, which the schema doesn't hold yet.
pub(super) fn parent_index_name<'r>(schema: &'r Schema, child: &'r TableDef, key: &ForeignKey) -> &'r str {
    let parent = |id| if id == child.id { child } else { schema.table(id) };
    let index = key.link.as_ref().and_then(|link| parent(link.table).index_stored_at(link.index));
    index.map_or("", |index| &index.name)
}

fn as_parent_key(key: &ForeignKey, values: &Fields) -> String {
    show_fields(
        &key.parent_columns.iter().cloned().zip(values.iter().map(|(_, value)| value.clone())).collect(),
    )
}
