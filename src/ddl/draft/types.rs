//! From a type as written to a `DataType`, within the server's limits.

use std::sync::Arc;

use foldhash::HashSet;

use super::collation_named;
use crate::catalog::Column;
use crate::ddl::{errors, note_or_fail};
use crate::dialect::Rules;
use crate::dialect::{Quirk, Wording};
use crate::error::{Code, Error, Level, Result};
use crate::expr::Env;
use crate::syntax::ast::{LobSize, TypeKind, TypeName};
use crate::value::{
    Charset, Collation, Context, DataType, Decimal, GeometryKind, IntSize, Members, TextSize,
};

const MAX_DISPLAY_WIDTH: u64 = 255;
const MAX_CHAR_LENGTH: u64 = 255;
const MAX_FLOAT_SCALE: u8 = 30;

pub(crate) struct TypeResolver<'a> {
    column: &'a str,
    written: &'a TypeName,
    env: &'a mut Env,
    rules: &'static Rules,
    wording: Wording,
}

/// The type of a column that belongs to no stored table, such as one of JSON_TABLE. It draws no warnings.
pub(crate) fn column_type(
    column: &str,
    written: &TypeName,
    collate: Option<&str>,
    env: &Env,
) -> Result<DataType> {
    crate::ddl::names::check(column, crate::ddl::names::Named::Column, env.rules())?;
    let mut quiet = Env::new(Context::new(env.rules()), env.connection_collation);
    quiet.values.sql_mode = env.values.sql_mode;
    Ok(TypeResolver::new(column, written, &mut quiet).column(collate, env.connection_collation)?.ty)
}

impl<'a> TypeResolver<'a> {
    pub fn new(column: &'a str, written: &'a TypeName, env: &'a mut Env) -> Self {
        let (rules, wording) = (env.rules(), env.rules().wording);
        Self { column, written, env, rules, wording }
    }

    /// A column of this type; `collate` is its COLLATE clause, and `inherited` the table's collation.
    pub fn column(mut self, collate: Option<&str>, inherited: Collation) -> Result<Column> {
        let charset = self.written.charset.as_deref();
        let mut collation = collation_named(charset, collate, self.env.rules())?.unwrap_or(inherited);
        if self.written.binary_collation && collate.is_none() {
            collation = collation.charset().bin_collation();
        }
        let is_binary = matches!(
            self.written.kind,
            TypeKind::Binary
                | TypeKind::VarBinary
                | TypeKind::Blob(_)
                | TypeKind::Json
                | TypeKind::Geometry(_)
        );
        if is_binary && !self.rules.has(Quirk::BINARY_TYPES_TAKE_ANY_COLLATION) {
            collation_named(Some("binary"), collate, self.rules)
                .map_err(|error| error.explain("This type holds no text of its own. Leave out COLLATE."))?;
        }
        let ty = self.data_type(collation)?;
        if !self.rules.has(Quirk::NO_TYPE_DEPRECATIONS) {
            self.warn_if_deprecated(&ty);
        }
        let is_varchar = self.rules.values.strict_types && self.written.kind == TypeKind::VarChar;
        Ok(Column {
            explicit_collation: charset.is_some() || collate.is_some(),
            type_alias: is_varchar.then_some("VARCHAR"),
            ..Column::new(self.column.to_owned(), ty)
        })
    }

