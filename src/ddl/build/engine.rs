//! What a storage engine can hold: the number of columns, the size of a row, and its options.

use super::Builder;
use crate::catalog::{Column, IndexKind};
use crate::ddl::errors;
use crate::dialect::schema::OffPage;
use crate::error::{Code, Error, Level, Result};
use crate::value::{DataType, IntSize, TextSize};

const MAX_COLUMNS: usize = 4096;
const MAX_INNODB_COLUMNS: usize = 1017;
const MAX_ROW_BYTES: u64 = 65535;
/// Two records must fit a page of 16 kB.
const MAX_RECORD_BYTES: u64 = 8126;
const INNODB_COLUMN_NAMES: [&str; 3] = ["DB_ROW_ID", "DB_TRX_ID", "DB_ROLL_PTR"];
/// The column by which FULLTEXT keys number the rows. A table may declare it, but only as InnoDB would.
pub(crate) const DOCUMENT_ID: &str = "FTS_DOC_ID";

pub(super) fn character_bytes(ty: &DataType) -> u64 {
    ty.collation().map_or(1, |collation| collation.charset().max_bytes().into())
}

/// The most bytes that a server stores for a value, without any length before it.
pub(crate) fn value_bytes(ty: &DataType) -> u64 {
    let digit_bytes = |digits: u8| u64::from(digits / 9 * 4 + (digits % 9).div_ceil(2));
    match ty {
        DataType::Null => 0,
        DataType::Bool | DataType::Year => 1,
        DataType::Int { size, .. } => size.bytes() as u64,
        DataType::Decimal { precision, scale, .. } => {
            digit_bytes(precision.saturating_sub(*scale)) + digit_bytes(*scale)
        }
        DataType::Float { .. } => 4,
        DataType::Double { .. } => 8,
        DataType::Bit { bits } => bits.div_ceil(8).into(),
        DataType::Date => 3,
        DataType::Time { fsp } => 3 + u64::from(fsp.div_ceil(2)),
        DataType::Timestamp { fsp } => 4 + u64::from(fsp.div_ceil(2)),
        DataType::DateTime { fsp } => 5 + u64::from(fsp.div_ceil(2)),
        DataType::Char { length, .. } | DataType::VarChar { length, .. } => {
            u64::from(*length) * character_bytes(ty)
        }
        DataType::Enum(members) => 1 + u64::from(members.names().len() > 255),
        DataType::Set(members) if members.names().len() > 32 => 8,
        DataType::Set(members) => members.names().len().div_ceil(8) as u64,
        DataType::Uuid => 16,
        DataType::Text { .. } | DataType::Json | DataType::Geometry(_) | DataType::AnyDecimal => {
            ty.max_length().into()
        }
    }
}

fn is_large(ty: &DataType) -> bool {
    matches!(ty, DataType::Text { .. } | DataType::Json | DataType::Geometry(_))
}

fn length_bytes(value_bytes: u64) -> u64 {
    1 + u64::from(value_bytes > 255)
}

/// What a column adds to the server's row: a large value is a length and a pointer.
fn row_bytes(ty: &DataType) -> u64 {
    match ty {
        DataType::Text { size: TextSize::Tiny, .. } => 9,
        DataType::Text { size: TextSize::Regular, .. } => 10,
        DataType::Text { size: TextSize::Medium, .. } => 11,
        _ if is_large(ty) => 12,
        DataType::VarChar { .. } => value_bytes(ty) + length_bytes(value_bytes(ty)),
        _ => value_bytes(ty),
    }
}

fn null_flags<'c>(columns: impl Iterator<Item = &'c Column>) -> u64 {
    columns.filter(|column| column.nullable).count() as u64
}

fn clashes_with_innodb(column: &Column) -> bool {
    if column.name.eq_ignore_ascii_case(DOCUMENT_ID) {
        let is_bigint = matches!(column.ty, DataType::Int { size: IntSize::Big, .. });
        return &*column.name != DOCUMENT_ID || !is_bigint || column.nullable;
    }
    INNODB_COLUMN_NAMES.iter().any(|name| name.eq_ignore_ascii_case(&column.name))
}

