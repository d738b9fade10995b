//! A plan as a server's EXPLAIN sees it: numbered query blocks, each with its tables in join order.
//!
//! For `SELECT * FROM book b JOIN author a ON a.id = b.author WHERE b.year = (SELECT MAX(year) FROM book)`:
//!
//! ```text
//! id  select_type  table  type    key      ref
//! 1   PRIMARY      b      ALL
//! 1   PRIMARY      a      eq_ref  PRIMARY  test.b.author
//! 2   SUBQUERY     book   ALL
//! ```
//!
//! The words are the server's, but the plan is ours: a server may choose another.

use super::explain::Measure;
use super::optimise::{CLOSED_RANGE, Estimator, rows_per_key};
use super::tree::{
    Access, IndexAccess, Node, Operator, Program, Scan, SlotSet, SubplanKind, add_subplans_of, bare_slot,
};
use crate::catalog::record_size::{character_bytes, value_bytes};
use crate::catalog::{Catalog, Index, TableDef};
use crate::expr::Expr;
use crate::value::DataType;

#[derive(Default)]
pub(crate) struct QueryBlock {
    /// From 1.
    pub id: usize,
    pub select_type: &'static str,
    pub tables: Vec<TableAccess>,
    pub uses_temporary: bool,
    pub uses_filesort: bool,
}

#[derive(Default)]
pub(crate) struct TableAccess {
    pub name: String,
    /// `const`, `eq_ref`, `ref`, `range`, `index_merge`, `index` or `ALL`.
    pub access_type: &'static str,
    pub possible_keys: Vec<String>,
    /// The names and lengths of the keys in use; more than one for `index_merge`.
    pub keys: Vec<(String, usize)>,
    pub used_key_parts: Vec<String>,
    /// What each key part is compared with: `const`, a column or `func`.
    pub compared_with: Vec<String>,
    pub rows: Option<u64>,
    /// The percentage of those that are estimated to pass the other conditions.
    pub filtered: f64,
    /// Under ANALYZE, the rows that passed, per run.
    pub actual_rows: Option<f64>,
    pub has_condition: bool,
    pub is_hashed: bool,
}

/// `measures` are by node, or empty.
pub(crate) fn query_blocks(program: &Program, catalog: &Catalog, measures: &[Measure]) -> Vec<QueryBlock> {
    let mut walker =
        Walker { program, catalog, measures, blocks: Vec::new(), scans: Vec::new(), subplans: Vec::new() };
    program.stack.provide(|| walker.block(&program.root, "PRIMARY"));
    if let [only] = &mut walker.blocks[..] {
        only.select_type = "SIMPLE";
    }
    walker.blocks
}

struct Walker<'p> {
    program: &'p Program,
    catalog: &'p Catalog,
    measures: &'p [Measure],
    blocks: Vec<QueryBlock>,
    /// Those met so far, whose columns a later table may be looked up by.
    scans: Vec<&'p Scan>,
    /// The subplans that have a block, each with its id.
    subplans: Vec<(usize, usize)>,
}

impl<'p> Walker<'p> {
    fn block(&mut self, root: &'p Node, select_type: &'static str) {
        let at = self.blocks.len();
        self.blocks.push(QueryBlock { id: at + 1, select_type, ..QueryBlock::default() });
        self.node(root, at);
    }

    /// Returns the id of its block.
    fn subplan(&mut self, id: usize) -> usize {
        if let Some(&(_, block)) = self.subplans.iter().find(|(seen, _)| *seen == id) {
            return block;
        }
        let (subplan, block) = (&self.program.subplans[id], self.blocks.len() + 1);
        self.subplans.push((id, block));
        let select_type = match subplan.kind {
            SubplanKind::Table => "DERIVED",
            _ if subplan.volatile => "UNCACHEABLE SUBQUERY",
            _ if subplan.outer_slots.is_empty() => "SUBQUERY",
            _ => "DEPENDENT SUBQUERY",
        };
        self.block(&subplan.root, select_type);
        block
    }

    fn node(&mut self, node: &'p Node, block: usize) {
        let first_table = self.blocks[block].tables.len();
        let unstored =
            |name: String| TableAccess { name, access_type: "ALL", filtered: 100.0, ..Default::default() };
        let table = match &node.operator {
            Operator::Scan(scan) => Some(self.scan(node, scan)),
            Operator::System { table, .. } => Some(unstored(table.name().to_owned())),
            Operator::Shared { subplan, .. } => {
                Some(unstored(format!("<derived{}>", self.subplan(*subplan))))
            }
            Operator::WorkingTable { name, .. } => Some(unstored(name.clone())),
            _ => None,
        };
        self.blocks[block].tables.extend(table);
        match &node.operator {
            Operator::Lookup(lookup) if lookup.rows_per_direct_probe.is_some() => {
                self.node(&node.inputs[1], block)
            }
            Operator::Lookup(_) => self.node(&node.inputs[0], block),
            Operator::SetOperations { .. } | Operator::Recursive { .. } => {
                self.node(&node.inputs[0], block);
                node.inputs[1..].iter().for_each(|input| self.block(input, "UNION"));
            }
            _ => node.inputs.iter().for_each(|input| self.node(input, block)),
        }
        let QueryBlock { tables, uses_temporary, uses_filesort, .. } = &mut self.blocks[block];
        match (&node.operator, &mut tables[first_table..]) {
            (Operator::Filter(_), [.., last]) => last.has_condition = true,
            (Operator::Lookup(lookup), [first, ..]) => {
                first.is_hashed = lookup.rows_per_direct_probe.is_none()
            }
            (Operator::Sort { .. }, _) => *uses_filesort = true,
            (Operator::Distinct(_) | Operator::Window(_), _) => *uses_temporary = true,
            (Operator::Aggregate(aggregate), _) => *uses_temporary |= !aggregate.keys.is_empty(),
            _ => {}
        }
        let mut subplans = Vec::new();
        add_subplans_of(&node.operator, &mut subplans);
        for id in subplans {
            self.subplan(id);
        }
    }

