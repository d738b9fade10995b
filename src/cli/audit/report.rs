//! An audit's findings, grouped by constraint, as text or as JSON.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};
use tenetdb::{Finding, Violation, ViolationKind};

use crate::cli::input::Place;
use crate::cli::output::messages::{counted, indented, shortened};

/// A statement that was not loaded.
pub struct Remark {
    message: String,
    source: String,
    line: Option<u64>,
}

impl Remark {
    pub fn new(message: String, place: Place<'_>) -> Self {
        Self { message, source: place.source_name().to_owned(), line: place.line }
    }

    fn json(&self) -> Value {
        json!({ "file": self.source, "line": self.line, "message": self.message })
    }
}

pub struct Report {
    /// For each constraint that is broken, its findings; never none.
    groups: Vec<Vec<Finding>>,
    notices: Vec<Remark>,
    errors: Vec<Remark>,
}

impl Report {
    pub fn new(findings: Vec<Finding>, notices: Vec<Remark>, errors: Vec<Remark>) -> Self {
        let mut groups: IndexMap<_, Vec<Finding>> = IndexMap::new();
        for finding in findings {
            let Violation { database, table, kind, constraint, .. } = &finding.violation;
            groups
                .entry((database.clone(), table.clone(), *kind, constraint.clone()))
                .or_default()
                .push(finding);
        }
        groups.sort_keys();
        Self { groups: groups.into_values().collect(), notices, errors }
    }

    /// A statement that failed may have hidden any number of violations.
    pub fn is_clean(&self) -> bool {
        self.groups.is_empty() && self.errors.is_empty()
    }

    fn violation_count(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }

    pub fn text(&self, most_rows: usize) -> String {
        let mut text: String = self.groups.iter().map(|group| group_text(group, most_rows)).collect();
        text += &match self.violation_count() {
            0 => "No violations.".to_owned(),
            count => {
                format!("{} of {}.", counted(count, "violation"), counted(self.groups.len(), "constraint"))
            }
        };
        if !self.errors.is_empty() {
            text +=
                &format!(" {} failed, so the audit is incomplete.", counted(self.errors.len(), "statement"));
        }
        if !self.notices.is_empty() {
            text += &format!(" {} in stored programs not checked.", counted(self.notices.len(), "statement"));
        }
        text + "\n"
    }

    pub fn json(&self, most_rows: usize) -> String {
        let report = json!({
            "violations": self.violation_count(),
            "constraints": self.groups.iter().map(|group| group_json(group, most_rows)).collect::<Value>(),
            "errors": self.errors.iter().map(Remark::json).collect::<Value>(),
            "notices": self.notices.iter().map(Remark::json).collect::<Value>(),
        });
        format!("{report:#}\n")
    }
}

fn kind_name(kind: ViolationKind) -> &'static str {
    match kind {
        ViolationKind::ColumnType => "COLUMN TYPE",
        ViolationKind::NotNull => "NOT NULL",
        ViolationKind::PrimaryKey => "PRIMARY KEY",
        ViolationKind::Unique => "UNIQUE",
        ViolationKind::ForeignKey => "FOREIGN KEY",
        ViolationKind::Check => "CHECK",
        ViolationKind::Partition => "PARTITION",
        ViolationKind::Trigger => "TRIGGER",
        _ => "CONSTRAINT",
    }
}

fn group_text(group: &[Finding], most_rows: usize) -> String {
    let Violation { database, table, kind, constraint, enforced, .. } = &group[0].violation;
    let mark = if *enforced { "" } else { " (NOT ENFORCED)" };
    let name = if constraint == "PRIMARY" { String::new() } else { format!(" {constraint}") };
    let mut text =
        format!("{database}.{table}: {}{name}{mark}, {}\n", kind_name(*kind), counted(group.len(), "row"));
    for finding in group.iter().take(most_rows) {
        text +=
            &format!("  {}:{}: {}\n", finding.source, finding.line, values_text(&finding.violation.values));
        let details = if finding.explanation.is_empty() {
            std::slice::from_ref(&finding.message)
        } else {
            &finding.explanation
        };
        text += &indented(details, 6);
    }
    if group.len() > most_rows {
        text += &format!("  ... and {} more\n", group.len() - most_rows);
    }
    text + "\n"
}

fn values_text(values: &[(String, String)]) -> String {
    let pairs = values.iter().map(|(column, literal)| format!("{column} = {}", shortened(literal, 80)));
    pairs.collect::<Vec<_>>().join(", ")
}

fn group_json(group: &[Finding], most_rows: usize) -> Value {
    let Violation { database, table, kind, constraint, enforced, .. } = &group[0].violation;
    json!({
        "database": database,
        "table": table,
        "kind": kind_name(*kind),
        "constraint": constraint,
        "enforced": enforced,
        "count": group.len(),
        "rows": group.iter().take(most_rows).map(finding_json).collect::<Value>(),
    })
}

fn finding_json(finding: &Finding) -> Value {
    let object = |values: &[(String, String)]| -> Map<String, Value> {
        values.iter().map(|(column, literal)| (column.clone(), literal.as_str().into())).collect()
    };
    json!({
        "file": finding.source,
        "line": finding.line,
        "values": object(&finding.violation.values),
        "row": object(&finding.violation.row),
        "message": finding.message,
        "explanation": finding.explanation,
    })
}
