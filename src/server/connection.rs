//! One connection: its thread reads a command, answers it, and waits for the next.
//!
//! A thread that has run statements holds about 200 KiB, in its stack and in the allocator's pages. So where there
//! are many connections, one that falls idle moves to a new thread, and the old one gives that memory back.

use std::net::SocketAddr;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

use socket2::Socket;

use super::admission::Ticket;
use super::fields::Fields;
use super::flags::{Capabilities, command};
use super::listener::{Seat, Shared};
use super::login::{Nonce, server_capabilities};
use super::packets::{BUFFER_BYTES, Hangup, Packets};
use super::polling::Polling;
use super::reply::{self, Format};
use super::statements::Statements;
use super::{LogEntry, errors};
use crate::error::Error;
use crate::session::{Client, Session, Summary, Value};
use crate::value::Collation;

/// Enough for any ordinary statement, so that none has to move to a larger stack. Only what is used takes memory.
const STACK_BYTES: usize = 4 << 20;

/// With no more connections than this, idle ones keep their threads.
const FEW_CONNECTIONS: usize = 150;

pub(super) struct Connection {
    pub session: Session,
    pub packets: Packets,
    pub statements: Statements,
    /// The server's until the client has said its own, and then those that both have.
    pub capabilities: Capabilities,
    pub client: Client,
    pub user: String,
    /// What the client asked for on logging in.
    pub collation: Collation,
    pub nonce: Nonce,
    pub max_allowed_packet: usize,
    /// `wait_timeout` and `net_write_timeout` as the socket has them; `None` if it has yet to get them.
    timeouts: Option<[u64; 2]>,
    /// The statements that are not yet in the server's count.
    questions: u64,
    /// It is in the server's count of connections that are not idle.
    is_active: bool,
    ticket: Option<Ticket>,
    /// Until then its transactions wait for no others.
    turn_ends: Instant,
    /// Last, so that the session has ended when it is given up.
    seat: Seat,
}

const TIMEOUTS: [&str; 2] = ["wait_timeout", "net_write_timeout"];

fn new_thread() -> thread::Builder {
    thread::Builder::new().name("tenet-connection".into()).stack_size(STACK_BYTES)
}

impl Connection {
    /// `address` is the client's, unless it came through a socket file.
    pub fn new(seat: Seat, session: Session, socket: Arc<Socket>, address: Option<SocketAddr>) -> Box<Self> {
        let rules = session.dialect().rules();
        let remote = address.map(|address| address.ip().to_canonical()).filter(|ip| !ip.is_loopback());
        let client = Client {
            peer: socket.clone(),
            host: remote.map_or("localhost".into(), |ip| ip.to_string()),
            port: address.map_or(0, |address| address.port()),
            counts_found_rows: false,
            takes_many_results: false,
        };
        Box::new(Self {
            session,
            packets: Packets::new(socket),
            statements: Statements::new(Arc::clone(&seat.server.prepared_count)),
            capabilities: server_capabilities(rules),
            client,
            user: String::new(),
            collation: Collation::default_for(rules),
            nonce: Nonce::default(),
            max_allowed_packet: 0,
            timeouts: None,
            questions: 0,
            is_active: false,
            ticket: None,
            turn_ends: Instant::now(),
            seat,
        })
    }

    #[inline]
    pub fn server(&self) -> &Shared {
        &self.seat.server
    }

    pub fn start(self: Box<Self>) -> io::Result<()> {
        new_thread().spawn(move || self.serve(false)).map(drop)
    }

