//! The changes that existing foreign keys forbid, whether the altered table is their child or their parent.
//!
//! The order of the checks follows the server's, which differs between an in-place change and a copy, since
//! it decides which error is reported.

use super::Alteration;
use super::algorithm::converts;
use crate::catalog::{ChildRef, ForeignKey, Index, ParentLink, TableDef};
use crate::ddl::DdlExecutor;
use crate::ddl::build::Built;
use crate::ddl::errors::{self, Side};
use crate::ddl::link::{self, LinkError, LinkRequirements, Reference};
use crate::error::{Code, Error, Result};
use crate::value::DataType;

/// The child or parent side of a foreign key that lies in the altered table, with positions in the old
/// definition.
struct End<'a> {
    side: Side,
    child: &'a TableDef,
    key: &'a ForeignKey,
    columns: Vec<usize>,
    index: Option<usize>,
}

impl<'a> End<'a> {
    fn of_child(child: &'a TableDef, key: &'a ForeignKey) -> Self {
        Self { side: Side::Child, child, key, columns: key.columns.clone(), index: Some(key.index) }
    }

    fn of_parent(child: &'a TableDef, key: &'a ForeignKey, parent: &TableDef) -> Option<Self> {
        let columns =
            key.parent_columns.iter().map(|name| parent.find_column(name)).collect::<Option<_>>()?;
        Some(Self {
            side: Side::Parent,
            child,
            key,
            columns,
            index: key.link.as_ref().map(|link| link.index),
        })
    }
}

/// A new link for another table's key; `None` unlinks it.
pub(super) struct Relinked {
    child: ChildRef,
    parent_columns: Vec<String>,
    link: Option<ParentLink>,
}

