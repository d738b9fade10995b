//! UUIDs and other generated identifiers. None is fit for a secret.

use super::encoding::{from_hex, lower_hex};
use super::session::system_string;
use super::{Arg, Call, Function, returns};
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error, Result};
use crate::expr::{errors, wall_clock};
use crate::value::{self, DataType, Datum};

const TEXT_AND_SWAP: &[Arg] = &[Arg::Bytes, Arg::Int];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("uuid", &[], system_string::<36>, uuid).per_call(),
    Function::new("sys_guid", &[], returns::string::<32>, sys_guid).per_call().only(Systems::MARIADB),
    Function::new("random_bytes", &[Arg::Int], returns::bytes::<1024>, random_bytes).per_call(),
    Function::new("uuid_short", &[], returns::unsigned, uuid_short).per_call(),
    Function::new("gen_random_uuid", &[], |_| Ok(DataType::Uuid), random_uuid)
        .aliases(&["uuid_generate_v4"])
        .per_call()
        .only(Systems::COCKROACH),
    Function::new("unique_rowid", &[], returns::bigint, unique_rowid).per_call().only(Systems::COCKROACH),
    Function::new("is_uuid", &[Arg::Bytes], returns::boolean, |call| {
        Ok(parse(call.bytes(0)).is_some().into())
    })
    .predicate()
    .only(Systems::MYSQL),
    Function::new("uuid_to_bin", TEXT_AND_SWAP, returns::bytes::<16>, uuid_to_bin)
        .required(1)
        .only(Systems::MYSQL),
    Function::new("bin_to_uuid", TEXT_AND_SWAP, returns::string::<36>, bin_to_uuid)
        .required(1)
        .only(Systems::MYSQL),
];

fn hyphenated(bytes: &[u8]) -> String {
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| lower_hex(&bytes[part])).join("-")
}

/// 32 digits: bare, with the four hyphens, or with those and braces.
fn parse(text: &[u8]) -> Option<Vec<u8>> {
    let digits = match (text.len(), text) {
        (32, _) => text.to_vec(),
        (36, inner) | (38, [b'{', inner @ .., b'}']) => {
            let parts: Vec<&[u8]> = inner.split(|&byte| byte == b'-').collect();
            parts.iter().map(|part| part.len()).eq([8, 4, 4, 4, 12]).then(|| parts.concat())?
        }
        _ => return None,
    };
    from_hex(&digits)
}

/// Version 1: the time in units of 100 ns since 1582, then a node that is fixed for the session.
fn time_based(call: &mut Call) -> [u8; 16] {
    const UNIX_EPOCH: u64 = 0x01B2_1DD2_1381_4000;
    let state = &mut call.env.function_state;
    state.uuid_time = (state.uuid_time + 1).max(UNIX_EPOCH + wall_clock() as u64 * 10);
    let time = state.uuid_time;
    let fields = time << 32 | (time >> 32 & 0xFFFF) << 16 | 0x1000 | time >> 48 & 0xFFF;
    let node = *state.uuid_node.get_or_insert_with(|| fastrand::u64(..) >> 2 | 1 << 63);
    (u128::from(fields) << 64 | u128::from(node)).to_be_bytes()
}

fn uuid<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(Datum::text(hyphenated(&time_based(call))))
}

fn sys_guid<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let digits = lower_hex(&time_based(call));
    Ok(call.string(digits))
}

fn random_uuid<'a>(_: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let mut bytes = fastrand::u128(..).to_be_bytes();
    bytes[6] = bytes[6] & 0x0F | 0x40;
    bytes[8] = bytes[8] & 0x3F | 0x80;
    Ok(Datum::text(hyphenated(&bytes)))
}

fn random_bytes<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match call.int(0) {
        length @ 1..=1024 => Ok(Datum::Bytes((0..length).map(|_| fastrand::u8(..)).collect())),
        _ => Err(Error::new(Code::DATA_OUT_OF_RANGE, "length value is out of range in 'random_bytes'")),
    }
}

fn uuid_short<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let last = &mut call.env.function_state.last_serial;
    *last = (*last + 1).max(1 << 56 | (wall_clock() as u64 / 1_000_000) << 24);
    Ok(Datum::UInt(*last))
}

/// The time since 2015 in units of 10 µs, then 15 bits for the node. Always rising.
fn unique_rowid<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    const EPOCH: i64 = 1_420_070_400_000_000;
    let last = &mut call.env.function_state.last_serial;
    *last = (*last + 1).max((wall_clock() - EPOCH).max(0) as u64 / 10);
    Ok(Datum::Int((*last << 15 | 1) as i64))
}

fn uuid_to_bin<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    let bytes = parse(call.bytes(0)).ok_or_else(|| wrong_value(call))?;
    let swapped = call.int_or(1, 0) != 0;
    Ok(call.string(if swapped {
        [&bytes[6..8], &bytes[4..6], &bytes[..4], &bytes[8..]].concat()
    } else {
        bytes
    }))
}

fn bin_to_uuid<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match call.bytes(0) {
        bytes if bytes.len() != 16 => Err(wrong_value(call)),
        bytes if call.int_or(1, 0) == 0 => Ok(call.string(hyphenated(bytes))),
        bytes => {
            Ok(call.string(hyphenated(&[&bytes[4..8], &bytes[2..4], &bytes[..2], &bytes[8..]].concat())))
        }
    }
}

fn wrong_value(call: &Call) -> Error {
    errors::incorrect_value("string", value::display(&call.args[0], call.arg_type(0)), call.name)
}
