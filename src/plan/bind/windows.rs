//! Calls of window functions, and the WINDOW clause.

use std::mem;

use super::aggregates::{counter, fixed_point, result_of};
use super::binder::Binder;
use super::block::{Clause, slot_for};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::{Expr, build};
use crate::plan::errors::WindowFault;
use crate::plan::tree::{Field, Node, Operator, SortKey, Window, WindowCall, WindowFunction};
use crate::syntax::ast;
use crate::value::{DataType, Datum};

/// MySQL's limit for one SELECT.
const MOST_WINDOWS: usize = 127;

const RANKS: [&str; 4] = ["rank", "dense_rank", "percent_rank", "cume_dist"];
const OTHERS: [&str; 7] = ["row_number", "ntile", "lag", "lead", "first_value", "last_value", "nth_value"];

/// Whether a function means nothing without OVER.
pub(super) fn needs_window(name: &str) -> bool {
    RANKS.contains(&name) || OTHERS.contains(&name)
}

impl Binder<'_> {
    pub(super) fn declare_windows(&mut self, named: &[(String, ast::Window)]) -> Result<()> {
        if named.len() > MOST_WINDOWS {
            return Err(self.errors.too_many_windows(MOST_WINDOWS));
        }
        self.block_mut().windows.named = named.to_vec();
        for (at, (name, window)) in named.iter().enumerate() {
            if named[..at].iter().any(|(earlier, _)| self.same_name(earlier, name)) {
                return Err(self.errors.window(WindowFault::DefinedTwice, name));
            }
            self.spelled_out(window, name, 0)?;
        }
        Ok(())
    }

    /// The window with all that it inherits.
    fn spelled_out(&self, window: &ast::Window, name: &str, depth: usize) -> Result<ast::Window> {
        let Some(base_name) = &window.base else { return Ok(window.clone()) };
        let named = &self.block().windows.named;
        let Some((_, base)) = named.iter().find(|(name, _)| self.same_name(name, base_name)) else {
            let error = self.errors.window(WindowFault::Undefined, base_name);
            return Err(error.suggest(base_name, named.iter().map(|(name, _)| name)));
        };
        if depth > named.len() {
            return Err(self.errors.window(WindowFault::Circular, name));
        }
        let base = self.spelled_out(base, base_name, depth + 1)?;
        let adds_nothing = window.order_by.is_empty() && window.frame.is_none();
        let fault = if !window.partition_by.is_empty() {
            WindowFault::InheritsAndPartitions
        } else if !window.order_by.is_empty() && !base.order_by.is_empty() {
            WindowFault::OrderedTwice(name.to_owned())
        } else if base.frame.is_some() && !(adds_nothing && depth == 0) {
            WindowFault::InheritsFrame
        } else {
            let order_by = [base.order_by, window.order_by.clone()].concat();
            return Ok(ast::Window { order_by, frame: window.frame.clone().or(base.frame), ..base });
        };
        Err(self.errors.window(fault, base_name))
    }

    pub(super) fn window_call(&mut self, call: &ast::Function, written: &ast::Window) -> Result<Expr> {
        let block = self.block();
        let (clause, level) = (block.clause, self.blocks.len() - 1);
        if self.open_aggregate == Some(level) {
            return Err(self.errors.window_in_aggregate());
        } else if !block.is_select || !matches!(clause, Clause::Select | Clause::OrderBy) {
            return Err(self.errors.window(WindowFault::Misplaced, &call.name));
        }
        let name = written.base.as_deref().unwrap_or("<unnamed window>");
        let window = self.spelled_out(written, "<unnamed window>", 0)?;
        let is = |others: &[&str]| {
            self.rules.has(Quirk::RANKING_NEEDS_ORDER)
                && RANKS.iter().chain(others).any(|name| *name == call.name)
        };
        if window.frame.is_some() && is(&["row_number", "ntile"]) {
            return Err(self.errors.window(WindowFault::RankWithFrame, &call.name));
        } else if window.order_by.is_empty() && is(&["lag", "lead"]) {
            return Err(self.errors.window(WindowFault::RankWithoutOrder, &call.name));
        }
        self.block_mut().clause = Clause::Window;
        let (function, result) = self.window_function(call)?;
        let (partition, order) = self.window_keys(&window, name)?;
        let frame = self.window_frame(&window, name, &order)?;
        self.block_mut().clause = clause;
        let slot =
            self.add_window_call(partition, order, WindowCall { name: call.name.clone(), function, frame });
        if self.block().windows.passes.len() > MOST_WINDOWS {
            return Err(self.errors.too_many_windows(MOST_WINDOWS));
        }
        Ok(slot_for(slot, &result))
    }

    fn add_window_call(&mut self, partition: Vec<Field>, order: Vec<SortKey>, call: WindowCall) -> usize {
        let slot = self.new_slot();
        self.stack.add_levels(1);
        let passes = &mut self.block_mut().windows.passes;
        let Some(pass) = passes.iter_mut().find(|pass| pass.partition == partition && pass.order == order)
        else {
            passes.push(Window { partition, order, calls: vec![(slot, call)] });
            return slot;
        };
        pass.calls.iter().find(|(_, known)| *known == call).map(|(slot, _)| *slot).unwrap_or_else(|| {
            pass.calls.push((slot, call));
            slot
        })
    }

    fn window_keys(&mut self, window: &ast::Window, name: &str) -> Result<(Vec<Field>, Vec<SortKey>)> {
        let mut key = |node: &ast::Expr| {
            let is_position = matches!(node, ast::Expr::Literal { value: ast::Literal::Int(_), .. });
            if is_position && !self.rules.has(Quirk::NUMBERS_AS_WINDOW_KEYS) {
                return Err(self.errors.window(WindowFault::Position, name));
            }
            let value = match self.bare_alias(node)? {
                Some(value) => value,
                None => self.expr(node)?,
            };
            Ok(self.window_input(value))
        };
        let partition = window.partition_by.iter().map(&mut key).collect::<Result<_>>()?;
        let order = window
            .order_by
            .iter()
            .map(|item| Ok(SortKey { field: key(&item.expr)?, descending: item.descending }));
        Ok((partition, order.collect::<Result<_>>()?))
    }

    /// A key that is only an alias may mean an aggregate, even where an expression couldn't use that.
    fn bare_alias(&self, node: &ast::Expr) -> Result<Option<Expr>> {
        let block = self.block();
        match node {
            ast::Expr::Column(name)
                if !self.rules.queries.standard_name_resolution
                    && self.matches(block, name).next().is_none() =>
            {
                let value = self.item_named(block, name)?.map(|item| item.value.clone());
                Ok(value.filter(|value| !block.windows.result_slots().is_read_by(value)))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn window_input(&mut self, value: Expr) -> Field {
        let mut inputs = mem::take(&mut self.block_mut().windows.inputs);
        let field = self.input_for(value, &mut inputs);
        self.block_mut().windows.inputs = inputs;
        field
    }

    /// The function, and an expression of its type.
    fn window_function(&mut self, call: &ast::Function) -> Result<(WindowFunction, Expr)> {
        let count = result_of(counter(!self.rules.has(Quirk::SIGNED_RANKS)), false);
        let share = result_of(
            if self.rules.has(Quirk::FIXED_POINT_STATISTICS) { fixed_point(10) } else { DataType::DOUBLE },
            false,
        );
        let plain = match call.name.as_str() {
            "row_number" => (WindowFunction::RowNumber, count),
            "rank" => (WindowFunction::Rank, count),
            "dense_rank" => (WindowFunction::DenseRank, count),
            "percent_rank" => (WindowFunction::PercentRank, share),
            "cume_dist" => (WindowFunction::CumeDist, share),
            "ntile" => {
                let [buckets] = &call.args[..] else { return Err(self.errors.argument_count(&call.name)) };
                return Ok((WindowFunction::Ntile(self.row_count(buckets)?), count));
            }
            "median" | "percentile_cont" | "percentile_disc" => return Err(Error::unsupported(&call.name)),
            "lag" | "lead" => return self.shift(call),
            "first_value" | "last_value" | "nth_value" => return self.value_in_frame(call),
            _ => return self.windowed_aggregate(call),
        };
        self.arguments(call, 0..=0).map(|_| plain)
    }

    fn shift(&mut self, call: &ast::Function) -> Result<(WindowFunction, Expr)> {
        let env = self.context.env;
        let mut args = self.arguments(call, 1..=3)?.into_iter();
        let null = || Expr::constant(Datum::Null, DataType::Null);
        let (value, default) = (args.next().unwrap_or_else(null), args.nth(1).unwrap_or_else(null));
        let distance = call.args.get(1).map_or_else(|| Ok(one()), |distance| self.row_count(distance))?;
        let (ty, coercibility) = build::common_type(&[&value, &default], &call.name, env)?;
        let [value, default] =
            [value, default].map(|input| self.window_input(build::convert(input, &ty, env)).slot);
        let function = WindowFunction::Shift { value, distance, default, forward: call.name == "lead" };
        Ok((function, Expr { coercibility, ..result_of(ty, true) }))
    }

    fn value_in_frame(&mut self, call: &ast::Function) -> Result<(WindowFunction, Expr)> {
        let count = if call.name == "nth_value" { 2 } else { 1 };
        let value = self.arguments(call, count..=count)?.swap_remove(0);
        let result = Expr { nullable: true, ..slot_for(0, &value) };
        let value = self.window_input(value).slot;
        let function = match call.args.get(1) {
            Some(position) => WindowFunction::Nth { value, position: self.row_count(position)? },
            None if call.name == "first_value" => WindowFunction::Nth { value, position: one() },
            None => WindowFunction::Last { value },
        };
        Ok((function, result))
    }

    fn windowed_aggregate(&mut self, call: &ast::Function) -> Result<(WindowFunction, Expr)> {
        if call.distinct && !matches!(call.name.as_str(), "min" | "max") {
            return Err(Error::unsupported("<window function>(DISTINCT ..)"));
        } else if call.name == "group_concat" {
            return Err(Error::unsupported("group_concat as window function"));
        }
        let draft = self.draft(call)?.ok_or_else(|| self.errors.no_window_function(&call.name))?;
        let result = draft.result.clone();
        Ok((WindowFunction::Aggregate(draft.finish(|input| self.window_input(input))), result))
    }

    pub(super) fn apply_windows(&mut self, rows: Node) -> Node {
        let windows = mem::take(&mut self.block_mut().windows);
        let passes = windows.passes.into_iter();
        passes.fold(rows.project(windows.inputs), |rows, pass| rows.then(Operator::Window(Box::new(pass))))
    }
}

fn one() -> Expr {
    Expr::constant(Datum::Int(1), DataType::BIGINT)
}
