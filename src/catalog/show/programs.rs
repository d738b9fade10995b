//! Stored programs in information_schema and in SHOW.

use super::columns::{lengths, numeric_precision, numeric_scale};
use super::create::column_collation;
use super::directory::{EVERYWHERE, FAMILY, information, mysql};
use super::inventory::Inventory;
use super::listing::{Cell, Listing, ListingBuilder, yes_no};
use super::program_text::{completion, create_program, local_time};
use super::system_table::Definition;
use super::system_table::Source::Catalog as Lister;
use crate::catalog::accounts::Rights;
use crate::catalog::{Catalog, Event, EventSchedule, Routine, StoredProgram, Trigger};
use crate::dialect::exprs::Systems;
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Result};
use crate::expr::Env;
use crate::syntax::ast::{EventStatus, ParameterMode, ProgramKind, TableName};
use crate::value::{Class, Collation, DataType, DateTime, Datum};

pub(super) const TABLES: &[Definition] = &[
    information("EVENTS", FAMILY, Lister(|all, rules| events(&listed(all, StoredProgram::event), rules))),
    information(
        "PARAMETERS",
        FAMILY,
        Lister(|all, rules| parameters(&listed(all, StoredProgram::routine), rules)),
    ),
    information(
        "ROUTINES",
        EVERYWHERE,
        Lister(|all, rules| routines(&listed(all, StoredProgram::routine), rules)),
    ),
    information(
        "TRIGGERS",
        FAMILY,
        Lister(|all, rules| triggers(listed(all, StoredProgram::trigger), rules)),
    ),
    mysql("proc", Systems::MARIADB, Lister(|all, rules| proc(&listed(all, StoredProgram::routine), rules))),
];

const SETTINGS: [(&str, &str); 3] = [
    ("character_set_client", "CHARACTER_SET_CLIENT"),
    ("collation_connection", "COLLATION_CONNECTION"),
    ("Database Collation", "DATABASE_COLLATION"),
];

/// A program, with the part of its definition that belongs to its kind.
struct Listed<'a, D> {
    program: &'a StoredProgram,
    detail: &'a D,
    catalog: &'a Catalog,
    env: &'a Env,
}

/// A trigger's time of creation is shown so exactly.
struct Hundredths(DateTime);

impl Cell for Hundredths {
    fn data_type(_: Collation) -> DataType {
        DataType::DateTime { fsp: 2 }
    }

    fn into_datum(self) -> Datum<'static> {
        Datum::DateTime(self.0)
    }
}

impl<D> Listed<'_, D> {
    fn definer(&self) -> String {
        format!("{}@{}", self.program.definer.0, self.program.definer.1)
    }

    fn created(&self) -> DateTime {
        local_time(self.program.created, &self.env.values.time_zone)
    }

    fn created_finely(&self) -> Hundredths {
        let utc = DateTime::from_unix_micros(self.program.created).unwrap_or(DateTime::ZERO);
        Hundredths(self.env.values.time_zone.to_local(utc).truncate(2))
    }

    fn altered(&self) -> DateTime {
        local_time(self.program.altered, &self.env.values.time_zone)
    }

    fn sql_mode(&self) -> String {
        self.program.settings.sql_mode.to_string()
    }
}

fn listed<'a, D>(all: &Inventory<'a>, detail: fn(&StoredProgram) -> Option<&D>) -> Vec<Listed<'a, D>> {
    let Some((catalog, env)) = all.context else { return Vec::new() };
    let is_visible =
        |program: &StoredProgram| all.databases.iter().any(|database| database.name == program.database);
    let programs = catalog
        .schema
        .programs
        .all()
        .filter(|program| is_visible(program) && Rights::new(&catalog.schema, env).sees_program(program));
    programs.filter_map(|program| Some(Listed { program, detail: detail(program)?, catalog, env })).collect()
}

fn with_settings<D>(builder: &mut ListingBuilder<Listed<D>>) -> Listing {
    builder
        .add(SETTINGS[0].1, |it| it.program.settings.client_charset.name())
        .add(SETTINGS[1].1, |it| it.program.settings.connection_collation.name())
        .add(SETTINGS[2].1, |it| it.program.settings.database_collation.name())
        .finish()
}

