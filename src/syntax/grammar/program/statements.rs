//! The statements of a body that hold no other, and what the server refuses to have in one.

use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::{ProgramParser, defined_kind, errors};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::syntax::ast::*;
use crate::syntax::lexer::{bare_word, bytes_of};
use crate::syntax::parse::read_tokens;

impl ProgramParser<'_, '_, '_> {
    pub(super) fn simple_or_unsupported(&mut self, line: usize) -> Result<Action> {
        let (verb, end) = (self.g.word().to_owned(), self.g.token_index() + self.tokens_ahead().len());
        let is_nested = matches!(self.kind, Some(ProgramKind::Function | ProgramKind::Trigger));
        let checks_tables = self.g.source.rules.has(Quirk::PROGRAMS_MAY_CHECK_TABLES);
        match verb.as_str() {
            "LOCK" | "UNLOCK" | "HELP" | "HANDLER" | "USE" => return Err(errors::not_in_programs(&verb)),
            "CHECK" if !checks_tables => return Err(errors::not_in_programs(&verb)),
            _ => {}
        }
        match self.simple_statement(line) {
            Err(error) if error.is_unsupported() && self.kind.is_some() => {
                self.g.seek(end);
                let limit = match verb.as_str() {
                    "RESET" => Some(TopLevelOnly::Reset),
                    "FLUSH" => Some(TopLevelOnly::Flush),
                    "SHOW" | "CACHE" | "LOAD" => Some(TopLevelOnly::ResultSet),
                    "START" | "STOP" | "CHANGE" | "GRANT" | "REVOKE" | "ALTER" => Some(TopLevelOnly::Commit),
                    // Whether it is TEMPORARY is not known, so nor is whether it may stand here.
                    "CREATE" | "DROP" if is_nested => return Err(error),
                    _ => None,
                };
                self.effects.top_level_only = self.effects.top_level_only.into_iter().chain(limit).min();
                self.effects.has_return |= verb == "RETURN";
                self.effects.unsupported.push((line, error.message().to_owned()));
                Ok(Action::Unsupported(error.message().to_owned()))
            }
            outcome => outcome,
        }
    }

    fn simple_statement(&mut self, line: usize) -> Result<Action> {
        let verb = self.g.word().to_owned();
        match verb.as_str() {
            "LEAVE" | "ITERATE" => self.jump(),
            "RETURN" => self.return_statement(),
            "OPEN" | "CLOSE" => {
                self.g.advance();
                self.cursor_name().map(if verb == "OPEN" { Action::Open } else { Action::Close })
            }
            "FETCH" => self.fetch(),
            "SIGNAL" | "RESIGNAL" => self.signal(),
            "GET" => self.get_diagnostics(),
            "CALL" => self.call().map(Action::Call),
            "SET" => self.set(line),
            "DECLARE" => {
                Err(self.g.unexpected().explain("DECLARE may stand only at the start of a BEGIN … END."))
            }
            _ if self.is_at_query() => {
                let action = self.query()?;
                if let Action::Sql(sql) = &action {
                    self.note_effects(&sql.parsed.statement, &verb);
                }
                Ok(action)
            }
            _ => self.plain_statement(&verb),
        }
    }

    fn return_statement(&mut self) -> Result<Action> {
        self.g.advance();
        let value = self.value()?;
        self.effects.has_return = true;
        match self.kind {
            Some(ProgramKind::Function) => Ok(Action::Return(Box::new(value))),
            _ => Err(errors::return_outside_function()),
        }
    }

    fn fetch(&mut self) -> Result<Action> {
        self.g.advance();
        self.g.eat_any(&["NEXT FROM", "FROM"]);
        let cursor = self.cursor_name()?;
        self.g.expect("INTO")?;
        let mut targets = Vec::new();
        while targets.is_empty() || self.g.eat_token(Token::Comma) {
            if self.g.at_token(Token::AtSign) {
                return Err(self.g.unexpected().explain("FETCH takes only the program's own variables."));
            }
            targets.push(self.target()?);
        }
        Ok(Action::Fetch(cursor, targets))
    }

    /// A user variable, or a variable that the program has declared.
    pub(super) fn target(&mut self) -> Result<Target> {
        if self.g.at_token(Token::AtSign) {
            return self.g.user_variable().map(Target::User);
        }
        let name = self.g.name_or_text()?;
        let index = self.g.hooks.variables.borrow().find(&name);
        index.map(Target::Variable).ok_or_else(|| errors::undeclared_variable(&name))
    }

    pub(super) fn call(&mut self) -> Result<Call> {
        self.g.advance();
        let (name, mut args) = (self.program_name(ProgramKind::Procedure)?, Vec::new());
        if self.g.eat_token(Token::LParen) && !self.g.eat_token(Token::RParen) {
            while args.is_empty() || self.g.eat_token(Token::Comma) {
                let value = self.expr()?;
                let target = match value.0.unnested() {
                    Expr::UserVariable(name) => Some(Target::User(name.clone())),
                    Expr::Placeholder(index) => Some(Target::Placeholder(*index)),
                    Expr::Variable(VariableRef { index, .. }) => self
                        .g
                        .hooks
                        .variables
                        .borrow_mut()
                        .assign(*index)
                        .ok()
                        .map(|()| Target::Variable(*index)),
                    _ => None,
                };
                args.push((self.select(value), target));
            }
            self.g.expect_token(Token::RParen)?;
        }
        self.effects.calls.push((ProgramKind::Procedure, name.clone()));
        Ok(Call { name, args })
    }

    /// In a body each item of a SET is a statement of its own, and sees what the earlier ones have set.
    fn set(&mut self, line: usize) -> Result<Action> {
        if matches!(self.g.word_at(1), "TRANSACTION" | "STATEMENT") || self.g.word_at(2) == "TRANSACTION" {
            return self.plain_statement("SET");
        }
        let mut prefix = vec![self.g.spanned_token_at(0).clone()];
        self.g.advance();
        let mut steps = Vec::new();
        while steps.is_empty() || self.g.eat_token(Token::Comma) {
            let action = match self.assigned_target()? {
                Some(target) => {
                    self.g.equals_sign()?;
                    Action::Set(target, Box::new(self.value()?))
                }
                None => self.set_system_variable(&mut prefix)?,
            };
            steps.push(Step { line, action });
        }
        Ok(if steps.len() == 1 { steps.remove(0).action } else { Action::Sequence(steps) })
    }

    /// Takes the variable that an item of SET starts with, unless it is a system variable.
    fn assigned_target(&mut self) -> Result<Option<Target>> {
        if self.g.at_token(Token::AtSign) {
            return self.target().map(Some);
        }
        let length = if *self.g.token_at(1) == Token::Period { 3 } else { 1 };
        if !self.g.at_name() || !matches!(self.g.token_at(length), Token::Eq | Token::Assignment) {
            return Ok(None);
        }
        let mut tokens: Vec<_> = (0..length).map(|ahead| self.g.spanned_token_at(ahead).clone()).collect();
        tokens.push(TokenWithSpan::new_eof());
        let name = read_tokens(self.g.hooks, tokens, |g| g.column_ref())?;
        let mut variables = self.g.hooks.variables.borrow_mut();
        if variables.trigger.is_some()
            && name.table.as_ref().is_some_and(|row| row.eq_ignore_ascii_case("OLD"))
        {
            return Err(errors::read_only_row(TriggerRow::Old));
        }
        let Some(VariableRef { index, .. }) = variables.resolve(&name)? else { return Ok(None) };
        variables.assign(index)?;
        (0..length).for_each(|_| self.g.advance());
        Ok(Some(Target::Variable(index)))
    }

    /// `prefix` is the word SET, and then the last scope that an item has named, which holds for the later ones.
    fn set_system_variable(&mut self, prefix: &mut Vec<TokenWithSpan>) -> Result<Action> {
        let mut item = self.tokens_ahead();
        let comma = depths(&item).position(|(token, depth)| *token == Token::Comma && depth == 0);
        item.truncate(comma.unwrap_or(item.len()));
        if matches!(self.g.word(), "GLOBAL" | "SESSION" | "LOCAL")
            && matches!(self.g.token_at(1), Token::Word(_))
        {
            prefix.splice(1.., [item.remove(0)]);
        }
        if item.is_empty() {
            return Err(self.g.unexpected());
        }
        let (statement, depth) = self.embedded([&prefix[..], &item].concat(), |g| g.whole_statement())?;
        self.note_effects(&statement, "SET");
        Ok(Action::Sql(Box::new(self.sql(statement, depth))))
    }

    pub(super) fn is_at_query(&self) -> bool {
        matches!(self.g.word(), "SELECT" | "WITH" | "VALUES" | "TABLE") || self.g.at_token(Token::LParen)
    }

    /// A query. Its INTO is taken out of the tokens, since the plain grammar knows no local variables there.
    pub(super) fn query(&mut self) -> Result<Action> {
        let mut tokens = self.tokens_ahead();
        let opened = tokens.iter().take_while(|token| token.token == Token::LParen).count() as isize;
        let into = depths(&tokens).position(|(token, depth)| bare_word(token) == "INTO" && depth <= opened);
        let is_file = |at: &usize| {
            tokens.get(at + 1).is_some_and(|next| matches!(bare_word(&next.token), "OUTFILE" | "DUMPFILE"))
        };
        let Some(into) = into.filter(|at| !is_file(at)) else {
            let (statement, depth) = self.embedded(tokens, |g| g.whole_statement())?;
            return Ok(Action::Sql(Box::new(self.sql(statement, depth))));
        };
        let (start, mut targets) = (self.g.token_index(), Vec::new());
        self.g.seek(start + into + 1);
        while targets.is_empty() || self.g.eat_token(Token::Comma) {
            targets.push(self.target()?);
        }
        let after = self.g.token_index();
        self.g.seek(start);
        let is_last = after - start == tokens.len();
        tokens.drain(into..after - start);
        if let Some(second) = tokens[into..].iter().find(|token| bare_word(&token.token) == "INTO") {
            return Err(self.g.unexpected_at(bytes_of(second.span).start));
        }
        let (statement, depth) = self.embedded(tokens, |g| g.whole_statement())?;
        if is_last {
            self.g.seek(after);
        }
        if !matches!(statement, Statement::Query(_)) {
            return Err(self.g.unexpected());
        }
        Ok(Action::SelectInto(Box::new(self.sql(statement, depth)), targets))
    }

    fn plain_statement(&mut self, verb: &str) -> Result<Action> {
        let is_definition = matches!(verb, "CREATE" | "ALTER" | "DROP");
        let (statement, depth) = match defined_kind(|ahead| Some(self.g.token_at(ahead)))
            .filter(|_| is_definition)
        {
            Some(kind) => (Statement::Program(Box::new(self.nested_definition(verb, kind)?)), 0),
            None if self.g.at_end() || self.g.at_token(Token::SemiColon) => return Err(self.g.unexpected()),
            None => self.embedded(self.tokens_ahead(), |g| g.whole_statement())?,
        };
        match &statement {
            Statement::Load(load) => {
                let is_xml = matches!(load.format, LoadFormat::Xml { .. });
                return Err(errors::not_in_programs(if is_xml { "LOAD XML" } else { "LOAD DATA" }));
            }
            Statement::Ddl(ddl) if matches!(&**ddl, Ddl::CreateView(view) if view.alter) => {
                return Err(errors::not_in_programs("ALTER VIEW"));
            }
            Statement::Ddl(ddl) if matches!(&**ddl, Ddl::CreateView(view) if view.query.reads_variables()) => {
                return Err(errors::variable_in_view());
            }
            _ => {}
        }
        self.note_effects(&statement, verb);
        Ok(Action::Sql(Box::new(self.sql(statement, depth))))
    }

    /// A body may drop a trigger, and drop or alter an event, but defines no other body.
    fn nested_definition(&mut self, verb: &str, kind: ProgramKind) -> Result<ProgramStatement> {
        match (verb, kind) {
            ("CREATE", ProgramKind::Event) => Err(errors::event_within_program()),
            ("CREATE", _) => Err(errors::create_within_program(kind)),
            (_, ProgramKind::Function | ProgramKind::Procedure) => Err(errors::drop_within_program(kind)),
            _ => {
                self.depth += 1;
                let statement = self.definition();
                self.depth -= 1;
                statement
            }
        }
    }

    fn note_effects(&mut self, statement: &Statement, verb: &str) {
        use TopLevelOnly::*;
        if let Statement::Set(items) = statement {
            let names = items.iter().filter_map(|item| match item {
                SetItem::System { variable, .. } => Some(variable.name.clone()),
                _ => None,
            });
            self.effects.changes_settings.extend(names);
        }
        let (writes, limit) = match statement {
            Statement::Insert(insert) => (true, (!insert.returning.is_empty()).then_some(ResultSet)),
            Statement::Delete(delete) => (true, (!delete.returning.is_empty()).then_some(ResultSet)),
            Statement::Update(_) => (true, None),
            Statement::Ddl(ddl) if ddl.is_temporary() => (true, None),
            Statement::Transaction(
                Transaction::Savepoint(_) | Transaction::RollbackTo(_) | Transaction::Release(_),
            ) => (true, None),
            Statement::Set(_) => (
                false,
                self.effects
                    .changes_settings
                    .iter()
                    .any(|name| name == "autocommit")
                    .then_some(SetAutocommit),
            ),
            Statement::Do(_) => (false, None),
            Statement::Prepare { .. }
            | Statement::Execute { .. }
            | Statement::ExecuteImmediate { .. }
            | Statement::Deallocate(_) => (true, Some(DynamicSql)),
            Statement::Query(_)
            | Statement::Show(_)
            | Statement::Explain { .. }
            | Statement::Maintain { .. } => (false, Some(ResultSet)),
            _ if matches!(verb, "SHOW" | "CHECKSUM") => (false, Some(ResultSet)),
            _ if verb == "FLUSH" => (false, Some(Flush)),
            _ if verb == "RESET" => (false, Some(Reset)),
            _ => (true, Some(Commit)),
        };
        self.effects.writes |= writes;
        self.effects.sends_results |= limit == Some(ResultSet);
        self.effects.top_level_only = self.effects.top_level_only.into_iter().chain(limit).min();
    }
}

/// Each token with the number of parentheses that are open after it.
fn depths(tokens: &[TokenWithSpan]) -> impl Iterator<Item = (&Token, isize)> {
    tokens.iter().scan(0, |depth, token| {
        *depth += isize::from(token.token == Token::LParen) - isize::from(token.token == Token::RParen);
        Some((&token.token, *depth))
    })
}
