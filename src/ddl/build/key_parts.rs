//! The parts of a key: which columns can be one, their prefixes and their length in bytes.

use super::Builder;
use crate::catalog::record_size::{character_bytes, value_bytes};
use crate::catalog::{Column, Index, IndexKind, KeyPart};
use crate::ddl::draft::DraftIndex;
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::error::{Code, Error, Level, Result};
use crate::syntax::ast::KeySource;
use crate::value::{DataType, GeometryKind};

/// The longest part of an InnoDB key under ROW_FORMAT=COMPACT or REDUNDANT.
const COMPACT_PART_BYTES: u64 = 767;
const POINT_BYTES: u32 = 25;

impl Builder<'_> {
    pub(super) fn add_parts(&mut self, index: &mut Index, draft: &DraftIndex) -> Result<()> {
        let most = self.rules.keys.max_parts;
        if draft.parts.len() > most {
            return Err(errors::too_many_key_parts(most));
        }
        for (number, part) in draft.parts.iter().enumerate() {
            let (column, prefix) = match &part.key {
                KeySource::Expr(source) => {
                    (self.add_functional_column(source, &index.name, index.kind, number)?, None)
                }
                KeySource::Column { name, prefix } => {
                    let column = self
                        .table
                        .find_column(name)
                        .ok_or_else(|| self.wording.key_column_missing(name, &self.table))?;
                    (column, *prefix)
                }
            };
            self.check_generated_part(index, column)?;
            let prefix = self.checked_prefix(index, &self.table.columns[column], prefix)?;
            let descending = self.part_order(index, part)?;
            index.parts.push(KeyPart { column, prefix, descending });
        }
        self.check_method(index, draft)?;
        match index.kind {
            IndexKind::Fulltext => self.check_fulltext(index),
            IndexKind::Spatial => self.check_spatial(index, draft),
            _ if self.rules.schema.engines.is_empty() => Ok(()),
            _ => self.fit_length(index),
        }
    }

    pub(super) fn check_distinct_parts(&self, index: &Index) -> Result<()> {
        let repeats =
            |&(at, column): &(usize, usize)| index.columns().take(at).any(|earlier| earlier == column);
        match index.columns().enumerate().find(repeats) {
            Some((_, column)) => {
                Err(self.wording.duplicate_key_column(&self.table.columns[column].name, &index.name))
            }
            None => Ok(()),
        }
    }

    fn checked_prefix(&self, index: &Index, column: &Column, prefix: Option<u64>) -> Result<Option<u32>> {
        if prefix == Some(0) {
            return Err(Error::new(
                Code::KEY_PART_0,
                format!("Key part '{}' length cannot be 0", column.name),
            ));
        }
        if matches!(index.kind, IndexKind::Fulltext | IndexKind::Spatial) {
            return Ok(None);
        }
        let adapts = self.rules.keys.adapts_long_keys;
        let prefix = prefix.map(|prefix| u32::try_from(prefix).unwrap_or(u32::MAX));
        match (&column.ty, prefix) {
            (DataType::Json, _) => Err(self.wording.json_key(&column.name)),
            (DataType::Geometry(_), _) if !adapts => Err(errors::unique_geometry_key()),
            (DataType::Geometry(GeometryKind::Point), None) => Ok(Some(POINT_BYTES)),
            (DataType::Text { .. } | DataType::Geometry(_), Some(prefix)) => {
                Ok(Some(prefix.min(column.ty.max_length())))
            }
            (DataType::Text { .. } | DataType::Geometry(_), None) => {
                let needs_prefix = !self.rules.schema.engines.is_empty() && (!adapts || index.is_primary());
                if needs_prefix { Err(errors::key_without_length(&column.name)) } else { Ok(None) }
            }
            (DataType::Char { length: 0, .. } | DataType::VarChar { length: 0, .. }, _) if !adapts => {
                Err(Error::new(
                    Code::WRONG_KEY_COLUMN,
                    format!("The used storage engine can't index column '{}'", column.name),
                ))
            }
            (_, None) => Ok(None),
            (DataType::Char { length, .. } | DataType::VarChar { length, .. }, Some(prefix))
                if prefix <= *length =>
            {
                Ok(Some(prefix).filter(|prefix| prefix < length))
            }
            (ty, Some(prefix)) if !ty.is_string() && u64::from(prefix) == value_bytes(ty) => Ok(None),
            (ty, Some(prefix)) => Err(errors::wrong_prefix(&column.name, &ty.sql(self.env.rules()), prefix)),
        }
    }

    fn part_bytes(&self, part: &KeyPart) -> u64 {
        let ty = &self.table.columns[part.column].ty;
        match (part.prefix, ty) {
            (Some(characters), _) => u64::from(characters) * character_bytes(ty),
            (None, DataType::Text { .. } | DataType::Geometry(_)) => {
                u64::from(ty.max_length()) * character_bytes(ty)
            }
            (None, _) => value_bytes(ty),
        }
    }

    fn longest_key(&self) -> u64 {
        match self.table.options.engine {
            "MyISAM" => 1000,
            "Aria" => 2300,
            _ => 3072,
        }
    }

    /// Whether a key of these parts is too long to be unique other than through a hash.
    fn needs_hash(&self, kind: IndexKind, parts: &[KeyPart]) -> bool {
        let is_unbounded = |part: &KeyPart| {
            part.prefix.is_none() && matches!(self.table.columns[part.column].ty, DataType::Text { .. })
        };
        let bytes: u64 = parts.iter().map(|part| self.part_bytes(part)).sum();
        self.rules.keys.adapts_long_keys
            && kind == IndexKind::Unique
            && (bytes > self.longest_key() || parts.iter().any(is_unbounded))
    }

    pub(super) fn will_be_hashed(&self, draft: &DraftIndex) -> bool {
        let parts = draft.parts.iter().filter_map(|part| {
            let KeySource::Column { name, prefix } = &part.key else { return None };
            let prefix = prefix.and_then(|prefix| u32::try_from(prefix).ok());
            Some(KeyPart { column: self.table.find_column(name)?, prefix, descending: false })
        });
        self.needs_hash(draft.kind, &Vec::from_iter(parts))
    }

    fn fit_length(&mut self, index: &mut Index) -> Result<()> {
        let (engine, most) = (self.table.options.engine, self.longest_key());
        let is_compact = engine == "InnoDB" && self.table.keeps_prefixes();
        let adapts = self.rules.keys.adapts_long_keys;
        let total = |builder: &Self, index: &Index| {
            index.parts.iter().map(|part| builder.part_bytes(part)).sum::<u64>()
        };
        let needs_hash = self.needs_hash(index.kind, &index.parts);
        if needs_hash || self.table.is_hashed(index) {
            if let Some(column) =
                index.columns().map(|at| &self.table.columns[at]).find(|column| column.auto_increment)
            {
                return Err(errors::hashed_auto_increment(&column.name, &index.name, needs_hash));
            }
            index.using = Some("HASH".to_owned());
            index.parts.iter_mut().for_each(|part| part.descending = false);
            return Ok(());
        }
        let most_in_part = if is_compact && !adapts { COMPACT_PART_BYTES } else { most };
        for number in 0..index.parts.len() {
            let part = index.parts[number];
            let ty = &self.table.columns[part.column].ty;
            let bytes = self.part_bytes(&part);
            let fits_column = !matches!(ty, DataType::Text { .. })
                || bytes <= ty.max_length().into()
                || self.rules.has(Quirk::CORRECTS_KEY_PARTS);
            if bytes <= most_in_part && !fits_column {
                let most = u64::from(ty.max_length());
                let too_long = self.too_long(index, most);
                if index.is_unique() || self.env.values.sql_mode.is_strict() || self.env.restores_dump {
                    self.env.refuse_unless_restoring(too_long)?;
                } else {
                    index.parts[number].prefix = Some((most / character_bytes(ty)) as u32);
                    self.env.values.warnings.push(Level::Warning, too_long);
                }
            } else if bytes > most_in_part {
                let too_long = self.too_long(index, most_in_part);
                if index.is_unique() || !adapts && self.env.values.sql_mode.is_strict() {
                    return Err(too_long);
                }
                index.parts[number].prefix = Some((most_in_part / character_bytes(ty)) as u32);
                self.env.values.warnings.push(if adapts { Level::Note } else { Level::Warning }, too_long);
            } else if part.prefix.is_none() && matches!(ty, DataType::Text { .. }) {
                index.parts[number].prefix = Some(ty.max_length());
            }
        }
        if total(self, index) > most {
            return Err(self.too_long(index, most));
        }
        if is_compact && index.parts.iter().any(|part| self.part_bytes(part) > COMPACT_PART_BYTES) {
            let message =
                format!("Index column size too large. The maximum column size is {COMPACT_PART_BYTES} bytes");
            return Err(Error::new(Code::INDEX_COLUMN_TOO_LONG, message).explain(self.describe_length(index)));
        }
        Ok(())
    }

    fn too_long(&self, index: &Index, most: u64) -> Error {
        Error::new(Code::TOO_LONG_KEY, format!("Specified key was too long; max key length is {most} bytes"))
            .explain(self.describe_length(index))
    }

    fn describe_length(&self, index: &Index) -> String {
        let describe = |part: &KeyPart| {
            let (column, bytes) = (&self.table.columns[part.column], self.part_bytes(part));
            match (column.ty.collation(), character_bytes(&column.ty)) {
                (Some(collation), each @ 2..)
                    if !matches!(column.ty, DataType::Enum(_) | DataType::Set(_)) =>
                {
                    let charset = collation.charset().name();
                    format!(
                        "`{}` {bytes} ({} characters of {charset}, {each} bytes each)",
                        column.name,
                        bytes / each
                    )
                }
                _ => format!("`{}` {bytes}", column.name),
            }
        };
        format!(
            "Bytes in key `{}`: {}.",
            index.name,
            index.parts.iter().map(describe).collect::<Vec<_>>().join(", ")
        )
    }
}
