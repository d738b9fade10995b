//! What a table may be partitioned by: an integer expression of a few functions, or a list of columns.

use super::{Builder, Role, value_bytes};
use crate::catalog::PartitionFunction;
use crate::ddl::errors::{self, PartitionFault};
use crate::error::Result;
use crate::expr::{Expr, analysis, print};
use crate::syntax::ast::{self, BinaryOp, PartitionKey, PartitionMethod, PartitionScheme, TimeUnit, UnaryOp};
use crate::value::{Class, DataType};

const MOST_COLUMNS: usize = 16;
const MOST_BYTES: u64 = 3072;

/// What a function must be given for its result not to depend on the time zone or the SQL mode.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    /// Anything but a TIMESTAMP column.
    Number,
    /// Anything but a DATE, TIME or DATETIME column.
    DayNumber,
    /// A DATE or DATETIME column.
    Date,
    /// A TIME or DATETIME column.
    Time,
    DateTime,
    Timestamp,
    /// Nothing will do: the week depends on `default_week_format`.
    Never,
}

/// `None` for what a partition function can't hold at all.
fn operand_of(node: &ast::Expr) -> Option<Operand> {
    use BinaryOp::*;
    use TimeUnit::*;
    use ast::Expr::*;
    Some(match node {
        Literal { .. } | Column(_) | Nested(_) | Unary { op: UnaryOp::Plus | UnaryOp::Minus, .. } => {
            Operand::Number
        }
        Binary { op: Add | Subtract | Multiply | IntDivide | Modulo, .. } => Operand::Number,
        DefaultOf(_) | Extract { unit: Week, .. } => Operand::Never,
        Extract { unit: Year | YearMonth | Quarter | Month | Day, .. } => Operand::Date,
        Extract { unit: DayHour | DayMinute | DaySecond | DayMicrosecond, .. } => Operand::DateTime,
        Extract { .. } => Operand::Time,
        Function(call) => match call.name.as_str() {
            "abs" | "ceil" | "ceiling" | "floor" | "mod" => Operand::Number,
            "from_days" => Operand::DayNumber,
            "datediff" | "day" | "dayofmonth" | "dayofweek" | "dayofyear" | "month" | "quarter"
            | "to_days" | "to_seconds" | "weekday" | "year" | "yearweek" => Operand::Date,
            "hour" | "microsecond" | "minute" | "second" | "time_to_sec" => Operand::Time,
            "unix_timestamp" => Operand::Timestamp,
            _ => return None,
        },
        _ => return None,
    })
}

/// The first node of `expr`, from the top, that `is_wanted`.
fn find_node<'e>(expr: &'e ast::Expr, is_wanted: &impl Fn(&ast::Expr) -> bool) -> Option<&'e ast::Expr> {
    if is_wanted(expr) {
        Some(expr)
    } else {
        expr.children().into_iter().find_map(|child| find_node(child, is_wanted))
    }
}

