//! CREATE VIEW and ALTER VIEW.

use std::ops::Range;

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::{CreateView, Ddl};
use crate::syntax::grammar::Grammar;
use crate::syntax::lexer::Scanner;

impl Grammar<'_, '_> {
    /// What follows `verb`, which is CREATE or ALTER.
    pub fn view(&mut self, verb: &str, or_replace: bool) -> Result<Ddl> {
        let algorithm = self.after("ALGORITHM", |g| {
            g.expect_token(Token::Eq)?;
            g.expect_any(&["UNDEFINED", "MERGE", "TEMPTABLE"])
        })?;
        let definer = self.after("DEFINER", Self::definer)?.flatten();
        let security = self.after("SQL SECURITY", |g| g.expect_any(&["DEFINER", "INVOKER"]))?;
        if !self.eat("VIEW") {
            return Err(self.unknown_object(verb));
        }
        if self.at("IF") {
            self.require(Form::IfExistsEverywhere)?;
        }
        let (if_not_exists, name) = (self.unless_replacing(or_replace)?, self.table_name()?);
        let columns = self.optional_name_list()?;
        self.expect("AS")?;
        let start = self.position();
        let query = Box::new(self.query()?);
        let query_text = self.without_comments(start..self.position())?;
        Ok(Ddl::CreateView(CreateView {
            name,
            or_replace,
            if_not_exists,
            alter: verb == "ALTER",
            algorithm,
            definer,
            security,
            columns,
            query,
            query_text,
            check_option: self.after("WITH", Self::check_option)?,
        }))
    }

    pub fn definer(&mut self) -> Result<Option<(String, String)>> {
        self.expect_token(Token::Eq)?;
        if self.eat("CURRENT_ROLE") {
            return Err(Error::unsupported("roles"));
        }
        Ok(self.who()?.map(|name| (name.user, name.host)))
    }

    fn check_option(&mut self) -> Result<&'static str> {
        let reach = self.eat_any(&["CASCADED", "LOCAL"]).unwrap_or("CASCADED");
        self.expect("CHECK OPTION")?;
        Ok(reach)
    }

    /// The tokens that start within `part`, with one space wherever anything stood between them.
    pub fn without_comments(&self, part: Range<usize>) -> Result<String> {
        let sql = self.source.sql();
        let (mut text, mut end) = (Vec::new(), part.start);
        for (_, bytes) in
            Scanner::new(sql, self.source.quoting).filter(|(_, bytes)| part.contains(&bytes.start))
        {
            if bytes.start > end {
                text.push(b' ');
            }
            end = bytes.end;
            text.extend_from_slice(&sql[bytes]);
        }
        let length = text.len() - text.iter().rev().take_while(|byte| matches!(byte, b';' | b' ')).count();
        self.source.decode_strictly(&text[..length], part.start)
    }
}
