//! A query block: the state of one SELECT while it is bound.

use std::borrow::Cow;
use std::rc::Rc;

use super::merged_views::MergedView;
use crate::catalog::TableId;
use crate::expr::{CastKind, Coercibility, Expr, ExprKind, Label};
use crate::plan::OutputColumn;
use crate::plan::query::SelectedColumn;
use crate::plan::tree::{AggregateCall, SlotSet, Window};
use crate::syntax::ast;
use crate::value::{Collation, DataType, TextSize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::plan) enum Clause {
    #[default]
    From,
    /// The document of JSON_TABLE.
    TableFunction,
    On,
    Select,
    Where,
    GroupBy,
    Having,
    Window,
    OrderBy,
    Limit,
    Values,
    Set,
    DuplicateUpdate,
    Returning,
}

impl Clause {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::From => "FROM",
            Self::TableFunction => "JSON_TABLE",
            Self::On => "ON",
            Self::Select => "SELECT",
            Self::Where => "WHERE",
            Self::GroupBy => "GROUP BY",
            Self::Having => "HAVING",
            Self::Window => "WINDOW",
            Self::OrderBy => "ORDER BY",
            Self::Limit => "LIMIT",
            Self::Values => "VALUES",
            Self::Set => "SET",
            Self::DuplicateUpdate => "UPDATE",
            Self::Returning => "RETURNING",
        }
    }

    /// Whether it is evaluated after grouping.
    pub(super) fn follows_grouping(self) -> bool {
        matches!(self, Self::Select | Self::Having | Self::Window | Self::OrderBy)
    }
}

#[derive(Default)]
pub(in crate::plan) struct Block<'c> {
    pub tables: Vec<Table<'c>>,
    /// Those of `tables` that are views merged into a statement that writes, each with its position.
    pub(super) merged_views: Vec<(usize, Rc<MergedView>)>,
    /// What a name without a table can mean, in the order of `*`. USING leaves one of each pair.
    pub columns: Vec<ColumnId>,
    /// The tables and columns before this point are out of scope, as those outside a join are for its ON
    /// clause.
    pub(super) scope_start: Mark,
    pub clause: Clause,
    /// Every slot that this block or one within it allocates is at least this.
    pub(super) first_slot: usize,
    /// False for the rows of a write or of a set operation, which can't be grouped.
    pub(super) is_select: bool,
    /// The select list, as far as it has been bound.
    pub items: Vec<Item>,
    pub(super) grouping: Grouping,
    pub(super) windows: Windows,
}

/// A point in a block's lists of tables and columns: their lengths at some moment.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub tables: usize,
    pub columns: usize,
}

#[derive(Default)]
pub(super) struct Grouping {
    /// Each expression of GROUP BY, with the slot that holds its value.
    pub keys: Vec<(usize, Expr)>,
    pub calls: Vec<(usize, AggregateCall)>,
    /// Each GROUPING(), with its arguments.
    pub groupings: Vec<(usize, Vec<Expr>)>,
    /// The keys and arguments that are computed for each row before it is grouped.
    pub inputs: Vec<(usize, Expr)>,
}

#[derive(Default)]
pub(super) struct Windows {
    pub named: Vec<(String, ast::Window)>,
    /// One for each distinct pair of PARTITION BY and ORDER BY.
    pub passes: Vec<Window>,
    /// The keys and arguments that are computed for each row first.
    pub inputs: Vec<(usize, Expr)>,
}

impl Grouping {
    pub fn result_slots(&self) -> SlotSet {
        self.calls.iter().map(|(slot, _)| *slot).chain(self.groupings.iter().map(|(slot, _)| *slot)).collect()
    }
}

impl Windows {
    pub fn result_slots(&self) -> SlotSet {
        self.passes.iter().flat_map(|pass| &pass.calls).map(|(slot, _)| *slot).collect()
    }
}

pub(in crate::plan) struct Table<'c> {
    /// The alias, if there is one.
    pub name: String,
    /// Empty for a derived table.
    pub(super) database: &'c str,
    pub columns: Vec<Column<'c>>,
    pub stored: Option<StoredTable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StoredTable {
    pub id: TableId,
    pub first_slot: usize,
    pub row_slot: usize,
}

pub(in crate::plan) struct Column<'c> {
    pub name: Cow<'c, str>,
    pub(super) slot: usize,
    pub(super) ty: DataType,
    pub(super) nullable: bool,
    /// `None` for that of an ordinary column of the type.
    pub(super) coercibility: Option<Coercibility>,
    /// Left out of `*`.
    pub(super) hidden: bool,
    /// The stored column that it is, through any views.
    pub(super) source: Option<(TableId, usize)>,
}

