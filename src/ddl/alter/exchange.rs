//! ALTER TABLE … EXCHANGE PARTITION: a partition and a table of the same definition swap their rows.

use crate::catalog::write::{locate_rows, put_rows, take_rows};
use crate::catalog::{Column, Index, TableDef};
use crate::ddl::DdlExecutor;
use crate::ddl::errors::{self, PartitionFault};
use crate::error::{Error, Result};
use crate::store::RowId;
use crate::syntax::ast::TableName;
use crate::value::Datum;

impl DdlExecutor<'_> {
    pub(super) fn exchange_partition(
        &mut self,
        table: &TableDef,
        name: &String,
        other: &TableName,
        validates: bool,
    ) -> Result<()> {
        let other = self.find_table(other)?;
        let partitioning =
            table.partitioning.as_ref().ok_or_else(|| PartitionFault::NotPartitioned.error())?;
        let has_references =
            !other.foreign_keys.is_empty() || !self.catalog.schema.children(other.id).is_empty();
        if other.partitioning.is_some() || other.temporary || has_references {
            return Err(errors::unfit_for_exchange(&other));
        }
        if other.options.engine != table.options.engine {
            return Err(self.wording.mixed_partition_engines());
        }
        let chosen = partitioning.select(std::slice::from_ref(name), &table.name)?;
        if partitioning.subfunction.is_some() && partitioning.find(name).is_some() {
            return Err(PartitionFault::ExchangeNeedsSubpartition.error());
        }
        if !are_alike(table, &other) {
            return Err(PartitionFault::ExchangeOfUnlikeTables.error());
        }
        let is_chosen = |(_, place): &(RowId, Option<_>)| place.is_some_and(|place| chosen.contains(place));
        let coming = locate_rows(self.catalog, self.env, &other, partitioning)?;
        if !coming.iter().all(is_chosen) {
            return Err(match validates {
                true => PartitionFault::ExchangeOfStrayRow.error(),
                false => {
                    Error::unsupported("rows in a wrong partition, as WITHOUT VALIDATION would leave them")
                }
            });
        }
        let going = locate_rows(self.catalog, self.env, table, partitioning)?.into_iter().filter(is_chosen);
        let going = self.take(table, going.map(|(row, _)| row))?;
        let coming = self.take(&other, coming.into_iter().map(|(row, _)| row))?;
        put_rows(self.catalog, self.env, table, &coming)?;
        put_rows(self.catalog, self.env, &other, &going)
    }

    fn take(
        &mut self,
        table: &TableDef,
        rows: impl Iterator<Item = RowId>,
    ) -> Result<Vec<Vec<Datum<'static>>>> {
        let mut taken = Vec::new();
        take_rows(self.catalog, self.env, table, rows, |row| {
            taken.push(row.into_iter().map(Datum::into_owned).collect())
        })?;
        Ok(taken)
    }
}

/// Whether the rows and indexes of one table could serve as the other's. Defaults and comments may differ.
fn are_alike(a: &TableDef, b: &TableDef) -> bool {
    let same_column = |(x, y): (&Column, &Column)| {
        let [own, other] =
            [x, y].map(|column| column.generated.as_ref().map(|generated| &generated.expr.bound));
        a.name_case.same(&x.name, &y.name) && (&x.ty, x.nullable, own) == (&y.ty, y.nullable, other)
    };
    let has_twin = |index: &Index| {
        b.find_index(&index.name)
            .is_some_and(|twin| twin.kind == index.kind && twin.columns().eq(index.columns()))
    };
    (a.columns.len(), a.indexes.len()) == (b.columns.len(), b.indexes.len())
        && a.columns.iter().zip(&b.columns).all(same_column)
        && a.indexes.iter().all(has_twin)
}
