//! Holds back the rows of a statement that may have to run again, or whose reader may be slow.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use crate::error::Result;
use crate::expr::Guard;
use crate::session::{Column, Row, RowSink, errors};
use crate::value::Datum;

/// More room than this is not kept for the next statement.
const MOST_SPARE_BYTES: usize = 64 << 10;

#[derive(Default)]
pub(super) struct RowBuffer {
    /// The columns of each result, and how many rows it has.
    results: Vec<(Vec<Column>, usize)>,
    fields: Vec<Field>,
    /// All the strings, end to end, so that none needs an allocation.
    text: String,
    /// The bytes of the values that are not in `text`.
    other_bytes: usize,
    /// The memory limit, with what was in use when the statement began.
    pub guard: Option<Guard>,
}

enum Field {
    Text(Range<usize>),
    Other(Datum<'static>),
}

impl RowBuffer {
    /// Hands all on to `sink`, and is empty afterwards.
    pub fn deliver(&mut self, sink: &mut dyn RowSink) -> Result<()> {
        let delivered = self.replay(sink).map_err(errors::sink_failed);
        self.clear();
        delivered
    }

    fn replay(&self, sink: &mut dyn RowSink) -> io::Result<()> {
        let (mut fields, mut values) = (self.fields.iter(), Vec::new());
        for (columns, rows) in &self.results {
            sink.columns(columns)?;
            for _ in 0..*rows {
                values.clear();
                values.extend(fields.by_ref().take(columns.len()).map(|field| match field {
                    Field::Text(place) => Datum::Text(Cow::Borrowed(&self.text[place.clone()])),
                    Field::Other(value) => value.borrowed(),
                }));
                sink.row(&Row { columns, values: &values })?;
            }
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.results.clear();
        self.fields.clear();
        self.text.clear();
        self.other_bytes = 0;
        self.fields.shrink_to(MOST_SPARE_BYTES / size_of::<Field>());
        self.text.shrink_to(MOST_SPARE_BYTES);
    }
}

impl RowSink for RowBuffer {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        self.results.push((columns.to_vec(), 0));
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        self.fields.extend(row.values[..row.columns.len()].iter().map(|value| match value {
            Datum::Text(text) => {
                let start = self.text.len();
                self.text.push_str(text);
                Field::Text(start..self.text.len())
            }
            other => {
                self.other_bytes += other.as_bytes().map_or(0, <[u8]>::len);
                Field::Other(other.borrowed().into_owned())
            }
        }));
        if let Some((_, rows)) = self.results.last_mut() {
            *rows += 1;
        }
        let Some(guard) = &self.guard else { return Ok(()) };
        let held = self.fields.len() * size_of::<Field>() + self.text.len() + self.other_bytes;
        guard.check_room(held).map_err(errors::sink_refused)
    }
}
