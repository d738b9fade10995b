//! Where the servers' InnoDBs lock differently, and what they say about locks.

use crate::error::Code;

#[derive(Debug)]
pub(crate) struct LockRules {
    /// A locking read of a range of the primary key locks the first row past the range. Otherwise it locks only
    /// the gap before that row. With the ids 10 and 20, `WHERE id < 15 FOR UPDATE` shows it.
    pub locks_entry_past_range: bool,
    /// A locking read that finds its row through a unique secondary key locks the gap before that key too.
    pub unique_search_locks_gap: bool,
    /// A transaction that holds a shared lock on a row gets the exclusive one ahead of those who wait for that.
    /// Otherwise it queues behind them, which is a deadlock.
    pub upgrade_overtakes: bool,
    /// Under REPEATABLE READ, an insertion that is undone within its transaction leaves a lock on its gap. So an
    /// INSERT that fails on a secondary key makes others wait to insert next to its primary key.
    pub undone_insert_locks_gap: bool,
    /// The optimizer reads, and so locks, a whole table of n rows instead of an index range that has at least
    /// `(n + .0) / .1` of them.
    pub table_scan_from: (usize, usize),
    /// It does so even for `column = value` in a SELECT.
    pub table_scan_for_equality: bool,
    /// The error of NOWAIT.
    pub not_waited: (Code, &'static str),
    /// A named lock's name must have 1 to 64 characters, and a negative timeout is for ever. Otherwise an empty
    /// name or a negative timeout gives NULL.
    pub checks_lock_names: bool,
    pub named_lock_deadlock: (Code, &'static str),
    /// The error of a session that KILL has ended.
    pub killed: (Code, &'static str),
    /// The process list has MariaDB's further columns.
    pub shows_progress: bool,
}

pub(super) const MYSQL: LockRules = LockRules {
    locks_entry_past_range: false,
    unique_search_locks_gap: false,
    upgrade_overtakes: true,
    undone_insert_locks_gap: true,
    table_scan_from: (24, 4),
    table_scan_for_equality: false,
    not_waited: (
        Code::LOCK_NOWAIT,
        "Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set.",
    ),
    checks_lock_names: true,
    named_lock_deadlock: (
        Code::USER_LOCK_DEADLOCK,
        "Deadlock found when trying to get user-level lock; try rolling back transaction/releasing locks and \
         restarting lock acquisition.",
    ),
    killed: (Code::QUERY_INTERRUPTED, "Query execution was interrupted"),
    shows_progress: false,
};

pub(super) const MYSQL_8_0_16: LockRules =
    LockRules { locks_entry_past_range: true, upgrade_overtakes: false, ..MYSQL };

pub(super) const MARIADB: LockRules = LockRules {
    locks_entry_past_range: true,
    unique_search_locks_gap: true,
    upgrade_overtakes: false,
    undone_insert_locks_gap: false,
    table_scan_from: (15, 6),
    table_scan_for_equality: true,
    not_waited: (Code::LOCK_WAIT_TIMEOUT, "Lock wait timeout exceeded; try restarting transaction"),
    named_lock_deadlock: (
        Code::LOCK_DEADLOCK,
        "Deadlock found when trying to get lock; try restarting transaction",
    ),
    killed: (Code::MARIADB_CONNECTION_KILLED, "Connection was killed"),
    checks_lock_names: false,
    shows_progress: true,
};
