//! Which algorithm the server would use for an ALTER TABLE: INSTANT, NOCOPY, INPLACE or COPY. That decides
//! which ALGORITHM and LOCK clauses it refuses, whether it validates old checks again, and how many rows it
//! reports.

use super::Alteration;
use super::statement::ExistingRows;
use crate::catalog::{Check, Column, ColumnDefault, Index, IndexKind, TableDef};
use crate::ddl::build::value_bytes;
use crate::ddl::errors;
use crate::dialect::Rules;
use crate::dialect::schema::OnlineDdl;
use crate::dialect::{Quirk, Wording};
use crate::error::{Code, Error, Result};
use crate::expr::{Env, Expr, ExprKind};
use crate::syntax::ast::{self, AlterAction, TableElement, TableOption, TypeKind};
use crate::value::{Charset, Collation, DataType};
use Algorithm::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Algorithm {
    Instant,
    /// Secondary indexes change, and the rows don't.
    NoCopy,
    InPlace,
    Copy,
}

/// The cheapest algorithm that can do an alteration.
pub(super) struct AlgorithmChoice {
    rules: &'static Rules,
    wording: Wording,
    algorithm: Algorithm,
    /// The server's reason why no cheaper algorithm will do, if it gives one.
    reason: Option<&'static str>,
    /// Why LOCK=NONE is refused even though the table is not copied, if it is.
    lock: Option<&'static str>,
}

/// Whether a change of type alters the stored values, and not only the metadata.
pub(super) fn converts(from: &DataType, to: &DataType, rules: &Rules) -> bool {
    let recodes = |from: Collation, to: Collation| {
        from.charset() != to.charset()
            && (from.charset(), to.charset()) != (Charset::Utf8mb3, Charset::Utf8mb4)
    };
    let (bytes, to_bytes) = (value_bytes(from), value_bytes(to));
    match (from, to) {
        (DataType::Int { .. }, DataType::Int { .. }) => {
            bytes != to_bytes || from.is_unsigned() != to.is_unsigned()
        }
        (DataType::VarChar { length, collation }, DataType::VarChar { length: longer, collation: new }) => {
            let is_always_short = bytes < 128 && rules.changes.online == OnlineDdl::MariaDb;
            length > longer || recodes(*collation, *new) || bytes <= 255 && to_bytes > 255 && !is_always_short
        }
        (DataType::Char { collation, .. }, DataType::Char { collation: new, .. })
        | (DataType::Text { collation, .. }, DataType::Text { collation: new, .. }) => {
            from.max_length() != to.max_length() || recodes(*collation, *new)
        }
        (DataType::Enum(old), DataType::Enum(new)) | (DataType::Set(old), DataType::Set(new)) => {
            !new.names().starts_with(old.names()) || old.collation() != new.collation() || bytes != to_bytes
        }
        _ => from != to,
    }
}

impl Alteration<'_> {
    fn same_key(&self, before: &Index, after: &Index) -> bool {
        before.is_unique() == after.is_unique()
            && before.columns().map(Some).eq(after.columns().map(|column| self.built.origins[column]))
    }

    /// Whether a CHANGE or MODIFY makes a column JSON that wasn't. In MariaDB both are LONGTEXT, and only the
    /// `json_valid` check tells them apart.
    fn becomes_json(&self, origin: usize, new: &Column) -> bool {
        let says_json = |action: &&AlterAction| matches!(action, AlterAction::ChangeColumn { column, .. } if column.name == new.name && column.ty.kind == TypeKind::Json);
        let validates = |check: &Check| {
            check.column == Some(origin)
                && matches!(&check.expr.source, ast::Expr::Function(call) if call.name == "json_valid")
        };
        self.actions.iter().any(says_json) && !self.old.checks.iter().any(validates)
    }

    fn adds_index(&self) -> bool {
        self.built
            .table
            .indexes
            .iter()
            .any(|after| !self.old.indexes.iter().any(|before| self.same_key(before, after)))
    }
}

impl AlgorithmChoice {
    pub fn of(change: &Alteration, env: &Env) -> Self {
        let mut choice = Self {
            rules: env.rules(),
            wording: env.rules().wording,
            algorithm: Instant,
            reason: None,
            lock: None,
        };
        for (position, origin) in change.built.origins.iter().enumerate() {
            match origin {
                Some(origin) => choice.for_column(change, *origin, position, env),
                None => choice.for_new_column(&change.built.table.columns[position]),
            }
        }
        choice.for_keys(change, env);
        choice.for_virtual_columns(change);
        choice.for_table(change);
        choice.for_search_indexes(change);
        choice
    }

    pub fn copies(&self) -> bool {
        self.algorithm == Copy && self.rules.changes.online != OnlineDdl::Always
    }

    pub fn rebuilds(&self) -> bool {
        self.algorithm >= InPlace
    }

