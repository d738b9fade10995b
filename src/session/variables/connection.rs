//! The variables that the server obeys, and those that describe it.

use crate::session::Session;
use crate::session::engine::lock;
use crate::session::variables::setting::Setting;
use crate::syntax::ast::SystemVariable;
use crate::value::{Charset, Collation, SqlMode};

impl Session {
    /// `character_set_results`; `None` if each column is sent in its own character set.
    #[inline]
    pub(crate) fn results_charset(&self) -> Option<Charset> {
        match self.variables.session.0.get("character_set_results") {
            Some(Setting::Charset(Charset::Binary) | Setting::Null) => None,
            Some(Setting::Charset(charset)) => Some(*charset),
            _ => Some(Charset::Utf8mb4),
        }
    }

    /// `max_prepared_stmt_count`, or its default where there is no such variable.
    pub(crate) fn most_prepared(&self) -> u64 {
        match lock(&self.globals.variables).0.get("max_prepared_stmt_count") {
            Some(Setting::Number(count)) => *count,
            _ => 16_382,
        }
    }

    /// The value of a numeric variable, if it has been set for this session.
    #[inline]
    pub(crate) fn number_if_set(&self, name: &str) -> Option<u64> {
        match self.variables.session.0.get(name)? {
            Setting::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// The value of a numeric variable or a switch.
    pub(crate) fn number_variable(&self, name: &str) -> u64 {
        let value = self.read_variable(&SystemVariable { scope: None, name: name.to_owned() });
        value.ok().and_then(|(value, _)| value.as_integer()).unwrap_or_default() as u64
    }

    /// SET NAMES, for the collation that a client asks for on connecting.
    pub(crate) fn set_names(&mut self, collation: Collation) {
        let charset = Setting::Charset(collation.charset());
        self.variables.session.0.extend([
            ("character_set_client", charset.clone()),
            ("character_set_results", charset),
            ("collation_connection", Setting::Collation(collation)),
        ]);
        (self.client_charset, self.env.connection_collation) = (collation.charset(), collation);
        self.settings_version += 1;
    }

    /// Adds IGNORE_SPACE to `sql_mode`, for a client that asks for it on connecting.
    pub(crate) fn ignore_space(&mut self) {
        self.env.values.sql_mode |= SqlMode::IGNORE_SPACE;
        self.variables.session.0.insert("sql_mode", Setting::Mode(self.env.values.sql_mode));
        self.settings_version += 1;
    }

    /// Sets the global variables that say where the server listens. `max_connections` stays if it has been set.
    pub(crate) fn describe_server(&self, port: u16, socket: &str, max_connections: u64) {
        let globals = &mut lock(&self.globals.variables).0;
        globals.extend([
            ("port", Setting::Number(port.into())),
            ("socket", Setting::Text(socket.to_owned())),
            ("skip_networking", Setting::Switch(false)),
            ("secure_file_priv", Setting::Null),
        ]);
        // A driver expects the columns of a server's EXPLAIN.
        globals.entry("explain_format").or_insert(Setting::Text("TRADITIONAL".into()));
        globals.entry("max_connections").or_insert(Setting::Number(max_connections));
    }
}
