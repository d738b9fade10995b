//! CREATE, ALTER, RENAME and DROP USER, SET PASSWORD, GRANT, REVOKE and their SHOW statements.

use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::dialect::accounts::Privileges;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;

const LONGEST_HOST: usize = 255;

const RESOURCE_LIMITS: &[&str] = &[
    "MAX_QUERIES_PER_HOUR",
    "MAX_UPDATES_PER_HOUR",
    "MAX_CONNECTIONS_PER_HOUR",
    "MAX_USER_CONNECTIONS",
    "MAX_STATEMENT_TIME",
];

/// Clauses of an account that nothing here would enforce.
const REFUSED_OPTIONS: &[&str] = &[
    "DEFAULT ROLE",
    "PASSWORD EXPIRE",
    "PASSWORD HISTORY",
    "PASSWORD REUSE",
    "PASSWORD REQUIRE",
    "FAILED_LOGIN_ATTEMPTS",
    "PASSWORD_LOCK_TIME",
    "RETAIN CURRENT PASSWORD",
    "DISCARD OLD PASSWORD",
    "REPLACE",
    "COMMENT",
    "ATTRIBUTE",
];

impl Grammar<'_, '_> {
    /// A statement about accounts, if one starts here.
    pub fn account_statement(&mut self) -> Result<Option<AccountStatement>> {
        if self.is_postgres() {
            return Ok(None);
        }
        let verbs = [
            "CREATE USER",
            "ALTER USER",
            "DROP USER",
            "RENAME USER",
            "SET PASSWORD",
            "GRANT",
            "REVOKE",
            "SHOW GRANTS",
            "SHOW CREATE USER",
            "CREATE OR REPLACE USER",
        ];
        let known = verbs.len() - usize::from(!self.has_passwords_in_grants());
        let is_here = |verb: &&str| verb.split(' ').enumerate().all(|(at, word)| self.word_at(at) == word);
        let Some(verb) = verbs[..known].iter().copied().find(is_here) else { return Ok(None) };
        self.expect(verb)?;
        Ok(Some(match verb {
            "ALTER USER" => AccountStatement::Alter {
                if_exists: self.if_exists()?,
                users: self.list(Self::user_spec)?,
                options: self.user_options(&mut None)?,
            },
            "DROP USER" => {
                AccountStatement::Drop { if_exists: self.if_exists()?, users: self.list(Self::who)? }
            }
            "RENAME USER" => AccountStatement::Rename(
                self.list(|g| Ok((g.who()?, g.expect("TO").and_then(|()| g.who())?)))?,
            ),
            "SET PASSWORD" => self.set_password()?,
            "GRANT" => self.grant()?,
            "REVOKE" => self.revoke()?,
            "SHOW GRANTS" => AccountStatement::ShowGrants(self.after("FOR", Self::who)?.flatten()),
            "SHOW CREATE USER" => {
                AccountStatement::ShowCreate(if self.at_end() { None } else { self.who()? })
            }
            _ => {
                let or_replace = verb != "CREATE USER";
                AccountStatement::Create {
                    or_replace,
                    if_not_exists: self.unless_replacing(or_replace)?,
                    users: self.list(Self::user_spec)?,
                    options: self.user_options(&mut None)?,
                }
            }
        }))
    }

    fn has_passwords_in_grants(&self) -> bool {
        self.source.rules.accounts().passwords_in_grants
    }

    /// `user`, `user@host` or CURRENT_USER.
    pub fn who(&mut self) -> Result<Who> {
        if self.at("CURRENT_USER") || self.at("USER") && *self.token_at(1) == Token::LParen {
            self.advance();
            if self.eat_token(Token::LParen) {
                self.expect_token(Token::RParen)?;
            }
            return Ok(None);
        }
        if self.at("PUBLIC") && self.has_passwords_in_grants() && *self.token_at(1) != Token::AtSign {
            return Err(Error::unsupported("roles"));
        }
        let user = self.name_or_text()?;
        let host = if self.eat_token(Token::AtSign) { self.host()? } else { "%".to_owned() };
        check_length(&user, "user", self.source.rules.accounts().longest_user)?;
        check_length(&host, "host", LONGEST_HOST)?;
        Ok(Some(AccountName::new(&user, if host.is_empty() { "%" } else { &host })))
    }

