//! Prepared statements, from the library and from SQL.

use std::sync::Arc;
use std::{fmt, mem};

use super::planned::Params;
use super::shared::Request;
use super::{Outcome, RowSink, Session, Summary, Value, errors};
use crate::dialect::{Quirk, Rules};
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{Ddl, Expr, ProgramStatement, ShowSubject, Statement, Transaction};
use crate::syntax::{self, Parsed};
use crate::value::{self, Charset, DataType, Datum};

/// A statement with `?` (or `$1`) placeholders, from [`Session::prepare`].
#[derive(Clone)]
pub struct Prepared(Arc<Parsed>, Arc<[u8]>);

impl Prepared {
    /// How many values each execution takes.
    pub fn parameter_count(&self) -> usize {
        self.0.placeholders
    }

    pub(super) fn request(&self) -> Request<'_> {
        Request::Execute(&self.1)
    }

    pub(super) fn parsed(&self) -> &Parsed {
        &self.0
    }

    /// Whether a cursor can be opened on it.
    #[cfg(feature = "server")]
    pub(crate) fn is_query(&self) -> bool {
        matches!(self.0.statement, Statement::Query(_))
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared").field("parameter_count", &self.parameter_count()).finish_non_exhaustive()
    }
}

impl Session {
    /// Parses a statement once, to run it many times. It stays usable when the schema changes.
    pub fn prepare(&mut self, sql: &str) -> Result<Prepared> {
        let prepared = self.with_engine(|session| session.prepare_text(sql));
        prepared.map_err(|error| self.env.rules().reported(error))
    }

    /// [`execute`](Self::execute) with a value for each placeholder.
    pub fn execute_prepared(&mut self, statement: &Prepared, values: &[Value]) -> Result<Outcome> {
        Outcome::collect(|sink| self.run_prepared(statement, values, sink))
    }

    /// [`run`](Self::run) with a value for each placeholder.
    pub fn run_prepared(
        &mut self,
        statement: &Prepared,
        values: &[Value],
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        self.client_statement(statement.request(), sink, |session, sink| {
            let (collation, rules) = (session.env.connection_collation, session.env.rules());
            let (mut data, mut types): (Vec<Datum>, _) = mem::take(&mut session.spare_params);
            for value in values {
                if let &Value::Int(number) = value {
                    data.resize_with(data.len() + 1, || Datum::Int(number));
                    types.resize_with(types.len() + 1, || DataType::BIGINT);
                    continue;
                }
                let (datum, ty) = value.to_datum(collation, rules).ok_or_else(errors::not_a_number)?;
                data.push(datum);
                types.push(ty);
            }
            let result = session.run_with(statement, Params { values: &data, types: &types }, sink);
            types.clear();
            session.spare_params = (Datum::recycle(data), types);
            result
        })
    }

    fn prepare_text(&self, sql: &str) -> Result<Prepared> {
        self.prepare_bytes(sql.as_bytes(), Charset::Utf8mb4)
    }

    pub(super) fn prepare_bytes(&self, sql: &[u8], charset: Charset) -> Result<Prepared> {
        let parsed = syntax::parse(sql, &self.parse_options(charset))?;
        match &parsed.statement {
            statement if !is_preparable(statement, self.env.rules()) => return Err(errors::not_preparable()),
            Statement::Query(_) | Statement::Insert(_) | Statement::Update(_) | Statement::Delete(_) => {
                self.check_names(&parsed)?;
            }
            _ => {}
        }
        Ok(Prepared(Arc::new(parsed), sql.into()))
    }

    /// Plans with NULL for each placeholder, to find at once what a server would.
    fn check_names(&self, parsed: &Parsed) -> Result<()> {
        let (values, types) =
            (vec![Datum::Null; parsed.placeholders], vec![DataType::Null; parsed.placeholders]);
        match self.plan_statement(&parsed.statement, parsed.depth, Params { values: &values, types: &types })
        {
            Err(error) if is_fault_of_the_text(&error) => Err(error),
            _ => Ok(()),
        }
    }

    #[inline]
    fn run_with(&mut self, statement: &Prepared, params: Params, sink: &mut dyn RowSink) -> Result<Summary> {
        if params.values.len() != statement.parameter_count() {
            return Err(errors::wrong_argument_count(statement.parameter_count(), params.values.len()));
        }
        self.run_with_params(statement, params, sink)
    }

    #[inline]
    pub(super) fn run_with_params(
        &mut self,
        statement: &Prepared,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        self.run_cached_prepared(&statement.0, params, sink)
            .unwrap_or_else(|| self.plan_and_run(statement, params, sink))
    }

    #[inline(never)]
    fn plan_and_run(
        &mut self,
        statement: &Prepared,
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        self.stack_for(statement.0.depth).run(|| self.dispatch(&statement.0, params, sink))
    }

    /// The statement whose text `source` gives; a NULL is the text `NULL`, and so a syntax error.
    fn prepare_source(&mut self, source: &Expr, params: Params) -> Result<Prepared> {
        let text = match self.evaluate([source], params)?.pop() {
            Some((value, ty)) if !value.is_null() => value::to_text(value, &ty),
            _ => "NULL".into(),
        };
        if text.trim().is_empty() {
            return Err(errors::empty_query());
        }
        self.prepare_text(&text)
    }

