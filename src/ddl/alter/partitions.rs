//! What ALTER TABLE does to a draft's partitions, and to the rows in them.

use super::{Alteration, Edit};
use crate::catalog::write::{locate_rows, take_rows};
use crate::catalog::{PartitionBounds, Partitioning, same_partition_name};
use crate::ddl::build::for_each_column;
use crate::ddl::draft::{all_partitions, check_partition_count, numbered_partitions, subpartition_count};
use crate::ddl::errors::{self, PartitionFault};
use crate::ddl::{DdlExecutor, note_or_fail};
use crate::dialect::Quirk;
use crate::error::Result;
use crate::syntax::ast::{self, AlterAction, PartitionCommand, PartitionDef, PartitionKey};

/// A statement has at most one, and it comes last.
fn partition_command<'a>(actions: &[&'a AlterAction]) -> Option<&'a PartitionCommand> {
    match actions.last() {
        Some(AlterAction::Partition(command)) => Some(command),
        _ => None,
    }
}

impl Alteration<'_> {
    /// Whether the statement replaces the table's partitioning as a whole, for which a server copies the table.
    pub fn repartitions(&self) -> bool {
        use PartitionCommand::{PartitionBy, RemovePartitioning};
        matches!(partition_command(self.actions), Some(PartitionBy(_) | RemovePartitioning))
    }
}

