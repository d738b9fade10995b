//! Calls of aggregate functions: their arguments, their types, and the SELECT that they belong to.

use std::ops::RangeInclusive;

use super::binder::Binder;
use super::block::slot_for;
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::{Expr, ExprKind, analysis, build};
use crate::plan::tree::{AggregateCall, AggregateFunction, BitOp, Concat, Field, SlotSet, SortKey};
use crate::syntax::ast;
use crate::value::{Class, Collation, DataType, Datum, Decimal, IntSize, TextSize};

/// The digits that MySQL adds to the type of a sum.
const SUM_DIGITS: u8 = 22;
const MAX_SCALE: u8 = 30;
/// Up to this `group_concat_max_len` the result is a VARCHAR.
const LONGEST_VARCHAR_CONCAT: usize = 512;

/// An aggregate call whose arguments are bound, but have not been given slots yet.
pub(super) struct BoundAggregate {
    name: String,
    function: AggregateFunction,
    args: Vec<Expr>,
    order: Vec<(Expr, bool)>,
    distinct: bool,
    /// Has the type of the result.
    pub result: Expr,
}

impl BoundAggregate {
    pub fn inputs(&self) -> impl Iterator<Item = &Expr> {
        self.args.iter().chain(self.order.iter().map(|(key, _)| key))
    }

    pub fn finish(mut self, mut place: impl FnMut(Expr) -> Field) -> AggregateCall {
        if let AggregateFunction::Concat(concat) = &mut self.function {
            let keys = self.order.into_iter();
            concat.order = keys.map(|(key, descending)| SortKey { field: place(key), descending }).collect();
        }
        let args = self.args.into_iter().map(place).collect();
        AggregateCall {
            name: self.name,
            function: self.function,
            args,
            distinct: self.distinct,
            ty: self.result.ty,
        }
    }
}

pub(super) fn result_of(ty: DataType, nullable: bool) -> Expr {
    Expr::slot(0, ty, nullable)
}

