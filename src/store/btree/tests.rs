use std::collections::BTreeMap;

use super::BTree;

/// Keys of one length are prefix-free. The shared bytes make heads tie, and some reach `u64::MAX`.
fn key(number: u32, len: usize) -> Vec<u8> {
    let mut key = vec![if number.is_multiple_of(3) { 0xff } else { 0 }; len - 4];
    key.extend(number.to_be_bytes());
    key
}

#[test]
fn agrees_with_the_standard_map_while_it_grows_and_shrinks() {
    for len in [4, 8, 10, 16, 20, 40] {
        let mut random = fastrand::Rng::with_seed(len as u64);
        let (mut tree, mut model) = (BTree::new(Some(len)), BTreeMap::new());
        for step in 0..40_000 {
            let key = key(if step < 6_000 { step } else { random.u32(..9_000) }, len);
            if step < 6_000 || random.u8(..10) < if step < 15_000 { 7 } else { 1 } {
                let expected = model.get(&key).map_or(Ok(()), |&old| Err(old));
                if expected.is_ok() && step >= 6_000 && random.bool() {
                    tree.defer(&key, step);
                    tree.flush_deferred_entries();
                } else {
                    assert_eq!(tree.insert(&key, step), expected);
                }
                model.entry(key).or_insert(step);
            } else {
                assert_eq!(tree.get(&key), model.get(&key).copied());
                tree.remove(&key, model.remove(&key).unwrap_or(0));
            }
            if step % 500 == 0 {
                let mut bounds = [0; 2].map(|_| self::key(random.u32(..9_000), len));
                bounds.sort();
                let [low, high] = bounds;
                let expected: Vec<u32> =
                    model.range(low.clone()..high.clone()).map(|(_, &row)| row).collect();
                assert!(tree.range(&low, Some(&high), false).map(|row| row.0).eq(expected.iter().copied()));
                assert!(tree.range(&low, Some(&high), true).map(|row| row.0).eq(expected.into_iter().rev()));
                assert_eq!(tree.range(&[], None, false).count(), model.len());
            }
        }
        model.iter().for_each(|(key, &row)| tree.remove(key, row));
        assert_eq!(tree.range(&[], None, true).next(), None);
    }
}

#[test]
fn batches_of_any_size_merge_into_a_tree_that_can_still_be_changed() {
    for len in [4, 12, 40] {
        let mut random = fastrand::Rng::with_seed(len as u64);
        let (mut tree, mut model) = (BTree::new(Some(len)), BTreeMap::new());
        for size in [0, 200, 3, 5_000, 70, 40_000, 1, 9_000] {
            for _ in 0..size {
                let number = random.u32(..);
                if model.insert(key(number, len), number).is_none() {
                    tree.defer(&key(number, len), number);
                }
            }
            tree.flush_deferred_entries();
            assert!(model.iter().all(|(key, &row)| tree.get(key) == Some(row)));
            model.retain(|key, row| {
                random.bool() || {
                    tree.remove(key, *row);
                    false
                }
            });
            for number in (0..size / 4).map(|_| random.u32(..)) {
                let expected = model.insert(key(number, len), number).map_or(Ok(()), Err);
                assert_eq!(tree.insert(&key(number, len), number), expected);
            }
            assert!(tree.range(&[], None, false).map(|row| row.0).eq(model.values().copied()));
            assert!(tree.range(&[], None, true).map(|row| row.0).eq(model.values().rev().copied()));
        }
    }
}

#[test]
fn a_sliding_window_of_keys_needs_constant_memory() {
    let mut tree = BTree::new(Some(4));
    let mut early = 0;
    for number in 0..100_000_u32 {
        tree.insert(&number.to_be_bytes(), number).unwrap();
        if let Some(old) = number.checked_sub(5_000) {
            tree.remove(&old.to_be_bytes(), old);
        }
        if number == 10_000 {
            early = tree.memory();
        }
    }
    assert!(tree.memory() <= early + early / 10);
}

#[test]
fn replaced_long_keys_give_their_memory_back() {
    let mut tree = BTree::new(None);
    for number in 0..60_000_u32 {
        tree.insert(&key(number, 100), number).unwrap();
        if let Some(old) = number.checked_sub(100) {
            tree.remove(&key(old, 100), old);
        }
    }
    let huge = vec![7; 70_000];
    tree.insert(&huge, 1).unwrap();
    tree.insert(&key(70_001, 100), 2).unwrap();
    assert_eq!(
        (tree.get(&huge), tree.get(&huge[1..]), tree.get(&key(59_950, 100))),
        (Some(1), None, Some(59_950))
    );
    assert!(tree.memory() < 200_000);
}
