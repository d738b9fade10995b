//! Valid SQL that we don't implement, to be refused by name rather than called a syntax error.

use std::collections::VecDeque;

use super::Grammar;
use crate::dialect::syntax::Form;
use crate::error::Error;
use crate::syntax::lexer::Scanner;

const MYSQL_STATEMENTS: &[&str] = &[
    "BINLOG",
    "CACHE INDEX",
    "CHANGE MASTER",
    "CHANGE REPLICATION",
    "CLONE",
    "HANDLER",
    "HELP",
    "IMPORT TABLE",
    "INSTALL",
    "LOAD INDEX",
    "LOCK INSTANCE",
    "PURGE",
    "RESET",
    "RESTART",
    "SHUTDOWN",
    "START GROUP_REPLICATION",
    "START REPLICA",
    "START SLAVE",
    "STOP",
    "UNINSTALL",
    "UNLOCK INSTANCE",
    "XA",
    "SET ROLE",
    "SET DEFAULT ROLE",
    "SET RESOURCE GROUP",
];

const POSTGRES_STATEMENTS: &[&str] = &[
    "BACKUP",
    "CANCEL",
    "COMMENT ON",
    "COPY",
    "DISCARD",
    "EXPORT",
    "GRANT",
    "IMPORT",
    "PAUSE",
    "RESTORE",
    "RESUME",
    "REVOKE",
    "SET CLUSTER SETTING",
];

/// What CREATE, ALTER and DROP can be about.
const OBJECTS: &[&str] = &[
    "AGGREGATE FUNCTION",
    "PACKAGE",
    "ROLE",
    "SERVER",
    "TABLESPACE",
    "UNDO TABLESPACE",
    "LOGFILE GROUP",
    "RESOURCE GROUP",
    "SPATIAL REFERENCE SYSTEM",
    "INSTANCE",
];

const POSTGRES_OBJECTS: &[&str] = &[
    "TRIGGER",
    "FUNCTION",
    "USER",
    "ROLE",
    "SCHEMA",
    "TYPE",
    "DOMAIN",
    "EXTENSION",
    "MATERIALIZED VIEW",
    "STATISTICS",
    "CHANGEFEED",
    "INVERTED INDEX",
    "RANGE",
    "PARTITION",
];

/// MariaDB's own, with the compound statements that it takes outside stored programs.
const MARIADB_STATEMENTS: &[&str] =
    &["BACKUP", "CASE", "DELETE HISTORY", "FOR", "IF", "LOOP", "REPEAT", "START ALL", "WHILE"];

/// The longest that a clause's first tokens are.
const MOST_TOKENS: usize = 3;

/// The first tokens of a clause, and the feature that it belongs to. `_` stands for any token.
type Clauses = &'static [(&'static [&'static str], &'static str)];

const MYSQL_CLAUSES: Clauses = &[
    (&["OUTFILE", "DUMPFILE"], "SELECT ... INTO OUTFILE"),
    (&["MATCH (", "AGAINST (", "MATCH _ AGAINST", "MATCH _ ,"], "MATCH ... AGAINST"),
    (
        &["EXCLUDE NO OTHERS", "EXCLUDE CURRENT ROW", "EXCLUDE GROUP", "EXCLUDE TIES"],
        "EXCLUDE in a window frame",
    ),
    (&["FOR CONNECTION"], "EXPLAIN FOR CONNECTION"),
    (&["GLOBAL _ ."], "structured system variables"),
    (&["PROCEDURE CODE", "FUNCTION CODE"], "SHOW PROCEDURE CODE"),
    (&["AT TIME ZONE"], "AT TIME ZONE"),
    (&["ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE", "NOT SECONDARY"], "engine attributes"),
    (&["{ OJ"], "ODBC outer joins"),
    (&["ARRAY )"], "multi-valued indexes"),
    (&["CUBE"], "CUBE"),
];

