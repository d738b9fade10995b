//! Prints one statement after another: its echo, its rows, its counts and its warnings.

use std::io::{self, IsTerminal};
use std::mem;
use std::time::Duration;

use tenetdb::{Column, Row, RowSink, Summary, Warning};

use super::boxed::BoxedRows;
use super::formats::CsvStyle;
use super::{Console, formats, messages};
use crate::cli::args::{DataFormat, OutputArgs};
use crate::cli::sql_text::starts_with;

/// Rows are held back until their statement succeeds, up to this many bytes. Beyond it they stream,
/// so that a result of any size fits in memory.
const MOST_HELD: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Tabbed,
    Boxed,
    Vertical,
    Csv(CsvStyle),
    Json,
}

pub struct Printer {
    console: Console,
    args: OutputArgs,
    in_shell: bool,
    usual_format: Format,
    /// The format of the running statement.
    format: Format,
    /// Where its rows begin in the console's buffer.
    start: usize,
    is_call: bool,
    /// Whether a result has begun and not been ended.
    is_in_result: bool,
    rows_seen: u64,
    has_tabbed_header: bool,
    /// Whether a statement has printed a result, and so the byte-order mark that a spreadsheet needs.
    has_printed: bool,
    /// What goes before each field, in the formats that name every one.
    labels: Vec<String>,
    boxed: BoxedRows,
    scratch: Vec<u8>,
    /// Why rows could not be written; the session passes on only that they weren't.
    write_error: Option<io::Error>,
}

impl Printer {
    pub fn new(args: &OutputArgs, before_shell: bool, console: &Console) -> Self {
        let format = match args.format {
            Some(DataFormat::Csv) => Format::Csv(CsvStyle::Exact),
            Some(DataFormat::Excel) => Format::Csv(CsvStyle::Excel),
            Some(DataFormat::Json) => Format::Json,
            None if args.vertical => Format::Vertical,
            None if args.table || before_shell || args.verbose >= 3 => Format::Boxed,
            None => Format::Tabbed,
        };
        // The mysql client counts a pipe as one `-s`, and drops the header at two.
        let is_piped = || !(io::stdin().is_terminal() && io::stdout().is_terminal());
        let is_silent = args.silent >= 2 || args.silent == 1 && is_piped();
        Self {
            console: console.clone(),
            args: args.clone(),
            in_shell: false,
            usual_format: format,
            format,
            start: 0,
            is_call: false,
            is_in_result: false,
            rows_seen: 0,
            has_tabbed_header: !args.skip_column_names && !is_silent,
            has_printed: false,
            labels: Vec::new(),
            boxed: BoxedRows::default(),
            scratch: Vec::new(),
            write_error: None,
        }
    }

    pub fn enter_shell(&mut self) {
        self.in_shell = true;
        if self.usual_format == Format::Tabbed && self.args.silent == 0 {
            self.usual_format = Format::Boxed;
        }
    }

    pub fn shows_time(&self) -> bool {
        self.in_shell || self.args.verbose >= 3
    }

    pub fn show_warnings(&mut self, on: bool) -> io::Result<()> {
        self.args.show_warnings = on;
        self.confirm(if on { "Show warnings enabled." } else { "Show warnings disabled." })
    }

    /// Tells someone at the shell that a command worked.
    pub fn confirm(&self, line: &str) -> io::Result<()> {
        if self.in_shell { self.remark(format!("{line}\n")) } else { Ok(()) }
    }

    #[inline]
    pub fn begin(&mut self, sql: &[u8], vertical: bool) -> io::Result<()> {
        if self.args.verbose > 0 {
            self.remark([b"--------------\n", sql, b"\n--------------\n\n"].concat())?;
        }
        self.format =
            if vertical && self.args.format.is_none() { Format::Vertical } else { self.usual_format };
        self.start = self.console.buffer().len();
        self.is_call = sql.get(..4).is_some_and(|word| word.eq_ignore_ascii_case(b"CALL"));
        Ok(())
    }

