//! The schedule of an event, and ALTER EVENT. Events are validated and kept, and never run.

use std::sync::Arc;

use super::DdlExecutor;
use super::errors::programs as errors;
use super::program::{Author, variable_types};
use crate::catalog::{Catalog, Change, Event, EventSchedule, ProgramChange, ProgramDetail, StoredProgram};
use crate::error::{Error, Result};
use crate::expr::{Env, Typed};
use crate::syntax::ast::{AlterEvent, EventOptions, EventStatus, ProgramKind, Schedule, TimeUnit};
use crate::value::{self, Context, DataType, Datum, Place};

const LONGEST_INTERVAL: i128 = 1_000_000_000;
const MICROSECONDS: i64 = 1_000_000;

/// `values` are those of the schedule's expressions.
pub(crate) fn alter_event(
    catalog: &mut Catalog,
    env: &mut Env,
    alter: &AlterEvent,
    values: Vec<Typed>,
    author: Author,
) -> Result<()> {
    DdlExecutor::run(catalog, env, false, |executor| executor.alter_event(alter, values, author))
}

impl DdlExecutor<'_> {
    fn alter_event(&mut self, alter: &AlterEvent, values: Vec<Typed>, author: Author) -> Result<()> {
        let database = self.database_of(&alter.name)?;
        let (new_database, new_name) = match &alter.rename_to {
            Some(to) => (self.database_of(to)?, &to.name),
            None => (database.clone(), &alter.name.name),
        };
        if alter.rename_to.is_some() {
            if new_database == database && *new_name == alter.name.name {
                return Err(errors::event_same_name());
            }
            self.catalog.schema.database(&new_database)?;
            if self
                .catalog
                .schema
                .programs
                .find(ProgramKind::Event, &new_database, new_name, self.rules)
                .is_some()
            {
                return Err(errors::exists(ProgramKind::Event, &new_database, new_name, self.rules));
            }
        }
        let old = self.program(ProgramKind::Event, &alter.name)?;
        let event =
            self.event(&alter.options, values, old.event())?.ok_or_else(errors::altered_into_the_past)?;
        let mut program = StoredProgram {
            name: alter.rename_to.as_ref().map_or(&old.name, |to| &to.name).clone(),
            database: new_database,
            definer: alter.definer.clone().unwrap_or(author.account),
            altered: self.env.statement_time(),
            comment: alter.options.comment.as_ref().unwrap_or(&old.comment).clone(),
            detail: ProgramDetail::Event(event),
            ..StoredProgram::clone(&old)
        };
        if let Some(body) = &alter.body {
            let collation = old.settings.database_collation;
            program.variable_types = variable_types(body, collation, self.env)?;
            (program.body, program.settings) =
                (Arc::clone(body), self.creation_settings(author.client_charset, collation));
        }
        self.remove_program(&old);
        self.catalog.change(Change::Program(ProgramChange::put(program)));
        Ok(())
    }

    /// What `options` make of the `old` event, or of none. `None` if its time has passed and it isn't to be
    /// preserved.
    pub(super) fn event(
        &mut self,
        options: &EventOptions,
        values: Vec<Typed>,
        old: Option<&Event>,
    ) -> Result<Option<Event>> {
        let now = self.env.statement_time().div_euclid(MICROSECONDS);
        let (schedule, time_zone) = match (&options.schedule, old) {
            (Some(written), _) => {
                (schedule(written, values, now, self.env)?, self.env.values.time_zone.clone())
            }
            (None, Some(old)) => (old.schedule.clone(), old.time_zone.clone()),
            (None, None) => return Ok(None),
        };
        let preserve = options.preserve.or(old.map(|old| old.preserve)).unwrap_or(false);
        let mut status = options.status.or(old.map(|old| old.status)).unwrap_or(EventStatus::Enabled);
        let last = match schedule {
            EventSchedule::At(moment) => Some(moment),
            EventSchedule::Every { ends, .. } => ends,
        };
        // Nothing runs here, so an event can outlive its time. A dump must still bring it back.
        if options.schedule.is_some() && last.is_some_and(|last| last < now) && !self.env.restores_dump {
            if !preserve {
                return Ok(None);
            }
            if status == EventStatus::Enabled {
                status = EventStatus::Disabled;
                self.env.values.note(errors::event_disabled());
            }
        }
        Ok(Some(Event { schedule, time_zone, preserve, status }))
    }
}

