//! The state of binding one statement, and the scope of its expressions.

use std::ops::Range;

use super::block::{Block, Clause, Item};
use super::ctes::Ctes;
use super::merged_views::Merging;
use crate::catalog::{TableId, View};
use crate::dialect::{Quirk, Rules};
use crate::error::Result;
use crate::expr::{self, Assumption, Env, Expr, Scope};
use crate::plan::errors::Errors;
use crate::plan::tree::{Node, Program, SlotSet, Stability, StackNeed, Subplan, add_subplans_of_expr};
use crate::plan::{PlanContext, optimise};
use crate::syntax::ast;
use crate::value::{Collation, DataType, Datum};

/// MySQL's limit on SELECTs within SELECTs.
const DEEPEST_NESTING: usize = 64;

/// A query that has been bound.
pub(in crate::plan) struct Bound {
    pub node: Node,
    /// Evaluated on each row of `node`.
    pub columns: Vec<Item>,
}

pub(in crate::plan) struct Binder<'c> {
    pub context: PlanContext<'c>,
    pub(super) rules: &'static Rules,
    pub(super) errors: Errors,
    /// The query blocks whose columns are in scope, the innermost last.
    pub(super) blocks: Vec<Block<'c>>,
    pub(super) ctes: Ctes,
    /// The views that are being expanded, the innermost last.
    pub(super) views: Vec<&'c View>,
    pub subplans: Vec<Subplan>,
    /// The subplans of expressions that were handed to the caller.
    outside_subplans: Vec<usize>,
    slot_count: usize,
    pub(super) stack: StackNeed,
    /// How many tables of any kind have been named, and how many derived ones are open.
    pub(super) table_count: usize,
    pub(super) derived_depth: usize,
    /// The level of the block in which an aggregate's arguments are being bound.
    pub(super) open_aggregate: Option<usize>,
    assigns_variables: bool,
    /// The table and first slot of the row that `VALUES(column)` reads.
    pub inserted_row: Option<(TableId, usize)>,
    pub tables_read: Vec<TableId>,
    pub tables_in_subqueries: Vec<TableId>,
    /// Those of them that are read through a view, each with the view's alias.
    pub tables_behind_views: Vec<(TableId, String)>,
    pub(super) merging: Merging,
    pub keeps_join_order: bool,
    /// Kept only for CREATE VIEW.
    pub resolved_names: Option<ast::ResolvedNames>,
    /// Conversions of literals in conditions, as in `d = '2020-13-45'` for a DATE. If one fails, so does the
    /// statement, even on an empty table.
    typed_literals: Vec<Expr>,
}

impl<'c> Binder<'c> {
    pub fn new(context: PlanContext<'c>) -> Self {
        Self {
            context,
            rules: context.env.rules(),
            errors: Errors::of(context.env),
            blocks: Vec::new(),
            ctes: Ctes::default(),
            views: Vec::new(),
            subplans: Vec::new(),
            outside_subplans: Vec::new(),
            slot_count: 0,
            stack: StackNeed::default(),
            table_count: 0,
            derived_depth: 0,
            open_aggregate: None,
            assigns_variables: false,
            inserted_row: None,
            tables_read: Vec::new(),
            tables_in_subqueries: Vec::new(),
            tables_behind_views: Vec::new(),
            merging: Merging::default(),
            keeps_join_order: false,
            resolved_names: None,
            typed_literals: Vec::new(),
        }
    }

    pub fn allocate(&mut self, count: usize) -> Range<usize> {
        self.slot_count += count;
        self.slot_count - count..self.slot_count
    }

    pub(super) fn new_slot(&mut self) -> usize {
        self.allocate(1).start
    }

    pub fn open_block(&mut self) -> Result<()> {
        if self.blocks.len() >= DEEPEST_NESTING {
            return Err(self.errors.nested_too_deeply());
        }
        self.blocks.push(Block::new(self.slot_count));
        Ok(())
    }

    /// Runs `bind` in a block of its own.
    pub(super) fn in_block<T>(&mut self, bind: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.open_block()?;
        let bound = bind(self);
        self.blocks.pop();
        bound
    }

