//! The name that a result column gets without an alias.

use crate::dialect::Rules;
use crate::dialect::queries::ValuesColumnNames;
use crate::expr::analysis;
use crate::syntax::ast::{Expr, Literal, QueryBody, SelectItem};

const LONGEST_NAME: usize = 256;

/// `text` is the expression as it was written.
pub(super) fn default_name(expr: &Expr, text: &str, rules: &Rules) -> String {
    let name = match rules.queries.standard_name_resolution {
        true => postgres_name(expr).unwrap_or("?column?"),
        false => analysis::implied_name(expr).unwrap_or(text),
    };
    name.chars().take(LONGEST_NAME).collect()
}

/// A column of VALUES; `text` gives the first row's expression.
pub(super) fn values_name(
    position: usize,
    first: &Expr,
    text: impl FnOnce() -> String,
    rules: &Rules,
) -> String {
    match rules.queries.values_column_names {
        ValuesColumnNames::FromZero => format!("column_{position}"),
        ValuesColumnNames::FirstRow => default_name(first, &text(), rules),
        ValuesColumnNames::FromOne => format!("column{}", position + 1),
    }
}

fn postgres_name(expr: &Expr) -> Option<&str> {
    match expr {
        Expr::Nested(operand) | Expr::Cast { operand, .. } | Expr::Collate { operand, .. } => {
            postgres_name(operand)
        }
        Expr::Column(column) => Some(&column.name),
        Expr::Function(call) => Some(&call.name),
        Expr::Literal { value: Literal::Bool(_), .. } => Some("bool"),
        Expr::Case { otherwise, .. } => otherwise.as_deref().and_then(postgres_name).or(Some("case")),
        Expr::Exists(_) => Some("exists"),
        Expr::Extract { .. } => Some("extract"),
        Expr::Subquery(query) => match &query.body {
            QueryBody::Select(select) => match select.items.first()? {
                SelectItem::Expr { expr, alias, .. } => alias.as_deref().or_else(|| postgres_name(expr)),
                SelectItem::Wildcard(..) => None,
            },
            _ => None,
        },
        _ => None,
    }
}
