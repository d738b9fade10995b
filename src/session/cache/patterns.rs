//! An INSERT of many rows that hold expressions, such as `(1, NOW()), (2, NOW())`, or that ends in an upsert.
//! Its rows fall into a few shapes, and only the first row of each is parsed.

use std::ops::Range;

use foldhash::HashMap;

use super::parameters::parameterise;
use super::plans::is_keepable;
use crate::error::Result;
use crate::exec::write::ValuesRow;
use crate::session::planned::{Params, Plan, Planned};
use crate::session::{RowSink, Session, Summary};
use crate::syntax;
use crate::syntax::ast::{InsertSource, Statement};
use crate::syntax::literals::{self, Reading, Shape};
use crate::value::{DataType, Datum};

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
            let planned = session.plan_patterns(&sample, rows, values)?;
            Some(session.run_planned(&planned, values, sink))
        })
    }

    fn plan_patterns(&self, sample: &Sample, rows: Vec<ValuesRow>, values: &[Datum]) -> Option<Planned> {
        let parsed = syntax::parse(&sample.sql, &self.parse_options(self.client_charset)).ok()?;
        self.stack_for(parsed.depth).run(move || {
            let mut parsed = Some(parsed).filter(|parsed| is_keepable(parsed) && parsed.placeholders == 0)?;
            let Statement::Insert(insert) = &parsed.statement else { return None };
            if !matches!(&insert.source, InsertSource::Values(rows) if rows.len() == sample.patterns.len()) {
                return None;
            }
            // A literal that stays in the tree must be the same in every row of its shape.
            for number in parameterise(&mut parsed.statement, &sample.places, &sample.values) {
                let pattern = sample.patterns.partition_point(|literals| literals.end <= number);
                let mut alike = rows.iter().filter(|row| row.pattern == pattern);
                if alike.any(|row| values[row.first_param + number] != sample.values[number]) {
                    return None;
                }
            }
            let types: Vec<DataType> = sample
                .values
                .iter()
                .map(|value| DataType::of(value, self.env.connection_collation))
                .collect();
            let mut planned = self.plan_for_any(&parsed, Params { values: &sample.values, types: &types })?;
            let Plan::Write(plan) = &mut planned.plan else { return None };
            plan.set_rows(rows);
            (!self.env.needs_literals.get()).then_some(planned)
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
