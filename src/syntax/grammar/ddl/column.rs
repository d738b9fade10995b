//! A column's definition.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{ColumnDef, ColumnOption, Expr, Literal, UnaryOp};
use crate::syntax::grammar::Grammar;
use crate::syntax::grammar::expr::Precedence;

const NOW: &[&str] = &["CURRENT_TIMESTAMP", "LOCALTIME", "LOCALTIMESTAMP", "NOW"];

impl Grammar<'_, '_> {
    pub fn column_def(&mut self) -> Result<ColumnDef> {
        let mut column = ColumnDef { name: self.name()?, ty: self.column_type()?, options: Vec::new() };
        while self.may_follow(&column.options) {
            if !self.is_postgres() && self.eat("SERIAL DEFAULT VALUE") {
                let implied =
                    [ColumnOption::NotNull, ColumnOption::AutoIncrement, ColumnOption::Unique { name: None }];
                column.options.extend(implied);
                continue;
            }
            let Some(option) = self.column_option(&column.name)? else { break };
            column.options.push(option);
        }
        Ok(column)
    }

    /// Whether the MySQL family's fixed order lets the next word come after these options: first COLLATE
    /// and AS, last REFERENCES, and in MariaDB one CHECK just before that.
    fn may_follow(&self, options: &[ColumnOption]) -> bool {
        let is_strict = !self.allows(Form::ColumnConstraintsAnywhere);
        match (options.last(), self.word()) {
            _ if self.is_postgres() => true,
            (Some(ColumnOption::References(_)), _) => false,
            (Some(ColumnOption::Check(_)), word) if is_strict => matches!(word, "REFERENCES" | "CONSTRAINT"),
            (_, "GENERATED" | "AS") => matches!(options, [] | [ColumnOption::Collate(_)]),
            (_, "NOT" | "NULL" | "DEFAULT" | "AUTO_INCREMENT" | "PRIMARY" | "KEY" | "ON") if is_strict => {
                !options.iter().any(|option| matches!(option, ColumnOption::Generated { .. }))
            }
            _ => true,
        }
    }

    fn column_option(&mut self, column: &str) -> Result<Option<ColumnOption>> {
        let name = self.after("CONSTRAINT", Self::optional_name)?;
        if name.is_some() && !self.is_postgres() {
            let named = if self.allows(Form::ColumnConstraintsAnywhere) { "CHECK" } else { "REFERENCES" };
            if !self.at(named) {
                return Err(self.expected(named));
            }
        }
        let (is_named, name) = (name.is_some(), name.flatten());
        Ok(Some(match self.word() {
            "NULL" => self.then(ColumnOption::Null),
            "NOT" => self.expect("NOT NULL").map(|()| ColumnOption::NotNull)?,
            "DEFAULT" => {
                self.expect("DEFAULT").and_then(|()| self.default_value()).map(ColumnOption::Default)?
            }
            "PRIMARY" => self.expect("PRIMARY KEY").map(|()| ColumnOption::PrimaryKey { name })?,
            "UNIQUE" => {
                self.advance();
                self.eat("KEY");
                ColumnOption::Unique { name }
            }
            "CHECK" => ColumnOption::Check(self.check(name, false)?),
            "REFERENCES" => ColumnOption::References(self.references(name, vec![column.to_owned()])?),
            "COLLATE" => {
                self.expect("COLLATE").and_then(|()| self.charset_name()).map(ColumnOption::Collate)?
            }
            "GENERATED" | "AS" => self.generated()?,
            _ if is_named => return Err(self.unexpected()),
            "FAMILY" | "CREATE" if self.is_postgres() => {
                return Err(Error::unsupported("FAMILY on a column"));
            }
            _ if self.is_postgres() => return Ok(None),
            _ => return self.mysql_column_option(),
        }))
    }

