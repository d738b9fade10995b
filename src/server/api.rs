//! Starting and stopping a server.

use std::fmt::{self, Write};
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use super::listener::{Listener, Shared};
use crate::error::Error;
use crate::session::{Options, SharedDatabase, Value};

/// The default of `max_connections`.
const MAX_CONNECTIONS: u64 = 2000;

type Log = dyn Fn(&LogEntry<'_>) + Send + Sync;

/// How a [`Server`] listens. Start from `ServerOptions::default()` and set the fields you need.
#[derive(Clone)]
#[non_exhaustive]
pub struct ServerOptions {
    /// By default a free port of 127.0.0.1. Any address but a loopback one needs a password.
    pub address: SocketAddr,
    /// A Unix socket to listen on as well.
    pub socket: Option<PathBuf>,
    /// Root's password. Empty by default.
    pub password: String,
    /// For each connection's session. Whatever `sandbox` says, no client can reach the server's files.
    pub session: Options,
    /// Called after each statement, on its connection's thread.
    pub log: Option<Arc<Log>>,
}

impl Default for ServerOptions {
    fn default() -> Self {
        Self {
            address: (Ipv4Addr::LOCALHOST, 0).into(),
            socket: None,
            password: String::new(),
            session: Options::default(),
            log: None,
        }
    }
}

impl fmt::Debug for ServerOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ServerOptions");
        fields.field("address", &self.address).field("socket", &self.socket).finish_non_exhaustive()
    }
}

/// A statement that a client has run, for [`ServerOptions::log`].
#[derive(Debug)]
#[non_exhaustive]
pub struct LogEntry<'a> {
    /// The connection's CONNECTION_ID().
    pub connection_id: u64,
    /// The statement.
    pub sql: &'a str,
    /// The values of its placeholders, if it is a prepared one.
    pub parameters: &'a [Value],
    /// Why it was refused, if it was.
    pub error: Option<&'a Error>,
}

/// Serves a database to MySQL drivers, on threads of its own. Dropping it closes every connection, and waits until
/// their transactions are rolled back.
pub struct Server {
    shared: Arc<Shared>,
    address: SocketAddr,
    listeners: Vec<Listener>,
}

impl Server {
    /// Starts to listen. Fails if the address is in use, or if the dialect is not of the MySQL family.
    pub fn start(database: &SharedDatabase, options: ServerOptions) -> io::Result<Self> {
        let refuse = |message| Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        let dialect = database.dialect();
        if dialect.rules().speaks_postgres() {
            return refuse(format!(
                "the {dialect} dialect can't be served: its clients don't speak MySQL's protocol"
            ));
        }
        if !options.address.ip().is_loopback() && options.password.is_empty() {
            return refuse(format!("listening on {} needs a password for root", options.address.ip()));
        }
        let (tcp, address) = Listener::bind_tcp(options.address)?;
        let mut listeners = vec![tcp];
        listeners.extend(options.socket.as_deref().map(Listener::bind_unix).transpose()?);

        let mut session = database.session().map_err(io::Error::other)?;
        let socket = options.socket.as_deref().map(|path| path.to_string_lossy()).unwrap_or_default();
        session.describe_server(address.port(), &socket, MAX_CONNECTIONS);
        session.set_root_password(&options.password);
        drop(session);

        let mut server =
            Self { shared: Arc::new(Shared::new(database.clone(), options)), address, listeners };
        server.listeners.iter_mut().try_for_each(|listener| listener.start(&server.shared))?;
        Ok(server)
    }

    /// Where it listens, with the port that the system chose if 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// A URL for root in the given database, such as `mysql://root:secret@127.0.0.1:40123/test`.
    pub fn url(&self, database: &str) -> String {
        let password = &self.shared.options.password;
        let password =
            if password.is_empty() { String::new() } else { format!(":{}", percent_encode(password)) };
        format!(
            "mysql://root{password}@{}/{}",
            super::listener::reachable(self.address),
            percent_encode(database)
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.listeners.clear();
        self.shared.close_all();
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}

fn percent_encode(text: &str) -> String {
    let mut encoded = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}
