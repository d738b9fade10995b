//! A column's written attributes, folded into one definition.

use super::{Draft, DraftIndex, TypeResolver, column_part, fit_comment};
use crate::catalog::{Column, ColumnDefault, IndexKind};
use crate::ddl::errors::{self, Commented};
use crate::ddl::names::{self, Named};
use crate::dialect::{Quirk, Rules};
use crate::error::Result;
use crate::expr::Env;
use crate::syntax::ast::{self, ColumnDef, ColumnOption, Literal, TypeKind};
use crate::value::DataType;

#[derive(Clone)]
pub(crate) struct DraftColumn {
    /// Without its expressions, which can only be bound once all columns are known.
    pub column: Column,
    pub default: DraftDefault,
    /// The expression, and whether it is STORED.
    pub generated: Option<(ast::Expr, bool)>,
    /// The definition says NULL or DEFAULT NULL.
    pub declared_null: bool,
    /// Its position in the base table, unless it is new.
    pub origin: Option<usize>,
    /// A CHANGE, MODIFY, ALTER or RENAME COLUMN of this statement has changed it, so no other clause may.
    pub changed: bool,
    /// This statement wrote its definition.
    pub redefined: bool,
}

#[derive(Clone)]
pub(crate) enum DraftDefault {
    /// As `Column::default` has it: none, or a value.
    Unchanged,
    /// As the statement wrote it: a value, or an expression.
    Written(ast::Expr),
    /// Known to be an expression.
    Expr(ast::Expr),
}

impl DraftColumn {
    pub fn new(column: Column) -> Self {
        Self {
            column,
            default: DraftDefault::Unchanged,
            generated: None,
            declared_null: false,
            origin: None,
            changed: false,
            redefined: true,
        }
    }

    pub fn of(position: usize, column: &Column) -> Self {
        let mut draft = Self { origin: Some(position), redefined: false, ..Self::new(column.clone()) };
        draft.generated =
            draft.column.generated.take().map(|generated| (generated.expr.source, generated.stored));
        if let ColumnDefault::Expr(default) = &column.default {
            draft.set_default(DraftDefault::Expr(default.source.clone()));
        }
        draft
    }

    /// CockroachDB's SERIAL, and its hidden `rowid`.
    pub fn unique_rowid(name: String) -> Self {
        let column = Column { nullable: false, ..Column::new(name, DataType::BIGINT) };
        Self { default: DraftDefault::Expr(ast::Expr::call("unique_rowid", Vec::new())), ..Self::new(column) }
    }

    pub fn set_default(&mut self, default: DraftDefault) {
        (self.column.default, self.column.default_dropped) = (ColumnDefault::None, false);
        self.default = default;
    }

    pub fn default_expr(&self) -> Option<&ast::Expr> {
        match &self.default {
            DraftDefault::Unchanged => None,
            DraftDefault::Written(expr) | DraftDefault::Expr(expr) => Some(expr),
        }
    }

    pub fn is_virtual(&self) -> bool {
        matches!(self.generated, Some((_, false)))
    }

    pub fn check_null_default(&self, rules: &Rules) -> Result<()> {
        let is_null = self.default_expr().is_some_and(|expr| {
            is_null(if rules.columns.parenthesised_defaults { expr } else { expr.unnested() })
        });
        if is_null && !self.column.nullable && !rules.has(Quirk::DEFAULTS_CHECKED_ON_USE) {
            return Err(errors::invalid_default(&self.column.name).explain("The column is NOT NULL."));
        }
        Ok(())
    }

    fn has_real_default(&self) -> bool {
        self.default_expr().is_some_and(|expr| !is_null(expr))
    }
}

fn is_null(expr: &ast::Expr) -> bool {
    matches!(expr, ast::Expr::Literal { value: Literal::Null, .. })
}

/// MySQL's grammar takes more after DEFAULT than a column does.
fn check_default_clauses(definition: &ColumnDef) -> Result<()> {
    let defaults = definition.options.iter().filter_map(|option| match option {
        ColumnOption::Default(expr) => Some(expr),
        _ => None,
    });
    let (expressions, values): (Vec<_>, Vec<_>) =
        defaults.partition(|expr| matches!(expr, ast::Expr::Nested(_)));
    let reason = match values.last() {
        Some(ast::Expr::Literal {
            value: Literal::Date(_) | Literal::Time(_) | Literal::Timestamp(_),
            ..
        }) => "Write the string alone, or put the literal in parentheses.",
        Some(value) if !is_null(value) && !expressions.is_empty() => "It has both a value and an expression.",
        _ => return Ok(()),
    };
    Err(errors::invalid_default(&definition.name).explain(reason))
}

impl Draft {
    /// The column alone; [`Self::add_constraints_of`] adds the keys and checks that are written in it.
    pub fn define_column(&self, definition: &ColumnDef, env: &mut Env) -> Result<DraftColumn> {
        let name = &definition.name;
        names::check(name, Named::Column, env.rules())?;
        let collate = definition.options.iter().rev().find_map(|option| match option {
            ColumnOption::Collate(collation) => Some(collation.as_str()),
            _ => None,
        });
        let is_serial = definition.ty.kind == TypeKind::Serial;
        let mut draft = if is_serial && self.rules.values.strict_types {
            DraftColumn::unique_rowid(name.clone())
        } else {
            let column =
                TypeResolver::new(name, &definition.ty, env).column(collate, self.options.collation)?;
            DraftColumn::new(Column { auto_increment: is_serial, ..column })
        };
        for option in &definition.options {
            self.apply_option(&mut draft, option, env)?;
        }
        if self.rules.columns.parenthesised_defaults {
            check_default_clauses(definition)?;
        }
        self.check_attributes(&mut draft)?;
        Ok(draft)
    }