impl Binder<'_> {
    /// `None` if the call is of a scalar function.
    pub(super) fn aggregate_call(&mut self, call: &ast::Function) -> Result<Option<Expr>> {
        match call.name.as_str() {
            "grouping" if self.rules.queries.grouping_functions => return self.grouping_call(call).map(Some),
            "any_value" if self.rules.queries.grouping_functions => return self.any_value(call).map(Some),
            name if super::windows::needs_window(name) => return Err(self.errors.needs_window(name)),
            name if !analysis::is_aggregate(name) => return Ok(None),
            _ => {}
        }
        let enclosing = self.open_aggregate.replace(self.blocks.len() - 1);
        let draft = self.draft(call);
        self.open_aggregate = enclosing;
        let Some(draft) = draft? else { return Ok(None) };
        let mut read = SlotSet::default();
        draft.inputs().for_each(|input| read.add_read_by(input));
        let level = self.owner(&read)?;
        let result = draft.result.clone();
        let call = draft.finish(|input| self.aggregate_input(level, input));
        let known = self.blocks[level].grouping.calls.iter().find(|(_, known)| *known == call);
        let slot = known.map(|(slot, _)| *slot).unwrap_or_else(|| {
            let slot = self.new_slot();
            self.blocks[level].grouping.calls.push((slot, call));
            slot
        });
        Ok(Some(slot_for(slot, &result)))
    }

    /// The query block that an aggregate belongs to, given the slots that it reads. It is the innermost block
    /// whose columns it reads, if an aggregate is allowed there. So in `SELECT (SELECT SUM(t.a)) FROM t` the
    /// outer query does the summing.
    fn owner(&self, read: &SlotSet) -> Result<usize> {
        for block in &self.blocks {
            if block.grouping.result_slots().overlaps(read) {
                return Err(self.errors.nested_aggregate());
            } else if block.windows.result_slots().overlaps(read) {
                return Err(self.errors.window_in_aggregate());
            }
        }
        let innermost = read.iter().last();
        let reader =
            innermost.and_then(|slot| self.blocks.iter().rposition(|block| block.first_slot <= slot));
        let can_group =
            |level: &usize| self.blocks[*level].is_select && self.blocks[*level].clause.follows_grouping();
        let found = reader.into_iter().chain([self.blocks.len() - 1]).find(can_group);
        found.ok_or_else(|| self.errors.misplaced_aggregate(self.block().clause))
    }

    fn grouping_call(&mut self, call: &ast::Function) -> Result<Expr> {
        if !self.block().clause.follows_grouping() || self.open_aggregate.is_some() {
            return Err(self.errors.misplaced_aggregate(self.block().clause));
        }
        let (args, slot) = (self.arguments(call, 1..=64)?, self.new_slot());
        self.block_mut().grouping.groupings.push((slot, args));
        Ok(Expr::slot(slot, DataType::BIGINT, false))
    }

    /// The argument is computed before grouping, so the group's first row determines it.
    fn any_value(&mut self, call: &ast::Function) -> Result<Expr> {
        let value = self.arguments(call, 1..=1)?.swap_remove(0);
        let block = self.block();
        let is_late = block.grouping.result_slots().is_read_by(&value)
            || block.windows.result_slots().is_read_by(&value);
        if is_late || !block.is_select || !block.clause.follows_grouping() {
            return Ok(value);
        }
        let slot = self.new_slot();
        let held = Expr { nullable: true, ..slot_for(slot, &value) };
        self.block_mut().grouping.inputs.push((slot, value));
        Ok(held)
    }

    pub(super) fn arguments(
        &mut self,
        call: &ast::Function,
        count: RangeInclusive<usize>,
    ) -> Result<Vec<Expr>> {
        if !count.contains(&call.args.len()) {
            return Err(self.errors.argument_count(&call.name));
        }
        call.args.iter().map(|arg| self.expr(arg)).collect()
    }

    /// `None` if this dialect has no such aggregate.
    pub(super) fn draft(&mut self, call: &ast::Function) -> Result<Option<BoundAggregate>> {
        use AggregateFunction::{Avg, Bits, Count, Max, Min, Sum, Variance};
        let postgres = self.rules.values.strict_types;
        let function = match call.name.as_str() {
            "count" => Count,
            "sum" => Sum,
            "avg" => Avg,
            "min" => Min,
            "max" => Max,
            "bool_and" | "every" if postgres => Min,
            "bool_or" if postgres => Max,
            "bit_and" => Bits(BitOp::And),
            "bit_or" => Bits(BitOp::Or),
            "bit_xor" => Bits(BitOp::Xor),
            "std" | "stddev" => Variance { sample: postgres, root: true },
            "variance" => Variance { sample: postgres, root: false },
            "stddev_pop" | "stddev_samp" | "var_pop" | "var_samp" => {
                Variance { sample: call.name.ends_with("samp"), root: call.name.starts_with("std") }
            }
            "group_concat" if !postgres => {
                return self.concat(call, &call.args, call.separator.as_deref()).map(Some);
            }
            "string_agg" if postgres => return self.string_agg(call).map(Some),
            "json_arrayagg" | "json_objectagg" if !postgres => return self.json_aggregate(call).map(Some),
            "array_agg" | "json_agg" | "jsonb_agg" if postgres => return Err(Error::unsupported(&call.name)),
            _ => return Ok(None),
        };
        let count = match function {
            Count if call.distinct => 1..=usize::MAX,
            Count => 0..=1,
            _ => 1..=1,
        };
        let mut args = self.arguments(call, count)?;
        let result = match function {
            Count => result_of(counter(false), false),
            Min | Max => {
                build::check_ordered(&args, &call.name, self.context.env)?;
                Expr { nullable: true, ..slot_for(0, &args[0]) }
            }
            _ => self.numeric_result(call, &function, &mut args)?,
        };
        let (name, distinct) = (call.name.clone(), call.distinct && !matches!(function, Min | Max));
        Ok(Some(BoundAggregate { name, function, args, order: Vec::new(), distinct, result }))
    }

    /// Converts the argument to the class that the function computes in.
    fn numeric_result(
        &self,
        call: &ast::Function,
        function: &AggregateFunction,
        args: &mut Vec<Expr>,
    ) -> Result<Expr> {
        let (env, postgres) = (self.context.env, self.rules.values.strict_types);
        let written = args.swap_remove(0);
        if postgres
            && (!written.ty.is_numeric() || written.ty == DataType::Bool)
            && written.ty != DataType::Null
        {
            return Err(self.errors.unknown_signature(&call.name, &written.ty, env));
        }
        build::check_numeric(&written, &call.name, env)?;
        let arg = build::number(written, env);
        let is_exact = matches!(arg.ty.class(), Class::Int | Class::UInt | Class::Decimal);
        let (precision, scale) = (arg.ty.precision(), arg.ty.scale().unwrap_or(0));
        let decimal = |digits: u8, more_scale: u8| {
            let scale = (scale + more_scale).min(MAX_SCALE.max(scale));
            DataType::decimal((precision + digits).min(Decimal::MAX_PRECISION), scale)
        };
        let increment = env.div_precision_increment;
        let (computed_in, ty) = match function {
            AggregateFunction::Bits(_) if postgres => (Some(DataType::BIGINT), DataType::BIGINT),
            AggregateFunction::Bits(_) => {
                (Some(DataType::BIGINT_UNSIGNED).filter(|_| !arg.ty.is_integer()), counter(true))
            }
            AggregateFunction::Variance { .. }
                if is_exact && self.rules.has(Quirk::FIXED_POINT_STATISTICS) =>
            {
                (Some(DataType::DOUBLE), fixed_point((scale + increment).min(MAX_SCALE)))
            }
            AggregateFunction::Sum | AggregateFunction::Avg if is_exact && postgres => {
                (None, DataType::AnyDecimal)
            }
            AggregateFunction::Sum if is_exact => (None, decimal(SUM_DIGITS, 0)),
            AggregateFunction::Avg if is_exact => (None, decimal(increment, increment)),
            AggregateFunction::Sum => (None, arg.ty.scale().map_or(DataType::DOUBLE, fixed_point)),
            AggregateFunction::Avg => (
                None,
                arg.ty
                    .scale()
                    .map_or(DataType::DOUBLE, |scale| fixed_point((scale + increment).min(MAX_SCALE))),
            ),
            _ => (Some(DataType::DOUBLE), DataType::DOUBLE),
        };
        args.push(computed_in.iter().fold(arg, |arg, ty| build::convert(arg, ty, env)));
        Ok(result_of(ty, postgres || !matches!(function, AggregateFunction::Bits(_))))
    }

    fn string_agg(&mut self, call: &ast::Function) -> Result<BoundAggregate> {
        let [value, separator] = &call.args[..] else { return Err(self.errors.argument_count(&call.name)) };
        let separator = self.expr(separator)?;
        let text = match (&separator.kind, separator.as_const()) {
            (_, Some(value)) => value.as_str().unwrap_or(""),
            (ExprKind::Param(index), _) => self
                .context
                .params
                .read(*index, &self.context.env.assumptions)
                .and_then(Datum::as_str)
                .unwrap_or(""),
            _ => return Err(Error::unsupported("string_agg with a separator that is not constant")),
        };
        self.concat(call, std::slice::from_ref(value), Some(text))
    }

    fn concat(
        &mut self,
        call: &ast::Function,
        args: &[ast::Expr],
        separator: Option<&str>,
    ) -> Result<BoundAggregate> {
        let env = self.context.env;
        let args: Vec<Expr> = args.iter().map(|arg| self.expr(arg)).collect::<Result<_>>()?;
        let strings: Vec<&Expr> = args.iter().filter(|arg| arg.ty.is_string()).collect();
        let collation = match strings[..] {
            [] if args.is_empty() => return Err(self.errors.argument_count(&call.name)),
            [] => None,
            _ => build::common_type(&strings, &call.name, env)?.0.collation(),
        };
        let limited = !self.rules.values.strict_types;
        let longest = if limited { env.limits.group_concat_max_len } else { u32::MAX as usize };
        let ty = concat_type(longest, collation.unwrap_or(env.connection_collation));
        let separator = separator.unwrap_or(",").to_owned();
        self.concat_draft(call, args, Concat { order: Vec::new(), separator, brackets: None, limited }, ty)
    }

    /// Each row's member is made by JSON_ARRAY or JSON_OBJECT, which know how a value becomes JSON.
    fn json_aggregate(&mut self, call: &ast::Function) -> Result<BoundAggregate> {
        let (maker, count, brackets, separator) = match call.name.as_str() {
            "json_arrayagg" => ("json_array", 1, *b"[]", self.rules.queries.json_array_separator),
            _ => ("json_object", 2, *b"{}", ", "),
        };
        if call.args.len() != count {
            return Err(self.errors.argument_count(&call.name));
        }
        let member = self.expr(&ast::Expr::call(maker, call.args.clone()))?;
        let ty = member.ty.clone();
        let concat = Concat {
            order: Vec::new(),
            separator: separator.to_owned(),
            brackets: Some(brackets),
            limited: false,
        };
        self.concat_draft(call, vec![member], concat, ty)
    }

    fn concat_draft(
        &mut self,
        call: &ast::Function,
        args: Vec<Expr>,
        concat: Concat,
        ty: DataType,
    ) -> Result<BoundAggregate> {
        let mut order = Vec::new();
        for item in &call.order_by {
            let position = self.position(&item.expr, args.len())?;
            let key = position.map_or_else(|| self.expr(&item.expr), |at| Ok(args[at].clone()))?;
            order.push((key, item.descending));
        }
        if order.is_empty() && call.distinct {
            order.extend(args.iter().map(|arg| (arg.clone(), false)));
        }
        let (name, function) = (call.name.clone(), AggregateFunction::Concat(concat));
        Ok(BoundAggregate {
            name,
            function,
            args,
            order,
            distinct: call.distinct,
            result: result_of(ty, true),
        })
    }
}

/// The type of a count, with the display width that servers give it.
pub(super) fn counter(unsigned: bool) -> DataType {
    DataType::Int { size: IntSize::Big, unsigned, zerofill: false, width: Some(21) }
}

/// A DOUBLE that prints with this many decimals.
pub(super) fn fixed_point(scale: u8) -> DataType {
    DataType::Double { digits: Some((17 + scale, scale)), unsigned: false, zerofill: false }
}

fn concat_type(longest: usize, collation: Collation) -> DataType {
    if longest <= LONGEST_VARCHAR_CONCAT {
        return DataType::varchar(longest as u32, collation);
    }
    DataType::Text { size: TextSize::holding(longest as u64), collation }
}
