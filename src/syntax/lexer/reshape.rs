//! Respells the valid forms that sqlparser lacks as ones that it has, and measures the nesting.
//!
//! | written | becomes |
//! | --- | --- |
//! | `FROM (a, b)` | `FROM (a CROSS APPLY b)`, which `translate` reads as a comma |
//! | `a JOIN b JOIN c ON p ON q` | `a JOIN (b JOIN c ON p) ON q` |
//! | `TABLE t` | `SELECT * FROM t` |
//! | `LOCK IN SHARE MODE` | `FOR SHARE` |
//! | `WAIT n` after a locking clause | `OF [n] NOWAIT`, which `translate` reads back |
//! | `FOR SHARE OF a, b` | `FOR SHARE OF a.b` |
//! | `INSERT INTO t PARTITION (p) (a, b)` | `INSERT INTO t (a, b) PARTITION (p)` |
//! | `column := value` in an INSERT | `column = value` |
//! | `SQL_CACHE`, RETURNING NOTHING, and ASC in GROUP BY | nothing |
//!
//! A keyword that sqlparser would take where the server doesn't, as in `LIMIT ALL`, becomes a token that fits
//! nowhere.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan, Word};

use super::tokens::{bare_word, bytes_of, span_of};
use crate::dialect::Rules;
use crate::dialect::syntax::Form;
use crate::error::{Error, Result};
use crate::syntax::limits;

/// Marks the seconds of `WAIT n`. No real name has this quote.
pub(in crate::syntax) const WAIT_QUOTE: char = '[';

/// What decides how much stack sqlparser needs.
#[derive(Clone, Copy, Default)]
pub(in crate::syntax) struct Nesting {
    pub parentheses: usize,
    pub set_operators: usize,
}

/// What is going on inside one pair of parentheses, or outside all.
#[derive(Default)]
struct Level {
    /// How many levels have a SELECT, up to the one around this.
    outer_selects: usize,
    has_select: bool,
    has_lock: bool,
    in_group_by: bool,
    in_order_by: bool,
    /// In a list of tables.
    in_tables: bool,
    /// Where the right side starts, for each JOIN that has no ON or USING yet.
    open_joins: Vec<usize>,
    last_join: usize,
}

/// Puts `insert` before the token at `at`, and drops `remove` tokens from there on.
struct Edit {
    at: usize,
    remove: usize,
    insert: Vec<Token>,
}

struct TokenRewriter<'a> {
    tokens: &'a [TokenWithSpan],
    rules: &'a Rules,
    level: Level,
    outer: Vec<Level>,
    edits: Vec<Edit>,
    nesting: Nesting,
}

pub(in crate::syntax) fn reshape(tokens: &mut Vec<TokenWithSpan>, rules: &Rules) -> Result<Nesting> {
    put_columns_before_partitions(tokens);
    let (level, outer, edits, nesting) = Default::default();
    let mut rewriter = TokenRewriter { tokens, rules, level, outer, edits, nesting };
    for (at, token) in tokens.iter().enumerate() {
        match &token.token {
            Token::LParen => rewriter.open(at)?,
            Token::RParen => rewriter.level = rewriter.outer.pop().unwrap_or_default(),
            Token::Comma => rewriter.comma(at),
            Token::Assignment => rewriter.assignment(at),
            Token::Word(Word { value, quote_style: None, .. }) => rewriter.word(value, at)?,
            _ => {}
        }
    }
    let TokenRewriter { edits, nesting, .. } = rewriter;
    if !edits.is_empty() {
        *tokens = apply(std::mem::take(tokens), edits);
    }
    Ok(nesting)
}

