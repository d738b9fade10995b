//! Builds a table from its draft. The steps are in the server's order, which decides the error for a
//! definition with several faults.

use foldhash::HashSet;

use crate::catalog::{Catalog, ColumnDefault, IndexKind, IndexOrigin, Schema, TableDef};
use crate::ddl::draft::{Draft, DraftColumn, DraftIndex, column_part};
use crate::ddl::{errors, names};
use crate::dialect::Rules;
use crate::dialect::{Quirk, Wording};
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::store::StoreId;
use crate::syntax::ast;

/// A checked definition. A new table's `storage` is yet to be set.
pub(crate) struct Built {
    pub table: TableDef,
    /// For each column, its position in the table that is being altered.
    pub origins: Vec<Option<usize>>,
    /// The same for each foreign key.
    pub foreign_key_origins: Vec<Option<usize>>,
    /// The positions of the checks that the statement adds.
    pub new_checks: Vec<usize>,
}

pub(super) struct Builder<'a> {
    pub draft: Draft,
    pub table: TableDef,
    pub origins: Vec<Option<usize>>,
    pub schema: &'a Schema,
    pub env: &'a mut Env,
    pub rules: &'static Rules,
    pub wording: Wording,
    pub has_rows: bool,
    /// The virtual columns that depend on a non-deterministic function or on AUTO_INCREMENT, directly or
    /// through another.
    pub volatile_columns: Vec<usize>,
}

pub(crate) fn build(draft: Draft, catalog: &Catalog, env: &mut Env) -> Result<Built> {
    let mut builder = Builder::new(draft, catalog, env);
    builder.add_columns()?;
    builder.add_defaults()?;
    builder.name_foreign_keys()?;
    if let Err(error) =
        builder.draft.foreign_keys.iter().try_for_each(|key| builder.draft.check_generated_targets(key))
    {
        // The server looks at the columns of the declared keys first, and at all else about keys later.
        return builder.check_declared_key_parts().and(Err(error));
    }
    builder.add_indexes()?;
    builder.check_actions_on_new_checks()?;
    builder.add_generated_columns()?;
    builder.add_families()?;
    let new_checks = builder.add_checks()?;
    builder.check_engine_limits()?;
    builder.add_partitioning()?;
    let foreign_key_origins = builder.add_foreign_keys()?;
    builder.check_actions_under_new_generated_columns()?;
    builder.check_constraint_names(&new_checks, &foreign_key_origins)?;
    Ok(Built { table: builder.table, origins: builder.origins, new_checks, foreign_key_origins })
}

impl<'a> Builder<'a> {
    fn new(draft: Draft, catalog: &'a Catalog, env: &'a mut Env) -> Self {
        let base = draft.base.as_deref();
        let table = TableDef {
            id: base.map_or_else(|| catalog.schema.next_table_id(), |base| base.id),
            database: draft.database.clone(),
            name: draft.name.clone(),
            temporary: draft.temporary,
            storage: base.map_or(StoreId::NONE, |base| base.storage),
            columns: Vec::new(),
            indexes: Vec::new(),
            checks: Vec::new(),
            foreign_keys: Vec::new(),
            options: draft.options.clone(),
            partitioning: None,
            families: Vec::new(),
            name_case: draft.rules.schema.name_case,
            may_refuse_rows: false,
        };
        let was_empty =
            |base: &TableDef| catalog.schema.pending().get(&base.id).is_some_and(|pending| pending.was_empty);
        let has_rows =
            base.is_some_and(|base| !catalog.store.table(base.storage).is_empty() && !was_empty(base));
        let (rules, wording) = (draft.rules, draft.wording);
        Self {
            draft,
            table,
            origins: Vec::new(),
            schema: &catalog.schema,
            env,
            rules,
            wording,
            has_rows,
            volatile_columns: Vec::new(),
        }
    }

    fn add_columns(&mut self) -> Result<()> {
        if self.rules.schema.hidden_rowid && self.draft.find_primary_key().is_none() {
            self.add_rowid();
        }
        if self.draft.columns.is_empty() {
            return Err(errors::no_columns());
        }
        let mut seen = HashSet::default();
        for draft in &self.draft.columns {
            let name = &draft.column.name;
            if !seen.insert(self.rules.schema.name_case.fold(name)) {
                return Err(self
                    .wording
                    .duplicate_column(name, self.draft.base.as_ref().map(|base| &*base.name)));
            }
        }
        self.check_column_count()?;
        if !self.rules.schema.hidden_rowid && self.draft.columns.iter().all(|draft| draft.column.hidden) {
            return Err(self.wording.no_visible_column());
        }
        self.table.columns = self.draft.columns.iter().map(|draft| draft.column.clone()).collect();
        self.origins = self.draft.columns.iter().map(|draft| draft.origin).collect();
        Ok(())
    }

    fn add_rowid(&mut self) {
        let name = names::unused("rowid", "_", 1, |name| self.draft.find_column(name).is_some());
        let key = DraftIndex::new(IndexKind::Primary, None, vec![column_part(&name)]);
        self.draft.indexes.push(DraftIndex { origin: IndexOrigin::RowId, ..key });
        let mut rowid = DraftColumn::unique_rowid(name);
        rowid.column.hidden = true;
        self.draft.columns.push(rowid);
    }

    fn add_defaults(&mut self) -> Result<()> {
        // Values come first, since an expression may hold DEFAULT(column).
        let mut positions = Vec::from_iter(0..self.draft.columns.len());
        positions
            .sort_by_key(|&at| matches!(self.draft.columns[at].default_expr(), Some(ast::Expr::Nested(_))));
        for position in positions {
            self.add_default(position)?;
            let (column, draft) = (&self.table.columns[position], &self.draft.columns[position]);
            let is_filled = column.nullable || column.auto_increment || column.default != ColumnDefault::None;
            if column.hidden
                && !is_filled
                && draft.generated.is_none()
                && self.rules.has(Quirk::INVISIBLE_NEEDS_DEFAULT)
            {
                let message = format!("Invisible column `{}` must have a default value", column.name);
                return Err(Error::new(Code::MARIADB_INVISIBLE_NOT_NULL_WITHOUT_DEFAULT, message));
            }
        }
        Ok(())
    }

    /// A column that no FAMILY names joins the first.
    fn add_families(&mut self) -> Result<()> {
        let mut unplaced: Vec<usize> = (0..self.table.columns.len()).collect();
        for (number, (name, members)) in self.draft.families.iter().enumerate() {
            let mut columns = Vec::new();
            for member in members {
                let column = self
                    .table
                    .find_column(member)
                    .ok_or_else(|| self.wording.key_column_missing(member, &self.table))?;
                let at =
                    unplaced.binary_search(&column).map_err(|_| errors::column_in_two_families(member))?;
                columns.push(unplaced.remove(at));
            }
            let name = name.clone().unwrap_or_else(|| format!("fam_{number}_{}", members.join("_")));
            self.table.families.push((name, columns));
        }
        if let Some((_, first)) = self.table.families.first_mut() {
            first.extend(unplaced);
        }
        Ok(())
    }
}
