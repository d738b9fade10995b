//! The fast paths in front of the parser: direct VALUES, plans kept by a statement's shape, and rows
//! that share a shape.
//!
//! They are only an optimisation. Whatever they don't recognise, or fail to plan, is parsed and run
//! as if they weren't there.

mod direct;
mod parameters;
mod patterns;
mod plans;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::Session;
use crate::syntax::literals::{Reading, Shape};
use crate::syntax::{self, Quoting};
use crate::value::Datum;

/// A full table is emptied: the statements in use come back at the price of one planning each.
const MOST_ENTRIES: usize = 2048;
/// A deeper statement is planned afresh, so that no kept plan needs much stack to be dropped.
const DEEPEST: usize = 64;
/// The most values whose buffer is kept for the next statement.
const MOST_SPARE_VALUES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Cache {
    /// The versions of the schema and of the settings for which everything here holds.
    versions: Option<(u64, u64)>,
    reading: Option<Reading>,
    /// By the text before the rows; `None` for an INSERT that has to be parsed.
    inserts: Table<Option<direct::DirectInsert>>,
    latest_insert: usize,
    /// By shape, or by prepared statement and the types of its values.
    plans: Table<plans::Entry>,
    shape: Shape,
    spare_values: Vec<Datum<'static>>,
}

type Table<T> = IndexMap<Box<[u8]>, T, RandomState>;

/// Adds an entry, and returns its position.
fn keep<T>(table: &mut Table<T>, key: &[u8], entry: T) -> usize {
    if table.len() >= MOST_ENTRIES {
        table.clear();
    }
    table.insert_full(key.into(), entry).0
}

impl Session {
    /// Lends `work` the cache and an empty buffer for the statement's literals. `None` means that
    /// nothing was done, and the statement is still to be run.
    #[inline]
    fn with_literals<'a, T>(
        &mut self,
        sql: &'a [u8],
        work: impl FnOnce(&mut Self, &mut Cache, Reading, &mut Vec<Datum<'a>>) -> Option<T>,
    ) -> Option<T> {
        syntax::check_size(sql).ok()?;
        self.with_cache(|session, cache| {
            let (reading, mut values) = (cache.reading?, std::mem::take(&mut cache.spare_values));
            let outcome = work(session, cache, reading, &mut values);
            if values.capacity() <= MOST_SPARE_VALUES {
                cache.spare_values = Datum::recycle(values);
            }
            outcome
        })
    }

    /// The cache leaves the session while it is in use, so that its plans can run on the session.
    #[inline]
    fn with_cache<T>(&mut self, work: impl FnOnce(&mut Self, &mut Cache) -> Option<T>) -> Option<T> {
        self.check_not_aborted().ok()?;
        let mut cache = self.cache.take()?;
        let versions = Some((self.engine.catalog.schema.version(), self.settings_version));
        if cache.versions != versions {
            self.renew(&mut cache, versions);
        }
        let outcome = work(self, &mut cache);
        self.cache = Some(cache);
        outcome
    }

    #[cold]
    fn renew(&self, cache: &mut Cache, versions: Option<(u64, u64)>) {
        self.stack_for(DEEPEST).run(|| {
            cache.inserts = Table::default();
            cache.plans = Table::default();
        });
        let quoting = Quoting::new(self.env.rules(), self.env.values.sql_mode);
        cache.reading = Reading::new(quoting, self.client_charset, self.env.connection_collation.charset());
        cache.versions = versions;
    }
}
