//! The collation that several strings agree on.

use crate::error::{Error, Result};
use crate::expr::{Coercibility, Env, Expr, errors};
use crate::value::{Charset, Collation, DataType};

/// A string's collation, and how firmly it holds to it.
pub(in crate::expr) type Derivation = (Collation, Coercibility);

/// The collation that an operand has, or would have as a string.
pub(in crate::expr) fn derivation(operand: &Expr, env: &Env) -> Derivation {
    match operand.ty {
        DataType::Json => (Collation::UTF8MB4_BIN, Coercibility::Implicit),
        DataType::Geometry(_) | DataType::Bit { .. } => (Collation::BINARY, Coercibility::Implicit),
        DataType::Null => (Collation::BINARY, Coercibility::Ignorable),
        _ => match operand.ty.collation() {
            Some(collation) => (collation, operand.coercibility),
            None => (env.connection_collation, Coercibility::Numeric),
        },
    }
}

/// For a string result, which may be left with no collation of its own.
pub(super) fn for_result(operands: &[&Expr], operation: &str, env: &Env) -> Result<Derivation> {
    let mut derivations = operands.iter().map(|operand| derivation(operand, env));
    let nothing = (env.connection_collation, Coercibility::Ignorable);
    match derivations.try_fold(nothing, combine) {
        Some((_, Coercibility::Ignorable)) => Ok((env.connection_collation, Coercibility::Literal)),
        Some((collation, coercibility)) => Ok((collation, coercibility.min(Coercibility::Literal))),
        None => Err(mix(operands, operation, env)),
    }
}

/// For a comparison, where one collation must win.
pub(in crate::expr) fn for_comparison(operands: &[&Expr], operation: &str, env: &Env) -> Result<Derivation> {
    match for_result(operands, operation, env)? {
        (_, Coercibility::None) => Err(mix(operands, operation, env)),
        agreed => Ok(agreed),
    }
}

fn mix(operands: &[&Expr], operation: &str, env: &Env) -> Error {
    let derivations: Vec<_> = operands.iter().map(|operand| derivation(operand, env)).collect();
    errors::collation_mix(&derivations, operation)
}

/// The collation of two operands together, by the manual's coercibility rules; `None` for an illegal mix.
fn combine(a: Derivation, b: Derivation) -> Option<Derivation> {
    let (firm, weak) = if b.1 < a.1 { (b, a) } else { (a, b) };
    let (firm_set, weak_set) = (firm.0.charset(), weak.0.charset());
    if firm.1 < weak.1 {
        let converts = firm_set == weak_set
            || weak.1 >= Coercibility::System
            || firm_set == Charset::Binary
            || firm_set.is_unicode()
            || matches!(weak_set, Charset::Binary | Charset::Ascii);
        return converts.then_some(firm);
    }
    if firm_set != weak_set {
        let are_literals = firm.1 >= Coercibility::System;
        return if includes(weak_set, firm_set) {
            Some(weak)
        } else {
            (includes(firm_set, weak_set) || are_literals).then_some(firm)
        };
    }
    match (a.0.is_bin(), b.0.is_bin()) {
        _ if a.0 == b.0 => Some(a),
        _ if a.1 == Coercibility::Explicit => None,
        (true, false) => Some(a),
        (false, true) => Some(b),
        _ => Some((firm_set.bin_collation(), Coercibility::None)),
    }
}

/// Whether the first character set wins over the second, between operands of equal coercibility.
fn includes(wide: Charset, narrow: Charset) -> bool {
    match (wide, narrow) {
        (_, Charset::Binary) => false,
        (Charset::Binary, _) | (_, Charset::Ascii) => true,
        (Charset::Utf8mb4, Charset::Utf8mb3) => true,
        _ => wide.is_unicode() && !narrow.is_unicode(),
    }
}
