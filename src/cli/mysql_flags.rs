//! Takes a command line that was written for the mysql client.
//!
//! `tenet -h db -uroot -psecret -Nse 'SELECT 1' shop` becomes `tenet -N -s -e 'SELECT 1' -D shop`. clap can't
//! read the first form itself: `-h` is both the help and the host, `-p` takes a value only if it is attached, and
//! `shop` could be a file. So the arguments are sorted here, and clap gets those that have an effect.

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal};
use std::path::Path;

use clap::error::ErrorKind;
use clap::{Command, CommandFactory, FromArgMatches, Parser};

use super::args::Cli;

/// Flags that say where to connect and as whom. Each takes a value.
const LOGIN: &str = "host user port socket protocol login-path defaults-file defaults-extra-file \
    defaults-group-suffix bind-address default-auth plugin-dir connect-timeout server-public-key-path ssl-mode \
    ssl-ca ssl-capath ssl-cert ssl-cipher ssl-key ssl-crl ssl-crlpath tls-version tls-ciphersuites";
/// Flags about the connection or the terminal that take a value.
const IGNORED_WITH_VALUE: &str = "max-allowed-packet net-buffer-length character-sets-dir compression-algorithms \
    zstd-compression-level prompt histignore";
/// The same kind of flag, with a value only after `=`. Each may have `skip-`, `disable-` or `enable-` before it.
const IGNORED_SWITCHES: &str = "password no-defaults no-login-paths ssl ssl-verify-server-cert get-server-public-key \
    cleartext-plugin secure-auth connect-expired-password compress reconnect wait quick unbuffered auto-rehash \
    no-auto-rehash no-beep comments named-commands line-numbers pager sigint-ignore progress-reports binary-mode \
    print-query-on-error abort-source-on-error";
const SHORT_IGNORED_SWITCHES: &[u8] = b"AbcCGnqw";

pub struct CommandLine {
    pub cli: Cli,
    /// The server that the mysql client would have connected to.
    pub host: Option<String>,
}

/// Exits, as clap does, after the help or a usage error.
pub fn parse(words: Vec<OsString>) -> CommandLine {
    let command = Cli::command();
    let sorted = Sorted::new(&words, &command);
    if !sorted.is_subcommand {
        return sorted.parse(command).unwrap_or_else(|error| error.exit());
    }
    let error = match Cli::try_parse_from(&words) {
        Ok(cli) => return CommandLine { cli, host: None },
        Err(error) => error,
    };
    // `test` is a subcommand, and the commonest name of a database too. The subcommand needs a path.
    let may_be_database = error.use_stderr() && sorted.operands == ["test"];
    let as_client = may_be_database.then(|| sorted.parse(command).ok()).flatten();
    as_client.filter(|line| line.cli.client.files.is_empty()).unwrap_or_else(|| error.exit())
}

#[derive(Default)]
struct Sorted {
    /// The program's name, then the flags for clap.
    flags: Vec<OsString>,
    /// The arguments that are neither flags nor their values.
    operands: Vec<OsString>,
    is_subcommand: bool,
    has_login: bool,
    has_execute: bool,
    host: Option<String>,
    /// A flag whose value is missing.
    incomplete: Option<String>,
}

type Rest<'a> = std::iter::Peekable<std::slice::Iter<'a, OsString>>;

impl Sorted {
    fn new(words: &[OsString], command: &Command) -> Self {
        let mut rest = words.iter().peekable();
        let mut sorted = Self { flags: rest.next().cloned().into_iter().collect(), ..Self::default() };
        while let Some(word) = rest.next() {
            match word.as_encoded_bytes() {
                b"--" => sorted.operands.extend(rest.by_ref().cloned()),
                [b'-', b'-', ..] => sorted.take_long(word, &mut rest, command),
                [b'-', _, ..] => sorted.take_short(word, &mut rest, command),
                _ => {
                    let is_first = sorted.operands.is_empty() && !sorted.has_login && !sorted.has_execute;
                    sorted.is_subcommand |=
                        is_first && (word == "help" || command.find_subcommand(word).is_some());
                    sorted.operands.push(word.clone());
                }
            }
        }
        sorted
    }

