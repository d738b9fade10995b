//! What is kept of a password: the digests that the protocol's challenges are checked against.

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use sha1::{Digest, Sha1};
use sha2::Sha256;

use crate::dialect::accounts::NATIVE_PLUGIN;

/// The start of a `caching_sha2_password` hash, which goes on with 20 bytes of salt and 43 of digest.
const SHA2_PREFIX: &[u8] = b"$A$";
const SHA2_LENGTH: usize = 70;
/// MySQL's own hash can be checked only against the plain password, which a client sends only over TLS or
/// RSA. So ours has MySQL's form, but holds the digest of the challenge, and this salt to say so.
const OUR_SHA2_PREFIX: &str = "$A$005$tenet.sha256.sha256.";

/// The default is no password.
#[derive(Clone, Debug, Default)]
pub(crate) struct Password {
    /// SHA1(SHA1(password)), if it is known.
    pub sha1_sha1: Option<[u8; 20]>,
    /// SHA256(SHA256(password)), if it is known.
    pub sha256_sha256: Option<[u8; 32]>,
    /// A hash that a real MySQL made. It is kept, but nobody can log in with it.
    pub foreign_hash: Option<String>,
}

impl Password {
    pub fn new(password: &[u8]) -> Self {
        if password.is_empty() {
            return Self::default();
        }
        Self {
            sha1_sha1: Some(Sha1::digest(Sha1::digest(password)).into()),
            sha256_sha256: Some(Sha256::digest(Sha256::digest(password)).into()),
            foreign_hash: None,
        }
    }

    /// `None` if the hash is not in the plugin's format.
    pub fn from_hash(hash: &[u8], plugin: &str) -> Option<Self> {
        if hash.is_empty() {
            return Some(Self::default());
        }
        if plugin == NATIVE_PLUGIN {
            let digits = hash.strip_prefix(b"*").filter(|digits| digits.len() == 40)?;
            let digit = |byte: u8| char::from(byte).to_digit(16);
            let bytes = digits.chunks(2).map(|pair| Some((digit(pair[0])? * 16 + digit(pair[1])?) as u8));
            let sha1_sha1 = bytes.collect::<Option<Vec<u8>>>()?.try_into().ok();
            return Some(Self { sha1_sha1, ..Self::default() });
        }
        if let Some(digest) = hash.strip_prefix(OUR_SHA2_PREFIX.as_bytes()) {
            let digest = BASE64_STANDARD_NO_PAD.decode(digest).ok()?.try_into().ok()?;
            return Some(Self { sha256_sha256: Some(digest), ..Self::default() });
        }
        let hash = str::from_utf8(hash)
            .ok()
            .filter(|_| hash.starts_with(SHA2_PREFIX) && hash.len() == SHA2_LENGTH)?;
        Some(Self { foreign_hash: Some(hash.to_owned()), ..Self::default() })
    }

    /// What `mysql.user` and SHOW CREATE USER show; empty for no password.
    pub fn hash(&self, plugin: &str) -> String {
        match (self.sha1_sha1, self.sha256_sha256) {
            (Some(digest), _) if plugin == NATIVE_PLUGIN => {
                digest.iter().fold("*".to_owned(), |text, byte| format!("{text}{byte:02X}"))
            }
            (_, Some(digest)) => format!("{OUR_SHA2_PREFIX}{}", BASE64_STANDARD_NO_PAD.encode(digest)),
            _ => self.foreign_hash.clone().unwrap_or_default(),
        }
    }
}
