//! The value and type of a literal.

use super::logic::boolean;
use crate::error::Result;
use crate::expr::{Coercibility, Env, Expr, ExprKind, errors};
use crate::syntax::ast::{Lifted, LiftedAs, Literal};
use crate::syntax::literals::INT_DIGITS;
use crate::value::{self, Charset, Class, Collation, Context, DataType, Datum, Decimal};

/// A literal that the statement cache has lifted out. It is typed as the same literal in the text would be. So
/// whatever of its value decides the type must be in the statement's shape too: see `syntax/literals/shape.rs`.
pub(super) fn lifted(lifted: Lifted, env: &Env) -> Result<Expr> {
    let bind = |value: &Datum| {
        let written = match value {
            Datum::Int(number) => Literal::Int(*number),
            Datum::UInt(number) => Literal::UInt(*number),
            Datum::Decimal(number) => Literal::Decimal(number.to_string()),
            Datum::Double(number) => Literal::Double { value: *number, text: String::new() },
            Datum::Text(text) => Literal::Text { text: text.to_string(), charset: None },
            _ => return None,
        };
        literal(&written, env).ok()
    };
    let bound = env.assumptions.with_lifting(|lifting| lifting.literal(lifted.number, bind));
    let bound = bound.ok_or_else(|| errors::misplaced("?"))?;
    if let (LiftedAs::SelectedValue, Some(constant)) = (lifted.role, bound.as_constant()) {
        // The shape leaves out the length of a string, which shows only in the type of a result's column.
        constant.measure(|value| value.as_str().map_or(0, |text| text.chars().count() as u64));
    }
    Ok(bound)
}

pub(super) fn literal(literal: &Literal, env: &Env) -> Result<Expr> {
    let plain = |value: Datum<'static>, collation| {
        let ty = DataType::of(&value, collation);
        Expr::constant(value, ty)
    };
    let connection = env.connection_collation;
    Ok(match literal {
        Literal::Null => Expr::null(),
        Literal::Bool(truth) => boolean(*truth, env),
        Literal::Int(value) => integer(*value, env),
        Literal::UInt(value) if env.rules().values.strict_types => {
            plain(Datum::Decimal((*value).into()), connection)
        }
        Literal::UInt(value) => plain(Datum::UInt(*value), connection),
        Literal::Decimal(digits) => decimal(digits),
        Literal::Double { value, .. } => plain(Datum::Double(*value), connection),
        Literal::Text { text, charset } => {
            let introduced =
                charset.as_deref().map(|name| Charset::from_name(name, env.rules())).transpose()?;
            match introduced.map_or(connection, |charset| charset.default_collation(env.rules())) {
                Collation::BINARY => plain(Datum::Bytes(text.clone().into_bytes().into()), Collation::BINARY),
                collation => plain(Datum::text(text.clone()), collation),
            }
        }
        Literal::Bytes(bytes) | Literal::RawText(bytes) => {
            plain(Datum::Bytes(bytes.clone().into()), connection)
        }
        Literal::Hex(bytes) | Literal::Bit(bytes) => {
            let ty = DataType::of(&Datum::Bytes(bytes.into()), connection);
            let hex = Expr::new(ExprKind::HexLiteral(bytes.clone()), ty, false);
            Expr { coercibility: Coercibility::Literal, ..hex }
        }
        Literal::Date(text) => temporal(text, DataType::Date, "DATE", env)?,
        Literal::Time(text) => temporal(text, DataType::Time { fsp: written_fsp(text) }, "TIME", env)?,
        Literal::Timestamp(text) => {
            temporal(text, DataType::DateTime { fsp: written_fsp(text) }, "DATETIME", env)?
        }
    })
}

pub(super) fn integer(value: i64, env: &Env) -> Expr {
    let small = value.unsigned_abs() < 10u64.pow(INT_DIGITS.into()) && !env.rules().values.strict_types;
    Expr::constant(Datum::Int(value), if small { DataType::INT } else { DataType::BIGINT })
}

/// Digits beyond any decimal are read as the largest one.
fn decimal(digits: &str) -> Expr {
    let value = Decimal::parse(digits).unwrap_or_else(|| Decimal::extreme(Decimal::MAX_PRECISION, 0, false));
    let written_zero = u8::from(digits.starts_with("0."));
    let ty = DataType::decimal(value.precision().max(value.scale() + written_zero), value.scale());
    Expr::constant(Datum::Decimal(value), ty)
}

fn written_fsp(text: &str) -> u8 {
    let fraction = text.rsplit_once('.').map_or("", |(_, fraction)| fraction);
    fraction.bytes().take_while(u8::is_ascii_digit).take(DataType::MAX_FSP.into()).count() as u8
}

/// Unlike a cast, a typed literal must be valid.
fn temporal(text: &str, ty: DataType, type_name: &str, env: &Env) -> Result<Expr> {
    let mut context = Context::new(env.rules());
    context.sql_mode = env.values.sql_mode;
    let from = DataType::longtext(env.connection_collation);
    let value = value::cast(Datum::text(text), &from, &ty, &mut context)?.into_owned();
    let strict = env.rules().values.strict_types;
    let has_time = text.contains(':') || text.trim().len() > "0000-00-00".len();
    let wrong_shape = match ty.class() {
        Class::Date => has_time,
        Class::DateTime => !has_time,
        _ => text.trim().trim_start_matches('-').contains('-'),
    };
    if value.is_null() || context.warnings.count() > 0 || (wrong_shape && !strict) {
        return Err(errors::incorrect_temporal(type_name, text));
    }
    Ok(Expr::constant(value, ty))
}
