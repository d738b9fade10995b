//! Plans what an INSERT does about a duplicate key: fail, REPLACE, skip the row, or update the existing one.

use super::assignments::Assignments;
use super::triggers::TableTriggers;
use super::{Target, errors};
use crate::catalog::TableDef;
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::Expr;
use crate::plan::{PlanContext, SourceBuilder, SourcePlan};
use crate::syntax::ast;

#[derive(Debug)]
pub(super) enum OnConflict {
    Fail,
    Replace,
    /// ON CONFLICT DO NOTHING: skips a row that is a duplicate in this index, or with `None` in any.
    Nothing(Option<usize>),
    Update(Box<Upsert>),
}

#[derive(Debug)]
pub(super) struct Upsert {
    /// For ON CONFLICT and UPSERT, the one index whose duplicates are updated. `None` means any unique index.
    pub index: Option<usize>,
    pub source: SourcePlan,
    pub stored_slot: usize,
    pub proposed_slot: usize,
    pub assignments: Assignments,
    pub filter: Option<Expr>,
    /// CockroachDB runs an UPSERT of whole rows into a table with only a primary key as a blind write, which doesn't
    /// notice that it gives one key twice.
    pub is_blind: bool,
}

impl OnConflict {
    /// `clause` is the statement's own, except that columns of its SELECT have been replaced with parameters.
    pub fn plan(
        insert: &ast::Insert,
        clause: &ast::OnDuplicate,
        target: &Target,
        context: &PlanContext,
    ) -> Result<Self> {
        let table = &*target.table;
        let (index, written, filter) = match clause {
            ast::OnDuplicate::Fail => return Ok(Self::Fail),
            ast::OnDuplicate::Replace => return Ok(Self::Replace),
            ast::OnDuplicate::DoNothing { columns } if columns.is_empty() => return Ok(Self::Nothing(None)),
            ast::OnDuplicate::DoNothing { columns } => {
                return Ok(Self::Nothing(Some(key_on(table, columns, context)?)));
            }
            ast::OnDuplicate::Update(assignments) => (None, &assignments[..], None),
            ast::OnDuplicate::Upsert => (Some(0), &[][..], None),
            ast::OnDuplicate::DoUpdate { columns, assignments, filter } => {
                (Some(key_on(table, columns, context)?), &assignments[..], filter.as_ref())
            }
        };
        let mut source = SourceBuilder::new(context, None, &[])?;
        let stored_slot = target.add_row(insert.alias.as_deref(), &mut source)?;
        let proposed_slot = add_proposed_row(insert, index.is_some(), target, &mut source, context)?;
        let mut assignments = Assignments::new(stored_slot, context.env);
        assignments.defers_nulls = TableTriggers::before_updates(table, &context.catalog.schema);
        assignments.null_auto_increment_is_zero = index.is_none();
        for ast::Assignment { column: name, value } in written {
            let is_own = name.table.as_ref().is_none_or(|qualifier| qualifier == target.name());
            let rules = context.env.rules();
            let unknown = || errors::unknown_column(rules, table, &name.name, rules.writes.clause_names[1]);
            let column =
                target.find_column(&name.name, context.env).filter(|_| is_own).ok_or_else(unknown)?;
            assignments.bind((table, column), value, &mut source, context.env)?;
        }
        if *clause == ast::OnDuplicate::Upsert {
            let everything = table.visible_columns().map(|(position, _)| position).collect();
            for &position in if insert.columns.is_some() { &target.columns } else { &everything } {
                let column = &table.columns[position];
                let value = Expr::slot(proposed_slot + position, column.ty.clone(), column.nullable)
                    .in_session_zone();
                assignments.push(position, column.generated.is_none().then_some(value));
            }
        }
        assignments.named = (0..table.columns.len()).collect();
        assignments.checks_unchanged = context.env.rules().has(Quirk::CHECKS_SOME_UNCHANGED_ROWS);
        let filter = filter.map(|filter| source.bind_condition(filter)).transpose()?;
        let source = source.finish(None, &[], None)?;
        let is_given =
            |column| target.columns.contains(&column) || table.indexes[0].columns().any(|key| key == column);
        let is_blind = *clause == ast::OnDuplicate::Upsert
            && table.indexes.len() == 1
            && (insert.columns.is_none() || (0..table.columns.len()).all(is_given));
        Ok(Self::Update(Box::new(Upsert {
            index,
            source,
            stored_slot,
            proposed_slot,
            assignments,
            filter,
            is_blind,
        })))
    }
}

/// Makes the row that was to be inserted readable: by `VALUES(column)`, by its alias, or as `excluded`.
fn add_proposed_row(
    insert: &ast::Insert,
    is_excluded: bool,
    target: &Target,
    source: &mut SourceBuilder,
    context: &PlanContext,
) -> Result<usize> {
    let (name, renamed) = match &insert.row_alias {
        Some((name, columns)) => (name.as_str(), &columns[..]),
        None => (if is_excluded { "excluded" } else { "" }, &[][..]),
    };
    let first_slot = source.add_row(target.table.id, name, name.is_empty());
    source.set_inserted_row(target.table.id, first_slot);
    if insert.row_alias.is_some() {
        let own = target.columns.iter().map(|&column| target.column_name(column));
        let names: Vec<&String> = if renamed.is_empty() { own.collect() } else { renamed.iter().collect() };
        if names.len() != target.columns.len() {
            return Err(errors::value_count(context.env.rules(), 1, names.len(), target.columns.len()));
        }
        let case = context.env.rules().schema.name_case;
        if let Some(at) =
            (0..names.len()).find(|&at| names[..at].iter().any(|other| case.same(other, names[at])))
        {
            return Err(Error::new(Code::DUP_FIELDNAME, format!("Duplicate column name '{}'", names[at])));
        }
        if name == target.table.name {
            return Err(errors::repeated_delete_target(name));
        }
        source.rename_row(
            &target.columns.iter().copied().zip(names.into_iter().map(String::as_str)).collect::<Vec<_>>(),
        );
    }
    Ok(first_slot)
}

/// The unique index on exactly these columns, in any order.
fn key_on(table: &TableDef, names: &[String], context: &PlanContext) -> Result<usize> {
    let unknown = |name| errors::unknown_column(context.env.rules(), table, name, "ON CONFLICT");
    let columns: Vec<usize> = names
        .iter()
        .map(|name| table.find_column(name).ok_or_else(|| unknown(name)))
        .collect::<Result<_>>()?;
    let mut keys =
        table.indexes.iter().filter(|index| index.is_unique() && index.parts.len() == columns.len());
    let key = keys.find(|index| index.columns().all(|column| columns.contains(&column)));
    key.and_then(|index| index.stored_at).ok_or_else(errors::no_conflict_key)
}
