//! DDL inside a transaction, as CockroachDB has it.
//!
//! ```sql
//! BEGIN;
//! ALTER TABLE t ADD CHECK (a > 0);  -- only a dry run, which finds errors such as an unknown column
//! COMMIT;                           -- adds the check, and validates the rows
//! ```
//!
//! New columns and changes to constraints are deferred like this, and only for tables that existed before the transaction.

use super::{DdlExecutor, errors};
use crate::catalog::schema::errors::primary_key_missing;
use crate::catalog::{Catalog, Change, IndexKind, Pending, TableDef, TableId};
use crate::error::Result;
use crate::expr::{Env, analysis};
use crate::store::Mark;
use crate::syntax::ast::{AlterAction, ColumnChange, ColumnDef, ColumnOption, TableElement};

/// Applies the deferred DDL and commits. If that DDL fails, the transaction's changes to rows are still
/// committed.
pub(crate) fn commit(catalog: &mut Catalog, env: &mut Env) -> Result<()> {
    let outcome = if catalog.schema.pending().is_empty() {
        Ok(())
    } else {
        DdlExecutor::new(catalog, env, false).apply_deferred_ddl()
    };
    catalog.commit();
    outcome
}

impl DdlExecutor<'_> {
    pub(super) fn begin_statement(&self) -> Result<()> {
        let has_written_rows =
            self.catalog.mark() != Mark::default() && self.catalog.uncommitted_changes == 0;
        if self.in_transaction && has_written_rows {
            Err(errors::schema_change_after_write())
        } else {
            Ok(())
        }
    }

    pub(super) fn end_statement(&self) -> Result<()> {
        if self.in_transaction { Ok(()) } else { self.check_primary_keys() }
    }

    fn check_primary_keys(&self) -> Result<()> {
        let schema = &self.catalog.schema;
        match schema.pending().iter().find(|(_, pending)| pending.primary_key_dropped) {
            Some((&id, _)) => Err(errors::primary_key_not_replaced(&schema.table(id).name)),
            None => Ok(()),
        }
    }

    fn apply_deferred_ddl(&mut self) -> Result<()> {
        self.check_primary_keys().inspect_err(|_| self.catalog.rollback_to(Mark::default()))?;
        let start = self.catalog.mark();
        let pending = self.catalog.schema.pending().clone();
        let outcome =
            pending.iter().try_for_each(|(&id, pending)| self.alter_one_by_one(id, &pending.deferred, true));
        outcome.inspect_err(|_| self.catalog.rollback_to(start)).map_err(errors::schema_change_aborted)
    }

    pub(super) fn pending(&self, id: TableId) -> Pending {
        self.catalog.schema.pending().get(&id).cloned().unwrap_or_default()
    }

    pub(super) fn note_pending(&mut self, id: TableId, edit: impl FnOnce(&mut Pending)) {
        if self.rules.changes.transactional {
            let mut state = self.pending(id);
            edit(&mut state);
            self.catalog.change(Change::Pending { id, state: Some(state) });
        }
    }

    /// Makes one change to a table now, or leaves it for COMMIT.
    pub(super) fn alter_or_defer(&mut self, id: TableId, action: &AlterAction) -> Result<()> {
        let pending = self.pending(id);
        let table = self.table(id);
        let is_empty = self.catalog.store.table(table.storage).is_empty();
        let primary = table.primary_key().map(|index| index.name.as_str());
        let drops_key =
            matches!(action, AlterAction::DropConstraint { name, .. } if Some(name.as_str()) == primary);
        let sets_key = matches!(action, AlterAction::AlterPrimaryKey(_))
            || matches!(action, AlterAction::Add(TableElement::Index(index)) if index.kind == IndexKind::Primary);
        if pending.primary_key_dropped && !sets_key {
            return Err(primary_key_missing());
        }
        let changes_key = drops_key || sets_key;
        if !pending.created && (pending.primary_key_changed || changes_key && pending.altered) {
            return Err(errors::primary_key_change_not_alone(&table.name));
        }
        if drops_key {
            self.note_pending(id, |pending| pending.primary_key_dropped = true);
        } else if self.in_transaction
            && !pending.created
            && !sets_key
            && waits_for_commit(action, &table, &pending, is_empty)
        {
            self.dry_run(id, &pending.deferred, action)?;
            check_nothing_awaited(action, &table, &pending)?;
            self.note_pending(id, |pending| {
                pending.was_empty |=
                    is_empty && matches!(action, AlterAction::Add(TableElement::ForeignKey(_)));
                pending.altered = true;
                pending.deferred.push(action.clone());
            });
        } else {
            self.alter_one_by_one(id, std::slice::from_ref(action), true)?;
            self.note_pending(id, |pending| match sets_key {
                true => (pending.primary_key_changed, pending.primary_key_dropped) = (true, false),
                false => pending.altered = true,
            });
        }
        Ok(())
    }

    /// Finds the faults in a deferred change's definition, and leaves everything as it was.
    fn dry_run(&mut self, id: TableId, earlier: &[AlterAction], action: &AlterAction) -> Result<()> {
        let start = self.catalog.mark();
        let outcome = self
            .alter_one_by_one(id, earlier, false)
            .and_then(|()| self.alter_one_by_one(id, std::slice::from_ref(action), false));
        self.catalog.rollback_to(start);
        outcome
    }
}