    /// Whether InnoDB reopens the table, and so reloads its AUTO_INCREMENT counter. MariaDB does after most
    /// in-place changes to a table with virtual columns.
    pub fn reloads_table(&self, change: &Alteration) -> bool {
        let (old, new) = (change.old, &change.built.table);
        let reaches_engine = |action: &&AlterAction| match action {
            AlterAction::AlterColumn { .. } | AlterAction::DropCheck { .. } => false,
            AlterAction::DropConstraint { name, .. } => old.checks.iter().all(|check| check.name != *name),
            AlterAction::ChangeColumn { name, column, .. } => *name != column.name,
            _ => true,
        };
        self.is_mariadb()
            && !self.rebuilds()
            && old.columns.iter().chain(&new.columns).any(Column::is_virtual)
            && change.actions.iter().any(reaches_engine)
    }

    fn is_mariadb(&self) -> bool {
        self.rules.changes.online == OnlineDdl::MariaDb
    }

    /// If `applies`, raises the algorithm to at least `algorithm`, for this `reason`.
    fn require_at_least(&mut self, applies: bool, algorithm: Algorithm, reason: Option<&'static str>) {
        // MariaDB first tests for the changes that it refuses without a reason, so those replace any reason
        // found so far, except that of a changed column type.
        let comes_first = self.is_mariadb()
            && algorithm == Copy
            && reason.is_none()
            && self.reason != Some(self.wording.changes_column_type());
        if applies && (algorithm > self.algorithm || comes_first) {
            (self.algorithm, self.reason) = (algorithm, reason);
        }
    }

    fn for_new_column(&mut self, column: &Column) {
        let is_identifier = &mut |node: &Expr| matches!(&node.kind, ExprKind::Call { function, .. } if function.is_volatile(0) && function.name != "rand");
        let differs_by_row = matches!(&column.default, ColumnDefault::Expr(default) if !default.columns.is_empty() || default.bound.any(is_identifier));
        self.require_at_least(
            differs_by_row || column.generated.as_ref().is_some_and(|generated| generated.stored),
            Copy,
            None,
        );
        self.require_at_least(column.auto_increment, InPlace, None);
        self.lock = self.lock.or(column.auto_increment.then_some(errors::COUNTER_NEEDS_LOCK));
    }

    fn for_column(&mut self, change: &Alteration, origin: usize, position: usize, env: &Env) {
        let table = &change.built.table;
        let (old, new) = (&change.old.columns[origin], &table.columns[position]);
        let changes_type = Some(self.wording.changes_column_type());
        let is_recollated = old.ty.collation() != new.ty.collation();
        let is_clustered =
            change.old.index_stored_at(0).is_some_and(|index| index.columns().any(|part| part == origin));
        // InnoDB keeps a prefix length in bytes, so a new character set changes it.
        let charset = |column: &Column| column.ty.collation().map(Collation::charset);
        let mut parts = table.indexes.iter().flat_map(|index| &index.parts);
        let moves_prefix = charset(old) != charset(new)
            && parts.any(|part| part.column == position && part.prefix.is_some());
        let keeps_order =
            if self.is_mariadb() { !is_clustered && !moves_prefix } else { !table.is_indexed(position) };
        self.require_at_least(
            converts(&old.ty, &new.ty, self.rules) || is_recollated && !keeps_order,
            Copy,
            changes_type,
        );
        self.require_at_least(
            env.rules().values.json_is_text && change.becomes_json(origin, new),
            Copy,
            changes_type,
        );
        self.require_at_least(is_recollated && table.is_indexed(position), NoCopy, Some("ADD INDEX"));
        self.require_at_least(new.auto_increment && !old.auto_increment, Copy, changes_type);
        let is_recomputed = change.redefines(&new.name)
            && (old.generated.as_ref().map(|old| &old.expr.source)
                != new.generated.as_ref().map(|new| &new.expr.source)
                || self.is_mariadb() && new.generated.as_ref().is_some_and(|new| new.stored));
        self.require_at_least(is_recomputed && (!new.is_virtual() || table.is_indexed(position)), Copy, None);
        if old.nullable != new.nullable {
            // MariaDB copies the table if it has any stored or indexed generated column, even one that
            // doesn't read this column.
            let keeps_values = |(at, column): (usize, &Column)| {
                column.generated.as_ref().is_some_and(|own| own.stored || change.old.is_indexed(at))
                    && change.new_position(at).is_some()
            };
            let needs_copy = match self.is_mariadb() {
                true => change.old.columns.iter().enumerate().any(keeps_values),
                false => !env.values.sql_mode.is_strict(),
            };
            let gets_time =
                matches!(new.ty, DataType::Timestamp { .. }) && env.rules().has(Quirk::NULL_TIMESTAMP_IS_NOW);
            self.require_at_least(old.nullable && (needs_copy || gets_time), Copy, None);
            self.require_at_least(true, InPlace, None);
        }
        self.require_at_least(
            matches!(old.ty, DataType::VarChar { .. }) && old.ty != new.ty && !self.is_mariadb(),
            NoCopy,
            None,
        );
    }