impl Builder<'_> {
    /// What can be told without looking at the table.
    pub(super) fn check_partition_syntax(&self, scheme: &PartitionScheme) -> Result<()> {
        let names = match &scheme.key {
            PartitionKey::Expr(expr) => return self.check_partition_operators(expr),
            PartitionKey::Columns(names) => names,
        };
        if names.len() > MOST_COLUMNS {
            return Err(PartitionFault::TooManyColumns.error());
        }
        let is_repeated = |&(at, name): &(usize, &String)| {
            names[at + 1..].iter().any(|other| self.draft.same_name(name, other))
        };
        names
            .iter()
            .enumerate()
            .find(is_repeated)
            .map_or(Ok(()), |(_, name)| Err(errors::partition_column_twice(name)))
    }

    pub(super) fn check_partition_operators(&self, expr: &ast::Expr) -> Result<()> {
        match find_node(expr, &|node| operand_of(node).is_none()) {
            Some(node) => {
                Err(errors::partition_function_not_allowed(&print::readable(node, self.env.rules())))
            }
            None => Ok(()),
        }
    }

    /// Takes table qualifiers out of the scheme's expression, so that it survives a RENAME.
    pub(super) fn partition_function(
        &self,
        scheme: &mut PartitionScheme,
        is_sub: bool,
    ) -> Result<PartitionFunction> {
        let (method, linear, old_hash) = (scheme.method, scheme.linear, scheme.old_hash);
        let source = match &mut scheme.key {
            PartitionKey::Expr(source) => source,
            PartitionKey::Columns(names) => {
                let columns = self.partition_columns(names, method)?;
                let inputs =
                    columns.iter().map(|&at| Expr::slot(at, self.table.columns[at].ty.clone(), true));
                return Ok(PartitionFunction { method, linear, old_hash, inputs: inputs.collect(), columns });
            }
        };
        let mentioned = analysis::columns(source);
        if let Some(unknown) = mentioned.iter().find(|column| self.table.find_column(&column.name).is_none())
        {
            return Err(self.wording.unknown_partition_column(&unknown.name));
        }
        if let Some(node) = find_node(source, &|node| !self.has_stable_operands(node)) {
            let part = print::readable(node, self.env.rules());
            return Err(PartitionFault::UnstableFunction.explain(format!(
                "The result of {part} could depend on the session. A date function needs a DATE or DATETIME column; \
                 a TIMESTAMP column needs UNIX_TIMESTAMP()."
            )));
        }
        if mentioned.is_empty() {
            return Err(PartitionFault::UnstableFunction.explain("It reads no column."));
        }
        let stored = self.bind(source, Role::Generated(&self.table.name))?;
        if stored.columns.iter().any(|&at| is_blob(&self.table.columns[at].ty)) {
            return Err(PartitionFault::BlobColumn.error());
        }
        *source = stored.source;
        let function = PartitionFunction {
            method,
            linear,
            old_hash,
            inputs: vec![stored.bound],
            columns: stored.columns,
        };
        if is_sub {
            self.require_integer(&function, true)?;
        }
        Ok(function)
    }

    pub(super) fn require_integer(&self, function: &PartitionFunction, is_sub: bool) -> Result<()> {
        let (input, first) = (&function.inputs[0], &self.table.columns[function.columns[0]]);
        match input.ty.class() {
            Class::Int | Class::UInt => Ok(()),
            _ if input.ty == first.ty
                && (input.label.is_some() || matches!(first.ty, DataType::Timestamp { .. })) =>
            {
                Err(errors::partition_column_type(&first.name))
            }
            _ => Err(errors::partition_function_not_integer(is_sub)),
        }
    }

    fn has_stable_operands(&self, node: &ast::Expr) -> bool {
        let type_of = |operand: &ast::Expr| match operand.unnested() {
            ast::Expr::Column(column) => {
                self.table.find_column(&column.name).map(|at| &self.table.columns[at].ty)
            }
            _ => None,
        };
        let types: Vec<Option<&DataType>> = node.children().into_iter().map(type_of).collect();
        let has = |is_kind: fn(&DataType) -> bool| types.iter().flatten().any(|ty| is_kind(ty));
        let is_date = |ty: &DataType| matches!(ty, DataType::Date | DataType::DateTime { .. });
        let is_time = |ty: &DataType| matches!(ty, DataType::Time { .. } | DataType::DateTime { .. });
        let is_timestamp = |ty: &DataType| matches!(ty, DataType::Timestamp { .. });
        match (node, operand_of(node)) {
            (ast::Expr::Nested(_), _) => true,
            (ast::Expr::Function(call), _) if call.name == "datediff" => {
                types.iter().all(|ty| ty.is_some_and(is_date))
            }
            (_, Some(Operand::Number)) => !has(is_timestamp),
            (_, Some(Operand::DayNumber)) => !has(is_date) && !has(is_time),
            (_, Some(Operand::Date)) => has(is_date),
            (_, Some(Operand::Time)) => has(is_time),
            (_, Some(Operand::DateTime)) => has(|ty| matches!(ty, DataType::DateTime { .. })),
            (_, Some(Operand::Timestamp)) => has(is_timestamp),
            (_, Some(Operand::Never) | None) => false,
        }
    }

    fn partition_columns(&self, names: &[String], method: PartitionMethod) -> Result<Vec<usize>> {
        let find = |name: &String| {
            let unknown =
                || PartitionFault::UnknownColumn.explain(format!("The table has no column `{name}`."));
            self.table.find_column(name).ok_or_else(unknown)
        };
        let columns: Vec<usize> = match self.table.index_stored_at(0) {
            _ if !names.is_empty() => names.iter().map(find).collect::<Result<_>>()?,
            Some(key) => key.columns().collect(),
            None => return Err(PartitionFault::UnknownColumn.explain("KEY () needs a primary key.")),
        };
        for column in columns.iter().map(|&at| &self.table.columns[at]) {
            use DataType::*;
            match column.ty {
                _ if is_blob(&column.ty) => return Err(PartitionFault::BlobColumn.error()),
                Int { .. } | Date | DateTime { .. } | Time { .. } | Char { .. } | VarChar { .. } => {}
                _ if method == PartitionMethod::Key => {}
                _ => return Err(errors::partition_column_type(&column.name)),
            }
        }
        match columns.iter().map(|&at| value_bytes(&self.table.columns[at].ty)).sum::<u64>() > MOST_BYTES {
            true => Err(PartitionFault::ColumnsTooLong.error()),
            false => Ok(columns),
        }
    }
}

fn is_blob(ty: &DataType) -> bool {
    matches!(ty, DataType::Text { .. } | DataType::Json | DataType::Geometry(_))
}
