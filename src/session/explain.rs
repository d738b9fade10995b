//! EXPLAIN of a query or a write, in the format that the statement or `explain_format` asks for.

use super::planned::{Params, Plan};
use super::{Session, errors, explain_formats};
use crate::catalog::show::{Listing, ListingBuilder};
use crate::ddl::explain_alter;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::exec::write::WritePlan;
use crate::exec::{query, write};
use crate::plan::{QueryBlock, TableAccess, query_blocks};
use crate::syntax::ast::{Ddl, ExplainFormat, ExplainKind, ExplainOptions, Statement};

impl Session {
    pub(super) fn explain(
        &mut self,
        kind: ExplainKind,
        options: ExplainOptions,
        statement: &Statement,
        params: Params,
    ) -> Result<Listing> {
        if let Statement::Ddl(ddl) = statement
            && let Ddl::AlterTable(alter) = &**ddl
        {
            let lines = explain_alter(&mut self.engine.catalog, &mut self.env, alter)?;
            return Ok(ListingBuilder::new(&lines, self.env.rules()).add("EXPLAIN", String::clone).finish());
        }
        let (plan, rules) = (self.plan(statement, params)?, self.env.rules());
        let (usual, analyzed) = (self.variables.explain_format, kind == ExplainKind::Analyze);
        let analyzes_in_a_table = rules.has(Quirk::OLDER_EXPLAIN_LAYOUT);
        let format = match kind {
            ExplainKind::Analyze if !analyzes_in_a_table => options.format.unwrap_or(ExplainFormat::Tree),
            ExplainKind::Cascade => ExplainFormat::Tree,
            _ => options.format.unwrap_or(usual),
        };
        let lines = match format {
            // A driver expects a server's single row; a reader of text is better served by a row for each line.
            ExplainFormat::Tree if usual != ExplainFormat::Tree => {
                vec![self.tree(&plan, kind, params)?.join("\n") + "\n"]
            }
            ExplainFormat::Tree => self.tree(&plan, kind, params)?,
            ExplainFormat::Json => {
                vec![explain_formats::json(&self.blocks(&plan, statement, analyzed, params)?, rules)]
            }
            ExplainFormat::Traditional => {
                let blocks = self.blocks(&plan, statement, analyzed, params)?;
                return Ok(explain_formats::traditional(&blocks, options.columns, analyzed, rules));
            }
        };
        let heading = if analyzed && analyzes_in_a_table && format == ExplainFormat::Json {
            "ANALYZE"
        } else {
            "EXPLAIN"
        };
        Ok(ListingBuilder::new(&lines, rules).add(heading, String::clone).finish())
    }

    fn tree(&mut self, plan: &Plan, kind: ExplainKind, params: Params) -> Result<Vec<String>> {
        let (catalog, env) = (&mut self.engine.catalog, &mut self.env);
        match (plan, kind) {
            (Plan::Query(plan), _) => {
                query::explain(plan, catalog, env, params.values, kind == ExplainKind::Analyze)
            }
            (Plan::Write(plan), ExplainKind::Cascade) => {
                write::explain_cascade(plan, catalog, env, params.values)
            }
            (Plan::Write(plan), ExplainKind::Plan) => write::explain(plan, catalog, env, params.values),
            (Plan::Write(_), ExplainKind::Analyze) => Err(errors::analyzed_write()),
        }
    }

    fn blocks(
        &mut self,
        plan: &Plan,
        statement: &Statement,
        analyzed: bool,
        params: Params,
    ) -> Result<Vec<QueryBlock>> {
        let catalog = &self.engine.catalog;
        match plan {
            Plan::Query(plan) if analyzed => {
                let measures = query::measure(plan, catalog, &mut self.env, params.values)?;
                Ok(query_blocks(&plan.program, catalog, &measures))
            }
            Plan::Query(plan) => Ok(query_blocks(&plan.program, catalog, &[])),
            Plan::Write(_) if analyzed => Err(errors::analyzed_write()),
            Plan::Write(plan) => Ok(self.write_blocks(plan, statement)),
        }
    }

    fn write_blocks(&self, plan: &WritePlan, statement: &Statement) -> Vec<QueryBlock> {
        let catalog = &self.engine.catalog;
        let mut blocks =
            plan.program().map(|program| query_blocks(program, catalog, &[])).unwrap_or_default();
        let names_the_verb = !self.env.rules().has(Quirk::OLDER_EXPLAIN_LAYOUT);
        match (statement, blocks.first_mut()) {
            (Statement::Update(_), Some(first)) if names_the_verb => first.select_type = "UPDATE",
            (Statement::Delete(_), Some(first)) if names_the_verb => first.select_type = "DELETE",
            (Statement::Insert(_), _) => {
                let target = |table| TableAccess {
                    name: catalog.schema.table(table).name.clone(),
                    access_type: "ALL",
                    filtered: 100.0,
                    ..TableAccess::default()
                };
                let tables = plan.targets().map(target).collect();
                blocks
                    .insert(0, QueryBlock { id: 1, select_type: "INSERT", tables, ..QueryBlock::default() });
            }
            _ => {}
        }
        blocks
    }
}
