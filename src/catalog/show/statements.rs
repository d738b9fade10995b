//! The SHOW statements that describe the schema, before their LIKE or WHERE.

use super::create::{self, Purpose};
use super::inventory::{Entry, Inventory, POSTGRES_SCHEMA};
use super::listing::{Listing, ListingBuilder, yes_no};
use super::{SYSTEM_DATABASE, SystemTable, is_server_database, is_system_database};
use super::{charsets, columns, constraints, create_postgres, indexes, programs, tables, text};
use crate::catalog::accounts::Rights;
use crate::catalog::{Catalog, NameIndex, NameRole, Relation, TableDef, View};
use crate::dialect::Rules;
use crate::error::Result;
use crate::expr::Env;
use crate::expr::print::identifier;
use crate::syntax::ast::{CompareOp, Expr, Literal, Show, ShowFilter, ShowSubject, TableName};
use crate::value::Collation;
use crate::value::SqlMode;

/// `None` for a subject that is the session's own, such as its variables.
pub(crate) fn show(Show { subject, filter }: &Show, catalog: &Catalog, env: &Env) -> Result<Option<Listing>> {
    let (context, rules) =
        (ShowContext { catalog, env, rules: env.rules(), filter: filter.as_ref() }, env.rules());
    Ok(Some(match subject {
        ShowSubject::Databases => context.databases(),
        ShowSubject::Tables { database, full } => context.tables(database.as_deref(), *full)?,
        ShowSubject::TableStatus { database } => {
            let database = context.database_name(database.as_deref())?;
            let inventory = match context.holds_only_system_tables(database) {
                true => Inventory {
                    system_tables: SystemTable::in_database(database, rules),
                    ..Inventory::default()
                },
                false => Inventory { relations: context.entries(database)?, ..Inventory::default() },
            };
            tables::with_system_tables(&inventory, rules).project(tables::SHOW_TABLE_STATUS)
        }
        ShowSubject::Columns { table, full } => context.columns(table, *full)?,
        ShowSubject::Index(table) => match context.system_table(table)? {
            Some(_) => indexes::statistics(&[], rules).project(indexes::SHOW_INDEX),
            None => indexes::show_index(context.entry(table)?),
        },
        ShowSubject::Constraints(table) => constraints::show_constraints(context.entry(table)?),
        ShowSubject::CreateTable(name) => match context.system_table(name)? {
            Some(table) => context.create_system_table(table),
            None => context.create(context.entry(name)?.relation),
        },
        ShowSubject::CreateView(name) => match context.entry(name)?.relation {
            Relation::Table(table) => {
                return Err(rules.wording.wrong_object(&table.database, &table.name, "VIEW"));
            }
            view => context.create(view),
        },
        ShowSubject::CreateDatabase { name, .. } if context.holds_only_system_tables(name) => {
            let sql = format!(
                "CREATE DATABASE {} /*!40100 DEFAULT CHARACTER SET utf8mb3 */",
                identifier(name, rules)
            );
            ListingBuilder::new(&[name], rules)
                .add("Database", |name| name.as_str())
                .add("Create Database", |_| sql.clone())
                .finish()
        }
        ShowSubject::CreateDatabase { name, if_not_exists } => {
            ListingBuilder::new(&[catalog.schema.database(name)?], rules)
                .add("Database", |database| database.name.as_str())
                .add("Create Database", |database| create::database(database, *if_not_exists, rules))
                .finish()
        }
        ShowSubject::Engines => tables::engines(rules).project(tables::SHOW_ENGINES),
        ShowSubject::Charsets => charsets::character_sets(rules).project(charsets::SHOW_CHARSET),
        ShowSubject::Collations => charsets::collations(rules).project(charsets::SHOW_COLLATION),
        ShowSubject::StoredPrograms { kind, database } => {
            programs::show_programs(*kind, database.as_deref(), catalog, env)?
        }
        ShowSubject::CreateProgram(kind, name) => programs::show_create_program(*kind, name, catalog, env)?,
        ShowSubject::Variables(_)
        | ShowSubject::Server(_)
        | ShowSubject::Variable(_)
        | ShowSubject::Warnings { .. }
        | ShowSubject::Violations(_) => {
            return Ok(None);
        }
    }))
}