/// From DATA_TYPE to DTD_IDENTIFIER.
fn add_type<'a, T>(
    builder: &mut ListingBuilder<'a, T>,
    ty: fn(&'a T) -> Option<&'a DataType>,
    rules: &Rules,
) {
    let has_time = |ty: &&DataType| matches!(ty.class(), Class::DateTime | Class::Time);
    builder
        .add("DATA_TYPE", |it| ty(it).map_or("", |ty| ty.keyword(rules)))
        .add("CHARACTER_MAXIMUM_LENGTH", |it| lengths(ty(it)?, rules).map(|(characters, _)| characters))
        .add("CHARACTER_OCTET_LENGTH", |it| lengths(ty(it)?, rules).map(|(_, bytes)| bytes))
        .add("NUMERIC_PRECISION", |it| numeric_precision(ty(it)?, rules))
        .add("NUMERIC_SCALE", |it| numeric_scale(ty(it)?))
        .add("DATETIME_PRECISION", |it| ty(it).filter(has_time)?.scale().map(i64::from))
        .add("CHARACTER_SET_NAME", |it| column_collation(ty(it)?).map(|collation| collation.charset().name()))
        .add("COLLATION_NAME", |it| column_collation(ty(it)?).map(|collation| collation.name()))
        .add("DTD_IDENTIFIER", |it| ty(it).map(|ty| ty.sql(rules)));
}

fn routines(all: &[Listed<Routine>], rules: &Rules) -> Listing {
    let mut builder = ListingBuilder::new(all, rules);
    builder
        .add("SPECIFIC_NAME", |it| it.program.name.as_str())
        .add("ROUTINE_CATALOG", |_| "def")
        .add_name("ROUTINE_SCHEMA", |it| it.program.database.as_str())
        .add("ROUTINE_NAME", |it| it.program.name.as_str())
        .add("ROUTINE_TYPE", |it| it.program.kind().keyword());
    add_type(&mut builder, |it| it.detail.returns.as_ref(), rules);
    builder
        .add("ROUTINE_BODY", |_| "SQL")
        .add("ROUTINE_DEFINITION", |it| it.program.body.text.clone())
        .add_nulls("EXTERNAL_NAME")
        .add("EXTERNAL_LANGUAGE", |_| (!rules.has(Quirk::ROUTINES_IN_MYSQL_PROC)).then_some("SQL"))
        .add("PARAMETER_STYLE", |_| "SQL")
        .add("IS_DETERMINISTIC", |it| yes_no(it.detail.deterministic))
        .add("SQL_DATA_ACCESS", |it| it.detail.data_access)
        .add_nulls("SQL_PATH")
        .add("SECURITY_TYPE", |it| it.detail.security)
        .add("CREATED", Listed::created)
        .add("LAST_ALTERED", Listed::altered)
        .add("SQL_MODE", Listed::sql_mode)
        .add("ROUTINE_COMMENT", |it| it.program.comment.clone())
        .add("DEFINER", Listed::definer);
    with_settings(&mut builder)
}

/// MariaDB's own table of routines, which older migrations look in.
fn proc(all: &[Listed<Routine>], rules: &Rules) -> Listing {
    ListingBuilder::new(all, rules)
        .add_exact("db", |it| it.program.database.as_str())
        .add("name", |it| it.program.name.as_str())
        .add("type", |it| it.program.kind().keyword())
        .add("specific_name", |it| it.program.name.as_str())
        .add("language", |_| "SQL")
        .add("sql_data_access", |it| it.detail.data_access.replace(' ', "_"))
        .add("is_deterministic", |it| yes_no(it.detail.deterministic))
        .add("security_type", |it| it.detail.security)
        .add("param_list", |it| it.detail.parameters.clone())
        .add("returns", |it| it.detail.returns.as_ref().map(|ty| ty.sql(rules)).unwrap_or_default())
        .add("body", |it| it.program.body.text.clone())
        .add("definer", Listed::definer)
        .add("created", Listed::created)
        .add("modified", Listed::altered)
        .add("sql_mode", Listed::sql_mode)
        .add("comment", |it| it.program.comment.clone())
        .add("character_set_client", |it| it.program.settings.client_charset.name())
        .add("collation_connection", |it| it.program.settings.connection_collation.name())
        .add("db_collation", |it| it.program.settings.database_collation.name())
        .add("body_utf8", |it| it.program.body.text.clone())
        .add("aggregate", |_| "NONE")
        .finish()
}

/// A function's result is its parameter 0, which has neither a name nor a mode.
fn parameters(all: &[Listed<Routine>], rules: &Rules) -> Listing {
    let mut rows = Vec::new();
    for Listed { program, detail, .. } in all {
        rows.extend(detail.returns.iter().map(|ty| (*program, 0_i64, None, ty)));
        let typed = (1..).zip(program.body.parameters().zip(&*program.variable_types));
        rows.extend(typed.map(|(position, (parameter, ty))| (*program, position, Some(parameter), ty)));
    }
    let mode = |mode| match mode {
        ParameterMode::In => "IN",
        ParameterMode::Out => "OUT",
        ParameterMode::InOut => "INOUT",
    };
    let mut builder = ListingBuilder::new(&rows, rules);
    builder
        .add("SPECIFIC_CATALOG", |_| "def")
        .add_name("SPECIFIC_SCHEMA", |(program, ..)| program.database.as_str())
        .add("SPECIFIC_NAME", |(program, ..)| program.name.as_str())
        .add("ORDINAL_POSITION", |(_, position, ..)| *position)
        .add("PARAMETER_MODE", |(_, _, parameter, _)| parameter.map(|(_, written)| mode(written)))
        .add("PARAMETER_NAME", |(_, _, parameter, _)| parameter.map(|(name, _)| name));
    add_type(&mut builder, |(.., ty)| Some(ty), rules);
    builder.add("ROUTINE_TYPE", |(program, ..)| program.kind().keyword()).finish()
}

