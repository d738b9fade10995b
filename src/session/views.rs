//! What a view's definition needs from the planner, which the catalog can't call.

use foldhash::HashSet;

use super::Session;
use super::definitions::query_columns;
use super::planned::{Params, select};
use crate::catalog::View;
use crate::ddl;
use crate::dialect::Quirk;
use crate::error::Result;
use crate::plan::{self, QueryPlan};
use crate::syntax::ast::{AlterAction, CreateView, Ddl, Offset, SelectItem, TableName, TableRef};

impl Session {
    /// Fails if the view refers to what has since been dropped. LOCK TABLES doesn't forbid a look.
    pub(super) fn plan_view(&self, view: &View) -> Result<QueryPlan> {
        let name = TableName { database: Some(view.database.clone()), name: view.name.clone() };
        let from = TableRef::Table { name, alias: None, index_hints: Vec::new(), partitions: Vec::new() };
        let query = select(vec![SelectItem::Wildcard(None, Offset::default())], vec![from]);
        let skipped = self.env.skips_privileges.replace(true);
        let plan = self.with_plan_context(Params::default(), |context| plan::plan_query(&query, context));
        self.env.skips_privileges.set(skipped);
        plan
    }

    /// Brings the column types of the views up to date that read what `ddl` has changed, directly or not.
    pub(super) fn redescribe_views(&mut self, ddl: &Ddl) -> Result<()> {
        let mut changed: Vec<String> = changed_by(ddl).into_iter().map(|table| table.name.clone()).collect();
        let mut seen: HashSet<String> = changed.iter().cloned().collect();
        while !changed.is_empty() && !self.env.rules().changes.views_protect_tables {
            let reads_changed = |view: &&View| view.reads.iter().any(|(_, name)| changed.contains(name));
            let stale: Vec<View> =
                self.engine.catalog.schema.views().filter(reads_changed).cloned().collect();
            changed =
                stale.iter().map(|view| view.name.clone()).filter(|name| seen.insert(name.clone())).collect();
            for view in stale {
                let columns = self.plan_view(&view).map(|plan| query_columns(&plan)).unwrap_or_default();
                ddl::redescribe_view(&mut self.engine.catalog, &mut self.env, view, &columns)?;
            }
        }
        Ok(())
    }

    /// A view keeps the meaning that its names had when it was made, whatever columns its tables gain.
    pub(super) fn spelled_out(&self, view: &CreateView) -> Result<CreateView> {
        let mut resolved_names =
            self.with_plan_context(Params::default(), |context| plan::resolve_names(&view.query, context))?;
        resolved_names.qualifies = !self.env.rules().has(Quirk::VIEWS_KEEP_BARE_NAMES);
        let mut view = view.clone();
        resolved_names.spell_out(&mut view.query);
        Ok(view)
    }
}

/// The tables and views whose columns a statement may change.
fn changed_by(ddl: &Ddl) -> Vec<&TableName> {
    match ddl {
        Ddl::CreateTable(table) => vec![&table.name],
        Ddl::CreateView(view) => vec![&view.name],
        Ddl::AlterTable(alter) => {
            let new_names = alter.actions.iter().filter_map(|action| match action {
                AlterAction::RenameTable(to) => Some(to),
                _ => None,
            });
            new_names.chain([&alter.name]).collect()
        }
        Ddl::DropTable { names, .. } | Ddl::DropView { names, .. } => names.iter().collect(),
        Ddl::RenameTable { renames, .. } => renames.iter().flat_map(|(from, to)| [from, to]).collect(),
        _ => Vec::new(),
    }
}
