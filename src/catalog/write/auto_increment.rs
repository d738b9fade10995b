//! Generates AUTO_INCREMENT values, with the same gaps that InnoDB leaves.
//!
//! A statement reserves values in batches, and loses those that it doesn't use. `INSERT … VALUES` knows its
//! number of rows and reserves that many. `INSERT … SELECT` doesn't, so it reserves 1, then 2, then 4 and so
//! on: after it has put four rows into an empty table they have the ids 1 to 4, and the next id is 8.

use std::mem;

use super::RowBuilder;
use crate::catalog::{Change, TableDef};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::{AutoIncrementSettings, Env};
use crate::store::{Record, Store};
use crate::value::{DataType, Datum, SqlMode};

const LARGEST_BATCH: u64 = 65_535;

/// Generates the values for one statement.
pub(crate) struct AutoIncrement {
    column: usize,
    /// How many rows the statement has, if that is known in advance.
    expected_rows: Option<u64>,
    /// The session's increment and offset, from the first row on.
    series: AutoIncrementSettings,
    /// The next value to hand out; 0 before the first.
    next: u64,
    /// The first value beyond the current batch.
    reserved_until: u64,
    /// How many batches the statement has reserved.
    batches: u32,
    /// How many more rows the current batch was reserved for. A row that gives its own value uses up one too. At 0,
    /// the next reservation is a new batch, of the next size.
    rows_left_in_batch: u64,
    /// `next` as it was before the current row, to restore if the row is not inserted.
    before_row: u64,
    /// The value generated for the current row, if it needed one.
    generated_id: Option<u64>,
    first_stored: Option<u64>,
    /// The last value that was generated for a row which then violated a unique or foreign key.
    refused_id: Option<u64>,
}

impl AutoIncrement {
    pub fn new(column: usize, expected_rows: Option<u64>) -> Self {
        Self {
            column,
            expected_rows,
            series: AutoIncrementSettings::default(),
            next: 0,
            reserved_until: 0,
            batches: 0,
            rows_left_in_batch: 0,
            before_row: 0,
            generated_id: None,
            first_stored: None,
            refused_id: None,
        }
    }

    /// The first generated value that was stored: LAST_INSERT_ID().
    pub fn first_stored(&self) -> Option<u64> {
        self.first_stored
    }

    /// Generates a value if the row has NULL in the column, or 0 without NO_AUTO_VALUE_ON_ZERO.
    #[inline]
    pub fn fill(
        &mut self,
        builder: &RowBuilder,
        values: &mut [Datum],
        store: &mut Store<Change>,
        env: &mut Env,
    ) -> Result<()> {
        (self.before_row, self.generated_id) = (self.next, None);
        self.series = env.auto_increment;
        let given = whole(&values[self.column]);
        if given
            .is_some_and(|given| given != 0 || env.values.sql_mode.contains(SqlMode::NO_AUTO_VALUE_ON_ZERO))
        {
            if self.next > 0 {
                self.next = self.next.max(self.series.at_or_after(successor(given)));
            }
            self.rows_left_in_batch = self.rows_left_in_batch.saturating_sub(1);
            return Ok(());
        }
        let column = &builder.table.columns[self.column];
        let largest = match column.ty {
            DataType::Int { size, unsigned, .. } => *size.range(unsigned).end() as u64,
            // A FLOAT or DOUBLE column: beyond this a double can't hold every integer.
            _ => 1 << 53,
        };
        if self.series.forced_id != 0 {
            (self.next, self.reserved_until) = (mem::take(&mut env.auto_increment.forced_id), u64::MAX);
        } else if self.next >= self.reserved_until {
            self.reserve(builder.table, largest, store, env);
        }
        // Rows take the counter one step past the type's end at most; the table's option can put it anywhere.
        let is_set_beyond =
            self.first_stored.is_none() && self.next > largest.saturating_add(self.series.increment);
        if self.next == u64::MAX || is_set_beyond && !env.rules().has(Quirk::AUTO_INCREMENT_OVERFLOW_FAILS) {
            return Err(Error::new(
                Code::AUTOINC_READ_FAILED,
                "Failed to read auto-increment value from storage engine",
            ));
        }
        if self.next > largest && env.rules().has(Quirk::AUTO_INCREMENT_OVERFLOW_FAILS) {
            let message =
                format!("Out of range value for column '{}' at row {}", column.name, builder.number);
            return Err(Error::new(Code::HA_ERR_AUTOINC_ERANGE, message)
                .explain("AUTO_INCREMENT has run out of values."));
        }
        // A series that starts beyond the type has no value to repeat, and is out of range.
        let value = if self.series.offset > largest { self.next } else { self.next.min(largest) };
        (self.generated_id, self.next, self.rows_left_in_batch) =
            (Some(value), self.series.at_or_after(value + 1), self.rows_left_in_batch.saturating_sub(1));
        values[self.column] = Datum::UInt(value);
        builder.convert(self.column, &mut values[self.column], &DataType::BIGINT_UNSIGNED, env)
    }

