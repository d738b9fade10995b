//! Accepts connections, counts them, and closes them all at the end.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{fmt, fs};

use foldhash::HashMap;
use socket2::{Domain, SockAddr, Socket, Type};

use super::admission::Admission;
use super::connection::Connection;
use super::packets::{Packets, peek};
use super::{ServerOptions, errors, reply};
use crate::error::Error;
use crate::session::{Interrupt, Peer, Session, SharedDatabase};

const BACKLOG: i32 = 1024;
const PAUSE: Duration = Duration::from_millis(10);

/// What all the threads of a server share.
pub(super) struct Shared {
    pub database: SharedDatabase,
    pub options: ServerOptions,
    pub started: Instant,
    /// The statements that the connections hold prepared.
    pub prepared_count: Arc<AtomicU64>,
    /// The statements run by connections that have ended, or have asked for statistics.
    pub questions: AtomicU64,
    /// The connections whose clients are not idle.
    pub active_count: AtomicU64,
    pub admission: Arc<Admission>,
    /// By connection id.
    open: Mutex<HashMap<u64, (Arc<Socket>, Interrupt)>>,
    one_closed: Condvar,
}

impl Shared {
    pub fn new(database: SharedDatabase, options: ServerOptions) -> Self {
        Self {
            database,
            options,
            started: Instant::now(),
            prepared_count: Arc::default(),
            questions: AtomicU64::new(0),
            active_count: AtomicU64::new(0),
            admission: Arc::default(),
            open: Mutex::default(),
            one_closed: Condvar::new(),
        }
    }

    fn open(&self) -> MutexGuard<'_, HashMap<u64, (Arc<Socket>, Interrupt)>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn connection_count(&self) -> usize {
        self.open().len()
    }

    /// Returns once every connection's session has ended.
    pub fn close_all(&self) {
        let mut open = self.open();
        // A statement that starts just after its interrupt forgets it, so it is repeated.
        while !open.is_empty() {
            for (socket, interrupt) in open.values() {
                socket.close();
                interrupt.interrupt();
            }
            let waited = self.one_closed.wait_timeout_while(open, PAUSE, |open| !open.is_empty());
            open = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn admit(self: &Arc<Self>, socket: &Arc<Socket>, address: Option<SocketAddr>) -> Result<(), Error> {
        let session = self.database.session_with_options(self.options.session.clone())?;
        let seat = self.take_seat(socket, &session)?;
        Connection::new(seat, session, Arc::clone(socket), address)
            .start()
            .map_err(|cause| errors::no_thread(&cause))
    }

    fn take_seat(self: &Arc<Self>, socket: &Arc<Socket>, session: &Session) -> Result<Seat, Error> {
        let (id, most) = (session.connection_id(), session.number_variable("max_connections"));
        let mut open = self.open();
        if open.len() as u64 >= most {
            return Err(errors::too_many_connections());
        }
        open.insert(id, (Arc::clone(socket), session.interrupt_handle()));
        Ok(Seat { server: Arc::clone(self), id })
    }
}

/// A connection's place among the open ones. It is given up however the connection ends.
pub(super) struct Seat {
    pub server: Arc<Shared>,
    id: u64,
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.server.open().remove(&self.id);
        self.server.one_closed.notify_all();
    }
}

impl Peer for Socket {
    fn close(&self) {
        let _ = self.shutdown(Shutdown::Both);
    }

    fn has_hung_up(&self) -> bool {
        match peek(self) {
            Ok(count) => count == 0,
            Err(error) => !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted),
        }
    }
}

/// A listening socket and its thread. Dropping it ends both.
pub(super) struct Listener {
    socket: Arc<Socket>,
    /// Where a client finds it.
    address: SockAddr,
    file: Option<PathBuf>,
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    pub fn bind_tcp(address: SocketAddr) -> io::Result<(Self, SocketAddr)> {
        let listener = TcpListener::bind(address).map_err(|cause| cannot_listen(address, &cause))?;
        let address = listener.local_addr()?;
        Ok((Self::new(listener.into(), reachable(address).into(), None)?, address))
    }

    pub fn bind_unix(path: &Path) -> io::Result<Self> {
        let bind = || {
            let (socket, address) = (Socket::new(Domain::UNIX, Type::STREAM, None)?, SockAddr::unix(path)?);
            if is_abandoned(path, &address) {
                fs::remove_file(path)?;
            }
            socket.bind(&address)?;
            Self::new(socket, address, Some(path.to_owned()))
        };
        bind().map_err(|cause| cannot_listen(path.display(), &cause))
    }

    fn new(socket: Socket, address: SockAddr, file: Option<PathBuf>) -> io::Result<Self> {
        socket.listen(BACKLOG)?;
        Ok(Self { socket: Arc::new(socket), address, file, stopping: Arc::default(), thread: None })
    }

    pub fn start(&mut self, server: &Arc<Shared>) -> io::Result<()> {
        let (socket, stopping, server) = (self.socket.clone(), self.stopping.clone(), server.clone());
        let accept_all = move || {
            loop {
                let accepted = socket.accept();
                match accepted {
                    _ if stopping.load(Ordering::SeqCst) => break,
                    Ok((socket, address)) => accept(&server, Arc::new(socket), address.as_socket()),
                    // The process is out of file descriptors, for one; a connection that ends will free one.
                    Err(_) => thread::sleep(PAUSE),
                }
            }
        };
        self.thread = Some(thread::Builder::new().name("tenet-listener".into()).spawn(accept_all)?);
        Ok(())
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::SeqCst);
        // Shutting the socket down wakes `accept` on Linux. Elsewhere only a connection does.
        let is_awake = self.socket.shutdown(Shutdown::Both).is_ok() || connect(&self.address).is_ok();
        if let Some(thread) = self.thread.take().filter(|_| is_awake) {
            let _ = thread.join();
        }
        if let Some(file) = &self.file {
            let _ = fs::remove_file(file);
        }
    }
}

fn accept(server: &Arc<Shared>, socket: Arc<Socket>, address: Option<SocketAddr>) {
    if address.is_some() {
        let _ = socket.set_tcp_nodelay(true);
    }
    if let Err(error) = server.admit(&socket, address) {
        let _ = reply::refuse_connection(&mut Packets::new(socket), &error);
    }
}

fn connect(address: &SockAddr) -> io::Result<()> {
    Socket::new(address.domain(), Type::STREAM, None)?.connect(address)
}

/// Whether the path is a socket that a server which was killed has left behind.
#[cfg(unix)]
fn is_abandoned(path: &Path, address: &SockAddr) -> bool {
    use std::os::unix::fs::FileTypeExt;
    fs::symlink_metadata(path).is_ok_and(|file| file.file_type().is_socket())
        && connect(address).is_err_and(|error| error.kind() == ErrorKind::ConnectionRefused)
}

#[cfg(not(unix))]
fn is_abandoned(_: &Path, _: &SockAddr) -> bool {
    false
}

/// The address itself, or the loopback one if it stands for all.
pub(super) fn reachable(address: SocketAddr) -> SocketAddr {
    match address {
        _ if !address.ip().is_unspecified() => address,
        SocketAddr::V4(_) => (Ipv4Addr::LOCALHOST, address.port()).into(),
        SocketAddr::V6(_) => (Ipv6Addr::LOCALHOST, address.port()).into(),
    }
}

fn cannot_listen(place: impl fmt::Display, cause: &io::Error) -> io::Error {
    let reason =
        if cause.kind() == ErrorKind::AddrInUse { "it is already in use".into() } else { cause.to_string() };
    io::Error::new(cause.kind(), format!("cannot listen on {place}: {reason}"))
}
