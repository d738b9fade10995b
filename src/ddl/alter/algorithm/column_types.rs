//! Which changes of a column's type leave the stored bytes as they are.

use crate::ddl::build::value_bytes;
use crate::dialect::{Quirk, Rules};
use crate::value::{Charset, Collation, DataType};

/// The most bytes that a length of one byte can count.
const SHORT_STRING: u64 = 255;

/// Whether stored values have to be converted, rather than only described anew.
pub(in crate::ddl::alter) fn converts(from: &DataType, to: &DataType, rules: &Rules) -> bool {
    let short_strings_grow = rules.has(Quirk::SHORT_STRINGS_GROW_IN_PLACE);
    let recodes = |from: Collation, to: Collation| match (from.charset(), to.charset()) {
        (Charset::Utf8mb3, Charset::Utf8mb4) => false,
        (_, Charset::Binary) if !rules.has(Quirk::BINARY_CONVERSION_COPIES) => false,
        (from, to) => from != to,
    };
    let (bytes, to_bytes) = (value_bytes(from), value_bytes(to));
    let outgrows_length = bytes <= SHORT_STRING && to_bytes > SHORT_STRING;
    match (from, to) {
        (DataType::Int { .. }, DataType::Int { .. }) => {
            bytes != to_bytes || from.is_unsigned() != to.is_unsigned()
        }
        (DataType::VarChar { length, collation }, DataType::VarChar { length: longer, collation: new }) => {
            // A length below 128 takes one byte in a record, however long the column is. MariaDB makes use of that.
            let needs_longer_length = outgrows_length && !(short_strings_grow && bytes < 128);
            length > longer || bytes > to_bytes || recodes(*collation, *new) || needs_longer_length
        }
        (DataType::Char { length, collation }, DataType::Char { length: same, collation: new }) => {
            length != same
                || bytes > to_bytes
                || recodes(*collation, *new)
                || outgrows_length && !short_strings_grow
        }
        (DataType::Text { size, collation }, DataType::Text { size: same, collation: new }) => {
            size != same || recodes(*collation, *new)
        }
        (DataType::Enum(old), DataType::Enum(new)) | (DataType::Set(old), DataType::Set(new)) => {
            let spells_alike = match rules.has(Quirk::ENUM_COLLATION_CHANGE_COPIES) {
                true => old.collation() == new.collation(),
                false => {
                    !recodes(old.collation(), new.collation())
                        || old.names().iter().all(|name| name.is_ascii())
                }
            };
            !new.names().starts_with(old.names()) || !spells_alike || bytes != to_bytes
        }
        _ => from != to,
    }
}
