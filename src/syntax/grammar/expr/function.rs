//! Calls with a plain list of arguments, aggregates and window functions among them.

use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{ColumnRef, Expr, Function, Window};
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::is_space_sensitive;
use crate::value::SqlMode;

/// How the server's grammar treats a function that it has a rule for. The binder checks all other functions,
/// and every one under `cockroach`.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Scalar,
    Aggregate { takes_distinct: bool },
    Window,
}

/// The shape, and the fewest and most arguments: any other count is a syntax error.
fn shape_of(name: &str) -> Option<(Shape, usize, usize)> {
    const ANY: usize = usize::MAX;
    Some(match name {
        "count" | "sum" | "avg" | "min" | "max" => (Shape::Aggregate { takes_distinct: true }, 1, 1),
        "group_concat" => (Shape::Aggregate { takes_distinct: true }, 1, ANY),
        "bit_and" | "bit_or" | "bit_xor" | "std" | "stddev" | "stddev_pop" | "stddev_samp" | "variance"
        | "var_pop" | "var_samp" | "json_arrayagg" => (Shape::Aggregate { takes_distinct: false }, 1, 1),
        "json_objectagg" => (Shape::Aggregate { takes_distinct: false }, 2, 2),
        "row_number" | "rank" | "dense_rank" | "percent_rank" | "cume_dist" => (Shape::Window, 0, 0),
        "ntile" | "first_value" | "last_value" => (Shape::Window, 1, 1),
        "nth_value" => (Shape::Window, 2, 2),
        "lag" | "lead" => (Shape::Window, 1, 3),
        "current_date" | "curdate" | "utc_date" | "current_role" | "current_schema" | "current_user"
        | "user" | "database" | "schema" => (Shape::Scalar, 0, 0),
        "current_time" | "current_timestamp" | "localtime" | "localtimestamp" | "utc_time"
        | "utc_timestamp" | "curtime" | "now" | "sysdate" => (Shape::Scalar, 0, 1),
        "ascii" | "charset" | "date" | "day" | "hour" | "minute" | "second" | "time" | "year" => {
            (Shape::Scalar, 1, 1)
        }
        "timestamp" => (Shape::Scalar, 1, 2),
        "left" | "right" | "repeat" | "mod" | "truncate" => (Shape::Scalar, 2, 2),
        "if" | "replace" => (Shape::Scalar, 3, 3),
        "insert" => (Shape::Scalar, 4, 4),
        "grouping" => (Shape::Scalar, 1, ANY),
        _ => return None,
    })
}

impl Grammar<'_, '_> {
    /// Whether the next word is a function that needs no parentheses.
    pub fn at_niladic_function(&self) -> bool {
        let word = self.word();
        let is_niladic = word.starts_with("CURRENT_")
            || word.starts_with("UTC_")
            || matches!(word, "LOCALTIME" | "LOCALTIMESTAMP" | "SESSION_USER" | "USER");
        is_niladic && !self.at_name()
    }

    /// A word and the parentheses after it.
    pub fn call(&mut self) -> Result<Expr> {
        if self.is_parted_from_arguments() {
            return Err(self.stored_function_call());
        }
        if let Some(expr) = self.keyword_call()? {
            return Ok(expr);
        }
        let (at, is_name) = (self.position(), self.at_name());
        let name = self.label()?.to_ascii_lowercase();
        let shape = shape_of(&name);
        if !is_name && shape.is_none() {
            return Err(self.name_expected(at));
        }
        let mut function = Function { name, ..Function::default() };
        let shape = shape.filter(|_| !self.is_postgres());
        self.parenthesized(|g| g.arguments(&mut function, shape))?;
        if shape.is_none() && (self.at("WITHIN GROUP") || function.name == "median" && self.at("OVER")) {
            return Err(Error::unsupported(format_args!("the function {}", function.name.to_uppercase())));
        }
        if self.is_postgres() && self.at("FILTER") && *self.token_at(1) == Token::LParen {
            return Err(Error::unsupported("FILTER"));
        }
        function.over = self.window_of(shape.map(|(shape, ..)| shape))?;
        Ok(Expr::Function(Box::new(function)))
    }

    fn is_parted_from_arguments(&self) -> bool {
        self.source.sql().get(self.bytes().end) != Some(&b'(')
            && !self.is_postgres()
            && !self.source.sql_mode.contains(SqlMode::IGNORE_SPACE)
            && is_space_sensitive(self.word())
    }

