//! Direct VALUES: the literals of an INSERT go from its bytes straight into rows.

use super::{Cache, keep};
use crate::catalog::Column;
use crate::error::Result;
use crate::exec::write::LiteralInsert;
use crate::expr::{Env, Expr, ExprKind, build};
use crate::session::planned::{Params, Plan};
use crate::session::stack::Stack;
use crate::session::{Session, Summary};
use crate::syntax;
use crate::syntax::literals::{self, Kinds, Reading};
use crate::value::{Class, DataType};

pub(super) struct DirectInsert {
    plan: LiteralInsert,
    /// For each value of a row.
    kinds: Vec<Kinds>,
    stack: Stack,
}

impl Session {
    /// Runs an INSERT of plain literals, or gives `None` having done nothing: all
    /// rows are read before the first is written.
    #[inline]
    pub(in crate::session) fn insert_directly(&mut self, sql: &[u8]) -> Option<Result<Summary>> {
        if !literals::is_insert(sql) {
            return None;
        }
        self.with_literals(sql, |session, cache, reading, values| {
            let (start, insert) = session.find_direct(cache, sql, reading)?;
            literals::read_rows(sql, start, reading, &insert.kinds, values)?;
            session.note_table_access();
            let (catalog, env) = (&mut session.engine.catalog, &mut session.env);
            Some(insert.stack.run(|| insert.plan.run(values, catalog, env)).map(Summary::of_write))
        })
    }

    /// Where the statement's rows start, and the plan for them.
    #[inline]
    fn find_direct<'c>(
        &self,
        cache: &'c mut Cache,
        sql: &[u8],
        reading: Reading,
    ) -> Option<(usize, &'c DirectInsert)> {
        if !cache.inserts.get_index(cache.latest_insert).is_some_and(|(head, _)| sql.starts_with(head)) {
            let head = &sql[..literals::values_start(sql)?];
            cache.latest_insert = match cache.inserts.get_index_of(head) {
                Some(known) => known,
                None => {
                    let planned = self.plan_direct(&sql[..literals::first_row(sql, head.len(), reading)?])?;
                    keep(&mut cache.inserts, head, planned)
                }
            };
        }
        let (head, insert) = cache.inserts.get_index(cache.latest_insert)?;
        Some((head.len(), insert.as_ref()?))
    }

    /// Plans the statement up to the end of its first row. `None` if that fails, which may be the row's fault.
    #[cold]
    fn plan_direct(&self, sql: &[u8]) -> Option<Option<DirectInsert>> {
        let parsed = syntax::parse(sql, &self.parse_options(self.client_charset)).ok()?;
        let planned = self.plan_statement(&parsed.statement, parsed.depth, Params::default()).ok()?;
        let Plan::Write(plan) = planned.plan else { return Some(None) };
        Some(plan.into_literal_insert().map(|plan| {
            let kinds = plan.columns().map(|column| kinds_taken(column, &self.env)).collect();
            DirectInsert { plan, kinds, stack: self.stack_for(parsed.depth) }
        }))
    }
}

/// The literals that the binder would hand to a column untouched.
fn kinds_taken(column: &Column, env: &Env) -> Kinds {
    let is_untouched = |ty| {
        let bound = build::for_column(Expr::param(0, ty), &column.ty, &column.name, env);
        bound.is_ok_and(|value| matches!(value.kind, ExprKind::Param(_)))
    };
    if column.generated.is_some() {
        return Kinds::empty();
    }
    let mut kinds = Kinds::NULL;
    kinds.set(Kinds::INTEGER, is_untouched(DataType::BIGINT));
    kinds.set(Kinds::FRACTION, is_untouched(DataType::decimal(2, 1)));
    kinds.set(Kinds::TEXT, is_untouched(DataType::varchar(1, env.connection_collation)));
    // Anywhere else, what bytes mean depends on how they were written.
    let takes_bytes = column.ty.class() == Class::Bytes || matches!(column.ty, DataType::Bit { .. });
    kinds.set(Kinds::BYTES, takes_bytes && !env.rules().syntax.postgres_grammar);
    kinds
}
