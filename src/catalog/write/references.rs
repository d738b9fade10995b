//! Finds a child's parent and a parent's children, each by one look into an index.

use smallvec::SmallVec;

use crate::catalog::{Change, ForeignKey, ParentLink, Schema, TableDef};
use crate::dialect::Rules;
use crate::error::Result;
use crate::store::{Index, Record, ReferenceCheck, RowId, Store, TableMode};
use crate::value::{Datum, key, stored_form};

/// Reads the rows on both sides of foreign keys.
pub(super) struct References<'c> {
    pub schema: &'c Schema,
    pub store: &'c Store<Change>,
}

/// One side of a foreign key.
#[derive(Clone, Copy)]
pub(super) struct End<'t> {
    table: &'t TableDef,
    columns: &'t [usize],
    index: usize,
    compares_stored_bytes: bool,
}

/// A parent mostly has few children.
pub(super) type RowIds = SmallVec<[RowId; 16]>;

type ColumnKeys = Vec<(usize, Vec<u8>)>;

impl<'t> End<'t> {
    fn key_of(self, value: &Datum, column: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        key::write(value, &self.table.columns[column].ty, None, &mut bytes);
        bytes
    }

    #[inline]
    pub fn of_child(table: &'t TableDef, key: &'t ForeignKey) -> Self {
        Self { table, columns: &key.columns, index: key.index, compares_stored_bytes: false }
    }

    #[inline]
    pub fn of_parent(table: &'t TableDef, link: &'t ParentLink) -> Self {
        Self {
            table,
            columns: &link.columns,
            index: link.index,
            compares_stored_bytes: link.compares_stored_bytes,
        }
    }
}

impl References<'_> {
    /// Whether a child row satisfies the foreign key: it has a parent, or a NULL in the key's columns.
    #[inline(always)]
    pub fn is_satisfied(
        &self,
        child: &TableDef,
        key: &ForeignKey,
        record: Record,
        buffer: &mut Vec<u8>,
        rules: &Rules,
    ) -> bool {
        self.integer_has_parent(child, key, record)
            .unwrap_or_else(|| self.any_has_parent(child, key, record, buffer, rules))
    }

    /// `None` unless the key is one integer that refers to an integer key.
    #[inline(always)]
    fn integer_has_parent(&self, child: &TableDef, key: &ForeignKey, record: Record) -> Option<bool> {
        let (&[column], Some(link @ ParentLink { compares_stored_bytes: false, .. })) =
            (&key.columns[..], &key.link)
        else {
            return None;
        };
        let index = self.store.table(self.parent_of(child, link).storage).index(link.index);
        Some(index.get_integer(record.plain_integer(column)?)?.is_some())
    }

    /// For a self-reference it is `child`: during an ALTER TABLE the schema may still have the old definition.
    #[inline(always)]
    pub fn parent_of<'t>(&'t self, child: &'t TableDef, link: &ParentLink) -> &'t TableDef {
        if link.table == child.id { child } else { self.schema.table(link.table) }
    }

    #[inline(never)]
    fn any_has_parent(
        &self,
        child: &TableDef,
        key: &ForeignKey,
        record: Record,
        buffer: &mut Vec<u8>,
        rules: &Rules,
    ) -> bool {
        if key.columns.iter().any(|&column| record.is_null(column)) {
            let all_or_none = key.match_full && rules.writes.standard_foreign_keys;
            return !all_or_none || key.columns.iter().all(|&column| record.is_null(column));
        }
        let Some(link) = &key.link else { return false };
        let parent = self.parent_of(child, link);
        self.has_row(End::of_parent(parent, link), End::of_child(child, key), record, buffer)
    }

    /// Whether the `sought` table has a row that matches `record`, a row of the `known` table.
    #[inline]
    pub fn has_row(&self, sought: End, known: End, record: Record, buffer: &mut Vec<u8>) -> bool {
        let Some(index) = self.direct_index(sought, known) else {
            return !self.rows_by_values(sought, known, record, 1).unwrap_or_default().is_empty();
        };
        index.encode_foreign(record, known.columns, buffer)
            && match index.spec().unique && index.spec().parts.len() == known.columns.len() {
                true => index.get(buffer).is_some(),
                false => index.starting_with(buffer).next().is_some(),
            }
    }

    /// The first `most` rows of the `sought` table that match `record`.
    #[inline]
    pub fn rows(&self, sought: End, known: End, record: Record, most: usize, buffer: &mut Vec<u8>) -> RowIds {
        match self.direct_index(sought, known) {
            None => self.rows_by_values(sought, known, record, most).unwrap_or_default(),
            Some(index) if index.encode_foreign(record, known.columns, buffer) => {
                index.starting_with(buffer).take(most).collect()
            }
            Some(_) => RowIds::new(),
        }
    }

    /// In a shared database, locks the rows of the `sought` table that match `record`.
    #[inline(never)]
    pub fn lock(
        &self,
        sought: End,
        known: End,
        record: Record,
        check: ReferenceCheck,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        let table = sought.table.storage;
        if !self.store.isolates(table) || known.columns.iter().any(|&column| record.is_null(column)) {
            return Ok(());
        }
        self.store.use_table(table, TableMode::Read)?;
        match self.direct_index(sought, known) {
            Some(index) if index.encode_foreign(record, known.columns, buffer) => {
                self.store.lock_references(table, sought.index, buffer, check)
            }
            Some(_) => Ok(()),
            None => self.converted_key(sought, known, record).map_or(Ok(()), |(prefix, rest)| {
                let check = if check == ReferenceCheck::First && !rest.is_empty() {
                    ReferenceCheck::All
                } else {
                    check
                };
                self.store.lock_references(table, sought.index, &prefix, check)
            }),
        }
    }

    /// The index to search, if the other table's values can be used as its key without conversion.
    #[inline]
    fn direct_index(&self, sought: End, known: End) -> Option<&Index> {
        let index = self.store.table(sought.table.storage).index(sought.index);
        (sought.columns.len() <= index.spec().parts.len()
            && !sought.compares_stored_bytes
            && !known.compares_stored_bytes)
            .then_some(index)
    }

    /// The slow search: for columns of different types, or for a key that goes on into the primary key
    /// columns that InnoDB appends to a secondary index.
    #[cold]
    fn rows_by_values(&self, sought: End, known: End, record: Record, most: usize) -> Option<RowIds> {
        let stored = self.store.table(sought.table.storage);
        let (prefix, rest) = self.converted_key(sought, known, record)?;
        let has_rest = |&row: &RowId| {
            rest.iter().all(|(column, key)| sought.key_of(&stored.record(row).get(*column), *column) == *key)
        };
        Some(stored.index(sought.index).starting_with(&prefix).filter(has_rest).take(most).collect())
    }

    /// The prefix to search the index for, and the key that each column beyond the index must have.
    fn converted_key(&self, sought: End, known: End, record: Record) -> Option<(Vec<u8>, ColumnKeys)> {
        let index = self.store.table(sought.table.storage).index(sought.index);
        let (mut prefix, mut rest) = (Vec::new(), Vec::new());
        for (part, (&from, &to)) in known.columns.iter().zip(sought.columns).enumerate() {
            let (from_type, to_type) = (&known.table.columns[from].ty, &sought.table.columns[to].ty);
            let value = stored_form::reinterpret(record.get(from), from_type, to_type)?;
            match part < index.spec().parts.len() {
                true => index.encode_part(part, &value, &mut prefix),
                false => rest.push((to, sought.key_of(&value, to))),
            }
        }
        Some((prefix, rest))
    }
}
