//! The data, kept apart from the session that works on it.

use std::fmt;
use std::sync::Arc;

use super::engine::{Engine, Globals};
use super::{SharedDatabase, Value, ValueKind, errors};
use crate::dialect::Dialect;
use crate::error::Result;
use crate::expr::functions::{self, Registered};
use crate::value::{Collation, DataType, Datum};

/// Schemas, tables and rows, all in memory. It starts with one empty database, `test`.
pub struct Database {
    pub(super) engine: Box<Engine>,
    pub(super) globals: Globals,
}

impl Database {
    /// An empty server that follows `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self { engine: Engine::new(dialect), globals: Globals::new(dialect) }
    }

    /// Lets any number of sessions, on any threads, work on it side by side.
    pub fn into_shared(self) -> SharedDatabase {
        SharedDatabase::new(self)
    }

    /// Makes `function` callable from SQL. Fails if the name is taken.
    pub fn register_function(&mut self, function: Function) -> Result<()> {
        let Function { name, arity, returns, deterministic, body } = function;
        let (key, rules) = (name.to_lowercase(), self.globals.dialect.rules());
        if self.globals.functions.contains_key(&key) || functions::is_builtin(&key, rules) {
            return Err(errors::function_exists(&name));
        }
        let registered = Registered {
            name: key.clone(),
            arity: Some(arity),
            deterministic,
            returns: returns.data_type(rules),
            body: Box::new(move |arguments: &[(Datum<'_>, &DataType)]| {
                let values: Vec<_> =
                    arguments.iter().map(|(value, ty)| Value::from_datum(value, ty)).collect();
                let result = body(&values).map_err(|message| errors::function_failed(&name, &message))?;
                let typed = result.to_datum(Collation::default_for(rules), rules);
                let (value, ty) =
                    typed.ok_or_else(|| errors::function_failed(&name, "its result is not a number"))?;
                Ok((value.into_owned(), ty))
            }),
        };
        self.globals.functions.insert(key, Arc::new(registered));
        Ok(())
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("dialect", &self.globals.dialect).finish_non_exhaustive()
    }
}

type Body = dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync;

/// A scalar SQL function written in Rust.
#[derive(Clone)]
pub struct Function {
    name: String,
    arity: usize,
    returns: ValueKind,
    deterministic: bool,
    body: Arc<Body>,
}

impl Function {
    /// `body` gets `arity` values, NULLs too. Its result is converted to `returns`; its error fails the statement.
    pub fn new(
        name: &str,
        arity: usize,
        returns: ValueKind,
        body: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.to_owned(), arity, returns, deterministic: false, body: Arc::new(body) }
    }

    /// Promises equal results for equal arguments. Only then does MariaDB take it in a CHECK.
    #[must_use]
    pub fn deterministic(self) -> Self {
        Self { deterministic: true, ..self }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("name", &self.name)
            .field("arity", &self.arity)
            .finish_non_exhaustive()
    }
}
