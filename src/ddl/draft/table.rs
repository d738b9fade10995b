//! The draft of a table, and the adding of elements to it.

use std::sync::Arc;

use super::DraftColumn;
use crate::catalog::{
    Check, ForeignKey, Index, IndexKind, IndexOrigin, ReferentialAction, TableDef, TableOptions,
};
use crate::ddl::link::rewriting_action;
use crate::ddl::names::{self, Named};
use crate::dialect::{Quirk, Rules, Wording};
use crate::error::{Error, Result};
use crate::expr::Env;
use crate::syntax::ast::{self, KeySource, MatchKind, TableElement};
use crate::value::Collation;

pub(crate) struct Draft {
    pub rules: &'static Rules,
    pub wording: Wording,
    /// The table that is being altered.
    pub base: Option<Arc<TableDef>>,
    pub database: String,
    pub name: String,
    pub temporary: bool,
    pub columns: Vec<DraftColumn>,
    pub indexes: Vec<DraftIndex>,
    pub checks: Vec<DraftCheck>,
    pub foreign_keys: Vec<DraftForeignKey>,
    /// The old positions of the foreign keys that the statement doesn't drop.
    pub kept_foreign_keys: Vec<usize>,
    pub families: Vec<(Option<String>, Vec<String>)>,
    pub options: TableOptions,
    pub partitioning: Option<ast::Partitioning>,
    /// The AUTO_INCREMENT table option, if the statement has it.
    pub auto_increment: Option<u64>,
}

#[derive(Clone)]
pub(crate) struct DraftIndex {
    pub name: Option<String>,
    pub kind: IndexKind,
    pub parts: Vec<ast::KeyPart>,
    pub options: ast::IndexOptions,
    pub origin: IndexOrigin,
    pub is_new: bool,
}

pub(crate) struct DraftCheck {
    pub name: Option<String>,
    pub expr: ast::Expr,
    pub enforced: bool,
    pub validated: bool,
    /// The column in whose definition it was written.
    pub column: Option<String>,
    /// Its position in the base table, unless it is new.
    pub origin: Option<usize>,
}

pub(crate) struct DraftForeignKey {
    pub name: Option<String>,
    pub columns: Vec<String>,
    pub parent_database: String,
    pub parent_table: String,
    /// Empty if the list was left out.
    pub parent_columns: Vec<String>,
    pub on_delete: ReferentialAction,
    pub on_update: ReferentialAction,
    pub match_full: bool,
    pub validated: bool,
    pub in_column: bool,
    /// Its position in the base table, unless it is new.
    pub origin: Option<usize>,
}

pub(crate) fn column_part(name: &str) -> ast::KeyPart {
    ast::KeyPart {
        key: KeySource::Column { name: name.to_owned(), prefix: None },
        says_ascending: false,
        descending: false,
    }
}

impl DraftIndex {
    pub fn new(kind: IndexKind, name: Option<String>, parts: Vec<ast::KeyPart>) -> Self {
        Self { name, kind, parts, options: Default::default(), origin: IndexOrigin::Declared, is_new: true }
    }

    pub fn for_foreign_key(name: Option<String>, columns: &[String]) -> Self {
        let parts = columns.iter().map(|name| column_part(name)).collect();
        Self { origin: IndexOrigin::ForeignKey, ..Self::new(IndexKind::Plain, name, parts) }
    }

    fn of(index: &Index, table: &TableDef) -> Self {
        let parts = index.parts.iter().map(|part| {
            let column = &table.columns[part.column];
            let key = match &column.generated {
                Some(generated) if column.functional => KeySource::Expr(generated.expr.source.clone()),
                _ => KeySource::Column { name: column.name.clone(), prefix: part.prefix.map(u64::from) },
            };
            ast::KeyPart { key, says_ascending: false, descending: part.descending }
        });
        let options = ast::IndexOptions {
            // A key is hashed again only if it is still too long.
            using: ["BTREE", "HASH"]
                .into_iter()
                .find(|&using| index.using.as_deref() == Some(using) && !table.is_hashed(index)),
            key_block_size: index.key_block_size,
            parser: index.parser.clone(),
            comment: Some(index.comment.clone()),
            invisible: !index.visible,
            clustering: None,
            storing: table.column_names(index.storing.iter().copied()),
        };
        let name = Some(index.name.clone());
        Self { name, kind: index.kind, parts: parts.collect(), options, origin: index.origin, is_new: false }
    }

