//! The clauses of CREATE EVENT and ALTER EVENT.

use super::{ProgramParser, errors};
use crate::error::Result;
use crate::syntax::ast::{
    AlterEvent, EventOptions, EventStatus, Expr, ProgramKind, ProgramStatement, Schedule,
};

impl ProgramParser<'_, '_, '_> {
    /// From after the name up to the body.
    pub(super) fn event_header(&mut self) -> Result<EventOptions> {
        self.g.expect("ON SCHEDULE")?;
        let (schedule, preserve) = (Some(self.schedule()?), self.completion());
        let (status, comment) = (self.event_status(), self.g.after("COMMENT", |g| g.text())?);
        self.g.expect("DO")?;
        Ok(EventOptions { schedule, preserve, status, comment })
    }

    pub(super) fn alter_event(&mut self, definer: Option<(String, String)>) -> Result<ProgramStatement> {
        let name = self.program_name(ProgramKind::Event)?;
        let schedule = if self.g.eat("ON SCHEDULE") { Some(self.schedule()?) } else { None };
        let preserve = self.completion();
        let rename_to =
            if self.g.eat("RENAME TO") { Some(self.program_name(ProgramKind::Event)?) } else { None };
        let (status, comment) = (self.event_status(), self.g.after("COMMENT", |g| g.text())?);
        let options = EventOptions { schedule, preserve, status, comment };
        let body = match self.g.eat("DO") {
            true if self.depth > 0 => return Err(errors::event_within_program()),
            true => Some(self.stored_body(ProgramKind::Event)?),
            false if rename_to.is_none() && options == EventOptions::default() => {
                return Err(self.g.unexpected());
            }
            false => None,
        };
        Ok(ProgramStatement::AlterEvent(Box::new(AlterEvent { name, definer, options, rename_to, body })))
    }

    fn schedule(&mut self) -> Result<Schedule> {
        if self.g.expect_any(&["AT", "EVERY"])? == "AT" {
            return Ok(Schedule::At(self.expr()?.0));
        }
        let (amount, unit) = (self.expr()?.0, self.g.time_unit()?);
        Ok(Schedule::Every { amount, unit, starts: self.moment("STARTS")?, ends: self.moment("ENDS")? })
    }

    fn moment(&mut self, word: &str) -> Result<Option<Box<Expr>>> {
        Ok(if self.g.eat(word) { Some(Box::new(self.expr()?.0)) } else { None })
    }

    fn completion(&mut self) -> Option<bool> {
        let words = self.g.eat_any(&["ON COMPLETION PRESERVE", "ON COMPLETION NOT PRESERVE"])?;
        Some(!words.contains("NOT"))
    }

    fn event_status(&mut self) -> Option<EventStatus> {
        Some(match self.g.eat_any(&["ENABLE", "DISABLE ON SLAVE", "DISABLE ON REPLICA", "DISABLE"])? {
            "ENABLE" => EventStatus::Enabled,
            "DISABLE" => EventStatus::Disabled,
            _ => EventStatus::DisabledOnReplica,
        })
    }
}
