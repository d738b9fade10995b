//! `tenet compare`: runs each statement under several dialects and shows those on which they disagree.

use std::io;
use std::mem::ManuallyDrop;

use comfy_table::ContentArrangement;
use tenetdb::{Column, Dialect, Error, Row, RowSink, Session, ValueKind};

use super::args::{CompareArgs, EngineArgs};
use super::file_faults;
use super::input::{Consumer, Feeder, Flow, Place, Source};
use super::output::messages::{command_error_line, counted, error_line, indented, shortened};
use super::output::{Console, boxed_table};
use super::sql_text::{has_word, starts_with};

const MOST_ROWS_SHOWN: usize = 8;
const MOST_LINES_SHOWN: usize = 12;
const TABLE_WIDTH: u16 = 110;

pub fn run(args: &CompareArgs, engine: &EngineArgs, console: &Console) -> io::Result<bool> {
    let sources = Source::open_all(&args.files)?;
    let session = |&dialect| engine.session_in(args.database.as_deref(), dialect);
    let mut comparison = ManuallyDrop::new(Comparison {
        sessions: args.dialects.iter().map(session).collect::<io::Result<_>>()?,
        control: session(&args.dialects[0])?,
        console: console.clone(),
        statements: 0,
        differences: 0,
        refused_by_all: 0,
        unsupported: 0,
        incomplete: false,
    });
    Feeder::new(console, engine.sandbox).feed_all(sources, &mut *comparison)?;
    console.print(comparison.summary())?;
    Ok(comparison.differences == 0 && !comparison.incomplete)
}

struct Comparison {
    sessions: Vec<Session>,
    /// A second session of the first dialect, run last. If its rows differ from the first's, they depend on
    /// the clock or on chance, and not on the dialect.
    control: Session,
    console: Console,
    statements: u64,
    differences: u64,
    refused_by_all: u64,
    /// Statements that no dialect took, but that a real server might.
    unsupported: u64,
    incomplete: bool,
}

impl Comparison {
    fn disagree(&self, sql: &[u8], verdicts: &[Verdict], control: &Verdict) -> bool {
        let first = &verdicts[0];
        if verdicts.iter().any(|verdict| verdict.is_refusal() != first.is_refusal()) {
            return true;
        }
        let ordered = || has_word(sql, "ORDER");
        let same = |other: &Verdict| match (first, other) {
            (Verdict::Rows(ours), Verdict::Rows(theirs)) => {
                lists_messages(sql) || ours.same_as(theirs, ordered())
            }
            (Verdict::Affected(ours), Verdict::Affected(theirs)) => ours == theirs || !self.counts_alike(sql),
            _ => true,
        };
        !verdicts[1..].iter().all(same) && same(control)
    }

    /// Whether all the dialects count affected rows in the same way for this statement.
    fn counts_alike(&self, sql: &[u8]) -> bool {
        // CockroachDB counts the rows that an update matches; the others, those that it changes.
        let counts_matches = self.sessions.iter().any(|session| session.dialect() == Dialect::Cockroach);
        let verbs = ["INSERT", "REPLACE", "DELETE", "LOAD"];
        verbs.iter().any(|verb| starts_with(sql, &[verb]))
            || (starts_with(sql, &["UPDATE"]) && !counts_matches)
    }

    fn show(&self, sql: &[u8], verdicts: &[Verdict], place: Place<'_>) -> io::Result<()> {
        let mut table = boxed_table();
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(TABLE_WIDTH);
        table.set_header(self.sessions.iter().map(Session::dialect));
        table.add_row(verdicts.iter().map(|verdict| verdict.describe(verdicts)));
        let sql = String::from_utf8_lossy(sql);
        let mut lines: Vec<String> =
            sql.lines().take(MOST_LINES_SHOWN).map(|line| shortened(line, 200)).collect();
        lines.extend(sql.lines().nth(MOST_LINES_SHOWN).map(|_| "...".to_owned()));
        let (source, line) = (place.source_name(), place.line.unwrap_or_default());
        self.console.print(format!("{source}:{line}\n{}{table}\n\n", indented(&lines, 2)))
    }

    /// Reports a statement that fails in every dialect. That is not a difference, but later statements may
    /// then lack the tables or rows that it would have made.
    fn note_refusal(&mut self, sql: &[u8], verdicts: &[Verdict], place: Place<'_>) -> io::Result<()> {
        let unsupported = verdicts.iter().find(|verdict| verdict.is_unsupported());
        *if unsupported.is_some() { &mut self.unsupported } else { &mut self.refused_by_all } += 1;
        let what = if unsupported.is_some() { "not compared" } else { "every dialect refused it" };
        let error = unsupported.unwrap_or(&verdicts[0]).describe(verdicts);
        let fault = match &verdicts[0] {
            Verdict::Refused(error) => file_faults::in_text(sql, error),
            _ => None,
        };
        self.console.aside(format!("Notice{place}: {what}: {error}\n{}", indented(fault.as_slice(), 2)))
    }

