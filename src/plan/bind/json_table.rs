//! JSON_TABLE in a FROM clause. Like a LATERAL table, it may read the tables before it.

use std::sync::Arc;

use super::binder::Binder;
use super::block::{Column, Table};
use crate::ddl;
use crate::error::Result;
use crate::expr::Expr;
use crate::expr::functions::JsonTable;
use crate::plan::tree::{Node, Operator};
use crate::syntax::ast;

impl Binder<'_> {
    pub(super) fn json_table(&mut self, written: &ast::JsonTable) -> Result<Node> {
        let (document, env) = (self.expr(&written.document)?, self.context.env);
        let type_of = |column: &ast::JsonValueColumn| {
            ddl::column_type(&column.name, &column.ty, column.collation.as_deref(), env)
        };
        let table = Arc::new(JsonTable::new(written, &type_of, env)?);
        let (slots, mut columns) = (self.allocate(table.columns.len()), Vec::<Column>::new());
        let mut taken = foldhash::HashSet::default();
        for ((name, ty), slot) in table.columns.iter().zip(slots.clone()) {
            if !taken.insert(env.rules().schema.name_case.fold(name)) {
                return Err(self.errors.duplicate_column(name));
            }
            columns.push(Column::holding(name.clone(), slot, &Expr::slot(slot, ty.clone(), true)));
        }
        self.block_mut().add_table(Table {
            name: written.alias.clone(),
            database: "",
            columns,
            stored: None,
        });
        Ok(Node::one_row().then(Operator::JsonTable { document, table, slots }))
    }
}
