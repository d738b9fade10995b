//! Result types that many functions share.

use super::Binding;
use crate::error::Result;
use crate::expr::build;
use crate::value::{Collation, DataType, TextSize};

/// The most characters of a VARCHAR result; a longer one is a TEXT.
const LONGEST_VARCHAR: u64 = 16383;

pub(crate) fn string_of(length: u64, collation: Collation) -> DataType {
    if length <= LONGEST_VARCHAR {
        return DataType::varchar(length as u32, collation);
    }
    let bytes = length.saturating_mul(collation.charset().max_bytes().into());
    DataType::Text { size: TextSize::holding(bytes), collation }
}

/// INT, or the one integer type of a dialect that has real booleans.
pub(crate) fn int(call: &mut Binding) -> Result<DataType> {
    Ok(if call.env.rules().values.strict_types { DataType::BIGINT } else { DataType::INT })
}

pub(crate) fn bigint(_: &mut Binding) -> Result<DataType> {
    Ok(DataType::BIGINT)
}

pub(crate) fn unsigned(_: &mut Binding) -> Result<DataType> {
    Ok(DataType::BIGINT_UNSIGNED)
}

pub(crate) fn double(_: &mut Binding) -> Result<DataType> {
    Ok(DataType::DOUBLE)
}

pub(crate) fn boolean(call: &mut Binding) -> Result<DataType> {
    Ok(build::boolean_type(call.env))
}

/// A string of at most `LENGTH` characters, in the collation of the call.
pub(crate) fn string<const LENGTH: u64>(call: &mut Binding) -> Result<DataType> {
    Ok(call.string(LENGTH))
}

pub(crate) fn bytes<const LENGTH: u64>(_: &mut Binding) -> Result<DataType> {
    Ok(string_of(LENGTH, Collation::BINARY))
}

/// A string as long as the first argument.
pub(crate) fn like_first(call: &mut Binding) -> Result<DataType> {
    Ok(call.string(call.length(0)))
}

/// A string as long as all the arguments together.
pub(crate) fn like_all(call: &mut Binding) -> Result<DataType> {
    Ok(call.string(total_length(call)))
}

pub(crate) fn total_length(call: &Binding) -> u64 {
    (0..call.args.len()).map(|index| call.length(index)).sum()
}

/// A string whose length can't be foreseen.
pub(crate) fn long_string(call: &mut Binding) -> Result<DataType> {
    Ok(DataType::longtext(call.collation))
}
