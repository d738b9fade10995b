//! Reading system variables: `@@name`, SHOW VARIABLES, and CockroachDB's `SHOW name`.

use super::errors;
use super::setting::{Domain, Setting};
use super::table::{Access, Scope, Variable};
use crate::catalog::show::{Listing, ListingBuilder};
use crate::error::{Level, Result};
use crate::expr::wall_clock;
use crate::session::Session;
use crate::session::engine::lock;
use crate::syntax::ast::{SystemVariable, VariableScope};
use crate::value::{Collation, DataType, Datum};

/// The collation variable that a character set variable is the other face of.
pub(super) fn collation_twin(name: &str) -> Option<&'static str> {
    match name {
        "character_set_connection" => Some("collation_connection"),
        "character_set_server" => Some("collation_server"),
        "character_set_database" => Some("collation_database"),
        _ => None,
    }
}

impl Session {
    pub(in crate::session) fn read_variable(
        &self,
        SystemVariable { scope, name }: &SystemVariable,
    ) -> Result<(Datum<'static>, DataType)> {
        let variable = Variable::find(name, self.env.rules())?;
        match (scope, variable.scope) {
            (Some(VariableScope::Session), Scope::Global) => Err(errors::is_a(name, "GLOBAL")),
            (Some(VariableScope::Global), Scope::Session) => Err(errors::is_a(name, "SESSION")),
            _ => Ok(self.value_in(scope.unwrap_or(VariableScope::Session), variable)?.typed()),
        }
    }

    pub(in crate::session) fn show_variables(&self, scope: VariableScope) -> Listing {
        let is_listed =
            |variable: &Variable| scope == VariableScope::Session || variable.scope != Scope::Session;
        let mut variables: Vec<_> = Variable::all(self.env.rules()).filter(is_listed).collect();
        variables.sort_by_key(|variable| variable.name);
        let postgres = self.env.rules().show.postgres_catalog;
        ListingBuilder::new(&variables, self.env.rules())
            .add(if postgres { "variable" } else { "Variable_name" }, |variable| variable.name)
            .add("Value", |&variable| self.shown_value(scope, variable).ok())
            .finish()
    }

