//! Writes through views: which of them the server allows, the table that each reaches, and WITH CHECK OPTION.
//!
//! The planner has merged the view into the statement (see `plan::bind::merged_views`). What is left is to
//! pick the one stored table that is written.

use std::sync::Arc;

use super::errors;
use crate::catalog::{Catalog, TableDef, View};
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error, Fields, Result, Violation, ViolationKind, show_fields};
use crate::exec::query;
use crate::expr::{Env, Expr, Frame, build};
use crate::plan::{
    ColumnOrigin, MergedView, PlanContext, SourceBuilder, SourcePlan, SourceTable, StoredTable,
};
use crate::syntax::ast;
use crate::value::{self, Datum};

/// The condition that WITH CHECK OPTION sets for the rows of one table.
#[derive(Debug)]
pub(super) struct CheckOption {
    database: String,
    view: String,
    condition: Expr,
    first_slot: usize,
    /// The slots of the view's other tables that the condition reads.
    joined_slots: Vec<usize>,
}

impl CheckOption {
    fn plan(
        view: &MergedView,
        table: StoredTable,
        source: &mut SourceBuilder,
        context: &PlanContext,
    ) -> Option<Self> {
        if view.check_option.is_empty() {
            return None;
        }
        let condition = build::and(view.check_option.clone(), context.env);
        source.keep(&condition);
        let (own, mut joined_slots) = (table.first_slot..table.row_slot, Vec::new());
        condition
            .for_each_slot(&mut |slot| joined_slots.extend(Some(slot).filter(|slot| !own.contains(slot))));
        let (database, view) = (view.database.clone(), view.name.clone());
        Some(Self { database, view, condition, first_slot: table.first_slot, joined_slots })
    }

    /// What the condition needs of the rows that the frame's row is joined to.
    pub fn joined_values(&self, frame: &Frame) -> impl Iterator<Item = Datum<'static>> {
        self.joined_slots.iter().map(|&slot| frame.slots[slot].borrowed().into_owned())
    }

    /// Fails unless the view would show `row`. An INSERT has no `joined` values, and they count as NULL.
    #[cold]
    pub fn test(
        &self,
        (table, row): (&TableDef, &[Datum]),
        joined: &[Datum],
        (source, params): (&SourcePlan, &[Datum]),
        catalog: &Catalog,
        env: &mut Env,
    ) -> Result<()> {
        let mut frame = query::frame(source, catalog, env, params);
        for (at, (column, value)) in table.columns.iter().zip(row).enumerate() {
            // The AUTO_INCREMENT value is generated after the test, which sees 0.
            let is_unset = column.auto_increment && value.is_null();
            frame.slots[self.first_slot + at] =
                if is_unset { column.ty.zero_value() } else { value.borrowed() };
        }
        self.joined_slots.iter().zip(joined).for_each(|(&slot, value)| frame.slots[slot] = value.borrowed());
        match self.condition.test(&mut frame)? {
            Some(true) => Ok(()),
            _ => Err(self.failure(table, row, frame.env.rules())),
        }
    }

    fn failure(&self, table: &TableDef, row: &[Datum], rules: &Rules) -> Error {
        let Self { database, view, .. } = self;
        let field = |at: usize| {
            (table.columns[at].name.clone(), value::literal(&row[at], &table.columns[at].ty, rules))
        };
        let mut read = vec![false; self.first_slot + table.columns.len()];
        self.condition.for_each_slot(&mut |slot| read.get_mut(slot).into_iter().for_each(|is| *is = true));
        let columns = || table.visible_columns().map(|(at, _)| at);
        let values: Fields = columns().filter(|at| read[self.first_slot + at]).map(field).collect();
        let error = match rules.speaks_mariadb() {
            true => Error::new(
                Code::MARIADB_VIEW_CHECK_FAILED,
                format!("CHECK OPTION failed `{database}`.`{view}`"),
            ),
            false => Error::new(Code::VIEW_CHECK_FAILED, format!("CHECK OPTION failed '{database}.{view}'")),
        };
        let row = columns().map(field).collect();
        let shown = show_fields(if values.is_empty() { &row } else { &values });
        error.explain(format!("The view would not show a row with {shown}.")).with_violation(Violation {
            values,
            row,
            ..Violation::new(ViolationKind::Check, database, view, "CHECK OPTION")
        })
    }
}

