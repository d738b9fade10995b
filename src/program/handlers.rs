//! Finds and runs the handler for a condition, or else says where in the program the error arose.

use super::Host;
use super::interpreter::{Activation, At, Jump, Run};
use crate::error::{Code, Error, Level, Result, Warnings};
use crate::syntax::ast::{Block, Condition, Handler};

/// An explanation names no more places than about this, however deep the calls are.
const MOST_LINES: usize = 24;

/// The blocks around a statement whose handlers are in force.
pub(super) struct Scope<'s, 'b> {
    pub block: &'b Block,
    pub outer: Option<&'s Scope<'s, 'b>>,
}

impl Scope<'_, '_> {
    pub fn has_handlers(&self) -> bool {
        let is_for_errors = |handler: &Handler| handler.conditions != [Condition::NotFound];
        self.block.handlers.iter().any(is_for_errors) || self.outer.is_some_and(Scope::has_handlers)
    }
}

/// A condition whose handler is running.
pub(super) struct Caught {
    pub level: Level,
    pub condition: Error,
    /// The diagnostics area and ROW_COUNT() when the handler was called.
    pub area: (Warnings, i64),
}

impl<'b> Activation<'b> {
    /// Takes a statement's outcome, which says whether it raised warnings, and runs the handler for it. Says
    /// whether the statement succeeded.
    pub fn handle(&mut self, outcome: Result<bool>, at: At<'_, 'b>, host: &mut dyn Host) -> Run<bool> {
        self.area_is_handled &= matches!(outcome, Ok(false));
        match outcome {
            Ok(false) => Ok(true),
            // Of several warnings the last one that has a handler counts.
            Ok(true) => {
                let mut warnings =
                    host.diagnostics().kept().iter().rev().filter(|raised| raised.level() != Level::Error);
                let found = warnings.find_map(|warning| {
                    Some((
                        find(at.scope, warning.level(), warning.cause())?,
                        warning.level(),
                        warning.cause().clone(),
                    ))
                });
                found.map_or(Ok(()), |(found, level, warning)| {
                    self.run_handler(found, level, warning, host)
                })?;
                Ok(true)
            }
            Err(error) => match find(at.scope, Level::Error, &error).filter(|_| can_be_handled(&error, host))
            {
                Some(found) => {
                    self.run_handler(found, Level::Error, self.locate(error, at), host).map(|()| false)
                }
                None => Err(self.fail(error, at)),
            },
        }
    }

    /// The handler's statement is outside the reach of its own block's handlers.
    fn run_handler(
        &mut self,
        (handler, scope): (&'b Handler, &Scope<'_, 'b>),
        level: Level,
        condition: Error,
        host: &mut dyn Host,
    ) -> Run<()> {
        let area = (host.diagnostics().clone(), host.env().row_count);
        self.caught.push(Caught { level, condition, area });
        self.area_is_handled = true;
        let outcome = self.step(&handler.step, scope.outer, host);
        self.caught.pop();
        if std::mem::take(&mut self.area_is_handled) {
            host.diagnostics().clear();
        }
        outcome?;
        if handler.exits { Err(Jump::Leave(scope.block.label)) } else { Ok(()) }
    }

    pub fn fail(&self, error: Error, at: At) -> Jump {
        Jump::Fail(self.locate(error, at))
    }

    /// Adds a line such as ``In trigger `t_bi`, line 3: SET NEW.a = …``. Each caller adds its own below.
    #[cold]
    fn locate(&self, error: Error, at: At) -> Error {
        let Some(body) = self.body.filter(|body| self.program.is_some() || body.text.contains('\n')) else {
            return error;
        };
        if error.is_lock_wait() || error.explanation().len() > MOST_LINES {
            return error;
        }
        let place = match self.program {
            Some(program) => {
                let fired = program.trigger().zip(self.row).map(|(trigger, (table, row))| {
                    format!(
                        " ({} {} ON `{}`, row {row})",
                        trigger.timing.keyword(),
                        trigger.event.keyword(),
                        table.name
                    )
                });
                format!(
                    "{} `{}`{}",
                    program.kind().keyword().to_lowercase(),
                    program.name,
                    fired.unwrap_or_default()
                )
            }
            None => "the block".to_owned(),
        };
        let text =
            body.text.lines().nth(at.line - 1).unwrap_or_default().trim().replace(char::is_control, " ");
        let cut = if text.chars().nth(100).is_some() { "…" } else { "" };
        error.explain(format!("In {place}, line {} of its body: {text:.100}{cut}", at.line))
    }
}

/// The innermost block with a handler for the condition decides. In it, one for the error's number comes first,
/// then one for its SQLSTATE.
fn find<'s, 'b>(
    innermost: Option<&'s Scope<'s, 'b>>,
    level: Level,
    raised: &Error,
) -> Option<(&'b Handler, &'s Scope<'s, 'b>)> {
    let (state, class) = (raised.sqlstate().as_bytes(), raised.sqlstate().get(..2).unwrap_or_default());
    let rank = |condition: &Condition| match condition {
        Condition::Number(number) => (raised.number().map(u64::from) == Some(*number)).then_some(0),
        Condition::State(wanted) => (wanted == state).then_some(1),
        Condition::Warning => (class == "01" || level == Level::Warning).then_some(2),
        Condition::NotFound => (class == "02").then_some(2),
        Condition::Exception => (level == Level::Error && !matches!(class, "00" | "01" | "02")).then_some(2),
    };
    std::iter::successors(innermost, |scope| scope.outer).find_map(|scope| {
        let handlers = scope.block.handlers.iter();
        let ranked =
            handlers.filter_map(|handler| Some((handler.conditions.iter().filter_map(rank).min()?, handler)));
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, handler)| (handler, scope))
    })
}

/// No handler can keep a program alive that is being stopped. Nor may one hide what tenet itself doesn't
/// support: the program would go on as if the server had refused the statement.
fn can_be_handled(error: &Error, host: &mut dyn Host) -> bool {
    let ends_caller = error.ends_caller() && host.env().programs.within_statement.is_some();
    let stops = [Code::QUERY_INTERRUPTED, Code::CAPACITY_EXCEEDED, Code::NET_ERROR_ON_WRITE];
    !(error.is_lock_wait()
        || error.is_unsupported()
        || ends_caller
        || stops.iter().any(|&code| error.is(code)))
}