    fn reserve(&mut self, table: &TableDef, largest: u64, store: &mut Store<Change>, env: &mut Env) {
        let counter = store.counter_mut(table.storage);
        if self.rows_left_in_batch == 0 {
            let doubling = 1_u64.checked_shl(self.batches).unwrap_or(u64::MAX).min(LARGEST_BATCH);
            self.rows_left_in_batch = self.expected_rows.filter(|_| self.batches == 0).unwrap_or(doubling);
        }
        // A statement that runs again after a wait gets the values that it had.
        self.next = self.next.max(env.statement.first_id_for(table.storage.into(), counter.next()));
        self.next = self.series.at_or_after(self.next);
        self.reserved_until =
            self.next.saturating_add(self.rows_left_in_batch.saturating_mul(self.series.increment));
        self.batches += 1;
        // Only InnoDB sets a batch aside. The other engines go on from the largest value that was stored.
        if self.next <= largest && !matches!(table.options.engine, "MyISAM" | "MEMORY" | "Aria") {
            counter.reserved = counter.reserved.max(self.reserved_until.min(largest.saturating_add(1)));
        }
    }

    /// Called once the row is stored: moves the table's counter past its value.
    #[inline]
    pub fn stored(&mut self, table: &TableDef, values: &[Datum], store: &mut Store<Change>) {
        self.first_stored = self.first_stored.or(self.generated_id);
        self.advance_counter(table, values, store);
    }

    /// Moves the table's counter past the row's value. INSERT … SELECT and REPLACE do so even for a duplicate.
    #[inline]
    pub fn advance_counter(&self, table: &TableDef, values: &[Datum], store: &mut Store<Change>) {
        store.raise_auto_increment(
            table.storage,
            self.series.at_or_after(successor(whole(&values[self.column]))),
        );
    }

    /// Called when a unique or foreign key rejected the row. InnoDB has already persisted its id, which shows
    /// when it next reopens the table.
    #[cold]
    pub fn refused(&self, table: &TableDef, values: &[Datum], store: &mut Store<Change>) {
        let counter = store.counter_mut(table.storage);
        counter.on_disk = counter.on_disk.max(successor(whole(&values[self.column])));
    }

    /// REPLACE tries the row again, which InnoDB counts as one more.
    pub fn retry(&mut self) {
        self.rows_left_in_batch = self.rows_left_in_batch.saturating_sub(1);
    }

    /// Called when the current row violates a unique or foreign key: remembers the value generated for it.
    pub fn note_conflict(&mut self, env: &Env) {
        self.refused_id =
            self.generated_id.or(self.refused_id.filter(|_| env.rules().has(Quirk::REMEMBERS_DUPLICATE_ID)));
    }

    /// Whether REPLACE may delete the row that duplicates the current one in this index. It may not if the
    /// duplicate is the generated value itself: a column that has run out of values would overwrite its last
    /// row.
    pub fn may_replace(&mut self, table: &TableDef, index: usize, env: &Env) -> bool {
        self.note_conflict(env);
        let own = || table.indexes.iter().find(|key| key.columns().next() == Some(self.column));
        self.refused_id.is_none() || own().is_none_or(|key| key.stored_at != Some(index))
    }

    /// Lets the next row have the current row's value, because this row was skipped or became an update.
    pub fn reuse_value(&mut self) {
        self.next = if self.before_row > 0 { self.before_row } else { self.generated_id.unwrap_or(0) };
    }

    /// Called after ON DUPLICATE KEY UPDATE has run. `record` is the updated row, and `differs` says whether
    /// it changed.
    pub fn upserted(&mut self, record: Record, assigned: &[usize], differs: bool, env: &Env) {
        self.note_conflict(env);
        let generated_id = self.refused_id.take_if(|_| differs);
        if assigned.contains(&self.column) && self.next > 0 {
            self.next = self.next.max(self.series.at_or_after(Self::value_after(record, self.column)));
        } else if let Some(generated_id) = generated_id {
            self.next = generated_id;
        }
    }

    /// Keeps the counter above a value that an UPDATE assigned to the column. If the update `failed`, only
    /// the persisted counter moves.
    pub fn follow_update(table: &TableDef, next: u64, failed: bool, store: &mut Store<Change>) {
        if !failed {
            store.raise_auto_increment(table.storage, next);
        }
        let counter = store.counter_mut(table.storage);
        counter.on_disk = counter.on_disk.max(next.saturating_add(u64::from(!failed)));
    }

    /// The least value that the counter may have once this row is stored.
    pub fn value_after(record: Record, column: usize) -> u64 {
        successor(whole(&record.get(column)))
    }
}

fn whole(value: &Datum) -> Option<i128> {
    match *value {
        Datum::Double(value) => Some(value as i128),
        _ => value.as_integer(),
    }
}

fn successor(value: Option<i128>) -> u64 {
    (value.unwrap_or(0).clamp(0, (u64::MAX - 1).into()) + 1) as u64
}
