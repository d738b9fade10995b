//! Runs a function or a trigger for the statement that is under way.

use std::mem;
use std::sync::Arc;

use super::interpreter::Activation;
use super::nested::Nested;
use super::{Variables, context, errors};
use crate::catalog::{Access, Catalog, FiredRow, Runner, Schema, StoredProgram, TableDef};
use crate::error::{Level, Result, Warnings};
use crate::expr::{Env, TriggerVariables, Typed};
use crate::syntax::ast::{TriggerRow, Variable, VariableKind};
use crate::value::Datum;

#[derive(Debug)]
pub(crate) struct Interpreted;

impl Runner for Interpreted {
    /// The warnings of its last statement become the caller's.
    fn call(
        &self,
        function: &StoredProgram,
        args: Vec<Typed>,
        access: Access,
        env: &mut Env,
    ) -> Result<Datum<'static>> {
        let variables = Variables::new(Arc::clone(&function.variable_types));
        let mut activation = Activation::new(Some(function), Some(&function.body), variables);
        (0..).zip(args).try_for_each(|(index, value)| activation.set(index, value, env))?;
        let (outcome, warnings) = run_nested(function, &mut activation, access, env);
        pass_on(&warnings, env);
        outcome?.ok_or_else(|| errors::ended_without_return(&function.name))
    }

    /// Unless it fails its warnings are dropped, as on the server.
    fn fire(
        &self,
        trigger: &StoredProgram,
        row: &mut FiredRow,
        catalog: &mut Catalog,
        env: &mut Env,
    ) -> Result<()> {
        let (table, resolved) = (row.table, resolved_variables(trigger, row.table, &catalog.schema, env));
        let value_of = |field: &Option<(TriggerRow, usize)>| match *field {
            Some((TriggerRow::Old, column)) => row.old[column].clone(),
            Some((TriggerRow::New, column)) => row.new[column].borrowed().into_owned(),
            None => Datum::Null,
        };
        let (values, types) = (resolved.fields.iter().map(value_of).collect(), Arc::clone(&resolved.types));
        let mut activation = Activation::new(Some(trigger), Some(&trigger.body), Variables { values, types });
        activation.row = Some((table, row.number));
        env.programs.tables_in_use.push(table.storage);
        let (outcome, warnings) = run_nested(trigger, &mut activation, Access::Write(catalog), env);
        env.programs.tables_in_use.pop();
        for index in activation.assigned_fields {
            if let Some((_, column)) = resolved.fields[index] {
                row.new[column] = mem::take(&mut activation.variables.values[index]);
                row.assigned.push(column);
            }
        }
        outcome.map(drop).inspect_err(|_| pass_on(&warnings, env))
    }
}

/// Looks the fields of OLD and NEW up by name once for each version of the schema, and not for each row.
fn resolved_variables(
    trigger: &StoredProgram,
    table: &TableDef,
    schema: &Schema,
    env: &mut Env,
) -> Arc<TriggerVariables> {
    let (version, known) = &mut env.programs.trigger_variables;
    if mem::replace(version, schema.version()) != schema.version() {
        known.clear();
    }
    let resolve = || {
        let field = |variable: &Variable| match variable.kind {
            VariableKind::Field { row, .. } => Some((row, table.find_column(&variable.name)?)),
            _ => None,
        };
        let fields: Vec<_> = trigger.body.variables.iter().map(field).collect();
        let types = fields
            .iter()
            .zip(&*trigger.variable_types)
            .map(|(field, own_type)| field.map_or(own_type, |(_, column)| &table.columns[column].ty).clone());
        Arc::new(TriggerVariables { types: types.collect(), fields })
    };
    Arc::clone(known.entry(std::ptr::from_ref(trigger).addr()).or_insert_with(resolve))
}

/// An error is left out, as the calling statement reports it as its own.
fn pass_on(raised: &Warnings, env: &mut Env) {
    for warning in raised.kept().iter().filter(|warning| warning.level() != Level::Error) {
        env.values.warnings.push(warning.level(), warning.cause().clone());
    }
}

/// Sets aside what belongs to the calling statement, so that the program's own statements don't disturb it. Also
/// gives the conditions that the program has left.
fn run_nested(
    program: &StoredProgram,
    activation: &mut Activation,
    access: Access,
    env: &mut Env,
) -> (Result<Option<Datum<'static>>>, Warnings) {
    let counts = (env.last_insert_id, env.row_count, env.found_rows);
    let strict = mem::take(&mut env.values.warnings_are_errors);
    let warnings = mem::take(&mut env.values.warnings);
    let (within, replay) =
        (env.programs.within_statement.replace(program.kind()), env.programs.replay.take());

    let mut host = Nested::new(access, env);
    let outcome = context::within(program, &mut host, |host| activation.run(host));
    let raised = host.into_diagnostics();

    (env.programs.within_statement, env.programs.replay) = (within, replay);
    (env.values.warnings, env.values.warnings_are_errors) = (warnings, strict);
    (env.last_insert_id, env.row_count, env.found_rows) = counts;
    (outcome, raised)
}
