//! The collations that we implement.

use super::uca::Differences::{Accents, AccentsAndCase, Base, Case};
use super::uca::Version::{V400, V520, V900, V1400};
use super::weights::Scheme::{self, CodePoint, Encoded, EncodedCi, General, Latin1Ci, Latin1Cs, Listed, Uca};
use crate::dialect::Rules;
use crate::error::Code;
use crate::value::Charset::{self, *};

pub(super) struct Definition {
    pub name: &'static str,
    pub id: u16,
    pub charset: Charset,
    pub pads: bool,
    pub scheme: Scheme,
    /// Where a language's order differs from the scheme's, as groups separated by `;`. A group starts with
    /// ASCII letters; `<x` sorts x right after what precedes it, and `=x` makes it equal. Upper case follows
    /// lower case.
    pub tailoring: &'static str,
}

const fn define(name: &'static str, id: u16, charset: Charset, scheme: Scheme) -> Definition {
    Definition { name, id, charset, pads: true, scheme, tailoring: "" }
}

impl Definition {
    const fn no_pad(self) -> Self {
        Self { pads: false, ..self }
    }

    const fn tailor(self, tailoring: &'static str) -> Self {
        Self { tailoring, ..self }
    }
}

const CZECH: &str = "c<č;h<ch;r<ř;s<š;z<ž";
const DANISH: &str = "y=ü=ű;z<æ=ä<ø=ö=ő<å=aa";
const ESPERANTO: &str = "c<ĉ;g<ĝ;h<ĥ;j<ĵ;s<ŝ;u<ŭ";
const GERMAN2: &str = "ae=ä=æ;oe=ö;ue=ü";
const HUNGARIAN: &str = "o<ö=ő;u<ü=ű";
const ICELANDIC: &str = "a<á;d<ð;e<é;i<í;o<ó;u<ú;y<ý;z<þ<æ=ä<ö=ø<å";
const LATVIAN: &str = "c<č;g<ģ;i<y;k<ķ;l<ļ;n<ņ;r<ŗ;s<š;z<ž";
const POLISH: &str = "a<ą;c<ć;e<ę;l<ł;n<ń;o<ó;s<ś;z<ź<ż";
const ROMAN: &str = "i=j;v=u";
const ROMANIAN: &str = "a<ă<â;i<î;s<ș=ş;t<ț=ţ";
const SLOVAK: &str = "a<ä;c<č;h<ch;o<ô;s<š;z<ž";
const SLOVENIAN: &str = "c<č;s<š;z<ž";
const SPANISH: &str = "n<ñ";
const SPANISH2: &str = "c<ch;l<ll;n<ñ";
const SWEDISH: &str = "y=ü;z<å<ä=æ<ö=ø";
const TURKISH: &str = "c<ç;g<ğ;h<ı=I;o<ö;s<ş;u<ü";
const GENERAL_LATIN1: &str =
    "a<à<á<â<ã<ä<å<æ;c<ç;d<ð;e<è<é<ê<ë;i<ì<í<î<ï;n<ñ;o<ò<ó<ô<õ<ö<ø;s<ß;u<ù<ú<û<ü;y<ý<ÿ;z<þ";
const GERMAN1_LATIN1: &str = "a=æ;o=ø;s=ß";
const GERMAN2_LATIN1: &str = "\\=æ;ae=ä;d=ð;oe=ö;ss=ß;ue=ü;y=ÿ";
const SPANISH_LATIN1: &str = "a=æ;d=ð;n<ñ;o=ø;s<ß;y=ÿ";
const SWEDISH_LATIN1: &str = "[=å;\\=ä=æ;]=ö;d=ð;y=ü";

/// MariaDB numbers a NO PAD collation so far above its twin that pads.
const NO_PAD: u16 = 1024;

