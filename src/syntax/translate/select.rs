//! One SELECT: its items, grouping and windows.

use sqlparser::ast as sql;

use super::names::path_start;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::bytes_of;

/// How much of an expression MySQL keeps as a column's name.
const LONGEST_HEADING: usize = 256;

impl Grammar<'_, '_> {
    pub fn translate_select(&self, select: sql::Select) -> Result<Select> {
        let at = bytes_of(select.select_token.0.span).start;

        let sql::Select {
            select_token: _,
            optimizer_hints: _,
            distinct,
            select_modifiers,
            top: None,
            top_before_distinct: _,
            projection,
            exclude: None,
            into: None,
            from,
            lateral_views: _,
            prewhere: None,
            selection,
            connect_by: _,
            group_by: sql::GroupByExpr::Expressions(group_by, group_modifiers),
            cluster_by: _,
            distribute_by: _,
            sort_by: _,
            having,
            named_window,
            qualify: None,
            window_before_qualify: _,
            value_table_mode: None,
            flavor: sql::SelectFlavor::Standard,
        } = select
        else {
            return Err(self.unexpected_at(at));
        };
        if group_modifiers.len() > 1 {
            return Err(self.unexpected_at(at).explain("WITH ROLLUP may stand only once."));
        }
        Ok(Select {
            distinct: match distinct {
                Some(sql::Distinct::On(_)) if self.is_postgres() => {
                    return Err(Error::unsupported("DISTINCT ON"));
                }
                Some(sql::Distinct::On(_)) => return Err(self.unexpected_at(at)),
                other => other == Some(sql::Distinct::Distinct),
            },
            // The other modifiers are hints to the optimiser.
            calc_found_rows: select_modifiers.is_some_and(|modifiers| modifiers.sql_calc_found_rows),
            items: self.translate_items(projection)?,
            from: if self.is_dual(&from) { Vec::new() } else { self.translate_from(from)? },
            filter: self.translate_optional(selection)?,
            group_by: group_by.iter().map(|key| self.translate_expr(key)).collect::<Result<_>>()?,
            rollup: !group_modifiers.is_empty(),
            having: self.translate_optional(having)?,
            windows: named_window
                .into_iter()
                .map(|named| self.translate_named_window(named))
                .collect::<Result<_>>()?,
        })
    }

    /// The variables of `SELECT … INTO @a FROM …`, which may stand only in a statement's last SELECT.
    pub fn take_into_clause(&self, query: &mut sql::Query) -> Result<Vec<String>> {
        let mut last = &mut *query.body;
        while let sql::SetExpr::SetOperation { right, .. } = last {
            last = right;
        }
        let sql::SetExpr::Select(select) = last else { return Ok(Vec::new()) };
        let variable = |target: &sql::Expr| {
            let operand = self.claim(target)?;
            match operand.expr {
                Expr::UserVariable(name) => Ok(name),
                Expr::Column(column) if !self.is_postgres() => {
                    Err(Error::new(Code::SP_UNDECLARED_VAR, format!("Undeclared variable: {}", column.name)))
                }
                _ => Err(self.unexpected_at(operand.bytes.start)),
            }
        };
        select.into.take().iter().flat_map(|into| &into.targets).map(variable).collect()
    }

    pub fn translate_items(&self, items: Vec<sql::SelectItem>) -> Result<Vec<SelectItem>> {
        items.into_iter().enumerate().map(|(index, item)| self.translate_item(item, index == 0)).collect()
    }

