//! The CREATE statement of a stored program, for SHOW CREATE and for dumps.

use std::io::{self, Write};

use super::create::column_collation;
use super::text::{quoted, with_ansi_quotes};
use crate::catalog::{Event, EventSchedule, ProgramDetail, Routine, Schema, StoredProgram, Trigger};
use crate::dialect::{Quirk, Rules};
use crate::expr::print::identifier;
use crate::syntax::ast::EventStatus;
use crate::value::{self, DataType, DateTime, Datum, SqlMode, TimeZone};

/// All that comes before the body. It is to be read under the program's own `sql_mode`.
pub(crate) fn program_header(program: &StoredProgram, schema: &Schema, rules: &Rules) -> String {
    let name = |name: &str| match program.settings.sql_mode.contains(SqlMode::ANSI_QUOTES) {
        true => with_ansi_quotes(&identifier(name, rules)),
        false => identifier(name, rules),
    };
    let definer = format!("CREATE DEFINER={}@{}", name(&program.definer.0), name(&program.definer.1));
    let start = format!("{definer} {} {}", program.kind().keyword(), name(&program.name));
    match &program.detail {
        ProgramDetail::Routine(routine) => start + &routine_clauses(program, routine, rules),
        ProgramDetail::Event(event) => start + &event_clauses(program, event, rules),
        ProgramDetail::Trigger(Trigger { table, timing, event, .. }) => {
            let table = name(&schema.table(*table).name);
            format!("{start} {} {} ON {table} FOR EACH ROW ", timing.keyword(), event.keyword())
        }
    }
}

/// As SHOW CREATE gives it.
pub(super) fn create_program(program: &StoredProgram, schema: &Schema, rules: &Rules) -> String {
    let header = match program.trigger() {
        Some(Trigger { written: (text, table_name), table, .. })
            if rules.has(Quirk::TRIGGERS_ARE_FILES) && schema.table(*table).name == *table_name =>
        {
            let (user, host) = &program.definer;
            format!("CREATE DEFINER={}@{} {text} ", identifier(user, rules), identifier(host, rules))
        }
        _ => program_header(program, schema, rules),
    };
    header + &program.body.text
}

fn comment(program: &StoredProgram) -> Option<String> {
    let text = match program.settings.sql_mode.contains(SqlMode::NO_BACKSLASH_ESCAPES) {
        true => format!("'{}'", program.comment.replace('\'', "''")),
        false => quoted(&program.comment),
    };
    (!program.comment.is_empty()).then(|| format!("COMMENT {text}"))
}

fn routine_clauses(program: &StoredProgram, routine: &Routine, rules: &Rules) -> String {
    let mut sql = format!("({})", routine.parameters);
    if let Some(ty) = &routine.returns {
        sql += &format!(" RETURNS {}", ty.sql(rules));
        if let Some(collation) = column_collation(ty) {
            sql += &format!(" CHARSET {}", collation.charset().name());
            if rules.has(Quirk::ROUTINES_IN_MYSQL_PROC)
                || collation != collation.charset().default_collation(rules)
            {
                sql += &format!(" COLLATE {}", collation.name());
            }
        }
    }
    let characteristics = [
        (routine.data_access != "CONTAINS SQL").then(|| routine.data_access.to_owned()),
        routine.deterministic.then(|| "DETERMINISTIC".to_owned()),
        (routine.security == "INVOKER").then(|| "SQL SECURITY INVOKER".to_owned()),
        comment(program),
    ];
    characteristics.into_iter().flatten().fold(sql + "\n", |sql, line| format!("{sql}    {line}\n"))
}

/// A time in microseconds since the epoch, as a clock in `zone` shows it.
pub(super) fn local_time(micros: i64, zone: &TimeZone) -> DateTime {
    zone.to_local(DateTime::from_unix_micros(micros).unwrap_or(DateTime::ZERO)).truncate(0)
}

fn event_clauses(program: &StoredProgram, event: &Event, rules: &Rules) -> String {
    let moment = |seconds: i64| {
        let local = Datum::DateTime(local_time(seconds * 1_000_000, &event.time_zone));
        value::literal(&local, &DataType::DateTime { fsp: 0 }, rules)
    };
    let schedule = match &event.schedule {
        EventSchedule::At(at) => format!("AT {}", moment(*at)),
        EventSchedule::Every { amount, unit, starts, ends } => {
            let ends = ends.map(|ends| format!(" ENDS {}", moment(ends))).unwrap_or_default();
            format!("EVERY {amount} {} STARTS {}{ends}", unit.name().to_uppercase(), moment(*starts))
        }
    };
    let status = match event.status {
        EventStatus::Enabled => "ENABLE",
        EventStatus::Disabled => "DISABLE",
        EventStatus::DisabledOnReplica => "DISABLE ON SLAVE",
    };
    let comment = comment(program).map(|comment| comment + " ").unwrap_or_default();
    format!(" ON SCHEDULE {schedule} ON COMPLETION {} {status} {comment}DO ", completion(event))
}

pub(super) fn completion(event: &Event) -> &'static str {
    if event.preserve { "PRESERVE" } else { "NOT PRESERVE" }
}

/// Writes the statements that make a program again under the settings of its creation, and then put the dump's
/// own back. The program's database must be the current one.
pub(super) fn dump_program(
    program: &StoredProgram,
    schema: &Schema,
    rules: &Rules,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut settings = vec![
        ("sql_mode", program.settings.sql_mode.to_string()),
        ("collation_connection", program.settings.connection_collation.name().to_owned()),
    ];
    settings.extend(program.event().map(|event| ("time_zone", event.time_zone.to_string())));
    writeln!(out)?;
    for (name, value) in &settings {
        writeln!(out, "SET @saved_{name} = @@{name}, {name} = {};", quoted(value))?;
    }
    // Variables without a character set of their own take the database's.
    let present = schema.find_database(&program.database).map(|database| database.collation);
    let changed = present.filter(|&present| present != program.settings.database_collation);
    let database = identifier(&program.database, rules);
    if changed.is_some() {
        writeln!(out, "ALTER DATABASE {database} COLLATE {};", program.settings.database_collation.name())?;
    }
    let sql = program_header(program, schema, rules) + &program.body.text;
    let mut delimiter = ";;".to_owned();
    while sql.contains(&delimiter) {
        delimiter.push(';');
    }
    writeln!(out, "DELIMITER {delimiter}\n{sql} {delimiter}\nDELIMITER ;")?;
    if let Some(present) = changed {
        writeln!(out, "ALTER DATABASE {database} COLLATE {};", present.name())?;
    }
    settings.iter().try_for_each(|(name, _)| writeln!(out, "SET {name} = @saved_{name};"))
}
