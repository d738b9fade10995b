//! How a server would carry out an ALTER TABLE: by which algorithm, and under which lock. That decides which
//! ALGORITHM and LOCK clauses it refuses, whether it tests old checks again, and how many rows it reports.
//!
//! Take `ALTER TABLE t ADD b INT, ADD INDEX (a)`. [`changes`] compares the old definition with the new one and
//! lists two changes: a column is added, and an index. Each server's rules ([`mysql`], [`mariadb`]) then raise the
//! algorithm from INSTANT to the dearest that any change needs. The column alone would be INSTANT, but with the
//! index the table is rebuilt in place.

mod changes;
mod column_types;
mod mariadb;
mod mysql;

pub(crate) use self::changes::Change;
pub(super) use self::column_types::converts;
use super::Alteration;
use crate::catalog::Column;
use crate::ddl::errors;
use crate::dialect::Wording;
use crate::dialect::schema::OnlineDdl;
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::syntax::ast::AlterAction;

/// From the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Algorithm {
    /// Only the definition changes.
    Instant,
    /// In place: secondary indexes change, and the rows don't. MySQL calls this INPLACE too.
    NoCopy,
    /// In place, and the table is rebuilt.
    InPlace,
    Copy,
}

/// What other sessions are kept from while the statement runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lock {
    None,
    /// They can read, but not write.
    Shared,
    Exclusive,
}

/// Why a cheaper algorithm, or a weaker lock, won't do.
#[derive(Clone, Default)]
pub(crate) struct Cause {
    /// `None` if nothing asks for more than the least.
    pub change: Option<Change>,
    /// The server's words, if it has any.
    pub reason: Option<&'static str>,
}

/// The cheapest algorithm and the weakest lock with which the server can make an alteration.
pub(crate) struct AlgorithmChoice {
    online: OnlineDdl,
    wording: Wording,
    pub algorithm: Algorithm,
    pub algorithm_cause: Cause,
    pub lock: Lock,
    pub lock_cause: Cause,
    /// The server settles on a copy before it asks the storage engine, and so never suggests INPLACE.
    rules_out_in_place: bool,
}

impl AlgorithmChoice {
    pub(super) fn of(alteration: &Alteration, env: &Env) -> Self {
        let mut choice = Self::least(env);
        let changes = changes::between(alteration, env);
        match choice.online {
            _ if alteration.only_renames() => {
                choice.need_lock(Lock::Exclusive, changes.first(), None);
            }
            OnlineDdl::MariaDb => mariadb::apply(&mut choice, alteration, &changes, env),
            OnlineDdl::MySql | OnlineDdl::Always => mysql::apply(&mut choice, alteration, &changes, env),
        }
        if choice.copies() {
            (choice.lock, choice.lock_cause) = (Lock::Shared, choice.algorithm_cause.clone());
        }
        choice
    }

    fn least(env: &Env) -> Self {
        Self {
            online: env.rules().changes.online,
            wording: env.rules().wording,
            algorithm: Algorithm::Instant,
            algorithm_cause: Cause::default(),
            lock: Lock::None,
            lock_cause: Cause::default(),
            rules_out_in_place: false,
        }
    }

    /// Raises the algorithm, if there is such a `change`. The first change that needs the dearest is its cause.
    fn need(&mut self, algorithm: Algorithm, change: Option<&Change>, reason: Option<&'static str>) {
        if change.is_some() && algorithm > self.algorithm {
            (self.algorithm, self.algorithm_cause) = (algorithm, Cause { change: change.cloned(), reason });
        }
    }

    fn need_lock(&mut self, lock: Lock, change: Option<&Change>, reason: Option<&'static str>) {
        if change.is_some() && lock > self.lock {
            (self.lock, self.lock_cause) = (lock, Cause { change: change.cloned(), reason });
        }
    }

    pub fn copies(&self) -> bool {
        self.algorithm == Algorithm::Copy && self.online != OnlineDdl::Always
    }

    pub fn rebuilds(&self) -> bool {
        self.algorithm >= Algorithm::InPlace
    }

