//! How large a statement may be. Each limit is far above what people write, and bounds time, memory or stack.

use crate::error::{Code, Error, Result};

pub(super) const STATEMENT_BYTES: usize = 256 << 20;
pub(super) const TOKENS: usize = 8_000_000;
/// Of parentheses, of operators other than AND and OR, and of joins, all taken together.
pub(super) const DEPTH: usize = 1000;
/// MySQL's own limit.
pub(super) const NESTED_SELECTS: usize = 63;
pub(super) const SET_OPERATORS: usize = 20_000;

/// Refuses a statement that is too long, such as one that the splitter has cut short.
#[inline]
pub(crate) fn check_size(sql: &[u8]) -> Result<()> {
    if sql.len() > STATEMENT_BYTES {
        return Err(too_large(format!("{} MiB", STATEMENT_BYTES >> 20)));
    }
    Ok(())
}

#[cold]
pub(super) fn too_large(limit: String) -> Error {
    Error::new(Code::NET_PACKET_TOO_LARGE, "Got a packet bigger than 'max_allowed_packet' bytes").explain(
        format!("A statement may hold up to {limit}. Split it, or look for a quote that is never closed."),
    )
}

#[cold]
pub(super) fn too_deep() -> Error {
    Error::new(
        Code::STACK_OVERRUN_NEED_MORE,
        format!("Thread stack overrun: the statement is nested more than {DEPTH} levels deep"),
    )
    .explain("Each parenthesis, join and operator counts as a level, but a run of ANDs or ORs counts once.")
}

#[cold]
pub(super) fn too_many_selects() -> Error {
    Error::new(Code::TOO_HIGH_LEVEL_OF_NESTING_FOR_SELECT, "Too high level of nesting for select")
        .explain(format!("Queries may be nested up to {NESTED_SELECTS} deep."))
}

#[cold]
pub(super) fn too_many_set_operators() -> Error {
    let message = format!("Thread stack overrun: the statement has more than {SET_OPERATORS} set operators");
    Error::new(Code::STACK_OVERRUN_NEED_MORE, message)
}