    fn scan(&mut self, node: &Node, scan: &'p Scan) -> TableAccess {
        let table = self.catalog.schema.table(scan.table);
        let reads =
            |condition: &Expr, column: usize| SlotSet::read_by(condition).contains(scan.first_slot + column);
        let is_possible = |index: &&Index| {
            index.visible
                && index.stored_at.is_some()
                && scan.conditions().any(|condition| reads(condition, index.parts[0].column))
        };
        let mut access = TableAccess {
            name: scan.alias.clone(),
            possible_keys: table.indexes.iter().filter(is_possible).map(|index| index.name.clone()).collect(),
            actual_rows: self.measures.get(node.id).map(|seen| seen.rows as f64 / seen.runs.max(1) as f64),
            ..TableAccess::default()
        };
        let (mut key_columns, mut rows) = (Vec::new(), 0.0);
        for path in scan.access.paths() {
            let index = table.index_stored_at(path.index).filter(|_| path.ordered || !path.ranges.is_empty());
            access.access_type = index.map_or("ALL", |index| access_type(path, index));
            rows += self.rows_read(scan, path);
            let Some(index) = index else { continue };
            let used =
                path.ranges.iter().map(|range| range.equal.len() + usize::from(range.rest.is_some())).max();
            access
                .keys
                .push((index.name.clone(), key_length(table, index, used.unwrap_or(index.parts.len()))));
            key_columns.extend(index.columns().take(used.unwrap_or(0)));
        }
        match &scan.access {
            Access::Union(_) => access.access_type = "index_merge",
            Access::Index(path) => {
                let parts = path.as_point().map_or(&[][..], |point| &point.equal);
                access.compared_with = parts.iter().map(|part| self.operand(part.values.single())).collect();
            }
        }
        let estimator = Estimator::new(self.catalog, [node]);
        let others: Vec<&Expr> = scan
            .conditions()
            .filter(|condition| !key_columns.iter().any(|&column| reads(condition, column)))
            .collect();
        access.filtered =
            100.0 * others.iter().map(|condition| estimator.selectivity(condition)).product::<f64>();
        access.has_condition = !others.is_empty() || matches!(access.access_type, "range" | "index_merge");
        access.used_key_parts =
            key_columns.iter().map(|&column| table.columns[column].name.clone()).collect();
        access.rows = Some((rows as u64).min(self.catalog.store.table(scan.storage).len() as u64).max(1));
        self.scans.push(scan);
        access
    }

    fn rows_read(&self, scan: &Scan, path: &IndexAccess) -> f64 {
        let stored = self.catalog.store.table(scan.storage);
        if path.ranges.is_empty() {
            return stored.len() as f64;
        }
        let in_ranges = path.ranges.iter().map(|range| {
            let per_key = match range.equal.len() {
                0 => stored.len() as f64,
                parts => rows_per_key(stored, path.index, parts),
            };
            let keys: f64 = range.equal.iter().map(|part| part.values.estimated_len() as f64).product();
            per_key * keys * if range.rest.is_some() { CLOSED_RANGE } else { 1.0 }
        });
        in_ranges.sum()
    }

    fn operand(&self, value: Option<&Expr>) -> String {
        let Some(value) = value else { return "const".to_owned() };
        let column = |slot| {
            self.scans.iter().find_map(|scan| {
                let table = self.catalog.schema.table(scan.table);
                Some(format!(
                    "{}.{}.{}",
                    table.database,
                    scan.alias,
                    table.columns[scan.column_in(slot)?].name
                ))
            })
        };
        let otherwise = if SlotSet::read_by(value).is_empty() { "const" } else { "func" };
        bare_slot(value).and_then(column).unwrap_or_else(|| otherwise.to_owned())
    }
}

fn access_type(path: &IndexAccess, index: &Index) -> &'static str {
    let Some(point) = path.as_point() else { return if path.ranges.is_empty() { "index" } else { "range" } };
    let finds_one = index.is_unique()
        && point.equal.len() == index.parts.len()
        && point.equal.iter().all(|part| !part.null_matches);
    match (finds_one, path.correlated) {
        (false, _) => "ref",
        (true, true) => "eq_ref",
        (true, false) => "const",
    }
}

/// The bytes that a server's key has for its first parts: one more for a nullable part, two for a varying length.
fn key_length(table: &TableDef, index: &Index, parts: usize) -> usize {
    let lengths = index.parts.iter().take(parts).map(|part| {
        let column = &table.columns[part.column];
        let bytes = part
            .prefix
            .map_or(value_bytes(&column.ty), |prefix| u64::from(prefix) * character_bytes(&column.ty));
        let varies = matches!(column.ty, DataType::VarChar { .. } | DataType::Text { .. });
        bytes as usize + 2 * usize::from(varies) + usize::from(column.nullable)
    });
    lengths.sum()
}
