//! Numbers in other bases, and bytes as hexadecimal or base-64 text.

use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Arg, Binding, Call, Function, returns};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::expr::eval::decimal_of;
use crate::expr::{ExprKind, errors};
use crate::value::{self, Collation, DataType, Datum, Rounding};

const BASE64_LINE: usize = 76;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("hex", &[Arg::Any], hex_type, hex).nullable(),
    Function::new("unhex", &[Arg::Bytes], decoded_type, unhex).nullable(),
    Function::new("conv", &[Arg::Any, Arg::Int, Arg::Int], digits_type, |call| {
        convert(call, call.int(1), call.int(2))
    })
    .nullable(),
    Function::new("bin", &[Arg::Any], digits_type, |call| convert(call, 10, 2)).nullable(),
    Function::new("oct", &[Arg::Any], digits_type, |call| convert(call, 10, 8)).nullable(),
    Function::new("to_base64", &[Arg::Bytes], |call| Ok(call.string(2 * call.length(0) + 4)), to_base64)
        .nullable(),
    Function::new("from_base64", &[Arg::Bytes], decoded_type, from_base64).nullable(),
];

pub(super) fn lower_hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::with_capacity(2 * bytes.len()), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// An odd number of digits has a zero put before it.
pub(super) fn from_hex(digits: &[u8]) -> Option<Vec<u8>> {
    let byte = |pair: &[u8]| {
        pair.iter().try_fold(0, |byte, &digit| Some(byte << 4 | char::from(digit).to_digit(16)? as u8))
    };
    digits.rchunks(2).rev().map(byte).collect()
}

fn hex_type(call: &mut Binding) -> Result<DataType> {
    let bytes_each = call.ty(0).collation().map_or(1, |collation| collation.charset().max_bytes());
    Ok(call.string(if call.ty(0).is_numeric() { 16 } else { 2 * call.length(0) * u64::from(bytes_each) }))
}

fn decoded_type(call: &mut Binding) -> Result<DataType> {
    let length = if call.name == "unhex" { call.length(0).div_ceil(2) } else { call.length(0) };
    Ok(returns::string_of(length, Collation::BINARY))
}

fn digits_type(call: &mut Binding) -> Result<DataType> {
    if matches!(call.args[0].kind, ExprKind::HexLiteral(_)) {
        call.convert(0, &DataType::Bit { bits: 64 });
    }
    Ok(call.string(65))
}

fn hex<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if call.arg_type(0).is_numeric() {
        let whole = decimal_of(&call.args[0]).to_i128(Rounding::HalfUp);
        let in_range = (i64::MIN.into()..=u64::MAX.into()).contains(&whole);
        return Ok(call.string(format!("{:X}", if in_range { whole as u64 } else { u64::MAX })));
    }
    let bytes = value::to_bytes(call.take(0), call.arg_type(0));
    Ok(if call.has_room(2 * bytes.len())? {
        call.string(lower_hex(&bytes).to_ascii_uppercase())
    } else {
        Datum::Null
    })
}

fn unhex<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match from_hex(call.bytes(0)) {
        Some(bytes) => Ok(Datum::Bytes(bytes.into())),
        None if !call.env.rules().has(Quirk::BAD_INPUT_GIVES_SILENT_NULL) => {
            let text = format!("'{}'", String::from_utf8_lossy(call.bytes(0)));
            call.null_with(errors::incorrect_value("string", text, "unhex"))
        }
        None => Ok(Datum::Null),
    }
}

/// A negative base reads or writes a signed number.
fn convert<'a>(call: &mut Call<'a, '_>, from: i64, to: i64) -> Result<Datum<'a>> {
    if ![from, to].iter().all(|base| (2..=36).contains(&base.unsigned_abs())) {
        return Ok(Datum::Null);
    }
    let number = match (call.take(0), call.arg_type(0)) {
        (Datum::UInt(bits), DataType::Bit { .. }) => bits,
        (value, ty) => match &*value::to_text(value, ty) {
            "" => return Ok(Datum::Null),
            text => read_digits(text, from),
        },
    };
    let negative = to < 0 && (number as i64) < 0;
    let (mut rest, base) = (if negative { number.wrapping_neg() } else { number }, to.unsigned_abs());
    let mut digits = Vec::new();
    while digits.is_empty() || rest > 0 {
        digits.push(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[(rest % base) as usize]);
        rest /= base;
    }
    digits.extend(negative.then_some(b'-'));
    digits.reverse();
    Ok(call.string(digits))
}

/// Reads up to the first character that is not a digit, and saturates.
fn read_digits(text: &str, base: i64) -> u64 {
    const BEYOND: i128 = 1 << 64;
    let text = text.trim_start();
    let digits = text
        .strip_prefix(['-', '+'])
        .unwrap_or(text)
        .chars()
        .map_while(|digit| digit.to_digit(base.unsigned_abs() as u32));
    let size =
        digits.fold(0, |size: i128, digit| (size * i128::from(base.abs()) + i128::from(digit)).min(BEYOND));
    let signed = if text.starts_with('-') { -size } else { size };
    match base {
        ..0 => signed.clamp(i64::MIN.into(), i64::MAX.into()) as u64,
        _ if size == BEYOND => u64::MAX,
        _ => signed as u64,
    }
}

fn to_base64<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    if !call.has_room(call.bytes(0).len().div_ceil(3) * 4)? {
        return Ok(Datum::Null);
    }
    let encoded = STANDARD.encode(call.bytes(0));
    Ok(call.string(encoded.as_bytes().chunks(BASE64_LINE).collect::<Vec<_>>().join(&b'\n')))
}

fn from_base64<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    use base64::engine::{GeneralPurpose, general_purpose::PAD};
    const LENIENT: GeneralPurpose =
        GeneralPurpose::new(&base64::alphabet::STANDARD, PAD.with_decode_allow_trailing_bits(true));
    let digits: Vec<u8> = call.bytes(0).iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    Ok(LENIENT.decode(digits).map_or(Datum::Null, |bytes| Datum::Bytes(bytes.into())))
}
