//! The rows of the system tables that describe the server and its sessions, rather than the schema.

use super::Session;
use crate::catalog::show::SystemTable;
use crate::error::{Error, Result};
use crate::syntax::ast::VariableScope;
use crate::value::Datum;

impl Session {
    /// Each row has the columns that `catalog/show/directory.rs` declares.
    pub(super) fn system_rows(&self, table: SystemTable) -> Result<Vec<Vec<Datum<'static>>>> {
        Ok(match table.name() {
            "GLOBAL_VARIABLES" => with_capital_names(self.show_variables(VariableScope::Global).rows),
            "SESSION_VARIABLES" => with_capital_names(self.show_variables(VariableScope::Session).rows),
            "global_variables" => self.show_variables(VariableScope::Global).rows,
            "session_variables" => self.show_variables(VariableScope::Session).rows,
            name => return Err(Error::unsupported(format_args!("{}.{name}", table.database()))),
        })
    }
}

/// MariaDB's information_schema has the names of variables in capitals.
fn with_capital_names(mut rows: Vec<Vec<Datum<'static>>>) -> Vec<Vec<Datum<'static>>> {
    for row in &mut rows {
        row[0] = Datum::text(row[0].as_str().unwrap_or_default().to_uppercase());
    }
    rows
}
