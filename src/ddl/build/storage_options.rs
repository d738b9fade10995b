//! The options that say where and how InnoDB stores a table. They change nothing here, but a server refuses some.

use super::Builder;
use crate::error::{Code, Error, Result};

/// The tablespaces that a server has without CREATE TABLESPACE, as they are printed.
const TABLESPACES: [&str; 3] = ["`innodb_system`", "`innodb_file_per_table`", "`innodb_temporary`"];
/// A tablespace grows by whole steps of this size, at most 1,024 of them at a time.
const EXTENSION_BYTES: u64 = 4 << 20;

impl Builder<'_> {
    /// Only options that this statement sets are judged, so that a table kept from a dump can still be altered.
    pub(super) fn check_storage_options(&mut self) -> Result<()> {
        let base = self.draft.base.as_ref();
        let fault = (self.table.options.hints.iter())
            .filter(|(name, value)| base.is_none_or(|base| base.options.hint(name) != Some(value)))
            .find_map(|(name, value)| self.storage_fault(name, value));
        fault.map_or(Ok(()), |fault| self.env.refuse_unless_restoring(fault))
    }

    fn storage_fault(&self, option: &str, value: &str) -> Option<Error> {
        let is_among =
            |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(value.trim_matches('\'')));
        let wrong_option = |why: &'static str| {
            self.env.innodb_strict_mode.then(|| self.wording.wrong_table_option(&self.table).explain(why))
        };
        match option {
            "COMPRESSION" if !is_among(&["", "none", "zlib", "lz4"]) => {
                wrong_option("COMPRESSION takes 'zlib', 'lz4' or 'none'.")
            }
            "COMPRESSION" if is_among(&["zlib", "lz4"]) && self.table.options.is_compressed() => {
                wrong_option("COMPRESSION doesn't go with ROW_FORMAT=COMPRESSED or KEY_BLOCK_SIZE.")
            }
            "INDEX DIRECTORY" if self.draft.base.is_none() => {
                wrong_option("InnoDB keeps a table's indexes with its rows.")
            }
            "ENCRYPTION" if !is_among(&["y"]) => Some(
                Error::new(Code::INVALID_ENCRYPTION_OPTION, "Invalid encryption option.")
                    .explain("It takes 'Y' or 'N'."),
            ),
            "TABLESPACE" if !TABLESPACES.contains(&value) => {
                let message = format!("Tablespace {} doesn't exist.", value.trim_matches('`'));
                Some(
                    Error::new(Code::TABLESPACE_MISSING_WITH_NAME, message)
                        .explain("A new server has none but its own. Leave out the TABLESPACE clause."),
                )
            }
            "ENGINE_ATTRIBUTE" if !is_among(&[""]) => Some(Error::new(
                Code::ENGINE_ATTRIBUTE_NOT_SUPPORTED,
                "Storage engine 'InnoDB' does not support ENGINE_ATTRIBUTE.",
            )),
            "AUTOEXTEND_SIZE" => match value.parse::<u64>().ok()? {
                bytes if bytes != 0 && !(EXTENSION_BYTES..=1024 * EXTENSION_BYTES).contains(&bytes) => {
                    Some(Error::new(
                        Code::INNODB_AUTOEXTEND_SIZE_OUT_OF_RANGE,
                        "AUTOEXTEND_SIZE value should be between 4M and 4096M",
                    ))
                }
                bytes if bytes % EXTENSION_BYTES != 0 => Some(Error::new(
                    Code::INNODB_INVALID_AUTOEXTEND_SIZE_VALUE,
                    "AUTOEXTEND_SIZE should be a multiple of 4M",
                )),
                _ => None,
            },
            _ => None,
        }
    }
}
