//! The errors and warnings of LOAD.

use std::io;

use crate::error::{Code, Error};
use crate::syntax::ast::Load;
use crate::syntax::invalid_string;
use crate::value::Charset;

pub(super) fn sandboxed() -> Error {
    let message = "The server is running with the --sandbox option so it cannot execute this statement";
    Error::new(Code::OPTION_PREVENTS_STATEMENT, message)
}

pub(super) fn server_file() -> Error {
    let message =
        "The server is running with the --secure-file-priv option so it cannot execute this statement";
    Error::new(Code::OPTION_PREVENTS_STATEMENT, message)
        .explain("A client can't read the server's files. LOAD DATA LOCAL sends one of its own.")
}

pub(super) fn cannot_open(load: &Load, cause: &io::Error) -> Error {
    let reason = cause.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    let message =
        format!("File '{}' not found (OS errno {} - {reason})", load.path, cause.raw_os_error().unwrap_or(0));
    // Under LOCAL the client reports it, with a number of its own.
    let error = Error::new(
        if load.local { Code::CLIENT_FILE_NOT_FOUND } else { Code::SERVER_FILE_NOT_FOUND },
        message,
    );
    match std::env::current_dir() {
        Ok(folder) => error.explain(format!("A relative path starts at {}.", folder.display())),
        Err(_) => error,
    }
}

pub(super) fn cannot_read(path: &str, cause: &dyn std::fmt::Display) -> Error {
    Error::new(Code::ERROR_ON_READ, format!("Error reading file '{path}' ({cause})"))
}

/// The server says only which bytes; with no line and no cause that is hard to act on.
pub(super) fn invalid_text(path: &str, line: u64, charset: Charset, from_bad_byte: &[u8]) -> Error {
    let error = invalid_string(charset.name(), from_bad_byte);
    let message = format!(
        "{error} at line {line} of '{path}'; if the file is in latin1 or Windows-1252, load it with CHARACTER SET latin1"
    );
    error.reword(Code::INVALID_CHARACTER_STRING, message)
}

pub(super) fn too_few_fields(row: u64) -> Error {
    Error::new(Code::WARN_TOO_FEW_RECORDS, format!("Row {row} doesn't contain data for all columns"))
}

pub(super) fn too_many_fields(row: u64) -> Error {
    Error::new(
        Code::WARN_TOO_MANY_RECORDS,
        format!("Row {row} was truncated; it contained more data than there were input columns"),
    )
}

/// A warning of our own, about a file that the server would misread without a word. It gets an explanation if we
/// misread the file too, and the command line then prints it unasked.
pub(super) fn misread(path: &str, cause: &str) -> Error {
    Error::new(Code::UNKNOWN_ERROR, format!("The file '{path}' {cause}"))
}
