//! `FROM t PARTITION (p0, p1)`: a filter on the table's rows, as partitions have no storage of their own.

use std::sync::Arc;

use super::binder::Binder;
use crate::catalog::TableDef;
use crate::error::Result;
use crate::expr::functions::Registered;
use crate::expr::{Expr, ExprKind, build};
use crate::value::{DataType, Datum};

impl Binder<'_> {
    /// The condition that a row of `table`, the last that was added to the block, is in one of the partitions.
    pub(super) fn in_partitions(&self, table: &TableDef, names: &[String]) -> Result<Option<Expr>> {
        let Some(stored) =
            self.block().tables.last().and_then(|last| last.stored).filter(|_| !names.is_empty())
        else {
            return Ok(None);
        };
        let partitioning = Arc::clone(table.partitioned()?);
        let chosen = partitioning.select(names, &table.name)?;
        let mut args: Vec<Expr> = partitioning.inputs().cloned().collect();
        args.iter_mut().for_each(|arg| shift_slots(arg, stored.first_slot));
        let returns = build::boolean_type(self.context.env);
        let function = Arc::new(Registered {
            name: format!("in_partition_{}", names.join("_or_")),
            arity: None,
            deterministic: true,
            returns: returns.clone(),
            body: Box::new(move |args| {
                let values: Vec<Datum> = args.iter().map(|(value, _)| value.borrowed()).collect();
                let is_chosen = partitioning.locate(&values).is_some_and(|place| chosen.contains(place));
                Ok((is_chosen.into(), DataType::BIGINT))
            }),
        });
        Ok(Some(Expr::new(ExprKind::CallRegistered { function, args }, returns, false)))
    }
}

fn shift_slots(expr: &mut Expr, first_slot: usize) {
    if let ExprKind::Slot(slot) = &mut expr.kind {
        *slot += first_slot;
    }
    expr.children_mut().for_each(|child| shift_slots(child, first_slot));
}
