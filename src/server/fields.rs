//! The integers and strings that packets are made of. All integers are little-endian.
//!
//! A length-encoded integer is one byte below 251, or else FC, FD or FE and then two, three or eight bytes.

use super::errors;
use crate::error::Result;

/// Reads a packet's fields in order. Reading past its end is error 1835.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    #[inline]
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(errors::malformed_packet)
    }

    /// An unsigned integer of up to eight bytes.
    #[inline]
    pub fn integer(&mut self, size: usize) -> Result<u64> {
        Ok(self.bytes(size)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    #[inline]
    pub fn length_encoded_bytes(&mut self) -> Result<&'a [u8]> {
        let length = match self.byte()? {
            length @ ..=250 => length.into(),
            0xFC => self.integer(2)?,
            0xFD => self.integer(3)?,
            0xFE => self.integer(8)?,
            _ => return Err(errors::malformed_packet()),
        };
        self.bytes(usize::try_from(length).unwrap_or(usize::MAX))
    }

    /// Bytes with a one-byte count before them.
    pub fn counted_bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.byte()?;
        self.bytes(count.into())
    }

    /// The bytes before the next NUL, or else all that are left.
    pub fn until_nul(&mut self) -> &'a [u8] {
        let end = memchr::memchr(0, self.0).unwrap_or(self.0.len());
        let text = &self.0[..end];
        self.0 = self.0.get(end + 1..).unwrap_or_default();
        text
    }
}

/// Appends fields to a packet.
pub(super) trait PutFields {
    fn put_integer(&mut self, number: u64, size: usize);
    fn put_length_encoded(&mut self, number: u64);
    fn put_length_encoded_bytes(&mut self, bytes: &[u8]);
    fn put_with_nul(&mut self, bytes: &[u8]);
}

impl PutFields for Vec<u8> {
    #[inline]
    fn put_integer(&mut self, number: u64, size: usize) {
        self.extend_from_slice(&number.to_le_bytes()[..size]);
    }

    #[inline]
    fn put_length_encoded(&mut self, number: u64) {
        let (mark, size) = match number {
            ..=250 => return self.push(number as u8),
            251..=0xFFFF => (0xFC, 2),
            0x1_0000..=0xFF_FFFF => (0xFD, 3),
            _ => (0xFE, 8),
        };
        self.push(mark);
        self.put_integer(number, size);
    }

    #[inline]
    fn put_length_encoded_bytes(&mut self, bytes: &[u8]) {
        self.put_length_encoded(bytes.len() as u64);
        self.extend_from_slice(bytes);
    }

    fn put_with_nul(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
        self.push(0);
    }
}
