//! The last steps of an ALTER TABLE: checks it as a whole, swaps in the new definition and migrates the rows.

use std::mem;

use super::algorithm::AlgorithmChoice;
use super::new_keys::check_generated_key_names;
use super::row_migration::RowMigration;
use super::statement::ExistingRows;
use crate::catalog::write::{self, Rebuild, RowChecks, RowCounts};
use crate::catalog::{Column, ForeignKey, Index, IndexKind, TableDef};
use crate::ddl::build::{Built, DOCUMENT_ID};
use crate::ddl::storage::{renumber_indexes, spec_of};
use crate::ddl::{DdlExecutor, errors};
use crate::dialect::schema::OnlineDdl;
use crate::error::{Code, Error, Level, Result};
use crate::store::Counter;
use crate::syntax::ast::AlterAction;
use crate::value::{Class, SqlMode};

/// A table before and after, and what the statement asked for.
pub(super) struct Alteration<'a> {
    pub old: &'a TableDef,
    pub built: Built,
    pub actions: &'a [&'a AlterAction],
    /// The old positions of the table's foreign keys that the statement doesn't drop.
    pub kept_foreign_keys: Vec<usize>,
    /// The names of existing constraints that the rows are to be tested against.
    pub retested: Vec<String>,
    /// The AUTO_INCREMENT table option.
    pub counter: Option<u64>,
    pub rows: ExistingRows,
    /// The keys and foreign keys that need a dropped column or index go with it.
    pub cascade: bool,
    /// The old name of a column that is renamed while a foreign key refers to it.
    pub renamed_parent_column: Option<String>,
}

impl Alteration<'_> {
    pub fn new_position(&self, old_position: usize) -> Option<usize> {
        self.built.origins.iter().position(|&origin| origin == Some(old_position))
    }

    pub fn new_foreign_keys(&self) -> impl Iterator<Item = &ForeignKey> {
        let keys = self.built.table.foreign_keys.iter().zip(&self.built.foreign_key_origins);
        keys.filter(|(_, origin)| origin.is_none()).map(|(key, _)| key)
    }

    /// Whether a CHANGE or MODIFY defines the column that now has this name.
    pub fn redefines(&self, name: &str) -> bool {
        self.actions
            .iter()
            .any(|action| matches!(action, AlterAction::ChangeColumn { column, .. } if column.name == name))
    }

    /// Whether the statement adds or enforces a check, other than one that its column owns.
    pub fn adds_or_enforces_check(&self, position: usize) -> bool {
        let check = &self.built.table.checks[position];
        self.built.new_checks.contains(&position) && check.column.is_none()
            || self.retested.contains(&check.name)
    }

    /// If InnoDB would keep an old index as this one, perhaps renamed, rather than build it: that index's
    /// number in the store.
    pub fn former_index_number(&self, index: &Index) -> Option<usize> {
        let is_same = |old: &&Index| {
            let parts = index
                .parts
                .iter()
                .map(|part| (self.built.origins[part.column], part.prefix, part.descending));
            (old.kind, old.origin, old.stored_at == Some(0))
                == (index.kind, index.origin, index.stored_at == Some(0))
                && parts.eq(old.parts.iter().map(|part| (Some(part.column), part.prefix, part.descending)))
        };
        let is_gone = |old: &&Index| self.built.table.find_index(&old.name).is_none();
        match self.old.find_index(&index.name) {
            Some(namesake) if is_same(&namesake) => namesake.stored_at,
            _ => self.old.indexes.iter().filter(is_gone).find(is_same)?.stored_at,
        }
    }

    /// Whether the table gets its first FULLTEXT index, and with it a hidden column that numbers the rows.
    pub fn adds_document_id(&self) -> bool {
        let new = &self.built.table;
        self.old.count_indexes(IndexKind::Fulltext) == 0
            && new.count_indexes(IndexKind::Fulltext) > 0
            && new.find_column(DOCUMENT_ID).is_none()
    }

    pub fn adds_unique_key(&self) -> bool {
        self.built
            .table
            .indexes
            .iter()
            .any(|index| index.is_unique() && self.former_index_number(index).is_none())
    }

    /// Drops the table's own foreign keys that have lost their index or their parent's key.
    fn drop_broken_keys(&mut self) {
        let Built { table, foreign_key_origins: origins, .. } = &mut self.built;
        let keys = mem::take(&mut table.foreign_keys).into_iter().zip(mem::take(origins));
        let whole = keys.filter(|(key, _)| key.link.is_some() && table.index_stored_at(key.index).is_some());
        (table.foreign_keys, *origins) = whole.unzip();
    }

    /// Whether a column that a check reads may have other values now.
    fn alters_input(&self, check: usize) -> bool {
        let table = &self.built.table;
        table.checks[check].expr.columns.iter().any(|&at| {
            let (new, old) =
                (&table.columns[at], self.built.origins[at].map(|origin| &self.old.columns[origin]));
            let differs =
                |old: &Column| (&old.ty, old.nullable, &old.default) != (&new.ty, new.nullable, &new.default);
            new.generated.is_some() || old.is_none_or(differs)
        })
    }
}