    fn data_type(&mut self, collation: Collation) -> Result<DataType> {
        Ok(match &self.written.kind {
            TypeKind::Bool => DataType::Bool,
            TypeKind::TinyInt => self.integer(IntSize::Tiny)?,
            TypeKind::SmallInt => self.integer(IntSize::Small)?,
            TypeKind::MediumInt => self.integer(IntSize::Medium)?,
            TypeKind::Int => self.integer(IntSize::Int)?,
            TypeKind::BigInt => self.integer(IntSize::Big)?,
            TypeKind::Serial if self.rules.values.strict_types => DataType::BIGINT,
            TypeKind::Serial => DataType::BIGINT_UNSIGNED,
            TypeKind::Decimal => self.decimal()?,
            TypeKind::Float => self.float(false)?,
            TypeKind::Double => self.float(true)?,
            TypeKind::Bit => self.bit()?,
            TypeKind::Year => self.year()?,
            TypeKind::Date => DataType::Date,
            TypeKind::Time => DataType::Time { fsp: self.fsp()? },
            TypeKind::DateTime => DataType::DateTime { fsp: self.fsp()? },
            TypeKind::Timestamp => DataType::Timestamp { fsp: self.fsp()? },
            TypeKind::Char => self.char(collation)?,
            TypeKind::Binary => self.char(Collation::BINARY)?,
            TypeKind::VarChar | TypeKind::String => self.varchar(collation)?,
            TypeKind::VarBinary => self.varchar(Collation::BINARY)?,
            TypeKind::Text(size) => self.text(*size, collation)?,
            TypeKind::Blob(size) => self.text(*size, Collation::BINARY)?,
            TypeKind::Enum(names) => DataType::Enum(self.members(names, collation, "ENUM")?),
            TypeKind::Set(names) => DataType::Set(self.set_members(names, collation)?),
            TypeKind::Json if self.env.rules().values.json_is_text => {
                DataType::longtext(Collation::UTF8MB4_BIN)
            }
            TypeKind::Json => DataType::Json,
            TypeKind::Uuid => DataType::Uuid,
            TypeKind::Geometry(name) => DataType::Geometry(geometry_kind(name)),
        })
    }

    fn width(&self, most: u64) -> Result<Option<u8>> {
        match self.written.length {
            Some(width) if width > most => Err(self.wording.display_width(self.column, most)),
            width => Ok(width.filter(|&width| width != 0).map(|width| width as u8)),
        }
    }

    fn integer(&self, size: IntSize) -> Result<DataType> {
        let TypeName { unsigned, zerofill, .. } = *self.written;
        Ok(DataType::Int { size, unsigned, zerofill, width: self.width(MAX_DISPLAY_WIDTH)? })
    }

    fn decimal(&mut self) -> Result<DataType> {
        let TypeName { length, scale, unsigned, zerofill, .. } = *self.written;
        if length.is_none() && self.rules.values.strict_types {
            return Ok(DataType::AnyDecimal);
        }
        let scale = scale.unwrap_or(0);
        let precision = length.filter(|&precision| precision != 0 || scale != 0).unwrap_or(10);
        let most = self.env.rules().values.max_decimal_scale;
        // CREATE TABLE … SELECT used to make such columns, and they were dumped as they were.
        if self.env.restores_dump && scale <= precision && precision <= Decimal::MAX_DIGITS.into() {
            if scale > most.into() || precision > Decimal::MAX_PRECISION.into() {
                self.env.refuse_unless_restoring(errors::precision_too_big(
                    self.column,
                    precision,
                    Decimal::MAX_PRECISION,
                    self.rules,
                ))?;
            }
            return Ok(DataType::Decimal {
                precision: precision as u8,
                scale: scale as u8,
                unsigned,
                zerofill,
            });
        }
        if scale > most.into() {
            return Err(errors::scale_too_big(self.column, scale, most, self.env.rules()));
        }
        if precision > Decimal::MAX_PRECISION.into() {
            return Err(errors::precision_too_big(
                self.column,
                precision,
                Decimal::MAX_PRECISION,
                self.env.rules(),
            ));
        }
        if scale > precision {
            return Err(self.wording.scale_above_precision(self.column, precision, scale));
        }
        Ok(DataType::Decimal { precision: precision as u8, scale: scale as u8, unsigned, zerofill })
    }

    fn float(&self, mut double: bool) -> Result<DataType> {
        let TypeName { length, scale, unsigned, zerofill, .. } = *self.written;
        let digits = match (length, scale) {
            (Some(width), Some(scale)) if scale > width => {
                return Err(self.wording.scale_above_precision(self.column, width, scale));
            }
            (Some(_), Some(scale)) if scale > MAX_FLOAT_SCALE.into() => {
                return Err(errors::scale_too_big(self.column, scale, MAX_FLOAT_SCALE, self.env.rules()));
            }
            (Some(_), Some(scale)) => self.width(MAX_DISPLAY_WIDTH)?.map(|width| (width, scale as u8)),
            (Some(bits), None) if bits > f64::MANTISSA_DIGITS.into() => {
                return Err(
                    errors::wrong_column_specifier(self.column).explain("FLOAT(p) takes at most 53 bits.")
                );
            }
            (bits, _) => {
                double |= bits > Some(f32::MANTISSA_DIGITS.into());
                None
            }
        };
        Ok(match double {
            true => DataType::Double { digits, unsigned, zerofill },
            false => DataType::Float { digits, unsigned, zerofill },
        })
    }

