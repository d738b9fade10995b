//! The greeting, the login and COM_CHANGE_USER.
//!
//! No password crosses the wire. The server sends a random nonce, and the client answers with
//!
//! ```text
//! mysql_native_password   SHA1(password)   XOR SHA1(nonce + SHA1(SHA1(password)))
//! caching_sha2_password   SHA256(password) XOR SHA256(SHA256(SHA256(password)) + nonce)
//! ```
//!
//! The server knows the double hash. So it can undo the XOR, hash what is left, and compare.

use std::io;
use std::time::{Duration, Instant};

use sha1::{Digest, Sha1};
use sha2::Sha256;

use super::connection::Connection;
use super::fields::{Fields, PutFields};
use super::flags::{Capabilities, header};
use super::packets::Hangup;
use super::{errors, reply};
use crate::catalog::accounts::Password;
use crate::dialect::{Quirk, Rules};
use crate::error::{Error, Result};
use crate::session::Summary;
use crate::value::Collation;

/// The largest packet of a client that has not logged in. Its connection attributes may take 64 KiB.
const MOST_LOGIN_BYTES: usize = 66 << 10;
const PROTOCOL_VERSION: u8 = 10;
const FAST_AUTH_SUCCESS: u8 = 3;

pub(super) type Nonce = [u8; 20];

#[derive(Clone, Copy, PartialEq)]
enum Plugin {
    Native,
    CachingSha2,
}

impl Plugin {
    const ALL: [Self; 2] = [Self::Native, Self::CachingSha2];

    fn name(self) -> &'static [u8] {
        match self {
            Self::Native => b"mysql_native_password",
            Self::CachingSha2 => b"caching_sha2_password",
        }
    }

    fn default_for(rules: &Rules) -> Self {
        if rules.has(Quirk::NATIVE_PASSWORD_BY_DEFAULT) { Self::Native } else { Self::CachingSha2 }
    }

    fn can_check(self, account: &Password) -> bool {
        match self {
            _ if has_no_password(account) => true,
            Self::Native => account.sha1_sha1.is_some(),
            Self::CachingSha2 => account.sha256_sha256.is_some(),
        }
    }

    fn accepts(self, account: &Password, nonce: &Nonce, answer: &[u8]) -> bool {
        match self {
            _ if has_no_password(account) => is_blank(answer),
            Self::Native => {
                account.sha1_sha1.is_some_and(|hash| proves::<Sha1>(answer, &hash, [nonce, &hash]))
            }
            Self::CachingSha2 => {
                account.sha256_sha256.is_some_and(|hash| proves::<Sha256>(answer, &hash, [&hash, nonce]))
            }
        }
    }
}

fn has_no_password(account: &Password) -> bool {
    account.sha1_sha1.is_none() && account.sha256_sha256.is_none()
}

/// The answer of a client that has no password.
fn is_blank(answer: &[u8]) -> bool {
    matches!(answer, [] | [0])
}

fn proves<H: Digest>(answer: &[u8], double_hash: &[u8], masked_by: [&[u8]; 2]) -> bool {
    let mask = H::digest(masked_by.concat());
    let hash: Vec<u8> = answer.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect();
    answer.len() == double_hash.len() && H::digest(hash)[..] == *double_hash
}

/// What a client says of itself, on connecting or in COM_CHANGE_USER.
struct Login<'p> {
    user: &'p [u8],
    answer: &'p [u8],
    database: &'p [u8],
    collation_id: u64,
    plugin: &'p [u8],
}

/// Everything but TLS, and without the capabilities that only MariaDB has if the dialect is another.
pub(super) fn server_capabilities(rules: &Rules) -> Capabilities {
    let mariadb = Capabilities::MARIADB_EXTENDED_METADATA | Capabilities::MARIADB_CACHE_METADATA;
    Capabilities::all()
        - Capabilities::SSL
        - if rules.has(Quirk::MARIADB_PROTOCOL) { Capabilities::LONG_PASSWORD } else { mariadb }
}

