//! Where a column of a result comes from. Drivers ask, to nest rows by table or to update them.

use crate::catalog::{Catalog, Index, IndexKind, TableDef};
use crate::plan::OutputColumn;
use crate::syntax::ast;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Origin {
    pub database: String,
    /// The table as the query names it.
    pub table_alias: String,
    pub table: String,
    pub column: String,
    pub in_primary_key: bool,
    /// It is all of a unique key, other than the primary key.
    pub is_unique: bool,
    /// It is the first column of a key that doesn't make it unique.
    pub leads_other_key: bool,
    pub in_any_key: bool,
    pub auto_increment: bool,
    pub lacks_default: bool,
    pub on_update_now: bool,
    /// It is text with a JSON_VALID check, as MariaDB's JSON is.
    pub holds_json: bool,
}

impl Origin {
    /// `None` for a computed value.
    pub(super) fn of(output: &OutputColumn, catalog: &Catalog) -> Option<Self> {
        let selected = output.selected.as_deref()?;
        let stored =
            output.source.map(|(table, position)| Self::of_stored(catalog.schema.table(table), position));
        let mut origin = Self {
            table_alias: selected.table.clone(),
            column: selected.name.clone(),
            ..stored.unwrap_or_default()
        };
        if !selected.is_of_base_table {
            origin.table.clone_from(&selected.table);
        }
        if !selected.database.is_empty() {
            origin.database.clone_from(&selected.database);
        }
        Some(origin)
    }

    fn of_stored(table: &TableDef, position: usize) -> Self {
        let column = &table.columns[position];
        // A unique key that the rows are clustered by counts as the primary key.
        let is_primary = |index: &Index| index.is_primary() || index.stored_at == Some(0);
        let holds = |index: &&Index| index.columns().any(|part| part == position);
        let is_alone = |index: &Index| index.kind == IndexKind::Unique && index.parts.len() == 1;
        let led = || {
            table
                .indexes
                .iter()
                .filter(|index| !is_primary(index) && index.columns().next() == Some(position))
        };
        let mut own_checks = table.checks.iter().filter(|check| check.column == Some(position));
        Self {
            database: table.database.clone(),
            table_alias: table.name.clone(),
            table: table.name.clone(),
            column: column.name.clone(),
            in_primary_key: table.indexes.iter().filter(holds).any(is_primary),
            is_unique: led().any(is_alone),
            leads_other_key: led().any(|index| !is_alone(index)),
            in_any_key: table.indexes.iter().any(|index| holds(&index)),
            auto_increment: column.auto_increment,
            lacks_default: column.lacks_default(),
            on_update_now: column.on_update_now,
            holds_json: own_checks.any(|check| is_json_valid(&check.expr.source)),
        }
    }
}

fn is_json_valid(expr: &ast::Expr) -> bool {
    matches!(expr, ast::Expr::Function(call) if call.name.eq_ignore_ascii_case("json_valid"))
}
