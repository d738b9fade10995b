//! The parts of EXPLAIN, and of the SHOW statements about the server.

use super::VariableScope;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ExplainOptions {
    /// `None` leaves it to the variable `explain_format`.
    pub format: Option<ExplainFormat>,
    pub columns: ExplainColumns,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ExplainFormat {
    Traditional,
    Json,
    #[default]
    Tree,
}

impl ExplainFormat {
    pub fn from_name(name: &str) -> Option<Self> {
        let formats = [("TRADITIONAL", Self::Traditional), ("JSON", Self::Json), ("TREE", Self::Tree)];
        formats.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, format)| format)
    }
}

/// MariaDB's EXPLAIN EXTENDED and EXPLAIN PARTITIONS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ExplainColumns {
    #[default]
    Usual,
    Extended,
    Partitions,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ServerSubject {
    Status(VariableScope),
    /// Of one database, or of all.
    OpenTables(Option<String>),
    /// SHOW ENGINE … STATUS, or else MUTEX or LOGS.
    Engine {
        name: String,
        has_status: bool,
    },
    /// SHOW PROCESSLIST
    Processes {
        full: bool,
    },
    /// SHOW PACKAGE STATUS and SHOW PACKAGE BODY STATUS, with any LIKE or WHERE.
    Packages,
    Plugins,
    Privileges,
    Profiles,
    Profile,
    BinaryLogStatus,
    BinaryLogs,
    /// SHOW BINLOG EVENTS and SHOW RELAYLOG EVENTS.
    LogEvents,
    Replicas,
    ReplicaStatus,
}