    /// The algorithm as this server's ALGORITHM clause names it.
    pub fn algorithm_name(&self) -> &'static str {
        match self.algorithm {
            Algorithm::Instant => "INSTANT",
            Algorithm::NoCopy if self.online == OnlineDdl::MariaDb => "NOCOPY",
            Algorithm::NoCopy | Algorithm::InPlace => "INPLACE",
            Algorithm::Copy => "COPY",
        }
    }

    /// Whether InnoDB opens the table afresh, as it does after most changes in place to one with virtual columns.
    pub(super) fn reloads_table(&self, alteration: &Alteration) -> bool {
        let (old, new) = (alteration.old, &alteration.built.table);
        let reaches_engine = |action: &&AlterAction| match action {
            AlterAction::AlterColumn { .. } | AlterAction::DropCheck { .. } => false,
            AlterAction::DropConstraint { name, .. } => old.checks.iter().all(|check| check.name != *name),
            AlterAction::ChangeColumn { name, column, .. } => *name != column.name,
            _ => true,
        };
        self.online == OnlineDdl::MariaDb
            && !self.rebuilds()
            && old.columns.iter().chain(&new.columns).any(Column::is_virtual)
            && alteration.actions.iter().any(reaches_engine)
    }

    /// Refuses an ALGORITHM or LOCK clause that asks for less than this.
    pub(super) fn check_clauses(&self, alteration: &Alteration) -> Result<()> {
        let (algorithm, lock) = (alteration.requested_algorithm(), alteration.requested_lock());
        if algorithm == Some("INSTANT") && lock.is_some() && self.online == OnlineDdl::MySql {
            let message = "Incorrect usage of ALGORITHM=INSTANT and LOCK=NONE/SHARED/EXCLUSIVE";
            return Err(Error::new(Code::WRONG_USAGE, message));
        }
        algorithm.map_or(Ok(()), |requested| self.check_algorithm(requested))?;
        let (clause, instead) = match (lock, self.lock) {
            (Some("NONE" | "SHARED"), Lock::Exclusive) => ("LOCK=NONE/SHARED", "LOCK=EXCLUSIVE"),
            (Some("NONE"), Lock::Shared) => ("LOCK=NONE", "LOCK=SHARED"),
            _ => return Ok(()),
        };
        let reason = self.lock_cause.reason.or(self.rules_out_in_place.then_some(errors::COPY_NEEDS_LOCK));
        Err(self.lock_cause.explain(self.wording.algorithm_refused(clause, reason, instead)))
    }

    fn check_algorithm(&self, requested: &str) -> Result<()> {
        let most = match requested {
            "INSTANT" => Algorithm::Instant,
            "NOCOPY" => Algorithm::NoCopy,
            "INPLACE" => Algorithm::InPlace,
            _ => Algorithm::Copy,
        };
        if self.algorithm <= most {
            return Ok(());
        }
        let offers_both =
            self.online == OnlineDdl::MySql && requested == "INSTANT" && !self.rules_out_in_place;
        let instead = if offers_both { "COPY/INPLACE" } else { self.algorithm_name() };
        let (clause, instead) = (format!("ALGORITHM={requested}"), format!("ALGORITHM={instead}"));
        let cause = &self.algorithm_cause;
        Err(cause.explain(self.wording.algorithm_refused(&clause, cause.reason, &instead)))
    }
}

impl Cause {
    /// Such as ``MODIFY COLUMN `price` changes the column's type.``
    pub fn sentence(&self) -> Option<String> {
        self.change.as_ref().map(|change| format!("{} {}.", change.clause(), change.effect()))
    }

    fn explain(&self, error: Error) -> Error {
        self.sentence().into_iter().fold(error, Error::explain)
    }
}

impl Alteration<'_> {
    /// The last ALGORITHM clause, unless it says DEFAULT.
    fn requested_algorithm(&self) -> Option<&'static str> {
        let last = self.actions.iter().rev().find_map(|action| match action {
            AlterAction::Algorithm(name) => Some(*name),
            _ => None,
        });
        last.filter(|&name| name != "DEFAULT")
    }

    /// The last LOCK clause, unless it says DEFAULT.
    fn requested_lock(&self) -> Option<&'static str> {
        let last = self.actions.iter().rev().find_map(|action| match action {
            AlterAction::Lock(name) => Some(*name),
            _ => None,
        });
        last.filter(|&name| name != "DEFAULT")
    }

    /// RENAME TO, ENABLE KEYS and DISABLE KEYS on their own take a short cut, under an exclusive lock.
    fn only_renames(&self) -> bool {
        let is_request =
            |action: &AlterAction| matches!(action, AlterAction::Algorithm(_) | AlterAction::Lock(_));
        self.actions.iter().all(|action| action.keeps_definition() || is_request(action))
            && self.actions.iter().any(|action| action.keeps_definition())
            && self.requested_algorithm() != Some("COPY")
            && !self.old.temporary
    }
}