    /// The statement succeeded. A file sourced in the shell shows its results, but not a line per write.
    #[inline]
    pub fn finish(
        &mut self,
        sql: &[u8],
        summary: &Summary,
        time: Option<Duration>,
        typed: bool,
    ) -> io::Result<()> {
        let has_result = self.is_in_result;
        self.end_result();
        if typed && starts_with(sql, &["USE"]) {
            self.confirm("Database changed")?;
        } else if self.args.verbose >= 2 || typed || (self.in_shell && has_result) {
            self.remark(messages::summary_lines(summary, time) + "\n")?;
        }
        self.console.flush_if_full()
    }

    /// The statement failed: takes back its rows, but not the results that a procedure gave before its error.
    /// Fails if that was because the output is gone.
    pub fn abandon(&mut self) -> io::Result<()> {
        if self.is_call {
            self.end_result();
        }
        self.is_in_result = false;
        self.console.buffer().truncate(self.start);
        self.boxed = BoxedRows::default();
        self.write_error.take().map_or(Ok(()), Err)
    }

    pub fn warnings(&self, warnings: &[Warning], explain: bool) -> io::Result<()> {
        if !self.args.show_warnings {
            return Ok(());
        }
        for warning in warnings {
            let explanation = if explain { warning.cause().explanation() } else { &[] };
            self.remark(format!(
                "{}\n{}",
                messages::warning_line(warning),
                messages::indented(explanation, 2)
            ))?;
        }
        Ok(())
    }

    /// Text for people, which must stay out of output that a program will parse.
    fn remark(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        if self.args.format.is_some() { self.console.aside(text) } else { self.console.print(text) }
    }

    #[inline]
    fn end_result(&mut self) {
        if !mem::take(&mut self.is_in_result) {
            return;
        }
        match self.format {
            Format::Boxed => self.draw_boxed(),
            Format::Json => self.console.buffer().extend_from_slice(b"]\n"),
            _ => {}
        }
        (self.start, self.has_printed) = (self.console.buffer().len(), true);
    }

    fn draw_boxed(&mut self) {
        self.boxed.draw(!self.args.skip_column_names, &mut self.console.buffer());
    }

    #[cold]
    fn release_rows(&mut self) -> io::Result<()> {
        self.draw_boxed();
        (self.start, self.has_printed) = (0, true);
        self.console.flush().map_err(|error| self.write_error.insert(error).kind().into())
    }
}

impl RowSink for Printer {
    fn columns(&mut self, columns: &[Column]) -> io::Result<()> {
        self.end_result();
        (self.is_in_result, self.rows_seen) = (true, 0);
        let named = !self.args.skip_column_names;
        if self.format == Format::Csv(CsvStyle::Excel) && !self.has_printed {
            self.console.buffer().extend_from_slice("\u{FEFF}".as_bytes());
        }
        match self.format {
            Format::Boxed => self.boxed.start(columns),
            Format::Vertical if named => self.labels = formats::vertical_labels(columns),
            Format::Json if named => self.labels = formats::json_labels(columns),
            Format::Csv(style) if named => formats::csv_header(columns, style, &mut self.console.buffer()),
            _ => {}
        }
        if self.format == Format::Json {
            self.console.buffer().push(b'[');
        }
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        self.rows_seen += 1;
        let mut out = self.console.buffer();
        match self.format {
            Format::Tabbed => {
                if self.rows_seen == 1 && self.has_tabbed_header {
                    formats::tabbed_header(row.columns(), self.args.raw, &mut out);
                }
                formats::tabbed_row(row, self.args.raw, &mut out);
            }
            Format::Boxed => self.boxed.add(row),
            Format::Vertical => formats::vertical_row(row, self.rows_seen, &self.labels, &mut out),
            Format::Csv(style) => formats::csv_row(row, style, &mut self.scratch, &mut out),
            Format::Json => {
                if self.rows_seen > 1 {
                    out.push(b',');
                }
                formats::json_row(row, &self.labels, &mut self.scratch, &mut out);
            }
        }
        let held = out.len() + self.boxed.size();
        drop(out);
        if held > MOST_HELD { self.release_rows() } else { Ok(()) }
    }
}
