//! Column defaults: which are values and which expressions, and whether they suit their columns.

use super::{Builder, Role};
use crate::catalog::{ColumnDefault, StoredExpr};
use crate::ddl::draft::DraftDefault;
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::error::{Code, Level, Result};
use crate::expr::Frame;
use crate::syntax::ast::{self, Literal, UnaryOp};
use crate::value::{self, Class, DataType, Datum, Place, SqlMode};

/// CockroachDB's errors for a value of the right type that is too long or too large.
const OUT_OF_RANGE_STATES: [Code; 2] =
    [Code::PG_STRING_DATA_RIGHT_TRUNCATION, Code::PG_NUMERIC_VALUE_OUT_OF_RANGE];

fn is_literal(expr: &ast::Expr) -> bool {
    match expr {
        ast::Expr::Unary { op: UnaryOp::Minus | UnaryOp::Plus, operand } => {
            matches!(**operand, ast::Expr::Literal { .. })
        }
        _ => matches!(expr, ast::Expr::Literal { .. }),
    }
}

/// The precision of a CURRENT_TIMESTAMP.
fn now_precision(expr: &ast::Expr) -> Option<u64> {
    let ast::Expr::Function(call) = expr else { return None };
    match (call.name.as_str(), call.args.as_slice()) {
        ("now", []) => Some(0),
        ("now", [ast::Expr::Literal { value: Literal::Int(fsp), .. }]) => u64::try_from(*fsp).ok(),
        _ => None,
    }
}

fn now(fsp: u8) -> ast::Expr {
    let precision = (fsp != 0).then(|| ast::Expr::literal(Literal::Int(fsp.into())));
    ast::Expr::call("now", precision.into_iter().collect())
}

