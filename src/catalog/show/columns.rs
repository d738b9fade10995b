//! The listings of columns: information_schema.COLUMNS, SHOW COLUMNS and DESCRIBE.

use super::create::column_collation;
use super::create_postgres;
use super::inventory::{Entry, Inventory};
use super::listing::{Listing, ListingBuilder, yes_no};
use super::text::{DefaultText, column_type, current_timestamp, dictionary_text, expression};
use crate::catalog::{Column, ColumnDefault, Index, Relation, TableDef};
use crate::dialect::Rules;
use crate::dialect::values::TypeNames;
use crate::value::{Class, DataType, Datum, IntSize};

const PRIVILEGES: &str = "select,insert,update,references";

pub(super) struct ColumnAt<'a> {
    pub entry: Entry<'a>,
    position: usize,
    pub column: &'a Column,
}

pub(super) fn columns_of<'a>(entries: &[Entry<'a>]) -> Vec<ColumnAt<'a>> {
    let of_entry = |&entry: &Entry<'a>| {
        let columns = match entry.relation {
            Relation::Table(table) => &table.columns,
            Relation::View(view) => &view.described,
        };
        columns.iter().enumerate().map(move |(position, column)| ColumnAt { entry, position, column })
    };
    entries.iter().flat_map(of_entry).filter(|at| !at.column.functional).collect()
}

pub(super) fn with_system_columns(all: &Inventory, rules: &Rules) -> Listing {
    let mut listing = columns(&all.relations, rules);
    for table in &all.system_tables {
        for (position, column) in (1..).zip(table.columns(rules).iter()) {
            listing.push_named(&[
                ("TABLE_CATALOG", Datum::text("def")),
                ("TABLE_SCHEMA", Datum::text(table.database())),
                ("TABLE_NAME", Datum::text(table.name())),
                ("COLUMN_NAME", Datum::text(column.name.clone())),
                ("ORDINAL_POSITION", Datum::Int(position)),
                ("IS_NULLABLE", Datum::text(yes_no(column.nullable))),
                ("DATA_TYPE", Datum::text(column.ty.keyword(rules))),
                ("COLUMN_TYPE", Datum::text(column.ty.sql(rules))),
                ("PRIVILEGES", Datum::text("select")),
            ]);
        }
    }
    listing
}

fn columns(entries: &[Entry], rules: &Rules) -> Listing {
    let columns = columns_of(entries);
    let mut builder = ListingBuilder::new(&columns, rules);
    let postgres = rules.show.postgres_catalog;
    builder
        .add_table_name(|at| at.entry)
        .add("COLUMN_NAME", ColumnAt::name)
        .add("ORDINAL_POSITION", |at| at.position as i64 + 1)
        .add("COLUMN_DEFAULT", ColumnAt::standard_default)
        .add("IS_NULLABLE", |at| yes_no(at.column.nullable))
        .add("DATA_TYPE", |at| {
            if postgres { at.postgres_type_names().1 } else { at.column.ty.keyword(rules).into() }
        })
        .add("CHARACTER_MAXIMUM_LENGTH", |at| at.lengths().map(|(characters, _)| characters))
        .add("CHARACTER_OCTET_LENGTH", |at| at.lengths().map(|(_, bytes)| bytes))
        .add("NUMERIC_PRECISION", ColumnAt::numeric_precision);
    if postgres {
        let radix = |at: &ColumnAt| if at.column.ty.class() == Class::Decimal { 10_i64 } else { 2 };
        builder.add("NUMERIC_PRECISION_RADIX", |at| at.column.ty.is_numeric().then(|| radix(at)));
    }
    builder.add("NUMERIC_SCALE", ColumnAt::numeric_scale).add("DATETIME_PRECISION", |at| {
        let has_time = matches!(at.column.ty.class(), Class::DateTime | Class::Time);
        at.column.ty.scale().filter(|_| has_time).map(i64::from)
    });
    if postgres {
        postgres_details(&mut builder, rules)
    } else {
        mysql_details(&mut builder, rules)
    }
    builder.finish()
}

fn mysql_details<'a>(builder: &mut ListingBuilder<'a, ColumnAt<'a>>, rules: &Rules) {
    builder
        .add("CHARACTER_SET_NAME", |at| {
            column_collation(&at.column.ty).map(|collation| collation.charset().name())
        })
        .add("COLLATION_NAME", ColumnAt::collation)
        .add("COLUMN_TYPE", |at| column_type(at.column, rules))
        .add("COLUMN_KEY", ColumnAt::key)
        .add("EXTRA", ColumnAt::extra)
        .add("PRIVILEGES", |_| PRIVILEGES)
        .add("COLUMN_COMMENT", |at| at.column.comment.as_str());
    builder.add_optional("IS_GENERATED", |at| if at.column.generated.is_some() { "ALWAYS" } else { "NEVER" });
    match rules.show.defaults_as_sql {
        true => builder.add("GENERATION_EXPRESSION", ColumnAt::generation),
        false => builder.add("GENERATION_EXPRESSION", |at| at.generation().unwrap_or_default()),
    }
    .add_optional("SRS_ID", |at| at.column.srid.map(i64::from));
}

