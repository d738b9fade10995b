//! JSON_TABLE in a FROM clause. Like a LATERAL table, it may read the tables before it.

use std::sync::Arc;

use super::binder::Binder;
use super::block::{Clause, Column, Table};
use crate::ddl;
use crate::error::{Code, Error, Result};
use crate::expr::Expr;
use crate::expr::functions::JsonTable;
use crate::plan::tree::{Node, Operator};
use crate::syntax::ast;

impl Binder<'_> {
    pub(super) fn json_table(&mut self, written: &ast::JsonTable) -> Result<Node> {
        self.block_mut().clause = Clause::TableFunction;
        let (document, env) = (self.expr(&written.document)?, self.context.env);
        self.block_mut().clause = Clause::From;
        if !self.rules.values.json_is_text && has_subquery(&written.document) {
            return Err(Error::new(Code::WRONG_ARGUMENTS, "Incorrect arguments to JSON_TABLE")
                .explain("Its document can't hold a subquery."));
        }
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
        Ok(Node::leaf(Operator::JsonTable { document, table, slots }))
    }
}

fn has_subquery(expr: &ast::Expr) -> bool {
    expr.subquery().is_some() || expr.children().into_iter().any(has_subquery)
}
