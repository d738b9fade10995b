//! A row needs a partition; and the moving and removing of a partition's rows.

use foldhash::HashMap;

use super::row::on_row;
use super::writer::RowWriter;
use super::{Writer, decode};
use crate::catalog::{Catalog, PartitionBounds, Partitioning, TableDef};
use crate::error::{Code, Error, Result, ViolationKind, show_fields};
use crate::expr::Env;
use crate::store::{Packed, Record, RowId};
use crate::syntax::ast::PartitionKey;
use crate::value::{Context, Datum, with_strictness};

/// A partition and a subpartition, or none if the row fits nowhere.
pub(crate) type Location = Option<(usize, usize)>;

/// What [`Partitioning::locate`] takes. A zero date makes a NULL here, and no error.
fn inputs_of<'a>(
    partitioning: &'a Partitioning,
    table: &TableDef,
    record: Record<'a>,
    env: &mut Env,
) -> Result<Vec<Datum<'a>>> {
    let warnings = std::mem::take(&mut env.values.warnings);
    let inputs = with_strictness(env, false, |env| {
        on_row(&mut decode(table, record), env, |frame| {
            partitioning.inputs().map(|input| input.eval(frame)).collect()
        })
    });
    env.values.warnings = warnings;
    inputs
}

/// Every stored row with its place under `partitioning`, which is for a table of the same columns.
pub(crate) fn locate_rows(
    catalog: &Catalog,
    env: &mut Env,
    table: &TableDef,
    partitioning: &Partitioning,
) -> Result<Vec<(RowId, Location)>> {
    let stored = catalog.store.table(table.storage);
    let locate = |row| {
        env.guard.tick()?;
        let inputs = inputs_of(partitioning, table, stored.record(row), env)?;
        Ok((row, partitioning.locate(&inputs)))
    };
    stored.rows().map(locate).collect()
}

/// Removes rows as DDL does, and gives their values. No foreign key can refer to them.
pub(crate) fn take_rows(
    catalog: &mut Catalog,
    env: &mut Env,
    table: &TableDef,
    rows: impl Iterator<Item = RowId>,
    mut taken: impl FnMut(Vec<Datum>),
) -> Result<()> {
    let mut writer = Writer::new("delete", false);
    rows.into_iter().try_for_each(|row| {
        taken(decode(table, catalog.store.table(table.storage).record(row)));
        writer.delete(catalog, env, table, row)
    })
}

/// Stores rows that came from a table of the same definition.
pub(crate) fn put_rows(
    catalog: &mut Catalog,
    env: &mut Env,
    table: &TableDef,
    rows: &[Vec<Datum>],
) -> Result<()> {
    let (mut writer, mut packed) = (Writer::new("insert", false), Packed::default());
    for values in rows {
        catalog.store.table(table.storage).pack(values, None, &mut packed);
        writer.insert(catalog, env, table, &packed)?;
        let counted = table.auto_increment_column().and_then(|column| values[column].as_integer());
        if let Some(value) = counted.and_then(|value| u64::try_from(value).ok()) {
            catalog.store.raise_auto_increment(table.storage, value.saturating_add(1));
        }
    }
    Ok(())
}

impl RowWriter<'_> {
    /// Refuses a row that no partition takes, or none of those that the statement names.
    #[inline(never)]
    pub(super) fn require_partition(
        &mut self,
        table: &TableDef,
        partitioning: &Partitioning,
        row: &Packed,
    ) -> Result<()> {
        if matches!(partitioning.bounds, PartitionBounds::Hashed) && partitioning.writable.is_none() {
            return Ok(());
        }
        let record = self.store.table(table.storage).unpack(row);
        let inputs = inputs_of(partitioning, table, record, self.env)?;
        let error = match (partitioning.locate(&inputs), &partitioning.writable) {
            (None, _) => no_partition(partitioning, &inputs[0]),
            (Some(place), Some(writable)) if !writable.contains(place) => {
                let partition = &partitioning.partitions[place.0];
                let name = partition.subpartitions.get(place.1).unwrap_or(&partition.name);
                let message = "Found a row not matching the given partition set";
                Error::new(Code::ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET, message)
                    .explain(format!("The row belongs to partition `{name}`."))
            }
            _ => return Ok(()),
        };
        let columns = || partitioning.function.columns.iter().copied();
        let error = self.describe(table, record, |report| {
            let violation = report.violation(ViolationKind::Partition, "PARTITION BY", columns());
            error.explain(format!("Row: {}", show_fields(&report.whole_row()))).with_violation(violation)
        });
        let Some(audit) = self.audit() else { return Err(error) };
        audit.record_violation(columns(), error);
        Ok(())
    }
}

#[cold]
fn no_partition(partitioning: &Partitioning, first_input: &Datum) -> Error {
    let value = match partitioning.definition.scheme.key {
        PartitionKey::Columns(_) => "from column_list".to_owned(),
        PartitionKey::Expr(_) if first_input.is_null() => "NULL".to_owned(),
        PartitionKey::Expr(_) => first_input.as_integer().unwrap_or_default().to_string(),
    };
    let why = match (&partitioning.bounds, partitioning.partitions.last()) {
        (PartitionBounds::Range(_), Some(last)) => format!(
            "The last partition, `{}`, takes only values less than ({}).",
            last.name,
            last.description.as_deref().unwrap_or_default()
        ),
        _ => "No partition lists it in its VALUES IN.".to_owned(),
    };
    Error::new(Code::NO_PARTITION_FOR_GIVEN_VALUE, format!("Table has no partition for value {value}"))
        .explain(why)
}

/// How many rows each partition and subpartition has, unless we can't tell which rows a server would put there.
pub(crate) fn count_rows(
    catalog: &Catalog,
    env: &Env,
    table: &TableDef,
    partitioning: &Partitioning,
) -> Option<HashMap<(usize, usize), u64>> {
    // A listing can't change the session's state, and a partition function depends on none of it.
    let mut env = partitioning
        .is_computable()
        .then(|| Env::new(Context::new(env.rules()), env.connection_collation))?;
    let mut counts = HashMap::default();
    for (_, place) in locate_rows(catalog, &mut env, table, partitioning).ok()? {
        place.into_iter().for_each(|place| *counts.entry(place).or_default() += 1);
    }
    Some(counts)
}
