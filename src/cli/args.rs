//! The flags and subcommands. Their doc comments are the text of `--help`.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum, ValueHint};
use tenetdb::{Database, Dialect, Options, Session};

use super::serve::ServeArgs;
use super::sql_text::quote_name;

const EXAMPLES: &str = "\
Examples:
  tenet                                     open the shell
  tenet -i schema.sql data.sql.gz           load files, then open the shell
  tenet --explain schema.sql migration.sql  would MySQL take it, and if not, why?
  tenet --dialect mariadb -f < dump.sql     list every statement that MariaDB would refuse
  tenet dump.sql --format csv -e 'SELECT * FROM film'
  tenet serve schema.sql -- pytest          run tests against a private server
  tenet audit dump.sql                      list every row that breaks a constraint
  tenet compare schema.sql                  where do MySQL and MariaDB disagree?
  tenet test checks/                        run sqllogictest files
  tenet -h db -u root shop < a.sql          a line for the mysql client; no server is contacted

Exit status: 0 if all went well, 1 if a statement or a check failed, 2 for bad usage or an unreadable file.";

/// An in-memory SQL database that gives your schema, migration or dump the verdict MySQL would, and says why
#[derive(Parser)]
#[command(name = "tenet", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub tool: Option<Tool>,
    #[command(flatten)]
    pub client: ClientArgs,
    #[command(flatten)]
    pub engine: EngineArgs,
}

// A subcommand's flags are set up only if it is used, which shortens every other start.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Tool {
    /// Serve a database to MySQL drivers, or run a command against a private one
    Serve(ServeArgs),
    /// Run sqllogictest files, each on a fresh database
    #[command(after_help = "Examples:\n  tenet test checks/\n  tenet test --update checks/orders.slt")]
    Test(TestArgs),
    /// Load scripts and list every row that breaks a constraint
    #[command(
        after_help = "Examples:\n  tenet audit schema.sql data.sql\n  tenet audit --format json dump.sql.gz"
    )]
    Audit(AuditArgs),
    /// Run scripts under several dialects and show where they disagree
    #[command(after_help = "Example:\n  tenet compare --dialects mysql,mariadb,polardbx schema.sql")]
    Compare(CompareArgs),
    /// Print a completion script for your shell
    #[command(
        after_help = "Example:\n  tenet completions bash > ~/.local/share/bash-completion/completions/tenet"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Default, PartialEq)]
pub struct ClientArgs {
    /// Scripts to run, in order; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Run this SQL, after the files
    #[arg(short, long, value_name = "SQL", allow_hyphen_values = true)]
    pub execute: Vec<OsString>,
    /// Open the shell after the files and -e
    #[arg(short, long, conflicts_with = "batch")]
    pub interactive: bool,
    /// Go on after a statement fails
    #[arg(short, long)]
    pub force: bool,
    /// Say why under each error, as the shell does
    #[arg(long)]
    pub explain: bool,
    /// Start in this database, which is created if need be [default: test]
    #[arg(short = 'D', long, value_name = "NAME")]
    pub database: Option<String>,
    /// At the end, save all databases to this file as SQL, gzipped if it ends in .gz; `-` is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub dump: Option<PathBuf>,
    #[command(flatten)]
    pub startup: StartupArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Print tab-separated rows, and never open the shell
    #[arg(short = 'B', long)]
    pub batch: bool,
}