    fn take_long(&mut self, word: &OsString, rest: &mut Rest<'_>, command: &Command) {
        let text = word.to_string_lossy();
        let (written, value) =
            text[2..].split_once('=').map_or((&text[2..], None), |(name, value)| (name, Some(value)));
        let name = written.replace('_', "-");
        let is_in = |list: &str, name: &str| list.split(' ').any(|known| known == name);
        let switch = ["skip-", "disable-", "enable-"].iter().find_map(|prefix| name.strip_prefix(prefix));
        self.has_login |= is_in(LOGIN, &name) || name == "password";
        self.has_execute |= name == "execute";
        if is_in(LOGIN, &name) || is_in(IGNORED_WITH_VALUE, &name) {
            let value = self.value_of(&text, value, rest);
            if name == "host" {
                self.host = value;
            }
        } else if !is_in(IGNORED_SWITCHES, switch.unwrap_or(&name)) {
            self.flags.push(if name == written {
                word.clone()
            } else {
                text.replacen(written, &name, 1).into()
            });
            let flag = command.get_arguments().find(|flag| flag.get_long() == Some(&name));
            if value.is_none() && flag.is_some_and(takes_next_word) {
                self.flags.extend(rest.next().cloned());
            }
        }
    }

    /// One or more letters, the last of which may have a value: `-Nse`, `-uroot`.
    fn take_short(&mut self, word: &OsString, rest: &mut Rest<'_>, command: &Command) {
        let text = word.to_string_lossy();
        for (at, letter) in text.char_indices().skip(1) {
            let attached = Some(&text[at + letter.len_utf8()..]).filter(|value| !value.is_empty());
            match letter {
                'p' => return self.has_login = true,
                'h' | 'u' | 'P' | 'S' => {
                    let value = self.value_of(&format!("-{letter}"), attached, rest);
                    self.has_login |= value.is_some();
                    if letter == 'h' {
                        self.host = value;
                    }
                    return;
                }
                _ if u8::try_from(letter).is_ok_and(|byte| SHORT_IGNORED_SWITCHES.contains(&byte)) => {}
                _ if command
                    .get_arguments()
                    .any(|flag| flag.get_short() == Some(letter) && takes_next_word(flag)) =>
                {
                    self.has_execute |= letter == 'e';
                    self.flags.push(if at == 1 { word.clone() } else { format!("-{}", &text[at..]).into() });
                    return self.flags.extend(rest.next_if(|_| attached.is_none()).cloned());
                }
                _ => self.flags.push(format!("-{letter}").into()),
            }
        }
    }

    fn value_of(&mut self, flag: &str, attached: Option<&str>, rest: &mut Rest<'_>) -> Option<String> {
        let value = attached.map(str::to_owned).or_else(|| {
            let next = rest.next_if(|next| !next.as_encoded_bytes().starts_with(b"-"))?;
            Some(next.to_string_lossy().into_owned())
        });
        if value.is_none() {
            self.incomplete = Some(flag.to_owned());
        }
        value
    }

    fn parse(mut self, mut command: Command) -> Result<CommandLine, clap::Error> {
        match self.incomplete.as_deref() {
            // Beside a login flag, it is more likely `-h $HOST` with the variable unset.
            Some("-h") if !self.has_login => self.flags.push("-h".into()),
            Some(flag) => {
                return Err(command.error(ErrorKind::InvalidValue, format!("{flag} needs a value")));
            }
            None => {}
        }
        let words = self.flags.iter().cloned().chain(["--".into()]).chain(self.operands.iter().cloned());
        let mut matches = command.try_get_matches_from_mut(words)?;
        let mut cli = Cli::from_arg_matches_mut(&mut matches).map_err(|error| error.format(&mut command))?;
        if let Some(name) = self.database() {
            cli.client.files.pop();
            cli.client.database = Some(name.to_owned());
        }
        Ok(CommandLine { cli, host: self.host })
    }

    /// The last operand, if it names a database. A mistyped file's name must stay an error, or a script that never
    /// ran would seem to have passed: so there may be no dot or slash in it, and the SQL must come from elsewhere.
    fn database(&self) -> Option<&str> {
        let (last, others) = self.operands.split_last()?;
        let name =
            last.to_str().filter(|name| !name.contains(['.', '/', '\\']) && !matches!(*name, "" | "-"))?;
        let is_file = Path::new(name).metadata().is_ok_and(|found| !found.is_dir());
        let has_piped_sql = || {
            !io::stdin().is_terminal() && io::stdin().lock().fill_buf().is_ok_and(|bytes| !bytes.is_empty())
        };
        let is_database = !is_file
            && others.iter().all(|other| other == "-")
            && (self.has_login || self.has_execute || has_piped_sql());
        is_database.then_some(name)
    }
}

fn takes_next_word(flag: &clap::Arg) -> bool {
    flag.get_action().takes_values() && !flag.is_require_equals_set()
}
