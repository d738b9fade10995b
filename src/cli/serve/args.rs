//! The flags of `tenet serve`. Their doc comments are the text of `--help`.

use std::ffi::OsString;
use std::net::IpAddr;
use std::path::PathBuf;

use clap::{Args, ValueHint};

const EXAMPLES: &str = "\
Examples:
  tenet serve schema.sql -- pytest   run the tests against a private server, and end with their status
  tenet serve schema.sql             serve on 127.0.0.1:3306 until Ctrl-C

COMMAND finds the server in DATABASE_URL, or in MYSQL_HOST, MYSQL_TCP_PORT, MYSQL_UNIX_PORT and MYSQL_PWD.
The user is root. Its password is TENET_PASSWORD; if that is not set, a random one for COMMAND and otherwise none.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ServeArgs {
    /// Scripts to run first, in order; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The command to run while the server is up
    #[arg(last = true, value_name = "COMMAND", value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
    /// The TCP port; 0 is any free one [default: 3306, or 0 with a COMMAND]
    #[arg(short = 'P', long)]
    pub port: Option<u16>,
    /// Also listen on this Unix socket [default: none, or a private one with a COMMAND]
    #[arg(short = 'S', long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub socket: Option<PathBuf>,
    /// Listen on this address, which needs TENET_PASSWORD; traffic is not encrypted [default: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS")]
    pub bind: Option<IpAddr>,
    /// Load the files into this database, which is created if need be [default: test]
    #[arg(short = 'D', long, value_name = "NAME")]
    pub database: Option<String>,
    /// At the end, save all databases to this file as SQL, gzipped if it ends in .gz; `-` is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub dump: Option<PathBuf>,
    /// Log each refused statement to standard error, and say why
    #[arg(long)]
    pub explain: bool,
    /// Log every statement to standard error
    #[arg(short, long)]
    pub verbose: bool,
}
