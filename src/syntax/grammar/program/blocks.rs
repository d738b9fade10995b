//! BEGIN … END, and the declarations at its start.

use sqlparser::tokenizer::Token;

use super::variables::same_name;
use super::{Declared, ProgramParser, errors};
use crate::dialect::Quirk;
use crate::error::{Error, Result};
use crate::syntax::ast::*;

/// How far the declarations of a block have come. They must stand in this order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    VariablesAndConditions,
    Cursors,
    Handlers,
}

/// Where a block's own names start among those in scope.
#[derive(Clone, Copy)]
pub(super) struct ScopeStart {
    variables: usize,
    declared: usize,
}

impl ProgramParser<'_, '_, '_> {
    pub(super) fn open_scope(&self) -> ScopeStart {
        ScopeStart { variables: self.g.hooks.variables.borrow().visible.len(), declared: self.scope.len() }
    }

    pub(super) fn close_scope(&mut self, start: ScopeStart) {
        self.g.hooks.variables.borrow_mut().visible.truncate(start.variables);
        self.scope.truncate(start.declared);
    }

    pub(super) fn block(&mut self, label: Label) -> Result<Action> {
        self.g.expect("BEGIN")?;
        if self.g.source.rules.has(Quirk::COMPOUND_STATEMENTS_OUTSIDE_PROGRAMS) {
            self.g.eat("NOT ATOMIC");
        }
        let (declarations, cursors, handlers, steps) = Default::default();
        let mut block = Block { label, declarations, cursors, handlers, steps };
        let (start, mut stage) = (self.open_scope(), Stage::VariablesAndConditions);
        while self.g.at("DECLARE") {
            let reached = self.declaration(&mut block, start)?;
            self.g.expect_token(Token::SemiColon)?;
            if reached < stage {
                return Err(errors::declaration_out_of_order(reached == Stage::Cursors));
            }
            stage = reached;
        }
        if !self.g.at("END") {
            block.steps = self.steps(&["END"])?;
        }
        self.g.expect("END")?;
        self.close_scope(start);
        Ok(Action::Block(block))
    }

    fn declaration(&mut self, block: &mut Block, start: ScopeStart) -> Result<Stage> {
        let line = self.line();
        self.g.advance();
        match (self.g.word(), self.g.word_at(1)) {
            ("CONTINUE" | "EXIT", _) => {
                let handler = self.handler(&block.handlers)?;
                block.handlers.push(handler);
                return Ok(Stage::Handlers);
            }
            (_, "CURSOR") => {
                block.cursors.push(self.cursor(start)?);
                return Ok(Stage::Cursors);
            }
            (_, "CONDITION") => self.named_condition(start)?,
            _ => block.declarations.push(Step { line, action: self.local_variables(start)? }),
        }
        Ok(Stage::VariablesAndConditions)
    }

    /// The new variables are not in scope in their own DEFAULT.
    fn local_variables(&mut self, start: ScopeStart) -> Result<Action> {
        let (names, ty) = (self.g.list(|g| g.name())?, self.declared_type()?);
        let default = if self.g.eat("DEFAULT") { Some(Box::new(self.value()?)) } else { None };
        let mut variables = self.g.hooks.variables.borrow_mut();
        let first = variables.all.len();
        for name in names {
            if variables.visible[start.variables..]
                .iter()
                .any(|&at| same_name(&variables.all[at].name, &name))
            {
                return Err(errors::duplicate_variable(&name));
            }
            let index = variables.add(name, VariableKind::Local(ty.clone()));
            variables.visible.push(index);
        }
        Ok(Action::Declare(first..variables.all.len(), default))
    }

    pub(super) fn declared_type(&mut self) -> Result<DeclaredType> {
        let is_anchored = self.g.at("TYPE OF") || self.g.at("ROW");
        if is_anchored && self.g.source.rules.has(Quirk::COMPOUND_STATEMENTS_OUTSIDE_PROGRAMS) {
            return Err(Error::unsupported("variables of a ROW type, or of the TYPE OF something else"));
        }
        let at = self.g.position();
        let name = self.g.column_type()?;
        if name.kind == TypeKind::Serial {
            return Err(self.g.unexpected_at(at));
        }
        Ok(DeclaredType { name, collation: self.g.after("COLLATE", |g| g.charset_name())? })
    }

    fn named_condition(&mut self, start: ScopeStart) -> Result<()> {
        let name = self.g.name()?;
        self.g.expect("CONDITION FOR")?;
        let condition = self.condition_value()?;
        let is_same =
            |known: &Declared| matches!(known, Declared::Condition(known, _) if same_name(known, &name));
        if self.scope[start.declared..].iter().any(is_same) {
            return Err(errors::duplicate_condition(&name));
        }
        self.scope.push(Declared::Condition(name, condition));
        Ok(())
    }

    fn cursor(&mut self, start: ScopeStart) -> Result<(usize, Sql)> {
        let name = self.g.name()?;
        self.g.expect("CURSOR")?;
        if self.g.at_token(Token::LParen)
            && self.g.source.rules.has(Quirk::COMPOUND_STATEMENTS_OUTSIDE_PROGRAMS)
        {
            return Err(Error::unsupported("cursors with parameters"));
        }
        self.g.expect("FOR")?;
        if !self.is_at_query() {
            return Err(self.g.expected("SELECT"));
        }
        let Action::Sql(query) = self.query()? else { return Err(errors::cursor_with_into()) };
        let is_same =
            |known: &Declared| matches!(known, Declared::Cursor(known, _) if same_name(known, &name));
        if self.scope[start.declared..].iter().any(is_same) {
            return Err(errors::duplicate_cursor(&name));
        }
        self.scope.push(Declared::Cursor(name, self.cursor_count));
        self.cursor_count += 1;
        Ok((self.cursor_count - 1, *query))
    }

    pub(super) fn cursor_name(&mut self) -> Result<usize> {
        let name = self.g.name()?;
        let found = self.scope.iter().rev().find_map(|declared| match declared {
            Declared::Cursor(known, number) if same_name(known, &name) => Some(*number),
            _ => None,
        });
        found.ok_or_else(|| errors::undefined_cursor(&name))
    }

    fn handler(&mut self, earlier: &[Handler]) -> Result<Handler> {
        let exits = self.g.expect_any(&["CONTINUE", "EXIT"])? == "EXIT";
        self.g.expect("HANDLER FOR")?;
        let mut conditions = Vec::new();
        while conditions.is_empty() || self.g.eat_token(Token::Comma) {
            let condition = self.handled_condition()?;
            if earlier
                .iter()
                .flat_map(|handler| &handler.conditions)
                .chain(&conditions)
                .any(|&c| c == condition)
            {
                return Err(errors::duplicate_handler());
            }
            conditions.push(condition);
        }
        self.scope.push(Declared::Handler);
        let step = self.step()?;
        self.scope.pop();
        Ok(Handler { exits, conditions, step })
    }
}
