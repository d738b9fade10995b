//! FOR UPDATE and FOR SHARE.

use sqlparser::ast as sql;

use crate::error::Result;
use crate::syntax::ast::{LockedRows, Locking, LockingClause};
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::{WAIT_QUOTE, bytes_of};

impl Grammar<'_, '_> {
    /// The lexer has respelled both a list of tables and `WAIT n` as the one name that sqlparser takes after OF.
    pub fn translate_lock(&self, lock: sql::LockClause) -> Result<LockingClause> {
        let sql::LockClause { lock_type, of, nonblock } = lock;
        let mut locked_rows = match nonblock {
            None => LockedRows::Wait,
            Some(sql::NonBlock::Nowait) => LockedRows::Fail,
            Some(sql::NonBlock::SkipLocked) => LockedRows::Skip,
        };
        let mut tables = Vec::new();
        for name in of.iter().flat_map(|of| &of.0).filter_map(sql::ObjectNamePart::as_ident) {
            match name.quote_style {
                Some(WAIT_QUOTE) => {
                    let seconds = self.source.token_text(bytes_of(name.span).start);
                    locked_rows = LockedRows::WaitAtMost(seconds.parse::<f64>().unwrap_or(0.0) as u32)
                }
                _ => tables.push(self.translate_name(name.clone())?),
            }
        }
        Ok(LockingClause {
            locking: Locking { is_exclusive: lock_type == sql::LockType::Update, locked_rows },
            tables,
        })
    }
}