impl<'a> Listed<'a, Trigger> {
    fn table(&self) -> &'a str {
        &self.catalog.schema.table(self.detail.table).name
    }

    /// Its place among the triggers that fire at the same point, from 1.
    fn order(&self) -> i64 {
        let all = self
            .catalog
            .schema
            .programs
            .triggers_of(self.detail.table)
            .into_iter()
            .flat_map(|all| all.iter());
        let alike = all.filter(|other| other.fires_on(self.detail.timing, self.detail.event));
        alike.take_while(|other| other.name != self.program.name).count() as i64 + 1
    }
}

fn triggers(mut all: Vec<Listed<Trigger>>, rules: &Rules) -> Listing {
    all.sort_by_key(|it| (&it.program.database, it.table(), it.detail.event, it.detail.timing));
    let mut builder = ListingBuilder::new(&all, rules);
    builder
        .add("TRIGGER_CATALOG", |_| "def")
        .add_name("TRIGGER_SCHEMA", |it| it.program.database.as_str())
        .add("TRIGGER_NAME", |it| it.program.name.as_str())
        .add("EVENT_MANIPULATION", |it| it.detail.event.keyword())
        .add("EVENT_OBJECT_CATALOG", |_| "def")
        .add_name("EVENT_OBJECT_SCHEMA", |it| it.program.database.as_str())
        .add_name("EVENT_OBJECT_TABLE", Listed::table)
        .add("ACTION_ORDER", Listed::order)
        .add_nulls("ACTION_CONDITION")
        .add("ACTION_STATEMENT", |it| it.program.body.text.clone())
        .add("ACTION_ORIENTATION", |_| "ROW")
        .add("ACTION_TIMING", |it| it.detail.timing.keyword())
        .add_nulls("ACTION_REFERENCE_OLD_TABLE ACTION_REFERENCE_NEW_TABLE")
        .add("ACTION_REFERENCE_OLD_ROW", |_| "OLD")
        .add("ACTION_REFERENCE_NEW_ROW", |_| "NEW")
        .add("CREATED", Listed::created_finely)
        .add("SQL_MODE", Listed::sql_mode)
        .add("DEFINER", Listed::definer);
    with_settings(&mut builder)
}

fn events(all: &[Listed<Event>], rules: &Rules) -> Listing {
    let shown = |event: &Event, seconds: i64| local_time(seconds * 1_000_000, &event.time_zone);
    let every = |event: &Event| match &event.schedule {
        EventSchedule::Every { amount, unit, starts, ends } => Some((amount.clone(), *unit, *starts, *ends)),
        EventSchedule::At(_) => None,
    };
    let mut builder = ListingBuilder::new(all, rules);
    builder
        .add("EVENT_CATALOG", |_| "def")
        .add_name("EVENT_SCHEMA", |it| it.program.database.as_str())
        .add("EVENT_NAME", |it| it.program.name.as_str())
        .add("DEFINER", Listed::definer)
        .add("TIME_ZONE", |it| it.detail.time_zone.to_string())
        .add("EVENT_BODY", |_| "SQL")
        .add("EVENT_DEFINITION", |it| it.program.body.text.clone())
        .add("EVENT_TYPE", |it| if every(it.detail).is_some() { "RECURRING" } else { "ONE TIME" })
        .add("EXECUTE_AT", |it| {
            if let EventSchedule::At(at) = it.detail.schedule { Some(shown(it.detail, at)) } else { None }
        })
        .add("INTERVAL_VALUE", |it| every(it.detail).map(|(amount, ..)| amount))
        .add("INTERVAL_FIELD", |it| every(it.detail).map(|(_, unit, ..)| unit.name().to_uppercase()))
        .add("SQL_MODE", Listed::sql_mode)
        .add("STARTS", |it| every(it.detail).map(|(_, _, starts, _)| shown(it.detail, starts)))
        .add("ENDS", |it| every(it.detail)?.3.map(|ends| shown(it.detail, ends)))
        .add("STATUS", |it| match it.detail.status {
            EventStatus::Enabled => "ENABLED",
            EventStatus::Disabled => "DISABLED",
            EventStatus::DisabledOnReplica if rules.has(Quirk::ROUTINES_IN_MYSQL_PROC) => {
                "SLAVESIDE_DISABLED"
            }
            EventStatus::DisabledOnReplica => "REPLICA_SIDE_DISABLED",
        })
        .add("ON_COMPLETION", |it| completion(it.detail))
        .add("CREATED", Listed::created)
        .add("LAST_ALTERED", Listed::altered)
        .add("LAST_EXECUTED", |_| None::<DateTime>)
        .add("EVENT_COMMENT", |it| it.program.comment.clone())
        .add("ORIGINATOR", |_| 1_i64);
    with_settings(&mut builder)
}

