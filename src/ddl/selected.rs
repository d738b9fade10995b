//! The column that holds a query's result, in CREATE TABLE … SELECT and in a view's description.
//!
//! A stored column keeps its type, default and comment. An expression gets the narrowest type that can be
//! declared: `1/3` is a nullable `DECIMAL(5,4)`, and `COUNT(*)` a `BIGINT NOT NULL DEFAULT 0`.

use super::{DdlExecutor, QueryColumn};
use crate::catalog::{Column, ColumnDefault};
use crate::dialect::{Quirk, Rules};
use crate::value::{Class, Collation, DataType, Decimal, IntSize, TextSize};

/// A longer computed string gets a TEXT column.
const LONGEST_SELECTED_VARCHAR: u32 = 512;

impl DdlExecutor<'_> {
    pub(super) fn selected_column(&self, selected: &QueryColumn) -> Column {
        let mut column = Column::new(selected.name.clone(), selected.ty.clone());
        if self.rules.has(Quirk::SELECTED_COLUMNS_LOSE_ATTRIBUTES) {
            column.ty = match column.ty {
                DataType::Null | DataType::VarChar { .. } if selected.source.is_none() => {
                    DataType::longtext(self.env.server_collation)
                }
                DataType::Decimal { .. } if selected.source.is_none() => DataType::AnyDecimal,
                other => other,
            };
            return column;
        }
        column.nullable = selected.nullable;
        match selected.source.map(|(table, position)| &self.catalog.schema.table(table).columns[position]) {
            Some(source) => {
                column.default = match &source.default {
                    _ if source.auto_increment => ColumnDefault::Value(column.ty.zero_value()),
                    ColumnDefault::Expr(default) if !default.columns.is_empty() => ColumnDefault::None,
                    default => default.clone(),
                };
                column.on_update_now = source.on_update_now;
                column.explicit_collation = source.explicit_collation;
                column.srid = source.srid;
                column.comment.clone_from(&source.comment);
            }
            None => {
                column.ty = declarable(&selected.ty, self.rules);
                if self.gets_zero_default(&column) {
                    column.default = ColumnDefault::Value(column.ty.zero_value());
                }
            }
        }
        column
    }

    fn gets_zero_default(&self, column: &Column) -> bool {
        let has_zero = match column.ty.class() {
            Class::Date | Class::DateTime => !self.env.values.sql_mode.is_strict(),
            Class::Time => true,
            _ => column.ty.is_numeric() || matches!(column.ty, DataType::VarChar { .. }),
        };
        has_zero && !column.nullable && !self.rules.has(Quirk::SELECTED_COLUMNS_GET_NO_DEFAULT)
    }
}

/// The nearest type that CREATE TABLE accepts. An expression's own may have more digits, or none at all.
fn declarable(ty: &DataType, rules: &Rules) -> DataType {
    let most_scale = rules.values.max_decimal_scale;
    match *ty {
        DataType::Null => DataType::Char { length: 0, collation: Collation::BINARY },
        DataType::Bool => DataType::int(IntSize::Int, false),
        DataType::AnyDecimal => DataType::decimal(Decimal::MAX_PRECISION, most_scale),
        DataType::Decimal { precision, scale, unsigned, zerofill } => {
            let (whole, scale) = (precision.saturating_sub(scale), scale.min(most_scale));
            let precision = (whole + scale).clamp(1, Decimal::MAX_PRECISION);
            DataType::Decimal { precision, scale, unsigned, zerofill }
        }
        DataType::Char { length: length @ 256.., collation } => {
            declarable(&DataType::varchar(length, collation), rules)
        }
        DataType::VarChar { length, collation } if length > LONGEST_SELECTED_VARCHAR => {
            let bytes = u64::from(length) * u64::from(collation.charset().max_bytes());
            DataType::Text { size: TextSize::holding(bytes), collation }
        }
        _ => ty.clone(),
    }
}