    /// Unquoted, a host such as `10.0.0.1` is several tokens.
    fn host(&mut self) -> Result<String> {
        let start = self.previous_end();
        let rest = &self.source.sql()[start..];
        let length =
            rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"._$".contains(byte)).count();
        if length == 0 {
            return self.name_or_text();
        }
        while self.position() < start + length {
            self.advance();
        }
        self.source.decode_strictly(&rest[..length], start)
    }

    fn user_spec(&mut self) -> Result<UserSpec> {
        let mut spec = UserSpec { name: self.who()?, plugin: None, secret: None };
        if !self.eat("IDENTIFIED") {
            return Ok(spec);
        }
        let is_mariadb = self.has_passwords_in_grants();
        if self.eat("WITH") || is_mariadb && self.eat("VIA") {
            spec.plugin = Some(self.name_or_text()?.to_lowercase());
            if self.eat("AS") || is_mariadb && self.eat("USING") {
                spec.secret = Some(self.hash_or_password_call()?);
            }
            if self.at("OR") {
                return Err(Error::unsupported("several authentication plugins for one account"));
            }
            if is_mariadb || spec.secret.is_some() || !self.at("BY") {
                return Ok(spec);
            }
        }
        self.expect("BY")?;
        if self.at("RANDOM PASSWORD") && !is_mariadb {
            return Err(Error::unsupported("RANDOM PASSWORD"));
        }
        let kind = if is_mariadb && self.eat("PASSWORD") { Secret::Hash } else { Secret::Password };
        Ok(UserSpec { secret: Some(kind(self.string_bytes()?)), ..spec })
    }

    fn hash_or_password_call(&mut self) -> Result<Secret> {
        match self.has_passwords_in_grants() && self.eat("PASSWORD") {
            true => self.parenthesized(Self::string_bytes).map(Secret::Password),
            false => self.string_bytes().map(Secret::Hash),
        }
    }

    fn set_password(&mut self) -> Result<AccountStatement> {
        let user = self.after("FOR", Self::who)?.flatten();
        if self.at("TO RANDOM") {
            return Err(Error::unsupported("RANDOM PASSWORD"));
        }
        self.equals_sign()?;
        let secret = match self.has_passwords_in_grants() {
            true => self.hash_or_password_call()?,
            false => Secret::Password(self.string_bytes()?),
        };
        self.refuse_other_options()?;
        Ok(AccountStatement::SetPassword { user, secret })
    }

    /// `granted` is there for a GRANT, whose WITH may add GRANT OPTION to it.
    fn user_options(&mut self, granted: &mut Option<Privileges>) -> Result<UserOptions> {
        let mut options = UserOptions::default();
        let takes_all = granted.is_none() || self.has_passwords_in_grants();
        if takes_all && self.eat("REQUIRE") {
            if matches!(self.word(), "CIPHER" | "ISSUER" | "SUBJECT") {
                return Err(Error::unsupported(format_args!("REQUIRE {}", self.word())));
            }
            options.requires = Some(self.expect_any(&["NONE", "SSL", "X509"])?);
        }
        let mut is_in_with = self.eat("WITH");
        while is_in_with {
            if granted.is_some() && self.eat("GRANT OPTION") {
                *granted = granted.map(|granted| granted | Privileges::GRANT_OPTION);
            } else if !takes_all {
                return Err(self.expected("GRANT OPTION"));
            } else if let (limit, 1..) = (self.expect_any(RESOURCE_LIMITS)?, self.number()?) {
                return Err(Error::unsupported(limit));
            }
            is_in_with = self.at("GRANT") || RESOURCE_LIMITS.contains(&self.word());
        }
        let neutral = [
            "PASSWORD HISTORY DEFAULT",
            "PASSWORD REUSE INTERVAL DEFAULT",
            "PASSWORD REQUIRE CURRENT DEFAULT",
        ];
        while granted.is_none() {
            if let Some(lock) = self.eat_any(&["ACCOUNT LOCK", "ACCOUNT UNLOCK"]) {
                options.locked = Some(lock == "ACCOUNT LOCK");
            } else if let Some(expiry) = self.eat_any(&["PASSWORD EXPIRE NEVER", "PASSWORD EXPIRE DEFAULT"]) {
                options.never_expires = Some(expiry.ends_with("NEVER"));
            } else if self.has_passwords_in_grants() || self.eat_any(&neutral).is_none() {
                return self.refuse_other_options().map(|()| options);
            }
        }
        Ok(options)
    }

    fn refuse_other_options(&self) -> Result<()> {
        let known = if self.has_passwords_in_grants() { &REFUSED_OPTIONS[1..2] } else { REFUSED_OPTIONS };
        known.iter().find(|words| self.at(words)).map_or(Ok(()), |words| Err(Error::unsupported(words)))
    }

    fn grant(&mut self) -> Result<AccountStatement> {
        let what = self.privileges_on("TO")?;
        let users = self.list(|g| match g.has_passwords_in_grants() {
            true => g.user_spec(),
            false => Ok(UserSpec { name: g.who()?, plugin: None, secret: None }),
        })?;
        let mut granted = Some(what.privileges);
        let options = self.user_options(&mut granted)?;
        Ok(AccountStatement::Grant {
            what: Grant { privileges: granted.unwrap_or_default(), ..what },
            users,
            options,
        })
    }

    fn revoke(&mut self) -> Result<AccountStatement> {
        let if_exists = !self.has_passwords_in_grants() && self.if_exists()?;
        let comma = 1 + usize::from(self.word_at(1) == "PRIVILEGES");
        if self.at("ALL") && *self.token_at(comma) == Token::Comma {
            (0..=comma).for_each(|_| self.advance());
            self.expect("GRANT OPTION FROM")?;
            return self.list(Self::who).map(AccountStatement::RevokeAll);
        }
        let (what, users) = (self.privileges_on("FROM")?, self.list(Self::who)?);
        let ignores_unknown_users = !self.has_passwords_in_grants() && self.eat("IGNORE UNKNOWN USER");
        Ok(AccountStatement::Revoke { what, users, if_exists, ignores_unknown_users })
    }

    /// `privileges ON level`, and then `preposition`.
    fn privileges_on(&mut self, preposition: &str) -> Result<Grant> {
        if self.at("PROXY") {
            return Err(Error::unsupported("proxy users"));
        }
        let mut ahead = (0..).take_while(|&at| *self.token_at(at) != Token::EOF).map(|at| self.word_at(at));
        if ahead.find(|&word| word == "ON" || word == preposition) == Some(preposition) && !self.at("ALL") {
            return Err(Error::unsupported("roles"));
        }
        let is_all = self.eat_any(&["ALL PRIVILEGES", "ALL"]).is_some();
        let listed = if is_all { Vec::new() } else { self.list(Self::privilege)? };
        self.expect("ON")?;
        let on = self.grant_level()?;
        self.expect(preposition)?;
        let all = if is_all { self.source.rules.all_privileges(on.kind()) } else { Privileges::NONE };
        Ok(Grant { privileges: listed.into_iter().fold(all, |all, one| all | one), is_all, on })
    }

    fn privilege(&mut self) -> Result<Privileges> {
        if self.eat("USAGE") {
            return Ok(Privileges::NONE);
        }
        let words: Vec<&str> = (0..3).map(|at| self.word_at(at)).collect();
        let rules = self.source.rules;
        let longest =
            (1..=3).rev().find_map(|count| Some((count, rules.privilege(&words[..count].join(" "))?)));
        let Some((count, privilege)) = longest else { return Err(self.expected("a privilege")) };
        (0..count).for_each(|_| self.advance());
        if self.at_token(Token::LParen) {
            Err(Error::unsupported("column privileges"))
        } else {
            Ok(privilege.bit)
        }
    }

    fn grant_level(&mut self) -> Result<GrantLevel<Option<String>>> {
        if *self.token_at(1) != Token::Period
            && let Some(kind @ ("PROCEDURE" | "FUNCTION")) = self.eat_any(&["TABLE", "PROCEDURE", "FUNCTION"])
        {
            let TableName { database, name } = self.table_name()?;
            if self.at_token(Token::Period) {
                let message = "Illegal GRANT/REVOKE command; please consult the manual to see which privileges can be used";
                return Err(Error::new(Code::ILLEGAL_GRANT_FOR_TABLE, message));
            }
            return Ok(GrantLevel::Routine(kind, database, name.to_lowercase()));
        }
        let first = if self.eat_token(Token::Mul) { None } else { Some(self.table_name()?) };
        let is_dotted =
            first.as_ref().is_none_or(|name| name.database.is_none()) && self.eat_token(Token::Period);
        if is_dotted {
            self.expect_token(Token::Mul)?;
        }
        Ok(match (first, is_dotted) {
            (None, true) => GrantLevel::Global,
            (None, false) => GrantLevel::Database(None),
            (Some(database), true) => GrantLevel::Database(Some(database.name)),
            (Some(TableName { database, name }), false) => GrantLevel::Table(database, name),
        })
    }
}

fn check_length(name: &str, part: &str, longest: usize) -> Result<()> {
    if name.chars().count() <= longest {
        return Ok(());
    }
    let message =
        format!("String '{name:.70}' is too long for {part} name (should be no longer than {longest})");
    Err(Error::new(Code::WRONG_STRING_LENGTH, message))
}
