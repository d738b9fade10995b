//! CREATE, ALTER and DROP of procedures, functions and triggers.

use std::sync::Arc;

use sqlparser::tokenizer::Token;

use super::{ProgramParser, errors};
use crate::dialect::Quirk;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::*;

impl ProgramParser<'_, '_, '_> {
    pub(super) fn definition(&mut self) -> Result<ProgramStatement> {
        let verb = self.g.expect_any(&["CREATE", "ALTER", "DROP"])?;
        let or_replace = verb == "CREATE" && self.g.eat("OR REPLACE");
        if or_replace {
            self.g.require(Form::OrReplace)?;
        }
        let has_definer = verb != "DROP" && self.g.eat("DEFINER");
        let definer = if has_definer { self.g.definer()? } else { None };
        let start = self.g.position();
        let kind = ProgramKind::from_keyword(self.g.word()).ok_or_else(|| self.g.unexpected())?;
        let is_routine = matches!(kind, ProgramKind::Function | ProgramKind::Procedure);
        if verb == "ALTER" && (kind == ProgramKind::Trigger || is_routine && has_definer) {
            return Err(self.g.unexpected());
        }
        self.g.advance();
        match verb {
            "DROP" => Ok(ProgramStatement::Drop {
                kind,
                if_exists: self.g.if_exists()?,
                name: self.program_name(kind)?,
            }),
            "ALTER" if is_routine => {
                let (name, characteristics) = (self.program_name(kind)?, self.characteristics(false)?);
                Ok(ProgramStatement::AlterRoutine { kind, name, characteristics })
            }
            "ALTER" => self.alter_event(definer),
            _ => {
                let (if_not_exists, name) = (self.g.unless_replacing(or_replace)?, self.program_name(kind)?);
                let header = match kind {
                    ProgramKind::Trigger => ProgramHeader::Trigger(self.trigger_header(start)?),
                    ProgramKind::Event => ProgramHeader::Event(self.event_header()?),
                    _ => self.routine_header(kind)?,
                };
                let body = self.stored_body(kind)?;
                let create = CreateProgram { name, or_replace, if_not_exists, definer, header, body };
                Ok(ProgramStatement::Create(Box::new(create)))
            }
        }
    }

    pub(super) fn stored_body(&mut self, kind: ProgramKind) -> Result<Arc<Body>> {
        self.kind = Some(kind);
        self.g.hooks.variables.borrow_mut().in_body = true;
        let body = self.body()?;
        match body.effects.top_level_only {
            Some(reason) if matches!(kind, ProgramKind::Function | ProgramKind::Trigger) => {
                Err(errors::not_within_statement(reason, kind))
            }
            _ => Ok(body),
        }
    }

    pub(super) fn program_name(&mut self, kind: ProgramKind) -> Result<TableName> {
        let name = self.g.table_name()?;
        if name.name.is_empty() || name.name.ends_with(' ') {
            return Err(errors::wrong_name(&name.name, kind));
        }
        if name.name.chars().count() > 64 {
            return Err(errors::name_too_long(&name.name));
        }
        Ok(name)
    }

    fn routine_header(&mut self, kind: ProgramKind) -> Result<ProgramHeader> {
        if kind == ProgramKind::Function && self.g.at("RETURNS") {
            return Err(Error::unsupported("loadable functions"));
        }
        self.g.expect_token(Token::LParen)?;
        let start = self.g.previous_end();
        let mut goes_on = !self.g.at_token(Token::RParen);
        while goes_on {
            self.parameter(kind)?;
            goes_on = self.g.eat_token(Token::Comma);
        }
        let parameters = self.text_between(start, self.g.position());
        self.g.expect_token(Token::RParen)?;
        let mut returns = None;
        if kind == ProgramKind::Function {
            if self.g.hooks.variables.borrow().has_output_parameter() {
                return Err(Error::unsupported("functions with OUT parameters"));
            }
            self.g.expect("RETURNS")?;
            returns = Some(self.declared_type()?);
        }
        Ok(ProgramHeader::Routine { parameters, returns, characteristics: self.characteristics(true)? })
    }

    fn parameter(&mut self, kind: ProgramKind) -> Result<()> {
        let has_mode =
            kind == ProgramKind::Procedure || self.g.source.rules.has(Quirk::FUNCTION_PARAMETERS_HAVE_MODES);
        let mode = match has_mode.then(|| self.g.eat_any(&["IN", "OUT", "INOUT"])).flatten() {
            Some("OUT") => ParameterMode::Out,
            Some("INOUT") => ParameterMode::InOut,
            _ => ParameterMode::In,
        };
        let (name, ty) = (self.g.name()?, self.declared_type()?);
        let mut variables = self.g.hooks.variables.borrow_mut();
        if variables.find(&name).is_some() {
            return Err(errors::duplicate_parameter(&name));
        }
        let index = variables.add(name, VariableKind::Parameter(mode, ty));
        variables.visible.push(index);
        Ok(())
    }

    /// ALTER can't change whether a routine is deterministic.
    fn characteristics(&mut self, is_create: bool) -> Result<Characteristics> {
        const ACCESS: &[&str] = &["CONTAINS SQL", "NO SQL", "READS SQL DATA", "MODIFIES SQL DATA"];
        let mut all = Characteristics::default();
        loop {
            if self.g.word() == "COMMENT" && matches!(self.g.token_at(1), Token::SingleQuotedString(_)) {
                self.g.advance();
                all.comment = Some(self.g.text()?);
            } else if let Some(access) = self.g.eat_any(ACCESS) {
                all.data_access = Some(access);
            } else if self.g.eat("SQL SECURITY") {
                all.security = Some(self.g.expect_any(&["DEFINER", "INVOKER"])?);
            } else if is_create && let Some(words) = self.g.eat_any(&["DETERMINISTIC", "NOT DETERMINISTIC"]) {
                all.deterministic = Some(words == "DETERMINISTIC");
            } else if !self.g.eat("LANGUAGE SQL") {
                return Ok(all);
            }
        }
    }

    /// `start` is where the word TRIGGER stands.
    fn trigger_header(&mut self, start: usize) -> Result<TriggerHeader> {
        let timing = match self.g.expect_any(&["BEFORE", "AFTER"])? {
            "BEFORE" => TriggerTiming::Before,
            _ => TriggerTiming::After,
        };
        let event = match self.g.expect_any(&["INSERT", "UPDATE", "DELETE"])? {
            "INSERT" => TriggerEvent::Insert,
            "UPDATE" => TriggerEvent::Update,
            _ => TriggerEvent::Delete,
        };
        self.g.expect("ON")?;
        let table = self.g.table_name()?;
        self.g.expect("FOR EACH ROW")?;
        let text = self.text_from(start);
        let order = match self.g.eat_any(&["FOLLOWS", "PRECEDES"]) {
            Some(word) => Some((word == "FOLLOWS", self.g.name_or_text()?)),
            None => None,
        };
        self.g.hooks.variables.borrow_mut().trigger = Some((timing, event));
        Ok(TriggerHeader { timing, event, table, order, text })
    }
}
