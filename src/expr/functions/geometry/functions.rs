//! Constructors and accessors. Coordinates are kept as they are written, whatever the SRID.

use super::shape::Shape;
use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error, Result};
use crate::expr::functions::{Arg, Binding, Call, Function, returns};
use crate::value::{DataType, Datum, GeometryKind};

const GEOMETRY: &[Arg] = &[Arg::Bytes];
const TEXT_AND_SRID: &[Arg] = &[Arg::Text, Arg::Int];
const FROM_TEXT: &[&str] = &[
    "st_geomfromtext",
    "st_pointfromtext",
    "st_linefromtext",
    "st_linestringfromtext",
    "st_polyfromtext",
    "st_polygonfromtext",
];

pub(in crate::expr::functions) const FUNCTIONS: &[Function] = &[
    Function::new(
        "point",
        &[Arg::Double, Arg::Double],
        |_| Ok(DataType::Geometry(GeometryKind::Point)),
        point,
    ),
    Function::new("st_geometryfromtext", TEXT_AND_SRID, any_geometry, from_text)
        .required(1)
        .aliases(FROM_TEXT)
        .nullable(),
    Function::new("st_geometryfromtext", TEXT_AND_SRID, any_geometry, from_text)
        .required(1)
        .aliases(&["geomfromtext", "geometryfromtext", "pointfromtext", "polygonfromtext"])
        .nullable()
        .only(Systems::MARIADB),
    Function::new("linestring", GEOMETRY, any_geometry, compose::<2>).repeats(1).nullable(),
    Function::new("polygon", GEOMETRY, any_geometry, compose::<3>).repeats(1).nullable(),
    Function::new("multipoint", GEOMETRY, any_geometry, compose::<4>).repeats(1).nullable(),
    Function::new("multilinestring", GEOMETRY, any_geometry, compose::<5>).repeats(1).nullable(),
    Function::new("multipolygon", GEOMETRY, any_geometry, compose::<6>).repeats(1).nullable(),
    Function::new("st_geometryfromwkb", &[Arg::Bytes, Arg::Int], any_geometry, from_binary)
        .required(1)
        .aliases(&["st_geomfromwkb"])
        .nullable(),
    Function::new("st_astext", GEOMETRY, returns::long_string, as_text).aliases(&["st_aswkt"]).nullable(),
    Function::new("st_astext", GEOMETRY, returns::long_string, as_text)
        .aliases(&["astext"])
        .nullable()
        .only(Systems::MARIADB),
    Function::new("st_asbinary", GEOMETRY, |_| Ok(DataType::LONGBLOB), as_binary)
        .aliases(&["st_aswkb"])
        .nullable(),
    Function::new("st_geometrytype", GEOMETRY, returns::string::<20>, geometry_type).nullable(),
    Function::new("st_srid", GEOMETRY, returns::bigint, srid).nullable(),
    Function::new("st_x", GEOMETRY, returns::double, |call| coordinate(call, 0)).nullable(),
    Function::new("st_y", GEOMETRY, returns::double, |call| coordinate(call, 1)).nullable(),
];

fn any_geometry(_: &mut Binding) -> Result<DataType> {
    Ok(DataType::Geometry(GeometryKind::Any))
}

fn invalid<'a>(call: &Call) -> Result<Datum<'a>> {
    if call.env.rules().has(Quirk::BAD_INPUT_GIVES_SILENT_NULL) {
        return Ok(Datum::Null);
    }
    let name = call.name.replace("geometryfrom", "geomfrom");
    Err(Error::new(Code::GIS_INVALID_DATA, format!("Invalid GIS data provided to function {name}.")))
}

fn stored<'a>(shape: &Shape, srid: i64) -> Result<Datum<'a>> {
    let mut bytes = (srid as u32).to_le_bytes().to_vec();
    shape.write_binary(true, &mut bytes);
    Ok(Datum::Bytes(bytes.into()))
}

/// Gives `answer` the first argument's SRID and shape, if it is a geometry.
fn inspect<'a>(
    call: &Call<'a, '_>,
    answer: impl FnOnce(u32, Shape) -> Option<Datum<'a>>,
) -> Result<Datum<'a>> {
    let parts = call.bytes(0).split_first_chunk();
    let result =
        parts.and_then(|(srid, binary)| answer(u32::from_le_bytes(*srid), Shape::from_binary(binary)?));
    result.map_or_else(|| invalid(call), Ok)
}

fn point<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    stored(&Shape::Point(call.double(0), call.double(1)), 0)
}

/// `KIND` is WKB's number for the result.
fn compose<'a, const KIND: u32>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let part = |index| Shape::from_binary(call.bytes(index).get(size_of::<u32>()..)?);
    let parts = (0..call.args.len()).map(part).collect::<Option<_>>();
    parts
        .and_then(|parts| Shape::checked(KIND, parts))
        .map_or_else(|| invalid(call), |shape| stored(&shape, 0))
}

fn from_text<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Shape::from_text(call.text(0)).map_or_else(|| invalid(call), |shape| stored(&shape, call.int_or(1, 0)))
}

fn from_binary<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Shape::from_binary(call.bytes(0)).map_or_else(|| invalid(call), |shape| stored(&shape, call.int_or(1, 0)))
}

fn as_text<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    inspect(call, |_, shape| Some(call.string(shape.text())))
}

fn as_binary<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    inspect(call, |_, _| Some(call.string(&call.bytes(0)[size_of::<u32>()..])))
}

fn geometry_type<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    inspect(call, |_, shape| Some(call.string(shape.name())))
}

fn srid<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    inspect(call, |srid, _| Some(Datum::Int(srid.into())))
}

fn coordinate<'a>(call: &mut Call<'a, '_>, axis: usize) -> Result<Datum<'a>> {
    inspect(call, |_, shape| match shape {
        Shape::Point(x, y) => Some(Datum::Double([x, y][axis])),
        Shape::Parts(..) => None,
    })
}
