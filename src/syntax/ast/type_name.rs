//! A data type as a column definition or a cast names it. Synonyms are resolved; limits are not checked.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TypeName {
    pub kind: TypeKind,
    /// The first number in parentheses: a length, a display width, a precision or fractional digits.
    pub length: Option<u64>,
    /// The second number.
    pub scale: Option<u64>,
    /// Also set by ZEROFILL.
    pub unsigned: bool,
    pub zerofill: bool,
    /// In lower case. NATIONAL gives `utf8mb3`, ASCII `latin1`, UNICODE `ucs2` and BYTE `binary`.
    pub charset: Option<String>,
    /// The BINARY attribute, which asks for the character set's `_bin` collation.
    pub binary_collation: bool,
    /// It is spelled with NATIONAL, NCHAR or NVARCHAR.
    pub national: bool,
}

impl TypeName {
    pub fn new(kind: TypeKind) -> Self {
        Self {
            kind,
            length: None,
            scale: None,
            unsigned: false,
            zerofill: false,
            charset: None,
            binary_collation: false,
            national: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeKind {
    /// CockroachDB's own type. MySQL's BOOL and BOOLEAN arrive as `TinyInt` of length 1.
    Bool,
    TinyInt,
    SmallInt,
    MediumInt,
    /// 32 bits. CockroachDB's INT arrives as `BigInt`, and so does a cast to SIGNED or UNSIGNED.
    Int,
    BigInt,
    /// MySQL: BIGINT UNSIGNED NOT NULL AUTO_INCREMENT UNIQUE. CockroachDB: SERIAL of any size.
    Serial,
    Decimal,
    /// With a length and no scale, the length is a precision in bits.
    Float,
    Double,
    Bit,
    Year,
    Date,
    Time,
    /// Also CockroachDB's TIMESTAMP, which has no time zone.
    DateTime,
    /// Also CockroachDB's TIMESTAMPTZ.
    Timestamp,
    Char,
    /// Without a length only in CockroachDB.
    VarChar,
    /// CockroachDB's STRING and TEXT, with or without a length.
    String,
    Binary,
    VarBinary,
    Text(LobSize),
    /// CockroachDB's BYTES is the long one.
    Blob(LobSize),
    Enum(Vec<String>),
    Set(Vec<String>),
    Json,
    Uuid,
    /// The name as SHOW prints it, such as `point`.
    Geometry(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LobSize {
    Tiny,
    Plain,
    Medium,
    Long,
}
