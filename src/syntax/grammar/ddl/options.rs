//! The options of a table and of a database.

use sqlparser::tokenizer::Token;

use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{DatabaseOptions, TableOption};
use crate::syntax::errors::unknown_option;
use crate::syntax::grammar::Grammar;

/// What a physical hint takes.
#[derive(Clone, Copy)]
enum HintValue {
    Number,
    /// A number, which MySQL's grammar limits.
    UpTo(u64),
    /// A number in this range, or DEFAULT.
    Between(u64, u64),
    Text,
    OneOf(&'static [&'static str]),
    Name,
    /// A number, a word or a string.
    Anything,
}

const HINTS: &[(&str, HintValue)] = &[
    ("AVG_ROW_LENGTH", HintValue::UpTo(u32::MAX as u64)),
    ("CHECKSUM", HintValue::Number),
    ("CONNECTION", HintValue::Text),
    ("DATA DIRECTORY", HintValue::Text),
    ("DELAY_KEY_WRITE", HintValue::Number),
    ("INDEX DIRECTORY", HintValue::Text),
    ("INSERT_METHOD", HintValue::OneOf(&["NO", "FIRST", "LAST"])),
    ("KEY_BLOCK_SIZE", HintValue::UpTo(u16::MAX as u64)),
    ("MAX_ROWS", HintValue::Number),
    ("MIN_ROWS", HintValue::Number),
    ("PACK_KEYS", HintValue::Between(0, 1)),
    ("PASSWORD", HintValue::Text),
    ("STATS_AUTO_RECALC", HintValue::Between(0, 1)),
    ("STATS_PERSISTENT", HintValue::Between(0, 1)),
    ("STATS_SAMPLE_PAGES", HintValue::Between(1, 65535)),
    ("STORAGE", HintValue::OneOf(&["DISK", "MEMORY"])),
    ("TABLESPACE", HintValue::Name),
    ("TABLE_CHECKSUM", HintValue::Number),
];

const MYSQL_HINTS: &[(&str, HintValue)] = &[
    ("ROW_FORMAT", HintValue::OneOf(&["DEFAULT", "DYNAMIC", "FIXED", "COMPRESSED", "REDUNDANT", "COMPACT"])),
    ("AUTOEXTEND_SIZE", HintValue::Anything),
    ("COMPRESSION", HintValue::Text),
    ("ENCRYPTION", HintValue::Text),
    ("ENGINE_ATTRIBUTE", HintValue::Text),
    ("SECONDARY_ENGINE", HintValue::Anything),
    ("SECONDARY_ENGINE_ATTRIBUTE", HintValue::Text),
];

const MARIADB_HINTS: &[(&str, HintValue)] = &[
    (
        "ROW_FORMAT",
        HintValue::OneOf(&["DEFAULT", "DYNAMIC", "FIXED", "COMPRESSED", "REDUNDANT", "COMPACT", "PAGE"]),
    ),
    ("ENCRYPTED", HintValue::Anything),
    ("ENCRYPTION_KEY_ID", HintValue::Anything),
    ("PAGE_CHECKSUM", HintValue::Between(0, 1)),
    ("PAGE_COMPRESSED", HintValue::Anything),
    ("PAGE_COMPRESSION_LEVEL", HintValue::Anything),
    ("TRANSACTIONAL", HintValue::Between(0, 1)),
];

impl Grammar<'_, '_> {
    /// The options of CREATE TABLE, which may have commas between them.
    pub fn table_options(&mut self) -> Result<Vec<TableOption>> {
        let mut options = Vec::new();
        let mut after_comma = false;
        while self.table_option(&mut options)? {
            after_comma = self.eat_token(Token::Comma);
        }
        if after_comma { Err(self.unexpected()) } else { Ok(options) }
    }

    /// Reads one option if one is next. `CHARSET = DEFAULT` adds nothing.
    pub fn table_option(&mut self, options: &mut Vec<TableOption>) -> Result<bool> {
        let option = match self.word() {
            "ENGINE" => TableOption::Engine(self.option_value(Self::name_or_text)?),
            "AUTO_INCREMENT" => TableOption::AutoIncrement(self.option_value(Self::number)?),
            "COMMENT" => TableOption::Comment(self.option_value(Self::text)?),
            "UNION" => return Err(Error::unsupported("MERGE tables")),
            "SEQUENCE" if self.allows(Form::Sequences) => return Err(Error::unsupported("sequences")),
            "DEFAULT" | "CHARACTER" | "CHAR" | "CHARSET" | "COLLATE" => {
                self.eat("DEFAULT");
                options.extend(self.text_option()?);
                return Ok(true);
            }
            _ => match self.hint()? {
                Some(hint) => hint,
                None => return Ok(false),
            },
        };
        options.push(option);
        Ok(true)
    }

    /// The value after an option's one-word name and an optional `=`.
    pub fn option_value<T>(&mut self, value: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.advance();
        self.eat_token(Token::Eq);
        value(self)
    }

