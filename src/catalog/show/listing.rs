//! A small result that is made in memory, with typed columns.

use crate::dialect::Rules;
use crate::value::{Collation, DataType, DateTime, Datum};

/// Long enough for a comment, and short enough to be a VARCHAR in CREATE TABLE … SELECT.
const TEXT_LENGTH: u32 = 512;
/// Room for the columns of most system tables, so that rows don't grow in steps.
const USUAL_COLUMNS: usize = 24;

#[derive(Clone, Debug)]
pub(crate) struct ListedColumn {
    pub name: String,
    pub ty: DataType,
    pub nullable: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub columns: Vec<ListedColumn>,
    pub rows: Vec<Vec<Datum<'static>>>,
}

/// A Rust value that can stand in a listing; its type decides the column's.
pub(crate) trait Cell {
    const NULLABLE: bool = false;
    fn data_type(collation: Collation) -> DataType;
    fn into_datum(self) -> Datum<'static>;
}

impl Cell for &str {
    fn data_type(collation: Collation) -> DataType {
        DataType::varchar(TEXT_LENGTH, collation)
    }

    fn into_datum(self) -> Datum<'static> {
        Datum::text(self.to_owned())
    }
}

/// Text that is made for the listing, such as SQL, can have any length.
impl Cell for String {
    fn data_type(collation: Collation) -> DataType {
        DataType::longtext(collation)
    }

    fn into_datum(self) -> Datum<'static> {
        Datum::text(self)
    }
}

impl Cell for i64 {
    fn data_type(_: Collation) -> DataType {
        DataType::BIGINT
    }

    fn into_datum(self) -> Datum<'static> {
        Datum::Int(self)
    }
}

impl Cell for u64 {
    fn data_type(_: Collation) -> DataType {
        DataType::BIGINT_UNSIGNED
    }

    fn into_datum(self) -> Datum<'static> {
        Datum::UInt(self)
    }
}

impl Cell for bool {
    fn data_type(_: Collation) -> DataType {
        DataType::Bool
    }

    fn into_datum(self) -> Datum<'static> {
        self.into()
    }
}

impl Cell for DateTime {
    fn data_type(_: Collation) -> DataType {
        DataType::DateTime { fsp: 0 }
    }

    fn into_datum(self) -> Datum<'static> {
        Datum::DateTime(self)
    }
}

impl<T: Cell> Cell for Option<T> {
    const NULLABLE: bool = true;

    fn data_type(collation: Collation) -> DataType {
        T::data_type(collation)
    }

    fn into_datum(self) -> Datum<'static> {
        self.map_or(Datum::Null, T::into_datum)
    }
}

/// Builds a [`Listing`] with a row for each item. Without items it gives just the columns.
pub(crate) struct ListingBuilder<'a, T> {
    items: &'a [T],
    rules: &'a Rules,
    listing: Listing,
}

impl<'a, T> ListingBuilder<'a, T> {
    pub fn new(items: &'a [T], rules: &'a Rules) -> Self {
        let rows = items.iter().map(|_| Vec::with_capacity(USUAL_COLUMNS)).collect();
        Self { items, rules, listing: Listing { columns: Vec::with_capacity(USUAL_COLUMNS), rows } }
    }

