//! The variables of a stored program, and calls of stored functions.

use std::sync::Arc;

use super::binder::Binder;
use crate::catalog::StoredProgram;
use crate::error::{Code, Error, Result};
use crate::expr::{Expr, ExprKind, Label, functions};
use crate::plan::tree::{Subplan, SubplanKind};
use crate::syntax::ast::{self, ProgramKind, VariableRef};
use crate::value::DataType;

impl Binder<'_> {
    /// A variable is a parameter of the plan. Unlike a literal it may be NULL, and has a collation of its own.
    pub(super) fn variable(&self, VariableRef { index, name, row }: &VariableRef) -> Result<Expr> {
        let ty = self.context.param_types.get(*index).cloned().unwrap_or(DataType::Null);
        match row {
            // The column has been dropped since the trigger was made.
            Some(row) if ty == DataType::Null => Err(row.unknown_column(name)),
            _ => Ok(self
                .as_read(Expr::new(ExprKind::Param(*index), ty, true).labelled(Label::Text(name.clone())))),
        }
    }

    /// `None` unless the name means a stored function. A call is run as a subquery is, since both need the catalog.
    pub(super) fn stored_call(&mut self, call: &ast::Function) -> Result<Option<Expr>> {
        let Some(function) = self.stored_function(call)? else { return Ok(None) };
        let Some(returns) = function.routine().and_then(|routine| routine.returns.clone()) else {
            return Ok(None);
        };
        self.rights()?.check_may_run(&function)?;
        let expected = function.body.parameters().count();
        if expected != call.args.len() {
            let StoredProgram { database, name, .. } = &*function;
            let message = format!(
                "Incorrect number of arguments for FUNCTION {database}.{name}; expected {expected}, got {}",
                call.args.len()
            );
            return Err(Error::new(Code::SP_WRONG_NO_OF_ARGS, message));
        }
        let operands = call.args.iter().map(|arg| self.expr(arg)).collect::<Result<_>>()?;
        let label = Label::Text(format!("{}(…)", function.name));
        let kind =
            ExprKind::Subquery { id: self.subplan_calling(function), operands, outer_slots: Vec::new() };
        Ok(Some(self.as_read(Expr::new(kind, returns, true).labelled(label))))
    }

    /// A built-in function hides a stored one, unless the call names the database.
    fn stored_function(&self, call: &ast::Function) -> Result<Option<Arc<StoredProgram>>> {
        let (env, programs) = (self.context.env, &self.context.catalog.schema.programs);
        if let Some(database) = &call.database {
            return programs.get(ProgramKind::Function, database, &call.name, self.rules).cloned().map(Some);
        }
        let is_native =
            || functions::is_builtin(&call.name, self.rules) || env.functions.contains_key(&call.name);
        let current = self.views.last().map_or(&env.database, |view| &view.default_database);
        let database = current.as_deref().filter(|_| programs.has_nested() && !is_native());
        Ok(database
            .and_then(|database| programs.find(ProgramKind::Function, database, &call.name, self.rules))
            .cloned())
    }

    /// All calls of a function share one subplan, so that GROUP BY finds `f(a)` equal to `f(a)`.
    fn subplan_calling(&mut self, function: Arc<StoredProgram>) -> usize {
        let calls_it = |subplan: &Subplan| matches!(&subplan.kind, SubplanKind::Call { function: known, .. } if Arc::ptr_eq(known, &function));
        self.subplans.iter().position(calls_it).unwrap_or_else(|| {
            let writes = self.context.catalog.schema.programs.may_write(&function);
            let volatile = writes || !function.routine().is_some_and(|routine| routine.deterministic);
            self.subplans.push(Subplan {
                kind: SubplanKind::Call { function, writes },
                volatile,
                ..Subplan::default()
            });
            self.subplans.len() - 1
        })
    }
}