    /// The name of each part's column; `None` for an expression.
    pub fn column_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.parts.iter().map(|part| match &part.key {
            KeySource::Column { name, .. } => Some(name.as_str()),
            KeySource::Expr(_) => None,
        })
    }
}

impl DraftCheck {
    fn of(position: usize, check: &Check, table: &TableDef) -> Self {
        Self {
            name: Some(check.name.clone()),
            expr: check.expr.source.clone(),
            enforced: check.enforced,
            validated: check.validated,
            column: check.column.map(|column| table.columns[column].name.clone()),
            origin: Some(position),
        }
    }
}

impl DraftForeignKey {
    fn of(position: usize, key: &ForeignKey, table: &TableDef) -> Self {
        Self {
            name: Some(key.name.clone()),
            columns: table.column_names(key.columns.iter().copied()),
            parent_database: key.parent_database.clone(),
            parent_table: key.parent_table.clone(),
            parent_columns: key.parent_columns.clone(),
            on_delete: key.on_delete,
            on_update: key.on_update,
            match_full: key.match_full,
            validated: key.validated,
            in_column: false,
            origin: Some(position),
        }
    }
}

impl Draft {
    pub fn empty(database: String, name: String, collation: Collation, rules: &'static Rules) -> Self {
        let engine = rules.schema.engines.first().copied().unwrap_or_default();
        Self {
            rules,
            wording: rules.wording,
            base: None,
            database,
            name,
            temporary: false,
            columns: Vec::new(),
            indexes: Vec::new(),
            checks: Vec::new(),
            foreign_keys: Vec::new(),
            kept_foreign_keys: Vec::new(),
            families: Vec::new(),
            options: TableOptions { engine, collation, comment: String::new(), hints: Vec::new() },
            partitioning: None,
            auto_increment: None,
        }
    }

    /// The draft that would build `table` again.
    pub fn of(table: &Arc<TableDef>, rules: &'static Rules) -> Self {
        let columns = table.columns.iter().enumerate().filter(|(_, column)| !column.functional);
        let foreign_keys = table.foreign_keys.iter().enumerate();
        let family = |(name, columns): &(String, Vec<usize>)| {
            (Some(name.clone()), table.column_names(columns.iter().copied()))
        };
        Self {
            base: Some(Arc::clone(table)),
            temporary: table.temporary,
            columns: columns.map(|(position, column)| DraftColumn::of(position, column)).collect(),
            indexes: table.indexes.iter().map(|index| DraftIndex::of(index, table)).collect(),
            checks: table
                .checks
                .iter()
                .enumerate()
                .map(|(position, check)| DraftCheck::of(position, check, table))
                .collect(),
            foreign_keys: foreign_keys
                .map(|(position, key)| DraftForeignKey::of(position, key, table))
                .collect(),
            families: table.families.iter().map(family).collect(),
            options: table.options.clone(),
            partitioning: table.partitioning.as_ref().map(|partitioning| partitioning.definition.clone()),
            ..Self::empty(table.database.clone(), table.name.clone(), table.options.collation, rules)
        }
    }

    pub fn same_name(&self, a: &str, b: &str) -> bool {
        self.rules.schema.name_case.same(a, b)
    }

