//! Data types, in a column's definition and in a cast.

use sqlparser::tokenizer::Token;

use super::Grammar;
use crate::dialect::syntax::Form;
use crate::error::{Code, Error, Result};
use crate::syntax::ast::{LobSize, TypeKind, TypeName};
use crate::value::SqlMode;

const GEOMETRIES: [&str; 8] = [
    "geometry",
    "point",
    "linestring",
    "polygon",
    "multipoint",
    "multilinestring",
    "multipolygon",
    "geomcollection",
];

/// What may stand in parentheses after a type's name.
#[derive(Clone, Copy, PartialEq)]
enum Sizes {
    None,
    Optional,
    Required,
    UpToTwo,
    BothOrNeither,
}

impl Grammar<'_, '_> {
    pub fn column_type(&mut self) -> Result<TypeName> {
        if self.is_postgres() {
            return self.postgres_type();
        }
        if self.eat_any(&["BOOL", "BOOLEAN"]).is_some() {
            return Ok(TypeName { length: Some(1), ..TypeName::new(TypeKind::TinyInt) });
        }
        let is_national = matches!(self.word(), "NATIONAL" | "NCHAR" | "NVARCHAR");
        let (kind, sizes) = match self.two_word_type()? {
            Some(found) => found,
            None => {
                let found = self.one_word_type().ok_or_else(|| self.unknown_type())?;
                self.then(found)
            }
        };
        let mut ty = self.sized(kind, sizes)?;
        use TypeKind::*;
        match ty.kind {
            TinyInt | SmallInt | MediumInt | Int | BigInt | Decimal | Float | Double | Year => {
                self.signedness(&mut ty)
            }
            Char | VarChar if is_national => {
                (ty.charset, ty.national) = (Some("utf8mb3".to_owned()), true);
                ty.binary_collation = self.eat("BINARY");
            }
            Char | VarChar | Text(_) | Enum(_) | Set(_) => self.charset_attributes(&mut ty)?,
            _ => {}
        }
        Ok(ty)
    }

    /// The types that take more than one token before their sizes.
    fn two_word_type(&mut self) -> Result<Option<(TypeKind, Sizes)>> {
        const VARYING: &[&str] = &[
            "NATIONAL CHARACTER VARYING",
            "NATIONAL CHAR VARYING",
            "NATIONAL VARCHAR",
            "NCHAR VARCHAR",
            "NCHAR VARYING",
            "CHARACTER VARYING",
            "CHAR VARYING",
        ];
        Ok(Some(if self.eat_any(VARYING).is_some() {
            (TypeKind::VarChar, Sizes::Required)
        } else if self.eat_any(&["NATIONAL CHARACTER", "NATIONAL CHAR"]).is_some() {
            (TypeKind::Char, Sizes::Optional)
        } else if self.eat("DOUBLE PRECISION") {
            (TypeKind::Double, Sizes::BothOrNeither)
        } else if self.eat("LONG VARBINARY") {
            (TypeKind::Blob(LobSize::Medium), Sizes::None)
        } else if self.eat_any(&["LONG VARCHAR", "LONG CHAR VARYING"]).is_some() {
            (TypeKind::Text(LobSize::Medium), Sizes::None)
        } else if let Some(word) = self.eat_any(&["ENUM", "SET"]) {
            let members = self.parenthesized(|g| g.list(Self::text))?;
            (if word == "ENUM" { TypeKind::Enum(members) } else { TypeKind::Set(members) }, Sizes::None)
        } else {
            return Ok(None);
        }))
    }

    fn one_word_type(&self) -> Option<(TypeKind, Sizes)> {
        use TypeKind::*;
        Some(match self.word() {
            "TINYINT" | "INT1" => (TinyInt, Sizes::Optional),
            "SMALLINT" | "INT2" => (SmallInt, Sizes::Optional),
            "MEDIUMINT" | "MIDDLEINT" | "INT3" => (MediumInt, Sizes::Optional),
            "INT" | "INTEGER" | "INT4" => (Int, Sizes::Optional),
            "BIGINT" | "INT8" => (BigInt, Sizes::Optional),
            "SERIAL" => (Serial, Sizes::None),
            "DECIMAL" | "DEC" | "NUMERIC" | "FIXED" => (Decimal, Sizes::UpToTwo),
            "FLOAT" | "FLOAT4" => (Float, Sizes::UpToTwo),
            "REAL" if self.source.sql_mode.contains(SqlMode::REAL_AS_FLOAT) => (Float, Sizes::BothOrNeither),
            "DOUBLE" | "FLOAT8" | "REAL" => (Double, Sizes::BothOrNeither),
            "BIT" => (Bit, Sizes::Optional),
            "YEAR" => (Year, Sizes::Optional),
            "DATE" => (Date, Sizes::None),
            "TIME" => (Time, Sizes::Optional),
            "DATETIME" => (DateTime, Sizes::Optional),
            "TIMESTAMP" => (Timestamp, Sizes::Optional),
            "CHAR" | "CHARACTER" | "NCHAR" => (Char, Sizes::Optional),
            "VARCHAR" | "VARCHARACTER" | "NVARCHAR" => (VarChar, Sizes::Required),
            "BINARY" => (Binary, Sizes::Optional),
            "VARBINARY" => (VarBinary, Sizes::Required),
            "TINYTEXT" => (Text(LobSize::Tiny), Sizes::None),
            "TEXT" => (Text(LobSize::Plain), Sizes::Optional),
            "MEDIUMTEXT" | "LONG" => (Text(LobSize::Medium), Sizes::None),
            "LONGTEXT" => (Text(LobSize::Long), Sizes::None),
            "TINYBLOB" => (Blob(LobSize::Tiny), Sizes::None),
            "BLOB" => (Blob(LobSize::Plain), Sizes::Optional),
            "MEDIUMBLOB" => (Blob(LobSize::Medium), Sizes::None),
            "LONGBLOB" => (Blob(LobSize::Long), Sizes::None),
            "JSON" => (Json, Sizes::None),
            "GEOMETRYCOLLECTION" => (Geometry("geomcollection"), Sizes::None),
            "UUID" if self.allows(Form::PluginTypes) => (Uuid, Sizes::None),
            word => (Geometry(GEOMETRIES.iter().find(|name| name.eq_ignore_ascii_case(word))?), Sizes::None),
        })
    }