    /// CHARACTER SET or COLLATE; `None` if its value is DEFAULT.
    fn text_option(&mut self) -> Result<Option<TableOption>> {
        if self.at("COLLATE") {
            return Ok(self.option_value(Self::charset_or_default)?.map(TableOption::Collate));
        }
        if !self.eat_charset_keyword() {
            return Err(self.expected("CHARACTER SET or COLLATE"));
        }
        self.eat_token(Token::Eq);
        Ok(self.charset_or_default()?.map(TableOption::Charset))
    }

    fn hint(&mut self) -> Result<Option<TableOption>> {
        let engine_defined = self.allows(Form::EngineDefinedOptions);
        let mut hints = HINTS.iter().chain(if engine_defined { MARIADB_HINTS } else { MYSQL_HINTS });
        // MariaDB prints the options of an engine in backticks.
        let quoted = match self.token() {
            Token::Word(word) if engine_defined && word.quote_style.is_some() => {
                word.value.to_ascii_uppercase()
            }
            _ => String::new(),
        };
        let Some(&(name, takes)) =
            hints.find(|(name, _)| self.eat(name) || *name == quoted && self.then(true))
        else {
            return self.refuse_engine_option().map(|()| None);
        };
        if name == "TABLESPACE" && self.at_token(Token::Eq) {
            self.require(Form::RedundantWords)?;
        }
        self.eat_token(Token::Eq);
        let value = match takes {
            HintValue::Between(..) | HintValue::Anything if self.at("DEFAULT") || self.at("NULL") => {
                self.label()?.to_ascii_uppercase()
            }
            HintValue::Anything if self.at_name() => self.name()?.to_ascii_uppercase(),
            HintValue::Anything if self.at_text() => quote(&self.text()?),
            HintValue::Number | HintValue::Anything => self.number()?.to_string(),
            HintValue::UpTo(most) => match (self.position(), self.number()?) {
                (_, number) if number <= most || engine_defined => number.to_string(),
                (at, _) => {
                    let near = String::from_utf8_lossy(&self.source.sql()[at..]);
                    let message = format!(
                        "The valid range for {} is [0,{most}]. Error near '{near:.80}' at line 1",
                        name.to_lowercase()
                    );
                    return Err(Error::new(Code::PARSE_ERROR, message));
                }
            },
            HintValue::Between(low, high) => match (self.position(), self.number()?) {
                (_, number) if (low..=high).contains(&number) => number.to_string(),
                (at, _) => {
                    return Err(self
                        .unexpected_at(at)
                        .explain(format!("{name} takes {low} to {high}, or DEFAULT.")));
                }
            },
            HintValue::Text => quote(&self.text()?),
            HintValue::OneOf(wording) => self.expect_any(wording)?.to_owned(),
            HintValue::Name => format!("`{}`", self.name()?.replace('`', "``")),
        };
        let name = if name == "TABLE_CHECKSUM" { "CHECKSUM" } else { name };
        Ok(Some(TableOption::Hint { name: name.to_owned(), value }))
    }

    /// MariaDB's grammar takes any `name = value`, which InnoDB then doesn't know.
    pub fn refuse_engine_option(&mut self) -> Result<()> {
        if self.allows(Form::EngineDefinedOptions) && self.at_name() && *self.token_at(1) == Token::Eq {
            let name = self.source.token_text(self.position());
            return Err(self
                .refused_clause(self.position())
                .unwrap_or_else(|| unknown_option(name.trim_matches('`'))));
        }
        Ok(())
    }

    pub fn database_options(&mut self) -> Result<DatabaseOptions> {
        let mut options = DatabaseOptions::default();
        while !self.at_end() && !self.at_token(Token::SemiColon) {
            if self.is_postgres() {
                self.postgres_database_option()?;
                continue;
            }
            self.eat("DEFAULT");
            match self.word() {
                "COMMENT" if self.allows(Form::DatabaseComments) => {
                    options.comment = Some(self.option_value(Self::text)?)
                }
                "ENCRYPTION" if self.allows(Form::DatabaseEncryption) => {
                    if !self.option_value(Self::text)?.eq_ignore_ascii_case("N") {
                        return Err(Error::unsupported("encrypted databases"));
                    }
                }
                "READ" => return Err(Error::unsupported("READ ONLY databases")),
                _ => match self.text_option()? {
                    Some(TableOption::Charset(name)) => options.charset = Some(name),
                    Some(TableOption::Collate(name)) => options.collation = Some(name),
                    _ => {}
                },
            }
        }
        Ok(options)
    }

    /// CockroachDB takes these only with the values that it has anyway.
    fn postgres_database_option(&mut self) -> Result<()> {
        self.eat("WITH");
        let option = self.expect_any(&["ENCODING", "TEMPLATE", "LC_COLLATE", "LC_CTYPE"])?;
        self.eat_token(Token::Eq);
        let value = self.name_or_text()?;
        match value.to_ascii_uppercase().as_str() {
            "UTF8" | "UTF-8" | "UNICODE" | "TEMPLATE0" | "C" | "C.UTF-8" => Ok(()),
            _ => Err(Error::unsupported(format_args!("{option} {value}"))),
        }
    }
}

pub(super) fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}