const POSTGRES_CLAUSES: Clauses = &[
    (&["PARTITION BY"], "partitioning"),
    (&["[", "ARRAY"], "arrays"),
    (&["@ >", "< @", "?", "# >", "# >>", "# -"], "JSON operators"),
    (&["@"], "index hints"),
    (&["AT TIME ZONE"], "AT TIME ZONE"),
    (&["SIMILAR TO", "NOT SIMILAR TO"], "SIMILAR TO"),
    (&["SYMMETRIC"], "BETWEEN SYMMETRIC"),
    (&["NULLS FIRST", "NULLS LAST"], "NULLS FIRST and NULLS LAST"),
    (&["OF SYSTEM TIME", "SYSTEM TIME", "AS OF SYSTEM"], "AS OF SYSTEM TIME"),
    (&["DEFERRABLE", "INITIALLY", "NOT DEFERRABLE"], "deferrable constraints"),
    (&["INTERLEAVE IN"], "interleaved tables"),
    (&["USING HASH"], "hash-sharded indexes"),
    (&["USING GIN", "INVERTED INDEX"], "inverted indexes"),
    (&["WITH ORDINALITY"], "WITH ORDINALITY"),
    (&["CONFIGURE ZONE"], "zone configurations"),
    (&["SPLIT AT", "UNSPLIT", "SCATTER"], "range splits"),
    (&["OWNER TO"], "OWNER TO"),
    (&["STORED"], "DROP STORED"),
    (&["EXPERIMENTAL_AUDIT"], "audit logging"),
    (&["FAMILY", "CREATE FAMILY"], "column families in ALTER TABLE"),
    (&["PRIORITY", "SNAPSHOT"], "this transaction mode"),
    (&["WITH COMMENT"], "SHOW ... WITH COMMENT"),
];

const FORM_CLAUSES: &[(Form, Clauses)] = &[
    (
        Form::ColumnHints,
        &[
            (&["SECONDARY_LOAD", "SECONDARY_UNLOAD"], "secondary engines"),
            (&[") START TRANSACTION"], "CREATE TABLE ... START TRANSACTION"),
            (&["EXPLAIN FOR SCHEMA", "EXPLAIN FOR DATABASE"], "EXPLAIN FOR SCHEMA"),
            (&["DATA FROM URL", "DATA FROM S3", "ALGORITHM = BULK"], "bulk loading"),
            (&["QUALIFY"], "QUALIFY"),
            (&["TABLESAMPLE"], "TABLESAMPLE"),
        ],
    ),
    (
        Form::AnalyzeStatement,
        &[
            (&["PERSISTENT FOR"], "engine-independent statistics"),
            (&["ANALYZE FORMAT ="], "ANALYZE FORMAT"),
            (&["CHECK VIEW", "REPAIR VIEW"], "CHECK VIEW and REPAIR VIEW"),
            (&["UPGRADE DATA DIRECTORY"], "UPGRADE DATA DIRECTORY NAME"),
            (&["CONVERT TABLE"], "CONVERT TABLE ... TO PARTITION"),
            (&["TEMPORARY SEQUENCE"], "sequences"),
            (&["PROCEDURE ANALYSE"], "PROCEDURE ANALYSE"),
            (&["= IGNORE", "( IGNORE", ", IGNORE"], "IGNORE as a value"),
            (&["AS INTERVAL"], "CAST to INTERVAL"),
            (&["AS INET4", "AS INET6"], "the INET4 and INET6 types"),
            (&["EXPLAIN PARTITIONS"], "EXPLAIN PARTITIONS"),
        ],
    ),
    (
        Form::SystemVersioning,
        &[
            (
                &[
                    "WITH SYSTEM",
                    "WITHOUT SYSTEM",
                    "SYSTEM VERSIONING",
                    "SYSTEM_TIME",
                    "ROW START",
                    "ROW END",
                ],
                "system versioning",
            ),
            (&["PERIOD FOR", "FOR PORTION", "WITHOUT OVERLAPS"], "periods"),
            (&["COMPRESSED"], "compressed columns"),
            (&["REF_SYSTEM_ID ="], "REF_SYSTEM_ID"),
        ],
    ),
    (Form::QueryLimits, &[(&["ROWS EXAMINED"], "ROWS EXAMINED"), (&["CYCLE"], "CYCLE")]),
    (
        Form::Sharding,
        &[(
            &[
                "BROADCAST",
                "SINGLE",
                "DBPARTITION BY",
                "PARTITION BY",
                "PARTITION (",
                "REMOVE PARTITIONING",
                "GLOBAL INDEX",
                "GLOBAL UNIQUE",
                "MODE =",
                "LOCALITY",
                "BY GROUP",
                "LOCAL KEY",
                "LOCAL INDEX",
            ],
            "sharding",
        )],
    ),
];