/// SHOW TRIGGERS and SHOW EVENTS, of one database; SHOW PROCEDURE STATUS and SHOW FUNCTION STATUS, of all.
#[rustfmt::skip]
pub(super) fn show_programs(kind: ProgramKind, database: Option<&str>, catalog: &Catalog, env: &Env) -> Result<Listing> {
    let (schema, rules) = (&catalog.schema, env.rules());
    let databases = match kind {
        ProgramKind::Function | ProgramKind::Procedure => Inventory::visible_databases(catalog, env),
        _ => vec![schema.database(schema.qualify(database, env.database.as_deref())?)?],
    };
    let all = Inventory { context: Some((catalog, env)), databases, ..Inventory::default() };
    let (listing, mut shown) = match kind {
        ProgramKind::Trigger => (triggers(listed(&all, StoredProgram::trigger), rules), vec![
            ("Trigger", "TRIGGER_NAME"), ("Event", "EVENT_MANIPULATION"), ("Table", "EVENT_OBJECT_TABLE"),
            ("Statement", "ACTION_STATEMENT"), ("Timing", "ACTION_TIMING"), ("Created", "CREATED"),
            ("sql_mode", "SQL_MODE"), ("Definer", "DEFINER"),
        ]),
        ProgramKind::Event => (events(&listed(&all, StoredProgram::event), rules), vec![
            ("Db", "EVENT_SCHEMA"), ("Name", "EVENT_NAME"), ("Definer", "DEFINER"), ("Time zone", "TIME_ZONE"),
            ("Type", "EVENT_TYPE"), ("Execute at", "EXECUTE_AT"), ("Interval value", "INTERVAL_VALUE"),
            ("Interval field", "INTERVAL_FIELD"), ("Starts", "STARTS"), ("Ends", "ENDS"), ("Status", "STATUS"),
            ("Originator", "ORIGINATOR"),
        ]),
        _ => {
            let mut all = listed(&all, StoredProgram::routine);
            all.retain(|it| it.program.kind() == kind);
            let language = if rules.has(Quirk::ROUTINES_IN_MYSQL_PROC) { "" } else { "EXTERNAL_LANGUAGE" };
            (routines(&all, rules), vec![
                ("Db", "ROUTINE_SCHEMA"), ("Name", "ROUTINE_NAME"), ("Type", "ROUTINE_TYPE"), ("Language", language),
                ("Definer", "DEFINER"), ("Modified", "LAST_ALTERED"), ("Created", "CREATED"),
                ("Security_type", "SECURITY_TYPE"), ("Comment", "ROUTINE_COMMENT"),
            ])
        }
    };
    shown.extend(SETTINGS);
    Ok(listing.project(&shown))
}

pub(super) fn show_create_program(
    kind: ProgramKind,
    name: &TableName,
    catalog: &Catalog,
    env: &Env,
) -> Result<Listing> {
    let (schema, rules) = (&catalog.schema, env.rules());
    let database = schema.qualify(name.database.as_deref(), env.database.as_deref())?;
    let program = schema.programs.get(kind, database, &name.name, rules).map_err(|error| {
        match error.is(Code::SP_DOES_NOT_EXIST) {
            true => error.with_message(format!("{} {} does not exist", kind.keyword(), name.name)),
            false => error,
        }
    })?;
    let title = kind.keyword()[..1].to_owned() + &kind.keyword()[1..].to_lowercase();
    let heading = if kind == ProgramKind::Trigger {
        "SQL Original Statement".to_owned()
    } else {
        format!("Create {title}")
    };
    let all = [Listed { program, detail: &(), catalog, env }];
    let mut builder = ListingBuilder::new(&all, rules);
    builder.add(&title, |_| program.name.as_str()).add("sql_mode", Listed::sql_mode);
    if let Some(event) = program.event() {
        builder.add("time_zone", |_| event.time_zone.to_string());
    }
    builder
        .add(&heading, |_| create_program(program, schema, rules))
        .add(SETTINGS[0].0, |_| program.settings.client_charset.name())
        .add(SETTINGS[1].0, |_| program.settings.connection_collation.name())
        .add(SETTINGS[2].0, |_| program.settings.database_collation.name());
    if kind == ProgramKind::Trigger {
        builder.add("Created", Listed::created_finely);
    }
    Ok(builder.finish())
}