/// Spells out the collations that many character sets have in the same form.
macro_rules! definitions {
    (
        first: [$($first:expr,)*]
        default_and_bin: [$($set_name:literal $set:ident: $word:literal $id:literal $scheme:ident, $bin_id:literal $bin:ident;)*]
        unicode: [$($name:literal $charset:ident: $uca400:literal, $uca1400:literal;)*]
        others: [$($other:expr,)*]
    ) => {
        [$($first,)* $(
            define(concat!($set_name, "_", $word, "_ci"), $id, $set, $scheme),
            define(concat!($set_name, "_bin"), $bin_id, $set, $bin),
            define(concat!($set_name, "_", $word, "_nopad_ci"), $id + NO_PAD, $set, $scheme).no_pad(),
            define(concat!($set_name, "_nopad_bin"), $bin_id + NO_PAD, $set, $bin).no_pad(),
        )* $(
            define(concat!($name, "_unicode_ci"), $uca400, $charset, Uca(V400, Base)),
            define(concat!($name, "_unicode_520_ci"), $uca400 + 22, $charset, Uca(V520, Base)),
            define(concat!($name, "_unicode_nopad_ci"), $uca400 + NO_PAD, $charset, Uca(V400, Base)).no_pad(),
            define(concat!($name, "_unicode_520_nopad_ci"), $uca400 + NO_PAD + 22, $charset, Uca(V520, Base)).no_pad(),
            define(concat!($name, "_uca1400_ai_ci"), $uca1400, $charset, Uca(V1400, Base)),
            define(concat!($name, "_uca1400_nopad_ai_ci"), $uca1400 + 4, $charset, Uca(V1400, Base)).no_pad(),
            define(concat!($name, "_uca1400_ai_cs"), $uca1400 + 1, $charset, Uca(V1400, Case)),
            define(concat!($name, "_uca1400_nopad_ai_cs"), $uca1400 + 5, $charset, Uca(V1400, Case)).no_pad(),
            define(concat!($name, "_uca1400_as_ci"), $uca1400 + 2, $charset, Uca(V1400, Accents)),
            define(concat!($name, "_uca1400_nopad_as_ci"), $uca1400 + 6, $charset, Uca(V1400, Accents)).no_pad(),
            define(concat!($name, "_uca1400_as_cs"), $uca1400 + 3, $charset, Uca(V1400, AccentsAndCase)),
            define(concat!($name, "_uca1400_nopad_as_cs"), $uca1400 + 7, $charset, Uca(V1400, AccentsAndCase)).no_pad(),
            define(concat!($name, "_icelandic_ci"), $uca400 + 1, $charset, Uca(V400, Base)).tailor(ICELANDIC),
            define(concat!($name, "_latvian_ci"), $uca400 + 2, $charset, Uca(V400, Base)).tailor(LATVIAN),
            define(concat!($name, "_romanian_ci"), $uca400 + 3, $charset, Uca(V400, Base)).tailor(ROMANIAN),
            define(concat!($name, "_slovenian_ci"), $uca400 + 4, $charset, Uca(V400, Base)).tailor(SLOVENIAN),
            define(concat!($name, "_polish_ci"), $uca400 + 5, $charset, Uca(V400, Base)).tailor(POLISH),
            define(concat!($name, "_spanish_ci"), $uca400 + 7, $charset, Uca(V400, Base)).tailor(SPANISH),
            define(concat!($name, "_swedish_ci"), $uca400 + 8, $charset, Uca(V400, Base)).tailor(SWEDISH),
            define(concat!($name, "_turkish_ci"), $uca400 + 9, $charset, Uca(V400, Base)).tailor(TURKISH),
            define(concat!($name, "_czech_ci"), $uca400 + 10, $charset, Uca(V400, Base)).tailor(CZECH),
            define(concat!($name, "_danish_ci"), $uca400 + 11, $charset, Uca(V400, Base)).tailor(DANISH),
            define(concat!($name, "_slovak_ci"), $uca400 + 13, $charset, Uca(V400, Base)).tailor(SLOVAK),
            define(concat!($name, "_spanish2_ci"), $uca400 + 14, $charset, Uca(V400, Base)).tailor(SPANISH2),
            define(concat!($name, "_roman_ci"), $uca400 + 15, $charset, Uca(V400, Base)).tailor(ROMAN),
            define(concat!($name, "_esperanto_ci"), $uca400 + 17, $charset, Uca(V400, Base)).tailor(ESPERANTO),
            define(concat!($name, "_hungarian_ci"), $uca400 + 18, $charset, Uca(V400, Base)).tailor(HUNGARIAN),
            define(concat!($name, "_german2_ci"), $uca400 + 20, $charset, Uca(V400, Base)).tailor(GERMAN2),
        )* $($other,)*]
    };
}