    fn bit(&self) -> Result<DataType> {
        if self.written.length == Some(0) && !self.rules.has(Quirk::CORRECTS_TYPE_SIZES) {
            return Err(Error::new(
                Code::INVALID_FIELD_SIZE,
                format!("Invalid size for column '{}'.", self.column),
            ));
        }
        Ok(DataType::Bit { bits: self.width(64)?.unwrap_or(1) })
    }

    fn year(&self) -> Result<DataType> {
        match self.written.length {
            None | Some(4) => Ok(DataType::Year),
            Some(_) if !self.rules.has(Quirk::CORRECTS_TYPE_SIZES) => {
                Err(Error::new(Code::INVALID_YEAR_COLUMN_LENGTH, "Invalid display width. Use YEAR instead."))
            }
            Some(2) => Err(Error::unsupported("YEAR(2)")),
            Some(_) => Ok(DataType::Year),
        }
    }

    fn fsp(&self) -> Result<u8> {
        match self.written.length {
            None if self.rules.values.strict_types => Ok(DataType::AUTO_FSP),
            Some(fsp) if fsp > DataType::MAX_FSP.into() => {
                Err(errors::precision_too_big(self.column, fsp, DataType::MAX_FSP, self.env.rules()))
            }
            fsp => Ok(fsp.unwrap_or(0) as u8),
        }
    }

    fn length(&self) -> Result<Option<u32>> {
        if self.written.length == Some(0) && self.rules.values.strict_types {
            return Err(Error::new(Code::PG_SYNTAX_ERROR, "length for type STRING must be at least 1"));
        }
        let too_long = |_| self.wording.display_width(self.column, u32::MAX.into());
        self.written.length.map(|length| u32::try_from(length).map_err(too_long)).transpose()
    }

    fn char(&self, collation: Collation) -> Result<DataType> {
        let length = self.length()?.unwrap_or(1);
        if u64::from(length) > MAX_CHAR_LENGTH && !self.rules.values.strict_types {
            return Err(errors::column_too_long(self.column, MAX_CHAR_LENGTH));
        }
        Ok(DataType::Char { length, collation })
    }

    fn varchar(&mut self, collation: Collation) -> Result<DataType> {
        match self.length()? {
            None => Ok(DataType::longtext(collation)),
            Some(length) => fit_varchar(self.column, length, collation, self.env),
        }
    }

    fn text(&self, size: LobSize, collation: Collation) -> Result<DataType> {
        let size = match (self.length()?, size) {
            (Some(length @ 1..), _) => {
                TextSize::holding(u64::from(length) * u64::from(collation.charset().max_bytes()))
            }
            (_, LobSize::Tiny) => TextSize::Tiny,
            (_, LobSize::Plain) => TextSize::Regular,
            (_, LobSize::Medium) => TextSize::Medium,
            (_, LobSize::Long) => TextSize::Long,
        };
        Ok(DataType::Text { size, collation })
    }

    fn set_members(&mut self, names: &[String], collation: Collation) -> Result<Arc<Members>> {
        if let Some(name) = names.iter().find(|name| name.contains(',')) {
            let error = Error::new(
                Code::ILLEGAL_VALUE_FOR_TYPE,
                format!("Illegal set '{name}' value found during parsing"),
            );
            return Err(error.explain("A member of a SET can't hold a comma."));
        }
        if names.len() > u64::BITS as usize {
            return Err(Error::new(
                Code::TOO_BIG_SET,
                format!("Too many strings for column {} and SET", self.column),
            ));
        }
        self.members(names, collation, "SET")
    }

