//! MariaDB's online DDL. It does more in an instant than MySQL, and tells NOCOPY from INPLACE.

use super::Algorithm::{self, *};
use super::changes::Kind::{self, *};
use super::changes::{Change, Changes};
use super::{AlgorithmChoice, Cause, Lock, converts};
use crate::catalog::{Check, Column, ColumnDefault, Index, IndexKind, TableDef};
use crate::ddl::alter::Alteration;
use crate::ddl::alter::statement::ExistingRows;
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::expr::{Env, Expr, ExprKind};
use crate::syntax::ast::{self, AlterAction, TableElement, TypeKind};
use crate::value::{Collation, DataType};

const ADDING_KEYS: &[Kind] = &[AddPrimaryKey, AddUniqueKey, AddIndex, AddFulltextIndex, AddSpatialIndex];
const DROPPING_KEYS: &[Kind] = &[DropPrimaryKey, DropUniqueKey, DropIndex];
const OF_STORED_COLUMNS: &[Kind] = &[AddColumn, AddComputedColumn, DropColumn, MoveColumn];
const OF_VIRTUAL_COLUMNS: &[Kind] = &[AddVirtualColumn, DropVirtualColumn, MoveVirtualColumn];

struct Assessment<'a> {
    choice: &'a mut AlgorithmChoice,
    alteration: &'a Alteration<'a>,
    old: &'a TableDef,
    new: &'a TableDef,
    changes: &'a Changes,
    env: &'a Env,
}

pub(super) fn apply(choice: &mut AlgorithmChoice, alteration: &Alteration, changes: &Changes, env: &Env) {
    let mut assessment =
        Assessment { choice, alteration, old: alteration.old, new: &alteration.built.table, changes, env };
    for (position, origin) in alteration.built.origins.iter().enumerate() {
        match origin {
            Some(origin) => assessment.for_column(*origin, position),
            None => assessment.for_new_column(&alteration.built.table.columns[position]),
        }
    }
    assessment.for_keys();
    assessment.for_virtual_columns();
    assessment.for_table();
    assessment.for_search_indexes();
}

/// utf8mb4 extends utf8mb3, so their collations of the same name put an index in the same order.
fn orders_alike(old: &DataType, new: &DataType) -> bool {
    let rules =
        |ty: &DataType| ty.collation().and_then(|own| own.name().split_once('_')).map(|(_, rules)| rules);
    rules(old) == rules(new)
}

