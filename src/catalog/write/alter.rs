//! Puts a table's stored rows through the write path when its definition changes.

use std::cell::RefCell;
use std::mem;
use std::sync::Arc;

use super::references::{End, References};
use super::report::Report;
use super::retype::convert_row;
use super::{AutoIncrement, NullPolicy, RowBuilder, Writer, decode};
use crate::catalog::{Catalog, Check, ForeignKey, Index, ParentLink, Schema, TableDef};
use crate::dialect::schema::OnlineDdl;
use crate::error::{Error, Result, ViolationDetail};
use crate::expr::Env;
use crate::store::{IndexSpec, Mark, Packed, Record, RowId, TableMode};
use crate::value::{DataType, Datum, with_strictness};

/// The ALTER TABLE algorithm that the server would use, which decides what is checked again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rebuild {
    /// Existing values of generated columns are not checked again.
    InPlace,
    Copy,
    /// ALTER IGNORE: a row that fails is dropped.
    CopyIgnoring,
}

/// The `Records: N  Duplicates: M` that a DDL statement reports.
#[derive(Clone, Copy, Default)]
pub(crate) struct RowCounts {
    /// The rows that passed the checks.
    pub records: u64,
    /// How many of `records` ALTER IGNORE dropped as duplicates.
    pub duplicates: u64,
}

impl From<u64> for RowCounts {
    fn from(records: u64) -> Self {
        Self { records, duplicates: 0 }
    }
}

/// The constraints that the stored rows are tested against, besides their columns and keys.
pub(crate) struct RowChecks<'t> {
    /// Positions among the new table's checks.
    pub checks: Vec<usize>,
    /// New foreign keys, each with the table in which the server looks for parents and its link to that.
    pub foreign_keys: Vec<(&'t ForeignKey, Arc<TableDef>, ParentLink)>,
    /// The generated columns whose values must fit although the table is not copied.
    pub generated: Vec<usize>,
    /// The server builds its indexes by sorting, after it has read all rows. So a bad value in the last row
    /// is reported before a duplicate in the first.
    pub sorts_for_keys: bool,
    /// If given, a row that fails is noted here and left out, and the copy goes on.
    pub refused: Option<&'t RefCell<RefusedRows>>,
}

/// The stored rows that a new definition refuses.
#[derive(Default)]
pub(crate) struct RefusedRows {
    pub count: usize,
    pub first: Vec<(RowId, Error)>,
    most_kept: usize,
}

impl RefusedRows {
    pub fn keeping(most_kept: usize) -> Self {
        Self { most_kept, ..Self::default() }
    }

    fn note(&mut self, row: RowId, error: Error) {
        self.count += 1;
        self.first.extend((self.count <= self.most_kept).then_some((row, error)));
    }
}

/// Fills `to` with the rows of `from`. `sources` gives the old column of each new one.
pub(crate) fn copy_rows(
    catalog: &mut Catalog,
    env: &mut Env,
    from: &TableDef,
    to: &TableDef,
    sources: &[Option<usize>],
    tests: &RowChecks,
    rebuild: Rebuild,
) -> Result<RowCounts> {
    let (ignore, copies) = (rebuild == Rebuild::CopyIgnoring, rebuild != Rebuild::InPlace);
    let rechecked = (copies || env.rules().changes.online == OnlineDdl::Always)
        .then(|| Vec::from_iter(0..to.columns.len()));
    let checks = tests.checks.iter().map(|&position| &to.checks[position]);
    let checks = match env.audit {
        // An audit has already reported the violations of the old checks.
        Some(_) => checks.filter(|check| from.checks.iter().all(|old| old.name != check.name)).collect(),
        None => checks.filter(|_| env.check_constraint_checks).collect(),
    };
    if let Some(audit) = &env.audit {
        // It has also reported the duplicates in an old unique key, unless a new type or collation changes
        // which values are equal.
        let compares_alike = |at: usize| {
            let form = |ty: &DataType| (ty.class(), ty.collation());
            sources[at].is_some_and(|old| form(&from.columns[old].ty) == form(&to.columns[at].ty))
        };
        let is_old = |index: &&Index| {
            from.find_index(&index.name).is_some_and(|old| {
                old.is_unique() && old.columns().map(Some).eq(index.columns().map(|at| sources[at]))
            })
        };
        let rechecked = to.indexes.iter().filter(is_old).filter(|index| index.columns().all(compares_alike));
        audit.skip_reported_keys(rechecked.map(|index| index.name.clone()).collect());
    }
    let checks_foreign_keys = mem::replace(&mut env.foreign_key_checks, false);
    let copied = with_strictness(env, env.values.sql_mode.is_strict() && !ignore, |env| {
        RowCopy { from, to, sources, checks, tests, rechecked, ignore, copies }.run(catalog, env)
    });
    env.foreign_key_checks = checks_foreign_keys;
    copied
}

struct RowCopy<'t> {
    from: &'t TableDef,
    to: &'t TableDef,
    sources: &'t [Option<usize>],
    checks: Vec<&'t Check>,
    tests: &'t RowChecks<'t>,
    /// Every column, if the values of generated columns must fit their types; `None` if they needn't.
    rechecked: Option<Vec<usize>>,
    ignore: bool,
    copies: bool,
}

