//! All databases as a script that makes them again, here or on a real server.
//!
//! Tables come first, each with its rows; then the constraints that had to wait for the rows; then the
//! routines; the views, each after those that it reads; and last the events and triggers, so that no trigger
//! fires for a row again. Nothing in the script drops anything.

use crate::value::Collation;
use std::io::{self, Write};
use std::sync::Arc;

use foldhash::HashSet;

use super::accounts::{grant_statements, user_definition};
use super::create::{self, Purpose, check_clause};
use super::program_text::dump_program;
use super::statements::{create_table, create_view};
use super::text::{column_list, foreign_key_clause, qualified_name};
use crate::catalog::accounts::{Account, Rights};
use crate::catalog::{
    Catalog, ColumnDefault, DatabaseDef, FIRST_DATABASE, ForeignKey, Relation, StoredProgram, TableDef, View,
};
use crate::dialect::Rules;
use crate::dialect::schema::ParentKey;
use crate::expr::Env;
use crate::expr::print::identifier;
use crate::syntax::ast::AccountName;
use crate::value;

/// An INSERT ends once it is this long, well below any server's `max_allowed_packet`.
const INSERT_BYTES: usize = 512 << 10;

/// A session recognises our dumps by the statement that sets this mode, so it must never change.
pub(crate) const DUMP_SQL_MODE: &str = "'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES'";

/// `env` must be in UTC. A view that `is_valid` refuses can't be created, and is written as a comment.
pub(crate) fn dump(
    catalog: &Catalog,
    env: &Env,
    is_valid: &dyn Fn(&View) -> bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (schema, rules) = (&catalog.schema, env.rules());
    let mut dump = Dump { catalog, env, rules, out, current: None };
    let (mut tables, mut views) = (Vec::new(), Vec::new());
    for relation in schema.databases().flat_map(|database| schema.relations(database)) {
        match relation {
            Relation::Table(table) => tables.push(table),
            Relation::View(view) => views.push(view),
        }
    }
    let settings = dump.settings(&tables);
    dump.begin(&settings)?;
    schema.databases().try_for_each(|database| dump.database(database))?;
    tables.iter().try_for_each(|table| dump.table(table))?;
    tables.iter().try_for_each(|table| dump.late_constraints(table))?;
    dump.users()?;
    let is_routine = |program: &&Arc<StoredProgram>| program.routine().is_some();
    let (routines, others): (Vec<_>, Vec<_>) = schema.programs.all().partition(is_routine);
    routines.iter().try_for_each(|routine| dump.program(routine))?;
    let mut written = HashSet::default();
    views.iter().try_for_each(|view| dump.view(view, is_valid, &mut written))?;
    others.iter().try_for_each(|program| dump.program(program))?;
    dump.grants()?;
    dump.end(&settings)
}

struct Dump<'a> {
    catalog: &'a Catalog,
    env: &'a Env,
    rules: &'static Rules,
    out: &'a mut dyn Write,
    /// The database that the script has last chosen.
    current: Option<&'a str>,
}

impl<'a> Dump<'a> {
    fn is_postgres(&self) -> bool {
        self.rules.syntax.postgres_grammar
    }

    /// The variables under which everything that got in once gets in again, unchanged.
    fn settings(&self, tables: &[&TableDef]) -> Vec<(&'static str, &'static str)> {
        if self.is_postgres() {
            return Vec::new();
        }
        let mut settings =
            vec![("sql_mode", DUMP_SQL_MODE), ("time_zone", "'+00:00'"), ("foreign_key_checks", "0")];
        let mut keys = tables.iter().flat_map(|table| &table.foreign_keys);
        if self.rules.foreign_keys.parent_key == ParentKey::Unique
            && keys.any(|key| self.lacks_unique_parent(key))
        {
            settings.push(("restrict_fk_on_non_standard_key", "0"));
        }
        if self.rules.checks.can_be_bypassed {
            settings.push(("check_constraint_checks", "0"));
        }
        settings
    }