impl Edit<'_> {
    /// Runs after the columns have been edited.
    pub(super) fn edit_partitions(&mut self, actions: &[&AlterAction]) -> Result<()> {
        let command = match partition_command(actions) {
            None => return self.follow_partition_columns(),
            Some(PartitionCommand::PartitionBy(new)) => {
                return self.draft.set_partitioning(new, true, self.env);
            }
            Some(command) => command,
        };
        let mut definition =
            self.draft.partitioning.take().ok_or_else(|| PartitionFault::NotPartitioned.error())?;
        match command {
            PartitionCommand::RemovePartitioning => return Ok(()),
            PartitionCommand::Add { partitions, if_not_exists } => {
                self.add_partitions(&mut definition, partitions, *if_not_exists)?
            }
            PartitionCommand::AddCount(0) => return Err(PartitionFault::NothingAdded.error()),
            PartitionCommand::AddCount(_) if definition.scheme.method.has_values() => {
                return Err(errors::partitions_undefined(definition.scheme.method));
            }
            PartitionCommand::AddCount(more) => {
                resize(&mut definition, |count| Ok(count.saturating_add(*more)))?
            }
            PartitionCommand::Coalesce(_) if definition.scheme.method.has_values() => {
                return Err(PartitionFault::CoalesceNeedsHash.error());
            }
            PartitionCommand::Coalesce(0) => return Err(PartitionFault::NothingCoalesced.error()),
            PartitionCommand::Coalesce(fewer) => resize(&mut definition, |count| {
                if *fewer < count { Ok(count - fewer) } else { Err(PartitionFault::DropsAll.error()) }
            })?,
            PartitionCommand::Drop { names, if_exists } => {
                self.drop_partitions(&mut definition, names, *if_exists)?
            }
            PartitionCommand::Reorganize { names, into } => self.reorganize(&mut definition, names, into)?,
            PartitionCommand::Rebuild(names) => drop(self.positions(names, "REBUILD")?),
            // The server then counts on from the rows that are left.
            PartitionCommand::Truncate(_) => self.draft.auto_increment = Some(1),
            PartitionCommand::PartitionBy(_)
            | PartitionCommand::Exchange { .. }
            | PartitionCommand::Maintain(_) => {}
        }
        self.draft.partitioning = Some(definition);
        Ok(())
    }

    /// A dropped column is left for the building of the table to miss.
    fn follow_partition_columns(&mut self) -> Result<()> {
        let (Some(old), Some(definition)) = (&self.old.partitioning, &mut self.draft.partitioning) else {
            return Ok(());
        };
        let (columns, case) = (&self.draft.columns, self.rules.schema.name_case);
        let new_name =
            |at: usize| columns.iter().find(|new| new.origin == Some(at)).map(|new| &new.column.name);
        let is_lost =
            |&at: &usize| new_name(at).is_none_or(|name| !case.same(name, &self.old.columns[at].name));
        let follows_primary_key = definition.scheme.key.width() == 0;
        if !self.rules.has(Quirk::PARTITIONS_ABOVE_ENGINE)
            && !follows_primary_key
            && let Some(lost) = old.columns().find(is_lost)
        {
            return Err(errors::partition_column_in_use(&self.old.columns[lost].name));
        }
        let rename = |name: &mut String| {
            if let Some(new) = self.old.find_column(name).filter(is_lost).and_then(new_name) {
                name.clone_from(new);
            }
        };
        for scheme in [&mut definition.scheme].into_iter().chain(&mut definition.subscheme) {
            match &mut scheme.key {
                PartitionKey::Expr(expr) => for_each_column(expr, &mut |column| rename(&mut column.name)),
                PartitionKey::Columns(names) => names.iter_mut().for_each(rename),
            }
        }
        Ok(())
    }

    fn find_partition(&self, name: &str) -> Option<usize> {
        self.old.partitioning.as_ref()?.find(name)
    }

    /// The positions of the named partitions, ascending. Each must be named once.
    fn positions(&self, names: &[String], verb: &str) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        for name in names {
            let refusal = |why| self.wording.wrong_partition_list(verb).explain(format!("`{name}` {why}."));
            match self.find_partition(name) {
                None => return Err(refusal("is no partition of the table")),
                Some(position) if positions.contains(&position) => return Err(refusal("is named twice")),
                Some(position) => positions.push(position),
            }
        }
        positions.sort_unstable();
        Ok(positions)
    }

    /// Partitions that are to join those of `definition`.
    fn admit(&self, written: &[PartitionDef], definition: &ast::Partitioning) -> Result<Vec<PartitionDef>> {
        let listed = written.first().map_or(0, |partition| partition.subpartitions.len() as u64);
        if listed != 0 && listed != subpartition_count(definition) {
            return Err(PartitionFault::WrongSubpartitionCount.error());
        }
        let mut partitions = written.to_vec();
        self.draft.take_engines(&mut partitions).map(|()| partitions)
    }

    fn add_partitions(
        &mut self,
        definition: &mut ast::Partitioning,
        new: &[PartitionDef],
        if_not_exists: bool,
    ) -> Result<()> {
        if if_not_exists && let Some(known) = new.iter().find(|new| self.find_partition(&new.name).is_some())
        {
            return note_or_fail(true, errors::partition_name_twice(&known.name), self.env);
        }
        definition.partitions = [all_partitions(definition)?, self.admit(new, definition)?].concat();
        Ok(())
    }

    fn drop_partitions(
        &mut self,
        definition: &mut ast::Partitioning,
        names: &[String],
        if_exists: bool,
    ) -> Result<()> {
        let (names, unknown): (Vec<String>, Vec<String>) =
            names.iter().cloned().partition(|name| !if_exists || self.find_partition(name).is_some());
        unknown.iter().for_each(|_| self.env.values.note(self.wording.wrong_partition_list("DROP")));
        if !definition.scheme.method.has_values() && !names.is_empty() {
            return Err(PartitionFault::DropFromHash.error());
        }
        if !names.is_empty() && names.len() >= definition.partitions.len() {
            return Err(PartitionFault::DropsAll.error());
        }
        self.positions(&names, "DROP")?;
        definition
            .partitions
            .retain(|partition| !names.iter().any(|name| same_partition_name(name, &partition.name)));
        Ok(())
    }

    fn reorganize(
        &mut self,
        definition: &mut ast::Partitioning,
        names: &[String],
        into: &[PartitionDef],
    ) -> Result<()> {
        let mut partitions = all_partitions(definition)?;
        if names.is_empty() {
            return Err(PartitionFault::ReorganizeNeedsNames.error());
        }
        if names.len() > partitions.len() {
            return Err(PartitionFault::ReorganizesTooMany.error());
        }
        if !definition.scheme.method.has_values() && names.len() != into.len() {
            return Err(PartitionFault::ReorganizeChangesCount.error());
        }
        let into = self.admit(into, definition)?;
        let positions = self.positions(names, "REORGANIZE")?;
        if definition.scheme.method != ast::PartitionMethod::List
            && positions.windows(2).any(|pair| pair[0] + 1 != pair[1])
        {
            return Err(PartitionFault::NotConsecutive.error());
        }
        positions.iter().rev().for_each(|&position| drop(partitions.remove(position)));
        partitions.splice(positions[0]..positions[0], into);
        definition.partitions = partitions;
        Ok(())
    }
}

