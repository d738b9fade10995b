//! Cursors. OPEN reads the whole result, as the server does, so later changes to the tables don't show.

use super::interpreter::Activation;
use super::{Host, Rows, errors};
use crate::error::Result;
use crate::expr::{Env, Typed};
use crate::syntax::ast::{Sql, Target};

#[derive(Default)]
pub(super) struct Cursor<'b> {
    /// `None` outside the block that declares it.
    query: Option<&'b Sql>,
    /// Those yet to be fetched; `None` while it is closed.
    rows: Option<Rows>,
}

impl<'b> Cursor<'b> {
    pub fn declared(query: &'b Sql) -> Self {
        Self { query: Some(query), rows: None }
    }
}

impl Activation<'_> {
    pub fn open(&mut self, number: usize, host: &mut dyn Host) -> Result<()> {
        let Cursor { query: Some(query), rows: rows @ None } = &mut self.cursors[number] else {
            return Err(errors::cursor_already_open());
        };
        *rows = Some(host.query(query, &self.variables, usize::MAX)?);
        Ok(())
    }

    pub fn fetch(&mut self, number: usize, targets: &[Target], env: &mut Env) -> Result<()> {
        let rows = self.cursors[number].rows.as_mut().ok_or_else(errors::cursor_not_open)?;
        if rows.types.len() != targets.len() {
            return Err(errors::fetch_count(rows.types.len(), targets.len()));
        }
        let row: Vec<Typed> = rows.next_row().ok_or_else(errors::fetch_past_end)?.collect();
        targets.iter().zip(row).try_for_each(|(target, value)| self.assign(target, value, env))
    }

    pub fn close(&mut self, number: usize) -> Result<()> {
        self.cursors[number].rows.take().map(drop).ok_or_else(errors::cursor_not_open)
    }
}
