//! Comparisons, BETWEEN and IN: which rules apply to operands of different types.

use super::{call, collation, conditional, convert, fold, logic, strict};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::expr::{
    CastKind, CompareAs, CompareOp, Env, Expr, ExprKind, Label, SortedList, ValueList, errors,
};
use crate::syntax::literals::SHORTEST_SORTED_LIST;
use crate::value::{Class, Collation, DataType, Decimal};

/// A `CompareAs` before its collation is known.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Exact,
    Double,
    String,
    DateTime,
    Time,
    Json,
    Uuid,
}

/// What a bound of BETWEEN or an item of IN is compared as. There an invalid date is a warning, and no error.
pub(in crate::expr) const AMONG_DATES: &str = "dates";

/// `left op right`, with the conversions that it needs.
pub(crate) fn compare(op: CompareOp, left: Expr, right: Expr, env: &Env) -> Result<Expr> {
    let mut operands = [left, right];
    let mode = comparable(&mut operands, op.symbol(), env)?;
    let [left, right] = operands.map(Box::new);
    let kind = ExprKind::Compare { op, mode, left, right };
    Ok(if op == CompareOp::NullSafeEq {
        logic::non_null_predicate(kind, env)
    } else {
        logic::predicate(kind, env)
    })
}

/// `operands` are the value and its two bounds.
pub(super) fn between(mut operands: Vec<Expr>, negated: bool, env: &Env) -> Result<Expr> {
    let operation = if env.rules().values.strict_types { ">=" } else { "between" };
    let mode = comparable(&mut operands, operation, env)?;
    let [operand, low, high] = [0, 1, 2].map(|index| Box::new(operands[index].take()));
    Ok(logic::predicate(ExprKind::Between { mode, operand, low, high, negated }, env))
}

/// Each item is compared by the rules for its own type, so `x IN (1, 'a')` becomes `x IN (1) OR x IN ('a')`.
pub(super) fn in_list(operand: Expr, list: Vec<Expr>, negated: bool, env: &Env) -> Result<Expr> {
    let mut groups: Vec<(Domain, Vec<Expr>)> = Vec::new();
    for item in list {
        let domain = domain(&[&operand, &item], env);
        let joins_any = item.ty == DataType::Null || env.rules().values.strict_types;
        match groups.iter_mut().find(|(other, _)| joins_any || *other == domain) {
            Some((_, items)) => items.push(item),
            None => groups.push((domain, vec![item])),
        }
    }
    if let [(_, items)] = &mut groups[..] {
        return uniform_in_list(operand, std::mem::take(items), negated, env);
    }
    conditional::evaluate_once(operand, env, |subject| {
        let tests = groups.into_iter().map(|(_, items)| uniform_in_list(subject.clone(), items, false, env));
        Ok(logic::not_if(negated, logic::or(tests.collect::<Result<_>>()?, env), env))
    })
}

fn uniform_in_list(operand: Expr, mut list: Vec<Expr>, negated: bool, env: &Env) -> Result<Expr> {
    let operation = if list.len() == 1 { "=" } else { "in" };
    list.insert(0, operand);
    let mode = comparable(&mut list, operation, env)?;
    let operand = list.remove(0);
    let nullable = list.iter().any(|item| item.nullable);
    let sorted = (list.len() >= SHORTEST_SORTED_LIST).then(|| SortedList::new(&list, mode)).flatten();
    Ok(membership(
        mode,
        operand,
        sorted.map_or(ValueList::Exprs(list), ValueList::Sorted),
        nullable,
        negated,
        env,
    ))
}

/// For a list that the statement cache has lifted out. All its items are converted as the `first` is, which is the
/// lifted literal `number`.
pub(super) fn in_lifted_list(
    operand: Expr,
    (number, first): (usize, Expr),
    negated: bool,
    env: &Env,
) -> Result<Expr> {
    // One item would be compared by the rules for `=`.
    let mut operands = [operand, first.clone(), first];
    let mode = comparable(&mut operands, "in", env)?;
    let [operand, first, _] = operands;
    // The whole test of a constant would be folded, which needs every item.
    let is_kept = !operand.is_constant() && !first.nullable;
    let list = env.assumptions.with_lifting(|lifting| lifting.list(number, &first, mode)).filter(|_| is_kept);
    let list = list.ok_or_else(|| Error::unsupported("keeping a plan for this list"))?;
    Ok(membership(mode, operand, ValueList::Sorted(list), false, negated, env))
}

fn membership(
    mode: CompareAs,
    operand: Expr,
    list: ValueList,
    may_hold_null: bool,
    negated: bool,
    env: &Env,
) -> Expr {
    let nullable = operand.nullable || may_hold_null;
    let kind = ExprKind::In { mode, operand: Box::new(operand), list, negated };
    fold::fold_constants(Expr::new(kind, logic::boolean_type(env), nullable), env)
}

