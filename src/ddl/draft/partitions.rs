//! The partitions of a draft: their engine, and the names of those that are only counted.

use super::Draft;
use crate::ddl::errors::PartitionFault;
use crate::error::Result;
use crate::expr::Env;
use crate::syntax::ast::{PartitionDef, Partitioning};

/// Subpartitions count too.
const MOST_PARTITIONS: u64 = 8192;

impl Draft {
    /// Unless the statement `fixes_engine`, the partitions may name the table's engine, if all of them do.
    pub fn set_partitioning(
        &mut self,
        written: &Partitioning,
        fixes_engine: bool,
        env: &mut Env,
    ) -> Result<()> {
        let mut partitioning = written.clone();
        let engine_of = |partition: &PartitionDef| {
            partition.engine.clone().or_else(|| partition.subpartitions.first()?.engine.clone())
        };
        let named: Vec<String> = written.partitions.iter().filter_map(engine_of).collect();
        if let Some(engine) = named.first().filter(|_| !fixes_engine) {
            if named.len() < written.partitions.len() {
                return Err(self.wording.mixed_partition_engines());
            }
            self.set_engine(engine, env)?;
        }
        self.take_engines(&mut partitioning.partitions)?;
        self.partitioning = Some(partitioning);
        Ok(())
    }

    /// A partition always has its table's engine, so its definition keeps none.
    pub fn take_engines(&self, partitions: &mut [PartitionDef]) -> Result<()> {
        for partition in partitions {
            if partition
                .engine
                .take()
                .is_some_and(|name| self.rules.schema.engine(&name) != Some(self.options.engine))
            {
                return Err(self.wording.mixed_partition_engines());
            }
            self.take_engines(&mut partition.subpartitions)?;
        }
        Ok(())
    }
}

pub(crate) fn check_partition_count(count: u64) -> Result<()> {
    if count > MOST_PARTITIONS { Err(PartitionFault::TooManyPartitions.error()) } else { Ok(()) }
}

/// The partitions at these positions, under the names that a server gives them.
pub(crate) fn numbered_partitions(positions: std::ops::Range<u64>) -> Result<Vec<PartitionDef>> {
    check_partition_count(positions.end)?;
    Ok(positions.map(|position| PartitionDef::named(format!("p{position}"))).collect())
}

/// The listed partitions, or else the counted ones.
pub(crate) fn all_partitions(partitioning: &Partitioning) -> Result<Vec<PartitionDef>> {
    match partitioning.partitions.is_empty() {
        true => numbered_partitions(0..partitioning.scheme.count.unwrap_or(1)),
        false => Ok(partitioning.partitions.clone()),
    }
}

/// How many subpartitions each partition has; 0 without SUBPARTITION BY.
pub(crate) fn subpartition_count(partitioning: &Partitioning) -> u64 {
    let listed = partitioning.partitions.iter().map(|partition| partition.subpartitions.len() as u64).max();
    partitioning.subscheme.as_ref().map_or(0, |scheme| scheme.count.or(listed).unwrap_or(0).max(1))
}
