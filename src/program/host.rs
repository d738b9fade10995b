//! What the interpreter needs of its surroundings.

use std::sync::Arc;

use crate::catalog::Catalog;
use crate::catalog::accounts::Rights;
use crate::error::{Code, Error, Result, Warnings};
use crate::expr::{Env, Guard, Typed};
use crate::plan::QueryPlan;
use crate::syntax::ast::Sql;
use crate::value::{DataType, Datum};

pub(crate) trait Host {
    fn catalog(&self) -> &Catalog;

    fn env(&mut self) -> &mut Env;

    /// Those of the account that is in effect.
    fn rights(&self) -> Rights<'_>;

    /// The diagnostics area: the conditions that earlier statements have left.
    fn diagnostics(&mut self) -> &mut Warnings;

    /// Runs a statement, and says whether it raised any condition.
    fn execute(&mut self, sql: &Sql, variables: &Variables) -> Result<bool>;

    /// Runs `work` as a statement: it is atomic, and its conditions go to the diagnostics area. It leaves
    /// ROW_COUNT() as `work` does. `work` may be run again if it has had to wait for a lock.
    fn step(&mut self, work: &mut dyn FnMut(&mut dyn Host) -> Result<()>) -> Result<bool>;

    /// Runs a query within a step, and stops after `most` rows.
    fn query(&mut self, sql: &Sql, variables: &Variables, most: usize) -> Result<Rows>;

    /// The value of an expression, which the parser has made a query of one row and one column.
    fn value(&mut self, sql: &Sql, variables: &Variables) -> Result<Typed> {
        let value = self.query(sql, variables, 1)?.next_row().and_then(|mut row| row.next());
        Ok(value.unwrap_or((Datum::Null, DataType::Null)))
    }
}

/// A program's variables, which are the parameters of its statements.
pub(crate) struct Variables {
    /// As a column of the type would hold it, so a TIMESTAMP is in UTC.
    pub values: Vec<Datum<'static>>,
    pub types: Arc<[DataType]>,
}

impl Variables {
    /// All NULL.
    pub(super) fn new(types: Arc<[DataType]>) -> Self {
        Self { values: vec![Datum::Null; types.len()], types }
    }

    /// A variable as an expression would read it.
    pub(super) fn read(&self, index: usize, env: &Env) -> Typed {
        let value = match (&self.values[index], &self.types[index]) {
            (Datum::DateTime(utc), DataType::Timestamp { .. }) => {
                Datum::DateTime(env.values.time_zone.to_local(*utc))
            }
            (value, _) => value.clone(),
        };
        (value, self.types[index].clone())
    }
}

/// A query's result.
pub(crate) struct Rows {
    pub(super) types: Vec<DataType>,
    /// The rows end to end.
    pub(super) values: std::vec::IntoIter<Datum<'static>>,
    /// There were more than the caller wanted.
    pub(super) has_more: bool,
}

impl Rows {
    /// Collects what `run` hands to its sink. The running query borrows the session's guard, so the rows are
    /// charged to a copy.
    pub fn collect(
        plan: &QueryPlan,
        most: usize,
        mut guard: Guard,
        run: impl FnOnce(&mut dyn FnMut(&[Datum]) -> Result<()>) -> Result<()>,
    ) -> Result<Self> {
        let (mut values, mut count) = (Vec::new(), 0);
        let outcome = run(&mut |row| {
            count += 1;
            if count > most {
                return Err(Error::new(Code::TOO_MANY_ROWS, ""));
            }
            values.extend(row.iter().map(|value| value.borrowed().into_owned()));
            guard.charge(
                size_of_val(row) + row.iter().filter_map(Datum::as_bytes).map(<[u8]>::len).sum::<usize>(),
            )
        });
        let has_more = count > most;
        outcome.or_else(|error| if has_more { Ok(()) } else { Err(error) })?;
        let types = plan.columns.iter().map(|column| column.ty.clone()).collect();
        Ok(Self { types, values: values.into_iter(), has_more })
    }

    /// The values of the next row; `None` at the end.
    pub(super) fn next_row(&mut self) -> Option<impl Iterator<Item = Typed>> {
        let has_row = self.values.len() != 0;
        has_row.then(|| self.types.iter().zip(&mut self.values).map(|(ty, value)| (value, ty.clone())))
    }
}