impl Grammar<'_, '_> {
    pub fn refused_statement(&self) -> Option<Error> {
        let statements = if self.is_postgres() { POSTGRES_STATEMENTS } else { MYSQL_STATEMENTS };
        let own = if self.allows(Form::AnalyzeStatement) { MARIADB_STATEMENTS } else { &[] };
        statements.iter().chain(own).find(|words| self.at(words)).map(Error::unsupported)
    }

    /// The error for whatever follows `verb`, which is CREATE, ALTER or DROP, if it is nothing that we have.
    #[cold]
    pub fn unknown_object(&self, verb: &str) -> Error {
        let objects = if self.is_postgres() { POSTGRES_OBJECTS } else { OBJECTS };
        let sequence = self.allows(Form::Sequences).then_some(&"SEQUENCE");
        match objects.iter().chain(sequence).find(|words| self.at(words)) {
            Some(object) => Error::unsupported(format_args!("{verb} {object}")),
            None => self.unexpected(),
        }
    }

    /// The refusal of the clause at `at`, where the grammar has come to a stop. It may have taken the clause's
    /// first words for names.
    #[cold]
    pub fn refused_clause(&self, at: usize) -> Option<Error> {
        let sql = self.source.sql();
        let (mut tokens, mut here) = (VecDeque::new(), 0);
        for (_, bytes) in Scanner::new(sql, self.source.quoting) {
            if bytes.start < at && here == MOST_TOKENS - 1 {
                tokens.pop_front();
            } else if bytes.start < at {
                here += 1;
            } else if tokens.len() == here + MOST_TOKENS {
                break;
            }
            tokens.push_back(&sql[bytes]);
        }
        let starts_here = |start: &&str| {
            let words = || start.split(' ');
            (here.saturating_sub(words().count() - 1)..=here).any(|first| {
                words().zip(first..).all(|(word, position)| {
                    tokens
                        .get(position)
                        .is_some_and(|token| word == "_" || token.eq_ignore_ascii_case(word.as_bytes()))
                })
            })
        };
        let is_in_parentheses = sql[..at].trim_ascii_end().ends_with(b"(");
        if self.is_postgres()
            && is_in_parentheses
            && ["INSERT INTO", "UPSERT INTO", "UPDATE", "DELETE FROM"].iter().any(starts_here)
        {
            return Some(
                self.source.point_at(Error::unsupported("INSERT, UPSERT, UPDATE or DELETE inside WITH"), at),
            );
        }
        let by_form =
            FORM_CLAUSES.iter().filter(|(form, _)| self.allows(*form)).flat_map(|(_, clauses)| *clauses);
        let clauses = if self.is_postgres() { POSTGRES_CLAUSES } else { MYSQL_CLAUSES };
        let (_, feature) =
            clauses.iter().chain(by_form).find(|(starts, _)| starts.iter().any(starts_here))?;
        Some(self.source.point_at(Error::unsupported(feature), at))
    }
}
