//! The infix and postfix operators, and how tightly each binds.

use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::syntax::ast::{BinaryOp, CastStyle, CompareOp, LikeOp};
use crate::syntax::lexer::bare_word;
use crate::syntax::source::Source;
use crate::value::SqlMode;

/// From loosest to tightest. sqlparser takes 0 for "no operator".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::syntax) enum Precedence {
    Or = 1,
    Xor,
    And,
    Not,
    /// `IS TRUE` in MySQL, and any IS in PostgreSQL.
    Is,
    Comparison,
    /// IN, BETWEEN, LIKE.
    Predicate,
    /// PostgreSQL's `||` and `->`.
    Other,
    BitOr,
    /// PostgreSQL's `#`.
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Caret,
    /// `||` under PIPES_AS_CONCAT.
    Concat,
    /// PostgreSQL's COLLATE.
    LooseCollate,
    Unary,
    Postfix,
    Primary,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::syntax) enum Operator {
    And,
    Or,
    Binary(BinaryOp),
    Compare(CompareOp),
    Is,
    /// PostgreSQL's ISNULL and NOTNULL.
    IsNull {
        negated: bool,
    },
    In,
    Between,
    Like(LikeOp),
    /// PostgreSQL's `!~` and `!~*`.
    Unlike(LikeOp),
    SoundsLike,
    MemberOf,
    Collate,
    Cast(CastStyle),
}

/// The operator that the parser is about to read. For `NOT IN` and its like, the one after the NOT.
pub(in crate::syntax) fn next_operator(parser: &Parser, source: &Source) -> Option<(Operator, Precedence)> {
    use {BinaryOp as Op, Precedence as B};
    let binary = |op, precedence| (Operator::Binary(op), precedence);
    let compare = |op| (Operator::Compare(op), B::Comparison);
    let postgres = source.quoting.postgres;
    Some(match parser.peek_token_ref().token {
        Token::Word(_) => return word_operator(parser, source),
        Token::Eq => compare(CompareOp::Eq),
        Token::Neq => compare(CompareOp::NotEq),
        Token::Lt => compare(CompareOp::Lt),
        Token::LtEq => compare(CompareOp::LtEq),
        Token::Gt => compare(CompareOp::Gt),
        Token::GtEq => compare(CompareOp::GtEq),
        Token::Spaceship => compare(CompareOp::NullSafeEq),
        Token::Plus => binary(Op::Add, B::Sum),
        Token::Minus => binary(Op::Subtract, B::Sum),
        Token::Mul => binary(Op::Multiply, B::Product),
        Token::Div => binary(Op::Divide, B::Product),
        Token::DuckIntDiv => binary(Op::IntDivide, B::Product),
        Token::Mod => binary(Op::Modulo, B::Product),
        Token::Pipe => binary(Op::BitOr, B::BitOr),
        Token::Sharp => binary(Op::BitXor, B::BitXor),
        Token::Ampersand => binary(Op::BitAnd, B::BitAnd),
        Token::ShiftLeft => binary(Op::ShiftLeft, B::Shift),
        Token::ShiftRight => binary(Op::ShiftRight, B::Shift),
        Token::Caret => binary(if postgres { Op::Power } else { Op::BitXor }, B::Caret),
        Token::Overlap if !postgres => (Operator::And, B::And),
        Token::StringConcat if postgres => binary(Op::Concat, B::Other),
        Token::StringConcat if source.sql_mode.contains(SqlMode::PIPES_AS_CONCAT) => {
            binary(Op::Concat, B::Concat)
        }
        Token::StringConcat => (Operator::Or, B::Or),
        Token::Arrow if postgres => binary(Op::JsonExtract, B::Other),
        Token::LongArrow if postgres => binary(Op::JsonExtractText, B::Other),
        Token::Tilde if postgres => (Operator::Like(LikeOp::Regexp), B::Predicate),
        Token::TildeAsterisk => (Operator::Like(LikeOp::IRegexp), B::Predicate),
        Token::ExclamationMarkTilde => (Operator::Unlike(LikeOp::Regexp), B::Predicate),
        Token::ExclamationMarkTildeAsterisk => (Operator::Unlike(LikeOp::IRegexp), B::Predicate),
        Token::DoubleColon => (Operator::Cast(CastStyle::Operator), B::Postfix),
        Token::Colon => (Operator::Cast(CastStyle::Annotation), B::Postfix),
        _ => return None,
    })
}

fn word_operator(parser: &Parser, source: &Source) -> Option<(Operator, Precedence)> {
    let word = |ahead| bare_word(&parser.peek_nth_token_ref(ahead).token);
    let predicate = |operator| (operator, Precedence::Predicate);
    let postgres = source.quoting.postgres;
    Some(match word(0) {
        "AND" => (Operator::And, Precedence::And),
        "OR" => (Operator::Or, Precedence::Or),
        "IS" => (Operator::Is, if postgres { Precedence::Is } else { Precedence::Comparison }),
        "COLLATE" => {
            (Operator::Collate, if postgres { Precedence::LooseCollate } else { Precedence::Postfix })
        }
        "NOT" => predicate(negatable(word(1), postgres)?),
        "ISNULL" if postgres => (Operator::IsNull { negated: false }, Precedence::Is),
        "NOTNULL" if postgres => (Operator::IsNull { negated: true }, Precedence::Is),
        "XOR" if !postgres => (Operator::Binary(BinaryOp::Xor), Precedence::Xor),
        "DIV" if !postgres => (Operator::Binary(BinaryOp::IntDivide), Precedence::Product),
        "MOD" if !postgres => (Operator::Binary(BinaryOp::Modulo), Precedence::Product),
        "SOUNDS" if !postgres && word(1) == "LIKE" => predicate(Operator::SoundsLike),
        "MEMBER" if word(1) == "OF" && source.rules.syntax.allows(Form::MemberOf) => {
            predicate(Operator::MemberOf)
        }
        other => predicate(negatable(other, postgres)?),
    })
}

fn negatable(word: &str, postgres: bool) -> Option<Operator> {
    Some(match word {
        "IN" => Operator::In,
        "BETWEEN" => Operator::Between,
        "LIKE" => Operator::Like(LikeOp::Like),
        "ILIKE" if postgres => Operator::Like(LikeOp::ILike),
        "REGEXP" | "RLIKE" if !postgres => Operator::Like(LikeOp::Regexp),
        _ => return None,
    })
}