/// The first entries are in the order of the constants of `Collation`. A character set's default collation comes
/// before its others, and so does its `_bin`.
pub(super) static DEFINITIONS: [Definition; COUNT] = definitions! {
    first: [
        define("binary", 63, Binary, CodePoint).no_pad(),
        define("utf8mb4_0900_ai_ci", 255, Utf8mb4, Uca(V900, Base)).no_pad(),
        define("utf8mb4_general_ci", 45, Utf8mb4, General),
        define("utf8mb4_bin", 46, Utf8mb4, CodePoint),
        define("utf8mb4_0900_bin", 309, Utf8mb4, CodePoint).no_pad(),
        define("utf8mb3_general_ci", 33, Utf8mb3, General),
        define("utf8mb3_bin", 83, Utf8mb3, CodePoint),
        define("latin1_swedish_ci", 8, Latin1, Latin1Ci).tailor(SWEDISH_LATIN1),
        define("latin1_bin", 47, Latin1, Encoded),
        define("ascii_general_ci", 11, Ascii, General),
        define("ascii_bin", 65, Ascii, CodePoint),
    ]
    // The word in the default collation's name, its id and its scheme; then the id and scheme of `_bin`.
    default_and_bin: [
        "ucs2" Ucs2: "general" 35 General, 90 CodePoint;
        "utf16" Utf16: "general" 54 General, 55 CodePoint;
        "utf16le" Utf16le: "general" 56 General, 62 CodePoint;
        "utf32" Utf32: "general" 60 General, 61 CodePoint;
        "latin2" Latin2: "general" 9 Listed, 77 Encoded;
        "latin5" Latin5: "turkish" 30 Listed, 78 Encoded;
        "latin7" Latin7: "general" 41 Listed, 79 Encoded;
        "cp1250" Cp1250: "general" 26 Listed, 66 Encoded;
        "cp1251" Cp1251: "general" 51 Listed, 50 Encoded;
        "cp1256" Cp1256: "general" 57 Listed, 67 Encoded;
        "cp1257" Cp1257: "general" 59 Listed, 58 Encoded;
        "cp850" Cp850: "general" 4 Listed, 80 Encoded;
        "cp866" Cp866: "general" 36 Listed, 68 Encoded;
        "koi8r" Koi8r: "general" 7 Listed, 74 Encoded;
        "koi8u" Koi8u: "general" 22 Listed, 75 Encoded;
        "greek" Greek: "general" 25 Listed, 70 Encoded;
        "hebrew" Hebrew: "general" 16 Listed, 71 Encoded;
        "macroman" MacRoman: "general" 39 Listed, 53 Encoded;
        "tis620" Tis620: "thai" 18 EncodedCi, 89 Encoded;
        "big5" Big5: "chinese" 1 EncodedCi, 84 Encoded;
        "gb2312" Gb2312: "chinese" 24 EncodedCi, 86 Encoded;
        "gbk" Gbk: "chinese" 28 EncodedCi, 87 Encoded;
        "sjis" Sjis: "japanese" 13 EncodedCi, 88 Encoded;
        "cp932" Cp932: "japanese" 95 EncodedCi, 96 Encoded;
        "ujis" Ujis: "japanese" 12 EncodedCi, 91 Encoded;
        "euckr" EucKr: "korean" 19 EncodedCi, 85 Encoded;
    ]
    // The ids of `unicode_ci` and of `uca1400_ai_ci`.
    unicode: [
        "utf8mb4" Utf8mb4: 224, 2304;
        "utf8mb3" Utf8mb3: 192, 2048;
        "ucs2" Ucs2: 128, 2560;
        "utf16" Utf16: 101, 2816;
        "utf32" Utf32: 160, 3072;
    ]
    others: [
        define("utf8mb4_0900_as_ci", 305, Utf8mb4, Uca(V900, Accents)).no_pad(),
        define("utf8mb4_0900_as_cs", 278, Utf8mb4, Uca(V900, AccentsAndCase)).no_pad(),
        define("utf8mb4_de_pb_0900_ai_ci", 256, Utf8mb4, Uca(V900, Base)).tailor(GERMAN2).no_pad(),
        define("utf8mb4_is_0900_ai_ci", 257, Utf8mb4, Uca(V900, Base)).tailor(ICELANDIC).no_pad(),
        define("utf8mb4_ro_0900_ai_ci", 259, Utf8mb4, Uca(V900, Base)).tailor(ROMANIAN).no_pad(),
        define("utf8mb4_sl_0900_ai_ci", 260, Utf8mb4, Uca(V900, Base)).tailor(SLOVENIAN).no_pad(),
        define("utf8mb4_pl_0900_ai_ci", 261, Utf8mb4, Uca(V900, Base)).tailor(POLISH).no_pad(),
        define("utf8mb4_es_0900_ai_ci", 263, Utf8mb4, Uca(V900, Base)).tailor(SPANISH).no_pad(),
        define("utf8mb4_sv_0900_ai_ci", 264, Utf8mb4, Uca(V900, Base)).tailor(SWEDISH).no_pad(),
        define("utf8mb4_tr_0900_ai_ci", 265, Utf8mb4, Uca(V900, Base)).tailor(TURKISH).no_pad(),
        define("utf8mb4_cs_0900_ai_ci", 266, Utf8mb4, Uca(V900, Base)).tailor(CZECH).no_pad(),
        define("utf8mb4_da_0900_ai_ci", 267, Utf8mb4, Uca(V900, Base)).tailor(DANISH).no_pad(),
        define("utf8mb4_sk_0900_ai_ci", 269, Utf8mb4, Uca(V900, Base)).tailor(SLOVAK).no_pad(),
        define("utf8mb4_es_trad_0900_ai_ci", 270, Utf8mb4, Uca(V900, Base)).tailor(SPANISH2).no_pad(),
        define("latin1_general_ci", 48, Latin1, Latin1Ci).tailor(GENERAL_LATIN1),
        define("latin1_general_cs", 49, Latin1, Latin1Cs).tailor(GENERAL_LATIN1),
        define("latin1_german1_ci", 5, Latin1, Latin1Ci).tailor(GERMAN1_LATIN1),
        define("latin1_german2_ci", 31, Latin1, Latin1Ci).tailor(GERMAN2_LATIN1),
        define("latin1_spanish_ci", 94, Latin1, Latin1Ci).tailor(SPANISH_LATIN1),
        define("latin1_swedish_nopad_ci", 1032, Latin1, Latin1Ci).tailor(SWEDISH_LATIN1).no_pad(),
        define("latin1_nopad_bin", 1071, Latin1, Encoded).no_pad(),
        define("ascii_general_nopad_ci", 1035, Ascii, General).no_pad(),
        define("ascii_nopad_bin", 1089, Ascii, CodePoint).no_pad(),
        define("utf8mb4_general_nopad_ci", 1069, Utf8mb4, General).no_pad(),
        define("utf8mb4_nopad_bin", 1070, Utf8mb4, CodePoint).no_pad(),
        define("utf8mb3_general_nopad_ci", 1057, Utf8mb3, General).no_pad(),
        define("utf8mb3_nopad_bin", 1107, Utf8mb3, CodePoint).no_pad(),
        define("gb18030_chinese_ci", 248, Gb18030, EncodedCi),
        define("gb18030_bin", 249, Gb18030, Encoded),
        define("gb18030_unicode_520_ci", 250, Gb18030, Uca(V520, Base)),
        define("latin1_danish_ci", 15, Latin1, Listed),
        define("latin2_hungarian_ci", 21, Latin2, Listed),
        define("latin2_croatian_ci", 27, Latin2, Listed),
        define("latin7_general_cs", 42, Latin7, Listed),
        define("cp1250_croatian_ci", 44, Cp1250, Listed),
        define("cp1250_polish_ci", 99, Cp1250, Listed),
        define("cp1251_bulgarian_ci", 14, Cp1251, Listed),
        define("cp1251_ukrainian_ci", 23, Cp1251, Listed),
        define("cp1251_general_cs", 52, Cp1251, Listed),
        define("cp1257_lithuanian_ci", 29, Cp1257, Listed),
    ]
};

