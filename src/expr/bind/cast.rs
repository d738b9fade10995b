//! CAST, CONVERT, BINARY and COLLATE.

use super::binder::{Scope, bind};
use super::{collation, convert};
use crate::error::{Error, Result};
use crate::expr::{CastKind, Coercibility, Env, Expr, errors, print};
use crate::syntax::ast::{self, TypeKind, TypeName};
use crate::value::{Charset, Collation, DataType, Decimal, IntSize};

/// The most bits of precision that a FLOAT has.
const FLOAT_BITS: u64 = 24;

pub(super) fn bind_cast(node: &ast::Expr, to: &TypeName, scope: &mut dyn Scope) -> Result<Expr> {
    let operand = bind(node, scope)?;
    let env = scope.env();
    let is_string =
        matches!(to.kind, TypeKind::Char | TypeKind::VarChar | TypeKind::String | TypeKind::Text(_));
    let collation = match to.kind {
        TypeKind::Binary | TypeKind::VarBinary | TypeKind::Blob(_) => Collation::BINARY,
        _ if is_string => target_collation(to, env)?,
        _ => {
            let ty = target_type(to, node, env)?;
            match ty {
                DataType::Year => convert::check_numeric(&operand, "cast_as_year", env)?,
                DataType::Int { unsigned: true, .. } => {
                    convert::check_numeric(&operand, "cast_as_unsigned", env)?
                }
                DataType::Int { .. } => convert::check_numeric(&operand, "cast_as_signed", env)?,
                _ => {}
            }
            return Ok(convert::cast(operand, ty, CastKind::Explicit, env));
        }
    };
    match to.length.unwrap_or(0) {
        length if length > u32::MAX.into() => return Err(errors::cast_too_long()),
        length if length * u64::from(collation.charset().max_bytes()) > u32::MAX.into() => {
            return Err(errors::cast_bytes_too_many());
        }
        _ => {}
    }
    let ty = match to.length.map(|length| u32::try_from(length).unwrap_or(u32::MAX)) {
        None => return Ok(recoded(operand, collation, Coercibility::Implicit, env)),
        Some(length) if collation == Collation::BINARY => DataType::Char { length, collation },
        Some(length) => DataType::varchar(length, collation),
    };
    Ok(convert::cast(operand, ty, CastKind::Explicit, env))
}

pub(super) fn to_charset(operand: Expr, charset: &str, env: &Env) -> Result<Expr> {
    let collation = Charset::from_name(charset, env.rules())?.default_collation(env.rules());
    Ok(recoded(operand, collation, Coercibility::Implicit, env))
}

pub(super) fn collate(operand: Expr, name: &str, env: &Env) -> Result<Expr> {
    if env.rules().values.strict_types {
        return Err(Error::unsupported("collated strings"));
    }
    let collation = Collation::from_name(name, env.rules())?;
    let (own, coercibility) = collation::derivation(&operand, env);
    if own.charset() != collation.charset() && coercibility < Coercibility::Numeric {
        return Err(errors::collation_mismatch(collation, own.charset().name()));
    }
    Ok(recoded(operand, collation, Coercibility::Explicit, env))
}

fn recoded(operand: Expr, collation: Collation, coercibility: Coercibility, env: &Env) -> Expr {
    Expr { coercibility, nullable: true, ..convert::recode(operand, collation, env) }
}

fn target_collation(to: &TypeName, env: &Env) -> Result<Collation> {
    let collation = match &to.charset {
        Some(name) => Charset::from_name(name, env.rules())?.default_collation(env.rules()),
        None => env.connection_collation,
    };
    Ok(if to.binary_collation { collation.charset().bin_collation() } else { collation })
}

fn target_type(to: &TypeName, operand: &ast::Expr, env: &Env) -> Result<DataType> {
    let strict = env.rules().values.strict_types;
    let fsp = || match to.length {
        None => Ok(if strict { DataType::AUTO_FSP } else { 0 }),
        Some(digits) if digits <= DataType::MAX_FSP.into() => Ok(digits as u8),
        Some(digits) => Err(errors::too_big_precision(digits, "CAST", DataType::MAX_FSP, env.rules())),
    };
    Ok(match to.kind {
        TypeKind::Bool => DataType::Bool,
        TypeKind::SmallInt if strict => DataType::int(IntSize::Small, false),
        TypeKind::Int if strict => DataType::INT,
        TypeKind::Int | TypeKind::BigInt => DataType::int(IntSize::Big, to.unsigned),
        TypeKind::Decimal if strict && to.length.is_none() => DataType::AnyDecimal,
        TypeKind::Decimal => decimal_target(to, operand, env)?,
        TypeKind::Float if to.length.is_none_or(|bits| bits <= FLOAT_BITS) => DataType::FLOAT,
        TypeKind::Float if !strict && to.length > Some(f64::MANTISSA_DIGITS.into()) => {
            let most = f64::MANTISSA_DIGITS as u8;
            return Err(errors::too_big_precision(to.length.unwrap_or(0), "CAST", most, env.rules()));
        }
        TypeKind::Float | TypeKind::Double => {
            let digits = to
                .length
                .zip(to.scale)
                .map(|(width, scale)| (width.min(255) as u8, scale.min(width).min(30) as u8));
            DataType::Double { digits, unsigned: false, zerofill: false }
        }
        TypeKind::Year => DataType::Year,
        TypeKind::Date => DataType::Date,
        TypeKind::Time => DataType::Time { fsp: fsp()? },
        TypeKind::DateTime => DataType::DateTime { fsp: fsp()? },
        TypeKind::Timestamp => DataType::Timestamp { fsp: fsp()? },
        TypeKind::Json => DataType::Json,
        TypeKind::Uuid => DataType::Uuid,
        _ => return Err(Error::unsupported("CAST to this type")),
    })
}

fn decimal_target(to: &TypeName, operand: &ast::Expr, env: &Env) -> Result<DataType> {
    let (precision, scale) = (to.length.unwrap_or(0), to.scale.unwrap_or(0));
    let most_scale = env.rules().values.max_decimal_scale;
    let name = || print::readable(operand, env.rules());
    match precision {
        _ if scale > precision => Err(errors::scale_above_precision()),
        0 => Ok(DataType::decimal(10, 0)),
        _ if precision > Decimal::MAX_PRECISION.into() => {
            Err(errors::too_big_precision(precision, &name(), Decimal::MAX_PRECISION, env.rules()))
        }
        _ if scale > most_scale.into() => Err(errors::too_big_scale(scale, &name(), most_scale, env.rules())),
        _ => Ok(DataType::decimal(precision as u8, scale as u8)),
    }
}
