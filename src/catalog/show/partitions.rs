//! A table's PARTITION BY clause as a server prints it, and information_schema.PARTITIONS.

use super::create::Purpose;
use super::inventory::Entry;
use super::listing::{Listing, ListingBuilder};
use super::text::quoted;
use crate::catalog::write::count_rows;
use crate::catalog::{Partition, Partitioning, TableDef};
use crate::dialect::Rules;
use crate::expr::print::{self, identifier};
use crate::syntax::ast::{PartitionDef, PartitionKey, PartitionMethod, PartitionScheme, PartitionValues};
use crate::syntax::is_reserved;

/// What follows the table's options; empty if it has no partitions.
pub(super) fn clause(table: &TableDef, rules: &Rules, purpose: Purpose) -> String {
    let Some(partitioning) = &table.partitioning else { return String::new() };
    // A dump has no comment, which a `*/` in a name or a value would end.
    let in_comment = rules.show.version_comments && purpose == Purpose::Show;
    let printer = Printer { rules, engine: table.options.engine, quotes_all_names: !in_comment };
    let definition = &partitioning.definition;
    let mut sql = printer.scheme("PARTITION", &definition.scheme, definition.partitions.is_empty());
    if let Some(scheme) = &definition.subscheme {
        let is_counted = definition.partitions.iter().all(|partition| partition.subpartitions.is_empty());
        sql += &format!("\n{}", printer.scheme("SUBPARTITION", scheme, is_counted));
    }
    if !definition.partitions.is_empty() {
        let listed = definition.partitions.iter().zip(&partitioning.partitions);
        let lines: Vec<String> =
            listed.map(|(own, built)| printer.partition(own, built, &definition.scheme)).collect();
        sql += &format!("\n({})", lines.join(",\n "));
    }
    let needs_5_5 = definition.scheme.method.has_values() && !definition.scheme.key.is_expr()
        || sql.contains("to_seconds(");
    match in_comment {
        true => format!("\n/*!{} {sql} */", if needs_5_5 { 50500 } else { 50100 }),
        false => format!("\n {sql}"),
    }
}

struct Printer<'a> {
    rules: &'a Rules,
    engine: &'static str,
    quotes_all_names: bool,
}

impl Printer<'_> {
    fn name(&self, name: &str) -> String {
        let is_plain = name.starts_with(|first: char| !first.is_ascii_digit())
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
            && !is_reserved(name, self.rules);
        if is_plain && !self.quotes_all_names { name.to_owned() } else { identifier(name, self.rules) }
    }

    /// `level` is PARTITION or SUBPARTITION.
    fn scheme(&self, level: &str, scheme: &PartitionScheme, is_counted: bool) -> String {
        let key = match &scheme.key {
            PartitionKey::Expr(expr) => print::normal(expr, self.rules),
            PartitionKey::Columns(names) => {
                names.iter().map(|name| self.name(name)).collect::<Vec<_>>().join(",")
            }
        };
        let (linear, method) = (if scheme.linear { "LINEAR " } else { "" }, scheme.method.keyword());
        let before_key = match scheme.key {
            _ if scheme.old_hash => "ALGORITHM = 1 ",
            PartitionKey::Columns(_) if scheme.method.has_values() => " COLUMNS",
            _ => "",
        };
        let count = scheme
            .count
            .filter(|_| is_counted)
            .map(|count| format!("\n{level}S {count}"))
            .unwrap_or_default();
        format!("{level} BY {linear}{method} {before_key}({key}){count}")
    }

    fn partition(&self, own: &PartitionDef, built: &Partition, scheme: &PartitionScheme) -> String {
        let description = built.description.as_deref().unwrap_or_default();
        let values = match &own.values {
            PartitionValues::None => String::new(),
            PartitionValues::Default => " DEFAULT".to_owned(),
            PartitionValues::LessThan(bound) if scheme.key.is_expr() && bound[0].is_none() => {
                " VALUES LESS THAN MAXVALUE".to_owned()
            }
            PartitionValues::LessThan(_) => format!(" VALUES LESS THAN ({description})"),
            PartitionValues::In(_) => format!(" VALUES IN ({description})"),
        };
        let subpartition =
            |sub: &PartitionDef| format!("SUBPARTITION {}{}", self.name(&sub.name), self.options(sub));
        let rest = match own.subpartitions.is_empty() {
            true => self.options(own),
            false => format!(
                "\n ({})",
                own.subpartitions.iter().map(subpartition).collect::<Vec<_>>().join(",\n  ")
            ),
        };
        format!("PARTITION {}{values}{rest}", self.name(&own.name))
    }

    fn options(&self, partition: &PartitionDef) -> String {
        let comment = partition.comment.as_deref().map(|comment| ("COMMENT", quoted(comment)));
        let options =
            partition.hints.iter().cloned().chain(comment).chain([("ENGINE", self.engine.to_owned())]);
        options.map(|(name, value)| format!(" {name} = {value}")).collect()
    }
}