pub(super) const COUNT: usize = 295;

/// For each collation, the weight of each byte that has one byte of weight wherever it stands; 0 for the others.
/// It is apart from the definitions, whose pointers make the loader write to all their pages at start-up.
pub(super) static BYTE_WEIGHTS: [[u8; 256]; COUNT] = {
    let (mut all, mut at) = ([[0; 256]; COUNT], 0);
    while at < COUNT {
        let definition = &DEFINITIONS[at];
        all[at] = definition.scheme.byte_weights(definition.tailoring, definition.pads);
        at += 1;
    }
    all
};

/// The words that make up the names of the servers' other collations.
const NAME_PARTS: &str = "0900 520 ai as bg bin bs bulgarian chinese ci croatian cs czech da danish de english eo es \
    esperanto estonian et general german2 gl hr hu hungarian icelandic is ja japanese korean ks la latvian \
    lithuanian lt lv mn cyrl myanmar mysql500 mysql561 nb nn nopad pb persian pl polish ro roman romanian ru \
    sinhala sk sl slovak slovenian spanish spanish2 sr latn sv swedish thai tolower tr trad turkish uca1400 \
    ukrainian unicode vi vietnamese w2 zh";

/// Whether a name that is not in `DEFINITIONS` may be a real collation's.
pub(super) fn is_unimplemented(name: &str, rules: &Rules) -> bool {
    let Some((charset, rest)) = name.split_once('_') else { return false };
    let is_tailored = rest
        .split('_')
        .any(|part| !"0900 520 ai as bin ci cs general unicode".split(' ').any(|plain| plain == part));
    match Charset::from_name(charset, rules) {
        Ok(_) => {
            is_tailored
                && ["_ci", "_cs", "_ks", "_w2"].iter().any(|suffix| rest.ends_with(suffix))
                && rest.split('_').all(|part| NAME_PARTS.split(' ').any(|known| known == part))
        }
        Err(error) => error.is(Code::NOT_SUPPORTED_YET),
    }
}
