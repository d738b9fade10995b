//! Prints JSON_TABLE.

use super::printer::Printer;
use crate::syntax::ast::{JsonColumn, JsonFallback, JsonRows, JsonTable};

impl Printer<'_> {
    pub(super) fn json_table(&mut self, table: &JsonTable) {
        self.keyword("json_table");
        self.parenthesised(|printer| {
            printer.root(&table.document);
            printer.text(", ");
            printer.json_rows(&table.rows);
        });
        self.text(" ");
        self.name(&table.alias);
    }

    fn json_rows(&mut self, rows: &JsonRows) {
        self.string(&rows.path);
        self.keyword(" columns ");
        self.parenthesised(|printer| printer.separated(&rows.columns, ", ", Self::json_column));
    }

    fn json_column(&mut self, column: &JsonColumn) {
        match column {
            JsonColumn::Ordinality(name) => {
                self.name(name);
                self.keyword(" for ordinality");
            }
            JsonColumn::Nested(rows) => {
                self.keyword("nested path ");
                self.json_rows(rows);
            }
            JsonColumn::Value(column) => {
                self.name(&column.name);
                self.text(&format!(" {}", column.type_text));
                self.keyword(if column.exists { " exists path " } else { " path " });
                self.string(&column.path);
                self.json_fallback(&column.on_empty, " on empty");
                self.json_fallback(&column.on_error, " on error");
            }
        }
    }

    fn json_fallback(&mut self, fallback: &JsonFallback, occasion: &str) {
        match fallback {
            JsonFallback::Null => return,
            JsonFallback::Error => self.keyword(" error"),
            JsonFallback::Default(text) => {
                self.keyword(" default ");
                self.string(text);
            }
        }
        self.keyword(occasion);
    }
}
