//! Walks the tree of a body.

use super::cursors::Cursor;
use super::handlers::{Caught, Scope};
use super::{Host, Output, Variables, errors};
use crate::catalog::{StoredProgram, TableDef};
use crate::error::{Code, Error, Level, Result, Warning};
use crate::expr::{Env, Typed};
use crate::syntax::ast::{Action, Block, Body, Label, Loop, Sql, Step, Target, VariableKind};
use crate::value::{self, DataType, Datum, Place, with_strictness};

/// One run of a program.
pub(super) struct Activation<'b> {
    /// `None` outside a stored program.
    pub program: Option<&'b StoredProgram>,
    /// `None` for the client's own CALL, whose only variables are its placeholders.
    pub body: Option<&'b Body>,
    pub variables: Variables,
    pub cursors: Vec<Cursor<'b>>,
    /// The conditions whose handlers are running, the innermost last.
    pub caught: Vec<Caught>,
    /// Whether the diagnostics area holds nothing but what a running handler was called for.
    pub area_is_handled: bool,
    /// For a trigger: its table, and the number of the row.
    pub row: Option<(&'b TableDef, u64)>,
    /// The fields of NEW that have been set, as positions among the variables.
    pub assigned_fields: Vec<usize>,
    pub outputs: Vec<Output>,
    /// By all its statements, and by the procedures that it has called.
    pub rows_affected: i64,
}

/// Why the statements after this one don't run.
pub(super) enum Jump {
    Leave(Label),
    Iterate(Label),
    Return(Datum<'static>),
    /// No handler of this activation takes the error.
    Fail(Error),
}

pub(super) type Run<T> = Result<T, Jump>;

/// Where a statement stands: among which handlers, and on which line.
#[derive(Clone, Copy)]
pub(super) struct At<'s, 'b> {
    pub scope: Option<&'s Scope<'s, 'b>>,
    pub line: usize,
}

impl<'b> Activation<'b> {
    pub fn new(program: Option<&'b StoredProgram>, body: Option<&'b Body>, variables: Variables) -> Self {
        Self {
            program,
            body,
            variables,
            cursors: (0..body.map_or(0, |body| body.cursor_count)).map(|_| Cursor::default()).collect(),
            caught: Vec::new(),
            area_is_handled: false,
            row: None,
            assigned_fields: Vec::new(),
            outputs: Vec::new(),
            rows_affected: 0,
        }
    }

    /// Runs the body, and gives what its RETURN gave.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<Option<Datum<'static>>> {
        let Some(body) = self.body else { return Ok(None) };
        match self.step(&body.root, None, host) {
            Err(Jump::Fail(error)) => Err(error),
            Err(Jump::Return(value)) => Ok(Some(value)),
            _ => Ok(None),
        }
    }

    fn steps(&mut self, steps: &'b [Step], scope: Option<&Scope<'_, 'b>>, host: &mut dyn Host) -> Run<()> {
        steps.iter().try_for_each(|step| self.step(step, scope, host))
    }

    pub fn step(&mut self, step: &'b Step, scope: Option<&Scope<'_, 'b>>, host: &mut dyn Host) -> Run<()> {
        let at = At { scope, line: step.line };
        host.env().guard.tick().map_err(|error| self.fail(error, at))?;
        stacker::maybe_grow(256 << 10, 4 << 20, || self.act(&step.action, at, host))
    }

