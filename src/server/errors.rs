//! The errors of the protocol.

use std::io;

use crate::dialect::Rules;
use crate::error::{Code, Error};

pub(super) fn too_many_connections() -> Error {
    Error::new(Code::CON_COUNT_ERROR, "Too many connections")
}

pub(super) fn no_thread(cause: &io::Error) -> Error {
    let message = format!("Can't create a new thread (errno {})", cause.raw_os_error().unwrap_or(0));
    Error::new(Code::CANT_CREATE_THREAD, message)
}

pub(super) fn bad_handshake() -> Error {
    Error::new(Code::HANDSHAKE_ERROR, "Bad handshake")
}

pub(super) fn old_client() -> Error {
    let message = "Client does not support authentication protocol requested by server; consider upgrading MySQL client";
    Error::new(Code::NOT_SUPPORTED_AUTH_MODE, message)
}

pub(super) fn access_denied(user: &str, host: &str, gave_password: bool) -> Error {
    let using = if gave_password { "YES" } else { "NO" };
    let message = format!("Access denied for user '{user}'@'{host}' (using password: {using})");
    Error::new(Code::ACCESS_DENIED_ERROR, message)
}

pub(super) fn unknown_command() -> Error {
    Error::new(Code::UNKNOWN_COM_ERROR, "Unknown command")
}

#[cold]
pub(super) fn malformed_packet() -> Error {
    Error::new(Code::MALFORMED_PACKET, "Malformed communication packet.")
}

pub(super) fn out_of_order() -> Error {
    Error::new(Code::NET_PACKETS_OUT_OF_ORDER, "Got packets out of order")
}

pub(super) fn packet_too_large() -> Error {
    Error::new(Code::NET_PACKET_TOO_LARGE, "Got a packet bigger than 'max_allowed_packet' bytes")
}

pub(super) fn empty_query() -> Error {
    Error::new(Code::EMPTY_QUERY, "Query was empty")
}

pub(super) fn panicked() -> Error {
    let message = "Internal error: tenet has a bug. The transaction is rolled back and the connection closed";
    Error::new(Code::INTERNAL_ERROR, message)
}

pub(super) fn local_files_disabled(rules: &Rules) -> Error {
    if rules.speaks_mariadb() {
        let message = "The used command is not allowed because the MariaDB server or client has disabled the \
            local infile capability";
        return Error::new(Code::MARIADB_LOAD_INFILE_CAPABILITY_DISABLED, message);
    }
    let message = "Loading local data is disabled; this must be enabled on both the client and server sides";
    Error::new(Code::CLIENT_LOCAL_FILES_DISABLED, message)
}

pub(super) fn upload_too_large(limit: usize) -> Error {
    Error::new(
        Code::CAPACITY_EXCEEDED,
        format!("Memory capacity of {limit} bytes for 'LOAD DATA LOCAL' exceeded."),
    )
    .explain("A client's file is held in memory while it is loaded. Load it in parts.")
}

/// `command` is the server's name for it, such as `mysqld_stmt_execute`.
pub(super) fn unknown_statement(id: u32, command: &str) -> Error {
    let message = format!("Unknown prepared statement handler ({id}) given to {command}");
    Error::new(Code::UNKNOWN_STMT_HANDLER, message)
}

pub(super) fn wrong_arguments(command: &str) -> Error {
    Error::new(Code::WRONG_ARGUMENTS, format!("Incorrect arguments to {command}"))
}

pub(super) fn too_many_prepared(most: u64) -> Error {
    let message =
        format!("Can't create more than max_prepared_stmt_count statements (current value: {most})");
    Error::new(Code::MAX_PREPARED_STMT_COUNT_REACHED, message)
}

pub(super) fn too_many_placeholders() -> Error {
    Error::new(Code::PS_MANY_PARAM, "Prepared statement contains too many placeholders")
}

pub(super) fn long_data_too_large() -> Error {
    let message = "Parameter of prepared statement which is set through mysql_send_long_data() is longer than \
        'max_allowed_packet' bytes";
    Error::new(Code::UNKNOWN_ERROR, message)
}

pub(super) fn no_open_cursor(id: u32) -> Error {
    Error::new(Code::STMT_HAS_NO_OPEN_CURSOR, format!("The statement ({id}) has no open cursor."))
}

pub(super) fn number_out_of_range(number: f64) -> Error {
    Error::new(Code::DATA_OUT_OF_RANGE, format!("DOUBLE value is out of range in '{number}'"))
        .explain("A parameter may not be infinite or NaN.")
}