fn read_capabilities(fields: &mut Fields) -> Result<(Capabilities, u64)> {
    let mut capabilities = Capabilities::from_bits_truncate(fields.integer(4)?);
    let _most_packet_bytes = fields.integer(4)?;
    let collation_id = fields.integer(1)?;
    fields.bytes(19)?;
    let of_mariadb = Capabilities::from_bits_truncate(fields.integer(4)? << 32);
    if !capabilities.contains(Capabilities::LONG_PASSWORD) {
        capabilities |= of_mariadb;
    }
    Ok((capabilities, collation_id))
}

fn read_handshake_response(packet: &[u8]) -> Result<(Capabilities, Login<'_>)> {
    let mut fields = Fields(packet);
    let (capabilities, collation_id) = read_capabilities(&mut fields)?;
    let has = |capability| capabilities.contains(capability);
    if has(Capabilities::SSL) || !has(Capabilities::PROTOCOL_41) {
        return Err(errors::bad_handshake());
    }
    let user = fields.until_nul();
    let answer = if has(Capabilities::PLUGIN_AUTH_LENENC_CLIENT_DATA) {
        fields.length_encoded_bytes()?
    } else {
        fields.counted_bytes()?
    };
    let database = if has(Capabilities::CONNECT_WITH_DB) { fields.until_nul() } else { &[] };
    let plugin = if has(Capabilities::PLUGIN_AUTH) { fields.until_nul() } else { &[] };
    Ok((capabilities, Login { user, answer, database, collation_id, plugin }))
}

fn read_change_user(packet: &[u8]) -> Result<Login<'_>> {
    let mut fields = Fields(packet);
    let (user, answer, database) = (fields.until_nul(), fields.counted_bytes()?, fields.until_nul());
    let collation_id = fields.integer(2).unwrap_or_default();
    Ok(Login { user, answer, database, collation_id, plugin: fields.until_nul() })
}

/// Printable, as some clients take it for a C string.
fn new_nonce() -> io::Result<Nonce> {
    let mut nonce = Nonce::default();
    getrandom::fill(&mut nonce).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(nonce.map(|byte| b'0' + byte % 64))
}

impl Connection {
    pub(super) fn log_in(&mut self) -> Result<(), Hangup> {
        let seconds = self.session.number_variable("connect_timeout").clamp(1, u32::MAX.into());
        self.packets.set_deadline(Instant::now() + Duration::from_secs(seconds));
        self.nonce = new_nonce()?;
        self.greet()?;
        let mut packet = Vec::new();
        self.packets.read(&mut packet, MOST_LOGIN_BYTES)?;
        let (asked, login) =
            read_handshake_response(&packet).map_err(|_| Hangup::Refused(errors::bad_handshake()))?;
        self.capabilities &= asked;
        self.client.counts_found_rows = asked.contains(Capabilities::FOUND_ROWS);
        self.client.takes_many_results =
            asked.intersects(Capabilities::MULTI_RESULTS | Capabilities::MULTI_STATEMENTS);
        self.session.attach_client(self.client.clone());
        if asked.contains(Capabilities::IGNORE_SPACE) {
            self.session.ignore_space();
        }
        self.admit(&login)
    }

    /// If it fails the connection ends, as on MySQL.
    pub(super) fn change_user(&mut self, packet: &[u8]) -> Result<(), Hangup> {
        let login = read_change_user(packet).map_err(|_| Hangup::Refused(errors::unknown_command()))?;
        self.start_afresh();
        self.admit(&login)
    }

    /// COM_RESET_CONNECTION keeps the user and the database.
    pub(super) fn reset_connection(&mut self) -> Result<(), Hangup> {
        let database = self.session.current_database().map(str::to_owned);
        self.start_afresh();
        self.enter().map_err(Hangup::Refused)?;
        // It may have been dropped meanwhile.
        let _ = database.map(|name| self.session.select_database(&name));
        self.send_ok(&Summary::default())
    }

    fn start_afresh(&mut self) {
        self.statements.clear();
        self.session.reset();
    }