/// Converts the operands, in place, so that each compares with the others in the mode returned.
/// `operation`, such as `=`, is for errors.
pub(crate) fn comparable(operands: &mut [Expr], operation: &'static str, env: &Env) -> Result<CompareAs> {
    if env.rules().values.strict_types {
        check_strictly(operands, operation, env)?;
    }
    if matches!(operation, "<" | "<=" | ">" | ">=" | "between") {
        convert::check_ordered(operands, operation, env)?;
    }
    match domain(&operands.iter().collect::<Vec<_>>(), env) {
        Domain::Exact => Ok(as_exact(operands, env)),
        Domain::Double => Ok(as_double(operands, env)),
        Domain::String => as_strings(operands, operation, env),
        Domain::DateTime => {
            let has_time = operands.iter().any(|operand| operand.ty.class() == Class::DateTime);
            let kind = CastKind::Comparison(match operation {
                "in" | "between" => AMONG_DATES,
                _ if has_time => "DATETIME",
                _ => "DATE",
            });
            let is_date = |ty: &DataType| matches!(ty.class(), Class::Date | Class::DateTime);
            compare_by_wall_clock(operands, env);
            cast_others(operands, is_date, &DataType::DateTime { fsp: DataType::MAX_FSP }, kind, env);
            Ok(CompareAs::DateTime)
        }
        Domain::Time => {
            let time = DataType::Time { fsp: DataType::MAX_FSP };
            cast_others(operands, |ty| ty.class() == Class::Time, &time, CastKind::Comparison("TIME"), env);
            Ok(CompareAs::Time)
        }
        Domain::Json => {
            cast_others(
                operands,
                |ty| *ty == DataType::Json,
                &DataType::Json,
                CastKind::Comparison("JSON"),
                env,
            );
            Ok(CompareAs::Json)
        }
        Domain::Uuid => {
            cast_others(operands, |ty| *ty == DataType::Uuid, &DataType::Uuid, CastKind::Implicit, env);
            Ok(CompareAs::Text(Collation::UTF8MB4_0900_BIN))
        }
    }
}

fn check_strictly(operands: &mut [Expr], operation: &str, env: &Env) -> Result<()> {
    strict::adapt_literals(operands, env)?;
    let Some(first) = operands.iter().find(|operand| operand.ty != DataType::Null) else { return Ok(()) };
    match operands.iter().find(|other| !strict::are_comparable(&first.ty, &other.ty)) {
        Some(other) => {
            Err(errors::unsupported_operator("comparison", first, &operation.to_uppercase(), other))
        }
        None => Ok(()),
    }
}

/// What the operands are compared as, by the manual's rules for type conversion in expression evaluation.
fn domain(operands: &[&Expr], env: &Env) -> Domain {
    let rules = env.rules();
    let any = |test: fn(&DataType) -> bool| operands.iter().any(|operand| test(&operand.ty));
    let of = |test: fn(&DataType) -> bool| operands.iter().filter(move |operand| test(&operand.ty));
    if any(|ty| *ty == DataType::Json) {
        return Domain::Json;
    }
    if any(|ty| *ty == DataType::Uuid) {
        return Domain::Uuid;
    }
    if meets_year(operands.iter().copied())
        && operands.iter().all(|operand| operand.ty == DataType::Year || operand.is_constant())
    {
        return Domain::Exact;
    }
    if any(DataType::is_temporal) {
        let constants_meet_column = || {
            of(DataType::is_numeric).all(|number| number.is_constant())
                && of(DataType::is_temporal).any(|date| !date.is_constant())
        };
        if !any(DataType::is_numeric) || rules.has(Quirk::LENIENT_DATES) || constants_meet_column() {
            let has_date = any(|ty| matches!(ty.class(), Class::Date | Class::DateTime));
            return if has_date { Domain::DateTime } else { Domain::Time };
        }
    }
    if !any(DataType::is_numeric) {
        return Domain::String;
    }
    let mut strings = of(DataType::is_string).filter(|string| !convert::is_hex(string)).peekable();
    let exact = strings.peek().is_none()
        || (rules.has(Quirk::STRING_AND_INTEGER_COMPARE_AS_DECIMALS)
            && of(DataType::is_numeric).all(|number| number.ty.is_integer()))
        || (strings.all(|string| string.is_constant())
            && of(DataType::is_numeric).any(|number| !number.is_constant()));
    if exact && !any(|ty| ty.class() == Class::Double) { Domain::Exact } else { Domain::Double }
}

/// A constant that is compared with a YEAR column is read as a year.
fn meets_year<'e>(mut operands: impl Iterator<Item = &'e Expr>) -> bool {
    operands.any(|operand| operand.ty == DataType::Year && !operand.is_constant())
}

