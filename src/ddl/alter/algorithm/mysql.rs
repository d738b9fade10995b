//! MySQL's online DDL, in the order in which the server and InnoDB look at an ALTER TABLE. The order decides
//! which reason a refusal gives.

use std::mem::discriminant;

use super::Algorithm::*;
use super::changes::Kind::{self, *};
use super::changes::{Change, Changes};
use super::{AlgorithmChoice, Lock};
use crate::catalog::{Column, ColumnDefault, IndexKind, TableDef};
use crate::ddl::alter::Alteration;
use crate::ddl::build::DOCUMENT_ID;
use crate::ddl::errors;
use crate::expr::Env;
use crate::value::{DataType, SqlMode};

/// The changes that may be INSTANT, in some combinations.
const INSTANT: &[Kind] = &[
    Describe,
    RenameColumn,
    AddColumn,
    DropColumn,
    MoveColumn,
    AddVirtualColumn,
    DropVirtualColumn,
    MoveVirtualColumn,
];

const REBUILDING: &[Kind] = &[
    AddPrimaryKey,
    DropPrimaryKey,
    AllowNull,
    ForbidNull,
    AddColumn,
    DropColumn,
    MoveColumn,
    SetFormat,
    Rebuild,
];

const OF_VIRTUAL_COLUMNS: &[Kind] = &[AddVirtualColumn, DropVirtualColumn, MoveVirtualColumn];

struct Assessment<'a> {
    alteration: &'a Alteration<'a>,
    old: &'a TableDef,
    new: &'a TableDef,
    changes: &'a Changes,
    env: &'a Env,
}

pub(super) fn apply(choice: &mut AlgorithmChoice, alteration: &Alteration, changes: &Changes, env: &Env) {
    let assessment =
        Assessment { alteration, old: alteration.old, new: &alteration.built.table, changes, env };
    choice.need(Copy, assessment.copied_by_server().as_ref(), None);
    choice.rules_out_in_place = choice.algorithm == Copy;
    if !matches!(assessment.old.options.engine, "InnoDB" | "") {
        choice.need(Copy, changes.find_other(&[Describe, RenameColumn, AlterIndex, SetOption]), None);
        return;
    }
    assessment.copy_for_values(choice);
    if choice.algorithm == Instant && assessment.is_instant() {
        return;
    }
    assessment.copy_for_structure(choice);
    assessment.in_place(choice);
}

