//! The plans of prepared statements, one for each combination of types that their values take.

use std::sync::{Arc, Weak};

use super::{DEEPEST, Kept};
use crate::error::Result;
use crate::session::planned::{Params, Planned};
use crate::session::{RowSink, Session, Summary};
use crate::syntax::Parsed;
use crate::value::DataType;

#[derive(Default)]
pub(super) struct Plans {
    /// Held so that no other statement gets its address, which is the key.
    _statement: Weak<Parsed>,
    /// The latest first.
    by_types: Vec<(Vec<DataType>, Kept<Planned>)>,
}

impl Session {
    /// Runs a prepared query or write on a kept plan, or gives `None` having done nothing.
    #[inline]
    pub(in crate::session) fn run_cached_prepared(
        &mut self,
        parsed: &Arc<Parsed>,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Option<Result<Summary>> {
        if parsed.depth > DEEPEST || !parsed.statement.is_query_or_write() {
            return None;
        }
        self.with_cache(|session, cache| {
            let (table, key) = (&mut cache.prepared, Arc::as_ptr(parsed).addr().to_ne_bytes());
            let entry = table
                .find_again(&key)
                .unwrap_or_else(|| session.stack_for(DEEPEST).run(|| table.make_room(&key)));
            let plans = table.at(entry);
            let serves = |(types, kept): &(Vec<DataType>, Kept<Planned>)| {
                types.iter().zip(params.types).all(|(a, b)| is_alike(a, b))
                    && kept.holds(session, params.values)
                    && !session.is_outgrown(&kept.plan)
            };
            let found = match plans.by_types.iter().position(serves) {
                Some(found) => found,
                None => session.plan_prepared(plans, parsed, params).map(|()| 0)?,
            };
            Some(session.run_planned(&plans.by_types[found].1.plan, params.values, sink))
        })
    }

    #[cold]
    fn plan_prepared(&self, plans: &mut Plans, parsed: &Arc<Parsed>, params: Params) -> Option<()> {
        let kept = self.plan_to_keep(|| self.plan_statement(&parsed.statement, parsed.depth, params)).ok()?;
        plans._statement = Arc::downgrade(parsed);
        self.add_plan(&mut plans.by_types, (params.types.to_vec(), kept), |(_, kept)| kept);
        Some(())
    }
}

/// Whether a plan for one type serves the other: a string's length doesn't matter to it.
#[inline]
fn is_alike(a: &DataType, b: &DataType) -> bool {
    match (a, b) {
        (DataType::VarChar { collation: a, .. }, DataType::VarChar { collation: b, .. }) => a == b,
        _ => a == b,
    }
}
