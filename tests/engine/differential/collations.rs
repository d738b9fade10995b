//! Blocks of characters under each Unicode collation, and in each character set.

const COLLATIONS: [&str; 4] = ["general_ci", "unicode_ci", "unicode_520_ci", "uca1400_ai_ci"];
const CHARSETS: &str = "ucs2 utf16 utf16le utf32 latin1 latin2 latin5 latin7 cp1250 cp1251 cp1256 cp1257 cp850 cp866 \
    koi8r koi8u greek hebrew macroman tis620 big5 gb2312 gbk sjis cp932 ujis euckr";
const BLOCK: u32 = 128;

/// Each script holds ASCII, since most equalities are with it, and a few other blocks.
fn script(seed: u64) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut blocks =
        vec![0, rng.u32(1..16), rng.u32(16..0x3400 / BLOCK), rng.u32(0x3400 / BLOCK..0x20000 / BLOCK)];
    blocks.retain(|block| char::from_u32(block * BLOCK).is_some());
    // In sjis the server writes a backslash as a double-byte one, and U+FFFD has codes in some sets.
    let codes = blocks
        .iter()
        .flat_map(|block| block * BLOCK..(block + 1) * BLOCK)
        .filter(|code| !matches!(code, 0x5C | 0xFFFD));
    let rows: Vec<_> = codes.map(|code| format!("({code}, _utf32 x'00000031{code:08X}00000031')")).collect();
    let mut script = vec![
        "CREATE TABLE letter (code INT PRIMARY KEY, word VARCHAR(3))".to_owned(),
        format!("INSERT INTO letter VALUES {}", rows.join(", ")),
    ];
    script.extend(COLLATIONS.map(|collation| {
        format!(
            "SELECT MIN(code), SUM(code) FROM letter GROUP BY word COLLATE utf8mb4_{collation} ORDER BY 1"
        )
    }));
    let charsets: Vec<_> = CHARSETS.split(' ').collect();
    script.extend(
        (0..4).filter_map(|_| rng.choice(&charsets)).map(|charset| {
            format!("SELECT code, HEX(CONVERT(word USING {charset})) FROM letter ORDER BY code")
        }),
    );
    script
}

#[test]
fn collations_agree_with_mariadb() {
    super::compare_scripts("the differential test of collations", 100, script);
}