fn schedule(written: &Schedule, values: Vec<Typed>, now: i64, env: &Env) -> Result<EventSchedule> {
    let mut values = values.into_iter();
    let mut next = || values.next().unwrap_or((Datum::Null, DataType::Null));
    let Schedule::Every { unit, starts, ends, .. } = written else {
        return moment(next(), env)
            .map(EventSchedule::At)
            .map_err(|text| errors::bad_schedule_value("AT", &text));
    };
    let amount = amount(next(), *unit, env)?;
    let starts = match starts {
        Some(_) => moment(next(), env).map_err(|text| errors::bad_schedule_value("STARTS", &text))?,
        None => now,
    };
    let is_later = |ends: &i64| *ends > starts;
    let ends = ends
        .as_ref()
        .map(|_| moment(next(), env).ok().filter(is_later).ok_or_else(errors::ends_before_start));
    Ok(EventSchedule::Every { amount, unit: *unit, starts, ends: ends.transpose()? })
}

/// The value as it would be stored in a column of type `to`, or else its text.
fn converted(
    (mut value, from): Typed,
    to: &DataType,
    strict: bool,
    env: &Env,
) -> Result<Datum<'static>, String> {
    if value.is_null() {
        return Err("NULL".to_owned());
    }
    let mut context = Context::new(env.rules());
    (context.time_zone, context.warnings_are_errors) = (env.values.time_zone.clone(), strict);
    match value::assign(
        &mut value,
        &from,
        to,
        Place { schema: "", table: "", column: "", row: 1 },
        &mut context,
    ) {
        Ok(()) => Ok(value),
        Err(_) => Err(value::to_text(value, &from).into_owned()),
    }
}

/// In seconds since the epoch.
fn moment(value: Typed, env: &Env) -> Result<i64, String> {
    let text = value::to_text(value.0.borrowed(), &value.1).into_owned();
    match converted(value, &DataType::Timestamp { fsp: 0 }, true, env)? {
        Datum::DateTime(utc) if utc.unix_micros() > 0 => Ok(utc.unix_micros() / MICROSECONDS),
        _ => Err(text),
    }
}

fn amount(value: Typed, unit: TimeUnit, env: &Env) -> Result<String> {
    let separators = match unit.name() {
        name if name.ends_with("microsecond") => return Err(Error::unsupported("MICROSECOND")),
        "year_month" => "-",
        "day_hour" => " ",
        "day_minute" => " :",
        "day_second" => " ::",
        "hour_minute" | "minute_second" => ":",
        "hour_second" => "::",
        _ => "",
    };
    let bad = |text: String| errors::bad_schedule_value("INTERVAL", &text);
    if separators.is_empty() || value.0.is_null() {
        let count = converted(value, &DataType::BIGINT, false, env).map_err(bad)?.as_integer();
        let count = count.filter(|count| (1..=LONGEST_INTERVAL).contains(count));
        return count.map(|count| count.to_string()).ok_or_else(errors::bad_interval);
    }
    let text = value::to_text(value.0, &value.1).into_owned();
    let parts = text.split(|next: char| !next.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let mut parts: Vec<i128> = parts.map(|digits| digits.parse().unwrap_or(i128::MAX)).collect();
    let Some(omitted) = (separators.len() + 1).checked_sub(parts.len()) else { return Err(bad(text)) };
    parts.splice(0..0, vec![0; omitted]);
    if text.trim_start().starts_with('-')
        || !(1..=LONGEST_INTERVAL).contains(parts.iter().max().unwrap_or(&0))
    {
        return Err(errors::bad_interval());
    }
    let shown =
        parts.iter().zip(separators.chars().chain(['\''])).map(|(part, after)| format!("{part}{after}"));
    Ok(format!("'{}", shown.collect::<String>()))
}
