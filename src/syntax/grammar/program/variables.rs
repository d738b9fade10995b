//! The variables that are in scope while a body is read, and the names in expressions that mean them.

use super::errors;
use crate::error::Result;
use crate::syntax::ast::{
    ColumnRef, Expr, ParameterMode, TriggerEvent, TriggerRow, TriggerTiming, TypeKind, Variable,
    VariableKind, VariableRef,
};
use crate::syntax::grammar::Grammar;

/// Empty outside a stored program.
#[derive(Debug, Default)]
pub(in crate::syntax) struct Variables {
    pub(super) all: Vec<Variable>,
    /// Positions in `all`, the innermost last.
    pub(super) visible: Vec<usize>,
    pub(super) trigger: Option<(TriggerTiming, TriggerEvent)>,
    /// Within a compound statement, a name after LIMIT can only be a variable.
    pub(super) in_body: bool,
}

pub(super) fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || !a.is_ascii() && a.to_lowercase() == b.to_lowercase()
}

impl Variables {
    /// Adds a variable, which is not in scope until it is made `visible`.
    pub(super) fn add(&mut self, name: String, kind: VariableKind) -> usize {
        self.all.push(Variable { name, kind });
        self.all.len() - 1
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.visible.iter().rev().copied().find(|&index| same_name(&self.all[index].name, name))
    }

    /// The variable or the field of NEW or OLD that a name means, if any.
    pub(super) fn resolve(&mut self, name: &ColumnRef) -> Result<Option<VariableRef>> {
        let reference = |index, row| VariableRef { index, name: name.name.clone(), row };
        let (qualifier, event) = match (&name.table, self.trigger) {
            (None, _) => return Ok(self.find(&name.name).map(|index| reference(index, None))),
            (Some(qualifier), Some((_, event))) if name.database.is_none() => (qualifier, event),
            _ => return Ok(None),
        };
        let mut rows =
            [(TriggerRow::New, TriggerEvent::Delete), (TriggerRow::Old, TriggerEvent::Insert)].into_iter();
        let Some((row, lacking)) = rows.find(|(row, _)| qualifier.eq_ignore_ascii_case(row.keyword())) else {
            return Ok(None);
        };
        if event == lacking {
            return Err(errors::no_such_row(row, event));
        }
        let is_it = |known: &Variable| {
            matches!(known.kind, VariableKind::Field { row: of, .. } if of == row)
                && same_name(&known.name, &name.name)
        };
        let known = self.all.iter().position(is_it);
        let index = known
            .unwrap_or_else(|| self.add(name.name.clone(), VariableKind::Field { row, assigned: false }));
        Ok(Some(reference(index, Some(row))))
    }

    /// Notes that a statement may set the variable. Of a trigger's rows only NEW can be, and only BEFORE.
    pub(super) fn assign(&mut self, index: usize) -> Result<()> {
        let is_after = self.trigger.is_some_and(|(timing, _)| timing == TriggerTiming::After);
        match &mut self.all[index].kind {
            VariableKind::Field { row: TriggerRow::Old, .. } => {
                return Err(errors::read_only_row(TriggerRow::Old));
            }
            VariableKind::Field { .. } if is_after => return Err(errors::read_only_row(TriggerRow::New)),
            VariableKind::Field { assigned, .. } => *assigned = true,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn has_output_parameter(&self) -> bool {
        self.all.iter().any(|variable| variable.mode().is_some_and(|mode| mode != ParameterMode::In))
    }
}

impl Grammar<'_, '_> {
    /// A variable hides a column of its name.
    pub fn column_or_variable(&self, name: ColumnRef) -> Result<Expr> {
        let variable = self.hooks.variables.borrow_mut().resolve(&name)?;
        Ok(variable.map_or(Expr::Column(name), Expr::Variable))
    }

    /// Whether this is a variable that may stand after LIMIT. Any other name there is an error in a body.
    pub fn is_count_variable(&self, count: &Expr) -> Result<bool> {
        use TypeKind::{BigInt, Int, MediumInt, SmallInt, TinyInt};
        let variables = self.hooks.variables.borrow();
        match count {
            Expr::Variable(VariableRef { index, row: None, .. }) => {
                match variables.all[*index].declared_type().map(|ty| &ty.name.kind) {
                    Some(TinyInt | SmallInt | MediumInt | Int | BigInt) => Ok(true),
                    _ => Err(errors::limit_of_wrong_type()),
                }
            }
            Expr::Column(ColumnRef { table: None, name, .. }) if variables.in_body => {
                Err(errors::undeclared_variable(name))
            }
            _ => Ok(false),
        }
    }
}
