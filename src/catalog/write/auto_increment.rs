//! Hands out AUTO_INCREMENT values with the gaps that InnoDB leaves.

use super::RowBuilder;
use crate::catalog::{Change, TableDef};
use crate::dialect::Quirk;
use crate::error::{Code, Error, Result};
use crate::expr::Env;
use crate::store::{Record, Store};
use crate::value::{DataType, Datum, SqlMode};

const LARGEST_BATCH: u64 = 65_535;

/// One statement's values. It reserves them from the table in batches, and those it doesn't use are lost.
pub(crate) struct AutoIncrement {
    column: usize,
    /// The statement's rows, if it knows them in advance.
    expected_rows: Option<u64>,
    /// The next value to hand out; 0 before the first.
    next: u64,
    reserved_until: u64,
    batches: u32,
    /// Rows to go before the next batch may be of a new size.
    countdown: u64,
    /// What `next` was before the present row, and the value that the row was handed.
    before_row: u64,
    handed: Option<u64>,
    first_stored: Option<u64>,
    /// The last value that was handed to a row which then met an obstacle.
    refused_id: Option<u64>,
}

impl AutoIncrement {
    pub fn new(column: usize, expected_rows: Option<u64>) -> Self {
        Self {
            column,
            expected_rows,
            next: 0,
            reserved_until: 0,
            batches: 0,
            countdown: 0,
            before_row: 0,
            handed: None,
            first_stored: None,
            refused_id: None,
        }
    }

    /// The first generated value that was stored: LAST_INSERT_ID().
    pub fn first_stored(&self) -> Option<u64> {
        self.first_stored
    }

    /// Gives the row a value if it asks for one.
    #[inline]
    pub fn fill(
        &mut self,
        builder: &RowBuilder,
        values: &mut [Datum],
        store: &mut Store<Change>,
        env: &mut Env,
    ) -> Result<()> {
        (self.before_row, self.handed) = (self.next, None);
        let given = whole(&values[self.column]);
        if given
            .is_some_and(|given| given != 0 || env.values.sql_mode.contains(SqlMode::NO_AUTO_VALUE_ON_ZERO))
        {
            if self.next > 0 {
                self.next = self.next.max(successor(given));
            }
            self.countdown = self.countdown.saturating_sub(1);
            return Ok(());
        }
        let column = &builder.table.columns[self.column];
        let largest = match column.ty {
            DataType::Int { size, unsigned, .. } => *size.range(unsigned).end() as u64,
            _ => 1 << 53,
        };
        if self.next >= self.reserved_until {
            self.reserve(builder.table, largest, store);
        }
        if self.next == u64::MAX {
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
        let value = self.next.min(largest);
        (self.handed, self.next, self.countdown) = (Some(value), value + 1, self.countdown.saturating_sub(1));
        values[self.column] = Datum::UInt(value);
        builder.convert(self.column, &mut values[self.column], &DataType::BIGINT_UNSIGNED, env)
    }

    fn reserve(&mut self, table: &TableDef, largest: u64, store: &mut Store<Change>) {
        let counter = store.counter_mut(table.storage);
        if self.countdown == 0 {
            let doubling = 1_u64.checked_shl(self.batches).unwrap_or(u64::MAX).min(LARGEST_BATCH);
            self.countdown = self.expected_rows.filter(|_| self.batches == 0).unwrap_or(doubling);
        }
        self.next = self.next.max(counter.next());
        self.reserved_until = self.next.saturating_add(self.countdown);
        self.batches += 1;
        if self.next <= largest {
            counter.reserved = self.reserved_until.min(largest.saturating_add(1));
        }
    }

    /// The row is in the table.
    #[inline]
    pub fn stored(&mut self, table: &TableDef, values: &[Datum], store: &mut Store<Change>) {
        self.first_stored = self.first_stored.or(self.handed);
        self.pass(table, values, store);
    }

    /// Moves the table's counter past the row's value. INSERT … SELECT and REPLACE do so even for a duplicate.
    #[inline]
    pub fn pass(&self, table: &TableDef, values: &[Datum], store: &mut Store<Change>) {
        store.raise_auto_increment(table.storage, successor(whole(&values[self.column])));
    }

    /// A key or a foreign key kept the row out.
    #[cold]
    pub fn refused(&self, table: &TableDef, values: &[Datum], store: &mut Store<Change>) {
        let counter = store.counter_mut(table.storage);
        counter.on_disk = counter.on_disk.max(successor(whole(&values[self.column])));
    }

    /// REPLACE tries the row again, which InnoDB counts as one more.
    pub fn retry(&mut self) {
        self.countdown = self.countdown.saturating_sub(1);
    }

    /// A key or a foreign key is in the present row's way.
    pub fn meet_obstacle(&mut self, env: &Env) {
        self.refused_id =
            self.handed.or(self.refused_id.filter(|_| env.rules().has(Quirk::REMEMBERS_DUPLICATE_ID)));
    }

    /// Whether REPLACE may take out the row that the present one met in this index of the store. It never does
    /// for the sake of a generated value, lest a column that has run out of values lose data.
    pub fn may_replace(&mut self, table: &TableDef, index: usize, env: &Env) -> bool {
        self.meet_obstacle(env);
        let own = || table.indexes.iter().find(|key| key.columns().next() == Some(self.column));
        self.refused_id.is_none() || own().is_none_or(|key| key.stored_at != Some(index))
    }

    /// The row was skipped, or is to update another: the next row may have its value.
    pub fn give_back(&mut self) {
        self.next = if self.before_row > 0 { self.before_row } else { self.handed.unwrap_or(0) };
    }

    /// The row has updated another, which is now `record`.
    pub fn upserted(&mut self, record: Record, assigned: &[usize], differs: bool, env: &Env) {
        self.meet_obstacle(env);
        let handed = self.refused_id.take_if(|_| differs);
        if assigned.contains(&self.column) && self.next > 0 {
            self.next = self.next.max(Self::value_after(record, self.column));
        } else if let Some(handed) = handed {
            self.next = handed;
        }
    }

    /// The counter must stay above a value that an update has put into the column, or has `failed` to.
    pub fn follow_update(table: &TableDef, next: u64, failed: bool, store: &mut Store<Change>) {
        if !failed {
            store.raise_auto_increment(table.storage, next);
        }
        let counter = store.counter_mut(table.storage);
        counter.on_disk = counter.on_disk.max(next.saturating_add(u64::from(!failed)));
    }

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
