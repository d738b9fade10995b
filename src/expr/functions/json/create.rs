//! Documents made from values, and documents as text.

use super::arguments::{Arguments, Outcome, Stop, document_type, run, text_type};
use crate::dialect::exprs::Systems;
use crate::error::{Code, Error};
use crate::expr::functions::{Arg, Function};
use crate::value::json::{Json, Layout};
use crate::value::{Datum, errors};

const ONE: &[Arg] = &[Arg::Any];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("json_array", ONE, document_type, |call| run(call, array))
        .required(0)
        .repeats(1)
        .handles_nulls(),
    Function::new("json_object", &[Arg::Any, Arg::Any], document_type, |call| run(call, object))
        .required(0)
        .repeats(2)
        .handles_nulls(),
    Function::new("json_quote", ONE, text_type, |call| run(call, quote)).nullable(),
    Function::new("json_unquote", ONE, text_type, |call| run(call, unquote)).nullable(),
    Function::new("json_pretty", ONE, text_type, |call| {
        run(call, |args| laid_out(args, Layout::Indented(2)))
    })
    .nullable()
    .only(Systems::MYSQL),
    Function::new("json_compact", ONE, document_type, |call| {
        run(call, |args| laid_out(args, Layout::Compact))
    })
    .nullable()
    .only(Systems::MARIADB),
    Function::new("json_loose", ONE, document_type, |call| run(call, |args| laid_out(args, Layout::Spaced)))
        .nullable()
        .only(Systems::MARIADB),
];

pub(super) fn array(args: Arguments) -> Outcome {
    args.result(Json::Array((0..args.count()).map(|index| args.value(index)).collect::<Outcome<_>>()?))
}

pub(super) fn object(args: Arguments) -> Outcome {
    if args.count() % 2 == 1 {
        return Err(crate::expr::errors::parameter_count(args.function).into());
    }
    let member = |index: usize| {
        let name = match &args.values[index] {
            Datum::Null if args.json_is_text() => "".into(),
            Datum::Null => {
                return Err(Error::new(
                    Code::JSON_DOCUMENT_NULL_KEY,
                    "JSON documents may not contain NULL member names.",
                )
                .into());
            }
            Datum::Bytes(_) if !args.json_is_text() => return Err(errors::json_from_binary().into()),
            _ => args.text(index)?,
        };
        Ok((name, args.value(index + 1)?))
    };
    args.result(Json::Object((0..args.count()).step_by(2).map(member).collect::<Outcome<_>>()?))
}

fn incorrect_type(args: Arguments) -> Stop {
    if matches!(args.values[0], Datum::Bytes(_)) {
        return errors::json_from_binary().into();
    }
    Error::new(Code::INCORRECT_TYPE, format!("Incorrect type for argument 1 in function {}.", args.function))
        .into()
}

fn quote(args: Arguments) -> Outcome {
    match args.values[0] {
        Datum::Text(_) => {}
        _ if !args.json_is_text() => return Err(incorrect_type(args)),
        _ if args.exprs[0].ty.is_numeric() => return Err(Stop::Null),
        _ => {}
    }
    Ok(Datum::text(Json::String(args.text(0)?).to_text(Layout::Compact)))
}

/// Anything but a quoted string stays as it is.
fn unquote(args: Arguments) -> Outcome {
    if args.values[0].as_str().is_none() && !args.json_is_text() {
        return Err(incorrect_type(args));
    }
    let text = args.text(0)?;
    let is_quoted = text.len() >= 2 && text.starts_with('"') && text.ends_with('"');
    match is_quoted.then(|| args.parse(&text, 0)) {
        Some(Ok(Json::String(unquoted))) => Ok(Datum::text(unquoted.into_owned())),
        Some(Err(stop @ Stop::Fail(_))) => Err(stop),
        _ => Ok(Datum::text(text.to_string())),
    }
}

pub(super) fn laid_out(args: Arguments, layout: Layout) -> Outcome {
    Ok(Datum::text(args.document(0)?.to_text(layout)))
}
