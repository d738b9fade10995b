//! Packets on a socket.
//!
//! A packet is a three-byte length, a sequence number and a payload. The number starts at 0 with each command,
//! and counts the packets of both sides. A payload of 16 MiB or more is cut into full packets, and a last one
//! that is shorter, if need be empty.

use std::io::{self, ErrorKind, Read, Write};
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::time::{Duration, Instant};

use socket2::Socket;

use super::errors;
use super::polling::Polling;
use crate::error::Error;

const HEADER_BYTES: usize = 4;
const FULL_PACKET: usize = 0xFF_FFFF;
const INPUT_BYTES: usize = 16 << 10;

/// Output is sent once this much has gathered, and no more room than twice this is kept between commands.
pub(super) const BUFFER_BYTES: usize = 64 << 10;

/// A client that is silent for so long counts as idle.
const IDLE_AFTER: Duration = Duration::from_millis(50);

/// Why a connection ends.
pub(super) enum Hangup {
    /// The client has left, or can't be reached.
    Gone,
    /// The client is told this first.
    Refused(Error),
}

impl From<io::Error> for Hangup {
    fn from(_: io::Error) -> Self {
        Self::Gone
    }
}

pub(super) struct Packets {
    socket: Arc<Socket>,
    input: Box<[u8]>,
    /// The part of `input` that has been received and not yet used.
    unread: std::ops::Range<usize>,
    output: Vec<u8>,
    sequence: u8,
    /// When the login must be over.
    deadline: Option<Instant>,
    /// How long a read may wait after the login.
    read_timeout: Duration,
    /// The socket's own timeout is [`IDLE_AFTER`] instead. It stays so while the client is busy, which spares
    /// each command a system call.
    is_timeout_brief: bool,
}

impl Packets {
    pub fn new(socket: Arc<Socket>) -> Self {
        let input = vec![0; INPUT_BYTES].into();
        Self {
            socket,
            input,
            unread: 0..0,
            output: Vec::new(),
            sequence: 0,
            deadline: None,
            read_timeout: Duration::ZERO,
            is_timeout_brief: false,
        }
    }

    /// No read goes on beyond this moment, however slowly the bytes come.
    pub fn set_deadline(&mut self, deadline: Instant) {
        self.deadline = Some(deadline);
    }

    /// How long a read and a write may wait, in place of any deadline.
    pub fn set_timeouts(&mut self, read: Duration, write: Duration) -> io::Result<()> {
        (self.deadline, self.read_timeout) = (None, read);
        self.set_timeout_brief(true)?;
        self.socket.set_write_timeout(Some(write))
    }

    fn set_timeout_brief(&mut self, is_brief: bool) -> io::Result<()> {
        self.is_timeout_brief = is_brief;
        self.socket.set_read_timeout(Some(if is_brief { IDLE_AFTER } else { self.read_timeout }))
    }

    /// Waits a moment for the next command, and says whether none has come. It may poll if it is given `polling`.
    #[inline]
    pub fn is_client_idle(&mut self, polling: Option<&mut Polling>) -> io::Result<bool> {
        if !self.is_timeout_brief {
            self.set_timeout_brief(true)?;
        }
        let has_come = match polling {
            _ if !self.unread.is_empty() => true,
            None => self.receive()?,
            Some(polling) => {
                let socket = Arc::clone(&self.socket);
                let is_ready = || !peek(&socket).is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
                polling.await_command(is_ready, || self.receive())?
            }
        };
        Ok(!has_come)
    }

    #[inline]
    pub fn begin_command(&mut self) {
        self.sequence = 0;
    }

    /// Sends what has been written, then appends the client's next payload, which may have up to `limit` bytes.
    ///
    /// `payload` grows only as bytes arrive, so a length that is merely claimed takes no memory.
    pub fn read(&mut self, payload: &mut Vec<u8>, limit: usize) -> Result<(), Hangup> {
        self.flush()?;
        let mut total = 0_usize;
        loop {
            let length = self.read_header()?;
            total = total.saturating_add(length);
            if total > limit {
                return Err(self.refuse_large(length));
            }
            self.consume(length, |bytes| payload.extend_from_slice(bytes))?;
            if length < FULL_PACKET {
                return Ok(());
            }
        }
    }