/// Why nothing can be written to `table` through a view, if that is so.
fn read_only_because(
    view: &MergedView,
    table: StoredTable,
    verb: &str,
    rules: &Rules,
) -> Option<&'static str> {
    if view.has_outer_join && !(verb == "UPDATE" && rules.has(Quirk::UPDATES_OUTER_JOIN_VIEWS)) {
        return Some("It has an outer join.");
    }
    view.tables_in_subqueries.contains(&table.id).then_some("One of its subqueries reads the same table.")
}

const NOT_MERGED: &str = "Its rows are not those of a table: it groups, limits or combines them, or computes them in a \
                          temporary table.";

/// The stored table and column that an UPDATE assigns to, when it names this column of a table or view.
pub(super) fn assigned_column(named: &SourceTable, column: usize, env: &Env) -> Result<(SourceTable, usize)> {
    let Some(view) = &named.view else { return Ok((named.clone(), column)) };
    let refusal = |why| errors::not_updatable(&named.name, "UPDATE").explain(why);
    match view.columns[column].origin {
        ColumnOrigin::Stored(table, position) => {
            match read_only_because(view, table, "UPDATE", env.rules()) {
                Some(why) => Err(refusal(why)),
                None => Ok((named.through(table), position)),
            }
        }
        ColumnOrigin::Derived => {
            Err(refusal("The column comes from a derived table, or from a view that is read-only."))
        }
        ColumnOrigin::Expression => Err(expression_column(&view.columns[column].name)),
    }
}

/// The CHECK OPTION for an UPDATE of `table`, which [`assigned_column`] has returned.
pub(super) fn check_option(
    table: &SourceTable,
    source: &mut SourceBuilder,
    context: &PlanContext,
) -> Option<CheckOption> {
    let view = table.view.as_ref()?;
    let stored = view.tables.iter().find(|stored| stored.first_slot == table.first_slot)?;
    CheckOption::plan(view, *stored, source, context)
}

/// Refuses an UPDATE that writes two tables through one view, and ORDER BY or LIMIT on a join.
pub(super) fn check_update(
    update: &ast::Update,
    tables: &[SourceTable],
    is_written: impl Fn(usize) -> bool,
    rules: &Rules,
) -> Result<()> {
    for view in tables.iter().filter_map(|table| table.view.as_deref()).filter(|view| view.is_join) {
        if view.tables.iter().filter(|table| is_written(table.first_slot)).count() > 1 {
            return Err(several_tables(view));
        }
        let clause = if update.order_by.is_empty() { "LIMIT" } else { "ORDER BY" };
        if (update.limit.is_some() || !update.order_by.is_empty())
            && !rules.has(Quirk::UPDATES_OUTER_JOIN_VIEWS)
        {
            return Err(Error::new(Code::WRONG_USAGE, format!("Incorrect usage of UPDATE and {clause}")));
        }
    }
    Ok(())
}

/// The stored table that a DELETE takes rows from, when it names this table or view.
pub(super) fn deleted_table(named: &SourceTable, env: &Env) -> Result<SourceTable> {
    let Some(view) = &named.view else { return Ok(named.clone()) };
    let refusal = |why| errors::not_updatable(&named.name, "DELETE").explain(why);
    let Some(&table) = view.tables.first() else { return Err(refusal(NOT_MERGED)) };
    let joins_read_only = view.has_read_only_view && env.rules().has(Quirk::LENIENT_VIEW_INSERTS);
    match read_only_because(view, table, "DELETE", env.rules()).or(joins_read_only.then_some(NOT_MERGED)) {
        Some(why) => Err(refusal(why)),
        None if view.is_join => Err(deletes_from_join(view)),
        None => Ok(named.through(table)),
    }
}

/// The error for writing to a derived table, or to a view that could not be merged.
pub(super) fn read_only(name: &str, view: Option<&View>, verb: &str, rules: &Rules) -> Error {
    match view {
        Some(view) if rules.has(Quirk::VIEWS_ARE_READ_ONLY) => {
            rules.wording.wrong_object(&view.database, &view.name, "BASE TABLE")
        }
        Some(_) if verb == "INSERT" => not_insertable(name).explain(NOT_MERGED),
        Some(_) => errors::not_updatable(name, verb).explain(NOT_MERGED),
        None => errors::not_updatable(name, verb),
    }
}