    fn summary(&self) -> String {
        let found = if self.differences == 0 {
            "No differences".to_owned()
        } else {
            counted(self.differences, "difference")
        };
        let refused = match self.refused_by_all {
            0 => String::new(),
            count => format!("; every dialect refused {count}"),
        };
        let unsupported = match self.unsupported {
            0 => String::new(),
            count => format!("; {count} not compared, for lack of a feature"),
        };
        format!("{found} in {}{refused}{unsupported}.\n", counted(self.statements, "statement"))
    }
}

impl Consumer for Comparison {
    fn session(&self) -> &Session {
        &self.sessions[0]
    }

    fn statement(&mut self, sql: &[u8], _vertical: bool, place: Place<'_>) -> io::Result<Flow> {
        let verdicts: Vec<Verdict> =
            self.sessions.iter_mut().map(|session| Verdict::of(session, sql)).collect();
        let control = Verdict::of(&mut self.control, sql);
        self.statements += 1;
        if verdicts.iter().all(Verdict::is_refusal) {
            self.note_refusal(sql, &verdicts, place)?;
        }
        if self.disagree(sql, &verdicts, &control) {
            self.differences += 1;
            self.show(sql, &verdicts, place)?;
        }
        Ok(Flow::Continue)
    }

    fn command_failed(&mut self, message: &str, place: Place<'_>) -> io::Result<Flow> {
        self.incomplete = true;
        self.console.error(&command_error_line(message, place), &[])?;
        Ok(Flow::Continue)
    }
}

/// Whether the statement returns messages, as SHOW WARNINGS does. Their wording is expected to differ.
fn lists_messages(sql: &[u8]) -> bool {
    starts_with(sql, &["SHOW", "WARNINGS"]) || starts_with(sql, &["SHOW", "ERRORS"])
}

enum Verdict {
    Refused(Error),
    Affected(u64),
    Rows(Rows),
}

impl Verdict {
    fn of(session: &mut Session, sql: &[u8]) -> Self {
        let mut rows = Rows::default();
        match session.run(sql, &mut rows) {
            Err(error) => Self::Refused(error),
            Ok(summary) if summary.returned_rows().is_some() || !rows.0.is_empty() => Self::Rows(rows),
            Ok(summary) => Self::Affected(summary.affected_rows()),
        }
    }

    fn is_refusal(&self) -> bool {
        matches!(self, Self::Refused(_))
    }

    fn is_unsupported(&self) -> bool {
        matches!(self, Self::Refused(error) if error.number() == Some(1235))
    }

    fn describe(&self, all: &[Self]) -> String {
        match self {
            Self::Refused(error) => error_line(error, ""),
            Self::Affected(count) => format!("OK, {} affected", counted(count, "row")),
            Self::Rows(Rows(rows)) => {
                // A long result is shown from the first row that differs.
                let agree_on = |at: &usize| {
                    all.iter()
                        .all(|other| matches!(other, Self::Rows(other) if other.0.get(*at) == rows.get(*at)))
                };
                let skipped = if rows.len() > MOST_ROWS_SHOWN {
                    (0..rows.len()).take_while(agree_on).count()
                } else {
                    0
                };
                let mut lines = vec![format!("OK, {}", counted(rows.len(), "row"))];
                lines.extend((skipped > 0).then(|| format!("({skipped} alike)")));
                lines.extend(
                    rows[skipped..].iter().take(MOST_ROWS_SHOWN).map(|row| shortened(&row_text(row), 1000)),
                );
                lines.extend(rows.get(skipped + MOST_ROWS_SHOWN).map(|_| "...".to_owned()));
                lines.join("\n")
            }
        }
    }
}

type Fields = Vec<Option<Vec<u8>>>;

fn row_text(row: &Fields) -> String {
    let fields = row.iter().map(|field| field.as_deref().map_or("NULL".into(), String::from_utf8_lossy));
    fields.collect::<Vec<_>>().join(", ")
}

/// A result in which equal values are spelled alike: `1` for `true`, and `2.5` for `2.5000`.
#[derive(Default)]
struct Rows(Vec<Fields>);

impl Rows {
    fn same_as(&self, other: &Self, ordered: bool) -> bool {
        self.0 == other.0 || (!ordered && self.sorted() == other.sorted())
    }

    fn sorted(&self) -> Vec<&Fields> {
        let mut rows: Vec<_> = self.0.iter().collect();
        rows.sort_unstable();
        rows
    }
}

impl RowSink for Rows {
    fn columns(&mut self, _: &[Column]) -> io::Result<()> {
        Ok(())
    }

    fn row(&mut self, row: &Row<'_>) -> io::Result<()> {
        let field = |(at, column): (usize, &Column)| {
            let mut text = Vec::new();
            row.write_text(at, &mut text);
            match column.kind() {
                ValueKind::Bool => text = if text == b"true" { b"1" } else { b"0" }.to_vec(),
                ValueKind::Decimal | ValueKind::Float if text.contains(&b'.') && !text.contains(&b'e') => {
                    while text.pop_if(|digit| *digit == b'0').is_some() {}
                    text.pop_if(|point| *point == b'.');
                }
                _ => {}
            }
            (!row.is_null(at)).then_some(text)
        };
        self.0.push(row.columns().iter().enumerate().map(field).collect());
        Ok(())
    }
}
