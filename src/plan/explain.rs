//! Prints a plan as an indented tree, an operator a line, each above its inputs.

use std::time::Duration;

use foldhash::HashMap;

use super::tree::{
    Access, AggregateCall, IndexAccess, IndexRange, JoinKind, Limit, Node, Operator, Program, Scan, SortKey,
    Span, SubplanKind, WindowFunction, add_subplans_of, bare_slot,
};
use crate::catalog::{Catalog, TableDef};
use crate::expr::{Expr, ExprKind, Label, ValueList, print};
use crate::syntax::ast::SetOp;
use crate::value::{Collation, DataType, Datum};

/// Longer lists and expressions are cut short.
const MOST_LISTED: usize = 8;
const LONGEST_TEXT: usize = 300;

/// What EXPLAIN ANALYZE saw of a node, over all its runs. The time includes that of its inputs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Measure {
    pub runs: u64,
    pub rows: u64,
    pub time: Duration,
}

/// `measures` are by node, or empty.
pub(crate) fn describe(
    program: &Program,
    catalog: &Catalog,
    params: &[Datum],
    measures: &[Measure],
) -> Vec<String> {
    let mut printer = Printer {
        program,
        catalog,
        params,
        measures,
        names: HashMap::default(),
        printed: Vec::new(),
        lines: Vec::new(),
    };
    program.stack.provide(|| printer.tree(&program.root, 0));
    printer.lines
}

struct Printer<'p> {
    program: &'p Program,
    catalog: &'p Catalog,
    params: &'p [Datum<'p>],
    measures: &'p [Measure],
    /// What each slot holds, for the operators described so far.
    names: HashMap<usize, String>,
    /// The subplans that have been shown.
    printed: Vec<usize>,
    lines: Vec<String>,
}