    pub fn add<C: Cell>(&mut self, heading: &str, cell: impl Fn(&'a T) -> C) -> &mut Self {
        self.add_collated(heading, Collation::UTF8MB3_GENERAL_CI, cell)
    }

    /// A column that only some systems have.
    pub fn add_optional<C: Cell>(&mut self, heading: &str, cell: impl Fn(&'a T) -> C) -> &mut Self {
        if self.rules.show.optional_columns.contains(&heading) { self.add(heading, cell) } else { self }
    }

    /// A column of database or table names, which MySQL compares exactly.
    pub fn add_name<C: Cell>(&mut self, heading: &str, cell: impl Fn(&'a T) -> C) -> &mut Self {
        match self.rules.show.names_ignore_case {
            true => self.add(heading, cell),
            false => self.add_exact(heading, cell),
        }
    }

    pub fn add_exact<C: Cell>(&mut self, heading: &str, cell: impl Fn(&'a T) -> C) -> &mut Self {
        self.add_collated(heading, Collation::UTF8MB3_BIN, cell)
    }

    /// Columns for what doesn't exist here; `headings` is separated by spaces.
    pub fn add_nulls(&mut self, headings: &str) -> &mut Self {
        for heading in headings.split_whitespace() {
            self.add(heading, |_| None::<&str>);
        }
        self
    }

    fn add_collated<C: Cell>(
        &mut self,
        heading: &str,
        collation: Collation,
        cell: impl Fn(&'a T) -> C,
    ) -> &mut Self {
        let (name, collation) = match self.rules.show.postgres_catalog {
            true => (heading.to_lowercase(), Collation::default_for(self.rules)),
            false => (heading.to_owned(), collation),
        };
        self.listing.columns.push(ListedColumn { name, ty: C::data_type(collation), nullable: C::NULLABLE });
        for (row, item) in self.listing.rows.iter_mut().zip(self.items) {
            row.push(cell(item).into_datum());
        }
        self
    }

    pub fn finish(&mut self) -> Listing {
        std::mem::take(&mut self.listing)
    }
}

impl Listing {
    /// A listing without rows. `columns` is like `NAME COUNT:int`: each is text, unless it is followed by `:int`,
    /// `:real`, `:time` or `:json`. Any may be NULL.
    pub fn declared(columns: &str) -> Self {
        let column = |written: &str| {
            let (name, kind) = written.split_once(':').unwrap_or((written, "text"));
            let ty = match kind {
                "int" => DataType::BIGINT,
                "real" => DataType::DOUBLE,
                "time" => DataType::DateTime { fsp: 0 },
                "json" => DataType::Json,
                _ => DataType::varchar(4096, Collation::UTF8MB3_GENERAL_CI),
            };
            ListedColumn { name: name.to_owned(), ty, nullable: true }
        };
        Self { columns: columns.split_whitespace().map(column).collect(), rows: Vec::new() }
    }

    /// With the columns of another listing of the same items after its own.
    pub(super) fn beside(mut self, more: Self) -> Self {
        self.columns.extend(more.columns);
        self.rows.iter_mut().zip(more.rows).for_each(|(row, rest)| row.extend(rest));
        self
    }

    /// Adds a row that has these values in the columns of these names. Any other column gets NULL if it may.
    pub(super) fn push_named(&mut self, values: &[(&str, Datum<'static>)]) {
        let value = |column: &ListedColumn| match values.iter().find(|(name, _)| *name == column.name) {
            Some((_, value)) => value.clone(),
            None if column.nullable => Datum::Null,
            None => column.ty.zero_value(),
        };
        self.rows.push(self.columns.iter().map(value).collect());
    }

    /// The SHOW form of an information_schema table: each pair is a heading and the column that it shows.
    /// A pair whose column this dialect lacks is skipped.
    pub(super) fn project(self, shown: &[(&str, &str)]) -> Self {
        let position = |name: &str| self.columns.iter().position(|column| column.name == name);
        let picks: Vec<_> =
            shown.iter().filter_map(|(heading, name)| Some((*heading, position(name)?))).collect();
        let renamed = |&(heading, at): &(&str, usize)| ListedColumn {
            name: heading.to_owned(),
            ..self.columns[at].clone()
        };
        let pick = |row: &Vec<Datum<'static>>| picks.iter().map(|&(_, at)| row[at].clone()).collect();
        Self { columns: picks.iter().map(renamed).collect(), rows: self.rows.iter().map(pick).collect() }
    }
}

pub(super) fn yes_no(truth: bool) -> &'static str {
    if truth { "YES" } else { "NO" }
}