impl TokenRewriter<'_> {
    fn word_at(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| bare_word(&token.token))
    }

    fn word_before(&self, at: usize) -> &str {
        self.word_at(at.wrapping_sub(1))
    }

    fn open(&mut self, at: usize) -> Result<()> {
        let in_tables = self.level.in_tables
            && (matches!(self.word_before(at), "FROM" | "JOIN" | "STRAIGHT_JOIN" | "UPDATE" | "IGNORE")
                && self.word_before(at - 1) != "FOR"
                || matches!(self.tokens[at - 1].token, Token::Comma | Token::LParen));
        let outer_selects = self.level.outer_selects + usize::from(self.level.has_select);
        self.outer
            .push(std::mem::replace(&mut self.level, Level { outer_selects, in_tables, ..Level::default() }));
        self.nesting.parentheses = self.nesting.parentheses.max(self.outer.len());
        if self.outer.len() > limits::DEPTH { Err(limits::too_deep()) } else { Ok(()) }
    }

    fn comma(&mut self, at: usize) {
        self.level.open_joins.clear();
        if self.level.in_tables && !self.level.has_select && !self.outer.is_empty() {
            self.edits.push(Edit {
                at,
                remove: 1,
                insert: vec![keyword(Keyword::CROSS), keyword(Keyword::APPLY)],
            });
        }
    }

    fn is_insert(&self) -> bool {
        matches!(self.word_at(0), "INSERT" | "REPLACE" | "UPSERT")
    }

    fn assignment(&mut self, at: usize) {
        let is_column = |start: &TokenWithSpan| {
            matches!(start.token, Token::Comma | Token::Period)
                || matches!(bare_word(&start.token), "SET" | "UPDATE")
        };
        if self.is_insert()
            && self.outer.is_empty()
            && self.tokens.get(at.wrapping_sub(2)).is_some_and(is_column)
        {
            self.edits.push(Edit { at, remove: 1, insert: vec![Token::Eq] });
        }
    }

    fn word(&mut self, word: &str, at: usize) -> Result<()> {
        if self.is_misplaced(word, at) {
            self.edits.push(Edit { at, remove: 1, insert: vec![Token::Char('?')] });
            return Ok(());
        }
        let postgres = self.rules.syntax.postgres_grammar;
        match word {
            "SELECT" => return self.select(),
            "TABLE" if self.starts_table_query(at) => {
                let insert = vec![keyword(Keyword::SELECT), Token::Mul, keyword(Keyword::FROM)];
                self.edits.push(Edit { at, remove: 1, insert });
                return self.select();
            }
            "UNION" | "INTERSECT" | "EXCEPT" => {
                self.level.in_tables = false;
                self.nesting.set_operators += 1;
                if self.nesting.set_operators > limits::SET_OPERATORS {
                    return Err(limits::too_many_set_operators());
                }
            }
            "FROM" if self.word_before(at) != "DISTINCT" => {
                self.level.in_tables = self.level.has_select || self.outer.is_empty();
            }
            "UPDATE" | "SHARE" if self.word_before(at) == "FOR" => self.level.has_lock = true,
            "UPDATE" => self.level.in_tables = !matches!(self.word_before(at), "KEY" | "ON" | "DO"),
            // `FOR ORDER BY` and `FOR JOIN` belong to an index hint.
            _ if self.word_before(at) == "FOR" => {}
            // After GROUP BY, sqlparser would take this WITH for that of WITH ROLLUP.
            "WITH"
                if (self.level.in_group_by || self.word_before(at) == "ROLLUP")
                    && matches!(self.word_at(at + 1), "CHECK" | "CASCADED" | "LOCAL") =>
            {
                let word = Word { value: "WITH".to_owned(), quote_style: None, keyword: Keyword::NoKeyword };
                self.edits.push(Edit { at, remove: 1, insert: vec![Token::Word(word)] });
            }
            "WHERE" | "GROUP" | "HAVING" | "ORDER" | "LIMIT" | "SET" | "WITH" | "VALUES" => {
                (self.level.in_tables, self.level.in_group_by) = (false, word == "GROUP");
                self.level.in_order_by = word == "ORDER" || word == "WITH" && self.level.in_order_by;
            }
            "ASC" | "DESC" if self.level.in_group_by && self.rules.syntax.allows(Form::GroupByDirection) => {
                if word == "DESC" {
                    return Err(Error::unsupported("GROUP BY ... DESC"));
                }
                self.edits.push(Edit { at, remove: 1, insert: Vec::new() });
            }
            "JOIN" | "STRAIGHT_JOIN" if self.level.in_tables => self.join(at),
            "ON" if matches!(self.word_at(at + 1), "DUPLICATE" | "CONFLICT") => {}
            "ON" | "USING" if self.level.in_tables => self.join_condition(at),
            "LOCK" if !postgres && (1..4).map(|n| self.word_at(at + n)).eq(["IN", "SHARE", "MODE"]) => {
                let insert = vec![keyword(Keyword::FOR), keyword(Keyword::SHARE)];
                self.edits.push(Edit { at, remove: 4, insert });
                self.level.has_lock = true;
            }
            "WAIT"
                if self.level.has_lock
                    && self.rules.syntax.allows(Form::LockWait)
                    && self
                        .tokens
                        .get(at + 1)
                        .is_some_and(|next| matches!(next.token, Token::Number(..))) =>
            {
                let seconds =
                    Word { value: String::new(), quote_style: Some(WAIT_QUOTE), keyword: Keyword::NoKeyword };
                self.edits.push(Edit { at, remove: 1, insert: vec![keyword(Keyword::OF)] });
                self.edits.push(Edit {
                    at: at + 1,
                    remove: 1,
                    insert: vec![Token::Word(seconds), keyword(Keyword::NOWAIT)],
                });
            }
            "RETURNING" if postgres && self.word_at(at + 1) == "NOTHING" => {
                self.edits.push(Edit { at, remove: 2, insert: Vec::new() });
            }
            "ROLLUP"
                if self.level.in_group_by
                    && self.word_before(at) == "BY"
                    && self.tokens[at + 1].token == Token::LParen =>
            {
                return Err(Error::unsupported("GROUP BY ROLLUP (...)"));
            }
            "ROLLUP"
                if self.level.in_order_by
                    && self.word_before(at) == "WITH"
                    && self.rules.queries.grouping_functions =>
            {
                return Err(Error::unsupported("ORDER BY ... WITH ROLLUP"));
            }
            "OF" if matches!(self.word_before(at), "SHARE" | "UPDATE")
                && self.rules.syntax.allows(Form::ForShare) =>
            {
                self.locked_tables(at)
            }
            "JSON_TABLE"
                if self.level.in_tables
                    && self.rules.syntax.has_json_table()
                    && self.tokens.get(at + 1).is_some_and(|next| next.token == Token::LParen) =>
            {
                self.edits.push(Edit { at, remove: 1, insert: vec![json_table_marker()] });
                self.edits.push(Edit { at: at + 2, remove: 0, insert: vec![json_table_marker()] });
            }
            "SQL_CACHE" if self.word_before(at) == "SELECT" && self.rules.syntax.allows(Form::QueryCache) => {
                self.edits.push(Edit { at, remove: 1, insert: Vec::new() });
            }
            _ => {}
        }
        Ok(())
    }

    /// sqlparser takes one table after `FOR SHARE OF`.
    fn locked_tables(&mut self, at: usize) {
        let mut name = at + 1;
        while let Some([first, mark, next]) = self.tokens.get(name..name + 3)
            && matches!((&first.token, &next.token), (Token::Word(_), Token::Word(_)))
        {
            self.edits.push(match mark.token {
                // An alias is unique without its database.
                Token::Period => Edit { at: name, remove: 2, insert: Vec::new() },
                Token::Comma => Edit { at: name + 1, remove: 1, insert: vec![Token::Period] },
                _ => break,
            });
            name += 2;
        }
        self.level.in_tables = false;
    }

    fn is_misplaced(&self, word: &str, at: usize) -> bool {
        let syntax = &self.rules.syntax;
        match word {
            _ if syntax.postgres_grammar => false,
            "ALL" => matches!(self.word_before(at), "LIMIT" | "BY"),
            "LIMIT" => self.level.has_lock,
            "OUTER" => !matches!(self.word_before(at), "LEFT" | "RIGHT"),
            "ROW" | "ROWS" => {
                self.word_at(at.wrapping_sub(2)) == "OFFSET" && self.word_at(at.wrapping_sub(4)) == "LIMIT"
            }
            _ => false,
        }
    }

    fn select(&mut self) -> Result<()> {
        (self.level.has_select, self.level.in_tables, self.level.has_lock) = (true, false, false);
        self.level.open_joins.clear();
        if self.level.outer_selects > limits::NESTED_SELECTS {
            Err(limits::too_many_selects())
        } else {
            Ok(())
        }
    }

    fn starts_table_query(&self, at: usize) -> bool {
        let follows_target = (self.is_insert() || self.word_at(0) == "CREATE")
            && !matches!(
                self.word_before(at),
                "INSERT" | "REPLACE" | "IGNORE" | "INTO" | "CREATE" | "TEMPORARY" | "TEMP"
            );
        self.rules.syntax.allows(Form::TableQuery)
            && (at == 0
                || follows_target
                || at == 2 && self.word_at(0) == "EXPLAIN" && self.word_at(1) != "ALTER"
                || matches!(self.tokens[at - 1].token, Token::LParen | Token::RParen)
                || matches!(
                    self.word_before(at),
                    "UNION" | "INTERSECT" | "EXCEPT" | "ALL" | "DISTINCT" | "AS" | "EXPLAIN"
                ))
    }

    fn join(&mut self, at: usize) {
        self.level.last_join = at + 1;
        let mut kind = (0..at).rev().map(|n| self.word_at(n));
        if kind.find(|word| !matches!(*word, "INNER" | "LEFT" | "RIGHT" | "FULL" | "OUTER"))
            != Some("NATURAL")
        {
            self.level.open_joins.push(at + 1);
        }
    }

    /// A condition belongs to the last JOIN that has none, and all since that JOIN is its right side.
    fn join_condition(&mut self, at: usize) {
        if let Some(right_side) = self.level.open_joins.pop()
            && right_side != self.level.last_join
        {
            self.edits.push(Edit { at: right_side, remove: 0, insert: vec![Token::LParen] });
            self.edits.push(Edit { at, remove: 0, insert: vec![Token::RParen] });
            self.nesting.parentheses = limits::DEPTH.min(self.nesting.parentheses + 1);
        }
    }
}

