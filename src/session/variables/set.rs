//! SET. Every value is evaluated and checked before any is assigned, so a failed SET changes nothing.

use super::dump_header::starts_dump;
use super::errors;
use super::read::collation_twin;
use super::setting::Setting;
use super::table::{Access, Scope, Variable};
use super::time_limit::TimeLimit;
use crate::error::{Error, Level, Result};
use crate::session::engine::lock;
use crate::session::planned::Params;
use crate::session::{self, Session};
use crate::syntax::ast::{ExplainFormat, Expr, SetItem, SystemVariable, VariableScope};
use crate::value::{Charset, Collation, DataType, Datum};

/// An assignment that can no longer fail.
enum Change<'a> {
    User(&'a str, Datum<'static>, DataType),
    System(VariableScope, &'static str, Setting),
    /// Of the open transaction, or else the next.
    ReadOnly(bool),
    /// Of the next transaction.
    Isolation(&'static str),
}

fn in_session(name: &'static str, setting: Setting) -> Change<'static> {
    Change::System(VariableScope::Session, name, setting)
}

impl Session {
    pub(in crate::session) fn set(&mut self, items: &[SetItem], params: Params) -> Result<()> {
        let mut values = self.evaluate(items.iter().filter_map(expression_of), params)?.into_iter();
        let mut changes = Vec::new();
        for item in items {
            let value = expression_of(item).and_then(|_| values.next());
            match item {
                SetItem::User { name, .. } => {
                    changes.extend(value.map(|(value, ty)| Change::User(name, value, ty)))
                }
                SetItem::System { variable, .. } => changes.push(self.system_change(variable, value)?),
                SetItem::Names { charset, collation } => {
                    changes.extend(self.names(charset.as_deref(), collation.as_deref())?)
                }
                SetItem::CharacterSet(charset) => {
                    changes.extend(connection(
                        self.charset_or_default(charset.as_deref())?,
                        self.database_collation(),
                    ));
                }
                SetItem::Transaction { scope, isolation, read_only } => {
                    changes.extend(self.characteristics(*scope, *isolation, *read_only)?);
                }
            }
        }
        changes.into_iter().for_each(|change| self.apply(change));
        self.env.restores_dump = starts_dump(items).unwrap_or(self.env.restores_dump);
        Ok(())
    }

    /// `value` is `None` for DEFAULT.
    fn system_change(
        &mut self,
        target: &SystemVariable,
        value: Option<(Datum, DataType)>,
    ) -> Result<Change<'static>> {
        let (rules, scope) = (self.env.rules(), target.scope.unwrap_or(VariableScope::Session));
        let variable = Variable::find(&target.name, rules)?;
        check_settable(variable, scope)?;
        let setting = match value {
            Some((value, ty)) => variable.domain.accept(variable.name, &value, &ty, &mut self.env.values)?,
            None if scope == VariableScope::Global => self.built_in_value(variable)?,
            None => self.value_in(VariableScope::Global, variable)?,
        };
        if variable.access == Access::Fixed
            && !means_the_same(variable.name, &setting, &self.value_in(scope, variable)?)
        {
            return Err(Error::unsupported(format_args!("{} = {setting}", variable.name)));
        }
        if let ("character_set_client", Setting::Charset(charset)) = (variable.name, &setting) {
            for_client(*charset)?;
        }
        if variable.name == "restrict_fk_on_non_standard_key" && matches!(setting, Setting::Switch(false)) {
            self.env.values.warnings.push(Level::Warning, errors::non_standard_keys_deprecated());
        }
        Ok(match (collation_twin(variable.name), setting) {
            (Some(twin), Setting::Charset(charset)) => {
                Change::System(scope, twin, Setting::Collation(charset.default_collation(rules)))
            }
            (_, Setting::Switch(on))
                if variable.name == "transaction_read_only" && rules.sessions.postgres_transactions =>
            {
                Change::ReadOnly(on && self.transaction.is_open())
            }
            (_, setting) => Change::System(scope, variable.name, setting),
        })
    }

    fn charset_or_default(&self, name: Option<&str>) -> Result<Charset> {
        let rules = self.env.rules();
        name.map_or(Ok(Collation::default_for(rules).charset()), |name| {
            for_client(Charset::from_name(name, rules)?)
        })
    }

    fn names(&self, charset: Option<&str>, collation: Option<&str>) -> Result<[Change<'static>; 3]> {
        let (charset, rules) = (self.charset_or_default(charset)?, self.env.rules());
        let collation = collation
            .map_or(Ok(charset.default_collation(rules)), |name| Collation::from_name(name, rules))?;
        if collation.charset() != charset {
            return Err(errors::collation_of_other_charset(collation.name(), charset.name()));
        }
        Ok(connection(charset, collation))
    }

    /// SET TRANSACTION.
    fn characteristics(
        &self,
        scope: Option<VariableScope>,
        isolation: Option<&'static str>,
        read_only: Option<bool>,
    ) -> Result<Vec<Change<'static>>> {
        let (rules, is_open) = (&self.env.rules().sessions, self.transaction.is_open());
        let Some(scope) = scope else {
            return match rules.postgres_transactions {
                true => Ok(Vec::from_iter(read_only.filter(|_| is_open).map(Change::ReadOnly))),
                _ if is_open => Err(session::errors::transaction_in_progress()),
                _ => Ok(read_only
                    .map(Change::ReadOnly)
                    .into_iter()
                    .chain(isolation.map(Change::Isolation))
                    .collect()),
            };
        };
        let (isolation_name, read_only_name) = (rules.isolation_variable, rules.read_only_variable);
        let isolation =
            isolation_name.zip(isolation).map(|(name, level)| (name, Setting::Text(level.into())));
        let settings = isolation.into_iter().chain(read_only.map(|on| (read_only_name, Setting::Switch(on))));
        Ok(settings.map(|(name, setting)| Change::System(scope, name, setting)).collect())
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::User(name, value, ty) => self.env.set_user_variable(name, value, &ty),
            Change::Isolation(level) => self.transaction.set_isolation_level(level),
            Change::ReadOnly(on) => self.set_read_only(on),
            Change::System(VariableScope::Global, name, setting) => {
                drop(lock(&self.globals.variables).0.insert(name, setting))
            }
            Change::System(VariableScope::Session, name, setting) => self.assign(name, setting),
        }
    }

    /// Gives a session variable a value that has been checked.
    pub(super) fn assign(&mut self, name: &'static str, setting: Setting) {
        self.apply_setting(name, setting.clone());
        self.variables.session.0.insert(name, setting);
    }

    /// Puts a session variable's value where the engine reads it.
    fn apply_setting(&mut self, name: &str, setting: Setting) {
        let env = &mut self.env;
        match (name, setting) {
            ("autocommit", Setting::Switch(on)) => self.set_autocommit(on),
            (
                "transaction_read_only" | "tx_read_only" | "default_transaction_read_only",
                Setting::Switch(on),
            ) => {
                self.set_read_only_by_default(on);
            }
            ("transaction_isolation" | "tx_isolation", Setting::Text(level)) => {
                self.transaction.set_isolation_level_by_default(&level)
            }
            ("collation_server", Setting::Collation(collation)) => env.server_collation = collation,
            ("collation_database", Setting::Collation(collation)) => {
                self.variables.database_collation = Some((env.database.clone(), collation))
            }
            ("innodb_strict_mode", Setting::Switch(on)) => env.innodb_strict_mode = on,
            ("default_storage_engine" | "storage_engine", Setting::Engine(engine)) => {
                env.default_engine = Some(engine)
            }
            ("default_tmp_storage_engine", Setting::Engine(engine)) => {
                env.default_temporary_engine = Some(engine)
            }
            ("auto_increment_increment", Setting::Number(step)) => env.auto_increment.increment = step,
            ("auto_increment_offset", Setting::Number(offset)) => env.auto_increment.offset = offset,
            ("insert_id", Setting::Number(id)) => env.auto_increment.forced_id = id,
            ("explain_format", format) => {
                self.variables.explain_format =
                    ExplainFormat::from_name(&format.to_string()).unwrap_or_default();
            }
            ("max_sp_recursion_depth", Setting::Number(depth)) => env.programs.max_recursion = depth.min(255),
            ("max_statement_time", Setting::Seconds(seconds)) => {
                self.variables.time_limit = TimeLimit::new(seconds, false)
            }
            ("max_execution_time", Setting::Number(millis)) => {
                self.variables.time_limit = TimeLimit::new(millis as f64 / 1e3, true);
            }
            ("sql_notes", Setting::Switch(on)) => self.variables.drops_notes = !on,
            ("last_insert_id" | "identity", Setting::Number(id)) => env.last_insert_id = id,
            ("timestamp", Setting::Seconds(seconds)) => {
                env.values.fixed_time =
                    (seconds > 0.0).then(|| (seconds.min(i32::MAX.into()) * 1e6).round() as i64);
            }
            (name, setting) => self.apply_planner_setting(name, setting),
        }
    }

    /// The variables that a cached plan may have relied on.
    fn apply_planner_setting(&mut self, name: &str, setting: Setting) {
        let env = &mut self.env;
        match (name, setting) {
            ("sql_mode", Setting::Mode(mode)) => env.values.sql_mode = mode,
            ("time_zone" | "timezone", Setting::Zone(zone)) => env.values.time_zone = zone,
            ("character_set_client", Setting::Charset(charset)) => self.client_charset = charset,
            ("collation_connection", Setting::Collation(collation)) => env.connection_collation = collation,
            ("foreign_key_checks", Setting::Switch(on)) => env.foreign_key_checks = on,
            ("check_constraint_checks", Setting::Switch(on)) => env.check_constraint_checks = on,
            ("restrict_fk_on_non_standard_key", Setting::Switch(on)) => {
                env.restrict_fk_on_non_standard_key = on
            }
            ("sql_log_bin", Setting::Switch(on)) => env.sql_log_bin = on,
            ("binlog_format", format) => env.binlog_format_is_row = format.to_string() == "ROW",
            ("sql_require_primary_key", Setting::Switch(on)) => env.sql_require_primary_key = on,
            ("sql_select_limit", Setting::Number(rows)) => self.variables.select_limit = rows.try_into().ok(),
            ("sql_safe_updates", Setting::Switch(on)) => self.variables.safe_updates = on,
            ("div_precision_increment", Setting::Number(digits)) => {
                env.div_precision_increment = digits as u8
            }
            ("group_concat_max_len", Setting::Number(length)) => {
                env.limits.group_concat_max_len = usize::try_from(length).unwrap_or(usize::MAX);
            }
            ("cte_max_recursion_depth" | "max_recursive_iterations", Setting::Number(depth)) => {
                env.limits.cte_max_recursion_depth = depth;
            }
            _ => return,
        }
        self.settings_version += 1;
    }

    /// A new session starts with the values that SET GLOBAL has given.
    pub(in crate::session) fn inherit_global_variables(&mut self) {
        let globals = lock(&self.globals.variables).clone();
        for (name, setting) in globals.0 {
            if Variable::find(name, self.env.rules()).is_ok_and(|variable| variable.scope != Scope::Global) {
                self.apply(in_session(name, setting));
            }
        }
    }

    /// `Env` starts with MySQL's defaults; this is the one that differs elsewhere.
    pub(in crate::session) fn apply_dialect_defaults(&mut self) {
        let name = "group_concat_max_len";
        let variable = Variable::known(name, self.env.rules());
        let length = variable.and_then(|variable| self.built_in_value(variable).ok());
        self.apply_setting(name, length.unwrap_or(Setting::Number(u64::MAX)));
    }
}