    fn for_keys(&mut self, change: &Alteration, env: &Env) {
        let (old, new) = (change.old, &change.built.table);
        let adds = change.adds_index();
        let (before, after) = (old.index_stored_at(0), new.index_stored_at(0));
        self.require_at_least(before.is_some() && after.is_none(), Copy, Some(errors::DROPS_PRIMARY_KEY));
        self.require_at_least(
            change.built.foreign_key_origins.contains(&None) && env.foreign_key_checks,
            Copy,
            Some(errors::ADDS_FOREIGN_KEY),
        );
        self.require_at_least(
            after.is_some_and(|after| before.is_none_or(|before| !change.same_key(before, after))),
            InPlace,
            None,
        );
        self.require_at_least(
            adds || new.indexes.len() > old.indexes.len(),
            NoCopy,
            self.is_mariadb().then_some("ADD INDEX"),
        );
        self.require_at_least(
            new.indexes.len() < old.indexes.len(),
            NoCopy,
            self.is_mariadb().then_some("DROP INDEX"),
        );
        let stored = |table: &TableDef| -> Vec<usize> {
            (0..table.columns.len()).filter(|&at| !table.columns[at].is_virtual()).collect()
        };
        let origins = stored(new).into_iter().map(|at| change.built.origins[at]);
        let moves_columns = !origins.eq(stored(old).into_iter().map(Some));
        let indexes_virtual =
            old.indexes.iter().any(|index| index.columns().any(|at| old.columns[at].is_virtual()));
        self.require_at_least((adds || indexes_virtual && self.is_mariadb()) && moves_columns, InPlace, None);
        let reshapes = self.algorithm > Instant || new.columns.len() != old.columns.len();
        let unhashes = |index: &Index| {
            old.is_hashed(index)
                && (new.find_index(&index.name).is_some() || new.columns.len() != old.columns.len())
        };
        self.require_at_least(
            new.indexes.iter().any(|index| new.is_hashed(index)) || old.indexes.iter().any(unhashes),
            Copy,
            Some(errors::VIRTUAL_COLUMNS_NOT_ALONE),
        );
        self.require_at_least(reshapes && new.options.engine != "InnoDB", Copy, None);
    }

    /// InnoDB adds or drops a virtual column in place only if little else happens.
    fn for_virtual_columns(&mut self, change: &Alteration) {
        let (old, new, origins) = (change.old, &change.built.table, &change.built.origins);
        let virtuals = |table: &TableDef| -> Vec<usize> {
            (0..table.columns.len())
                .filter(|&at| table.columns[at].is_virtual() && !table.columns[at].functional)
                .collect()
        };
        let (before, after) = (virtuals(old), virtuals(new));
        let is_added = |&at: &usize| origins[at].is_none();
        let moves =
            self.is_mariadb() && after.iter().any(|&at| origins[at].is_some_and(|origin| origin != at));
        // A hashed key has a hidden virtual column.
        let hashed = old.indexes.iter().filter(|index| old.is_hashed(index)).count();
        if !moves && before.len() == after.len() && !after.iter().any(is_added) && hashed == 0 {
            return;
        }
        let is_harmless = |action: &&AlterAction| match action {
            AlterAction::AddColumn { column, .. } => {
                !moves && new.find_column(&column.name).is_some_and(|at| new.columns[at].is_virtual())
            }
            AlterAction::DropColumn { name, .. } => {
                old.find_column(name).is_some_and(|at| old.columns[at].is_virtual())
                    || !(change.adds_index() || after.iter().any(|&at| new.is_indexed(at)))
            }
            AlterAction::Add(TableElement::Index(_)) | AlterAction::DropIndex { .. } => true,
            other => matches!(other, AlterAction::Algorithm(_) | AlterAction::Lock(_)),
        };
        let unique_keys = |table: &TableDef| table.indexes.iter().filter(|index| index.is_unique()).count();
        let is_alone = change.actions.iter().all(is_harmless)
            && unique_keys(old) - hashed == unique_keys(new)
            && !change.adds_unique_key();
        self.require_at_least(!is_alone, Copy, Some(errors::VIRTUAL_COLUMNS_NOT_ALONE));
    }