    #[cold]
    fn unknown_type(&self) -> Error {
        let name = self.source.token_text(self.position());
        if !self.at_name() {
            return self.expected("a data type");
        }
        match self.word() {
            "INET4" | "INET6" if self.allows(Form::PluginTypes) => {
                Error::unsupported(format_args!("the type {name}"))
            }
            "NUMBER" | "VARCHAR2" | "RAW" | "CLOB" => self.expected("a data type"),
            _ if self.allows(Form::PluginTypes) => {
                Error::new(Code::MARIADB_UNKNOWN_DATA_TYPE, format!("Unknown data type: '{name}'"))
            }
            _ => {
                self.unexpected().explain(format!("{} has no type {name}.", self.source.rules.syntax.server))
            }
        }
    }

    fn sized(&mut self, kind: TypeKind, sizes: Sizes) -> Result<TypeName> {
        let mut ty = TypeName::new(kind);
        if sizes == Sizes::None || !self.eat_token(Token::LParen) {
            return if sizes == Sizes::Required {
                Err(self.expected("a length in parentheses"))
            } else {
                Ok(ty)
            };
        }
        ty.length = Some(self.type_length()?);
        if sizes == Sizes::BothOrNeither || sizes == Sizes::UpToTwo && self.at_token(Token::Comma) {
            self.expect_token(Token::Comma)?;
            ty.scale = Some(self.number()?);
        }
        self.expect_token(Token::RParen)?;
        Ok(ty)
    }

    /// The servers' grammars take a fraction here, as in the mistyped `FLOAT(10.2)`, and drop it.
    fn type_length(&mut self) -> Result<u64> {
        let written = str::from_utf8(&self.source.sql()[self.bytes()]).unwrap_or_default();
        let whole = written
            .split_once('.')
            .filter(|(_, fraction)| fraction.bytes().all(|byte| byte.is_ascii_digit()));
        match whole.and_then(|(whole, _)| whole.parse().ok()).filter(|_| !self.is_postgres()) {
            Some(length) => Ok(self.then(length)),
            None => self.number(),
        }
    }

    fn signedness(&mut self, ty: &mut TypeName) {
        let mut choices = &["SIGNED", "UNSIGNED", "ZEROFILL"][..];
        while let Some(word) = self.eat_any(choices) {
            if !self.allows(Form::RedundantWords) {
                choices = match word {
                    "UNSIGNED" if !ty.unsigned => &["ZEROFILL"],
                    "ZEROFILL" if !ty.unsigned => &["UNSIGNED"],
                    _ => &[],
                };
            }
            ty.unsigned |= word != "SIGNED";
            ty.zerofill |= word == "ZEROFILL";
        }
    }

    fn charset_attributes(&mut self, ty: &mut TypeName) -> Result<()> {
        ty.binary_collation = self.eat("BINARY");
        ty.charset = match self.eat_any(&["ASCII", "UNICODE", "BYTE"]) {
            Some("ASCII") => Some("latin1".to_owned()),
            Some("UNICODE") => Some("ucs2".to_owned()),
            Some(_) => Some("binary".to_owned()),
            None if self.eat_charset_keyword() => Some(self.charset_name()?),
            None => None,
        };
        ty.binary_collation = ty.binary_collation || self.eat("BINARY");
        Ok(())
    }

