//! Tells statements apart by their first words, and reads the short ones.

use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::ast::*;

impl Grammar<'_, '_> {
    pub fn whole_statement(&mut self) -> Result<Statement> {
        let statement = if self.at_end() { Statement::Empty } else { self.statement()? };
        self.ended(statement)
    }

    /// Fails unless nothing follows the statement.
    pub fn ended(&mut self, statement: Statement) -> Result<Statement> {
        if self.eat_token(Token::SemiColon) {
            return Err(self.unexpected().explain("Only one statement can be run at a time."));
        }
        if self.at_end() { Ok(statement) } else { Err(self.unexpected()) }
    }

    pub fn statement(&mut self) -> Result<Statement> {
        if let Some(statement) = self.data_statement()? {
            return Ok(statement);
        }
        if let Some(statement) = self.account_statement()? {
            return Ok(Statement::Account(Box::new(statement)));
        }
        if let Some(refusal) = self.refused_statement() {
            return Err(refusal);
        }
        if let Some(transaction) = self.transaction()? {
            return Ok(Statement::Transaction(transaction));
        }
        let rest: fn(&mut Self) -> Result<Statement> = match self.word() {
            "CREATE" => |g| g.create().map(ddl),
            "ALTER" => |g| g.alter().map(super::ddl::ddl_statement),
            "DROP" if self.word_at(1) == "PREPARE" => Self::deallocate,
            "DROP" => |g| g.drop_object().map(ddl),
            "TRUNCATE" => |g| g.truncate().map(ddl),
            "USE" => |g| g.name().map(Statement::Use),
            "SET" => Self::set,
            "SHOW" => Self::show,
            "EXPLAIN" => Self::explain,
            "PREPARE" => Self::prepare,
            "EXECUTE" => Self::execute,
            "DEALLOCATE" => Self::deallocate,
            "RESET" => Self::reset,
            _ if self.is_postgres() => return Err(self.unexpected()),
            "DESCRIBE" | "DESC" => Self::explain,
            "RENAME" => |g| g.rename_tables().map(ddl),
            "LOAD" => |g| g.load().map(|load| Statement::Load(Box::new(load))),
            "KILL" => Self::kill,
            "LOCK" => Self::lock_tables,
            "UNLOCK" => |g| g.expect_any(&["TABLES", "TABLE"]).map(|_| Statement::UnlockTables),
            "DO" => Self::evaluate,
            "FLUSH" => Self::flush,
            "CHECKSUM" => Self::checksum,
            "ANALYZE" => Self::analyze,
            "OPTIMIZE" => |g| g.maintain("optimize"),
            "CHECK" => |g| g.maintain("check"),
            "REPAIR" => |g| g.maintain("repair"),
            _ => return Err(self.unexpected()),
        };
        self.advance();
        rest(self)
    }

    /// A query, an INSERT, an UPDATE or a DELETE, if one starts here.
    fn data_statement(&mut self) -> Result<Option<Statement>> {
        let with =
            if self.at("WITH") && self.with_precedes_write() { Some(self.with_clause()?) } else { None };
        if with.is_some() {
            self.require(Form::WithBeforeWrite)?;
        }
        Ok(Some(match self.word() {
            "UPDATE" => Statement::Update(Box::new(self.update(with)?)),
            "DELETE" => Statement::Delete(Box::new(self.delete(with)?)),
            _ if with.is_some() && self.is_postgres() => {
                return Err(Error::unsupported("WITH before INSERT"));
            }
            _ if with.is_some() => return Err(self.unexpected()),
            "INSERT" => self.insert(OnDuplicate::Fail)?,
            "REPLACE" if !self.is_postgres() => self.insert(OnDuplicate::Replace)?,
            "UPSERT" if self.is_postgres() => self.insert(OnDuplicate::Upsert)?,
            "SELECT" | "WITH" | "VALUES" => self.select_statement()?,
            _ if self.at_token(Token::LParen) => self.select_statement()?,
            _ => return Ok(None),
        }))
    }

    /// Whether the first verb outside parentheses is one that writes.
    fn with_precedes_write(&self) -> bool {
        let mut depth = 0;
        for ahead in 0.. {
            match (self.token_at(ahead), self.word_at(ahead)) {
                (Token::LParen, _) => depth += 1,
                (Token::RParen, _) => depth -= 1,
                (_, "UPDATE" | "DELETE" | "INSERT" | "UPSERT") if depth == 0 => return true,
                (_, "SELECT" | "FOR") if depth == 0 => break,
                (Token::EOF, _) => break,
                _ => {}
            }
        }
        false
    }

    fn with_clause(&mut self) -> Result<With> {
        self.expect("WITH")?;
        let recursive = self.eat("RECURSIVE");
        let tables = self.list(|g| g.sqlparser(Parser::parse_cte).and_then(|cte| g.translate_cte(cte)))?;
        Ok(With { recursive, tables })
    }

    pub fn query(&mut self) -> Result<Query> {
        let query = self.sqlparser(Parser::parse_query)?;
        self.translate_query(*query)
    }

    fn select_statement(&mut self) -> Result<Statement> {
        let mut query = self.sqlparser(Parser::parse_query)?;
        let mut variables = self.take_into_clause(&mut query)?;
        let query = Box::new(self.translate_query(*query)?);
        if variables.is_empty() && !self.is_postgres() && self.eat("INTO") {
            variables = self.list(Self::user_variable)?;
            self.eat("FOR UPDATE");
        }
        Ok(if variables.is_empty() {
            Statement::Query(query)
        } else {
            Statement::SelectInto { query, variables }
        })
    }

    fn evaluate(&mut self) -> Result<Statement> {
        Ok(Statement::Do(selection(self.select_items()?)))
    }