    fn act(&mut self, action: &'b Action, at: At<'_, 'b>, host: &mut dyn Host) -> Run<()> {
        match action {
            Action::Sql(sql) => {
                // An audit would note a violation and go on, where the program expects to handle it.
                let audit = host.env().audit.take_if(|_| at.scope.is_some_and(Scope::has_handlers));
                let outcome = host.execute(sql, &self.variables);
                audit.into_iter().for_each(|audit| host.env().audit = Some(audit));
                self.rows_affected += outcome.as_ref().map_or(0, |_| host.env().row_count.max(0));
                self.handle(outcome, at, host).map(drop)
            }
            Action::Set(target, value) => {
                self.perform(at, host, |this, host| this.compute(target, value, host))
            }
            Action::Declare(indexes, default) => {
                self.variables.values[indexes.clone()].fill(Datum::Null);
                let Some(default) = default else { return Ok(()) };
                self.perform(at, host, |this, host| {
                    let value = this.evaluate(default, true, host)?;
                    indexes.clone().try_for_each(|index| this.set(index, value.clone(), host.env()))
                })
            }
            Action::SelectInto(query, targets) => {
                self.perform(at, host, |this, host| this.select_into(query, targets, host))
            }
            Action::Call(call) => self.call(call, at, host),
            Action::Sequence(steps) => self.steps(steps, at.scope, host),
            Action::Block(block) => self.block(block, at.scope, host),
            Action::If { branches, otherwise } => {
                for (condition, steps) in branches {
                    match self.test(condition, at, host)? {
                        Some(true) => return self.steps(steps, at.scope, host),
                        Some(false) => {}
                        None => return Ok(()),
                    }
                }
                self.steps(otherwise, at.scope, host)
            }
            Action::Case { selector, branches, otherwise } => {
                let Some(chosen) = self.number(selector, at, host)? else { return Ok(()) };
                match chosen.and_then(|position| branches.get(position)).or(otherwise.as_ref()) {
                    Some(steps) => self.steps(steps, at.scope, host),
                    None => self.perform(at, host, |_, _| Err(errors::case_not_found())),
                }
            }
            Action::Loop(repeated) => self.repeat(repeated, at, host),
            Action::Leave(label) => Err(Jump::Leave(*label)),
            Action::Iterate(label) => Err(Jump::Iterate(*label)),
            Action::Return(value) => {
                let returned = self.attempt(at, host, |this, host| this.return_value(value, host))?;
                returned.map_or(Ok(()), |value| Err(Jump::Return(value)))
            }
            Action::Open(cursor) => self.perform(at, host, |this, host| this.open(*cursor, host)),
            Action::Fetch(cursor, targets) => {
                self.perform(at, host, |this, host| this.fetch(*cursor, targets, host.env()))
            }
            Action::Close(cursor) => self.perform(at, host, |this, _| this.close(*cursor)),
            Action::Signal(signal) => self.perform(at, host, |this, host| this.signal(signal, host)),
            Action::Unsupported(message) => Err(self.fail(Error::new(Code::NOT_SUPPORTED_YET, message), at)),
            Action::GetDiagnostics(request) => self.get_diagnostics(request, at, host),
        }
    }

    /// Runs `work` as a statement, and then the handler for any condition that it raises. `None` if it failed
    /// and a CONTINUE handler has dealt with that.
    pub fn attempt<T>(
        &mut self,
        at: At<'_, 'b>,
        host: &mut dyn Host,
        mut work: impl FnMut(&mut Self, &mut dyn Host) -> Result<T>,
    ) -> Run<Option<T>> {
        let mut value = None;
        let outcome = host.step(&mut |host| work(self, host).map(|result| value = Some(result)));
        Ok(if self.handle(outcome, at, host)? { value } else { None })
    }

    pub fn perform(
        &mut self,
        at: At<'_, 'b>,
        host: &mut dyn Host,
        work: impl FnMut(&mut Self, &mut dyn Host) -> Result<()>,
    ) -> Run<()> {
        self.attempt(at, host, work).map(drop)
    }

    fn block(&mut self, block: &'b Block, outer: Option<&Scope<'_, 'b>>, host: &mut dyn Host) -> Run<()> {
        self.steps(&block.declarations, outer, host)?;
        block.cursors.iter().for_each(|(number, query)| self.cursors[*number] = Cursor::declared(query));
        let outcome = self.steps(&block.steps, Some(&Scope { block, outer }), host);
        block.cursors.iter().for_each(|(number, _)| self.cursors[*number] = Cursor::default());
        match outcome {
            Err(Jump::Leave(label)) if label == block.label => Ok(()),
            outcome => outcome,
        }
    }

    /// A condition that fails ends the loop, even if its error is handled.
    fn repeat(&mut self, repeated: &'b Loop, at: At<'_, 'b>, host: &mut dyn Host) -> Run<()> {
        loop {
            if let Some(condition) = &repeated.while_true
                && self.test(condition, at, host)? != Some(true)
            {
                return Ok(());
            }
            let is_cut_short = match self.steps(&repeated.steps, at.scope, host) {
                Err(Jump::Leave(label)) if label == repeated.label => return Ok(()),
                Err(Jump::Iterate(label)) if label == repeated.label => true,
                outcome => outcome.map(|()| false)?,
            };
            self.steps(repeated.advance.as_slice(), at.scope, host)?;
            if let Some(condition) = repeated.until.as_ref().filter(|_| !is_cut_short)
                && self.test(condition, at, host)? != Some(false)
            {
                return Ok(());
            }
        }
    }

    fn test(&mut self, condition: &Sql, at: At<'_, 'b>, host: &mut dyn Host) -> Run<Option<bool>> {
        Ok(self.number(condition, at, host)?.map(|truth| truth == Some(1)))
    }

    /// The inner `None` is NULL.
    fn number(&mut self, value: &Sql, at: At<'_, 'b>, host: &mut dyn Host) -> Run<Option<Option<usize>>> {
        let value = self.attempt(at, host, |this, host| this.evaluate(value, false, host))?;
        Ok(value.map(|(value, _)| value.as_integer().and_then(|number| number.try_into().ok())))
    }

