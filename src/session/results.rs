//! What a statement gives back: streamed rows, collected rows, and its counts.

use std::io;

use super::column::columns_of_listing;
use super::{Column, Value, errors};
use crate::catalog::show::Listing;
use crate::error::Result;
use crate::exec::write::{WriteInfo, WriteSummary};
use crate::value::{self, Datum};

/// A row on its way to a [`RowSink`]. Its methods take a position in [`columns`](Self::columns), and panic past the end.
#[derive(Debug)]
pub struct Row<'a> {
    pub(super) columns: &'a [Column],
    pub(super) values: &'a [Datum<'a>],
}

impl Row<'_> {
    /// The columns of the result.
    pub fn columns(&self) -> &[Column] {
        self.columns
    }

    /// Whether the field is NULL.
    pub fn is_null(&self, column: usize) -> bool {
        self.values[column].is_null()
    }

    /// Appends the field as a client receives it: UTF-8, or a binary string's own bytes. NULL appends nothing.
    pub fn write_text(&self, column: usize, out: &mut Vec<u8>) {
        if !self.is_null(column) {
            value::write_text(&self.values[column], self.columns[column].data_type(), out);
        }
    }

    #[cfg(feature = "server")]
    #[inline]
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&Datum<'_>, &Column)> {
        self.values.iter().zip(self.columns)
    }

    /// A copy of the field.
    pub fn value(&self, column: usize) -> Value {
        Value::from_datum(&self.values[column], self.columns[column].data_type())
    }
}

/// Takes a result as it is produced. An error from it fails the statement with error 1160, and undoes it.
pub trait RowSink {
    /// Called once, before any row, if the statement has a result; also if that result is empty. A CALL may
    /// have several results, and calls this before each.
    fn columns(&mut self, columns: &[Column]) -> io::Result<()>;

    /// Called for each row. The statement may still fail afterwards.
    fn row(&mut self, row: &Row<'_>) -> io::Result<()>;
}

/// Discards the rows.
impl RowSink for io::Sink {
    fn columns(&mut self, _: &[Column]) -> io::Result<()> {
        Ok(())
    }

    fn row(&mut self, _: &Row<'_>) -> io::Result<()> {
        Ok(())
    }
}

/// The counts of a statement that succeeded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub(super) returned: Option<u64>,
    pub(super) affected: u64,
    insert_id: Option<u64>,
    /// What a client is told if no value was generated.
    pub(super) last_id: u64,
    pub(super) warnings: u64,
    pub(super) info: Option<WriteInfo>,
}

impl Summary {
    #[inline]
    pub(super) fn of_write(written: WriteSummary) -> Self {
        Self {
            affected: written.affected,
            insert_id: written.insert_id,
            last_id: written.last_id,
            info: written.info,
            ..Self::default()
        }
    }

    pub(super) fn of_affected(affected: u64) -> Self {
        Self { affected, ..Self::default() }
    }

    /// How many rows it returned; `None` if it has no result, and after CALL, which may have had several.
    pub fn returned_rows(&self) -> Option<u64> {
        self.returned
    }

    /// The rows that it changed, as the server counts them.
    pub fn affected_rows(&self) -> u64 {
        self.affected
    }

    /// The first AUTO_INCREMENT value that it generated.
    pub fn insert_id(&self) -> Option<u64> {
        self.insert_id
    }

    #[cfg(feature = "server")]
    pub(crate) fn insert_id_for_client(&self) -> u64 {
        self.insert_id.unwrap_or(self.last_id)
    }

    /// How many warnings and notes it raised.
    pub fn warning_count(&self) -> u64 {
        self.warnings
    }

    /// The line that the mysql client prints under "Query OK", such as `Rows matched: 1  Changed: 1  Warnings: 0`.
    pub fn info(&self) -> Option<String> {
        let counts = match self.info? {
            WriteInfo::Records { records, duplicates } => {
                format!("Records: {records}  Duplicates: {duplicates}")
            }
            WriteInfo::Matched { matched, changed } => format!("Rows matched: {matched}  Changed: {changed}"),
            WriteInfo::Loaded { records, deleted, skipped } => {
                format!("Records: {records}  Deleted: {deleted}  Skipped: {skipped}")
            }
        };
        Some(format!("{counts}  Warnings: {}", self.warnings))
    }
}

/// A statement's whole result.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    columns: Vec<Column>,
    rows: Vec<Vec<Value>>,
    summary: Summary,
}

impl Outcome {
    pub(super) fn collect(run: impl FnOnce(&mut dyn RowSink) -> Result<Summary>) -> Result<Self> {
        let mut collector = Collector(Self::default());
        let summary = run(&mut collector)?;
        Ok(Self { summary, ..collector.0 })
    }

    /// Empty if the statement has no result.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The rows, each with a value for every column.
    pub fn rows(&self) -> &[Vec<Value>] {
        &self.rows
    }

    /// Takes the rows.
    pub fn into_rows(self) -> Vec<Vec<Value>> {
        self.rows
    }

    /// The statement's counts.
    pub fn summary(&self) -> Summary {
        self.summary
    }
}

struct Collector(Outcome);

impl RowSink for Collector {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        // Of a procedure's several results the last is kept.
        (self.0.columns, self.0.rows) = (columns.to_vec(), Vec::new());
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        self.0.rows.push((0..row.columns.len()).map(|column| row.value(column)).collect());
        Ok(())
    }
}

/// Hands one result to a sink. The columns go with the first row, so that a statement which fails
/// before it has one has sent nothing.
pub(super) struct Delivery<'a> {
    columns: &'a [Column],
    sink: &'a mut dyn RowSink,
    rows: u64,
}

impl<'a> Delivery<'a> {
    #[inline]
    pub fn new(columns: &'a [Column], sink: &'a mut dyn RowSink) -> Self {
        Self { columns, sink, rows: 0 }
    }

    #[inline]
    pub fn row(&mut self, values: &[Datum]) -> Result<()> {
        self.announce()?;
        self.rows += 1;
        self.sink.row(&Row { columns: self.columns, values }).map_err(errors::sink_failed)
    }

    #[inline]
    pub fn finish(mut self, summary: Summary) -> Result<Summary> {
        self.announce()?;
        Ok(Summary { returned: Some(self.rows), ..summary })
    }

    #[inline]
    fn announce(&mut self) -> Result<()> {
        if self.rows == 0 { self.sink.columns(self.columns).map_err(errors::sink_failed) } else { Ok(()) }
    }
}

pub(super) fn deliver(listing: Listing, sink: &mut dyn RowSink) -> Result<Summary> {
    let columns = columns_of_listing(&listing);
    let mut delivery = Delivery::new(&columns, sink);
    listing.rows.iter().try_for_each(|row| delivery.row(row))?;
    delivery.finish(Summary::default())
}
