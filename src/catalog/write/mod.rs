//! The write path: INSERT, UPDATE, DELETE, LOAD, cascades and ALTER TABLE all change rows through here, so
//! each constraint is enforced in one place.
//!
//! ```sql
//! CREATE TABLE book (
//!   id INT PRIMARY KEY, author INT, price DECIMAL(5,2) NOT NULL CHECK (price > 0),
//!   FOREIGN KEY (author) REFERENCES author (id) ON DELETE CASCADE
//! );
//! INSERT INTO book VALUES (7, 2, '9.5');
//! ```
//!
//! 1. A [`RowBuilder`] prepares the values. It converts `'9.5'` to `9.50`, enforces NOT NULL, fills in
//!    defaults and generated columns, and evaluates the CHECK.
//! 2. A [`Writer`] stores the row, and adds it to one index after another. In `PRIMARY` it may find a
//!    duplicate of 7 (error 1062). Before the index on `author` it looks for author 2 (error 1452). This is
//!    InnoDB's order, so a row with both problems gets the same error as on the server.
//! 3. If a step fails, a `Report` describes the row as a `Violation`, and the dialect turns that into the
//!    server's message. Nothing here cleans up: the caller rolls back the undo log.
//!
//! `DELETE FROM author WHERE id = 2` also goes an index at a time. Once the row has left the index that the
//! foreign key refers to, `cascade` finds book 7 and deletes it through the same `Writer`, recursively.
//!
//! Two modes change what a violation does. Under IGNORE the row is undone and the error becomes a warning
//! ([`Writer::skip_row`]). Under `tenet audit` the violation is recorded and the row is stored anyway.

mod alter;
mod audit;
mod auto_increment;
mod cascade;
mod checks;
mod generated;
mod partitions;
mod references;
mod report;
mod retype;
mod row;
mod skipped;
mod storable;
mod trace;
mod update;
mod writer;

pub(crate) use alter::{
    Rebuild, RefusedRows, RowChecks, RowCounts, copy_rows, set_indexes, validate_checks,
    validate_foreign_key, validate_generated,
};
pub(crate) use audit::{record_orphans, stored_violations};
pub(crate) use auto_increment::AutoIncrement;
pub(crate) use checks::CheckedRow;
pub(crate) use partitions::{count_rows, locate_rows, put_rows, take_rows};
pub(crate) use row::{NullPolicy, RowBuilder, decode, decode_owned};
pub(crate) use update::{Footprint, UpdateColumns};
pub(crate) use writer::{Duplicate, Writer};