fn waits_for_commit(action: &AlterAction, table: &TableDef, pending: &Pending, is_empty: bool) -> bool {
    // A change to a column also waits if the column is still to come, or may be read by something that is.
    let is_awaited = |name: &str| {
        let is_plain_column = |action: &AlterAction| matches!(action, AlterAction::AddColumn { column, .. } if !column.options.iter().any(reads_columns));
        table.find_column(name).is_none() || !pending.deferred.iter().all(is_plain_column)
    };
    match action {
        // The server refuses this one at once, and so does running it.
        AlterAction::AddColumn { column, .. } => is_empty || !lacks_value(column),
        AlterAction::Add(TableElement::Index(index)) => {
            index.kind == IndexKind::Unique || !pending.deferred.is_empty()
        }
        AlterAction::Add(_)
        | AlterAction::DropConstraint { .. }
        | AlterAction::AlterColumn { change: ColumnChange::SetNotNull | ColumnChange::DropNotNull, .. } => {
            true
        }
        AlterAction::AlterColumn { name, .. } => table.find_column(name).is_none(),
        AlterAction::RenameColumn { name, .. } | AlterAction::DropColumn { name, .. } => is_awaited(name),
        AlterAction::ValidateConstraint(_) | AlterAction::RenameConstraint { .. } => {
            !pending.deferred.is_empty()
        }
        _ => false,
    }
}

/// Refuses a change that needs a column or a constraint which is still being added, or would remove its column.
fn check_nothing_awaited(action: &AlterAction, table: &TableDef, pending: &Pending) -> Result<()> {
    match action {
        AlterAction::DropConstraint { name, if_exists: false, .. }
        | AlterAction::RenameConstraint { name, .. }
        | AlterAction::ValidateConstraint(name)
            if !has_constraint(table, name) =>
        {
            Err(errors::constraint_being_added(name))
        }
        AlterAction::Add(TableElement::ForeignKey(key))
            if key.columns.iter().any(|name| table.find_column(name).is_none()) =>
        {
            Err(errors::reference_from_column_being_added())
        }
        AlterAction::DropColumn { name, .. } => {
            let reader = pending.deferred.iter().find_map(|earlier| match earlier {
                AlterAction::Add(TableElement::ForeignKey(key)) if key.columns.contains(name) => {
                    Some(&key.name)
                }
                AlterAction::Add(TableElement::Check(check)) => analysis::columns(&check.expr)
                    .iter()
                    .any(|column| column.name == *name)
                    .then_some(&check.name),
                _ => None,
            });
            reader.map_or(Ok(()), |reader| {
                Err(errors::constraint_being_added(reader.as_deref().unwrap_or(name)))
            })
        }
        _ => Ok(()),
    }
}

fn reads_columns(option: &ColumnOption) -> bool {
    matches!(option, ColumnOption::Check(_) | ColumnOption::Generated { .. })
}

/// Whether a new column is NOT NULL and gives the stored rows nothing.
fn lacks_value(column: &ColumnDef) -> bool {
    let gives_value =
        |option: &ColumnOption| matches!(option, ColumnOption::Default(_) | ColumnOption::Generated { .. });
    column.options.contains(&ColumnOption::NotNull) && !column.options.iter().any(gives_value)
}

fn has_constraint(table: &TableDef, name: &str) -> bool {
    table.find_index(name).is_some()
        || table.checks.iter().any(|check| check.name == name)
        || table.foreign_keys.iter().any(|key| key.name == name)
}
