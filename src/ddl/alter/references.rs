//! What the foreign keys that outlast an ALTER TABLE forbid it to do, at either of their ends.

use super::Alteration;
use super::algorithm::converts;
use crate::catalog::{ChildRef, ForeignKey, Index, ParentLink, TableDef};
use crate::ddl::Editor;
use crate::ddl::errors::{self, Side};
use crate::ddl::link::{self, Demands, Reference, Unfit};
use crate::error::{Code, Error, Result};
use crate::value::DataType;

/// One end of a foreign key that is in the altered table, as it was.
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

impl Editor<'_> {
    /// Refuses the changes to columns that a key forbids. Like the rest, it runs while the schema has the old table.
    pub(super) fn guard_references(&self, change: &Alteration, copies: bool) -> Result<()> {
        let ends = self.ends(change, copies);
        if change.old.options.engine != change.built.table.options.engine && !ends.is_empty() {
            return Err(self.words.engine_change_with_foreign_keys());
        }
        let is_frozen = self.rules.foreign_keys.kept_by_engine;
        if is_frozen && !copies {
            self.guard_columns_in_place(&ends, change)?;
        }
        for end in ends.iter().filter(|_| !change.cascade) {
            self.guard_columns(end, change, copies)?;
            if is_frozen && copies {
                self.guard_types(end, change, copies)?;
                self.guard_nulls(end, change, copies)?;
            }
        }
        for end in ends.iter().filter(|_| is_frozen && !copies && self.env.foreign_key_checks) {
            self.guard_dropped_index(end, change)?;
        }
        if is_frozen && !copies && self.env.foreign_key_checks {
            // InnoDB still counts a key to the table itself at its parent's end, though the statement drops it.
            let old = change.old;
            let to_itself = old
                .foreign_keys
                .iter()
                .filter(|key| key.link.as_ref().is_some_and(|link| link.table == old.id));
            to_itself
                .filter_map(|key| End::of_parent(old, key, old))
                .try_for_each(|end| self.guard_dropped_index(&end, change))?;
        }
        let mut in_place = ends.iter().filter(|_| is_frozen && !copies);
        let columns = in_place.try_for_each(|end| {
            self.guard_types(end, change, copies).and_then(|()| self.guard_nulls(end, change, copies))
        });
        // InnoDB looks at the new keys first.
        columns.or_else(|error| self.guard_new_keys(change, copies).and(Err(error)))
    }

    /// Refuses to break a key, and returns what the keys of other tables become.
    pub(super) fn relink_keys(&self, change: &Alteration, copies: bool) -> Result<Vec<Relinked>> {
        self.guard_own_keys(change, copies)?;
        let relinked = self.relink_children(change, copies)?;
        let rules = self.rules;
        if self.env.foreign_key_checks && !rules.values.strict_types {
            self.ends(change, copies).iter().try_for_each(|end| self.guard_types(end, change, copies))?;
        }
        if self.env.foreign_key_checks && rules.foreign_keys.kept_by_engine && copies {
            self.guard_broken_keys(change)?;
        }
        Ok(relinked)
    }

    /// The refusal of a copy that would leave out a row, if the table is a parent.
    pub(super) fn loss_of_parent_row(&self, change: &Alteration) -> Option<Error> {
        let applies = self.rules.foreign_keys.kept_by_engine && self.env.foreign_key_checks;
        let end = self.ends(change, true).into_iter().find(|end| applies && end.side == Side::Parent)?;
        Some(errors::parent_row_lost(end.child, end.key))
    }

    /// In the order in which a server looks at them, which is another if it `copies` the table.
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
    fn guard_columns_in_place(&self, ends: &[End], change: &Alteration) -> Result<()> {
        let faults = ends.iter().filter_map(|end| Some((end, self.guard_columns(end, change, false).err()?)));
        let first = faults.min_by_key(|(end, error)| {
            let dropped = end.columns.iter().filter(|&&at| change.new_position(at).is_none()).min();
            (!error.is(Code::DROP_INDEX_FK)).then_some((dropped, end.side == Side::Parent))
        });
        first.map_or(Ok(()), |(_, error)| Err(error))
    }

    fn guard_columns(&self, end: &End, change: &Alteration, copies: bool) -> Result<()> {
        let Some(&column) = end.columns.iter().find(|&&column| change.new_position(column).is_none()) else {
            return Ok(());
        };
        let index = end
            .index
            .filter(|&index| index != 0 && self.env.foreign_key_checks)
            .and_then(|index| change.old.index_stored_at(index));
        let column = &change.old.columns[column].name;
        Err(self.words.dropped_reference_column(column, index, copies, end.child, end.key, end.side))
    }

    /// Refuses a change that could alter values, or that a copy of the table can't carry.
    fn guard_types(&self, end: &End, change: &Alteration, copies: bool) -> Result<()> {
        for &column in &end.columns {
            let Some(position) = change.new_position(column) else { continue };
            let (before, after) = (&change.old.columns[column], &change.built.table.columns[position]);
            if copies && !self.rules.schema.name_case.same(&before.name, &after.name) {
                return Err(self.words.algorithm_refused(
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
                return Err(self.words.changed_reference_column(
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
    fn guard_nulls(&self, end: &End, change: &Alteration, copies: bool) -> Result<()> {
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
                return Err(self.words.set_null_on_not_null(
                    old,
                    &old.columns[column].name,
                    &key.name,
                    false,
                ));
            }
            // The other end counts as it was, even in the same table.
            let Some(parent) = link::parent_of(&self.catalog.schema, end.child, key) else { continue };
            let reference = Reference { child: end.child, key, parent };
            let (own, target) = reference.pair(number);
            let other_end = if end.side == Side::Child { target } else { Some(own) };
            if link::bars_cascading_null(key, self.env)
                && (copies || !link::escapes_null_test(key))
                && other_end.is_some_and(|other| other.nullable != nullable)
            {
                return Err(reference.broken(&Unfit::CascadesNull(number), None, end.side, copies, self.env));
            }
        }
        Ok(())
    }

    /// In place, InnoDB looks for another index by the names that the key's columns had, and passes over a new
    /// one on a virtual column. It takes the clustered index for its own replacement.
    fn guard_dropped_index(&self, end: &End, change: &Alteration) -> Result<()> {
        let (old, new) = (change.old, &change.built.table);
        let is_dropped =
            |&index: &usize| new.indexes.iter().all(|kept| change.former_place(kept) != Some(index));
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
            change.former_place(index).is_some() || is_stored && index.parts.len() >= columns.len()
        };
        if end.columns.iter().zip(&columns).all(keeps_name)
            && (lost.stored_at == Some(0) || link::is_indexed_by(new, &columns, is_eligible))
        {
            return Ok(());
        }
        Err(self.words.index_in_use(lost, new, end.child, &end.key.name, end.side, false))
    }

    /// InnoDB forgets to look after the clustered index, number 0, unless the table is copied.
    fn may_lose_index(&self, index: usize, copies: bool) -> bool {
        self.rules.foreign_keys.kept_by_engine && (!self.env.foreign_key_checks || index == 0 && !copies)
    }

    /// A copy can't take its table's place while any key, at either end, lacks an index.
    fn guard_broken_keys(&self, change: &Alteration) -> Result<()> {
        let (schema, new) = (&self.catalog.schema, &change.built.table);
        let others = self.referring_keys(new.id).into_iter();
        let mut others = others.map(|child| Reference {
            child: schema.table(child.table),
            key: schema.foreign_key(child),
            parent: new,
        });
        let stays_unlinked =
            |other: &Reference| other.key.link.is_none() && other.link(Demands::new(self.env, None)).is_err();
        match link::broken_key(schema, new).or_else(|| Some(others.find(stays_unlinked)?.key)) {
            Some(key) => Err(errors::copy_not_renamed(new).explain(errors::lacks_index(key))),
            None => Ok(()),
        }
    }

    /// The builder leaves an old key without an index or a link where it can't give one; here that is judged.
    fn guard_own_keys(&self, change: &Alteration, copies: bool) -> Result<()> {
        let (old, new) = (change.old, &change.built.table);
        for (key, origin) in new.foreign_keys.iter().zip(&change.built.foreign_key_origins) {
            let Some(before) = origin.map(|origin| &old.foreign_keys[origin]) else { continue };
            link::check_set_null(new, key, false, self.words).map_err(|error| {
                match copies && self.rules.foreign_keys.kept_by_engine {
                    true => errors::copy_not_renamed(new).explain(format!("{}.", error.message())),
                    false => error,
                }
            })?;
            if let (Some(lost), None) = (old.index_stored_at(before.index), new.index_stored_at(key.index))
                && !self.may_lose_index(before.index, copies)
            {
                return Err(self.words.index_in_use(lost, new, new, &key.name, Side::Child, copies));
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
        match reference.link(Demands::new(self.env, Some((former_parent, former)))) {
            Ok(link) => Ok(Some(link)),
            Err(Unfit::NoIndex) if self.may_lose_index(former.index, copies) => Ok(None),
            Err(unfit) => Err(reference.broken(
                &unfit,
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
