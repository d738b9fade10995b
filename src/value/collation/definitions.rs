//! The collations that we implement.

use super::uca::Differences::{Accents, AccentsAndCase, Base, Case};
use super::weights::Scheme::{self, CodePoint, General, Latin1Ci, Latin1Code, Latin1Cs, Uca, Uca400, Uca520};
use crate::error::Code;
use crate::value::Charset::{self, Ascii, Binary, Latin1, Utf8mb3, Utf8mb4};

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
    /// The weight of each byte that has one byte of weight wherever it stands; 0 for the others.
    pub byte_weights: [u8; 256],
}

const fn define(name: &'static str, id: u16, charset: Charset, scheme: Scheme) -> Definition {
    Definition { name, id, charset, pads: true, scheme, tailoring: "", byte_weights: [0; 256] }.weighed()
}

impl Definition {
    const fn no_pad(self) -> Self {
        Self { pads: false, ..self }.weighed()
    }

    const fn tailor(self, tailoring: &'static str) -> Self {
        Self { tailoring, ..self }.weighed()
    }

    const fn weighed(self) -> Self {
        Self { byte_weights: self.scheme.byte_weights(self.tailoring, self.pads), ..self }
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

/// The first entries are in the order of the constants of `Collation`.
pub(super) static DEFINITIONS: [Definition; 94] = [
    define("binary", 63, Binary, CodePoint).no_pad(),
    define("utf8mb4_0900_ai_ci", 255, Utf8mb4, Uca(Base)).no_pad(),
    define("utf8mb4_general_ci", 45, Utf8mb4, General),
    define("utf8mb4_bin", 46, Utf8mb4, CodePoint),
    define("utf8mb4_0900_bin", 309, Utf8mb4, CodePoint).no_pad(),
    define("utf8mb3_general_ci", 33, Utf8mb3, General),
    define("utf8mb3_bin", 83, Utf8mb3, CodePoint),
    define("latin1_swedish_ci", 8, Latin1, Latin1Ci).tailor(SWEDISH_LATIN1),
    define("latin1_bin", 47, Latin1, Latin1Code),
    define("ascii_general_ci", 11, Ascii, General),
    define("ascii_bin", 65, Ascii, CodePoint),
    define("utf8mb4_0900_as_ci", 305, Utf8mb4, Uca(Accents)).no_pad(),
    define("utf8mb4_0900_as_cs", 278, Utf8mb4, Uca(AccentsAndCase)).no_pad(),
    define("utf8mb4_de_pb_0900_ai_ci", 256, Utf8mb4, Uca(Base)).tailor(GERMAN2).no_pad(),
    define("utf8mb4_is_0900_ai_ci", 257, Utf8mb4, Uca(Base)).tailor(ICELANDIC).no_pad(),
    define("utf8mb4_ro_0900_ai_ci", 259, Utf8mb4, Uca(Base)).tailor(ROMANIAN).no_pad(),
    define("utf8mb4_sl_0900_ai_ci", 260, Utf8mb4, Uca(Base)).tailor(SLOVENIAN).no_pad(),
    define("utf8mb4_pl_0900_ai_ci", 261, Utf8mb4, Uca(Base)).tailor(POLISH).no_pad(),
    define("utf8mb4_es_0900_ai_ci", 263, Utf8mb4, Uca(Base)).tailor(SPANISH).no_pad(),
    define("utf8mb4_sv_0900_ai_ci", 264, Utf8mb4, Uca(Base)).tailor(SWEDISH).no_pad(),
    define("utf8mb4_tr_0900_ai_ci", 265, Utf8mb4, Uca(Base)).tailor(TURKISH).no_pad(),
    define("utf8mb4_cs_0900_ai_ci", 266, Utf8mb4, Uca(Base)).tailor(CZECH).no_pad(),
    define("utf8mb4_da_0900_ai_ci", 267, Utf8mb4, Uca(Base)).tailor(DANISH).no_pad(),
    define("utf8mb4_sk_0900_ai_ci", 269, Utf8mb4, Uca(Base)).tailor(SLOVAK).no_pad(),
    define("utf8mb4_es_trad_0900_ai_ci", 270, Utf8mb4, Uca(Base)).tailor(SPANISH2).no_pad(),
    define("latin1_general_ci", 48, Latin1, Latin1Ci).tailor(GENERAL_LATIN1),
    define("latin1_general_cs", 49, Latin1, Latin1Cs).tailor(GENERAL_LATIN1),
    define("latin1_german1_ci", 5, Latin1, Latin1Ci).tailor(GERMAN1_LATIN1),
    define("latin1_german2_ci", 31, Latin1, Latin1Ci).tailor(GERMAN2_LATIN1),
    define("latin1_spanish_ci", 94, Latin1, Latin1Ci).tailor(SPANISH_LATIN1),
    define("latin1_swedish_nopad_ci", 1032, Latin1, Latin1Ci).tailor(SWEDISH_LATIN1).no_pad(),
    define("latin1_nopad_bin", 1071, Latin1, Latin1Code).no_pad(),
    define("ascii_general_nopad_ci", 1035, Ascii, General).no_pad(),
    define("ascii_nopad_bin", 1089, Ascii, CodePoint).no_pad(),
    define("utf8mb4_unicode_ci", 224, Utf8mb4, Uca400),
    define("utf8mb4_unicode_520_ci", 246, Utf8mb4, Uca520),
    define("utf8mb4_general_nopad_ci", 1069, Utf8mb4, General).no_pad(),
    define("utf8mb4_nopad_bin", 1070, Utf8mb4, CodePoint).no_pad(),
    define("utf8mb4_unicode_nopad_ci", 1248, Utf8mb4, Uca400).no_pad(),
    define("utf8mb4_unicode_520_nopad_ci", 1270, Utf8mb4, Uca520).no_pad(),
    define("utf8mb4_uca1400_ai_ci", 2304, Utf8mb4, Uca(Base)),
    define("utf8mb4_uca1400_nopad_ai_ci", 2308, Utf8mb4, Uca(Base)).no_pad(),
    define("utf8mb4_uca1400_ai_cs", 2305, Utf8mb4, Uca(Case)),
    define("utf8mb4_uca1400_nopad_ai_cs", 2309, Utf8mb4, Uca(Case)).no_pad(),
    define("utf8mb4_uca1400_as_ci", 2306, Utf8mb4, Uca(Accents)),
    define("utf8mb4_uca1400_nopad_as_ci", 2310, Utf8mb4, Uca(Accents)).no_pad(),
    define("utf8mb4_uca1400_as_cs", 2307, Utf8mb4, Uca(AccentsAndCase)),
    define("utf8mb4_uca1400_nopad_as_cs", 2311, Utf8mb4, Uca(AccentsAndCase)).no_pad(),
    define("utf8mb4_icelandic_ci", 225, Utf8mb4, Uca400).tailor(ICELANDIC),
    define("utf8mb4_latvian_ci", 226, Utf8mb4, Uca400).tailor(LATVIAN),
    define("utf8mb4_romanian_ci", 227, Utf8mb4, Uca400).tailor(ROMANIAN),
    define("utf8mb4_slovenian_ci", 228, Utf8mb4, Uca400).tailor(SLOVENIAN),
    define("utf8mb4_polish_ci", 229, Utf8mb4, Uca400).tailor(POLISH),
    define("utf8mb4_spanish_ci", 231, Utf8mb4, Uca400).tailor(SPANISH),
    define("utf8mb4_swedish_ci", 232, Utf8mb4, Uca400).tailor(SWEDISH),
    define("utf8mb4_turkish_ci", 233, Utf8mb4, Uca400).tailor(TURKISH),
    define("utf8mb4_czech_ci", 234, Utf8mb4, Uca400).tailor(CZECH),
    define("utf8mb4_danish_ci", 235, Utf8mb4, Uca400).tailor(DANISH),
    define("utf8mb4_slovak_ci", 237, Utf8mb4, Uca400).tailor(SLOVAK),
    define("utf8mb4_spanish2_ci", 238, Utf8mb4, Uca400).tailor(SPANISH2),
    define("utf8mb4_roman_ci", 239, Utf8mb4, Uca400).tailor(ROMAN),
    define("utf8mb4_esperanto_ci", 241, Utf8mb4, Uca400).tailor(ESPERANTO),
    define("utf8mb4_hungarian_ci", 242, Utf8mb4, Uca400).tailor(HUNGARIAN),
    define("utf8mb4_german2_ci", 244, Utf8mb4, Uca400).tailor(GERMAN2),
    define("utf8mb3_unicode_ci", 192, Utf8mb3, Uca400),
    define("utf8mb3_unicode_520_ci", 214, Utf8mb3, Uca520),
    define("utf8mb3_general_nopad_ci", 1057, Utf8mb3, General).no_pad(),
    define("utf8mb3_nopad_bin", 1107, Utf8mb3, CodePoint).no_pad(),
    define("utf8mb3_unicode_nopad_ci", 1216, Utf8mb3, Uca400).no_pad(),
    define("utf8mb3_unicode_520_nopad_ci", 1238, Utf8mb3, Uca520).no_pad(),
    define("utf8mb3_uca1400_ai_ci", 2048, Utf8mb3, Uca(Base)),
    define("utf8mb3_uca1400_nopad_ai_ci", 2052, Utf8mb3, Uca(Base)).no_pad(),
    define("utf8mb3_uca1400_ai_cs", 2049, Utf8mb3, Uca(Case)),
    define("utf8mb3_uca1400_nopad_ai_cs", 2053, Utf8mb3, Uca(Case)).no_pad(),
    define("utf8mb3_uca1400_as_ci", 2050, Utf8mb3, Uca(Accents)),
    define("utf8mb3_uca1400_nopad_as_ci", 2054, Utf8mb3, Uca(Accents)).no_pad(),
    define("utf8mb3_uca1400_as_cs", 2051, Utf8mb3, Uca(AccentsAndCase)),
    define("utf8mb3_uca1400_nopad_as_cs", 2055, Utf8mb3, Uca(AccentsAndCase)).no_pad(),
    define("utf8mb3_icelandic_ci", 193, Utf8mb3, Uca400).tailor(ICELANDIC),
    define("utf8mb3_latvian_ci", 194, Utf8mb3, Uca400).tailor(LATVIAN),
    define("utf8mb3_romanian_ci", 195, Utf8mb3, Uca400).tailor(ROMANIAN),
    define("utf8mb3_slovenian_ci", 196, Utf8mb3, Uca400).tailor(SLOVENIAN),
    define("utf8mb3_polish_ci", 197, Utf8mb3, Uca400).tailor(POLISH),
    define("utf8mb3_spanish_ci", 199, Utf8mb3, Uca400).tailor(SPANISH),
    define("utf8mb3_swedish_ci", 200, Utf8mb3, Uca400).tailor(SWEDISH),
    define("utf8mb3_turkish_ci", 201, Utf8mb3, Uca400).tailor(TURKISH),
    define("utf8mb3_czech_ci", 202, Utf8mb3, Uca400).tailor(CZECH),
    define("utf8mb3_danish_ci", 203, Utf8mb3, Uca400).tailor(DANISH),
    define("utf8mb3_slovak_ci", 205, Utf8mb3, Uca400).tailor(SLOVAK),
    define("utf8mb3_spanish2_ci", 206, Utf8mb3, Uca400).tailor(SPANISH2),
    define("utf8mb3_roman_ci", 207, Utf8mb3, Uca400).tailor(ROMAN),
    define("utf8mb3_esperanto_ci", 209, Utf8mb3, Uca400).tailor(ESPERANTO),
    define("utf8mb3_hungarian_ci", 210, Utf8mb3, Uca400).tailor(HUNGARIAN),
    define("utf8mb3_german2_ci", 212, Utf8mb3, Uca400).tailor(GERMAN2),
];

/// The words that make up the names of the servers' other collations.
const NAME_PARTS: &str = "0900 520 ai as bg bin bs bulgarian chinese ci croatian cs czech da danish de english eo es \
    esperanto estonian et general german2 gl hr hu hungarian icelandic is ja japanese korean ks la latvian \
    lithuanian lt lv mn cyrl myanmar mysql500 mysql561 nb nn nopad pb persian pl polish ro roman romanian ru \
    sinhala sk sl slovak slovenian spanish spanish2 sr latn sv swedish thai tolower tr trad turkish uca1400 \
    ukrainian unicode vi vietnamese w2 zh";

/// Whether a name that is not in `DEFINITIONS` may be a real collation's.
pub(super) fn is_unimplemented(name: &str) -> bool {
    let Some((charset, rest)) = name.split_once('_') else { return false };
    let is_tailored = rest
        .split('_')
        .any(|part| !"0900 520 ai as bin ci cs general unicode".split(' ').any(|plain| plain == part));
    match Charset::from_name(charset) {
        Ok(_) => {
            is_tailored
                && ["_ci", "_cs", "_ks", "_w2"].iter().any(|suffix| rest.ends_with(suffix))
                && rest.split('_').all(|part| NAME_PARTS.split(' ').any(|known| known == part))
        }
        Err(error) => error.is(Code::NOT_SUPPORTED_YET),
    }
}