impl Assessment<'_> {
    fn require_at_least(
        &mut self,
        applies: bool,
        algorithm: Algorithm,
        change: Change,
        reason: Option<&'static str>,
    ) {
        let choice = &mut *self.choice;
        // The server turns down what it has no words for before it looks at the rest.
        let comes_first = algorithm == Copy
            && reason.is_none()
            && choice
                .algorithm_cause
                .reason
                .is_some_and(|earlier| earlier != choice.wording.changes_column_type());
        if applies && (algorithm > choice.algorithm || comes_first) {
            (choice.algorithm, choice.algorithm_cause) = (algorithm, Cause { change: Some(change), reason });
        }
    }

    /// The change to name as a cause: the first of these kinds, or failing that the first of all.
    fn blame(&self, kinds: &[Kind]) -> Change {
        let found = self.changes.find(kinds).or(self.changes.first());
        found.cloned().unwrap_or_else(|| Change::new(Rebuild, "ALTER TABLE"))
    }

    fn for_new_column(&mut self, column: &Column) {
        let is_identifier = &mut |node: &Expr| matches!(&node.kind, ExprKind::Call { function, .. } if function.is_volatile(0) && function.name != "rand");
        let differs_by_row = matches!(&column.default, ColumnDefault::Expr(default) if !default.columns.is_empty() || default.bound.any(is_identifier));
        let is_computed =
            differs_by_row || column.generated.as_ref().is_some_and(|generated| generated.stored);
        self.require_at_least(is_computed, Copy, Change::new(AddComputedColumn, &column.name), None);
        if column.auto_increment {
            let change = Change::new(AddComputedColumn, &column.name);
            self.choice.need_lock(Lock::Shared, Some(&change), Some(errors::COUNTER_NEEDS_LOCK));
            self.require_at_least(true, InPlace, change, None);
        }
    }

    fn for_column(&mut self, origin: usize, position: usize) {
        let (table, rules) = (self.new, self.env.rules());
        let (old, new) = (&self.old.columns[origin], &table.columns[position]);
        let change = |kind| Change::new(kind, &new.name);
        let is_recollated = old.ty.collation() != new.ty.collation();
        let is_clustered =
            self.old.index_stored_at(0).is_some_and(|index| index.columns().any(|part| part == origin));
        // A key's prefix is kept in bytes.
        let charset = |column: &Column| column.ty.collation().map(Collation::charset);
        let mut parts = table.indexes.iter().flat_map(|index| &index.parts);
        let moves_prefix = charset(old) != charset(new)
            && parts.any(|part| part.column == position && part.prefix.is_some());
        let is_retyped = converts(&old.ty, &new.ty, rules)
            || is_recollated && (is_clustered || moves_prefix)
            || self.becomes_json(origin, new)
            || new.auto_increment && !old.auto_increment;
        self.require_at_least(
            is_retyped,
            Copy,
            change(ChangeType),
            Some(rules.wording.changes_column_type()),
        );
        self.require_at_least(
            is_recollated && table.is_indexed(position) && !orders_alike(&old.ty, &new.ty),
            NoCopy,
            change(Redescribe),
            Some("ADD INDEX"),
        );
        let [source, new_source] =
            [old, new].map(|column| column.generated.as_ref().map(|own| &own.expr.source));
        let is_stored = new.generated.as_ref().is_some_and(|new| new.stored);
        let is_recomputed = self.alteration.redefines(&new.name) && (source != new_source || is_stored);
        let is_kept = !new.is_virtual() || table.is_indexed(position);
        self.require_at_least(is_recomputed && is_kept, Copy, change(ChangeExpression), None);
        if old.nullable != new.nullable {
            // The server doesn't look whether a stored or indexed expression reads this column.
            let keeps_values = |(at, column): (usize, &Column)| {
                column.generated.as_ref().is_some_and(|own| own.stored || self.old.is_indexed(at))
                    && self.alteration.new_position(at).is_some()
            };
            let needs_copy = self.old.columns.iter().enumerate().any(keeps_values);
            let gets_time =
                matches!(new.ty, DataType::Timestamp { .. }) && rules.has(Quirk::NULL_TIMESTAMP_IS_NOW);
            self.require_at_least(old.nullable && (needs_copy || gets_time), Copy, change(ForbidNull), None);
            // A REDUNDANT record has a NULL flag for every column anyway.
            self.require_at_least(
                !(new.nullable && self.old.options.hint("ROW_FORMAT") == Some("REDUNDANT")),
                InPlace,
                change(if new.nullable { AllowNull } else { ForbidNull }),
                None,
            );
        }
    }

    /// JSON is a LONGTEXT, so only its `json_valid` check tells that a column is one already.
    fn becomes_json(&self, origin: usize, new: &Column) -> bool {
        let says_json = |action: &&AlterAction| matches!(action, AlterAction::ChangeColumn { column, .. } if column.name == new.name && column.ty.kind == TypeKind::Json);
        let validates = |check: &Check| {
            check.column == Some(origin)
                && matches!(&check.expr.source, ast::Expr::Function(call) if call.name == "json_valid")
        };
        self.alteration.actions.iter().any(says_json) && !self.old.checks.iter().any(validates)
    }

    fn same_key(&self, before: &Index, after: &Index) -> bool {
        let origins = &self.alteration.built.origins;
        before.is_unique() == after.is_unique()
            && before.columns().map(Some).eq(after.columns().map(|column| origins[column]))
            && before.using == after.using
            && before.parts.iter().zip(&after.parts).all(|(old, new)| old.descending == new.descending)
    }

    fn adds_index(&self) -> bool {
        self.new
            .indexes
            .iter()
            .any(|after| !self.old.indexes.iter().any(|before| self.same_key(before, after)))
    }

    fn for_keys(&mut self) {
        let (old, new, adds) = (self.old, self.new, self.adds_index());
        let (before, after) = (old.index_stored_at(0), new.index_stored_at(0));
        let loses_key = before.is_some() && after.is_none();
        self.require_at_least(
            loses_key,
            Copy,
            self.blame(&[DropPrimaryKey]),
            Some(errors::DROPS_PRIMARY_KEY),
        );
        let tests_key = self.changes.has(&[AddForeignKey]) && self.env.foreign_key_checks;
        self.require_at_least(tests_key, Copy, self.blame(&[AddForeignKey]), Some(errors::ADDS_FOREIGN_KEY));
        let reorders = after.is_some_and(|after| before.is_none_or(|before| !self.same_key(before, after)));
        self.require_at_least(reorders, InPlace, self.blame(&[AddPrimaryKey, DropPrimaryKey]), None);
        let (count, new_count) = (old.indexes.len(), new.indexes.len());
        self.require_at_least(adds || new_count > count, NoCopy, self.blame(ADDING_KEYS), Some("ADD INDEX"));
        self.require_at_least(new_count < count, NoCopy, self.blame(DROPPING_KEYS), Some("DROP INDEX"));
        let indexes_virtual =
            old.indexes.iter().any(|index| index.columns().any(|at| old.columns[at].is_virtual()));
        let bars_instant = adds || indexes_virtual || old.options.is_compressed();
        self.require_at_least(
            bars_instant && self.changes.has(OF_STORED_COLUMNS),
            InPlace,
            self.blame(OF_STORED_COLUMNS),
            None,
        );
        let rebuilds = self.choice.rebuilds() || self.changes.has(&[Rebuild, SetFormat]);
        let rebuilding = self.blame(OF_STORED_COLUMNS);
        self.choice.need_lock(
            Lock::Shared,
            (rebuilds && indexes_virtual).then_some(&rebuilding),
            Some(errors::INDEXED_VIRTUAL_COLUMNS),
        );
        let reshapes = self.choice.algorithm > Instant
            || self.changes.has(&[OF_STORED_COLUMNS, OF_VIRTUAL_COLUMNS, &[Redescribe, Rebuild]].concat());
        let unhashes = |index: &Index| {
            old.is_hashed(index)
                && (new.find_index(&index.name).is_some() || new.columns.len() != old.columns.len())
        };
        let hashes = new.indexes.iter().any(|index| new.is_hashed(index)) || old.indexes.iter().any(unhashes);
        self.require_at_least(
            hashes,
            Copy,
            self.blame(&[AddUniqueKey]),
            Some(errors::VIRTUAL_COLUMNS_NOT_ALONE),
        );
        self.require_at_least(
            reshapes && new.options.engine != "InnoDB",
            Copy,
            self.blame(&[ChangeEngine]),
            None,
        );
    }

    /// InnoDB adds or drops a virtual column in place only if little else happens.
    fn for_virtual_columns(&mut self) {
        let (old, new, origins) = (self.old, self.new, &self.alteration.built.origins);
        let virtuals = |table: &TableDef| -> Vec<usize> {
            (0..table.columns.len()).filter(|&at| table.columns[at].is_virtual()).collect()
        };
        let (before, after) = (virtuals(old), virtuals(new));
        let moves = self.changes.has(&[MoveVirtualColumn]);
        // A hashed key has a hidden virtual column.
        let hashed = old.indexes.iter().filter(|index| old.is_hashed(index)).count();
        if !moves
            && before.len() == after.len()
            && after.iter().all(|&at| origins[at].is_some())
            && hashed == 0
        {
            return;
        }
        let is_harmless = |action: &&AlterAction| match action {
            AlterAction::AddColumn { column, .. } => {
                !moves && new.find_column(&column.name).is_some_and(|at| new.columns[at].is_virtual())
            }
            AlterAction::DropColumn { name, .. } => {
                old.find_column(name).is_some_and(|at| old.columns[at].is_virtual())
                    || !(self.adds_index() || after.iter().any(|&at| new.is_indexed(at)))
            }
            AlterAction::Add(TableElement::Index(_)) | AlterAction::DropIndex { .. } => true,
            other => matches!(other, AlterAction::Algorithm(_) | AlterAction::Lock(_)),
        };
        let unique_keys = |table: &TableDef| table.indexes.iter().filter(|index| index.is_unique()).count();
        let is_alone = self.alteration.actions.iter().all(is_harmless)
            && unique_keys(old) - hashed == unique_keys(new)
            && !self.alteration.adds_unique_key()
            && new.partitioning.is_none();
        let indexed = self.changes.iter().find(|change| {
            change.kind == AddVirtualColumn
                && new.find_column(&change.subject).is_some_and(|at| new.is_indexed(at))
        });
        self.choice.need_lock(Lock::Shared, indexed, Some(errors::VIRTUAL_COLUMNS_NOT_ALONE));
        self.require_at_least(
            !is_alone,
            Copy,
            self.blame(OF_VIRTUAL_COLUMNS),
            Some(errors::VIRTUAL_COLUMNS_NOT_ALONE),
        );
    }

    fn for_table(&mut self) {
        let (old, new, changes) = (self.old, self.new, self.changes);
        let copied = [AddCheck, ChangeEngine, OrderRows, Repartition, ReorganizePartitions];
        self.require_at_least(changes.has(&copied) || old.temporary, Copy, self.blame(&copied), None);
        if self.alteration.rows == ExistingRows::DroppedIfInvalid {
            let adds_key = self.alteration.adds_unique_key();
            self.require_at_least(adds_key, Copy, self.blame(ADDING_KEYS), Some(errors::IGNORE_NEEDS_COPY));
            self.require_at_least(changes.has(&[ForbidNull]), Copy, self.blame(&[ForbidNull]), None);
        }
        let is_repacked = ["ROW_FORMAT", "KEY_BLOCK_SIZE", "PAGE_COMPRESSED"]
            .iter()
            .any(|name| old.options.hint(name) != new.options.hint(name));
        self.require_at_least(
            is_repacked,
            InPlace,
            self.blame(&[SetFormat]),
            Some(errors::OPTIONS_NEED_REBUILD),
        );
        self.require_at_least(changes.has(&[Rebuild]), InPlace, self.blame(&[Rebuild]), None);
        let is_requested = self.alteration.requested_algorithm() == Some("COPY");
        self.require_at_least(
            is_requested,
            Copy,
            Change::new(Request, "ALGORITHM=COPY"),
            Some(errors::COPY_NEEDS_LOCK),
        );
    }

    /// FULLTEXT and SPATIAL indexes are built under a lock, and a rebuild builds them all again.
    fn for_search_indexes(&mut self) {
        let (old, new) = (self.old, self.new);
        let added = |kind| {
            let is_new = |index: &&Index| index.kind == kind && old.find_index(&index.name).is_none();
            new.indexes.iter().filter(is_new).count()
        };
        if old.count_indexes(IndexKind::Fulltext) > 0 {
            let reshapes = self.changes.has(OF_STORED_COLUMNS);
            self.require_at_least(reshapes, InPlace, self.blame(OF_STORED_COLUMNS), None);
        } else {
            self.require_at_least(
                added(IndexKind::Fulltext) > 0,
                InPlace,
                self.blame(&[AddFulltextIndex]),
                None,
            );
        }
        let rebuilds = self.choice.rebuilds();
        let built = |kind| if rebuilds { new.count_indexes(kind) } else { added(kind) };
        let (fulltext, spatial) = (self.blame(&[AddFulltextIndex]), self.blame(&[AddSpatialIndex]));
        let locks = [
            (IndexKind::Fulltext, &fulltext, errors::FULLTEXT_NEEDS_LOCK),
            (IndexKind::Spatial, &spatial, errors::SPATIAL_NEEDS_LOCK),
        ];
        for (kind, change, reason) in locks {
            self.choice.need_lock(Lock::Shared, (built(kind) > 0).then_some(change), Some(reason));
        }
        self.require_at_least(
            built(IndexKind::Fulltext) > 1,
            Copy,
            fulltext,
            Some(errors::ONE_FULLTEXT_AT_A_TIME),
        );
    }
}