/// TIMESTAMPs compare with each other as instants, but with anything else by the time that the clocks show. The
/// two differ only in the hour that a named time zone repeats.
fn compare_by_wall_clock(operands: &mut [Expr], env: &Env) {
    if operands.iter().all(|operand| matches!(operand.ty, DataType::Timestamp { .. } | DataType::Null)) {
        return;
    }
    for operand in operands {
        // A CHECK is bound once, and then runs in the zone of each session.
        let is_zoned = matches!(operand.kind, ExprKind::Cast { kind: CastKind::ToSessionZone, .. });
        if matches!(operand.ty, DataType::Timestamp { .. }) && (is_zoned || !env.values.time_zone.is_utc()) {
            let to = DataType::DateTime { fsp: DataType::MAX_FSP };
            *operand = convert::cast(operand.take(), to, CastKind::Quiet, env);
        }
    }
}

fn cast_others(operands: &mut [Expr], fits: fn(&DataType) -> bool, to: &DataType, kind: CastKind, env: &Env) {
    for operand in operands.iter_mut().filter(|operand| !fits(&operand.ty) && operand.ty != DataType::Null) {
        *operand = convert::cast(operand.take(), to.clone(), kind, env);
    }
}

fn as_exact(operands: &mut [Expr], env: &Env) -> CompareAs {
    let rules = env.rules();
    let meets_year = meets_year(operands.iter());
    let meets_decimal = operands.iter().any(|operand| operand.ty.class() == Class::Decimal);
    for slot in operands {
        let operand = convert::widen_variable(convert::hex_as_number(slot.take()), Class::Decimal);
        *slot = match operand.ty.class() {
            _ if meets_year
                && !matches!(operand.ty, DataType::Year | DataType::Null)
                && operand.is_constant() =>
            {
                convert::cast(operand, DataType::Year, CastKind::Comparison("YEAR"), env)
            }
            Class::Text | Class::Bytes
                if meets_decimal || rules.has(Quirk::STRING_AND_INTEGER_COMPARE_AS_DECIMALS) =>
            {
                convert::convert(operand, &DataType::AnyDecimal, env)
            }
            Class::Text | Class::Bytes => {
                convert::cast(operand, DataType::AnyDecimal, CastKind::Comparison("INT"), env)
            }
            Class::Decimal
                if rules.has(Quirk::ROUNDS_BEFORE_COMPARING) && may_have_hidden_digits(&operand) =>
            {
                rounded(operand, env)
            }
            _ => convert::number(operand, env),
        };
    }
    CompareAs::Exact
}

/// A computed decimal can have more digits than its type shows: `1 / 3` prints as 0.3333, but holds more.
fn may_have_hidden_digits(operand: &Expr) -> bool {
    !matches!(operand.kind, ExprKind::Slot(_) | ExprKind::Param(_)) && operand.ty.scale().is_some()
}

fn rounded(operand: Expr, env: &Env) -> Expr {
    let to = DataType::decimal(Decimal::MAX_PRECISION, operand.ty.scale().unwrap_or(0));
    convert::cast(operand, to, CastKind::Comparison("DECIMAL"), env)
}

fn as_double(operands: &mut [Expr], env: &Env) -> CompareAs {
    // A FLOAT(M, D) equals the number that it is printed as, if the other side has a fixed scale too.
    let all_fixed = operands.iter().all(|operand| operand.ty.scale().is_some());
    for slot in operands {
        let operand = convert::widen_variable(convert::number(slot.take(), env), Class::Double);
        let is_column = matches!(operand.label.as_deref(), Some(Label::Column { .. }));
        let has_hidden_digits = match operand.ty {
            DataType::Float { .. } => true,
            DataType::Double { .. } => !is_column,
            _ => false,
        };
        *slot = if all_fixed && has_hidden_digits { rounded(operand, env) } else { operand };
    }
    CompareAs::Double
}

fn as_strings(operands: &mut [Expr], operation: &'static str, env: &Env) -> Result<CompareAs> {
    if operands.len() == 2 && !operands.iter().all(Expr::is_extracted_json_text) {
        for operand in operands.iter_mut().filter(|operand| operand.is_extracted_json_text()) {
            *operand = call::operator("json_unquote", vec![operand.take()], env)?;
        }
    }
    let (collation, _) = collation::for_comparison(&operands.iter().collect::<Vec<_>>(), operation, env)?;
    for slot in operands.iter_mut().filter(|operand| operand.ty != DataType::Null) {
        let held_as_encoded = slot.ty.collation().is_some_and(|own| own.charset().is_held_as_encoded());
        if convert::is_hex(slot) && collation == Collation::BINARY {
            *slot = convert::recode(slot.take(), collation, env);
        } else if collation != Collation::BINARY || !held_as_encoded {
            *slot = convert::agreed_string(slot.take(), collation, operation, env);
        }
    }
    Ok(if collation == Collation::BINARY { CompareAs::Bytes } else { CompareAs::Text(collation) })
}