    fn greet(&mut self) -> io::Result<()> {
        let rules = self.session.dialect().rules();
        let (capabilities, status) = (self.capabilities.bits(), reply::status_of(&self.session));
        self.packets.write(|out| {
            out.push(PROTOCOL_VERSION);
            if rules.has(Quirk::MARIADB_PROTOCOL) {
                // MariaDB 10 says this first, for the sake of clients that read one digit. Its drivers drop it.
                out.extend_from_slice(b"5.5.5-");
            }
            out.put_with_nul(rules.sessions.version.as_bytes());
            out.put_integer(self.session.connection_id(), 4);
            out.put_with_nul(&self.nonce[..8]);
            out.put_integer(capabilities, 2);
            out.put_integer(Collation::default_for(rules).id().into(), 1);
            out.put_integer(status.bits().into(), 2);
            out.put_integer(capabilities >> 16, 2);
            out.push(size_of::<Nonce>() as u8 + 1);
            out.extend_from_slice(&[0; 6]);
            out.put_integer(capabilities >> 32, 4);
            out.put_with_nul(&self.nonce[8..]);
            out.put_with_nul(Plugin::default_for(rules).name());
        })
    }

    fn admit(&mut self, login: &Login) -> Result<(), Hangup> {
        let rules = self.session.dialect().rules();
        if login.collation_id != 0 {
            // A server takes its own default in place of a collation that it doesn't know.
            let asked =
                Collation::all(rules).into_iter().find(|known| u64::from(known.id()) == login.collation_id);
            self.collation = asked
                .filter(|asked| asked.charset().min_bytes() == 1)
                .unwrap_or(Collation::default_for(rules));
        }
        let charset = self.collation.charset();
        self.user = charset.decode_lossy(login.user).into_owned();
        self.check_password(login)?;
        self.enter().map_err(Hangup::Refused)?;
        if !login.database.is_empty() {
            self.session.select_database(&charset.decode_lossy(login.database)).map_err(Hangup::Refused)?;
        }
        self.send_ok(&Summary::default())
    }

    /// Sets up a new session for the user.
    fn enter(&mut self) -> Result<(), Error> {
        self.session.log_in(&self.user, &self.client.host)?;
        self.session.set_names(self.collation);
        self.read_limits();
        Ok(())
    }

    /// Either plugin will do for any account whose hash we have, so a client is asked to switch only if it must.
    fn check_password(&mut self, login: &Login) -> Result<(), Hangup> {
        let account = self.session.password_for(&self.user, &self.client.host);
        let account = account.as_ref();
        let usual = Plugin::default_for(self.session.dialect().rules());
        let named = match login.plugin {
            [] => Some(Plugin::Native),
            name => Plugin::ALL.into_iter().find(|plugin| plugin.name() == name),
        };
        let candidates = named.into_iter().chain([usual]).chain(Plugin::ALL);
        let plugin = { candidates }.find(|plugin| account.is_none_or(|account| plugin.can_check(account)));
        let (plugin, nonce) = (plugin.unwrap_or(usual), self.nonce);
        let accepts = |answer: &[u8]| account.is_some_and(|account| plugin.accepts(account, &nonce, answer));

        let mut answer = login.answer.to_vec();
        let can_switch = self.capabilities.contains(Capabilities::PLUGIN_AUTH);
        // A client whose plugin is not the greeting's may hold back its answer until it is asked.
        if named != Some(plugin) || can_switch && is_blank(&answer) && !accepts(&answer) {
            if !can_switch {
                return Err(Hangup::Refused(errors::old_client()));
            }
            answer = self.switch_to(plugin)?;
        }
        if !accepts(&answer) {
            return Err(Hangup::Refused(errors::access_denied(
                &self.user,
                &self.client.host,
                !is_blank(&answer),
            )));
        }
        if plugin == Plugin::CachingSha2 && !is_blank(&answer) {
            self.packets.write(|out| out.extend_from_slice(&[header::AUTH_MORE_DATA, FAST_AUTH_SUCCESS]))?;
        }
        Ok(())
    }

    fn switch_to(&mut self, plugin: Plugin) -> Result<Vec<u8>, Hangup> {
        self.packets.write(|out| {
            out.push(header::AUTH_SWITCH);
            out.put_with_nul(plugin.name());
            out.put_with_nul(&self.nonce);
        })?;
        let mut answer = Vec::new();
        self.packets.read(&mut answer, MOST_LOGIN_BYTES)?;
        Ok(answer)
    }
}
