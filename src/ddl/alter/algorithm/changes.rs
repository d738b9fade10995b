//! The differences between a table's old definition and its new one, in the terms of the online DDL tables.

use self::Kind::*;
use super::converts;
use crate::catalog::{Column, ColumnDefault, Index, IndexKind, StoredExpr};
use crate::ddl::alter::Alteration;
use crate::dialect::schema::OnlineDdl;
use crate::expr::Env;
use crate::syntax::ast::{self, AlterAction, PartitionCommand, TableOption};
use crate::value::DataType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    AddColumn,
    /// A stored generated column, or one whose default is an expression.
    AddComputedColumn,
    AddVirtualColumn,
    DropColumn,
    DropVirtualColumn,
    MoveColumn,
    MoveVirtualColumn,
    RenameColumn,
    ChangeType,
    /// A longer VARCHAR or another collation, with the stored bytes as they are.
    Redescribe,
    ChangeExpression,
    AllowNull,
    ForbidNull,
    /// Also of a unique key that orders the rows in its place.
    AddPrimaryKey,
    DropPrimaryKey,
    AddUniqueKey,
    DropUniqueKey,
    AddIndex,
    AddFulltextIndex,
    AddSpatialIndex,
    DropIndex,
    /// Another name, comment or visibility.
    AlterIndex,
    AddForeignKey,
    DropForeignKey,
    AddCheck,
    SetOption,
    /// ROW_FORMAT, KEY_BLOCK_SIZE or TABLESPACE.
    SetFormat,
    Rebuild,
    ChangeEngine,
    /// PARTITION BY or REMOVE PARTITIONING.
    Repartition,
    /// A partition comes or goes, and no row moves.
    AddOrDropPartition,
    /// Rows move between partitions.
    ReorganizePartitions,
    OrderRows,
    SwitchKeys,
    Validate,
    Request,
    /// A default, a comment, the table's name: nothing that the storage engine cares about.
    Describe,
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub(super) kind: Kind,
    /// The name of the column or key, or the clause itself where there is no name.
    pub(super) subject: String,
}

impl Change {
    pub(super) fn new(kind: Kind, subject: &str) -> Self {
        Self { kind, subject: subject.to_owned() }
    }

    /// The clause that makes the change, in short: ``MODIFY COLUMN `price` ``.
    pub fn clause(&self) -> String {
        let verb = match self.kind {
            AddColumn | AddComputedColumn | AddVirtualColumn => "ADD COLUMN",
            DropColumn | DropVirtualColumn => "DROP COLUMN",
            RenameColumn => "RENAME COLUMN",
            MoveColumn | MoveVirtualColumn | ChangeType | Redescribe | ChangeExpression | AllowNull
            | ForbidNull => "MODIFY COLUMN",
            AddPrimaryKey if self.subject == "PRIMARY" => return "ADD PRIMARY KEY".to_owned(),
            DropPrimaryKey if self.subject == "PRIMARY" => return "DROP PRIMARY KEY".to_owned(),
            AddPrimaryKey | AddUniqueKey => "ADD UNIQUE KEY",
            AddIndex => "ADD INDEX",
            AddFulltextIndex => "ADD FULLTEXT INDEX",
            AddSpatialIndex => "ADD SPATIAL INDEX",
            DropPrimaryKey | DropUniqueKey | DropIndex => "DROP INDEX",
            AlterIndex => "ALTER INDEX",
            AddForeignKey => "ADD FOREIGN KEY",
            DropForeignKey => "DROP FOREIGN KEY",
            AddCheck => "CHECK",
            SetOption | SetFormat | Rebuild | ChangeEngine | OrderRows | SwitchKeys | Validate | Request
            | Repartition | AddOrDropPartition | ReorganizePartitions | Describe => {
                return self.subject.clone();
            }
        };
        format!("{verb} `{}`", self.subject)
    }

