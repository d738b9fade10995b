//! A session whose client is at the other end of a socket, and what the server asks of such a session.

use std::sync::Arc;

use super::shared::Request;
use super::{Session, errors};
use crate::error::Result;
use crate::syntax::ast::Statement;
use crate::syntax::{self, Parsed};
use crate::value::{Charset, Collation, SqlMode};

/// The connection to a client.
pub(crate) trait Peer: Send + Sync {
    /// Ends the connection. Any thread may call it.
    fn close(&self);

    /// Whether the client has gone. It never waits, and only the connection's own thread may call it.
    fn has_hung_up(&self) -> bool;
}

/// Who the client is, and what it asked for on connecting.
#[derive(Clone)]
pub(crate) struct Client {
    pub peer: Arc<dyn Peer>,
    /// `localhost` for a socket file or a loopback address, and otherwise the address.
    pub host: String,
    /// 0 for a socket file.
    pub port: u16,
    /// An UPDATE counts the rows that it matched, and not only those that it changed.
    pub counts_found_rows: bool,
    /// It can read the several results of a CALL.
    pub takes_many_results: bool,
}

/// The state that a client is told of after each statement.
#[derive(Clone, Copy)]
pub(crate) struct Status {
    pub autocommit: bool,
    pub in_transaction: bool,
    pub read_only: bool,
    pub sql_mode: SqlMode,
}

impl Session {
    /// From now on the session has no current database, and no access to the server's files.
    pub(crate) fn attach_client(&mut self, client: Client) {
        (self.env.has_client, self.env.sandbox) = (true, true);
        self.env.counts_found_rows = client.counts_found_rows;
        self.switch_database(None);
        self.client = Some(Box::new(client));
    }

    pub(crate) fn takes_many_results(&self) -> bool {
        self.client.as_ref().is_none_or(|client| client.takes_many_results)
    }

    /// Makes it a new session with the same connection id and client. Nobody is logged in afterwards.
    pub(crate) fn reset(&mut self) {
        let client = self.client.take();
        self.start_afresh();
        if let Some(client) = client {
            self.attach_client(*client);
        }
    }

    /// USE, with the name as it is and not as SQL.
    pub(crate) fn select_database(&mut self, name: &str) -> Result<()> {
        if name.is_empty() {
            return Err(errors::no_database_named());
        }
        let parsed = Parsed::of(Statement::Use(name.to_owned()));
        self.client_statement(Request::InitDatabase(name), &mut std::io::sink(), |session, sink| {
            session.dispatch(&parsed, Default::default(), sink)
        })
        .map(drop)
    }

    #[inline]
    pub(crate) fn status(&self) -> Status {
        Status {
            autocommit: self.transaction.autocommits(),
            in_transaction: self.transaction.is_open(),
            read_only: self.transaction.is_read_only(),
            sql_mode: self.env.values.sql_mode,
        }
    }

    pub(crate) fn client_charset(&self) -> Charset {
        self.client_charset
    }

    pub(crate) fn connection_collation(&self) -> Collation {
        self.env.connection_collation
    }

    /// Cuts a text of several statements after the first. The rest is empty if there is no other.
    #[inline]
    pub fn first_statement<'s>(&self, sql: &'s [u8]) -> (&'s [u8], &'s [u8]) {
        syntax::first_statement(sql, &self.parse_options(self.client_charset))
    }

    /// The name of the client's file, if the statement is a LOAD … LOCAL.
    pub(crate) fn local_file_of(&self, sql: &[u8]) -> Option<String> {
        let parsed = syntax::parse(sql, &self.parse_options(self.client_charset)).ok()?;
        self.stack_for(parsed.depth).run(move || local_file(&{ parsed }))
    }

    /// What a LOAD … LOCAL reads from now on.
    pub(crate) fn set_uploaded_file(&mut self, content: Option<Vec<u8>>) {
        self.env.uploaded_file = content.map(Into::into);
    }
}

pub(super) fn local_file(parsed: &Parsed) -> Option<String> {
    match &parsed.statement {
        Statement::Load(load) if load.local => Some(load.path.clone()),
        _ => None,
    }
}
