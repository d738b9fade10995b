//! Whole statements, and those that concern only the session.

use super::{
    AccountStatement, Ddl, Delete, Expr, Insert, Load, ProgramKind, ProgramStatement, Query, SystemVariable,
    TableName, Update, VariableScope,
};
use super::{ExplainOptions, ServerSubject};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Statement {
    /// Nothing but comments, such as a version comment for a later server. It succeeds.
    Empty,
    Query(Box<Query>),
    /// `SELECT … INTO @a, @b`
    SelectInto {
        query: Box<Query>,
        variables: Vec<String>,
    },
    /// `DO a, b` as `SELECT a, b`, whose row is thrown away.
    Do(Box<Query>),
    Insert(Box<Insert>),
    Update(Box<Update>),
    Delete(Box<Delete>),
    Load(Box<Load>),
    Ddl(Box<Ddl>),
    Account(Box<AccountStatement>),
    /// Also CockroachDB's `SET DATABASE = name`.
    Use(String),
    Set(Vec<SetItem>),
    /// MariaDB's `SET STATEMENT items FOR statement`.
    SetFor {
        items: Vec<SetItem>,
        statement: Box<Statement>,
    },
    Checksum {
        tables: Vec<TableName>,
        quick: bool,
    },
    Show(Box<Show>),
    Transaction(Transaction),
    LockTables(Vec<TableLock>),
    UnlockTables,
    /// KILL CONNECTION, or else KILL QUERY.
    Kill {
        id: Expr,
        whole_connection: bool,
    },
    /// `source` is a string literal or a user variable. For CockroachDB's `PREPARE name AS statement`
    /// it is a literal that holds the statement's text.
    Prepare {
        name: String,
        source: Expr,
    },
    Execute {
        name: String,
        args: Vec<Expr>,
    },
    /// MariaDB's `EXECUTE IMMEDIATE source [USING args]`.
    ExecuteImmediate {
        source: Expr,
        args: Vec<Expr>,
    },
    /// `None` for CockroachDB's DEALLOCATE ALL.
    Deallocate(Option<String>),
    /// The statement is a query, an INSERT, an UPDATE or a DELETE; for `Cascade`, one of the last two.
    Explain {
        kind: ExplainKind,
        options: ExplainOptions,
        statement: Box<Statement>,
    },
    /// `operation` is `analyze`, `optimize`, `check` or `repair`, as the result's `Op` column has it.
    Maintain {
        operation: &'static str,
        tables: Vec<TableName>,
    },
    Program(Box<ProgramStatement>),
    /// FLUSH of logs, privileges, status or tables: it only commits.
    Flush {
        /// WITH READ LOCK
        read_lock: bool,
    },
}

impl Statement {
    /// Whether it is a query, an INSERT, an UPDATE or a DELETE.
    #[inline]
    pub fn is_query_or_write(&self) -> bool {
        matches!(self, Self::Query(_) | Self::Insert(_) | Self::Update(_) | Self::Delete(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExplainKind {
    Plan,
    Analyze,
    Cascade,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SetItem {
    User {
        name: String,
        value: Expr,
    },
    /// A bare word such as ON arrives as a text literal, and DEFAULT as `Expr::Default`.
    System {
        variable: SystemVariable,
        value: Expr,
    },
    /// SET TRANSACTION; without a scope it is for the next one only. `isolation` is like `READ-COMMITTED`.
    Transaction {
        scope: Option<VariableScope>,
        isolation: Option<&'static str>,
        read_only: Option<bool>,
    },
    /// SET NAMES, in lower case; no `charset` means DEFAULT.
    Names {
        charset: Option<String>,
        collation: Option<String>,
    },
    /// SET CHARACTER SET, likewise.
    CharacterSet(Option<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Transaction {
    Begin {
        read_only: Option<bool>,
        /// WITH CONSISTENT SNAPSHOT
        takes_snapshot: bool,
    },
    /// `chain` is AND CHAIN.
    Commit {
        chain: bool,
    },
    Rollback {
        chain: bool,
    },
    Savepoint(String),
    RollbackTo(String),
    Release(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableLock {
    pub table: TableName,
    pub alias: Option<String>,
    pub write: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Show {
    pub subject: ShowSubject,
    pub filter: Option<ShowFilter>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ShowFilter {
    Like(String),
    Where(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ShowSubject {
    Databases,
    Tables {
        database: Option<String>,
        full: bool,
    },
    TableStatus {
        database: Option<String>,
    },
    /// Also DESCRIBE.
    Columns {
        table: TableName,
        full: bool,
    },
    Index(TableName),
    Constraints(TableName),
    /// Also CockroachDB's `SHOW CREATE t`.
    CreateTable(TableName),
    CreateView(TableName),
    CreateDatabase {
        name: String,
        if_not_exists: bool,
    },
    Variables(VariableScope),
    Server(ServerSubject),
    /// CockroachDB's `SHOW name`.
    Variable(String),
    /// SHOW WARNINGS, or SHOW ERRORS if `errors_only`. `SHOW COUNT(*) …` arrives as a SELECT of the variable.
    Warnings {
        errors_only: bool,
        offset: u64,
        limit: Option<u64>,
    },
    Violations(Option<TableName>),
    Engines,
    Charsets,
    Collations,
    /// SHOW TRIGGERS, EVENTS, PROCEDURE STATUS or FUNCTION STATUS.
    StoredPrograms {
        kind: ProgramKind,
        database: Option<String>,
    },
    CreateProgram(ProgramKind, TableName),
}
