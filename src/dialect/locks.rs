//! Where the servers' InnoDBs lock differently, and what they say about locks.

use crate::error::Code;

#[derive(Debug)]
pub(crate) struct LockRules {
    /// A locking read of a range of the primary key locks the first row past the range. Otherwise it locks only
    /// the gap before that row. With the ids 10 and 20, `WHERE id < 15 FOR UPDATE` shows it.
    pub locks_entry_past_range: bool,
    /// A locking read that finds its row through a unique secondary key locks the gap before that key too.
    pub unique_search_locks_gap: bool,
    /// The error of NOWAIT.
    pub not_waited: (Code, &'static str),
    pub named_lock_deadlock: (Code, &'static str),
    /// The error of a session that KILL has ended.
    pub killed: (Code, &'static str),
    /// The process list has MariaDB's further columns.
    pub shows_progress: bool,
}

pub(super) const MYSQL: LockRules = LockRules {
    locks_entry_past_range: false,
    unique_search_locks_gap: false,
    not_waited: (
        Code::LOCK_NOWAIT,
        "Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set.",
    ),
    named_lock_deadlock: (
        Code::USER_LOCK_DEADLOCK,
        "Deadlock found when trying to get user-level lock; try rolling back transaction/releasing locks and \
         restarting lock acquisition.",
    ),
    killed: (Code::QUERY_INTERRUPTED, "Query execution was interrupted"),
    shows_progress: false,
};

pub(super) const MYSQL_8_0_16: LockRules = LockRules { locks_entry_past_range: true, ..MYSQL };

pub(super) const MARIADB: LockRules = LockRules {
    locks_entry_past_range: true,
    unique_search_locks_gap: true,
    not_waited: (Code::LOCK_WAIT_TIMEOUT, "Lock wait timeout exceeded; try restarting transaction"),
    named_lock_deadlock: (
        Code::LOCK_DEADLOCK,
        "Deadlock found when trying to get lock; try restarting transaction",
    ),
    killed: (Code::MARIADB_CONNECTION_KILLED, "Connection was killed"),
    shows_progress: true,
};
