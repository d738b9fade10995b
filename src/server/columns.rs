//! Column definitions. Drivers pick the types of their values from these, so they are as the server has them.
//!
//! | column | type | length | character set | flags |
//! | --- | --- | --- | --- | --- |
//! | `TINYINT(1) NOT NULL` | TINY | 1 | binary | NOT_NULL |
//! | `VARCHAR(20)` | VAR_STRING | 80, in bytes of the result's character set | the result's | |
//! | `TEXT` | BLOB | 262,140 | the result's | BLOB |
//! | `ENUM('a', 'bc')` | STRING | 8 | the result's | ENUM |

use std::io;

use super::fields::PutFields;
use super::flags::{Capabilities, ColumnFlags, field_type};
use super::packets::Packets;
use super::reply::Format;
use crate::dialect::{Quirk, Rules};
use crate::session::{Column, Origin};
use crate::value::{Charset, Collation, DataType, GeometryKind, IntSize, TextSize};

/// The bytes of a definition that follow its names.
const FIXED_BYTES: u8 = 12;

pub(super) fn send_definitions(packets: &mut Packets, columns: &[Column], format: Format) -> io::Result<()> {
    columns.iter().try_for_each(|column| packets.write(|out| put_definition(out, column, format)))
}

/// Whether a client that has the definitions of the first can read rows of the second.
#[inline]
pub(super) fn are_alike(first: &[Column], second: &[Column]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(a, b)| a.is_alike(b))
}

pub(super) fn put_definition(out: &mut Vec<u8>, column: &Column, format: Format) {
    let (origin, ty) = (column.origin(), column.data_type());
    let (database, alias, table, name) = origin.map_or(("", "", "", ""), |origin| {
        (&*origin.database, &*origin.table_alias, &*origin.table, &*origin.column)
    });
    for text in ["def", database, alias, table, column.name(), name] {
        out.put_length_encoded_bytes(&format.encode(text));
    }
    if format.has(Capabilities::MARIADB_EXTENDED_METADATA) {
        out.put_length_encoded_bytes(extended_metadata(column));
    }
    let (collation, length) = collation_and_length(column, format);
    out.push(FIXED_BYTES);
    out.put_integer(collation.id().into(), 2);
    out.put_integer(length.min(u32::MAX.into()), 4);
    out.push(type_code(column, format.rules));
    out.put_integer(flags(column).bits().into(), 2);
    out.extend([decimals(ty, is_stored(column), format.rules), 0, 0]);
}

/// Pairs of a kind (0 for the name of a type, 1 for that of a format) and a length-encoded name.
fn extended_metadata(column: &Column) -> &'static [u8] {
    match column.data_type() {
        DataType::Geometry(GeometryKind::Point) => b"\x00\x05point",
        DataType::Geometry(GeometryKind::LineString) => b"\x00\x0Alinestring",
        DataType::Geometry(GeometryKind::Polygon) => b"\x00\x07polygon",
        DataType::Geometry(GeometryKind::MultiPoint) => b"\x00\x0Amultipoint",
        DataType::Geometry(GeometryKind::MultiLineString) => b"\x00\x0Fmultilinestring",
        DataType::Geometry(GeometryKind::MultiPolygon) => b"\x00\x0Cmultipolygon",
        DataType::Geometry(GeometryKind::Collection) => b"\x00\x12geometrycollection",
        DataType::Uuid => b"\x00\x04uuid",
        _ if column.holds_json() => b"\x01\x04json",
        _ => b"",
    }
}

/// Whether it is a column of a table, a view or a derived table, as it is.
fn is_stored(column: &Column) -> bool {
    column.origin().is_some()
}

#[inline]
pub(super) fn type_code(column: &Column, rules: &Rules) -> u8 {
    match column.data_type() {
        DataType::Int { .. } if column.is_computed() && !rules.has(Quirk::NARROW_COMPUTED_INTEGERS) => {
            field_type::LONGLONG
        }
        DataType::Null => field_type::NULL,
        DataType::Bool | DataType::Int { size: IntSize::Tiny, .. } => field_type::TINY,
        DataType::Int { size: IntSize::Small, .. } => field_type::SHORT,
        DataType::Int { size: IntSize::Medium, .. } => field_type::INT24,
        DataType::Int { size: IntSize::Int, .. } => field_type::LONG,
        DataType::Int { size: IntSize::Big, .. } => field_type::LONGLONG,
        DataType::Decimal { .. } | DataType::AnyDecimal => field_type::NEWDECIMAL,
        DataType::Float { .. } => field_type::FLOAT,
        DataType::Double { .. } => field_type::DOUBLE,
        DataType::Bit { .. } => field_type::BIT,
        DataType::Year => field_type::YEAR,
        DataType::Date => field_type::DATE,
        DataType::DateTime { .. } => field_type::DATETIME,
        DataType::Timestamp { .. } => field_type::TIMESTAMP,
        DataType::Time { .. } => field_type::TIME,
        DataType::Char { .. } | DataType::Enum(_) | DataType::Set(_) | DataType::Uuid => field_type::STRING,
        DataType::VarChar { .. } => field_type::VAR_STRING,
        DataType::Text { .. } if is_stored(column) => field_type::BLOB,
        DataType::Text { size: TextSize::Tiny | TextSize::Regular, .. } => field_type::BLOB,
        DataType::Text { size: TextSize::Medium, .. } => field_type::MEDIUM_BLOB,
        DataType::Text { size: TextSize::Long, .. } => field_type::LONG_BLOB,
        DataType::Json => field_type::JSON,
        DataType::Geometry(_) => field_type::GEOMETRY,
    }
}