fn postgres_details<'a>(builder: &mut ListingBuilder<'a, ColumnAt<'a>>, rules: &Rules) {
    builder
        .add_nulls(
            "INTERVAL_TYPE INTERVAL_PRECISION CHARACTER_SET_CATALOG CHARACTER_SET_SCHEMA CHARACTER_SET_NAME \
             COLLATION_CATALOG COLLATION_SCHEMA COLLATION_NAME DOMAIN_CATALOG DOMAIN_SCHEMA DOMAIN_NAME",
        )
        .add("UDT_CATALOG", |at| at.entry.catalog_name())
        .add("UDT_SCHEMA", |_| "pg_catalog")
        .add("UDT_NAME", |at| at.postgres_type_names().0)
        .add_nulls(
            "SCOPE_CATALOG SCOPE_SCHEMA SCOPE_NAME MAXIMUM_CARDINALITY DTD_IDENTIFIER IS_SELF_REFERENCING \
             IS_IDENTITY IDENTITY_GENERATION IDENTITY_START IDENTITY_INCREMENT IDENTITY_MAXIMUM \
             IDENTITY_MINIMUM IDENTITY_CYCLE",
        )
        .add("IS_GENERATED", |at| yes_no(at.column.generated.is_some()))
        .add("GENERATION_EXPRESSION", |at| at.generation().unwrap_or_default())
        .add("IS_UPDATABLE", |at| yes_no(at.entry.table().is_some() && at.column.generated.is_none()))
        .add("IS_HIDDEN", |at| yes_no(at.column.hidden))
        .add("CRDB_SQL_TYPE", |at| column_type(at.column, rules));
}

pub(super) fn show_columns(entry: Entry, full: bool) -> Listing {
    let (columns, rules) = (columns_of(&[entry]), entry.rules());
    let mut builder = ListingBuilder::new(&columns, rules);
    if rules.show.postgres_catalog {
        return builder
            .add("column_name", ColumnAt::name)
            .add("data_type", |at| column_type(at.column, rules))
            .add("is_nullable", |at| at.column.nullable)
            .add("column_default", ColumnAt::standard_default)
            .add("generation_expression", |at| at.generation().unwrap_or_default())
            .add("indices", ColumnAt::index_names)
            .add("is_hidden", |at| at.column.hidden)
            .finish();
    }
    builder.add("Field", ColumnAt::name).add("Type", |at| column_type(at.column, rules));
    if full {
        builder.add("Collation", ColumnAt::collation);
    }
    builder
        .add("Null", |at| yes_no(at.column.nullable))
        .add("Key", ColumnAt::key)
        .add("Default", ColumnAt::plain_default)
        .add("Extra", ColumnAt::extra);
    if full {
        builder.add("Privileges", |_| PRIVILEGES).add("Comment", |at| at.column.comment.as_str());
    }
    builder.finish()
}

