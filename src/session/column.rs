//! The columns of results.
#![cfg_attr(not(feature = "server"), allow(dead_code))]

use std::sync::Arc;

use super::{Origin, Session, ValueKind};
use crate::catalog::show::Listing;
use crate::plan::OutputColumn;
use crate::value::DataType;

/// A column of a result.
#[derive(Clone, Debug)]
pub struct Column(Arc<Description>);

#[derive(Debug, PartialEq)]
struct Description {
    name: String,
    ty: DataType,
    nullable: bool,
    /// Worked out only for a client of the server.
    origin: Option<Box<Origin>>,
    is_out_parameter: bool,
}

impl Column {
    /// One that no table holds.
    pub(crate) fn computed(name: &str, ty: DataType, nullable: bool) -> Self {
        Self(Arc::new(Description {
            name: name.to_owned(),
            ty,
            nullable,
            origin: None,
            is_out_parameter: false,
        }))
    }

    /// For the result in which a prepared CALL gives the values of its OUT and INOUT parameters.
    pub(super) fn out_parameter(name: &str, ty: DataType) -> Self {
        let name = name.to_owned();
        Self(Arc::new(Description { name, ty, nullable: true, origin: None, is_out_parameter: true }))
    }

    /// Its heading.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The family of its type.
    pub fn kind(&self) -> ValueKind {
        ValueKind::of(&self.0.ty)
    }

    /// Whether it may hold NULL.
    pub fn is_nullable(&self) -> bool {
        self.0.nullable
    }

    #[inline]
    pub(crate) fn data_type(&self) -> &DataType {
        &self.0.ty
    }

    #[inline]
    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.0.origin.as_deref()
    }

    pub(crate) fn is_out_parameter(&self) -> bool {
        self.0.is_out_parameter
    }

    #[inline]
    pub(crate) fn is_alike(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Session {
    pub(super) fn result_columns(&self, columns: &[OutputColumn]) -> Vec<Column> {
        let describe = |column: &OutputColumn| Description {
            name: column.name.clone(),
            ty: column.ty.clone(),
            nullable: column.nullable,
            origin: self.client.as_ref().and_then(|_| Origin::of(column, &self.engine.catalog)).map(Box::new),
            is_out_parameter: false,
        };
        columns.iter().map(|column| Column(Arc::new(describe(column)))).collect()
    }
}

/// Text of any length is described as a VARCHAR that holds it, as drivers treat a LONGTEXT as a large object.
pub(super) fn columns_of_listing(listing: &Listing) -> Vec<Column> {
    let described = listing.columns.iter().enumerate().map(|(at, column)| {
        let ty = match column.ty {
            DataType::Text { collation, .. } => {
                let longest = listing.rows.iter().filter_map(|row| row[at].as_bytes()).map(<[u8]>::len).max();
                DataType::varchar(
                    u32::try_from(longest.unwrap_or(0)).unwrap_or(u32::MAX).max(1024),
                    collation,
                )
            }
            _ => column.ty.clone(),
        };
        Column::computed(&column.name, ty, column.nullable)
    });
    described.collect()
}
