//! An INSERT of many rows that hold expressions, such as `(1, NOW()), (2, NOW())`, or that ends in an upsert.
//! Its rows fall into a few shapes, and only the first row of each is parsed.

use std::ops::Range;

use foldhash::HashMap;

use crate::error::Result;
use crate::exec::write::ValuesRow;
use crate::session::planned::Plan;
use crate::session::{RowSink, Session, Summary};
use crate::syntax::literals::{self, Reading, Shape};
use crate::value::Datum;

/// The statement with only the first row of each shape.
#[derive(Default)]
struct Sample<'a> {
    sql: Vec<u8>,
    /// The literals of its rows, and where they stand in `sql`.
    values: Vec<Datum<'a>>,
    places: Vec<Range<usize>>,
    /// For each of its rows, which of `values` it holds.
    patterns: Vec<Range<usize>>,
}

impl Session {
    /// Runs the statement, or gives `None` having done nothing.
    pub(in crate::session) fn insert_by_patterns(
        &mut self,
        sql: &[u8],
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        if !literals::is_insert(sql) {
            return None;
        }
        self.with_literals(sql, |session, cache, reading, values| {
            let (sample, rows) = Sample::of(sql, reading, &mut cache.shape, values)?;
            let (mut planned, pinned) = session.plan_lifted(&sample.sql, &sample.places, &sample.values)?;
            let Plan::Write(plan) = &mut planned.plan else { return None };
            if !rows.iter().all(|row| sample.stands_for(row, &pinned, values)) {
                return None;
            }
            plan.set_rows(sample.patterns.len(), rows)?;
            Some(session.run_planned(&planned, values, sink))
        })
    }
}

impl<'a> Sample<'a> {
    /// Also gives the statement's rows, and appends their literals to `values`. `None` if too few repeat a shape.
    fn of(
        sql: &'a [u8],
        reading: Reading,
        shape: &mut Shape,
        values: &mut Vec<Datum<'a>>,
    ) -> Option<(Self, Vec<ValuesRow>)> {
        let start = literals::values_start(sql)?;
        let spans = literals::row_spans(sql, start, reading.quoting)?;
        let mut sample = Self { sql: sql[..start].to_vec(), ..Self::default() };
        let (mut known, mut rows) = (HashMap::<Vec<u8>, usize>::default(), Vec::with_capacity(spans.len()));
        for span in &spans {
            let (row, first) = (&sql[span.clone()], values.len());
            shape.lift(row, reading, values)?;
            let pattern = match known.get(&shape.key) {
                Some(&pattern) => pattern,
                None if known.len() == spans.len() / 2 => return None,
                None => {
                    known.insert(shape.key.clone(), known.len());
                    sample.add(row, shape, &values[first..])
                }
            };
            // The sample's literals are among those read so far, so none has a higher number there than here.
            rows.push(ValuesRow { pattern, first_param: first - sample.patterns[pattern].start });
        }
        let rest = &sql[spans.last()?.end..];
        // Only to learn that it is plain text: its literals stay in the tree.
        shape.lift(rest, reading, &mut Vec::new())?;
        sample.sql.extend_from_slice(rest);
        Some((sample, rows))
    }

    /// Whether a row has its pattern's values for the `pinned` literals, which stay in the tree.
    fn stands_for(&self, row: &ValuesRow, pinned: &[usize], values: &[Datum]) -> bool {
        let mut own =
            self.patterns[row.pattern].clone().filter(|number| pinned.binary_search(number).is_ok());
        own.all(|number| values[row.first_param + number] == self.values[number])
    }

    /// Gives the row's number in the sample.
    fn add(&mut self, row: &[u8], shape: &Shape, literals: &[Datum<'a>]) -> usize {
        if !self.patterns.is_empty() {
            self.sql.push(b',');
        }
        let (start, first) = (self.sql.len(), self.values.len());
        self.sql.extend_from_slice(row);
        self.places.extend(shape.places.iter().map(|place| start + place.start..start + place.end));
        self.values.extend_from_slice(literals);
        self.patterns.push(first..self.values.len());
        self.patterns.len() - 1
    }
}