impl Builder<'_> {
    pub(super) fn check_column_count(&self) -> Result<()> {
        let count = self.draft.columns.len();
        let most = if self.draft.is_innodb() { MAX_INNODB_COLUMNS } else { MAX_COLUMNS };
        if count > most {
            let error = self.wording.too_many_columns(&self.table, count > MAX_COLUMNS);
            return Err(error.explain(format!("The table has {count} columns; the limit is {most}.")));
        }
        Ok(())
    }

    pub(super) fn check_engine_limits(&mut self) -> Result<()> {
        if self.rules.schema.engines.is_empty() {
            return Ok(());
        }
        self.check_row_size()?;
        let has_index = |kind| self.table.indexes.iter().any(|index| index.kind == kind);
        match self.table.options.engine {
            "InnoDB" => self.check_innodb(),
            "MEMORY" if self.table.columns.iter().any(|column| is_large(&column.ty)) => {
                Err(self.wording.memory_with_blobs())
            }
            "MEMORY" if has_index(IndexKind::Fulltext) => Err(self.wording.memory_with_fulltext()),
            "CSV" if null_flags(self.table.columns.iter()) != 0 => Err(Error::new(
                Code::CHECK_NOT_IMPLEMENTED,
                "The storage engine for the table doesn't support nullable columns",
            )),
            _ => Ok(()),
        }
    }

    fn check_row_size(&self) -> Result<()> {
        let columns = &self.table.columns;
        let is_fixed = !columns
            .iter()
            .any(|column| is_large(&column.ty) || matches!(column.ty, DataType::VarChar { .. }));
        let flags = null_flags(columns.iter()) + u64::from(is_fixed);
        let bytes = columns.iter().map(|column| row_bytes(&column.ty)).sum::<u64>() + flags.div_ceil(8);
        match columns.iter().max_by_key(|column| row_bytes(&column.ty)) {
            Some(widest) if bytes > MAX_ROW_BYTES => Err(errors::row_too_large().explain(format!(
                "A row may take {bytes} bytes; the widest column is `{}`, with {}.",
                widest.name,
                row_bytes(&widest.ty)
            ))),
            _ => Ok(()),
        }
    }

    fn check_innodb(&mut self) -> Result<()> {
        if let Some(column) = self.table.columns.iter().find(|column| clashes_with_innodb(column)) {
            return Err(Error::new(
                Code::WRONG_COLUMN_NAME,
                format!("Incorrect column name '{}'", column.name),
            )
            .explain("InnoDB keeps this name for itself."));
        }
        match self.check_innodb_format() {
            Err(fault) if !self.env.innodb_strict_mode => {
                self.env.values.warnings.push(Level::Warning, fault)
            }
            outcome => outcome?,
        }
        Ok(())
    }

    fn check_innodb_format(&self) -> Result<()> {
        let format = self.table.options.hint("ROW_FORMAT");
        let block_size = self.table.options.hint("KEY_BLOCK_SIZE");
        if format == Some("FIXED") {
            return Err(self
                .wording
                .wrong_table_option(&self.table)
                .explain("InnoDB has no ROW_FORMAT=FIXED."));
        }
        if block_size.is_some_and(|size| {
            !["1", "2", "4", "8", "16"].contains(&size) || format.is_some_and(|format| format != "COMPRESSED")
        }) {
            let reason = "KEY_BLOCK_SIZE must be 1, 2, 4, 8 or 16, and goes with ROW_FORMAT=COMPRESSED.";
            return Err(self.wording.wrong_table_option(&self.table).explain(reason));
        }
        let keeps_prefixes = matches!(format, Some("COMPACT" | "REDUNDANT"));
        let bytes = self.record_bytes(keeps_prefixes);
        if bytes >= MAX_RECORD_BYTES {
            let reason = format!("InnoDB may have to keep {bytes} bytes of a row on its page.");
            return Err(errors::record_too_large(keeps_prefixes).explain(reason));
        }
        Ok(())
    }

    /// The most that InnoDB must keep of a row on its page, once long values have been moved off it.
    fn record_bytes(&self, keeps_prefixes: bool) -> u64 {
        const HEADER_AND_VERSION: u64 = 5 + 6 + 7;
        const POINTER: u64 = 20;
        let on_page = |ty: &DataType| {
            let bytes = value_bytes(ty);
            let varies = is_large(ty)
                || matches!(ty, DataType::VarChar { .. })
                || matches!(ty, DataType::Char { .. }) && character_bytes(ty) > 1;
            let kept = match self.rules.columns.off_page {
                _ if !varies => return bytes,
                OffPage::AnyColumn if !keeps_prefixes => 2 * POINTER,
                _ if bytes <= 255 && !is_large(ty) => bytes,
                _ if keeps_prefixes => 768 + POINTER,
                _ => POINTER,
            };
            if bytes > kept { kept + 1 } else { bytes + length_bytes(bytes) }
        };
        let stored = || self.table.columns.iter().filter(|column| !column.is_virtual());
        let row_id = if self.table.index_stored_at(0).is_some() { 0 } else { 6 };
        HEADER_AND_VERSION
            + row_id
            + null_flags(stored()).div_ceil(8)
            + stored().map(|column| on_page(&column.ty)).sum::<u64>()
    }
}
