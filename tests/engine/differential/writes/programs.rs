//! Random triggers, procedures and functions on the generated tables.
//!
//! They write what they see to the table `trail`, numbered by a user variable. So a trigger that fires at another
//! point than the server's, or a handler that is chosen otherwise, shows in its rows.

use super::dml;
use super::model::{Column, Dice, Table, comma_list};

pub const SET_UP: [&str; 2] = ["CREATE TABLE trail (n INT, what TEXT)", "SET @n = 0"];
pub const READ_TRAIL: &str = "SELECT * FROM trail";

const CONDITIONS: &[&str] =
    &["SQLEXCEPTION", "SQLEXCEPTION", "1062", "1048", "SQLSTATE '23000'", "SQLSTATE '45000'", "NOT FOUND"];

fn note(what: &str) -> String {
    format!("INSERT INTO trail VALUES (@n := @n + 1, CONCAT_WS(',', {what}))")
}

fn write(dice: &mut Dice, tables: &[Table]) -> String {
    let table = dice.pick(tables);
    match dice.below(10) {
        0..6 => dml::insert(dice, table, tables),
        6..9 => dml::update(dice, table, tables),
        _ => dml::delete(dice, table, tables),
    }
}

fn handler(dice: &mut Dice) -> String {
    let (action, condition) = (dice.word(&["CONTINUE", "EXIT"]), dice.word(CONDITIONS));
    match dice.below(5) {
        0 => format!("DECLARE {action} HANDLER FOR {condition} BEGIN {}; RESIGNAL; END;", note("'again'")),
        _ => format!("DECLARE {action} HANDLER FOR {condition} {};", note(&format!("'{action}'"))),
    }
}

/// The table's stored columns as fields of NEW or OLD.
fn fields(table: &Table, row: &str) -> Vec<Column> {
    let stored = table.columns.iter().filter(|column| !column.generated);
    stored.map(|column| Column { name: format!("{row}.{}", column.name), ..column.clone() }).collect()
}

pub fn trigger(dice: &mut Dice, table: &Table, tables: &[Table]) -> String {
    let (timing, event) =
        (dice.word(&["BEFORE", "AFTER"]), dice.word(&["INSERT", "INSERT", "UPDATE", "DELETE"]));
    // Beside a generated column, MariaDB's BEFORE INSERT triggers don't always see a NULL: see docs/programs.md.
    let has_generated = table.columns.iter().any(|column| column.generated);
    let timing = if has_generated && event == "INSERT" { "AFTER" } else { timing };
    let (name, row) = (dice.new_name("g"), if event == "DELETE" { "OLD" } else { "NEW" });
    let mut fields = fields(table, row);
    let assignable = if timing == "BEFORE" && row == "NEW" { fields.len() } else { 0 };
    if event == "UPDATE" {
        fields.extend(self::fields(table, "OLD"));
    }
    let mut body = if dice.percent(15) { handler(dice) } else { String::new() };
    for _ in 0..if fields.is_empty() { 0 } else { 1 + dice.below(2) } {
        let field = dice.pick(&fields);
        let statement = match dice.below(10) {
            0..4 if assignable > 0 => {
                let target = &fields[dice.below(assignable)];
                let value = if dice.percent(70) {
                    dice.derived(target)
                } else {
                    dice.word(target.ty.usual).to_owned()
                };
                format!("SET {} = {value}", target.name)
            }
            4 => format!(
                "IF {} = {} THEN SIGNAL SQLSTATE '45000'; END IF",
                field.name,
                dice.word(field.ty.usual)
            ),
            5 => format!("IF {} THEN {}; END IF", dice.condition(field, &fields), note("'then'")),
            6 if tables.len() > 1 => write(dice, tables),
            _ => note(&format!(
                "'{name}', {}",
                comma_list(fields.iter().map(|field| format!("HEX({})", field.name)))
            )),
        };
        body += &format!(" {statement};");
    }
    format!("CREATE TRIGGER {name} {timing} {event} ON {} FOR EACH ROW BEGIN {body} END", table.name)
}

/// A procedure or a function, its call, and its removal.
pub fn routine(dice: &mut Dice, tables: &[Table]) -> Vec<String> {
    let (name, is_function) = (dice.new_name("r"), dice.percent(25));
    let body = block(dice, tables, 2, is_function);
    match is_function {
        true => vec![
            format!("CREATE FUNCTION {name}(total INT) RETURNS INT BEGIN {body}; RETURN total; END"),
            format!("SELECT {name}(1), {name}(2)"),
            format!("DROP FUNCTION {name}"),
        ],
        false => vec![
            format!("CREATE PROCEDURE {name}(INOUT total INT) BEGIN {body}; DO 0; END"),
            "SET @total = 1".to_owned(),
            format!("CALL {name}(@total)"),
            "SELECT @total".to_owned(),
            format!("DROP PROCEDURE {name}"),
        ],
    }
}

fn block(dice: &mut Dice, tables: &[Table], depth: usize, is_function: bool) -> String {
    let handler = if dice.percent(70) { handler(dice) } else { String::new() };
    let statements: Vec<_> =
        (0..1 + dice.below(3)).map(|_| statement(dice, tables, depth, is_function)).collect();
    format!("BEGIN {handler} {}; END", statements.join("; "))
}

fn statement(dice: &mut Dice, tables: &[Table], depth: usize, is_function: bool) -> String {
    let table = dice.pick(tables);
    let (column, from) = (dice.pick(&table.columns), &table.name);
    let (name, ty) = (&column.name, column.ty.sql);
    let inner = |dice: &mut Dice| block(dice, tables, depth - 1, is_function);
    match dice.below(if depth == 0 { 10 } else { 14 }) {
        0 => format!("SET total = total + (SELECT COUNT(*) FROM {from})"),
        1 => {
            let (value, noted) = (dice.word(column.ty.odd), note("HEX(v)"));
            format!(
                "BEGIN DECLARE v {ty} DEFAULT {}; SET v = {value}; {noted}; END",
                dice.word(column.ty.usual)
            )
        }
        2 if !column.generated => {
            let (order, limit) = (table.total_order(""), dice.below(3));
            format!(
                "BEGIN DECLARE v {ty}; SELECT {name} INTO v FROM {from} ORDER BY {order} LIMIT {limit}; {}; END",
                note("HEX(v)")
            )
        }
        3 if !column.generated => format!(
            "BEGIN DECLARE v {ty}; DECLARE c CURSOR FOR SELECT {name} FROM {from} ORDER BY {} LIMIT 3; \
             DECLARE EXIT HANDLER FOR NOT FOUND SET total = total + 1; OPEN c; LOOP FETCH c INTO v; {}; END LOOP; END",
            table.total_order(""),
            note("HEX(v)")
        ),
        4 if !is_function => dice.word(&["START TRANSACTION", "COMMIT", "ROLLBACK"]).to_owned(),
        10 => format!("IF total % 2 THEN {}; ELSE {}; END IF", inner(dice), inner(dice)),
        11 => format!(
            "BEGIN DECLARE i INT DEFAULT 0; WHILE i < 2 DO SET i = i + 1; {}; END WHILE; END",
            inner(dice)
        ),
        12 => {
            format!("CASE total % 3 WHEN 0 THEN SET total = total + 1; WHEN 1 THEN {}; END CASE", inner(dice))
        }
        13 => inner(dice),
        _ => write(dice, tables),
    }
}