impl Printer<'_> {
    /// The inputs come first, as they name the slots that the operator reads.
    fn tree(&mut self, node: &Node, depth: usize) {
        if let Some(input) = trivial_input(node) {
            self.tree(input, depth);
            return drop(self.operator(node));
        }
        let line = self.lines.len();
        self.lines.push(String::new());
        node.inputs.iter().for_each(|input| self.tree(input, depth + 1));
        self.lines[line] =
            format!("{}-> {}{}", "    ".repeat(depth), self.operator(node), self.measured(node));
        let mut subplans = Vec::new();
        add_subplans_of(&node.operator, &mut subplans);
        subplans.into_iter().for_each(|id| self.subplan(id, depth + 1));
    }

    fn subplan(&mut self, id: usize, depth: usize) {
        if self.printed.contains(&id) {
            return;
        }
        self.printed.push(id);
        let subplan = &self.program.subplans[id];
        if let SubplanKind::Call { .. } = subplan.kind {
            return;
        }
        let what = if matches!(subplan.kind, SubplanKind::Table) {
            "Materialize".into()
        } else {
            format!("Subquery {}", id + 1)
        };
        let when = if subplan.outer_slots.is_empty() && !subplan.volatile { "run once" } else { "dependent" };
        self.lines.push(format!("{}-> {what} ({when})", "    ".repeat(depth)));
        self.tree(&subplan.root, depth + 1);
    }

    fn measured(&self, node: &Node) -> String {
        match self.measures.get(node.id) {
            None => String::new(),
            Some(Measure { runs: 0, .. }) => " (never executed)".to_owned(),
            Some(Measure { runs, rows, time }) => {
                format!(" (actual time={:.3} ms rows={rows} loops={runs})", time.as_secs_f64() * 1e3)
            }
        }
    }

    fn operator(&mut self, node: &Node) -> String {
        match &node.operator {
            Operator::Scan(scan) => self.scan(scan),
            Operator::System { table, .. } => format!("Table scan on {}.{}", table.database(), table.name()),
            Operator::JsonTable { .. } => "Materialize table function".to_owned(),
            Operator::Values { slots, .. } if slots.is_empty() => "One row".to_owned(),
            Operator::Values { rows, .. } => format!("Values: {} row(s)", rows.len()),
            Operator::Shared { name, .. } => format!("Table scan on {name}"),
            Operator::WorkingTable { name, .. } => format!("Scan new rows of {name}"),
            Operator::Filter(conditions) => format!("Filter: {}", self.conjunction(conditions.iter())),
            Operator::OneTimeFilter(conditions) => {
                format!("Test once: {}", self.conjunction(conditions.iter()))
            }
            Operator::Project(values) => {
                let texts = values.iter().map(|(slot, value)| (*slot, self.expr(value))).collect();
                format!("Compute: {}", self.named(texts))
            }
            Operator::Coerce(_) => "Convert to the types of the first rows".to_owned(),
            Operator::Join(kind) => join(*kind, &node.inputs[1]),
            Operator::Lookup(lookup) => {
                let keys = list(
                    lookup
                        .keys
                        .iter()
                        .map(|key| format!("{} = {}", self.slot(key.slot), self.expr(&key.probe))),
                );
                let what =
                    if keys.is_empty() { "Materialize".to_owned() } else { format!("Hash lookup: {keys}") };
                what + if node.inputs.len() > 1 { " (the second input serves the first probes)" } else { "" }
            }
            Operator::Aggregate(aggregate) => {
                let calls =
                    self.named(aggregate.calls.iter().map(|(slot, call)| (*slot, self.call(call))).collect());
                let keys = list(aggregate.keys.iter().map(|key| self.slot(key.slot)));
                let rollup = if aggregate.rollup { " with rollup" } else { "" };
                let what =
                    if keys.is_empty() { "Aggregate".to_owned() } else { format!("Group by {keys}{rollup}") };
                if calls.is_empty() { what } else { format!("{what}: {calls}") }
            }
            Operator::Window(window) => {
                let calls = window.calls.iter().map(|(slot, call)| match &call.function {
                    WindowFunction::Aggregate(aggregate) => (*slot, self.call(aggregate)),
                    _ => (*slot, format!("{}()", call.name)),
                });
                let calls = self.named(calls.collect());
                let partition = list(window.partition.iter().map(|key| self.slot(key.slot)));
                format!(
                    "Window: {calls}{}{}",
                    clause(" partition by ", partition),
                    clause(" order by ", self.order(&window.order))
                )
            }
            Operator::Distinct(_) => "Remove duplicates".to_owned(),
            Operator::Sort { keys, limit: None } => format!("Sort: {}", self.order(keys)),
            Operator::Sort { keys, limit: Some(_) } => format!("Top-N sort: {}", self.order(keys)),
            Operator::Limit(limit) => self.limit(limit),
            Operator::SetOperations { steps, .. } => set_operations(steps),
            Operator::Recursive { distinct, .. } => {
                format!("Recursive union{}", if *distinct { "" } else { " all" })
            }
        }
    }

    fn scan(&mut self, scan: &Scan) -> String {
        let table = self.catalog.schema.table(scan.table);
        let names = table.columns.iter().map(|column| format!("{}.{}", scan.alias, column.name));
        self.names.extend(scan.column_slots().zip(names));
        let paths = list(scan.access.paths().iter().map(|path| self.path(path, table)));
        let how = match &scan.access {
            Access::Index(path) if path.ranges.is_empty() && !path.ordered => "Table scan",
            Access::Index(path) if path.ranges.is_empty() => "Index scan",
            Access::Index(path) if path.as_point().is_some() => "Index lookup",
            Access::Index(_) => "Index range scan",
            Access::Union(_) => "Index union",
        };
        let filter = self.conjunction(scan.conditions());
        format!("{how} on {}{}{}", scan.alias, clause(" using ", paths), clause(", filter: ", filter))
    }

    fn path(&self, path: &IndexAccess, table: &TableDef) -> String {
        let Some(index) =
            table.index_stored_at(path.index).filter(|_| path.ordered || !path.ranges.is_empty())
        else {
            return String::new();
        };
        let columns: Vec<&str> = index.columns().map(|column| table.columns[column].name.as_str()).collect();
        let ranges = path.ranges.iter().map(|range| format!("({})", self.range(range, &columns)));
        format!(
            "{}{}{}",
            index.name,
            clause(" ", joined(ranges, " or ")),
            if path.reverse { " (reverse)" } else { "" }
        )
    }

    fn range(&self, range: &IndexRange, columns: &[&str]) -> String {
        let equal = range.equal.iter().zip(columns).map(|(part, column)| match part.values.single() {
            Some(only) => {
                format!("{column} {} {}", if part.null_matches { "<=>" } else { "=" }, self.expr(only))
            }
            None => format!("{column} in ({})", self.values(&part.values)),
        });
        let span =
            range.rest.iter().zip(&columns[range.equal.len()..]).flat_map(|(span, column)| match span {
                Span::Like { pattern, .. } => vec![format!("{column} like {}", self.expr(pattern))],
                Span::Between { low, high } => {
                    let ends = [(low, ">"), (high, "<")]
                        .into_iter()
                        .filter_map(|(end, sign)| Some((end.as_ref()?, sign)));
                    ends.map(|(end, sign)| {
                        format!(
                            "{column} {sign}{} {}",
                            if end.inclusive { "=" } else { "" },
                            self.expr(&end.value)
                        )
                    })
                    .collect()
                }
            });
        list(equal.chain(span))
    }

    fn limit(&self, limit: &Limit) -> String {
        let text = |count: &Option<Expr>| count.as_ref().map(|count| self.expr(count)).unwrap_or_default();
        format!("Limit:{}{}", clause(" ", text(&limit.count)), clause(" offset ", text(&limit.offset)))
    }

    fn call(&self, call: &AggregateCall) -> String {
        let args = if call.args.is_empty() {
            "*".to_owned()
        } else {
            list(call.args.iter().map(|arg| self.slot(arg.slot)))
        };
        format!("{}({}{args})", call.name, if call.distinct { "distinct " } else { "" })
    }

    fn order(&self, keys: &[SortKey]) -> String {
        list(keys.iter().map(|key| self.slot(key.field.slot) + if key.descending { " desc" } else { "" }))
    }

    /// Names each slot by its text, and lists the texts.
    fn named(&mut self, texts: Vec<(usize, String)>) -> String {
        let listed = list(texts.iter().map(|(_, text)| text.clone()));
        self.names.extend(texts);
        listed
    }

    fn slot(&self, slot: usize) -> String {
        self.names.get(&slot).cloned().unwrap_or_else(|| format!("#{slot}"))
    }

    fn conjunction<'e>(&self, conditions: impl Iterator<Item = &'e Expr>) -> String {
        joined(conditions.map(|condition| self.expr(condition)), " and ")
    }

    fn values(&self, values: &ValueList) -> String {
        let constant = |value: &Datum| {
            let ty = DataType::of(value, Collation::default_for(self.program.rules));
            self.expr(&Expr::constant(value.borrowed().into_owned(), ty))
        };
        match values {
            ValueList::Exprs(exprs) => list(exprs.iter().map(|value| self.expr(value))),
            ValueList::Sorted(sorted) => list(sorted.values_in(self.params).iter().map(constant)),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let mut expr = expr.clone();
        self.label(&mut expr);
        let text = print::bound(&expr, self.params, self.program.rules);
        text.char_indices()
            .nth(LONGEST_TEXT)
            .map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }

    fn label(&self, expr: &mut Expr) {
        if let ExprKind::Slot(slot) = expr.kind {
            let name = match expr.label.as_deref() {
                Some(Label::Column { table, name, .. }) if !self.names.contains_key(&slot) => {
                    format!("{table}.{name}")
                }
                _ => self.slot(slot),
            };
            expr.label = Some(Label::Text(name.trim_start_matches('.').to_owned()).into());
        }
        expr.children_mut().for_each(|child| self.label(child));
    }
}