    /// The rows of MariaDB's information_schema.SYSTEM_VARIABLES.
    pub(in crate::session) fn describe_variables(&self) -> Vec<Vec<Datum<'static>>> {
        let variables: Vec<_> = Variable::all(self.env.rules()).collect();
        let value = |variable: &Variable, scope, lacking| {
            self.shown_value(scope, *variable).ok().filter(|_| variable.scope != lacking)
        };
        let mut builder = ListingBuilder::new(&variables, self.env.rules());
        builder
            .add("VARIABLE_NAME", |variable| variable.name)
            .add("SESSION_VALUE", |variable| value(variable, VariableScope::Session, Scope::Global))
            .add("GLOBAL_VALUE", |variable| value(variable, VariableScope::Global, Scope::Session))
            .add_nulls("GLOBAL_VALUE_ORIGIN")
            .add("DEFAULT_VALUE", |&variable| {
                self.built_in_value(variable).ok().map(|value| value.to_string())
            })
            .add("VARIABLE_SCOPE", |variable| match variable.scope {
                Scope::Global => "GLOBAL",
                Scope::Session => "SESSION ONLY",
                Scope::Both | Scope::Inherited => "SESSION",
            })
            .add("VARIABLE_TYPE", |variable| match variable.domain {
                Domain::Switch => "BOOLEAN",
                Domain::Number(..) => "BIGINT UNSIGNED",
                Domain::Seconds => "DOUBLE",
                Domain::Choice(_) | Domain::Charset | Domain::Collation => "ENUM",
                Domain::Flags(_) | Domain::Mode => "SET",
                _ => "VARCHAR",
            })
            .add_nulls(
                "VARIABLE_COMMENT NUMERIC_MIN_VALUE NUMERIC_MAX_VALUE NUMERIC_BLOCK_SIZE ENUM_VALUE_LIST",
            )
            .add("READ_ONLY", |variable| if variable.access == Access::ReadOnly { "YES" } else { "NO" })
            .add_nulls("COMMAND_LINE_ARGUMENT GLOBAL_VALUE_PATH");
        builder.finish().rows
    }

    pub(in crate::session) fn show_variable(&self, name: &str) -> Result<Listing> {
        let value = self.shown_value(VariableScope::Session, Variable::find(name, self.env.rules())?)?;
        Ok(ListingBuilder::new(&[value], self.env.rules()).add(name, String::clone).finish())
    }

    fn shown_value(&self, scope: VariableScope, variable: Variable) -> Result<String> {
        Ok(match self.value_in(scope, variable)? {
            switch @ Setting::Switch(_) if self.env.rules().show.postgres_catalog => {
                switch.to_string().to_lowercase()
            }
            other => other.to_string(),
        })
    }

    pub(super) fn value_in(&self, scope: VariableScope, variable: Variable) -> Result<Setting> {
        if let Some(twin) = collation_twin(variable.name)
            && let Setting::Collation(collation) =
                self.value_in(scope, Variable::find(twin, self.env.rules())?)?
        {
            return Ok(Setting::Charset(collation.charset()));
        }
        let set = match scope == VariableScope::Global || variable.scope == Scope::Global {
            true => lock(&self.globals.variables).0.get(variable.name).cloned(),
            false => self
                .live_value(variable.name)
                .or_else(|| self.variables.session.0.get(variable.name).cloned()),
        };
        set.map_or_else(|| self.built_in_value(variable), Ok)
    }

    /// The value of a variable that can change without being set by its own name.
    fn live_value(&self, name: &str) -> Option<Setting> {
        let errors = self.diagnostics.kept().iter().filter(|warning| warning.level() == Level::Error);
        Some(match name {
            // A stored program runs under those of its creation.
            "sql_mode" => Setting::Mode(self.env.values.sql_mode),
            "collation_connection" => Setting::Collation(self.env.connection_collation),
            "warning_count" => Setting::Number(self.diagnostics.count()),
            "error_count" => Setting::Number(errors.count() as u64),
            "in_transaction" => Setting::Number(self.transaction.is_open().into()),
            "last_insert_id" | "identity" => Setting::Number(self.env.last_insert_id),
            "insert_id" => Setting::Number(self.env.auto_increment.forced_id),
            "timestamp" => {
                Setting::Seconds(self.env.values.fixed_time.unwrap_or_else(wall_clock) as f64 / 1e6)
            }
            "collation_database" if !self.variables.session.0.contains_key(name) => {
                Setting::Collation(self.database_collation())
            }
            "default_storage_engine" | "storage_engine" => Setting::Engine(self.env.default_engine?),
            "database" => Setting::Text(self.env.database.clone().unwrap_or_default()),
            "transaction_read_only" if self.env.rules().sessions.postgres_transactions => {
                Setting::Switch(self.transaction.is_read_only())
            }
            _ => return None,
        })
    }

    pub(super) fn built_in_value(&self, variable: Variable) -> Result<Setting> {
        let rules = self.env.rules();
        Ok(match (variable.default, variable.domain) {
            (Some(default), domain) => domain.accept_word(variable.name, default, &self.env.values)?,
            (None, Domain::Mode) => Setting::Mode(rules.values.default_sql_mode),
            (None, Domain::Collation) => Setting::Collation(Collation::default_for(rules)),
            (None, Domain::Charset) => Setting::Charset(Collation::default_for(rules).charset()),
            (None, _) => Setting::Text(rules.sessions.version.into()),
        })
    }

    pub(in crate::session) fn database_collation(&self) -> Collation {
        if let Some((database, collation)) = &self.variables.database_collation
            && *database == self.env.database
        {
            return *collation;
        }
        let database =
            self.env.database.as_deref().and_then(|name| self.engine.catalog.schema.find_database(name));
        database.map_or(self.env.server_collation, |database| database.collation)
    }
}