    pub fn find_column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|draft| self.same_name(&draft.column.name, name))
    }

    pub fn find_index(&self, name: &str) -> Option<usize> {
        self.indexes
            .iter()
            .position(|index| index.name.as_deref().is_some_and(|own| self.same_name(own, name)))
    }

    pub fn find_primary_key(&self) -> Option<usize> {
        self.indexes.iter().position(|index| index.kind == IndexKind::Primary)
    }

    pub fn find_foreign_key(&self, name: &str) -> Option<usize> {
        self.foreign_keys
            .iter()
            .position(|key| key.name.as_deref().is_some_and(|own| self.same_name(own, name)))
    }

    /// Finds a check by name. MariaDB's column checks are part of their columns, and are never found.
    pub fn find_check(&self, name: &str) -> Option<usize> {
        self.checks.iter().position(|check| {
            !self.is_owned(check)
                && check.name.as_deref().is_some_and(|own| self.rules.schema.check_name_case.same(own, name))
        })
    }

    pub fn is_owned(&self, check: &DraftCheck) -> bool {
        self.rules.checks.owned_by_columns && check.column.is_some()
    }

    pub fn is_own_parent(&self, key: &DraftForeignKey) -> bool {
        key.parent_database == self.database && key.parent_table == self.name
    }

    /// No action may give a generated column a value.
    pub fn check_generated_targets(&self, key: &DraftForeignKey) -> Result<()> {
        let mut columns = key.columns.iter().filter_map(|name| self.find_column(name));
        match rewriting_action(key.on_update, key.on_delete) {
            Some(action) if columns.any(|at| self.columns[at].generated.is_some()) => {
                Err(self.wording.action_on_generated_column(action))
            }
            _ => Ok(()),
        }
    }

    pub fn add(&mut self, element: &TableElement, env: &mut Env) -> Result<()> {
        match element {
            TableElement::Column(definition) => {
                let column = self.define_column(definition, env)?;
                self.columns.push(column);
                self.add_constraints_of(definition, env)?;
            }
            TableElement::Index(index) => {
                let name = index.name.clone().or_else(|| index.constraint.clone());
                let options = index.options.clone();
                self.indexes
                    .push(DraftIndex { options, ..DraftIndex::new(index.kind, name, index.parts.clone()) });
            }
            TableElement::ForeignKey(key) => self.add_foreign_key(key, false, env)?,
            TableElement::Check(check) => self.add_check(check, None),
            TableElement::Family { name, columns } => self.families.push((name.clone(), columns.clone())),
        }
        Ok(())
    }

    pub(super) fn add_check(&mut self, check: &ast::CheckDef, column: Option<&str>) {
        self.checks.push(DraftCheck {
            name: check.name.clone(),
            expr: check.expr.clone(),
            enforced: check.enforced,
            validated: !check.not_valid || self.base.is_none(),
            column: column.map(str::to_owned),
            origin: None,
        });
    }

    pub(super) fn add_foreign_key(
        &mut self,
        key: &ast::ForeignKeyDef,
        in_column: bool,
        env: &Env,
    ) -> Result<()> {
        let rules = self.rules;
        if key.match_kind == Some(MatchKind::Partial) && rules.writes.standard_foreign_keys {
            return Err(Error::unsupported("MATCH PARTIAL"));
        }
        key.index_name.iter().try_for_each(|name| names::check(name, Named::Constraint, rules))?;
        key.parent.database.iter().try_for_each(|name| names::check(name, Named::Database, rules))?;
        names::check_reference(&key.parent.name, Named::Table, rules)?;
        let index_name = key.name.clone().or_else(|| key.index_name.clone());
        let action = |written: Option<ReferentialAction>| match written {
            Some(ReferentialAction::SetDefault) => rules.foreign_keys.set_default,
            other => other.unwrap_or(rules.foreign_keys.default_action),
        };
        // MySQL looks for the parent beside the child, and PostgreSQL along the search path.
        let nearest =
            env.database.as_ref().filter(|_| self.rules.values.strict_types).unwrap_or(&self.database);
        self.foreign_keys.push(DraftForeignKey {
            name: if rules.has(Quirk::INDEX_NAME_NAMES_FOREIGN_KEY) {
                index_name.clone()
            } else {
                key.name.clone()
            },
            columns: key.columns.clone(),
            parent_database: key.parent.database.as_ref().unwrap_or(nearest).clone(),
            parent_table: key.parent.name.clone(),
            parent_columns: key.parent_columns.clone(),
            on_delete: action(key.on_delete),
            on_update: action(key.on_update),
            match_full: key.match_kind == Some(MatchKind::Full),
            validated: !key.not_valid || self.base.is_none(),
            in_column,
            origin: None,
        });
        if !rules.foreign_keys.indexes_only_empty_tables {
            self.indexes.push(DraftIndex::for_foreign_key(index_name, &key.columns));
        }
        Ok(())
    }
}