/// The input of an operator that does too little to deserve a line.
fn trivial_input(node: &Node) -> Option<&Node> {
    let is_trivial = match &node.operator {
        Operator::Project(values) => values.iter().all(|(_, value)| bare_slot(value).is_some()),
        Operator::SetOperations { steps, .. } => steps.is_empty(),
        _ => false,
    };
    node.inputs.first().filter(|_| is_trivial)
}

fn join(kind: JoinKind, right: &Node) -> String {
    let method = match &right.as_filter().1.operator {
        Operator::Lookup(lookup) if lookup.rows_per_direct_probe.is_some() => "Index or hash",
        Operator::Lookup(lookup) if !lookup.keys.is_empty() => "Hash",
        Operator::Scan(scan) if scan.access.is_correlated() => "Index",
        _ => "Nested loop",
    };
    let kind = match kind {
        JoinKind::Inner => "inner join",
        JoinKind::Left => "left join",
        JoinKind::Semi => "semijoin",
        JoinKind::Anti => "antijoin",
    };
    format!("{method} {kind}")
}

fn set_operations(steps: &[(SetOp, bool)]) -> String {
    let names = steps
        .chunk_by(|a, b| a == b)
        .map(|run| format!("{:?}{}", run[0].0, if run[0].1 { " all" } else { "" }));
    list(names)
}

/// `text` after `introduction`, or nothing if there is no text.
fn clause(introduction: &str, text: String) -> String {
    if text.is_empty() { text } else { format!("{introduction}{text}") }
}

fn list(items: impl Iterator<Item = String>) -> String {
    joined(items, ", ")
}

fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut items: Vec<String> = items.take(MOST_LISTED + 1).collect();
    items.iter_mut().skip(MOST_LISTED).for_each(|rest| *rest = "…".to_owned());
    items.join(separator)
}
