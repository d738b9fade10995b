//! The rows of the system tables that describe the server and its sessions, rather than the schema.

use super::Session;
use crate::catalog::show::SystemTable;
use crate::error::{Error, Result};
use crate::syntax::ast::VariableScope;
use crate::value::{Class, DataType, Datum, to_text};

impl Session {
    /// Each row has the columns that `catalog/show/directory.rs` declares.
    pub(super) fn system_rows(&self, table: SystemTable) -> Result<Vec<Vec<Datum<'static>>>> {
        Ok(match table.name() {
            "GLOBAL_VARIABLES" => with_capital_names(self.show_variables(VariableScope::Global).rows),
            "SESSION_VARIABLES" => with_capital_names(self.show_variables(VariableScope::Session).rows),
            "global_variables" => self.show_variables(VariableScope::Global).rows,
            "session_variables" => self.show_variables(VariableScope::Session).rows,
            "GLOBAL_STATUS" => with_capital_names(self.show_status(VariableScope::Global).rows),
            "SESSION_STATUS" => with_capital_names(self.show_status(VariableScope::Session).rows),
            "global_status" => self.show_status(VariableScope::Global).rows,
            "session_status" => self.show_status(VariableScope::Session).rows,
            "SYSTEM_VARIABLES" => with_capital_names(self.describe_variables()),
            "user_variables" => self.user_variables(|name, value, ty| {
                let kind = match ty.class() {
                    Class::Int => "INT",
                    Class::UInt => "INT UNSIGNED",
                    Class::Double => "DOUBLE",
                    Class::Decimal => "DECIMAL",
                    _ => "VARCHAR",
                };
                let charset = ty.collation().map_or("binary", |collation| collation.charset().name());
                vec![name, value, Datum::text(kind), Datum::text(charset)]
            }),
            "user_variables_by_thread" => self.user_variables(|name, value, _| {
                vec![Datum::Int(self.env.connection_id as i64), name, value]
            }),
            "PROCESSLIST" | "processlist" => self.process_rows(),
            name => return Err(Error::unsupported(format_args!("{}.{name}", table.database()))),
        })
    }

    /// A row for each of this session's variables, made from its name, its value as text, and its type.
    fn user_variables(
        &self,
        row: impl Fn(Datum<'static>, Datum<'static>, &DataType) -> Vec<Datum<'static>>,
    ) -> Vec<Vec<Datum<'static>>> {
        let mut variables: Vec<_> = self.env.user_variables.iter().collect();
        variables.sort_unstable_by_key(|(name, _)| *name);
        let rows = variables.into_iter().map(|(name, variable)| {
            let text = match &variable.value {
                Datum::Null => Datum::Null,
                value => Datum::text(to_text(value.borrowed(), &variable.ty).into_owned()),
            };
            row(Datum::text(name.clone()), text, &variable.ty)
        });
        rows.collect()
    }
}

/// MariaDB's information_schema has the names of variables in capitals.
fn with_capital_names(mut rows: Vec<Vec<Datum<'static>>>) -> Vec<Vec<Datum<'static>>> {
    for row in &mut rows {
        row[0] = Datum::text(row[0].as_str().unwrap_or_default().to_uppercase());
    }
    rows
}
