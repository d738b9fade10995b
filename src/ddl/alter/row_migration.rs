//! The least work that gets the stored rows into their table's new form, whatever a server would do.

use super::Alteration;
use crate::catalog::write::RowBuilder;
use crate::catalog::{Column, ColumnDefault};
use crate::expr::Env;
use crate::store::{PartSpec, Source, TableSpec};
use crate::value::DataType;

pub(super) enum RowMigration<'c> {
    /// Every record stays as it is, and in the same order.
    None,
    /// Columns come, go or move, and no value changes or can be refused. The records stay as they are.
    Reshape(Vec<Source<'c>>),
    /// Each row goes through the write path.
    Reinsert,
}

impl Alteration<'_> {
    pub fn row_migration(&self, stored: &TableSpec, spec: &TableSpec, env: &Env) -> RowMigration<'_> {
        let origins = &self.built.origins;
        let reads_moved = |column: &Column| {
            column
                .generated
                .iter()
                .flat_map(|generated| &generated.expr.columns)
                .any(|&at| origins[at] != Some(at))
        };
        let source = |(position, column): (usize, _)| match origins[position] {
            _ if reads_moved(column) => None,
            Some(origin) => keeps_values(&self.old.columns[origin], column).then_some(Source::Column(origin)),
            None => is_constant(column, env).then(|| Source::Constant(RowBuilder::literal_default(column))),
        };
        let former_part = |part: &PartSpec| Some(PartSpec { column: origins[part.column]?, ..*part });
        let clustered: Option<Option<Vec<_>>> =
            spec.clustered.as_ref().map(|key| key.iter().map(former_part).collect());
        let sources: Option<Vec<_>> = self.built.table.columns.iter().enumerate().map(source).collect();
        match sources.filter(|_| clustered == stored.clustered.clone().map(Some)) {
            None => RowMigration::Reinsert,
            Some(_) if origins.iter().copied().eq((0..stored.columns.len()).map(Some)) => RowMigration::None,
            Some(sources) => RowMigration::Reshape(sources),
        }
    }
}

fn keeps_values(before: &Column, after: &Column) -> bool {
    let [old, new] =
        [before, after].map(|column| column.generated.as_ref().map(|generated| &generated.expr.bound));
    (&before.ty, before.nullable) == (&after.ty, after.nullable)
        && (new.is_none() || old == new)
        && before.auto_increment >= after.auto_increment
        && after.srid.is_none_or(|srid| before.srid == Some(srid))
}

/// Whether a new column gets one value in every row, which nothing refuses.
fn is_constant(column: &Column, env: &Env) -> bool {
    let has_value = match column.default {
        ColumnDefault::Value(_) => true,
        ColumnDefault::None => {
            let has_zero = !column.ty.is_temporal() && !matches!(column.ty, DataType::Geometry(_));
            column.nullable || env.rules().writes.adds_column_with_zero && has_zero
        }
        ColumnDefault::Expr(_) => false,
    };
    has_value && column.generated.is_none() && !column.auto_increment
}