fn put_columns_before_partitions(tokens: &mut [TokenWithSpan]) -> Option<()> {
    let word = |at: usize| tokens.get(at).map_or("", |token| bare_word(&token.token));
    let next = |from: usize, wanted: Token| (from..tokens.len()).find(|&at| tokens[at].token == wanted);
    let is_insert = matches!(word(usize::from(word(0) == "EXPLAIN")), "INSERT" | "REPLACE");
    let start =
        next(is_insert.then_some(1)?, Token::LParen).filter(|&open| word(open - 1) == "PARTITION")? - 1;
    let middle = next(start, Token::RParen)? + 1;
    let is_query = matches!(word(middle + 1), "SELECT" | "WITH" | "TABLE" | "VALUES");
    let has_columns =
        tokens.get(middle)?.token == Token::LParen && tokens.get(middle + 1)?.token != Token::LParen;
    let end = next(middle, Token::RParen).filter(|_| has_columns && !is_query)?;
    tokens[start..=end].rotate_left(middle - start);
    Some(())
}

/// Stands for JSON_TABLE, and before its first argument. No text gives a word with these quotes.
pub(in crate::syntax) fn json_table_marker() -> Token {
    Token::Word(Word { value: "JSON_TABLE".to_owned(), quote_style: Some('['), keyword: Keyword::NoKeyword })
}

fn keyword(keyword: Keyword) -> Token {
    Token::Word(Word { value: format!("{keyword:?}"), quote_style: None, keyword })
}

/// A new token has an empty span at the start of the one that it comes before.
fn apply(tokens: Vec<TokenWithSpan>, mut edits: Vec<Edit>) -> Vec<TokenWithSpan> {
    edits.sort_by_key(|edit| edit.at);
    let mut edits = edits.into_iter().peekable();
    let mut reshaped = Vec::with_capacity(tokens.len() + 2 * edits.len());
    let mut keep_from = 0;
    for (at, token) in tokens.into_iter().enumerate() {
        let start = bytes_of(token.span).start;
        while let Some(edit) = edits.next_if(|edit| edit.at == at) {
            reshaped
                .extend(edit.insert.into_iter().map(|new| TokenWithSpan::new(new, span_of(start..start))));
            keep_from = keep_from.max(at + edit.remove);
        }
        if at >= keep_from {
            reshaped.push(token);
        }
    }
    reshaped
}
