//! Tables in the mysql client's look.

use comfy_table::presets::ASCII_FULL_CONDENSED;
use comfy_table::{Cell, CellAlignment, ColumnConstraint, LineStyle, Table, Width};
use tenetdb::{Column, Row, ValueKind};

use super::formats::{is_number, write_hex};

/// Roughly what a cell costs beyond its text, until it is drawn.
const CELL_OVERHEAD: usize = 256;

pub fn boxed_table() -> Table {
    let mut table = Table::new();
    table
        .load_style(ASCII_FULL_CONDENSED.header_separator(LineStyle::new('+', '-', '+', '+')))
        .force_no_tty();
    table
}

/// Rows that wait for their column widths to be known.
#[derive(Default)]
pub struct BoxedRows {
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
    size: usize,
}

impl BoxedRows {
    pub fn start(&mut self, columns: &[Column]) {
        *self = Self { columns: columns.to_vec(), ..Self::default() };
    }

    pub fn add(&mut self, row: &Row<'_>) {
        let cells = self.columns.iter().enumerate().map(|(at, column)| {
            let text = cell_text(row, at);
            self.size += text.len() + CELL_OVERHEAD;
            let alignment = if is_number(column.kind()) { CellAlignment::Right } else { CellAlignment::Left };
            Cell::new_owned(text).set_alignment(alignment)
        });
        self.rows.push(cells.collect());
    }

    /// About how much memory the rows take.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Draws the rows so far, if there are any, and forgets them.
    pub fn draw(&mut self, with_names: bool, out: &mut Vec<u8>) {
        if self.rows.is_empty() {
            return;
        }
        let mut table = boxed_table();
        if with_names {
            table.set_header(self.columns.iter().map(Column::name));
        }
        table.add_rows(self.rows.drain(..));
        for (drawn, column) in table.column_iter_mut().zip(&self.columns) {
            if column.is_nullable() {
                drawn.set_constraint(ColumnConstraint::LowerBoundary(Width::Fixed(" NULL ".len() as u16)));
            }
        }
        for line in table.lines() {
            out.extend_from_slice(line.as_bytes());
            out.push(b'\n');
        }
        self.size = 0;
    }
}

/// Control characters would break the table's layout, or be interpreted by the terminal.
fn cell_text(row: &Row<'_>, at: usize) -> String {
    if row.is_null(at) {
        return "NULL".to_owned();
    }
    let mut bytes = Vec::new();
    row.write_text(at, &mut bytes);
    let is_binary = row.columns()[at].kind() == ValueKind::Binary;
    match str::from_utf8(&bytes) {
        Ok(text) if !(is_binary && text.contains(char::is_control)) => {
            text.replace(|c: char| c.is_control() && c != '\n', " ")
        }
        _ => {
            let mut hex = Vec::new();
            write_hex(&bytes, &mut hex);
            String::from_utf8_lossy(&hex).into_owned()
        }
    }
}
