//! Checksums and digests.

use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512};

use super::encoding::lower_hex;
use super::{Arg, Call, Function, returns};
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error, Result};
use crate::value::Datum;

const BYTES: &[Arg] = &[Arg::Bytes];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("md5", BYTES, returns::string::<32>, digest::<Md5>).everywhere(),
    Function::new("sha", BYTES, returns::string::<40>, digest::<Sha1>).aliases(&["sha1"]),
    Function::new("sha2", &[Arg::Bytes, Arg::Int], returns::string::<128>, sha2).nullable(),
    Function::new("sha1", BYTES, returns::string::<40>, digest::<Sha1>).only(Systems::COCKROACH),
    Function::new("sha256", BYTES, returns::string::<64>, digest::<Sha256>).only(Systems::COCKROACH),
    Function::new("sha512", BYTES, returns::string::<128>, digest::<Sha512>).only(Systems::COCKROACH),
    Function::new("crc32", BYTES, returns::unsigned, |call| {
        Ok(Datum::UInt(crc32fast::hash(call.bytes(0)).into()))
    }),
];

fn digest<'a, D: Digest>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    Ok(call.string(lower_hex(&D::digest(call.bytes(0)))))
}

fn sha2<'a>(call: &mut Call<'a, '_>) -> Result<Datum<'a>> {
    match call.int(1) {
        224 => digest::<Sha224>(call),
        0 | 256 => digest::<Sha256>(call),
        384 => digest::<Sha384>(call),
        512 => digest::<Sha512>(call),
        _ => call.null_with(Error::new(
            Code::WRONG_PARAMETERS_TO_NATIVE_FCT,
            "Incorrect parameters in the call to native function 'sha2'",
        )),
    }
}
