//! Values written as strings of a special form.

use crate::dialect::Quirk;
use crate::dialect::exprs::Systems;
use crate::error::{Error, Result};
use crate::expr::eval::decimal_of;
use crate::expr::functions::rounding::round_double;
use crate::expr::functions::{Arg, Binding, Call, Function, returns};
use crate::value::{Collation, DataType, Datum, Rounding};

/// Locales with their thousands separator and decimal point.
const LOCALES: [(&str, &str, &str); 12] = [
    ("en_US", ",", "."),
    ("en_GB", ",", "."),
    ("ja_JP", ",", "."),
    ("zh_CN", ",", "."),
    ("de_DE", ".", ","),
    ("es_ES", ".", ","),
    ("id_ID", ".", ","),
    ("tr_TR", ".", ","),
    ("de_CH", "'", "."),
    ("fr_FR", "", ","),
    ("pt_BR", "", ","),
    ("ru_RU", " ", ","),
];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("format", &[Arg::Number, Arg::Int, Arg::Text], returns::string::<128>, format).required(2),
    Function::new("quote", &[Arg::String], quoted_type, quote).handles_nulls(),
    Function::new("soundex", &[Arg::Text], soundex_type, soundex),
    Function::new("char", &[Arg::Int], bytes_type, from_codes).repeats(1).never_null(),
    Function::new("chr", &[Arg::Int], returns::string::<1>, from_codes).nullable().only(Systems::MARIADB),
];

fn format<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let locale = if call.args.len() > 2 { call.text(2) } else { LOCALES[0].0 };
    let Some((_, thousands, point)) = LOCALES.iter().find(|(name, ..)| name.eq_ignore_ascii_case(locale))
    else {
        return Err(Error::unsupported(format_args!("FORMAT in the locale {locale}")));
    };
    let scale = call.int(1).clamp(0, call.env.rules().values.max_decimal_scale.into());
    let plain = match call.args[0] {
        Datum::Double(value) => match round_double(value, scale, Rounding::HalfUp) {
            0.0 if call.env.rules().has(Quirk::FORMAT_DROPS_NEGATIVE_ZERO) => "0".to_owned(),
            rounded => rounded.to_string(),
        },
        ref exact => decimal_of(exact).round(scale as i32, Rounding::HalfUp).to_string(),
    };
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let mut grouped = String::new();
    for (index, digit) in whole.char_indices() {
        if (whole.len() - index) % 3 == 0 && grouped.ends_with(|last: char| last.is_ascii_digit()) {
            grouped.push_str(thousands);
        }
        grouped.push(digit);
    }
    if scale > 0 {
        grouped.push_str(point);
        grouped.extend(fraction.chars().chain(std::iter::repeat('0')).take(scale as usize));
    }
    Ok(call.string(grouped))
}

fn quoted_type(call: &mut Binding) -> Result<DataType> {
    Ok(call.string((2 * call.length(0) + 2).max("NULL".len() as u64)))
}

fn quote<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let Some(bytes) = call.args[0].as_bytes() else { return Ok(call.string("NULL")) };
    let mut quoted = vec![b'\''];
    for &byte in bytes {
        match byte {
            b'\\' | b'\'' => quoted.extend([b'\\', byte]),
            0 => quoted.extend(br"\0"),
            0x1A => quoted.extend(br"\Z"),
            _ => quoted.push(byte),
        }
    }
    quoted.push(b'\'');
    Ok(if call.has_room(quoted.len())? { call.string(quoted) } else { Datum::Null })
}

fn soundex_type(call: &mut Binding) -> Result<DataType> {
    Ok(call.string(call.length(0).max(4)))
}

/// The original algorithm: vowels are dropped before repeats are, and the code may be of any length.
fn soundex<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    const CODES: &[u8; 26] = b"01230120022455012623010202";
    let code = |letter: char| {
        CODES.get((letter as usize).wrapping_sub('A' as usize)).map_or('0', |&code| code.into())
    };
    let is_letter = |character: &char| character.is_ascii_alphabetic() || *character >= 'À';
    let mut letters = call.text(0).chars().filter(is_letter).map(|letter| letter.to_ascii_uppercase());
    let Some(first) = letters.next() else { return Ok(call.string("")) };
    let (mut sound, mut last) = (String::from(first), code(first));
    for next in letters.map(code).filter(|&next| next != '0') {
        if next != last {
            sound.push(next);
        }
        last = next;
    }
    Ok(call.string(format!("{sound:0<4}")))
}

fn bytes_type(call: &mut Binding) -> Result<DataType> {
    Ok(returns::string_of(4 * call.args.len() as u64, Collation::BINARY))
}

/// Each number gives the bytes of its low 32 bits, without leading zeros.
fn from_codes<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let mut bytes = Vec::new();
    for code in call.args.iter().filter_map(Datum::as_integer).map(|code| code as u32) {
        bytes.extend(&code.to_be_bytes()[(code.leading_zeros() as usize / 8).min(3)..]);
    }
    Ok(call.string(bytes))
}