/// The CREATE TABLE statement in the dialect's own form.
pub(super) fn create_table(table: &TableDef, catalog: &Catalog, env: &Env, purpose: Purpose) -> String {
    match env.rules().syntax.postgres_grammar {
        true => create_postgres::table(table, env.rules(), purpose),
        false => create::table(table, catalog, env, purpose),
    }
}

/// The view's name is qualified unless it is in the database `current`.
pub(super) fn create_view(view: &View, current: Option<&str>, rules: &'static Rules) -> String {
    let name = match current == Some(&view.database) {
        true => identifier(&view.name, rules),
        false => text::qualified_name(&view.database, &view.name, rules),
    };
    match rules.syntax.postgres_grammar {
        true => create_postgres::view(view, &name, rules),
        false => create::view(view, &name, rules),
    }
}

/// The names that match a LIKE pattern up to its first `%`.
fn names_like<'a>(names: &'a NameIndex, pattern: &str) -> Vec<&'a str> {
    let mut rest = pattern.chars();
    // `None` stands for `_`.
    let next = || match rest.next()? {
        '%' => None,
        '_' => Some(None),
        '\\' => rest.next().map(Some),
        other => Some(Some(other)),
    };
    let start: Vec<Option<char>> = std::iter::from_fn(next).collect();
    let prefix: String = start.iter().map_while(|&character| character).collect();
    let is_open = pattern.contains('%') || pattern.ends_with('\\');
    let matches = |name: &&str| {
        let mut characters = name.chars();
        start
            .iter()
            .all(|wanted| characters.next().is_some_and(|found| wanted.is_none_or(|wanted| wanted == found)))
            && (is_open || characters.next().is_none())
    };
    // A name sorts before all the longer ones that start with it.
    let most = if is_open || start.contains(&None) { usize::MAX } else { 1 };
    names.starting_with(&prefix).take(most).filter(matches).collect()
}

/// The text in `WHERE Name = 'text'` or `WHERE Tables_in_db = 'text'`.
fn sought_name(filter: &ShowFilter) -> Option<&str> {
    let ShowFilter::Where(Expr::Compare { op: CompareOp::Eq, left, right }) = filter else { return None };
    let (Expr::Column(column), Expr::Literal { value: Literal::Text { text, .. }, .. }) = (&**left, &**right)
    else {
        return None;
    };
    let column = column.name.to_lowercase();
    (column == "name" || column.starts_with("tables_in_")).then_some(text)
}

struct ShowContext<'a> {
    catalog: &'a Catalog,
    env: &'a Env,
    rules: &'static Rules,
    filter: Option<&'a ShowFilter>,
}

impl<'a> ShowContext<'a> {
    fn is_postgres(&self) -> bool {
        self.rules.show.postgres_catalog
    }

    fn database_name(&self, written: Option<&'a str>) -> Result<&'a str> {
        let written = written.filter(|&name| !self.is_postgres() || name != POSTGRES_SCHEMA);
        self.catalog.schema.qualify(written, self.env.database.as_deref())
    }

    /// Leaves out the tables that a LIKE, or a WHERE that asks for one name, is sure to reject.
    fn entries(&self, database: &str) -> Result<Vec<Entry<'a>>> {
        let (schema, names) = (&self.catalog.schema, &self.catalog.schema.database(database)?.names);
        let wanted: Vec<&str> = match self.filter {
            Some(ShowFilter::Like(pattern)) => names_like(names, pattern),
            filter => match filter.and_then(sought_name) {
                Some(name) => names.tables(NameRole::Table, name).collect(),
                None => names.starting_with("").collect(),
            },
        };
        let relations = wanted.into_iter().filter_map(|name| schema.find_permanent(database, name));
        Ok(relations
            .map(|relation| Entry { relation, catalog: self.catalog, env: self.env })
            .filter(Entry::is_visible)
            .collect())
    }

