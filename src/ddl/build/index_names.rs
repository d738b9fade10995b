//! Which of a draft's indexes are made, and what they are called.

use std::mem;

use foldhash::HashSet;

use super::Builder;
use crate::catalog::{IndexKind, IndexOrigin};
use crate::ddl::draft::DraftIndex;
use crate::ddl::errors;
use crate::ddl::names::{self, Named};
use crate::dialect::Quirk;
use crate::dialect::schema::KeyNames;
use crate::error::Result;
use crate::syntax::ast::KeySource;

/// A generated index name is cut to this length, so that a suffix such as `_2` stays within 64 characters.
const LONGEST_STEM: usize = 61;

impl Builder<'_> {
    /// Takes the indexes out of the draft, each with its name.
    pub(super) fn named_indexes(&mut self) -> Result<Vec<(String, DraftIndex)>> {
        let mut indexes = mem::take(&mut self.draft.indexes);
        if self.rules.foreign_keys.indexes_only_empty_tables {
            self.add_foreign_key_indexes(&mut indexes)?;
        } else {
            indexes = self.without_redundant(indexes);
        }

        let fold = |name: &str| self.rules.schema.name_case.fold(name);
        let reserved: HashSet<String> = match self.rules.keys.names {
            KeyNames::FirstColumn => HashSet::from_iter([fold("PRIMARY")]),
            KeyNames::TableAndColumns => {
                indexes.iter().filter_map(|index| index.name.as_deref()).map(fold).collect()
            }
        };
        let mut taken = HashSet::default();
        let mut named = Vec::new();
        for index in indexes {
            let name = self
                .index_name(&index, |name| taken.contains(&fold(name)) || reserved.contains(&fold(name)))?;
            taken.insert(fold(&name));
            named.push((name, index));
        }
        Ok(named)
    }

    fn index_name(&self, index: &DraftIndex, is_taken: impl Fn(&str) -> bool) -> Result<String> {
        let mut columns = index.column_names().map(|name| match name {
            Some(name) => {
                self.table.find_column(name).map_or(name, |position| &self.table.columns[position].name)
            }
            None => "functional_index",
        });
        match (self.rules.keys.names, index.kind, &index.name) {
            (KeyNames::FirstColumn, IndexKind::Primary, _) => Ok("PRIMARY".to_owned()),
            (KeyNames::FirstColumn, _, Some(name)) => {
                names::check(name, Named::Index, self.env.rules())?;
                let is_internal = self.draft.is_innodb() && name.eq_ignore_ascii_case("GEN_CLUST_INDEX");
                if is_internal || name.eq_ignore_ascii_case("PRIMARY") {
                    return Err(errors::reserved_index_name(name));
                }
                Ok(name.clone())
            }
            (KeyNames::FirstColumn, _, None) => {
                let first = columns.next().unwrap_or_default();
                let stem = if is_taken(first) { format!("{first:.LONGEST_STEM$}") } else { first.to_owned() };
                Ok(names::unused(&stem, "_", 2, is_taken))
            }
            (KeyNames::TableAndColumns, _, Some(name)) => Ok(name.clone()),
            (KeyNames::TableAndColumns, IndexKind::Primary, None) => Ok("primary".to_owned()),
            (KeyNames::TableAndColumns, kind, None) => {
                let suffix = if kind == IndexKind::Unique { "key" } else { "idx" };
                let stem = format!("{}_{}_{suffix}", self.table.name, columns.collect::<Vec<_>>().join("_"));
                Ok(names::unused(&stem, "", 1, is_taken))
            }
        }
    }

    /// Whether `index` starts with the same columns as `start`, whole.
    fn starts_with(&self, index: &DraftIndex, start: &DraftIndex) -> bool {
        let same = |a: &KeySource, b: &KeySource| match (a, b) {
            (KeySource::Column { name: a, prefix: None }, KeySource::Column { name: b, .. }) => {
                self.draft.same_name(a, b)
            }
            _ => false,
        };
        !matches!(index.kind, IndexKind::Fulltext | IndexKind::Spatial)
            && !self.will_be_hashed(index)
            && index.parts.len() >= start.parts.len()
            && index.parts.iter().zip(&start.parts).all(|(a, b)| same(&a.key, &b.key))
    }

    /// Drops each implicit foreign key index whose columns are a prefix of another index. Of two identical
    /// ones, the later is kept.
    fn without_redundant(&self, indexes: Vec<DraftIndex>) -> Vec<DraftIndex> {
        let yields_to = |index: &DraftIndex, other: &DraftIndex| {
            let descends = other.parts.iter().take(index.parts.len()).any(|part| part.descending);
            index.origin == IndexOrigin::ForeignKey
                && self.starts_with(other, index)
                && (!descends || self.rules.has(Quirk::DESCENDING_KEY_REPLACES_FOREIGN_KEY_INDEX))
        };
        let mut kept: Vec<DraftIndex> = Vec::new();
        for index in indexes {
            match kept.iter().position(|earlier| yields_to(earlier, &index) || yields_to(&index, earlier)) {
                Some(earlier) if yields_to(&kept[earlier], &index) => drop(kept.remove(earlier)),
                Some(_) => continue,
                None => {}
            }
            kept.push(index);
        }
        kept
    }

    fn add_foreign_key_indexes(&self, indexes: &mut Vec<DraftIndex>) -> Result<()> {
        for key in self.draft.foreign_keys.iter().filter(|key| key.origin.is_none()) {
            let stem = format!("{}_auto_index_{}", self.table.name, key.name.as_deref().unwrap_or_default());
            let name = names::unused(&stem, "", 1, |name| {
                indexes.iter().any(|index| index.name.as_deref() == Some(name))
            });
            let needed = DraftIndex::for_foreign_key(Some(name), &key.columns);
            if indexes.iter().any(|index| self.starts_with(index, &needed)) {
                continue;
            }
            if self.has_rows && key.columns.iter().all(|name| self.table.find_column(name).is_some()) {
                return Err(errors::foreign_key_needs_index(&key.columns));
            }
            indexes.push(needed);
        }
        Ok(())
    }
}
