//! The listings of constraints: four tables of information_schema, and SHOW CONSTRAINTS.

use super::create_postgres::key_parts;
use super::inventory::{Entry, standard_names};
use super::listing::{Listing, ListingBuilder, yes_no};
use super::text::{dictionary_text, expression, foreign_key_details};
use crate::catalog::{Check, ForeignKey, Index, IndexOrigin, TableDef};
use crate::dialect::Rules;
use crate::dialect::schema::{Namespace, ParentKey};

#[derive(Clone, Copy)]
enum Constraint<'a> {
    Key(&'a Index),
    Check(&'a Check),
    Foreign(&'a ForeignKey),
}

/// A constraint of any kind, or one kind's own definition, with its table.
#[derive(Clone, Copy)]
struct TableConstraint<'a, C = Constraint<'a>> {
    entry: Entry<'a>,
    table: &'a TableDef,
    name: &'a str,
    constraint: C,
}

fn constraints_of<'a>(entries: &[Entry<'a>]) -> Vec<TableConstraint<'a>> {
    let mut all = Vec::new();
    for (entry, table) in entries.iter().filter_map(|&entry| Some((entry, entry.table()?))) {
        let place = |name, constraint| TableConstraint { entry, table, name, constraint };
        let keys =
            table.indexes.iter().filter(|index| index.is_unique() && index.origin != IndexOrigin::RowId);
        all.extend(keys.map(|index| place(&index.name, Constraint::Key(index))));
        all.extend(table.checks.iter().map(|check| place(&check.name, Constraint::Check(check))));
        all.extend(table.foreign_keys.iter().map(|key| place(&key.name, Constraint::Foreign(key))));
    }
    all
}

/// Replaces each constraint by the items that `expand` makes of it.
fn expanded<'a, I: IntoIterator>(
    entries: &[Entry<'a>],
    expand: impl Fn(Constraint<'a>) -> I,
) -> Vec<TableConstraint<'a, I::Item>> {
    let each = |TableConstraint { entry, table, name, constraint }| {
        expand(constraint).into_iter().map(move |constraint| TableConstraint {
            entry,
            table,
            name,
            constraint,
        })
    };
    constraints_of(entries).into_iter().flat_map(each).collect()
}

impl<'a, C> ListingBuilder<'a, TableConstraint<'a, C>> {
    fn add_schema(&mut self) -> &mut Self {
        self.add("CONSTRAINT_CATALOG", |at| at.entry.catalog_name())
            .add_name("CONSTRAINT_SCHEMA", |at| at.entry.schema_name())
    }

    fn add_constraint_name(&mut self) -> &mut Self {
        self.add("CONSTRAINT_NAME", |at| at.name)
    }
}

fn kind(at: &TableConstraint) -> &'static str {
    match at.constraint {
        Constraint::Key(index) if index.is_primary() => "PRIMARY KEY",
        Constraint::Key(_) => "UNIQUE",
        Constraint::Check(_) => "CHECK",
        Constraint::Foreign(_) => "FOREIGN KEY",
    }
}

pub(super) fn table_constraints(entries: &[Entry], rules: &Rules) -> Listing {
    let constraints = constraints_of(entries);
    let mut builder = ListingBuilder::new(&constraints, rules);
    builder.add_schema().add_constraint_name();
    if rules.show.postgres_catalog {
        builder.add("TABLE_CATALOG", |at| at.entry.catalog_name());
    }
    builder
        .add_name("TABLE_SCHEMA", |at| at.entry.schema_name())
        .add_name("TABLE_NAME", |at| at.entry.name())
        .add("CONSTRAINT_TYPE", kind);
    builder
        .add_optional("ENFORCED", |at| {
            yes_no(!matches!(at.constraint, Constraint::Check(check) if !check.enforced))
        })
        .add_optional("IS_DEFERRABLE", |_| "NO")
        .add_optional("INITIALLY_DEFERRED", |_| "NO")
        .finish()
}

pub(super) fn checks(entries: &[Entry], rules: &Rules) -> Listing {
    let checks = expanded(entries, |constraint| match constraint {
        Constraint::Check(check) => Some(check),
        _ => None,
    });
    let clause = |at: &TableConstraint<&Check>| {
        dictionary_text(expression(&at.constraint.expr, at.entry.rules()), rules)
    };
    let mut builder = ListingBuilder::new(&checks, rules);
    builder.add_schema();
    // Where a check's name is unique only within its table, the table is part of the name.
    if rules.schema.constraint_names == Namespace::ChecksPerTable {
        builder.add_name("TABLE_NAME", |at| at.entry.name());
    }
    builder
        .add_constraint_name()
        .add_optional("LEVEL", |at| if at.constraint.column.is_some() { "Column" } else { "Table" })
        .add("CHECK_CLAUSE", |at| {
            if rules.show.postgres_catalog { format!("(({}))", clause(at)) } else { clause(at) }
        })
        .finish()
}

