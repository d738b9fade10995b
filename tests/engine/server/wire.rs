//! A client that sends any bytes it is given, for what no driver would do.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use sha1::{Digest, Sha1};

use super::{PASSWORD, Served};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// LONG_PASSWORD, CONNECT_WITH_DB, PROTOCOL_41, SECURE_CONNECTION and PLUGIN_AUTH.
pub const BASIC: u32 = 1 | 1 << 3 | 1 << 9 | 1 << 15 | 1 << 19;
pub const NATIVE: &str = "mysql_native_password";

pub struct Wire {
    pub stream: TcpStream,
    pub greeting: Vec<u8>,
    sequence: u8,
}

pub fn packet(sequence: u8, payload: &[u8]) -> Vec<u8> {
    [&(payload.len() as u32 | u32::from(sequence) << 24).to_le_bytes(), payload].concat()
}

/// The number in an ERR packet.
pub fn error_in(payload: &[u8]) -> Option<u16> {
    if let [0xFF, low, high, ..] = *payload { Some(u16::from_le_bytes([low, high])) } else { None }
}

impl Wire {
    pub fn open(served: &Served) -> Self {
        let stream = TcpStream::connect(served.server.address()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        let mut wire = Self { stream, greeting: Vec::new(), sequence: 0 };
        wire.greeting = wire.read();
        wire
    }

    pub fn logged_in(served: &Served, capabilities: u32) -> Self {
        let mut wire = Self::open(served);
        wire.send(&wire.login(capabilities, NATIVE, &wire.native_answer()));
        assert_eq!(wire.read()[0], 0);
        wire
    }

    /// The greeting's fields after the version and the connection id.
    pub fn greeting_fields(&self) -> &[u8] {
        &self.greeting[self.greeting.iter().position(|&byte| byte == 0).unwrap() + 5..]
    }

    pub fn native_answer(&self) -> Vec<u8> {
        let (fields, hash) = (self.greeting_fields(), Sha1::digest(PASSWORD));
        let mask = Sha1::digest([&fields[..8], &fields[27..39], &Sha1::digest(hash)].concat());
        hash.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect()
    }

    pub fn login(&self, capabilities: u32, plugin: &str, answer: &[u8]) -> Vec<u8> {
        let fixed = [&capabilities.to_le_bytes()[..], &[0, 0, 0, 1, 45], &[0; 23]].concat();
        [&fixed[..], b"root\0", &[answer.len() as u8], answer, b"test\0", plugin.as_bytes(), b"\0"].concat()
    }

    pub fn send(&mut self, payload: &[u8]) {
        self.stream.write_all(&packet(self.sequence, payload)).unwrap();
    }

    pub fn command(&mut self, payload: &[u8]) {
        self.sequence = 0;
        self.send(payload);
    }

    /// Sends a command, and gives the first packet of its answer.
    pub fn ask(&mut self, payload: &[u8]) -> Vec<u8> {
        self.command(payload);
        self.read()
    }

    #[track_caller]
    pub fn read(&mut self) -> Vec<u8> {
        let mut header = [0; 4];
        self.stream.read_exact(&mut header).unwrap();
        self.sequence = header[3].wrapping_add(1);
        let mut payload = vec![0; u32::from_le_bytes(header) as usize & 0xFF_FFFF];
        self.stream.read_exact(&mut payload).unwrap();
        payload
    }

    /// The packets before the next EOF, and that one's status flags.
    pub fn until_eof(&mut self) -> (Vec<Vec<u8>>, u16) {
        let mut packets = Vec::new();
        loop {
            match *self.read() {
                [0xFE, _, _, low, high] => return (packets, u16::from_le_bytes([low, high])),
                ref payload => packets.push(payload.to_vec()),
            }
            assert_eq!(packets.last().and_then(|payload| error_in(payload)), None);
        }
    }

    /// Prepares a statement, and gives its id as packets have it.
    pub fn prepare(&mut self, sql: &str) -> Vec<u8> {
        let answer = self.ask(&[b"\x16", sql.as_bytes()].concat());
        assert_eq!(error_in(&answer), None);
        for _ in [&answer[5..7], &answer[7..9]].into_iter().filter(|count| *count != [0, 0]) {
            self.until_eof();
        }
        answer[1..5].to_vec()
    }

    /// Waits for the server to close the connection, and gives what it sent before that.
    pub fn until_closed(&mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        if let Err(error) = self.stream.read_to_end(&mut rest) {
            assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
        }
        rest
    }
}
