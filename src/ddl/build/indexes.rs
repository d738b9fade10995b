//! A table's indexes: their options, their order and their numbers in the store.

use super::Builder;
use crate::catalog::{Index, IndexKind, IndexOrigin, TableDef};
use crate::ddl::draft::{DraftIndex, fit_comment};
use crate::ddl::errors::{self, Commented};
use crate::dialect::Quirk;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::value::DataType;

const MAX_KEYS: usize = 64;

impl Builder<'_> {
    pub(super) fn check_declared_key_parts(&mut self) -> Result<()> {
        let mut declared = self.named_indexes()?;
        declared.retain(|(_, draft)| draft.origin == IndexOrigin::Declared);
        declared.into_iter().try_for_each(|(name, draft)| self.index(name, &draft).map(drop))
    }

    fn index(&mut self, name: String, draft: &DraftIndex) -> Result<Index> {
        let mut index = self.index_without_parts(name, draft)?;
        self.add_parts(&mut index, draft)?;
        if index.is_primary() {
            self.make_primary(&index)?;
        }
        Ok(index)
    }

    pub(super) fn add_indexes(&mut self) -> Result<()> {
        let adds_key = self.draft.indexes.iter().any(|index| index.is_new);
        let named = self.named_indexes()?;
        let most = if self.table.options.engine == "CSV" { 0 } else { MAX_KEYS };
        if named.len() > most && !self.rules.schema.engines.is_empty() {
            return Err(Error::new(
                Code::TOO_MANY_KEYS,
                format!("Too many keys specified; max {most} keys allowed"),
            ));
        }
        let mut nullable = Vec::new();
        for (name, draft) in named {
            let index = self.index(name, &draft)?;
            nullable.push(has_nullable_part(&index, &self.table));
            if self
                .table
                .find_index(&index.name)
                .is_some_and(|other| !(other.is_primary() && index.is_primary()))
            {
                return Err(self.wording.duplicate_index(&index.name, index.origin));
            }
            if draft.is_new && draft.origin == IndexOrigin::Declared {
                self.warn_if_repeated(&index);
            }
            self.table.indexes.push(index);
        }
        if self.table.indexes.iter().filter(|index| index.is_primary()).count() > 1 {
            return Err(self.wording.multiple_primary_keys(&self.table.name, self.draft.base.is_some()));
        }
        self.table.indexes.iter().try_for_each(|index| self.check_distinct_parts(index))?;
        if adds_key || !self.rules.has(Quirk::KEEPS_KEY_ORDER) || self.invalidates_clustered_key() {
            self.sort_indexes(&nullable);
        }
        self.number_indexes()?;
        self.check_auto_increment()?;
        if self.env.sql_require_primary_key && self.table.primary_key().is_none() {
            return Err(errors::primary_key_required());
        }
        Ok(())
    }

    fn index_without_parts(&mut self, name: String, draft: &DraftIndex) -> Result<Index> {
        let options = &draft.options;
        if options.clustering.is_some()
            && (options.clustering == Some(true) || self.rules.syntax.allows(Form::EngineDefinedOptions))
        {
            return Err(Error::new(Code::MARIADB_UNKNOWN_OPTION, "Unknown option 'CLUSTERING'")
                .explain("Only the TokuDB engine has clustering keys."));
        }
        if let Some(parser) = options.parser.as_ref().filter(|parser| !self.wording.has_parser(parser)) {
            return Err(Error::new(
                Code::FUNCTION_NOT_DEFINED,
                format!("Function '{parser}' is not defined"),
            ));
        }
        let stored_column = |name: &String| {
            self.table.find_column(name).ok_or_else(|| self.wording.key_column_missing(name, &self.table))
        };
        Ok(Index {
            kind: self.index_kind(draft),
            parts: Vec::new(),
            stored_at: None,
            origin: draft.origin,
            visible: !options.invisible,
            storing: options.storing.iter().map(stored_column).collect::<Result<_>>()?,
            using: self.index_method(options.using),
            key_block_size: options.key_block_size.filter(|&size| size != 0),
            parser: options.parser.clone(),
            comment: fit_comment(
                options.comment.as_deref().unwrap_or_default(),
                Commented::Index,
                &name,
                self.env,
            )?,
            name,
        })
    }

    fn index_kind(&self, draft: &DraftIndex) -> IndexKind {
        let first = draft.column_names().next().flatten().and_then(|name| self.table.find_column(name));
        let on_geometry =
            first.is_some_and(|column| matches!(self.table.columns[column].ty, DataType::Geometry(_)));
        match draft.kind {
            IndexKind::Plain if on_geometry && !self.rules.has(Quirk::PLAIN_KEYS_ON_GEOMETRY) => {
                IndexKind::Spatial
            }
            kind => kind,
        }
    }

    fn index_method(&mut self, using: Option<&'static str>) -> Option<String> {
        if using == Some("HASH") && self.table.options.engine != "MEMORY" && !self.rules.keys.adapts_long_keys
        {
            let message = "This storage engine does not support the HASH index algorithm, storage engine default was used instead.";
            self.env.values.note(Error::new(Code::UNSUPPORTED_INDEX_ALGORITHM, message));
            return None;
        }
        using.filter(|&using| using != "RTREE").map(str::to_owned)
    }

    fn make_primary(&mut self, index: &Index) -> Result<()> {
        for position in index.columns() {
            let draft = &self.draft.columns[position];
            if draft.declared_null && !self.rules.has(Quirk::PRIMARY_KEY_OVERRIDES_NULL) {
                return Err(errors::null_in_primary_key(&draft.column.name));
            }
            self.table.columns[position].nullable = false;
        }
        Ok(())
    }

    fn warn_if_repeated(&mut self, index: &Index) {
        let repeats = |other: &Index| {
            other.origin == IndexOrigin::Declared && other.kind == index.kind && other.parts == index.parts
        };
        if self.table.indexes.iter().any(repeats)
            && let Some((level, warning)) = self.wording.repeated_index(&index.name, &self.table)
        {
            self.env.values.warnings.push(level, warning);
        }
    }

    /// Whether the clustered key can no longer be one, because one of its columns is dropped or becomes
    /// nullable.
    fn invalidates_clustered_key(&self) -> bool {
        let Some(old) = self.draft.base.as_ref().and_then(|base| base.index_stored_at(0)) else {
            return false;
        };
        let is_unusable = |column: usize| {
            let position = self.origins.iter().position(|&origin| origin == Some(column));
            position.is_none_or(|at| self.table.columns[at].nullable)
        };
        self.table.find_index(&old.name).is_some() && old.columns().any(is_unusable)
    }

    /// Sorts the indexes as the server does: the primary key, unique keys without and then with nullable
    /// columns, the rest. MariaDB goes by whether a key `was_nullable` when it was defined, although a later
    /// primary key may have made its columns NOT NULL.
    fn sort_indexes(&mut self, was_nullable: &[bool]) {
        let mut indexes: Vec<_> =
            std::mem::take(&mut self.table.indexes).into_iter().zip(was_nullable).collect();
        let goes_by_then = self.rules.has(Quirk::KEEPS_KEY_ORDER);
        indexes.sort_by_key(|(index, was_nullable)| match index.kind {
            IndexKind::Primary => (0, false, false),
            _ if self.rules.has(Quirk::KEYS_IN_CREATION_ORDER) => (1, false, false),
            IndexKind::Unique if self.table.is_hashed(index) => (2, false, false),
            IndexKind::Unique => (
                1,
                goes_by_then && **was_nullable || has_nullable_part(index, &self.table),
                has_prefix(index),
            ),
            IndexKind::Plain | IndexKind::Spatial => (3, false, false),
            IndexKind::Fulltext => (4, false, false),
        });
        self.table.indexes = indexes.into_iter().map(|(index, _)| index).collect();
    }

    /// Gives each index its number in the store, where 0 is the clustered index. Without a primary key,
    /// InnoDB clusters by the first unique key on whole NOT NULL columns.
    fn number_indexes(&mut self) -> Result<()> {
        let table = &self.table;
        let is_virtual =
            |column: usize| self.draft.columns.get(column).is_none_or(|draft| draft.is_virtual());
        let clustered = table.indexes.first().filter(|first| {
            let is_whole = !has_nullable_part(first, table) && !has_prefix(first) && !table.is_hashed(first);
            first.is_primary() || first.is_unique() && is_whole && !first.columns().any(is_virtual)
        });
        if clustered.is_some_and(|index| !index.visible) {
            return Err(self.wording.invisible_primary_key());
        }
        let first_number = usize::from(clustered.is_none());
        let stored = self
            .table
            .indexes
            .iter_mut()
            .filter(|index| !matches!(index.kind, IndexKind::Fulltext | IndexKind::Spatial));
        for (index, number) in stored.zip(first_number..) {
            index.stored_at = Some(number);
        }
        Ok(())
    }

    fn check_auto_increment(&self) -> Result<()> {
        let table = &self.table;
        let Some(column) = table.auto_increment_column() else { return Ok(()) };
        if table.columns.iter().filter(|column| column.auto_increment).count() > 1 {
            return Err(
                errors::wrong_auto_key().explain("The table has more than one AUTO_INCREMENT column.")
            );
        }
        if table.indexes.iter().any(|index| index.columns().next() == Some(column)) {
            return Ok(());
        }
        if table.is_indexed(column) && matches!(table.options.engine, "MyISAM" | "Aria") {
            return Err(Error::unsupported("AUTO_INCREMENT on a later part of a key"));
        }
        Err(errors::wrong_auto_key().explain(format!("No key starts with `{}`.", table.columns[column].name)))
    }
}

fn has_nullable_part(index: &Index, table: &TableDef) -> bool {
    index.columns().any(|column| table.columns[column].nullable)
}

fn has_prefix(index: &Index) -> bool {
    index.parts.iter().any(|part| part.prefix.is_some())
}
