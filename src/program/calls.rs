//! CALL, from the client or from another program.

use std::sync::Arc;

use super::interpreter::{Activation, At, Jump, Run};
use super::{Host, Variables, context, errors};
use crate::catalog::StoredProgram;
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::{Env, Typed};
use crate::syntax::{
    self,
    ast::{Body, Call, ParameterMode, ProgramKind, Target},
};
use crate::value::DataType;

/// The value of an OUT or INOUT parameter for which a prepared CALL has a placeholder.
pub(crate) struct Output {
    pub placeholder: usize,
    /// The parameter's.
    pub name: String,
    pub value: Typed,
}

/// Runs the client's CALL; `placeholders` are its values if it is a prepared one.
pub(crate) fn call_procedure(
    call: &Call,
    placeholders: Variables,
    host: &mut dyn Host,
) -> Result<Vec<Output>> {
    let mut caller = Activation::new(None, None, placeholders);
    match caller.call(call, At { scope: None, line: 1 }, host) {
        Err(Jump::Fail(error)) => Err(error),
        _ => Ok(caller.outputs),
    }
}

/// Runs a body that belongs to no stored program.
pub(crate) fn run_anonymous(body: &Body, types: Arc<[DataType]>, host: &mut dyn Host) -> Result<()> {
    let mut block = Activation::new(None, Some(body), Variables::new(types));
    block.run(host).map(|_| block.report_rows_affected(host.env()))
}

impl<'b> Activation<'b> {
    /// The callee's statements are not within one of the caller's: each is atomic by itself, and stays if a
    /// later one fails.
    pub fn call(&mut self, call: &Call, at: At<'_, 'b>, host: &mut dyn Host) -> Run<()> {
        let Some(procedure) = self.attempt(at, host, |_, host| find_procedure(call, host))? else {
            return Ok(());
        };
        let variables = Variables::new(Arc::clone(&procedure.variable_types));
        let mut callee = Activation::new(Some(&procedure), Some(&procedure.body), variables);
        let parameters = || procedure.body.parameters().zip(&call.args).enumerate();
        let passed = self.attempt(at, host, |this, host| {
            for (index, (_, (value, _))) in
                parameters().filter(|(_, ((_, mode), _))| *mode != ParameterMode::Out)
            {
                callee.set(index, this.evaluate(value, true, host)?, host.env())?;
            }
            Ok(())
        })?;
        if passed.is_none() {
            return Ok(());
        }
        let mut raised = std::mem::take(host.diagnostics());
        if self.area_is_handled {
            raised.clear();
        }
        let outcome = context::within(&procedure, host, |host| callee.run(host));
        raised.append(host.diagnostics());
        self.rows_affected += callee.rows_affected;
        let outcome = outcome.and_then(|_| {
            host.step(&mut |host| {
                for (index, ((name, mode), (_, target))) in parameters() {
                    let Some(target) = target.as_ref().filter(|_| mode != ParameterMode::In) else {
                        continue;
                    };
                    let value = callee.variables.read(index, host.env());
                    match target {
                        Target::Placeholder(at) => {
                            self.outputs.push(Output { placeholder: *at, name: name.to_owned(), value })
                        }
                        _ => self.assign(target, value, host.env())?,
                    }
                }
                host.env().values.warnings.append(&raised);
                callee.report_rows_affected(host.env());
                Ok(())
            })
        });
        self.handle(outcome, at, host).map(drop)
    }

    fn report_rows_affected(&self, env: &mut Env) {
        if env.rules().has(Quirk::CALL_SUMS_AFFECTED_ROWS) {
            env.row_count = self.rows_affected;
        }
    }
}

fn find_procedure(call: &Call, host: &mut dyn Host) -> Result<Arc<StoredProgram>> {
    let env = host.env();
    let (current, rules, within) = (env.database.clone(), env.rules(), env.programs.within_statement);
    let schema = &host.catalog().schema;
    let database = schema.qualify(call.name.database.as_deref(), current.as_deref())?;
    let procedure =
        Arc::clone(schema.programs.get(ProgramKind::Procedure, database, &call.name.name, rules)?);
    if let (Some(kind), Some(reason)) = (within, procedure.body.effects.top_level_only) {
        let error: Error = syntax::not_within_statement(reason, kind);
        return Err(error.explain(format!("The procedure `{}` does so.", procedure.name)));
    }
    let expected = procedure.body.parameters().count();
    if expected != call.args.len() {
        return Err(errors::argument_count(&procedure, expected, call.args.len()));
    }
    let mut args = procedure.body.parameters().zip(&call.args);
    match args.position(|((_, mode), (_, target))| mode != ParameterMode::In && target.is_none()) {
        Some(position) => Err(errors::argument_is_no_variable(&procedure, position + 1)),
        None => {
            drop(args);
            Ok(procedure)
        }
    }
}
