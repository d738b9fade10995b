//! The rules for a partitioned table: its partitions' names, its keys, and what it can't have.

use std::sync::Arc;

use foldhash::HashSet;

use super::Builder;
use crate::catalog::{IndexKind, Partition, Partitioning, Relation};
use crate::ddl::draft::{all_partitions, check_partition_count, subpartition_count};
use crate::ddl::errors::{self, PartitionFault};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::syntax::ast::{self, PartitionDef};
use crate::value::DataType;

const LONGEST_NAME: usize = 64;

impl Builder<'_> {
    /// Runs after the columns and the indexes are built.
    pub(super) fn add_partitioning(&mut self) -> Result<()> {
        let Some(mut definition) = self.draft.partitioning.take() else {
            return self.check_parents_unpartitioned();
        };
        if self.table.temporary {
            return Err(self.wording.temporary_partitions());
        }
        let method = definition.scheme.method;
        let wanted = method.has_values().then_some(method);
        if let Some(partition) =
            definition.partitions.iter().find(|partition| partition.values.method() != wanted)
        {
            return Err(errors::wrong_partition_values(partition.values.method(), method));
        }
        if method.has_values() && definition.partitions.is_empty() {
            return Err(errors::partitions_undefined(method));
        }
        self.check_partitioned_features()?;
        for scheme in [&definition.scheme].into_iter().chain(&definition.subscheme) {
            self.check_partition_syntax(scheme)?;
        }
        let mut partitions = name_partitions(&mut definition)?;
        let subfunction =
            definition.subscheme.as_mut().map(|scheme| self.partition_function(scheme, true)).transpose()?;
        let function = self.partition_function(&mut definition.scheme, false)?;
        let bounds = self.partition_bounds(&mut definition, &function, &mut partitions)?;
        if definition.scheme.key.is_expr() {
            self.require_integer(&function, false)?;
        }
        let partitioning =
            Partitioning { definition, function, subfunction, partitions, bounds, writable: None };
        self.check_unique_keys_hold(&partitioning)?;
        self.table.partitioning = Some(Arc::new(partitioning));
        Ok(())
    }

    fn has_native_partitioning(&self) -> bool {
        !self.rules.has(Quirk::PARTITIONS_ABOVE_ENGINE)
    }

    fn check_partitioned_features(&self) -> Result<()> {
        let (table, draft) = (&self.table, &self.draft);
        if self.has_native_partitioning() && !draft.is_innodb() {
            return Err(
                errors::partitioned_table_lacks("native partitioning").explain("Only InnoDB has partitions.")
            );
        }
        let is_parent = draft.base.is_some() && !self.schema.children(table.id).is_empty()
            || self.has_native_partitioning()
                && !self.schema.waiting_keys(&table.database, &table.name).is_empty();
        if is_parent || !draft.foreign_keys.is_empty() {
            let is_new = draft.foreign_keys.iter().any(|key| key.origin.is_none());
            return Err(self.wording.partitioned_foreign_key(is_new));
        }
        if table.columns.iter().any(|column| matches!(column.ty, DataType::Geometry(_))) {
            return Err(errors::partitioned_table_lacks("GEOMETRY"));
        }
        match table.indexes.iter().any(|index| index.kind == IndexKind::Fulltext) {
            true if self.has_native_partitioning() => Err(errors::partitioned_fulltext()),
            _ => Ok(()),
        }
    }

    fn check_parents_unpartitioned(&self) -> Result<()> {
        // Without native partitioning InnoDB doesn't know the parent by its name, and takes it for missing.
        let is_checked = self.draft.keeps_foreign_keys()
            && (self.has_native_partitioning() || self.env.foreign_key_checks);
        let new_keys = self.draft.foreign_keys.iter().filter(|key| key.origin.is_none() && is_checked);
        let mut parents =
            new_keys.filter_map(|key| self.schema.find_permanent(&key.parent_database, &key.parent_table));
        match parents.any(|parent| matches!(parent, Relation::Table(parent) if parent.partitioning.is_some()))
        {
            true => Err(self.wording.partitioned_parent(&self.table)),
            false => Ok(()),
        }
    }

    fn check_unique_keys_hold(&self, partitioning: &Partitioning) -> Result<()> {
        for index in self.table.indexes.iter().filter(|index| index.is_unique()) {
            let holds = |&column: &usize| {
                index.parts.iter().any(|part| part.column == column && part.prefix.is_none())
            };
            if let Some(lacking) = partitioning.columns().find(|column| !holds(column)) {
                let column = &self.table.columns[lacking].name;
                return Err(self.wording.key_lacks_partition_column(
                    index.stored_at == Some(0),
                    &index.name,
                    column,
                ));
            }
        }
        Ok(())
    }
}

/// Every partition with its subpartitions, those that are only counted too.
fn name_partitions(definition: &mut ast::Partitioning) -> Result<Vec<Partition>> {
    let lists_subpartitions =
        definition.partitions.iter().any(|partition| !partition.subpartitions.is_empty());
    let is_misplaced = match definition.subscheme {
        Some(_) => !definition.scheme.method.has_values(),
        None => lists_subpartitions,
    };
    if is_misplaced {
        return Err(PartitionFault::MisplacedSubpartitions.error());
    }
    let (mut listed, count) = (all_partitions(definition)?, subpartition_count(definition));
    check_partition_count(count.saturating_mul(listed.len() as u64).max(listed.len() as u64))?;
    for partition in listed.iter_mut().filter(|partition| partition.subpartitions.is_empty()) {
        let names = (0..count).map(|number| format!("{}sp{number}", partition.name));
        partition.subpartitions = names.map(PartitionDef::named).collect();
    }
    let mut seen = HashSet::default();
    for PartitionDef { name, .. } in listed.iter().flat_map(|own| [own].into_iter().chain(&own.subpartitions))
    {
        if name.is_empty() || name.ends_with(' ') || name.chars().count() > LONGEST_NAME {
            return Err(PartitionFault::WrongName.error());
        }
        if !seen.insert(name.to_lowercase()) {
            return Err(errors::partition_name_twice(name));
        }
    }
    // Once one partition lists its subpartitions, all are printed with theirs.
    if lists_subpartitions {
        definition.partitions.clone_from(&listed);
    }
    let names = |partition: PartitionDef| Partition {
        name: partition.name,
        description: None,
        subpartitions: partition.subpartitions.into_iter().map(|subpartition| subpartition.name).collect(),
    };
    Ok(listed.into_iter().map(names).collect())
}