impl<'c> Column<'c> {
    /// The column of a derived table that has `value` in `slot`.
    pub(super) fn holding(name: impl Into<Cow<'c, str>>, slot: usize, value: &Expr) -> Self {
        let (ty, nullable) = (value.ty.clone(), value.nullable);
        let coercibility = Some(value.coercibility);
        Self { name: name.into(), slot, ty, nullable, coercibility, hidden: false, source: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::plan) struct ColumnId {
    pub table: usize,
    pub position: usize,
}

/// A column of a query's result.
#[derive(Clone)]
pub(in crate::plan) struct Item {
    pub name: String,
    pub value: Expr,
    pub source: Option<(TableId, usize)>,
    pub selected: Option<Box<SelectedColumn>>,
}

impl Item {
    /// As it would be stored in a table: a computed decimal loses the digits beyond its type's scale.
    pub(super) fn rounded(mut self) -> Self {
        if matches!(self.value.ty, DataType::Decimal { scale: 1.., .. }) && self.source.is_none() {
            // A server allows for a string function's failing with NULL, whatever its arguments.
            let may_fail = matches!(self.value.kind, ExprKind::Call { .. }) && self.value.ty.is_string();
            let (ty, nullable) = (self.value.ty.clone(), self.value.nullable || may_fail);
            self.value = Expr::new(
                ExprKind::Cast { operand: Box::new(self.value), kind: CastKind::Explicit },
                ty,
                nullable,
            );
        }
        self
    }

    pub fn describe(&self) -> OutputColumn {
        // A server allows for a string function's failing with NULL, whatever its arguments.
        let may_fail = matches!(self.value.kind, ExprKind::Call { .. }) && self.value.ty.is_string();
        let (ty, nullable) = (self.value.ty.clone(), self.value.nullable || may_fail);
        let is_json = matches!(
            self.value.ty,
            DataType::Text { size: TextSize::Long, collation: Collation::UTF8MB4_BIN }
        ) && matches!(self.value.kind, ExprKind::Call { function, .. }
                if function.name.starts_with("json_") && !matches!(function.name, "json_unquote" | "json_value"));
        let (name, selected, is_computed) =
            (self.name.clone(), self.selected.clone(), is_computed(&self.value));
        OutputColumn { name, ty, nullable, source: self.source, selected, is_computed, is_json }
    }
}

fn is_computed(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Slot(_) | ExprKind::Subquery { .. } if !value.is_boolean() => false,
        ExprKind::Once(inner) | ExprKind::With { body: inner, .. } => is_computed(inner),
        ExprKind::Subject => false,
        ExprKind::Const(_) => value.ty != DataType::Null,
        ExprKind::Coalesce(choices) => choices.iter().any(is_computed),
        ExprKind::Case(parts) => parts.chunks(2).any(|branch| branch.last().is_some_and(is_computed)),
        _ => true,
    }
}

impl<'c> Block<'c> {
    pub(super) fn new(first_slot: usize) -> Self {
        Self { first_slot, ..Self::default() }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { tables: self.tables.len(), columns: self.columns.len() }
    }

    pub(super) fn add_table(&mut self, table: Table<'c>) {
        let at = self.tables.len();
        self.columns.extend((0..table.columns.len()).map(|position| ColumnId { table: at, position }));
        self.tables.push(table);
    }

    pub(super) fn column(&self, id: ColumnId) -> &Column<'c> {
        &self.tables[id.table].columns[id.position]
    }

    pub(super) fn columns_of(&self, table: usize) -> impl Iterator<Item = ColumnId> + use<> {
        (0..self.tables[table].columns.len()).map(move |position| ColumnId { table, position })
    }

    pub(super) fn column_in_slot(&self, slot: usize) -> Option<ColumnId> {
        (0..self.tables.len())
            .flat_map(|table| self.columns_of(table))
            .find(|&id| self.column(id).slot == slot)
    }

    pub(super) fn column_slots(&self) -> SlotSet {
        self.tables.iter().flat_map(|table| &table.columns).map(|column| column.slot).collect()
    }

    pub(super) fn label(&self, id: ColumnId) -> Label {
        let table = &self.tables[id.table];
        let name = self.column(id).name.to_string();
        Label::Column { database: table.database.to_owned(), table: table.name.clone(), name }
    }

    pub(super) fn selected(&self, id: ColumnId) -> Box<SelectedColumn> {
        let table = &self.tables[id.table];
        Box::new(SelectedColumn {
            database: table.database.to_owned(),
            table: table.name.clone(),
            name: self.column(id).name.to_string(),
            is_of_base_table: table.stored.is_some(),
        })
    }

    /// As messages have it: `test.t.a`.
    pub(super) fn full_name(&self, id: ColumnId) -> String {
        let table = &self.tables[id.table];
        let parts = [table.database, &table.name, &self.column(id).name];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(".")
    }

    pub(super) fn make_nullable(&mut self, tables: std::ops::Range<usize>) {
        self.tables[tables]
            .iter_mut()
            .flat_map(|table| &mut table.columns)
            .for_each(|column| column.nullable = true);
    }
}

/// A reference to `slot`, with the type of the `value` that it will hold.
pub(super) fn slot_for(slot: usize, value: &Expr) -> Expr {
    Expr { coercibility: value.coercibility, ..Expr::slot(slot, value.ty.clone(), value.nullable) }
}
