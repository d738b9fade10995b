//! Puts an altered definition in place of the old one, and the stored rows through it.

use std::mem;

use super::algorithm::Work;
use super::new_keys::guard_generated_names;
use super::row_migration::RowMigration;
use super::statement::Rows;
use crate::catalog::write::{self, Rebuild, RowCounts, RowTests};
use crate::catalog::{ForeignKey, Index, TableDef};
use crate::ddl::Editor;
use crate::ddl::build::Built;
use crate::ddl::storage::{renumber_indexes, spec_of};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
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
    pub rows: Rows,
    /// The keys and foreign keys that need a dropped column or index go with it.
    pub cascade: bool,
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
    pub fn brings_check(&self, position: usize) -> bool {
        let check = &self.built.table.checks[position];
        self.built.new_checks.contains(&position) && check.column.is_none()
            || self.retested.contains(&check.name)
    }

    /// The store's number of the old index that InnoDB keeps as this one, under whatever name.
    pub fn former_place(&self, index: &Index) -> Option<usize> {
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

    pub fn adds_unique_key(&self) -> bool {
        self.built.table.indexes.iter().any(|index| index.is_unique() && self.former_place(index).is_none())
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
            new.generated.is_some() || old.is_none_or(|old| old.ty != new.ty || old.nullable != new.nullable)
        })
    }
}