/// The length of text is in bytes of the character set that it is sent in.
fn collation_and_length(column: &Column, format: Format) -> (Collation, u64) {
    let ty = column.data_type();
    let characters = match ty {
        // Drivers take a TINYINT(1) for a boolean, which the MAX or the UNION of one is not.
        DataType::Int { size: IntSize::Tiny, .. } if !is_stored(column) => ty.max_length().into(),
        DataType::Int { width: Some(width), .. } => u64::from(*width),
        DataType::Bool => 1,
        _ => ty.max_length().into(),
    };
    let own = match ty {
        DataType::Uuid => Some(Collation::LATIN1_SWEDISH_CI),
        DataType::Json if !is_stored(column) => Some(Collation::UTF8MB4_BIN),
        _ => ty.collation(),
    };
    let Some(own) = own.filter(|own| own.charset() != Charset::Binary) else {
        return (Collation::BINARY, characters);
    };
    let sent = match format.charset {
        None => own,
        Some(charset) if charset == format.collation.charset() => format.collation,
        Some(charset) => charset.default_collation(format.rules),
    };
    (sent, characters * u64::from(sent.charset().max_bytes()))
}

fn flags(column: &Column) -> ColumnFlags {
    let ty = column.data_type();
    let mut flags = match ty {
        DataType::Text { .. } if is_stored(column) => ColumnFlags::BLOB,
        DataType::Json | DataType::Geometry(_) if is_stored(column) => ColumnFlags::BLOB,
        DataType::Enum(_) if is_stored(column) => ColumnFlags::ENUM,
        DataType::Set(_) if is_stored(column) => ColumnFlags::SET,
        DataType::Timestamp { .. } if column.origin().is_some_and(|origin| origin.on_update_now) => {
            ColumnFlags::TIMESTAMP | ColumnFlags::ON_UPDATE_NOW
        }
        DataType::Year => ColumnFlags::UNSIGNED | ColumnFlags::ZEROFILL,
        _ => ColumnFlags::empty(),
    };
    let is_binary = match ty.collation() {
        Some(collation) => collation.is_bin(),
        None => !(ty.is_numeric() && is_stored(column)),
    };
    flags.set(ColumnFlags::BINARY, is_binary);
    flags.set(ColumnFlags::NOT_NULL, !column.is_nullable());
    if ty.is_unsigned() {
        flags |= ColumnFlags::UNSIGNED;
    }
    if ty.is_zerofill() {
        flags |= ColumnFlags::ZEROFILL;
    }
    flags | column.origin().map(flags_of_origin).unwrap_or_default()
}

fn flags_of_origin(origin: &Origin) -> ColumnFlags {
    let mut flags = ColumnFlags::empty();
    flags.set(ColumnFlags::PRI_KEY, origin.in_primary_key);
    flags.set(ColumnFlags::UNIQUE_KEY, origin.is_unique);
    flags.set(ColumnFlags::MULTIPLE_KEY, origin.leads_other_key);
    flags.set(ColumnFlags::PART_KEY, origin.in_any_key);
    flags.set(ColumnFlags::AUTO_INCREMENT, origin.auto_increment);
    flags.set(ColumnFlags::NO_DEFAULT_VALUE, origin.lacks_default);
    flags
}

fn decimals(ty: &DataType, is_stored: bool, rules: &Rules) -> u8 {
    const NOT_FIXED: u8 = 31;
    match ty.scale() {
        Some(scale) => scale,
        None if ty.is_numeric() => NOT_FIXED,
        None if is_stored => 0,
        None if rules.has(Quirk::MARIADB_PROTOCOL) => 39,
        None => NOT_FIXED,
    }
}