/// For an UPDATE or a DELETE with LIMIT: whether the view lacks every unique key of the table, so that its
/// user can't tell which rows are meant. `updatable_views_with_limit` makes that an error or a note.
pub(super) fn limit_lacks_key(named: &SourceTable, verb: &str, context: &PlanContext) -> Result<bool> {
    let (Some(view), Some(id)) = (&named.view, named.table) else { return Ok(false) };
    let table = context.catalog.schema.table(id);
    let is_shown = |position: usize| {
        view.columns.iter().any(|column| {
            matches!(column.origin, ColumnOrigin::Stored(of, at) if of.first_slot == named.first_slot && at == position)
        })
    };
    let mut keys = table.indexes.iter().filter(|index| index.is_unique());
    if keys.any(|key| key.columns().all(|at| is_shown(at) && !table.columns[at].nullable))
        || table.visible_columns().all(|(at, _)| is_shown(at))
    {
        return Ok(false);
    }
    let variable = ast::SystemVariable { scope: None, name: "updatable_views_with_limit".to_owned() };
    match (context.system_variables)(&variable) {
        Ok((setting, _)) if setting.as_str() == Some("NO") => Err(errors::not_updatable(&named.name, verb)
            .explain("With updatable_views_with_limit = NO, LIMIT needs a view that has a unique key of its table.")),
        _ => Ok(true),
    }
}

pub(super) fn note_missing_key(env: &mut Env) {
    let message = "View being updated does not have complete key of underlying table in it";
    env.values.note(Error::new(Code::WARN_VIEW_WITHOUT_KEY, message));
}

/// A view as the target of an INSERT or a LOAD.
#[derive(Debug)]
pub(crate) struct InsertView {
    pub name: ast::TableName,
    /// The names of its columns that are columns of the written table, each with its position there.
    pub columns: Vec<(String, usize)>,
    /// Which of the view's stored tables is written.
    pub(super) table_number: usize,
    check: Option<(CheckOption, SourcePlan)>,
}

impl InsertView {
    /// Returns the stored table too, and its column for each of `names`, or of the view's own without them.
    pub(super) fn plan(
        definition: &View,
        names: Option<&[String]>,
        (verb, replaces): (&str, bool),
        context: &PlanContext,
    ) -> Result<(Self, Arc<TableDef>, Vec<usize>)> {
        let rules = context.env.rules();
        let name =
            ast::TableName { database: Some(definition.database.clone()), name: definition.name.clone() };
        let mut source = SourceBuilder::new(context, None, &[])?;
        let Some(view) = source.add_view_row(&name, &name.name)?.filter(|view| !view.tables.is_empty())
        else {
            return Err(read_only(&name.name, Some(definition), verb, rules));
        };
        let is_lenient = rules.has(Quirk::LENIENT_VIEW_INSERTS);
        let refusal = |why| not_insertable(&name.name).explain(why);
        if view.has_read_only_view || view.has_derived_table && !is_lenient {
            return Err(refusal("It joins a derived table, or a view that is read-only."));
        }
        if view.has_outer_join {
            return Err(refusal("It has an outer join."));
        }
        if view.is_join && names.is_none() {
            let message = format!("Can not insert into join view '{name}' without fields list");
            return Err(Error::new(Code::VIEW_NO_INSERT_FIELD_LIST, message));
        }
        if view.is_join && replaces && !is_lenient {
            return Err(deletes_from_join(&view));
        }
        let (table, columns) = listed_columns(&view, names, rules)?;
        if let Some(why) = read_only_because(&view, table, verb, rules) {
            return Err(refusal(why));
        }
        let own = view.columns.iter().filter_map(|column| match column.origin {
            ColumnOrigin::Stored(of, position) if of == table => Some((column.name.clone(), position)),
            _ => None,
        });
        let own: Vec<(String, usize)> = own.collect();
        let positions =
            if is_lenient { columns.clone() } else { own.iter().map(|column| column.1).collect() };
        if (1..positions.len()).any(|at| positions[..at].contains(&positions[at])) {
            return Err(refusal("One column of its table would get two values."));
        }
        if !is_lenient && view.columns.iter().any(|column| column.origin == ColumnOrigin::Expression) {
            return Err(refusal("One of its columns is an expression."));
        }
        let check = match CheckOption::plan(&view, table, &mut source, context) {
            Some(check) => Some((check, source.finish(None, &[], None)?)),
            None => None,
        };
        let table_number = view.tables.iter().position(|&other| other == table).unwrap_or_default();
        let stored = Arc::clone(context.catalog.schema.shared_table(table.id));
        Ok((Self { name, columns: own, table_number, check }, stored, columns))
    }

