//! Whatever a client sends, the server ends the connection once the client has finished.
#![no_main]

use std::io::{self, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::LazyLock;

use tempfile::TempDir;
use tenetdb::{Database, Dialect, Server, ServerOptions};
use tenetdb_fuzz::pick;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));

fn packet(sequence: u8, payload: &[u8]) -> Vec<u8> {
    [&(payload.len() as u32 | u32::from(sequence) << 24).to_le_bytes(), payload].concat()
}

/// Logs in as root with the given capabilities, prepares a statement, and sends the rest as commands. Each has
/// one byte for its length, so that the fuzzer need not guess whole headers.
fn after_login(capabilities: u8, mut input: &[u8]) -> Vec<u8> {
    let login = [
        &[0x88 | capabilities & 3, 0x82, 0x0F, capabilities >> 7][..],
        &[0, 0, 0, 1, 45],
        &[0; 19],
        &[capabilities, 0, 0, 0],
        b"root\0\0test\0",
    ];
    let mut bytes = [packet(1, &login.concat()), packet(0, b"\x16SELECT ?, a + ? FROM t")].concat();
    while let [length, rest @ ..] = input {
        let payload;
        (payload, input) = rest.split_at(rest.len().min((*length).into()));
        bytes.extend(packet(0, payload));
    }
    bytes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [mode, capabilities, input @ ..] = input else { return };
    let bytes = match mode >> 1 & 3 {
        0 => input.to_vec(),
        1 => packet(1, input),
        _ => after_login(*capabilities, input),
    };
    let database = Database::new(pick(&[Dialect::MySql, Dialect::MariaDb], *mode)).into_shared();
    let setup = "CREATE TABLE t (a INT); INSERT INTO t VALUES (1), (2)";
    database.session().and_then(|mut session| session.execute_script(setup)).expect("the set-up is valid");
    let (mut options, socket) = (ServerOptions::default(), FOLDER.path().join("socket"));
    (options.socket, options.session.max_memory) = (Some(socket.clone()), Some(64 << 20));
    let _server = Server::start(&database, options).expect("a free port");
    let mut stream = UnixStream::connect(socket).expect("the server listens");
    // The server may hang up first. A panic on its thread ends the fuzzer as one here would.
    let _ = stream.write_all(&bytes).and_then(|()| stream.shutdown(Shutdown::Write));
    let _ = io::copy(&mut stream, &mut io::sink());
});