impl Editor<'_> {
    pub(super) fn install(&mut self, mut change: Alteration) -> Result<RowCounts> {
        if change.cascade {
            change.drop_broken_keys();
        }
        let work = Work::of(&change, self.env);
        let copies = work.copies();
        if change.rows == Rows::Skipped && !copies {
            change.rows = Rows::Tested;
        }
        let is_left_to_engine = self.rules.foreign_keys.kept_by_engine;
        if is_left_to_engine {
            work.check_clauses(change.actions)?;
        }
        if !work.rebuilds() {
            let places: Vec<_> =
                change.built.table.indexes.iter().map(|index| change.former_place(index)).collect();
            renumber_indexes(&mut change.built.table, &places, self.rules);
        }
        self.guard_references(&change, copies)?;
        // The engine meets a broken key only as it puts the copy in place, after the rows.
        let (relinked, broken) = match self.relink_keys(&change, copies) {
            Err(error) if copies && is_left_to_engine => (Vec::new(), Some(error)),
            outcome => (outcome?, None),
        };
        match is_left_to_engine {
            true => self.guard_new_keys(&change, copies)?,
            false => work.check_clauses(change.actions)?,
        }
        let loss = self.loss_of_parent_row(&change).filter(|_| copies);

        let checks = self.checks_to_test(&change, copies);
        let parents = if copies { self.parents_of_new_keys(&change) } else { Vec::new() };
        // Only a copy can tell which of a row's faults the server meets first.
        let new = &change.built.table;
        let in_bulk = parents.is_empty() && !new.indexes.iter().any(|index| new.is_hashed(index));
        let has_rival_faults =
            copies && !in_bulk && (!checks.is_empty() || change.adds_unique_key() || broken.is_some());
        let spec = spec_of(&change.built.table);
        let stored = self.catalog.store.table(change.old.storage);
        let must_rewrite =
            change.rows == Rows::Skipped || copies && self.copy_can_fail(new) || has_rival_faults;
        // An audit knows a row by its table, and a copy looks for the parents of new keys row by row.
        let may_reshape = self.env.audit.is_none() && parents.is_empty() && change.rows == Rows::Tested;
        let (storage, is_filled) = match change.row_migration(stored.spec(), &spec, self.env) {
            RowMigration::None if !must_rewrite => (change.old.storage, true),
            RowMigration::CopyBytes(sources) if !must_rewrite && may_reshape => {
                (self.catalog.store.create_reshaped(change.old.storage, spec, &sources), true)
            }
            _ => (self.catalog.store.create_table(spec), false),
        };
        change.built.table.storage = storage;
        self.put_table(change.built.table.clone());
        self.apply_links(relinked, change.cascade);
        self.adopt_orphans(change.old.id, false)?;
        if change.rows == Rows::Untouched {
            return Ok(RowCounts::default());
        }
        self.set_counter(&change, &work);
        let keys = &change.built.table.foreign_keys;
        let foreign_keys =
            parents.into_iter().map(|(key, parent, link)| (&keys[key], parent, link)).collect();
        let generated = self.newly_computed(&change, &work);
        let rebuild = match change.rows {
            _ if is_filled => None,
            Rows::Skipped => Some(Rebuild::CopyIgnoring),
            _ if copies => Some(Rebuild::Copy),
            _ => Some(Rebuild::InPlace),
        };
        let copied =
            self.carry_rows(&change, &RowTests { checks, foreign_keys, generated, in_bulk }, rebuild, loss)?;
        if storage != change.old.storage {
            self.catalog.store.drop_table(change.old.storage);
        }
        self.validate_foreign_keys(&change)?;
        if is_left_to_engine && work.rebuilds() && !copies {
            guard_generated_names(&change)?;
        }
        broken.map_or(Ok(if copies { copied } else { RowCounts::default() }), Err)
    }

    /// A server's copy computes the generated columns again, and looks for zero dates if the mode forbids them.
    fn copy_can_fail(&self, table: &TableDef) -> bool {
        let tests_dates =
            self.env.values.sql_mode.intersects(SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE);
        table.columns.iter().any(|column| {
            column.generated.is_some()
                || tests_dates && matches!(column.ty.class(), Class::Date | Class::DateTime)
        })
    }

    /// Without a `rebuild` the table has its rows already. `loss` is the refusal of a duplicate, where that is not
    /// the usual one.
    fn carry_rows(
        &mut self,
        change: &Alteration,
        tests: &RowTests,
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
            _ => error,
        })
    }

    /// InnoDB computes a virtual column to build an index on it, and the generated columns that it reads.
    /// Then their values must fit.
    fn newly_computed(&self, change: &Alteration, work: &Work) -> Vec<usize> {
        let table = &change.built.table;
        if work.copies() || !self.env.rules().has(Quirk::LENIENT_GENERATED_COLUMNS) {
            return Vec::new();
        }
        let built =
            table.indexes.iter().filter(|index| work.rebuilds() || change.former_place(index).is_none());
        let indexed: Vec<usize> =
            built.flat_map(|index| index.columns()).filter(|&at| table.columns[at].is_virtual()).collect();
        let is_needed = |&at: &usize| {
            table.columns[at].generated.is_some()
                && [at].iter().chain(&table.generated_from(&[at])).any(|reader| indexed.contains(reader))
        };
        (0..table.columns.len()).filter(is_needed).collect()
    }

    /// A server that copies the table tests every check; those that must still hold are left out.
    fn checks_to_test(&self, change: &Alteration, copies: bool) -> Vec<usize> {
        let checks = &change.built.table.checks;
        let is_tested = |&position: &usize| {
            let binds = self.rules.checks.tests_stored_rows
                && checks[position].enforced
                && checks[position].validated;
            // An audit lists the rows that break a new check, whether or not it binds them.
            let is_audited = self.env.audit.is_some() && change.built.new_checks.contains(&position);
            binds
                && (change.brings_check(position)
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

    /// The counter never falls to a value that is in use.
    fn set_counter(&mut self, change: &Alteration, work: &Work) {
        let (old, new) = (change.old, &change.built.table);
        let stored = self.catalog.store.table(old.storage);
        let column = new.auto_increment_column();
        let kept = column
            .and_then(|column| change.built.origins[column])
            .filter(|&origin| old.columns[origin].auto_increment);
        let counter = match (change.counter.filter(|_| column.is_some()), kept) {
            (None, Some(_)) if work.copies() => Counter::starting_at(stored.auto_increment()),
            (None, Some(_)) if work.reloads_table(change) => stored.counter().reloaded(),
            (None, Some(_)) => stored.counter(),
            (Some(written), Some(column)) => {
                let values = stored.rows().filter_map(|row| stored.record(row).get(column).as_integer());
                let highest = values.max().and_then(|highest| u64::try_from(highest).ok());
                Counter::starting_at(written.max(highest.unwrap_or(0).saturating_add(1)))
            }
            (written, None) => Counter::starting_at(written.unwrap_or(1).max(1)),
        };
        self.catalog.store.set_counter(new.storage, counter);
    }
}
