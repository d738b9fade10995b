//! PARTITION BY, the partition commands of ALTER TABLE, and `PARTITION (p)` after a table's name.

use sqlparser::tokenizer::Token;

use super::options::quote;
use crate::dialect::Quirk;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::*;
use crate::syntax::grammar::Grammar;

/// In printed order.
const HINTS: &[&str] =
    &["TABLESPACE", "NODEGROUP", "MAX_ROWS", "MIN_ROWS", "DATA DIRECTORY", "INDEX DIRECTORY"];

/// The functions that a server's parser already refuses. Others that a partition function can't have are
/// refused with the rest of the definition.
const VOLATILE_FUNCTIONS: &str = "connection_id curdate current_date current_time current_timestamp current_user \
    curtime database localtime localtimestamp now rand sysdate user utc_date utc_time utc_timestamp uuid uuid_short";

impl Grammar<'_, '_> {
    /// PolarDB-X and CockroachDB mean other things by the same words, which stay refused.
    pub fn has_partitions(&self) -> bool {
        !self.is_postgres() && !self.allows(Form::Sharding)
    }

    /// `PARTITION (p0, p1)`; empty if it is not there.
    pub fn partition_selection(&mut self) -> Result<Vec<String>> {
        if self.has_partitions() && self.eat("PARTITION") { self.name_list() } else { Ok(Vec::new()) }
    }

    pub fn partitioning(&mut self) -> Result<Option<Box<Partitioning>>> {
        if !self.has_partitions() || !self.eat("PARTITION BY") {
            return Ok(None);
        }
        if self.at("SYSTEM_TIME") {
            return Err(self.unexpected());
        }
        let scheme = self.partition_scheme(&["RANGE", "LIST", "HASH", "KEY"], "PARTITIONS")?;
        let subscheme =
            self.after("SUBPARTITION BY", |g| g.partition_scheme(&["HASH", "KEY"], "SUBPARTITIONS"))?;
        let mut partitioning = Partitioning { scheme, subscheme, partitions: Vec::new() };
        if self.at_token(Token::LParen) && self.word_at(1) == "PARTITION" {
            partitioning.partitions = self.partition_list(Some(&partitioning))?;
        }
        Ok(Some(Box::new(partitioning)))
    }