    /// Returns when the connection has ended, or has moved to another thread.
    fn serve(mut self: Box<Self>, mut is_logged_in: bool) {
        let hangup = loop {
            // After a panic the session has rolled back and given up the engine, and is only dropped.
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| self.answer_until_idle(is_logged_in)));
            self.set_active(false);
            match outcome {
                Ok(Ok(())) => is_logged_in = true,
                Ok(Err(hangup)) => break hangup,
                Err(_) => break Hangup::Refused(errors::panicked()),
            }
            if self.server().connection_count() > FEW_CONNECTIONS {
                let Some(kept) = self.move_to_new_thread() else { return };
                self = kept;
            }
        };
        if let Hangup::Refused(error) = hangup {
            let _ = self.send_error(&error).and_then(|()| Ok(self.packets.flush()?));
        }
        self.count_questions();
    }

    /// Gives the connection back if there is no thread to be had.
    fn move_to_new_thread(self: Box<Self>) -> Option<Box<Self>> {
        let (sender, receiver) = mpsc::sync_channel::<Box<Self>>(1);
        let _ = new_thread().spawn(move || receiver.recv().map(|connection| connection.serve(true)));
        sender.send(self).err().map(|refused| refused.0)
    }

    fn answer_until_idle(&mut self, is_logged_in: bool) -> Result<(), Hangup> {
        let (mut packet, mut polling) = (Vec::new(), Polling::default());
        if is_logged_in {
            self.answer_next(&mut packet)?
        } else {
            self.log_in()?
        }
        loop {
            self.packets.flush()?;
            self.apply_timeouts()?;
            let is_alone = self.server().active_count.load(Ordering::Relaxed) <= self.is_active.into();
            if self.packets.is_client_idle(is_alone.then_some(&mut polling))? {
                return Ok(());
            }
            self.answer_next(&mut packet)?;
        }
    }

    #[inline]
    fn set_active(&mut self, is_active: bool) {
        match (mem::replace(&mut self.is_active, is_active), is_active) {
            (false, true) => _ = self.server().active_count.fetch_add(1, Ordering::Relaxed),
            (true, false) => _ = self.server().active_count.fetch_sub(1, Ordering::Relaxed),
            _ => {}
        }
    }

    /// `packet` is only lent for its room.
    fn answer_next(&mut self, packet: &mut Vec<u8>) -> Result<(), Hangup> {
        packet.clear();
        packet.shrink_to(BUFFER_BYTES);
        self.packets.begin_command();
        self.packets.read(packet, self.max_allowed_packet)?;
        self.set_active(true);
        match packet.split_first() {
            Some((&command::QUIT, _)) => Err(Hangup::Gone),
            Some((&command, arguments)) => self.answer_in_turn(command, arguments),
            None => self.send_error(&errors::unknown_command()),
        }
    }

    /// A transaction waits for its turn while it has no locks: before its first statement, or else before BEGIN
    /// is answered.
    fn answer_in_turn(&mut self, command: u8, arguments: &[u8]) -> Result<(), Hangup> {
        if matches!(command, command::QUERY | command::STMT_EXECUTE) && !self.session.status().autocommit {
            self.take_ticket();
        }
        let answered = self.answer(command, arguments);
        if self.session.in_transaction() {
            self.take_ticket().note_command();
        } else {
            self.ticket = None;
        }
        answered
    }

    fn take_ticket(&mut self) -> &Ticket {
        self.ticket.get_or_insert_with(|| self.seat.server.admission.admit(&mut self.turn_ends))
    }

    fn answer(&mut self, command: u8, arguments: &[u8]) -> Result<(), Hangup> {
        match command {
            command::QUERY => self.query(arguments),
            command::STMT_EXECUTE => self.execute(arguments),
            command::STMT_PREPARE => self.prepare(arguments),
            command::STMT_FETCH => self.fetch(arguments),
            command::STMT_RESET => self.reset_statement(arguments),
            // These two have no answer.
            command::STMT_SEND_LONG_DATA => {
                self.statements.append_long_data(arguments, self.max_allowed_packet);
                Ok(())
            }
            command::STMT_CLOSE => {
                self.statements.close(arguments);
                Ok(())
            }
            command::PING => self.send_ok(&Summary::default()),
            command::INIT_DB => {
                let name = self.session.client_charset().decode_lossy(arguments);
                match self.session.select_database(&name) {
                    Ok(()) => self.send_ok(&Summary::default()),
                    Err(error) => self.send_error(&error),
                }
            }
            command::CHANGE_USER => self.change_user(arguments),
            command::RESET_CONNECTION => self.reset_connection(),
            command::SET_OPTION => self.set_option(arguments),
            command::STATISTICS => self.statistics(),
            command::FIELD_LIST => self.field_list(arguments),
            command::REFRESH => self.query(b"FLUSH TABLES"),
            command::PROCESS_INFO => self.query(b"SHOW PROCESSLIST"),
            command::PROCESS_KILL => match Fields(arguments).integer(4) {
                Ok(id) => self.query(format!("KILL {id}").as_bytes()),
                Err(error) => self.send_error(&error),
            },
            _ => self.send_error(&errors::unknown_command()),
        }
    }

    /// Turns several statements in one packet on (0) or off (1).
    fn set_option(&mut self, arguments: &[u8]) -> Result<(), Hangup> {
        let Ok(option @ (0 | 1)) = Fields(arguments).integer(2) else {
            return self.send_error(&errors::unknown_command());
        };
        self.capabilities.set(Capabilities::MULTI_STATEMENTS, option == 0);
        let format = self.format();
        Ok(reply::eof(&mut self.packets, format, 0, reply::status_of(&self.session))?)
    }

    fn statistics(&mut self) -> Result<(), Hangup> {
        let (questions, uptime) = (self.count_questions(), self.server().started.elapsed().as_secs());
        let line = format!(
            "Uptime: {uptime}  Threads: {}  Questions: {questions}  Slow queries: 0  Opens: 0  Flush tables: 0  \
             Open tables: 0  Queries per second avg: {:.3}",
            self.server().connection_count(),
            questions as f64 / uptime.max(1) as f64,
        );
        Ok(self.packets.write(|out| out.extend_from_slice(line.as_bytes()))?)
    }

    /// Adds this connection's statements to the server's count, and returns that.
    fn count_questions(&mut self) -> u64 {
        let own = mem::take(&mut self.questions);
        self.server().questions.fetch_add(own, Ordering::Relaxed) + own
    }

    /// For a session that is new.
    pub fn read_limits(&mut self) {
        let most_bytes = self.session.number_variable("max_allowed_packet").clamp(1 << 10, 1 << 30);
        (self.max_allowed_packet, self.timeouts) = (most_bytes as usize, None);
    }

    #[inline]
    fn apply_timeouts(&mut self) -> io::Result<()> {
        let wanted = [0, 1].map(|at| match self.timeouts {
            Some(present) => self.session.number_if_set(TIMEOUTS[at]).unwrap_or(present[at]),
            None => self.session.number_variable(TIMEOUTS[at]),
        });
        if self.timeouts.replace(wanted) == Some(wanted) {
            return Ok(());
        }
        let [read, write] = wanted.map(|seconds| Duration::from_secs(seconds.clamp(1, i32::MAX as u64)));
        self.packets.set_timeouts(read, write)
    }

    #[inline]
    pub fn format(&self) -> Format {
        let rules = self.session.dialect().rules();
        Format {
            rules,
            capabilities: self.capabilities,
            charset: self.session.results_charset(),
            collation: self.session.connection_collation(),
        }
    }

    pub fn send_ok(&mut self, summary: &Summary) -> Result<(), Hangup> {
        Ok(reply::ok(&mut self.packets, summary, reply::status_of(&self.session))?)
    }

    pub fn send_error(&mut self, error: &Error) -> Result<(), Hangup> {
        let format = self.format();
        Ok(reply::error(&mut self.packets, format, error)?)
    }

    /// Counts and logs a statement that has run.
    #[inline]
    pub fn record(&mut self, sql: &[u8], parameters: impl FnOnce() -> Vec<Value>, error: Option<&Error>) {
        self.questions += 1;
        if let Some(log) = &self.server().options.log {
            let sql = self.session.client_charset().decode_lossy(sql);
            log(&LogEntry {
                connection_id: self.session.connection_id(),
                sql: &sql,
                parameters: &parameters(),
                error,
            });
        }
    }
}
