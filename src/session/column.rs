//! The columns of results.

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
    /// As in [`OutputColumn`].
    is_computed: bool,
    is_json: bool,
    is_out_parameter: bool,
}

impl Description {
    fn new(name: &str, ty: DataType, nullable: bool) -> Self {
        let name = name.to_owned();
        Self { name, ty, nullable, origin: None, is_computed: false, is_json: false, is_out_parameter: false }
    }
}

impl Column {
    /// One that no table holds.
    pub(crate) fn computed(name: &str, ty: DataType, nullable: bool) -> Self {
        Self(Arc::new(Description::new(name, ty, nullable)))
    }

    /// For the result in which a prepared CALL gives the values of its OUT and INOUT parameters.
    pub(super) fn out_parameter(name: &str, ty: DataType) -> Self {
        Self(Arc::new(Description { is_out_parameter: true, ..Description::new(name, ty, true) }))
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

    #[inline]
    pub(crate) fn is_computed(&self) -> bool {
        self.0.is_computed
    }

    /// Also true of text that a JSON function gives, or that a check keeps valid JSON.
    pub(crate) fn holds_json(&self) -> bool {
        self.0.is_json || self.0.ty == DataType::Json || self.origin().is_some_and(|origin| origin.holds_json)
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
            origin: Origin::of(column, &self.engine.catalog).map(Box::new),
            is_computed: column.is_computed,
            is_json: column.is_json,
            ..Description::new(&column.name, column.ty.clone(), column.nullable)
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
