//! CHECKSUM TABLE: the sum of a CRC-32 over each row, laid out as a server holds it in memory.

use super::Session;
use crate::catalog::show::{Listing, ListingBuilder};
use crate::catalog::{Column, ColumnDefault, TableDef};
use crate::dialect::{Quirk, Rules};
use crate::error::{Level, Result};
use crate::store::Record;
use crate::syntax::ast::TableName;
use crate::value::{DataType, Datum, stored_form};

impl Session {
    /// A table that can't be read gets NULL and a condition, and fails no statement. With QUICK every table
    /// gets NULL, since InnoDB keeps no running checksum.
    pub(super) fn checksum_tables(&mut self, tables: &[TableName], quick: bool) -> Result<Listing> {
        let mut rows = Vec::new();
        for table in tables {
            let schema = &self.engine.catalog.schema;
            let database = schema.qualify(table.database.as_deref(), self.env.database.as_deref())?;
            let name = format!("{database}.{}", table.name);
            let sum = match self.check_accessible(table).and_then(|()| self.base_table(table)) {
                Ok(_) if quick => None,
                Ok(table) => Some(self.checksum(table)?),
                Err(error) => {
                    self.env.values.warnings.push(Level::Error, error);
                    None
                }
            };
            rows.push((name, sum));
        }
        Ok(ListingBuilder::new(&rows, self.env.rules())
            .add("Table", |row| row.0.as_str())
            .add("Checksum", |row| row.1.map(u64::from))
            .finish())
    }

    fn checksum(&self, table: &TableDef) -> Result<u32> {
        self.engine.catalog.store.committed_rows(table.storage).try_fold(0_u32, |sum, row| {
            self.env.guard.tick()?;
            Ok(sum.wrapping_add(row_checksum(&table.columns, row, self.env.rules())))
        })
    }
}

fn row_checksum(columns: &[Column], record: Record, rules: &Rules) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&null_bitmap(columns, record));
    for (at, column) in columns.iter().enumerate() {
        // Behind a NULL lies what the row held at first: the column's default.
        let value = match (record.get(at), &column.default) {
            (Datum::Null, _) if varies(column) || rules.has(Quirk::CHECKSUM_SKIPS_NULLS) => continue,
            (Datum::Null, ColumnDefault::Value(default)) => default.borrowed(),
            (Datum::Null, _) => column.ty.zero_value(),
            (value, _) => value,
        };
        checksum.update(&stored_form::in_row(&value, &column.ty));
    }
    checksum.finalize()
}

/// A bit for each nullable column, after one more in a row of fixed length. The spare bits are set.
fn null_bitmap(columns: &[Column], record: Record) -> Vec<u8> {
    let nullable = (0..columns.len()).filter(|&at| columns[at].nullable);
    let mut bits = Vec::from_iter((!columns.iter().any(varies)).then_some(true));
    bits.extend(nullable.map(|at| record.get(at).is_null()));
    let byte = |bits: &[bool]| (0..8).filter(|&at| bits.get(at) != Some(&false)).map(|at| 1_u8 << at).sum();
    bits.chunks(8).map(byte).collect()
}

/// Whether its values differ in length.
fn varies(column: &Column) -> bool {
    matches!(
        column.ty,
        DataType::VarChar { .. } | DataType::Text { .. } | DataType::Json | DataType::Geometry(_)
    )
}
