//! SIGNAL, RESIGNAL and GET DIAGNOSTICS.

use std::mem;

use super::interpreter::{Activation, At, Run};
use super::{Host, errors};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Level, Result, Warnings};
use crate::expr::{Env, Typed};
use crate::syntax::ast::{GetDiagnostics, Signal};
use crate::value::{self, Collation, DataType, Datum};

impl<'b> Activation<'b> {
    pub fn signal(&mut self, signal: &Signal, host: &mut dyn Host) -> Result<()> {
        let caught = match self.caught.last() {
            None if signal.again => return Err(errors::resignal_without_handler()),
            caught => caught.filter(|_| signal.again),
        };
        let (level, mut condition) = match (signal.state, caught) {
            (Some(state), _) => with_defaults(state, caught.map(|caught| &caught.condition)),
            (None, Some(caught)) => (caught.level, caught.condition.clone()),
            (None, None) => return Ok(()),
        };
        // RESIGNAL brings back the area that the handler was called with. Without an SQLSTATE its condition
        // takes the place of the caught one.
        if let Some(caught) = caught {
            let is_replaced = |old: &Error| signal.state.is_none() && old.code() == caught.condition.code();
            for old in caught.area.0.kept().iter().filter(|old| !is_replaced(old.cause())) {
                host.env().values.warnings.push(old.level(), old.cause().clone());
            }
        }
        for (item, value) in &signal.items {
            condition = with_item(condition, item, self.evaluate(value, false, host)?, host.env())?;
        }
        host.env().row_count = 0;
        host.env().values.warnings.push(level, condition.clone());
        if level == Level::Error { Err(condition) } else { Ok(()) }
    }

    /// It leaves the diagnostics area as it is, except that its own failure is added to it.
    pub fn get_diagnostics(
        &mut self,
        request: &GetDiagnostics,
        at: At<'_, 'b>,
        host: &mut dyn Host,
    ) -> Run<()> {
        if request.stacked && self.caught.is_empty() {
            return self.perform(at, host, |_, _| Err(errors::stacked_without_handler()));
        }
        let mut current = (mem::take(host.diagnostics()), host.env().row_count);
        let stacked = self.caught.last().filter(|_| request.stacked).map(|caught| caught.area.clone());
        let outcome =
            host.step(&mut |host| self.read_area(request, stacked.as_ref().unwrap_or(&current), host));
        current.0.append(host.diagnostics());
        *host.diagnostics() = current.0;
        match outcome {
            Err(error) if error.is_lock_wait() => Err(self.fail(error, at)),
            _ => Ok(()),
        }
    }

    fn read_area(
        &mut self,
        request: &GetDiagnostics,
        (area, row_count): &(Warnings, i64),
        host: &mut dyn Host,
    ) -> Result<()> {
        let mut condition = None;
        if let Some(number) = &request.condition {
            let number = integer_of(self.evaluate(number, false, host)?, host.env());
            let position = number.and_then(|number| usize::try_from(number).ok()?.checked_sub(1));
            condition = Some(
                position.and_then(|at| area.kept().get(at)).ok_or_else(errors::bad_condition_number)?.cause(),
            );
        }
        let env = host.env();
        for (target, item) in &request.items {
            let number = |number: i64| (Datum::Int(number), DataType::BIGINT);
            let value = match (*item, condition) {
                ("MYSQL_ERRNO", Some(condition)) => number(condition.number().map_or(0, i64::from)),
                (_, Some(condition)) => {
                    let text = text_item(condition, item, env).to_owned();
                    (Datum::text(text), DataType::varchar(512, Collation::UTF8MB3_GENERAL_CI))
                }
                ("NUMBER", None) => number(area.kept().len() as i64),
                _ => number(*row_count),
            };
            self.assign(target, value, env)?;
        }
        Ok(())
    }
}

/// The condition for an SQLSTATE, before any SET. That of a RESIGNAL keeps the text of the `caught` one.
fn with_defaults(state: [u8; 5], caught: Option<&Error>) -> (Level, Error) {
    let (level, code, kind) = match &state[..2] {
        b"01" => (Level::Warning, Code::SIGNAL_WARN, "warning"),
        b"02" => (Level::Error, Code::SIGNAL_NOT_FOUND, "not found"),
        _ => (Level::Error, Code::SIGNAL_EXCEPTION, "exception"),
    };
    let condition = caught
        .cloned()
        .unwrap_or_else(|| Error::new(code, format!("Unhandled user-defined {kind} condition")));
    (level, condition.signalled_as(code.with_sqlstate(state)))
}

fn with_item(condition: Error, item: &'static str, (value, ty): Typed, env: &mut Env) -> Result<Error> {
    if value.is_null() {
        return Err(errors::bad_item(item, "NULL"));
    }
    let mut text = value::to_text(value.borrowed(), &ty).into_owned();
    if item == "MYSQL_ERRNO" {
        let number = integer_of((value, ty), env).and_then(|number| u16::try_from(number).ok());
        let code = condition
            .code()
            .with_number(number.filter(|&n| n != 0).ok_or_else(|| errors::bad_item(item, &text))?);
        return Ok(condition.signalled_as(code));
    }
    let longest = match item {
        "MESSAGE_TEXT" if env.rules().has(Quirk::LONG_SIGNAL_MESSAGES) => 512,
        "MESSAGE_TEXT" => 128,
        _ => 64,
    };
    if let Some((cut, _)) = text.char_indices().nth(longest) {
        if env.values.sql_mode.is_strict() {
            return Err(errors::item_too_long(item, longest));
        }
        env.values.warnings.push(Level::Warning, errors::item_truncated(item));
        text.truncate(cut);
    }
    Ok(if item == "MESSAGE_TEXT" { condition.with_message(text) } else { condition.with_item(item, text) })
}

fn integer_of((mut value, ty): Typed, env: &Env) -> Option<i128> {
    let place = value::Place { schema: "", table: "", column: "", row: 1 };
    value::assign(&mut value, &ty, &DataType::BIGINT, place, &mut value::Context::new(env.rules())).ok()?;
    value.as_integer()
}

fn text_item<'c>(condition: &'c Error, item: &str, env: &Env) -> &'c str {
    let state = condition.sqlstate();
    let is_standard = state.starts_with(|class| matches!(class, '0'..='4' | 'A'..='H'));
    let origin = |is_standard| match is_standard {
        _ if env.rules().has(Quirk::CONDITIONS_HAVE_NO_ORIGIN) => "",
        true => "ISO 9075",
        false => "MySQL",
    };
    condition.item(item).unwrap_or(match item {
        "MESSAGE_TEXT" => condition.message(),
        "RETURNED_SQLSTATE" => state,
        "CLASS_ORIGIN" => origin(is_standard),
        "SUBCLASS_ORIGIN" => origin(is_standard || state.ends_with("000")),
        _ => "",
    })
}