/// Changes the number of HASH or KEY partitions.
fn resize(definition: &mut ast::Partitioning, new_count: impl FnOnce(u64) -> Result<u64>) -> Result<()> {
    let count = all_partitions(definition)?.len() as u64;
    let new_count = new_count(count)?;
    check_partition_count(new_count)?;
    if !definition.partitions.is_empty() {
        definition.partitions.extend(numbered_partitions(count..new_count)?);
        definition.partitions.truncate(new_count as usize);
    }
    definition.scheme.count = Some(new_count);
    Ok(())
}

impl DdlExecutor<'_> {
    /// Removes the rows that a partition command takes with it, before the new definition is installed.
    pub(super) fn remove_partition_rows(&mut self, change: &Alteration) -> Result<()> {
        let (table, command) = (change.old, partition_command(change.actions));
        let (Some(old), Some(new)) = (&table.partitioning, &change.built.table.partitioning) else {
            return Ok(());
        };
        let (judge, emptied) = match command {
            Some(PartitionCommand::Truncate(names)) if !names.is_empty() => {
                (old, Some(old.select(names, &table.name)?))
            }
            Some(PartitionCommand::Drop { names, .. }) => {
                let known: Vec<String> =
                    names.iter().filter(|name| old.find(name).is_some()).cloned().collect();
                (old, Some(old.select(&known, &table.name)?))
            }
            Some(PartitionCommand::Truncate(_)) => {
                let all: Vec<String> =
                    old.partitions.iter().map(|partition| partition.name.clone()).collect();
                (old, Some(old.select(&all, &table.name)?))
            }
            // A LIST may lose values, and then the server silently drops their rows.
            Some(PartitionCommand::Reorganize { names, into }) => {
                check_total_range(old, new, names, into)?;
                (new, None)
            }
            _ => return Ok(()),
        };
        let rows = locate_rows(self.catalog, self.env, table, judge)?.into_iter();
        let lost = rows.filter(|(_, place)| {
            place.is_none_or(|place| emptied.as_ref().is_some_and(|set| set.contains(place)))
        });
        take_rows(self.catalog, self.env, table, lost.map(|(row, _)| row), |_| {})
    }
}

/// Reorganized ranges end where they did, though the table's last may grow.
fn check_total_range(
    old: &Partitioning,
    new: &Partitioning,
    names: &[String],
    into: &[PartitionDef],
) -> Result<()> {
    let (PartitionBounds::Range(before), PartitionBounds::Range(after)) = (&old.bounds, &new.bounds) else {
        return Ok(());
    };
    let last = names.iter().filter_map(|name| old.find(name)).max().unwrap_or_default();
    let bound = &after[last + into.len() - names.len()];
    let growth = old.function.compare_bounds(bound.iter().map(Option::as_ref), &before[last]);
    if growth.is_eq() || growth.is_gt() && last + 1 == before.len() {
        return Ok(());
    }
    let end = old.partitions[last].description.as_deref().unwrap_or_default();
    Err(PartitionFault::RangeChanges.explain(format!("The last of the new partitions must end at ({end}).")))
}