impl Assessment<'_> {
    /// What the server copies the table for, whatever the storage engine could do.
    fn copied_by_server(&self) -> Option<Change> {
        if self.alteration.requested_algorithm() == Some("COPY") {
            return Some(Change::new(Request, "ALGORITHM=COPY"));
        }
        if self.old.temporary {
            return Some(Change::new(Rebuild, "Any change to a temporary table"));
        }
        let needs_test = |(position, before, after): &(usize, &Column, &Column)| {
            let mut checks = self.new.checks.iter().filter(|check| check.enforced);
            discriminant(&before.ty) != discriminant(&after.ty)
                && checks.any(|check| check.expr.columns.contains(position))
                || after.srid.is_some() && before.srid != after.srid
        };
        let retested =
            self.kept_columns().find(needs_test).map(|(.., after)| Change::new(ChangeType, &after.name));
        self.changes.find(&[OrderRows, SwitchKeys, AddCheck, ChangeEngine, Repartition]).cloned().or(retested)
    }

    /// The changes that compute, convert or test values, which InnoDB leaves to a copy.
    fn copy_for_values(&self, choice: &mut AlgorithmChoice) {
        let reorders_index = |change: &&Change| {
            self.kept_columns().any(|(position, before, after)| {
                after.name == change.subject
                    && before.ty.collation() != after.ty.collation()
                    && self.new.is_indexed(position)
            })
        };
        let is_stored = |change: &&Change| self.column(change).is_some_and(|column| !column.is_virtual());
        let of_kind = |kind| self.changes.iter().filter(move |change| change.kind == kind);
        let retyped =
            of_kind(ChangeType).find(is_stored).or_else(|| of_kind(Redescribe).find(reorders_index));
        let reason = match self.alteration.requested_algorithm() {
            Some("INSTANT") => errors::TYPE_NEEDS_REBUILD,
            _ => choice.wording.changes_column_type(),
        };
        choice.need(Copy, retyped, Some(reason));
        choice.need(
            Copy,
            self.changes.find(&[ChangeType, ChangeExpression, AddComputedColumn, Validate]),
            None,
        );
        let tested_key = self.changes.find(&[AddForeignKey]).filter(|_| self.env.foreign_key_checks);
        choice.need(Copy, tested_key, Some(errors::ADDS_FOREIGN_KEY));
    }

    fn is_instant(&self) -> bool {
        let changes = self.changes;
        let is_only = |kinds: &[Kind]| changes.find_other(kinds).is_none();
        if !is_only(INSTANT) {
            return false;
        }
        if is_only(&[Describe, RenameColumn]) {
            return self.alteration.renamed_parent_column.is_none() && self.lost_document_id().is_none();
        }
        if is_only(&[Describe, AddVirtualColumn, DropVirtualColumn]) {
            return self.keeps_virtual_order();
        }
        let adds = changes.has(&[AddColumn]) && !changes.has(&[DropVirtualColumn]);
        let drops =
            changes.has(&[DropColumn]) && self.keeps_virtual_order() && !self.adds_before_functional_key();
        (adds || drops)
            && self.alteration.requested_algorithm() != Some("INPLACE")
            && !self.old.options.is_compressed()
            && self.old.count_indexes(IndexKind::Fulltext) == 0
            && !self.added_columns().any(|column| self.needs_rows(column))
    }

    /// Whether the stored rows matter to a new column: it numbers them, or has no value that they could take.
    fn needs_rows(&self, column: &Column) -> bool {
        let lacks_zero = match column.ty {
            DataType::Date | DataType::DateTime { .. } => {
                self.env.values.sql_mode.contains(SqlMode::NO_ZERO_DATE)
            }
            DataType::Geometry(_) => true,
            _ => false,
        };
        let lacks_value =
            !column.nullable && column.default == ColumnDefault::None && column.generated.is_none();
        column.auto_increment || lacks_zero && lacks_value
    }

    /// The changes that InnoDB could make in place, but for the circumstances.
    fn copy_for_structure(&self, choice: &mut AlgorithmChoice) {
        let changes = self.changes;
        let is_lenient = !self.env.values.sql_mode.is_strict();
        choice.need(Copy, changes.find(&[ForbidNull]).filter(|_| is_lenient), Some(errors::CONVERTS_NULLS));
        let dropped_key = changes.find(&[DropPrimaryKey]).filter(|_| !changes.has(&[AddPrimaryKey]));
        choice.need(Copy, dropped_key, Some(errors::DROPS_PRIMARY_KEY));
        let loses_key = self.old.index_stored_at(0).is_some() && self.new.index_stored_at(0).is_none();
        choice.need(Copy, changes.find(&[AllowNull]).filter(|_| loses_key), Some(errors::NULL_IN_KEY));
        if let Some(change) = changes.find(OF_VIRTUAL_COLUMNS) {
            let other = changes.find_other(&[OF_VIRTUAL_COLUMNS, &[AddIndex, DropIndex]].concat());
            let is_alone = other.is_none()
                && self.keeps_virtual_order()
                && !self.adds_before_functional_key()
                && !(changes.has(&[DropVirtualColumn])
                    && self.indexed_new_column(Column::is_virtual).is_some());
            let blamed = other.filter(|_| change.kind == MoveVirtualColumn).unwrap_or(change);
            choice.need(Copy, (!is_alone).then_some(blamed), Some(errors::VIRTUAL_COLUMNS_NOT_ALONE));
        }
        choice.need(Copy, self.lost_document_id(), Some(errors::LOSES_DOCUMENT_ID));
        let keeps_fulltext =
            [self.old, self.new].iter().all(|table| table.count_indexes(IndexKind::Fulltext) > 0);
        let rebuilding = changes.find(REBUILDING).filter(|_| keeps_fulltext);
        let second = changes.iter().filter(|change| change.kind == AddFulltextIndex).nth(1);
        choice.need(Copy, rebuilding.or(second), Some(errors::ONE_FULLTEXT_AT_A_TIME));
    }

    fn in_place(&self, choice: &mut AlgorithmChoice) {
        let changes = self.changes;
        let (rebuilding, fulltext) = (changes.find(REBUILDING), changes.find(&[AddFulltextIndex]));
        let spatial = rebuilding.filter(|_| self.new.count_indexes(IndexKind::Spatial) > 0);
        let locks = [
            (changes.find(&[AddSpatialIndex]), errors::SPATIAL_NEEDS_LOCK),
            (self.indexed_new_column(Column::is_virtual), errors::INDEXES_NEW_VIRTUAL_COLUMN),
            (self.indexed_new_column(|column| column.auto_increment), errors::COUNTER_NEEDS_LOCK),
            (spatial, errors::SPATIAL_NEEDS_LOCK),
            (fulltext, errors::FULLTEXT_NEEDS_LOCK),
        ];
        for (change, reason) in locks {
            choice.need_lock(Lock::Shared, change, Some(reason));
        }
        choice.need_lock(Lock::Shared, changes.find(&[ReorganizePartitions]), None);
        choice.need(InPlace, changes.find(&[ReorganizePartitions]), None);
        // The server gives the reason for the lock, if any, when it refuses INSTANT too.
        let reason = choice.lock_cause.reason;
        let slow = changes.find_other(INSTANT);
        choice.need(InPlace, slow.filter(|change| REBUILDING.contains(&change.kind)).or(rebuilding), reason);
        choice.need(InPlace, fulltext.filter(|_| self.alteration.adds_document_id()), reason);
        if let Some(name) = self.alteration.renamed_parent_column.as_ref().filter(|_| slow.is_none()) {
            choice.need(NoCopy, Some(&Change::new(RenameColumn, name)), Some(errors::RENAMES_REFERENCE));
        }
        choice.need(NoCopy, slow.or(changes.first()), reason);
    }

    /// The old virtual columns stay in their order, and new ones come after them.
    fn keeps_virtual_order(&self) -> bool {
        let columns = self.new.columns.iter().zip(&self.alteration.built.origins);
        let virtuals = columns.filter(|(column, _)| column.is_virtual() && !column.functional);
        virtuals.map(|(_, origin)| origin.unwrap_or(usize::MAX)).is_sorted()
    }

    /// The hidden columns of functional key parts stay last, so in place no virtual column can come after them.
    fn adds_before_functional_key(&self) -> bool {
        let mut kept = self.kept_columns();
        kept.any(|(.., after)| after.functional)
            && self.added_columns().any(|column| column.is_virtual() && !column.functional)
    }

    /// The addition of such a column, if a key has it.
    fn indexed_new_column(&self, is_such: fn(&Column) -> bool) -> Option<&Change> {
        let mut additions =
            self.changes.iter().filter(|change| matches!(change.kind, AddColumn | AddVirtualColumn));
        additions.find(|change| {
            let position = self.new.find_column(&change.subject);
            position.is_some_and(|at| is_such(&self.new.columns[at]) && self.new.is_indexed(at))
        })
    }

    /// The dropping or renaming of the column by which FULLTEXT indexes number the rows.
    fn lost_document_id(&self) -> Option<&Change> {
        let is_needed = [self.old, self.new].iter().all(|table| table.count_indexes(IndexKind::Fulltext) > 0);
        let loses = |change: &&Change| {
            matches!(change.kind, DropColumn | RenameColumn) && change.subject == DOCUMENT_ID
        };
        self.changes.iter().find(loses).filter(|_| is_needed)
    }

    fn column(&self, change: &Change) -> Option<&Column> {
        self.new.find_column(&change.subject).map(|position| &self.new.columns[position])
    }

    fn added_columns(&self) -> impl Iterator<Item = &Column> {
        let columns = self.new.columns.iter().zip(&self.alteration.built.origins);
        columns.filter(|(_, origin)| origin.is_none()).map(|(column, _)| column)
    }

    /// Each with its new position, as it was and as it is.
    fn kept_columns(&self) -> impl Iterator<Item = (usize, &Column, &Column)> {
        let origins = self.alteration.built.origins.iter().enumerate();
        origins.filter_map(|(at, origin)| Some((at, &self.old.columns[(*origin)?], &self.new.columns[at])))
    }
}