impl RowCopy<'_> {
    fn run(&self, catalog: &mut Catalog, env: &mut Env) -> Result<RowCounts> {
        let rows: Vec<RowId> = catalog.store.table(self.from.storage).rows().collect();
        let mut counter =
            self.to.auto_increment_column().map(|column| AutoIncrement::new(column, Some(rows.len() as u64)));
        let (mut writer, mut packed) = (Writer::new("insert", self.ignore), Packed::default());
        let (mut duplicate, mut duplicates) = (None, 0);
        for row in rows {
            writer.row_number += 1;
            let mark = catalog.mark();
            let prepared = self.prepare(row, &writer, counter.as_mut(), (catalog, env), &mut packed);
            // A row without a parent fails the ALTER, even under IGNORE.
            if prepared.is_ok()
                && let Err(error) = self.find_parents(&packed, catalog, env)
            {
                self.refuse(row, error, mark, catalog, env)?;
                continue;
            }
            let copied = prepared.and_then(|()| match self.ignore {
                // ALTER IGNORE drops a duplicate without a warning.
                true => writer
                    .try_insert(catalog, env, self.to, &packed)
                    .map(|met| duplicates += u64::from(met.is_err())),
                false if duplicate.is_some() => Ok(()),
                false => match writer.insert(catalog, env, self.to, &packed) {
                    Err(error) if error.violation().is_some() && self.tests.sorts_for_keys => {
                        duplicate = Some(error);
                        Ok(())
                    }
                    outcome => outcome.map(drop),
                },
            });
            copied
                .or_else(|error| writer.skip_row(error, mark, catalog, env))
                .or_else(|error| self.refuse(row, error, mark, catalog, env))?;
        }
        let records = catalog.store.table(self.to.storage).len() as u64 + duplicates;
        duplicate.map_or(Ok(RowCounts { records, duplicates }), Err)
    }

    fn refuse(&self, row: RowId, error: Error, mark: Mark, catalog: &mut Catalog, env: &Env) -> Result<()> {
        let Some(refused) = self.tests.refused else { return Err(error) };
        refused.borrow_mut().note(row, error);
        catalog.rollback_to(mark);
        env.guard.tick()
    }

    fn find_parents(&self, packed: &Packed, catalog: &Catalog, env: &Env) -> Result<()> {
        let references = References { schema: &catalog.schema, store: &catalog.store };
        let stored = catalog.store.table(self.to.storage);
        let record = stored.unpack(packed);
        let orphaned = self.tests.foreign_keys.iter().filter(|(key, parent, link)| {
            !key.columns.iter().any(|&column| record.is_null(column))
                && !references.has_row(
                    End::of_parent(parent, link),
                    End::of_child(self.to, key),
                    record,
                    &mut Vec::new(),
                )
        });
        // A duplicate in an earlier index comes first.
        let is_first = |key: &&ForeignKey| {
            let earlier = self
                .to
                .indexes
                .iter()
                .filter(|index| index.stored_at < Some(key.index) || self.to.is_hashed(index));
            earlier
                .filter_map(|index| index.stored_at)
                .all(|index| stored.duplicate_of(record, index, &mut Vec::new()).is_none())
        };
        let first = orphaned.map(|&(key, ..)| key).min_by_key(|key| key.index).filter(is_first);
        first.map_or(Ok(()), |key| Err(stored_orphan(&catalog.schema, env, self.to, key, record)))
    }

    fn prepare(
        &self,
        row: RowId,
        writer: &Writer,
        counter: Option<&mut AutoIncrement>,
        (catalog, env): (&mut Catalog, &mut Env),
        packed: &mut Packed,
    ) -> Result<()> {
        let (to, audits) = (self.to, writer.audits());
        let builder = RowBuilder { table: to, number: writer.row_number, nulls: NullPolicy::Fail, audits };
        builder.audit(env).inspect(|audit| audit.revisit(self.from.storage, row));
        let old = catalog.store.table(self.from.storage).record(row);
        let mut values = convert_row(&builder, (self.from, old), self.sources, self.copies, env)?;
        match &self.rechecked {
            Some(columns) => builder.generate(&mut values, columns, env)?,
            None => {
                builder.generate_before(to.columns.len(), &mut values, env)?;
                RowBuilder { number: 0, ..builder }.generate_again(
                    &self.tests.generated,
                    &mut values,
                    env,
                )?;
            }
        }
        self.checks.iter().try_for_each(|check| builder.check_stored(check, &mut values, env))?;
        builder.check_storable(&values, env)?;
        let Some(counter) = counter else {
            catalog.store.table(to.storage).pack(&values, None, packed);
            return Ok(());
        };
        let mut values: Vec<Datum> = values.into_iter().map(Datum::into_owned).collect();
        // A column that was AUTO_INCREMENT already keeps its values, zero included.
        if to
            .auto_increment_column()
            .and_then(|at| self.sources[at])
            .is_none_or(|old| !self.from.columns[old].auto_increment)
        {
            counter.fill(&builder, &mut values, &mut catalog.store, env)?;
        }
        counter.stored(to, &values, &mut catalog.store);
        catalog.store.table(to.storage).pack(&values, None, packed);
        Ok(())
    }
}

