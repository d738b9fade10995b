//! Runs DDL: its implicit commit, the query of CREATE VIEW or CREATE TABLE … SELECT, and temporary tables.

use super::locks::changed_tables;
use super::planned::Params;
use super::{Session, Summary, errors};
use crate::catalog::TableDef;
use crate::catalog::write::RowCounts;
use crate::ddl::{self, QueryColumn};
use crate::error::Result;
use crate::exec::write::{self, InsertOptions, RowOrigin, Target, WriteInfo};
use crate::plan::QueryPlan;
use crate::store::StatementKind;
use crate::syntax::ast::{AlterAction, CreateTable, Ddl, Query, TableName, TableSource};

impl Session {
    pub(super) fn base_table(&self, name: &TableName) -> Result<&TableDef> {
        self.engine.catalog.schema.base_table(
            name.database.as_deref(),
            &name.name,
            self.env.database.as_deref(),
        )
    }

    pub(super) fn define(&mut self, ddl: &Ddl, depth: usize, params: Params) -> Result<Summary> {
        let transactional = self.env.rules().changes.transactional;
        if !transactional && !is_temporary(ddl) {
            if self.transaction.is_open() {
                ddl::check_sizes(ddl, &mut self.env)?;
            }
            self.commit()?;
        }
        self.check_definable(ddl)?;
        if !is_temporary(ddl) {
            self.lock_for_definition(ddl, &changed_tables(ddl))?;
        }
        self.engine.catalog.store.set_statement_kind(StatementKind::Insert);
        let mark = self.engine.catalog.mark();
        let plan = query_of(ddl).map(|query| self.plan_query(query, params)).transpose()?;
        let query_columns = plan.as_ref().map_or_else(Vec::new, query_columns);
        let in_transaction = transactional && self.transaction.is_open();
        let summary = match (ddl, &plan) {
            (Ddl::CreateView(view), _) => {
                let view = self.spelled_out(view)?;
                ddl::create_view(
                    &mut self.engine.catalog,
                    &mut self.env,
                    &view,
                    &query_columns,
                    in_transaction,
                )?;
                self.engine.stored_depth.note_view(depth);
                Summary::default()
            }
            (Ddl::CreateTable(table), Some(plan)) => {
                self.create_filled(table, plan, &query_columns, params)?
            }
            _ => summary_of(ddl, ddl::execute(&mut self.engine.catalog, &mut self.env, ddl, in_transaction)?),
        };
        self.engine.stored_depth.note_table(depth);
        self.follow_definition(ddl)?;
        if !is_temporary(ddl) {
            self.redescribe_views(ddl)?;
        }
        if !transactional && is_temporary(ddl) {
            // ROLLBACK takes back the rows of a temporary table, but not its creation or removal.
            self.engine.catalog.keep_definitions_since(mark);
        }
        Ok(summary)
    }

    fn create_filled(
        &mut self,
        table: &CreateTable,
        plan: &QueryPlan,
        columns: &[QueryColumn],
        params: Params,
    ) -> Result<Summary> {
        let in_transaction = self.env.rules().changes.transactional && self.transaction.is_open();
        let is_replaced = |old: &&TableDef| table.or_replace && old.temporary == table.temporary;
        let read = plan.tables_read.iter().map(|&id| self.engine.catalog.schema.table(id));
        let database = self
            .engine
            .catalog
            .schema
            .qualify(table.name.database.as_deref(), self.env.database.as_deref())?;
        if let Some(old) =
            read.filter(is_replaced).find(|old| old.database == database && old.name == table.name.name)
        {
            return Err(errors::replaces_its_source(old));
        }
        let (catalog, env) = (&mut self.engine.catalog, &mut self.env);
        let (Some(id), Some(TableSource::Query { ignore, replace, .. })) =
            (ddl::create_table(catalog, env, table, columns, in_transaction)?, &table.source)
        else {
            return Ok(Summary::default());
        };
        let names: Vec<_> = columns.iter().map(|column| column.name.clone()).collect();
        let target = Target::named(catalog.schema.shared_table(id), Some(&names), env)?;
        let options = InsertOptions { ignore: *ignore, replace: *replace, origin: RowOrigin::NewTable };
        write::insert_query(&target, plan, catalog, env, params.values, options).map(Summary::of_write)
    }
}

/// Whether it says TEMPORARY, which spares it the implicit commit.
pub(super) fn is_temporary(ddl: &Ddl) -> bool {
    matches!(
        ddl,
        Ddl::CreateTable(CreateTable { temporary: true, .. }) | Ddl::DropTable { temporary: true, .. }
    )
}

fn query_of(ddl: &Ddl) -> Option<&Query> {
    match ddl {
        Ddl::CreateView(view) => Some(&view.query),
        Ddl::CreateTable(CreateTable { source: Some(TableSource::Query { query, .. }), .. }) => Some(query),
        _ => None,
    }
}

pub(super) fn query_columns(plan: &QueryPlan) -> Vec<QueryColumn> {
    let columns = plan.columns.iter().cloned();
    columns
        .map(|column| QueryColumn {
            name: column.name,
            ty: column.ty,
            nullable: column.nullable,
            source: column.source,
        })
        .collect()
}

fn summary_of(ddl: &Ddl, RowCounts { records, duplicates }: RowCounts) -> Summary {
    let alters = match ddl {
        Ddl::AlterTable(alter) => !alter.actions.iter().all(AlterAction::keeps_definition),
        other => matches!(other, Ddl::CreateIndex { .. } | Ddl::DropIndex { .. }),
    };
    let mut summary = Summary::of_affected(records);
    summary.info = alters.then_some(WriteInfo::Records { records, duplicates });
    summary
}
