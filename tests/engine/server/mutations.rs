//! Damaged conversations: each must end without a panic or a hang, and leave the server working.

use std::io::Write;
use std::net::Shutdown;

use mysql::prelude::Queryable;
use tenetdb::Dialect;

use super::serve;
use super::wire::{BASIC, NATIVE, Wire, packet};

const ROUNDS: u64 = 150;

/// LOCAL_FILES, MULTI_STATEMENTS and DEPRECATE_EOF.
const MORE: u32 = 1 << 7 | 1 << 16 | 1 << 24;

/// Each packet's sequence number and payload.
fn conversation(wire: &Wire, capabilities: u32) -> Vec<(u8, Vec<u8>)> {
    let answer = wire.native_answer();
    let types = [8, 0x80, 5, 0, 12, 0, 11, 0, 246, 0, 252, 0];
    let values = [
        &7_u64.to_le_bytes()[..],
        &1.5_f64.to_le_bytes(),
        &[11, 0xE8, 7, 2, 29, 23, 59, 59, 1, 0, 0, 0],
        &[12, 1, 2, 0, 0, 0, 3, 4, 5, 6, 0, 0, 0],
        b"\x041.50",
    ];
    vec![
        (1, wire.login(capabilities, NATIVE, &answer)),
        (0, b"\x03SELECT 1; SELECT a, ';' FROM t".to_vec()),
        (0, b"\x16SELECT ? + 1, ?, ? + INTERVAL 1 DAY, ?, ?, CONCAT(?, a) FROM t".to_vec()),
        (0, b"\x18\x01\0\0\0\x05\0long data".to_vec()),
        (0, [&b"\x17\x01\0\0\0\x01\x01\0\0\0\0\x01"[..], &types, &values.concat()].concat()),
        (0, b"\x1C\x01\0\0\0\x01\0\0\0".to_vec()),
        (0, b"\x1A\x01\0\0\0".to_vec()),
        (0, b"\x03LOAD DATA LOCAL INFILE 'a' INTO TABLE uploads".to_vec()),
        (2, b"1\n2\n".to_vec()),
        (3, Vec::new()),
        (0, b"\x04t\0".to_vec()),
        (0, b"\x1B\x01\0".to_vec()),
        (0, [b"\x11root\0\x14", &answer[..], b"test\0\x08\0", NATIVE.as_bytes(), b"\0"].concat()),
        (0, b"\x02test".to_vec()),
        (0, b"\x1F".to_vec()),
        (0, b"\x03SELECT 'the end'".to_vec()),
    ]
}

fn damage(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let at = random.usize(..=bytes.len());
    let byte = [0, 1, 0x7F, 0xFB, 0xFC, 0xFD, 0xFE, 0xFF, random.u8(..), random.u8(..32)][random.usize(..10)];
    match random.u8(..6) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, byte),
        _ if at == bytes.len() => bytes.push(byte),
        2 => drop(bytes.remove(at)),
        _ => bytes[at] = byte,
    }
}

#[test]
fn damaged_packets_harm_nobody() {
    for dialect in [Dialect::MySql, Dialect::MariaDb] {
        let served = serve(
            dialect,
            "CREATE TABLE t (a INT); INSERT INTO t VALUES (1), (2); CREATE TABLE uploads (a INT)",
        );
        let mut bystander = served.connect();
        for seed in 0..ROUNDS {
            let (mut random, mut wire) = (fastrand::Rng::with_seed(seed), Wire::open(&served));
            let mut payloads = conversation(&wire, BASIC | MORE);
            // The first round shows that the conversation is a valid one.
            for _ in 0..seed.min(random.u64(1..5)) {
                let at = if random.bool() { 4 } else { random.usize(..payloads.len()) };
                damage(&mut payloads[at].1, &mut random);
            }
            let mut bytes: Vec<u8> =
                payloads.iter().flat_map(|(sequence, payload)| packet(*sequence, payload)).collect();
            if seed % 8 == 7 {
                damage(&mut bytes, &mut random);
            }
            let _ = wire.stream.write_all(&bytes).and_then(|()| wire.stream.shutdown(Shutdown::Write));
            let answers = String::from_utf8_lossy(&wire.until_closed()).into_owned();
            assert!(!answers.contains("tenet has a bug"), "{dialect}, seed {seed}: {bytes:?}");
            assert!(seed > 0 || answers.contains("long data1") && answers.contains("the end"), "{answers:?}");
        }
        assert_eq!(bystander.query_first("SELECT SUM(a) FROM t").unwrap(), Some(3));
    }
}
