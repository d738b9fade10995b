//! Plans that are kept for statements of the same shape, and for prepared statements.

use std::ops::Range;
use std::sync::Arc;

use super::parameters::parameterise;
use super::{Cache, DEEPEST, keep};
use crate::error::Result;
use crate::session::planned::{Params, Plan, Planned};
use crate::session::{RowSink, Session, Summary};
use crate::syntax::ast::Statement;
use crate::syntax::literals::Shape;
use crate::syntax::{self, Parsed};
use crate::value::{DataType, Datum};

/// Starts the key of a prepared statement. No shape holds this byte, as UTF-8 never does.
const PREPARED: u8 = 0xfe;

pub(super) enum Entry {
    /// Met once. Most statements never come again, and their own literals may give a better plan.
    Seen,
    /// Has to be planned from its own text every time.
    Unfit,
    Ready(Box<Ready>),
}

pub(super) struct Ready {
    planned: Planned,
    holds_for: ReuseCondition,
}

/// What a statement must have in common with the planned one, beyond its key.
enum ReuseCondition {
    /// The literals that stayed in the tree because they may steer the plan, a type or a column's
    /// name: each one's number and text.
    Literals(Vec<(usize, Box<[u8]>)>),
    /// The types of the values. The statement is held so that no other gets its address, which is in the key.
    Types(Vec<DataType>, Arc<Parsed>),
}

impl Session {
    /// Runs a statement on the plan kept for its shape, or gives `None` having done nothing.
    #[inline]
    pub(in crate::session) fn run_by_shape(
        &mut self,
        sql: &[u8],
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        self.with_literals(sql, |session, cache, reading, values| {
            cache.shape.lift(sql, reading, values)?;
            let ready = session.find_by_shape(cache, sql, values)?;
            Some(session.run_planned(&ready.planned, values, sink))
        })
    }

    #[inline]
    fn find_by_shape<'c>(
        &self,
        Cache { plans, shape, .. }: &'c mut Cache,
        sql: &[u8],
        values: &[Datum],
    ) -> Option<&'c Ready> {
        let Some(position) = plans.get_index_of(&shape.key[..]) else {
            keep(plans, &shape.key, Entry::Seen);
            return None;
        };
        let entry = &mut plans[position];
        let is_same = |(number, text): &(usize, Box<[u8]>)| sql[shape.places[*number].clone()] == **text;
        match entry {
            Entry::Unfit => return None,
            Entry::Ready(ready)
                if matches!(&ready.holds_for, ReuseCondition::Literals(pinned) if pinned.iter().all(is_same))
                    && self.is_fresh(ready) => {}
            _ => *entry = self.plan_shape(sql, shape, values).unwrap_or(Entry::Unfit),
        }
        if let Entry::Ready(ready) = entry { Some(ready) } else { None }
    }

    #[cold]
    fn plan_shape(&self, sql: &[u8], shape: &Shape, values: &[Datum]) -> Option<Entry> {
        let (planned, pinned) = self.plan_lifted(sql, &shape.places, values)?;
        let pinned = pinned.into_iter().map(|number| (number, sql[shape.places[number].clone()].into()));
        Some(Entry::Ready(Box::new(Ready { planned, holds_for: ReuseCondition::Literals(pinned.collect()) })))
    }

    /// Plans a statement with the literals at `places` as parameters. Also gives, in order, the numbers of
    /// those that stay in the tree. `None` if it has to be planned from its own text.
    pub(super) fn plan_lifted(
        &self,
        sql: &[u8],
        places: &[Range<usize>],
        values: &[Datum],
    ) -> Option<(Planned, Vec<usize>)> {
        let parsed = syntax::parse(sql, &self.parse_options(self.client_charset)).ok()?;
        self.stack_for(parsed.depth).run(move || {
            let mut parsed = Some(parsed).filter(|parsed| is_keepable(parsed) && parsed.placeholders == 0)?;
            let pinned = parameterise(&mut parsed.statement, places, values).collect();
            let types: Vec<DataType> =
                values.iter().map(|value| DataType::of(value, self.env.connection_collation)).collect();
            let planned = self.plan_for_any(&parsed, Params { values, types: &types })?;
            (!self.env.needs_literals.get()).then_some((planned, pinned))
        })
    }

    /// Runs a prepared query or write on a kept plan, or gives `None` having done nothing.
    #[inline]
    pub(in crate::session) fn run_cached_prepared(
        &mut self,
        parsed: &Arc<Parsed>,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        self.with_cache(|session, Cache { plans, shape: Shape { key, .. }, .. }| {
            key.clear();
            key.push(PREPARED);
            key.extend_from_slice(&Arc::as_ptr(parsed).addr().to_ne_bytes());
            params.types.iter().for_each(|ty| key.extend_from_slice(&signature(ty)));
            let holds = |ready: &Ready| {
                matches!(&ready.holds_for, ReuseCondition::Types(types, held)
                    if Arc::ptr_eq(held, parsed) && types.iter().zip(params.types).all(|(a, b)| is_alike(a, b)))
            };
            let position = match plans.get_full(&key[..]) {
                Some((position, _, Entry::Ready(ready))) if holds(ready) && session.is_fresh(ready) => position,
                _ if !is_keepable(parsed) => return None,
                _ => {
                    let planned = session.plan_for_any(parsed, params)?;
                    let holds_for = ReuseCondition::Types(params.types.to_vec(), Arc::clone(parsed));
                    keep(plans, key, Entry::Ready(Box::new(Ready { planned, holds_for })))
                }
            };
            let Entry::Ready(ready) = &plans[position] else { return None };
            Some(session.run_planned(&ready.planned, params.values, sink))
        })
    }

    /// A plan for any values of these types. `None` if planning fails, or the plan is right for this run alone.
    #[cold]
    fn plan_for_any(&self, parsed: &Parsed, params: Params) -> Option<Planned> {
        self.env.plan_is_single_use.set(false);
        self.env.needs_literals.set(false);
        let planned = self.plan_statement(&parsed.statement, parsed.depth, params).ok()?;
        (!self.env.plan_is_single_use.get()).then_some(planned)
    }

    /// A plan is made again once a table has grown a good deal.
    #[inline]
    fn is_fresh(&self, ready: &Ready) -> bool {
        !match &ready.planned.plan {
            Plan::Query(plan) => plan.program.is_outgrown(&self.engine.catalog),
            Plan::Write(plan) => plan.is_outgrown(&self.engine.catalog),
        }
    }
}

fn is_keepable(parsed: &Parsed) -> bool {
    use Statement::{Delete, Insert, Query, Update};
    parsed.depth <= DEEPEST && matches!(parsed.statement, Query(_) | Insert(_) | Update(_) | Delete(_))
}

/// Tells apart the types that values of one placeholder commonly take in turn.
fn signature(ty: &DataType) -> [u8; 3] {
    match *ty {
        DataType::Decimal { precision, scale, .. } => [ty.class() as u8, precision, scale],
        _ => [ty.class() as u8, 0, 0],
    }
}

/// Whether a plan for one type serves the other: a string's length doesn't matter to it.
fn is_alike(a: &DataType, b: &DataType) -> bool {
    match (a, b) {
        (DataType::VarChar { collation: a, .. }, DataType::VarChar { collation: b, .. }) => a == b,
        _ => a == b,
    }
}
