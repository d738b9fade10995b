//! Assignment to ENUM, SET, JSON, UUID and geometry columns.

use std::borrow::Cow;

use super::Assignment;
use crate::error::Result;
use crate::value::json::{Invalid, Json};

use crate::value::{
    Charset, Collation, DataType, Datum, GeometryKind, Members, Rounding, errors, geometry, to_bytes,
    to_text, uuid,
};

impl Assignment<'_> {
    pub(super) fn enum_member(&mut self, value: &mut Datum, members: &Members) -> Result<()> {
        let ordinal = self.member_number(value).or_else(|| {
            let text = self.member_text(value, members);
            members.find(&text).map(|at| at as u64 + 1).or_else(|| text.trim_start().parse().ok())
        });
        let ordinal = ordinal.filter(|ordinal| (1..=members.names().len() as u64).contains(ordinal));
        let is_error_value = matches!(self.from, DataType::Enum(_)) && value.as_str() == Some("");
        if ordinal.is_none() && !is_error_value {
            self.warn(self.place.truncated(), value, || "is not in the list".to_owned())?;
        }
        let name = members.by_ordinal(ordinal.unwrap_or(0));
        if !matches!(value, Datum::Text(text) if text == name) {
            *value = Datum::text(name.to_owned());
        }
        Ok(())
    }

    pub(super) fn set_members(&mut self, value: &Datum, members: &Members) -> Result<Datum<'static>> {
        let all = u64::MAX >> (64 - members.names().len().clamp(1, 64));
        let (mask, is_whole) = match self.member_number(value) {
            Some(mask) => (mask & all, mask <= all),
            None => {
                let text = self.member_text(value, members);
                let is_listed = |name: &str| !name.ends_with(' ') && members.find(name).is_some();
                let listed: Vec<_> = text.split(',').filter(|name| is_listed(name)).collect();
                let is_padded = value.as_bytes().is_some_and(|bytes| bytes.ends_with(b" "));
                match text.trim_start().parse::<i128>() {
                    _ if text.is_empty() => (0, true),
                    Ok(mask) if listed.is_empty() && !is_padded => {
                        (mask as u64 & all, (0..=all.into()).contains(&mask))
                    }
                    _ => (members.mask(&listed.join(",")), listed.len() == text.split(',').count()),
                }
            }
        };
        if !is_whole {
            self.warn(self.place.truncated(), value, || "has a member that is not in the list".to_owned())?;
        }
        Ok(Datum::text(members.by_mask(mask)))
    }

    /// A number picks members by position.
    fn member_number(&self, value: &Datum) -> Option<u64> {
        let whole = match value {
            Datum::Double(double) => *double as i128,
            Datum::Decimal(decimal) => decimal.to_i128(Rounding::TowardZero),
            _ => value.as_integer()?,
        };
        Some(if (i64::MIN.into()..=u64::MAX.into()).contains(&whole) { whole as u64 } else { 1 << 63 })
    }

    fn member_text<'v>(&self, value: &'v Datum, members: &Members) -> Cow<'v, str> {
        let text = match value {
            Datum::Bytes(bytes) => members.collation().charset().decode_lossy(bytes),
            _ => to_text(value.borrowed(), self.from),
        };
        let is_padded = text.ends_with(' ') && members.collation().charset() != Charset::Binary;
        if is_padded { text.trim_end_matches(' ').to_owned().into() } else { text }
    }

    /// What is not JSON is refused in every mode.
    pub(super) fn json(&mut self, value: &mut Datum) -> Result<()> {
        let normal = match value {
            Datum::Json(_) => return Ok(()),
            Datum::Text(text) => Json::normal_form(text),
            Datum::Bytes(_) => return Err(errors::json_from_binary()),
            _ => Err(Invalid::Syntax { reason: "not a JSON text, may need CAST", position: 0 }),
        };
        let refuse =
            |invalid| self.explain(self.place.invalid_json(invalid), value, "is not a JSON document");
        *value = Datum::Json(normal.map_err(refuse)?.into());
        Ok(())
    }

    pub(super) fn uuid(&mut self, value: &Datum) -> Result<Datum<'static>> {
        let number = uuid::read(value);
        let is_string = value.as_bytes().is_some();
        if !is_string {
            let source = DataType::of(value, Collation::default_for(self.cx.rules)).keyword(self.cx.rules);
            self.warn(self.place.cannot_cast(source, "uuid"), value, || "is not a string".to_owned())?;
        }
        if number.is_none() {
            let cause = self.place.unreadable("uuid", &self.display(value), self.cx);
            self.warn(cause, value, || "is not 32 hexadecimal digits".to_owned())?;
        }
        Ok(number
            .or((!is_string).then_some(0))
            .map_or(Datum::Null, |number| Datum::text(uuid::format(number))))
    }

    /// What is not a geometry of the column's kind is refused in every mode.
    pub(super) fn geometry(&mut self, value: &mut Datum, wanted: GeometryKind) -> Result<()> {
        // A dump made in latin1 has a geometry's bytes in a plain string, which was read as latin1 text.
        if matches!(value, Datum::Text(_)) {
            *value = Datum::Bytes(to_bytes(std::mem::take(value), self.from));
        }
        let Some(kind) = value.as_bytes().and_then(geometry::kind_of) else {
            return Err(self.explain(
                errors::not_geometry(),
                value,
                "is not an SRID followed by well-known binary",
            ));
        };
        let is_collection =
            !matches!(kind, GeometryKind::Point | GeometryKind::LineString | GeometryKind::Polygon);
        if wanted != GeometryKind::Any
            && wanted != kind
            && !(wanted == GeometryKind::Collection && is_collection)
        {
            return Err(self.explain(errors::not_geometry(), value, &format!("is a {}", kind.name())));
        }
        Ok(())
    }
}
