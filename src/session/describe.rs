//! Prepared statements as the client/server protocol has them: described before they run, and run with typed
//! values.

use super::client::local_file;
use super::column::columns_of_listing;
use super::planned::Params;
use super::shared::Request;
use super::{Column, Prepared, RowSink, Session, Summary};
use crate::error::Result;
use crate::syntax::Parsed;
use crate::syntax::ast::Statement;
use crate::value::{DataType, Datum};

/// A prepared statement, and what its client is told of it.
pub(crate) struct Described {
    pub statement: Prepared,
    pub parameters: Vec<Column>,
    /// Empty if there is no result, or if it can't be known before the statement runs.
    pub columns: Vec<Column>,
    /// The name of the client's file, if it is a LOAD … LOCAL.
    pub local_file: Option<String>,
}

impl Session {
    /// Prepares a statement that is given in the client's character set.
    pub(crate) fn prepare_and_describe(&mut self, sql: &[u8]) -> Result<Described> {
        let mut described = None;
        self.client_statement(Request::Prepare(sql), &mut std::io::sink(), |session, _| {
            let statement = session.prepare_bytes(sql, session.client_charset)?;
            described = Some(session.describe(statement));
            Ok(Summary::default())
        })?;
        Ok(described.expect("the statement has succeeded"))
    }

    fn describe(&mut self, statement: Prepared) -> Described {
        let count = statement.parameter_count();
        // A NULL leaves the types to the other operands, but some places take only a number.
        let guesses = [(Datum::Null, DataType::Null), (Datum::Int(1), DataType::BIGINT)];
        let found = guesses.into_iter().find_map(|(value, ty)| {
            self.columns_with(
                statement.parsed(),
                Params { values: &vec![value; count], types: &vec![ty; count] },
            )
        });
        let (mut columns, row_counts) = found.unwrap_or_default();
        let text = DataType::varchar(16_383, self.env.connection_collation);
        for column in columns.iter_mut().filter(|column| count > 0 && *column.data_type() == DataType::Null) {
            *column = Column::computed(column.name(), text.clone(), true);
        }
        // A driver that would send any number as a DOUBLE sends an integer where it is told to.
        let mut parameters = vec![Column::computed("?", text, true); count];
        for index in row_counts {
            parameters[index] = Column::computed("?", DataType::BIGINT_UNSIGNED, true);
        }
        Described { local_file: local_file(statement.parsed()), statement, parameters, columns }
    }

    /// The columns of a statement's result, and the placeholders that count rows.
    fn columns_with(&mut self, parsed: &Parsed, params: Params) -> Option<(Vec<Column>, Vec<usize>)> {
        match &parsed.statement {
            Statement::Show(show) => Some((columns_of_listing(&self.show(show, params).ok()?), Vec::new())),
            Statement::Query(_) | Statement::Insert(_) | Statement::Update(_) | Statement::Delete(_) => {
                let plan = || self.plan_statement(&parsed.statement, parsed.depth, params);
                let (planned, record) = self.env.assumptions.record(Default::default(), plan);
                Some((planned.ok()?.columns().to_vec(), record.row_counts))
            }
            _ => None,
        }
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