    /// What comes of `SUM (x)`, which the server takes for a call of a stored function.
    #[cold]
    fn stored_function_call(&mut self) -> Error {
        let name = self.source.token_text(self.position());
        self.advance();
        let arguments = self
            .parenthesized(|g| if g.at_token(Token::RParen) { Ok(Vec::new()) } else { g.list(Self::expr) });
        let message = format!(
            "FUNCTION {name} does not exist. Check the 'Function Name Parsing and Resolution' section in the Reference Manual"
        );
        let error =
            arguments.err().unwrap_or_else(|| Error::new(Code::FUNC_INEXISTENT_NAME_COLLISION, message));
        error.explain(format!(
            "Remove the space between {name} and its parenthesis, or add IGNORE_SPACE to sql_mode."
        ))
    }

    /// The arguments after `database.name`.
    pub fn qualified_call(&mut self, database: String, name: &ColumnRef) -> Result<Expr> {
        if self.is_postgres() {
            return Err(Error::unsupported(format_args!("the function {database}.{}", name.name)));
        }
        if name.database.is_some() {
            return Err(self.unexpected());
        }
        let mut function = Function { database: Some(database), ..Function::default() };
        self.parenthesized(|g| g.arguments(&mut function, None))?;
        Ok(Expr::Function(Box::new(Function { name: name.name.to_lowercase(), ..function })))
    }

    fn arguments(&mut self, function: &mut Function, shape: Option<(Shape, usize, usize)>) -> Result<()> {
        let (shape, fewest, mut most) = shape.unwrap_or((Shape::Scalar, 0, usize::MAX));
        let concatenates = function.name == "group_concat"
            || function.name == "json_arrayagg" && self.allows(Form::GroupConcatLimit);
        if self.is_postgres() || matches!(shape, Shape::Aggregate { .. }) {
            let takes_distinct = concatenates || shape != Shape::Aggregate { takes_distinct: false };
            function.distinct = takes_distinct && self.eat_any(&["DISTINCT", "DISTINCTROW"]).is_some();
            if !function.distinct {
                self.eat("ALL");
            }
        }
        match function.name.as_str() {
            "count" if function.distinct => most = usize::MAX,
            "lag" | "lead" if shape == Shape::Window && !self.allows(Form::LagDefault) => most = 2,
            "count" if self.eat_token(Token::Mul) => return Ok(()),
            _ => {}
        }
        if most > 0 && (fewest > 0 || !self.at_token(Token::RParen)) {
            function.args.push(self.expr()?);
            while function.args.len() < most && self.eat_token(Token::Comma) {
                function.args.push(self.expr()?);
            }
        }
        if (function.name.as_str(), function.args.len()) == ("date_format", 3)
            && self.allows(Form::DateLocale)
        {
            return Err(Error::unsupported("DATE_FORMAT with a locale"));
        }
        if function.args.len() < fewest {
            return Err(self.expected("another argument"));
        }
        if let ("json_value", "RETURNING" | "DEFAULT" | "NULL" | "ERROR") | ("weight_string", "AS") =
            (function.name.as_str(), self.word())
        {
            return Err(Error::unsupported(format_args!(
                "{} ... {}",
                function.name.to_uppercase(),
                self.word()
            )));
        }
        if concatenates || self.is_postgres() {
            function.order_by = self.order_by()?;
            function.separator = self.after("SEPARATOR", Self::text)?;
            if self.at("LIMIT") && self.allows(Form::GroupConcatLimit) {
                return Err(Error::unsupported("LIMIT in GROUP_CONCAT"));
            }
        }
        Ok(())
    }

    fn window_of(&mut self, shape: Option<Shape>) -> Result<Option<Window>> {
        match shape {
            Some(Shape::Window) => {
                self.eat("FROM FIRST");
                self.eat("RESPECT NULLS");
                if let Some(words) = self.eat_any(&["FROM LAST", "IGNORE NULLS"]) {
                    return Err(Error::unsupported(words));
                }
                self.expect("OVER")?;
            }
            Some(Shape::Aggregate { .. }) if self.eat("OVER") => {}
            None if self.is_postgres() && self.eat("OVER") => {}
            _ => return Ok(None),
        }
        if !self.eat_token(Token::LParen) {
            return Ok(Some(Window { base: Some(self.name()?), ..Window::default() }));
        }
        let window = self.sqlparser(Parser::parse_window_spec)?;
        self.translate_window(window).map(Some)
    }
}
