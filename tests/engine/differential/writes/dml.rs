//! Random writes of every form.
//!
//! The order in which the server visits rows decides which error comes first, what IGNORE skips and
//! what LIMIT keeps, and that order follows from its query plan. So every write that may touch
//! several rows either has a total ORDER BY, or hides its condition from the indexes with `IF()`,
//! which leaves the clustered order.

use super::model::{Column, Dice, Table, comma_list};

pub fn insert(dice: &mut Dice, table: &Table, tables: &[Table]) -> String {
    let verb = dice.word(&["INSERT", "INSERT", "INSERT", "INSERT", "INSERT IGNORE", "REPLACE"]);
    let all_columns = dice.percent(50);
    let mut columns: Vec<&Column> = table.columns.iter().collect();
    if !all_columns {
        columns.retain(|column| match column.generated {
            true => dice.percent(5),
            false => dice.percent(80) || !(dice.uses_defaults || column.auto_increment),
        });
    }
    let names = if all_columns {
        String::new()
    } else {
        format!(" ({})", comma_list(columns.iter().map(|c| &c.name)))
    };
    let source = match dice.below(100) {
        0..8 if !columns.is_empty() => {
            format!(" SET {}", comma_list(columns.iter().map(|c| format!("{} = {}", c.name, dice.value(c)))))
        }
        8..14 if !columns.is_empty() => {
            let from = dice.pick(tables);
            format!("{names} {}", select_for(dice, &columns, from))
        }
        form => {
            let count = if form < 70 { 1 } else { 2 + dice.below(3) };
            let rows = (0..count).map(|_| format!("({})", comma_list(columns.iter().map(|c| dice.value(c)))));
            format!("{names} VALUES {}", comma_list(rows))
        }
    };
    let upsert =
        if verb != "REPLACE" && dice.percent(15) { on_duplicate_key(dice, table) } else { String::new() };
    format!("{verb} INTO {}{source}{upsert}", table.name)
}

fn select_for(dice: &mut Dice, targets: &[&Column], from: &Table) -> String {
    let items = comma_list(targets.iter().map(|target| {
        let source = dice.pick(&from.columns);
        let chance = if source.ty.sql == target.ty.sql { 80 } else { 10 };
        if dice.percent(chance) { source.name.as_str() } else { dice.word(target.ty.usual) }
    }));
    format!("SELECT {items} FROM {} ORDER BY {} LIMIT {}", from.name, from.total_order(""), 1 + dice.below(4))
}

fn on_duplicate_key(dice: &mut Dice, table: &Table) -> String {
    let assignments = dice.some_columns(table).into_iter().map(|column| {
        if dice.percent(40) { format!("{0} = VALUES({0})", column.name) } else { assignment(dice, column) }
    });
    format!(" ON DUPLICATE KEY UPDATE {}", comma_list(assignments))
}

fn assignment(dice: &mut Dice, column: &Column) -> String {
    let value = if dice.percent(35) { dice.derived(column) } else { dice.value(column).to_owned() };
    format!("{} = {value}", column.name)
}

pub fn update(dice: &mut Dice, table: &Table, tables: &[Table]) -> String {
    let ignore = dice.maybe(12, " IGNORE");
    let columns = dice.some_columns(table);
    let assignments = comma_list(columns.iter().map(|column| assignment(dice, column)));
    // If a join changes the key that it scans by, the server plans a second pass, with other errors and counts.
    match join(dice, table, tables).filter(|_| columns.iter().all(|column| !column.keyed)) {
        Some(join) => format!("UPDATE{ignore} {join} SET {assignments}"),
        None => {
            format!("UPDATE{ignore} {} SET {assignments}{}", table.name, choose_rows(dice, table, tables))
        }
    }
}

pub fn delete(dice: &mut Dice, table: &Table, tables: &[Table]) -> String {
    let ignore = dice.maybe(12, " IGNORE");
    match join(dice, table, tables) {
        Some(join) => format!("DELETE{ignore} {} FROM {join}", table.name),
        None => format!("DELETE{ignore} FROM {}{}", table.name, choose_rows(dice, table, tables)),
    }
}

/// Now and then, `table` joined to another on columns of one type.
fn join(dice: &mut Dice, table: &Table, tables: &[Table]) -> Option<String> {
    let (other, condition) = matching_columns(dice, table, tables, 20)?;
    Some(format!("{} STRAIGHT_JOIN {} ON IF({condition}, 1, 0)", table.name, other.name))
}

fn matching_columns<'a>(
    dice: &mut Dice,
    table: &Table,
    tables: &'a [Table],
    chance: usize,
) -> Option<(&'a Table, String)> {
    let (other, ours) = (dice.pick(tables), dice.pick(&table.columns));
    let theirs = other.columns.iter().find(|column| column.ty.sql == ours.ty.sql)?;
    (other.name != table.name && dice.percent(chance))
        .then(|| (other, format!("{} = {}", ours.name, theirs.name)))
}

/// The WHERE, ORDER BY and LIMIT of a write to one table.
fn choose_rows(dice: &mut Dice, table: &Table, tables: &[Table]) -> String {
    let column = dice.pick(&table.columns);
    let condition = if let Some((other, condition)) = matching_columns(dice, table, tables, 15) {
        format!("{}EXISTS (SELECT 1 FROM {} WHERE {condition})", dice.maybe(50, "NOT "), other.name)
    } else if dice.percent(60) {
        format!("{} = {}", column.name, dice.word(column.ty.usual))
    } else {
        dice.condition(column, &table.columns)
    };
    // The server's index ranges lose rows that a scan finds: 'a\t' for LIKE 'a%', and 'ß' for 'ss' in a prefix key.
    let is_cut = |column: &Column| {
        column.prefixed && column.ty.sql.ends_with("unicode_ci") && condition.contains(&column.name)
    };
    let misleads_index = condition.contains("LIKE") || table.columns.iter().any(is_cut);
    let condition = if misleads_index { format!("IF({condition}, 1, 0)") } else { condition };
    match dice.below(20) {
        0 => String::new(),
        1..8 => format!(" WHERE IF({condition}, 1, 0)"),
        _ => {
            let order = table.total_order(dice.maybe(30, " DESC"));
            format!(" WHERE {condition} ORDER BY {order}{}", dice.maybe(20, " LIMIT 2"))
        }
    }
}
