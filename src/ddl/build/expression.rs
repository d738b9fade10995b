//! What an expression that is stored with a table may hold, and its binding to the table's columns.

use super::Builder;
use crate::catalog::{ColumnDefault, StoredExpr, TableDef};
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::analysis::{self, Hazard};
use crate::expr::{self, Env, Expr, Label, Scope};
use crate::syntax::ast::{self, ColumnRef};
use crate::value::{Charset, Datum};

/// MySQL allows the clock and random values in a default, but none of these.
const NEVER_IN_DEFAULTS: &[&str] = &[
    "benchmark",
    "found_rows",
    "get_lock",
    "is_free_lock",
    "is_used_lock",
    "last_insert_id",
    "load_file",
    "release_all_locks",
    "release_lock",
    "row_count",
    "sleep",
    "version()",
];

/// What an expression is for, with the name of the check, column or index that has it.
#[derive(Clone, Copy)]
pub(crate) enum Role<'n> {
    Check(&'n str),
    Default(&'n str),
    Generated(&'n str),
    KeyPart(&'n str),
}

pub(crate) fn for_each_column(expr: &mut ast::Expr, visit: &mut impl FnMut(&mut ColumnRef)) {
    match expr {
        ast::Expr::Column(column) | ast::Expr::DefaultOf(column) => visit(column),
        _ => expr.children_mut().into_iter().for_each(|child| for_each_column(child, visit)),
    }
}

/// A stored string keeps the character set of the connection that wrote it. One without any prints as utf8mb4.
fn introduce_strings(expr: &mut ast::Expr, connection: Charset) {
    match expr {
        _ if connection == Charset::Utf8mb4 => {}
        ast::Expr::Literal { value: ast::Literal::Text { charset, .. }, .. } => {
            charset.get_or_insert_with(|| connection.name().to_owned());
        }
        _ => expr.children_mut().into_iter().for_each(|child| introduce_strings(child, connection)),
    }
}

impl Builder<'_> {
    /// Refuses the first subquery, variable or function that is not allowed in this `role`. `may_vary` allows
    /// non-deterministic functions.
    pub(super) fn check_hazards(&self, source: &ast::Expr, role: Role, may_vary: bool) -> Result<()> {
        let reads_session = may_vary && self.rules.has(Quirk::VOLATILE_VIRTUAL_COLUMNS);
        let is_forbidden = |hazard: &Hazard| match hazard {
            Hazard::NonDeterministic(name) => {
                !may_vary || !reads_session && NEVER_IN_DEFAULTS.contains(&name.as_str())
            }
            Hazard::Registered { deterministic, .. } => {
                !self.rules.has(Quirk::CHECKS_TAKE_REGISTERED_FUNCTIONS) || !deterministic && !may_vary
            }
            Hazard::UserVariable(_) => !reads_session,
            // Without stored functions, the binder's "unknown function" says it better.
            Hazard::UnknownFunction(_) => !self.rules.values.strict_types,
            _ => true,
        };
        match analysis::hazards(source, self.env).into_iter().find(is_forbidden) {
            Some(Hazard::SystemVariable(_)) if reads_session => {
                Err(Error::unsupported("system variables in a default or a generated column"))
            }
            Some(ref hazard @ Hazard::UnknownFunction(ref name)) => Err(self
                .wording
                .forbidden(role, hazard)
                .suggest(name, expr::functions::names(self.env.rules()))),
            Some(hazard) => Err(self.wording.forbidden(role, &hazard)),
            None => Ok(()),
        }
    }

    /// Binds `source` to the table's columns. Table qualifiers are taken out, so that it survives a RENAME.
    pub(super) fn bind(&self, source: &ast::Expr, role: Role) -> Result<StoredExpr> {
        if matches!(source.unnested(), ast::Expr::Row(_))
            && let Some(error) = self.wording.row_value(role)
        {
            return Err(error);
        }
        let mut source = source.clone();
        let mut columns = Vec::new();
        let mut failure = None;
        if self.draft.base.is_none() && self.rules.exprs.notation.introducers {
            introduce_strings(&mut source, self.env.connection_collation.charset());
        }
        for_each_column(&mut source, &mut |reference| match self.resolve(reference, role) {
            Ok(position) => {
                (reference.database, reference.table) = (None, None);
                if self.rules.has(Quirk::RESPELLS_COLUMN_NAMES) {
                    reference.name.clone_from(&self.table.columns[position].name);
                }
                if !columns.contains(&position) {
                    columns.push(position);
                }
            }
            Err(error) => drop(failure.get_or_insert(error)),
        });
        if let Some(error) = failure {
            return Err(error);
        }
        let bound = expr::bind(&source, &mut RowScope(self))?;
        Ok(StoredExpr { source, bound, columns })
    }

    /// Binds an expression whose columns [`Self::bind`] has found, to be tested for truth.
    pub(super) fn bind_condition(&self, source: &ast::Expr) -> Result<Expr> {
        expr::bind_condition(source, &mut RowScope(self), "CHECK")
    }

    fn resolve(&self, reference: &ColumnRef, role: Role) -> Result<usize> {
        let table = &self.table;
        let is_own = reference.table.as_ref().is_none_or(|name| *name == table.name)
            && reference.database.as_ref().is_none_or(|name| *name == table.database);
        if !is_own {
            return Err(self.wording.foreign_column(role, reference));
        }
        table.find_column(&reference.name).ok_or_else(|| {
            let known = table.visible_columns().map(|(_, column)| &column.name);
            self.wording
                .unknown_column_in(role, &reference.name, self.draft.base.is_some())
                .suggest(&reference.name, known)
        })
    }

    /// The expression as a value for column `position`.
    pub(super) fn bind_for_column(
        &self,
        source: &ast::Expr,
        role: Role,
        position: usize,
    ) -> Result<StoredExpr> {
        let column = &self.table.columns[position];
        let stored = self.bind(source, role)?;
        let found = stored.bound.ty.clone();
        let bound =
            expr::build::for_column(stored.bound, &column.ty, &column.name, self.env).map_err(|error| {
                let reworded = self.wording.mistyped(role, &stored.source, &found, &column.ty, self.env);
                reworded.filter(|_| error.is(Code::PG_DATATYPE_MISMATCH)).unwrap_or(error)
            })?;
        Ok(StoredExpr { bound, ..stored })
    }
}

/// Slot i is column i.
struct RowScope<'b, 'a>(&'b Builder<'a>);

impl RowScope<'_, '_> {
    /// `DEFAULT(column)`. An ALTER TABLE binds the expression again, and so gives it the new default.
    fn default_of(&self, position: usize) -> Result<Expr> {
        let (column, draft) = (&self.0.table.columns[position], &self.0.draft.columns[position]);
        let value = match &column.default {
            _ if draft.generated.is_some() => return Err(errors::no_default(&column.name)),
            ColumnDefault::Value(value) => value.clone(),
            ColumnDefault::None if draft.default_expr().is_none_or(is_null_literal) => {
                match column.lacks_default() {
                    true => return Err(errors::no_default(&column.name)),
                    false if column.nullable => Datum::Null,
                    false => column.ty.zero_value(),
                }
            }
            _ => return Err(self.0.wording.default_of_expression()),
        };
        Ok(Expr::constant(value, column.ty.clone()).in_session_zone())
    }
}

fn is_null_literal(expr: &ast::Expr) -> bool {
    matches!(expr, ast::Expr::Literal { value: ast::Literal::Null, .. })
}

impl Scope for RowScope<'_, '_> {
    fn env(&self) -> &Env {
        self.0.env
    }

    fn intercept(&mut self, node: &ast::Expr) -> Result<Option<Expr>> {
        let reference = match node {
            ast::Expr::Column(reference) => reference,
            ast::Expr::DefaultOf(column) => {
                return self.0.table.find_column(&column.name).map(|at| self.default_of(at)).transpose();
            }
            _ => return Ok(None),
        };
        Ok(self.0.table.find_column(&reference.name).map(|position| {
            let TableDef { database, name: table, columns, .. } = &self.0.table;
            let column = &columns[position];
            let label =
                Label::Column { database: database.clone(), table: table.clone(), name: column.name.clone() };
            // Always nullable: a row may be tested before its NOT NULL columns are.
            Expr::slot(position, column.ty.clone(), true).labelled(label).in_session_zone()
        }))
    }
}