    /// Whether it has this column of the table. LAST_INSERT_ID() doesn't give away one that it hides.
    pub(super) fn shows(&self, column: Option<usize>) -> bool {
        self.columns.iter().any(|(_, position)| Some(*position) == column)
    }

    /// Fails if the view has a CHECK OPTION and would not show the row.
    pub(super) fn check(
        &self,
        table: &TableDef,
        row: &[Datum],
        catalog: &Catalog,
        env: &mut Env,
    ) -> Result<()> {
        let Some((check, source)) = &self.check else { return Ok(()) };
        check.test((table, row), &[], (source, &[]), catalog, env)
    }

    /// Rewords the error for a column that has neither a value nor a default: the view may not even have it.
    pub(super) fn missing_value(&self, cause: Error) -> Error {
        let message = format!("Field of view '{}' underlying table doesn't have a default value", self.name);
        cause.reword(Code::NO_DEFAULT_FOR_VIEW_FIELD, message)
    }
}

/// The one table that an INSERT's columns belong to, and their positions in it.
fn listed_columns(
    view: &MergedView,
    names: Option<&[String]>,
    rules: &Rules,
) -> Result<(StoredTable, Vec<usize>)> {
    let all = || view.columns.iter().map(|column| &column.name);
    let (mut table, mut positions) = (None, Vec::new());
    for name in names.map_or_else(|| all().collect(), Vec::from_iter) {
        let column = view.columns.iter().find(|column| rules.schema.name_case.same(&column.name, name));
        let unknown =
            || errors::no_such_column(rules, name, rules.writes.clause_names[0]).suggest(name, all());
        match column.ok_or_else(unknown)?.origin {
            ColumnOrigin::Stored(of, _) if *table.get_or_insert(of) != of => {
                return Err(several_tables(view));
            }
            ColumnOrigin::Stored(_, position) => positions.push(position),
            ColumnOrigin::Expression if !rules.has(Quirk::LENIENT_VIEW_INSERTS) => {
                return Err(expression_column(name));
            }
            _ => return Err(not_insertable(&view.name).explain(format!("`{name}` is no column of a table."))),
        }
    }
    Ok((table.unwrap_or(view.tables[0]), positions))
}

fn not_insertable(name: &str) -> Error {
    Error::new(
        Code::NON_INSERTABLE_TABLE,
        format!("The target table {name} of the INSERT is not insertable-into"),
    )
}

fn expression_column(name: &str) -> Error {
    Error::new(Code::NONUPDATEABLE_COLUMN, format!("Column '{name}' is not updatable"))
        .explain("The view computes it.")
}

fn several_tables(MergedView { database, name, .. }: &MergedView) -> Error {
    let message = format!("Can not modify more than one base table through a join view '{database}.{name}'");
    Error::new(Code::VIEW_MULTIUPDATE, message)
}

fn deletes_from_join(MergedView { database, name, .. }: &MergedView) -> Error {
    Error::new(Code::VIEW_DELETE_MERGE_VIEW, format!("Can not delete from join view '{database}.{name}'"))
}

/// Error 1443: a subquery reads the table that is written, and a view hides that on one side or the other.
pub(super) fn target_behind_view(view: &str, verb: &str, target: &str, rules: &Rules) -> Error {
    let stop = if rules.speaks_mariadb() { "" } else { "." };
    let message =
        format!("The definition of table '{view}' prevents operation {verb} on table '{target}'{stop}");
    Error::new(Code::VIEW_PREVENT_UPDATE, message)
        .explain("A subquery reads the table that is written. Wrap it in a derived table: (SELECT … FROM (SELECT …) AS copy).")
}
