//! Gives back the locks that an UPDATE or a DELETE took too early.
//!
//! We find and lock all rows before we change the first. InnoDB changes each row before it looks for the next. So
//! if `DELETE FROM t` fails or waits at its second row, InnoDB has not locked the third, and we must let go of it.

use super::Search;
use super::locks::LockKind;
use crate::store::{RowId, Store, StoreId};

/// How far the running statement's search had come at each row, counted in the transaction's locks.
#[derive(Default)]
pub(super) struct SearchProgress {
    /// The table and the index.
    searched: Option<(StoreId, usize)>,
    rows: Vec<(RowId, usize)>,
    end: usize,
}

impl SearchProgress {
    pub fn clear(&mut self) {
        self.searched = None;
        self.rows.clear();
        self.rows.shrink_to(64);
    }
}

impl<N> Store<N> {
    /// Called for each row that a search finds, and with `None` at the end of each range.
    pub(super) fn note_progress(&self, search: &Search, row: Option<RowId>) {
        let mut locks = self.isolation.locks();
        let taken = locks.transaction(self.actor()).places.len();
        let progress = &mut locks.progress;
        // A trigger's statement makes a search of its own.
        if progress.searched.replace((search.table, search.index)) != Some((search.table, search.index)) {
            progress.rows.clear();
        }
        progress.rows.extend(row.map(|row| (row, taken)));
        progress.end = taken;
    }

    /// The statement has stopped at `row`. If it assigns to a column of the index that it searched, the server
    /// too has found all rows first.
    #[cold]
    pub fn unlock_rows_after(&mut self, table: StoreId, row: RowId, assigned: &[usize]) {
        let (actor, stored) = (self.actor(), self.tables[table.position()].read());
        let locks = self.isolation.locks_mut();
        let progress = std::mem::take(&mut locks.progress);
        let Some((_, index)) = progress.searched.filter(|&(searched, _)| searched == table) else { return };
        let mut key = stored.index(index).spec().parts.iter().chain(&stored.index(0).spec().parts);
        let Some(&(_, start)) = progress.rows.iter().rfind(|&&(found, _)| found == row) else { return };
        if key.any(|part| assigned.contains(&part.column)) {
            return;
        }
        let transaction = locks.transaction(actor);
        transaction.waited_at = None;
        let early = start..progress.end;
        transaction
            .kinds
            .retain(|kind, first| matches!(kind, LockKind::Intention(..)) || !early.contains(first));
        for place in transaction.places.get(early).unwrap_or_default().to_vec() {
            locks.remove(place, |lock| (lock.owner, lock.statement) == (actor.connection, actor.statement));
        }
    }
}
