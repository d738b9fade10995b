//! LOAD DATA and LOAD XML.

use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{Delimiters, Load, LoadFormat, LoadTarget};

impl Grammar<'_, '_> {
    pub fn load(&mut self) -> Result<Load> {
        let is_xml = self.expect_any(&["DATA", "XML"])? == "XML";
        self.eat_any(&["LOW_PRIORITY", "CONCURRENT"]);
        let local = self.eat("LOCAL");
        self.expect("INFILE")?;
        let path = self.text()?;
        let on_duplicate = self.eat_any(&["REPLACE", "IGNORE"]);
        self.expect("INTO TABLE")?;
        let (table, partitions) = (self.table_name()?, self.partition_selection()?);
        let charset = if self.eat_charset_keyword() { self.charset_or_default()? } else { None };
        let row_tag = self.after("ROWS", |g| g.expect("IDENTIFIED BY").and_then(|()| g.text()))?;
        let delimiters = self.delimiters()?;
        let format = match row_tag {
            _ if !is_xml => LoadFormat::Delimited(delimiters),
            Some(tag) => LoadFormat::Xml { row_tag: tag.trim_matches(['<', '>']).to_owned() },
            None => LoadFormat::Xml { row_tag: "row".to_owned() },
        };
        Ok(Load {
            local,
            path,
            replace: on_duplicate == Some("REPLACE"),
            ignore: on_duplicate == Some("IGNORE"),
            table,
            partitions,
            charset,
            format,
            skip: self.after("IGNORE", Self::skipped_lines)?.unwrap_or(0),
            targets: self.load_targets()?,
            assignments: self.after("SET", Self::assignments)?.unwrap_or_default(),
        })
    }

    fn delimiters(&mut self) -> Result<Delimiters> {
        let mut delimiters = Delimiters {
            field_end: b"\t".to_vec(),
            enclosure: None,
            escape: self.source.quoting.backslash_escapes.then_some(b'\\'),
            line_start: Vec::new(),
            line_end: b"\n".to_vec(),
        };
        if self.eat_any(&["FIELDS", "COLUMNS"]).is_some() {
            for (keyword, bytes) in
                self.separators(&["TERMINATED", "OPTIONALLY ENCLOSED", "ENCLOSED", "ESCAPED"])?
            {
                match keyword {
                    "TERMINATED" => delimiters.field_end = bytes,
                    "ESCAPED" => delimiters.escape = single_byte(&bytes)?,
                    _ => delimiters.enclosure = single_byte(&bytes)?,
                }
            }
        }
        if self.eat("LINES") {
            for (keyword, bytes) in self.separators(&["STARTING", "TERMINATED"])? {
                *(if keyword == "STARTING" {
                    &mut delimiters.line_start
                } else {
                    &mut delimiters.line_end
                }) = bytes;
            }
        }
        Ok(delimiters)
    }

    /// One or more of `keyword BY 'string'`.
    fn separators(&mut self, keywords: &[&'static str]) -> Result<Vec<(&'static str, Vec<u8>)>> {
        let mut separators = Vec::new();
        let mut next = Some(self.expect_any(keywords)?);
        while let Some(keyword) = next {
            self.expect("BY")?;
            separators.push((keyword, self.string_bytes()?));
            next = self.eat_any(keywords);
        }
        Ok(separators)
    }

    fn skipped_lines(&mut self) -> Result<u64> {
        let count = self.number()?;
        self.expect_any(&["LINES", "ROWS"])?;
        Ok(count)
    }

    fn load_targets(&mut self) -> Result<Vec<LoadTarget>> {
        if !self.at_token(Token::LParen) {
            return Ok(Vec::new());
        }
        let target = |g: &mut Self| match g.token() {
            Token::AtSign => g.user_variable().map(LoadTarget::Variable),
            _ => g.column_ref().map(|column| LoadTarget::Column(column.name)),
        };
        self.parenthesized(|g| if g.at_token(Token::RParen) { Ok(Vec::new()) } else { g.list(target) })
    }
}

fn single_byte(bytes: &[u8]) -> Result<Option<u8>> {
    match *bytes {
        [] => Ok(None),
        [byte] => Ok(Some(byte)),
        _ => Err(Error::new(
            Code::WRONG_FIELD_TERMINATORS,
            "Field separator argument is not what is expected; check the manual",
        )
        .explain("ENCLOSED BY and ESCAPED BY take one character, or none.")),
    }
}