    fn apply_option(&self, draft: &mut DraftColumn, option: &ColumnOption, env: &mut Env) -> Result<()> {
        let refuses_repeats = self.rules.values.strict_types;
        let column = &mut draft.column;
        match option {
            ColumnOption::Null if refuses_repeats && !column.nullable => {
                return Err(errors::conflicting_nulls(&column.name));
            }
            ColumnOption::NotNull if refuses_repeats && draft.declared_null => {
                return Err(errors::conflicting_nulls(&column.name));
            }
            ColumnOption::Default(_)
                if refuses_repeats && !matches!(draft.default, DraftDefault::Unchanged) =>
            {
                return Err(errors::multiple_defaults(&column.name));
            }
            ColumnOption::Null => (column.nullable, draft.declared_null) = (true, true),
            ColumnOption::NotNull | ColumnOption::PrimaryKey { .. } => column.nullable = false,
            ColumnOption::Default(expr) => {
                draft.declared_null |= is_null(expr) && !refuses_repeats;
                draft.default = DraftDefault::Written(expr.clone());
            }
            ColumnOption::OnUpdateNow { fsp }
                if self.takes_now(&column.ty, *fsp) || draft.generated.is_some() =>
            {
                column.on_update_now = true
            }
            ColumnOption::OnUpdateNow { .. } => return Err(errors::invalid_on_update(&column.name)),
            ColumnOption::AutoIncrement => column.auto_increment = true,
            ColumnOption::Generated { expr, stored } => draft.generated = Some((expr.clone(), *stored)),
            ColumnOption::Comment(text) => {
                column.comment = fit_comment(text, Commented::Column, &column.name, env)?
            }
            ColumnOption::Visible(visible) => column.hidden = !visible,
            ColumnOption::Srid(srid) => column.srid = Some(errors::checked_srid(*srid, &column.ty)?),
            ColumnOption::Hint(hint) => column.hints.push(hint.clone()),
            ColumnOption::Unique { .. }
            | ColumnOption::Check(_)
            | ColumnOption::References(_)
            | ColumnOption::Collate(_) => {}
        }
        Ok(())
    }

    /// Whether `CURRENT_TIMESTAMP(fsp)` suits a column of this type.
    pub fn takes_now(&self, ty: &DataType, fsp: u64) -> bool {
        let (DataType::DateTime { fsp: own } | DataType::Timestamp { fsp: own }) = ty else { return false };
        let own = u64::from(*own);
        fsp == own || self.rules.has(Quirk::NOW_TAKES_COLUMN_PRECISION) && (fsp == 0 || fsp > own)
    }

    fn check_attributes(&self, draft: &mut DraftColumn) -> Result<()> {
        let name = &draft.column.name;
        if draft.generated.is_some() {
            let clashes = [
                (draft.default_expr().is_some(), "DEFAULT"),
                (draft.column.on_update_now, "ON UPDATE"),
                (draft.column.auto_increment, "AUTO_INCREMENT"),
            ];
            if let Some((_, attribute)) = clashes.into_iter().find(|(written, _)| *written) {
                return Err(self.wording.generated_with(attribute));
            }
        }
        if draft.column.auto_increment {
            let counts = match draft.column.ty {
                DataType::Int { .. } => true,
                DataType::Float { .. } | DataType::Double { .. } => {
                    self.rules.has(Quirk::FLOAT_AUTO_INCREMENT)
                }
                _ => false,
            };
            if !counts {
                return Err(
                    errors::wrong_column_specifier(name).explain("AUTO_INCREMENT needs an integer column.")
                );
            }
            if draft.has_real_default() {
                return Err(
                    errors::invalid_default(name).explain("An AUTO_INCREMENT column can't have a default.")
                );
            }
            draft.column.nullable = false;
            draft.default = DraftDefault::Unchanged;
        }
        draft.check_null_default(self.rules)
    }

    pub fn add_constraints_of(&mut self, definition: &ColumnDef, env: &Env) -> Result<()> {
        let column = &definition.name;
        let is_serial = definition.ty.kind == TypeKind::Serial && !self.rules.values.strict_types;
        let (mut primary, mut unique) = (None, is_serial.then_some((IndexKind::Unique, None)));
        let mut has_check = false;
        for option in &definition.options {
            match option {
                ColumnOption::PrimaryKey { name } => primary = Some((IndexKind::Primary, name.clone())),
                ColumnOption::Unique { name } => unique = Some((IndexKind::Unique, name.clone())),
                ColumnOption::Check(check) => {
                    self.add_check(check, Some(column));
                    has_check = true;
                }
                _ => {}
            }
        }
        unique.take_if(|_| primary.is_some() && self.rules.has(Quirk::PRIMARY_KEY_ABSORBS_UNIQUE));
        self.indexes.extend(
            primary
                .into_iter()
                .chain(unique)
                .map(|(kind, name)| DraftIndex::new(kind, name, vec![column_part(column)])),
        );
        for option in &definition.options {
            if let ColumnOption::References(key) = option
                && self.rules.foreign_keys.inline_references
            {
                self.add_foreign_key(key, true, env)?;
            }
        }
        if definition.ty.kind == TypeKind::Json && env.rules().values.json_is_text && !has_check {
            let expr = ast::Expr::call("json_valid", vec![ast::Expr::column(column)]);
            let check =
                ast::CheckDef { name: None, expr, enforced: true, not_valid: false, if_not_exists: false };
            self.add_check(&check, Some(column));
        }
        Ok(())
    }
}