impl<'a> ColumnAt<'a> {
    fn rules(&self) -> &'static Rules {
        self.entry.rules()
    }

    fn name(&self) -> &'a str {
        &self.column.name
    }

    fn collation(&self) -> Option<&'static str> {
        column_collation(&self.column.ty).map(|collation| collation.name())
    }

    /// PostgreSQL's own name for the type, and the standard's.
    fn postgres_type_names(&self) -> (String, String) {
        let keyword = self.column.type_alias.unwrap_or(self.column.ty.keyword(self.rules())).to_lowercase();
        let names = match keyword.as_str() {
            "int2" => ("int2", "smallint"),
            "int4" => ("int4", "integer"),
            "int8" => ("int8", "bigint"),
            "float4" => ("float4", "real"),
            "float8" => ("float8", "double precision"),
            "decimal" => ("numeric", "numeric"),
            "bool" => ("bool", "boolean"),
            "string" => ("text", "text"),
            "varchar" => ("varchar", "character varying"),
            "char" => ("bpchar", "character"),
            "bytes" => ("bytea", "bytea"),
            "time" => ("time", "time without time zone"),
            "timestamp" => ("timestamp", "timestamp without time zone"),
            "timestamptz" => ("timestamptz", "timestamp with time zone"),
            same => (same, same),
        };
        (names.0.to_owned(), names.1.to_owned())
    }

    fn generation(&self) -> Option<String> {
        let (generated, rules) = (self.column.generated.as_ref()?, self.rules());
        Some(dictionary_text(expression(&generated.expr, rules), rules))
    }

    /// The default with no quotes, as DESCRIBE has it.
    fn plain_default(&self) -> Option<String> {
        Some(match DefaultText::of(self.column, self.entry.env)? {
            DefaultText::String(text) | DefaultText::Bare(text) => text,
            DefaultText::Expression(sql) if !self.rules().show.defaults_as_sql => {
                dictionary_text(sql, self.rules())
            }
            expression => expression.sql(),
        })
    }

    fn standard_default(&self) -> Option<String> {
        let show = &self.rules().show;
        if show.postgres_catalog {
            create_postgres::default(self.column, self.rules())
        } else if show.defaults_as_sql {
            (DefaultText::of(self.column, self.entry.env).map(DefaultText::sql))
                .or_else(|| self.column.nullable.then(|| "NULL".into()))
        } else {
            self.plain_default()
        }
    }

    /// The most characters and bytes of a string.
    fn lengths(&self) -> Option<(i64, i64)> {
        lengths(&self.column.ty, self.rules())
    }

    fn numeric_precision(&self) -> Option<i64> {
        numeric_precision(&self.column.ty, self.rules())
    }

    fn numeric_scale(&self) -> Option<i64> {
        numeric_scale(&self.column.ty)
    }

    fn key(&self) -> &'static str {
        let Some(table) = self.entry.table() else { return "" };
        let mut led = table.indexes.iter().filter(|index| index.columns().next() == Some(self.position));
        if acting_primary_key(table).is_some_and(|key| key.columns().any(|column| column == self.position)) {
            "PRI"
        } else if led.clone().any(|index| index.is_unique() && index.parts.len() == 1) {
            "UNI"
        } else if led.next().is_some() {
            "MUL"
        } else {
            ""
        }
    }

    fn extra(&self) -> String {
        let (column, show) = (self.column, &self.rules().show);
        let mut notes: Vec<String> = Vec::new();
        if matches!(column.default, ColumnDefault::Expr(_)) && !show.defaults_as_sql {
            notes.push("DEFAULT_GENERATED".into());
        }
        notes.extend(column.auto_increment.then(|| "auto_increment".into()));
        notes.extend(
            column.on_update_now.then(|| format!("on update {}", current_timestamp(column, self.rules()))),
        );
        if let Some(generated) = &column.generated {
            notes.push(if generated.stored { "STORED GENERATED" } else { "VIRTUAL GENERATED" }.into());
        }
        notes.extend(column.hidden.then(|| "INVISIBLE".into()));
        notes.join(show.extra_separator)
    }

    /// As an array. Every index holds the primary key's columns.
    fn index_names(&self) -> String {
        let indexes = self.entry.table().map_or(&[][..], |table| &table.indexes);
        let holds = |index: &Index| {
            index.columns().chain(index.storing.iter().copied()).any(|at| at == self.position)
        };
        let in_primary_key = indexes.first().is_some_and(holds);
        let names =
            indexes.iter().filter(|index| in_primary_key || holds(index)).map(|index| index.name.as_str());
        format!("{{{}}}", names.collect::<Vec<_>>().join(","))
    }
}

/// The primary key, or else the unique key that orders the rows in its place.
fn acting_primary_key(table: &TableDef) -> Option<&Index> {
    table.primary_key().or_else(|| table.index_stored_at(0))
}

pub(super) fn lengths(ty: &DataType, rules: &Rules) -> Option<(i64, i64)> {
    let postgres = rules.show.postgres_catalog;
    let (length, charset) = (i64::from(ty.max_length()), ty.collation()?.charset());
    match ty {
        DataType::Text { .. } => (!postgres).then_some((length / charset.min_bytes() as i64, length)),
        _ => Some((length, length * i64::from(charset.max_bytes()))),
    }
}

pub(super) fn numeric_precision(ty: &DataType, rules: &Rules) -> Option<i64> {
    let postgres = rules.show.postgres_catalog;
    let digits = match ty {
        DataType::Int { size, .. } if postgres => size.bytes() as u32 * 8,
        DataType::Float { .. } if postgres => 24,
        DataType::Double { .. } if postgres => 53,
        // MySQL counts no extra digit for UNSIGNED here.
        DataType::Int { size: IntSize::Medium, .. } if rules.values.type_names != TypeNames::MariaDb => 7,
        ty @ (DataType::Int { .. } | DataType::Decimal { .. }) => ty.precision().into(),
        ty @ (DataType::Float { .. } | DataType::Double { .. } | DataType::Bit { .. }) => ty.max_length(),
        _ => return None,
    };
    Some(digits.into())
}

pub(super) fn numeric_scale(ty: &DataType) -> Option<i64> {
    let has_scale = ty.is_numeric() && !matches!(ty, DataType::Bit { .. } | DataType::Year | DataType::Bool);
    ty.scale().filter(|_| has_scale).map(i64::from)
}