    fn lacks_unique_parent(&self, key: &ForeignKey) -> bool {
        key.link.as_ref().is_some_and(|link| {
            let index = self.catalog.schema.table(link.table).index_stored_at(link.index);
            !index.is_some_and(|index| index.is_unique() && index.parts.len() == link.columns.len())
        })
    }

    fn begin(&mut self, settings: &[(&str, &str)]) -> io::Result<()> {
        writeln!(self.out, "-- Written by tenet in the dialect {}.\n", self.rules.name)?;
        writeln!(
            self.out,
            "{}",
            if self.is_postgres() { "SET TIME ZONE 'UTC';" } else { "SET NAMES utf8mb4;" }
        )?;
        for (name, value) in settings {
            writeln!(self.out, "SET @old_{name} = @@{name}, {name} = {value};")?;
        }
        writeln!(self.out)
    }

    fn end(&mut self, settings: &[(&str, &str)]) -> io::Result<()> {
        if let Some(database) = self.env.database.as_deref() {
            self.choose(database)?;
        }
        writeln!(self.out)?;
        settings.iter().try_for_each(|(name, _)| writeln!(self.out, "SET {name} = @old_{name};"))
    }

    fn database(&mut self, database: &DatabaseDef) -> io::Result<()> {
        let name = identifier(&database.name, self.rules);
        if self.is_postgres() {
            return writeln!(self.out, "CREATE DATABASE IF NOT EXISTS {name};");
        }
        writeln!(self.out, "{};", create::database(database, true, self.rules))?;
        // It exists already where the dump is loaded.
        if database.name == FIRST_DATABASE && database.collation != Collation::default_for(self.rules) {
            writeln!(self.out, "ALTER DATABASE {name} COLLATE {};", database.collation.name())?;
        }
        Ok(())
    }

