//! A table's partitioning, and which partition a row belongs to.
//!
//! Rows are not stored by partition. A row's partition is worked out from its values whenever it matters:
//!
//! ```text
//! PARTITION BY RANGE (YEAR(sold)) SUBPARTITION BY HASH (id) SUBPARTITIONS 2
//!   (PARTITION old VALUES LESS THAN (2020), PARTITION new VALUES LESS THAN (2030))
//! ```
//!
//! For the row `id = 7, sold = '2024-05-01'` the function gives 2024, which is below the bound of `new`, and the
//! subfunction gives 7, which is 1 modulo 2. The row is in `newsp1`. No partition takes a sale of 2031.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{TableDef, errors};
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::syntax::ast::{self, PartitionMethod};
use crate::value::{self, Collation, DataType, Datum};

#[derive(Clone, Debug)]
pub(crate) struct Partitioning {
    /// The clause that makes it again, with its values worked out.
    pub definition: ast::Partitioning,
    pub function: PartitionFunction,
    pub subfunction: Option<PartitionFunction>,
    /// Never empty. All have the same number of subpartitions.
    pub partitions: Vec<Partition>,
    pub bounds: PartitionBounds,
    /// Only in a statement's own copy of the table: where its `PARTITION (…)` lets it put rows.
    pub writable: Option<PartitionSet>,
}