    /// FULLTEXT and SPATIAL indexes are built under a lock, and a rebuild builds them all again.
    fn for_search_indexes(&mut self, change: &Alteration) {
        let (old, new) = (change.old, &change.built.table);
        let count = |table: &TableDef, kind| table.indexes.iter().filter(|index| index.kind == kind).count();
        let added = |kind| {
            let is_new = |index: &&Index| index.kind == kind && old.find_index(&index.name).is_none();
            new.indexes.iter().filter(is_new).count()
        };
        let had_fulltext = count(old, IndexKind::Fulltext) > 0;
        let reshapes = old.columns.len() != new.columns.len() || change.built.origins.contains(&None);
        self.require_at_least(
            if had_fulltext { reshapes } else { added(IndexKind::Fulltext) > 0 },
            InPlace,
            None,
        );
        let rebuilds = self.rebuilds();
        let built = |kind| if rebuilds { count(new, kind) } else { added(kind) };
        let fulltext = built(IndexKind::Fulltext);
        let is_too_much = fulltext > 1 || fulltext == 1 && had_fulltext && rebuilds && !self.is_mariadb();
        self.require_at_least(is_too_much, Copy, Some(errors::ONE_FULLTEXT_AT_A_TIME));
        self.lock = (self.lock)
            .or((fulltext > 0).then_some(errors::FULLTEXT_NEEDS_LOCK))
            .or((built(IndexKind::Spatial) > 0).then_some(errors::SPATIAL_NEEDS_LOCK));
    }

    fn for_table(&mut self, change: &Alteration) {
        let (old, new) = (change.old, &change.built.table);
        let tests_check = (0..new.checks.len())
            .any(|check| new.checks[check].enforced && change.adds_or_enforces_check(check));
        self.require_at_least(tests_check && self.rules.checks.tests_stored_rows, Copy, None);
        self.require_at_least(old.options.engine != new.options.engine || old.temporary, Copy, None);
        if change.rows == ExistingRows::DroppedIfInvalid {
            self.require_at_least(change.adds_unique_key(), Copy, Some(errors::IGNORE_NEEDS_COPY));
            let mut kept = change.built.origins.iter().zip(&new.columns);
            let forbids_null = kept.any(|(origin, column)| {
                origin.is_some_and(|at| old.columns[at].nullable && !column.nullable)
            });
            self.require_at_least(forbids_null, Copy, None);
        }
        let is_repacked = ["ROW_FORMAT", "KEY_BLOCK_SIZE"]
            .iter()
            .any(|name| old.options.hint(name) != new.options.hint(name));
        self.require_at_least(
            is_repacked,
            InPlace,
            self.is_mariadb().then_some(errors::OPTIONS_NEED_REBUILD),
        );
        for action in change.actions {
            match action {
                AlterAction::OrderBy(_) => self.require_at_least(true, Copy, None),
                AlterAction::Algorithm("COPY") => {
                    self.require_at_least(true, Copy, Some(errors::COPY_NEEDS_LOCK))
                }
                AlterAction::Force | AlterAction::Option(TableOption::Engine(_)) => {
                    self.require_at_least(true, InPlace, None)
                }
                _ => {}
            }
        }
    }

    /// Refuses an ALGORITHM or LOCK clause that this algorithm can't satisfy (errors 1845 and 1846).
    pub fn check_clauses(&self, actions: &[&AlterAction]) -> Result<()> {
        let instead = match self.algorithm {
            Copy => "ALGORITHM=COPY",
            _ if !self.is_mariadb() => "ALGORITHM=COPY/INPLACE",
            NoCopy => "ALGORITHM=NOCOPY",
            _ => "ALGORITHM=INPLACE",
        };
        let takes_lock =
            actions.iter().any(|action| matches!(action, AlterAction::Lock(lock) if *lock != "DEFAULT"));
        if takes_lock
            && actions.contains(&&AlterAction::Algorithm("INSTANT"))
            && self.rules.changes.online == OnlineDdl::MySql
        {
            let message = "Incorrect usage of ALGORITHM=INSTANT and LOCK=NONE/SHARED/EXCLUSIVE";
            return Err(Error::new(Code::WRONG_USAGE, message));
        }
        for action in actions {
            let (clause, most, instead) = match action {
                AlterAction::Algorithm("INSTANT") => ("ALGORITHM=INSTANT", Instant, instead),
                AlterAction::Algorithm("NOCOPY") => ("ALGORITHM=NOCOPY", NoCopy, instead),
                AlterAction::Algorithm("INPLACE") => ("ALGORITHM=INPLACE", InPlace, instead),
                AlterAction::Lock("NONE") => ("LOCK=NONE", InPlace, "LOCK=SHARED"),
                _ => continue,
            };
            if self.algorithm > most {
                let reason = self
                    .reason
                    .or((clause == "LOCK=NONE" && !self.is_mariadb()).then_some(errors::COPY_NEEDS_LOCK));
                return Err(self.wording.algorithm_refused(clause, reason, instead));
            }
            if clause == "LOCK=NONE" && self.lock.is_some() {
                return Err(self.wording.algorithm_refused(clause, self.lock, instead));
            }
        }
        Ok(())
    }
}