    fn entry(&self, table: &TableName) -> Result<Entry<'a>> {
        let relation = self.catalog.schema.relation(
            table.database.as_deref(),
            &table.name,
            self.env.database.as_deref(),
        )?;
        Ok(Entry { relation, catalog: self.catalog, env: self.env })
    }

    fn databases(&self) -> Listing {
        let mut names: Vec<_> =
            self.catalog.schema.databases().map(|database| database.name.as_str()).collect();
        names.extend((!self.is_postgres()).then_some(SYSTEM_DATABASE));
        names.retain(|name| Rights::new(&self.catalog.schema, self.env).lists_database(name));
        names.sort_unstable();
        let heading = if self.is_postgres() { "database_name" } else { "Database" };
        ListingBuilder::new(&names, self.rules).add_exact(heading, |name| *name).finish()
    }

    fn holds_only_system_tables(&self, database: &str) -> bool {
        is_system_database(database)
            || self.catalog.schema.find_database(database).is_none()
                && is_server_database(database, self.rules)
    }

    fn tables(&self, written: Option<&'a str>, full: bool) -> Result<Listing> {
        let database = self.database_name(written)?;
        let found: Vec<(&str, &str)> = if self.holds_only_system_tables(database) {
            let tables = SystemTable::in_database(database, self.rules);
            tables.into_iter().map(|table| (table.name(), "SYSTEM VIEW")).collect()
        } else {
            self.entries(database)?.iter().map(|entry| (entry.name(), tables::table_type(entry))).collect()
        };
        let heading = if self.is_postgres() { "table_name".into() } else { format!("Tables_in_{database}") };
        let mut builder = ListingBuilder::new(&found, self.rules);
        builder.add_exact(&heading, |(name, _)| *name);
        if full {
            builder.add("Table_type", |(_, kind)| *kind);
        }
        Ok(builder.finish())
    }

    fn system_table(&self, table: &'a TableName) -> Result<Option<SystemTable>> {
        let database = self.database_name(table.database.as_deref())?;
        SystemTable::find(database, &table.name, &self.catalog.schema, self.rules)
    }

    /// As MariaDB shows one. Tools read only the columns from it.
    fn create_system_table(&self, table: SystemTable) -> Listing {
        let (rules, columns) = (self.rules, table.columns(self.rules));
        let lines = columns.iter().map(|column| {
            let nullability = if column.nullable { "" } else { " NOT NULL" };
            format!("  {} {}{nullability}", identifier(&column.name, rules), column.ty.sql(rules))
        });
        let (name, lines) = (identifier(table.name(), rules), lines.collect::<Vec<_>>().join(",\n"));
        let sql =
            format!("CREATE TEMPORARY TABLE {name} (\n{lines}\n) ENGINE=MEMORY DEFAULT CHARSET=utf8mb3");
        ListingBuilder::new(&[table], rules)
            .add("Table", |table| table.name())
            .add("Create Table", |_| sql.clone())
            .finish()
    }

    fn columns(&self, table: &'a TableName, full: bool) -> Result<Listing> {
        let Some(system) = self.system_table(table)? else {
            return Ok(columns::show_columns(self.entry(table)?, full));
        };
        Ok(ListingBuilder::new(&system.columns(self.rules), self.rules)
            .add("Field", |column| column.name.as_str())
            .add("Type", |column| column.ty.sql(self.rules))
            .add("Null", |column| yes_no(column.nullable))
            .add("Key", |_| "")
            .add_nulls("Default")
            .add("Extra", |_| "")
            .finish())
    }

    fn create(&self, relation: Relation) -> Listing {
        let (kind, sql) = match relation {
            Relation::Table(table) => ("Table", create_table(table, self.catalog, self.env, Purpose::Show)),
            Relation::View(view) => ("View", create_view(view, self.env.database.as_deref(), self.rules)),
        };
        let names = [relation.name()];
        let mut builder = ListingBuilder::new(&names, self.rules);
        if self.is_postgres() {
            return builder.add("table_name", |name| *name).add("create_statement", |_| sql.clone()).finish();
        }
        let ansi = self.env.values.sql_mode.contains(SqlMode::ANSI_QUOTES);
        let sql = if ansi { text::with_ansi_quotes(&sql) } else { sql };
        builder.add(kind, |name| *name).add(&format!("Create {kind}"), |_| sql.clone());
        if matches!(relation, Relation::View(_)) {
            builder
                .add("character_set_client", |_| "utf8mb4")
                .add("collation_connection", |_| Collation::default_for(self.rules).name());
        }
        builder.finish()
    }
}
