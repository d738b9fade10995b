//! CHECK constraints: their names, what they may hold, and their order.

use std::mem;
use std::sync::Arc;

use foldhash::HashSet;

use super::{Builder, Role};
use crate::catalog::{Check, StoredExpr};
use crate::ddl::draft::DraftCheck;
use crate::ddl::errors;
use crate::ddl::names::{self, CHECK_INFIX, Named};
use crate::dialect::Quirk;
use crate::dialect::schema::{CheckNames, Namespace};
use crate::error::Result;
use crate::expr::{CastKind, Env, Expr, ExprKind, Frame, analysis};
use crate::value::DataType;

/// Evaluates the conversions of literals, so that one which can never succeed fails the DDL rather than every
/// later write.
fn read_literals(expr: &Expr, env: &mut Env) -> Result<()> {
    let mut pending = vec![expr];
    while let Some(node) = pending.pop() {
        if let ExprKind::Cast { operand, kind } = &node.kind
            && operand.as_const().is_some()
            && (env.rules().values.strict_types || matches!(kind, CastKind::Repertoire(_)))
        {
            node.eval(&mut Frame::new(Vec::new(), &[], env))?;
        }
        pending.extend(node.children());
    }
    Ok(())
}

impl Builder<'_> {
    /// Refuses a new check on a column that an existing foreign key's action can change. MariaDB tests this
    /// before it resolves any column name.
    pub(super) fn check_actions_on_new_checks(&self) -> Result<()> {
        let drafts = &self.draft.checks;
        if !self.rules.has(Quirk::CHECKS_RESTRICT_BASE_COLUMNS) || self.draft.kept_foreign_keys.is_empty() {
            return Ok(());
        }
        let mut new = drafts.iter().zip(self.check_names(drafts)).filter(|(draft, _)| draft.origin.is_none());
        new.try_for_each(|(draft, name)| self.check_former_actions(&draft.expr, Role::Check(&name)))
    }

    /// Names, binds and sorts the checks. Returns the positions of those that this statement adds.
    pub(super) fn add_checks(&mut self) -> Result<Vec<usize>> {
        let mut drafts = mem::take(&mut self.draft.checks);
        if self.rules.has(Quirk::COLUMN_CONSTRAINTS_LAST) {
            drafts.sort_by_key(|check| check.column.is_some());
        }
        let names = self.check_names(&drafts);
        for (draft, name) in drafts.iter().zip(&names).filter(|(draft, _)| draft.origin.is_none()) {
            self.check_definition(draft, name)?;
        }
        let mut checks = Vec::new();
        for (draft, name) in drafts.iter().zip(names) {
            let check = self.bind_check(draft, name)?;
            if draft.origin.is_none() {
                read_literals(&check.expr.bound, self.env)?;
            }
            checks.push((check, draft.origin.is_none()));
        }
        if !self.rules.has(Quirk::CHECKS_IN_WRITTEN_ORDER) && !self.table.temporary {
            checks.sort_by_cached_key(|(check, _)| check.name.to_lowercase());
        }
        checks.sort_by_key(|(check, _)| check.column.unwrap_or(usize::MAX));
        let new = (0..checks.len()).filter(|&position| checks[position].1).collect();
        self.table.checks = checks.into_iter().map(|(check, _)| check).collect();
        Ok(new)
    }

    fn check_names(&self, drafts: &[DraftCheck]) -> Vec<String> {
        let fold = |name: &str| self.rules.schema.check_name_case.fold(name);
        let mut taken: HashSet<String> =
            drafts.iter().filter_map(|check| check.name.as_deref()).map(fold).collect();
        let kept =
            drafts.iter().filter(|check| check.origin.is_some()).filter_map(|check| check.name.as_ref());
        let mut with_table = names::numbered(&self.table.name, CHECK_INFIX, kept);
        let mut bare = names::numbered("CONSTRAINT", "_", std::iter::empty());
        let name_of = |check: &DraftCheck| match (&check.column, &check.name, self.rules.checks.names) {
            // It keeps that name when RENAME COLUMN gives the column another.
            (Some(column), name, _) if self.rules.checks.owned_by_columns => {
                name.as_ref().filter(|_| check.origin.is_some()).unwrap_or(column).clone()
            }
            (_, Some(name), _) => name.clone(),
            (_, None, CheckNames::TableAndNumber) => with_table.next().unwrap_or_default(),
            (_, None, CheckNames::Number) => {
                bare.find(|name| !taken.contains(&fold(name))).unwrap_or_default()
            }
            (_, None, CheckNames::Columns) => {
                let mentions =
                    analysis::columns(&check.expr).into_iter().map(|column| format!("_{}", column.name));
                let name = names::unused(&format!("check{}", mentions.collect::<String>()), "", 1, |name| {
                    taken.contains(name)
                });
                taken.insert(name.clone());
                name
            }
        };
        drafts.iter().map(name_of).collect()
    }

    /// The rules that don't depend on the table's columns. The server applies them to all checks before it
    /// resolves any column name.
    fn check_definition(&mut self, draft: &DraftCheck, name: &str) -> Result<()> {
        let rules = self.rules;
        names::check(name, Named::Constraint, self.env.rules())?;
        if let Some(column) = draft.column.as_ref().filter(|_| !rules.has(Quirk::ANY_EXPRESSION_AS_CHECK)) {
            let mentions = analysis::columns(&draft.expr);
            if mentions.is_empty()
                || mentions.iter().any(|mention| !self.draft.same_name(&mention.name, column))
            {
                return Err(errors::column_check_reads_others(name, column));
            }
        }
        if !rules.has(Quirk::ANY_EXPRESSION_AS_CHECK)
            && !analysis::is_predicate(&draft.expr, self.env.rules())
        {
            return Err(errors::check_not_boolean(name));
        }
        self.check_hazards(&draft.expr, Role::Check(name), rules.checks.volatile_functions)
            .or_else(|error| self.env.refuse_unless_restoring(error))
    }

    fn bind_check(&self, draft: &DraftCheck, name: String) -> Result<Check> {
        let expr = match self.still_bound(draft) {
            Some(expr) => Arc::clone(expr),
            None => Arc::new(self.bind_predicate(draft, Role::Check(&name))?),
        };
        let owner = draft.column.as_ref().filter(|_| self.rules.checks.owned_by_columns);
        let column = owner.and_then(|owner| self.table.find_column(owner));
        Ok(Check { name, expr, enforced: draft.enforced, validated: draft.validated, column })
    }

    /// The existing bound expression of an old check, if the columns that it reads have neither changed nor
    /// moved.
    fn still_bound(&self, draft: &DraftCheck) -> Option<&Arc<StoredExpr>> {
        let base = self.draft.base.as_deref()?;
        let expr = &base.checks[draft.origin?].expr;
        let is_same = |&at: &usize| {
            self.origins.get(at) == Some(&Some(at))
                && self.table.columns[at] == base.columns[at]
                && base.columns[at].generated.is_none()
        };
        expr.columns.iter().all(is_same).then_some(expr)
    }

    fn bind_predicate(&self, draft: &DraftCheck, role: Role) -> Result<StoredExpr> {
        let mut expr = self.bind(&draft.expr, role).map_err(|error| match draft.name {
            None => self.wording.in_unnamed_check(error, &draft.expr, &self.table, self.env),
            Some(_) => error,
        })?;
        for position in &expr.columns {
            let column = &self.table.columns[*position];
            if column.auto_increment {
                return Err(self.wording.reads_auto_increment(role, &column.name));
            }
            if !self.rules.checks.volatile_functions && self.volatile_columns.contains(position) {
                return Err(errors::cannot_use(&column.name, role));
            }
        }
        let found = expr.bound.ty.clone();
        expr.bound = self.bind_condition(&expr.source).map_err(|error| {
            self.wording.mistyped(role, &expr.source, &found, &DataType::Bool, self.env).unwrap_or(error)
        })?;
        Ok(expr)
    }

    pub(super) fn check_constraint_names(
        &self,
        new_checks: &[usize],
        key_origins: &[Option<usize>],
    ) -> Result<()> {
        let (table, namespace) = (&self.table, self.rules.schema.constraint_names);
        let fold = |name: &str| self.rules.schema.check_name_case.fold(name);
        let mut taken = HashSet::default();
        if namespace != Namespace::PerKind {
            let keys = table.indexes.iter().filter(|index| index.is_unique()).map(|index| &index.name);
            taken.extend(keys.map(|name| fold(name)));
            for key in &table.foreign_keys {
                if !taken.insert(fold(&key.name)) && namespace == Namespace::PerTable {
                    return Err(self.wording.duplicate_foreign_key(&key.name, table));
                }
            }
        }
        // In MariaDB a column check is named after its column, and can clash only with a table check.
        let (owned, own): (Vec<_>, Vec<_>) =
            (0..table.checks.len()).partition(|&check| table.checks[check].column.is_some());
        taken.extend(owned.iter().map(|&check| fold(&table.checks[check].name)));
        let (new, old): (Vec<_>, Vec<_>) = own.into_iter().partition(|check| new_checks.contains(check));
        for check in old.into_iter().chain(new).map(|check| &table.checks[check]) {
            if !taken.insert(fold(&check.name)) {
                return Err(self.wording.duplicate_check(&check.name));
            }
        }
        let checks = table.checks.iter().map(|check| &check.name);
        let new_keys = table.foreign_keys.iter().zip(key_origins).filter(|(_, origin)| origin.is_none());
        let foreign_keys = new_keys.map(|(key, _)| &key.name);
        names::check_unique_in_database(table, checks, foreign_keys, self.schema, self.env.rules())
    }
}
