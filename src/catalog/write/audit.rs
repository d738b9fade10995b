//! Checks rows that are already stored: at the end of an audit, and for SHOW VIOLATIONS.

use std::mem;

use super::alter::orphans;
use super::{NullPolicy, RowBuilder, decode};
use crate::catalog::{Catalog, TableDef};
use crate::error::{Error, Result};
use crate::expr::{AuditLog, Env};
use crate::value::with_strictness;

/// Checks every foreign key against the final data, and adds the rows without a parent to the audit.
pub(crate) fn record_orphans(catalog: &Catalog, env: &Env, log: &AuditLog) {
    for table in catalog.schema.tables() {
        for key in &table.foreign_keys {
            for (row, error) in orphans(catalog, env, table, key) {
                log.record_stored(table.storage, row, &key.columns, error);
            }
        }
    }
}

/// The stored rows of a table that break a check or a foreign key, enforced or not.
pub(crate) fn stored_violations(catalog: &Catalog, env: &mut Env, table: &TableDef) -> Result<Vec<Error>> {
    let running_audit = env.audit.replace(Box::default());
    let checked =
        with_strictness(env, env.values.sql_mode.is_strict(), |env| run_checks(catalog, env, table));
    let log = mem::replace(&mut env.audit, running_audit).unwrap_or_default();
    checked?;
    let orphans =
        table.foreign_keys.iter().flat_map(|key| orphans(catalog, env, table, key)).map(|(_, error)| error);
    Ok(log.into_findings().into_iter().map(|(_, error)| error).chain(orphans).collect())
}

fn run_checks(catalog: &Catalog, env: &mut Env, table: &TableDef) -> Result<()> {
    let stored = catalog.store.table(table.storage);
    for check in &table.checks {
        for (number, row) in (1..).zip(stored.rows()) {
            env.guard.tick()?;
            let builder = RowBuilder { table, number, nulls: NullPolicy::Fail, audits: true };
            builder.check_stored(check, &mut decode(table, stored.record(row)), env)?;
        }
    }
    Ok(())
}