    fn mysql_column_option(&mut self) -> Result<Option<ColumnOption>> {
        Ok(Some(if self.eat("AUTO_INCREMENT") {
            ColumnOption::AutoIncrement
        } else if self.eat("KEY") {
            ColumnOption::PrimaryKey { name: None }
        } else if self.eat("COMMENT") {
            ColumnOption::Comment(self.text()?)
        } else if self.eat("ON") {
            self.expect("UPDATE")?;
            ColumnOption::OnUpdateNow { fsp: self.now()?.unwrap_or(0) }
        } else if self.eat("INVISIBLE") {
            ColumnOption::Visible(false)
        } else if self.eat_form("VISIBLE", Form::Visibility)? {
            ColumnOption::Visible(true)
        } else if self.eat_form("SRID", Form::ColumnHints)? {
            ColumnOption::Srid(self.number()?)
        } else if self.eat_form("COLUMN_FORMAT", Form::ColumnHints)? {
            ColumnOption::Hint(format!(
                "COLUMN_FORMAT {}",
                self.expect_any(&["FIXED", "DYNAMIC", "DEFAULT"])?
            ))
        } else if self.eat_form("STORAGE", Form::ColumnHints)? {
            ColumnOption::Hint(format!("STORAGE {}", self.expect_any(&["DISK", "MEMORY", "DEFAULT"])?))
        } else {
            return self.refuse_engine_option().map(|()| None);
        }))
    }

    pub fn at_now(&self) -> bool {
        NOW.contains(&self.word())
    }

    /// CURRENT_TIMESTAMP or a synonym, and the fractional digits that it asks for.
    fn now(&mut self) -> Result<Option<u64>> {
        if self.expect_any(NOW)? != "NOW" && !self.at_token(Token::LParen) {
            return Ok(None);
        }
        self.parenthesized(|g| if g.at_token(Token::RParen) { Ok(None) } else { g.number().map(Some) })
    }

    pub fn default_value(&mut self) -> Result<Expr> {
        if self.is_postgres() {
            return self.expr_above(Precedence::Is);
        }
        if self.at_now() {
            let digits =
                self.now()?.map(|fsp| Expr::literal(Literal::Int(fsp.try_into().unwrap_or(i64::MAX))));
            return Ok(Expr::call("now", Vec::from_iter(digits)));
        }
        if matches!(self.token(), Token::Plus | Token::Minus) {
            return self.signed_number();
        }
        // The parentheses belong to DEFAULT, so a subquery needs a pair of its own.
        if !self.allows(Form::BareDefaults)
            && self.at_token(Token::LParen)
            && matches!(self.token_at(1), Token::Word(word) if word.quote_style.is_none() && word.value.eq_ignore_ascii_case("SELECT"))
        {
            self.advance();
            return Err(self.unexpected().explain("A default can't hold a subquery."));
        }
        if self.at_token(Token::LParen)
            || self.allows(Form::BareDefaults) && !self.at("DEFAULT") && !self.at("INTERVAL")
        {
            return self.primary();
        }
        self.literal()?.ok_or_else(|| {
            self.unexpected()
                .explain("A default is a literal, CURRENT_TIMESTAMP, or an expression in parentheses.")
        })
    }

    fn signed_number(&mut self) -> Result<Expr> {
        let is_negative = self.at_token(Token::Minus);
        self.advance();
        if !matches!(self.token(), Token::Number(..)) {
            return Err(self.expected("a number"));
        }
        let (at, number) = (self.position(), self.primary()?);
        if matches!(number, Expr::Literal { value: Literal::Hex(_) | Literal::Bit(_), .. }) {
            return Err(self.unexpected_at(at));
        }
        Ok(if is_negative { Expr::Unary { op: UnaryOp::Minus, operand: Box::new(number) } } else { number })
    }

    fn generated(&mut self) -> Result<ColumnOption> {
        if self.eat("GENERATED") {
            self.expect("ALWAYS")?;
        }
        self.expect("AS")?;
        let expr = self.parenthesized(Self::expr)?;
        let stored = self.eat_form("PERSISTENT", Form::Persistent)? || self.eat("STORED");
        if !stored && self.is_postgres() {
            return Err(self.expected("STORED"));
        }
        if !stored {
            self.eat("VIRTUAL");
        }
        Ok(ColumnOption::Generated { expr, stored })
    }
}