impl Builder<'_> {
    pub(super) fn add_default(&mut self, position: usize) -> Result<()> {
        self.table.columns[position].default = match self.draft.columns[position].default.clone() {
            DraftDefault::Unchanged => return self.recheck_zero_date(position),
            DraftDefault::Written(source) => self.written_default(position, &source)?,
            DraftDefault::Expr(source) => ColumnDefault::Expr(self.default_expression(position, &source)?),
        };
        Ok(())
    }

    fn written_default(&mut self, position: usize, source: &ast::Expr) -> Result<ColumnDefault> {
        let rules = self.rules;
        let source = if rules.columns.parenthesised_defaults { source } else { source.unnested() };
        if is_literal(source) {
            return self.literal_default(position, source);
        }
        let column = &self.table.columns[position];
        if let Some(fsp) = now_precision(source).filter(|_| !rules.values.strict_types) {
            if !rules.has(Quirk::NOW_TAKES_COLUMN_PRECISION) && !self.draft.takes_now(&column.ty, fsp) {
                let reason = "CURRENT_TIMESTAMP suits a DATETIME or TIMESTAMP of the same precision.";
                return Err(errors::invalid_default(&column.name).explain(reason));
            }
            if let DataType::DateTime { fsp: own } | DataType::Timestamp { fsp: own } = column.ty
                && self.draft.takes_now(&column.ty, fsp)
            {
                return self.default_expression(position, &now(own)).map(ColumnDefault::Expr);
            }
        }
        let default = self.default_expression(position, source)?;
        if let Some(constant) = default
            .bound
            .as_const()
            .filter(|_| !rules.columns.parenthesised_defaults && !rules.has(Quirk::DEFAULTS_CHECKED_ON_USE))
        {
            self.convert_default(position, constant.clone(), &default.bound.ty)?;
        }
        Ok(ColumnDefault::Expr(default))
    }

    fn literal_default(&mut self, position: usize, source: &ast::Expr) -> Result<ColumnDefault> {
        let rules = self.rules;
        let default = self.default_expression(position, source)?;
        let value = default.bound.eval(&mut Frame::new(Vec::new(), &[], self.env))?.into_owned();
        let column = &self.table.columns[position];
        if matches!(value, Datum::Null) {
            return Ok(ColumnDefault::None);
        }
        let is_large = matches!(column.ty, DataType::Text { .. } | DataType::Json | DataType::Geometry(_));
        if is_large && rules.columns.parenthesised_defaults {
            let refusal = errors::large_column_default(&column.name);
            if self.env.values.sql_mode.is_strict() || value != Datum::text("") {
                return Err(refusal);
            }
            self.env.values.warnings.push(Level::Warning, refusal);
            return Ok(ColumnDefault::None);
        }
        match self.convert_default(position, value, &default.bound.ty) {
            Err(error)
                if rules.has(Quirk::DEFAULTS_CHECKED_ON_USE)
                    && OUT_OF_RANGE_STATES.contains(&error.code()) =>
            {
                Ok(ColumnDefault::Expr(default))
            }
            converted => converted.map(ColumnDefault::Value),
        }
    }

    fn convert_default(
        &mut self,
        position: usize,
        mut value: Datum<'static>,
        from: &DataType,
    ) -> Result<Datum<'static>> {
        let column = &self.table.columns[position];
        let invalid = || errors::invalid_default(&column.name);
        let is_late = self.rules.has(Quirk::DEFAULTS_CHECKED_ON_USE);
        if let (DataType::VarChar { length, .. }, Some(text)) = (&column.ty, value.as_str())
            && text.chars().count() > *length as usize
            && !is_late
        {
            return Err(invalid().explain(format!("It is longer than the column's {length} characters.")));
        }
        let mut from = from;
        // A number must be a member's name to pass, but an integer then picks by position, as in an INSERT.
        if let DataType::Enum(members) | DataType::Set(members) = &column.ty
            && !matches!(value, Datum::Null)
        {
            let text = match &value {
                Datum::Bytes(bytes) => members.collation().charset().decode_lossy(bytes).into_owned(),
                other => value::display(other, from),
            };
            let is_member = |name: &str| members.find(name.trim_end_matches(' ')).is_some();
            let is_set = matches!(column.ty, DataType::Set(_));
            if !(is_member(&text) || is_set && (text.is_empty() || text.split(',').all(is_member))) {
                return Err(invalid().explain(format!("'{text}' is not among the column's members.")));
            }
            if !matches!(value, Datum::Int(_) | Datum::UInt(_)) {
                (value, from) = (Datum::Text(text.into()), &DataType::Null);
            }
        }
        let place =
            Place { schema: &self.table.database, table: &self.table.name, column: &column.name, row: 0 };
        let cx = &mut self.env.values;
        let (mode, zero_dates) = (cx.sql_mode, SqlMode::NO_ZERO_DATE | SqlMode::NO_ZERO_IN_DATE);
        // A default must fit its column in every `sql_mode`. The exception is a zero date, which outside strict
        // mode is only a warning.
        if !mode.is_strict() && !self.rules.has(Quirk::ADDED_ZERO_DATE_ALWAYS_FAILS) {
            cx.sql_mode.remove(zero_dates);
        }
        let outcome =
            value::with_strictness(cx, true, |cx| value::assign(&mut value, from, &column.ty, place, cx));
        cx.sql_mode = mode;
        if outcome.is_ok() && mode.intersects(zero_dates) && value.is_forbidden_date(mode) {
            cx.warnings.push(Level::Warning, Place { row: 1, ..place }.out_of_range());
        }
        match outcome {
            Ok(()) => Ok(value),
            Err(cause) if is_late => Err(cause),
            Err(cause) => {
                Err(invalid().explain(format!("{}.", cause.message().trim_end_matches(" at row 0"))))
            }
        }
    }

    /// A date that only an earlier `sql_mode` allowed fails every later ALTER TABLE, and CREATE TABLE … LIKE.
    fn recheck_zero_date(&mut self, position: usize) -> Result<()> {
        let column = &self.table.columns[position];
        let ColumnDefault::Value(value) = &column.default else { return Ok(()) };
        if matches!(column.ty.class(), Class::Date | Class::DateTime) {
            let text = value::display(value, &column.ty);
            if value.is_forbidden_date(self.env.values.sql_mode) {
                self.convert_default(position, Datum::Text(text.into()), &DataType::Null)?;
            }
        }
        Ok(())
    }

    fn default_expression(&self, position: usize, source: &ast::Expr) -> Result<StoredExpr> {
        let role = Role::Default(&self.table.columns[position].name);
        self.check_hazards(source, role, true)?;
        if self.rules.has(Quirk::DEFAULTS_READ_NO_COLUMNS)
            && !crate::expr::analysis::columns(source).is_empty()
        {
            return Err(errors::variable_subexpression(role));
        }
        let default = self.bind_for_column(source, role, position)?;
        for &read in &default.columns {
            let other = &self.draft.columns[read];
            if other.column.auto_increment {
                return Err(self.wording.reads_auto_increment(role, &other.column.name));
            }
            let is_computed =
                other.generated.is_some() || other.default_expr().is_some_and(|expr| !is_literal(expr));
            // Only a server that has parenthesised defaults computes generated columns before them.
            let comes_later =
                read >= position || other.generated.is_some() && !self.rules.columns.parenthesised_defaults;
            if comes_later && is_computed && (read >= position || !self.env.restores_dump) {
                return Err(self.wording.reads_later_column(role, &other.column.name));
            }
        }
        Ok(default)
    }
}
