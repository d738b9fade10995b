//! SHOW STATUS. It lists only what is really counted, or can't happen here and so is 0.

use std::sync::Arc;

use super::Session;
use crate::catalog::show::{Listing, ListingBuilder};
use crate::syntax::ast::VariableScope;

/// There is no TLS, compression, replication, slow log or disk.
#[rustfmt::skip]
const CONSTANT: &[(&str, &str)] = &[
    ("Compression", "OFF"), ("Created_tmp_disk_tables", "0"), ("Created_tmp_files", "0"), ("Innodb_data_fsyncs", "0"),
    ("Innodb_data_reads", "0"), ("Innodb_data_writes", "0"), ("Innodb_page_size", "16384"), ("Open_files", "0"),
    ("Slave_open_temp_tables", "0"), ("Slow_queries", "0"), ("Sort_merge_passes", "0"), ("Ssl_accepts", "0"),
    ("Ssl_cipher", ""), ("Ssl_cipher_list", ""), ("Ssl_version", ""), ("Threads_cached", "0"),
];

impl Session {
    pub(super) fn show_status(&self, scope: VariableScope) -> Listing {
        let catalog = &self.engine.catalog;
        let questions =
            if scope == VariableScope::Global { self.engine.statements } else { self.variables.statements };
        // Each session holds the globals, and so does a shared database.
        let sessions = Arc::strong_count(&self.globals) - usize::from(self.sharing.is_some());
        let counted = [
            ("Innodb_buffer_pool_bytes_data", catalog.store.memory() as u64),
            ("Open_tables", catalog.schema.tables().count() as u64),
            ("Queries", self.engine.statements),
            ("Questions", questions),
            ("Threads_connected", sessions as u64),
            // One statement at a time has the engine, and this is it.
            ("Threads_running", 1),
            ("Uptime", self.globals.started.elapsed().as_secs()),
        ];
        let constant = CONSTANT.iter().map(|&(name, value)| (name, value.to_owned()));
        let mut all: Vec<_> =
            constant.chain(counted.map(|(name, count)| (name, count.to_string()))).collect();
        all.sort_unstable();
        ListingBuilder::new(&all, self.env.rules())
            .add("Variable_name", |status| status.0)
            .add("Value", |status| Some(status.1.as_str()))
            .finish()
    }
}
