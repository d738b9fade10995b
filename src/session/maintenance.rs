//! ANALYZE, OPTIMIZE, CHECK and REPAIR TABLE. Only CHECK has work to do in memory.

use super::Session;
use crate::catalog::Relation;
use crate::catalog::show::{Listing, ListingBuilder};
use crate::error::Result;
use crate::syntax::ast::TableName;

/// Its type and its text.
type Message = (&'static str, String);

impl Session {
    /// What is wrong with a table is reported in rows, and fails no statement.
    pub(super) fn maintain(&mut self, operation: &str, tables: &[TableName]) -> Result<Listing> {
        self.commit()?;
        let mut rows = Vec::new();
        for table in tables {
            let database = self
                .engine
                .catalog
                .schema
                .qualify(table.database.as_deref(), self.env.database.as_deref())?;
            let messages = self.maintain_one(operation, table).unwrap_or_else(|error| {
                vec![("Error", error.message().into()), ("status", "Operation failed".into())]
            });
            rows.extend(messages.into_iter().map(|message| (format!("{database}.{}", table.name), message)));
        }
        Ok(ListingBuilder::new(&rows, self.env.rules())
            .add("Table", |(table, _)| table.as_str())
            .add("Op", |_| operation)
            .add("Msg_type", |(_, (kind, _))| *kind)
            .add("Msg_text", |(_, (_, text))| text.as_str())
            .finish())
    }

    fn maintain_one(&self, operation: &str, name: &TableName) -> Result<Vec<Message>> {
        self.check_accessible(name)?;
        let fine = ("status", "OK".to_owned());
        let relation = self.engine.catalog.schema.relation(
            name.database.as_deref(),
            &name.name,
            self.env.database.as_deref(),
        )?;
        if let (Relation::View(view), "check") = (relation, operation) {
            return self.plan_view(view).map(drop).map(|()| vec![fine]);
        }
        let (store, storage) = (&self.engine.catalog.store, self.base_table(name)?.storage);
        Ok(match operation {
            "optimize" => vec![
                ("note", "Table does not support optimize, doing recreate + analyze instead".into()),
                fine,
            ],
            "repair" => vec![("note", "The storage engine for the table doesn't support repair".into())],
            // While another session's INSERT waits, its row is in only some of the indexes.
            "check" if !store.table(storage).is_consistent() && !store.has_waiting_statement() => {
                vec![("error", "Corrupt".into())]
            }
            _ => vec![fine],
        })
    }
}