/// The mysql client's flags that set up the session.
#[derive(Args, Default, PartialEq)]
pub struct StartupArgs {
    /// The character set that the scripts are in, as after SET NAMES [default: utf8mb4]
    #[arg(long, value_name = "NAME")]
    pub default_character_set: Option<String>,
    /// Run this SQL first, and print nothing for it
    #[arg(long, value_name = "SQL", alias = "init-command-add")]
    pub init_command: Vec<String>,
    /// With =0, refuse LOAD DATA LOCAL
    #[arg(long, value_name = "0|1", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub local_infile: Option<bool>,
    /// Refuse an UPDATE or DELETE that uses no key, and show at most 1,000 rows
    #[arg(short = 'U', long, alias = "i-am-a-dummy")]
    pub safe_updates: bool,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print boxed tables
    #[arg(short, long)]
    pub table: bool,
    /// Print a line for each column
    #[arg(short = 'E', long)]
    pub vertical: bool,
    /// Print rows for another program
    #[arg(long, conflicts_with_all = ["table", "vertical"])]
    pub format: Option<DataFormat>,
    /// Leave out the column names
    #[arg(short = 'N', long, alias = "disable-column-names", overrides_with = "column_names")]
    pub skip_column_names: bool,
    /// Undoes an earlier -N
    #[arg(long, hide = true)]
    column_names: bool,
    /// Leave the header off tab-separated rows; on a terminal, give it twice
    #[arg(short, long, action = ArgAction::Count)]
    pub silent: u8,
    /// Don't escape tabs, newlines, backslashes and NULs in tab-separated rows
    #[arg(short, long)]
    pub raw: bool,
    /// Echo each statement; twice, add its row count; three times, add tables and times
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
    /// Print each statement's warnings
    #[arg(long)]
    pub show_warnings: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum DataFormat {
    /// The exact values, for programs
    Csv,
    /// CSV that a spreadsheet opens safely: a byte-order mark, CRLF, and ' before text that looks like a formula
    Excel,
    /// An array of objects for each result
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineArgs {
    /// The system whose verdicts to give [default: mysql]
    #[arg(long, global = true, value_parser = dialect_parser(), ignore_case = true)]
    pub dialect: Option<Dialect>,
    /// Refuse all file access from SQL and from client commands
    #[arg(long, global = true)]
    pub sandbox: bool,
    /// Fail any statement that would need more memory in all, such as 512M or 2G
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Turn off the statement cache and the other ways round the parser
    #[arg(long, global = true, hide = true)]
    no_fast_paths: bool,
    /// Turn off query rewrites and index access
    #[arg(long, global = true, hide = true)]
    no_optimizer: bool,
}

impl EngineArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.sandbox = self.sandbox;
        options.max_memory = self.max_memory;
        options.fast_paths = !self.no_fast_paths;
        options.optimizer = !self.no_optimizer;
        options
    }

    /// A session on an empty database.
    pub fn session(&self, dialect: Dialect) -> Session {
        Session::with_options(Database::new(dialect), self.options())
    }

    /// The same, in the database that `-D` names.
    pub fn session_in(&self, database: Option<&str>, dialect: Dialect) -> io::Result<Session> {
        let mut session = self.session(dialect);
        if let Some(name) = database.map(|name| quote_name(name, dialect)) {
            for sql in [format!("CREATE DATABASE IF NOT EXISTS {name}"), format!("USE {name}")] {
                session.execute(&sql).map_err(io::Error::other)?;
            }
        }
        Ok(session)
    }
}

#[derive(Args)]
pub struct TestArgs {
    /// Files, and folders to search for .slt and .test files
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Rewrite the expected results that differ, keeping everything else
    #[arg(long)]
    pub update: bool,
    /// Also write the results to this file as JUnit XML
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub junit: Option<PathBuf>,
}

#[derive(Args)]
pub struct AuditArgs {
    /// Scripts to load, in order; `-` is standard input
    #[arg(value_name = "FILE", default_value = "-", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    /// How many rows to show for each constraint [default: 5 in text, all in JSON]
    #[arg(long, value_name = "N")]
    pub rows: Option<usize>,
    /// Start in this database, which is created if need be [default: test]
    #[arg(short = 'D', long, value_name = "NAME")]
    pub database: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct CompareArgs {
    /// Scripts to run, in order; `-` is standard input
    #[arg(value_name = "FILE", default_value = "-", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Two or more dialects, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "mysql,mariadb", value_parser = dialect_parser())]
    pub dialects: Vec<Dialect>,
    /// Start in this database, which is created if need be [default: test]
    #[arg(short = 'D', long, value_name = "NAME")]
    pub database: Option<String>,
}

fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name())).try_map(|name| name.parse())
}

/// Reads `1048576`, `1024K`, `1M`, `1MB` or `1MiB`.
fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a number of bytes above zero, with an optional K, M, G or T";
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = match unit.trim().to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 1,
        "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        "T" | "TB" | "TIB" => 4,
        _ => return Err(EXPECTED),
    };
    let size =
        digits.parse::<usize>().ok().and_then(|count| count.checked_mul(1024_usize.checked_pow(power)?));
    size.filter(|&size| size > 0).ok_or(EXPECTED)
}