    /// MySQL casts to fewer types than it has.
    pub fn cast_type(&mut self) -> Result<TypeName> {
        if self.is_postgres() {
            return self.postgres_type();
        }
        match self.word() {
            "SIGNED" | "UNSIGNED" | "INT" | "INTEGER" => return self.integer_cast(),
            "BINARY" | "CHAR" | "CHARACTER" | "NCHAR" | "NATIONAL" | "DATE" | "TIME" | "DATETIME" => {}
            "DECIMAL" | "DEC" | "DOUBLE" | "FLOAT" | "REAL" => {}
            "JSON" | "YEAR" => self.require(Form::CastToJsonAndYear)?,
            "VARCHAR" | "UUID" => self.require(Form::CastToColumnTypes)?,
            _ if matches!(self.one_word_type(), Some((TypeKind::Geometry(_), _))) => {
                return Err(Error::unsupported("CAST to a geometry"));
            }
            _ => return Err(self.expected("a type to cast to, such as SIGNED, DECIMAL, CHAR or DATE")),
        }
        let start = self.position();
        let mut ty = self.column_type()?;
        let takes_digits = ty.kind == TypeKind::Double && self.allows(Form::CastToColumnTypes);
        if matches!(ty.kind, TypeKind::Float | TypeKind::Double) && ty.scale.is_some() && !takes_digits {
            return Err(self.unexpected_at(start).explain("A cast to a floating-point type takes no scale."));
        }
        if ty.kind == TypeKind::VarChar {
            ty.kind = TypeKind::Char;
        }
        if ty.unsigned { Err(self.unexpected()) } else { Ok(ty) }
    }

    fn integer_cast(&mut self) -> Result<TypeName> {
        let sign = self.eat_any(&["SIGNED", "UNSIGNED"]);
        if sign.is_none() {
            self.require(Form::CastToColumnTypes)?;
        }
        self.eat_any(&["INT", "INTEGER"]);
        Ok(TypeName { unsigned: sign == Some("UNSIGNED"), ..TypeName::new(TypeKind::BigInt) })
    }

    fn postgres_type(&mut self) -> Result<TypeName> {
        let (kind, sizes) = if self.eat_any(&["CHARACTER VARYING", "CHAR VARYING"]).is_some() {
            (TypeKind::VarChar, Sizes::Optional)
        } else if self.eat("DOUBLE PRECISION") {
            (TypeKind::Double, Sizes::None)
        } else {
            let found = self.one_word_postgres_type()?;
            self.then(found)
        };
        let mut ty = self.sized(kind, sizes)?;
        match ty.kind {
            TypeKind::Double if ty.length.take().is_some_and(|bits| bits <= 24) => ty.kind = TypeKind::Float,
            TypeKind::DateTime | TypeKind::Time if self.eat("WITHOUT TIME ZONE") => {}
            TypeKind::DateTime if self.eat("WITH TIME ZONE") => ty.kind = TypeKind::Timestamp,
            TypeKind::Time if self.at("WITH TIME ZONE") => return Err(Error::unsupported("the type TIMETZ")),
            _ => {}
        }
        Ok(ty)
    }

    fn one_word_postgres_type(&self) -> Result<(TypeKind, Sizes)> {
        use TypeKind::*;
        Ok(match self.word() {
            "BOOL" | "BOOLEAN" => (Bool, Sizes::None),
            "SMALLINT" | "INT2" => (SmallInt, Sizes::None),
            "INT4" => (Int, Sizes::None),
            "INT" | "INTEGER" | "BIGINT" | "INT8" | "INT64" => (BigInt, Sizes::None),
            "SERIAL" | "SMALLSERIAL" | "BIGSERIAL" | "SERIAL2" | "SERIAL4" | "SERIAL8" => {
                (Serial, Sizes::None)
            }
            "DECIMAL" | "DEC" | "NUMERIC" => (Decimal, Sizes::UpToTwo),
            "REAL" | "FLOAT4" => (Float, Sizes::None),
            "FLOAT8" => (Double, Sizes::None),
            "FLOAT" => (Double, Sizes::Optional),
            "DATE" => (Date, Sizes::None),
            "TIME" => (Time, Sizes::Optional),
            "TIMESTAMP" => (DateTime, Sizes::Optional),
            "TIMESTAMPTZ" => (Timestamp, Sizes::Optional),
            "CHAR" | "CHARACTER" => (Char, Sizes::Optional),
            "VARCHAR" => (VarChar, Sizes::Optional),
            "STRING" => (String, Sizes::Optional),
            "TEXT" => (String, Sizes::None),
            "BYTES" | "BYTEA" | "BLOB" => (Blob(LobSize::Long), Sizes::None),
            "JSON" | "JSONB" => (Json, Sizes::None),
            "UUID" => (Uuid, Sizes::None),
            word @ ("INTERVAL" | "INET" | "BIT" | "VARBIT" | "TIMETZ" | "OID" | "NAME" | "REGCLASS") => {
                return Err(Error::unsupported(format_args!("the type {word}")));
            }
            _ if self.at_name() => {
                let name = self.source.token_text(self.position()).to_lowercase();
                let message = format!("at or near \"{name}\": syntax error: type does not exist");
                return Err(self
                    .source
                    .point_at(Error::new(Code::PG_SYNTAX_ERROR, message), self.position()));
            }
            _ => return Err(self.expected("a data type")),
        })
    }
}
