//! The hash table behind a hash join or a correlated subquery.

use super::caches::HashedRows;
use super::executor::Executor;
use super::flow::{Flow, Sink, go_on};
use super::keys::Key;
use crate::error::Result;
use crate::expr::{CompareAs, Frame};
use crate::plan::tree::{Lookup, Node, bare_slot};
use crate::value::Datum;

const END: u32 = u32::MAX;

impl<'a> Executor<'a> {
    #[inline(never)]
    pub(super) fn lookup<'e>(
        &self,
        node: &'a Node,
        lookup: &'a Lookup,
        frame: &mut Frame<'a, 'e>,
        sink: &mut Sink<'_, 'a, 'e>,
    ) -> Result<Flow> {
        let state = &self.lookups[node.id];
        let table = match state.table.get() {
            Some(table) => table,
            None if self.prefers_direct_probe(node, lookup) => return self.run(&node.inputs[1], frame, sink),
            None => {
                let table = self.hash_rows(node, lookup, frame)?;
                state.table.get_or_init(|| table)
            }
        };
        let Some(key) = self.probe(table, lookup, frame)? else { return Ok(Flow::More) };
        let mut row = table.first.get(key).copied().unwrap_or(key as u32);
        loop {
            table.load(row as usize, &node.kept, frame);
            go_on!(sink(frame));
            row = table.next.get(row as usize).copied().unwrap_or(END);
            if row == END {
                return Ok(Flow::More);
            }
            frame.env.guard.tick()?;
        }
    }

    /// Counts a probe. Returns true while there have been too few to make building a hash table worthwhile.
    fn prefers_direct_probe(&self, node: &Node, lookup: &Lookup) -> bool {
        let Some(direct) = node.inputs.get(1) else { return false };
        let rows = match direct.as_scan() {
            // Reading the whole table would lock it all.
            Some(scan) if lookup.rows_per_direct_probe.is_some() && self.locking_of(scan).is_some() => {
                return true;
            }
            Some(scan) => self.catalog.store.table(scan.storage).len(),
            // A system table, for which a probe describes one table and hashing describes them all.
            None => self.catalog.schema.databases().map(|database| database.names.table_count()).sum(),
        };
        let probes = &self.lookups[node.id].direct_probes;
        probes.replace(probes.get() + 1)
            < lookup.rows_per_direct_probe.map_or(1, |share| rows / share + share)
    }

    /// The number of the key that the probes give now.
    #[inline]
    fn probe(
        &self,
        table: &HashedRows,
        lookup: &'a Lookup,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Option<usize>> {
        if let [only] = &lookup.keys[..]
            && let Some(&Datum::Int(word)) = bare_slot(&only.probe).map(|slot| &frame.slots[slot])
            && only.mode == CompareAs::Exact
        {
            return Ok(table.keys.find(Key::Integer(word)));
        }
        let mut buffer = std::mem::take(&mut frame.env.statement.key_buffer);
        buffer.clear();
        let key = if let [only] = &lookup.keys[..] {
            Key::compared(&only.probe.eval(frame)?, only.mode, &mut buffer)
        } else {
            // A NULL has bytes of its own, which no key in the table has.
            for part in &lookup.keys {
                part.mode.write_key(&part.probe.eval(frame)?, &mut buffer);
            }
            Some(Key::Bytes(&buffer))
        };
        let found = key.and_then(|key| table.keys.find(key));
        frame.env.statement.key_buffer = buffer;
        Ok(found)
    }

    #[inline(never)]
    fn hash_rows(
        &self,
        node: &'a Node,
        lookup: &Lookup,
        frame: &mut Frame<'a, '_>,
    ) -> Result<Box<HashedRows<'a>>> {
        let (mut table, mut buffer) = (Box::<HashedRows>::default(), Vec::new());
        self.run(&node.inputs[0], frame, &mut |frame| {
            let values = lookup.keys.iter().map(|key| (&frame.slots[key.slot], key.mode));
            if let Some(key) = Key::all_compared(values, &mut buffer) {
                let (number, is_new) = table.keys.insert(key);
                if is_new || !lookup.first_only {
                    table.next.push(number as u32);
                    table.push(&node.kept, 8 + if is_new { key.memory() } else { 0 }, frame)?;
                }
            }
            Ok(Flow::More)
        })?;
        table.chain();
        Ok(table)
    }
}

impl<'a> HashedRows<'a> {
    #[inline]
    fn push(&mut self, slots: &[usize], extra: usize, frame: &mut Frame<'a, '_>) -> Result<()> {
        if self.rows.len() == 0 {
            let integers = slots.iter().map_while(|&slot| match frame.slots[slot] {
                Datum::Int(number) => Some(number),
                _ => None,
            });
            self.integers.extend(integers);
            if self.integers.len() == (self.integer_rows + 1) * slots.len() {
                self.integer_rows += 1;
                return self.rows.account.charge(extra + slots.len() * size_of::<i64>(), frame.env);
            }
        }
        self.rows.push(slots.iter().copied(), extra, frame)
    }

    #[inline(always)]
    fn load(&self, row: usize, slots: &[usize], frame: &mut Frame<'a, '_>) {
        if let Some(row) = row.checked_sub(self.integer_rows) {
            return self.rows.load(row, slots.iter().copied(), frame);
        }
        for (&slot, &number) in slots.iter().zip(&self.integers[row * slots.len()..]) {
            frame.slots[slot].set_integer(number);
        }
    }

    /// Builds the linked lists. On entry `next` holds each row's key number. The rows of one key keep their
    /// order.
    fn chain(&mut self) {
        if self.keys.len() == self.next.len() {
            self.next = Vec::new();
            return;
        }
        self.first = vec![END; self.keys.len()];
        for (row, link) in self.next.iter_mut().enumerate().rev() {
            *link = std::mem::replace(&mut self.first[*link as usize], row as u32);
        }
    }
}
