//! Prepared statements as the client/server protocol has them: described before they run, and run with typed
//! values.
#![cfg_attr(not(feature = "server"), allow(dead_code))]

use super::column::columns_of_listing;
use super::planned::Params;
use super::shared::Request;
use super::{Column, Prepared, RowSink, Session, Summary};
use crate::error::Result;
use crate::syntax::ast::Statement;
use crate::value::{DataType, Datum};

impl Session {
    /// Prepares a statement that is given in the client's character set, and tells the columns of its result.
    pub(crate) fn prepare_and_describe(&mut self, sql: &[u8]) -> Result<(Prepared, Vec<Column>)> {
        let mut described = None;
        self.client_statement(Request::Prepare(sql), &mut std::io::sink(), |session, _| {
            let statement = session.prepare_bytes(sql, session.client_charset)?;
            let columns = session.describe(&statement);
            described = Some((statement, columns));
            Ok(Summary::default())
        })?;
        Ok(described.expect("the statement has succeeded"))
    }

    /// Empty if there is no result, or if it can't be known before the statement runs.
    fn describe(&mut self, statement: &Prepared) -> Vec<Column> {
        let parsed = statement.parsed();
        let text = DataType::varchar(16_383, self.env.connection_collation);
        let text_for_placeholder = |column: &Column| match column.data_type() {
            DataType::Null if parsed.placeholders > 0 => Column::computed(column.name(), text.clone(), true),
            _ => column.clone(),
        };
        match &parsed.statement {
            Statement::Show(show) => {
                let (values, types) =
                    (vec![Datum::Null; parsed.placeholders], vec![DataType::Null; parsed.placeholders]);
                let listing = self.show(show, Params { values: &values, types: &types });
                listing.map(|listing| columns_of_listing(&listing)).ok()
            }
            Statement::Query(_) | Statement::Insert(_) | Statement::Update(_) | Statement::Delete(_) => {
                // A NULL leaves the types to the other operands, but such places as LIMIT take only a number.
                let guesses = [(Datum::Null, DataType::Null), (Datum::Int(1), DataType::BIGINT)];
                guesses.into_iter().find_map(|(value, ty)| {
                    let (values, types) = (vec![value; parsed.placeholders], vec![ty; parsed.placeholders]);
                    let params = Params { values: &values, types: &types };
                    let planned = self.plan_statement(&parsed.statement, parsed.depth, params).ok()?;
                    Some(planned.columns().iter().map(text_for_placeholder).collect())
                })
            }
            _ => None,
        }
        .unwrap_or_default()
    }

    /// Runs a prepared statement in `database`, the one that was current when it was prepared.
    #[inline]
    pub(crate) fn run_typed(
        &mut self,
        statement: &Prepared,
        database: Option<&str>,
        (values, types): (&[Datum], &[DataType]),
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let has_moved = database != self.env.database.as_deref()
            && !matches!(statement.parsed().statement, Statement::Use(_));
        let current = has_moved.then(|| self.switch_database(database.map(str::to_owned)));
        let result = self.client_statement(statement.request(), sink, |session, sink| {
            session.run_with_params(statement, Params { values, types }, sink)
        });
        if let Some(current) = current {
            self.switch_database(current);
        }
        result
    }
}
