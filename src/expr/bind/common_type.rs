//! The one type of several results, as CASE, COALESCE and UNION need it.

use super::arithmetic::{decimal_type, fixed_double};
use super::{collation, strict};
use crate::error::Result;
use crate::expr::functions::returns::string_of;
use crate::expr::{Coercibility, Env, Expr, errors};
use crate::value::{Class, Collation, DataType, GeometryKind, IntSize};

/// The type that holds every one of `operands`, as for CASE and UNION, which `operation` names.
pub(crate) fn common_type(
    operands: &[&Expr],
    operation: &str,
    env: &Env,
) -> Result<(DataType, Coercibility)> {
    let mut typed: Vec<&Expr> =
        operands.iter().copied().filter(|operand| operand.ty != DataType::Null).collect();
    if env.rules().values.strict_types {
        keep_strictly_typed(&mut typed, operation)?;
    }
    let Some(first) = typed.first() else { return Ok((DataType::Null, Coercibility::Ignorable)) };
    let all = |test: fn(&DataType) -> bool| typed.iter().all(|operand| test(&operand.ty));
    let same = typed.iter().all(|operand| operand.ty == first.ty);
    let ty = if same && first.ty.collation().is_none() && !first.ty.is_zerofill() {
        first.ty.clone()
    } else if all(DataType::is_numeric) {
        common_number(&typed, env)
    } else if all(DataType::is_temporal) {
        common_temporal(&typed)
    } else if all(|ty| matches!(ty, DataType::Geometry(_))) {
        DataType::Geometry(GeometryKind::Any)
    } else {
        let (collation, coercibility) = collation::for_result(&typed, operation, env)?;
        return Ok((common_string(&typed, collation), coercibility));
    };
    Ok((ty, Coercibility::Numeric))
}

/// Drops the quoted literals that will be read as the other operands' type, and refuses a mix.
fn keep_strictly_typed(operands: &mut Vec<&Expr>, operation: &str) -> Result<()> {
    let Some(anchor) = strict::anchor(operands.iter().copied()) else { return Ok(()) };
    if anchor.ty.family_name() != "string" {
        operands.retain(|operand| !strict::is_string_literal(operand));
    }
    match operands.iter().find(|other| !strict::are_comparable(&anchor.ty, &other.ty)) {
        Some(other) => Err(errors::unmatched_types(operation, &anchor.ty, &other.ty)),
        None => Ok(()),
    }
}

fn common_number(operands: &[&Expr], env: &Env) -> DataType {
    let types = || operands.iter().map(|operand| &operand.ty);
    let scale = types().try_fold(0, |most, ty| Some(ty.scale()?.max(most)));
    if types().any(|ty| ty.class() == Class::Double) {
        let fits_float = |ty: &DataType| {
            matches!(ty, DataType::Float { .. }) || integer_size(ty).is_some_and(|size| size < IntSize::Int)
        };
        return match fixed_double(scale) {
            DataType::Double { digits, unsigned, zerofill } if types().all(fits_float) => {
                DataType::Float { digits, unsigned, zerofill }
            }
            double => double,
        };
    }
    if let Some(integer) = common_integer(operands) {
        return integer;
    }
    let whole =
        operands.iter().map(|operand| operand.precision().saturating_sub(operand.ty.scale().unwrap_or(0)));
    match scale {
        Some(scale) => decimal_type(whole.max().unwrap_or(0).into(), scale.into(), env),
        None => DataType::AnyDecimal,
    }
}

fn integer_size(ty: &DataType) -> Option<IntSize> {
    match ty {
        DataType::Int { size, .. } => Some(*size),
        DataType::Year => Some(IntSize::Small),
        _ => ty.is_integer().then_some(IntSize::Big),
    }
}

/// `None` unless all are integers and one integer type holds them all.
fn common_integer(operands: &[&Expr]) -> Option<DataType> {
    let unsigned = operands.iter().all(|operand| operand.ty.is_unsigned());
    let needed = |operand: &&Expr| match integer_size(&operand.ty)? {
        size if unsigned || !operand.ty.is_unsigned() => Some(size),
        IntSize::Tiny => Some(IntSize::Small),
        IntSize::Small => Some(IntSize::Medium),
        IntSize::Medium => Some(IntSize::Int),
        IntSize::Int => Some(IntSize::Big),
        IntSize::Big => None,
    };
    let size = operands.iter().try_fold(IntSize::Tiny, |most, operand| Some(needed(operand)?.max(most)))?;
    Some(DataType::int(size, unsigned))
}

fn common_temporal(operands: &[&Expr]) -> DataType {
    let fsp = operands.iter().filter_map(|operand| operand.ty.scale()).max().unwrap_or(0);
    if operands.iter().all(|operand| operand.ty.class() == Class::Time) {
        DataType::Time { fsp }
    } else if operands.iter().all(|operand| matches!(operand.ty, DataType::Timestamp { .. })) {
        DataType::Timestamp { fsp }
    } else {
        DataType::DateTime { fsp }
    }
}

fn common_string(operands: &[&Expr], collation: Collation) -> DataType {
    let lob_size = |operand: &&Expr| match operand.ty {
        DataType::Text { size, .. } => Some(size),
        _ => None,
    };
    let length = |operand: &&Expr| match operand.ty.collation() {
        Some(own) if collation == Collation::BINARY => {
            operand.max_length() * u64::from(own.charset().max_bytes())
        }
        _ => operand.max_length(),
    };
    let fitted = string_of(operands.iter().map(length).max().unwrap_or(0), collation);
    match (operands.iter().filter_map(lob_size).max(), fitted) {
        (Some(size), DataType::VarChar { .. }) => DataType::Text { size, collation },
        (_, fitted) => fitted,
    }
}
