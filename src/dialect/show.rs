//! What SHOW and information_schema print.

#[derive(Debug)]
pub(crate) struct ShowRules {
    /// PostgreSQL's information_schema, in which a database is a catalog with the one schema `public`, and
    /// SHOW statements with lower-case headings to match.
    pub postgres_catalog: bool,
    /// The columns of information_schema that this system has and some other lacks.
    pub optional_columns: &'static [&'static str],
    /// The names of databases and tables in information_schema compare without regard to case.
    pub names_ignore_case: bool,
    /// A default is shown as the SQL that gives it: `5`, `'a'`, `NULL`, `current_timestamp()`. MySQL shows a value as
    /// text, and marks an expression with DEFAULT_GENERATED.
    pub defaults_as_sql: bool,
    /// COLLATE is printed wherever CHARACTER SET is, even for the character set's default collation.
    pub always_prints_collation: bool,
    /// Newer clauses stand in comments that older servers skip, as in `/*!80023 INVISIBLE */`.
    pub version_comments: bool,
    /// information_schema shows an expression with a backslash before each quote.
    pub escapes_expressions: bool,
    /// What stands between the notes in the `Extra` of SHOW COLUMNS.
    pub extra_separator: &'static str,
}