    fn members(&mut self, names: &[String], collation: Collation, kind: &str) -> Result<Arc<Members>> {
        let column = self.column;
        if names.len() > u16::MAX.into() {
            return Err(Error::new(
                Code::TOO_BIG_ENUM,
                format!("Too many enumeration values for column {column}."),
            ));
        }
        let is_binary = collation.charset() == Charset::Binary;
        let trimmed =
            |name: &String| if is_binary { name.clone() } else { name.trim_end_matches(' ').to_owned() };
        let names: Vec<String> = names.iter().map(trimmed).collect();
        if !self.rules.has(Quirk::CORRECTS_TYPE_SIZES)
            && names.iter().any(|name| name.chars().count() > MAX_CHAR_LENGTH as usize)
        {
            return Err(Error::new(
                Code::TOO_LONG_SET_ENUM_VALUE,
                format!("Too long enumeration/set value for column {column}."),
            ));
        }
        let mut seen = HashSet::default();
        let mut repeated = None;
        for name in names.iter().rev() {
            let mut key = Vec::new();
            collation.write_key(name, &mut key);
            if !seen.insert(key) {
                repeated = Some(name);
            }
        }
        if let Some(name) = repeated {
            let error = Error::new(
                Code::DUPLICATED_VALUE_IN_TYPE,
                format!("Column '{column}' has duplicated value '{name}' in {kind}"),
            )
            .explain(format!("Members are compared under the collation {}.", collation.name()));
            note_or_fail(!self.env.values.sql_mode.is_strict(), error, self.env)?;
        }
        Ok(Arc::new(Members::new(names, collation)))
    }

    fn warn_if_deprecated(&mut self, ty: &DataType) {
        let is_fraction =
            matches!(ty, DataType::Decimal { .. } | DataType::Float { .. } | DataType::Double { .. });
        let has_width = matches!(ty, DataType::Int { size, width: Some(width), .. } if (*size, *width) != (IntSize::Tiny, 1));
        let has_digits =
            matches!(ty, DataType::Float { digits: Some(_), .. } | DataType::Double { digits: Some(_), .. });
        let deprecations = [
            (self.written.zerofill, errors::ZEROFILL_DEPRECATED),
            (has_width, errors::DISPLAY_WIDTH_DEPRECATED),
            (has_digits, errors::FLOAT_DIGITS_DEPRECATED),
            (
                is_fraction && self.written.unsigned && !self.written.zerofill,
                errors::UNSIGNED_FRACTION_DEPRECATED,
            ),
        ];
        if self.written.national {
            self.env
                .values
                .warnings
                .push(Level::Warning, Error::new(Code::DEPRECATED_NATIONAL, errors::NATIONAL_DEPRECATED));
        }
        for (_, message) in deprecations.into_iter().filter(|(applies, _)| *applies) {
            self.env
                .values
                .warnings
                .push(Level::Warning, Error::new(Code::WARN_DEPRECATED_SYNTAX_NO_REPLACEMENT, message));
        }
    }
}

/// A VARCHAR of more bytes than a row holds is an error, or outside strict mode becomes a TEXT.
pub(crate) fn fit_varchar(
    column: &str,
    length: u32,
    collation: Collation,
    env: &mut Env,
) -> Result<DataType> {
    let rules = env.rules();
    let character = u64::from(collation.charset().max_bytes());
    let bytes = u64::from(length) * character;
    if bytes <= rules.columns.max_varchar_bytes || rules.values.strict_types {
        return Ok(DataType::varchar(length, collation));
    }
    if env.values.sql_mode.is_strict() {
        let (most, charset) = (rules.columns.max_varchar_bytes, collation.charset().name());
        return Err(errors::column_too_long(column, most / character).explain(format!(
            "{length} characters of {charset} may take {bytes} bytes; the limit is {most}."
        )));
    }
    let (from, to) = if collation == Collation::BINARY { ("VARBINARY", "BLOB") } else { ("VARCHAR", "TEXT") };
    env.values
        .note(Error::new(Code::AUTO_CONVERT, format!("Converting column '{column}' from {from} to {to}")));
    Ok(DataType::Text { size: TextSize::holding(bytes), collation })
}

fn geometry_kind(name: &str) -> GeometryKind {
    match name {
        "point" => GeometryKind::Point,
        "linestring" => GeometryKind::LineString,
        "polygon" => GeometryKind::Polygon,
        "multipoint" => GeometryKind::MultiPoint,
        "multilinestring" => GeometryKind::MultiLineString,
        "multipolygon" => GeometryKind::MultiPolygon,
        "geomcollection" | "geometrycollection" => GeometryKind::Collection,
        _ => GeometryKind::Any,
    }
}
