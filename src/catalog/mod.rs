//! Schemas, tables and constraints: what they are ([`schema`]), how they accept or refuse a row
//! ([`write`]) and how they are printed ([`show`]).

pub(crate) mod schema;
pub(crate) mod show;
pub(crate) mod write;

use crate::dialect::Rules;
use crate::store::{Mark, Store};
pub(crate) use schema::*;

/// Two fields, so that a write can hold `&Schema` and `&mut Store` at once.
pub(crate) struct Catalog {
    pub schema: Schema,
    pub store: Store<Change>,
    /// While this is set, a refused row is recorded here and let in.
    pub audit: Option<Box<write::AuditLog>>,
    /// How many schema changes the undo log holds.
    pub uncommitted_changes: usize,
}

impl Catalog {
    /// A catalog that holds the empty database [`FIRST_DATABASE`].
    pub fn new(rules: &'static Rules) -> Self {
        Self { schema: Schema::new(rules), store: Store::default(), audit: None, uncommitted_changes: 0 }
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

    /// An explicit transaction ends through `ddl::commit` instead, which first applies deferred DDL.
    #[inline]
    pub fn commit(&mut self) {
        self.store.commit();
        if self.uncommitted_changes != 0 {
            self.uncommitted_changes = 0;
            self.schema.end_transaction();
        }
    }

    /// Every schema change comes through here, so that the undo log can take it back.
    pub fn change(&mut self, change: Change) {
        let undo = self.schema.apply(change);
        self.store.note(undo);
        self.uncommitted_changes += 1;
    }
}
