//! The data dictionary and the rows that it describes.
//!
//! [`schema`] holds the definitions, [`mod@write`] enforces them on every row that is written, and [`show`]
//! prints them. For example, after
//!
//! ```sql
//! CREATE TABLE book (id INT PRIMARY KEY, author INT, FOREIGN KEY (author) REFERENCES author (id));
//! ```
//!
//! the [`Schema`] has a [`TableDef`] with two columns, two indexes (`PRIMARY`, and one made for the foreign
//! key) and a [`ForeignKey`]. Its parts refer to each other by position, not by name: the foreign key says
//! "column 1, found through index 1". The rows and B-trees are in the store, under `TableDef::storage`.
//!
//! A definition is never changed in place. DDL builds a new one and swaps it in with [`Catalog::change`],
//! which puts the old one in the undo log. So one rollback undoes changes to rows and to the schema alike.

pub(crate) mod accounts;
mod connections;
pub(crate) mod schema;
pub(crate) mod show;
pub(crate) mod write;

use crate::dialect::Rules;
use crate::store::{Mark, Store};
use connections::Connections;
pub(crate) use schema::*;

/// The definitions and the rows. They are separate fields, so that a write can borrow `&Schema` and
/// `&mut Store` at once.
pub(crate) struct Catalog {
    pub schema: Schema,
    pub store: Store<Change>,
    connections: Connections,
    /// How many schema changes the undo log holds.
    pub uncommitted_changes: usize,
}

impl Catalog {
    /// A catalog that holds the empty database [`FIRST_DATABASE`].
    pub fn new(rules: &'static Rules) -> Self {
        Self {
            schema: Schema::new(rules),
            store: Store::default(),
            connections: Connections::default(),
            uncommitted_changes: 0,
        }
    }

    pub fn mark(&self) -> Mark {
        self.store.mark()
    }

    /// Undoes every change to rows and schema since `mark`.
    pub fn rollback_to(&mut self, mark: Mark) {
        self.store.rollback_to(mark, |undo| {
            self.schema.apply(undo);
            self.uncommitted_changes -= 1;
        });
    }

    /// Undoes a statement that is to run again after a wait. It keeps its locks.
    pub fn undo_for_retry(&mut self, mark: Mark) {
        self.store.undo_for_retry(mark, |undo| {
            self.schema.apply(undo);
            self.uncommitted_changes -= 1;
        });
    }

    /// An explicit transaction ends through `ddl::commit` instead, which first applies deferred DDL.
    #[inline]
    pub fn commit(&mut self) {
        self.store.commit();
        if self.uncommitted_changes != 0 {
            self.uncommitted_changes = 0;
            self.schema.end_transaction();
        }
    }

    /// Makes the DDL since `mark` final without ending the transaction, as MySQL does for temporary tables.
    /// Only where DDL is not transactional, so that the undo log holds no earlier DDL.
    pub fn keep_definitions_since(&mut self, mark: Mark) {
        self.store.keep_definitions_since(mark);
        self.uncommitted_changes = 0;
    }

    /// Every schema change comes through here, so that the undo log can take it back.
    pub fn change(&mut self, change: Change) {
        let undo = self.schema.apply(change);
        self.store.note(undo);
        self.uncommitted_changes += 1;
    }
}
