//! Opens the file that a statement names.

use std::fs::File;
use std::io::{Cursor, Read};

use super::errors;
use crate::error::Result;
use crate::expr::Env;
use crate::syntax::Decoder;
use crate::syntax::ast::Load;
use crate::value::Charset;

pub(super) struct Input<'p> {
    pub path: &'p str,
    decoder: Decoder<Box<dyn Read>>,
}

impl<'p> Input<'p> {
    /// A relative path starts at the working folder, with or without LOCAL.
    pub fn open(load: &'p Load, env: &Env) -> Result<Self> {
        let file: Box<dyn Read> = match &env.uploaded_file {
            Some(content) if load.local => Box::new(Cursor::new(content.clone())),
            _ if env.has_client => return Err(errors::server_file()),
            _ if env.sandbox => return Err(errors::sandboxed()),
            _ => Box::new(File::open(&load.path).map_err(|cause| errors::cannot_open(load, &cause))?),
        };
        Ok(Self { path: &load.path, decoder: Decoder::new(file) })
    }

    /// Appends up to `count` bytes, and says whether the file ended before that.
    pub fn append(&mut self, buffer: &mut Vec<u8>, count: usize) -> Result<bool> {
        let read = (&mut self.decoder).take(count as u64).read_to_end(buffer);
        Ok(read.map_err(|cause| errors::cannot_read(self.path, &cause))? < count)
    }

    /// Known after the first `append`, like the next two.
    pub fn had_bom(&self) -> bool {
        self.decoder.had_bom()
    }

    pub fn is_utf16(&self) -> bool {
        self.decoder.is_transcoded()
    }

    /// The encoding that a file's byte-order mark shows takes precedence over the statement's CHARACTER SET.
    pub fn charset(&self, declared: Charset) -> Charset {
        if self.had_bom() || self.is_utf16() { Charset::Utf8mb4 } else { declared }
    }
}
