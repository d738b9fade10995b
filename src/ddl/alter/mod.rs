//! ALTER TABLE, and CREATE INDEX and DROP INDEX, which are short for it.
//!
//! ```sql
//! -- t is (id INT PRIMARY KEY, a INT, b INT, KEY k (a, b))
//! ALTER TABLE t ADD CHECK (a > 0), MODIFY a BIGINT, DROP b;
//! ```
//!
//! 1. **Edit a draft** of the table (`edit`). As on the server, the written order of the clauses doesn't
//!    matter. Drops come first (`b`), then changes to columns (`a`), then what follows from those (`k`
//!    shrinks to `(a)`; see `dependents`), and additions last (the check).
//! 2. **Build** the draft, exactly as for CREATE TABLE. Each new column remembers its *origin*, its position
//!    in the old table. The old and the new definition together are an `Alteration`.
//! 3. **Work out the server's algorithm** (`algorithm`). A new type needs ALGORITHM=COPY. That decides the
//!    verdict: an `ALGORITHM=INPLACE` clause would be refused, every check is validated again, and the rows
//!    are reported as affected.
//! 4. **Check the foreign keys** from and to the table (`references`, `new_keys`). If one used `b`, the
//!    statement would fail here.
//! 5. **Migrate the rows** (`install`). How we do that is independent of step 3: `row_migration` picks the
//!    least work that gives the same result. Here the type of `a` changes, so each row is converted and
//!    goes through the write path, which evaluates the new check.

mod algorithm;
mod columns;
mod conditions;
mod constraints;
mod dependents;
mod edit;
mod exchange;
mod explain;
mod install;
mod new_keys;
mod partitions;
mod references;
mod row_migration;
mod statement;

use edit::Edit;
pub(super) use explain::Preview;
use install::Alteration;
