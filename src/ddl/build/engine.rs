//! What a storage engine can hold: the number of columns, the size of a row, and its options.

use super::Builder;
use crate::catalog::record_size::{
    MAX_RECORD_BYTES, POINTER_BYTES, PREFIX_BYTES, is_large, length_bytes, record_too_large, value_bytes,
    varies_in_length,
};
use crate::catalog::{Column, IndexKind};
use crate::ddl::errors;
use crate::dialect::schema::OffPage;
use crate::error::{Code, Error, Level, Result};
use crate::value::{DataType, IntSize, TextSize};

const MAX_COLUMNS: usize = 4096;
const MAX_INNODB_COLUMNS: usize = 1017;
const MAX_ROW_BYTES: u64 = 65535;
const INNODB_COLUMN_NAMES: [&str; 3] = ["DB_ROW_ID", "DB_TRX_ID", "DB_ROLL_PTR"];
/// The column by which FULLTEXT keys number the rows. A table may declare it, but only as InnoDB would.
pub(crate) const DOCUMENT_ID: &str = "FTS_DOC_ID";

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
        self.table.may_refuse_rows =
            self.table.can_overflow_page() || self.table.columns.iter().any(|column| column.srid.is_some());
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
            let is_searched = self.draft.base.is_some() && self.table.count_indexes(IndexKind::Fulltext) > 0;
            if let Some(error) = self.wording.wrong_document_id(&column.name).filter(|_| is_searched) {
                return Err(error);
            }
            return Err(Error::new(
                Code::WRONG_COLUMN_NAME,
                format!("Incorrect column name '{}'", column.name),
            )
            .explain("InnoDB keeps this name for itself."));
        }
        if let Some(fault) = self.temporary_option_fault().filter(|_| self.env.innodb_strict_mode) {
            return Err(fault);
        }
        self.check_storage_options()?;
        match self.check_innodb_format() {
            Err(fault) if !self.env.innodb_strict_mode => {
                self.env.values.warnings.push(Level::Warning, fault)
            }
            outcome => outcome?,
        }
        Ok(())
    }

    fn temporary_option_fault(&self) -> Option<Error> {
        let options = &self.table.options;
        let compresses_pages =
            options.hint("COMPRESSION").is_some_and(|name| !name.eq_ignore_ascii_case("'none'"));
        (self.table.temporary && (options.is_compressed() || compresses_pages))
            .then(|| self.wording.compressed_temporary_table(&self.table))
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
        let bytes = self.table.record_bytes(|_, column| self.most_on_page(&column.ty));
        if bytes >= MAX_RECORD_BYTES {
            let reason = format!("InnoDB may have to keep {bytes} bytes of a row on its page.");
            return Err(record_too_large(&self.table).explain(reason));
        }
        Ok(())
    }

    /// The server's estimate of what stays on the page of a value, once long ones have been moved off it.
    fn most_on_page(&self, ty: &DataType) -> u64 {
        let (bytes, keeps_prefixes) = (value_bytes(ty), self.table.keeps_prefixes());
        let kept = match self.rules.columns.off_page {
            _ if !varies_in_length(ty) => return bytes,
            OffPage::AnyColumn if !keeps_prefixes => 2 * POINTER_BYTES,
            _ if bytes <= 255 && !is_large(ty) => bytes,
            _ if keeps_prefixes => PREFIX_BYTES + POINTER_BYTES,
            _ => POINTER_BYTES,
        };
        if bytes > kept { kept + 1 } else { bytes + length_bytes(bytes) }
    }
}
