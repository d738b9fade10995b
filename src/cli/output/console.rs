//! Standard output behind one reused buffer, kept in order with standard error and progress bars.

use std::cell::{RefCell, RefMut};
use std::env;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::rc::Rc;

use super::progress::{Bars, Progress};
use crate::cli::files::file_error;

/// Output is written once this much has gathered.
const FLUSH_SIZE: usize = 1 << 16;

#[derive(Clone)]
pub struct Console {
    buffer: Rc<RefCell<Vec<u8>>>,
    bars: Bars,
    /// The file that `tee` named.
    copy: Rc<RefCell<Option<File>>>,
    /// If false, output to a closed pipe is dropped and the work goes on.
    closed_pipe_is_error: bool,
}

impl Console {
    pub fn new(closed_pipe_is_error: bool) -> Self {
        Self { buffer: Rc::default(), bars: Bars::default(), copy: Rc::default(), closed_pipe_is_error }
    }

    /// The output that is not yet written, to append to.
    #[inline]
    pub fn buffer(&self) -> RefMut<'_, Vec<u8>> {
        self.buffer.borrow_mut()
    }

    pub fn print(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        self.buffer().extend_from_slice(text.as_ref());
        self.flush_if_full()
    }

    #[inline]
    pub fn flush_if_full(&self) -> io::Result<()> {
        if self.buffer().len() < FLUSH_SIZE { Ok(()) } else { self.flush() }
    }

    /// What could not be written stays, so that the next flush fails in the same way.
    pub fn flush(&self) -> io::Result<()> {
        let mut buffer = self.buffer();
        if buffer.is_empty() {
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        match self.bars.suspend(|| stdout.write_all(&buffer).and_then(|()| stdout.flush())) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe || self.closed_pipe_is_error => {
                return Err(io::Error::new(error.kind(), format!("cannot write the output: {error}")));
            }
            _ => {}
        }
        let copied = self.write_copy(&buffer);
        buffer.clear();
        copied
    }

    /// From now on appends all output and errors to the file too, or to none.
    pub fn copy_to(&self, path: Option<&Path>) -> io::Result<()> {
        self.flush()?;
        let open = |path| {
            File::options()
                .append(true)
                .create(true)
                .open(path)
                .map_err(|error| file_error("write", path, &error))
        };
        *self.copy.borrow_mut() = path.map(open).transpose()?;
        Ok(())
    }

    fn write_copy(&self, bytes: &[u8]) -> io::Result<()> {
        self.copy.borrow_mut().as_mut().map_or(Ok(()), |file| file.write_all(bytes))
    }

    /// Writes to standard error, after all output so far.
    pub fn aside(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        let flushed = self.flush();
        // If standard error is gone, there is nowhere left to say so.
        let _ = self.bars.suspend(|| io::stderr().write_all(text.as_ref()));
        flushed.and(self.write_copy(text.as_ref()))
    }

    pub fn error(&self, line: &str, explanation: &[String]) -> io::Result<()> {
        // A message quotes the user's data, whose escape sequences must not reach the terminal.
        let is_terminal = io::stderr().is_terminal();
        let shown = |text: &str| {
            text.replace(|c: char| is_terminal && c.is_control() && !matches!(c, '\n' | '\t'), " ")
        };
        let line = if shows_color(&io::stderr()) { paint("31", &shown(line)) } else { shown(line) };
        self.aside(format!("{line}\n{}", shown(&super::messages::indented(explanation, 2))))
    }

    /// A bar that appears if the work takes a while and standard error is a terminal.
    pub fn progress(&self, label: &str, total: Option<u64>, counter: &'static str) -> Progress {
        Progress::new(self.bars.clone(), label, total, counter)
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.print(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Self::flush(self)
    }
}

pub fn shows_color(stream: &impl IsTerminal) -> bool {
    let refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    !refused && stream.is_terminal() && env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Wraps `text` in an ANSI style, such as `1` for bold or `31` for red.
pub fn paint(style: &str, text: &str) -> String {
    format!("\x1b[{style}m{text}\x1b[0m")
}
