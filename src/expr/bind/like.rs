//! LIKE, ILIKE and the regular-expression operators.

use super::{call, collation, convert, logic, strict};
use crate::dialect::exprs::RegexLibrary;
use crate::error::{Error, Result};
use crate::expr::functions::Arg;
use crate::expr::{Env, Expr, ExprKind, errors};
use crate::syntax::ast::LikeOp;
use crate::value::{self, Collation, Datum, SqlMode};

/// `operands` are the value, the pattern and perhaps the escape character.
pub(super) fn like(op: LikeOp, mut operands: Vec<Expr>, negated: bool, env: &Env) -> Result<Expr> {
    let escape = escape_character(operands.get(2), env)?;
    operands.truncate(2);
    if env.rules().values.strict_types && !operands.iter().all(|side| strict::fits_parameter(side, Arg::Text))
    {
        let symbol = ["LIKE", "ILIKE", "~", "~*"][op as usize];
        return Err(errors::unsupported_operator("comparison", &operands[0], symbol, &operands[1]));
    }
    match op {
        LikeOp::Regexp => return Ok(logic::not_if(negated, call::operator("regexp", operands, env)?, env)),
        LikeOp::IRegexp => return Ok(logic::not_if(negated, call::operator("~*", operands, env)?, env)),
        LikeOp::ILike => {
            let lowered = operands.into_iter().map(|side| call::operator("lower", vec![side], env));
            operands = lowered.collect::<Result<_>>()?;
        }
        LikeOp::Like => {}
    }
    let (collation, _) = collation::for_comparison(&[&operands[0], &operands[1]], "like", env)?;
    let [operand, pattern] =
        [0, 1].map(|index| Box::new(convert::agreed_string(operands[index].take(), collation, "like", env)));
    Ok(logic::predicate(ExprKind::Like { collation, operand, pattern, escape, negated }, env))
}

/// ICU has no binary strings, so MySQL refuses to mix one with text.
pub(super) fn check_regexp_operands(function: &str, value: &Expr, pattern: &Expr, env: &Env) -> Result<()> {
    match (value.ty.collation(), pattern.ty.collation()) {
        (Some(left), Some(right))
            if env.rules().exprs.regex == RegexLibrary::Icu
                && (left == Collation::BINARY) != (right == Collation::BINARY) =>
        {
            Err(errors::binary_with_text(
                left,
                right,
                if function == "regexp" { "regexp_like" } else { function },
            ))
        }
        _ => Ok(()),
    }
}

fn escape_character(written: Option<&Expr>, env: &Env) -> Result<Option<char>> {
    let default = (!env.values.sql_mode.contains(SqlMode::NO_BACKSLASH_ESCAPES)).then_some('\\');
    let Some(written) = written else { return Ok(default) };
    let text = match written.as_const() {
        Some(Datum::Null) => return Ok(default),
        Some(value) => value::to_text(value.borrowed(), &written.ty),
        None if written.is_constant() => return Err(Error::unsupported("an ESCAPE that is not a literal")),
        None => return Err(errors::incorrect_arguments("ESCAPE")),
    };
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (escape, None) => Ok(escape),
        _ => Err(errors::incorrect_arguments("ESCAPE")),
    }
}
