//! Recognises the header of a dump that tenet wrote, so that the dump loads whole; see
//! [`Env::refuse_unless_restoring`](crate::expr::Env::refuse_unless_restoring).
//!
//! Clients strip the header's comment, so it is known by this statement, which only our dumps have:
//!
//! ```sql
//! SET @old_sql_mode = @@sql_mode, sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES';
//! ```
//!
//! The dump ends with `SET sql_mode = @old_sql_mode`, and what follows it is judged as usual.

use crate::catalog::show::DUMP_SQL_MODE;
use crate::syntax::ast::{Expr, Literal, SetItem};

/// Whether a dump is being restored after this SET; `None` if it leaves `sql_mode` alone.
pub(super) fn starts_dump(items: &[SetItem]) -> Option<bool> {
    let mode = items.iter().find_map(|item| match item {
        SetItem::System { variable, value } if variable.name == "sql_mode" => Some(value),
        _ => None,
    })?;
    let saves_mode = matches!(items, [SetItem::User { name, .. }, _] if name == "old_sql_mode");
    let is_dump_mode = matches!(mode, Expr::Literal { value: Literal::Text { text, .. }, .. } if text == DUMP_SQL_MODE.trim_matches('\''));
    Some(saves_mode && is_dump_mode)
}
