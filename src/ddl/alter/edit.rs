//! The order in which an ALTER TABLE's clauses change a draft.

use std::sync::Arc;

use crate::catalog::TableDef;
use crate::ddl::draft::Draft;
use crate::dialect::Rules;
use crate::dialect::Wording;
use crate::error::{Error, Result};
use crate::expr::Env;
use crate::syntax::ast::AlterAction;
use crate::value::Collation;

pub(super) struct Edit<'a> {
    pub old: &'a TableDef,
    pub draft: Draft,
    pub env: &'a mut Env,
    pub rules: &'static Rules,
    pub wording: Wording,
    pub cascade: bool,
    /// The transaction has dropped the primary key, which stays in the draft until another is added.
    pub replaces_key: bool,
    /// Existing constraints that the rows must be validated against, after `ALTER CHECK … ENFORCED` or
    /// VALIDATE CONSTRAINT.
    pub retested: Vec<String>,
    /// The error of the first DROP of something that doesn't exist. The server reports it only after any
    /// error in a column.
    pub missing: Option<Error>,
}

impl<'a> Edit<'a> {
    pub fn new(old: &'a Arc<TableDef>, env: &'a mut Env, cascade: bool, replaces_key: bool) -> Self {
        let (rules, wording) = (env.rules(), env.rules().wording);
        let draft = Draft::of(old, env.rules());
        Self { old, draft, env, rules, wording, cascade, replaces_key, retested: Vec::new(), missing: None }
    }

    /// `inherited` is the database's collation.
    pub fn apply(&mut self, actions: &[&AlterAction], inherited: Collation) -> Result<()> {
        let options = actions.iter().filter_map(|action| match action {
            AlterAction::Option(option) => Some(option),
            _ => None,
        });
        self.draft.set_options(options, inherited, self.env)?;
        actions.iter().try_for_each(|action| self.drop_named(action))?;
        self.edit_columns(actions, inherited)?;
        self.edit_partitions(actions)?;
        self.follow_columns()?;
        if self.missing.is_none() {
            actions.iter().try_for_each(|action| self.change_constraint(action))?;
            self.rename_indexes(actions)?;
        }
        let added = actions.iter().try_for_each(|action| self.add_constraints(action));
        if self.rules.foreign_keys.kept_by_engine {
            self.check_new_key_columns()?;
        }
        self.missing.take().map_or(added, Err)
    }

    /// MariaDB looks at these before it reports a DROP of something that isn't there.
    fn check_new_key_columns(&self) -> Result<()> {
        for key in self.draft.foreign_keys.iter().filter(|key| key.origin.is_none()) {
            if let Some(name) = key.columns.iter().find(|name| self.draft.find_column(name).is_none()) {
                return Err(self.wording.key_column_missing(name, self.old));
            }
            self.draft.check_generated_targets(key)?;
        }
        Ok(())
    }
}