    fn explain(&mut self) -> Result<Statement> {
        if self.eat("ALTER") {
            return match super::ddl::ddl_statement(self.alter()?) {
                Statement::Ddl(ddl) if matches!(*ddl, Ddl::AlterTable(_)) && !self.is_postgres() => {
                    Ok(Statement::Explain {
                        kind: ExplainKind::Plan,
                        options: ExplainOptions::default(),
                        statement: Box::new(Statement::Ddl(ddl)),
                    })
                }
                _ => Err(Error::unsupported("EXPLAIN of this ALTER statement")),
            };
        }
        let mut kind = match self.eat_any(&["ANALYZE", "CASCADE"]) {
            Some("ANALYZE") => ExplainKind::Analyze,
            Some(_) => ExplainKind::Cascade,
            None => ExplainKind::Plan,
        };
        if self.is_postgres() && self.at_token(Token::LParen) && !self.at_subquery() {
            let options = self.parenthesized(|g| g.list(Self::label))?;
            match options.iter().find(|option| !matches!(option.as_str(), "analyze" | "verbose")) {
                Some(option) => return Err(Error::unsupported(format_args!("EXPLAIN ({option})"))),
                None if options.iter().any(|option| option == "analyze") => kind = ExplainKind::Analyze,
                None => {}
            }
        }
        let options = self.explain_options()?;
        if kind == ExplainKind::Cascade && !matches!(self.word(), "UPDATE" | "DELETE" | "WITH") {
            return Err(self.expected("UPDATE or DELETE"));
        }
        match self.data_statement()? {
            Some(statement) => Ok(Statement::Explain { kind, options, statement: Box::new(statement) }),
            None if kind == ExplainKind::Plan && !self.is_postgres() => self.describe(),
            None => Err(self.unexpected()),
        }
    }

    fn prepare(&mut self) -> Result<Statement> {
        let name = self.name()?;
        if !self.is_postgres() {
            self.expect("FROM")?;
            return Ok(Statement::Prepare { name, source: self.statement_source()? });
        }
        if self.at_token(Token::LParen) {
            return Err(Error::unsupported("PREPARE with a list of types"));
        }
        self.expect("AS")?;
        let start = self.position();
        let text = self.source.decode_strictly(&self.source.sql()[start..], start)?;
        // The text is parsed by itself, so that its placeholders are not taken for this statement's.
        while !self.at_end() {
            self.advance();
        }
        Ok(Statement::Prepare { name, source: Expr::literal(Literal::Text { text, charset: None }) })
    }

    /// A string or a user variable; in MariaDB any expression.
    fn statement_source(&mut self) -> Result<Expr> {
        if self.allows(Form::ExecuteImmediate) {
            self.expr()
        } else if self.at_text() {
            self.primary()
        } else {
            self.user_variable().map(Expr::UserVariable)
        }
    }

    fn execute(&mut self) -> Result<Statement> {
        let names_no_statement = !matches!(self.token_at(1), Token::EOF) && self.word_at(1) != "USING";
        if self.allows(Form::ExecuteImmediate) && names_no_statement && self.eat("IMMEDIATE") {
            return Ok(Statement::ExecuteImmediate { source: self.expr()?, args: self.execute_arguments()? });
        }
        Ok(Statement::Execute { name: self.name()?, args: self.execute_arguments()? })
    }

    fn execute_arguments(&mut self) -> Result<Vec<Expr>> {
        if self.is_postgres() && self.at_token(Token::LParen) {
            return self.parenthesized(|g| g.list(Self::expr));
        }
        let argument = |g: &mut Self| match g.allows(Form::ExecuteImmediate) {
            true => g.expr(),
            false => g.user_variable().map(Expr::UserVariable),
        };
        Ok(self.after("USING", |g| g.list(argument))?.unwrap_or_default())
    }

    fn deallocate(&mut self) -> Result<Statement> {
        if !self.eat("PREPARE") && !self.is_postgres() {
            return Err(self.expected("PREPARE"));
        }
        Ok(Statement::Deallocate(if self.is_postgres() && self.eat("ALL") {
            None
        } else {
            Some(self.name()?)
        }))
    }

    fn analyze(&mut self) -> Result<Statement> {
        // MariaDB's spelling of EXPLAIN ANALYZE.
        if self.allows(Form::AnalyzeStatement)
            && let options = self.explain_options()?
            && let Some(statement) = self.data_statement()?
        {
            return Ok(Statement::Explain {
                kind: ExplainKind::Analyze,
                options,
                statement: Box::new(statement),
            });
        }
        self.maintain("analyze")
    }

    fn maintain(&mut self, operation: &'static str) -> Result<Statement> {
        self.eat_any(&["NO_WRITE_TO_BINLOG", "LOCAL"]);
        self.expect_any(&["TABLE", "TABLES"])?;
        let tables = self.list(Self::table_name)?;
        self.lock_wait()?;
        if self.word_at(1) == "HISTOGRAM" {
            return Err(Error::unsupported("histograms"));
        }
        // These say only how thorough to be.
        let efforts = ["QUICK", "FAST", "MEDIUM", "EXTENDED", "CHANGED", "FOR UPGRADE", "USE_FRM"];
        while matches!(operation, "check" | "repair") && self.eat_any(&efforts).is_some() {}
        Ok(Statement::Maintain { operation, tables })
    }
}

fn ddl(ddl: Ddl) -> Statement {
    Statement::Ddl(Box::new(ddl))
}

/// `SELECT items`
pub(super) fn selection(items: Vec<SelectItem>) -> Box<Query> {
    Box::new(Select { items, ..Select::default() }.into())
}