    pub fn block(&self) -> &Block<'c> {
        self.blocks.last().expect("expressions are bound within a block")
    }

    pub fn block_mut(&mut self) -> &mut Block<'c> {
        self.blocks.last_mut().expect("expressions are bound within a block")
    }

    pub fn expr(&mut self, node: &ast::Expr) -> Result<Expr> {
        expr::bind(node, self)
    }

    pub fn condition(&mut self, node: Option<&ast::Expr>, clause: Clause) -> Result<Option<Expr>> {
        self.block_mut().clause = clause;
        let Some(node) = node else { return Ok(None) };
        let mut condition = expr::bind_condition(node, self, clause.keyword())?;
        if !self.rules.values.strict_types {
            self.match_zero_dates(&mut condition, false)?;
        }
        self.note_typed_literals(&condition);
        Ok(Some(condition))
    }

    fn note_typed_literals(&mut self, condition: &Expr) {
        let rules = self.context.env.rules();
        condition.any(&mut |node| {
            if let expr::ExprKind::Cast { operand, kind } = &node.kind
                && matches!(operand.kind, expr::ExprKind::Const(_) | expr::ExprKind::Param(_))
                && operand.ty.is_string()
                && match kind {
                    expr::CastKind::Comparison("DATE" | "DATETIME") => !rules.has(Quirk::LENIENT_DATES),
                    expr::CastKind::Repertoire(_) => true,
                    _ => rules.values.strict_types,
                }
            {
                self.typed_literals.push(node.clone());
            }
            false
        });
    }

    pub fn stability(&self) -> Stability<'_> {
        Stability { subplans: &self.subplans, assigns_variables: self.assigns_variables }
    }

    /// Keeps the subqueries of an expression that the caller evaluates itself, such as a value in an UPDATE's
    /// SET list.
    pub fn note_outside_use(&mut self, expr: &Expr) {
        add_subplans_of_expr(expr, &mut self.outside_subplans);
    }

    /// Finishes the plan; `required` are the slots that the caller will read.
    pub fn into_program(self, root: Node, required: SlotSet) -> Program {
        let bound = optimise::BoundProgram {
            root,
            required,
            stability: self.stability(),
            outside_subplans: self.outside_subplans.clone(),
            slot_count: self.slot_count,
            stack: self.stack,
            keeps_join_order: self.keeps_join_order,
        };
        let program = self.stack.provide(|| optimise::finish(bound, &self.context));
        Program { typed_literals: self.typed_literals, ..program }
    }

    fn param(&self, index: usize) -> Option<Expr> {
        self.context.param_types.get(index).map(|ty| Expr::param(index, ty.clone()))
    }

    /// The escape character is a part of the plan, so `ESCAPE ?` is bound with the placeholder's value.
    fn like_with_escape_param(&mut self, node: &ast::Expr) -> Result<Option<Expr>> {
        let ast::Expr::Like { op, operand, pattern, escape: Some(escape), negated } = node else {
            return Ok(None);
        };
        let ast::Expr::Placeholder(index) = **escape else { return Ok(None) };
        let value =
            self.context.params.read(index, &self.context.env.assumptions).and_then(|value| value.as_bytes());
        let text = value.map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        let escape =
            text.map(|text| Box::new(ast::Expr::literal(ast::Literal::Text { text, charset: None })));
        let (operand, pattern) = (operand.clone(), pattern.clone());
        self.expr(&ast::Expr::Like { op: *op, operand, pattern, escape, negated: *negated }).map(Some)
    }

    fn system_variable(&self, variable: &ast::SystemVariable) -> Result<Expr> {
        let (value, ty) = (self.context.system_variables)(variable)?;
        self.context
            .env
            .assumptions
            .note(|| Assumption::SystemVariable(variable.clone(), (value.clone(), ty.clone())));
        Ok(Expr::constant(value, ty))
    }

    fn function(&mut self, call: &ast::Function) -> Result<Option<Expr>> {
        if call.name == "current_user"
            && self.views.iter().any(|view| view.definition.security != Some("INVOKER"))
        {
            let ast::AccountName { user, host } = self.rights()?.identity().account;
            let ty = DataType::varchar(288, Collation::UTF8MB3_GENERAL_CI);
            return Ok(Some(Expr::constant(Datum::text(format!("{user}@{host}")), ty)));
        }
        if let Some(stored) = self.stored_call(call)? {
            return Ok(Some(stored));
        }
        match &call.over {
            Some(window) => self.window_call(call, window).map(Some),
            None => self.aggregate_call(call),
        }
    }
}

impl Scope for Binder<'_> {
    fn env(&self) -> &Env {
        self.context.env
    }

    fn intercept(&mut self, node: &ast::Expr) -> Result<Option<Expr>> {
        if self.derived_depth > 0 {
            self.stack.add_levels(1);
        }
        Ok(match node {
            ast::Expr::Column(column) => Some(self.column(column)?),
            ast::Expr::DefaultOf(column) => Some(self.default_of(column)?),
            ast::Expr::InsertedValue(column) => Some(self.inserted_value(column)?),
            ast::Expr::Variable(variable) => Some(self.variable(variable)?),
            ast::Expr::Placeholder(index) => self.param(*index),
            ast::Expr::Like { escape: Some(_), .. } => self.like_with_escape_param(node)?,
            ast::Expr::SystemVariable(variable) => Some(self.system_variable(variable)?),
            ast::Expr::Assign { .. } => {
                self.assigns_variables = true;
                None
            }
            ast::Expr::Function(call) => self.function(call)?,
            _ => self.subquery_expr(node)?,
        })
    }
}
