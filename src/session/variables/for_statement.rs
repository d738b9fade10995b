//! MariaDB's `SET STATEMENT name = value FOR statement`.

use super::table::Variable;
use crate::error::{Code, Error, Result};
use crate::session::planned::Params;
use crate::session::{RowSink, Session, Summary};
use crate::syntax::Parsed;
use crate::syntax::ast::{SetItem, VariableScope};

/// These act before a statement is read or after it has ended.
const NOT_FOR_ONE_STATEMENT: &str = "autocommit character_set_client character_set_connection \
    character_set_filesystem character_set_server collation_connection collation_server default_master_connection \
    gtid_domain_id identity idle_readonly_transaction_timeout idle_transaction_timeout idle_write_transaction_timeout \
    interactive_timeout last_insert_id profiling profiling_history_size pseudo_thread_id query_cache_type \
    skip_replication slow_query_log sql_log_off tx_isolation wait_timeout";

impl Session {
    /// The variables get their old values back however the statement ends, even if it sets them itself.
    pub(in crate::session) fn run_with_settings(
        &mut self,
        items: &[SetItem],
        statement: &Parsed,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let mut before = Vec::new();
        for item in items {
            let SetItem::System { variable, .. } = item else { continue };
            let variable = Variable::find(&variable.name, self.env.rules())?;
            if NOT_FOR_ONE_STATEMENT.split_whitespace().any(|name| name == variable.name) {
                let message =
                    format!("The system variable {} cannot be set in SET STATEMENT.", variable.name);
                return Err(Error::new(Code::MARIADB_SET_STATEMENT_NOT_SUPPORTED, message));
            }
            before.push((variable.name, self.value_in(VariableScope::Session, variable)?));
        }
        // Reading `timestamp` gives the present time, which must not become a fixed one.
        let fixed_time = self.env.values.fixed_time;
        self.set(items, params)?;
        if before.iter().any(|(name, _)| *name == "max_statement_time") {
            self.start_timer(&[]);
        }
        let result = self.dispatch(statement, params, sink);
        for (name, setting) in before {
            if name == "timestamp" {
                self.env.values.fixed_time = fixed_time;
            } else {
                self.assign(name, setting);
            }
        }
        result
    }
}
