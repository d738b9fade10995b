//! Assignment to character and binary strings.

use std::borrow::Cow;

use super::Assignment;
use super::common::is_ill_formed;
use crate::error::Result;
use crate::value::{Charset, Collation, DataType, Datum, float_text, to_bytes, to_text};

const NOT_UTF8: &str =
    "is not UTF-8 (if the file is latin1 or Windows-1252, save it as UTF-8 or SET NAMES latin1)";

const NOT_UTF8MB3: &str = "has a character that SET NAMES utf8 can't send (use SET NAMES utf8mb4)";

impl Assignment<'_> {
    pub(super) fn string(&mut self, value: &mut Datum, charset: Charset) -> Result<()> {
        if let Some(spelling) = self.double_within_length(value) {
            *value = Datum::text(spelling);
        }
        // Only a TEXT or BLOB takes an integer as it is printed: as a BIT's bytes, or filled with zeros.
        if let Some(whole) = value.as_integer().filter(|_| !matches!(self.to, DataType::Text { .. })) {
            (*value, self.from) = (Datum::text(whole.to_string()), &DataType::Null);
        }
        // A quotient is stored with all the digits that it holds: `1 / 3` as 0.333333333.
        if let Datum::Decimal(decimal) = &*value
            && self.from.scale().is_some_and(|shown| shown < decimal.scale())
        {
            (*value, self.from) = (Datum::text(decimal.to_string()), &DataType::Null);
        }
        if charset == Charset::Binary {
            self.binary_string(value)
        } else {
            self.character_string(value, charset)
        }
    }

    pub(super) fn cut(&mut self, value: &mut Datum) -> Result<()> {
        let limit = self.to.max_length() as usize;
        let (kept, lost) = match &*value {
            Datum::Text(text) => {
                let end = text.char_indices().nth(limit).map_or(text.len(), |(end, _)| end);
                (Datum::text(text[..end].to_owned()), &text.as_bytes()[end..])
            }
            Datum::Bytes(bytes) if bytes.len() > limit => {
                (Datum::Bytes(bytes[..limit].to_vec().into()), &bytes[limit..])
            }
            _ => return Ok(()),
        };
        if lost.iter().any(|&byte| byte != b' ' || matches!(self.to, DataType::VarChar { .. })) {
            self.warn(self.place.truncated(), value, || format!("is longer than {limit}"))?;
        }
        *value = kept;
        Ok(())
    }

    /// A double gives up digits, rather than be cut off.
    fn double_within_length(&self, value: &Datum) -> Option<String> {
        let (Datum::Double(double), DataType::Char { length, .. } | DataType::VarChar { length, .. }) =
            (value, self.to)
        else {
            return None;
        };
        let has_fixed_form =
            self.from.is_zerofill() || (self.from.is_numeric() && self.from.scale().is_some());
        (!has_fixed_form).then(|| {
            float_text::within(*double, matches!(self.from, DataType::Float { .. }), *length as usize)
        })
    }

    fn binary_string(&mut self, value: &mut Datum) -> Result<()> {
        let (length, limit) = (to_bytes(value.borrowed(), self.from).len(), self.to.max_length() as usize);
        if length > limit {
            self.too_long(value, length, "bytes")?;
        }
        let mut bytes = to_bytes(std::mem::take(value), self.from);
        if length > limit || (length < limit && matches!(self.to, DataType::Char { .. })) {
            bytes.to_mut().resize(limit, 0);
        }
        *value = Datum::Bytes(bytes);
        Ok(())
    }

    fn character_string(&mut self, value: &mut Datum, charset: Charset) -> Result<()> {
        let is_binary = matches!(value, Datum::Bytes(_)) || matches!(self.from, DataType::Bit { .. });
        let is_ill_formed = matches!(&*value, Datum::Text(text) if is_ill_formed(text, self.from));
        let read_as = if is_ill_formed { Charset::Utf8mb3 } else { charset };
        let bytes =
            (is_binary || is_ill_formed).then(|| read_as.aligned(to_bytes(value.borrowed(), self.from)));
        let text = match &bytes {
            Some(bytes) => read_as.decode_lossy(bytes),
            None => to_text(value.borrowed(), self.from),
        };
        let (kept, lost) = text.split_at(self.fitting_length(&text, charset));
        let unconvertible = match &bytes {
            Some(bytes) => read_as
                .decode(bytes)
                .err()
                .filter(|&at| at < read_as.encoded_len(kept))
                .map(|at| Cow::from(&bytes[at..])),
            None => charset.first_missing(kept).map(|at| self.source_charset().encode(&text[at..])),
        };
        if let Some(rest) = &unconvertible {
            let why = || match &bytes {
                _ if is_ill_formed => NOT_UTF8MB3.to_owned(),
                Some(bytes) if str::from_utf8(bytes).is_err() => NOT_UTF8.to_owned(),
                _ => format!("has a character that {} lacks", charset.name()),
            };
            self.warn(self.place.incorrect_string(rest, self.cx), value, why)?;
        } else if !lost.trim_start_matches(' ').is_empty() {
            match self.to {
                DataType::Text { .. } => self.too_long(value, charset.encoded_len(&text), "bytes")?,
                _ => self.too_long(value, text.chars().count(), "characters")?,
            }
        } else if !lost.is_empty() && !matches!(self.to, DataType::Char { .. }) {
            self.cx.note(self.place.truncated());
        }
        let kept = if matches!(self.to, DataType::Char { .. }) { kept.trim_end_matches(' ') } else { kept };
        if !matches!(&*value, Datum::Text(whole) if whole.len() == kept.len() && unconvertible.is_none()) {
            *value = Datum::text(charset.restrict(kept.into()).into_owned());
        }
        Ok(())
    }

    fn source_charset(&self) -> Charset {
        self.from.collation().unwrap_or(Collation::UTF8MB4_BIN).charset()
    }

    /// How many bytes of `text` the column has room for. A TEXT's limit counts bytes, the others' characters.
    fn fitting_length(&self, text: &str, charset: Charset) -> usize {
        let limit = self.to.max_length() as usize;
        if matches!(self.to, DataType::Text { .. }) && charset.encoded_len(text) > limit {
            let mut used = 0;
            let overflows = |c: char| {
                used += charset.encoded_len(c.encode_utf8(&mut [0; 4]));
                used > limit
            };
            text.find(overflows).unwrap_or(text.len())
        } else if text.len() <= limit {
            text.len()
        } else {
            text.char_indices().nth(limit).map_or(text.len(), |(end, _)| end)
        }
    }

    fn too_long(&mut self, value: &Datum, length: usize, unit: &str) -> Result<()> {
        let cause = if self.cx.is_strict() { self.place.too_long() } else { self.place.truncated() };
        let limit = self.to.max_length();
        self.warn(cause, value, || {
            format!("has {length} {}, and {limit} fit", &unit[..unit.len() - usize::from(length == 1)])
        })
    }
}