    /// A value that is `to_store` in a variable is computed as one for a column is: in strict mode a warning
    /// fails it.
    pub fn evaluate(&self, value: &Sql, to_store: bool, host: &mut dyn Host) -> Result<Typed> {
        let env = host.env();
        let found_rows = env.found_rows;
        env.values.warnings_are_errors = to_store && env.values.sql_mode.is_strict();
        let value = host.value(value, &self.variables);
        let env = host.env();
        (env.found_rows, env.values.warnings_are_errors) = (found_rows, false);
        value
    }

    /// `SET target = value`
    fn compute(&mut self, target: &Target, value: &Sql, host: &mut dyn Host) -> Result<()> {
        let Target::Variable(index) = *target else {
            let value = self.evaluate(value, false, host)?;
            host.env().row_count = 0;
            return self.assign(target, value, host.env());
        };
        let value = self.evaluate(value, true, host);
        // The server opens the tables before it begins the assignment.
        if value.as_ref().is_err_and(|error| !error.is_lock_wait() && !error.is(Code::NO_SUCH_TABLE)) {
            self.forget(index);
        }
        self.set(index, value?, host.env())
    }

    /// A failed assignment leaves a variable NULL, but a field of NEW as it was.
    fn forget(&mut self, index: usize) {
        if self.body.is_some_and(|body| !matches!(body.variables[index].kind, VariableKind::Field { .. })) {
            self.variables.values[index] = Datum::Null;
        }
    }

    fn select_into(&mut self, query: &Sql, targets: &[Target], host: &mut dyn Host) -> Result<()> {
        let mut rows = host.query(query, &self.variables, 1)?;
        if rows.types.len() != targets.len() {
            return Err(errors::column_counts_differ());
        }
        let env = host.env();
        // The server computes the select list as it stores it, and so in strict mode as for a column.
        if env.values.sql_mode.is_strict()
            && targets.iter().any(|target| matches!(target, Target::Variable(_)))
        {
            let mut raised = env.values.warnings.kept().iter().map(Warning::cause);
            if let Some(error) = raised.find(|cause| cause.is(Code::DIVISION_BY_ZERO)).cloned() {
                env.values.warnings.clear();
                return Err(error);
            }
        }
        env.row_count = rows.values.len().min(1) as i64;
        match rows.next_row() {
            Some(row) => {
                targets.iter().zip(row).try_for_each(|(target, value)| self.assign(target, value, env))?
            }
            None => env.values.warnings.push(Level::Warning, errors::no_data()),
        }
        if rows.has_more {
            return Err(errors::too_many_rows());
        }
        self.rows_affected += env.row_count;
        Ok(())
    }

    fn return_value(&self, value: &Sql, host: &mut dyn Host) -> Result<Datum<'static>> {
        let value = self.evaluate(value, true, host)?;
        let Some((function, Some(ty))) =
            self.program.and_then(|program| Some((program, &program.routine()?.returns)))
        else {
            return Ok(value.0);
        };
        if value::fits_as_it_is(&value.0, &value.1, ty) {
            return Ok(value.0);
        }
        let column = &format!("{}()", function.name);
        convert(value, ty, Place { schema: "", table: "", column, row: 1 }, host.env())
    }

    pub fn assign(&mut self, target: &Target, value: Typed, env: &mut Env) -> Result<()> {
        match target {
            Target::Variable(index) => return self.set(*index, value, env),
            Target::User(name) => env.set_user_variable(name, value.0, &value.1),
            Target::Placeholder(index) => {
                self.outputs.push(Output { placeholder: *index, name: String::new(), value })
            }
        }
        Ok(())
    }

    pub fn set(&mut self, index: usize, value: Typed, env: &mut Env) -> Result<()> {
        let Some(variable) = self.body.map(|body| &body.variables[index]) else { return Ok(()) };
        let (mut place, ty) =
            (Place { schema: "", table: "", column: &variable.name, row: 1 }, &self.variables.types[index]);
        if let (VariableKind::Field { row, .. }, Some((table, number))) = (&variable.kind, self.row) {
            if *ty == DataType::Null {
                return Err(row.unknown_column(&variable.name));
            }
            place = Place { schema: &table.database, table: &table.name, row: number, ..place };
            if !self.assigned_fields.contains(&index) {
                self.assigned_fields.push(index);
            }
        }
        self.variables.values[index] = convert(value, ty, place, env).inspect_err(|_| self.forget(index))?;
        Ok(())
    }
}

/// Converts a value as it would be for a column of type `to`.
fn convert((mut value, from): Typed, to: &DataType, place: Place, env: &mut Env) -> Result<Datum<'static>> {
    let strict = env.values.sql_mode.is_strict();
    with_strictness(&mut env.values, strict, |context| value::assign(&mut value, &from, to, place, context))?;
    Ok(value)
}