    fn translate_item(&self, item: sql::SelectItem, is_first: bool) -> Result<SelectItem> {
        match item {
            sql::SelectItem::UnnamedExpr(handle) => {
                let operand = self.claim(&handle)?;
                let written = &self.source.sql()[operand.bytes.clone()];
                let mut text = self.source.decode_lossy(&written[..written.len().min(4 * LONGEST_HEADING)]);
                text.truncate(text.char_indices().nth(LONGEST_HEADING).map_or(text.len(), |(end, _)| end));
                Ok(SelectItem::Expr { expr: self.value_of(operand)?, alias: None, text })
            }
            sql::SelectItem::ExprWithAlias { expr, alias } => {
                let alias = match alias.quote_style {
                    Some('\'') => alias.value,
                    _ if self.is_postgres() => self.translate_label(alias)?,
                    _ => self.translate_name(alias)?,
                };
                Ok(SelectItem::Expr {
                    expr: self.translate_expr(&expr)?,
                    alias: Some(alias),
                    text: String::new(),
                })
            }
            sql::SelectItem::Wildcard(options) => {
                let at = bytes_of(options.wildcard_token.0.span).start;
                let is_parenthesized = self.source.sql()[at..].starts_with(b"*")
                    && self.source.sql()[..at].trim_ascii_end().ends_with(b"(");
                if is_parenthesized || !is_first && !self.is_postgres() {
                    return Err(self
                        .unexpected_at(at)
                        .explain("A bare * must be the first item. Elsewhere write t.*."));
                }
                Ok(SelectItem::Wildcard(None, Offset(at)))
            }
            sql::SelectItem::QualifiedWildcard(
                sql::SelectItemQualifiedWildcardKind::ObjectName(table),
                _,
            ) => {
                let offset = Offset(path_start(&table));
                Ok(SelectItem::Wildcard(Some(self.translate_table_name(table)?), offset))
            }
            _ => Err(self.unexpected()),
        }
    }

    fn translate_named_window(&self, named: sql::NamedWindowDefinition) -> Result<(String, Window)> {
        let sql::NamedWindowDefinition(name, sql::NamedWindowExpr::WindowSpec(window)) = named else {
            return Err(self.unexpected());
        };
        Ok((self.translate_name(name)?, self.translate_window(window)?))
    }

    pub fn translate_window(&self, window: sql::WindowSpec) -> Result<Window> {
        let sql::WindowSpec { window_name, partition_by, order_by, window_frame } = window;
        Ok(Window {
            base: window_name.map(|name| self.translate_name(name)).transpose()?,
            partition_by: partition_by.iter().map(|key| self.translate_expr(key)).collect::<Result<_>>()?,
            order_by: self.translate_order_items(order_by)?,
            frame: window_frame.map(|frame| self.translate_frame(frame)).transpose()?,
        })
    }

    fn translate_frame(&self, frame: sql::WindowFrame) -> Result<WindowFrame> {
        let sql::WindowFrame { units, start_bound, end_bound } = frame;
        let units = match units {
            sql::WindowFrameUnits::Rows => FrameUnits::Rows,
            sql::WindowFrameUnits::Range => FrameUnits::Range,
            sql::WindowFrameUnits::Groups => return Err(Error::unsupported("GROUPS")),
        };
        let start = self.translate_bound(start_bound)?;
        let end = self.translate_bound(end_bound.unwrap_or(sql::WindowFrameBound::CurrentRow))?;
        Ok(WindowFrame { units, start, end })
    }

    fn translate_bound(&self, bound: sql::WindowFrameBound) -> Result<FrameBound> {
        let distance = |handle: &sql::Expr| {
            let operand = self.claim(handle)?;
            match operand.expr {
                Expr::Literal { .. } | Expr::Placeholder(_) => Ok(Box::new(operand.expr)),
                Expr::Interval { .. } => self
                    .require_at(Form::IntervalFrames, operand.bytes.start)
                    .map(|()| Box::new(operand.expr)),
                _ => Err(self.unexpected_at(operand.bytes.start)),
            }
        };
        Ok(match bound {
            sql::WindowFrameBound::CurrentRow => FrameBound::CurrentRow,
            sql::WindowFrameBound::Preceding(None) => FrameBound::UnboundedPreceding,
            sql::WindowFrameBound::Following(None) => FrameBound::UnboundedFollowing,
            sql::WindowFrameBound::Preceding(Some(handle)) => FrameBound::Preceding(distance(&handle)?),
            sql::WindowFrameBound::Following(Some(handle)) => FrameBound::Following(distance(&handle)?),
        })
    }
}