    #[inline]
    fn read_header(&mut self) -> Result<usize, Hangup> {
        let (mut header, mut filled) = ([0; HEADER_BYTES], 0);
        self.consume(HEADER_BYTES, |bytes| {
            header[filled..filled + bytes.len()].copy_from_slice(bytes);
            filled += bytes.len();
        })?;
        let expected = std::mem::replace(&mut self.sequence, header[3].wrapping_add(1));
        if header[3] != expected {
            return Err(Hangup::Refused(errors::out_of_order()));
        }
        Ok(u32::from_le_bytes(header) as usize & FULL_PACKET)
    }

    /// A client reads no answer until it has sent all, so the rest is skipped first. Not so before the login.
    #[cold]
    fn refuse_large(&mut self, mut length: usize) -> Hangup {
        // No client sends more than 1 GiB at once.
        let most_packets = if self.deadline.is_some() { 0 } else { 65 };
        for _ in 0..most_packets {
            if self.consume(length, |_| {}).is_err() || length < FULL_PACKET {
                break;
            }
            let Ok(next) = self.read_header() else { break };
            length = next;
        }
        Hangup::Refused(errors::packet_too_large())
    }

    #[inline]
    fn consume(&mut self, mut count: usize, mut take: impl FnMut(&[u8])) -> io::Result<()> {
        while count > 0 {
            while self.unread.is_empty() {
                self.receive()?;
            }
            let step = count.min(self.unread.len());
            take(&self.input[self.unread.start..][..step]);
            self.unread.start += step;
            count -= step;
        }
        Ok(())
    }

    /// False if the brief timeout has passed. The next call then waits for the full one.
    fn receive(&mut self) -> io::Result<bool> {
        loop {
            if let Some(deadline) = self.deadline {
                let left = deadline.checked_duration_since(Instant::now()).ok_or(ErrorKind::TimedOut)?;
                self.socket.set_read_timeout(Some(left.max(Duration::from_millis(1))))?;
            }
            match (&*self.socket).read(&mut self.input) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => {
                    self.unread = 0..count;
                    return Ok(true);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error)
                    if self.is_timeout_brief
                        && matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) =>
                {
                    return self.set_timeout_brief(false).map(|()| false);
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Writes a payload, which `fill` appends to the vector that it is given.
    #[inline]
    pub fn write(&mut self, fill: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        let start = self.output.len();
        self.output.extend_from_slice(&[0; HEADER_BYTES]);
        fill(&mut self.output);
        let length = self.output.len() - start - HEADER_BYTES;
        if length >= FULL_PACKET {
            return self.write_large(start);
        }
        let header = self.next_header(length);
        self.output[start..start + HEADER_BYTES].copy_from_slice(&header);
        if self.output.len() < BUFFER_BYTES { Ok(()) } else { self.flush() }
    }

    #[cold]
    fn write_large(&mut self, start: usize) -> io::Result<()> {
        let output = std::mem::take(&mut self.output);
        self.send(&output[..start])?;
        let parts = output[start + HEADER_BYTES..].chunks_exact(FULL_PACKET);
        for part in parts.clone().chain([parts.remainder()]) {
            let header = self.next_header(part.len());
            self.send(&header)?;
            self.send(part)?;
        }
        Ok(())
    }

    #[inline]
    fn next_header(&mut self, length: usize) -> [u8; HEADER_BYTES] {
        let header = length as u32 | u32::from(self.sequence) << 24;
        self.sequence = self.sequence.wrapping_add(1);
        header.to_le_bytes()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let sent = self.send(&self.output);
        self.output.clear();
        self.output.shrink_to(2 * BUFFER_BYTES);
        sent
    }

    /// After a failure part of a packet may have gone, so nothing more may follow it.
    fn send(&self, bytes: &[u8]) -> io::Result<()> {
        (&*self.socket).write_all(bytes).inspect_err(|_| drop(self.socket.shutdown(std::net::Shutdown::Both)))
    }
}

/// Looks for a byte without taking it and without waiting. Gives 0 if the client has hung up.
#[cfg(unix)]
pub(super) fn peek(socket: &Socket) -> io::Result<usize> {
    socket.recv_with_flags(&mut [MaybeUninit::uninit()], libc::MSG_PEEK | libc::MSG_DONTWAIT)
}

#[cfg(not(unix))]
pub(super) fn peek(socket: &Socket) -> io::Result<usize> {
    socket.set_nonblocking(true)?;
    let peeked = socket.peek(&mut [MaybeUninit::uninit()]);
    socket.set_nonblocking(false).and(peeked)
}
