//! EXPLAIN in a server's own layouts: FORMAT=TRADITIONAL and FORMAT=JSON.

use crate::catalog::show::{Cell, Listing, ListingBuilder};
use crate::dialect::{Quirk, Rules};
use crate::plan::{QueryBlock, TableAccess};
use crate::syntax::ast::ExplainColumns;
use crate::value::json::{Json, Layout};
use crate::value::{Collation, DataType, Datum, Decimal};

const NO_TABLES: &str = "No tables used";

/// A row for each table, and one for a block that has none.
pub(super) fn traditional(
    blocks: &[QueryBlock],
    wanted: ExplainColumns,
    analyzed: bool,
    rules: &Rules,
) -> Listing {
    let mut rows: Vec<(&QueryBlock, Option<&TableAccess>, String)> = Vec::new();
    for block in blocks {
        rows.extend(block.tables.is_empty().then(|| (block, None, NO_TABLES.to_owned())));
        rows.extend(
            block.tables.iter().enumerate().map(|(at, table)| (block, Some(table), extra(block, at))),
        );
    }
    let has_all = !rules.has(Quirk::OLDER_EXPLAIN_LAYOUT);
    let mut builder = ListingBuilder::new(&rows, rules);
    builder
        .add("id", |row| Some(row.0.id as u64))
        .add("select_type", |row| row.0.select_type)
        .add("table", |row| Some(row.1?.name.as_str()));
    if has_all || wanted == ExplainColumns::Partitions {
        builder.add_nulls("partitions");
    }
    builder
        .add("type", |row| Some(row.1?.access_type))
        .add("possible_keys", |row| listed(row.1?.possible_keys.iter()))
        .add("key", |row| listed(row.1?.keys.iter().map(|key| &key.0)))
        .add("key_len", |row| listed(row.1?.keys.iter().map(|key| key.1)))
        .add("ref", |row| listed(row.1?.compared_with.iter()))
        .add("rows", |row| row.1?.rows);
    if analyzed {
        builder.add("r_rows", |row| row.1?.actual_rows.map(TwoDecimals));
    }
    if has_all || analyzed || wanted == ExplainColumns::Extended {
        builder.add("filtered", |row| Some(TwoDecimals(row.1?.filtered)));
    }
    if analyzed {
        // A scan tests its conditions as it reads, so the rows that fail them are not counted.
        builder.add("r_filtered", |_| None::<TwoDecimals>);
    }
    builder.add("Extra", |row| Some(row.2.as_str()).filter(|extra| !has_all || !extra.is_empty())).finish()
}

struct TwoDecimals(f64);

impl Cell for TwoDecimals {
    fn data_type(_: Collation) -> DataType {
        DataType::decimal(22, 2)
    }

    fn into_datum(self) -> Datum<'static> {
        Decimal::parse(&format!("{:.2}", self.0)).map_or(Datum::Null, Datum::Decimal)
    }
}

fn listed(items: impl Iterator<Item = impl ToString>) -> Option<String> {
    items.map(|item| item.to_string()).reduce(|all, item| format!("{all},{item}"))
}

/// What a block does after its joins is noted at its first table.
fn extra(block: &QueryBlock, at: usize) -> String {
    let notes = [
        (block.tables[at].has_condition, "Using where"),
        (block.tables[at].is_hashed, "Using join buffer (hash join)"),
        (at == 0 && block.uses_temporary, "Using temporary"),
        (at == 0 && block.uses_filesort, "Using filesort"),
    ];
    notes.iter().filter(|note| note.0).map(|note| note.1).collect::<Vec<_>>().join("; ")
}

/// The first block, with all the others under `subqueries`.
pub(super) fn json(blocks: &[QueryBlock], rules: &Rules) -> String {
    let wrapped = |members| object([("query_block", object(members))]);
    let mut members = blocks.iter().map(|block| block_members(block, rules));
    let mut first = members.next().unwrap_or_default();
    if blocks.len() > 1 {
        first.push(("subqueries", Json::Array(members.map(wrapped).collect())));
    }
    wrapped(first).to_text(Layout::Indented(2))
}

type Members<'a> = Vec<(&'static str, Json<'a>)>;

fn block_members<'a>(block: &'a QueryBlock, rules: &Rules) -> Members<'a> {
    let is_flat = rules.has(Quirk::OLDER_EXPLAIN_LAYOUT);
    let table = |table| ("table", table_object(table, is_flat));
    let mut body = match &block.tables[..] {
        [] if is_flat => ("table", object([("message", text(NO_TABLES))])),
        [] => ("message", text(NO_TABLES)),
        [only] if !is_flat => table(only),
        all => ("nested_loop", Json::Array(all.iter().map(|one| object([table(one)])).collect())),
    };
    if block.uses_temporary {
        body = match is_flat {
            true => ("temporary_table", object([body])),
            false => ("grouping_operation", object([("using_temporary_table", Json::Bool(true)), body])),
        };
    }
    if block.uses_filesort {
        body = match is_flat {
            true => ("filesort", object([body])),
            false => ("ordering_operation", object([("using_filesort", Json::Bool(true)), body])),
        };
    }
    vec![("select_id", number(block.id)), body]
}

fn table_object(table: &TableAccess, is_flat: bool) -> Json<'_> {
    fn names(names: &[String]) -> Option<Json<'_>> {
        (!names.is_empty()).then(|| Json::Array(names.iter().map(|name| text(name)).collect()))
    }
    let string = |text: String| Json::String(text.into());
    let filtered = format!("{:.2}", table.filtered);
    let members = [
        ("table_name", Some(text(&table.name))),
        ("access_type", Some(text(table.access_type))),
        ("possible_keys", names(&table.possible_keys)),
        ("key", listed(table.keys.iter().map(|key| &key.0)).map(string)),
        ("key_length", listed(table.keys.iter().map(|key| key.1)).map(string)),
        ("used_key_parts", names(&table.used_key_parts)),
        ("ref", names(&table.compared_with)),
        (if is_flat { "rows" } else { "rows_examined_per_scan" }, table.rows.map(number)),
        ("r_rows", table.actual_rows.map(number)),
        ("filtered", Some(if is_flat { number(filtered) } else { string(filtered) })),
        ("using_join_buffer", table.is_hashed.then(|| text("hash join"))),
    ];
    object(members.into_iter().filter_map(|(name, value)| Some((name, value?))))
}

fn object<'a>(members: impl IntoIterator<Item = (&'static str, Json<'a>)>) -> Json<'a> {
    Json::Object(members.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

fn text(text: &str) -> Json<'_> {
    Json::String(text.into())
}

fn number(number: impl ToString) -> Json<'static> {
    Json::Number(number.to_string().into())
}