    /// Root is left out: the server that loads the dump has its own.
    fn accounts(&self) -> impl Iterator<Item = (&'a AccountName, &'a Account)> + use<'a> {
        self.catalog.schema.accounts.iter().filter(|(name, _)| **name != AccountName::root())
    }

    fn users(&mut self) -> io::Result<()> {
        self.accounts().try_for_each(|(name, account)| {
            writeln!(self.out, "CREATE USER IF NOT EXISTS {};", user_definition(name, account, self.rules))
        })
    }

    fn grants(&mut self) -> io::Result<()> {
        for (name, account) in self.accounts() {
            for (level, grant) in grant_statements(name, account, self.rules) {
                let privileges = account.privileges(level);
                match Rights::new(&self.catalog.schema, self.env).check_grant_object(level, privileges) {
                    Ok(()) if privileges.is_empty() => {}
                    Ok(()) => writeln!(self.out, "{grant};")?,
                    Err(_) => writeln!(
                        self.out,
                        "-- On what no longer exists: {}",
                        grant.replace(['\n', '\r'], " ")
                    )?,
                }
            }
        }
        Ok(())
    }

    fn choose(&mut self, database: &'a str) -> io::Result<()> {
        if self.current == Some(database) || self.catalog.schema.find_database(database).is_none() {
            return Ok(());
        }
        self.current = Some(database);
        writeln!(self.out, "\nUSE {};", identifier(database, self.rules))
    }

    fn table(&mut self, table: &'a TableDef) -> io::Result<()> {
        self.choose(&table.database)?;
        writeln!(self.out, "\n{};", create_table(table, self.catalog, self.env, Purpose::Dump))?;
        let name = identifier(&table.name, self.rules);
        // CREATE TABLE has no way to say either of these.
        for column in table
            .columns
            .iter()
            .filter(|column| column.default_dropped && (column.nullable || column.auto_increment))
        {
            writeln!(
                self.out,
                "ALTER TABLE {name} ALTER {} DROP DEFAULT;",
                identifier(&column.name, self.rules)
            )?;
        }
        for column in table.columns.iter().filter(|column| column.auto_increment) {
            if let ColumnDefault::Value(default) = &column.default {
                let (column, default) =
                    (identifier(&column.name, self.rules), value::literal(default, &column.ty, self.rules));
                writeln!(self.out, "ALTER TABLE {name} ALTER {column} SET DEFAULT {default};")?;
            }
        }
        self.rows(table, &name)
    }

    fn rows(&mut self, table: &TableDef, name: &str) -> io::Result<()> {
        let columns = self.inserted_columns(table);
        let list = column_list(table, &columns, self.rules);
        let mut records = self.catalog.store.committed_rows(table.storage).peekable();
        let mut rows = Vec::new();
        while let Some(record) = records.next() {
            rows.extend_from_slice(if rows.is_empty() { b"\n(" } else { b",\n(" });
            for (position, &column) in columns.iter().enumerate() {
                rows.extend_from_slice(if position == 0 { b"" } else { b"," });
                value::write_literal(&record.get(column), &table.columns[column].ty, self.rules, &mut rows);
            }
            rows.push(b')');
            if rows.len() >= INSERT_BYTES || records.peek().is_none() {
                write!(self.out, "INSERT INTO {name} ({list}) VALUES")?;
                self.out.write_all(&rows)?;
                writeln!(self.out, ";")?;
                rows.clear();
            }
        }
        Ok(())
    }

    /// CockroachDB's hidden `rowid` is given anew, unless a foreign key refers to it or the row has nothing else.
    fn inserted_columns(&self, table: &TableDef) -> Vec<usize> {
        let schema = &self.catalog.schema;
        let links =
            schema.children(table.id).iter().filter_map(|&child| schema.foreign_key(child).link.as_ref());
        let is_referenced = |column| links.clone().any(|link| link.columns.contains(&column));
        let given = (0..table.columns.len()).filter(|&column| table.columns[column].generated.is_none());
        let is_kept =
            |&column: &usize| !(self.is_postgres() && table.columns[column].hidden) || is_referenced(column);
        if given.clone().any(|column| is_kept(&column)) {
            given.filter(is_kept).collect()
        } else {
            given.collect()
        }
    }

    /// Where checks can't be turned off, a constraint that stored rows may break is added after them.
    fn late_constraints(&mut self, table: &'a TableDef) -> io::Result<()> {
        let (rules, postgres) = (self.rules, self.is_postgres());
        let mut clauses = Vec::new();
        if !rules.checks.tests_stored_rows || postgres && table.checks.iter().any(|check| !check.validated) {
            clauses.extend(table.checks.iter().map(|check| (check_clause(check, rules), check.validated)));
        }
        if postgres {
            clauses.extend(
                table.foreign_keys.iter().map(|key| (foreign_key_clause(table, key, rules), key.validated)),
            );
        }
        for (clause, validated) in clauses {
            self.choose(&table.database)?;
            let condition = if postgres && !validated { " NOT VALID" } else { "" };
            writeln!(self.out, "ALTER TABLE {} ADD {clause}{condition};", identifier(&table.name, rules))?;
        }
        Ok(())
    }

    fn program(&mut self, program: &'a StoredProgram) -> io::Result<()> {
        self.choose(&program.database)?;
        dump_program(program, &self.catalog.schema, self.rules, self.out)
    }

    fn view(
        &mut self,
        view: &'a View,
        is_valid: &dyn Fn(&View) -> bool,
        written: &mut HashSet<(&'a str, &'a str)>,
    ) -> io::Result<()> {
        if !written.insert((&view.database, &view.name)) {
            return Ok(());
        }
        if !is_valid(view) {
            let name = qualified_name(&view.database, &view.name, self.rules);
            let text = format!(
                "The view {name} refers to what no longer exists:\n{}",
                create_view(view, None, self.rules)
            );
            return text.split(['\n', '\r']).try_for_each(|line| writeln!(self.out, "-- {line}"));
        }
        for (database, name) in &view.reads {
            if let Some(Relation::View(inner)) = self.catalog.schema.find_permanent(database, name) {
                self.view(inner, is_valid, written)?;
            }
        }
        self.choose(view.default_database.as_deref().unwrap_or(&view.database))?;
        writeln!(self.out, "{};", create_view(view, self.current, self.rules))
    }
}