impl DdlExecutor<'_> {
    /// The old name of the first column that is renamed while a foreign key refers to it.
    pub(super) fn renamed_parent_column(&self, old: &TableDef, built: &Built) -> Option<String> {
        let schema = &self.catalog.schema;
        let links =
            schema.children(old.id).iter().filter_map(|&child| schema.foreign_key(child).link.as_ref());
        let is_renamed = |&origin: &usize| {
            let mut columns = built.table.columns.iter().zip(&built.origins);
            columns.any(|(new, from)| *from == Some(origin) && new.name != old.columns[origin].name)
        };
        let renamed = links.flat_map(|link| link.columns.iter().copied()).find(is_renamed)?;
        Some(old.columns[renamed].name.clone())
    }

    /// Refuses to drop or change a column that a foreign key needs. Like all of this file's checks, it runs
    /// while the schema still has the old definition.
    pub(super) fn check_foreign_key_columns(&self, change: &Alteration, copies: bool) -> Result<()> {
        let ends = self.ends(change, copies);
        if change.old.options.engine != change.built.table.options.engine && !ends.is_empty() {
            return Err(self.wording.engine_change_with_foreign_keys());
        }
        let is_frozen = self.rules.foreign_keys.kept_by_engine;
        if is_frozen && !copies {
            self.check_dropped_columns_in_place(&ends, change)?;
        }
        for end in ends.iter().filter(|_| !change.cascade) {
            self.check_dropped_columns(end, change, copies)?;
            if is_frozen && copies {
                self.check_type_changes(end, change, copies)?;
                self.check_null_changes(end, change, copies)?;
            }
        }
        for end in ends.iter().filter(|_| is_frozen && !copies && self.env.foreign_key_checks) {
            self.check_dropped_index(end, change)?;
        }
        if is_frozen && !copies && self.env.foreign_key_checks {
            // A self-referencing foreign key still needs its parent index, even if this statement drops that
            // key.
            let old = change.old;
            let to_itself = old
                .foreign_keys
                .iter()
                .filter(|key| key.link.as_ref().is_some_and(|link| link.table == old.id));
            to_itself
                .filter_map(|key| End::of_parent(old, key, old))
                .try_for_each(|end| self.check_dropped_index(&end, change))?;
        }
        let mut in_place = ends.iter().filter(|_| is_frozen && !copies);
        let columns = in_place.try_for_each(|end| {
            self.check_type_changes(end, change, copies)
                .and_then(|()| self.check_null_changes(end, change, copies))
        });
        // InnoDB looks at the new keys first.
        columns.or_else(|error| self.check_new_foreign_keys(change, copies).and(Err(error)))
    }

    /// Checks that every foreign key still has its indexes and types, and returns the new links for those of
    /// other tables.
    pub(super) fn relink_keys(&self, change: &Alteration, copies: bool) -> Result<Vec<Relinked>> {
        self.check_own_keys(change, copies)?;
        let relinked = self.relink_children(change, copies)?;
        let rules = self.rules;
        if self.env.foreign_key_checks && !rules.values.strict_types {
            self.ends(change, copies)
                .iter()
                .try_for_each(|end| self.check_type_changes(end, change, copies))?;
        }
        if self.env.foreign_key_checks && rules.foreign_keys.kept_by_engine && copies {
            self.check_keys_have_indexes(change)?;
        }
        Ok(relinked)
    }

    /// The error to give if copying would drop a row, as ALTER IGNORE does, and other rows may refer to it.
    pub(super) fn lost_parent_row_error(&self, change: &Alteration) -> Option<Error> {
        let applies = self.rules.foreign_keys.kept_by_engine && self.env.foreign_key_checks;
        let end = self.ends(change, true).into_iter().find(|end| applies && end.side == Side::Parent)?;
        Some(errors::parent_row_lost(end.child, end.key))
    }

    /// The sides of foreign keys that lie in the table, in the server's order: parent sides first if it
    /// `copies` the table, and otherwise child sides.
    fn ends<'a>(&'a self, change: &'a Alteration, copies: bool) -> Vec<End<'a>> {
        let (schema, old) = (&self.catalog.schema, change.old);
        let own = || change.kept_foreign_keys.iter().map(|&position| &old.foreign_keys[position]);
        let to_itself =
            own().filter(|key| link::parent_of(schema, old, key).is_some_and(|parent| parent.id == old.id));
        let others = self
            .referring_keys(old.id)
            .into_iter()
            .map(|child| (schema.table(child.table), schema.foreign_key(child)));
        let as_parent = to_itself
            .map(|key| (old, key))
            .chain(others)
            .filter_map(|(child, key)| End::of_parent(child, key, old));
        let as_child = own().map(|key| End::of_child(old, key));
        if copies { as_parent.chain(as_child).collect() } else { as_child.chain(as_parent).collect() }
    }

    /// InnoDB looks at the lost indexes first, and then column by column, at the child's end before the parent's.
    fn check_dropped_columns_in_place(&self, ends: &[End], change: &Alteration) -> Result<()> {
        let faults =
            ends.iter().filter_map(|end| Some((end, self.check_dropped_columns(end, change, false).err()?)));
        let first = faults.min_by_key(|(end, error)| {
            let dropped = end.columns.iter().filter(|&&at| change.new_position(at).is_none()).min();
            (!error.is(Code::DROP_INDEX_FK)).then_some((dropped, end.side == Side::Parent))
        });
        first.map_or(Ok(()), |(_, error)| Err(error))
    }

    fn check_dropped_columns(&self, end: &End, change: &Alteration, copies: bool) -> Result<()> {
        let Some(&column) = end.columns.iter().find(|&&column| change.new_position(column).is_none()) else {
            return Ok(());
        };
        let index = end
            .index
            .filter(|&index| index != 0 && self.env.foreign_key_checks)
            .and_then(|index| change.old.index_stored_at(index));
        let column = &change.old.columns[column].name;
        Err(self.wording.dropped_reference_column(column, index, copies, end.child, end.key, end.side))
    }

    /// Refuses a new type that could change the key's values, and the renaming of a key's column during a
    /// copy.
    fn check_type_changes(&self, end: &End, change: &Alteration, copies: bool) -> Result<()> {
        for &column in &end.columns {
            let Some(position) = change.new_position(column) else { continue };
            let (before, after) = (&change.old.columns[column], &change.built.table.columns[position]);
            if copies && !self.rules.schema.name_case.same(&before.name, &after.name) {
                return Err(self.wording.algorithm_refused(
                    "ALGORITHM=COPY",
                    Some(errors::RENAMES_REFERENCE),
                    "ALGORITHM=INPLACE",
                ));
            }
            let is_retyped = before.ty != after.ty && !matches!(before.ty, DataType::Int { .. });
            let starts_counting = after.auto_increment && !before.auto_increment;
            let is_frozen = self.rules.foreign_keys.kept_by_engine;
            if converts(&before.ty, &after.ty, self.rules)
                || if is_frozen { is_retyped } else { starts_counting && self.env.foreign_key_checks }
            {
                return Err(self.wording.changed_reference_column(
                    &before.name,
                    end.child,
                    end.key,
                    end.side,
                    copies,
                ));
            }
        }
        Ok(())
    }

    /// Refuses to make a column NULL or NOT NULL where an action could then carry a NULL into a NOT NULL one.
    fn check_null_changes(&self, end: &End, change: &Alteration, copies: bool) -> Result<()> {
        let (old, new, key) = (change.old, &change.built.table, end.key);
        for (number, &column) in end.columns.iter().enumerate() {
            let Some(position) = change.new_position(column) else { continue };
            let nullable = new.columns[position].nullable;
            if nullable == old.columns[column].nullable || nullable != (end.side == Side::Parent) {
                continue;
            }
            if end.side == Side::Child
                && link::sets_null(key)
                && (!copies || self.env.values.sql_mode.is_strict())
            {
                return Err(self.wording.set_null_on_not_null(
                    old,
                    &old.columns[column].name,
                    &key.name,
                    false,
                ));
            }
            // The server uses the other side's old definition, even if that is in the same table.
            let Some(parent) = link::parent_of(&self.catalog.schema, end.child, key) else { continue };
            let reference = Reference { child: end.child, key, parent };
            let (own, target) = reference.pair(number);
            let other_end = if end.side == Side::Child { target } else { Some(own) };
            if link::forbids_cascading_null(key, self.env)
                && (copies || !link::innodb_skips_null_test(key))
                && other_end.is_some_and(|other| other.nullable != nullable)
            {
                return Err(reference.broken(
                    &LinkError::CascadesNull(number),
                    None,
                    end.side,
                    copies,
                    self.env,
                ));
            }
        }
        Ok(())
    }

    /// Refuses an in-place drop of the index that a foreign key uses, unless another can replace it. InnoDB
    /// looks for that by the columns' old names, ignores a new index on a virtual column, and never objects
    /// to dropping the clustered index.
    fn check_dropped_index(&self, end: &End, change: &Alteration) -> Result<()> {
        let (old, new) = (change.old, &change.built.table);
        let is_dropped =
            |&index: &usize| new.indexes.iter().all(|kept| change.former_index_number(kept) != Some(index));
        let Some(lost) = end.index.filter(is_dropped).and_then(|index| old.index_stored_at(index)) else {
            return Ok(());
        };
        let Some(columns) = end.columns.iter().map(|&at| change.new_position(at)).collect::<Option<Vec<_>>>()
        else {
            return Ok(());
        };
        let keeps_name = |(&before, &after): (&usize, &usize)| {
            new.name_case.same(&old.columns[before].name, &new.columns[after].name)
        };
        let is_stored = columns.iter().all(|&at| !new.columns[at].is_virtual());
        let is_eligible = |index: &Index| {
            change.former_index_number(index).is_some() || is_stored && index.parts.len() >= columns.len()
        };
        if end.columns.iter().zip(&columns).all(keeps_name)
            && (lost.stored_at == Some(0) || link::is_indexed_by(new, &columns, is_eligible))
        {
            return Ok(());
        }
        Err(self.wording.index_in_use(lost, new, end.child, &end.key.name, end.side, false))
    }

    /// Whether a foreign key may be left without this index. MariaDB allows it under
    /// `foreign_key_checks = 0`, and for the clustered index (number 0) unless the table is copied.
    fn may_lose_index(&self, index: usize, copies: bool) -> bool {
        self.rules.foreign_keys.kept_by_engine && (!self.env.foreign_key_checks || index == 0 && !copies)
    }

    /// A copy can't take its table's place while any key, at either end, lacks an index.
    fn check_keys_have_indexes(&self, change: &Alteration) -> Result<()> {
        let (schema, new) = (&self.catalog.schema, &change.built.table);
        let others = self.referring_keys(new.id).into_iter();
        let mut others = others.map(|child| Reference {
            child: schema.table(child.table),
            key: schema.foreign_key(child),
            parent: new,
        });
        let stays_unlinked = |other: &Reference| {
            other.key.link.is_none() && other.link(LinkRequirements::new(self.env, None)).is_err()
        };
        match link::broken_key(schema, new).or_else(|| Some(others.find(stays_unlinked)?.key)) {
            Some(key) => Err(errors::copy_not_renamed(new).explain(errors::lacks_index(key))),
            None => Ok(()),
        }
    }

    /// Reports the table's own existing foreign keys that `build` had to leave without an index or a parent.
    fn check_own_keys(&self, change: &Alteration, copies: bool) -> Result<()> {
        let (old, new) = (change.old, &change.built.table);
        for (key, origin) in new.foreign_keys.iter().zip(&change.built.foreign_key_origins) {
            let Some(before) = origin.map(|origin| &old.foreign_keys[origin]) else { continue };
            link::check_set_null(new, key, false, self.wording).map_err(|error| {
                match copies && self.rules.foreign_keys.kept_by_engine {
                    true => errors::copy_not_renamed(new).explain(format!("{}.", error.message())),
                    false => error,
                }
            })?;
            if let (Some(lost), None) = (old.index_stored_at(before.index), new.index_stored_at(key.index))
                && !self.may_lose_index(before.index, copies)
            {
                return Err(self.wording.index_in_use(lost, new, new, &key.name, Side::Child, copies));
            }
            if let (Some(former), None) = (&before.link, &key.link) {
                let former_parent = self.catalog.schema.table(former.table);
                let parent = if former.table == old.id { new } else { former_parent };
                self.relink(Reference { child: new, key, parent }, former, Side::Child, copies)?;
            }
        }
        Ok(())
    }

    fn relink(
        &self,
        reference: Reference,
        former: &ParentLink,
        side: Side,
        copies: bool,
    ) -> Result<Option<ParentLink>> {
        let former_parent = self.catalog.schema.table(former.table);
        match reference.link(LinkRequirements::new(self.env, Some((former_parent, former)))) {
            Ok(link) => Ok(Some(link)),
            Err(LinkError::NoIndex) if self.may_lose_index(former.index, copies) => Ok(None),
            Err(problem) => Err(reference.broken(
                &problem,
                former_parent.index_stored_at(former.index),
                side,
                copies,
                self.env,
            )),
        }
    }

    fn relink_children(&self, change: &Alteration, copies: bool) -> Result<Vec<Relinked>> {
        let (schema, parent) = (&self.catalog.schema, &change.built.table);
        let mut relinked = Vec::new();
        for child in self.referring_keys(parent.id) {
            let before = schema.foreign_key(child);
            let old_columns = before.parent_columns.iter().map(|name| change.old.find_column(name));
            let Some(old_columns) = old_columns.collect::<Option<Vec<_>>>() else { continue };
            // InnoDB forgets to tell a key the new name of a virtual column, which leaves it without its parent.
            let is_lost = |&at: &usize| {
                let before = &change.old.columns[at];
                before.is_virtual()
                    && change.new_position(at).is_some_and(|at| parent.columns[at].name != before.name)
            };
            if old_columns.iter().any(is_lost) {
                relinked.push(Relinked { child, parent_columns: before.parent_columns.clone(), link: None });
                continue;
            }
            let kept = old_columns.into_iter().map(|column| change.new_position(column));
            let parent_columns = parent.column_names(kept.collect::<Option<Vec<_>>>().unwrap_or_default());
            let key = ForeignKey { parent_columns, ..before.clone() };
            let reference = Reference { child: schema.table(child.table), key: &key, parent };
            let former = before.link.as_ref().filter(|_| !key.parent_columns.is_empty());
            let link = match former.map(|former| self.relink(reference, former, Side::Parent, copies)) {
                None => None,
                Some(Err(_)) if change.cascade => None,
                Some(outcome) => outcome?,
            };
            if link != before.link || key.parent_columns != before.parent_columns {
                relinked.push(Relinked { child, parent_columns: key.parent_columns, link });
            }
        }
        Ok(relinked)
    }

    /// With `cascade`, a key that has lost its link is dropped.
    pub(super) fn apply_links(&mut self, relinked: Vec<Relinked>, cascade: bool) {
        let (broken, kept): (Vec<_>, Vec<_>) =
            relinked.into_iter().partition(|key| cascade && key.link.is_none());
        for Relinked { child, parent_columns, link } in kept {
            self.edit_foreign_key(child, |key| (key.parent_columns, key.link) = (parent_columns, link));
        }
        self.drop_foreign_keys(broken.into_iter().map(|key| key.child).collect());
    }
}
