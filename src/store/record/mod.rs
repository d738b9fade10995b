//! The packed form of a row.
//!
//! A record is a bitmap, the fixed-width fields, the end offset of each variable-width field, and
//! those fields' bytes. Bit 0 says whether the offsets take four bytes each or one; bit n + 1 is set
//! if column n is NULL. For the columns `(id SMALLINT, name TEXT, note TEXT)`, the row `(7, 'Ann', NULL)` is:
//!
//! ```text
//! bitmap   id      ends    name
//! 0b1000   07 00   03 03   41 6e 6e
//! ```
//!
//! In one layout, equal values always give equal bytes.

mod column_set;
mod layout;
mod pack;
mod read;

pub(super) use column_set::ColumnSet;
pub(super) use layout::Layout;
pub(crate) use pack::Packed;
pub(crate) use read::Record;

const WIDE_OFFSETS: u8 = 1;