impl DdlExecutor<'_> {
    pub(super) fn install(&mut self, mut change: Alteration) -> Result<RowCounts> {
        if change.cascade {
            change.drop_broken_keys();
        }
        let choice = AlgorithmChoice::of(&change, self.env);
        let copies = choice.copies();
        self.preview_method(&change, &choice);
        let refused = self.preview.as_mut().and_then(|preview| preview.refused.take());
        if change.rows == ExistingRows::DroppedIfInvalid && !copies {
            change.rows = ExistingRows::Validated;
        }
        let engine_checks_keys = self.rules.foreign_keys.kept_by_engine;
        if engine_checks_keys {
            choice.check_clauses(&change)?;
        }
        if !choice.rebuilds() {
            let places: Vec<_> =
                change.built.table.indexes.iter().map(|index| change.former_index_number(index)).collect();
            renumber_indexes(&mut change.built.table, &places, self.rules);
        }
        self.check_foreign_key_columns(&change, copies)?;
        // InnoDB notices a broken foreign key only when it renames the copy, so errors in the rows come
        // first.
        let (relinked, broken) = match self.relink_keys(&change, copies) {
            Err(error) if copies && engine_checks_keys => (Vec::new(), Some(error)),
            outcome => (outcome?, None),
        };
        match engine_checks_keys {
            true => self.check_new_foreign_keys(&change, copies)?,
            false => choice.check_clauses(&change)?,
        }
        let loss = self.lost_parent_row_error(&change).filter(|_| copies);

        let checks = self.checks_to_test(&change, copies);
        let finds_parents = copies && engine_checks_keys || refused.is_some();
        let parents = if finds_parents { self.parents_of_new_keys(&change) } else { Vec::new() };
        // If a row can fail in several ways, only a row-by-row copy finds the error that the server reports.
        let new = &change.built.table;
        let sorts_for_keys =
            refused.is_none() && parents.is_empty() && !new.indexes.iter().any(|index| new.is_hashed(index));
        let error_order_matters =
            copies && !sorts_for_keys && (!checks.is_empty() || change.adds_unique_key() || broken.is_some());
        let spec = spec_of(&change.built.table);
        let stored = self.catalog.store.table(change.old.storage);
        let must_rewrite = change.rows == ExistingRows::DroppedIfInvalid
            || refused.is_some()
            || change.repartitions()
            || copies && self.copy_can_fail(new)
            || error_order_matters;
        // Each row must go through the write path to look up its parent, or to be audited in its new form.
        let may_reshape =
            self.env.audit.is_none() && parents.is_empty() && change.rows == ExistingRows::Validated;
        let counter = self.new_counter(&change, &choice);
        let (storage, is_filled) = match change.row_migration(stored.spec(), &spec, self.env) {
            RowMigration::None if !must_rewrite => (change.old.storage, true),
            RowMigration::Reshape(sources) if !must_rewrite && may_reshape => {
                self.catalog.store.reshape(change.old.storage, spec, &sources);
                (change.old.storage, true)
            }
            _ => (self.catalog.store.create_table(spec), false),
        };
        change.built.table.storage = storage;
        self.put_table(change.built.table.clone());
        self.apply_links(relinked, change.cascade);
        self.link_waiting_keys(change.old.id, false)?;
        if change.rows == ExistingRows::Untouched {
            return Ok(RowCounts::default());
        }
        if !copies
            && change.adds_document_id()
            && let Some(warning) = self.wording.document_id_added()
        {
            self.env.values.warnings.push(Level::Warning, warning);
        }
        self.catalog.store.set_counter(storage, counter);
        let keys = &change.built.table.foreign_keys;
        let foreign_keys =
            parents.into_iter().map(|(key, parent, link)| (&keys[key], parent, link)).collect();
        let generated = self.newly_computed(&change, &choice);
        let rebuild = match change.rows {
            _ if is_filled => None,
            ExistingRows::DroppedIfInvalid => Some(Rebuild::CopyIgnoring),
            _ if copies => Some(Rebuild::Copy),
            _ => Some(Rebuild::InPlace),
        };
        let copied = self.migrate_rows(
            &change,
            &RowChecks { checks, foreign_keys, generated, sorts_for_keys, refused: refused.as_ref() },
            rebuild,
            loss,
        )?;
        if let Some(preview) = &mut self.preview {
            preview.refused = refused;
        }
        if storage != change.old.storage {
            self.preview_changed_values(&change);
            self.catalog.store.drop_table(change.old.storage);
        }
        self.validate_foreign_keys(&change)?;
        if engine_checks_keys && choice.rebuilds() && !copies {
            check_generated_key_names(&change)?;
        }
        broken.map_or(Ok(if copies { copied } else { RowCounts::default() }), Err)
    }

    /// Whether the server's copy could fail on rows that don't change: it recomputes generated columns, and
    /// rejects zero dates if `sql_mode` forbids them.
    fn copy_can_fail(&self, table: &TableDef) -> bool {
        let tests_dates =
            self.env.values.sql_mode.intersects(SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE);
        table.columns.iter().any(|column| {
            column.generated.is_some()
                || tests_dates && matches!(column.ty.class(), Class::Date | Class::DateTime)
        })
    }

    /// Copies the rows into the new table or, without a `rebuild`, validates those that it has. `loss` is the
    /// error to give instead of dropping or reporting a duplicate.
    fn migrate_rows(
        &mut self,
        change: &Alteration,
        tests: &RowChecks,
        rebuild: Option<Rebuild>,
        loss: Option<Error>,
    ) -> Result<RowCounts> {
        let (old, new) = (change.old, self.table(change.old.id));
        let outcome = if let Some(rebuild) = rebuild {
            let taken =
                write::copy_rows(self.catalog, self.env, old, &new, &change.built.origins, tests, rebuild);
            if taken.as_ref().is_ok_and(|taken| taken.duplicates > 0) {
                return loss.map_or(taken, Err);
            }
            taken
        } else {
            write::validate_checks(self.catalog, self.env, &new, &tests.checks)?;
            write::validate_generated(self.catalog, self.env, &new, &tests.generated)?;
            let records = self.catalog.store.table(new.storage).len() as u64;
            write::set_indexes(self.catalog, self.env, &new, spec_of(&new).secondary).map(|()| records.into())
        };
        outcome.map_err(|error| match loss {
            Some(loss) if error.is(Code::DUP_ENTRY) => loss.explain(format!("{}.", error.message())),
            _ if matches!(rebuild, Some(Rebuild::Copy)) => errors::after_resequencing(error, &new),
            _ => error,
        })
    }

    /// The generated columns that InnoDB computes during an in-place change, and whose values must therefore
    /// fit: virtual columns in an index that it builds, and those that they are computed from.
    fn newly_computed(&self, change: &Alteration, choice: &AlgorithmChoice) -> Vec<usize> {
        let table = &change.built.table;
        if choice.copies() || self.rules.changes.online == OnlineDdl::Always {
            return Vec::new();
        }
        let built = table
            .indexes
            .iter()
            .filter(|index| choice.rebuilds() || change.former_index_number(index).is_none());
        let indexed: Vec<usize> =
            built.flat_map(|index| index.columns()).filter(|&at| table.columns[at].is_virtual()).collect();
        let is_needed = |&at: &usize| {
            table.columns[at].generated.is_some()
                && [at].iter().chain(&table.generated_from(&[at])).any(|reader| indexed.contains(reader))
        };
        (0..table.columns.len()).filter(is_needed).collect()
    }

    /// The checks to validate the rows against. A server that copies the table evaluates them all; we skip
    /// those whose result can't have changed.
    fn checks_to_test(&self, change: &Alteration, copies: bool) -> Vec<usize> {
        let checks = &change.built.table.checks;
        let is_tested = |&position: &usize| {
            let binds = self.rules.checks.tests_stored_rows
                && checks[position].enforced
                && checks[position].validated;
            // An audit lists the rows that violate a new check even if it is NOT ENFORCED or NOT VALID.
            let is_audited = self.env.audit.is_some() && change.built.new_checks.contains(&position);
            binds
                && (change.adds_or_enforces_check(position)
                    || copies && (self.rules.checks.can_be_bypassed || change.alters_input(position)))
                || is_audited
        };
        (0..checks.len()).filter(is_tested).collect()
    }

    fn validate_foreign_keys(&self, change: &Alteration) -> Result<()> {
        let table = &change.built.table;
        for (key, origin) in table.foreign_keys.iter().zip(&change.built.foreign_key_origins) {
            if self.env.foreign_key_checks
                && key.validated
                && (key.link.is_some() || origin.is_some())
                && (origin.is_none() || change.retested.contains(&key.name))
            {
                write::validate_foreign_key(self.catalog, self.env, table, key)?;
            }
        }
        Ok(())
    }

    /// The AUTO_INCREMENT counter after the change. `AUTO_INCREMENT = n` can lower it, but not below the largest value in
    /// use plus one.
    fn new_counter(&self, change: &Alteration, choice: &AlgorithmChoice) -> Counter {
        let (old, new) = (change.old, &change.built.table);
        let stored = self.catalog.store.table(old.storage);
        let column = new.auto_increment_column();
        let kept = column
            .and_then(|column| change.built.origins[column])
            .filter(|&origin| old.columns[origin].auto_increment);
        match (change.counter.filter(|_| column.is_some()), kept) {
            (None, Some(_)) if choice.copies() => Counter::starting_at(stored.auto_increment()),
            (None, Some(_)) if choice.reloads_table(change) => stored.counter().reloaded(),
            (None, Some(_)) => stored.counter(),
            (Some(written), Some(column)) => {
                let values = stored.rows().filter_map(|row| stored.record(row).get(column).as_integer());
                let highest = values.max().and_then(|highest| u64::try_from(highest).ok());
                Counter::starting_at(written.max(highest.unwrap_or(0).saturating_add(1)))
            }
            (written, None) => Counter::starting_at(written.unwrap_or(1).max(1)),
        }
    }
}