pub(super) fn referential(entries: &[Entry], rules: &Rules) -> Listing {
    let keys = expanded(entries, |constraint| match constraint {
        Constraint::Foreign(key) => Some(key),
        _ => None,
    });
    let shows_match = !rules.foreign_keys.kept_by_engine;
    ListingBuilder::new(&keys, rules)
        .add_schema()
        .add_constraint_name()
        .add("UNIQUE_CONSTRAINT_CATALOG", |at| standard_names(&at.constraint.parent_database, rules).0)
        .add_name("UNIQUE_CONSTRAINT_SCHEMA", |at| standard_names(&at.constraint.parent_database, rules).1)
        .add("UNIQUE_CONSTRAINT_NAME", parent_key_name)
        .add("MATCH_OPTION", |at| if at.constraint.match_full && shows_match { "FULL" } else { "NONE" })
        .add("UPDATE_RULE", |at| at.constraint.on_update.keyword())
        .add("DELETE_RULE", |at| at.constraint.on_delete.keyword())
        .add_name("TABLE_NAME", |at| at.entry.name())
        .add_name("REFERENCED_TABLE_NAME", |at| at.constraint.parent_table.as_str())
        .finish()
}

/// MariaDB names any index; the others only a unique one.
fn parent_key_name<'a>(at: &TableConstraint<'a, &'a ForeignKey>) -> Option<&'a str> {
    let link = at.constraint.link.as_ref()?;
    let index = at.entry.catalog.schema.table(link.table).index_stored_at(link.index)?;
    (index.is_unique() || at.entry.rules().foreign_keys.parent_key == ParentKey::AnyIndex)
        .then_some(&index.name)
}

struct KeyColumn<'a> {
    /// Its place in the key, from 0.
    part: usize,
    column: usize,
    foreign_key: Option<&'a ForeignKey>,
}

pub(super) fn key_column_usage(entries: &[Entry], rules: &Rules) -> Listing {
    let mut columns = expanded(entries, |constraint| {
        let (columns, foreign_key) = match constraint {
            Constraint::Key(index) => (index.columns().collect(), None),
            Constraint::Check(_) => (Vec::new(), None),
            Constraint::Foreign(key) => (key.columns.clone(), Some(key)),
        };
        columns.into_iter().enumerate().map(move |(part, column)| KeyColumn { part, column, foreign_key })
    });
    columns.retain(|at| !at.table.columns[at.constraint.column].functional);
    let mut builder = ListingBuilder::new(&columns, rules);
    builder
        .add_schema()
        .add_constraint_name()
        .add_table_name(|at| at.entry)
        .add("COLUMN_NAME", |at| at.table.columns[at.constraint.column].name.as_str())
        .add("ORDINAL_POSITION", |at| at.constraint.part as i64 + 1)
        .add("POSITION_IN_UNIQUE_CONSTRAINT", |at| {
            at.constraint.foreign_key.map(|_| at.constraint.part as i64 + 1)
        });
    if !rules.show.postgres_catalog {
        builder
            .add_name("REFERENCED_TABLE_SCHEMA", |at| {
                at.constraint.foreign_key.map(|key| key.parent_database.as_str())
            })
            .add_name("REFERENCED_TABLE_NAME", |at| {
                at.constraint.foreign_key.map(|key| key.parent_table.as_str())
            })
            .add("REFERENCED_COLUMN_NAME", |at| {
                at.constraint.foreign_key.map(|key| key.parent_columns[at.constraint.part].as_str())
            });
    }
    builder.finish()
}

/// CockroachDB's statement, which we offer in every dialect.
pub(super) fn show_constraints(entry: Entry) -> Listing {
    let (mut constraints, rules) = (constraints_of(&[entry]), entry.rules());
    constraints.sort_by_key(|at| at.name);
    let postgres = rules.show.postgres_catalog;
    let validated = |at: &TableConstraint| match at.constraint {
        Constraint::Key(_) => true,
        Constraint::Check(check) => check.validated && check.enforced,
        Constraint::Foreign(key) => key.validated,
    };
    let mut builder = ListingBuilder::new(&constraints, rules);
    builder
        .add("table_name", |at| at.entry.name())
        .add("constraint_name", |at| at.name)
        .add("constraint_type", kind)
        .add("details", |at| match at.constraint {
            Constraint::Key(index) => format!("{} {}", kind(at), key_parts(at.table, index, rules)),
            Constraint::Check(check) if postgres => format!("CHECK (({}))", expression(&check.expr, rules)),
            Constraint::Check(check) => format!("CHECK ({})", expression(&check.expr, rules)),
            Constraint::Foreign(key) => foreign_key_details(at.table, key, rules),
        });
    if postgres {
        builder.add("validated", validated)
    } else {
        builder.add("validated", |at| i64::from(validated(at)))
    }
    .finish()
}