    fn partition_scheme(&mut self, methods: &[&'static str], count_word: &str) -> Result<PartitionScheme> {
        let linear = self.eat("LINEAR");
        let method = match self.expect_any(if linear { &["HASH", "KEY"] } else { methods })? {
            "RANGE" => PartitionMethod::Range,
            "LIST" => PartitionMethod::List,
            "HASH" => PartitionMethod::Hash,
            _ => PartitionMethod::Key,
        };
        let old_hash = method == PartitionMethod::Key && self.at("ALGORITHM") && self.key_algorithm()? == 1;
        let key = match method {
            PartitionMethod::Key => PartitionKey::Columns(self.parenthesized(|g| {
                let may_be_empty = count_word == "PARTITIONS";
                if may_be_empty && g.at_token(Token::RParen) { Ok(Vec::new()) } else { g.list(Self::name) }
            })?),
            _ if method.has_values() && self.eat_any(&["COLUMNS", "FIELDS"]).is_some() => {
                PartitionKey::Columns(self.name_list()?)
            }
            _ => PartitionKey::Expr(self.parenthesized(Self::partition_expr)?),
        };
        let count = self.after(count_word, Self::number)?;
        if count == Some(0) {
            let message = format!("Number of {} = 0 is not an allowed value", count_word.to_lowercase());
            return Err(Error::new(Code::NO_PARTS_ERROR, message));
        }
        Ok(PartitionScheme { method, linear, old_hash, key, count })
    }

    fn key_algorithm(&mut self) -> Result<u64> {
        self.advance();
        self.expect_token(Token::Eq)?;
        match (self.position(), self.number()?) {
            (_, number @ (1 | 2)) => Ok(number),
            (at, _) => Err(self.unexpected_at(at).explain("ALGORITHM is 1 or 2.")),
        }
    }

    fn partition_expr(&mut self) -> Result<Expr> {
        let (start, expr) = (self.position(), self.expr()?);
        let mut pending = vec![&expr];
        while let Some(node) = pending.pop() {
            let is_volatile = match node {
                _ if node.subquery().is_some() => {
                    return Err(self.unexpected_at(start).explain("Partitioning can't use a subquery."));
                }
                Expr::Function(call) if call.name == "unix_timestamp" => call.args.is_empty(),
                Expr::Function(call) => VOLATILE_FUNCTIONS.split_whitespace().any(|name| name == call.name),
                _ => matches!(node, Expr::UserVariable(_) | Expr::SystemVariable(_) | Expr::Placeholder(_)),
            };
            if is_volatile {
                return Err(self.partition_syntax_error(UNSTABLE_PARTITION_FUNCTION, start));
            }
            pending.extend(node.children());
        }
        Ok(expr)
    }

    /// `of` is the clause that the list ends; ADD and REORGANIZE have none to compare it with.
    fn partition_list(&mut self, of: Option<&Partitioning>) -> Result<Vec<PartitionDef>> {
        let start = self.position();
        let mut subpartitions = of.and_then(|of| of.subscheme.as_ref()?.count).map(|count| count as usize);
        let mut lists_subpartitions = None;
        let partitions = self.parenthesized(|g| {
            g.list(|g| {
                g.expect("PARTITION")?;
                let mut partition = PartitionDef::named(g.name()?);
                partition.values = g.partition_values(of.map(|of| &of.scheme))?;
                g.partition_options(&mut partition)?;
                let (at, is_listed) = (g.position(), g.at_token(Token::LParen));
                if is_listed {
                    partition.subpartitions = g.parenthesized(|g| g.list(Self::subpartition))?;
                }
                let count = partition.subpartitions.len();
                if *lists_subpartitions.get_or_insert(is_listed) != is_listed
                    || is_listed && *subpartitions.get_or_insert(count) != count
                {
                    let what = "Wrong number of subpartitions defined, mismatch with previous setting";
                    return Err(g.partition_syntax_error(what, at));
                }
                Ok(partition)
            })
        })?;
        if of.and_then(|of| of.scheme.count).is_some_and(|count| count != partitions.len() as u64) {
            let what = "Wrong number of partitions defined, mismatch with previous setting";
            return Err(self.partition_syntax_error(what, start));
        }
        Ok(partitions)
    }

    fn subpartition(&mut self) -> Result<PartitionDef> {
        self.expect("SUBPARTITION")?;
        let mut subpartition = PartitionDef::named(self.name_or_text()?);
        self.partition_options(&mut subpartition)?;
        Ok(subpartition)
    }

    fn partition_values(&mut self, scheme: Option<&PartitionScheme>) -> Result<PartitionValues> {
        let values = match self.eat_any(&["VALUES LESS THAN", "VALUES IN"]) {
            Some("VALUES IN") => self.listed_values()?,
            Some(_) if self.eat("MAXVALUE") => PartitionValues::LessThan(vec![None]),
            Some(_) => PartitionValues::LessThan(self.parenthesized(|g| {
                g.list(|g| if g.eat("MAXVALUE") { Ok(None) } else { g.partition_expr().map(Some) })
            })?),
            None if self.eat_default_partition() => PartitionValues::Default,
            None => PartitionValues::None,
        };
        let Some(scheme) = scheme.filter(|scheme| values.method() == Some(scheme.method)) else {
            return Ok(values);
        };
        let (width, at) = (
            scheme.key.width(),
            if self.follows_word(self.previous_end(), ")") {
                self.previous_end() - 1
            } else {
                self.position()
            },
        );
        match &values {
            PartitionValues::In(rows) if width == 1 && rows.iter().any(|row| row.len() > 1) => {
                Err(self.partition_syntax_error(ROW_FOR_ONE_COLUMN, at))
            }
            PartitionValues::In(rows) if rows.iter().any(|row| row.len() != width) => {
                Err(self.partition_syntax_error(UNEVEN_COLUMN_LISTS, at))
            }
            PartitionValues::LessThan(bound) if bound.len() < width => {
                Err(self.partition_syntax_error(UNEVEN_COLUMN_LISTS, at))
            }
            _ => Ok(values),
        }
    }

    fn eat_default_partition(&mut self) -> bool {
        self.source.rules.has(Quirk::DEFAULT_PARTITION) && self.eat("DEFAULT")
    }

    fn listed_values(&mut self) -> Result<PartitionValues> {
        let value = |g: &mut Self| match g.at("MAXVALUE") {
            true => Err(g.partition_syntax_error("Cannot use MAXVALUE as value in VALUES IN", g.position())),
            false => g.partition_expr(),
        };
        self.parenthesized(|g| {
            if g.eat_default_partition() {
                return Ok(PartitionValues::Default);
            }
            if !g.at_token(Token::LParen) {
                return g.list(|g| Ok(vec![value(g)?])).map(PartitionValues::In);
            }
            let rows = g.list(|g| g.parenthesized(|g| g.list(value)))?;
            match rows.iter().all(|row| row.len() == 1) {
                true => Err(g.partition_syntax_error(ROW_FOR_ONE_COLUMN, g.previous_end() - 1)),
                false => Ok(PartitionValues::In(rows)),
            }
        })
    }

    fn partition_options(&mut self, partition: &mut PartitionDef) -> Result<()> {
        loop {
            let Some(option) =
                self.eat_any(&["STORAGE ENGINE", "ENGINE", "COMMENT"]).or_else(|| self.eat_any(HINTS))
            else {
                partition.hints.sort_by_key(|(name, _)| HINTS.iter().position(|hint| hint == name));
                return Ok(());
            };
            self.eat_token(Token::Eq);
            let value = match option {
                "STORAGE ENGINE" | "ENGINE" => {
                    partition.engine = Some(self.name_or_text()?);
                    continue;
                }
                "COMMENT" => {
                    partition.comment = Some(self.text()?);
                    continue;
                }
                "TABLESPACE" => format!("`{}`", self.name()?.replace('`', "``")),
                "DATA DIRECTORY" | "INDEX DIRECTORY" => quote(&self.text()?),
                _ => self.number()?.to_string(),
            };
            partition.hints.retain(|(name, _)| *name != option);
            partition.hints.push((option, value));
        }
    }

    /// PARTITION BY or REMOVE PARTITIONING, which end an ALTER TABLE with no comma before them.
    pub fn repartitioning(&mut self) -> Result<Option<PartitionCommand>> {
        if self.has_partitions() && self.eat("REMOVE PARTITIONING") {
            return Ok(Some(PartitionCommand::RemovePartitioning));
        }
        Ok(self.partitioning()?.map(PartitionCommand::PartitionBy))
    }

    /// Whether ALTER TABLE goes on with a command such as `DROP PARTITION p`.
    pub fn at_partition_command(&self) -> bool {
        self.word_at(1) == "PARTITION" && matches!(self.token(), Token::Word(_))
    }

    /// `earlier` are the statement's clauses so far, of which only ALGORITHM and LOCK go with such a command.
    pub fn partition_command(&mut self, earlier: &[AlterAction]) -> Result<PartitionCommand> {
        if !self.has_partitions() || matches!(self.word(), "DISCARD" | "IMPORT" | "CONVERT") {
            return Err(Error::unsupported(format_args!("{} PARTITION", self.word())));
        }
        let verb = self.expect_any(&[
            "ADD",
            "DROP",
            "TRUNCATE",
            "COALESCE",
            "REORGANIZE",
            "REBUILD",
            "EXCHANGE",
            "ANALYZE",
            "CHECK",
            "OPTIMIZE",
            "REPAIR",
        ])?;
        let is_modifier = |action: &AlterAction| {
            matches!(action, AlterAction::Algorithm(_) | AlterAction::Lock(_) | AlterAction::Validation(_))
                && self.allows(Form::ValidationClause)
        };
        if !earlier.iter().all(is_modifier) {
            return Err(self.unexpected().explain("A partition command needs an ALTER TABLE of its own."));
        }
        self.advance();
        let if_not_exists = verb == "ADD" && self.extra_if_not_exists()?;
        if !matches!(verb, "DROP" | "TRUNCATE" | "EXCHANGE" | "CHECK") {
            self.eat_any(&["NO_WRITE_TO_BINLOG", "LOCAL"]);
        }
        let command = match verb {
            "ADD" if self.at_token(Token::LParen) => {
                PartitionCommand::Add { partitions: self.partition_list(None)?, if_not_exists }
            }
            "ADD" => PartitionCommand::AddCount(self.after("PARTITIONS", Self::number)?.unwrap_or(0)),
            "DROP" => {
                PartitionCommand::Drop { if_exists: self.extra_if_exists()?, names: self.list(Self::name)? }
            }
            "TRUNCATE" => PartitionCommand::Truncate(self.names_or_all()?),
            "REBUILD" => PartitionCommand::Rebuild(self.names_or_all()?),
            "COALESCE" => PartitionCommand::Coalesce(self.number()?),
            "REORGANIZE" if self.at_end() => {
                PartitionCommand::Reorganize { names: Vec::new(), into: Vec::new() }
            }
            "REORGANIZE" => {
                let names = self.list(Self::name)?;
                self.expect("INTO")?;
                PartitionCommand::Reorganize { names, into: self.partition_list(None)? }
            }
            "EXCHANGE" => self.exchange()?,
            _ => self.partition_maintenance(verb)?,
        };
        if self.at_token(Token::Comma) { Err(self.unexpected()) } else { Ok(command) }
    }

    fn names_or_all(&mut self) -> Result<Vec<String>> {
        if self.eat("ALL") { Ok(Vec::new()) } else { self.list(Self::name) }
    }

    fn exchange(&mut self) -> Result<PartitionCommand> {
        let name = self.name()?;
        self.expect("WITH TABLE")?;
        let table = self.table_name()?;
        let validates =
            self.eat_any(&["WITH VALIDATION", "WITHOUT VALIDATION"]) != Some("WITHOUT VALIDATION");
        Ok(PartitionCommand::Exchange { name, table, validates })
    }

    fn partition_maintenance(&mut self, verb: &str) -> Result<PartitionCommand> {
        self.names_or_all()?;
        while self.eat_any(&["QUICK", "FAST", "MEDIUM", "EXTENDED", "CHANGED", "FOR UPGRADE"]).is_some() {}
        Ok(PartitionCommand::Maintain(match verb {
            "ANALYZE" => "analyze",
            "CHECK" => "check",
            "OPTIMIZE" => "optimize",
            _ => "repair",
        }))
    }

    /// A server's parser reports these faults as error 1064, with their own words before `near`.
    fn partition_syntax_error(&self, what: &str, at: usize) -> Error {
        let error = self.source.syntax_error(at);
        let place = error.message().find(" near '").map_or("", |start| &error.message()[start..]);
        Error::new(Code::PARSE_ERROR, format!("{what}{place}"))
    }
}

/// The statement that `ddl` is. Maintenance of partitions is that of their table, as they have no storage.
pub(in crate::syntax) fn ddl_statement(ddl: Ddl) -> Statement {
    if let Ddl::AlterTable(AlterTable { name, actions, .. }) = &ddl
        && let Some(&AlterAction::Partition(PartitionCommand::Maintain(operation))) = actions.last()
    {
        return Statement::Maintain { operation, tables: vec![name.clone()] };
    }
    Statement::Ddl(Box::new(ddl))
}