    /// What the clause does, to follow it in a sentence.
    pub fn effect(&self) -> &'static str {
        match self.kind {
            AddColumn => "adds a stored column",
            AddComputedColumn => "computes a value for every row",
            AddVirtualColumn => "adds a virtual column",
            DropColumn => "drops a stored column",
            DropVirtualColumn => "drops a virtual column",
            MoveColumn => "changes the order of the columns",
            MoveVirtualColumn => "moves a virtual column",
            RenameColumn => "renames a column",
            ChangeType => "changes the column's type",
            Redescribe => "changes the column's length or collation",
            ChangeExpression => "changes how the column is computed",
            AllowNull => "lets the column be NULL",
            ForbidNull => "makes the column NOT NULL",
            AddPrimaryKey => "adds the key that orders the rows",
            DropPrimaryKey => "drops the key that orders the rows",
            AddUniqueKey | AddIndex | AddFulltextIndex | AddSpatialIndex => "builds an index",
            DropUniqueKey | DropIndex => "drops an index",
            AlterIndex => "changes an index's definition",
            AddForeignKey => "adds a foreign key",
            DropForeignKey => "drops a foreign key",
            AddCheck | Validate => "tests every row",
            SetOption => "sets a table option",
            SetFormat => "changes how the rows are stored",
            Rebuild => "rebuilds the table",
            ChangeEngine => "moves the table to another storage engine",
            Repartition | ReorganizePartitions => "moves rows between partitions",
            AddOrDropPartition => "changes the list of partitions",
            OrderRows => "sorts the rows",
            Request => "asks for it",
            SwitchKeys | Describe => "changes the table's definition",
        }
    }
}

/// The changes of one statement: those of columns, then of keys, then of the table.
pub(super) struct Changes(Vec<Change>);

