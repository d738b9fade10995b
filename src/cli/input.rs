//! Streams scripts, follows their `source` commands, and hands each piece to a consumer.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tenetdb::{Dialect, Piece, Script, Session};

use super::commands::{Command, file_argument};
use super::files::file_error;
use super::output::{Console, Progress};
use super::sql_text::set_names;

/// How many `source` commands may be open at once.
const MAX_NESTING: usize = 32;

pub struct Source {
    /// `None` for standard input and `-e`.
    name: Option<String>,
    reader: Box<dyn Read>,
    size: Option<u64>,
}

impl Source {
    /// Opens all files before any is run, so that a mistyped name is reported before a long load.
    pub fn open_all(paths: &[PathBuf]) -> io::Result<Vec<Self>> {
        paths
            .iter()
            .map(|path| if path == Path::new("-") { Ok(Self::stdin()) } else { Self::open(path) })
            .collect()
    }

    fn open(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path).map_err(|error| file_error("read", path, &error))?;
        let reader: io::Result<Box<dyn Read>> = if metadata.is_dir() {
            Err(io::ErrorKind::IsADirectory.into())
        } else {
            File::open(path).map(|file| Box::new(file) as _)
        };
        let reader = reader.map_err(|error| file_error("read", path, &error))?;
        Ok(Self {
            name: Some(path.display().to_string()),
            reader,
            size: metadata.is_file().then_some(metadata.len()),
        })
    }

    pub fn stdin() -> Self {
        let redirected_file = fs::metadata("/dev/stdin").ok().filter(fs::Metadata::is_file);
        Self { name: None, reader: Box::new(io::stdin()), size: redirected_file.map(|file| file.len()) }
    }

    pub fn text(sql: &[u8]) -> Self {
        Self { name: None, reader: Box::new(io::Cursor::new(sql.to_vec())), size: None }
    }
}

/// Where a piece came from. Typed input has no line.
#[derive(Clone, Copy, Default)]
pub struct Place<'a> {
    pub file: Option<&'a str>,
    pub line: Option<u64>,
    /// The server that the file's header names.
    pub dumped_from: Option<Dialect>,
}

impl Place<'_> {
    /// The file's name in a report.
    pub fn source_name(&self) -> &str {
        self.file.unwrap_or("stdin")
    }
}

/// As the mysql client puts it after `ERROR 1062 (23000)`.
impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, " at line {line}")?;
        }
        self.file.map_or(Ok(()), |file| write!(f, " in file: '{file}'"))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Continue,
    /// An error, or Ctrl-C, ends the script.
    Stop,
    Quit,
}

pub trait Consumer {
    /// Its dialect and `sql_mode` decide how quotes are read.
    fn session(&self) -> &Session;

    fn statement(&mut self, sql: &[u8], vertical: bool, place: Place<'_>) -> io::Result<Flow>;

    /// Reports a client command that failed.
    fn command_failed(&mut self, message: &str, place: Place<'_>) -> io::Result<Flow>;

    /// Runs a client command other than `source`, `charset` and `quit`. The default ignores it: such commands only show
    /// or save things, which `audit` and `compare` have no use for.
    fn command(&mut self, _command: Command, _argument: &str, _place: Place<'_>) -> io::Result<Flow> {
        Ok(Flow::Continue)
    }
}

/// Reads scripts and passes their statements and commands to a [`Consumer`].
#[derive(Clone)]
pub struct Feeder {
    console: Console,
    sandbox: bool,
    nesting: usize,
}

impl Feeder {
    pub fn new(console: &Console, sandbox: bool) -> Self {
        Self { console: console.clone(), sandbox, nesting: 0 }
    }

    pub fn feed_all(&self, sources: Vec<Source>, consumer: &mut impl Consumer) -> io::Result<Flow> {
        for source in sources {
            let flow = self.feed(source, consumer)??;
            if flow != Flow::Continue {
                return Ok(flow);
            }
        }
        Ok(Flow::Continue)
    }

    /// The inner error is a failure to read the source; the outer one a failure to write.
    fn feed(&self, source: Source, consumer: &mut impl Consumer) -> io::Result<io::Result<Flow>> {
        let Source { name, reader, size } = source;
        let mut origin = Place { file: name.as_deref(), ..Place::default() };
        let progress = self.console.progress(origin.source_name(), size, Progress::BYTES);
        let mut script = Script::new(Watched { reader, console: self.console.clone(), progress });
        loop {
            origin.dumped_from = script.dumped_from();
            let flow = match script.next_piece(consumer.session()) {
                Ok(Some(piece)) => self.feed_piece(piece, Some(origin), consumer)?,
                Ok(None) => return Ok(Ok(Flow::Continue)),
                Err(error) => {
                    self.console.flush()?;
                    return Ok(Err(file_error("read", Path::new(origin.source_name()), &error)));
                }
            };
            if flow != Flow::Continue {
                return Ok(Ok(flow));
            }
        }
    }

    /// `origin` is `None` for typed input.
    #[inline]
    pub fn feed_piece(
        &self,
        piece: Piece<'_>,
        origin: Option<Place<'_>>,
        consumer: &mut impl Consumer,
    ) -> io::Result<Flow> {
        let place = |line| origin.map_or_else(Place::default, |origin| Place { line: Some(line), ..origin });
        match piece {
            Piece::Statement { sql, line, vertical, .. } => consumer.statement(sql, vertical, place(line)),
            Piece::Command { name, argument, line, .. } => {
                self.run_command(name, &file_argument(argument), place(line), consumer)
            }
            _ => Ok(Flow::Continue),
        }
    }

    fn run_command(
        &self,
        name: &str,
        argument: &str,
        place: Place<'_>,
        consumer: &mut impl Consumer,
    ) -> io::Result<Flow> {
        let refusal = match Command::named(name) {
            None => format!("Unknown command '{name}'."),
            Some(Command::Quit) => return Ok(Flow::Quit),
            Some(Command::Charset) => {
                return consumer.statement(set_names(argument).as_bytes(), false, place);
            }
            Some(command) if self.sandbox && command.touches_file(argument) => {
                format!("'{name}' needs file access, which --sandbox refuses")
            }
            Some(Command::Source) if argument.is_empty() => {
                r"Usage: \. <filename> | source <filename>".to_owned()
            }
            Some(Command::Source) if self.nesting == MAX_NESTING => {
                let message = format!(
                    "'source' is nested more than {MAX_NESTING} deep; does '{argument}' source itself?"
                );
                // Even under --force: a file that sources itself twice would fail 2^32 times.
                return consumer.command_failed(&message, place).map(|_| Flow::Stop);
            }
            Some(Command::Source) => {
                let nested = Self { nesting: self.nesting + 1, ..self.clone() };
                let outcome = match Source::open(Path::new(argument)) {
                    Ok(source) => nested.feed(source, consumer)?,
                    Err(error) => Err(error),
                };
                match outcome {
                    Ok(flow) => return Ok(flow),
                    Err(error) => error.to_string(),
                }
            }
            Some(command) => return consumer.command(command, argument, place),
        };
        consumer.command_failed(&refusal, place)
    }
}

/// Flushes the output before each read, because whoever writes our input may be waiting for it.
struct Watched {
    reader: Box<dyn Read>,
    console: Console,
    progress: Progress,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.console.flush()?;
        let count = self.reader.read(buffer)?;
        self.progress.advance(count as u64);
        Ok(count)
    }
}