/// A row of information_schema.PARTITIONS: a subpartition, a partition without any, or a table without any.
struct Part<'a> {
    entry: Entry<'a>,
    partitioning: Option<&'a Partitioning>,
    position: usize,
    subposition: usize,
    rows: Option<u64>,
}

impl<'a> Part<'a> {
    fn all_of(entry: Entry<'a>) -> Vec<Self> {
        let (Some(table), Some(stored)) = (entry.table(), entry.stored()) else { return Vec::new() };
        let Some(partitioning) = table.partitioning.as_deref() else {
            return vec![Self {
                entry,
                partitioning: None,
                position: 0,
                subposition: 0,
                rows: Some(stored.len() as u64),
            }];
        };
        let width = partitioning.partitions[0].subpartitions.len().max(1);
        let counts = count_rows(entry.catalog, entry.env, table, partitioning);
        let part = |at: usize| {
            let (position, subposition) = (at / width, at % width);
            let rows =
                counts.as_ref().map(|counts| counts.get(&(position, subposition)).copied().unwrap_or(0));
            Self { entry, partitioning: Some(partitioning), position, subposition, rows }
        };
        (0..partitioning.partitions.len() * width).map(part).collect()
    }

    fn partition(&self) -> Option<&'a Partition> {
        self.partitioning.map(|partitioning| &partitioning.partitions[self.position])
    }

    fn scheme(&self) -> Option<&'a PartitionScheme> {
        self.partitioning.map(|partitioning| &partitioning.definition.scheme)
    }

    fn subscheme(&self) -> Option<&'a PartitionScheme> {
        self.partitioning?.definition.subscheme.as_ref()
    }

    fn comment(&self) -> Option<&'a str> {
        let partition = self.partitioning?.definition.partitions.get(self.position)?;
        let own = partition.subpartitions.get(self.subposition).and_then(|sub| sub.comment.as_deref());
        own.or(partition.comment.as_deref())
    }
}

pub(super) fn partitions(entries: &[Entry], rules: &Rules) -> Listing {
    let parts: Vec<Part> = entries.iter().flat_map(|&entry| Part::all_of(entry)).collect();
    let method = |scheme: &PartitionScheme| {
        let has_columns = scheme.method != PartitionMethod::Key && !scheme.key.is_expr();
        let (before, after) =
            (if scheme.linear { "LINEAR " } else { "" }, if has_columns { " COLUMNS" } else { "" });
        format!("{before}{}{after}", scheme.method.keyword())
    };
    let expression = |scheme: &PartitionScheme| match &scheme.key {
        PartitionKey::Expr(expr) => print::normal(expr, rules),
        PartitionKey::Columns(names) => {
            names.iter().map(|name| identifier(name, rules)).collect::<Vec<_>>().join(",")
        }
    };
    ListingBuilder::new(&parts, rules)
        .add_table_name(|part| part.entry)
        .add("PARTITION_NAME", |part| part.partition().map(|partition| partition.name.as_str()))
        .add("SUBPARTITION_NAME", |part| {
            Some(part.partition()?.subpartitions.get(part.subposition)?.as_str())
        })
        .add("PARTITION_ORDINAL_POSITION", |part| part.scheme().map(|_| part.position as u64 + 1))
        .add("SUBPARTITION_ORDINAL_POSITION", |part| part.subscheme().map(|_| part.subposition as u64 + 1))
        .add("PARTITION_METHOD", |part| part.scheme().map(method))
        .add("SUBPARTITION_METHOD", |part| part.subscheme().map(method))
        .add("PARTITION_EXPRESSION", |part| part.scheme().map(expression))
        .add("SUBPARTITION_EXPRESSION", |part| part.subscheme().map(expression))
        .add("PARTITION_DESCRIPTION", |part| part.partition()?.description.clone())
        .add("TABLE_ROWS", |part| part.rows)
        .add("AVG_ROW_LENGTH", |_| 0_u64)
        .add("DATA_LENGTH", |_| 0_u64)
        .add_nulls("MAX_DATA_LENGTH")
        .add("INDEX_LENGTH", |_| 0_u64)
        .add("DATA_FREE", |_| 0_u64)
        .add_nulls("CREATE_TIME UPDATE_TIME CHECK_TIME CHECKSUM")
        .add("PARTITION_COMMENT", |part| part.comment().unwrap_or_default())
        .add("NODEGROUP", |part| part.scheme().map_or("", |_| "default"))
        .add_nulls("TABLESPACE_NAME")
        .finish()
}