impl Changes {
    pub fn first(&self) -> Option<&Change> {
        self.0.first()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Change> {
        self.0.iter()
    }

    /// The first change of one of these kinds.
    pub fn find(&self, kinds: &[Kind]) -> Option<&Change> {
        self.iter().find(|change| kinds.contains(&change.kind))
    }

    /// The first change of any other kind.
    pub fn find_other(&self, kinds: &[Kind]) -> Option<&Change> {
        self.iter().find(|change| !kinds.contains(&change.kind))
    }

    pub fn has(&self, kinds: &[Kind]) -> bool {
        self.find(kinds).is_some()
    }

    fn note(&mut self, applies: bool, kind: Kind, subject: &str) {
        self.0.extend(applies.then(|| Change::new(kind, subject)));
    }

    fn note_columns(&mut self, alteration: &Alteration, env: &Env) {
        let (old, new, origins) = (alteration.old, &alteration.built.table, &alteration.built.origins);
        for (origin, column) in old.columns.iter().enumerate() {
            let kind = if column.is_virtual() { DropVirtualColumn } else { DropColumn };
            self.note(alteration.new_position(origin).is_none(), kind, &column.name);
        }
        for (column, _) in new.columns.iter().zip(origins).filter(|(_, origin)| origin.is_none()) {
            self.note(true, kind_of_addition(column), &column.name);
        }
        // A stored column's place is counted among the stored ones.
        let place = |columns: &[Column], at: usize| {
            columns[..at].iter().filter(|earlier| columns[at].is_virtual() || !earlier.is_virtual()).count()
        };
        for (position, after) in new.columns.iter().enumerate() {
            let Some(origin) = origins[position] else { continue };
            let (before, name) = (&old.columns[origin], &after.name);
            let is_retyped = converts(&before.ty, &after.ty, env.rules())
                || before.auto_increment != after.auto_increment
                || before.generated.is_some() != after.generated.is_some();
            let is_string =
                matches!(before.ty, DataType::Char { .. } | DataType::VarChar { .. } | DataType::Text { .. });
            let [expr, new_expr] =
                [before, after].map(|column| column.generated.as_ref().map(|own| &own.expr));
            let is_recomputed = expr.zip(new_expr).is_some_and(|(expr, new_expr)| {
                let reads = new_expr.columns.iter().map(|&at| origins[at]);
                expr.source != new_expr.source
                    || !reads.eq(expr.columns.iter().copied().map(Some))
                    || alteration.changes_default_read_by(new_expr)
            });
            self.note(is_retyped, ChangeType, name);
            self.note(!is_retyped && is_string && before.ty != after.ty, Redescribe, name);
            self.note(is_recomputed, ChangeExpression, name);
            self.note(before.name != *name && !after.functional, RenameColumn, &before.name);
            self.note(
                before.nullable != after.nullable,
                if after.nullable { AllowNull } else { ForbidNull },
                name,
            );
            let moves = place(&old.columns, origin) != place(&new.columns, position);
            self.note(moves, if after.is_virtual() { MoveVirtualColumn } else { MoveColumn }, name);
        }
    }

    fn note_keys(&mut self, alteration: &Alteration) {
        let (old, new) = (alteration.old, &alteration.built.table);
        // Additions come first: an index is often dropped only because a new one takes its place.
        for index in &new.indexes {
            let kind = match index.kind {
                _ if index.stored_at == Some(0) => AddPrimaryKey,
                IndexKind::Primary | IndexKind::Unique => AddUniqueKey,
                IndexKind::Plain => AddIndex,
                IndexKind::Fulltext => AddFulltextIndex,
                IndexKind::Spatial => AddSpatialIndex,
            };
            self.note(
                old.indexes.iter().all(|old| alteration.successor(old) != Some(index)),
                kind,
                &index.name,
            );
        }
        for index in &old.indexes {
            let Some(kept) = alteration.successor(index) else {
                let kind = if index.is_unique() { DropUniqueKey } else { DropIndex };
                self.note(true, if index.stored_at == Some(0) { DropPrimaryKey } else { kind }, &index.name);
                continue;
            };
            let differs =
                (&index.name, &index.comment, index.visible) != (&kept.name, &kept.comment, kept.visible);
            self.note(differs, AlterIndex, &index.name);
        }
        for key in alteration.new_foreign_keys() {
            self.note(true, AddForeignKey, &key.name);
        }
        for (position, key) in old.foreign_keys.iter().enumerate() {
            self.note(!alteration.kept_foreign_keys.contains(&position), DropForeignKey, &key.name);
        }
    }

    fn note_table(&mut self, alteration: &Alteration, env: &Env) {
        let (old, new) = (alteration.old, &alteration.built.table);
        for (position, check) in new.checks.iter().enumerate() {
            let is_tested = check.enforced && env.rules().checks.tests_stored_rows;
            let is_new = alteration.adds_or_enforces_check(position)
                || alteration.changes_default_read_by(&check.expr);
            self.note(is_tested && is_new, AddCheck, &check.name);
        }
        for action in alteration.actions {
            let (kind, clause) = match action {
                AlterAction::Option(TableOption::Engine(_)) if old.options.engine != new.options.engine => {
                    (ChangeEngine, "ENGINE")
                }
                AlterAction::Option(TableOption::Engine(_)) => (Rebuild, "ENGINE"),
                AlterAction::Option(TableOption::Hint { name, .. }) => match name.as_str() {
                    "ROW_FORMAT" | "KEY_BLOCK_SIZE" | "TABLESPACE" | "PAGE_COMPRESSED" => {
                        (SetFormat, name.as_str())
                    }
                    _ => (SetOption, name.as_str()),
                },
                AlterAction::Option(TableOption::AutoIncrement(_)) => (SetOption, "AUTO_INCREMENT"),
                AlterAction::Option(TableOption::Comment(_)) => (SetOption, "COMMENT"),
                AlterAction::Option(_) => (SetOption, "CHARACTER SET"),
                AlterAction::Convert { .. } if env.rules().changes.online == OnlineDdl::MySql => {
                    (SetFormat, "CONVERT TO CHARACTER SET")
                }
                AlterAction::Convert { .. } => (SetOption, "CONVERT TO CHARACTER SET"),
                AlterAction::Partition(command) => match command {
                    PartitionCommand::PartitionBy(_) => (Repartition, "PARTITION BY"),
                    PartitionCommand::RemovePartitioning => (Repartition, "REMOVE PARTITIONING"),
                    PartitionCommand::Drop { .. } => (AddOrDropPartition, "DROP PARTITION"),
                    PartitionCommand::Add { partitions, .. }
                        if partitions.iter().any(|new| new.values != ast::PartitionValues::None) =>
                    {
                        (AddOrDropPartition, "ADD PARTITION")
                    }
                    PartitionCommand::Add { .. } | PartitionCommand::AddCount(_) => {
                        (ReorganizePartitions, "ADD PARTITION")
                    }
                    PartitionCommand::Coalesce(_) => (ReorganizePartitions, "COALESCE PARTITION"),
                    PartitionCommand::Reorganize { .. } => (ReorganizePartitions, "REORGANIZE PARTITION"),
                    PartitionCommand::Rebuild(_) => (ReorganizePartitions, "REBUILD PARTITION"),
                    _ => continue,
                },
                AlterAction::Force => (Rebuild, "FORCE"),
                AlterAction::OrderBy(_) => (OrderRows, "ORDER BY"),
                AlterAction::EnableKeys(true) => (SwitchKeys, "ENABLE KEYS"),
                AlterAction::EnableKeys(false) => (SwitchKeys, "DISABLE KEYS"),
                AlterAction::Validation(true) => (Validate, "WITH VALIDATION"),
                AlterAction::RenameTable(_) => (Describe, "RENAME TO"),
                AlterAction::ChangeColumn { .. } => (Describe, "MODIFY COLUMN"),
                AlterAction::AlterColumn { .. } => (Describe, "ALTER COLUMN"),
                AlterAction::DropCheck { .. } => (Describe, "DROP CHECK"),
                _ => continue,
            };
            self.note(true, kind, clause);
        }
    }
}

pub(super) fn between(alteration: &Alteration, env: &Env) -> Changes {
    let mut changes = Changes(Vec::new());
    changes.note_columns(alteration, env);
    changes.note_keys(alteration);
    changes.note_table(alteration, env);
    changes
}

fn kind_of_addition(column: &Column) -> Kind {
    // CURRENT_TIMESTAMP is a default of its own kind; any other expression is written in parentheses.
    let has_expression = matches!(&column.default, ColumnDefault::Expr(default) if matches!(default.source, ast::Expr::Nested(_)));
    match &column.generated {
        Some(generated) if !generated.stored => AddVirtualColumn,
        None if !has_expression => AddColumn,
        _ => AddComputedColumn,
    }
}

impl Alteration<'_> {
    /// Whether the expression holds `DEFAULT(column)`, and that column's default changes.
    fn changes_default_read_by(&self, expr: &StoredExpr) -> bool {
        let (table, mut pending) = (&self.built.table, vec![&expr.source]);
        while let Some(node) = pending.pop() {
            if let ast::Expr::DefaultOf(column) = node
                && let Some(at) = table.find_column(&column.name)
                && self.built.origins[at]
                    .is_some_and(|old| self.old.columns[old].default != table.columns[at].default)
            {
                return true;
            }
            pending.extend(node.children());
        }
        false
    }

    /// What an old index has become, unless it is dropped or has to be built again.
    fn successor(&self, old: &Index) -> Option<&Index> {
        let renamed = self.actions.iter().find_map(|action| match action {
            AlterAction::RenameIndex { name, to, .. } if self.old.name_case.same(name, &old.name) => Some(to),
            _ => None,
        });
        let new = self.built.table.find_index(renamed.unwrap_or(&old.name))?;
        let parts =
            new.parts.iter().map(|part| (self.built.origins[part.column], part.prefix, part.descending));
        let old_parts = old.parts.iter().map(|part| (Some(part.column), part.prefix, part.descending));
        (new.kind == old.kind && parts.eq(old_parts)).then_some(new)
    }
}