    /// In MySQL an earlier statement of that name is gone even if this one fails.
    pub(super) fn prepare_named(&mut self, name: &str, source: &Expr, params: Params) -> Result<()> {
        let key = name.to_lowercase();
        if self.env.rules().has(Quirk::PREPARE_NEEDS_FREE_NAME) && self.prepared_by_name.contains_key(&key) {
            return Err(errors::prepared_exists(name));
        }
        self.prepared_by_name.remove(&key);
        let most = self.most_prepared();
        if self.prepared_by_name.len() as u64 >= most {
            return Err(errors::too_many_prepared(most));
        }
        let statement = self.prepare_source(source, params)?;
        self.prepared_by_name.insert(key, (statement, self.env.database.clone()));
        Ok(())
    }

    pub(super) fn execute_named(
        &mut self,
        name: &str,
        args: &[Expr],
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let found = self.prepared_by_name.get(&name.to_lowercase()).cloned();
        let (statement, database) =
            found.ok_or_else(|| errors::unknown_prepared(name, "EXECUTE", self.env.rules()))?;
        if database == self.env.database {
            return self.execute_using(&statement, args, params, sink);
        }
        let current = self.switch_database(database);
        let result = self.execute_using(&statement, args, params, sink);
        self.switch_database(current);
        result
    }

    pub(super) fn execute_immediate(
        &mut self,
        source: &Expr,
        args: &[Expr],
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let statement = self.prepare_source(source, params)?;
        self.execute_using(&statement, args, params, sink)
    }

    fn execute_using(
        &mut self,
        statement: &Prepared,
        args: &[Expr],
        params: Params,
        sink: &mut dyn RowSink,
    ) -> Result<Summary> {
        let arguments = self.evaluate(args, params)?;
        self.keeps_diagnostics = false;
        if let Statement::Program(program) = &statement.parsed().statement
            && let ProgramStatement::Call(call) = &**program
            && args.len() == statement.parameter_count()
        {
            return self.call_using(call, args, arguments, sink);
        }
        let (values, types): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
        self.run_with(statement, Params { values: &values, types: &types }, sink)
    }

    /// `None` removes them all.
    pub(super) fn deallocate(&mut self, name: Option<&str>) -> Result<()> {
        let Some(name) = name else {
            self.prepared_by_name.clear();
            return Ok(());
        };
        let removed = self.prepared_by_name.remove(&name.to_lowercase());
        removed
            .map(drop)
            .ok_or_else(|| errors::unknown_prepared(name, "DEALLOCATE PREPARE", self.env.rules()))
    }
}

/// Unknown or ambiguous names and wrong counts, which no value for a placeholder could mend.
fn is_fault_of_the_text(error: &Error) -> bool {
    matches!(
        error.code(),
        Code::NO_DB_ERROR
            | Code::BAD_DB_ERROR
            | Code::NON_UNIQ_ERROR
            | Code::BAD_FIELD_ERROR
            | Code::NONUNIQ_TABLE
            | Code::FIELD_SPECIFIED_TWICE
            | Code::AGGREGATE_ORDER_FOR_UNION
            | Code::UPDATE_TABLE_USED
            | Code::INVALID_GROUP_FUNC_USE
            | Code::WRONG_NUMBER_OF_COLUMNS_IN_SELECT
            | Code::KEY_DOES_NOT_EXITS
            | Code::UNKNOWN_TABLE
            | Code::WRONG_VALUE_COUNT_ON_ROW
            | Code::NO_SUCH_TABLE
            | Code::DUP_FIELDNAME
            | Code::OPERAND_COLUMNS
            | Code::TABLEACCESS_DENIED_ERROR
            | Code::COLUMNACCESS_DENIED_ERROR
            | Code::SP_DOES_NOT_EXIST
            | Code::WRONG_PARAMCOUNT_TO_NATIVE_FCT
            | Code::PG_UNDEFINED_TABLE
            | Code::PG_AMBIGUOUS_COLUMN
            | Code::PG_UNDEFINED_COLUMN
    )
}

/// MySQL prepares only the kinds of statement that it lists. So a guarded migration, which prepares text such as
/// `IF(@missing, 'ALTER TABLE …', 'SELECT 1')`, fails there with `LOCK TABLES`, `USE` or `ALTER VIEW`.
fn is_preparable(statement: &Statement, rules: &Rules) -> bool {
    let is_listed = match statement {
        Statement::Prepare { .. }
        | Statement::Execute { .. }
        | Statement::ExecuteImmediate { .. }
        | Statement::Deallocate(_) => return false,
        Statement::Empty
        | Statement::Use(_)
        | Statement::Load(_)
        | Statement::LockTables(_)
        | Statement::UnlockTables => false,
        Statement::Program(statement) => matches!(**statement, ProgramStatement::Call(_)),
        Statement::Transaction(control) => {
            matches!(control, Transaction::Commit { .. } | Transaction::Rollback { .. })
        }
        Statement::Show(show) => !matches!(show.subject, ShowSubject::Warnings { .. }),
        Statement::Maintain { operation, .. } => *operation != "check",
        Statement::Ddl(ddl) => match &**ddl {
            Ddl::AlterDatabase { .. } => false,
            Ddl::CreateView(view) => !view.alter,
            _ => true,
        },
        _ => true,
    };
    is_listed || rules.has(Quirk::PREPARES_ANY_STATEMENT)
}