/// Replaces a table's secondary indexes. Fails if the rows have a duplicate in a new unique one.
pub(crate) fn set_indexes(
    catalog: &mut Catalog,
    env: &mut Env,
    table: &TableDef,
    indexes: Vec<IndexSpec>,
) -> Result<()> {
    let audit = env.audit.as_deref();
    catalog.store.set_indexes(table.storage, indexes, |stored, conflict| {
        let index = table.index_stored_at(conflict.index).expect("only a declared key can have a duplicate");
        let [values, existing] =
            [conflict.row, conflict.existing].map(|row| decode(table, stored.record(row)));
        // InnoDB sorts the rows, and quotes the first of two that are equal.
        let quotes_first = audit.is_none() && !env.rules().writes.standard_foreign_keys;
        let [quoted, other] = if quotes_first { [existing, values] } else { [values, existing] };
        let error = stored_report(table, &quoted, env).duplicate(index, &other, None);
        let Some(audit) = audit else { return Err(error) };
        audit.revisit(table.storage, conflict.row);
        audit.record_violation(index.columns(), error);
        Ok(())
    })
}

/// Evaluates the checks at these positions on every stored row.
pub(crate) fn validate_checks(
    catalog: &mut Catalog,
    env: &mut Env,
    table: &TableDef,
    checks: &[usize],
) -> Result<()> {
    let stored = catalog.store.table(table.storage);
    if checks.is_empty() || !env.check_constraint_checks && env.audit.is_none() {
        return Ok(());
    }
    with_strictness(env, env.values.sql_mode.is_strict(), |env| {
        (1..).zip(stored.rows()).try_for_each(|(number, row)| {
            env.guard.tick()?;
            let builder = RowBuilder { table, number, nulls: NullPolicy::Fail, audits: true };
            builder.audit(env).inspect(|audit| audit.revisit(table.storage, row));
            let mut values = decode(table, stored.record(row));
            checks.iter().try_for_each(|&check| builder.check_stored(&table.checks[check], &mut values, env))
        })
    })
}

/// Computes these generated columns of each stored row again, as a write would.
pub(crate) fn validate_generated(
    catalog: &Catalog,
    env: &mut Env,
    table: &TableDef,
    columns: &[usize],
) -> Result<()> {
    if columns.is_empty() {
        return Ok(());
    }
    let stored = catalog.store.table(table.storage);
    let builder = RowBuilder { table, number: 0, nulls: NullPolicy::Fail, audits: false };
    with_strictness(env, env.values.sql_mode.is_strict() && env.audit.is_none(), |env| {
        stored.rows().try_for_each(|row| {
            env.guard.tick()?;
            builder.generate_again(columns, &mut decode(table, stored.record(row)), env)
        })
    })
}

pub(crate) fn validate_foreign_key(
    catalog: &Catalog,
    env: &Env,
    table: &TableDef,
    key: &ForeignKey,
) -> Result<()> {
    if let Some(link) = key.link.as_ref().filter(|link| link.table != table.id) {
        catalog.store.lock_for_statement(catalog.schema.table(link.table).storage, TableMode::ReadOnly)?;
    }
    // An audit checks foreign keys once, when the whole script has run.
    match orphans(catalog, env, table, key).next().filter(|_| env.audit.is_none()) {
        Some((_, error)) => Err(error),
        None => Ok(()),
    }
}

/// The stored rows that break a foreign key.
pub(super) fn orphans<'c>(
    catalog: &'c Catalog,
    env: &'c Env,
    table: &'c TableDef,
    key: &'c ForeignKey,
) -> impl Iterator<Item = (RowId, Error)> + 'c {
    let (stored, mut buffer) = (catalog.store.table(table.storage), Vec::new());
    let references = References { schema: &catalog.schema, store: &catalog.store };
    let is_orphan = move |&row: &RowId| {
        !references.is_satisfied(table, key, stored.record(row), &mut buffer, env.rules())
    };
    let refusal = move |row| (row, stored_orphan(&catalog.schema, env, table, key, stored.record(row)));
    stored.rows().filter(is_orphan).map(refusal)
}

fn stored_orphan(schema: &Schema, env: &Env, table: &TableDef, key: &ForeignKey, record: Record) -> Error {
    let values = decode(table, record);
    let report = stored_report(table, &values, env);
    let primary = table.primary_key().into_iter().flat_map(|primary| primary.columns());
    let identity = report.fields(&values, primary.filter(|column| !key.columns.contains(column)));
    report.orphan(schema, key, |key| ViolationDetail::StoredOrphan { key, identity })
}

fn stored_report<'r, 'v>(table: &'r TableDef, values: &'v [Datum<'v>], env: &'r Env) -> Report<'r, 'v> {
    Report { table, values, number: None, path: Vec::new(), env }
}
