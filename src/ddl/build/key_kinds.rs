//! What each kind of key takes as a part: FULLTEXT and SPATIAL keys, hashed keys, and keys on generated columns.

use super::Builder;
use crate::catalog::{Column, Index, IndexKind};
use crate::ddl::draft::DraftIndex;
use crate::ddl::errors;
use crate::dialect::Quirk;
use crate::error::{Code, Error, Level, Result};
use crate::syntax::ast::{self, KeySource};
use crate::value::{Class, DataType};

impl Builder<'_> {
    pub(super) fn check_generated_part(&mut self, index: &Index, column: usize) -> Result<()> {
        let Some(draft) = self.draft.columns.get(column) else { return Ok(()) };
        let is_geometry = matches!(draft.column.ty, DataType::Geometry(_));
        let is_spatial =
            index.kind == IndexKind::Spatial || is_geometry && !self.rules.has(Quirk::PLAIN_KEYS_ON_GEOMETRY);
        if draft.is_virtual() && (is_spatial || index.kind == IndexKind::Fulltext) {
            self.env.refuse_unless_restoring(self.wording.search_key_on_virtual_column(index.kind))?;
        }
        let is_barred = draft.is_virtual()
            || draft.generated.is_some() && self.rules.has(Quirk::NO_GENERATED_PRIMARY_KEY);
        if index.is_primary() && is_barred { Err(self.wording.generated_primary_key()) } else { Ok(()) }
    }

    /// Whether the part is in descending order, which only a B-tree can have.
    pub(super) fn part_order(&mut self, index: &Index, part: &ast::KeyPart) -> Result<bool> {
        let is_memory = self.table.options.engine == "MEMORY";
        let is_unordered = matches!(index.kind, IndexKind::Fulltext | IndexKind::Spatial)
            || is_memory && index.using.as_deref() == Some("HASH");
        let refusal = if is_unordered && (part.descending || part.says_ascending) {
            Error::new(
                Code::WRONG_USAGE,
                "Incorrect usage of spatial/fulltext/hash index and explicit index order",
            )
            .explain("Leave out ASC and DESC.")
        } else if is_memory && part.descending {
            Error::new(
                Code::CHECK_NOT_IMPLEMENTED,
                "The storage engine for the table doesn't support descending indexes",
            )
        } else {
            return Ok(part.descending);
        };
        if !self.rules.has(Quirk::CORRECTS_KEY_PARTS) {
            self.env.refuse_unless_restoring(refusal)?;
        }
        Ok(false)
    }

    /// USING RTREE is for SPATIAL keys alone, and they take no other method.
    pub(super) fn check_method(&self, index: &Index, draft: &DraftIndex) -> Result<()> {
        match (index.kind, draft.options.using) {
            (IndexKind::Spatial, Some(method @ ("BTREE" | "HASH"))) if !self.env.restores_dump => {
                Err(Error::new(
                    Code::INDEX_TYPE_NOT_SUPPORTED_FOR_SPATIAL_INDEX,
                    format!("The index type {method} is not supported for spatial indexes."),
                ))
            }
            (kind, Some("RTREE")) if kind != IndexKind::Spatial => Err(self.wording.rtree_without_geometry()),
            _ => Ok(()),
        }
    }

    pub(super) fn check_fulltext(&self, index: &Index) -> Result<()> {
        if self.table.temporary && self.draft.is_innodb() {
            return Err(Error::new(
                Code::INNODB_NO_FT_TEMP_TABLE,
                "Cannot create FULLTEXT index on temporary InnoDB table",
            ));
        }
        let mut first = None;
        for column in index.columns().map(|column| &self.table.columns[column]) {
            let is_text = column.ty.class() == Class::Text
                && !matches!(column.ty, DataType::Enum(_) | DataType::Set(_));
            if !is_text || *first.get_or_insert(column.ty.collation()) != column.ty.collation() {
                let message = format!("Column '{}' cannot be part of FULLTEXT index", column.name);
                return Err(Error::new(Code::BAD_FT_COLUMN, message)
                    .explain("Its columns must be text, of one collation."));
            }
        }
        Ok(())
    }

    pub(super) fn check_spatial(&mut self, index: &Index, draft: &DraftIndex) -> Result<()> {
        let [part] = index.parts.as_slice() else { return Err(self.wording.spatial_key_parts()) };
        let Column { name, ty, nullable, srid, .. } = &self.table.columns[part.column];
        if !matches!(ty, DataType::Geometry(_)) {
            return Err(self.wording.spatial_key_type());
        }
        if let KeySource::Column { prefix: Some(prefix), .. } = draft.parts[0].key {
            return Err(errors::wrong_prefix(
                name,
                &ty.sql(self.rules),
                prefix.try_into().unwrap_or(u32::MAX),
            ));
        }
        if *nullable {
            return Err(Error::new(
                Code::SPATIAL_CANT_HAVE_NULL,
                "All parts of a SPATIAL index must be NOT NULL",
            ));
        }
        if srid.is_none() && draft.is_new && !self.rules.has(Quirk::PLAIN_KEYS_ON_GEOMETRY) {
            let message = format!(
                "The spatial index on column '{name}' will not be used by the query optimizer since the column does not \
                 have an SRID attribute. Consider adding an SRID attribute to the column."
            );
            self.env
                .values
                .warnings
                .push(Level::Warning, Error::new(Code::WARN_USELESS_SPATIAL_INDEX, message));
        }
        Ok(())
    }
}