#[derive(Clone, Debug)]
pub(crate) struct PartitionFunction {
    pub method: PartitionMethod,
    pub linear: bool,
    pub old_hash: bool,
    /// The one expression, or each of the columns. Slot i is the table's column i.
    pub inputs: Vec<Expr>,
    /// The columns that the inputs read.
    pub columns: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub name: String,
    /// Its values as SQL, such as `2020` or `(1,'a'),(2,'b')`; none under HASH and KEY.
    pub description: Option<String>,
    pub subpartitions: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum PartitionBounds {
    /// Each partition's upper bound, ascending. `None` is MAXVALUE.
    Range(Vec<Vec<Option<Datum<'static>>>>),
    /// Every listed row with its partition, ascending; and the partition for all others.
    List {
        rows: Vec<(Vec<Datum<'static>>, usize)>,
        default: Option<usize>,
    },
    Hashed,
}

/// For each partition, which of its subpartitions are chosen. One without subpartitions counts as having one.
#[derive(Clone, Debug)]
pub(crate) struct PartitionSet(Vec<Vec<bool>>);

impl PartitionFunction {
    /// Orders two values of input `at`. NULL is below all others.
    pub fn compare(&self, at: usize, a: &Datum, b: &Datum) -> Ordering {
        match (a.as_integer(), b.as_integer()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ if a.is_null() || b.is_null() => b.is_null().cmp(&a.is_null()),
            _ => value::compare(a, b, self.inputs[at].ty.collation().unwrap_or(Collation::BINARY)),
        }
    }

    pub fn compare_rows(&self, a: &[Datum], b: &[Datum]) -> Ordering {
        let orders = a.iter().zip(b).enumerate().map(|(at, (a, b))| self.compare(at, a, b));
        orders.fold(Ordering::Equal, Ordering::then)
    }

    /// Orders two rows in which `None` is MAXVALUE. The values after a MAXVALUE don't count.
    pub fn compare_bounds<'v>(
        &self,
        a: impl Iterator<Item = Option<&'v Datum<'v>>>,
        b: &[Option<Datum>],
    ) -> Ordering {
        for (at, pair) in a.zip(b).enumerate() {
            match pair {
                (Some(a), Some(b)) if self.compare(at, a, b).is_eq() => {}
                (Some(a), Some(b)) => return self.compare(at, a, b),
                (a, b) => return a.is_none().cmp(&b.is_none()),
            }
        }
        Ordering::Equal
    }

    /// Whether we know the server's hash of the inputs. That of a string or a date follows its storage format.
    fn is_computable(&self) -> bool {
        self.method != PartitionMethod::Key
            || self.inputs.iter().all(|input| matches!(input.ty, DataType::Int { .. }))
    }

    /// Which of `count` partitions HASH or KEY picks.
    fn pick(&self, values: &[Datum], count: usize) -> usize {
        let hash = match self.method {
            PartitionMethod::Key => i64::from(self.key_hash(values)),
            _ => values[0].as_integer().map_or(i64::MIN, |value| value as i64),
        };
        if !self.linear {
            return (hash % count as i64).unsigned_abs() as usize;
        }
        let mask = count.next_power_of_two() - 1;
        let slot = hash as usize & mask;
        if slot < count { slot } else { slot & (mask >> 1) }
    }

    /// The server hashes an integer's bytes, lowest first. Since 5.5 it takes them for latin1 text.
    fn key_hash(&self, values: &[Datum]) -> u32 {
        let (mut hash, mut step) = (1_u64, 4_u64);
        for (value, input) in values.iter().zip(&self.inputs) {
            let (Some(number), DataType::Int { size, .. }) = (value.as_integer(), &input.ty) else {
                hash ^= (hash << 1) | 1;
                continue;
            };
            let mut bytes = number.to_le_bytes()[..size.bytes()].to_vec();
            if !self.old_hash {
                while bytes.pop_if(|byte| *byte == b' ').is_some() {}
                bytes.iter_mut().for_each(|byte| *byte = latin1_weight(*byte));
            }
            for byte in bytes {
                hash ^= (((hash & 63) + step) * u64::from(byte)).wrapping_add(hash << 8);
                step += 3;
            }
        }
        hash as u32
    }
}

impl Partitioning {
    /// The inputs of the function and then those of the subfunction. The methods here take their values.
    pub fn inputs(&self) -> impl Iterator<Item = &Expr> {
        self.functions().flat_map(|function| &function.inputs)
    }

    /// The columns that decide a row's partition; one may repeat.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.functions().flat_map(|function| function.columns.iter().copied())
    }

    fn functions(&self) -> impl Iterator<Item = &PartitionFunction> {
        [&self.function].into_iter().chain(&self.subfunction)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.partitions.iter().position(|partition| same_partition_name(&partition.name, name))
    }

    /// Whether [`Self::locate`] agrees with the server, which it may not under KEY.
    pub fn is_computable(&self) -> bool {
        self.functions().all(PartitionFunction::is_computable)
    }

    /// The partition and the subpartition of a row, if it has any.
    pub fn locate(&self, values: &[Datum]) -> Option<(usize, usize)> {
        let (function, (values, subvalues)) = (&self.function, values.split_at(self.function.inputs.len()));
        let partition = match &self.bounds {
            PartitionBounds::Range(bounds) => {
                let is_passed =
                    |bound: &Vec<_>| function.compare_bounds(values.iter().map(Some), bound).is_ge();
                Some(bounds.partition_point(is_passed)).filter(|&found| found < bounds.len())?
            }
            PartitionBounds::List { rows, default } => {
                let found = rows.binary_search_by(|(row, _)| function.compare_rows(row, values));
                found.ok().map(|at| rows[at].1).or(*default)?
            }
            PartitionBounds::Hashed => function.pick(values, self.partitions.len()),
        };
        let count = self.partitions[partition].subpartitions.len();
        Some((partition, self.subfunction.as_ref().map_or(0, |function| function.pick(subvalues, count))))
    }

    /// The partitions and subpartitions of these names.
    pub fn select(&self, names: &[String], table: &str) -> Result<PartitionSet> {
        let width = self.partitions[0].subpartitions.len().max(1);
        let mut chosen = vec![vec![false; width]; self.partitions.len()];
        for name in names {
            let in_partition = |(at, partition): (usize, &Partition)| {
                Some((at, partition.subpartitions.iter().position(|own| same_partition_name(own, name))?))
            };
            match (self.find(name), self.partitions.iter().enumerate().find_map(in_partition)) {
                (Some(partition), _) => chosen[partition].fill(true),
                (_, Some((partition, subpartition))) => chosen[partition][subpartition] = true,
                _ => {
                    let known = self.partitions.iter().map(|partition| &partition.name);
                    return Err(errors::unknown_partition(name, table).suggest(name, known));
                }
            }
        }
        let needs_function = chosen.iter().any(|partition| *partition != chosen[0]);
        let needs_subfunction = chosen.iter().any(|partition| partition.contains(&!partition[0]));
        if self
            .functions()
            .zip([needs_function, needs_subfunction])
            .any(|(f, is_needed)| is_needed && !f.is_computable())
        {
            return Err(Error::unsupported("naming a partition of a KEY on other columns than integers"));
        }
        Ok(PartitionSet(chosen))
    }
}

impl TableDef {
    /// The partitioning of a table that has `PARTITION (…)` after its name.
    pub fn partitioned(&self) -> Result<&Arc<Partitioning>> {
        self.partitioning.as_ref().ok_or_else(errors::partition_clause_on_plain_table)
    }

    /// The table as a statement may write it that names these partitions, or none.
    pub fn writable_in(self: &Arc<Self>, partitions: &[String]) -> Result<Arc<Self>> {
        if partitions.is_empty() {
            return Ok(Arc::clone(self));
        }
        let mut partitioning = Partitioning::clone(self.partitioned()?);
        partitioning.writable = Some(partitioning.select(partitions, &self.name)?);
        Ok(Arc::new(Self { partitioning: Some(Arc::new(partitioning)), ..Self::clone(self) }))
    }
}

impl PartitionSet {
    pub fn contains(&self, (partition, subpartition): (usize, usize)) -> bool {
        self.0[partition][subpartition]
    }
}

/// A byte's weight in `latin1_swedish_ci`: that of its capital, less the accents that Swedish doesn't use.
fn latin1_weight(byte: u8) -> u8 {
    const ACCENTED: &[u8; 32] = b"AAAA\\[\\CEEEEIIIIDNOOOO]\xD7\xD8UUUYY\xDE\xDF";
    match byte {
        0xF7 | 0xFF => byte,
        0xC0.. => ACCENTED[usize::from(byte % 32)],
        _ => byte.to_ascii_uppercase(),
    }
}

/// Partition names ignore case on every platform.
pub(crate) fn same_partition_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