fn expression_of(item: &SetItem) -> Option<&Expr> {
    match item {
        SetItem::System { value: Expr::Default, .. } => None,
        SetItem::User { value, .. } | SetItem::System { value, .. } => Some(value),
        _ => None,
    }
}

fn check_settable(variable: Variable, scope: VariableScope) -> Result<()> {
    let name = variable.name;
    match (scope, variable.scope) {
        _ if variable.access == Access::ReadOnly => Err(errors::is_a(name, "read only")),
        (VariableScope::Session, Scope::Global) => Err(errors::only_global(name)),
        (VariableScope::Session, Scope::Inherited) => Err(errors::inherited(name)),
        (VariableScope::Global, Scope::Session) => Err(errors::only_session(name)),
        _ => Ok(()),
    }
}

fn means_the_same(name: &str, new: &Setting, present: &Setting) -> bool {
    // Only its character set matters, as the default of LOAD DATA.
    if let ("collation_database", Setting::Collation(new), Setting::Collation(present)) = (name, new, present)
    {
        return new.charset() == present.charset();
    }
    let (new, present) = (new.to_string(), present.to_string());
    // There is only one schema to find.
    new.eq_ignore_ascii_case(&present)
        || name == "search_path" && new.split(", ").any(|schema| schema == present)
}

fn for_client(charset: Charset) -> Result<Charset> {
    match charset.min_bytes() {
        1 => Ok(charset),
        _ => Err(errors::wrong_value("character_set_client", charset.name())
            .explain("SQL can't be sent in ucs2, utf16 or utf32.")),
    }
}

fn connection(client: Charset, collation: Collation) -> [Change<'static>; 3] {
    [
        in_session("character_set_client", Setting::Charset(client)),
        in_session("character_set_results", Setting::Charset(client)),
        in_session("collation_connection", Setting::Collation(collation)),
    ]
}
