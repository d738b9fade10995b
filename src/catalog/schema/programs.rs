//! All stored programs, and their look-up by name or by table.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{StoredProgram, TableId};
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{ProgramKind, SystemVariable};

/// A table's triggers. Those of one timing and event fire in this order.
pub(crate) type Triggers = Arc<[Arc<StoredProgram>]>;

/// The database, the kind, and the name in lower case.
type Key = (String, ProgramKind, String);

#[derive(Clone, Default)]
pub(crate) struct Programs {
    /// All but the triggers.
    named: BTreeMap<Key, Arc<StoredProgram>>,
    /// No list is empty.
    triggers: BTreeMap<TableId, Triggers>,
    /// Whether any program can run within a statement: a function or a trigger.
    has_nested: bool,
    /// The system variables that those may read.
    nested_settings: Vec<SystemVariable>,
}

#[derive(Debug)]
pub(crate) enum ProgramChange {
    Named(Key, Option<Arc<StoredProgram>>),
    Triggers(TableId, Triggers),
}

impl ProgramChange {
    /// Adds or replaces a routine or an event.
    pub fn put(program: StoredProgram) -> Self {
        Self::Named(key(program.kind(), &program.database, &program.name), Some(Arc::new(program)))
    }

    pub fn remove(program: &StoredProgram) -> Self {
        Self::Named(key(program.kind(), &program.database, &program.name), None)
    }
}

fn key(kind: ProgramKind, database: &str, name: &str) -> Key {
    (database.to_owned(), kind, name.to_lowercase())
}

impl Programs {
    /// Returns the inverse.
    pub(super) fn apply(&mut self, change: ProgramChange) -> ProgramChange {
        let inverse = match change {
            ProgramChange::Named(key, Some(new)) => {
                ProgramChange::Named(key.clone(), self.named.insert(key, new))
            }
            ProgramChange::Named(key, None) => ProgramChange::Named(key.clone(), self.named.remove(&key)),
            ProgramChange::Triggers(table, new) => {
                let old = if new.is_empty() {
                    self.triggers.remove(&table)
                } else {
                    self.triggers.insert(table, new)
                };
                ProgramChange::Triggers(table, old.unwrap_or_default())
            }
        };
        let nested = || {
            self.all()
                .filter(|program| matches!(program.kind(), ProgramKind::Function | ProgramKind::Trigger))
        };
        let is_procedure = |(kind, _): &(ProgramKind, _)| *kind == ProgramKind::Procedure;
        let readers: Vec<_> =
            match nested().any(|program| program.body.effects.calls.iter().any(is_procedure)) {
                true => self.all().collect(),
                false => nested().collect(),
            };
        let mut settings: Vec<_> =
            readers.iter().flat_map(|program| program.body.effects.reads_settings.clone()).collect();
        settings.sort_by(|a, b| a.name.cmp(&b.name));
        settings.dedup();
        let has_nested = !readers.is_empty();
        (self.has_nested, self.nested_settings) = (has_nested, settings);
        inverse
    }

    #[inline]
    pub fn has_nested(&self) -> bool {
        self.has_nested
    }

    pub fn nested_settings(&self) -> &[SystemVariable] {
        &self.nested_settings
    }

    /// The routines and events in order of database, kind and name, and then the triggers.
    pub fn all(&self) -> impl Iterator<Item = &Arc<StoredProgram>> {
        self.named.values().chain(self.triggers.values().flat_map(|triggers| triggers.iter()))
    }

    #[inline]
    pub fn triggers_of(&self, table: TableId) -> Option<&Triggers> {
        if self.has_nested { self.triggers.get(&table) } else { None }
    }

    pub fn find(
        &self,
        kind: ProgramKind,
        database: &str,
        name: &str,
        rules: &Rules,
    ) -> Option<&Arc<StoredProgram>> {
        if kind != ProgramKind::Trigger {
            return self.named.get(&key(kind, database, name));
        }
        let is_named = |known: &str| {
            known == name
                || !rules.has(Quirk::TRIGGERS_ARE_FILES) && known.to_lowercase() == name.to_lowercase()
        };
        let mut triggers = self.triggers.values().flat_map(|triggers| triggers.iter());
        triggers.find(|trigger| trigger.database == database && is_named(&trigger.name))
    }

    pub fn get(
        &self,
        kind: ProgramKind,
        database: &str,
        name: &str,
        rules: &Rules,
    ) -> Result<&Arc<StoredProgram>> {
        self.find(kind, database, name, rules).ok_or_else(|| self.not_found(kind, database, name))
    }

    #[cold]
    fn not_found(&self, kind: ProgramKind, database: &str, name: &str) -> Error {
        let error = match kind {
            ProgramKind::Trigger => Error::new(Code::TRG_DOES_NOT_EXIST, "Trigger does not exist"),
            ProgramKind::Event => Error::new(Code::EVENT_DOES_NOT_EXIST, format!("Unknown event '{name}'")),
            _ => Error::new(
                Code::SP_DOES_NOT_EXIST,
                format!("{} {database}.{name} does not exist", kind.keyword()),
            ),
        };
        let others = self.all().filter(|program| program.kind() == kind && program.database == database);
        error.suggest(name, others.map(|program| &program.name))
    }

    /// Whether a routine may change anything stored, itself or through those that it calls.
    pub fn may_write(&self, routine: &StoredProgram) -> bool {
        let (mut reached, mut next) = (vec![routine], 0);
        while let Some(&caller) = reached.get(next) {
            if caller.body.effects.writes {
                return true;
            }
            for (kind, name) in &caller.body.effects.calls {
                let database = name.database.as_deref().unwrap_or(&caller.database);
                let callee = self.named.get(&key(*kind, database, &name.name)).map(Arc::as_ref);
                reached.extend(
                    callee.filter(|&callee| !reached.iter().any(|&known| std::ptr::eq(known, callee))),
                );
            }
            next += 1;
        }
        false
    }
}
